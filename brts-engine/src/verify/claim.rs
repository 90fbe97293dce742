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
pub(super) struct Row {
    pub terms: Box<[(usize, i128)]>,
    pub constant: i128,
}

impl Row {
    /// The row, if its numbers are small enough.
    fn new(terms: Vec<(usize, i128)>, constant: i128) -> Option<Row> {
        let small = terms.len() < TERMS && -INFINITY < constant && constant < INFINITY;
        let small = small && terms.iter().all(|term| -COEFFICIENT < term.1 && term.1 < COEFFICIENT);
        small.then(|| Row { terms: terms.into(), constant })
    }

    /// `sign * term + offset <= 0`.
    fn of(term: &Linear, sign: i128, offset: i128) -> Option<Row> {
        let mut terms = Vec::with_capacity(term.terms().len());
        for (symbol, coefficient) in term.terms() {
            terms.push((symbol.0 as usize, coefficient.to_i128()?.checked_mul(sign)?));
        }
        Row::new(terms, term.constant().to_i128()?.checked_mul(sign)?.checked_add(offset)?)
    }

    pub fn coefficient(&self, symbol: usize) -> i128 {
        let mut i = 0;
        while i < self.terms.len() && self.terms[i].0 != symbol {
            i += 1;
        }
        if i < self.terms.len() { self.terms[i].1 } else { 0 }
    }

    /// `factor * self + other_factor * other`, where the factors are the sizes of coefficients.
    pub fn combine(&self, factor: i128, other: &Row, other_factor: i128) -> Option<Row> {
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
        Row::new(terms, factor * self.constant + other_factor * other.constant)
    }
}

/// A consequence of a formula. Cloning it is cheap.
#[derive(Clone)]
pub(super) enum Claim {
    True,
    Row(Rc<Row>),
    All(Rc<[Claim]>),
    Any(Rc<[Claim]>),
}

impl Claim {
    /// Follows from `formula` having the truth value `holds`. It looks at no more than `size` subformulas.
    pub fn new(formula: &Formula, holds: bool, size: &mut usize) -> Claim {
        let row = |term, sign, offset| {
            Row::of(term, sign, offset).map_or(Claim::True, |row| Claim::Row(row.into()))
        };
        if *size == 0 {
            return Claim::True;
        }
        *size -= 1;
        match formula {
            Formula::Bool(value) if *value != holds => Claim::Any([].into()),
            Formula::Le(term) if holds => row(term, 1, 0),
            Formula::Le(term) => row(term, -1, 1),
            Formula::Eq(term) if holds => Claim::All([row(term, 1, 0), row(term, -1, 0)].into()),
            Formula::Eq(term) => Claim::Any([row(term, 1, 1), row(term, -1, 1)].into()),
            Formula::Not(body) => Claim::new(body, !holds, size),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| Claim::new(part, holds, size)).collect();
                if matches!(formula, Formula::And(_)) == holds {
                    Claim::All(parts)
                } else {
                    Claim::Any(parts)
                }
            }
            _ => Claim::True,
        }
    }

    /// Calls `visit` at least once for each symbol.
    pub fn for_each_symbol(&self, visit: &mut dyn FnMut(usize)) {
        match self {
            Claim::True => {}
            Claim::Row(row) => row.terms.iter().for_each(|term| visit(term.0)),
            Claim::All(parts) | Claim::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_symbol(visit))
            }
        }
    }
}
