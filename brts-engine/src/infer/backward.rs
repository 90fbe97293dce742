//! Exact backward reachability, with flat acceleration (Bardin, Finkel, Leroux and Schnoebelen).
//!
//! It collects the states that can break a goal, as cubes. A cycle that it goes round twice is accelerated, so
//! it ends on every flat system of translations: at the entry, or with the cubes' complement as an invariant.

use std::rc::Rc;

use brts_solver::{Budget, Formula, OutOfSteps};

use super::accelerate::{Symbols, accelerate};
use super::outcome::{Counterexample, SearchOutcome};
use super::path::{Destination, StraightPath, before, concretise, model};
use super::system::{Solvers, System};

/// The most paths in a cycle that is accelerated.
const LONGEST_CYCLE: usize = 64;

/// States from which a goal can be broken.
struct Cube {
    place: Destination,
    literals: Vec<Formula>,
    /// The path that leads on from them, and the cube that it leads into. A goal's cube has none.
    onward: Option<(usize, usize)>,
}

pub(super) fn search<'g>(
    system: &System<'g, '_>,
    budget: &mut Budget,
) -> Result<SearchOutcome<'g>, OutOfSteps> {
    let goal = |i| Cube { place: Destination::Goal(i), literals: Vec::new(), onward: None };
    let mut search = BackwardSearch {
        solvers: system.solvers(),
        cubes: (0..system.goals.len()).map(goal).collect(),
        paths: Vec::new(),
        taken: vec![Vec::new(); system.edges.len()],
        shortcuts: Vec::new(),
        cycles: Vec::new(),
        symbols: Symbols(system.graph.symbol_count()),
        system,
        budget,
    };
    let mut next = 0;
    while next < search.cubes.len() {
        if let Some(first) = search.expand(next)? {
            return Ok(SearchOutcome {
                counterexample: Some(search.run(&first, next)?),
                ..SearchOutcome::default()
            });
        }
        next += 1;
    }
    let lemmas = search.cubes.into_iter().filter_map(|cube| match cube.place {
        Destination::Head(index) => Some((index, !Formula::and(cube.literals))),
        Destination::Goal(_) => None,
    });
    Ok(SearchOutcome { candidates: lemmas.collect(), counterexample: None })
}

struct BackwardSearch<'s, 'g, 'a> {
    system: &'s System<'g, 'a>,
    /// Each excludes the cubes at its head.
    solvers: Solvers,
    cubes: Vec<Cube>,
    paths: Vec<Rc<StraightPath>>,
    /// For each edge, its paths so far.
    taken: Vec<Vec<usize>>,
    /// The paths that are accelerated cycles.
    shortcuts: Vec<usize>,
    /// The cycles whose acceleration has been tried.
    cycles: Vec<Vec<usize>>,
    symbols: Symbols,
    budget: &'s mut Budget,
}

impl<'g> BackwardSearch<'_, 'g, '_> {
    /// Adds the predecessors of a cube, unless it finds a path into it from the entry.
    fn expand(&mut self, cube: usize) -> Result<Option<StraightPath>, OutOfSteps> {
        let (system, place, literals) =
            (self.system, self.cubes[cube].place, self.cubes[cube].literals.clone());
        let mut shortcuts = 0;
        for (i, edge) in system.edges_into(place) {
            while edge.source.is_some() && shortcuts < self.shortcuts.len() {
                self.take_shortcut(self.shortcuts[shortcuts], cube)?;
                shortcuts += 1;
            }
            self.budget.spend(30 * literals.len() as u64)?;
            if system.preserves(edge, &literals) {
                continue;
            }
            let mut query = before(system.graph, place, edge.values, &literals);
            query.push(edge.formula.clone());
            while let Some(model) = model(self.solvers.at(edge.source).check(&query, self.budget))? {
                let path = system.path(edge, &model, self.budget)?;
                let Some(index) = edge.source else { return Ok(Some(path)) };
                let literals = system.preimage(&path, &literals, &model, self.budget)?;
                let path = self.intern(i, path);
                self.add(index, literals, path, cube)?;
            }
        }
        Ok(None)
    }

