use brts::br_typestate;

pub const LIMIT: u32 = u32::pow(10, 2);
// fix: pub const LIMIT: u32 = 100;

#[br_typestate]
#[requires(a < LIMIT)]
pub fn spare(a: u32) -> u32 { LIMIT - a }

fn main() {}
