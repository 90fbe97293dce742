//! Proposes a call of a new helper, whose contract is fitted to the call and to the body.

use super::scope::{Kind, Scope};
use super::{Draft, Generator, MEMORIES, Slip};
use crate::explore::hold_to_promise;
use crate::formula::{Comparison, Formula, Name, Term};
use crate::memory::{Memory, Value};
use crate::program::*;
use crate::protocol::*;

/// The greatest argument that a contract allows.
const MAX_ARGUMENT: i64 = 3;

impl Generator<'_> {
    pub(super) fn helper_without_contract(&mut self, _: &[Memory]) -> Option<Block> {
        let object = self.object()?;
        let samples = self.protocol.objects_between(&[(-1, 5); MAX_COUNTERS][..self.protocol.counters]);
        let mut entries = vec![Entry::new(Object::default(), 0)];
        entries.extend(
            (0..12).map(|_| Entry::new(self.dice.pick(&samples), self.dice.between(0, MAX_ARGUMENT))),
        );
        let helper = Helper { edges: Vec::new(), body: self.helper_body(&entries, false), entries };
        let argument = self.expr(Ty::U8);
        self.call_new_helper(helper, object, argument)
    }

    pub(super) fn helper_with_contract(&mut self, memories: &[Memory]) -> Option<Block> {
        let (object, argument) = (self.object()?, self.expr(Ty::U8));
        let objects: Vec<_> = memories.iter().map(|memory| memory.object(object)).collect();
        let bounds: Vec<_> = (0..self.protocol.counters).map(|index| bounds(&objects, index)).collect();
        let volume = bounds.iter().fold(1_i64, |volume, (low, high)| volume.saturating_mul(high - low + 1));
        if volume > 8 {
            return None;
        }
        let before = precondition(&objects, &bounds);
        let calls = |object| (0..=MAX_ARGUMENT).map(move |argument| Entry::new(object, argument));
        let mut entries: Vec<_> =
            self.protocol.objects_between(&bounds).into_iter().flat_map(calls).collect();
        entries.retain(|entry| before.holds(entry));
        if entries.len() > MEMORIES {
            return None;
        }
        let body = self.helper_body(&entries, true);
        let edges = self.contract(&before, &entries, &body)?;
        self.call_new_helper(Helper { edges, entries, body }, object, argument)
    }

    fn call_new_helper(&mut self, helper: Helper, object: Place, argument: Expr) -> Option<Block> {
        let mut interpreter = self.interpreter();
        hold_to_promise(&mut interpreter, self.protocol, &helper);
        // A helper may be wrong only in a program that has slipped.
        if interpreter.seen.unfinished || (interpreter.seen.fault.is_some() && self.slip != Slip::Made) {
            return None;
        }
        self.helpers.push(helper);
        Some(vec![Stmt::CallHelper(self.helpers.len() - 1, object, argument)])
    }

    fn helper_body(&mut self, entries: &[Entry], has_contract: bool) -> Block {
        let exits = vec![(Jump::Return, Helper::END)];
        let mut scope = Scope { exits, nesting: 1, in_helper: true, ..Scope::default() };
        let callers_object = scope.declare(Kind::Object, false);
        scope.set_usable(callers_object, false);
        scope.declare_reference(Kind::Object);
        scope.declare(Kind::Integer(Ty::U8), false);
        let caller = std::mem::replace(&mut self.scope, scope);
        let start = |entry: &Entry| {
            Memory::of_helper(
                Value::Object(entry.object, has_contract || self.protocol.accepts(entry.object)),
                entry.argument,
            )
        };
        let mut draft = Draft::new(entries.iter().map(start).collect());
        self.fill(&mut draft);
        self.settle(&mut draft, if has_contract { Helper::END.depth } else { 0 });
        self.scope = caller;
        draft.block
    }

    /// One edge if the body keeps the state, and otherwise one for each state that it can end in.
    fn contract(&mut self, before: &Typestate, entries: &[Entry], body: &[Stmt]) -> Option<Vec<Edge>> {
        let (mut interpreter, mut runs) = (self.interpreter(), Vec::new());
        for entry in entries {
            for end in interpreter.helper(body, Value::Object(entry.object, true), entry.argument) {
                let Value::Object(end, _) = end else { unreachable!("a borrowed object stays in place") };
                runs.push((*entry, end));
            }
        }
        let keeps_state = runs.iter().all(|(entry, end)| entry.object.leaf == end.leaf);
        runs.sort_by_key(|(_, end)| end.leaf);
        let mut edges = Vec::new();
        for runs in runs.chunk_by(|a, b| keeps_state || a.1.leaf == b.1.leaf) {
            let updates = (0..self.protocol.counters).map(|index| Some((index, update(runs, index)?)));
            let after = (!keeps_state).then_some(State::Leaf(runs[0].1.leaf));
            edges.push(Edge {
                before: before.clone(),
                after,
                updates: updates.collect::<Option<_>>()?,
                fails: false,
            });
        }
        if edges.len() == 1 && self.slips(4) {
            match &mut edges[0].updates[0].1 {
                Update::Add(term) | Update::Set(term) => term.constant += 1,
                Update::Between(_, high) => *high -= 1,
            }
        }
        (!edges.is_empty()).then_some(edges)
    }
}

/// The least and the greatest value of a counter.
fn bounds(objects: &[Object], index: usize) -> (i64, i64) {
    let values = objects.iter().map(|object| object.counters[index]);
    values.fold((i64::MAX, i64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// A guard that these objects meet, and that allows so few calls that all can be tried.
fn precondition(objects: &[Object], bounds: &[(i64, i64)]) -> Typestate {
    let covers = |state: &State| objects.iter().all(|object| state.leaves().contains(&object.leaf));
    let mut guards = vec![Formula::Compare(Term::of(Name::Argument), Comparison::Le, MAX_ARGUMENT)];
    for (index, &(low, high)) in bounds.iter().enumerate() {
        let compared =
            |comparison, bound| Formula::Compare(Term::of(Name::Counter(index)), comparison, bound);
        guards.extend([compared(Comparison::Ge, low), compared(Comparison::Le, high)]);
    }
    Typestate { state: Some(State::Leaf(objects[0].leaf)).filter(covers), guards }
}

/// What all of these runs do to a counter: exactly if that is linear, and otherwise within narrow bounds.
fn update(runs: &[(Entry, Object)], index: usize) -> Option<Update> {
    for (kept, slope) in [1, 0].into_iter().flat_map(|kept| [0, 1, -1, 2].map(|slope| (kept, slope))) {
        let rest = |(entry, end): &(Entry, Object)| {
            end.counters[index] - kept * entry.object.counters[index] - slope * entry.argument
        };
        if runs.iter().all(|run| rest(run) == rest(&runs[0])) {
            let term = Term::constant(rest(&runs[0])).plus(slope, &Term::of(Name::Argument));
            return Some(if kept == 1 { Update::Add(term) } else { Update::Set(term) });
        }
    }
    let (low, high) = bounds(&runs.iter().map(|(_, end)| *end).collect::<Vec<_>>(), index);
    (high - low <= 6).then_some(Update::Between(low, high))
}
