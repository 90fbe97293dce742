//! What holds the place of a nested function while it is checked beside the one around it.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::format_ident;

use super::name_of;

const PREFIX: &str = "__brts_nested_";

pub struct Placeholder {
    /// That of the function among all that are checked together.
    pub index: usize,
    pub name: String,
}

impl Placeholder {
    pub fn new(index: usize, name: &Ident) -> Placeholder {
        Placeholder { index, name: name_of(name) }
    }

    pub fn to_ident(&self) -> Ident {
        format_ident!("{PREFIX}{}_{}", self.index, self.name)
    }

    pub fn of_ident(ident: &Ident) -> Option<Placeholder> {
        let text = ident.to_string();
        let (index, name) = text.strip_prefix(PREFIX)?.split_once('_')?;
        Some(Placeholder { index: index.parse().ok()?, name: name.to_owned() })
    }

    pub fn of(tokens: &TokenStream) -> Option<Placeholder> {
        let TokenTree::Ident(ident) = tokens.clone().into_iter().next()? else { return None };
        Placeholder::of_ident(&ident)
    }
}
