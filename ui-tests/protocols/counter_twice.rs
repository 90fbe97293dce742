use brts::br_typestate;

#[br_typestate(counters(p, c, p))]
// fix: #[br_typestate(counters(p, c))]
pub struct Buffer;

fn main() {}
