//! What is known about a goal that has neither a proof nor a run, in terms of the program's variables.

use brts_solver::{Formula, Linear, Model, Var};

use crate::ir::{Evidence, LoopId};
use crate::verify::graph::{Goal, GraphLoop};
use crate::verify::proof::Proof;

/// The most conjuncts of an invariant that are reported.
const CONJUNCTS: usize = 8;
/// The most variables in each of them.
const VARIABLES: usize = 6;

/// The evidence for a goal that the model breaks, though it satisfies all that the proof knows.
pub(crate) fn unproved(proof: &Proof, goal: &Goal, model: &Model) -> Evidence {
    let mut state = Model::default();
    goal.state.iter().for_each(|(var, value)| state.set(*var, value.eval(model)));
    Evidence::Unproved { state: Some(state), weak_loop: weak_loop(proof, goal) }
}

/// The last loop whose symbols the goal mentions, or else the last one before it that changes anything.
fn weak_loop(proof: &Proof, goal: &Goal) -> Option<(LoopId, Formula)> {
    let loops = &proof.graph.loops;
    let earlier = &loops[..loops.partition_point(|the_loop| the_loop.head() <= goal.node)];
    let symbols = goal.formula.free_vars();
    let index = earlier
        .iter()
        .rposition(|the_loop| symbols.iter().any(|symbol| the_loop.index(*symbol).is_some()))
        .or_else(|| earlier.iter().rposition(|the_loop| !the_loop.symbols.is_empty()))?;
    let known =
        proof.invariants()[index].iter().filter_map(|invariant| in_variables(&loops[index], invariant));
    Some((loops[index].id, Formula::and(known.take(CONJUNCTS))))
}

/// The formula over the variables that are live at the head, if each of its symbols is the value of one.
fn in_variables(the_loop: &GraphLoop, formula: &Formula) -> Option<Formula> {
    let variable = |symbol: Var| {
        the_loop.state.iter().find_map(|(var, value)| {
            let is_shifted = matches!(value.terms(), [(only, factor)] if *only == symbol && factor.is_one());
            is_shifted.then(|| Linear::from(*var).with_constant(-value.constant()))
        })
    };
    let symbols = formula.free_vars();
    let expressible =
        symbols.len() <= VARIABLES && symbols.into_iter().all(|symbol| variable(symbol).is_some());
    expressible.then(|| formula.substitute(&variable))
}
