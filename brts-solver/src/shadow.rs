//! What bounds on one variable say about the others: the arithmetic that the Omega test and projection share.

use crate::{Int, Linear, Model, Var};

/// The sum of multiples of `term` and `by` in which `var` cancels. The multiple of `term` is positive, and so
/// is that of `by` when `var` has opposite signs in the two: then this is their real shadow.
pub(crate) fn cancel(var: Var, term: &Linear, by: &Linear) -> Linear {
    let (a, b) = (by.coefficient(var), term.coefficient(var));
    term.scale(&a.abs()).add_scaled(&if a.is_negative() { b } else { -b }, by)
}

/// Pugh's dark shadow of `lower <= 0` and `upper <= 0`: where it is at most 0, an integer lies between them.
pub(crate) fn dark_shadow(var: Var, lower: &Linear, upper: &Linear) -> Linear {
    let margin = (lower.coefficient(var).abs() - Int::ONE) * (upper.coefficient(var).abs() - Int::ONE);
    cancel(var, lower, upper) + Linear::from(margin)
}

/// The integer value of `var` at which `bound <= 0` is tightest, with the other variables as in `model`.
pub(crate) fn extreme_value(var: Var, bound: &Linear, model: &Model) -> Int {
    let coefficient = bound.coefficient(var);
    let room = &coefficient * model.get(var) - bound.eval(model);
    if coefficient.is_positive() { room.div_floor(&coefficient) } else { room.div_ceil(&coefficient) }
}
