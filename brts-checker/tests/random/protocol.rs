//! Protocols and contracts, and the typestates that their edges lead to.

use std::ops::Range;

use crate::formula::{Formula, Name, Term, Valuation};
use crate::program::Place;

pub const MAX_COUNTERS: usize = 3;
/// The greatest number in a method's `Some` or `Ok`.
pub const MAX_PAYLOAD: i64 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Leaf(usize),
    /// The state whose substates are the leaves 1 and 2.
    Parent,
}

impl State {
    pub fn leaves(self) -> Range<usize> {
        match self {
            State::Leaf(leaf) => leaf..leaf + 1,
            State::Parent => 1..3,
        }
    }
}

/// The typestate of one object. The default keeps every invariant, and is accepting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Object {
    pub leaf: usize,
    pub counters: [i64; MAX_COUNTERS],
}

/// What the formulas of a contract speak of.
#[derive(Clone, Copy)]
pub struct Entry {
    pub object: Object,
    pub argument: i64,
    pub payload: i64,
}

impl Entry {
    pub fn new(object: Object, argument: i64) -> Entry {
        Entry { object, argument, payload: 0 }
    }
}

impl Valuation for Entry {
    fn number(&self, name: Name) -> i64 {
        match name {
            Name::Counter(index) => self.object.counters[index],
            Name::Argument => self.argument,
            Name::Payload => self.payload,
            Name::Local(_) | Name::CounterOf(..) => unreachable!("a contract names no variable of a body"),
        }
    }

    fn leaf(&self, _: Option<Place>) -> usize {
        self.object.leaf
    }
}

/// `state[guards]`, where no state is `_`.
#[derive(Clone, Default)]
pub struct Typestate {
    pub state: Option<State>,
    pub guards: Vec<Formula>,
}

impl Typestate {
    pub fn holds(&self, entry: &Entry) -> bool {
        self.state.is_none_or(|state| state.leaves().contains(&entry.object.leaf))
            && self.guards.iter().all(|guard| guard.holds(entry))
    }
}

#[derive(Clone)]
pub enum Update {
    Add(Term),
    Set(Term),
    /// Some value from the first to the second.
    Between(i64, i64),
}

#[derive(Clone, Default)]
pub struct Edge {
    pub before: Typestate,
    /// No state is `_`.
    pub after: Option<State>,
    pub updates: Vec<(usize, Update)>,
    /// The edge is for `false`, `None` or `Err`.
    pub fails: bool,
}

impl Edge {
    pub fn targets(&self, entry: &Entry) -> Vec<Object> {
        let mut targets = match self.after {
            Some(state) if self.before.state != Some(state) => {
                state.leaves().map(|leaf| Object { leaf, ..entry.object }).collect()
            }
            _ => vec![entry.object],
        };
        for (index, update) in &self.updates {
            let value = match update {
                Update::Add(term) => entry.object.counters[*index] + term.value(entry),
                Update::Set(term) => term.value(entry),
                Update::Between(low, high) => {
                    for mut target in std::mem::take(&mut targets) {
                        for value in *low..=*high {
                            target.counters[*index] = value;
                            targets.push(target);
                        }
                    }
                    continue;
                }
            };
            targets.iter_mut().for_each(|target| target.counters[*index] = value);
        }
        targets
    }
}

/// How a method takes `self`, and what it returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Signature {
    /// `&mut self`, and nothing.
    Plain,
    /// `&self`, and a `bool`.
    Observer,
    /// `&mut self`, and a `bool`.
    Attempt,
    /// `&mut self`, and an `Option` or a `Result` of a number.
    Fallible,
    /// `self`, and `Self`.
    Builder,
    /// `self`, and nothing.
    End,
}

pub struct Method {
    pub signature: Signature,
    pub takes_argument: bool,
    pub edges: Vec<Edge>,
}

/// One way for a call to end.
pub struct Outcome {
    pub object: Object,
    /// The payload, or 0 if there is none. `None` is a failure.
    pub result: Option<i64>,
}

/// Every way for a call to end. There is none if it breaks the guard.
pub fn outcomes(edges: &[Edge], signature: Signature, entry: Entry) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for edge in edges.iter().filter(|edge| edge.before.holds(&entry)) {
        let greatest = if signature == Signature::Fallible && !edge.fails { MAX_PAYLOAD } else { 0 };
        for payload in 0..=greatest {
            let result = (!edge.fails).then_some(payload);
            for object in edge.targets(&Entry { payload, ..entry }) {
                outcomes.push(Outcome { object, result });
            }
        }
    }
    outcomes
}

#[derive(Default)]
pub struct Protocol {
    pub leaves: usize,
    pub has_parent: bool,
    pub counters: usize,
    pub invariant: Option<Formula>,
    /// Whether each edge keeps the invariant by its own guard.
    pub is_inductive: bool,
    /// With none, every typestate is accepting.
    pub accepting: Vec<Typestate>,
    pub abandon_on_error: bool,
    /// Fallible functions return `Result`, not `Option`.
    pub uses_result: bool,
    /// It starts from the default object.
    pub constructor: Edge,
    pub methods: Vec<Method>,
}

impl Protocol {
    pub fn construct(&self, argument: i64) -> Object {
        self.constructor.targets(&Entry::new(Object::default(), argument))[0]
    }

    pub fn allows(&self, object: Object) -> bool {
        self.invariant.as_ref().is_none_or(|invariant| invariant.holds(&Entry::new(object, 0)))
    }

    pub fn accepts(&self, object: Object) -> bool {
        self.accepting.is_empty() || self.accepting.iter().any(|it| it.holds(&Entry::new(object, 0)))
    }

    /// The typestates that the invariant allows, with each counter between its two bounds.
    pub fn objects_between(&self, bounds: &[(i64, i64)]) -> Vec<Object> {
        let updates = bounds.iter().map(|&(low, high)| Update::Between(low, high)).enumerate().collect();
        let edge = Edge { updates, ..Edge::default() };
        let in_state = |leaf| edge.targets(&Entry::new(Object { leaf, ..Object::default() }, 0));
        (0..self.leaves).flat_map(in_state).filter(|object| self.allows(*object)).collect()
    }
}
