//! What a loop's invariant may speak of, read off the conditions around it.

use brts_solver::{Formula, Int, Linear, Var};

use crate::sorted::{Map, insert};
use crate::verify::graph::{Goal, Graph, GraphLoop, GraphNodeKind};

/// The most symbols of a head that are bounded in pairs.
const PAIRED_SYMBOLS: usize = 6;
/// The most older symbols that are related to those of a head.
const OLDER_SYMBOLS: usize = 8;
/// The most atoms that are read from one loop.
const ATOMS: usize = 200;
/// The most conditions whose outcomes are told apart.
const SPLITS: usize = 5;
/// The most cases of a value that are looked at, to see whether it is a flag's.
const CASES: usize = 200;

/// Which states at a head get an invariant of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Split {
    /// Those that differ in a flag or a state.
    Flags,
    /// Also those that differ in the outcome of a condition.
    Guards,
}

pub(super) struct Templates {
    /// The symbols of the head, and the older ones that the loop reads.
    pub symbols: Vec<Var>,
    /// Terms that may have an upper bound, each with its likely values in increasing order.
    pub terms: Vec<(Linear, Vec<Int>)>,
    /// The symbols of the head that take few values.
    pub flags: Vec<Var>,
    pub conditions: Vec<Formula>,
}

impl Templates {
    pub fn new(graph: &Graph, the_loop: &GraphLoop, goals: &[&Goal], split: Split) -> Templates {
        let atoms = atoms(graph, the_loop, goals);
        let heads: Vec<Var> = the_loop.symbols.clone().map(Var).collect();
        let is_flag = |&i: &usize| {
            the_loop.arms().all(|arm| is_flag_value(graph, heads[i], &arm.values[i], &mut { CASES }))
        };
        let flags: Vec<Var> = (0..heads.len()).filter(is_flag).map(|i| heads[i]).collect();
        let read = atoms.iter().filter_map(term_of).chain(the_loop.arms().flat_map(|arm| &arm.values));
        let mut older = Vec::new();
        for &(symbol, _) in read.flat_map(Linear::terms).filter(|term| term.0.0 < the_loop.symbols.start) {
            insert(&mut older, symbol);
        }
        older.drain(..older.len().saturating_sub(OLDER_SYMBOLS));
        let visible = |atom: &&Formula| atom.free_vars().iter().all(|symbol| the_loop.sees(*symbol));
        let atoms: Vec<&Formula> = atoms.iter().filter(visible).collect();
        let counters: Vec<Var> = heads.iter().copied().filter(|symbol| !flags.contains(symbol)).collect();
        let terms = terms(the_loop, &atoms, &counters, &older);
        let conditions =
            if split == Split::Guards { conditions(the_loop, &atoms, &flags, &counters) } else { Vec::new() };
        Templates { symbols: [heads, older].concat(), terms, flags, conditions }
    }
}

fn term_of(atom: &Formula) -> Option<&Linear> {
    match atom {
        Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term) => Some(term),
        _ => None,
    }
}

/// The atoms of the loop's body, of its hints and of the goals after it. None is the negation of another.
fn atoms(graph: &Graph, the_loop: &GraphLoop, goals: &[&Goal]) -> Vec<Formula> {
    let facts = graph.nodes[the_loop.nodes.clone()].iter().filter_map(|node| match &node.kind {
        GraphNodeKind::Fact(fact) => Some(fact),
        _ => None,
    });
    let later = goals.iter().filter(|goal| goal.node >= the_loop.head()).map(|goal| &goal.formula);
    let mut pending: Vec<&Formula> = facts.chain(&the_loop.hints).chain(later).collect();
    pending.reverse();
    let mut found = Vec::new();
    for _ in 0..10 * ATOMS {
        let atom = match pending.pop().filter(|_| found.len() < ATOMS) {
            None => break,
            Some(Formula::Not(body)) => {
                pending.push(body);
                continue;
            }
            Some(Formula::And(parts) | Formula::Or(parts)) => {
                pending.extend(parts.iter().take(ATOMS).rev());
                continue;
            }
            Some(atom @ Formula::Le(term))
                if term.terms().first().is_some_and(|first| first.1.is_negative()) =>
            {
                !atom
            }
            Some(atom) => atom.clone(),
        };
        if term_of(&atom).is_some() && !found.contains(&atom) {
            found.push(atom);
        }
    }
    found
}

/// Whether the value is, in each case, a constant, the flag itself, or the flag's mirror image.
fn is_flag_value(graph: &Graph, flag: Var, value: &Linear, cases: &mut usize) -> bool {
    let Some((newest, factor)) = value.terms().last() else { return true };
    if *newest == flag {
        return value.terms().len() == 1 && (value.as_var().is_some() || *factor == Int::MINUS_ONE);
    }
    let definition = graph.definitions[newest.0 as usize];
    let GraphNodeKind::Join { symbols, arms } = &graph.nodes[definition].kind else { return false };
    arms.iter().all(|arm| {
        *cases = cases.saturating_sub(1);
        let case = value.substitute(&|symbol| arm.value(symbols, symbol));
        *cases > 0 && is_flag_value(graph, flag, &case, cases)
    })
}

/// The terms of the atoms, the counters, and sums and differences of those, also relative to the entry.
fn terms(
    the_loop: &GraphLoop,
    atoms: &[&Formula],
    counters: &[Var],
    older: &[Var],
) -> Vec<(Linear, Vec<Int>)> {
    let mut found = Map::default();
    let mut add = |term: &Linear| {
        if !term.terms().iter().any(|term| counters.contains(&term.0)) {
            return;
        }
        for term in [term.clone(), -term] {
            let likely = found.entry(term.with_constant(Int::ZERO), vec![Int::ZERO]);
            for offset in -1..=1 {
                insert(likely, Int::from(offset) - term.constant());
            }
        }
    };
    let mut moving: Vec<Linear> = counters.iter().map(|symbol| Linear::from(*symbol)).collect();
    let mut compared = Vec::new();
    for term in atoms.iter().filter_map(|atom| term_of(atom)) {
        add(term);
        if term.terms().len() > 1 && term.terms().iter().all(|term| counters.contains(&term.0)) {
            insert(&mut compared, term.with_constant(Int::ZERO));
        }
    }
    if counters.len() <= PAIRED_SYMBOLS {
        for (i, &symbol) in counters.iter().enumerate() {
            older.iter().for_each(|other| add(&(Linear::from(symbol) - Linear::from(*other))));
            let partners =
                compared.iter().filter(|term| !term.mentions(symbol)).take(PAIRED_SYMBOLS).cloned();
            for other in counters[..i].iter().map(|other| Linear::from(*other)).chain(partners) {
                moving.extend([&other + Linear::from(symbol), &other - Linear::from(symbol)]);
            }
        }
    }
    for term in &moving {
        add(term);
        add(&(term - the_loop.term_before(&the_loop.entry.values, term)));
    }
    found.entries().to_vec()
}

/// The first atoms that the flags do not decide, and whether the first counter is still at its start.
fn conditions(the_loop: &GraphLoop, atoms: &[&Formula], flags: &[Var], counters: &[Var]) -> Vec<Formula> {
    let undecided = atoms.iter().filter(|atom| atom.free_vars().iter().any(|symbol| !flags.contains(symbol)));
    let start = |symbol: &Var| {
        Formula::equal(*symbol, the_loop.term_before(&the_loop.entry.values, &(*symbol).into()))
    };
    let unmoved = Formula::and(counters.iter().map(start));
    undecided.take(SPLITS).map(|atom| (*atom).clone()).chain([unmoved]).collect()
}
