//! Large programs, which must be settled within the step limits and the stack of a test thread.

use crate::build::*;
use brts_engine::ir::{Block, Label, Stmt};
use brts_solver::{Formula, Var};

fn many(times: usize, part: &[Stmt]) -> Stmt {
    seq(part.iter().cycle().take(times * part.len()).cloned().collect())
}

#[test]
fn five_thousand_calls() {
    pair(2_500, 2_501, |takes| vec![many(2_500, &[put()]), many(takes as usize, &[take()])]);
}

#[test]
fn a_thousand_branches() {
    let branch = [input(FLAG), Stmt::If(Formula::equal(FLAG, 1), vec![put()], vec![put(), put()])];
    pair(1_000, 1_001, |least| vec![many(1_000, &branch), prove(Formula::ge(X, least))]);
}

#[test]
fn two_thousand_early_exits() {
    let call = [put(), input(FLAG), when(Formula::equal(FLAG, 1), vec![Stmt::Break(Label(1))])];
    pair(1, 2, |least| vec![Stmt::Scope(Label(1), vec![many(2_000, &call)]), prove(Formula::ge(X, least))]);
}

#[test]
fn two_hundred_loops_in_a_row() {
    let round = [natural(N), count(I, N, vec![put()]), count(I, N, vec![take()])];
    pair(0, 1, |left| vec![many(100, &round), prove(Formula::equal(X, left))]);
}

#[test]
fn a_ring_of_250_counters_with_500_edges() {
    let place = |i: u32| Var(i % 250);
    let pass = |from, to| edge([Formula::ge(from, 1)], &[(from, plus(from, -1)), (to, plus(to, 1))]);
    let edges: Vec<Block> =
        (0..250).flat_map(|i| [pass(place(i), place(i + 1)), pass(place(i + 1), place(i))]).collect();
    pair(1, 2, |tokens| {
        let start = (0..250).map(|i| set(place(i), if i == 0 { tokens } else { 0 })).collect();
        protocol(start, edges.clone(), Formula::le(place(3), 1))
    });
}

#[test]
fn an_invariant_of_a_thousand_conjuncts_with_a_hundred_edges() {
    let place = |i: u32| Var(i % 100);
    let pass = |i| {
        let (from, to) = (place(i), place(i + 1));
        edge([Formula::ge(from, 1)], &[(from, plus(from, -1)), (to, plus(to, 1))])
    };
    let apart = |i| Formula::or([place(i), place(i + 1 + i / 100)].map(|place| Formula::le(place, 0)));
    let start = |tokens| (0..100).map(|i| set(place(i), if i == 0 { tokens } else { 0 })).collect();
    pair(1, 2, |tokens| {
        protocol(start(tokens), (0..100).map(pass).collect(), Formula::and((0..1_000).map(apart)))
    });
}

#[test]
fn forty_optional_items_are_counted_and_then_written() {
    let each = |fields: u32, call: Stmt| {
        seq((10..10 + fields).map(|field| when(Formula::equal(Var(field), 1), vec![call.clone()])).collect())
    };
    let inputs = || seq((10..50).map(|field| input(Var(field))).collect());
    pair(40, 39, |written| {
        vec![inputs(), each(40, put()), each(written as u32, take()), prove(Formula::equal(X, 0))]
    });
}
