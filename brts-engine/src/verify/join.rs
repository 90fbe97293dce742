//! Merges ways through a graph, keeping as much as it can of how their values are related.
//!
//! A merged value is what the arms have in common, plus a multiple of a new symbol for the rest. Values that
//! differ between the arms in the same way share that symbol. Branches on the same condition share one too, so
//! that what the first adds and the second takes away cancels. A later branch that tells two arms apart gets their
//! values back, as `?` does after a call that may fail.

use brts_solver::{Formula, Int, Linear, Var};

use super::graph::{Graph, GraphNodeId, GraphNodeKind, Inflow, Span};
use super::limits;
use crate::sorted::Map;

#[derive(Default)]
pub(super) struct Joiner {
    /// For a condition, a symbol that is 1 if it holds and 0 if not, from the join that defines the symbol on.
    indicators: Map<Formula, Var>,
    /// For a condition that rules out one of two arms, their join and the index of the other.
    survivors: Map<Formula, (GraphNodeId, usize)>,
}

impl Joiner {
    /// Merges one or more arms.
    pub fn join(&mut self, graph: &mut Graph, mut arms: Vec<Inflow>) -> Inflow {
        if arms.len() == 1 {
            return arms.swap_remove(0);
        }
        let last = arms[arms.len() - 1].node;
        let parent = arms.iter().rfold(last, |parent, arm| graph.common_ancestor(parent, arm.node));
        let mut columns: Vec<(Var, Vec<Linear>)> = Vec::new();
        let mut values = Vec::with_capacity(arms[0].values.len());
        for (i, first) in arms[0].values.iter().enumerate() {
            if arms[1..].iter().all(|arm| arm.values[i] == *first) {
                values.push(first.clone());
                continue;
            }
            let common = common_part(graph, &arms, i);
            let (factor, column) = primitive(arms.iter().map(|arm| &arm.values[i] - &common).collect());
            let rest = match columns.iter().find(|known| known.1 == column) {
                Some(known) => known.0.into(),
                None => {
                    let is_switch = matches!(&column[..], [a, b] if *a == 0.into() && *b == 1.into());
                    let conditions = if is_switch { conditions(graph, parent, &arms) } else { None };
                    let known = conditions.as_ref().and_then(|pair| self.indicator(graph, parent, pair));
                    known.unwrap_or_else(|| {
                        let symbol = graph.define(hull(graph, &column));
                        if let Some([_, second]) = conditions {
                            *self.indicators.entry(second, symbol) = symbol;
                        }
                        columns.push((symbol, column));
                        symbol.into()
                    })
                }
            };
            values.push(common.add_scaled(&factor, &rest));
        }
        for (i, arm) in arms.iter_mut().enumerate() {
            arm.values = columns.iter().map(|column| column.1[i].clone()).collect();
        }
        if !columns.is_empty() {
            self.note_survivors(graph, parent, &arms);
        }
        let symbols = columns.iter().map(|column| column.0).collect();
        Inflow { node: graph.add(parent, GraphNodeKind::Join { symbols, arms }), values }
    }

    /// Notes how to tell apart the arms of the next node, if they are the two alternatives of a choice.
    fn note_survivors(&mut self, graph: &Graph, parent: GraphNodeId, arms: &[Inflow]) {
        let [first, second] = arms else { return };
        for (ruled_out, survivor) in [(first, 1), (second, 0)] {
            let way =
                graph.ancestors(ruled_out.node).take(limits::CLAIMED_NODES).take_while(|&at| at != parent);
            let mut facts = Vec::new();
            for at in way {
                match &graph.nodes[at].kind {
                    GraphNodeKind::Fact(fact @ Formula::Le(_)) => facts.push(fact),
                    GraphNodeKind::Decision(..) if graph.nodes[at].parent == parent => {
                        let found = (graph.nodes.len(), survivor);
                        facts.drain(..).for_each(|fact| *self.survivors.entry(!fact, found) = found);
                    }
                    _ => {}
                }
            }
        }
    }

