//! Prints a formula as a user would write it.

use brts_solver::{Formula, Int, Linear, Var};

/// The formula in Rust's syntax, or `None` if a variable has no name.
pub fn spell_formula(formula: &Formula, name: &dyn Fn(Var) -> Option<String>) -> Option<String> {
    let joined = |parts: &[Formula], operator| {
        let parts = parts.iter().map(|part| {
            let text = spell_formula(part, name)?;
            Some(if matches!(part, Formula::And(_) | Formula::Or(_)) { format!("({text})") } else { text })
        });
        parts.collect::<Option<Vec<_>>>().map(|parts| parts.join(operator))
    };
    match formula {
        Formula::Bool(value) => Some(value.to_string()),
        Formula::Le(term) if term.constant().is_one() => {
            comparison(&term.with_constant(Int::ZERO), "<", ">", name)
        }
        Formula::Le(term) => comparison(term, "<=", ">=", name),
        Formula::Eq(term) => comparison(term, "==", "==", name),
        Formula::Divides(modulus, term) => Some(format!("({}) % {modulus} == 0", sum(term, name)?)),
        Formula::Not(inner) => match &**inner {
            Formula::Eq(term) => comparison(term, "!=", "!=", name),
            inner => Some(format!("!({})", spell_formula(inner, name)?)),
        },
        Formula::And(parts) => joined(parts, " && "),
        Formula::Or(parts) => joined(parts, " || "),
        Formula::Exists(..) | Formula::Forall(..) => None,
    }
}

/// `term operator 0`, with no minus sign before a variable and the first variable on the left.
fn comparison(
    term: &Linear,
    operator: &str,
    mirrored: &str,
    name: &dyn Fn(Var) -> Option<String>,
) -> Option<String> {
    let flip = term.terms().first().is_some_and(|(_, factor)| factor.is_negative());
    let (term, operator) = if flip { (-term, mirrored) } else { (term.clone(), operator) };
    let positive = term.terms().iter().filter(|(_, factor)| factor.is_positive()).cloned().collect();
    let left = Linear::new(positive, Int::ZERO);
    Some(format!("{} {operator} {}", sum(&left, name)?, sum(&(&left - &term), name)?))
}

fn sum(term: &Linear, name: &dyn Fn(Var) -> Option<String>) -> Option<String> {
    let mut text = String::new();
    let mut add = |factor: &Int, word: String| {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &word;
    };
    for (var, factor) in term.terms() {
        add(
            factor,
            if factor.is_unit() { name(*var)? } else { format!("{} * {}", factor.abs(), name(*var)?) },
        );
    }
    if !term.constant().is_zero() || term.terms().is_empty() {
        add(term.constant(), term.constant().abs().to_string());
    }
    Some(text)
}
