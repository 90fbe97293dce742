//! A graph as a transition system between its cut points: the entry, the loop heads and the goals.
//!
//! The state at a head is the symbols that it sees. Only a head's own symbols ever change on the way to it, so
//! a pre-image is a substitution and a projection, with no renaming.

use brts_solver::{Budget, Formula, Linear, Model, OutOfSteps, Solver, Var, eliminate, implicant, project};

use super::path::{Destination, PathStart, StraightPath, before, horizon};
use crate::refute::Stretch;
use crate::sorted::{Map, sort_by_key};
use crate::verify::encode::{Encoder, Ranges};
use crate::verify::graph::{ENTRY, Goal, Graph, GraphNodeId, GraphNodeKind};
use crate::verify::proof::Proof;

/// All the ways from a source to one node that pass no head.
pub(super) struct Passage<'g> {
    pub source: PathStart,
    pub target: Destination,
    pub formula: Formula,
    pub values: &'g [Linear],
    pub node: GraphNodeId,
}

pub(super) struct System<'g, 'a> {
    pub graph: &'a Graph,
    pub goals: Vec<&'g Goal>,
    /// By target, and among those the ones from the entry first.
    pub edges: Vec<Passage<'a>>,
    /// For each loop, what is known at its head.
    pub known: Vec<Vec<Formula>>,
    ranges: Ranges,
}

impl<'g, 'a> System<'g, 'a> {
    pub fn new(
        proof: &Proof<'a>,
        goals: &[&'g Goal],
        ranges: Ranges,
        budget: &mut Budget,
    ) -> Result<Self, OutOfSteps> {
        let graph = proof.graph;
        budget.spend(30 * graph.nodes.len() as u64)?;
        let mut cutter = Cutter::new(proof, ranges);
        let mut edges = Vec::new();
        let mut cut = |target, node, values: &'a [Linear], last: Formula, cutter: &mut Cutter| {
            for (source, way) in cutter.ways_to(node) {
                budget.spend(40 + 30 * way.conjuncts().len() as u64)?;
                edges.push(Passage {
                    source,
                    target,
                    formula: Formula::and([way, last.clone()]),
                    values,
                    node,
                });
            }
            Ok(())
        };
        for (i, goal) in goals.iter().enumerate() {
            cut(Destination::Goal(i), goal.node, &[], !&goal.formula, &mut cutter)?;
        }
        let last = goals.iter().map(|goal| goal.node).max().unwrap_or(ENTRY);
        let mut known = Vec::new();
        for (index, the_loop) in graph.loops.iter().enumerate() {
            if graph.loops[the_loop.outermost].head() <= last {
                for arm in the_loop.arms() {
                    cut(Destination::Head(index), arm.node, &arm.values, Formula::TRUE, &mut cutter)?;
                }
                known.push(cutter.encoder.way(proof.invariants(), ENTRY, the_loop.head()));
            }
        }
        budget.spend(known.iter().map(|facts| 10 * facts.len() as u64).sum())?;
        sort_by_key(&mut edges, &|edge| (edge.target, edge.source));
        Ok(System { graph, goals: goals.to_vec(), edges, known, ranges })
    }

    /// A solver for the entry, and then one for each head that holds what is known there.
    pub fn solvers(&self) -> Solvers {
        let mut solvers = vec![Solver::new()];
        for known in &self.known {
            let mut solver = Solver::new();
            known.iter().for_each(|fact| solver.assert(fact));
            solvers.push(solver);
        }
        Solvers(solvers)
    }

    /// The edges that end at the target, with their indices.
    pub fn edges_into(&self, target: Destination) -> impl Iterator<Item = (usize, &Passage<'a>)> {
        let first = self.edges.partition_point(|edge| edge.target < target);
        (first..).zip(&self.edges[first..]).take_while(move |(_, edge)| edge.target == target)
    }

    /// Whether the edge leads from a head back to it without touching the cube.
    pub fn preserves(&self, edge: &Passage, cube: &[Formula]) -> bool {
        let Some(index) = edge.source.filter(|&index| edge.target == Destination::Head(index)) else {
            return false;
        };
        let (the_loop, mut touched) = (&self.graph.loops[index], false);
        for literal in cube {
            literal.for_each_free_var(&mut |symbol| {
                touched = touched || the_loop.index(symbol).is_some_and(|i| the_loop.moves(edge.values, i));
            });
        }
        !touched
    }

    /// The way along the edge that the model takes.
    pub fn path(
        &self,
        edge: &Passage,
        model: &Model,
        budget: &mut Budget,
    ) -> Result<StraightPath, OutOfSteps> {
        let start = edge.source.map_or(ENTRY, |index| self.graph.loops[index].head());
        budget.spend(200 + 6 * (edge.node - start) as u64)?;
        let previous = self.predecessors(start, edge.node, model);
        let (mut facts, mut decisions, mut at) = (Vec::new(), Vec::new(), edge.node);
        if let Destination::Goal(i) = edge.target {
            facts.push(!&self.goals[i].formula);
        }
        while at != start {
            let (node, arm) = previous[at - start].ok_or(OutOfSteps)?;
            match &self.graph.nodes[at].kind {
                GraphNodeKind::Fact(fact) => facts.push(fact.clone()),
                GraphNodeKind::Limit(fact) if self.ranges == Ranges::Respected => facts.push(fact.clone()),
                GraphNodeKind::Join { symbols, arms } => facts.extend(arms[arm].equations(symbols)),
                GraphNodeKind::Decision(pc, value) => decisions.push((*pc, value.clone())),
                _ => {}
            }
            at = node;
        }
        decisions.reverse();
        let (guard, script) = (literals(facts, model, budget)?, vec![Stretch::Leg(decisions)]);
        Ok(StraightPath {
            source: edge.source,
            target: edge.target,
            guard,
            values: edge.values.to_vec(),
            script,
        })
    }