    /// The symbols of an earlier join, with the values that they have at `node` if the condition holds there.
    pub fn implied<'g>(
        &self,
        graph: &'g Graph,
        node: GraphNodeId,
        condition: &Formula,
    ) -> Option<(&'g [Var], &'g Inflow)> {
        let &(join, survivor) = self.survivors.get(condition)?;
        let GraphNodeKind::Join { symbols, arms } = &graph.nodes[join].kind else { return None };
        // A symbol that only the arm defines means nothing after it.
        let is_visible =
            |(symbol, _): &(Var, Int)| graph.definitions[symbol.0 as usize] <= graph.nodes[join].parent;
        let is_valid = arms[survivor].values.iter().flat_map(Linear::terms).all(is_visible);
        (is_valid && graph.common_ancestor(join, node) == join).then_some((symbols, &arms[survivor]))
    }

    /// A term that is known at `node` to be 0 under the first condition, and 1 under its negation, the second.
    fn indicator(&self, graph: &Graph, node: GraphNodeId, [first, second]: &[Formula; 2]) -> Option<Linear> {
        let known = |condition| {
            let symbol = *self.indicators.get(condition)?;
            let join = graph.definitions[symbol.0 as usize];
            (graph.common_ancestor(join, node) == join).then(|| Linear::from(symbol))
        };
        known(second).or_else(|| known(first).map(|indicator| Linear::from(1) - indicator))
    }
}

/// The facts that two arms start with after `parent`, if they are a literal and its negation.
fn conditions(graph: &Graph, parent: GraphNodeId, arms: &[Inflow]) -> Option<[Formula; 2]> {
    let first_fact = |arm: &Inflow| {
        let node = graph.ancestors(arm.node).take_while(|&at| at != parent).last()?;
        let GraphNodeKind::Fact(fact) = &graph.nodes[node].kind else { return None };
        let atom = if let Formula::Not(atom) = fact { atom } else { fact };
        matches!(atom, Formula::Le(_) | Formula::Eq(_) | Formula::Divides(..)).then(|| fact.clone())
    };
    Some([first_fact(&arms[0])?, first_fact(&arms[1])?]).filter(|[first, second]| !first == *second)
}

/// The terms that all arms share in their value with this index. So that values stay short, it leaves the
/// bounded symbols out of a long one.
fn common_part(graph: &Graph, arms: &[Inflow], index: usize) -> Linear {
    let value = &arms[0].values[index];
    let mut terms = value.terms().to_vec();
    for other in arms[1..].iter().map(|arm| &arm.values[index]) {
        if !std::ptr::eq(other.terms(), value.terms()) {
            terms.retain(|(symbol, factor)| other.coefficient(*symbol) == *factor);
        }
    }
    if terms.len() > limits::JOINED_TERMS {
        terms.retain(|term| graph.spans[term.0.0 as usize].is_none());
    }
    if terms.len() > limits::JOINED_TERMS {
        terms.clear();
    }
    if terms.len() == value.terms().len() {
        value.clone()
    } else {
        Linear::new(terms, value.constant().clone())
    }
}

fn hull(graph: &Graph, terms: &[Linear]) -> Option<Span> {
    let mut hull = graph.span(&terms[0])?;
    for term in &terms[1..] {
        let (least, greatest) = graph.span(term)?;
        hull = (hull.0.min(least), hull.1.max(greatest));
    }
    Some(hull)
}

/// Takes the common factor out of a column of constants, so that the first one that is not 0 is positive.
fn primitive(column: Vec<Linear>) -> (Int, Vec<Linear>) {
    let mut factor = Int::ZERO;
    for value in &column {
        let Some(constant) = value.as_constant() else { return (Int::ONE, column) };
        factor = if factor.is_zero() { constant.clone() } else { signed_gcd(&factor, constant) };
    }
    let column = column.iter().map(|value| value.constant().div_trunc(&factor).into()).collect();
    (factor, column)
}

fn signed_gcd(a: &Int, b: &Int) -> Int {
    if a.is_negative() { -a.gcd(b) } else { a.gcd(b) }
}
