//! The result of symbolic execution: an acyclic graph of facts in static single-assignment form.
//!
//! Its formulas speak of *symbols*, which are numbered in the order of their creation, like the nodes. A loop
//! is cut at its head, where each variable that it changes gets a new symbol. All that was known before the
//! loop stays known, so an invariant need only relate the new symbols to each other and to older ones.

use std::ops::Range;

use brts_solver::{Formula, Int, Linear, Var};

use super::code::Pc;
use crate::ir::{LoopId, ObligationId};

pub(crate) type GraphNodeId = usize;

/// The node that every run starts from.
pub(crate) const ENTRY: GraphNodeId = 0;

pub(crate) struct GraphNode {
    /// The last node that every way here passes.
    pub parent: GraphNodeId,
    pub kind: GraphNodeKind,
}

pub(crate) enum GraphNodeKind {
    Entry,
    Fact(Formula),
    /// A fact about the limits of a machine integer, which few proofs need.
    Limit(Formula),
    /// One of the arms was taken, and gave the symbols its values.
    Join {
        symbols: Vec<Var>,
        arms: Vec<Inflow>,
    },
    /// The head of the loop with this index.
    Head(usize),
    /// Says nothing, but tells a replay the value of this havoc, or the index of this fork's target.
    Decision(Pc, Linear),
}

/// A way into a join or a loop head: where it comes from, and the values that it brings.
#[derive(Clone)]
pub(crate) struct Inflow {
    pub node: GraphNodeId,
    pub values: Vec<Linear>,
}

impl Inflow {
    /// What this arm gives `symbol`, if that is one of the symbols.
    pub fn value(&self, symbols: &[Var], symbol: Var) -> Option<Linear> {
        symbols.binary_search(&symbol).ok().map(|i| self.values[i].clone())
    }

    /// Says that the symbols have this arm's values.
    pub fn equations(&self, symbols: &[Var]) -> impl Iterator<Item = Formula> {
        symbols.iter().zip(&self.values).map(|(symbol, value)| Formula::equal(*symbol, value))
    }
}

pub(crate) struct GraphLoop {
    pub id: LoopId,
    /// The head, and then the rest of the body.
    pub nodes: Range<GraphNodeId>,
    /// The symbols of the head. Those of the body follow them.
    pub symbols: Range<u32>,
    /// The index of the outermost loop that holds this one, or its own.
    pub outermost: usize,
    /// The index of the first loop that is not inside this one.
    pub after: usize,
    pub entry: Inflow,
    /// The ways back to the head.
    pub turns: Vec<Inflow>,
    pub hints: Vec<Formula>,
    /// The variables that are live at the head, with their values.
    pub state: Vec<(Var, Linear)>,
}

impl GraphLoop {
    pub fn head(&self) -> GraphNodeId {
        self.nodes.start
    }

    /// The entry, and then the turns.
    pub fn arms(&self) -> impl Iterator<Item = &Inflow> {
        std::iter::once(&self.entry).chain(&self.turns)
    }

    /// Whether the values change the symbol with this index.
    pub fn moves(&self, values: &[Linear], index: usize) -> bool {
        !matches!(values[index].as_var(), Some(same) if same.0 == self.symbols.start + index as u32)
    }

    /// The symbols that the values change, with what they add to each.
    pub fn changes(&self, values: &[Linear]) -> Vec<(Var, Linear)> {
        let moved = (0..values.len()).filter(|&i| self.moves(values, i));
        moved.map(|i| (self.symbol(i), &values[i] - Linear::from(self.symbol(i)))).collect()
    }

    /// Which symbol of the head this is, if any.
    pub fn index(&self, symbol: Var) -> Option<usize> {
        let inside = self.symbols.start <= symbol.0 && symbol.0 < self.symbols.end;
        if inside { Some((symbol.0 - self.symbols.start) as usize) } else { None }
    }

    /// The symbol of the head with this index.
    pub fn symbol(&self, index: usize) -> Var {
        Var(self.symbols.start + index as u32)
    }

    /// Whether the symbol has a value at the head.
    pub fn sees(&self, symbol: Var) -> bool {
        symbol.0 < self.symbols.end
    }

    /// What must hold before the head gets these values, for the formula to hold after.
    pub fn before(&self, values: &[Linear], formula: &Formula) -> Formula {
        formula.substitute(&|symbol| self.index(symbol).map(|i| values[i].clone()))
    }

