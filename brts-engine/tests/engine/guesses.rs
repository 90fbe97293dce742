//! Which guesses a proof relies on.

use crate::build::*;
use brts_engine::ir::{Block, GuessId, GuessedBlocks, Stmt};
use brts_solver::{Formula, Var};

/// The guess that `var` grows by one, and does not take just any value.
fn increment(id: usize, doubtful: bool, var: Var) -> Stmt {
    Stmt::Guess(GuessedBlocks {
        id: GuessId(id),
        doubtful,
        right: vec![add(var, 1)],
        wrong: vec![forget(var)],
    })
}

#[track_caller]
fn check(body: Block, relied: &[usize]) {
    assert_eq!(proved(body), relied.iter().copied().map(GuessId).collect::<Vec<_>>());
}

#[test]
fn a_guess_about_another_variable_is_not_relied_on() {
    check(vec![increment(1, false, X), increment(2, false, Y), take()], &[1]);
}

#[test]
fn a_guess_after_the_last_assertion_is_not_relied_on() {
    check(vec![increment(1, false, X), take(), increment(2, false, X)], &[1]);
}

#[test]
fn a_guess_about_a_condition_is_relied_on_only_if_the_condition_is_needed() {
    let body =
        |otherwise| vec![increment(1, false, Y), Stmt::If(Formula::gt(Y, 0), vec![put()], otherwise), take()];
    check(body(vec![put(), put()]), &[]);
    check(body(Vec::new()), &[1]);
}

#[test]
fn a_doubtful_guess_is_dropped_if_the_proof_can_do_without_it() {
    let guarded = when(Formula::gt(Y, 0), vec![prove(Formula::gt(sum(&[(1, X), (1, Y)], 0), 1))]);
    check(vec![increment(1, true, X), increment(2, true, Y), guarded], &[1]);
}

#[test]
fn a_guess_that_ends_the_run_is_relied_on_only_if_it_hides_a_change() {
    let body = |var| {
        let right = vec![Stmt::Assume(Formula::FALSE)];
        let panics = Stmt::Guess(GuessedBlocks { id: GuessId(1), doubtful: false, right, wrong: Vec::new() });
        vec![input(N), when(Formula::gt(N, 0), vec![add(var, 1), panics]), prove(Formula::equal(X, 0))]
    };
    check(body(Y), &[]);
    check(body(X), &[1]);
}
