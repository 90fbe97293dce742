//! Runs rustc against the `brts` that Cargo built for this test, with no Cargo project for each program.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, thread};

/// One of rustc's errors.
pub struct Error {
    /// The lines of its primary spans. A span in another file's macro counts as the call of that macro.
    pub lines: Vec<usize>,
    /// Its message, labels and notes, without the source that they quote.
    pub words: String,
    /// As a user sees it.
    pub rendered: String,
}

/// The library of `brts`. Stale builds may lie beside it, so Cargo is asked which one is current.
static BRTS: LazyLock<PathBuf> = LazyLock::new(|| {
    let output = Command::new(env!("CARGO"))
        .args(["build", "--message-format=json", "--test", env!("CARGO_CRATE_NAME")])
        .args(cfg!(feature = "z3").then_some("--features=z3"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let library = json_lines(&output.stdout)
        .find(|message| message["reason"] == "compiler-artifact" && message["target"]["name"] == "brts")
        .expect("cargo builds brts");
    library["filenames"][0].as_str().expect("the library has a file").into()
});

/// An empty folder for the files of one test.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME")).join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).expect("the old folder can be removed");
    }
    fs::create_dir_all(&folder).expect("the folder can be made");
    folder
}

/// The Rust files of one of the project's folders, in order.
pub fn rust_files(folder: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).expect("the folder exists");
    let paths = entries.map(|entry| entry.expect("the folder can be read").path());
    let mut files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "rs")).collect();
    files.sort();
    files
}

/// Compiles one file into `folder`, and returns its errors. A crash of the macro or of rustc is a panic.
pub fn compile(file: &Path, folder: &Path, flags: &[&str]) -> Vec<Error> {
    let output = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
        .args(["--edition=2024", "--error-format=json", "--out-dir=.", "-L."])
        .arg(format!("-Ldependency={}", BRTS.with_file_name("").display()))
        .arg(format!("--extern=brts={}", BRTS.display()))
        .args(flags)
        .arg(file)
        .current_dir(folder)
        .output()
        .expect("rustc starts");
    let errors: Vec<Error> = json_lines(&output.stderr).filter_map(|message| error(&message, file)).collect();
    let panicked =
        |error: &Error| ["attribute panicked", "macro panicked"].iter().any(|it| error.words.contains(it));
    assert!(
        output.status.code() == Some(i32::from(!errors.is_empty())) && !errors.iter().any(panicked),
        "{} crashed the compiler:\n{}",
        file.display(),
        String::from_utf8_lossy(&output.stderr),
    );
    errors
}

/// The errors as rustc prints them.
pub fn render(errors: &[Error]) -> String {
    errors.iter().map(|error| error.rendered.as_str()).collect()
}

/// Checks every item, on all cores, and then fails with every fault that was found.
pub fn check_all<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!items.is_empty(), "there is nothing to check");
    let next = AtomicUsize::new(0);
    let work = || -> Vec<String> {
        let mine = std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed)));
        mine.filter_map(|item| check(item).err()).collect()
    };
    let mut faults: Vec<String> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("no check panics")).collect()
    });
    faults.sort();
    println!("{} passed, {} failed", items.len() - faults.len(), faults.len());
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn json_lines(output: &[u8]) -> impl Iterator<Item = Value> {
    output.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok())
}

fn error(message: &Value, file: &Path) -> Option<Error> {
    if message["level"] != "error" || message["message"].as_str()?.starts_with("aborting") {
        return None;
    }
    let primary = message["spans"].as_array()?.iter().filter(|span| span["is_primary"] == true);
    Some(Error {
        lines: primary.filter_map(|span| line(span, file)).collect(),
        words: words(message),
        rendered: message["rendered"].as_str()?.to_owned(),
    })
}

fn line(span: &Value, file: &Path) -> Option<usize> {
    if Path::new(span["file_name"].as_str()?) == file {
        span["line_start"].as_u64()?.try_into().ok()
    } else {
        line(&span["expansion"]["span"], file)
    }
}

fn words(message: &Value) -> String {
    let list = |key: &str| message[key].as_array().into_iter().flatten();
    let own = [&message["message"]].into_iter().chain(list("spans").map(|span| &span["label"]));
    let parts = own.filter_map(Value::as_str).map(str::to_owned).chain(list("children").map(words));
    parts.collect::<Vec<_>>().join("\n")
}
