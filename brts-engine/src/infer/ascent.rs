//! Symbolic abstraction (Reps, Sagiv and Yorsh): an invariant grows from nothing, by the states that escape it.
//!
//! The states at a head are split into cells. Each cell is described by affine equalities, congruences and
//! bounds on templates. A bound that keeps rising is widened to its next likely value, and then dropped.

use brts_solver::{Budget, Formula, Int, Linear, Model, OutOfSteps};

use super::hull::Hull;
use super::path::model;
use super::templates::{Split, Templates};
use crate::verify::graph::{Goal, GraphLoop, Inflow};
use crate::verify::oracle::Oracle;
use crate::verify::proof::{Candidate, Proof};

/// The most cells of one head. With more, they are all merged.
const CELLS: usize = 32;
/// How often a bound may rise past its likely values.
const RAISES: usize = 1;

/// Invariants for the loops before the last goal, as far as the budget goes.
pub(super) fn ascend(proof: &Proof, goals: &[&Goal], split: Split, budget: &mut Budget) -> Vec<Candidate> {
    let graph = proof.graph;
    let last = goals.iter().map(|goal| goal.node).max();
    let mut ascent = Ascent { oracle: Oracle::new(graph), invariants: proof.invariants().to_vec(), proof };
    let (mut found, mut root) = (Vec::new(), 0);
    while graph.loops.get(root).is_some_and(|the_loop| Some(the_loop.head()) <= last) {
        let domain = |index: usize| Domain {
            templates: Templates::new(graph, &graph.loops[index], goals, split),
            cells: Vec::new(),
        };
        let mut domains: Vec<Domain> = graph.nest(root).map(domain).collect();
        if ascent.stabilise(root, &mut domains, budget).is_err() {
            break;
        }
        for (index, domain) in graph.nest(root).zip(domains) {
            found.extend(domain.formula().conjuncts().iter().map(|part| (index, part.clone())));
        }
        root = graph.loops[root].after;
    }
    found
}

struct Ascent<'p, 'g> {
    proof: &'p Proof<'g>,
    oracle: Oracle<'g>,
    /// Those of the proof, and the present guess for each loop.
    invariants: Vec<Vec<Formula>>,
}

impl Ascent<'_, '_> {
    /// Grows the domains of a loop and of those inside it until no arm leads out of them.
    fn stabilise(
        &mut self,
        root: usize,
        domains: &mut [Domain],
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let graph = self.proof.graph;
        let mut arms = Vec::new();
        for index in graph.nest(root) {
            self.guess(index, Formula::FALSE);
            arms.extend(graph.loops[index].arms().map(|arm| (index, arm)));
        }
        let mut guesses = vec![Formula::FALSE; domains.len()];
        let (mut next, mut unchanged) = (0, 0);
        while unchanged < arms.len() {
            let (index, arm) = arms[next];
            let (the_loop, domain, guess) =
                (&graph.loops[index], &mut domains[index - root], &mut guesses[index - root]);
            budget.spend(200 + 80 * domain.size() as u64)?;
            let escapes = !the_loop.before(&arm.values, guess);
            if let Some(model) = model(self.oracle.find(&self.invariants, arm.node, &escapes, budget))? {
                domain.include(&arrival(the_loop, arm, model));
                *guess = domain.formula();
                self.guess(index, guess.clone());
                unchanged = 0;
            } else {
                (next, unchanged) = ((next + 1) % arms.len(), unchanged + 1);
            }
        }
        Ok(())
    }

    fn guess(&mut self, index: usize, formula: Formula) {
        self.invariants[index].truncate(self.proof.invariants()[index].len());
        self.invariants[index].push(formula);
        self.oracle.forget(self.proof.graph.loops[index].head());
    }
}

/// The state at the head, once the model has taken the arm.
fn arrival(the_loop: &GraphLoop, arm: &Inflow, mut model: Model) -> Model {
    let values: Vec<Int> = arm.values.iter().map(|value| value.eval(&model)).collect();
    values.into_iter().enumerate().for_each(|(i, value)| model.set(the_loop.symbol(i), value));
    model
}

