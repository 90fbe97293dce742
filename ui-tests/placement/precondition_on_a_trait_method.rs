use brts::br_typestate;

#[br_typestate(counters(left))]
pub struct Countdown;

#[br_typestate]
impl Countdown {}

#[br_typestate]
impl Iterator for Countdown {
    type Item = ();
    #[requires(left > 0)]
    // fix:
    fn next(&mut self) -> Option<()> { None }
}

fn main() {}
