use brts::br_typestate;

#[br_typestate(states(Closed, Open), accepting(Close))]
// fix: #[br_typestate(states(Closed, Open), accepting(Closed))]
pub struct Buffer;

fn main() {}
