//! A buffer that is never read while it is empty.
//!
//! No finite set of states can say that, because it compares two unbounded counts. Add one more
//! `buffer.consume()` to `main`, and this file stops compiling.

use brts::br_typestate;
use std::collections::VecDeque;

/// A queue that counts the items produced, `p`, and consumed, `c`. The counters exist at compile time only.
#[br_typestate(states(Closed, Open), counters(p, c), invariant(self.items.len() == p - c))]
#[derive(Default)]
pub struct Buffer<T> {
    items: VecDeque<T>,
}

#[br_typestate]
impl<T> Buffer<T> {
    #[transition(new >> Closed)]
    pub fn new() -> Self {
        Buffer { items: VecDeque::new() }
    }

    #[transition(Closed >> Open)]
    pub fn open(&mut self) {}

    #[transition(Open >> Open[p += 1])]
    pub fn produce(&mut self, item: T) {
        self.items.push_back(item);
    }

    #[transition(Open[p > c] >> Open[c += 1])]
    pub fn consume(&mut self) -> T {
        self.items.pop_front().unwrap()
    }

    #[transition(Open >> Closed)]
    pub fn close(&mut self) {}
}

/// Proved for every `n`, with no annotation on the loops.
#[br_typestate(uses(Buffer))]
fn relay(n: u64) -> u64 {
    let mut buffer = Buffer::new();
    buffer.open();
    for i in 0..n {
        buffer.produce(i + 1);
    }
    let mut sum = 0;
    for _ in 0..n {
        sum += buffer.consume();
    }
    sum
}

#[br_typestate(uses(Buffer))]
fn main() {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce("first");
    buffer.produce("second");
    println!("consumed {}", buffer.consume());
    println!("consumed {}", buffer.consume());
    buffer.close();

    println!("relayed 100 items that sum to {}", relay(100));
}
