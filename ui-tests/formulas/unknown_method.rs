use brts::br_typestate;

#[br_typestate]
#[requires(a.pow(2) < 100)]
// fix: #[requires(a < 100)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
