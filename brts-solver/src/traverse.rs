//! Free variables, substitution and evaluation. Each visits a shared part of a formula once.

use crate::memo::Memo;
use crate::{Formula, Linear, Model, Var};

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

    /// The truth value under `model`, or `None` if it depends on a quantifier that was not decided.
    pub fn eval(&self, model: &Model) -> Option<bool> {
        Evaluator::new(model).eval(self)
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

/// Evaluates formulas under one model, in Kleene's three-valued logic.
pub(crate) struct Evaluator<'a> {
    model: &'a Model,
    memo: Memo<Option<bool>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Evaluator { model, memo: Memo::new() }
    }

    pub(crate) fn eval(&mut self, formula: &Formula) -> Option<bool> {
        match formula {
            Formula::Bool(value) => return Some(*value),
            Formula::Le(term) => return Some(!term.eval(self.model).is_positive()),
            Formula::Eq(term) => return Some(term.eval(self.model).is_zero()),
            Formula::Divides(modulus, term) => return Some(term.eval(self.model).is_multiple_of(modulus)),
            _ => {}
        }
        let shared = formula.is_shared();
        if shared && let Some(known) = self.memo.get(formula) {
            return *known;
        }
        let value = match formula {
            Formula::Not(body) => self.eval(body).map(|value| !value),
            Formula::And(parts) => self.junction(parts, true),
            Formula::Or(parts) => self.junction(parts, false),
            _ => None,
        };
        if shared {
            self.memo.insert(formula, value);
        }
        value
    }

    fn junction(&mut self, parts: &[Formula], neutral: bool) -> Option<bool> {
        let (mut result, mut i) = (Some(neutral), 0);
        while i < parts.len() {
            match self.eval(&parts[i]) {
                Some(value) if value != neutral => return Some(value),
                Some(_) => {}
                None => result = None,
            }
            i += 1;
        }
        result
    }
}
