use brts::br_typestate;

#[br_typestate]
#[requires((a - 1).abs() + (a - 2).abs() + (a - 3).abs() + (a - 4).abs() + (a - 5).abs() + (a - 6).abs() + (a - 7).abs() + (a - 8).abs() + (a - 9).abs() < b)]
// fix: #[requires((a - 1).abs() < b)]
pub fn mix(a: u32, b: u32) -> u32 { a ^ b }

fn main() {}
