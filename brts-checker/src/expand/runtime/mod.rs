//! The code of a `runtime` protocol: its hidden field, its enum of states, `state()` and the `try_` twins.

mod store;

use brts_core::model::{Contract, Library, Protocol, Time};
use brts_solver::Formula;
use brts_syntax::edit::{Evaluator, hidden_field};
use brts_syntax::paths::{generated, runtime_path};
use brts_syntax::validate::{state_contract, try_contract};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
pub use store::{Timing, store_edges};
use syn::{Fields, ImplItemFn, ItemStruct, ReturnType, Signature, parse_quote, parse_quote_spanned};

use super::attributes::{OF_A_CALL, conditions, only};
use super::twin::{forward, pair, plain_signature};

fn enum_name(name: &Ident) -> Ident {
    format_ident!("{}State", name, span = name.span())
}

/// Adds the hidden field, and returns the enum of states.
pub(super) fn equip(item: &mut ItemStruct, protocol: &Protocol) -> TokenStream {
    let (runtime, count, member) = (runtime_path(), protocol.counters.len(), hidden_field(protocol));
    let ty = quote!(#runtime::typestate::Typestate<#count>);
    match &mut item.fields {
        Fields::Named(fields) => fields.named.push(parse_quote!(#member: #ty)),
        Fields::Unnamed(fields) if !fields.unnamed.is_empty() => fields.unnamed.push(parse_quote!(#ty)),
        fields => (*fields, item.semi_token) = (Fields::Named(parse_quote!({ #member: #ty })), None),
    }
    if protocol.leaves.is_empty() {
        return TokenStream::new();
    }
    let (vis, name, conditions, id) =
        (&item.vis, enum_name(&item.ident), conditions(&item.attrs), protocol.id.0);
    let summary = format!("The state of a [`{}`].", item.ident);
    let variants = protocol.leaves.iter().map(|leaf| {
        let (variant, summary) =
            (Ident::new_raw(leaf, generated(item.ident.span())), format!("In `{leaf}`."));
        quote!(#[doc = #summary] #variant)
    });
    quote_spanned! {Span::mixed_site()=>
        #(#conditions)*
        #[doc = #summary]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic, clippy::restriction)]
        #vis enum #name { #(#variants),* }
        #(#conditions)*
        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl #runtime::claim::Is<#runtime::claim::TheStateOf<#id>> for #name {}
    }
}

/// `state()` and its twin.
pub(super) fn state_method(name: &Ident, protocol: &Protocol) -> TokenStream {
    let Some(contract) = state_contract(protocol) else { return TokenStream::new() };
    let (states, member) = (enum_name(name), hidden_field(protocol));
    let variants = protocol.leaves.iter().map(|leaf| Ident::new_raw(leaf, Span::mixed_site()));
    let method: ImplItemFn = parse_quote_spanned! {Span::mixed_site()=>
        /// The state that the object is in. Checked code learns from a `match` on it.
        #[must_use]
        #[allow(dead_code, private_interfaces, unreachable_pub, clippy::all, clippy::pedantic, clippy::restriction)]
        pub const fn state(&self) -> #states {
            [#(#states::#variants),*][self.#member.state as usize]
        }
    };
    let pair = pair(method, &contract, false);
    TokenStream::from_iter([pair.public, pair.twin])
}

/// The `try_` twin of a gated method, with a twin of its own.
pub(super) fn try_method(
    function: &ImplItemFn,
    original: &Contract,
    library: &Library,
) -> Option<TokenStream> {
    let protocol = library.protocol(original.owner?);
    if protocol.runtime && (original.broken || library.broken) {
        return original.twin.is_some().then(|| stand_in(function, original));
    }
    let contract = try_contract(library, original)?;
    let (signature, arguments) = plain_signature(&function.sig);
    let twin = Ident::new(original.twin.as_ref()?, Span::mixed_site());
    let call = forward(&signature, quote!(Self::#twin), &arguments);

    let mut evaluator = Evaluator::of_contract(library, protocol, original, &arguments, false);
    let test = evaluator.formula(&original.precondition()).ok()?;
    let reads = evaluator.reads(Time::Old);
    let guards = original
        .edges
        .iter()
        .map(|edge| edge.moves.iter().map(|step| &*step.before.text).collect::<Vec<_>>().join(", "));
    let guards = (original.enabled() != Formula::TRUE).then(|| guards.collect::<Vec<_>>().join(" or "));
    let text = guards
        .into_iter()
        .chain(original.requires.iter().map(|it| format!("`{}`", it.text)))
        .collect::<Vec<_>>()
        .join(" and ");
    let (method, member, leaves, runtime) =
        (&original.name, hidden_field(protocol), &protocol.leaves, runtime_path());
    let (counters, violation) = match arguments.first().filter(|_| original.receiver().is_some()) {
        Some(this) => {
            let state = quote!(<[&str]>::get(&[#(#leaves),*], #this.#member.state as usize).copied());
            (&protocol.counters[..], quote!(#state, &#this.#member.counters))
        }
        None => (&[][..], quote!(::core::option::Option::None, &[])),
    };

    let signature = fallible(signature, &original.name);
    let summary = format!("Calls [`Self::{method}`] if it may run. Code that is not checked can call this.");
    let errors =
        format!("\n# Errors\n\nUnless ``{}`` holds. Nothing has changed then.", text.replace('`', ""));
    let (vis, attributes) = (&function.vis, only(&function.attrs, &[OF_A_CALL]));
    let method: ImplItemFn = parse_quote_spanned! {Span::mixed_site()=>
        #(#attributes)*
        #[doc = #summary]
        #[doc = #errors]
        #[allow(dead_code, deprecated, unused_parens, private_interfaces, mismatched_lifetime_syntaxes, unknown_lints)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        #vis #signature {
            #reads
            if #test {
                return ::core::result::Result::Ok(#call);
            }
            let guard = &#runtime::violation::Guard { method: #method, text: #text, counters: &[#(#counters),*] };
            ::core::result::Result::Err(guard.violated(#violation))
        }
    };
    let pair = pair(method, &contract, false);
    Some(TokenStream::from_iter([pair.public, pair.twin]))
}

/// The signature of the `try_` twin.
fn fallible(mut signature: Signature, name: &str) -> Signature {
    let result = if let ReturnType::Type(_, ty) = &signature.output { quote!(#ty) } else { quote!(()) };
    let runtime = runtime_path();
    signature.output = parse_quote!(-> ::core::result::Result<#result, #runtime::violation::Violation>);
    signature.ident = Ident::new(&format!("try_{name}"), generated(signature.ident.span()));
    Signature { constness: None, abi: None, ..signature }
}

/// After an error in the annotations, this keeps calls of the `try_` twin from adding errors of their own.
fn stand_in(function: &ImplItemFn, original: &Contract) -> TokenStream {
    let signature = fallible(plain_signature(&function.sig).0, &original.name);
    let (vis, conditions, runtime) = (&function.vis, conditions(&function.attrs), runtime_path());
    quote!(#(#conditions)* #[allow(warnings)] #vis #signature { #runtime::witness::any() })
}
