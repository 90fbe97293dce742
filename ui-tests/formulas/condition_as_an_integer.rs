use brts::br_typestate;

#[br_typestate]
#[requires((a < b) + a < 9)]
// fix: #[requires((a < b) as u32 + a < 9)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
