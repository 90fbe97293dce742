//! Karr's affine equalities, from the assignments alone. For a Petri net these are the place invariants.
//!
//! The values at a head are those at its entry plus a combination of *directions*. A term that no direction
//! changes keeps its value from the entry.

use brts_solver::{Budget, Formula, Int, Linear, OutOfSteps, Var};

use super::hull::{Hull, dot};
use crate::verify::graph::{Graph, GraphLoop, GraphNodeKind, Inflow};
use crate::verify::proof::Candidate;

/// What may be added to some symbols of a head.
type Increment = Vec<(Var, Linear)>;

/// The equalities of a loop and of those inside it.
pub(super) fn equalities(
    graph: &Graph,
    root: usize,
    budget: &mut Budget,
) -> Result<Vec<Candidate>, OutOfSteps> {
    let mut directions = vec![Vec::new(); graph.nest(root).len()];
    let mut found = Vec::new();
    for index in graph.nest(root).rev() {
        let the_loop = &graph.loops[index];
        let hull = Hull(the_loop.symbols.clone().map(|symbol| Var(symbol).into()).collect());
        let mut space = Space { hull, directions: Vec::new(), budget };
        space.span(graph, index, &|inner| &directions[inner - root])?;
        for term in &space.hull.0 {
            found.push((index, Formula::equal(term, the_loop.term_before(&the_loop.entry.values, term))));
        }
        directions[index - root] = space.directions;
    }
    Ok(found)
}

struct Space<'a> {
    /// The terms that no direction changes.
    hull: Hull,
    /// Independent vectors, each written as a term whose coefficients are its components.
    directions: Vec<Linear>,
    budget: &'a mut Budget,
}

impl Space<'_> {
    /// Adds every direction in which a turn can move. It takes a change apart from its newest symbol backwards.
    fn span<'d>(
        &mut self,
        graph: &Graph,
        index: usize,
        inner: &dyn Fn(usize) -> &'d [Linear],
    ) -> Result<(), OutOfSteps> {
        let the_loop = &graph.loops[index];
        let mut pending: Vec<Increment> =
            the_loop.turns.iter().map(|turn| the_loop.changes(&turn.values)).collect();
        let mut feedback = Vec::new();
        while let Some(mut change) = pending.pop().filter(|_| !self.hull.0.is_empty()) {
            self.budget.spend(20 + 40 * change.len() as u64)?;
            let newest =
                change.iter().filter_map(|(_, amount)| amount.terms().last()).map(|term| term.0).max();
            let Some(newest) = newest else {
                self.add(vector(&change, &|amount| amount.constant().clone()))?;
                continue;
            };
            let definition = graph.definitions[newest.0 as usize];
            match &graph.nodes[definition].kind {
                GraphNodeKind::Join { symbols, arms } if definition > the_loop.head() => {
                    let taking = |arm: &Inflow| {
                        map(&change, &|amount| amount.substitute(&|symbol| arm.value(symbols, symbol)))
                    };
                    let first = taking(&arms[0]);
                    for arm in &arms[1..] {
                        let pairs = taking(arm).into_iter().zip(&first);
                        pending.push(pairs.map(|((symbol, a), (_, b))| (symbol, a - b)).collect());
                    }
                    change = first;
                }
                &GraphNodeKind::Head(other) if other >= index => {
                    if other == index {
                        feedback.push(change.clone());
                    } else {
                        for direction in inner(other) {
                            self.add(vector(&change, &|amount| dot(amount, direction)))?;
                        }
                    }
                    change = at_entry(&graph.loops[other], &change);
                }
                _ => {
                    self.add(vector(&change, &|amount| amount.coefficient(newest)))?;
                    change = map(&change, &|amount| {
                        amount.add_scaled(&-amount.coefficient(newest), &newest.into())
                    });
                }
            }
            pending.push(change);
        }
        self.close(&feedback)
    }

    /// Adds what the changes that depend on the head's own symbols make of each direction.
    fn close(&mut self, feedback: &[Increment]) -> Result<(), OutOfSteps> {
        let mut next = 0;
        while let Some(direction) = self.directions.get(next).cloned() {
            for change in feedback {
                self.add(vector(change, &|amount| dot(amount, &direction)))?;
            }
            next += 1;
        }
        Ok(())
    }

    fn add(&mut self, direction: Linear) -> Result<(), OutOfSteps> {
        self.budget.spend(20)?;
        if !direction.terms().is_empty() {
            self.budget.spend(4 * self.hull.0.len() as u64)?;
            if self.hull.restrict(&|term| dot(term, &direction)).is_some() {
                self.directions.push(direction);
            }
        }
        Ok(())
    }
}

fn at_entry(the_loop: &GraphLoop, change: &Increment) -> Increment {
    map(change, &|amount| the_loop.term_before(&the_loop.entry.values, amount))
}

fn map(change: &Increment, image: &dyn Fn(&Linear) -> Linear) -> Increment {
    change.iter().map(|(symbol, amount)| (*symbol, image(amount))).collect()
}

fn vector(change: &Increment, component: &dyn Fn(&Linear) -> Int) -> Linear {
    Linear::new(change.iter().map(|(symbol, amount)| (*symbol, component(amount))).collect(), 0.into())
}
