//! Builds, lints, documents and runs the crates in `tests/crates`, which use `brts` as its users do.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn workspace() -> PathBuf {
    Path::new(ROOT).join("tests/crates")
}

fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("crates")
}

fn cargo(arguments: &str) -> Output {
    Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir(workspace())
        .env("CARGO_TARGET_DIR", target())
        .env("CARGO_TERM_COLOR", "never")
        .output()
        .expect("cargo starts")
}

/// What a command printed. It must succeed with no warning.
fn cleanly(arguments: &str) -> String {
    let output = cargo(arguments);
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && !text.contains("warning:"), "cargo {arguments}\n{text}");
    text
}

/// The `//~ text` comments in a file, each with the line that it is about: with `^`, the one above.
fn expectations(file: &str) -> Vec<(String, String)> {
    let source = fs::read_to_string(workspace().join(file)).expect("the file exists");
    let marked = (1..).zip(source.lines()).filter_map(|(number, line)| {
        let (_, mark) = line.split_once("//~")?;
        let (number, text) = mark.strip_prefix('^').map_or((number, mark), |text| (number - 1, text));
        Some((format!("{file}:{number}:"), text.trim().to_owned()))
    });
    marked.collect()
}

/// With the pedantic lints on, there is a diagnostic for each mark and no other, in any crate.
#[test]
fn diagnostics_are_exactly_the_users_own() {
    let output = cargo("clippy --workspace --all-targets --keep-going --message-format=short");
    let text = String::from_utf8_lossy(&output.stderr).replace('\\', "/");
    let is_summary = |line: &&str| line.starts_with("error: could not compile `half-typed`");
    let is_diagnostic = |line: &&str| line.starts_with("error") || line.contains(".rs:");
    let mut found: Vec<&str> = text.lines().filter(is_diagnostic).filter(|line| !is_summary(line)).collect();
    let mut missing =
        ["warnings/lib.rs", "half-typed/lib.rs", "half-typed/bodies.rs"].map(expectations).concat();
    missing.retain(|(place, words)| {
        let position = found.iter().position(|line| line.starts_with(place) && line.contains(words));
        position.map(|position| found.remove(position)).is_none()
    });
    // The macro must refuse what it cannot parse, so it repeats a syntax error. Follow-on errors have codes.
    let half_typed = expectations("half-typed/bodies.rs");
    found.retain(|line| {
        !half_typed.iter().any(|(place, _)| line.starts_with(place) && line.contains(" error: "))
    });
    assert!(missing.is_empty() && found.is_empty(), "missing: {missing:#?}\nunexpected: {found:#?}");
}

#[test]
fn they_are_formatted() {
    cleanly("fmt --check");
}

#[test]
fn their_tests_and_doctests_pass() {
    let text = cleanly("test --workspace --exclude=half-typed --exclude=warnings");
    assert_eq!(
        text.matches("test runs ... ok").count(),
        4,
        "each edition and the renamed dependency\n{text}"
    );
    assert!(text.contains("test protocol/lib.rs - (line"), "the doctests\n{text}");
}

/// If anything brought in `std` or `alloc`, there would be two panic handlers or no allocator.
#[test]
fn a_library_links_with_neither_std_nor_an_allocator() {
    cleanly("rustc --package=bare --crate-type=staticlib -- -Cpanic=abort");
}

/// A page of the documentation, which rustdoc writes with no warning.
fn page(path: &str) -> String {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        cleanly("doc --no-deps --package=protocol --package=edition2018 --package=gallery");
        target().join("doc")
    });
    fs::read_to_string(FOLDER.join(path)).expect("the page exists")
}

fn picture(page: &str) -> &str {
    &page[page.find("<svg").expect("there is a picture")
        ..page.find("</svg>").expect("it ends") + "</svg>".len()]
}

/// What a reader sees, with its entities still escaped.
fn without_tags(html: &str) -> String {
    html.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect()
}

#[track_caller]
fn assert_shows(html: &str, texts: &[&str]) {
    let shown = without_tags(html);
    texts.iter().for_each(|text| assert!(shown.contains(text), "no `{text}` in:\n{shown}"));
}

#[test]
fn rustdoc_draws_each_machine() {
    let (buffer, pool) = (page("protocol/struct.Buffer.html"), page("protocol/struct.Pool.html"));
    assert_shows(picture(&buffer), &["Closed", "consume [p &gt; c] / c += 1", "accepting[p == c]"]);
    assert_shows(&buffer, &["counters   p, c", "invariant  c &lt;= p"]);
    assert_shows(picture(&pool), &["Serving", "Draining", "acquire [held + n &lt;= 2] / held += n"]);
    let (queue, lamp) = (page("edition2018/struct.Queue.html"), page("edition2018/lamps/struct.Lamp.html"));
    assert_shows(picture(&queue), &["new, default", "push [len &lt; N] / len += 1"]);
    assert_shows(picture(&lamp), &["light / lit += 1 -&gt; Ok(_)", "light -&gt; Err(_)"]);
    assert_shows(picture(&lamp), &["any state", "renew [Worn] / lit = 0"]);
    assert_shows(&lamp, &["alias      Worn = On[lit &gt; 100]"]);
    assert!(!picture(&pool).contains("try_"));
    // Its first `impl` is private, so rustdoc omits it.
    assert_shows(picture(&page("edition2018/lamps/struct.Factory.html")), &["empty", "make / made += 1"]);
}

#[test]
fn rustdoc_shows_each_contract_after_the_users_words() {
    let gated = "Contract. Only checked code can call this.\n";
    let consume = format!("Takes an item out.\n{gated}Open[p &gt; c] &gt;&gt; Open[c += 1]");
    let new = "An empty buffer.\nContract. Any code can call this.\nnew &gt;&gt; Closed";
    assert_shows(&page("protocol/struct.Buffer.html"), &[&consume, new]);
    let stock = format!("{gated}requires n &lt; 1000&#10;buffer: Open &gt;&gt; Open[p += n]");
    assert_shows(&page("protocol/fn.stock.html"), &[&stock]);
    assert_shows(&page("edition2018/struct.Queue.html"), &["ensures result == len"]);
}

#[test]
fn rustdoc_hides_the_twins_and_the_gate() {
    for path in ["all", "struct.Buffer", "struct.Pool", "fn.stock"] {
        let page = page(&format!("protocol/{path}.html"));
        let shown = without_tags(page.split_once("</svg>").map_or(&page, |(_, below)| below));
        for word in ["_checked_", "unchecked", "confirm", "brts", "Macros"] {
            assert!(!shown.contains(word), "`{word}` is on the page {path}");
        }
    }
    // Of the blanket implementations, those of `std` link to their trait, and those of `brts` would not.
    let page = page("protocol/struct.Pool.html");
    for header in page.split("<h3 class=\"code-header\">").filter(|part| part.starts_with("impl&lt;")) {
        let header = header.split(" for ").next().unwrap_or(header);
        assert!(header.contains("doc.rust-lang.org"), "{header}");
    }
}

#[test]
fn the_picture_in_the_readme_is_that_of_the_first_example() {
    let (file, drawn) = (Path::new(ROOT).join("docs/buffer.svg"), page("gallery/struct.Buffer.html"));
    if std::env::var_os("BLESS").is_some() {
        fs::write(&file, format!("{}\n", picture(&drawn))).expect("the picture can be written");
    }
    let kept = fs::read_to_string(file).expect("the picture exists");
    assert_eq!(kept.trim_end(), picture(&drawn), "to update it, run this test with BLESS=1");
}
