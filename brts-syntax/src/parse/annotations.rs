//! The contract attributes of one function.

use proc_macro2::{Span, TokenStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Meta, Path, Token};

use super::EdgeSyntax;
use crate::paths::crate_name;
use crate::report::Errors;

#[derive(Default)]
pub struct Annotations {
    /// Each with the span of its `transition`.
    pub edges: Vec<(Span, EdgeSyntax)>,
    pub requires: Vec<Expr>,
    pub ensures: Vec<Expr>,
    pub trusted: bool,
    /// The first of the attributes, if there is any.
    pub span: Option<Span>,
    /// An attribute was malformed, and is left out.
    pub broken: bool,
}

impl Annotations {
    /// Removes the contract from a function's attributes.
    pub fn take(attributes: &mut Vec<Attribute>, errors: &mut Errors) -> Annotations {
        let mut annotations = Annotations::default();
        attributes.retain(|attribute| {
            let Some(outcome) = annotations.read(attribute) else { return true };
            annotations.broken |= errors.keep(outcome).is_none();
            annotations.span.get_or_insert(attribute.path().span());
            false
        });
        annotations
    }

    fn read(&mut self, attribute: &Attribute) -> Option<syn::Result<()>> {
        let path = attribute.path();
        let formulas = || attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        Some(if is_ours(path, "transition") {
            attribute.parse_args().map(|edge| self.edges.push((path.span(), edge)))
        } else if is_ours(path, "requires") {
            formulas().map(|formulas| self.requires.extend(formulas))
        } else if is_ours(path, "ensures") {
            formulas().map(|formulas| self.ensures.extend(formulas))
        } else if is_ours(path, "trusted") {
            attribute.meta.require_path_only().map(|_| self.trusted = true)
        } else {
            return None;
        })
    }
}

/// Whether a path is `name`, bare or in this crate.
pub fn is_ours(path: &Path, name: &str) -> bool {
    let mut segments = path.segments.iter().rev();
    segments.next().is_some_and(|last| last.ident == name)
        && segments.next().is_none_or(|parent| parent.ident == crate_name())
}

/// Removes a `#[br_typestate]` from inside a checked item, and returns it.
pub fn take_attribute(attributes: &mut Vec<Attribute>) -> Option<(Path, TokenStream)> {
    let position = attributes.iter().position(|attribute| is_ours(attribute.path(), "br_typestate"))?;
    Some(match attributes.remove(position).meta {
        Meta::List(list) => (list.path, list.tokens),
        other => (other.path().clone(), TokenStream::new()),
    })
}
