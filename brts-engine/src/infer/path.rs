//! Single ways from one cut point to the next, and the concrete runs along them.

use brts_solver::{Answer, Budget, Formula, Linear, Model, OutOfSteps, Solver, Var};

use crate::refute::Stretch;
use crate::verify::graph::Graph;

/// Where a way starts: at the head of the loop with this index, or else at the entry.
pub(super) type PathStart = Option<usize>;

/// Where a way ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Destination {
    /// At the head of the loop with this index.
    Head(usize),
    /// At the goal with this index, which it breaks.
    Goal(usize),
}

/// A way with no choice in it. The symbols that its source does not see are local to it.
pub(super) struct StraightPath {
    pub source: PathStart,
    pub target: Destination,
    /// Literals.
    pub guard: Vec<Formula>,
    /// What the target's symbols become.
    pub values: Vec<Linear>,
    pub script: Vec<Stretch>,
}

/// The first symbol that the source does not see.
pub(super) fn horizon(graph: &Graph, source: PathStart) -> u32 {
    source.map_or(0, |index| graph.loops[index].symbols.end)
}

/// What must hold before the target gets these values, for the literals to hold after.
pub(super) fn before(
    graph: &Graph,
    target: Destination,
    values: &[Linear],
    literals: &[Formula],
) -> Vec<Formula> {
    let Destination::Head(index) = target else { return literals.to_vec() };
    literals.iter().map(|literal| graph.loops[index].before(values, literal)).collect()
}

/// The solver's model, if there is one.
pub(super) fn model(answer: Answer) -> Result<Option<Model>, OutOfSteps> {
    match answer {
        Answer::Sat(model) => Ok(Some(model)),
        Answer::Unsat(_) => Ok(None),
        Answer::Unknown => Err(OutOfSteps),
    }
}

/// A concrete script that starts at the entry and takes each path in turn, into the cube that comes with it.
pub(super) fn concretise(
    graph: &Graph,
    legs: &[(&StraightPath, &[Formula])],
    budget: &mut Budget,
) -> Result<Vec<Stretch>, OutOfSteps> {
    let (mut state, mut script) = (Model::default(), Vec::new());
    for (path, cube) in legs {
        let seen = horizon(graph, path.source);
        let known = |symbol: Var| (symbol.0 < seen).then(|| state.get(symbol).into());
        let after = before(graph, path.target, &path.values, cube);
        let query: Vec<Formula> =
            path.guard.iter().chain(&after).map(|part| part.substitute(&known)).collect();
        let locals = model(Solver::new().check(&query, budget))?.ok_or(OutOfSteps)?;
        locals.iter().for_each(|(symbol, value)| state.set(symbol, value.clone()));
        script
            .extend(path.script.iter().map(|step| step.substitute(&|symbol| Some(state.get(symbol).into()))));
        if let Destination::Head(index) = path.target {
            let values: Vec<_> = path.values.iter().map(|value| value.eval(&state)).collect();
            values
                .into_iter()
                .enumerate()
                .for_each(|(i, value)| state.set(graph.loops[index].symbol(i), value));
        }
    }
    Ok(script)
}
