//! Random protocols.

use super::dice::Dice;
use crate::formula::{Comparison, Formula, Name, Term};
use crate::protocol::*;

/// The method that takes any object to the default one, which is accepting.
pub const RESET: usize = 0;
/// The method that adds 1 to the first counter, in any state.
pub const STEP: usize = 1;

pub fn protocol(dice: &mut Dice) -> Protocol {
    let leaves = dice.pick(&[1, 2, 2, 3, 3, 4]);
    let mut protocol = Protocol {
        leaves,
        has_parent: leaves >= 3 && !dice.one_in(3),
        counters: dice.pick(&[1, 1, 2, 2, 2, MAX_COUNTERS]),
        is_inductive: true,
        uses_result: dice.one_in(2),
        ..Protocol::default()
    };
    protocol.constructor.after = Some(State::Leaf(if dice.one_in(4) { dice.below(leaves) } else { 0 }));
    if dice.one_in(2) {
        protocol.constructor.updates.push((0, Update::Set(Term::of(Name::Argument))));
    }
    let mut designer = Designer { dice, protocol };
    designer.declare_invariant();
    designer.declare_accepting();
    designer.declare_methods();
    designer.protocol
}

struct Designer<'a> {
    dice: &'a mut Dice,
    protocol: Protocol,
}

