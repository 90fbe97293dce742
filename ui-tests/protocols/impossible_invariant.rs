use brts::br_typestate;

#[br_typestate(counters(p, c), invariant(p >= c, c > p))]
// fix: #[br_typestate(counters(p, c), invariant(p >= c, c >= 0))]
pub struct Buffer;

fn main() {}
