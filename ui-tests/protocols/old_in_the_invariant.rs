use brts::br_typestate;

#[br_typestate(counters(p), invariant(p >= old(p)))]
// fix: #[br_typestate(counters(p), invariant(p >= 0))]
pub struct Buffer;

fn main() {}
