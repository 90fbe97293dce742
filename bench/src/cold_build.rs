//! The first build of `brts`, against that of an empty macro with the same three dependencies.

use crate::Result;
use crate::process::{best_of, measure, output};
use crate::user::Package;

const ROUNDS: usize = 2;

const EMPTY_MACRO: &str = r#"
[lib]
proc-macro = true

[dependencies]
darling = { version = "0.24", default-features = false }
quote = "1"
syn = { version = "3", features = ["full", "visit", "visit-mut"] }
"#;

pub fn report() -> Result {
    let packages = [Package::checked("cold")?, Package::new("cold-floor", EMPTY_MACRO)?];
    let [ours, floor] = best_of(ROUNDS, &packages, |package| {
        output(&mut package.cargo("fetch"))?;
        output(&mut package.cargo("clean"))?;
        // Cargo leaves debug information out of a macro that is a dependency, but not of one that it is asked for.
        measure(package.cargo("build").env("CARGO_PROFILE_DEV_DEBUG", "false"))
    })?;
    println!("| Seconds | `brts` | `syn`, `quote`, `darling` | Ratio |\n| --- | ---: | ---: | ---: |");
    for (clock, ours, floor) in [("CPU", ours.cpu, floor.cpu), ("Elapsed", ours.wall, floor.wall)] {
        println!("| {clock} | {ours:.1} | {floor:.1} | {:.2}x |", ours / floor);
    }
    Ok(())
}
