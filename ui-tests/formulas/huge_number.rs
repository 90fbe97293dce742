use brts::br_typestate;

#[br_typestate]
#[requires(a < 10000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000)]
// fix: #[requires(a < 1000)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
