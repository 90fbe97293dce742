//! The holder of a free function's twin. It has the function's name, so every `use` of the one brings the other.

use brts_core::model::Contract;
use brts_syntax::edit::held_function;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Attribute, Visibility};

pub struct Holder<'a> {
    pub name: &'a Ident,
    pub vis: &'a Visibility,
    pub conditions: &'a [Attribute],
}

impl Holder<'_> {
    /// The twin and its holder. Only a module can hold the function too, but it cannot see the items of a body.
    pub fn around(&self, twin: &TokenStream, contract: &Contract) -> TokenStream {
        match contract.sameness.and(contract.twin.as_ref()) {
            Some(twin_name) => self.module(twin, &Ident::new(twin_name, Span::mixed_site())),
            None => self.empty_type(twin),
        }
    }

    fn module(&self, twin: &TokenStream, twin_name: &Ident) -> TokenStream {
        let Holder { name, vis, conditions } = self;
        let (inner, held, defined) =
            (from_a_child(vis), held_function(Span::mixed_site()), beside_module(twin_name));
        quote_spanned! {Span::mixed_site()=>
            #twin
            #(#conditions)*
            #[doc(hidden)]
            #[allow(deprecated, non_snake_case, unreachable_pub, unused_imports)]
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            #vis mod #name {
                #inner use super::{#name as #held, #defined as #twin_name};
            }
        }
    }

    fn empty_type(&self, twin: &TokenStream) -> TokenStream {
        let Holder { name, vis, conditions } = self;
        quote_spanned! {Span::mixed_site()=>
            #(#conditions)*
            #[doc(hidden)]
            #[derive(Clone, Copy, Debug)]
            #[allow(non_camel_case_types, dead_code, unreachable_pub)]
            #[allow(clippy::all, clippy::pedantic, clippy::restriction)]
            #vis enum #name {}
            #(#conditions)*
            impl #name { #twin }
        }
    }
}

/// The name under which a module's twin is defined. With its own, rustc would find the path to it unnecessary.
pub fn beside_module(twin: &Ident) -> Ident {
    format_ident!("{twin}_held", span = twin.span())
}

/// The same visibility, as a child of the module writes it.
fn from_a_child(vis: &Visibility) -> TokenStream {
    let Visibility::Restricted(restricted) = vis else {
        return if matches!(vis, Visibility::Inherited) { quote!(pub(super)) } else { quote!(#vis) };
    };
    let mut segments = restricted.path.segments.iter().peekable();
    if segments.peek().is_none_or(|first| first.ident != "self" && first.ident != "super") {
        return quote!(#vis);
    }
    segments.next_if(|first| first.ident == "self");
    quote!(pub(in super #(::#segments)*))
}
