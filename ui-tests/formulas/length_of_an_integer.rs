use brts::br_typestate;

#[br_typestate]
#[requires(a.len() < b)]
// fix: #[requires(a < b)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
