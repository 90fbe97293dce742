//! The ways through a graph as formulas: a join is one disjunction, so paths are never enumerated.

use brts_solver::{Formula, Var};

use super::graph::{Graph, GraphNodeId, GraphNodeKind, Inflow};

/// Whether formulas include the limits of machine integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ranges {
    Ignored,
    Respected,
}

pub(crate) struct Encoder<'g> {
    graph: &'g Graph,
    ranges: Ranges,
    /// The formulas of the joins that have been visited, by node.
    joins: Vec<Option<Formula>>,
}

impl<'g> Encoder<'g> {
    pub fn new(graph: &'g Graph, ranges: Ranges) -> Self {
        Encoder { graph, ranges, joins: Vec::new() }
    }

    /// Must be called when the invariants of this head change.
    pub fn forget(&mut self, head: GraphNodeId) {
        self.joins.truncate(head);
    }

    /// What holds of every run that goes on from `from` to `to`, which `from` must dominate.
    pub fn way(
        &mut self,
        invariants: &[Vec<Formula>],
        from: GraphNodeId,
        mut to: GraphNodeId,
    ) -> Vec<Formula> {
        let mut facts = Vec::new();
        while to != from {
            let node = &self.graph.nodes[to];
            match &node.kind {
                GraphNodeKind::Fact(fact) => facts.push(fact.clone()),
                GraphNodeKind::Limit(fact) if self.ranges == Ranges::Respected => facts.push(fact.clone()),
                GraphNodeKind::Head(index) => facts.extend(invariants[*index].iter().rev().cloned()),
                GraphNodeKind::Join { symbols, arms } => facts.push(self.join(invariants, to, symbols, arms)),
                GraphNodeKind::Entry | GraphNodeKind::Limit(_) | GraphNodeKind::Decision(..) => {}
            }
            to = node.parent;
        }
        facts.reverse();
        facts
    }

    fn join(
        &mut self,
        invariants: &[Vec<Formula>],
        at: GraphNodeId,
        symbols: &[Var],
        arms: &[Inflow],
    ) -> Formula {
        if self.joins.len() <= at {
            self.joins.resize(at + 1, None);
        }
        if let Some(known) = &self.joins[at] {
            return known.clone();
        }
        let formula = self.any(invariants, self.graph.nodes[at].parent, symbols, arms);
        self.joins[at].insert(formula).clone()
    }

    /// One of the arms is taken. Halving them says their common facts once, and keeps the formula shallow.
    fn any(
        &mut self,
        invariants: &[Vec<Formula>],
        from: GraphNodeId,
        symbols: &[Var],
        arms: &[Inflow],
    ) -> Formula {
        let fork = arms.iter().rev().map(|arm| arm.node).reduce(|a, b| self.graph.common_ancestor(a, b));
        let Some(fork) = fork else { return Formula::FALSE };
        let mut facts = self.way(invariants, from, fork);
        if let [arm] = arms {
            facts.extend(arm.equations(symbols));
        } else {
            let (left, right) = arms.split_at(arms.len() / 2);
            facts.push(Formula::or([left, right].map(|half| self.any(invariants, fork, symbols, half))));
        }
        Formula::and(facts)
    }
}
