use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(n: Open >> Closed)]
    // fix: #[transition(Open >> Closed)]
    pub fn step(&mut self, n: u32) -> u32 { n }
}

fn main() {}
