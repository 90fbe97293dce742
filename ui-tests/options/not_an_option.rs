use brts::br_typestate;

#[br_typestate("Open")]
// fix: #[br_typestate(states(Open))]
pub struct Buffer;

fn main() {}
