use brts::br_typestate;

pub struct Pool;

#[br_typestate(counters(n), runtime)]
// fix: #[br_typestate(counters(n))]
impl Pool {}

fn main() {}
