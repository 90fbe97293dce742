//! What users see: each file in `ui-tests/*/` holds a mistake, and the `.stderr` beside it the errors.
//!
//! Each file is also its own accepted twin. A comment `// fix: CODE` replaces the line above it, and with its
//! fixes a file must compile with no warning but dead code, which shows that the mistake is all that is wrong.
//!
//! `TRYBUILD=overwrite cargo test --test ui` writes the `.stderr` files anew.

mod compiler;

use compiler::{check_all, compile, render, rust_files, scratch};
use std::path::{Path, PathBuf};
use std::{env, fs};

const TOPICS: [&str; 8] =
    ["options", "protocols", "edges", "formulas", "placement", "runtime", "proofs", "examples"];

fn mistakes() -> Vec<PathBuf> {
    TOPICS.iter().flat_map(|topic| rust_files(&format!("ui-tests/{topic}"))).collect()
}

#[test]
fn mistakes_get_their_errors() {
    if cfg!(feature = "z3") && env::var("BRTS_SOLVER").is_ok_and(|solver| solver == "z3") {
        // Z3 finds other counterexamples, so only the places of the errors are compared.
        let folder = scratch("z3");
        check_all(&mistakes(), |file| check_places(file, &folder));
    } else {
        let cases = trybuild::TestCases::new();
        TOPICS.iter().for_each(|topic| cases.compile_fail(format!("ui-tests/{topic}/*.rs")));
    }
}

#[test]
fn fixes_compile_cleanly() {
    check_all(&mistakes(), |file| {
        let name = file.strip_prefix(env!("CARGO_MANIFEST_DIR")).expect("the file is in the project");
        let folder = scratch(&name.to_string_lossy());
        let twin = folder.join("fixed.rs");
        fs::write(&twin, fixed(file)).expect("the twin can be written");
        let errors = compile(&twin, &folder, &["--emit=metadata", "-Dwarnings", "-Adead_code"]);
        if errors.is_empty() {
            Ok(())
        } else {
            Err(format!("{}, fixed:\n{}", name.display(), render(&errors)))
        }
    });
}

fn check_places(file: &Path, folder: &Path) -> Result<(), String> {
    let golden = fs::read_to_string(file.with_extension("stderr")).expect("the file has a .stderr");
    let place = |error: &str| error.split_once("--> ")?.1.split(':').nth(1)?.parse().ok();
    let expected: Vec<usize> =
        golden.split("\n\n").filter(|it| it.starts_with("error")).filter_map(place).collect();
    let errors = compile(file, folder, &["--emit=metadata"]);
    if errors.iter().filter_map(|error| error.lines.first()).eq(&expected) {
        return Ok(());
    }
    Err(format!("{}: the errors should be on the lines {expected:?}\n{}", file.display(), render(&errors)))
}

/// The file with its fixes applied, to be compiled in any folder.
fn fixed(file: &Path) -> String {
    let source = fs::read_to_string(file).expect("the file can be read");
    let mut lines: Vec<&str> = Vec::new();
    for line in source.lines() {
        match line.trim_start().strip_prefix("// fix:") {
            Some(fix) => *lines.last_mut().expect("a fix follows a line") = fix,
            None => lines.push(line),
        }
    }
    lines
        .join("\n")
        .replace("../../examples", &format!("{}/examples", env!("CARGO_MANIFEST_DIR").escape_debug()))
}
