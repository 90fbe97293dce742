use brts::br_typestate;

#[br_typestate(counters(p), abandon_on_error)]
// fix: #[br_typestate(counters(p), accepting(_[p == 0]), abandon_on_error)]
pub struct Buffer;

fn main() {}
