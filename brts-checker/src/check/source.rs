//! What the source file around an item suggests. A macro is shown its own item alone, so this reads the text.
//!
//! No proof trusts it. rustc confirms a constant's value, an alias and a function's signature; a derive can only add errors; and a
//! wrong answer about an `impl` is a missing or a repeated name, which rustc reports.

extern crate proc_macro;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use crate::model::{Constant, IntTy, Sketch};
use crate::parse::words;
use crate::validate::evaluate;

/// The file in which the attribute stands. It is empty if there is none, as in a doctest.
#[derive(Default)]
pub struct Source {
    /// Without its line comments.
    text: String,
    /// The constants whose values are plain arithmetic, where no other has the same name.
    pub constants: Vec<Constant>,
    /// The free functions, where no other function has the same name.
    pub functions: Rc<[Sketch]>,
    /// The type aliases at the top level: each name, with the path that it stands for.
    pub aliases: Vec<(String, Vec<String>)>,
}

struct Cached {
    path: PathBuf,
    modified: SystemTime,
    source: Rc<Source>,
}

thread_local! {
    static LAST: RefCell<Option<Cached>> = const { RefCell::new(None) };
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The words in each `derive(..)` of a text.
pub fn derived_in(attributes: &str) -> Vec<String> {
    let lists = attributes.split("derive").skip(1).filter_map(|rest| rest.trim_start().strip_prefix('('));
    lists.filter_map(|rest| rest.split(')').next()).flat_map(words).map(str::to_owned).collect()
}

/// What the text after a `fn` shows.
fn sketch(text: &str) -> Option<Sketch> {
    let signature = text.split(['{', ';']).next()?;
    let (name, parameters) = (signature.split(|c| !is_word(c)).next()?, signature.split_once('(')?.1);
    // A piece with no `:` is the rest of a type that has a comma in it.
    let types = parameters.split(',').filter_map(|parameter| parameter.split_once(": "));
    let reads = types.map(|(_, ty)| ty.starts_with('&') && !ty.contains("mut ")).collect();
    Some(Sketch { name: name.to_owned(), reads, diverges: signature.trim_end().ends_with("-> !") })
}

impl Source {
    pub fn current() -> Rc<Source> {
        let read = || {
            let path = proc_macro::is_available().then(|| proc_macro::Span::call_site().local_file())??;
            let modified = path.metadata().ok()?.modified().ok()?;
            LAST.with_borrow_mut(|last| {
                if last.as_ref().is_none_or(|last| last.path != path || last.modified != modified) {
                    let source = Rc::new(Source::new(&std::fs::read_to_string(&path).ok()?));
                    *last = Some(Cached { path, modified, source });
                }
                last.as_ref().map(|last| Rc::clone(&last.source))
            })
        };
        read().unwrap_or_default()
    }

    fn new(file: &str) -> Source {
        let code = |line| if str::trim_start(line).starts_with("//") { "" } else { line };
        let text = file.lines().map(code).collect::<Vec<_>>().join("\n");
        let definitions: Vec<_> =
            text.split("const ").skip(1).filter_map(|rest| rest.split_once(':')).collect();
        let is_unique = |name: &str| definitions.iter().filter(|(other, _)| *other == name).count() == 1;
        let mut constants = Vec::new();
        for (name, rest) in &definitions {
            let constant = || {
                let (ty, value) = rest.split_once(';')?.0.split_once('=').filter(|(_, value)| {
                    value.len() < 200 && value.chars().all(|c| is_word(c) || " +-*/<".contains(c))
                })?;
                let ty = IntTy::named(ty.trim())
                    .filter(|_| is_unique(name) && name.trim().chars().all(is_word))?;
                Constant::new(
                    name.trim().to_owned(),
                    ty,
                    evaluate(&value.parse().ok().and_then(|it| syn::parse2(it).ok())?, &constants)?,
                )
            };
            constants.extend(constant());
        }
        let signatures: Vec<Sketch> = text.split("fn ").skip(1).filter_map(sketch).collect();
        let mut uses = BTreeMap::new();
        signatures.iter().for_each(|function| *uses.entry(function.name.clone()).or_insert(0) += 1);
        let is_telling = |it: &Sketch| uses[&it.name] == 1 && (it.diverges || it.reads.contains(&true));
        let functions = signatures.into_iter().filter(is_telling).collect();
        let aliases = text
            .lines()
            .filter(|line| line.starts_with("type ") || line.starts_with("pub type "))
            .filter_map(|line| {
                let (name, target) = line.split_once("type ")?.1.split_once('=')?;
                let path =
                    target.trim().split(['<', ';']).next()?.split("::").filter(|name| *name != "crate");
                Some((name.split(|c| !is_word(c)).next()?.to_owned(), path.map(str::to_owned).collect()))
            });
        Source { constants, functions, aliases: aliases.collect(), text }
    }

    /// The traits that the nearest struct of this name derives. A derive above `#[br_typestate]`, or on a struct
    /// whose `impl` declares the protocol, is not among the macro's tokens.
    pub fn derives(&self, name: &Ident) -> Vec<String> {
        let header = format!("struct {name}");
        let structs = self
            .text
            .match_indices(&header)
            .filter(|(at, _)| !self.text[at + header.len()..].starts_with(is_word));
        let line_of = |at: usize| self.text[..at].matches('\n').count() + 1;
        let Some((at, _)) = structs.min_by_key(|(at, _)| line_of(*at).abs_diff(name.span().unwrap().line()))
        else {
            return Vec::new();
        };
        let mut depth = 0;
        let ends_an_item = |c| {
            depth += i32::from(c == ']') - i32::from(c == '[');
            depth <= 0 && matches!(c, ';' | '{' | '}')
        };
        derived_in(self.text[..at].rsplit(ends_an_item).next().unwrap_or_default())
    }

    pub fn implements_copy(&self, name: &Ident) -> bool {
        let header = format!(" Copy for {name}");
        self.text.match_indices(&header).any(|(at, _)| !self.text[at + header.len()..].starts_with(is_word))
    }

    /// How the file declares and implements the type with this name.
    pub fn sighting(&self, name: &Ident) -> Sighting {
        let mut sighting = Sighting::default();
        let name = name.to_string();
        // Reading the file as tokens costs more than looking for the word.
        if self.text.contains(&format!("struct {name}"))
            && let Ok(tokens) = self.text.parse()
        {
            sighting.scan(tokens, &name);
        }
        sighting
    }
}

/// What a `#[br_typestate]` has between its parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Options {
    None,
    /// They name the type itself, so the `impl` is one of its clients.
    UseTheType,
    Other,
}

