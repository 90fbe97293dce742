//! How a file declares and implements one type.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::words::is_word;

/// What a `#[br_typestate]` has between its parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SightedOptions {
    None,
    /// They name the type itself, so the `impl` is one of its clients.
    UseTheType,
    Other,
}

#[derive(Default)]
pub struct Sighting {
    /// The attribute on each struct of the name.
    structs: Vec<Option<SightedOptions>>,
    /// That on each checked inherent `impl`.
    impls: Vec<SightedOptions>,
}

impl Sighting {
    pub fn is_checked_struct(&self) -> bool {
        matches!(self.structs[..], [Some(_)])
    }

    /// A type's name can be exported once: its `impl` does that, and a struct that has none does it itself.
    pub fn has_no_impl(&self) -> bool {
        !self.structs.is_empty() && self.impls.iter().all(|options| *options == SightedOptions::UseTheType)
    }

    /// The struct's one `impl` has options of its own, such as `uses`.
    pub fn has_sole_impl_with_options(&self) -> bool {
        self.is_checked_struct()
            && self.impls.iter().filter(|it| **it != SightedOptions::UseTheType).eq([&SightedOptions::Other])
    }

    /// The struct is there, and neither it nor an `impl` of it is checked.
    pub fn is_plain_struct(&self) -> bool {
        matches!(self.structs[..], [None]) && self.impls.is_empty()
    }

    pub(super) fn scan(&mut self, tokens: TokenStream, name: &str) {
        // The present item's attribute, and its words so far.
        let (mut options, mut words): (Option<SightedOptions>, Vec<String>) = (None, Vec::new());
        for token in tokens {
            let has = |word: &str| words.iter().any(|it| it == word);
            match &token {
                TokenTree::Group(group)
                    if group.delimiter() == Delimiter::Bracket
                        && words.last().is_some_and(|it| it == "#") =>
                {
                    options = options.or(attribute_options(group.stream(), name));
                    words.pop();
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let is_inherent = has("impl") && !has("fn") && (!has("for") || has("where"));
                    self.impls.extend(options.take().filter(|_| is_inherent && (has(name) || has("$"))));
                    words.clear();
                    self.scan(group.stream(), name);
                }
                TokenTree::Group(group) => self.scan(group.stream(), name),
                TokenTree::Punct(punct) if punct.as_char() == ';' => (options, words) = (None, Vec::new()),
                word => {
                    let word = word.to_string();
                    self.structs.extend(
                        (word == name && words.last().is_some_and(|it| it == "struct")).then_some(options),
                    );
                    words.push(word);
                }
            }
        }
    }
}

fn attribute_options(attribute: TokenStream, name: &str) -> Option<SightedOptions> {
    let mut tokens = attribute
        .into_iter()
        .skip_while(|token| !matches!(token, TokenTree::Ident(it) if it == "br_typestate"));
    tokens.next()?;
    Some(match tokens.next().map(|list| list.to_string()) {
        Some(list) if list.split(|c| !is_word(c)).any(|word| word == name) => SightedOptions::UseTheType,
        Some(list) if list.contains(is_word) => SightedOptions::Other,
        _ => SightedOptions::None,
    })
}
