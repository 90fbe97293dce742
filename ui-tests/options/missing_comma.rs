use brts::br_typestate;

#[br_typestate(states(Closed, Open) counters(p))]
// fix: #[br_typestate(states(Closed, Open), counters(p))]
pub struct Buffer;

fn main() {}
