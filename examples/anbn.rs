//! The language a^n b^n: some calls of one method, then exactly as many of another.

use brts::br_typestate;

pub struct Word(String);

// The protocol mentions no field, so it may be declared on the `impl` alone.
#[br_typestate(states(Rising, Falling), counters(a, b), invariant(a >= b), accepting(_[a == b]))]
impl Word {
    #[transition(new >> Rising)]
    pub fn empty() -> Self {
        Word(String::new())
    }

    #[transition(Rising >> Rising[a += 1])]
    pub fn push_a(&mut self) {
        self.0.push('a');
    }

    #[transition(_[a > b] >> Falling[b += 1])]
    pub fn push_b(&mut self) {
        self.0.push('b');
    }

    // With no edge, a method that takes `self` needs an accepting object.
    pub fn finish(self) -> String {
        self.0
    }
}

#[br_typestate(uses(Word))]
fn word(n: u32) -> String {
    let mut word = Word::empty();
    for _ in 0..n {
        word.push_a();
    }
    for _ in 0..n {
        word.push_b();
    }
    word.finish()
}

fn main() {
    for n in [0, 1, 4] {
        println!("n = {n}: {:?}", word(n));
    }
}
