//! Compiles many programs as one crate, and tells what became of each.
//!
//! Each has a file to itself. The checker reads the file around an item, so that keeps them from affecting each other.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::rustc::{Crash, Diagnostic, Flavour, Goal, Rustc, render};
use crate::trace::Trace;

pub enum Outcome {
    Expanded,
    Ran(Trace),
    Rejected(Vec<Diagnostic>),
    Crashed(Crash),
}

/// A folder for one thread's batches.
pub struct Workshop<'r> {
    pub rustc: &'r Rustc,
    pub folder: PathBuf,
}

impl Workshop<'_> {
    /// One outcome for each source. A batch that fails with nobody to blame is split in two.
    pub fn attempt(&self, flavour: Flavour, goal: Goal, sources: &[&str]) -> Vec<Outcome> {
        if sources.is_empty() {
            return Vec::new();
        }
        match self.attempt_together(flavour, goal, sources) {
            Ok(outcomes) => outcomes,
            Err(crash) if sources.len() == 1 => vec![Outcome::Crashed(crash)],
            Err(_) => {
                let halves = sources.chunks(sources.len().div_ceil(2));
                halves.flat_map(|half| self.attempt(flavour, goal, half)).collect()
            }
        }
    }

    fn attempt_together(
        &self,
        flavour: Flavour,
        goal: Goal,
        sources: &[&str],
    ) -> Result<Vec<Outcome>, Crash> {
        self.write(sources);
        let errors = self.rustc.compile(flavour, goal, &self.folder)?;
        if errors.is_empty() && goal == Goal::Run {
            return self.run(sources.len());
        }
        let mut blamed: Vec<Vec<Diagnostic>> = sources.iter().map(|_| Vec::new()).collect();
        let mut strays = Vec::new();
        for error in errors {
            match culprit(&error) {
                Some(number) => blamed[number].push(error),
                None => strays.push(error),
            }
        }
        let is_innocent = |number: &usize| blamed[*number].is_empty();
        let innocent: Vec<&str> =
            (0..sources.len()).filter(is_innocent).map(|number| sources[number]).collect();
        // One phase's errors hide those of the next, so the rest is compiled again.
        let mut rest = match goal {
            Goal::Expand => innocent.iter().map(|_| Outcome::Expanded).collect(),
            Goal::Run if innocent.len() < sources.len() => self.attempt(flavour, goal, &innocent),
            Goal::Run => return Err(Crash(format!("an error points at no program\n{}", render(&strays)))),
        }
        .into_iter();
        let outcome = |errors: Vec<Diagnostic>| match errors.iter().any(is_panic) {
            true => Outcome::Crashed(Crash(render(&errors))),
            false if errors.is_empty() => rest.next().expect("each program has an outcome"),
            false => Outcome::Rejected(errors),
        };
        Ok(blamed.into_iter().map(outcome).collect())
    }

    fn write(&self, sources: &[&str]) {
        let save =
            |name: &str, text: &str| fs::write(self.folder.join(name), text).expect("the disk has room");
        let (mut modules, mut runs) = (String::new(), String::new());
        for (number, source) in sources.iter().enumerate() {
            save(&format!("p{number}.rs"), source);
            modules += &format!("mod p{number};\n");
            runs += &format!("p{number}::RUNS,\n");
        }

        save("main.rs", &format!("{modules}fn main() {{ world::run(&[\n{runs}]) }}\n"));
    }

    fn run(&self, programs: usize) -> Result<Vec<Outcome>, Crash> {
        let output = Command::new(self.folder.join("main")).output().expect("the batch starts");
        let traces = Trace::parse_all(&String::from_utf8_lossy(&output.stdout));
        if !output.status.success() || traces.len() != programs {
            let stderr = String::from_utf8_lossy(&output.stderr);
            return Err(Crash(format!("the program ended with {}\n{stderr}", output.status)));
        }
        Ok(traces.into_iter().map(Outcome::Ran).collect())
    }
}

/// The number of the program whose file an error points at.
fn culprit(error: &Diagnostic) -> Option<usize> {
    error
        .positions
        .iter()
        .find_map(|position| position.file.file_stem()?.to_str()?.strip_prefix('p')?.parse().ok())
}

fn is_panic(error: &Diagnostic) -> bool {
    ["attribute panicked", "macro panicked"].iter().any(|words| error.message.contains(words))
}
