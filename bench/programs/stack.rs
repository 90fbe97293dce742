//! The protocol that every workload uses, from a crate of its own.

use brts::br_typestate;

#[br_typestate(states(Idle, Running), counters(depth), invariant(self.items.len() == depth))]
pub struct Stack {
    items: Vec<u64>,
}

#[br_typestate]
impl Stack {
    #[transition(new >> Idle)]
    pub fn new() -> Self {
        Stack { items: Vec::new() }
    }

    #[transition(Idle >> Running)]
    pub fn start(&mut self) {}

    #[transition(Running >> Idle)]
    pub fn stop(&mut self) {}

    #[inline]
    #[transition(Running >> Running[depth += 1])]
    pub fn push(&mut self, item: u64) {
        self.items.push(item);
    }

    #[inline]
    #[transition(Running[depth > 0] >> Running[depth -= 1])]
    pub fn pop(&mut self) -> u64 {
        self.items.pop().unwrap()
    }

    #[inline]
    #[transition(Running[depth >= count] >> Running[depth -= count])]
    pub fn discard(&mut self, count: usize) {
        self.items.truncate(self.items.len() - count);
    }

    #[inline]
    #[ensures(result == depth)]
    pub fn height(&self) -> usize {
        self.items.len()
    }
}
