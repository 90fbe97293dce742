use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c))]
impl Buffer {
    #[transition(new >> Open)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> Open -> Some(_))]
    // fix: #[transition(Open >> Open -> Ok(_))]
    pub fn step(&mut self) -> Result<(), ()> { Ok(()) }
}

fn main() {}
