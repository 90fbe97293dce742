use brts::br_typestate;

#[br_typestate(counters(n))]
pub type Door = u8;
// fix: pub struct Door(pub u8);

fn main() {}
