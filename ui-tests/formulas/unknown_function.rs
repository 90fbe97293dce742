use brts::br_typestate;

#[br_typestate]
#[requires(min(a, b) > 0)]
// fix: #[requires(a.min(b) > 0)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
