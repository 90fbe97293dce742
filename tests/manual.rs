//! Keeps the manual true where doctests cannot: the errors that it quotes, and the files and tests that it names.

#[expect(dead_code, reason = "the lines of errors do not matter here")]
mod compiler;

use compiler::{check_all, compile, render, rust_files, scratch};
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).expect("the file can be read")
}

/// What stands between each pair of this delimiter.
fn quoted<'t>(text: &'t str, delimiter: &'t str) -> impl Iterator<Item = &'t str> {
    text.split(delimiter).skip(1).step_by(2)
}

fn table_rows(page: &str) -> impl Iterator<Item = Vec<&str>> {
    page.lines().filter_map(|line| line.strip_prefix("| ")).map(|row| row.split(" | ").collect())
}

/// A `compile_fail` doctest passes on any error. The block after it must be its one error, word for word.
#[test]
fn rejected_examples_get_the_errors_shown() {
    let pages = read("README.md") + &read("docs/tutorial.md");
    let blocks: Vec<&str> = quoted(&pages, "```").collect();
    let examples: Vec<_> = (blocks.windows(2).enumerate())
        .filter_map(|(index, pair)| Some((index, pair[0].strip_prefix("rust,compile_fail\n")?, pair[1])))
        .collect();
    check_all(&examples, |(index, source, shown)| {
        let folder = scratch(&index.to_string());
        let file = folder.join("example.rs");
        fs::write(&file, source).expect("the example can be written");
        match compile(&file, &folder, &["--crate-type=lib", "--emit=metadata"]).as_slice() {
            [error] if error.rendered.starts_with(shown.trim_start_matches("text\n")) => Ok(()),
            errors => Err(format!("the manual shows {shown}but rustc says\n{}", render(errors))),
        }
    });
}

#[test]
fn each_listed_message_has_a_ui_test() {
    let topics = fs::read_dir(Path::new(ROOT).join("ui-tests")).expect("the folder exists");
    let files = topics.flat_map(|topic| {
        rust_files(&format!("ui-tests/{}", topic.expect("the folder can be read").file_name().display()))
    });
    let messages: String = files.map(|file| read(file.with_extension("stderr"))).collect();
    let page = read("docs/errors.md");
    let phrases: Vec<&str> = table_rows(&page).flat_map(|row| quoted(row[0], "\"")).collect();
    check_all(&phrases, |phrase| {
        messages.contains(phrase).then_some(()).ok_or(format!("no error says \"{phrase}\""))
    });
}

#[test]
fn each_rule_has_its_code_and_its_test() {
    let page = read("docs/architecture.md");
    let rules: Vec<_> = table_rows(&page).filter(|row| row[0].starts_with("T-")).collect();
    check_all(&rules, |row| {
        let has_code = quoted(row[2], "`").all(|file| Path::new(ROOT).join(file).exists());
        let has_test = quoted(row[3], "`").all(|test| {
            let (file, name) = test.split_once("::").expect("a test is `file::name`");
            read(format!("tests/cases/{file}.rs")).contains(&format!(" {name}\n"))
        });
        (has_code && has_test).then_some(()).ok_or(format!("the row of {} is out of date", row[0]))
    });
}
