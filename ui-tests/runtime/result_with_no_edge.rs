use brts::br_typestate;

#[br_typestate(states(Shut, Open), counters(n), invariant(n == self.held), runtime)]
pub struct Pool {
    held: usize,
}

#[br_typestate]
impl Pool {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Pool { held: 0 } }

    #[transition(_ >> _[n += 1] -> true)]
    #[inline]
    // fix: #[transition(_ >> _ -> false)]
    pub fn acquire(&mut self, free: bool) -> bool { self.held += usize::from(free); free }
}

fn main() {}
