//! Whether a checked struct has a checked `impl`.
//!
//! A type's name can be exported once. Its `impl` does that, with the methods; but a struct that only lends its
//! fields to checked code may have none, and no macro sees the items after its own. So this looks at the source
//! file. No proof depends on the answer: a wrong one is a missing or a repeated name, which rustc reports.

extern crate proc_macro;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

/// False if the source cannot be read, or does not show the struct.
pub fn has_no_impl(name: &Ident) -> bool {
    let file = proc_macro::is_available().then(|| name.span().unwrap().local_file()).flatten();
    let Some(source) = file.and_then(|file| std::fs::read_to_string(file).ok()) else { return false };
    let mut sighting = Sighting::default();
    source.parse().is_ok_and(|tokens| {
        sighting.scan(tokens, &name.to_string());
        sighting.has_struct && !sighting.has_impl
    })
}

#[derive(Default)]
struct Sighting {
    has_struct: bool,
    has_impl: bool,
}

impl Sighting {
    fn scan(&mut self, tokens: TokenStream, name: &str) {
        // The words of the present item's header, from a bare `#[br_typestate]` on.
        let (mut header, mut previous): (Option<Vec<String>>, String) = (None, String::new());
        for token in tokens {
            match &token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket && previous == "#" => {
                    if group
                        .stream()
                        .into_iter()
                        .last()
                        .is_some_and(|last| last.to_string() == "br_typestate")
                    {
                        header = Some(Vec::new());
                    }
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let words = header.take().unwrap_or_default();
                    let has = |word: &str| words.iter().any(|it| it == word);
                    let is_inherent = has("impl") && !has("fn") && (!has("for") || has("where"));
                    self.has_impl |= is_inherent && (has(name) || has("$"));
                    self.scan(group.stream(), name);
                }
                TokenTree::Group(group) => self.scan(group.stream(), name),
                word => {
                    let word = word.to_string();
                    self.has_struct |= previous == "struct" && word == name;
                    header.iter_mut().for_each(|header| header.push(word.clone()));
                    previous = word;
                    continue;
                }
            }
            previous.clear();
        }
    }
}
