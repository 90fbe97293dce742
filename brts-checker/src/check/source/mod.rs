//! What the source file around an item suggests. A macro is shown its own item alone, so this reads the text.
//!
//! No proof trusts it. rustc confirms each value and type that it suggests; a derive can only add errors; and a
//! wrong answer about an `impl` is a missing or a repeated name, which rustc reports.

extern crate proc_macro;

mod mask;
mod outline;
mod scan;
mod sighting;
mod sketches;
mod values;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use brts_lowering::model::Sketches;
use brts_lowering::parse::words;
use proc_macro2::Ident;
use sighting::Sighting;

/// The file in which the attribute stands. It is empty if there is none, as in a doctest.
#[derive(Default)]
pub struct Source {
    /// Masked.
    text: String,
    pub sketches: Rc<Sketches>,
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

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()))
}

/// The words in each `derive(..)` of a text.
pub fn derived_in(attributes: &str) -> Vec<String> {
    let lists = attributes.split("derive").skip(1).filter_map(|rest| rest.trim_start().strip_prefix('('));
    lists.filter_map(|rest| rest.split(')').next()).flat_map(words).map(str::to_owned).collect()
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
        let text = mask::masked(file);
        Source { sketches: Rc::new(sketches::of(file, &text)), text }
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
