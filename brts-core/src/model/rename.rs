//! Moves a formula from one numbering of variables to another, quantified variables included.

use brts_solver::{Formula, Linear, Var};

/// Visits every variable, free or bound.
pub fn for_each_var(formula: &Formula, visit: &mut dyn FnMut(Var)) {
    match formula {
        Formula::Bool(_) => {}
        Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term) => {
            term.terms().iter().for_each(|(var, _)| visit(*var));
        }
        Formula::Not(inner) => for_each_var(inner, visit),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|part| for_each_var(part, visit)),
        Formula::Exists(var, body) | Formula::Forall(var, body) => {
            visit(*var);
            for_each_var(body, visit);
        }
    }
}

/// The formula with each slot replaced by its term.
pub fn fill(formula: &Formula, terms: &[Linear]) -> Formula {
    rename(formula, &|var| terms[var.0 as usize].clone())
}

pub fn fill_term(term: &Linear, terms: &[Linear]) -> Linear {
    term.substitute(&|var| Some(terms[var.0 as usize].clone()))
}

/// Replaces every variable. A quantified one must map to a variable that nothing else maps to.
pub fn rename(formula: &Formula, to: &dyn Fn(Var) -> Linear) -> Formula {
    let term = |term: &Linear| term.substitute(&|var| Some(to(var)));
    let binder = |var: &Var| to(*var).as_var().expect("a quantified variable stays a variable");
    match formula {
        Formula::Bool(_) => formula.clone(),
        Formula::Le(left) => Formula::at_most_zero(term(left)),
        Formula::Eq(left) => Formula::zero(term(left)),
        Formula::Divides(modulus, left) => Formula::divides(modulus.clone(), term(left)),
        Formula::Not(inner) => !rename(inner, to),
        Formula::And(parts) => Formula::and(parts.iter().map(|part| rename(part, to))),
        Formula::Or(parts) => Formula::or(parts.iter().map(|part| rename(part, to))),
        Formula::Exists(var, body) => Formula::exists(binder(var), rename(body, to)),
        Formula::Forall(var, body) => Formula::forall(binder(var), rename(body, to)),
    }
}
