//! Acceleration: one path that stands for any number of rounds of a cycle.
//!
//! If every symbol moves by a constant step from one round to the next, a conjunction of linear constraints
//! holds in all rounds exactly if it holds in the first and in the last.

use brts_solver::{Answer, Budget, Formula, Linear, Model, OutOfSteps, Solver, Var};

use super::path::{Destination, StraightPath, horizon};
use crate::refute::Stretch;
use crate::sorted::{Map, insert};
use crate::verify::graph::Graph;

/// Hands out symbols that the graph does not use.
pub(super) struct Symbols(pub u32);

impl Symbols {
    fn fresh(&mut self) -> Var {
        self.0 += 1;
        Var(self.0 - 1)
    }
}

/// One or more rounds of the cycle, if it can be repeated with constant steps from some state of `start`.
///
/// The cycle leads from the head of the loop with this index back to it, and never leaves the loop.
pub(super) fn accelerate(
    graph: &Graph,
    index: usize,
    cycle: &[&StraightPath],
    start: &[Formula],
    symbols: &mut Symbols,
    budget: &mut Budget,
) -> Result<Option<StraightPath>, OutOfSteps> {
    let the_loop = &graph.loops[index];
    budget.spend(cycle.iter().map(|path| 400 * (path.guard.len() + path.values.len()) as u64).sum())?;
    let round = compose(graph, index, cycle, symbols);
    let Some(steps) = steps(graph, index, &round, start, symbols, budget)? else { return Ok(None) };
    let moved = |symbol: Var, rounds: &Linear| {
        steps.contains(symbol).then(|| Linear::from(symbol).add_scaled(&steps.get(symbol), rounds))
    };
    let (count, counter) = (symbols.fresh(), symbols.fresh());
    let heads = || the_loop.symbols.clone().map(Var);
    let mut first = round.guard;
    for (symbol, value) in heads().zip(&round.values) {
        first.push(Formula::equal(value, moved(symbol, &1.into()).unwrap_or(symbol.into())));
    }
    let last_round = Linear::from(count) - Linear::from(1);
    let last: Vec<_> =
        first.iter().map(|part| part.substitute(&|symbol| moved(symbol, &last_round))).collect();
    let guard = Formula::and(first.into_iter().chain(last).chain([Formula::ge(count, 1)]));
    let body = round.script.iter().map(|step| step.substitute(&|symbol| moved(symbol, &counter.into())));
    Ok(Some(StraightPath {
        guard: guard.conjuncts().to_vec(),
        values: heads().map(|symbol| moved(symbol, &count.into()).unwrap_or(symbol.into())).collect(),
        script: vec![Stretch::Repeat { counter, times: count.into(), body: body.collect() }],
        ..round
    }))
}

/// The paths one after the other, with new symbols for the locals of each.
fn compose(graph: &Graph, index: usize, cycle: &[&StraightPath], symbols: &mut Symbols) -> StraightPath {
    let mut meaning = Map::<Var, Linear>::default();
    let (mut guard, mut script, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for path in cycle {
        for local in locals(path, horizon(graph, path.source)) {
            *meaning.entry(local, Linear::default()) = symbols.fresh().into();
        }
        let rename = |symbol| meaning.get(&symbol).cloned();
        guard.extend(path.guard.iter().map(|literal| literal.substitute(&rename)));
        script.extend(path.script.iter().map(|step| step.substitute(&rename)));
        values = path.values.iter().map(|value| value.substitute(&rename)).collect();
        if let Destination::Head(target) = path.target {
            for (i, value) in values.iter().enumerate() {
                *meaning.entry(graph.loops[target].symbol(i), Linear::default()) = Linear::clone(value);
            }
        }
    }
    StraightPath { source: Some(index), target: Destination::Head(index), guard, values, script }
}

fn locals(path: &StraightPath, horizon: u32) -> Vec<Var> {
    let mut found = Vec::new();
    let mut visit = |symbol: Var| {
        if symbol.0 >= horizon {
            insert(&mut found, symbol);
        }
    };
    path.guard.iter().for_each(|literal| literal.for_each_free_var(&mut visit));
    path.values.iter().flat_map(Linear::terms).for_each(|term| visit(term.0));
    path.script.iter().for_each(|step| step.for_each_symbol(&mut visit));
    found
}

/// The steps that are not 0, from two successive rounds that the solver finds. Locals move only if they must.
fn steps(
    graph: &Graph,
    index: usize,
    round: &StraightPath,
    start: &[Formula],
    symbols: &mut Symbols,
    budget: &mut Budget,
) -> Result<Option<Model>, OutOfSteps> {
    let the_loop = &graph.loops[index];
    let locals = locals(round, the_loop.symbols.end);
    let mut unknowns = Map::default();
    for symbol in the_loop.symbols.clone().map(Var).chain(locals.iter().copied()) {
        unknowns.entry(symbol, symbols.fresh());
    }
    let next = |symbol: Var| unknowns.get(&symbol).map(|step| Linear::from(symbol) + Linear::from(*step));
    let change = |term: &Linear| term.substitute(&next) - term;
    let mut solver = Solver::new();
    start.iter().for_each(|literal| solver.assert(literal));
    for literal in &round.guard {
        solver.assert(literal);
        solver.assert(&match if let Formula::Not(atom) = literal { &**atom } else { literal } {
            Formula::Divides(modulus, term) => Formula::divides(modulus.clone(), change(term)),
            _ => literal.substitute(&next),
        });
    }
    for (i, value) in round.values.iter().enumerate() {
        let symbol = Linear::from(the_loop.symbol(i));
        solver.assert(&Formula::equal(value - &symbol, change(&symbol)));
        solver.assert(&Formula::equal(change(value), change(&symbol)));
    }
    for step in &round.script {
        step.for_each_count(&mut |times| solver.assert(&Formula::zero(change(times))));
    }
    let mut still: Vec<Formula> =
        locals.iter().map(|local| Formula::zero(change(&Linear::from(*local)))).collect();
    loop {
        match solver.check(&still, budget) {
            Answer::Sat(model) => {
                let mut steps = Model::default();
                for &(symbol, step) in unknowns.entries().iter().filter(|entry| !model.get(entry.1).is_zero())
                {
                    steps.set(symbol, model.get(step));
                }
                let head_moves = steps.iter().any(|(symbol, _)| the_loop.sees(symbol));
                return Ok(head_moves.then_some(steps));
            }
            Answer::Unsat(core) if core.is_empty() => return Ok(None),
            Answer::Unsat(core) => core.into_iter().rev().for_each(|i| drop(still.remove(i))),
            Answer::Unknown => return Err(OutOfSteps),
        }
    }
}
