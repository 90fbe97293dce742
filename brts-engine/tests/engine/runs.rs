//! The evidence for failures.

use crate::build::*;
use brts_engine::ir::*;
use brts_solver::{Formula, Int};

fn times(events: &[EventId], times: i32) -> Repeat {
    Repeat { events: events.to_vec(), times: times.into() }
}

#[test]
fn a_run_of_a_million_turns_is_found_and_compressed() {
    let run = refuted(vec![count(I, 1_000_000, vec![put()]), count(I, 1_000_001, vec![take()])]);
    assert_eq!(run.trace, [times(&[PUT], 1_000_000), times(&[TAKE], 1_000_001)]);
    assert_eq!(run.state.get(X), Int::ZERO);
}

#[test]
fn a_repeated_group_of_events_is_compressed() {
    let run = refuted(vec![count(I, 5_000, vec![put(), take()]), prove(Formula::gt(X, 0))]);
    assert_eq!(run.trace, [times(&[PUT, TAKE], 5_000)]);
}

#[test]
fn nested_loops_are_accelerated() {
    let rows = count(I, 100_000, vec![count(J, 50, vec![put()])]);
    assert_eq!(refuted(vec![rows, prove(Formula::lt(X, 5_000_000))]).trace, [times(&[PUT], 5_000_000)]);
}

#[test]
fn a_run_names_the_inputs_that_matter() {
    let run = refuted(vec![input(J), natural(N), count(I, N, vec![put()]), prove(Formula::unequal(X, 700))]);
    assert_eq!(run.inputs, [(InputId(N.0 as usize), 700.into())]);
}

#[test]
fn a_run_passes_the_conditions_that_a_proof_would_ignore() {
    let run = refuted(vec![input(N), when(Formula::equal(N, 41), vec![take()])]);
    assert_eq!(run.inputs, [(InputId(N.0 as usize), 41.into())]);
}

#[test]
fn a_run_never_depends_on_a_forgotten_value() {
    for body in [vec![forget(X), take()], vec![forget(Y), when(Formula::equal(Y, 0), vec![take()])]] {
        assert!(matches!(failures(body)[..], [Failure { evidence: Evidence::Unproved { .. }, .. }]));
    }
    refuted(vec![forget(Y), when(Formula::equal(Y, 0), vec![add(Z, 1)]), take()]);
}

#[test]
fn no_loop_is_blamed_for_a_forgotten_value() {
    let failures = failures(vec![forget(N), count(I, N, vec![put()]), take()]);
    assert!(matches!(failures[0].evidence, Evidence::Unproved { weak_loop: None, .. }));
}

#[test]
fn an_unproved_assertion_names_its_loop_and_what_is_known_there() {
    let triangle = |var| count(I, N, vec![set(var, sum(&[(1, var), (1, I)], 0))]);
    let body = vec![natural(N), triangle(X), triangle(Y), prove(Formula::equal(X, Y))];
    let Evidence::Unproved { state: Some(state), weak_loop: Some((LoopId(0), known)) } =
        &failures(body)[0].evidence
    else {
        panic!("expected a state and a loop");
    };
    assert_ne!(state.get(X), state.get(Y));
    assert!(known.conjuncts().contains(&Formula::ge(Y, 0)), "{known:?}");
}

#[test]
fn each_obligation_fails_once_and_in_order() {
    let differs = |id, value: i32| Stmt::Assert(ObligationId(id), Formula::unequal(N, value));
    let body = vec![input(N), differs(7, 1), differs(3, 2), differs(7, 3), differs(5, 1)];
    let failed: Vec<_> = failures(body).iter().map(|failure| failure.obligation.0).collect();
    assert_eq!(failed, [7, 3]);
}
