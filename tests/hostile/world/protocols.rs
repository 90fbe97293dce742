//! Contracts that test themselves at run time. Each annotation has a line to itself.

use crate::{guard, note};

#[brts::br_typestate]
#[requires(holds)]
pub fn claim(holds: bool) {
    if !holds {
        guard(false, "claim");
    }
}

#[brts::br_typestate]
#[ensures(result == n / 2)]
pub fn halve(n: usize) -> usize {
    n / 2
}

#[brts::br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack {
    items: Vec<usize>,
}

#[brts::br_typestate]
impl Stack {
    #[transition(new >> _[len = n])]
    pub fn of(n: usize) -> Self {
        Stack { items: vec![1; n] }
    }

    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, item: usize) {
        note("push");
        self.items.push(item);
    }

    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> usize {
        guard(!self.items.is_empty(), "pop");
        self.items.pop().unwrap()
    }

    #[transition(_[len > 0] >> _[len -= 1] -> Some(_))]
    #[transition(_[len == 0] >> _ -> None)]
    pub fn take(&mut self) -> Option<usize> {
        self.items.pop()
    }

    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) {
        note("clear");
        self.items.clear();
    }

    #[requires(index < len)]
    pub fn at(&self, index: usize) -> usize {
        guard(index < self.items.len(), "at");
        *self.items.get(index).unwrap()
    }

    #[ensures(result == len)]
    pub fn len(&self) -> usize {
        self.items.len()
    }
}

#[brts::br_typestate(uses(Stack))]
#[transition(stack: _ >> _[len += 1])]
pub fn fill(stack: &mut Stack) {
    stack.push(1);
}

/// It must be shut when it is dropped.
pub struct Latch {
    is_open: bool,
}

#[brts::br_typestate(states(Shut, Open), accepting(Shut))]
impl Latch {
    #[transition(new >> Shut)]
    pub fn new() -> Self {
        Latch { is_open: false }
    }

    #[transition(Shut >> Open)]
    pub fn open(&mut self) {
        guard(!self.is_open, "open");
        self.is_open = true;
    }

    #[transition(Open >> Shut)]
    pub fn shut(&mut self) {
        guard(self.is_open, "shut");
        self.is_open = false;
    }
}

impl Drop for Latch {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            guard(!self.is_open, "accepting");
        }
    }
}
