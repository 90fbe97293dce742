//! Asks the solver whether a formula can hold at a node.

use brts_solver::{Answer, Budget, Formula, Solver};

use super::encode::{Encoder, Ranges};
use super::graph::{ENTRY, Graph, GraphNodeId, GraphNodeKind};
use super::limits::{self, within};

pub(crate) struct Oracle<'g> {
    graph: &'g Graph,
    loose: Encoder<'g>,
    exact: Encoder<'g>,
    /// A head or the entry, and a solver that holds what is known there.
    base: Option<(GraphNodeId, Solver)>,
}

impl<'g> Oracle<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let (loose, exact) = (Encoder::new(graph, Ranges::Ignored), Encoder::new(graph, Ranges::Respected));
        Oracle { graph, loose, exact, base: None }
    }

    /// Must be called when the invariants of this head change.
    pub fn forget(&mut self, head: GraphNodeId) {
        self.loose.forget(head);
        self.exact.forget(head);
        self.base.take_if(|base| base.0 >= head);
    }

    /// Looks for values at `node` that satisfy `formula`, if each loop's `invariants` hold at its head.
    ///
    /// The limits of machine integers join the query only if a model breaks one.
    pub fn find(
        &mut self,
        invariants: &[Vec<Formula>],
        node: GraphNodeId,
        formula: &Formula,
        budget: &mut Budget,
    ) -> Answer {
        if budget.remaining() == 0 {
            return Answer::Unknown;
        }
        within(budget, limits::QUERY_STEPS, |budget| {
            if let Some(start) = self.window(node) {
                let mut recent = self.loose.way(invariants, start, node);
                recent.push(formula.clone());
                if Solver::new().check(&recent, budget).is_unsat() {
                    return Answer::Unsat(Vec::new());
                }
            }
            let base = self.last_head(node);
            let mut query = self.loose.way(invariants, base, node);
            query.push(formula.clone());
            self.base.take_if(|known| known.0 != base);
            let (_, solver) = self.base.get_or_insert_with(|| {
                let mut solver = Solver::new();
                self.loose.way(invariants, ENTRY, base).iter().for_each(|fact| solver.assert(fact));
                (base, solver)
            });
            match solver.check(&query, budget) {
                Answer::Sat(model) if self.graph.has_limits => {
                    query = self.exact.way(invariants, ENTRY, node);
                    if query.iter().all(|fact| fact.eval(&model) == Some(true)) {
                        return Answer::Sat(model);
                    }
                    query.push(formula.clone());
                    Solver::new().check(&query, budget)
                }
                answer => answer,
            }
        })
    }

    /// Where the last few facts before `node` start, if many more come before them.
    fn window(&self, node: GraphNodeId) -> Option<GraphNodeId> {
        let mut ancestors = self.graph.ancestors(node);
        let start = ancestors.nth(limits::WINDOW)?;
        ancestors.nth(4 * limits::WINDOW).map(|_| start)
    }

    fn last_head(&self, node: GraphNodeId) -> GraphNodeId {
        let mut ancestors = self.graph.ancestors(node);
        ancestors.find(|&at| matches!(self.graph.nodes[at].kind, GraphNodeKind::Head(_))).unwrap_or(ENTRY)
    }
}
