use brts::br_typestate;

#[br_typestate]
#[requires(a.is_some())]
// fix: #[requires(a > 0)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
