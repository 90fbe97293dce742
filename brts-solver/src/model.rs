//! Assignments of integers to variables.

use crate::Linear;
use crate::linear::position;
use crate::{Int, Var};

/// A value for every variable: 0 for those that were never set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// Sorted by variable.
    values: Vec<(Var, Int)>,
}

impl Model {
    pub(crate) fn from_sorted(values: Vec<(Var, Int)>) -> Model {
        Model { values }
    }

    /// The value of `var`.
    pub fn get(&self, var: Var) -> Int {
        self.value(var).map_or(Int::ZERO, Int::clone)
    }

    /// Whether `var` was set.
    pub fn contains(&self, var: Var) -> bool {
        self.value(var).is_some()
    }

    /// Gives `var` a value.
    pub fn set(&mut self, var: Var, value: Int) {
        match position(&self.values, var) {
            Ok(i) => self.values[i].1 = value,
            Err(i) => self.values.insert(i, (var, value)),
        }
    }

    /// The variables that were set, in increasing order, with their values.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Int)> {
        self.values.iter().map(|(var, value)| (*var, value))
    }

    pub(crate) fn value(&self, var: Var) -> Option<&Int> {
        let values: &[(Var, Int)] = &self.values;
        match position(values, var) {
            Ok(i) => Some(&values[i].1),
            Err(_) => None,
        }
    }
}

impl Linear {
    /// The value under `model`.
    pub fn eval(&self, model: &Model) -> Int {
        let (terms, mut sum, mut i) = (self.terms(), self.constant().clone(), 0);
        while i < terms.len() {
            if let Some(value) = model.value(terms[i].0)
                && !value.is_zero()
            {
                sum = &sum + &(value * &terms[i].1);
            }
            i += 1;
        }
        sum
    }
}
