use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.1.len()))]
// fix: #[br_typestate(counters(len), invariant(len == self.0.len()))]
pub struct Buffer(Vec<u8>);

fn main() {}
