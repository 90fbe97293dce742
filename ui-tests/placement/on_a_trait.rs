use brts::br_typestate;

#[br_typestate(counters(n))]
pub trait Door {}
// fix: pub struct Door;

fn main() {}
