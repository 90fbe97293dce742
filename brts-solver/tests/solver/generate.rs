//! Random formulas, and their meaning by brute force. The fuzz target shares this file.

use brts_solver::{Formula, Int, Linear, Model, Var};
use std::rc::Rc;

/// Bounded variables range over `-RANGE..=RANGE`.
pub const RANGE: i32 = 3;

/// Makes formulas from a stream of choices.
pub struct Generator<'a> {
    /// Given `n`, a number below it.
    choose: Box<dyn FnMut(u32) -> u32 + 'a>,
    pub variables: u32,
    pub largest_coefficient: i32,
    /// Whether some numbers are near 2^32, 2^64 or 2^127.
    pub huge_numbers: bool,
    pub quantifiers: Quantifiers,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Quantifiers {
    None,
    /// Over `-RANGE..=RANGE`, so that [`truth`] decides them.
    Bounded,
    Unbounded,
}

impl<'a> Generator<'a> {
    pub fn new(choose: impl FnMut(u32) -> u32 + 'a) -> Self {
        Generator {
            choose: Box::new(choose),
            variables: 3,
            largest_coefficient: 5,
            huge_numbers: false,
            quantifiers: Quantifiers::None,
        }
    }

    pub fn below(&mut self, n: u32) -> u32 {
        (self.choose)(n)
    }

    fn number(&mut self, largest: i32, huge_one_in: u32) -> Int {
        let small = Int::from(self.below(2 * largest as u32 + 1) as i32 - largest);
        if !self.huge_numbers || self.below(huge_one_in) != 1 {
            return small;
        }
        let huge = Int::from(1_u128 << [32, 64, 127][self.below(3) as usize]);
        if self.below(2) == 0 { small + huge } else { small - huge }
    }

    pub fn var(&mut self) -> Var {
        Var(self.below(self.variables))
    }

    pub fn term(&mut self) -> Linear {
        let terms =
            (0..=self.below(3)).map(|_| (self.var(), self.number(self.largest_coefficient, 30))).collect();
        Linear::new(terms, self.number(2 * self.largest_coefficient, 5))
    }

    /// A literal, which one time in four bypasses the normalising constructors.
    pub fn literal(&mut self) -> Formula {
        let term = self.term();
        let atom = match (self.below(6), self.below(4) == 0) {
            (0..=2, false) => Formula::le(term, 0),
            (0..=2, true) => Formula::Le(term),
            (3..=4, false) => Formula::equal(term, 0),
            (3..=4, true) => Formula::Eq(term),
            (_, false) => Formula::divides(self.number(6, 30), term),
            (_, true) => Formula::Divides(self.number(6, 30), term),
        };
        if self.below(3) == 0 { !atom } else { atom }
    }

    pub fn formula(&mut self, depth: u32) -> Formula {
        if depth == 0 {
            return self.literal();
        }
        let below = depth - 1;
        match self.below(if self.quantifiers == Quantifiers::None { 8 } else { 11 }) {
            0 => self.literal(),
            1..=2 => Formula::and(self.formulas(2, below)),
            3..=4 => Formula::or(self.formulas(2, below)),
            5 => Formula::Not(Rc::new(Formula::Or(self.formulas(0, below).into()))),
            6 => self.formula(below).iff(self.formula(below)),
            7 => Formula::ite(self.formula(below), self.formula(below), self.formula(below)),
            _ => {
                let (var, body) = (self.var(), self.formula(below));
                let range =
                    if self.quantifiers == Quantifiers::Bounded { in_range(var) } else { Formula::TRUE };
                match self.below(2) {
                    0 => Formula::exists(var, Formula::and([range, body])),
                    _ => Formula::forall(var, range.implies(body)),
                }
            }
        }
    }

    /// From `fewest` to `fewest + 2` formulas.
    pub fn formulas(&mut self, fewest: u32, depth: u32) -> Vec<Formula> {
        (0..fewest + self.below(3)).map(|_| self.formula(depth)).collect()
    }

    /// The formula that bounds every variable.
    pub fn all_in_range(&self) -> Formula {
        Formula::and((0..self.variables).map(|var| in_range(Var(var))))
    }

    /// Every model of [`Generator::all_in_range`].
    pub fn points(&self) -> Vec<Model> {
        (0..self.variables).fold(vec![Model::default()], |points, var| {
            points.iter().flat_map(|point| variations(point, Var(var))).collect()
        })
    }
}

fn in_range(var: Var) -> Formula {
    Formula::and([Formula::ge(var, -RANGE), Formula::le(var, RANGE)])
}

/// `model` with `var` set to each value in range.
pub fn variations(model: &Model, var: Var) -> impl Iterator<Item = Model> {
    (-RANGE..=RANGE).map(move |value| {
        let mut model = model.clone();
        model.set(var, value.into());
        model
    })
}

/// The value of a formula whose quantifiers are bounded, by trying every value.
pub fn truth(formula: &Formula, model: &Model) -> bool {
    match formula {
        Formula::Bool(value) => *value,
        Formula::Le(term) => !term.eval(model).is_positive(),
        Formula::Eq(term) => term.eval(model).is_zero(),
        Formula::Divides(modulus, term) => term.eval(model).is_multiple_of(modulus),
        Formula::Not(body) => !truth(body, model),
        Formula::And(parts) => all_true(parts, model),
        Formula::Or(parts) => parts.iter().any(|part| truth(part, model)),
        Formula::Exists(var, body) => variations(model, *var).any(|model| truth(body, &model)),
        Formula::Forall(var, body) => variations(model, *var).all(|model| truth(body, &model)),
    }
}

pub fn all_true(formulas: &[Formula], model: &Model) -> bool {
    formulas.iter().all(|formula| truth(formula, model))
}
