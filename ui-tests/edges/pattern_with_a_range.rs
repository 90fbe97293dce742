use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> Open -> 0..=9)]
    // fix: #[transition(Open >> Open[n <= 9] -> n)]
    pub fn step(&mut self) -> u32 { 3 }
}

fn main() {}
