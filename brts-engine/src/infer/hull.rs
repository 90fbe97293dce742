//! Affine spaces, as the equations that hold in them.

use brts_solver::{Formula, Int, Linear};

/// Independent terms that are all 0.
#[derive(Clone)]
pub(super) struct Hull(pub Vec<Linear>);

impl Hull {
    /// Keeps the combinations of the terms on which the linear function `value` is 0: one step of Gaussian
    /// elimination. Returns the term that had to go, with its value.
    pub fn restrict(&mut self, value: &dyn Fn(&Linear) -> Int) -> Option<(Linear, Int)> {
        let mut broken = Vec::new();
        for (i, term) in self.0.iter().enumerate() {
            let value = value(term);
            if !value.is_zero() {
                broken.push((i, value));
            }
        }
        let simplest = broken.iter().min_by_key(|(i, value)| (value.abs(), self.0[*i].terms().len()));
        let (pivot, pivot_value) = simplest?.clone();
        for (i, value) in broken.into_iter().filter(|entry| entry.0 != pivot) {
            let sum = self.0[i].scale(&pivot_value).add_scaled(&-value, &self.0[pivot]);
            self.0[i] = match Formula::zero(sum.clone()) {
                Formula::Eq(reduced) => reduced,
                _ => sum,
            };
        }
        Some((self.0.remove(pivot), pivot_value))
    }
}

/// The sum of the products of the coefficients.
pub(super) fn dot(a: &Linear, b: &Linear) -> Int {
    let (a, b) = (a.terms(), b.terms());
    let (mut sum, mut i, mut j) = (Int::ZERO, 0, 0);
    while i < a.len() && j < b.len() {
        let (left, right) = (a[i].0.0, b[j].0.0);
        if left == right {
            sum += &(&a[i].1 * &b[j].1);
        }
        i += (left <= right) as usize;
        j += (right <= left) as usize;
    }
    sum
}
