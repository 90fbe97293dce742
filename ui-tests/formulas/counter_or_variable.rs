use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> Open[p += c])]
    // fix: #[transition(Open >> Open[p += n])]
    pub fn step(&mut self, c: u32) -> u32 { c }
    // fix: pub fn step(&mut self, n: u32) -> u32 { n }
}

fn main() {}
