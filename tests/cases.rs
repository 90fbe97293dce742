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
//! | `//= reject NAME` | fails to compile, on exactly the lines that end in `//~ WORDS`, saying `WORDS` |
//! | `//= sound NAME` | prints `VIOLATION` if it fools the checker; with `-O` it fails to compile, as for `reject` |
//! | `//= sound NAME => succeeds` | compiles with `-O`, and succeeds without printing `VIOLATION` |
//! | `//= sound NAME => panics WORDS` | compiles with `-O`, and panics with `WORDS` but no `VIOLATION` |
//!
//! Flags for rustc may follow the name: `//= reject NAME --cap-lints allow`.
//!
//! `CASES=word cargo test --test cases` checks only the sections with that word in `file::NAME`.
//!
//! With `BLESS=1`, a section that is meant to be rejected, and is, gets its missing, empty and stale marks
//! rewritten from the errors. Review them with `git diff`, and cut each to the words that name the cause.

mod compiler;

use compiler::{Error, check_all, compile, render, rust_files, scratch};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs};

const PRELUDE: &str = "#![allow(unused)] use brts::*; use lib::*;";
const MARK: &str = "//~";
const PANIC_STATUS: i32 = 101;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Library,
    Accept,
    Run,
    Reject,
    Sound,
}

/// What a section must do.
enum Outcome {
    Compiles,
    Succeeds,
    Panics(String),
    /// As its marks say.
    Rejected,
}

