use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> Open)]
    // fix: #[transition(buffer: Open >> Open)]
    pub fn peek(buffer: &Buffer) -> &Buffer { buffer }
}

fn main() {}
