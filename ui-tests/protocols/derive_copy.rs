use brts::br_typestate;

#[br_typestate(counters(p))]
#[derive(Clone, Copy)]
// fix: #[derive(Clone)]
pub struct Buffer;

fn main() {}
