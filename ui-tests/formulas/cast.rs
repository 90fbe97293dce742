use brts::br_typestate;

#[br_typestate]
#[requires(a as u64 + b < 100)]
// fix: #[requires(a + b < 100)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
