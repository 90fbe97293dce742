//! Candidates that can be read off a loop: its hints, its equalities, and the bounds that its steps suggest.

use std::ops::Range;

use brts_solver::{Budget, Formula, Int, Linear, Var};

use super::karr;
use crate::sorted::insert;
use crate::verify::graph::{Graph, GraphLoop, GraphNodeKind, Inflow};
use crate::verify::proof::Candidate;

/// The most symbols of a loop whose rates of growth are compared.
const SLOPED_SYMBOLS: usize = 8;
/// The most turns of such a loop.
const SLOPED_TURNS: usize = 8;

/// The few candidates that most proofs need, for a loop and those inside it.
pub(crate) fn likely(graph: &Graph, root: usize, budget: &mut Budget) -> Vec<Candidate> {
    let mut found = karr::equalities(graph, root, budget).unwrap_or_default();
    for index in graph.nest(root) {
        let the_loop = &graph.loops[index];
        let bounds = overshoots(graph, the_loop).into_iter().map(Formula::at_most_zero);
        let formulas = the_loop.hints.iter().cloned().chain(directions(the_loop)).chain(bounds);
        found.extend(formulas.map(|formula| (index, formula)));
    }
    found
}

/// Candidates that cost more to check. Where a loop's guard may be false from the start, a term is within its
/// bound or has not moved.
pub(crate) fn less_likely(graph: &Graph, loops: Range<usize>) -> Vec<Candidate> {
    let mut found = Vec::new();
    for index in loops {
        let the_loop = &graph.loops[index];
        found.extend(slopes(graph, the_loop).into_iter().map(|formula| (index, formula)));
        for term in overshoots(graph, the_loop) {
            let start = the_loop.term_before(&the_loop.entry.values, &term);
            if start.as_constant().is_none_or(Int::is_positive) {
                found.push((index, Formula::or([Formula::le(&term, 0), Formula::le(term, start)])));
            }
        }
    }
    found
}

/// A symbol that no turn plainly lowers may never fall, and likewise for rising. Any other may stay natural.
fn directions(the_loop: &GraphLoop) -> Vec<Formula> {
    let mut moves = vec![(false, false, false); the_loop.symbols.len()];
    for turn in &the_loop.turns {
        for (symbol, amount) in the_loop.changes(&turn.values) {
            let (rises, falls, jumps) = &mut moves[(symbol.0 - the_loop.symbols.start) as usize];
            match amount.as_constant() {
                Some(amount) if amount.is_positive() => *rises = true,
                Some(_) => *falls = true,
                None => *jumps = true,
            }
        }
    }
    let mut found = Vec::new();
    for (i, (rises, falls, jumps)) in moves.into_iter().enumerate() {
        let (symbol, start) = (the_loop.symbol(i), &the_loop.entry.values[i]);
        if !falls {
            found.push(Formula::ge(symbol, start));
        }
        if !rises {
            found.push(Formula::le(symbol, start));
        }
        if (falls || jumps) && !start.as_constant().is_some_and(Int::is_negative) {
            found.push(Formula::ge(symbol, 0));
        }
    }
    found
}

/// One symbol grows at most, or at least, so many times as fast as another.
fn slopes(graph: &Graph, the_loop: &GraphLoop) -> Vec<Formula> {
    if the_loop.symbols.len() > SLOPED_SYMBOLS || the_loop.turns.len() > SLOPED_TURNS {
        return Vec::new();
    }
    let step = |turn: &Inflow, term: &Linear| graph.span(&(the_loop.term_before(&turn.values, term) - term));
    let symbols: Vec<Linear> = the_loop.symbols.clone().map(|symbol| Var(symbol).into()).collect();
    let mut terms = Vec::new();
    for turn in &the_loop.turns {
        let steps: Vec<_> = symbols.iter().filter_map(|symbol| Some((symbol, step(turn, symbol)?))).collect();
        for (i, (a, (a_least, a_most))) in steps.iter().enumerate() {
            for (b, (b_least, b_most)) in &steps[..i] {
                for (a_step, b_step) in
                    [(a_least, b_least), (a_least, b_most), (a_most, b_least), (a_most, b_most)]
                {
                    if let Formula::Eq(term) = Formula::zero(a.scale(b_step) - b.scale(a_step)) {
                        insert(&mut terms, -&term);
                        insert(&mut terms, term);
                    }
                }
            }
        }
    }
    terms.retain(|term| {
        the_loop.turns.iter().all(|turn| step(turn, term).is_some_and(|span| !span.1.is_positive()))
    });
    terms.iter().map(|term| Formula::le(term, the_loop.term_before(&the_loop.entry.values, term))).collect()
}

/// Terms that are at most 0 after some turn, because a guard on its way stops them one step short of that.
fn overshoots(graph: &Graph, the_loop: &GraphLoop) -> Vec<Linear> {
    let mut found = Vec::new();
    for turn in &the_loop.turns {
        let mut consider = |guard: &Linear| {
            if guard.terms().last().is_some_and(|newest| the_loop.index(newest.0).is_some()) {
                let step = the_loop.term_before(&turn.values, guard) - guard;
                let step = step.as_constant().cloned().or_else(|| graph.span(&step).map(|span| span.1));
                if let Some(step) = step.filter(Int::is_positive) {
                    insert(&mut found, guard.with_constant(guard.constant() - &step));
                }
            }
        };
        for at in graph.ancestors(turn.node).take_while(|&at| at > the_loop.head()) {
            let GraphNodeKind::Fact(fact) = &graph.nodes[at].kind else { continue };
            for guard in fact.conjuncts() {
                match guard {
                    Formula::Le(term) => consider(term),
                    Formula::Not(atom) => {
                        if let Formula::Eq(term) = &**atom {
                            consider(&(term + Linear::from(1)));
                            consider(&(Linear::from(1) - term));
                        }
                    }
                    _ => {}
                }
            }
        }
    }
    found
}