#[derive(Default)]
pub struct Sighting {
    /// The attribute on each struct of the name.
    structs: Vec<Option<Options>>,
    /// That on each checked inherent `impl`.
    impls: Vec<Options>,
}

impl Sighting {
    pub fn is_checked_struct(&self) -> bool {
        matches!(self.structs[..], [Some(_)])
    }

    /// A type's name can be exported once: its `impl` does that, and a struct that has none does it itself.
    pub fn has_no_impl(&self) -> bool {
        !self.structs.is_empty() && self.impls.iter().all(|options| *options == Options::UseTheType)
    }

    /// The struct's one `impl` has options of its own, such as `uses`.
    pub fn has_sole_impl_with_options(&self) -> bool {
        self.is_checked_struct()
            && self.impls.iter().filter(|it| **it != Options::UseTheType).eq([&Options::Other])
    }

    /// The struct is there, and neither it nor an `impl` of it is checked.
    pub fn is_plain_struct(&self) -> bool {
        matches!(self.structs[..], [None]) && self.impls.is_empty()
    }

    fn scan(&mut self, tokens: TokenStream, name: &str) {
        // The present item's attribute, and its words so far.
        let (mut options, mut words): (Option<Options>, Vec<String>) = (None, Vec::new());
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

fn attribute_options(attribute: TokenStream, name: &str) -> Option<Options> {
    let mut tokens = attribute
        .into_iter()
        .skip_while(|token| !matches!(token, TokenTree::Ident(it) if it == "br_typestate"));
    tokens.next()?;
    Some(match tokens.next().map(|list| list.to_string()) {
        Some(list) if list.split(|c| !is_word(c)).any(|word| word == name) => Options::UseTheType,
        Some(list) if list.contains(is_word) => Options::Other,
        _ => Options::None,
    })
}

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn finds_the_constants_that_are_plain_and_unique() {
        let source = Source::new(
            "pub const SIZE: usize = 0x10;\n// const OLD: u8 = 1;\nconst SUM: usize = SIZE + 2;\nconst WIDE: u8 = 300;\n\
             mod a { const TWICE: u8 = 1; }\nmod b { const TWICE: u8 = 2; }\nfn f<const N: usize>() { let n = 1; }",
        );
        let found: Vec<_> = source.constants.iter().map(|it| format!("{} = {}", it.name, it.value)).collect();
        assert_eq!(found, ["SIZE = 16", "SUM = 18"]);
    }
}
