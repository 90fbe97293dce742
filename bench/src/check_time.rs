//! The time and memory of what `cargo check` runs, against the floor, at two sizes.

use std::fs;

use crate::Result;
use crate::process::{Usage, best_of, measure};
use crate::user::Compiler;
use crate::workloads::{WORKLOADS, Workload};

const ROUNDS: usize = 7;
const GROWTH: usize = 10;

pub fn report() -> Result {
    let compilers = Compiler::both()?;
    let mut growths = Vec::new();
    println!("| Workload | CPU, ms | Floor | Ratio | Peak memory, MiB | Floor | Ratio |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for workload in &WORKLOADS {
        let small = row(&compilers, workload, workload.size)?;
        let large = row(&compilers, workload, workload.size * GROWTH)?;
        growths.push((workload.unit, large.cpu / small.cpu, large.memory / small.memory));
    }
    println!("\n| {GROWTH} times the | CPU | Peak memory |\n| --- | ---: | ---: |");
    for (unit, cpu, memory) in growths {
        println!("| {unit} | {cpu:.1}x | {memory:.1}x |");
    }
    Ok(())
}

/// Prints one row, and returns what the real macro used.
fn row(compilers: &[Compiler; 2], workload: &Workload, size: usize) -> Result<Usage> {
    let source = workload.source(size);
    let [ours, floor] = best_of(ROUNDS, compilers, |compiler| {
        let file = compiler.folder.join(format!("{}{size}.rs", workload.unit));
        fs::write(&file, &source)?;
        measure(compiler.client(&file).args(["--crate-type=lib", "--emit=metadata"]))
    })?;
    println!(
        "| {size} {} | {:.0} | {:.0} | {:.2}x | {:.0} | {:.0} | {:.2}x |",
        workload.unit,
        ours.cpu * 1e3,
        floor.cpu * 1e3,
        ours.cpu / floor.cpu,
        ours.memory,
        floor.memory,
        ours.memory / floor.memory,
    );
    Ok(ours)
}
