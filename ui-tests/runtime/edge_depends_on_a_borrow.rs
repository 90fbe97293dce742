use brts::br_typestate;

#[br_typestate(states(Shut, Open(Idle, Busy)), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(_ >> _[n += result.len()])]
    // fix: #[transition(_ >> _[n += 1])]
    pub fn name(&mut self) -> &str { "pool" }
}

fn main() {}
