//! Quantifier elimination, innermost first: by miniscoping and substitution where they suffice, and else by
//! enumerating model-based projections (Monniaux's lazy model enumeration).

use crate::memo::Memo;
use crate::projection::project_within;
use crate::size::pay_for;
use crate::{Answer, Backend, Budget, Formula, Linear, OutOfSteps, Solver, Var, implicant};

/// An equivalent formula with no quantifier, or `None` if the budget runs out.
pub fn eliminate(formula: &Formula, budget: &mut Budget) -> Option<Formula> {
    pay_for(formula, 2, budget).ok()?;
    quantifier_free(formula, budget, &mut Memo::new()).ok()
}

/// [`eliminate`] for a formula whose traversal has been paid for.
pub(crate) fn quantifier_free(
    formula: &Formula,
    budget: &mut Budget,
    memo: &mut Memo<Formula>,
) -> Result<Formula, OutOfSteps> {
    let shared = formula.is_shared();
    if shared && let Some(known) = memo.get(formula) {
        return Ok(known.clone());
    }
    let result = match formula {
        Formula::Not(body) => quantifier_free(body, budget, memo).map(|body| !body),
        Formula::And(parts) => junction(true, parts, budget, memo),
        Formula::Or(parts) => junction(false, parts, budget, memo),
        Formula::Exists(..) | Formula::Forall(..) => block(formula, budget, memo),
        _ => return Ok(formula.clone()),
    };
    if shared && let Ok(result) = &result {
        memo.insert(formula, result.clone());
    }
    result
}

fn junction(
    is_and: bool,
    parts: &[Formula],
    budget: &mut Budget,
    memo: &mut Memo<Formula>,
) -> Result<Formula, OutOfSteps> {
    let mut results = Vec::with_capacity(parts.len());
    for part in parts {
        results.push(quantifier_free(part, budget, memo)?);
    }
    Ok(Formula::junction(is_and, &mut results.into_iter()))
}

/// Eliminates a run of quantifiers of one kind.
fn block(formula: &Formula, budget: &mut Budget, memo: &mut Memo<Formula>) -> Result<Formula, OutOfSteps> {
    let is_exists = matches!(formula, Formula::Exists(..));
    let (mut vars, mut body) = (Vec::new(), formula);
    while let (Formula::Exists(var, inner), true) | (Formula::Forall(var, inner), false) = (body, is_exists) {
        vars.push(*var);
        body = inner;
    }
    let body = quantifier_free(body, budget, memo)?.signed(is_exists);
    let mut cases = Vec::new();
    for case in operands(&body, false) {
        cases.push(exists(&vars, case, budget)?);
    }
    let result = Formula::or(cases);
    Ok(if is_exists { result } else { Formula::and(operands(&!result, true)) })
}

/// The conjuncts or disjuncts of `formula`, looking through a negation by De Morgan's laws.
fn operands(formula: &Formula, of_and: bool) -> Vec<Formula> {
    match (formula, of_and) {
        (Formula::And(parts), true) | (Formula::Or(parts), false) => parts.to_vec(),
        (Formula::Not(body), _) => match (&**body, of_and) {
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                parts.iter().map(|part| !part).collect()
            }
            _ => vec![formula.clone()],
        },
        _ => vec![formula.clone()],
    }
}

/// Eliminates `exists vars` from a quantifier-free `body`.
fn exists(vars: &[Var], mut body: Formula, budget: &mut Budget) -> Result<Formula, OutOfSteps> {
    let conjuncts = loop {
        pay_for(&body, 3, budget)?;
        let conjuncts = operands(&body, true);
        let Some((var, value)) = conjuncts.iter().find_map(|conjunct| definition(vars, conjunct)) else {
            break conjuncts;
        };
        pay_for(&body, value.weight() / 8, budget)?;
        body = body.substitute(&|other| (other == var).then(|| value.clone()));
    };
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for conjunct in conjuncts {
        pay_for(&conjunct, 1, budget)?;
        let is_bound = conjunct.free_vars().iter().any(|var| vars.contains(var));
        if is_bound { inside.push(conjunct) } else { outside.push(conjunct) }
    }
    if !inside.is_empty() {
        outside.push(enumerate(vars, &Formula::and(inside), budget)?);
    }
    Ok(Formula::and(outside))
}

/// One of `vars` and the term that it equals, if `conjunct` says so.
fn definition(vars: &[Var], conjunct: &Formula) -> Option<(Var, Linear)> {
    let Formula::Eq(term) = conjunct else { return None };
    let (var, sign) =
        term.terms().iter().find(|(var, coefficient)| coefficient.is_unit() && vars.contains(var))?;
    Some((*var, Linear::from(*var).add_scaled(&-sign, term)))
}

/// The disjunction of the projections of the models of `body`.
fn enumerate(vars: &[Var], body: &Formula, budget: &mut Budget) -> Result<Formula, OutOfSteps> {
    let mut solver = Solver::with_backend(Backend::BuiltIn);
    solver.assert(body);
    let mut cases = Vec::new();
    loop {
        let model = match solver.check(&[], budget) {
            Answer::Sat(model) => model,
            Answer::Unsat(_) => return without_redundancy(cases, budget),
            Answer::Unknown => return Err(OutOfSteps),
        };
        pay_for(body, 2, budget)?;
        let literals = project_within(&implicant(body, &model), &|var| !vars.contains(&var), &model, budget)?;
        let case = Formula::and(literals);
        solver.assert(&!&case);
        cases.push(case);
    }
}

/// The disjunction of `cases`, without those that the rest cover, or `TRUE` if they cover everything.
fn without_redundancy(mut cases: Vec<Formula>, budget: &mut Budget) -> Result<Formula, OutOfSteps> {
    const MOST_CASES: usize = 12;
    if (2..=MOST_CASES).contains(&cases.len()) {
        let mut solver = Solver::with_backend(Backend::BuiltIn);
        let mut query: Vec<Formula> = cases.iter().map(|case| !case).collect();
        let mut is_unsat = |query: &[Formula]| match solver.check(query, budget) {
            Answer::Unknown => Err(OutOfSteps),
            answer => Ok(answer.is_unsat()),
        };
        if is_unsat(&query)? {
            return Ok(Formula::TRUE);
        }
        for i in (0..cases.len()).rev() {
            let negation = std::mem::replace(&mut query[i], cases[i].clone());
            if is_unsat(&query)? {
                query.remove(i);
                cases.remove(i);
            } else {
                query[i] = negation;
            }
        }
    }
    Ok(Formula::or(cases))
}
