use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> Open[p == old(p) + 1])]
    // fix: #[transition(Open >> Open[p += 1])]
    pub fn step(&mut self) {}
}

fn main() {}
