//! The instructions that an optimised checked client executes, against the same code with no annotations.

use std::fs;
use std::process::Command;

use crate::Result;
use crate::process::output;
use crate::user::{Compiler, program};

/// The functions of `programs/client.rs`.
const JOBS: [&str; 2] = ["evaluate", "tally"];

pub fn report() -> Result {
    let [checked, plain] = Compiler::both()?;
    let client = program("client.rs");
    for compiler in [&checked, &plain] {
        output(compiler.client(&client).arg("-O"))?;
    }
    output(checked.client(&client).arg("--emit=mir"))?;
    let mir = fs::read_to_string(checked.folder.join("client.mir"))?;

    println!("| Client | Instructions | Unannotated | Difference | Overflow checks added |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for job in JOBS {
        let ((ours, our_result), (floor, result)) = (run(&checked, job)?, run(&plain, job)?);
        if our_result != result {
            return Err(format!("the annotations change the result of `{job}`").into());
        }
        let difference = (ours as f64 / floor as f64 - 1.0) * 100.0;
        println!("| `{job}` | {ours} | {floor} | {difference:+.2}% | {} |", overflow_checks(&mir, job)?);
    }
    Ok(())
}

/// The instructions of the whole process, and what it prints.
fn run(compiler: &Compiler, job: &str) -> Result<(u64, String)> {
    let options = ["--quiet", "--tool=callgrind", "--callgrind-out-file=client.profile", "./client", job];
    let result = output(Command::new("valgrind").args(options).current_dir(&compiler.folder))?;
    let profile = fs::read_to_string(compiler.folder.join("client.profile"))?;
    let total = profile.lines().find_map(|line| line.strip_prefix("summary: "));
    Ok((total.ok_or("callgrind wrote no total")?.trim().parse()?, result))
}

/// The calls of `brts_runtime::arithmetic` in one function's unoptimised MIR.
fn overflow_checks(mir: &str, function: &str) -> Result<usize> {
    let (_, rest) = mir.split_once(&format!("\nfn {function}(")).ok_or("the function is not in the MIR")?;
    let body = rest.lines().take_while(|line| *line != "}");
    Ok(body.filter(|line| line.contains("::arithmetic::")).count())
}
