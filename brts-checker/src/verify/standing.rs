//! Standing claims: a formula that is asserted just before every arrival at a loop's head holds there.
//!
//! A protocol's invariant is one. An edge then has to prove only the conjuncts whose variables it changes, so
//! a wide invariant and many edges do not multiply.

use super::code::{Code, Op, Pc};
use super::map::{Map, insert};
use super::slice::{Slice, ends};
use brts_solver::{Formula, Linear, Var};
use std::rc::Rc;

/// Whether two formulas are copies of one conjunction.
pub(super) fn are_copies(a: &Formula, b: &Formula) -> bool {
    matches!((a, b), (Formula::And(a), Formula::And(b)) if Rc::ptr_eq(a, b))
}

/// The standing claim of each head, if it has one.
pub(super) fn claims<'a>(code: &Code<'a>, slice: &Slice) -> Map<Pc, Option<&'a Formula>> {
    let mut found = Map::default();
    let mut arrive = |from: Option<Pc>, target: Pc| {
        let head = slice.next[target];
        if ends(head) || !matches!(code.ops[head], Op::Head { .. }) {
            return;
        }
        let is_live = |pc: Pc| code.tested(pc).iter().all(|var| slice.live[head].contains(*var));
        let claim = from.and_then(|pc| match code.ops[pc] {
            Op::Assert(_, formula) if found.get(&head).is_some() || is_live(pc) => Some(formula),
            _ => None,
        });
        let known = found.entry(head, claim);
        known.take_if(|known| !claim.is_some_and(|claim| are_copies(known, claim)));
    };
    arrive(None, 0);
    for pc in (0..code.ops.len()).filter(|&pc| slice.reached[pc]) {
        code.for_each_successor(pc, &mut |target| arrive(Some(pc), target));
    }
    found
}

/// A standing claim, while the body of its loop is being executed.
pub(super) struct Standing<'a> {
    pub formula: &'a Formula,
    /// For each of its variables, the value at the head and the conjuncts that mention it.
    variables: Map<Var, (Linear, Vec<usize>)>,
}

impl<'a> Standing<'a> {
    /// The claim at a head where the variables have these values.
    pub fn new(formula: &'a Formula, values: &[Linear]) -> Self {
        let mut variables = Map::default();
        for (i, conjunct) in formula.conjuncts().iter().enumerate() {
            conjunct.for_each_free_var(&mut |var| {
                variables.entry(var, (values[var.0 as usize].clone(), Vec::new())).1.push(i);
            });
        }
        Standing { formula, variables }
    }

    /// The conjuncts that may no longer hold, now that the variables have these values.
    pub fn affected(&self, values: &[Linear]) -> Formula {
        let mut affected = Vec::<usize>::new();
        for (var, (at_head, conjuncts)) in self.variables.entries() {
            if values[var.0 as usize] != *at_head {
                for &i in conjuncts {
                    insert(&mut affected, i);
                }
            }
        }
        Formula::And(affected.into_iter().map(|i| self.formula.conjuncts()[i].clone()).collect())
    }
}
