//! The dead code that compiles only if a name means what the proof takes it for.

use brts_core::atom::NodeId;
use brts_core::confirm::Probe;
use brts_core::model::Constant;
use brts_solver::Int;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::{Expr, ExprPath};

use crate::paths::{generated, runtime_path_at};
use crate::source::SourceMap;

const OTHER_VALUE: &str = "a proof relies on another value of this constant";

/// An item that compiles only if the constant has its value where the item stands.
pub fn constant_probe(constant: &Constant, span: Span) -> TokenStream {
    let names = constant
        .name
        .split("::")
        .map(|name| if name == "Self" { Ident::new(name, span) } else { Ident::new_raw(name, span) });
    equals(quote_spanned!(span=> #(#names)::*), &constant.value, generated(span))
}

/// The comparison is between wide integers, as a literal could wrap around in the operand's own type.
pub fn equals(operand: TokenStream, value: &Int, span: Span) -> TokenStream {
    let ty = Ident::new(if value.to_i128().is_some() { "i128" } else { "u128" }, span);
    let (is_positive, value) =
        (value.is_positive(), format!("{value}{ty}").parse::<TokenStream>().expect("an integer is a token"));
    holds(
        quote_spanned!(span=> (#operand > 0) == #is_positive && #operand as ::core::primitive::#ty == #value),
        span,
    )
}

fn holds(condition: TokenStream, span: Span) -> TokenStream {
    // An item cannot name `Self`, but the length of an array can.
    if crate::parse::words(&condition.to_string()).any(|word| word == "Self") {
        return quote_spanned!(span=> let _: [(); 1] = [(); { ::core::assert!(#condition, #OTHER_VALUE); 1 }];);
    }
    quote_spanned!(span=> #[allow(unused_parens, unused_comparisons, clippy::all, clippy::pedantic)] const _: () = ::core::assert!(#condition, #OTHER_VALUE);)
}

pub fn probe(map: &SourceMap, node: NodeId, probe: &Probe) -> TokenStream {
    let span = generated(match probe {
        Probe::Binding(variable) | Probe::Variable(variable) | Probe::Uses(variable) => {
            map.ident(*variable).span()
        }
        _ => map.span(node),
    });
    let runtime = runtime_path_at(span);
    let (any, sealed) =
        (quote_spanned!(span=> #runtime::witness::any), quote_spanned!(span=> #runtime::witness::Sealed));
    match probe {
        Probe::Variants { is_option: true } => quote_spanned! {span=>
            match #any::<::core::option::Option<()>>() { Some(()) | None => {} }
        },
        Probe::Variants { is_option: false } => quote_spanned! {span=>
            match #any::<::core::result::Result<(), #sealed>>() { Ok(()) | Err(#sealed) => {} }
        },
        Probe::Binding(variable) => {
            let name = map.ident(*variable);
            quote_spanned!(span=> { let #name = #sealed; })
        }
        Probe::Variable(variable) => {
            let name = map.ident(*variable);
            quote_spanned!(span=> { let #name = &raw const #name; })
        }
        Probe::Uses(variable) => {
            let name = map.ident(*variable);
            quote_spanned!(span=> let _ = &#name;)
        }
        Probe::Distinct(variable) => {
            let other = map.ident(*variable);
            let name = Ident::new_raw(&map.variables[variable.0].name, map.span(node));
            quote_spanned!(span=> { let #name = #sealed; let #other = (); let #sealed = #name; })
        }
        Probe::Constant(constant) => constant_probe(constant, span),
        Probe::NoDrop => quote_spanned!(span=> #runtime::claim::has_no_drop::<_, Self>();),
        Probe::WideUsize => {
            quote_spanned!(span=> #runtime::claim::is::<::core::primitive::usize, _>(&0usize);)
        }
        _ => match map.written(node) {
            Some(written) => of_expression(&written, probe, span),
            None => unconfirmable(span),
        },
    }
}

fn of_expression(written: &Expr, probe: &Probe, span: Span) -> TokenStream {
    let runtime = runtime_path_at(span);
    let any = quote_spanned!(span=> #runtime::witness::any());
    match (probe, written) {
        (Probe::Equals(value, ty), _) => {
            let ty = ty.map(|ty| Ident::new(&ty.name(), span));
            let is_typed = ty.map(|ty| quote_spanned!(span=> let _: ::core::primitive::#ty = #written;));
            is_typed.into_iter().chain([equals(quote_spanned!(span=> (#written)), value, span)]).collect()
        }
        (Probe::Discriminant(value), _) => {
            equals(quote_spanned!(span=> (#written as ::core::primitive::i128)), value, span)
        }
        (Probe::Length(length), _) => holds(quote_spanned!(span=> #written.len() == #length), span),
        // No variable can be named in a constant or in another function, and only the latter is safe code for sure.
        (Probe::Item, Expr::Path(it))
            if it
                .path
                .segments
                .iter()
                .rev()
                .skip(1)
                .all(|it| !it.ident.to_string().starts_with(char::is_uppercase)) =>
        {
            quote_spanned!(span=> { fn is_an_item() { let _ = &#written; } })
        }
        (Probe::Item, _) => quote_spanned!(span=> const { let _ = || { let _ = &#written; }; };),
        (Probe::NoBinding, _) => quote_spanned!(span=> match #any { #written | _ => {} };),
        (Probe::Variant, _) => quote_spanned!(span=> if let #written { .. } = #any {};),
        (Probe::Among(names), Expr::Path(it)) => {
            let paths = names.iter().map(|name| sibling(it, name, span));
            quote_spanned!(span=> match #any { #(#paths { .. } => {})* };)
        }
        // Only a derived `PartialEq` lets a constant be a pattern.
        (Probe::DerivesEq, Expr::Path(ExprPath { path, .. })) => {
            let (colons, ty) = (path.leading_colon, path.segments.iter().take(path.segments.len() - 1));
            quote_spanned!(span=> if let #path { .. } = #any {
                const DERIVES_PARTIAL_EQ: #colons #(#ty)::* = #path;
                if let DERIVES_PARTIAL_EQ = #any {}
            };)
        }
        _ => unconfirmable(span),
    }
}

fn unconfirmable(span: Span) -> TokenStream {
    quote_spanned!(span=> ::core::compile_error!("rustc cannot be asked to confirm what the proof takes this for");)
}

/// The path with another last name.
fn sibling(path: &ExprPath, name: &str, span: Span) -> TokenStream {
    let mut path = path.clone();
    path.path.segments.last_mut().into_iter().for_each(|last| last.ident = Ident::new_raw(name, span));
    path.into_token_stream()
}
