//! From a rational solution to an integer one: branch and bound, taking turns with the Omega test.
//!
//! Branching is quick when it works but may go on for ever; the Omega test is complete but may blow up. Each
//! gets twice as much room whenever both have failed, so together they are complete.

use super::Engine;
use super::cdcl::{Conflict, Lit};
use crate::omega::{self, Feasibility};
use crate::{Budget, Int, Linear, OutOfSteps, Var};

pub(super) enum Integrality {
    /// Integer values, by column, for the columns that have no definition.
    Solved(Vec<Int>),
    Impossible(Conflict),
    /// An unassigned atom that cuts off the rational solution, whichever value it takes.
    Branch(Lit),
}

/// The room that the two methods have in the current query.
pub(super) struct Allowance {
    branches_left: u64,
    scale: u64,
}

impl Allowance {
    const BRANCHES: u64 = 4;
    const OMEGA_STEPS: u64 = 20_000;

    pub(super) fn new() -> Allowance {
        Allowance { branches_left: Allowance::BRANCHES, scale: 1 }
    }
}

impl Engine {
    pub(super) fn check_integers(&mut self, effort: &mut Allowance) -> Result<Integrality, OutOfSteps> {
        self.simplex.move_towards_zero(true, &mut self.budget)?;
        let (mut values, fractional) = self.rounded_values()?;
        if fractional.is_empty() {
            return Ok(Integrality::Solved(values));
        }
        if effort.branches_left == 0 {
            let (columns, lits) = self.connected_bounds(&fractional)?;
            let constraints: Vec<Linear> = lits.iter().map(|lit| self.constraint(*lit)).collect();
            let share = Allowance::OMEGA_STEPS.saturating_mul(effort.scale).min(self.budget.remaining());
            let mut budget = Budget::new(share);
            let verdict = omega::solve(constraints, &mut budget);
            self.budget.spend(share - budget.remaining())?;
            match verdict {
                Ok(Feasibility::Sat(model)) => {
                    for column in columns {
                        values[column] = model.get(Var(column as u32));
                    }
                    return Ok(Integrality::Solved(values));
                }
                Ok(Feasibility::Unsat(origins)) => {
                    let needed = (0..lits.len()).filter(|i| origins.contains(*i));
                    return Ok(Integrality::Impossible(needed.map(|i| lits[i]).collect()));
                }
                Err(OutOfSteps) => {
                    effort.scale = effort.scale.saturating_mul(2);
                    effort.branches_left = (4 * Allowance::BRANCHES).saturating_mul(effort.scale);
                }
            }
        }
        effort.branches_left -= 1;
        // Rotating through the candidates keeps one unbounded column from taking every branch.
        let column = fractional[effort.branches_left as usize % fractional.len()];
        let down = self.at_most(column, values[column].clone(), true);
        Ok(Integrality::Branch(down.signed(!values[column].is_negative())))
    }

    /// The values of the columns with no definition, rounded down, and the columns that needed rounding.
    fn rounded_values(&mut self) -> Result<(Vec<Int>, Vec<usize>), OutOfSteps> {
        let (terms, tableau) = (self.terms.as_slice(), &self.simplex.tableau);
        let columns = tableau.columns.as_slice();
        let (mut values, mut fractional) = (Vec::with_capacity(terms.len()), Vec::new());
        let (mut column, mut cost) = (0, terms.len() as u64);
        while column < terms.len() {
            let (value, denominator) = (&columns[column].value, tableau.denominator(column));
            if denominator.is_one() || terms[column].definition.as_constant().is_none() {
                values.push(value.clone());
            } else {
                cost += 3 * value.weight();
                values.push(value.div_floor(denominator));
                if !value.is_multiple_of(denominator) {
                    fractional.push(column);
                }
            }
            column += 1;
        }
        self.budget.spend(cost)?;
        Ok((values, fractional))
    }

    /// The strongest true literals on `column` that come from formulas. Leaving out the branches makes a
    /// conflict hold on all of them.
    fn formula_bounds(&self, column: usize) -> Vec<Lit> {
        let mut atoms = self.terms[column].atoms.iter().copied().filter(|lit| !self.atom(*lit).is_branch);
        let upper = atoms.clone().find(|lit| self.cdcl.is_true(*lit));
        let lower = atoms.rfind(|lit| self.cdcl.is_false(*lit)).map(Lit::negated);
        upper.into_iter().chain(lower).collect()
    }

    /// The unknowns that true bounds tie to `seeds`, directly or not, and those bounds.
    fn connected_bounds(&mut self, seeds: &[usize]) -> Result<(Vec<usize>, Vec<Lit>), OutOfSteps> {
        self.budget.spend(10 * self.terms.len() as u64 + self.nodes.len() as u64)?;
        let mut bounds: Vec<Vec<Lit>> =
            (0..self.terms.len()).map(|column| self.formula_bounds(column)).collect();
        let mut users = vec![Vec::new(); self.terms.len()];
        for (column, term) in self.terms.iter().enumerate().filter(|(column, _)| !bounds[*column].is_empty())
        {
            self.budget.spend(2 * term.definition.terms().len() as u64)?;
            for (unknown, _) in term.definition.terms() {
                users[unknown.0 as usize].push(column);
            }
        }
        let (mut unknowns, mut lits) = (Vec::new(), Vec::new());
        let (mut pending, mut reached) = (seeds.to_vec(), vec![false; self.terms.len()]);
        while let Some(column) = pending.pop() {
            if std::mem::replace(&mut reached[column], true) {
                continue;
            }
            lits.append(&mut bounds[column]);
            pending.append(&mut users[column]);
            match self.terms[column].definition.terms() {
                [] => unknowns.push(column),
                terms => pending.extend(terms.iter().map(|term| term.0.0 as usize)),
            }
        }
        Ok((unknowns, lits))
    }

    /// The term over unknowns that is at most 0 when `lit` holds.
    fn constraint(&self, lit: Lit) -> Linear {
        let atom = self.atom(lit);
        let definition = &self.terms[atom.column].definition;
        let sum =
            if definition.terms().is_empty() { Var(atom.column as u32).into() } else { definition.clone() };
        if lit.is_positive() {
            sum.with_constant(-&atom.limit)
        } else {
            (-sum).with_constant(&atom.limit + &Int::ONE)
        }
    }
}
