//! Formulas of Presburger arithmetic, and their simplifying constructors.

use crate::table::{Table, mix};
use crate::{Int, Linear, Var};
use std::ops::Not;
use std::rc::Rc;

/// A formula over integer variables. Cloning it is cheap, and this crate visits a shared part once.
///
/// The constructors simplify, so prefer them to the variants; but any value is a valid input. Dropping,
/// comparing or printing a formula recurses, so keep its depth within a few times
/// [`MAX_DEPTH`](crate::MAX_DEPTH).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    /// A truth value.
    Bool(bool),
    /// The term is at most 0.
    Le(Linear),
    /// The term is 0.
    Eq(Linear),
    /// The term is a multiple of the number.
    Divides(Int, Linear),
    /// Negation.
    Not(Rc<Formula>),
    /// Conjunction.
    And(Rc<[Formula]>),
    /// Disjunction.
    Or(Rc<[Formula]>),
    /// The body holds for some value of the variable.
    Exists(Var, Rc<Formula>),
    /// The body holds for every value of the variable.
    Forall(Var, Rc<Formula>),
}

impl Formula {
    /// The formula that always holds.
    pub const TRUE: Formula = Formula::Bool(true);
    /// The formula that never holds.
    pub const FALSE: Formula = Formula::Bool(false);

    /// `a <= b`.
    pub fn le(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        Formula::at_most_zero(a.into() - b.into())
    }

    /// `a < b`.
    pub fn lt(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        Formula::below_zero(&(a.into() - b.into()))
    }

    /// `a >= b`.
    pub fn ge(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        Formula::le(b, a)
    }

    /// `a > b`.
    pub fn gt(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        Formula::lt(b, a)
    }

    /// `a == b`.
    pub fn equal(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        Formula::zero(a.into() - b.into())
    }

    /// `a != b`.
    pub fn unequal(a: impl Into<Linear>, b: impl Into<Linear>) -> Formula {
        !Formula::equal(a, b)
    }

    /// `term <= 0`, with coprime coefficients.
    pub fn at_most_zero(term: Linear) -> Formula {
        let content = term.content();
        if content.is_zero() {
            return Formula::Bool(!term.constant().is_positive());
        }
        Formula::Le(if content.is_one() { term } else { term.divide(&content) })
    }

    pub(crate) fn below_zero(term: &Linear) -> Formula {
        Formula::at_most_zero(term.with_constant(term.constant() + &Int::ONE))
    }

    /// `term == 0`, with coprime coefficients of which the first is positive.
    pub fn zero(term: Linear) -> Formula {
        let content = term.content();
        if !term.constant().is_multiple_of(&content) {
            return Formula::FALSE;
        }
        let Some((_, first)) = term.terms().first() else { return Formula::TRUE };
        let divisor = if first.is_negative() { -content } else { content };
        Formula::Eq(if divisor.is_one() { term } else { term.divide(&divisor) })
    }

    /// `term` is a multiple of `modulus`. The result has its numbers reduced to `0..modulus`.
    pub fn divides(modulus: Int, term: Linear) -> Formula {
        if modulus.is_zero() {
            return Formula::zero(term);
        }
        let modulus = modulus.abs();
        let mut term = residue(&term, &modulus);
        if term.terms().first().is_some_and(|(_, first)| first + first > modulus) {
            term = residue(&-term, &modulus);
        }
        let common = term.content().gcd(&modulus);
        let solvable = term.constant().is_multiple_of(&common);
        if !solvable || common == modulus {
            return Formula::Bool(solvable);
        }
        Formula::Divides(modulus.div_trunc(&common), term.divide(&common))
    }

