//! The modules, `impl` blocks and imports of a file, which say where a name means what.

use std::ops::Range;

use brts_syntax::parse::words;

use super::words::{first_word, is_word};

/// A `mod`, a `trait` or an `impl`.
pub struct Parent<'t> {
    /// For an `impl`, that of its type.
    pub name: &'t str,
    pub is_module: bool,
    /// The attribute stands on it, in it or around it.
    pub is_checked: bool,
    bytes: Range<usize>,
}

pub struct Outline<'t> {
    /// Each comes before those around it.
    parents: Vec<Parent<'t>>,
    imports: Vec<&'t str>,
}

impl<'t> Outline<'t> {
    /// The text is masked.
    pub fn of(text: &'t str) -> Outline<'t> {
        let (mut parents, mut open, mut start) = (Vec::new(), Vec::new(), 0);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'{' => open.push(start..at),
                b'}' => {
                    let Some(header) = open.pop() else { break };
                    if let Some((name, is_module)) = parent_in(&text[header.clone()]) {
                        let mut around = open.iter().cloned().chain(std::iter::once(header.start..at));
                        let is_checked = around.any(|bytes| text[bytes].contains("br_typestate"));
                        parents.push(Parent { name, is_module, is_checked, bytes: header.end..at });
                    }
                }
                b';' => {}
                _ => continue,
            }
            start = at + 1;
        }
        let starts = text.match_indices("use ").filter(|(at, _)| !text[..*at].ends_with(is_word));
        Outline { parents, imports: starts.filter_map(|(at, _)| text[at..].split(';').next()).collect() }
    }

    pub fn modules(&self) -> impl Iterator<Item = &'t str> {
        self.parents.iter().filter(|it| it.is_module).map(|it| it.name)
    }

    /// The innermost one around this byte.
    pub fn parent(&self, at: usize) -> Option<&Parent<'t>> {
        self.parents.iter().find(|parent| parent.bytes.contains(&at))
    }

    /// Whether the name, which is defined at this byte, is also imported from somewhere else.
    pub fn imports_a_namesake(&self, name: &str, at: usize) -> bool {
        let is_home = |module: &str| match self.parent(at) {
            Some(parent) => module == parent.name || module == "super",
            None => matches!(module, "crate" | "super"),
        };
        self.imports.iter().filter(|import| import.contains(name)).any(|import| {
            import.match_indices(name).any(|(at, _)| {
                let (before, after) = (&import[..at], import[at + name.len()..].trim_start());
                let module = before.rsplit_once("::").and_then(|(path, _)| words(path).last());
                let is_imported =
                    !before.ends_with(is_word) && (after.is_empty() || after.starts_with([',', '}']));
                is_imported && (before.ends_with("as ") || !module.is_some_and(is_home))
            })
        })
    }
}

/// The name in the header of a [`Parent`], and whether that is a module.
fn parent_in(header: &str) -> Option<(&str, bool)> {
    let item =
        header.rsplit_once("#[").and_then(|(_, rest)| rest.rsplit_once(']')).map_or(header, |it| it.1).trim();
    let item = item.strip_prefix("pub(").and_then(|rest| rest.split_once(')')).map_or(item, |it| it.1.trim());
    let (keyword, rest) = first_word(item.trim_start_matches("pub ").trim_start_matches("unsafe "));
    let name = match keyword {
        "mod" | "trait" => rest,
        "impl" if rest.starts_with('<') => rest.rsplit_once(" for ").or(rest.split_once("> "))?.1,
        "impl" => rest.rsplit_once(" for ").map_or(rest, |it| it.1),
        _ => return None,
    };
    Some((first_word(name.trim_start()).0, keyword == "mod"))
}
