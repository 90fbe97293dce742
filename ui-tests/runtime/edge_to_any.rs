use brts::br_typestate;

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(Shut >> any)]
    // fix: #[transition(Shut >> Idle)]
    pub fn open(&mut self) {}
}

fn main() {}
