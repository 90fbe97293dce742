//! What the rules of a file's `macro_rules!` suggest.

use brts_core::model::MacroSketch;
use brts_engine::sorted::{self, Map};
use brts_syntax::parse::words;

/// Each definition is a name and its rules.
pub fn sketch_macros(definitions: &[(&str, &str)]) -> Map<String, MacroSketch> {
    let mut sketches = Map::default();
    for (name, rules) in definitions {
        let reached = reached_from(name, definitions);
        let has =
            |wanted: &[&str]| reached.iter().flat_map(|it| words(it)).any(|word| wanted.contains(&word));
        let first_words = || rules.split("=>").skip(1).filter_map(|body| words(body).next());
        let tests_for_false = reached.iter().any(|it| tests_its_condition(it));
        let leaves = rules.contains(")?")
            || has(&[
                "return",
                "break",
                "continue",
                "bail",
                "panic",
                "assert",
                "unreachable",
                "exit",
                "ensure",
            ]);
        let mut members = Vec::new();
        for after_dot in
            reached.iter().flat_map(|it| it.split('.').skip(1)).filter_map(|rest| words(rest).next())
        {
            sorted::insert(&mut members, after_dot.to_owned());
        }
        let sketch = MacroSketch {
            fails: rules.contains("return Err"),
            diverges: first_words().next().is_some()
                && first_words().all(|word| matches!(word, "return" | "panic" | "unreachable")),
            negates: tests_for_false && leaves,
            registers: has(&["link_section", "no_mangle", "export_name"])
                || reached.iter().any(|it| it.contains("[used")),
            juxtaposes: reached.iter().any(|it| juxtaposes(it)),
            declares: has(&["const", "static", "fn"])
                || reached.iter().any(|it| it.contains("let $") || it.contains("let mut $")),
            quotes: has(&["stringify"]),
            members,
        };
        sketches.insert((*name).to_owned(), sketch);
    }
    sketches
}

/// The rules of every macro of this name, and of those that they call.
fn reached_from<'a>(name: &'a str, definitions: &[(&'a str, &'a str)]) -> Vec<&'a str> {
    let (mut names, mut reached) = (vec![name], Vec::new());
    let mut next = 0;
    while let Some(&name) = names.get(next) {
        for (_, rules) in definitions.iter().filter(|(known, _)| *known == name) {
            reached.push(*rules);
            for called in rules.split('!').filter_map(|before| words(before).last()) {
                names.extend((!names.contains(&called)).then_some(called));
            }
        }
        next += 1;
    }
    reached
}

/// Whether the rules act on their first argument being false, or hand it to a macro that does.
fn tests_its_condition(rules: &str) -> bool {
    let rules: String = rules.split_whitespace().collect();
    let Some(name) = rules.split('$').skip(1).find(|it| !it.starts_with('(')).and_then(|it| words(it).next())
    else {
        return false;
    };
    let follows = |start: &str| {
        ["", "(", "$(", "($("].iter().any(|open| rules.contains(&format!("{start}{open}${name}")))
    };
    let is_bound = follows("=") && rules.contains("if!");
    is_bound
        || ["if!", "assert!", "ensure!", "match", "true=", "not"].into_iter().any(follows)
        || follows("if") && rules.contains("}else")
}

/// Whether a `tt` of a rule comes right after another of its arguments.
fn juxtaposes(rules: &str) -> bool {
    let mut arguments = rules.split('$').skip(1).map(str::trim_end).peekable();
    while let (Some(first), Some(second)) = (arguments.next(), arguments.peek()) {
        let is_token = words(second).next().is_some_and(|name| rules.contains(&format!("${name}:tt")));
        if is_token && words(first).next() == Some(first) {
            return true;
        }
    }
    false
}