impl Designer<'_> {
    fn declare_invariant(&mut self) {
        let (comparison, bound) =
            self.dice.pick(&[(Comparison::Ge, 0), (Comparison::Ge, 0), (Comparison::Le, 4)]);
        let invariant = Formula::Compare(self.measure(), comparison, bound);
        let holds_at_first = invariant.holds(&Entry::new(self.protocol.construct(u8::MAX.into()), 0));
        self.protocol.invariant = (holds_at_first && self.dice.one_in(2)).then_some(invariant);
    }

    fn declare_accepting(&mut self) {
        if self.dice.one_in(2) {
            return;
        }
        let state = self.dice.one_in(2).then_some(State::Leaf(0));
        let comparison = self.dice.pick(&[Comparison::Eq, Comparison::Eq, Comparison::Le]);
        let is_counted = state.is_none() || self.dice.one_in(2);
        let guards =
            is_counted.then(|| Formula::Compare(self.measure(), comparison, 0)).into_iter().collect();
        self.protocol.accepting.push(Typestate { state, guards });
        if self.dice.one_in(4) {
            let other = Typestate { state: Some(self.state()), guards: vec![self.guard(false)] };
            self.protocol.accepting.push(other);
        }
        self.protocol.abandon_on_error = self.dice.one_in(4);
    }

    fn declare_methods(&mut self) {
        use Signature::*;
        let zeros =
            (0..self.protocol.counters).map(|index| (index, Update::Set(Term::constant(0)))).collect();
        let reset = Edge { after: Some(State::Leaf(0)), updates: zeros, ..Edge::default() };
        self.protocol.methods.push(Method { signature: Plain, takes_argument: false, edges: vec![reset] });
        let step = vec![(0, Update::Add(Term::constant(1)))];
        let step = self.keeping_invariant(Edge { updates: step, ..Edge::default() });
        self.protocol.methods.push(Method { signature: Plain, takes_argument: false, edges: vec![step] });
        for index in 0..self.dice.between(2, 4) {
            let signature = match index {
                0 => Plain,
                _ => self.dice.pick(&[Plain, Observer, Observer, Attempt, Fallible, Fallible, Builder, End]),
            };
            let method = self.method(signature);
            self.protocol.methods.push(method);
        }
    }

    fn method(&mut self, signature: Signature) -> Method {
        let takes_argument = self.dice.one_in(3);
        let samples = self.protocol.objects_between(&[(-1, 1); MAX_COUNTERS][..self.protocol.counters]);
        // An edge that nothing enables is an error.
        let is_enabled = |edge: &Edge| {
            samples.iter().any(|object| [0, 1].iter().any(|it| edge.before.holds(&Entry::new(*object, *it))))
        };
        loop {
            let was_inductive = self.protocol.is_inductive;
            let edges = self.edges(signature, takes_argument);
            if edges.iter().all(is_enabled) {
                return Method { signature, takes_argument, edges };
            }
            self.protocol.is_inductive = was_inductive;
        }
    }

    fn edges(&mut self, signature: Signature, takes_argument: bool) -> Vec<Edge> {
        let first = match signature {
            Signature::Observer | Signature::End => {
                Edge { before: self.before(takes_argument), ..Edge::default() }
            }
            _ => self.edge(takes_argument, signature == Signature::Fallible),
        };
        let Typestate { state, guards } = first.before.clone();
        let enabled: Vec<_> = state.map(|state| Formula::Is(None, state)).into_iter().chain(guards).collect();
        let guards = (!enabled.is_empty()).then(|| Formula::And(enabled).negated()).into_iter().collect();
        let otherwise = Edge { before: Typestate { state: None, guards }, fails: true, ..Edge::default() };
        let second = match signature {
            Signature::End => None,
            Signature::Plain | Signature::Builder => {
                self.dice.one_in(2).then(|| self.edge(takes_argument, false))
            }
            Signature::Observer => Some(otherwise),
            Signature::Attempt | Signature::Fallible => Some(match self.dice.below(4) {
                0 => Edge { fails: true, ..self.edge(takes_argument, false) },
                1 => Edge { fails: true, ..Edge::default() },
                _ => otherwise,
            }),
        };
        [first].into_iter().chain(second).collect()
    }

    fn edge(&mut self, takes_argument: bool, has_payload: bool) -> Edge {
        let mut updates = Vec::new();
        let first = self.dice.below(self.protocol.counters);
        for index in 0..self.protocol.counters {
            if index == first || self.dice.one_in(4) {
                updates.push((index, self.update(takes_argument, has_payload)));
            }
        }
        let edge = Edge {
            before: self.before(takes_argument),
            after: self.dice.one_in(2).then(|| self.state()),
            updates,
            fails: false,
        };
        if self.protocol.invariant.is_some() && self.dice.one_in(12) {
            self.protocol.is_inductive = false;
            return edge;
        }
        self.keeping_invariant(edge)
    }

    /// Adds the invariant after the edge to its guard, for the least payload and the greatest.
    fn keeping_invariant(&self, mut edge: Edge) -> Edge {
        let Some(Formula::Compare(measure, comparison, bound)) = &self.protocol.invariant else {
            return edge;
        };
        let mut after = Term::constant(0);
        for &(factor, name) in &measure.parts {
            after = match edge.updates.iter().find(|(index, _)| Name::Counter(*index) == name) {
                Some((_, Update::Set(value))) => after.plus(factor, value),
                Some((_, Update::Add(step))) => after.plus(factor, &Term::of(name)).plus(factor, step),
                _ => after.plus(factor, &Term::of(name)),
            };
        }
        let slope: i64 = after.parts.extract_if(.., |(_, name)| *name == Name::Payload).map(|it| it.0).sum();
        let ends = [after.constant, after.constant + slope * MAX_PAYLOAD];
        after.constant =
            if *comparison == Comparison::Ge { ends[0].min(ends[1]) } else { ends[0].max(ends[1]) };
        if after != *measure {
            edge.before.guards.push(Formula::Compare(after, *comparison, *bound));
        }
        edge
    }

    fn update(&mut self, takes_argument: bool, has_payload: bool) -> Update {
        let amount = if has_payload && self.dice.one_in(2) {
            Term::of(Name::Payload)
        } else if takes_argument && !self.dice.one_in(3) {
            Term::of(Name::Argument)
        } else {
            Term::constant(self.dice.pick(&[1, 1, 1, 2]))
        };
        match self.dice.below(12) {
            0 => Update::Set(amount),
            1 => Update::Set(self.counter()),
            2..=6 => Update::Add(Term::constant(0).plus(-1, &amount)),
            _ => Update::Add(amount),
        }
    }

    fn before(&mut self, takes_argument: bool) -> Typestate {
        let state = self.dice.one_in(2).then(|| self.state());
        let guards = (!self.dice.one_in(3)).then(|| self.guard(takes_argument)).into_iter().collect();
        Typestate { state, guards }
    }

    fn guard(&mut self, takes_argument: bool) -> Formula {
        let measure = self.measure();
        match self.dice.below(10) {
            0 => Formula::Multiple(measure, self.dice.between(2, 3)),
            1 => Formula::Or(vec![self.guard(takes_argument), Formula::Is(None, self.state())]),
            2..=6 if takes_argument => {
                Formula::Compare(measure.plus(-1, &Term::of(Name::Argument)), Comparison::Ge, 0)
            }
            2..=4 => Formula::Compare(measure, Comparison::Gt, 0),
            _ => Formula::Compare(measure, self.dice.pick(&Comparison::ALL), self.dice.between(0, 3)),
        }
    }

    /// A counter, or the difference of two.
    fn measure(&mut self) -> Term {
        match self.protocol.counters {
            2.. if self.dice.one_in(2) => Term::of(Name::Counter(0)).plus(-1, &Term::of(Name::Counter(1))),
            _ => self.counter(),
        }
    }

    fn counter(&mut self) -> Term {
        Term::of(Name::Counter(self.dice.below(self.protocol.counters)))
    }

    fn state(&mut self) -> State {
        if self.protocol.has_parent && self.dice.one_in(3) {
            return State::Parent;
        }
        State::Leaf(self.dice.below(self.protocol.leaves))
    }
}
