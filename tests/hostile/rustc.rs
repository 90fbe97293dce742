//! Finds `brts`, builds the world with and without it, and runs rustc against either.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde_json::Value;

use crate::listing::without_annotations;

/// Arithmetic wraps as in a release build, and lints are off as in a dependency.
const FLAGS: [&str; 6] = [
    "--edition=2024",
    "--error-format=json",
    "--cap-lints=allow",
    "-Cdebug-assertions=off",
    "-Coverflow-checks=off",
    "-Ccodegen-units=1",
];

#[derive(Clone, Copy, Debug)]
pub enum Flavour {
    Plain,
    Checked,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The checker's own errors, without the cost of rustc's later phases.
    Expand,
    Run,
}

pub struct Rustc {
    /// The library of `brts`.
    brts: PathBuf,
    /// It has a folder for each flavour of the world.
    worlds: PathBuf,
}

/// One of rustc's errors.
pub struct Diagnostic {
    pub message: String,
    pub rendered: String,
    /// Its primary spans, and the calls of the macros that they come from.
    pub positions: Vec<Position>,
}

pub struct Position {
    pub file: PathBuf,
    pub line: usize,
}

/// What rustc, or a program, printed when it died.
pub struct Crash(pub String);

impl Rustc {
    /// Uses the `brts` of another checkout if one is given, and writes nothing there.
    pub fn new(checkout: Option<&Path>, scratch: &Path) -> Rustc {
        let rustc = Rustc { brts: build_brts(checkout), worlds: scratch.to_owned() };
        rustc.build_world(Flavour::Plain);
        rustc.build_world(Flavour::Checked);
        rustc
    }

    /// Compiles `main.rs` in the folder, into `main` if it is to run, and returns the errors.
    pub fn compile(&self, flavour: Flavour, goal: Goal, folder: &Path) -> Result<Vec<Diagnostic>, Crash> {
        let world = format!("--extern=world={}", self.world(flavour).join("libworld.rlib").display());
        // To list a crate's files, rustc only expands its macros and resolves its names.
        let emit = if goal == Goal::Expand { "--emit=dep-info" } else { "--emit=link" };
        diagnostics(self.command(folder).args([&world, emit, "main.rs"]))
    }

    fn world(&self, flavour: Flavour) -> PathBuf {
        self.worlds.join(format!("{flavour:?}"))
    }

    fn build_world(&self, flavour: Flavour) {
        let folder = self.world(flavour);
        fs::create_dir_all(&folder).expect("the folder can be made");
        for file in crate::compiler::rust_files("tests/hostile/world") {
            let source = fs::read_to_string(&file).expect("the world can be read");
            let source = match flavour {
                Flavour::Plain => without_annotations(&source),
                Flavour::Checked => source,
            };
            fs::write(folder.join(file.file_name().expect("a file has a name")), source)
                .expect("the disk has room");
        }
        match diagnostics(self.command(&folder).args(["--crate-type=lib", "--crate-name=world", "lib.rs"])) {
            Ok(errors) => assert!(errors.is_empty(), "the world does not compile:\n{}", render(&errors)),
            Err(Crash(output)) => panic!("the world crashes the compiler:\n{output}"),
        }
    }

    fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
        command
            .args(FLAGS)
            .arg(format!("-Ldependency={}", self.brts.with_file_name("").display()))
            .arg(format!("--extern=brts={}", self.brts.display()))
            .current_dir(folder);
        command
    }
}

pub fn render(errors: &[Diagnostic]) -> String {
    errors.iter().map(|error| error.rendered.as_str()).collect()
}

/// Returns the library's file among Cargo's `deps`, where its own dependencies are too.
fn build_brts(checkout: Option<&Path>) -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--message-format=json"]);
    match checkout {
        Some(checkout) => {
            let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hostile-checkout");
            cargo.args(["--locked", "--lib", "--target-dir"]).arg(target).current_dir(checkout)
        }
        None => cargo
            .args(["--test", env!("CARGO_CRATE_NAME")])
            .args(cfg!(feature = "z3").then_some("--features=z3"))
            .current_dir(env!("CARGO_MANIFEST_DIR")),
    };
    let output = cargo.output().expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let artifact = json_lines(&output.stdout)
        .find(|message| message["reason"] == "compiler-artifact" && message["target"]["name"] == "brts")
        .expect("cargo builds brts");
    let files = artifact["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let in_deps = files.map(Path::new).find(|file| file.with_file_name("").ends_with("deps"));
    in_deps.expect("the library has a file in `deps`").with_extension("rlib")
}

fn diagnostics(command: &mut Command) -> Result<Vec<Diagnostic>, Crash> {
    let Output { status, stderr, .. } = command.output().expect("rustc starts");
    let errors: Vec<Diagnostic> = json_lines(&stderr).filter_map(|message| diagnostic(&message)).collect();
    if status.code() == Some(i32::from(!errors.is_empty())) {
        Ok(errors)
    } else {
        Err(Crash(format!("rustc ended with {status}\n{}", String::from_utf8_lossy(&stderr))))
    }
}

fn json_lines(output: &[u8]) -> impl Iterator<Item = Value> {
    output.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok())
}

fn diagnostic(error: &Value) -> Option<Diagnostic> {
    let message = error["message"].as_str()?;
    if error["level"] != "error" || message.starts_with("aborting") {
        return None;
    }
    let primary = error["spans"].as_array()?.iter().filter(|span| span["is_primary"] == true);
    let spans =
        primary.flat_map(|span| std::iter::successors(Some(span), |span| span["expansion"].get("span")));
    let position = |span: &Value| {
        Some(Position {
            file: span["file_name"].as_str()?.into(),
            line: span["line_start"].as_u64()?.try_into().ok()?,
        })
    };
    Some(Diagnostic {
        message: message.to_owned(),
        rendered: error["rendered"].as_str()?.to_owned(),
        positions: spans.filter_map(position).collect(),
    })
}
