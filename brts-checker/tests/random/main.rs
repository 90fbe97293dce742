//! The whole checker against an independent interpreter, on random protocols and clients.
//! `docs/testing.md` has the method and the commands.

mod expansion;
mod explore;
mod formula;
mod generate;
mod interpret;
mod judge;
mod memory;
mod program;
mod protocol;
mod render;
mod summary;

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use judge::{Judgement, judge};
use summary::Summary;

const PROGRAMS: u64 = 2000;
/// How many disagreements are printed with their programs.
const SHOWN: usize = 3;
/// That of rustc's own thread, on which the macro runs.
const STACK: usize = 8 << 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Judges the programs of so many seeds on every core, and returns the results in the seeds' order.
fn judge_all(first: u64, count: u64) -> Vec<(u64, Result<Judgement, String>)> {
    let next = AtomicU64::new(0);
    let work = || {
        let offsets = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let seeds = offsets.take_while(|offset| *offset < count).map(|offset| first + offset);
        let judged = seeds.map(|seed| {
            let program = generate::program(seed);
            (seed, judge(&program, &render::render(&program)))
        });
        judged.collect::<Vec<_>>()
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).expect("a thread");
        let workers: Vec<_> =
            (0..thread::available_parallelism().map_or(1, usize::from)).map(spawn).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("no worker panics")).collect()
    });
    results.sort_by_key(|(seed, _)| *seed);
    results
}

#[test]
fn verdicts_agree_with_the_interpreter() {
    let (first, count) = (setting("BRTS_SEED", 0), setting("BRTS_PROGRAMS", PROGRAMS));
    let (mut summary, mut disagreements) = (Summary::default(), 0);
    for (seed, result) in judge_all(first, count) {
        match result {
            Ok(judgement) => summary.add(&judgement),
            Err(complaint) => {
                println!("seed {seed}: {complaint}");
                disagreements += 1;
                if disagreements <= SHOWN {
                    println!("#[br_typestate]\n{}", render::render(&generate::program(seed)).text);
                }
            }
        }
    }
    println!("{summary}");
    assert_eq!(disagreements, 0, "the checker and the interpreter disagree");
    if count >= PROGRAMS {
        summary.assert_floors();
    }
}
