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

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use judge::judge;
use summary::Summary;

const PROGRAMS: u64 = 2000;
/// How many disagreements are printed with their programs.
const SHOWN: u32 = 5;
/// That of rustc's own thread, on which the macro runs.
const STACK: usize = 8 << 20;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Prints a disagreement at once, so that a long run need not end first.
fn run(seed: u64, tally: &Mutex<Summary>) {
    let program = generate::program(seed);
    let source = render::render(&program);
    let result = judge(&program, &source);
    let mut summary = tally.lock().expect("no worker panics");
    match result {
        Ok(judgement) => summary.add(&judgement),
        Err(complaint) => {
            println!("seed {seed}: {complaint}");
            summary.disagreements += 1;
            if summary.disagreements <= SHOWN {
                println!("#[br_typestate]\n{}", source.text);
            }
        }
    }
}

#[test]
fn verdicts_agree_with_the_interpreter() {
    let (first, count) = (setting("BRTS_SEED", 0), setting("BRTS_PROGRAMS", PROGRAMS));
    let (next, tally) = (AtomicU64::new(0), Mutex::default());
    let work = || {
        let offsets = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        offsets
            .take_while(|offset| *offset < count)
            .for_each(|offset| run(first.wrapping_add(offset), &tally));
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).expect("a thread starts");
        }
    });
    let summary = tally.into_inner().expect("no worker panics");
    println!("{summary}");
    assert_eq!(summary.disagreements, 0, "the checker and the interpreter disagree");
    if count >= PROGRAMS {
        summary.assert_floors();
    }
}
