//! Gathers the operations of one body.

use brts_engine::ir::{Label, Origin, Stmt};
use brts_solver::{Formula, Int, Linear, Var};

use super::cells::Cells;
use super::guesses::Guesses;
use super::legend::{Demand, Glossary, Legend};
use super::op::Op;
use crate::atom::NodeId;
use crate::model::{Guess, IntTy};

#[derive(Default)]
pub struct Emitter {
    pub cells: Cells,
    /// The block under construction.
    pub ops: Vec<Op>,
    pub guesses: Guesses,
    pub legend: Legend,
    labels: usize,
    /// Something is concluded from the code, if only that an obligation is trivial.
    pub is_relied_on: bool,
    /// Some fact takes `usize` to have at least 32 bits.
    pub needs_wide_usize: bool,
}

/// Builds nested blocks, for whatever holds an emitter.
pub trait Emit: Sized {
    fn emitter(&mut self) -> &mut Emitter;

    /// The operations that `build` emits, as a block of their own.
    fn capture(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Op> {
        let outer = std::mem::take(&mut self.emitter().ops);
        build(self);
        std::mem::replace(&mut self.emitter().ops, outer)
    }

    fn branch(
        &mut self,
        condition: Formula,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (then, otherwise) = (self.capture(then), self.capture(otherwise));
        self.emitter().ops.push(Op::If(condition, then, otherwise));
    }

    fn when(&mut self, condition: Formula, then: impl FnOnce(&mut Self)) {
        let then = self.capture(then);
        self.emitter().ops.push(Op::If(condition, then, Vec::new()));
    }

    /// Emits a block that a break to its label leaves.
    fn labelled(&mut self, build: impl FnOnce(&mut Self, Label)) {
        let label = Label(self.emitter().labels);
        self.emitter().labels += 1;
        let body = self.capture(|this| build(this, label));
        self.emitter().ops.push(Op::Scope(label, body));
    }
}

impl Emit for Emitter {
    fn emitter(&mut self) -> &mut Emitter {
        self
    }
}

impl Emitter {
    pub fn emit(&mut self, stmt: Stmt) {
        self.ops.push(Op::Plain(stmt));
    }

    /// Emits one block for a guess that is right, and another for one that is wrong.
    pub fn either_way(&mut self, guess: Guess, right: Vec<Op>, wrong: Vec<Op>) {
        match guess {
            _ if guess.is_certain() => self.ops.extend(right),
            _ if guess.is_none() => self.ops.extend(wrong),
            _ => self.ops.push(Op::Guess { guess, right, wrong }),
        }
    }

    pub fn unless(&mut self, guess: Guess, wrong: Vec<Op>) {
        self.either_way(guess, Vec::new(), wrong);
    }

    /// Has the guess confirmed whatever the proof needs. Returns whether that is possible.
    pub fn rely_on(&mut self, guess: Guess) -> bool {
        self.is_relied_on = true;
        self.guesses.assumed.push(guess);
        !guess.is_none()
    }

    pub fn assume(&mut self, fact: Formula) {
        if fact != Formula::TRUE {
            self.emit(Stmt::Assume(fact));
        }
    }

    /// Assumes a fact that holds if the guess is right.
    pub fn promised(&mut self, guess: Guess, fact: Formula) {
        self.either_way(guess, vec![Op::Plain(Stmt::Assume(fact))], Vec::new());
    }

    pub fn assign(&mut self, var: Var, value: impl Into<Linear>) {
        self.ops.push(Op::assign(var, value));
    }

    pub fn set_flag(&mut self, var: Var, condition: Formula) {
        self.ops.push(Op::flag(var, condition));
    }

    /// A variable that nothing else uses.
    pub fn temporary(&mut self) -> Var {
        self.cells.root().var()
    }

    pub fn arbitrary(&mut self) -> Var {
        let var = self.temporary();
        self.emit(Stmt::Havoc(var, Origin::Forgotten));
        var
    }

    /// A condition that may go either way.
    pub fn maybe(&mut self) -> Formula {
        Formula::ge(self.arbitrary(), 1)
    }

    /// Some number that is not negative.
    pub fn natural(&mut self) -> Linear {
        let var = self.arbitrary();
        self.assume(Formula::ge(var, 0));
        var.into()
    }

    /// The present value of a term, safe from later assignments.
    pub fn snapshot(&mut self, value: Linear) -> Linear {
        if value.as_constant().is_some() {
            return value;
        }
        let var = self.temporary();
        self.assign(var, value);
        var.into()
    }

    pub fn snapshot_truth(&mut self, formula: Formula) -> Formula {
        match formula {
            // A copy costs the verifier less than a branch.
            Formula::Le(term) => Formula::le(self.snapshot(term), 0),
            formula => Formula::ge(self.choose(formula, 1, 0), 1),
        }
    }

    pub fn choose(
        &mut self,
        condition: Formula,
        then: impl Into<Linear>,
        otherwise: impl Into<Linear>,
    ) -> Linear {
        if let Formula::Bool(holds) = condition {
            return if holds { then.into() } else { otherwise.into() };
        }
        let var = self.temporary();
        self.ops.push(Op::If(condition, vec![Op::assign(var, then)], vec![Op::assign(var, otherwise)]));
        var.into()
    }

    pub fn quotient(&mut self, dividend: &Linear, divisor: &Int) -> Linear {
        let quotient = self.temporary();
        self.emit(Stmt::Divide { quotient, dividend: dividend.clone(), divisor: divisor.clone() });
        quotient.into()
    }

    /// Assumes that the value is within its type.
    pub fn bound(&mut self, value: &Linear, ty: Option<IntTy>) {
        if let (Some((min, max)), None) = (ty.map(IntTy::widest), value.as_constant()) {
            self.emit(Stmt::Bound { value: value.clone(), min, max });
        }
    }

    /// That a variable which is 0 or 1 is 1.
    pub fn flag(&mut self, var: Var) -> Formula {
        self.emit(Stmt::Bound { value: var.into(), min: Int::ZERO, max: Int::ONE });
        Formula::ge(var, 1)
    }

    /// The values that the type has on every target that rustc accepts the proof for. Every type has `0..=127`.
    pub fn sure_range(&mut self, ty: Option<IntTy>) -> (Int, Int) {
        if ty.is_some_and(|ty| ty.bits.is_none()) {
            self.needs_wide_usize = true;
        }
        ty.map_or((Int::ZERO, Int::from(127)), IntTy::narrowest)
    }

    /// Emits an obligation. `phrase` words it if it fails.
    pub fn require(
        &mut self,
        formula: Formula,
        at: NodeId,
        phrase: impl Fn(&Glossary, &mut Demand) + 'static,
    ) {
        self.is_relied_on = true;
        if formula != Formula::TRUE {
            let id = self.legend.add(at, Box::new(phrase));
            self.emit(Stmt::Assert(id, formula));
        }
    }
}
