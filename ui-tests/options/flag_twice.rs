use brts::br_typestate;

#[br_typestate(counters(p), check_bounds, check_bounds)]
// fix: #[br_typestate(counters(p), check_bounds)]
pub struct Buffer;

fn main() {}
