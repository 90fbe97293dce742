//! The words a^n b^(n-1) and abab.

#[allow(dead_code)]
#[path = "../../examples/anbn.rs"]
mod example;

use brts::br_typestate;
use example::Word;

#[br_typestate(uses(Word))]
pub fn one_short(n: u32) -> String {
    let mut word = Word::empty();
    for _ in 0..n { word.push_a(); }
    for _ in 1..n { word.push_b(); }
    // fix: for _ in 0..n { word.push_b(); }
    word.finish()
}

#[br_typestate(uses(Word))]
pub fn interleaved() -> String {
    let mut word = Word::empty();
    for _ in 0..2 {
    // fix: for _ in 0..1 {
        word.push_a();
        word.push_b();
    }
    word.finish()
}

fn main() {}
