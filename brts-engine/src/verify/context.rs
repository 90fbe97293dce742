//! Proofs with no solver, from the facts on the way to a node.

use brts_solver::{Formula, Var};

use super::claim::Consequence;
use super::graph::{ENTRY, Graph, GraphNodeId, GraphNodeKind, Inflow};
use super::intervals::Intervals;
use super::limits;

/// The facts that dominate one node. Moving on to a node nearby is cheap.
pub(super) struct Dominators<'g> {
    graph: &'g Graph,
    intervals: Intervals,
    /// The nodes whose facts are assumed, each with the mark from before it. The entry comes first.
    path: Vec<(GraphNodeId, usize)>,
    /// The claims of the facts and joins that have been visited.
    claims: Box<[Option<Consequence>]>,
}

impl<'g> Dominators<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let claims = vec![None; graph.nodes.len()].into();
        Dominators { graph, intervals: Intervals::new(&graph.spans), path: vec![(ENTRY, 0)], claims }
    }

    /// Whether `formula` surely holds at `node`, if each loop's `invariants` hold at its head.
    pub fn proves(&mut self, invariants: &[Vec<Formula>], node: GraphNodeId, formula: &Formula) -> bool {
        let denial = Consequence::new(formula, false, &mut { limits::CLAIM_SIZE });
        let shared = self.graph.common_ancestor(self.position(), node);
        self.forget(shared + 1);
        if self.intervals.excludes(&denial) {
            return true;
        }
        let mut way = Vec::new();
        let mut at = node;
        while at != shared {
            way.push(at);
            at = self.graph.nodes[at].parent;
        }
        while let Some(at) = way.pop() {
            self.path.push((at, self.intervals.mark()));
            let claim = match self.graph.nodes[at].kind {
                GraphNodeKind::Head(index) => {
                    self.intervals.steps += 8 * invariants[index].len() as u64;
                    Consequence::All(invariants[index].iter().map(claim).collect())
                }
                GraphNodeKind::Fact(_) | GraphNodeKind::Join { .. } => self.claim_of(at),
                _ => continue,
            };
            self.intervals.assume(&claim);
        }
        self.intervals.refutes(&denial)
    }

    /// Gives up the facts of `node` and of all later nodes.
    pub fn forget(&mut self, node: GraphNodeId) {
        while let Some((_, mark)) = self.path.pop_if(|last| last.0 >= node) {
            self.intervals.undo(mark);
        }
    }

    /// The work done since the last call.
    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.intervals.steps)
    }

    fn position(&self) -> GraphNodeId {
        self.path[self.path.len() - 1].0
    }

    fn claim_of(&mut self, at: GraphNodeId) -> Consequence {
        if let Some(known) = &self.claims[at] {
            return known.clone();
        }
        let node = &self.graph.nodes[at];
        let claim = match &node.kind {
            GraphNodeKind::Fact(fact) => claim(fact),
            GraphNodeKind::Join { symbols, arms } if arms.len() <= limits::CLAIMED_ARMS => {
                Consequence::Any(arms.iter().map(|arm| self.arm(symbols, arm, node.parent)).collect())
            }
            _ => Consequence::True,
        };
        self.claims[at].insert(claim).clone()
    }

    /// The values of an arm, and the last few facts on its way from `start`.
    fn arm(&mut self, symbols: &[Var], arm: &Inflow, start: GraphNodeId) -> Consequence {
        let mut parts: Vec<Consequence> = arm.equations(symbols).map(|equation| claim(&equation)).collect();
        let (mut at, mut left) = (arm.node, limits::CLAIMED_NODES);
        while at != start && left > 0 {
            if matches!(self.graph.nodes[at].kind, GraphNodeKind::Fact(_)) {
                parts.push(self.claim_of(at));
            }
            (at, left) = (self.graph.nodes[at].parent, left - 1);
        }
        Consequence::All(parts.into())
    }
}

fn claim(formula: &Formula) -> Consequence {
    Consequence::new(formula, true, &mut { limits::CLAIM_SIZE })
}