    fn take_shortcut(&mut self, shortcut: usize, cube: usize) -> Result<(), OutOfSteps> {
        let (path, Cube { place, literals, onward }) = (self.paths[shortcut].clone(), &self.cubes[cube]);
        let (Destination::Head(index), literals) = (*place, literals.clone()) else { return Ok(()) };
        if path.source != Some(index) || onward.is_some_and(|(path, _)| path == shortcut) {
            return Ok(());
        }
        let mut query = before(self.system.graph, path.target, &path.values, &literals);
        query.extend(path.guard.iter().cloned());
        while let Some(model) = model(self.solvers.at(path.source).check(&query, self.budget))? {
            let literals = self.system.preimage(&path, &literals, &model, self.budget)?;
            self.add(index, literals, shortcut, cube)?;
        }
        Ok(())
    }

    fn intern(&mut self, edge: usize, path: StraightPath) -> usize {
        let known = self.taken[edge].iter().find(|&&known| self.paths[known].guard == path.guard);
        known.copied().unwrap_or_else(|| {
            self.taken[edge].push(self.paths.len());
            self.paths.push(path.into());
            self.paths.len() - 1
        })
    }

    fn add(
        &mut self,
        index: usize,
        literals: Vec<Formula>,
        path: usize,
        into: usize,
    ) -> Result<(), OutOfSteps> {
        self.solvers.at(Some(index)).assert(&!Formula::and(literals.iter().cloned()));
        self.cubes.push(Cube { place: Destination::Head(index), literals, onward: Some((path, into)) });
        let (graph, cube) = (self.system.graph, self.cubes.len() - 1);
        let Some(cycle) = self.new_cycle(index, cube) else { return Ok(()) };
        let paths: Vec<&StraightPath> = cycle.iter().map(|&path| &*self.paths[path]).collect();
        let start = [&self.cubes[cube].literals[..], &self.system.known[index]].concat();
        if let Some(shortcut) = accelerate(graph, index, &paths, &start, &mut self.symbols, self.budget)? {
            self.shortcuts.push(self.paths.len());
            self.paths.push(shortcut.into());
        }
        self.cycles.push(cycle);
        Ok(())
    }

    /// The paths from a cube to its goal, each with the cube that it leads into.
    fn onward(&self, cube: usize) -> impl Iterator<Item = (usize, usize)> {
        std::iter::successors(self.cubes[cube].onward, |&(_, cube)| self.cubes[cube].onward)
    }

    /// An untried cycle inside the loop with this index that the way on from the cube starts with twice.
    fn new_cycle(&self, index: usize, cube: usize) -> Option<Vec<usize>> {
        let nest = self.system.graph.nest(index);
        let paths = self.onward(cube).map(|(path, _)| path).take(2 * LONGEST_CYCLE);
        let inside =
            |path: &usize| matches!(self.paths[*path].target, Destination::Head(at) if nest.contains(&at));
        let paths: Vec<usize> = paths.take_while(inside).collect();
        let length = (1..=paths.len() / 2).find(|&n| {
            paths[0] == paths[n]
                && paths[..n] == paths[n..2 * n]
                && !self.cycles.iter().any(|c| *c == paths[..n])
        })?;
        Some(paths[..length].to_vec())
    }

    fn run(&mut self, first: &StraightPath, cube: usize) -> Result<Counterexample<'g>, OutOfSteps> {
        let onward: Vec<(usize, usize)> = self.onward(cube).collect();
        let mut legs = vec![(first, &self.cubes[cube].literals[..])];
        legs.extend(onward.iter().map(|&(path, cube)| (&*self.paths[path], &self.cubes[cube].literals[..])));
        let goal = self.system.goals[onward.last().map_or(cube, |last| last.1)];
        Ok(Counterexample { goal, script: concretise(self.system.graph, &legs, self.budget)? })
    }
}
