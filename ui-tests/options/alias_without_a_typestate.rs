use brts::br_typestate;

#[br_typestate(states(Open), counters(p), alias(Stocked))]
// fix: #[br_typestate(states(Open), counters(p), alias(Stocked = Open[p > 0]))]
pub struct Buffer;

fn main() {}
