//! Gates and twins.
//!
//! A function with a contract has a hidden twin, whose name no other function shares. Checked calls go there,
//! which confirms what they reach. If the function is gated, the twin takes its body, and the function itself
//! gets a bound that no caller can satisfy.

use brts_core::model::Contract;
use brts_syntax::paths::runtime_path;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{FnArg, GenericParam, ImplItemFn, Pat, Safety, Signature, parse_quote};

use super::attributes::{DOCUMENTATION, OF_A_CALL, except, only, with_symbol};
use super::holder::beside_module;

/// The function as users see it, and its twin.
pub struct Pair {
    pub public: TokenStream,
    pub twin: TokenStream,
}

/// The twin of a free function is reached through its [holder](super::holder).
pub fn pair(mut function: ImplItemFn, contract: &Contract, is_free: bool) -> Pair {
    let Some(twin) = &contract.twin else {
        return Pair { public: function.into_token_stream(), twin: TokenStream::new() };
    };
    let (name, vis) = (function.sig.ident.clone(), function.vis.clone());
    let twin = Ident::new(twin, name.span());
    let defined = if contract.sameness.is_some() { beside_module(&twin) } else { twin.clone() };
    let (mut signature, arguments) = plain_signature(&function.sig);
    let attributes = only(&function.attrs, &[OF_A_CALL, &["must_use"]]);
    let unsafety = allow_unsafe(&signature);
    if !contract.gated {
        // rustc refuses to force a function with target features inline.
        let always = only(&attributes, &[&["target_feature"]]).is_empty().then(|| quote!((always)));
        let call = forward(&signature, if is_free { quote!(#name) } else { quote!(Self::#name) }, &arguments);
        (signature.ident, signature.abi) = (defined, None);
        let twin = quote_spanned! {Span::mixed_site()=>
            #(#attributes)*
            #[doc(hidden)]
            #[inline #always]
            #[allow(deprecated, non_snake_case, private_interfaces, private_bounds, unreachable_pub)]
            #unsafety
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction, mismatched_lifetime_syntaxes, unknown_lints)]
            #vis #signature { #call }
        };
        return Pair { public: function.into_token_stream(), twin };
    }

    let documentation = only(&function.attrs, &[DOCUMENTATION]);
    function.attrs = with_symbol(&except(&function.attrs, &[DOCUMENTATION]), &contract.name);
    // Only an opaque result needs the twin. Otherwise the call would keep rustc from seeing that it is unused.
    let body = if signature.output.to_token_stream().to_string().contains("impl") {
        forward(&signature, if is_free { quote!(#name::#twin) } else { quote!(Self::#twin) }, &arguments)
    } else {
        quote_spanned!(Span::mixed_site()=> ::core::unreachable!())
    };
    let runtime = runtime_path();
    signature
        .generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(for<'unchecked> #runtime::gate::Caller<'unchecked>: #runtime::gate::Checked));
    let public = quote_spanned! {Span::mixed_site()=>
        #(#attributes)*
        #(#documentation)*
        #[allow(dead_code, unused_variables, deprecated, non_snake_case, private_interfaces, private_bounds)]
        #unsafety
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction, mismatched_lifetime_syntaxes, unknown_lints)]
        #vis #signature { #body }
    };
    function.sig.ident = defined;
    Pair { public, twin: quote_spanned!(Span::mixed_site()=> #[doc(hidden)] #function) }
}

/// A crate that forbids `unsafe` code forbids this `allow` too, so it stands only on an `unsafe fn`.
pub(super) fn allow_unsafe(signature: &Signature) -> Option<TokenStream> {
    matches!(signature.safety, Safety::Unsafe(_)).then(|| quote!(#[allow(unsafe_code)]))
}

/// The signature with a plain name for each parameter, and those names.
pub(super) fn plain_signature(signature: &Signature) -> (Signature, Vec<Ident>) {
    let (mut signature, mut names) = (signature.clone(), Vec::new());
    for (index, input) in signature.inputs.iter_mut().enumerate() {
        match input {
            FnArg::Receiver(receiver) => {
                receiver.mutability = None;
                names.push(receiver.self_token.into());
            }
            FnArg::Typed(typed) => {
                let name = match &*typed.pat {
                    // A parameter must not hide the function that it is passed to.
                    Pat::Ident(name) if name.ident != signature.ident => name.ident.clone(),
                    _ => format_ident!("argument{index}", span = Span::mixed_site()),
                };
                *typed.pat = parse_quote!(#name);
                typed.attrs.clear();
                names.push(name);
            }
        }
    }
    (signature, names)
}

pub(super) fn forward(signature: &Signature, target: TokenStream, arguments: &[Ident]) -> TokenStream {
    let generics = signature.generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(it) => Some(&it.ident),
        GenericParam::Const(it) => Some(&it.ident),
        GenericParam::Lifetime(_) => None,
    });
    let mut call = quote_spanned!(Span::mixed_site()=> #target::<#(#generics),*>(#(#arguments),*));
    if matches!(signature.safety, Safety::Unsafe(_)) {
        call = quote_spanned!(Span::mixed_site()=> unsafe { #call });
    }
    if signature.asyncness.is_some() { quote_spanned!(Span::mixed_site()=> #call.await) } else { call }
}
