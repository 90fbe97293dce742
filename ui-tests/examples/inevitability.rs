//! The link is up by its fourth step, but not always by its third.

use brts::br_typestate;

pub struct Link;

#[br_typestate(
    states(Asking, Up(Fast, Slow)),
    counters(steps, refusals),
    invariant(steps < 3 || self.is(Up)),
    // fix: invariant(steps < 4 || self.is(Up)),
)]
impl Link {
    #[transition(new >> Asking)]
    pub fn dial() -> Self { Link }

    #[transition(Asking >> Fast[steps += 1])]
    #[transition(Asking[refusals < 3] >> Asking[steps += 1, refusals += 1])]
    #[transition(Asking[refusals >= 3] >> Slow[steps += 1])]
    #[transition(Up >> Up[steps += 1])]
    pub fn step(&mut self) {}
}

fn main() {}
