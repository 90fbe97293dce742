//! A bracket that closes nothing, and one that stays open.

#[allow(dead_code)]
#[path = "../../examples/dyck.rs"]
mod example;

use brts::br_typestate;
use example::Word;

#[br_typestate(uses(Word))]
pub fn closes_too_early() {
    let mut word = Word::empty();
    word.open();
    word.close();
    word.close();
    // fix:
}

#[br_typestate(uses(Word))]
pub fn stays_open(input: &str) -> String {
    let mut word = Word::empty();
    let mut depth: usize = 0;
    for _ in input.chars() {
        word.open();
        depth += 1;
    }
    for _ in 1..depth {
    // fix: for _ in 0..depth {
        word.close();
    }
    word.finish()
}

fn main() {}
