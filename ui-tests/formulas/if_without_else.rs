use brts::br_typestate;

#[br_typestate]
#[requires(if a > 0 { b > 0 })]
// fix: #[requires(if a > 0 { b > 0 } else { true })]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
