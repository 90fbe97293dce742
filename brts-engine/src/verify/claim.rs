//! Formulas weakened to what interval reasoning can use: inequalities over machine words, with no negation.

use std::rc::Rc;

use brts_solver::{Formula, Linear};

/// Every constant and bound is smaller than this, which stands for infinity.
pub(super) const INFINITY: i128 = 1 << 88;
/// Every coefficient is smaller than this.
const COEFFICIENT: i128 = 1 << 24;
/// A row has fewer terms than this. Together the three limits keep all arithmetic on rows within `i128`.
const TERMS: usize = 1 << 12;

/// The inequality `constant + sum of coefficient * symbol <= 0`, with its symbols in increasing order.
pub(super) struct Inequality {
    pub terms: Box<[(usize, i128)]>,
    pub constant: i128,
}

impl Inequality {
    /// The row, if its numbers are small enough.
    fn new(terms: Vec<(usize, i128)>, constant: i128) -> Option<Inequality> {
        let small = terms.len() < TERMS && -INFINITY < constant && constant < INFINITY;
        let small = small && terms.iter().all(|term| -COEFFICIENT < term.1 && term.1 < COEFFICIENT);
        small.then(|| Inequality { terms: terms.into(), constant })
    }

    /// `sign * term + offset <= 0`.
    fn of(term: &Linear, sign: i128, offset: i128) -> Option<Inequality> {
        let mut terms = Vec::with_capacity(term.terms().len());
        for (symbol, coefficient) in term.terms() {
            terms.push((symbol.0 as usize, coefficient.to_i128()?.checked_mul(sign)?));
        }
        Inequality::new(terms, term.constant().to_i128()?.checked_mul(sign)?.checked_add(offset)?)
    }

    pub fn coefficient(&self, symbol: usize) -> i128 {
        let mut i = 0;
        while i < self.terms.len() && self.terms[i].0 != symbol {
            i += 1;
        }
        if i < self.terms.len() { self.terms[i].1 } else { 0 }
    }

    /// `factor * self + other_factor * other`, where the factors are the sizes of coefficients.
    pub fn combine(&self, factor: i128, other: &Inequality, other_factor: i128) -> Option<Inequality> {
        let (a, b) = (&self.terms, &other.terms);
        let (mut terms, mut i, mut j) = (Vec::with_capacity(a.len() + b.len()), 0, 0);
        while i < a.len() || j < b.len() {
            let symbol = if j == b.len() || (i < a.len() && a[i].0 < b[j].0) { a[i].0 } else { b[j].0 };
            let mut coefficient = 0;
            if i < a.len() && a[i].0 == symbol {
                coefficient += factor * a[i].1;
                i += 1;
            }
            if j < b.len() && b[j].0 == symbol {
                coefficient += other_factor * b[j].1;
                j += 1;
            }
            if coefficient != 0 {
                terms.push((symbol, coefficient));
            }
        }
        Inequality::new(terms, factor * self.constant + other_factor * other.constant)
    }
}

/// A consequence of a formula. Cloning it is cheap.
#[derive(Clone)]
pub(super) enum Consequence {
    True,
    Inequality(Rc<Inequality>),
    All(Rc<[Consequence]>),
    Any(Rc<[Consequence]>),
}

impl Consequence {
    /// Follows from `formula` having the truth value `holds`. It looks at no more than `size` subformulas.
    pub fn new(formula: &Formula, holds: bool, size: &mut usize) -> Consequence {
        let row = |term, sign, offset| {
            Inequality::of(term, sign, offset)
                .map_or(Consequence::True, |row| Consequence::Inequality(row.into()))
        };
        if *size == 0 {
            return Consequence::True;
        }
        *size -= 1;
        match formula {
            Formula::Bool(value) if *value != holds => Consequence::Any([].into()),
            Formula::Le(term) if holds => row(term, 1, 0),
            Formula::Le(term) => row(term, -1, 1),
            Formula::Eq(term) if holds => Consequence::All([row(term, 1, 0), row(term, -1, 0)].into()),
            Formula::Eq(term) => Consequence::Any([row(term, 1, 1), row(term, -1, 1)].into()),
            Formula::Not(body) => Consequence::new(body, !holds, size),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| Consequence::new(part, holds, size)).collect();
                if matches!(formula, Formula::And(_)) == holds {
                    Consequence::All(parts)
                } else {
                    Consequence::Any(parts)
                }
            }
            _ => Consequence::True,
        }
    }

    /// Calls `visit` at least once for each symbol.
    pub fn for_each_symbol(&self, visit: &mut dyn FnMut(usize)) {
        match self {
            Consequence::True => {}
            Consequence::Inequality(row) => row.terms.iter().for_each(|term| visit(term.0)),
            Consequence::All(parts) | Consequence::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_symbol(visit))
            }
        }
    }
}