    /// For each node from `start` to `end` that the model reaches, the node before it and the arm between them.
    fn predecessors(
        &self,
        start: GraphNodeId,
        end: GraphNodeId,
        model: &Model,
    ) -> Vec<Option<(GraphNodeId, usize)>> {
        let mut previous = vec![Some((start, 0))];
        for node in &self.graph.nodes[start + 1..=end] {
            let reached = |at: GraphNodeId| at >= start && previous[at - start].is_some();
            previous.push(match &node.kind {
                GraphNodeKind::Join { symbols, arms } => arms.iter().enumerate().find_map(|(i, arm)| {
                    let agrees = |(symbol, value): (&Var, &Linear)| model.get(*symbol) == value.eval(model);
                    (reached(arm.node) && symbols.iter().zip(&arm.values).all(agrees))
                        .then_some((arm.node, i))
                }),
                _ if !reached(node.parent) => None,
                GraphNodeKind::Head(_) => None,
                GraphNodeKind::Limit(_) if self.ranges == Ranges::Ignored => Some((node.parent, 0)),
                GraphNodeKind::Fact(fact) | GraphNodeKind::Limit(fact) if fact.eval(model) == Some(false) => {
                    None
                }
                _ => Some((node.parent, 0)),
            });
        }
        previous
    }

    /// States at the path's source, the model's among them, that it can take into the cube.
    pub fn preimage(
        &self,
        path: &StraightPath,
        cube: &[Formula],
        model: &Model,
        budget: &mut Budget,
    ) -> Result<Vec<Formula>, OutOfSteps> {
        let mut literals = before(self.graph, path.target, &path.values, cube);
        literals.extend(path.guard.iter().cloned());
        budget.spend(150 * literals.len() as u64)?;
        let seen = horizon(self.graph, path.source);
        Ok(project(&literals, &|symbol| symbol.0 < seen, model))
    }
}

/// One solver for each source.
pub(super) struct Solvers(Vec<Solver>);

impl Solvers {
    pub fn at(&mut self, source: PathStart) -> &mut Solver {
        &mut self.0[source.map_or(0, |index| index + 1)]
    }
}

/// Literals of the model that imply the facts, with no quantifier and no disequality.
fn literals(facts: Vec<Formula>, model: &Model, budget: &mut Budget) -> Result<Vec<Formula>, OutOfSteps> {
    budget.spend(40 * facts.len() as u64)?;
    let (mut pending, mut found) = (implicant(&Formula::and(facts), model), Vec::new());
    while let Some(literal) = pending.pop() {
        match if let Formula::Not(atom) = &literal { &**atom } else { &literal } {
            Formula::Exists(..) | Formula::Forall(..) => {
                pending.extend(implicant(&eliminate(&literal, budget).ok_or(OutOfSteps)?, model));
            }
            Formula::Eq(term) if term.eval(model).is_negative() => found.push(Formula::lt(term, 0)),
            Formula::Eq(term) if term.eval(model).is_positive() => found.push(Formula::gt(term, 0)),
            _ => found.push(literal),
        }
    }
    Ok(found)
}

/// Cuts the ways to a node at the last head that they pass.
struct Cutter<'p, 'g> {
    proof: &'p Proof<'g>,
    encoder: Encoder<'g>,
    /// For each node, its last ancestor that is the entry, a head, or a join of ways that pass a head.
    anchors: Vec<GraphNodeId>,
    /// The ways to the anchors that are joins.
    joins: Map<GraphNodeId, Vec<(PathStart, Formula)>>,
}

impl<'p, 'g> Cutter<'p, 'g> {
    fn new(proof: &'p Proof<'g>, ranges: Ranges) -> Self {
        let encoder = Encoder::new(proof.graph, ranges);
        let mut cutter = Cutter { proof, encoder, anchors: Vec::new(), joins: Map::default() };
        for (at, node) in proof.graph.nodes.iter().enumerate() {
            let anchors = &cutter.anchors;
            let anchor = match &node.kind {
                GraphNodeKind::Entry | GraphNodeKind::Head(_) => at,
                GraphNodeKind::Join { symbols, arms }
                    if arms.iter().any(|arm| anchors[arm.node] > node.parent) =>
                {
                    let mut ways = Map::default();
                    for arm in arms {
                        for (source, way) in cutter.ways_to(arm.node) {
                            ways.entry(source, Vec::new())
                                .push(Formula::and(arm.equations(symbols).chain([way])));
                        }
                    }
                    let ways =
                        ways.entries().iter().map(|(source, ways)| (*source, Formula::or(ways.clone())));
                    cutter.joins.entry(at, ways.collect());
                    at
                }
                _ => anchors[node.parent],
            };
            cutter.anchors.push(anchor);
        }
        cutter
    }

    fn ways_to(&mut self, node: GraphNodeId) -> Vec<(PathStart, Formula)> {
        let anchor = self.anchors[node];
        let rest = Formula::and(self.encoder.way(self.proof.invariants(), anchor, node));
        match self.proof.graph.nodes[anchor].kind {
            GraphNodeKind::Entry => vec![(None, rest)],
            GraphNodeKind::Head(index) => vec![(Some(index), rest)],
            _ => {
                let ways = self.joins.get(&anchor).into_iter().flatten();
                ways.map(|(source, way)| (*source, Formula::and([way.clone(), rest.clone()]))).collect()
            }
        }
    }
}
