//! Proposes a `prove!` that only just holds, or only just fails. A checker that misses one run accepts the
//! second kind, and one that imagines a run rejects the first.

use super::scope::Kind;
use super::{Draft, Generator};
use crate::explore::OUTLIER;
use crate::formula::{Comparison, Formula, Name, Term};
use crate::memory::{Memory, Value};
use crate::program::{Block, Place, Stmt};
use crate::protocol::State;

/// How many claims are made up, for one that a statement then breaks.
const CLAIMS: usize = 6;

impl Generator<'_> {
    pub(super) fn probe(&mut self, memories: &[Memory]) -> Option<Block> {
        // What is left of the client is the last chance to slip.
        let slips = self.slips(if self.scope.nesting == 0 { 1 } else { 3 });
        Some(vec![Stmt::Prove(self.claim(memories, slips)?)])
    }

    /// A slip: a statement, and then a claim that held before it. A checker that overlooks its effect accepts.
    pub(super) fn stale_probe(&mut self, memories: &[Memory]) -> Option<Block> {
        if !self.slips(1) {
            return None;
        }
        let mut claims: Vec<_> = (0..CLAIMS).filter_map(|_| self.claim(memories, false)).collect();
        claims.retain(|claim| memories.iter().all(|memory| claim.holds(memory)));
        let objects: Vec<_> = self.scope.places(Kind::Object).collect();
        let mut draft = Draft::new(memories.to_vec());
        self.attempt(&mut draft, Self::indirect_statement);
        if objects.iter().any(|object| !self.scope.variables[object.slot].is_usable) {
            return None;
        }
        let stale = claims.into_iter().find(|claim| draft.memories.iter().any(|it| !claim.holds(it)))?;
        draft.block.push(Stmt::Prove(stale));
        Some(draft.block)
    }

    /// A slip: a `for` loop, and then a claim that it only just breaks. A checker that misses a turn accepts.
    pub(super) fn loop_probe(&mut self, memories: &[Memory]) -> Option<Block> {
        if !self.slips(1) {
            return None;
        }
        let mut draft = Draft::new(memories.to_vec());
        self.attempt(&mut draft, Self::for_loop);
        let mut claims = (0..CLAIMS).filter_map(|_| self.claim(&draft.memories, true));
        let claim = claims.find(|claim| memories.iter().all(|memory| claim.holds(memory)))?;
        draft.block.push(Stmt::Prove(claim));
        Some(draft.block)
    }

    fn claim(&mut self, memories: &[Memory], slips: bool) -> Option<Formula> {
        let object = self.object()?;
        match self.dice.below(8) {
            0 => self.states(object, memories, slips),
            1 => self.gap(object, memories, slips),
            _ => self.extreme(object, memories, slips),
        }
    }

    /// The states that the object can be in.
    fn states(&mut self, object: Place, memories: &[Memory], slips: bool) -> Option<Formula> {
        let is_reached = |leaf: &usize| memories.iter().any(|memory| memory.object(object).leaf == *leaf);
        let mut leaves: Vec<_> = (0..self.protocol.leaves).filter(is_reached).collect();
        if slips {
            leaves.remove(self.dice.below(leaves.len()));
        }
        let states: Vec<_> =
            leaves.into_iter().map(|leaf| Formula::Is(Some(object), State::Leaf(leaf))).collect();
        (1..self.protocol.leaves).contains(&states.len()).then_some(Formula::Or(states))
    }

    /// A value that a term does not take, next to one that it does.
    fn gap(&mut self, object: Place, memories: &[Memory], slips: bool) -> Option<Formula> {
        let term = self.term(object);
        let value = term.value(&memories[self.dice.below(memories.len())]) + i64::from(!slips);
        Some(Formula::Compare(term, Comparison::Ne, value))
    }

    /// The greatest or the least value of a term.
    fn extreme(&mut self, object: Place, memories: &[Memory], slips: bool) -> Option<Formula> {
        let term = self.term(object);
        let (comparison, sign) = self.dice.pick(&[(Comparison::Le, 1), (Comparison::Ge, -1)]);
        // A bound that only the outlier reaches would grow with the input, so it is left out, and the claim fails.
        let is_outlier =
            |memory: &&Memory| self.features.free_input && memory.0[0] == Value::Integer(OUTLIER);
        let greatest = memories.iter().filter(|it| !is_outlier(it)).map(|it| sign * term.value(it)).max()?;
        Some(Formula::Compare(term, comparison, sign * (greatest - i64::from(slips))))
    }

    /// One of the object's counters, often with another quantity. Now and then an integer alone.
    fn term(&mut self, object: Place) -> Term {
        let integers = self.scope.integers().filter(|(place, _)| !place.is_reference);
        let integer = Name::Local(self.dice.try_pick(integers).expect("a parameter is an integer").0);
        let counter = Term::of(Name::CounterOf(object, self.dice.below(self.protocol.counters)));
        let other = Name::CounterOf(self.object().unwrap_or(object), self.dice.below(self.protocol.counters));
        match self.dice.below(8) {
            0 => Term::of(integer),
            1..=3 => counter.plus(self.dice.pick(&[-1, -1, -2, 1]), &Term::of(integer)),
            4 if counter != Term::of(other) => counter.plus(-1, &Term::of(other)),
            _ => counter,
        }
    }
}