struct Section {
    kind: Kind,
    name: String,
    flags: Vec<String>,
    outcome: Outcome,
    file: PathBuf,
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
        if let Some(other) = line.strip_prefix("//= library of ") {
            let other = file.with_file_name(other).with_extension("rs");
            sections.push(Section { folder: folder.clone(), ..self::sections(&other).swap_remove(0) });
        } else if let Some(header) = line.strip_prefix("//= ") {
            let (kind, name, flags, outcome) =
                parse_header(header).unwrap_or_else(|| panic!("{stem} has the unknown header `{line}`"));
            assert!(sections.iter().all(|section| section.name != name), "{stem} has `{name}` twice");
            let prelude = if kind == Kind::Library { "" } else { PRELUDE };
            let (title, source) = (format!("{stem}::{name}"), prelude.to_owned() + &"\n".repeat(index + 1));
            let (file, folder) = (file.to_owned(), folder.clone());
            sections.push(Section { kind, name, flags, outcome, file, title, source, folder });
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

/// Reads `KIND NAME FLAGS => EXIT`.
fn parse_header(header: &str) -> Option<(Kind, String, Vec<String>, Outcome)> {
    let (head, exit) = header.split_once(" => ").map_or((header, None), |(head, exit)| (head, Some(exit)));
    let mut words = head.split_whitespace().map(str::to_owned);
    let (kind, outcome) = match (words.next()?.as_str(), exit) {
        ("library", None) => (Kind::Library, Outcome::Compiles),
        ("accept", None) => (Kind::Accept, Outcome::Compiles),
        ("run", None) => (Kind::Run, Outcome::Succeeds),
        ("reject", None) => (Kind::Reject, Outcome::Rejected),
        ("sound", None) => (Kind::Sound, Outcome::Rejected),
        ("sound", Some("succeeds")) => (Kind::Sound, Outcome::Succeeds),
        ("sound", Some(exit)) => (Kind::Sound, Outcome::Panics(exit.trim().strip_prefix("panics ")?.into())),
        _ => return None,
    };
    let name = if kind == Kind::Library { "lib".to_owned() } else { words.next()? };
    let flags: Vec<String> = words.collect();
    flags.first().is_none_or(|flag| flag.starts_with('-')).then_some((kind, name, flags, outcome))
}

impl Section {
    fn check(&self) -> Result<(), String> {
        if !matches!(self.outcome, Outcome::Rejected) && !self.marks().is_empty() {
            return Err("it has marks, but its header says that it compiles".to_owned());
        }
        let errors = self.compile();
        match (&self.outcome, errors.is_empty()) {
            (Outcome::Compiles, true) => Ok(()),
            (Outcome::Succeeds | Outcome::Panics(_), true) => self.run(),
            (Outcome::Rejected, true) => Err("it was accepted".to_owned()),
            (Outcome::Rejected, false) => match self.check_marks(&errors) {
                Err(_) if env::var_os("BLESS").is_some_and(|value| value == "1") => self.bless(&errors),
                verdict => verdict.map_err(|fault| format!("{fault}\n{}", render(&errors))),
            },
            (_, false) => Err(format!("it was rejected\n{}", render(&errors))),
        }
    }

    fn compile(&self) -> Vec<Error> {
        let file = format!("{}.rs", self.name);
        fs::write(self.folder.join(&file), &self.source).expect("the source can be written");
        let mut flags = match self.kind {
            Kind::Library => vec!["--crate-type=lib"],
            Kind::Accept | Kind::Reject => {
                vec!["--extern=lib=liblib.rlib", "--crate-type=lib", "--emit=metadata"]
            }
            Kind::Run | Kind::Sound => vec!["--extern=lib=liblib.rlib", "-O"],
        };
        flags.extend(self.flags.iter().map(String::as_str));
        compile(Path::new(&file), &self.folder, &flags)
    }

    fn run(&self) -> Result<(), String> {
        let output = Command::new(self.folder.join(&self.name)).output().expect("the program starts");
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let ended_right = match &self.outcome {
            Outcome::Panics(words) => output.status.code() == Some(PANIC_STATUS) && said.contains(words),
            _ => output.status.success(),
        };
        if ended_right && !said.contains("VIOLATION") {
            return Ok(());
        }
        Err(format!("it was accepted, and its run ended with {} and said\n{said}", output.status))
    }

    /// The words that are expected on each line.
    fn marks(&self) -> BTreeMap<usize, &str> {
        let lines = (1..).zip(self.source.lines());
        lines.filter_map(|(number, line)| Some((number, line.split_once(MARK)?.1.trim()))).collect()
    }

    fn check_marks(&self, errors: &[Error]) -> Result<(), String> {
        let marks = self.marks();
        if marks.is_empty() {
            return Err(format!("it states no outcome: mark each line with an error `{MARK} WORDS`"));
        }
        let found: BTreeSet<&usize> = errors.iter().flat_map(|error| &error.lines).collect();
        if !marks.keys().eq(found) {
            return Err(format!("the errors should be on the lines {:?}", marks.keys()));
        }
        match marks.into_iter().find(|&(line, words)| !says(errors, line, words)) {
            Some((line, "")) => Err(format!("the mark on line {line} has no words")),
            Some((line, words)) => Err(format!("the error on line {line} should say \"{words}\"")),
            None => Ok(()),
        }
    }

    /// Makes the marks in the file agree with `errors`. Those that already do are kept.
    fn bless(&self, errors: &[Error]) -> Result<(), String> {
        /// The sections of one file are checked on several threads.
        static WRITING: Mutex<()> = Mutex::new(());

        let old = self.marks();
        let mut new = BTreeMap::new();
        for error in errors {
            let headline = error.words.lines().next().unwrap_or_default();
            for &line in &error.lines {
                let kept = old.get(&line).copied().filter(|words| says(errors, line, words));
                new.entry(line).or_insert(kept.unwrap_or(headline));
            }
        }
        let own: Vec<&str> = self.source.lines().collect();
        let is_own = |line: &usize| *line > 1 && own.get(line - 1).is_some_and(|text| !text.is_empty());
        if new.is_empty() || !new.keys().all(is_own) {
            return Err(format!("an error is on no line of the section\n{}", render(errors)));
        }
        let _writing = WRITING.lock().expect("no writer panics");
        let text = fs::read_to_string(&self.file).expect("the file can be read");
        let lines = (1..).zip(text.lines()).map(|(number, line)| {
            let code = line.split_once(MARK).map_or(line, |(code, _)| code).trim_end();
            match new.get(&number) {
                Some(words) => format!("{code} {MARK} {words}\n"),
                None if old.contains_key(&number) => format!("{code}\n"),
                None => format!("{line}\n"),
            }
        });
        fs::write(&self.file, lines.collect::<String>()).expect("the file can be written");
        Ok(())
    }
}

fn says(errors: &[Error], line: usize, words: &str) -> bool {
    !words.is_empty() && errors.iter().any(|error| error.lines.contains(&line) && error.words.contains(words))
}
