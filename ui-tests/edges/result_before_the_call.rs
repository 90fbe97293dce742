use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(result: Open >> Open)]
    // fix: #[transition(result: new >> Open)]
    pub fn fresh() -> Self { Buffer }
}

fn main() {}
