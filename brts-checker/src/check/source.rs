//! What the source file around an item suggests. A macro is shown its own item alone, so this reads the text.
//!
//! No proof trusts it. A constant's value is a guess that rustc confirms; a derive can only add errors; and a
//! wrong answer about an `impl` is a missing or a repeated name, which rustc reports.

extern crate proc_macro;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use brts_solver::Int;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use crate::model::{Constant, IntTy};

/// The file in which the attribute stands. It is empty if there is none, as in a doctest.
#[derive(Default)]
pub struct Source {
    /// Without its line comments.
    text: String,
    /// The constants that are integer literals, where no other has the same name.
    pub constants: Vec<Constant>,
}

struct Cached {
    path: PathBuf,
    modified: SystemTime,
    source: Rc<Source>,
}

thread_local! {
    static LAST: RefCell<Option<Cached>> = const { RefCell::new(None) };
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
        let constants = definitions.iter().filter_map(|(name, rest)| {
            let (ty, value) = rest.split_once(';')?.0.split_once('=')?;
            let (ty, value) = (IntTy::named(ty.trim())?, syn::parse_str::<syn::LitInt>(value.trim()).ok()?);
            Constant::new(name.trim().to_owned(), ty, value.base10_parse::<Int>().ok()?)
                .filter(|_| is_unique(name))
        });
        Source { constants: constants.collect(), text }
    }

    /// The traits that the nearest struct of this name derives. A derive above `#[br_typestate]`, or on a struct
    /// whose `impl` declares the protocol, is not among the macro's tokens.
    pub fn derives(&self, name: &Ident) -> Vec<String> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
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
        let attributes = self.text[..at].rsplit([';', '{', '}']).next().unwrap_or_default();
        let lists = attributes.split("derive(").skip(1).filter_map(|rest| rest.split(')').next());
        lists.flat_map(|list| list.split(|c| !is_word(c))).map(str::to_owned).collect()
    }

    /// Whether the file shows the struct, and no checked inherent `impl` of it. A type's name can be exported
    /// once: its `impl` does that, and a struct that has none does it itself.
    pub fn lacks_impl(&self, name: &Ident) -> bool {
        let mut sighting = Sighting::default();
        self.text.parse().is_ok_and(|tokens| {
            sighting.scan(tokens, &name.to_string());
            sighting.has_struct && !sighting.has_impl
        })
    }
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

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn finds_the_constants_that_are_plain_and_unique() {
        let source = Source::new(
            "pub const SIZE: usize = 0x10;\n// const OLD: u8 = 1;\nconst SUM: u8 = 1 + 2;\nconst WIDE: u8 = 300;\n\
             mod a { const TWICE: u8 = 1; }\nmod b { const TWICE: u8 = 2; }\nfn f<const N: usize>() { let n = 1; }",
        );
        let found: Vec<_> = source.constants.iter().map(|it| format!("{} = {}", it.name, it.value)).collect();
        assert_eq!(found, ["SIZE = 16"]);
    }
}
