use brts::{br_typestate, update};

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(_ >> any)]
    pub fn shake(&mut self) { update!(self <- _[n = _]); }
    // fix: pub fn shake(&mut self) { update!(self <- _[n = 0]); }
}

fn main() {}
