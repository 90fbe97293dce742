use brts::br_typestate;

#[br_typestate]
#[requires(a % b == 1)]
// fix: #[requires(a % 2 == 1)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