    /// The conjunction of `parts`, flattened and without repetition.
    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(true, &mut parts.into_iter())
    }

    /// The disjunction of `parts`, flattened and without repetition.
    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::junction(false, &mut parts.into_iter())
    }

    pub(crate) fn junction(is_and: bool, parts: &mut dyn Iterator<Item = Formula>) -> Formula {
        let mut distinct = Distinct::default();
        for part in parts {
            match (&part, is_and) {
                (Formula::Bool(value), _) if *value == is_and => {}
                (Formula::Bool(_), _) => return part,
                (Formula::And(inner), true) | (Formula::Or(inner), false) => {
                    inner.iter().for_each(|part| distinct.insert(part.clone()));
                }
                _ => distinct.insert(part),
            }
        }
        let mut parts = distinct.formulas;
        match parts.len() {
            0 => Formula::Bool(is_and),
            1 => parts.swap_remove(0),
            _ if is_and => Formula::And(parts.into()),
            _ => Formula::Or(parts.into()),
        }
    }

    /// `!self || conclusion`.
    pub fn implies(self, conclusion: Formula) -> Formula {
        Formula::or([!self, conclusion])
    }

    /// Both hold or neither does.
    pub fn iff(self, other: Formula) -> Formula {
        Formula::ite(self, other.clone(), !other)
    }

    /// `if condition { then } else { otherwise }`.
    pub fn ite(condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        if then.is_identical(&otherwise) {
            return then;
        }
        Formula::or([Formula::and([condition.clone(), then]), Formula::and([!condition, otherwise])])
    }

    /// `body` holds for some value of `var`.
    pub fn exists(var: Var, body: Formula) -> Formula {
        if body.mentions(var) { Formula::Exists(var, Rc::new(body)) } else { body }
    }

    /// `body` holds for every value of `var`.
    pub fn forall(var: Var, body: Formula) -> Formula {
        if body.mentions(var) { Formula::Forall(var, Rc::new(body)) } else { body }
    }

    /// The parts of a conjunction: none for `TRUE`, and the formula itself for any other.
    pub fn conjuncts(&self) -> &[Formula] {
        match self {
            Formula::Bool(true) => &[],
            Formula::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The formulas directly below this one.
    pub(crate) fn parts(&self) -> &[Formula] {
        match self {
            Formula::Not(body) | Formula::Exists(_, body) | Formula::Forall(_, body) => {
                std::slice::from_ref(body)
            }
            Formula::And(parts) | Formula::Or(parts) => parts,
            _ => &[],
        }
    }

    /// This formula if `positive`, and its negation if not.
    pub(crate) fn signed(&self, positive: bool) -> Formula {
        if positive { self.clone() } else { !self }
    }

    /// Whether this is a compound formula with several owners, so that a traversal may meet it again.
    pub(crate) fn is_shared(&self) -> bool {
        match self {
            Formula::And(parts) | Formula::Or(parts) => Rc::strong_count(parts) > 1,
            Formula::Not(body) => {
                Rc::strong_count(body) > 1 && !matches!(**body, Formula::Eq(_) | Formula::Divides(..))
            }
            Formula::Exists(_, body) | Formula::Forall(_, body) => Rc::strong_count(body) > 1,
            _ => false,
        }
    }

    /// Equality that does not descend: of contents for literals, and of addresses for the rest.
    pub(crate) fn is_identical(&self, other: &Formula) -> bool {
        use Formula::{And, Bool, Divides, Eq, Exists, Forall, Le, Not, Or};
        match (self, other) {
            (Bool(a), Bool(b)) => a == b,
            (Le(a), Le(b)) | (Eq(a), Eq(b)) => a.constant() == b.constant() && a == b,
            (Divides(m, a), Divides(n, b)) => m == n && a == b,
            (Not(a), Not(b)) => a.is_identical(b),
            (And(a), And(b)) | (Or(a), Or(b)) => Rc::ptr_eq(a, b),
            (Exists(x, a), Exists(y, b)) | (Forall(x, a), Forall(y, b)) => x == y && Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// A hash that agrees with [`Formula::is_identical`].
    pub(crate) fn fingerprint(&self) -> u64 {
        match self {
            Formula::Bool(value) => *value as u64,
            Formula::Le(term) => term.fingerprint(),
            Formula::Eq(term) => mix(term.fingerprint(), 1),
            Formula::Divides(modulus, term) => mix(term.fingerprint(), modulus.fingerprint()),
            Formula::Not(body) => !body.fingerprint(),
            Formula::And(parts) | Formula::Or(parts) => parts.as_ptr() as usize as u64,
            Formula::Exists(_, body) | Formula::Forall(_, body) => Rc::as_ptr(body) as usize as u64,
        }
    }
}

fn residue(term: &Linear, modulus: &Int) -> Linear {
    let mut terms: Vec<_> = term.terms().iter().map(|(var, c)| (*var, c.mod_floor(modulus))).collect();
    terms.retain(|term| !term.1.is_zero());
    Linear::from_sorted(terms, term.constant().mod_floor(modulus))
}

impl Not for Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        match self {
            Formula::Bool(value) => Formula::Bool(!value),
            Formula::Le(term) => Formula::below_zero(&-term),
            Formula::Not(body) => Rc::unwrap_or_clone(body),
            other => Formula::Not(Rc::new(other)),
        }
    }
}

impl Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !self.clone()
    }
}

/// Formulas in the order of their insertion, no two of them identical.
#[derive(Default)]
pub(crate) struct Distinct {
    pub(crate) formulas: Vec<Formula>,
    /// Indexes the formulas after the first [`Distinct::SCANNED`].
    index: Table,
}

impl Distinct {
    const SCANNED: usize = 6;

    pub(crate) fn insert(&mut self, formula: Formula) {
        let (known, mut i): (&[Formula], _) = (&self.formulas, 0);
        while i < known.len() && i < Self::SCANNED {
            if known[i].is_identical(&formula) {
                return;
            }
            i += 1;
        }
        if known.len() >= Self::SCANNED {
            let hash = formula.fingerprint();
            if self.index.find(hash, &|i| known[i].is_identical(&formula)).is_some() {
                return;
            }
            self.index.insert(hash, known.len());
        }
        self.formulas.push(formula);
    }
}
