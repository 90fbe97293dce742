//! `#[cfg]`.

use brts_core::atom::Configuration;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Meta, MetaList};

use crate::parse::{name_of, sole_ident};

/// rustc obeys `r#cfg` too.
fn is_named(list: &MetaList, name: &str) -> bool {
    sole_ident(&list.path).is_some_and(|it| name_of(it) == name)
}

/// The attribute, if it is a `#[cfg]` or a `#[cfg_attr]` that may give one.
fn condition(attribute: &Attribute) -> Option<&MetaList> {
    let Meta::List(list) = &attribute.meta else { return None };
    (is_named(list, "cfg") || is_named(list, "cfg_attr") && list.tokens.to_string().contains("cfg"))
        .then_some(list)
}

/// What must hold for code with these attributes to be compiled.
pub fn configuration(attributes: &[Attribute]) -> Option<Configuration> {
    let conditions: Vec<_> = attributes.iter().filter_map(condition).collect();
    if let [only] = conditions[..]
        && is_named(only, "cfg")
    {
        return Some(match &Vec::from_iter(only.tokens.clone())[..] {
            [TokenTree::Ident(not), TokenTree::Group(inner)] if not == "not" => {
                Configuration { predicate: inner.stream().to_string(), is_negated: true }
            }
            _ => Configuration { predicate: only.tokens.to_string(), is_negated: false },
        });
    }
    let predicate = conditions.iter().map(|it| it.to_token_stream().to_string()).collect();
    (!conditions.is_empty()).then_some(Configuration { predicate, is_negated: false })
}

/// The attributes that put other code under the same condition.
pub fn same_condition(attributes: &[Attribute]) -> TokenStream {
    let outer = |attribute: &Attribute| {
        Attribute { style: syn::AttrStyle::Outer, ..attribute.clone() }.into_token_stream()
    };
    attributes.iter().filter(|attribute| condition(attribute).is_some()).map(outer).collect()
}
