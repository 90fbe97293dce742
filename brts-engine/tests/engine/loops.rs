//! Loops with no annotation, each with a wrong twin.

use crate::build::*;
use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Linear};

#[test]
fn branches_join() {
    let branch = || Stmt::Choice(vec![vec![put()], vec![put(), put()]]);
    pair(3, 4, |least| vec![branch(), branch(), branch(), prove(Formula::ge(X, least))]);
}

#[test]
fn a_condition_is_remembered_across_a_join() {
    let tested = |limit, then| when(Formula::gt(N, limit), vec![then]);
    pair(5, 4, |limit| vec![input(N), tested(5, put()), tested(limit, take())]);
}

#[test]
fn division_rounds_towards_zero() {
    let halve = || Stmt::Divide { quotient: Y, dividend: N.into(), divisor: 2.into() };
    pair(-1, -2, |min| vec![input(N), bound(N, min, 1), halve(), prove(Formula::equal(Y, 0))]);
}

#[test]
fn a_large_bound_counts_when_it_is_needed() {
    pair(256, 255, |length| vec![input(N), bound(N, 0, 255), prove(Formula::lt(N, length))]);
}

#[test]
fn fill_then_drain() {
    pair(0, 1, |more| vec![natural(N), count(I, N, vec![put()]), count(I, plus(N, more), vec![take()])]);
}

#[test]
fn a_range_may_be_empty() {
    pair(0, 1, |more| vec![input(N), count(I, N, vec![put()]), count(I, plus(N, more), vec![take()])]);
}

#[test]
fn a_local_counts_a_data_driven_loop() {
    pair(0, -1, |floor| {
        let close = || vec![take(), add(Y, -1)];
        let either = Stmt::Choice(vec![vec![put(), add(Y, 1)], vec![when(Formula::gt(Y, 0), close())]]);
        vec![repeat_freely(vec![either]), repeat_while(Formula::gt(Y, floor), close())]
    });
}

#[test]
fn a_flag_needs_a_disjunction() {
    pair(0, 1, |start| {
        let step = Stmt::If(Formula::equal(FLAG, 1), vec![take()], vec![put()]);
        vec![set(FLAG, start), repeat_freely(vec![step, set(FLAG, sum(&[(-1, FLAG)], 1))])]
    });
}

#[test]
fn a_state_follows_parity() {
    pair(2, 3, |modulus| {
        let divide = Stmt::Divide { quotient: J, dividend: I.into(), divisor: modulus.into() };
        let step = Stmt::If(Formula::equal(I, sum(&[(modulus, J)], 0)), vec![put()], vec![take()]);
        vec![natural(N), count(I, N, vec![divide, step])]
    });
}

#[test]
fn steps_keep_a_congruence() {
    pair(9, 10, |step| {
        let either = Stmt::Choice(vec![vec![add(X, 6)], vec![add(X, -step)]]);
        vec![repeat_freely(vec![either]), prove(Formula::unequal(X, 4))]
    });
}

#[test]
fn nested_loops() {
    pair(4, 5, |taken| {
        let rows = |width: i32, call| count(I, N, vec![count(J, width, vec![call])]);
        vec![natural(N), rows(4, put()), rows(taken, take())]
    });
}

#[test]
fn an_inner_loop_walks_back_over_the_outer_index() {
    pair(0, -1, |floor| {
        let inside = prove(Formula::and([Formula::ge(plus(J, -1), 0), Formula::lt(J, N)]));
        let walk = repeat_while(Formula::gt(J, floor), vec![inside, add(J, -1)]);
        vec![natural(N), count(I, N, vec![set(J, I), walk])]
    });
}

#[test]
fn two_phases() {
    pair(2_000_000, 2_000_001, |turns| {
        vec![count(I, turns, vec![Stmt::If(Formula::lt(I, 1_000_000), vec![put()], vec![take()])])]
    });
}

#[test]
fn a_loop_in_one_branch_only() {
    pair(1, 0, |least| {
        let fill = Stmt::If(Formula::ge(N, least), vec![count(I, N, vec![put()])], vec![put()]);
        vec![natural(N), fill, take()]
    });
}

#[test]
fn a_sum_that_is_not_linear_stays_above_its_index() {
    pair(1, 0, |start| {
        vec![set(X, start), count(I, 2, vec![set(X, sum(&[(1, X), (1, I)], 0))]), prove(Formula::ge(X, I))]
    });
}

#[test]
fn a_quantified_assertion() {
    pair(4, 3, |step| {
        let even = Formula::exists(J, Formula::equal(X, Linear::from(J).scale(&Int::from(2))));
        vec![natural(N), count(I, N, vec![add(X, step)]), prove(even)]
    });
}

#[test]
fn one_counter_grows_at_most_twice_as_fast_as_another() {
    pair(2, 3, |most| {
        let either = Stmt::Choice(vec![vec![add(X, 1)], vec![add(X, most)]]);
        vec![natural(N), count(I, N, vec![either]), prove(Formula::le(X, sum(&[(2, N)], 0)))]
    });
}

#[test]
fn a_walk_turns_round_at_both_ends() {
    pair(0, -1, |bottom| {
        let turn = |end: Linear, direction: i32| when(Formula::equal(X, end), vec![set(FLAG, direction)]);
        let inside = prove(Formula::and([Formula::ge(X, 0), Formula::le(X, N)]));
        let step =
            vec![set(X, sum(&[(1, X), (1, FLAG)], 0)), turn(N.into(), -1), turn(bottom.into(), 1), inside];
        vec![natural(N), Stmt::Assume(Formula::gt(N, 0)), set(FLAG, 1), repeat_freely(step)]
    });
}

#[test]
fn items_are_taken_in_batches() {
    pair(8, 9, |batch| {
        let flush = when(Formula::divides(8.into(), plus(I, 1)), vec![count(J, batch, vec![take()])]);
        vec![natural(N), count(I, N, vec![put(), flush])]
    });
}
