use brts::br_typestate;

#[br_typestate(counters(p), check_bounds(p))]
// fix: #[br_typestate(counters(p), check_bounds)]
pub struct Buffer;

fn main() {}
