//! Property-directed reachability (Bradley; Een, Mishchenko and Brayton), with model-based pre-images.
//!
//! A lemma of level `k` at a head excludes states that no run reaches there within `k` visits to heads. The
//! search ends when some level has no lemma of its own, for then those above it are inductive.

use brts_solver::{Answer, Budget, Formula, Int, Model, OutOfSteps, Var};

use super::outcome::{Counterexample, SearchOutcome};
use super::path::{Destination, PathStart, StraightPath, before, concretise, model};
use super::system::{Solvers, System};

/// The most literals of a cube whose pairs are tried as sums.
const SUMMED_LITERALS: usize = 5;

/// The negation of a cube.
struct Lemma {
    head: usize,
    cube: Vec<Formula>,
    level: usize,
}

/// States from which a goal can be broken, and which must be shown unreachable up to a level.
struct Task {
    place: Destination,
    cube: Vec<Formula>,
    level: usize,
    /// The path that leads on from them, and the task that it leads into. A goal's task has none.
    onward: Option<(StraightPath, usize)>,
}

/// Whether one more edge can lead into a cube.
enum Approach {
    /// The edge with this index does, in this model.
    Enters(usize, Model),
    /// None does, even with only these literals.
    Blocked(Vec<Formula>),
}

pub(super) fn search<'g>(
    system: &System<'g, '_>,
    budget: &mut Budget,
) -> Result<SearchOutcome<'g>, OutOfSteps> {
    let level = Var(system.graph.symbol_count());
    Pdr { system, solvers: system.solvers(), level, lemmas: Vec::new(), budget }.run()
}

struct Pdr<'s, 'g, 'a> {
    system: &'s System<'g, 'a>,
    solvers: Solvers,
    /// A symbol that switches on the lemmas whose level is at least its value.
    level: Var,
    lemmas: Vec<Lemma>,
    budget: &'s mut Budget,
}

