use brts::br_typestate;

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(_ >> _[n = _])]
    // fix: #[transition(_ >> _[n = 0])]
    pub fn shake(&mut self) {}
}

fn main() {}
