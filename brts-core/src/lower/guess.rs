//! Values that rest on a guess, and the one place that opens them.
//!
//! To open a value is to emit it together with what happens if the guess is wrong: it is then arbitrary. The
//! verifier finds out which guesses a proof cannot do without, and rustc confirms those.

use brts_engine::ir::{Label, Origin, Stmt};
use brts_solver::{Formula, Linear, Var};

use super::emit::{Emit, Emitter};
use super::op::{Op, Source};
use crate::model::Guess;

/// A value that is right if its guess is.
#[derive(Clone)]
pub struct Guessed<T> {
    guess: Guess,
    value: T,
}

impl<T> Guessed<T> {
    pub fn new(guess: Guess, value: T) -> Guessed<T> {
        Guessed { guess, value }
    }

    pub fn certain(value: T) -> Guessed<T> {
        Guessed::new(Guess::CERTAIN, value)
    }

    pub fn guess(&self) -> Guess {
        self.guess
    }

    /// Makes it rest on one more guess.
    pub fn rest_on(&mut self, guess: Guess, out: &mut Emitter) {
        self.guess = out.guesses.and(self.guess, guess);
    }
}

impl Guessed<Linear> {
    pub fn is_constant(&self) -> bool {
        self.value.as_constant().is_some()
    }

    /// A constant stays one, so that it can be a factor. Its guess is then confirmed whatever the proof needs.
    pub fn open(&self, out: &mut Emitter) -> Linear {
        match (self.value.as_var(), self.guess) {
            (_, guess) if guess.is_certain() => {}
            (_, guess) if self.is_constant() && !guess.is_doubtful && !guess.is_none() => {
                out.guesses.assumed.push(guess)
            }
            (Some(var), guess) => out.unless(guess, vec![havoc(var)]),
            (None, guess) => {
                let var = out.temporary();
                Guessed::new(guess, vec![Op::assign(var, self.value.clone())]).open(out);
                return var.into();
            }
        }
        self.value.clone()
    }

    /// The same number, safe from later assignments.
    #[must_use]
    pub fn snapshot(self, out: &mut Emitter) -> Self {
        Guessed { value: out.snapshot(self.value), ..self }
    }
}

impl Guessed<Formula> {
    pub fn open(&self, out: &mut Emitter) -> Formula {
        match &self.value {
            _ if self.guess.is_certain() => {}
            Formula::Le(term) if term.terms().len() == 1 => {
                out.unless(self.guess, vec![havoc(term.terms()[0].0)])
            }
            formula => {
                let flag = out.temporary();
                Guessed::new(self.guess, vec![Op::flag(flag, formula.clone())]).open(out);
                return Formula::ge(flag, 1);
            }
        }
        self.value.clone()
    }

    /// The same truth, safe from later assignments.
    #[must_use]
    pub fn snapshot(self, out: &mut Emitter) -> Self {
        Guessed { value: out.snapshot_truth(self.value), ..self }
    }
}

impl Guessed<Vec<Op>> {
    /// Emits the operations. If the guess is wrong, they assume nothing, and all that they write is arbitrary.
    pub fn open(self, out: &mut Emitter) {
        if self.guess.is_certain() {
            return out.ops.extend(self.value);
        }
        Hedge { guess: self.guess, labels: Vec::new() }.block(self.value, out);
    }
}

fn havoc(var: Var) -> Op {
    Op::Plain(Stmt::Havoc(var, Origin::Forgotten))
}

/// Whether the operation only computes and assumes. If so, it adds the variables that it writes to the list.
fn is_plain(op: &Op, written: &mut Vec<Var>) -> bool {
    match op {
        Op::Plain(Stmt::Assign(updates)) => written.extend(updates.iter().map(|(var, _)| *var)),
        Op::Plain(Stmt::Divide { quotient: var, .. } | Stmt::Havoc(var, _)) => written.push(*var),
        Op::Plain(Stmt::Assume(_) | Stmt::Bound { .. }) => {}
        Op::If(_, then, otherwise) => return then.iter().chain(otherwise).all(|op| is_plain(op, written)),
        _ => return false,
    }
    true
}

/// Puts operations under a guess.
struct Hedge {
    guess: Guess,
    /// Those of the scopes that have been entered.
    labels: Vec<Label>,
}

impl Hedge {
    fn block(&mut self, ops: Vec<Op>, out: &mut Emitter) {
        let (mut run, mut written) = (Vec::new(), Vec::new());
        for op in ops {
            let before = written.len();
            if is_plain(&op, &mut written) {
                run.push(op);
                continue;
            }
            written.truncate(before);
            self.run(std::mem::take(&mut run), std::mem::take(&mut written), out);
            self.compound(op, out);
        }
        self.run(run, written, out);
    }

    fn run(&self, right: Vec<Op>, mut written: Vec<Var>, out: &mut Emitter) {
        written.dedup();
        if !right.is_empty() {
            out.either_way(self.guess, right, written.into_iter().map(havoc).collect());
        }
    }

    fn nested(&mut self, ops: Vec<Op>, out: &mut Emitter) -> Vec<Op> {
        out.capture(|out| self.block(ops, out))
    }

    fn compound(&mut self, op: Op, out: &mut Emitter) {
        let op = match op {
            Op::If(condition, then, otherwise) => {
                let flag = out.temporary();
                self.run(vec![Op::flag(flag, condition)], vec![flag], out);
                Op::If(Formula::ge(flag, 1), self.nested(then, out), self.nested(otherwise, out))
            }
            Op::Plain(Stmt::Break(label)) if !self.labels.contains(&label) => {
                let flag = out.temporary();
                self.run(vec![Op::assign(flag, 1)], vec![flag], out);
                Op::If(Formula::ge(flag, 1), vec![op], Vec::new())
            }
            Op::Choice(blocks) => {
                Op::Choice(blocks.into_iter().map(|block| self.nested(block, out)).collect())
            }
            Op::Scope(label, body) => {
                self.labels.push(label);
                Op::Scope(label, self.nested(body, out))
            }
            Op::Loop(id, hints, body) => Op::Loop(id, hints, self.nested(body, out)),
            Op::Guess { guess, right, wrong } => Op::Guess { guess, right: self.nested(right, out), wrong },
            Op::Copy { to: cell, .. } | Op::Set(cell, _) => {
                out.ops.push(op);
                return out.unless(self.guess, vec![Op::Scramble(cell, Source::Forgotten)]);
            }
            Op::Know(..) => return out.either_way(self.guess, vec![op], Vec::new()),
            other => other,
        };
        out.ops.push(op);
    }
}
