//! The options of `#[br_typestate(..)]`.

use proc_macro2::{Ident, Span};
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Path, Token, parenthesized, token};

use super::TypestateSyntax;
use super::edge::bracketed_items;

#[derive(Default)]
pub struct Options {
    pub states: Vec<StateSyntax>,
    pub counters: Vec<Ident>,
    pub invariant: Vec<Expr>,
    pub accepting: Vec<TypestateSyntax>,
    pub aliases: Vec<AliasSyntax>,
    pub uses: Vec<Path>,
    pub abandon_on_error: Option<Span>,
    pub runtime: Option<Span>,
    pub check_bounds: bool,
    /// The first option that declares a protocol.
    pub declares: Option<Span>,
    /// There are no options at all.
    pub bare: bool,
    /// An option was malformed, and is left out.
    pub broken: bool,
}

/// `Open[p > c](Reading, Writing)`.
pub struct StateSyntax {
    pub name: Ident,
    pub invariant: Vec<Expr>,
    pub substates: Vec<StateSyntax>,
}

/// `Stocked = Open[p > c]`.
pub struct AliasSyntax {
    pub name: Ident,
    pub typestate: TypestateSyntax,
}

impl Parse for StateSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = input.parse()?;
        let mut invariant = bracketed_items(input)?;
        let mut substates = Vec::new();
        if input.peek(token::Paren) {
            let inner;
            parenthesized!(inner in input);
            substates.extend(inner.parse_terminated(StateSyntax::parse, Token![,])?);
        }
        invariant.extend(bracketed_items(input)?);
        Ok(StateSyntax { name, invariant, substates })
    }
}

impl Parse for AliasSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = input.parse()?;
        input.parse::<Token![=]>()?;
        Ok(AliasSyntax { name, typestate: input.parse()? })
    }
}
