use brts::br_typestate;

#[br_typestate(counters(p = 1))]
// fix: #[br_typestate(counters(p))]
pub struct Buffer;

fn main() {}
