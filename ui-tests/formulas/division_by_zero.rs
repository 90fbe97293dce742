use brts::br_typestate;

#[br_typestate]
#[requires(a / 0 < b)]
// fix: #[requires(a / 2 < b)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
