//! One item too many, and a search that starts one past the end.

#[allow(dead_code)]
#[path = "../../examples/array_bounds.rs"]
mod example;

use brts::br_typestate;
use example::Stack;

#[br_typestate(uses(Stack))]
pub fn squares() {
    let mut squares = Stack::<8>::empty();
    for i in 0..=8 {
    // fix: for i in 0..8 {
        squares.push(i * i);
    }
}

#[br_typestate(check_bounds)]
pub fn lower_bound(sorted: &[u32], key: u32) -> usize {
    let (mut low, mut high) = (0, sorted.len());
    while low <= high {
    // fix: while low < high {
        let middle = low + (high - low) / 2;
        if sorted[middle] < key { low = middle + 1 } else { high = middle }
    }
    low
}

fn main() {}
