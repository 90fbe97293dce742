//! Programs with known verdicts, from the files of `tests/cases`.
//!
//! A file is a list of sections. Each starts with one of these lines, and is compiled as a crate of its own:
//!
//! | Header | The section |
//! | --- | --- |
//! | `//= library` | is the crate `lib`, which the file's other sections import whole, along with `brts` |
//! | `//= library of FILE` | is empty, and stands for the library of another file |
//! | `//= accept NAME` | compiles |
//! | `//= run NAME` | compiles with `-O`, and its `main` succeeds |
//! | `//= reject NAME` | fails to compile; if lines end in `//~ WORDS`, on exactly those, saying `WORDS` |
//! | `//= sound NAME` | fails to compile, or runs with `-O` and does not print `VIOLATION` |
//!
//! `CASES=word cargo test --test cases` checks only the sections with that word in `file::NAME`.

mod compiler;

use compiler::{Error, check_all, compile, render, rust_files, scratch};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PRELUDE: &str = "#![allow(unused)] use brts::*; use lib::*;";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Library,
    Accept,
    Run,
    Reject,
    Sound,
}

struct Section {
    kind: Kind,
    name: String,
    /// `file::NAME`.
    title: String,
    /// Padded, so that its line numbers are those of the file.
    source: String,
    /// Where the sections of its file are built.
    folder: PathBuf,
}

#[test]
fn verdicts() {
    let wanted = env::var("CASES").unwrap_or_default();
    let all = rust_files("tests/cases").into_iter().flat_map(|file| sections(&file));
    let (mut libraries, mut cases): (Vec<_>, Vec<_>) = all.partition(|section| section.kind == Kind::Library);
    cases.retain(|case| case.title.contains(&wanted));
    libraries.retain(|library| cases.iter().any(|case| case.folder == library.folder));
    for sections in [libraries, cases] {
        check_all(&sections, |section| {
            section.check().map_err(|fault| format!("{}: {fault}", section.title))
        });
    }
}

fn sections(file: &Path) -> Vec<Section> {
    let stem = file.file_stem().expect("the file has a name").to_string_lossy();
    let folder = scratch(&stem);
    let mut sections: Vec<Section> = Vec::new();
    for (index, line) in fs::read_to_string(file).expect("the file can be read").lines().enumerate() {
        if let Some(header) = line.strip_prefix("//= ") {
            let (kind, name) = match header.split_once(' ') {
                None if header == "library" => (Kind::Library, "lib"),
                Some(("library", other)) => {
                    let other = file.with_file_name(other.trim_start_matches("of ")).with_extension("rs");
                    sections
                        .push(Section { folder: folder.clone(), ..self::sections(&other).swap_remove(0) });
                    continue;
                }
                Some(("accept", name)) => (Kind::Accept, name),
                Some(("run", name)) => (Kind::Run, name),
                Some(("reject", name)) => (Kind::Reject, name),
                Some(("sound", name)) => (Kind::Sound, name),
                _ => panic!("{stem} has the unknown header `{line}`"),
            };
            assert!(sections.iter().all(|section| section.name != name), "{stem} has `{name}` twice");
            let prelude = if kind == Kind::Library { "" } else { PRELUDE };
            let (title, source) = (format!("{stem}::{name}"), prelude.to_owned() + &"\n".repeat(index + 1));
            sections.push(Section { kind, name: name.to_owned(), title, source, folder: folder.clone() });
        } else if let Some(section) = sections.last_mut() {
            section.source.extend([line, "\n"]);
        }
    }
    assert!(
        sections.first().is_some_and(|first| first.kind == Kind::Library),
        "{stem} starts with no library"
    );
    sections
}

impl Section {
    fn check(&self) -> Result<(), String> {
        let file = format!("{}.rs", self.name);
        fs::write(self.folder.join(&file), &self.source).expect("the source can be written");
        let flags: &[&str] = match self.kind {
            Kind::Library => &["--crate-type=lib"],
            Kind::Accept | Kind::Reject => {
                &["--extern=lib=liblib.rlib", "--crate-type=lib", "--emit=metadata"]
            }
            Kind::Run | Kind::Sound => &["--extern=lib=liblib.rlib", "-O"],
        };
        let errors = compile(Path::new(&file), &self.folder, flags);
        match (self.kind, errors.is_empty()) {
            (Kind::Library | Kind::Accept, true) => Ok(()),
            (Kind::Run | Kind::Sound, true) => self.run(),
            (Kind::Reject, true) => Err("it was accepted".to_owned()),
            (Kind::Reject | Kind::Sound, false) => self.check_marks(&errors),
            (Kind::Library | Kind::Accept | Kind::Run, false) => {
                Err(format!("it was rejected\n{}", render(&errors)))
            }
        }
    }

    fn run(&self) -> Result<(), String> {
        let output = Command::new(self.folder.join(&self.name)).output().expect("the program starts");
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let went_wrong =
            if self.kind == Kind::Sound { said.contains("VIOLATION") } else { !output.status.success() };
        if went_wrong { Err(format!("it was accepted, and its run said\n{said}")) } else { Ok(()) }
    }

    fn check_marks(&self, errors: &[Error]) -> Result<(), String> {
        let lines = (1..).zip(self.source.lines());
        let marks: BTreeMap<usize, &str> =
            lines.filter_map(|(number, line)| Some((number, line.split_once("//~")?.1.trim()))).collect();
        let found: BTreeSet<&usize> = errors.iter().flat_map(|error| &error.lines).collect();
        if !marks.is_empty() && !marks.keys().eq(found) {
            return Err(format!("the errors should be on the lines {:?}\n{}", marks.keys(), render(errors)));
        }
        for (line, words) in marks {
            if !errors.iter().any(|error| error.lines.contains(&line) && error.words.contains(words)) {
                return Err(format!("the error on line {line} should say \"{words}\"\n{}", render(errors)));
            }
        }
        Ok(())
    }
}
