use brts::br_typestate;

#[br_typestate(counters(n))]
pub enum Door { Shut }
// fix: pub struct Door;

fn main() {}
