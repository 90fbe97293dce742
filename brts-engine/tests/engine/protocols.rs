//! Protocols whose declared invariant is not inductive, each with a wrong twin.

use crate::build::*;
use brts_solver::{Formula, Linear, Var};

#[test]
fn the_train_stays_within_twenty_beacons_and_not_nineteen() {
    let (b, s, d, state) = (X, Y, Z, FLAG);
    let (on_time, late, braking, stopped) = (0, 1, 2, 3);
    let lead = sum(&[(1, b), (-1, s)], 0);
    let step = |from: i32, guard, to: i32, updates: &[(Var, Linear)]| {
        edge([Formula::equal(state, from), guard], &[updates, &[(state, to.into())]].concat())
    };
    let (beacon, tick, reset) = (|| (b, plus(b, 1)), || (s, plus(s, 1)), || (d, 0.into()));
    let mut edges = vec![
        step(on_time, Formula::lt(&lead, 9), on_time, &[beacon()]),
        step(on_time, Formula::equal(&lead, 9), braking, &[beacon(), reset()]),
        step(braking, Formula::lt(d, 9), braking, &[beacon(), (d, plus(d, 1))]),
        step(braking, Formula::equal(d, 9), stopped, &[beacon()]),
        step(late, Formula::lt(&lead, -1), late, &[beacon()]),
        step(late, Formula::equal(&lead, -1), on_time, &[beacon()]),
        step(on_time, Formula::gt(&lead, -9), on_time, &[tick()]),
        step(on_time, Formula::equal(&lead, -9), late, &[tick()]),
    ];
    for early in [braking, stopped] {
        edges.push(step(early, Formula::gt(&lead, 1), early, &[tick()]));
        edges.push(step(early, Formula::equal(&lead, 1), on_time, &[tick(), reset()]));
    }
    pair(20, 19, |limit| {
        let within = Formula::and([Formula::le(&lead, limit), Formula::ge(&lead, -limit)]);
        protocol(vec![set(state, on_time)], edges.clone(), within)
    });
}

#[test]
fn a_place_invariant_gives_mutual_exclusion() {
    let (idle, lock, inside) = (N, X, Y);
    let moves =
        |sign: i32| [(idle, plus(idle, -sign)), (lock, plus(lock, -sign)), (inside, plus(inside, sign))];
    pair(1, 2, |locks| {
        let enter = edge([Formula::ge(idle, 1), Formula::ge(lock, 1)], &moves(1));
        let leave = edge([Formula::ge(inside, 1)], &moves(-1));
        protocol(vec![natural(idle), set(lock, locks)], vec![enter, leave], Formula::le(inside, 1))
    });
}

#[test]
fn a_broadcast_keeps_one_writer_apart_from_the_readers() {
    let (idle, readers, writers, waiting) = (N, X, Y, Z);
    pair(0, 1, |kept| {
        let everyone = sum(&[(1, idle), (1, readers), (1, writers), (1, waiting)], -1);
        let cleared = [(readers, 0.into()), (writers, 0.into())];
        let edges = vec![
            edge([Formula::ge(idle, 1)], &[&cleared[..], &[(idle, everyone), (waiting, 1.into())]].concat()),
            edge([Formula::ge(waiting, 1)], &[(waiting, plus(waiting, -1)), (writers, plus(writers, 1))]),
            edge(
                [Formula::ge(idle, 1)],
                &[
                    (idle, sum(&[(1, idle), (1 - kept, waiting)], -1)),
                    (readers, sum(&[(1, readers), (1, writers)], 1)),
                    (writers, 0.into()),
                    (waiting, sum(&[(kept, waiting)], 0)),
                ],
            ),
        ];
        protocol(vec![natural(idle)], edges, Formula::or([Formula::le(readers, 0), Formula::le(writers, 0)]))
    });
}

#[test]
fn a_flat_cycle_through_two_states_is_decided() {
    pair(7_000_001, 7_000_000, |target| {
        let at = |state: i32| Formula::equal(FLAG, state);
        let edges = vec![
            edge([at(0), Formula::lt(Y, 1_000_000)], &[(X, plus(X, 10)), (FLAG, 1.into())]),
            edge([at(1)], &[(X, plus(X, -3)), (Y, plus(Y, 1)), (FLAG, 0.into())]),
            edge([at(0)], &[(FLAG, 2.into())]),
            edge([at(2)], &[(X, plus(X, -5))]),
        ];
        protocol(vec![set(FLAG, 0)], edges, Formula::or([!at(2), Formula::unequal(X, target)]))
    });
}

#[test]
fn tickets_give_mutual_exclusion() {
    let (serving, next, processes) = (Z, N, [(X, I), (Y, J)]);
    pair(0, 1, |slack| {
        let edges = processes.iter().flat_map(|&(state, ticket)| {
            let at = |value: i32| Formula::equal(state, value);
            [
                edge([at(0)], &[(ticket, next.into()), (next, plus(next, 1)), (state, 1.into())]),
                edge([at(1), Formula::le(ticket, plus(serving, slack))], &[(state, 2.into())]),
                edge([at(2)], &[(serving, plus(serving, 1)), (state, 0.into())]),
            ]
        });
        let apart = Formula::or([Formula::unequal(X, 2), Formula::unequal(Y, 2)]);
        protocol(vec![set(next, 0), set(I, 0), set(J, 0)], edges.collect(), apart)
    });
}

/// Any number of processes pass through twelve stages, and may start each one only when none is behind.
#[test]
fn a_barrier_keeps_distant_stages_apart() {
    let stage = |i: u32| Var(10 + i);
    pair(2, 1, |distance| {
        let step = |i: u32| {
            let behind = (0..i).map(|j| Formula::equal(stage(j), 0));
            let moved = [(stage(i), plus(stage(i), -1)), (stage(i + 1), plus(stage(i + 1), 1))];
            edge(behind.chain([Formula::ge(stage(i), 1)]), &moved)
        };
        let start = (1..=12).map(|i| set(stage(i), 0)).chain([natural(stage(0))]).collect();
        let apart = Formula::or([stage(12), stage(12 - distance as u32)].map(|place| Formula::le(place, 0)));
        protocol(start, (0..12).map(step).collect(), apart)
    });
}
