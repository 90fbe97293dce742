use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(new >> Open)]
    pub fn fresh() -> Vec<Self> { vec![Buffer] }
    // fix: pub fn fresh() -> Self { Buffer }
}

fn main() {}
