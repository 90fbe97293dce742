//! Capture-avoiding substitution. A shared part is visited once, and only quantifiers take stack.

use crate::free_vars::FreeVars;
use crate::memo::Memo;
use crate::{Formula, Linear, Var};
use std::rc::Rc;

impl Formula {
    /// Replaces, all at once, each free variable for which `replacement` has a term, and simplifies. A bound
    /// variable is renamed where it would capture.
    pub fn substitute(&self, replacement: &impl Fn(Var) -> Option<Linear>) -> Formula {
        Substitution::new().apply(self, replacement)
    }
}

type Replacement<'a> = &'a dyn Fn(Var) -> Option<Linear>;

struct Substitution {
    free_vars: FreeVars,
    /// For a quantified formula: the images of its free variables, and what it became under them.
    quantified: Memo<(Vec<Linear>, Formula)>,
}

/// A connective that waits for its parts.
struct Unfinished<'a> {
    connective: &'a Formula,
    parts: &'a [Formula],
    results: Vec<Formula>,
}

impl Unfinished<'_> {
    fn close(mut self) -> Formula {
        match self.connective {
            Formula::Not(_) => !self.results.swap_remove(0),
            junction => Formula::junction(matches!(junction, Formula::And(_)), &mut self.results.into_iter()),
        }
    }
}

impl Substitution {
    fn new() -> Substitution {
        Substitution { free_vars: FreeVars::new(), quantified: Memo::new() }
    }

    fn apply(&mut self, formula: &Formula, replacement: Replacement) -> Formula {
        let (mut enclosing, mut memo) = (Vec::new(), Memo::new());
        let mut current =
            Unfinished { connective: formula, parts: std::slice::from_ref(formula), results: Vec::new() };
        loop {
            while current.results.len() < current.parts.len() {
                let part = &current.parts[current.results.len()];
                if !matches!(part, Formula::Not(_) | Formula::And(_) | Formula::Or(_)) {
                    current.results.push(self.leaf(part, replacement));
                } else if part.is_shared()
                    && let Some(known) = memo.get(part)
                {
                    current.results.push(Formula::clone(known));
                } else {
                    enclosing.push(current);
                    current = Unfinished { connective: part, parts: part.parts(), results: Vec::new() };
                }
            }
            let Some(outer) = enclosing.pop() else { return current.results.swap_remove(0) };
            let (connective, result) = (current.connective, current.close());
            if !enclosing.is_empty() && connective.is_shared() {
                memo.insert(connective, result.clone());
            }
            current = outer;
            current.results.push(result);
        }
    }

    fn leaf(&mut self, formula: &Formula, replacement: Replacement) -> Formula {
        match formula {
            Formula::Le(term) => Formula::at_most_zero(term.substitute_dyn(replacement)),
            Formula::Eq(term) => Formula::zero(term.substitute_dyn(replacement)),
            Formula::Divides(modulus, term) => {
                Formula::divides(modulus.clone(), term.substitute_dyn(replacement))
            }
            Formula::Exists(bound, body) | Formula::Forall(bound, body) => {
                self.under(formula, *bound, body, replacement)
            }
            _ => formula.clone(),
        }
    }

    fn under(
        &mut self,
        quantified: &Formula,
        bound: Var,
        body: &Formula,
        replacement: Replacement,
    ) -> Formula {
        let free = self.free_vars.of(quantified);
        let images: Vec<Linear> = free.iter().map(|&var| replacement(var).unwrap_or(var.into())).collect();
        if let Some((_, known)) = self.quantified.find(quantified, &|entry| entry.0 == images) {
            return known.clone();
        }
        let mut renamed = bound;
        while images.iter().any(|image| image.mentions(renamed)) {
            renamed.0 = renamed.0.wrapping_add(1);
        }
        // The one variable of the body that is not free in `quantified` is the bound one.
        let image = |var| Some(free.binary_search(&var).map_or(renamed.into(), |i| images[i].clone()));
        let body = self.apply(body, &image);
        let result = match quantified {
            _ if !self.free_vars.of(&body).contains(&renamed) => body,
            Formula::Exists(..) => Formula::Exists(renamed, Rc::new(body)),
            _ => Formula::Forall(renamed, Rc::new(body)),
        };
        self.quantified.insert(quantified, (images, result.clone()));
        result
    }
}
