//! The dead code that compiles only if no namesake takes a method call.
//!
//! It calls the method on the receiver's type while a decoy trait is in scope. The decoy stands right before the real
//! method in Rust's order of lookup, so the call reaches it only if nothing else comes first.

use brts_core::confirm::Barrier;
use brts_core::model::{Claim, Pointer};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::claim::{Types, types};
use crate::paths::runtime_path_at;

const DECOY: &str = "TheMethodThatTheProofSpeaksOf";

/// The lookups at one anchor. A trait costs rustc more than a method, so those on one type share theirs.
#[derive(Default)]
pub struct Decoys<'a>(Vec<Decoy<'a>>);

struct Decoy<'a> {
    claim: &'a Claim,
    names: Vec<&'a str>,
    methods: TokenStream,
    calls: TokenStream,
    span: Span,
}

impl<'a> Decoys<'a> {
    /// Returns the code of a lookup that shares nothing.
    pub fn add(
        &mut self,
        receiver: TokenStream,
        name: &'a str,
        barrier: &'a Barrier,
        span: Span,
    ) -> Option<TokenStream> {
        let method = Ident::new_raw(name, span);
        let (pointer, claim) = match barrier {
            Barrier::At(pointer, claim) => (pointer, claim),
            Barrier::OfLength => return Some(in_each_layer(receiver, &method, false, span)),
            Barrier::OfSlice => return Some(in_each_layer(receiver, &method, true, span)),
            Barrier::Inherent(arguments) => return Some(is_inherent(receiver, &method, *arguments, span)),
        };
        let index =
            self.0.iter().position(|it| it.claim == claim && !it.names.contains(&name)).unwrap_or_else(
                || {
                    self.0.push(Decoy {
                        claim,
                        names: Vec::new(),
                        methods: TokenStream::new(),
                        calls: TokenStream::new(),
                        span,
                    });
                    self.0.len() - 1
                },
            );
        let decoy = &mut self.0[index];
        decoy.names.push(name);
        decoy.methods.extend([match pointer {
            Some(Pointer::Unique) => quote_spanned!(span=> fn #method(&mut self) -> BrtsDecoy { BrtsDecoy }),
            Some(_) => quote_spanned!(span=> fn #method(&self) -> BrtsDecoy { BrtsDecoy }),
            None => quote_spanned!(span=> fn #method(self) -> BrtsDecoy where Self: ::core::marker::Sized { BrtsDecoy }),
        }]);
        decoy.calls.extend([quote_spanned!(span=> let BrtsDecoy = (*brts_like(&#receiver)).#method();)]);
        None
    }

    pub fn code(self) -> impl Iterator<Item = TokenStream> {
        self.0.into_iter().map(|Decoy { claim, methods, calls, span, .. }| {
            let (import, decoy) = (import(span), Ident::new(DECOY, span));
            let implementation = types(claim, span).map(|types| implementation(types, &decoy, span));
            quote_spanned!(span=> { #import trait #decoy { #methods } #implementation #calls })
        })
    }
}

fn import(span: Span) -> TokenStream {
    let runtime = runtime_path_at(span);
    quote_spanned!(span=> use #runtime::lookup::{NoOtherMethodOfThisNameComesFirst as BrtsDecoy, brts_like};)
}

fn implementation(types: Types, decoy: &Ident, span: Span) -> TokenStream {
    let (runtime, relaxed) = (runtime_path_at(span), quote_spanned!(span=> ?::core::marker::Sized));
    match types {
        Types::Marked(marker) => {
            quote_spanned!(span=> impl<T: #runtime::claim::Is<#marker> + #relaxed> #decoy for T {})
        }
        Types::Named { path, has_lifetime, parameters } => {
            let names: Vec<_> = (0..parameters).map(|index| format_ident!("T{index}", span = span)).collect();
            // Only a guard has a lifetime, and only what that guards may be unsized.
            let (lifetime, bound) =
                (has_lifetime.then(|| quote!('_,)), has_lifetime.then(|| quote!(: #relaxed)));
            quote_spanned!(span=> impl<#(#names #bound),*> #decoy for #path<#lifetime #(#names),*> {})
        }
    }
}

/// The receiver is some standard sequence, so each of its layers is looked up by itself.
fn in_each_layer(receiver: TokenStream, method: &Ident, is_of_slice: bool, span: Span) -> TokenStream {
    let (runtime, import, decoy) = (runtime_path_at(span), import(span), Ident::new(DECOY, span));
    let step = quote_spanned!(span=> let (start, layer) = #runtime::lookup::peel(layer); let BrtsDecoy = (*start).#method(););
    quote_spanned!(span=> {
        #import
        trait #decoy: ::core::marker::Sized { fn #method(self) -> BrtsDecoy { BrtsDecoy } }
        impl<T: #runtime::lookup::Before<#is_of_slice>> #decoy for T {}
        let layer = brts_like(&#receiver);
        #step #step #step
        #runtime::lookup::is_bare(layer);
    })
}

/// The decoy takes one argument more, so the call compiles only if an inherent method hides it.
fn is_inherent(receiver: TokenStream, method: &Ident, arguments: usize, span: Span) -> TokenStream {
    let (runtime, decoy) = (runtime_path_at(span), Ident::new(DECOY, span));
    let extra = std::iter::repeat_n(quote_spanned!(span=> _: ()), arguments + 1);
    let given = std::iter::repeat_n(quote_spanned!(span=> #runtime::witness::any()), arguments);
    quote_spanned!(span=> {
        trait #decoy: ::core::marker::Sized { fn #method(self, #(#extra),*) {} }
        impl<T> #decoy for T {}
        let _ = (*#runtime::witness::like(&#receiver)).#method(#(#given),*);
    })
}
