//! Keeps formulas within the [`limits`]. `if`, `abs`, `min`, `max` and `==` between conditions repeat their
//! operands, so a short expression can stand for a vast formula.

use brts_solver::{Formula, Int};
use quote::ToTokens;
use syn::{Error, Expr, ExprClosure, Result};

use super::Meaning;
use crate::validate::term::Term;
use brts_core::limits;

pub fn check_nesting(depth: usize, expr: &Expr) -> Result<()> {
    if depth <= limits::NESTING {
        return Ok(());
    }
    let message = format!("this formula has more than {} levels: split it into clauses", limits::NESTING);
    Err(Error::new_spanned(expr, message))
}

pub fn check_quantified(count: usize, closure: &ExprClosure) -> Result<()> {
    if count <= limits::QUANTIFIED {
        return Ok(());
    }
    let message = format!("this formula has more than {} quantified variables", limits::QUANTIFIED);
    Err(Error::new_spanned(&closure.inputs, message))
}

/// Two terms combine into a case for each pair of theirs.
pub fn check_pair(a: &Term, b: &Term, whole: &dyn ToTokens) -> Result<()> {
    check_cases(a.cases().len() * b.cases().len(), whole)
}

fn check_cases(count: usize, term: &dyn ToTokens) -> Result<()> {
    if count <= limits::CASES {
        return Ok(());
    }
    let message = format!("this term has more than {} cases: split it with a counter", limits::CASES);
    Err(Error::new_spanned(term, message))
}

/// The meaning of `expr`, unless it is too large.
pub(in crate::validate) fn checked(meaning: Meaning, expr: &Expr) -> Result<Meaning> {
    let mut room = limits::COMPARISONS;
    let fits = match &meaning {
        Meaning::Value(_) => true,
        Meaning::Formula(formula) => fits(formula, &mut room),
        Meaning::Term(term) => {
            check_term(term, expr)?;
            term.cases().iter().all(|(condition, _)| fits(condition, &mut room))
        }
    };
    if fits {
        return Ok(meaning);
    }
    let message = format!(
        "written out, this formula has more than {} comparisons: nest fewer `if`, `abs` and `==`",
        limits::COMPARISONS
    );
    Err(Error::new_spanned(expr, message))
}

fn check_term(term: &Term, expr: &Expr) -> Result<()> {
    check_cases(term.cases().len(), expr)?;
    let is_long =
        |number: &Int| number.to_i128().is_none() && number.abs().to_string().len() > limits::DIGITS;
    let has_long_number = term.cases().iter().any(|(_, value)| {
        is_long(value.constant()) || value.terms().iter().any(|(_, factor)| is_long(factor))
    });
    let message = if has_long_number {
        format!("a number in this term has more than {} digits", limits::DIGITS)
    } else if term.quotients().len() > limits::DIVISIONS {
        format!("this term has more than {} divisions: split it with a counter", limits::DIVISIONS)
    } else {
        return Ok(());
    };
    Err(Error::new_spanned(expr, message))
}

/// Takes the formula's comparisons from `room`, each as often as it occurs.
fn fits(formula: &Formula, room: &mut usize) -> bool {
    match formula {
        Formula::Not(body) | Formula::Exists(_, body) | Formula::Forall(_, body) => fits(body, room),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().all(|part| fits(part, room)),
        _ => room.checked_sub(1).map(|rest| *room = rest).is_some(),
    }
}
