//! Measures what `brts` costs its users, on Linux. `docs/performance.md` has the method and the figures.
//!
//! ```text
//! cargo run --manifest-path bench/Cargo.toml -- [check] [build] [run] [solver]
//! ```
//!
//! With no argument it takes all four. `run` needs Valgrind, and `solver` needs Z3.

mod check_time;
mod cold_build;
mod process;
mod run_time;
mod user;
mod workloads;

use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Benchmark = fn() -> Result;

const BENCHMARKS: [(&str, Benchmark); 4] = [
    ("check", check_time::report),
    ("build", cold_build::report),
    ("run", run_time::report),
    ("solver", versus_z3),
];

fn versus_z3() -> Result {
    let arguments = "run --quiet --package brts-solver --features z3 --example versus_z3".split(' ');
    print!("{}", process::output(Command::new("cargo").args(arguments).current_dir(user::root()))?);
    Ok(())
}

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|it| !names.contains(&it.as_str())) {
        eprintln!("there is no benchmark `{unknown}`: choose from {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    let mut status = ExitCode::SUCCESS;
    for (name, report) in BENCHMARKS {
        if chosen.is_empty() || chosen.iter().any(|it| it == name) {
            println!("\n## {name}\n");
            if let Err(error) = report() {
                eprintln!("`{name}` failed: {error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}
