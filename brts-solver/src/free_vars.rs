//! The free variables of a formula. A shared part is visited once, and only quantifiers take stack.

use crate::memo::Memo;
use crate::{Formula, Var};

impl Formula {
    /// Calls `visit` at least once for each free variable.
    pub fn for_each_free_var(&self, visit: &mut impl FnMut(Var)) {
        FreeVars::new().visit(self, visit);
    }

    /// The free variables, in increasing order.
    pub fn free_vars(&self) -> Vec<Var> {
        FreeVars::new().of(self)
    }

    /// Whether `var` occurs free.
    pub fn mentions(&self, var: Var) -> bool {
        let mut found = false;
        self.for_each_free_var(&mut |other| found |= other.0 == var.0);
        found
    }
}

/// Finds free variables, and remembers those of each quantified formula on the way.
pub(crate) struct FreeVars {
    quantified: Memo<Vec<Var>>,
}

impl FreeVars {
    pub(crate) fn new() -> FreeVars {
        FreeVars { quantified: Memo::new() }
    }

    /// The free variables of `formula`, in increasing order.
    pub(crate) fn of(&mut self, formula: &Formula) -> Vec<Var> {
        let mut vars = Vec::new();
        self.visit(formula, &mut |var| vars.push(var));
        vars.sort();
        vars.dedup();
        vars
    }

    fn visit(&mut self, formula: &Formula, visit: &mut dyn FnMut(Var)) {
        let (mut next, mut pending, mut seen) =
            (Some(std::slice::from_ref(formula)), Vec::new(), Memo::new());
        while let Some(formulas) = next {
            for formula in formulas {
                match formula {
                    Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term) => {
                        for (var, _) in term.terms() {
                            visit(*var);
                        }
                    }
                    Formula::Exists(bound, body) | Formula::Forall(bound, body) => {
                        self.under(formula, *bound, body).into_iter().for_each(&mut *visit);
                    }
                    _ if !formula.is_shared() => pending.push(formula.parts()),
                    _ if seen.get(formula).is_some() => {}
                    _ => {
                        seen.insert(formula, ());
                        pending.push(formula.parts());
                    }
                }
            }
            next = pending.pop();
        }
    }

    fn under(&mut self, quantified: &Formula, bound: Var, body: &Formula) -> Vec<Var> {
        if let Some(known) = self.quantified.get(quantified) {
            return known.clone();
        }
        let mut vars = self.of(body);
        vars.retain(|var| *var != bound);
        self.quantified.insert(quantified, vars.clone());
        vars
    }
}
