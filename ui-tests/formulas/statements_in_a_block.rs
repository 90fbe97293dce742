use brts::br_typestate;

#[br_typestate]
#[requires({ let c = a + b; c > 0 })]
// fix: #[requires(a + b > 0)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
