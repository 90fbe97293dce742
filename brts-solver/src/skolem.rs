//! Skolemisation: an existential quantifier that no universal one encloses becomes a fresh variable.

use crate::elimination::quantifier_free;
use crate::memo::Memo;
use crate::size::pay_for;
use crate::{Budget, Formula, Linear, OutOfSteps, Var};

/// A quantifier-free formula and its fresh variables, sorted. Some values of those satisfy it exactly when
/// `formula` has the truth value `positive`. They are fresh for `formula` alone.
pub(crate) fn skolemise(
    formula: &Formula,
    positive: bool,
    budget: &mut Budget,
) -> Result<(Formula, Vec<Var>), OutOfSteps> {
    pay_for(formula, 6, budget)?;
    let mut skolemiser = Skolemiser {
        taken: formula.free_vars(),
        fresh: Vec::new(),
        renaming: Vec::new(),
        memos: new_memos(),
        budget,
    };
    let body = skolemiser.visit(formula, positive)?;
    Ok((body, skolemiser.fresh))
}

struct Skolemiser<'a> {
    /// The free variables, sorted.
    taken: Vec<Var>,
    fresh: Vec<Var>,
    /// The enclosing bound variables, outermost first, with the fresh ones that replace them.
    renaming: Vec<(Var, Var)>,
    /// By polarity, the results under the current renaming.
    memos: Box<[Memo<Formula>; 2]>,
    budget: &'a mut Budget,
}

fn new_memos() -> Box<[Memo<Formula>; 2]> {
    Box::new([Memo::new(), Memo::new()])
}

impl Skolemiser<'_> {
    fn visit(&mut self, formula: &Formula, positive: bool) -> Result<Formula, OutOfSteps> {
        let shared = formula.is_shared();
        if shared && let Some(known) = self.memos[positive as usize].get(formula) {
            return Ok(known.clone());
        }
        let result = match (formula, positive) {
            (Formula::Not(body), _) => self.visit(body, !positive),
            (Formula::And(parts), _) => self.junction(positive, parts, positive),
            (Formula::Or(parts), _) => self.junction(!positive, parts, positive),
            (Formula::Exists(var, body), true) | (Formula::Forall(var, body), false) => {
                self.witness(*var, body, positive)
            }
            _ => self.leaf(formula, positive),
        };
        if shared && let Ok(result) = &result {
            self.memos[positive as usize].insert(formula, result.clone());
        }
        result
    }

    fn junction(&mut self, is_and: bool, parts: &[Formula], positive: bool) -> Result<Formula, OutOfSteps> {
        let mut results = Vec::with_capacity(parts.len());
        for part in parts {
            results.push(self.visit(part, positive)?);
        }
        Ok(Formula::junction(is_and, &mut results.into_iter()))
    }

    fn witness(&mut self, bound: Var, body: &Formula, positive: bool) -> Result<Formula, OutOfSteps> {
        let mut fresh = Var(self.fresh.last().map_or(0, |last| last.0 + 1));
        while self.taken.binary_search(&fresh).is_ok() {
            fresh.0 += 1;
        }
        self.fresh.push(fresh);
        self.renaming.push((bound, fresh));
        let outer = std::mem::replace(&mut self.memos, new_memos());
        let result = self.visit(body, positive);
        self.memos = outer;
        self.renaming.pop();
        result
    }

    /// An atom, or a quantifier that has to be eliminated.
    fn leaf(&mut self, formula: &Formula, positive: bool) -> Result<Formula, OutOfSteps> {
        pay_for(formula, 1, self.budget)?;
        let leaf = quantifier_free(formula, self.budget, &mut Memo::new())?;
        pay_for(&leaf, 2 + self.renaming.len() as u64 / 8, self.budget)?;
        let rename = |var| self.renaming.iter().rfind(|pair| pair.0 == var).map(|pair| Linear::from(pair.1));
        Ok(leaf.substitute(&rename).signed(positive))
    }
}