impl<'g> Pdr<'_, 'g, '_> {
    fn run(&mut self) -> Result<SearchOutcome<'g>, OutOfSteps> {
        let mut top = 1;
        loop {
            for goal in 0..self.system.goals.len() {
                if let Some(script) = self.block(goal, top)? {
                    return Ok(SearchOutcome { counterexample: Some(script), ..SearchOutcome::default() });
                }
            }
            for level in 1..top {
                if self.push(level)? {
                    let inductive = self.lemmas.drain(..).filter(|lemma| lemma.level > level);
                    let candidates = inductive.map(|lemma| (lemma.head, !Formula::and(lemma.cube))).collect();
                    return Ok(SearchOutcome { candidates, counterexample: None });
                }
            }
            top += 1;
        }
    }

    /// Learns lemmas until the goal holds at level `top`, unless it finds a run that breaks it.
    fn block(&mut self, goal: usize, top: usize) -> Result<Option<Counterexample<'g>>, OutOfSteps> {
        let mut tasks =
            vec![Task { place: Destination::Goal(goal), cube: Vec::new(), level: top, onward: None }];
        let mut open = vec![0];
        while let Some(lowest) = (0..open.len()).rev().min_by_key(|&i| tasks[open[i]].level) {
            let at = open[lowest];
            let Task { place, ref cube, level, .. } = tasks[at];
            let reached = match place {
                Destination::Head(head) if self.excludes(head, cube, level)? => level,
                _ => match (self.step(place, cube, level)?, place) {
                    (Approach::Blocked(core), Destination::Head(head)) => {
                        self.learn(head, core, level, top - 1)?
                    }
                    (Approach::Blocked(_), Destination::Goal(_)) => return Ok(None),
                    (Approach::Enters(edge, model), _) => {
                        let path = self.system.path(&self.system.edges[edge], &model, self.budget)?;
                        let Some(source) = path.source else {
                            return self.counterexample(goal, &path, &tasks, at).map(Some);
                        };
                        let cube = halves(self.system.preimage(&path, cube, &model, self.budget)?);
                        open.push(tasks.len());
                        let (place, onward) = (Destination::Head(source), Some((path, at)));
                        tasks.push(Task { place, cube, level: level - 1, onward });
                        continue;
                    }
                },
            };
            tasks[at].level = reached + 1;
            if reached + 1 >= top {
                open.remove(lowest);
            }
        }
        Ok(None)
    }

    fn counterexample(
        &mut self,
        goal: usize,
        first: &StraightPath,
        tasks: &[Task],
        mut at: usize,
    ) -> Result<Counterexample<'g>, OutOfSteps> {
        let mut legs = vec![(first, &tasks[at].cube[..])];
        while let Some((path, next)) = &tasks[at].onward {
            legs.push((path, &tasks[*next].cube));
            at = *next;
        }
        let script = concretise(self.system.graph, &legs, self.budget)?;
        Ok(Counterexample { goal: self.system.goals[goal], script })
    }

    fn check(&mut self, source: PathStart, level: usize, query: &mut Vec<Formula>) -> Answer {
        query.push(Formula::le(self.level, Int::from(level)));
        self.solvers.at(source).check(query, self.budget)
    }

    fn excludes(&mut self, head: usize, cube: &[Formula], level: usize) -> Result<bool, OutOfSteps> {
        Ok(model(self.check(Some(head), level, &mut cube.to_vec()))?.is_none())
    }

    /// Looks for a way into the cube from the level below, and from outside the cube.
    fn step(&mut self, place: Destination, cube: &[Formula], level: usize) -> Result<Approach, OutOfSteps> {
        let system = self.system;
        let (mut needed, outside) = (vec![false; cube.len()], !Formula::and(cube.iter().cloned()));
        for (i, edge) in system.edges_into(place) {
            self.budget.spend(10 + 10 * cube.len() as u64)?;
            if (level == 1 && edge.source.is_some()) || system.preserves(edge, cube) {
                continue;
            }
            self.budget.spend(40 * cube.len() as u64)?;
            let mut query = before(system.graph, place, edge.values, cube);
            query.push(edge.formula.clone());
            if edge.source.map(Destination::Head) == Some(place) {
                query.push(outside.clone());
            }
            match self.check(edge.source, level - 1, &mut query) {
                Answer::Sat(model) => return Ok(Approach::Enters(i, model)),
                Answer::Unsat(core) => {
                    core.into_iter().filter(|&i| i < cube.len()).for_each(|i| needed[i] = true)
                }
                Answer::Unknown => return Err(OutOfSteps),
            }
        }
        Ok(Approach::Blocked(
            cube.iter().zip(needed).filter(|pair| pair.1).map(|pair| pair.0.clone()).collect(),
        ))
    }

    /// Excludes a blocked cube, made as large as it can be, at the highest level up to `top`. Returns that.
    fn learn(
        &mut self,
        head: usize,
        cube: Vec<Formula>,
        mut level: usize,
        top: usize,
    ) -> Result<usize, OutOfSteps> {
        let cube = self.generalise(Destination::Head(head), cube, level)?;
        while level < top
            && matches!(self.step(Destination::Head(head), &cube, level + 1)?, Approach::Blocked(_))
        {
            level += 1;
        }
        self.lemmas.retain(|known| {
            known.head != head
                || known.level > level
                || !cube.iter().all(|literal| known.cube.contains(literal))
        });
        self.lemmas.push(Lemma { head, cube, level });
        self.assert(self.lemmas.len() - 1);
        Ok(level)
    }

    /// Drops literals, and replaces pairs of them by their sums, as long as the cube stays blocked.
    fn generalise(
        &mut self,
        place: Destination,
        mut cube: Vec<Formula>,
        level: usize,
    ) -> Result<Vec<Formula>, OutOfSteps> {
        for literal in cube.clone() {
            let fewer: Vec<Formula> = cube.iter().filter(|other| **other != literal).cloned().collect();
            if fewer.len() < cube.len()
                && let Approach::Blocked(core) = self.step(place, &fewer, level)?
            {
                cube = core;
            }
        }
        'sums: while cube.len() <= SUMMED_LITERALS {
            for (i, j) in (0..cube.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
                let (Formula::Le(a), Formula::Le(b)) = (&cube[i], &cube[j]) else { continue };
                let mut weaker = cube.clone();
                weaker[i] = Formula::at_most_zero(a + b);
                weaker.remove(j);
                if let Approach::Blocked(core) = self.step(place, &weaker, level)? {
                    cube = core;
                    continue 'sums;
                }
            }
            break;
        }
        Ok(cube)
    }

    fn assert(&mut self, lemma: usize) {
        let Lemma { head, cube, level } = &self.lemmas[lemma];
        let active = Formula::le(self.level, Int::from(*level));
        self.solvers.at(Some(*head)).assert(&!Formula::and(cube.iter().cloned().chain([active])));
    }

    /// Raises the lemmas of this level that hold at the next. Returns whether all did.
    fn push(&mut self, level: usize) -> Result<bool, OutOfSteps> {
        let mut all = true;
        for i in 0..self.lemmas.len() {
            if self.lemmas[i].level == level {
                let (place, cube) = (Destination::Head(self.lemmas[i].head), self.lemmas[i].cube.clone());
                if let Approach::Blocked(_) = self.step(place, &cube, level + 1)? {
                    self.lemmas[i].level += 1;
                    self.assert(i);
                } else {
                    all = false;
                }
            }
        }
        Ok(all)
    }
}

/// The literals, with each equation as two inequalities so that either can be dropped.
fn halves(literals: Vec<Formula>) -> Vec<Formula> {
    let mut cube = Vec::new();
    for literal in literals {
        match literal {
            Formula::Eq(term) => cube.extend([Formula::Le(-&term), Formula::Le(term)]),
            _ => cube.push(literal),
        }
    }
    cube
}
