use brts::br_typestate;

#[br_typestate]
#[requires(a & 1 == 0)]
// fix: #[requires(a % 2 == 0)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
