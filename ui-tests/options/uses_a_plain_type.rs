use brts::br_typestate;

pub struct Buffer;

#[allow(unused)]
// fix: #[br_typestate(counters(p))]
impl Buffer {}

#[br_typestate(uses(Buffer))]
pub fn relay(_: &Buffer) {}

fn main() {}
