use brts::br_typestate;

#[br_typestate]
#[requires(cuont > 0)]
// fix: #[requires(count > 0)]
pub fn mix(count: u32) -> u32 { count }

fn main() {}
