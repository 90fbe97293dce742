//! Macro calls: the checker's own, the standard ones, and all the others.

mod marker;
mod standard;
mod unknown;
mod visible;

pub use marker::Marker;
use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
pub use standard::is_standard;
use syn::Macro;
pub use unknown::has_open_type;

use super::Lowerer;
use super::scope::Variable;
use super::value::Value;
use crate::model::Ty;
use crate::parse::name_of;

pub enum Position<'p> {
    Expression,
    /// A statement may declare variables. It adds those that it may hide to the list.
    Statement(&'p mut Vec<(Ident, Ty)>),
}

/// Whether a macro statement may define items.
pub fn may_declare(call: &Macro) -> bool {
    let is_harmless = |name: &Ident| unknown::LOGGING.iter().chain(&["ensure"]).any(|known| name == known);
    !is_standard(&call.path)
        && Marker::of(call).is_none()
        && !call.path.segments.last().is_some_and(|last| is_harmless(&last.ident))
}

/// The names and operators before the last `=` in a macro call, if it has one that may assign.
pub fn before_assignment(call: &Macro) -> Option<String> {
    let mut text = String::new();
    for_each_token(call.tokens.clone(), &mut |token| match token {
        TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint => text.push(punct.as_char()),
        TokenTree::Punct(punct) => text.extend([punct.as_char(), ' ']),
        TokenTree::Ident(ident) => text += &(name_of(ident) + " "),
        // The position in `pair.0`.
        TokenTree::Literal(literal) if text.trim_end().ends_with('.') => text += &format!("{literal} "),
        _ => text.push(' '),
    });
    let assigns = |at: &usize| {
        let (before, after) = (&text[..*at], &text[at + 1..]);
        (before.ends_with([' ', '?']) || before.ends_with("<>")) && !after.starts_with(['=', '>'])
    };
    let end = text.rmatch_indices('=').map(|(at, _)| at).find(assigns)?;
    text.truncate(end);
    Some(text)
}

fn for_each_token(tokens: TokenStream, visit: &mut dyn FnMut(&TokenTree)) {
    for token in tokens {
        visit(&token);
        if let TokenTree::Group(group) = token {
            for_each_token(group.stream(), visit);
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn macro_call(&mut self, call: &Macro, position: Position) -> Value {
        if let Some(marker) = Marker::of(call) {
            self.marker(marker, call);
            return Value::UNIT;
        }
        self.standard_macro(call).unwrap_or_else(|| self.unknown_macro(call, position))
    }

    /// The variables whose names occur in the tokens.
    pub(super) fn named_by(&self, tokens: TokenStream) -> Vec<Variable> {
        let mut names = Vec::new();
        for_each_token(tokens, &mut |token| {
            if let TokenTree::Ident(ident) = token {
                names.push(name_of(ident));
            }
        });
        let mut named: Vec<Variable> = Vec::new();
        for variable in self.variables().rev().filter(|variable| names.contains(&variable.name)) {
            if !named.iter().any(|newer| newer.hides(variable)) {
                named.push(variable.clone());
            }
        }
        named
    }
}
