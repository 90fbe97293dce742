use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[requires(self.is(Open[p > c]))]
    // fix: #[requires(self.is(Open) && p > c)]
    pub fn step(&mut self) {}
}

fn main() {}
