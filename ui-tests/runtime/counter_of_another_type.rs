use brts::br_typestate;

#[br_typestate(counters(count))]
pub struct Tally;

#[br_typestate]
impl Tally {}

#[br_typestate(uses(Tally), states(Shut, Open), counters(n), runtime)]
pub struct Pool {}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool {} }

    #[transition(_ >> _[n = tally.count])]
    // fix: #[transition(_ >> _[n = 1])]
    pub fn resize(&mut self, tally: &Tally) { let _ = tally; }
}

fn main() {}
