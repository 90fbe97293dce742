use brts::br_typestate;

pub const LIMIT: u32 = 100;

#[br_typestate]
#[requires(a < LIMIT)]
// fix: #[requires(a < 100)]
pub fn spare(a: u32) -> u32 { LIMIT - a }

fn main() {}