struct Domain {
    templates: Templates,
    cells: Vec<StateCell>,
}

impl Domain {
    fn include(&mut self, state: &Model) {
        if self.cells.len() > CELLS {
            self.templates.flags.truncate(if self.templates.conditions.is_empty() { 0 } else { usize::MAX });
            self.templates.conditions.pop();
            self.cells.clear();
        }
        let Templates { flags, conditions, .. } = &self.templates;
        let values = flags.iter().map(|flag| Formula::equal(*flag, state.get(*flag)));
        let outcomes =
            conditions.iter().map(|test| if test.eval(state) == Some(true) { test.clone() } else { !test });
        let key = Formula::and(values.chain(outcomes));
        match self.cells.iter_mut().find(|cell| cell.key == key) {
            Some(cell) => cell.include(&self.templates, state),
            None => self.cells.push(StateCell::new(key, &self.templates, state)),
        }
    }

    fn formula(&self) -> Formula {
        Formula::or(self.cells.iter().map(|cell| cell.formula.clone()))
    }

    fn size(&self) -> usize {
        self.cells.iter().map(|cell| cell.formula.conjuncts().len()).sum()
    }
}

/// An upper bound on the template with this index.
struct TemplateBound {
    template: usize,
    limit: Int,
    raises: usize,
}

struct StateCell {
    /// What tells its states from those of other cells.
    key: Formula,
    hull: Hull,
    /// Terms that are multiples of a number above 1, or of 0 as long as they have not varied.
    congruences: Vec<(Int, Linear)>,
    bounds: Vec<TemplateBound>,
    formula: Formula,
}

impl StateCell {
    /// The cell of one state.
    fn new(key: Formula, templates: &Templates, state: &Model) -> StateCell {
        let offsets: Vec<Linear> = templates
            .symbols
            .iter()
            .map(|symbol| Linear::from(*symbol).with_constant(-state.get(*symbol)))
            .collect();
        let terms = templates.terms.iter().enumerate();
        let mut cell = StateCell {
            key,
            congruences: offsets.iter().map(|offset| (Int::ZERO, offset.clone())).collect(),
            hull: Hull(offsets),
            bounds: terms
                .map(|(template, (term, _))| TemplateBound { template, limit: term.eval(state), raises: 0 })
                .collect(),
            formula: Formula::TRUE,
        };
        cell.describe(templates);
        cell
    }

    fn include(&mut self, templates: &Templates, state: &Model) {
        if let Some((term, _)) = self.hull.restrict(&|term| term.eval(state)) {
            self.congruences.push((Int::ZERO, term));
        }
        self.congruences.retain_mut(|(modulus, term)| {
            *modulus = modulus.gcd(&term.eval(state));
            !modulus.is_one()
        });
        self.bounds.retain_mut(|bound| {
            let (term, likely) = &templates.terms[bound.template];
            let value = term.eval(state);
            if value > bound.limit {
                let widened = likely.iter().find(|likely| **likely >= value);
                bound.raises += widened.is_none() as usize;
                bound.limit = widened.cloned().unwrap_or(value);
            }
            bound.raises <= RAISES
        });
        self.describe(templates);
    }

    fn describe(&mut self, templates: &Templates) {
        let equations = self.hull.0.iter().cloned().map(Formula::zero);
        let congruences = self.congruences.iter().filter(|(modulus, _)| !modulus.is_zero());
        let congruences = congruences.map(|(modulus, term)| Formula::divides(modulus.clone(), term.clone()));
        let bounds =
            self.bounds.iter().map(|bound| templates.terms[bound.template].0.with_constant(-&bound.limit));
        let parts = equations.chain(congruences).chain(bounds.map(Formula::at_most_zero));
        self.formula = Formula::and([self.key.clone()].into_iter().chain(parts));
    }
}
