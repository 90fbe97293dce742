use brts::br_typestate;

#[br_typestate]
#[requires(a > 0)]
pub fn before(a: u32, #[cfg(test)] _trace: bool) -> u32 { a - 1 }
// fix: pub fn before(a: u32) -> u32 { a - 1 }

fn main() {}
