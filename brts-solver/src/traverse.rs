//! Free variables, substitution and size. Each visits a shared part of a formula once.

use crate::memo::Memo;
use crate::{Budget, Formula, Linear, OutOfSteps, Var};

/// The deepest nesting of connectives that the solver follows; past it the answer is unknown. A quantifier
/// counts as ten levels.
pub const MAX_DEPTH: usize = 2000;

impl Formula {
    /// Calls `visit` at least once for each free variable.
    pub fn for_each_free_var(&self, visit: &mut impl FnMut(Var)) {
        visit_free(self, visit, &mut Memo::new());
    }

    /// The free variables, in increasing order.
    pub fn free_vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.for_each_free_var(&mut |var| vars.push(var));
        vars.sort();
        vars.dedup();
        vars
    }

    /// Whether `var` occurs free.
    pub fn mentions(&self, var: Var) -> bool {
        let mut found = false;
        self.for_each_free_var(&mut |other| found |= other.0 == var.0);
        found
    }

    /// Replaces, all at once, each free variable for which `replacement` has a term, and simplifies. A bound
    /// variable is renamed where it would capture.
    pub fn substitute(&self, replacement: &impl Fn(Var) -> Option<Linear>) -> Formula {
        substitute(self, replacement, &mut Memo::new())
    }
}

fn visit_free(formula: &Formula, visit: &mut dyn FnMut(Var), seen: &mut Memo<Option<bool>>) {
    if formula.is_shared() {
        if seen.get(formula).is_some() {
            return;
        }
        seen.insert(formula, None);
    }
    match formula {
        Formula::Bool(_) => {}
        Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term) => {
            for (var, _) in term.terms() {
                visit(*var);
            }
        }
        Formula::Not(body) => visit_free(body, visit, seen),
        Formula::And(parts) | Formula::Or(parts) => {
            for part in parts.iter() {
                visit_free(part, visit, seen);
            }
        }
        Formula::Exists(bound, body) | Formula::Forall(bound, body) => {
            body.free_vars().into_iter().filter(|var| var != bound).for_each(visit);
        }
    }
}

type Replacement<'a> = &'a dyn Fn(Var) -> Option<Linear>;

fn substitute(formula: &Formula, replacement: Replacement, memo: &mut Memo<Formula>) -> Formula {
    let shared = formula.is_shared();
    if shared && let Some(known) = memo.get(formula) {
        return known.clone();
    }
    let result = match formula {
        Formula::Not(body) => !substitute(body, replacement, memo),
        Formula::And(parts) | Formula::Or(parts) => {
            let mut replaced = Vec::with_capacity(parts.len());
            for part in parts.iter() {
                replaced.push(substitute(part, replacement, memo));
            }
            Formula::junction(matches!(formula, Formula::And(_)), &mut replaced.into_iter())
        }
        _ => substitute_leaf(formula, replacement),
    };
    if shared {
        memo.insert(formula, result.clone());
    }
    result
}

/// Substitutes in an atom or under a quantifier. It stands apart to keep the recursion's frames small.
fn substitute_leaf(formula: &Formula, replacement: Replacement) -> Formula {
    match formula {
        Formula::Le(term) => Formula::at_most_zero(term.substitute_dyn(replacement)),
        Formula::Eq(term) => Formula::zero(term.substitute_dyn(replacement)),
        Formula::Divides(modulus, term) => {
            Formula::divides(modulus.clone(), term.substitute_dyn(replacement))
        }
        Formula::Exists(bound, body) => {
            let (bound, body) = substitute_under(*bound, body, replacement);
            Formula::exists(bound, body)
        }
        Formula::Forall(bound, body) => {
            let (bound, body) = substitute_under(*bound, body, replacement);
            Formula::forall(bound, body)
        }
        _ => formula.clone(),
    }
}

fn substitute_under(bound: Var, body: &Formula, replacement: Replacement) -> (Var, Formula) {
    let free = body.free_vars();
    let mut taken = Vec::new();
    let mut images = Vec::new();
    for &var in &free {
        let image = if var == bound { Linear::default() } else { replacement(var).unwrap_or(var.into()) };
        taken.extend(image.terms().iter().map(|term| term.0));
        images.push(image);
    }
    taken.sort();
    let mut renamed = bound;
    while taken.binary_search(&renamed).is_ok() {
        renamed.0 = renamed.0.wrapping_add(1);
    }
    let image = |var| match free.binary_search(&var) {
        _ if var == bound => Some(renamed.into()),
        found => found.ok().map(|i| images[i].clone()),
    };
    (renamed, body.substitute(&image))
}

/// Pays for `passes` traversals of `formula`, and fails if they would recurse deeper than [`MAX_DEPTH`].
pub(crate) fn pay_for(formula: &Formula, passes: u64, budget: &mut Budget) -> Result<(), OutOfSteps> {
    height(formula, MAX_DEPTH, passes, budget, &mut Memo::new()).map(drop)
}

fn height(
    formula: &Formula,
    room: usize,
    passes: u64,
    budget: &mut Budget,
    memo: &mut Memo<usize>,
) -> Result<usize, OutOfSteps> {
    budget.spend(4 * passes)?;
    let shared = formula.is_shared();
    if shared && let Some(&known) = memo.get(formula) {
        return if known <= room { Ok(known) } else { Err(OutOfSteps) };
    }
    let (parts, own) = match formula {
        Formula::Bool(_) => return Ok(0),
        Formula::Le(term) | Formula::Eq(term) => return budget.spend(passes * term.weight()).map(|()| 0),
        Formula::Divides(modulus, term) => {
            return budget.spend(passes * (3 * term.weight() + modulus.gcd_weight())).map(|()| 0);
        }
        Formula::Not(body) => (std::slice::from_ref(&**body), 1),
        Formula::And(parts) | Formula::Or(parts) => (&**parts, 1),
        Formula::Exists(_, body) | Formula::Forall(_, body) => (std::slice::from_ref(&**body), 10),
    };
    if room < own {
        return Err(OutOfSteps);
    }
    // Traversals share no results across a quantifier, so neither does their price.
    let mut inner = Memo::new();
    let scope = if own == 1 { &mut *memo } else { &mut inner };
    let mut tallest = 0;
    for part in parts {
        tallest = tallest.max(height(part, room - own, passes, budget, scope)?);
    }
    if shared {
        memo.insert(formula, own + tallest);
    }
    Ok(own + tallest)
}
