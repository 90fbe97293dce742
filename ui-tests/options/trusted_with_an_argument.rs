use brts::br_typestate;

#[br_typestate]
#[trusted(always)]
// fix: #[trusted]
#[ensures(result > 0)]
pub fn id() -> u32 { std::process::id() }

fn main() {}
