use brts::br_typestate;

#[br_typestate(states(Closed, Open), counters(p), alias(Closed = Open[p > 0]))]
// fix: #[br_typestate(states(Closed, Open), counters(p), alias(Stocked = Open[p > 0]))]
pub struct Buffer;

fn main() {}
