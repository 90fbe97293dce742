//! Static array bounds: under `check_bounds`, every index and range is proved to be in range.

use brts::br_typestate;

/// A stack in a fixed array. Its guards make the indexing in its methods safe.
#[br_typestate(counters(len), invariant(len == self.used, len <= N), check_bounds)]
pub struct Stack<const N: usize> {
    slots: [u32; N],
    used: usize,
}

#[br_typestate]
impl<const N: usize> Stack<N> {
    #[transition(new >> _)]
    pub fn empty() -> Self {
        Stack { slots: [0; N], used: 0 }
    }

    #[transition(_[len < N] >> _[len += 1])]
    pub fn push(&mut self, item: u32) {
        self.slots[self.used] = item;
        self.used += 1;
    }

    pub fn as_slice(&self) -> &[u32] {
        &self.slots[..self.used]
    }
}

#[br_typestate(check_bounds)]
fn binary_search(sorted: &[u32], key: u32) -> Option<usize> {
    let (mut low, mut high) = (0, sorted.len());
    while low < high {
        let middle = low + (high - low) / 2;
        if sorted[middle] == key {
            return Some(middle);
        } else if sorted[middle] < key {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    None
}

#[br_typestate(uses(Stack))]
fn main() {
    let mut squares = Stack::<8>::empty();
    for i in 0..8 {
        squares.push(i * i);
    }
    println!("{:?}", squares.as_slice());
    println!("25 is at {:?}", binary_search(squares.as_slice(), 25));
}
