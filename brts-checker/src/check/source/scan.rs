//! Cuts a masked text into definitions, lists and their parts.

use brts_engine::sorted::Map;
use brts_syntax::parse::words;

use super::words::{first_word, is_word};

/// How far from its name a definition's first bracket may be.
const HEADER_BYTES: usize = 256;

/// The attributes that neither add to an item nor move it.
const INERT_ATTRIBUTES: &str = "allow cfg clippy cold deny deprecated doc expect export_name forbid inline link_section \
    must_use no_mangle non_exhaustive repr rustfmt target_feature track_caller unsafe warn \
    ensures requires transition trusted";

#[derive(Clone)]
pub struct Definition<'t> {
    pub name: &'t str,
    /// The text before the keyword, and that after the name.
    pub before: &'t str,
    pub rest: &'t str,
}

/// The definitions with this keyword whose names no other has, in order.
pub fn unique_definitions<'t>(text: &'t str, keyword: &str) -> Vec<Definition<'t>> {
    let (mut found, mut counts) = (all_definitions(text, keyword), Map::default());
    found.iter().for_each(|definition| *counts.entry(definition.name, 0) += 1);
    found.retain(|definition| counts.get(definition.name) == Some(&1));
    found
}

pub fn all_definitions<'t>(text: &'t str, keyword: &str) -> Vec<Definition<'t>> {
    let mut found = Vec::new();
    for (at, _) in text.match_indices(keyword) {
        let (before, (name, rest)) = (&text[..at], first_word(&text[at + keyword.len()..]));
        if !before.ends_with(|c| is_word(c) || c == '\'' || c == '*') {
            found.push(Definition { name, before, rest });
        }
    }
    found
}

/// Splits the text at the first of these characters that stands in no brackets, and trims the front.
pub fn until<'t>(text: &'t str, ends: &str) -> Option<(&'t str, &'t str)> {
    // In a value, `<` is an operator.
    let (mut depth, mut previous, is_type) = (0, ' ', !matches!(ends, ";" | "}" | "]" | ")]}"));
    for (at, c) in text.char_indices() {
        match c {
            '>' if previous == '-' => {}
            _ if depth == 0 && ends.contains(c) => return Some((text[..at].trim(), &text[at..])),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '<' | '>' if is_type => depth += if c == '<' { 1 } else { -1 },
            _ => {}
        }
        previous = c;
        if depth < 0 {
            break;
        }
    }
    None
}

/// What the first parentheses or braces of a definition hold, and what follows them.
pub fn bracketed(text: &str) -> Option<(&str, &str)> {
    // The words of a macro may look like a definition.
    text.bytes().take(HEADER_BYTES).find(|byte| b"({".contains(byte))?;
    let rest = until(text, "({;")?.1.strip_prefix(['(', '{'])?;
    until(rest, ")}").map(|(inside, rest)| (inside, &rest[1..]))
}

/// The parts of a list, without their attributes and visibility.
pub fn pieces(mut list: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while !list.trim().is_empty() {
        let (mut piece, rest) = until(list, ",").unwrap_or((list.trim(), ","));
        let skipped =
            |piece, start, end| until(str::strip_prefix(piece, start)?, end).map(|it| it.1[1..].trim());
        while let Some(rest) = skipped(piece, "#[", "]").or_else(|| skipped(piece, "pub(", ")")) {
            piece = rest;
        }
        pieces.push(piece.trim_start_matches("pub "));
        list = &rest[1..];
    }
    pieces
}

/// The name and the type in `name: Type`.
pub fn typed(piece: &str) -> Option<(&str, &str)> {
    piece.split_once(':').filter(|(_, ty)| !ty.starts_with(':')).map(|(name, ty)| (name.trim(), ty.trim()))
}

/// What the brackets of each outer attribute in a text hold.
pub fn attributes(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            let (before, rest) = text.split_once('[')?;
            let (attribute, rest) = until(rest, "]")?;
            text = rest;
            if before.trim_end().ends_with('#') {
                return Some(attribute);
            }
        }
    })
}

/// Whether an attribute is `#[br_typestate]`, or is known to leave its item as it is.
pub fn is_inert(attribute: &str) -> bool {
    let (path, list) = attribute.split_once('(').unwrap_or((attribute, ""));
    match first_word(path).0 {
        "cfg_attr" => pieces(list.strip_suffix(')').unwrap_or(list)).into_iter().skip(1).all(is_inert),
        name => words(INERT_ATTRIBUTES).any(|it| it == name) || words(path).last() == Some("br_typestate"),
    }
}
