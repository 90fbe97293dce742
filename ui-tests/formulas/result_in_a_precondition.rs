use brts::br_typestate;

#[br_typestate]
#[requires(result <= u32::MAX)]
// fix: #[ensures(result <= u32::MAX)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
