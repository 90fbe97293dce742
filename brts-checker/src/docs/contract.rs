//! The documentation of one function's contract.

use brts_core::model::Contract;
use brts_syntax::paths::runtime_path;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, ImplItemFn};

use super::{html, under_rustdoc};

/// Shows the contract below the function's own docs, and hides its gate.
pub fn contract_attribute(contract: &Contract) -> Option<Attribute> {
    let requires = contract.requires.iter().map(|clause| format!("requires {}", clause.text));
    let edges = contract.edges.iter().map(|edge| edge.text.clone());
    let ensures = contract.ensures.iter().map(|clause| format!("ensures {}", clause.text));
    let lines: Vec<String> = requires.chain(edges).chain(ensures).collect();
    if lines.is_empty() {
        return None;
    }
    let callers = if contract.gated { "Only checked code" } else { "Any code" };
    let text = html::doc_text(&[format!("**Contract.** {callers} can call this."), html::listing(&lines)]);
    let ungated = contract.gated.then(runtime_path).into_iter();
    Some(under_rustdoc(quote!(doc = #text #(, #ungated::without_gate)*)))
}

/// Removes the gate, which is the last bound of a gated function, from the signature that rustdoc shows.
pub fn without_gate(item: TokenStream) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ImplItemFn>(item.clone()) else { return item };
    if let Some(bounds) = &mut function.sig.generics.where_clause {
        bounds.predicates.pop();
    }
    function.into_token_stream()
}
