use brts::br_typestate;

#[br_typestate(counter(p, c))]
// fix: #[br_typestate(counters(p, c))]
pub struct Buffer;

fn main() {}
