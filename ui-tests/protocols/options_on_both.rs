use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack {
    items: Vec<u8>,
}

#[br_typestate(counters(len))]
// fix: #[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Stack { items: Vec::new() } }
}

fn main() {}
