use brts::br_typestate;

#[br_typestate(states(Closed, Open, Closed))]
// fix: #[br_typestate(states(Closed, Open))]
pub struct Buffer;

fn main() {}
