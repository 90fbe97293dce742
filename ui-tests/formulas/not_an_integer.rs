use brts::br_typestate;

#[br_typestate]
#[requires(a > 0)]
// fix: #[requires(a.len() > 0)]
pub fn mix(a: &str) -> &str { a }

fn main() {}
