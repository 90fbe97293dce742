//! The structs whose one option is an `invariant`. Code beside one can see its fields, and so write its literal.

use std::rc::Rc;

use brts_syntax::parse::words;
use proc_macro2::Span;

use super::CallSiteFile;
use super::file::{SourceFile, Spot};
use super::scan::{attributes, pieces};
use super::words::first_word;

/// The positions of their keywords. One under a `#[cfg]` may not exist.
pub fn structs(file: &SourceFile) -> Vec<usize> {
    let is_constrained = |at: &usize| {
        let preamble = file.preamble(*at);
        attributes(preamble).any(has_only_an_invariant) && !words(preamble).any(|word| word == "cfg")
    };
    file.occurrences("struct").map(|(at, _)| at).filter(is_constrained).collect()
}

fn has_only_an_invariant(attribute: &str) -> bool {
    let (path, options) = attribute.strip_suffix(')').and_then(|it| it.split_once('(')).unwrap_or_default();
    words(path).last() == Some("br_typestate")
        && matches!(pieces(options)[..], [option] if first_word(option).0 == "invariant")
}

impl CallSiteFile {
    /// The names of those in the scope of the function with this keyword.
    pub fn constrained_beside(&self, keyword: Span) -> Vec<String> {
        let file = &self.file;
        let spot = (!self.constrained.is_empty()).then(|| Spot::of("fn", keyword)).flatten();
        let Some(spot) = spot.filter(|it| Rc::ptr_eq(&it.file, file)) else { return Vec::new() };
        let beside = self.constrained.iter().filter(|at| file.scope(**at) == file.scope(spot.at));
        beside.filter_map(|at| words(&file.text[*at..]).nth(1)).map(str::to_owned).collect()
    }
}
