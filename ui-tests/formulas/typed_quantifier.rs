use brts::br_typestate;

#[br_typestate]
#[requires(exists(|k: u32| a == 2 * k))]
// fix: #[requires(exists(|k| a == 2 * k))]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
