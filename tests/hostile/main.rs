//! Random programs in hostile surroundings, built by rustc with and without `brts`, and run both ways.
//! `docs/testing.md` has the method and the commands.

mod batch;
mod claim;
#[allow(dead_code)]
#[path = "../compiler/mod.rs"]
mod compiler;
mod dice;
mod generate;
mod listing;
mod rustc;
mod shrink;
mod summary;
mod syntax;
mod trace;
mod trial;

use std::path::PathBuf;
use std::sync::Mutex;
use std::{env, thread};

use batch::Workshop;
use listing::Listing;
use rustc::Rustc;
use summary::Summary;
use trial::Fault;

const PROGRAMS: u64 = 2000;
/// How many programs share a run of rustc.
const BATCH: usize = 250;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

/// Prints each disagreement at once, so that a long run need not end first.
fn run(workshop: &Workshop, seeds: &[u64], shrinks: bool, summary: &Mutex<Summary>) {
    let listings: Vec<Listing> = seeds.iter().map(|seed| Listing::new(&generate::program(*seed))).collect();
    let verdicts = trial::judge(workshop, &listings);
    for ((seed, listing), verdict) in seeds.iter().zip(listings).zip(verdicts) {
        summary.lock().expect("no worker panics").add(&verdict);
        let Some(mut finding) = verdict.finding else { continue };
        if shrinks && !matches!(finding.fault, Fault::Invalid(_)) {
            finding = shrink::shrink(workshop, listing, finding);
        }
        println!("seed {seed}: {}\n{}", finding.fault, finding.source);
    }
}

#[test]
fn checked_programs_keep_their_guards_and_their_meaning() {
    let (first, count) = (setting("BRTS_SEED", 0), setting("BRTS_PROGRAMS", PROGRAMS));
    let shrinks = setting("BRTS_SHRINK", 0) != 0;
    let checkout = env::var_os("BRTS_CHECKOUT").map(PathBuf::from);
    let rustc = Rustc::new(checkout.as_deref(), &compiler::scratch("world"));

    println!("{count} programs from seed {first}");
    let seeds: Vec<u64> = (0..count).map(|offset| first.wrapping_add(offset)).collect();
    let (batches, summary) = (Mutex::new(seeds.chunks(BATCH)), Mutex::default());
    let next_batch = || batches.lock().expect("no worker panics").next();
    let work = |worker: usize| {
        let workshop = Workshop { rustc: &rustc, folder: compiler::scratch(&format!("worker-{worker}")) };
        std::iter::from_fn(next_batch).for_each(|seeds| run(&workshop, seeds, shrinks, &summary));
    };
    thread::scope(|scope| {
        for worker in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(move || work(worker));
        }
    });

    let summary = summary.into_inner().expect("no worker panics");
    println!("{summary}");
    assert_eq!(summary.disagreements, 0, "the checked and the plain programs disagree");
    if count >= PROGRAMS {
        summary.assert_floors();
    }
}
