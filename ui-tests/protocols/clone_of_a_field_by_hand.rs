use brts::br_typestate;

#[br_typestate(counters(len))]
pub struct Stack;

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Stack }
}

impl Clone for Stack {
    fn clone(&self) -> Self { Stack::new() }
}

#[br_typestate(uses(Stack), counters(frames), invariant(self.stack.len == 2 * frames))]
#[derive(Clone)]
// fix:
pub struct Machine {
    stack: Stack,
}

fn main() {}
