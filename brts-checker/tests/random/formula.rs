//! Linear terms and formulas, and their values.

use crate::program::Place;
use crate::protocol::State;

#[derive(Clone, Copy, PartialEq)]
pub enum Name {
    /// A counter of the object that a contract is about.
    Counter(usize),
    /// The argument of the call.
    Argument,
    /// The number in the call's `Some` or `Ok`.
    Payload,
    /// An integer variable of a body.
    Local(Place),
    /// A counter of an object of a body.
    CounterOf(Place, usize),
}

/// Gives the names their values.
pub trait Valuation {
    fn number(&self, name: Name) -> i64;
    /// The innermost state of the object at a place, or else of the one that a contract is about.
    fn leaf(&self, place: Option<Place>) -> usize;
}

#[derive(Clone, PartialEq)]
pub struct Term {
    pub parts: Vec<(i64, Name)>,
    pub constant: i64,
}

impl Term {
    pub fn constant(constant: i64) -> Term {
        Term { parts: Vec::new(), constant }
    }

    pub fn of(name: Name) -> Term {
        Term { parts: vec![(1, name)], constant: 0 }
    }

    pub fn plus(mut self, factor: i64, other: &Term) -> Term {
        self.parts.extend(other.parts.iter().map(|&(own, name)| (factor * own, name)));
        self.parts.retain(|&(factor, _)| factor != 0);
        self.constant += factor * other.constant;
        self
    }

    pub fn value(&self, valuation: &dyn Valuation) -> i64 {
        self.parts.iter().fold(self.constant, |sum, &(factor, name)| sum + factor * valuation.number(name))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Lt,
    Le,
    Eq,
    Ne,
    Ge,
    Gt,
}

impl Comparison {
    pub const ALL: [Self; 6] = [Self::Lt, Self::Le, Self::Eq, Self::Ne, Self::Ge, Self::Gt];

    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Self::Lt => left < right,
            Self::Le => left <= right,
            Self::Eq => left == right,
            Self::Ne => left != right,
            Self::Ge => left >= right,
            Self::Gt => left > right,
        }
    }
}

#[derive(Clone)]
pub enum Formula {
    Compare(Term, Comparison, i64),
    Multiple(Term, i64),
    Is(Option<Place>, State),
    Not(Box<Formula>),
    /// Of at least one formula.
    And(Vec<Formula>),
    /// Of at least one formula.
    Or(Vec<Formula>),
}

impl Formula {
    pub fn negated(self) -> Formula {
        Formula::Not(Box::new(self))
    }

    pub fn holds(&self, valuation: &dyn Valuation) -> bool {
        match self {
            Formula::Compare(term, comparison, bound) => comparison.holds(term.value(valuation), *bound),
            Formula::Multiple(term, divisor) => term.value(valuation) % divisor == 0,
            Formula::Is(place, state) => state.leaves().contains(&valuation.leaf(*place)),
            Formula::Not(inner) => !inner.holds(valuation),
            Formula::And(parts) => parts.iter().all(|part| part.holds(valuation)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds(valuation)),
        }
    }
}
