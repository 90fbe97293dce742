#[inline]
// fix: #[brts::br_typestate]
#[brts::requires(a > 0)]
pub fn before(a: u32) -> u32 { a - 1 }

fn main() {}
