use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open[p > c, c > p] >> Open)]
    // fix: #[transition(Open[p > c] >> Open)]
    pub fn step(&mut self) {}
}

fn main() {}
