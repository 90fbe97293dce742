use brts::br_typestate;

#[br_typestate(counters(n))]
// fix: #[br_typestate]
pub fn relay() {}

fn main() {}
