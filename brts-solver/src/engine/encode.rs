//! From formulas to literals. Encoding happens at level 0, and adds no constraint until a literal is true.

use super::Engine;
use super::cdcl::Lit;
use crate::evaluate::ModelEvaluator;
use crate::memo::Memo;
use crate::{Formula, Int, Linear, MAX_DEPTH, Model, OutOfSteps, Var, skolem};
use std::cell::Cell;

/// The meaning of the variables, and of the formulas met so far.
pub(super) struct Scope {
    /// Skolem constants, sorted, with their columns. They hide the callers' variables of the same number.
    witnesses: Vec<(Var, usize)>,
    /// The literals that imply a formula's negation and the formula.
    literals: Memo<[Cell<Option<Lit>>; 2]>,
}

impl Scope {
    pub(super) fn new() -> Scope {
        Scope { witnesses: Vec::new(), literals: Memo::new() }
    }
}

/// A quantified formula, and the quantifier-free body that was encoded in its place.
pub(super) struct Instantiation {
    quantified: Formula,
    /// The value that `quantified` has whenever `body` holds.
    value: bool,
    body: Formula,
    witnesses: Vec<(Var, usize)>,
}

impl Instantiation {
    /// Tells `evaluator` the value of the quantified formula, if the body holds of the witnesses' values.
    pub(super) fn settle(&self, model: &Model, values: &[Int], evaluator: &mut ModelEvaluator) {
        let mut extended = Model::default();
        for var in self.body.free_vars() {
            extended.set(
                var,
                find(&self.witnesses, var).map_or_else(|_| model.get(var), |column| values[column].clone()),
            );
        }
        let mut inner = ModelEvaluator::new(&extended, 0);
        if inner.eval(&self.body) == Some(true) {
            evaluator.settle(&self.quantified, self.value);
        }
        evaluator.work += 20 + 4 * inner.work;
    }
}

/// Binary search: the column of `var`, or else where its entry belongs.
fn find(columns: &[(Var, usize)], var: Var) -> Result<usize, usize> {
    let (mut low, mut high) = (0, columns.len());
    while low < high {
        let middle = (low + high) >> 1;
        let (found, column) = columns[middle];
        if found.0 == var.0 {
            return Ok(column);
        }
        if found.0 < var.0 { low = middle + 1 } else { high = middle }
    }
    Err(low)
}

impl Engine {
    /// A literal that implies `formula` if `positive`, and its negation if not, and that can be true whenever
    /// that holds.
    pub(super) fn encode(
        &mut self,
        formula: &Formula,
        positive: bool,
        depth: usize,
    ) -> Result<Lit, OutOfSteps> {
        let remember = match formula {
            _ if depth > MAX_DEPTH => return Err(OutOfSteps),
            Formula::Bool(value) => return Ok(Lit::TRUE.signed(*value == positive)),
            Formula::Not(body) if !formula.is_shared() && depth > 0 => {
                return self.encode(body, !positive, depth + 1);
            }
            Formula::And(_) | Formula::Or(_) => depth == 0 || formula.is_shared(),
            _ => true,
        };
        self.budget.spend(5)?;
        if remember && let Some(lit) = self.recall(formula, positive) {
            return Ok(lit);
        }
        let lit = match formula {
            Formula::Not(body) => self.encode(body, !positive, depth + 1),
            Formula::And(parts) => self.encode_junction(parts, positive, positive, depth + 1),
            Formula::Or(parts) => self.encode_junction(parts, !positive, positive, depth + 1),
            Formula::Exists(..) | Formula::Forall(..) => self.encode_quantified(formula, positive, depth + 1),
            _ => self.encode_atom(formula, positive),
        }?;
        if remember {
            self.remember(formula, positive, lit);
        }
        Ok(lit)
    }

    fn recall(&self, formula: &Formula, positive: bool) -> Option<Lit> {
        match self.scope.literals.get(formula) {
            Some(known) => known[positive as usize].get(),
            None => None,
        }
    }

    fn remember(&mut self, formula: &Formula, positive: bool, lit: Lit) {
        let Some(known) = self.scope.literals.get(formula) else {
            let mut known = [Cell::new(None), Cell::new(None)];
            known[positive as usize] = Cell::new(Some(lit));
            return self.scope.literals.insert(formula, known);
        };
        known[positive as usize].set(Some(lit));
        if let Some(opposite) = known[!positive as usize].get()
            && opposite.var() != lit.var()
            && self.cdcl.is_unassigned(lit)
            && self.cdcl.is_unassigned(opposite)
        {
            self.cdcl.add_implication(lit, opposite.negated());
        }
    }

    fn encode_junction(
        &mut self,
        parts: &[Formula],
        is_all: bool,
        positive: bool,
        depth: usize,
    ) -> Result<Lit, OutOfSteps> {
        let mut lits = Vec::with_capacity(parts.len());
        while lits.len() < parts.len() {
            lits.push(self.encode(&parts[lits.len()], positive, depth)?);
        }
        Ok(self.gate(is_all, &lits))
    }

