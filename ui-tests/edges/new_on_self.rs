use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(self: new >> Open)]
    // fix: #[transition(new >> Open)]
    pub fn fresh(&self) -> Self { Buffer }
}

fn main() {}
