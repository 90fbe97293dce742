use brts::br_typestate;

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(_ >> _[n = 10000000000000000000000000000000000000000])]
    // fix: #[transition(_ >> _[n = 1000])]
    pub fn fill(&mut self) {}
}

fn main() {}
