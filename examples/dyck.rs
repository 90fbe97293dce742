//! Dyck words: brackets that balance, at any depth.

use brts::br_typestate;

/// A word under construction. It cannot be finished, or even dropped, with a bracket open.
#[br_typestate(
    states(Balanced[opened == closed], Nested[opened > closed]),
    counters(opened, closed),
    invariant(self.text.len() == opened + closed),
    accepting(Balanced),
)]
pub struct Word {
    text: Vec<char>,
}

#[br_typestate]
impl Word {
    #[transition(new >> Balanced)]
    pub fn empty() -> Self {
        Word { text: Vec::new() }
    }

    #[transition(_ >> Nested[opened += 1])]
    pub fn open(&mut self) {
        self.text.push('(');
    }

    #[transition(Nested[opened > closed + 1] >> Nested[closed += 1])]
    #[transition(Nested[opened == closed + 1] >> Balanced[closed += 1])]
    pub fn close(&mut self) {
        self.text.push(')');
    }

    #[transition(Balanced >> end)]
    pub fn finish(self) -> String {
        self.text.iter().collect()
    }
}

/// Writes a complete binary tree. The contract says that the depth is as it was, and the recursive calls rely
/// on it.
#[br_typestate(uses(Word))]
#[transition(word: _ >> _[opened - closed == old(opened - closed), ..])]
fn tree(word: &mut Word, height: u32) {
    word.open();
    if height > 0 {
        tree(word, height - 1);
        tree(word, height - 1);
    }
    word.close();
}

/// Drops each bracket that closes nothing, and closes those left open. Every input gives a Dyck word.
#[br_typestate(uses(Word))]
fn repair(input: &str) -> String {
    let mut word = Word::empty();
    let mut depth: usize = 0;
    for symbol in input.chars() {
        if symbol == '(' {
            word.open();
            depth += 1;
        } else if symbol == ')' && depth > 0 {
            word.close();
            depth -= 1;
        }
    }
    for _ in 0..depth {
        word.close();
    }
    word.finish()
}

#[br_typestate(uses(Word, tree))]
fn main() {
    let mut word = Word::empty();
    tree(&mut word, 2);
    println!("a tree of height 2: {}", word.finish());
    println!("`)()((` repaired: {}", repair(")()(("));
}
