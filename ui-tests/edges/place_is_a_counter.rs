use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(p: Open >> Closed)]
    // fix: #[transition(Open >> Closed)]
    pub fn step(&mut self) {}
}

fn main() {}
