use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open[exists(|c| p == 2 * c)] >> Open)]
    // fix: #[transition(Open[exists(|k| p == 2 * k)] >> Open)]
    pub fn step(&mut self) {}
}

fn main() {}
