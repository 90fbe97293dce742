//! Shares out an item's attributes among the items that stand in for it.
//!
//! In an `impl` or a `mod`, rustc has not yet opened `#[cfg_attr]`, so each choice is made inside those too.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{AttrStyle, Attribute};

/// What a function that calls another in its place must have too, or its callers would see a difference.
pub const OF_A_CALL: &[&str] = &["cfg", "allow", "deprecated", "target_feature", "track_caller"];

/// What rustdoc shows. `without_gate` is our own.
pub const DOCUMENTATION: &[&str] = &["doc", "without_gate"];

/// The attributes with these names, as outer ones.
pub fn only(attributes: &[Attribute], names: &[&[&str]]) -> Vec<Attribute> {
    let mut kept = filter_map(attributes, &|name| {
        if is_among(name, names) { AttributeFate::Kept } else { AttributeFate::Dropped }
    });
    kept.iter_mut().for_each(|attribute| attribute.style = AttrStyle::Outer);
    kept
}

/// The attributes with other names.
pub fn except(attributes: &[Attribute], names: &[&[&str]]) -> Vec<Attribute> {
    filter_map(attributes, &|name| {
        if is_among(name, names) { AttributeFate::Dropped } else { AttributeFate::Kept }
    })
}

/// What decides whether the item exists.
pub fn conditions(attributes: &[Attribute]) -> Vec<Attribute> {
    only(attributes, &[&["cfg"]])
}

/// Keeps the symbol of a `#[no_mangle]` function that is about to be renamed.
pub fn with_symbol(attributes: &[Attribute], symbol: &str) -> Vec<Attribute> {
    filter_map(attributes, &|name| match name {
        "no_mangle" => AttributeFate::Replaced(quote!(unsafe(export_name = #symbol))),
        _ => AttributeFate::Kept,
    })
}

fn is_among(name: &str, names: &[&[&str]]) -> bool {
    names.iter().any(|names| names.contains(&name))
}

/// What becomes of the contents of an attribute.
enum AttributeFate {
    Kept,
    Dropped,
    Replaced(TokenStream),
}

fn filter_map(attributes: &[Attribute], by_name: &dyn Fn(&str) -> AttributeFate) -> Vec<Attribute> {
    let apply = |attribute: &Attribute| match fate(attribute.meta.to_token_stream(), by_name) {
        AttributeFate::Kept => Some(attribute.clone()),
        AttributeFate::Dropped => None,
        AttributeFate::Replaced(meta) => {
            Some(Attribute { meta: syn::parse2(meta).ok()?, ..attribute.clone() })
        }
    };
    attributes.iter().filter_map(apply).collect()
}

fn fate(meta: TokenStream, by_name: &dyn Fn(&str) -> AttributeFate) -> AttributeFate {
    let (name, list) = name_and_list(meta);
    match (name.as_str(), list.split_first()) {
        ("cfg_attr", Some((predicate, metas))) => {
            let apply = |meta: &TokenStream| match fate(meta.clone(), by_name) {
                AttributeFate::Kept => Some(meta.clone()),
                AttributeFate::Dropped => None,
                AttributeFate::Replaced(other) => Some(other),
            };
            let kept: Vec<_> = metas.iter().filter_map(apply).collect();
            if kept.is_empty() {
                AttributeFate::Dropped
            } else {
                AttributeFate::Replaced(quote!(cfg_attr(#predicate, #(#kept),*)))
            }
        }
        ("unsafe", Some((inner, _))) => fate(inner.clone(), by_name),
        _ => by_name(&name),
    }
}

/// The last name in an attribute's path, and the parts of the list after it.
fn name_and_list(meta: TokenStream) -> (String, Vec<TokenStream>) {
    let mut name = String::new();
    for token in meta {
        match token {
            TokenTree::Ident(ident) => name = ident.to_string(),
            TokenTree::Punct(punct) if punct.as_char() == ':' => {}
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                return name_and_list(group.stream());
            }
            TokenTree::Group(group) => return (name, split_at_commas(group.stream())),
            _ => break,
        }
    }
    (name, Vec::new())
}

fn split_at_commas(list: TokenStream) -> Vec<TokenStream> {
    let tokens = Vec::from_iter(list);
    let parts = tokens.split(|token| matches!(token, TokenTree::Punct(it) if it.as_char() == ','));
    parts.filter(|part| !part.is_empty()).map(|part| part.iter().cloned().collect()).collect()
}
