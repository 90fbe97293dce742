use brts::br_typestate;

#[br_typestate]
#[ensures(result < 0)]
// fix: #[ensures(result >= 0)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
