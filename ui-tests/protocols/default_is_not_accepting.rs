use brts::br_typestate;

#[br_typestate(counters(roots), accepting(_[roots == 1]))]
#[derive(Debug, Default)]
// fix: #[derive(Debug)]
pub struct Buffer;

fn main() {}
