use brts::br_typestate;

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(Shut[n > 0] >> Busy)]
    #[transition(Shut >> Idle)]
    // fix: #[transition(Shut[n <= 0] >> Idle)]
    pub fn open(&mut self) {}
}

fn main() {}