    /// The value of the term once the head gets these values.
    pub fn term_before(&self, values: &[Linear], term: &Linear) -> Linear {
        term.substitute(&|symbol| self.index(symbol).map(|i| values[i].clone()))
    }
}

/// An assertion: the formula must hold at the node.
pub(crate) struct Goal {
    pub obligation: ObligationId,
    pub pc: Pc,
    pub node: GraphNodeId,
    pub formula: Formula,
    /// The variables that the assertion tests, with their values.
    pub state: Vec<(Var, Linear)>,
}

/// The least and the greatest value of a term.
pub(crate) type Span = (Int, Int);

pub(crate) struct Graph {
    pub nodes: Vec<GraphNode>,
    /// In the order of their heads.
    pub loops: Vec<GraphLoop>,
    pub goals: Vec<Goal>,
    /// For each symbol, its span if a join gives it one.
    pub spans: Vec<Option<Span>>,
    /// For each symbol, the join or the head that defines it, or else the entry.
    pub definitions: Vec<GraphNodeId>,
    /// The facts that assertions leave behind, in increasing order.
    pub asserted: Vec<GraphNodeId>,
    /// Whether some node is a [`GraphNodeKind::Limit`].
    pub has_limits: bool,
}

impl Graph {
    pub fn new() -> Graph {
        let nodes = vec![GraphNode { parent: ENTRY, kind: GraphNodeKind::Entry }];
        Graph {
            nodes,
            loops: Vec::new(),
            goals: Vec::new(),
            spans: Vec::new(),
            definitions: Vec::new(),
            asserted: Vec::new(),
            has_limits: false,
        }
    }

    pub fn symbol_count(&self) -> u32 {
        self.spans.len() as u32
    }

    /// A new symbol for an arbitrary value.
    pub fn fresh(&mut self) -> Var {
        self.spans.push(None);
        self.definitions.push(ENTRY);
        Var(self.symbol_count() - 1)
    }

    /// A new symbol that the next node defines.
    pub fn define(&mut self, span: Option<Span>) -> Var {
        self.spans.push(span);
        self.definitions.push(self.nodes.len());
        Var(self.symbol_count() - 1)
    }

    pub fn add(&mut self, parent: GraphNodeId, kind: GraphNodeKind) -> GraphNodeId {
        self.has_limits |= matches!(kind, GraphNodeKind::Limit(_));
        self.nodes.push(GraphNode { parent, kind });
        self.nodes.len() - 1
    }

    /// The node after `parent` at which the fact is known, unless it is plainly false.
    pub fn assume(&mut self, parent: GraphNodeId, fact: Formula) -> Option<GraphNodeId> {
        match fact {
            Formula::Bool(holds) => holds.then_some(parent),
            _ => Some(self.add(parent, GraphNodeKind::Fact(fact))),
        }
    }

    /// Whether the node is the fact that an assertion leaves behind.
    pub fn is_asserted(&self, node: GraphNodeId) -> bool {
        self.asserted.binary_search(&node).is_ok()
    }

    /// The node, and then each one that every way to it passes, back to the entry.
    pub fn ancestors(&self, node: GraphNodeId) -> impl Iterator<Item = GraphNodeId> {
        std::iter::successors(Some(node), |&at| (at != ENTRY).then(|| self.nodes[at].parent))
    }

    /// The last node that every way to `a` and every way to `b` passes.
    pub fn common_ancestor(&self, mut a: GraphNodeId, mut b: GraphNodeId) -> GraphNodeId {
        let nodes: &[GraphNode] = &self.nodes;
        while a != b {
            if a > b { a = nodes[a].parent } else { b = nodes[b].parent }
        }
        a
    }

    /// The indices of the loop with this index and of those inside it.
    pub fn nest(&self, index: usize) -> Range<usize> {
        index..self.loops[index].after
    }

    /// The span of a term that mentions only symbols with spans.
    pub fn span(&self, term: &Linear) -> Option<Span> {
        let (mut least, mut greatest) = (term.constant().clone(), term.constant().clone());
        for (symbol, factor) in term.terms() {
            let (low, high) = self.spans[symbol.0 as usize].as_ref()?;
            let (low, high) = if factor.is_negative() { (high, low) } else { (low, high) };
            least += &(factor * low);
            greatest += &(factor * high);
        }
        Some((least, greatest))
    }
}
