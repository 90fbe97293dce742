use brts::br_typestate;

#[br_typestate(states(Open, end))]
// fix: #[br_typestate(states(Open, End))]
pub struct Buffer;

fn main() {}