    fn encode_quantified(
        &mut self,
        formula: &Formula,
        positive: bool,
        depth: usize,
    ) -> Result<Lit, OutOfSteps> {
        let (body, constants) = skolem::skolemise(formula, positive, &mut self.budget)?;
        let witnesses = constants.into_iter().map(|var| (var, self.new_column(Linear::default()))).collect();
        let outer = std::mem::replace(&mut self.scope, Scope { witnesses, literals: Memo::new() });
        let lit = self.encode(&body, true, depth)?;
        let witnesses = std::mem::replace(&mut self.scope, outer).witnesses;
        self.expansions.push(Instantiation { quantified: formula.clone(), value: positive, body, witnesses });
        Ok(lit)
    }

    fn encode_atom(&mut self, atom: &Formula, positive: bool) -> Result<Lit, OutOfSteps> {
        let (Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term)) = atom else {
            unreachable!("`encode` handles the connectives");
        };
        self.budget.spend(15 + 2 * term.weight())?;
        let term = self.over_columns(term);
        // Atoms need not come from the constructors, so they are normalised here.
        let normal = match atom {
            Formula::Le(_) => Formula::at_most_zero(term),
            Formula::Divides(modulus, _) => {
                self.budget.spend(30 + modulus.gcd_weight())?;
                Formula::divides(modulus.clone(), term)
            }
            _ => Formula::zero(term),
        };
        match &normal {
            Formula::Le(term) if term.leads_negative() => {
                let column = self.column_for(-term.with_constant(Int::ZERO))?;
                Ok(self.at_most(column, term.constant() - &Int::ONE, false).signed(!positive))
            }
            Formula::Le(term) => {
                let column = self.column_for(term.with_constant(Int::ZERO))?;
                Ok(self.at_most(column, -term.constant(), false).signed(positive))
            }
            Formula::Eq(term) => {
                let column = self.column_for(term.with_constant(Int::ZERO))?;
                Ok(self.encode_equality(column, -term.constant(), positive))
            }
            Formula::Divides(modulus, term) => self.encode_divisibility(modulus, term, positive),
            constant => Ok(Lit::TRUE.signed(matches!(constant, Formula::Bool(true)) == positive)),
        }
    }

    fn encode_equality(&mut self, column: usize, value: Int, positive: bool) -> Lit {
        let below = self.at_most(column, &value - &Int::ONE, false);
        let above = self.at_most(column, value, false).negated();
        self.gate(positive, &[above.signed(!positive), below.signed(!positive)])
    }

    /// Compares the remainder `dividend - modulus * quotient`, where the dividend is `term` less its
    /// constant. Atoms that differ only in the constant thus bound one column.
    fn encode_divisibility(
        &mut self,
        modulus: &Int,
        term: &Linear,
        positive: bool,
    ) -> Result<Lit, OutOfSteps> {
        let dividend = term.with_constant(Int::ZERO);
        let key = Formula::Divides(modulus.clone(), dividend.clone());
        let remainder = match self.remainders.get(&key) {
            Some(column) => *column,
            None => {
                let quotient = Var(self.new_column(Linear::default()) as u32);
                let column = self.column_for(dividend.add_scaled(&-modulus, &quotient.into()))?;
                self.remainders.insert(&key, column);
                column
            }
        };
        let comparison = self.encode_equality(remainder, (-term.constant()).mod_floor(modulus), positive);
        if positive {
            return Ok(comparison);
        }
        let at_least_zero = self.at_most(remainder, Int::MINUS_ONE, false).negated();
        let below_modulus = self.at_most(remainder, modulus - &Int::ONE, false);
        Ok(self.gate(true, &[at_least_zero, below_modulus, comparison]))
    }

    /// `term` with each variable replaced by its column.
    fn over_columns(&mut self, term: &Linear) -> Linear {
        let (terms, mut i) = (term.terms(), 0);
        let mut renamed = Vec::with_capacity(terms.len());
        let (mut is_sorted, mut previous) = (true, 0);
        while i < terms.len() {
            let var = terms[i].0;
            let column = match (find(&self.scope.witnesses, var), find(&self.variables, var)) {
                (Ok(column), _) | (_, Ok(column)) => column,
                (_, Err(place)) => {
                    let column = self.new_column(Linear::default());
                    self.cdcl.work += 4 + (self.variables.len() - place) as u64 / 256;
                    self.variables.insert(place, (var, column));
                    column
                }
            };
            is_sorted &= previous <= column;
            previous = column;
            renamed.push((Var(column as u32), terms[i].1.clone()));
            i += 1;
        }
        let constant = term.constant().clone();
        if is_sorted { Linear::from_sorted(renamed, constant) } else { Linear::new(renamed, constant) }
    }
}
