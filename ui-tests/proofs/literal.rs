use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len(), len > 0))]
pub struct Stack {
    items: Vec<u8>,
}

#[br_typestate]
impl Stack {
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Stack { items: vec![0] } }

    pub fn several() -> Vec<Stack> {
        vec![Stack { items: Vec::new() }]
        // fix: vec![Stack { items: vec![0] }]
    }
}

fn main() {}
