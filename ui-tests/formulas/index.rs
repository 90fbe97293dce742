use brts::br_typestate;

#[br_typestate]
#[requires(a[0] > 0)]
// fix: #[requires(a.len() > 0)]
pub fn mix(a: &[u8]) -> u8 { a[0] }

fn main() {}
