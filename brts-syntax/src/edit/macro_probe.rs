//! The dead code that compiles only if a macro does what the proof takes it to do.

use brts_core::atom::NodeId;
use brts_core::confirm::MacroProbe;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, Macro};

use super::macro_call::{respelled, with_condition};
use super::rewrite::Workshop;
use crate::parse::{Visible, macro_name};
use crate::paths::{generated, runtime_path_at};
use crate::report::spell;
use crate::source::{Arguments, MacroPiece, Reading};

/// The variable whose type ties together the dead code about one node.
pub fn tie(node: NodeId) -> Ident {
    format_ident!("type{}", node.0, span = Span::mixed_site())
}

/// The call as it is compiled, with the type that it has there.
fn copy(piece: &MacroPiece, node: NodeId, runtime: &TokenStream) -> TokenStream {
    match &piece.reading {
        Reading::Unknown(Some(_)) => {
            let (tie, call) = (tie(node), &piece.call);
            quote_spanned!(Span::mixed_site()=> #runtime::witness::expected(#tie, #call))
        }
        // The macro is given the value of its condition, and nothing of how that is computed.
        Reading::Ensures(_, rest) => {
            let condition =
                quote_spanned!(Span::mixed_site()=> { #runtime::witness::any::<::core::primitive::bool>() });
            with_condition(&piece.call, condition, rest).into_token_stream()
        }
        _ => piece.call.to_token_stream(),
    }
}

pub fn macro_probe(workshop: &Workshop, node: NodeId, probe: &MacroProbe) -> TokenStream {
    let map = workshop.request.map;
    let span = generated(map.span(node));
    let runtime = runtime_path_at(span);
    let call = map
        .macro_at(node)
        .map(|piece| copy(piece, node, &runtime))
        .expect("a macro's probe is about a macro");
    let witness = quote_spanned!(span=> #runtime::witness);
    match probe {
        MacroProbe::Holds { variable, is_written } => {
            let variable = map.ident(*variable);
            let call = if *is_written { quote_spanned!(span=> let _ = &mut #call) } else { call };
            quote_spanned!(span=> let _held = #witness::Held(&#variable); #call; loop {})
        }
        // A variable that the macro declares ends with the block.
        MacroProbe::Unshadowed(variable) => {
            let variable = map.ident(*variable);
            quote_spanned!(span=> #witness::outlives_the_macro({ #call; &#variable }); loop {})
        }
        MacroProbe::Stays { is_async } => {
            let keyword = is_async.then(|| quote_spanned!(span=> async));
            quote_spanned!(span=> let _ = #keyword || { #call; #witness::TheProofNeedsThisMacroNotToReturn };)
        }
        MacroProbe::FailsOnly => quote_spanned! {span=>
            if false { return #witness::only_errors(&|| -> ::core::result::Result<#witness::Sealed, _> { #call; loop {} }); }
        },
        MacroProbe::Diverges => quote_spanned!(span=> let _: #witness::Sealed = { #call; };),
        MacroProbe::Opened | MacroProbe::Ensures(_) => unreachable!("the plan lists the opened macros"),
    }
}

/// That the call is one of the standard macro of its name. `known` has those that have been confirmed at this anchor.
pub fn is_standard(workshop: &Workshop, node: NodeId, known: &mut Vec<String>) -> Option<TokenStream> {
    let Some(MacroPiece { call, reading: Reading::Standard(arguments), .. }) =
        workshop.request.map.macro_at(node)
    else {
        return None;
    };
    let (name, text) = (&call.path.segments.last()?.ident, macro_name(call));
    let span = generated(name.span());
    let runtime = runtime_path_at(span);
    if text == "panic" {
        return Some(panics(workshop, call, arguments, node, span));
    }
    if known.contains(&spell(&call.path)) {
        return None;
    }
    known.push(spell(&call.path));
    let arguments = match text.trim_start_matches("debug_") {
        "assert" => quote!(true),
        "assert_eq" | "assert_ne" | "matches" => quote!((), ()),
        "write" | "writeln" => quote!(#runtime::witness::any::<::core::fmt::Formatter<'_>>(), ""),
        "vec" => quote!((); 0),
        _ => quote!(""),
    };
    let source = if text.contains("print") || text == "dbg" {
        quote_spanned!(span=> ::std)
    } else {
        quote_spanned!(span=> #runtime::macros)
    };
    let (path, keyword) = (&call.path, syn::Token![use](name.span()));
    let import = (path.segments.len() > 1).then(|| quote_spanned!(span=> #keyword #path;));
    // A glob import of the standard macro is ambiguous exactly when the name means another further out.
    Some(quote_spanned!(span=> { #import { use #source::*; #name!(#arguments); } }))
}

/// `core` and `std` each have a `panic!`, so all that can be confirmed is that this call neither completes nor returns.
fn panics(workshop: &Workshop, call: &Macro, arguments: &Arguments, node: NodeId, span: Span) -> TokenStream {
    let (runtime, mut arguments) = (runtime_path_at(span), arguments.clone());
    let is_respelled = workshop.plan.respelled.contains(&node);
    let is_left_out = |argument: &Expr| {
        let visible = Visible::of(workshop.request.map.filled(argument).to_token_stream());
        let leaves = visible.jumps || visible.question_mark || visible.members.iter().any(|it| it == "await");
        // An inner `panic!` has a copy of its own, and copies of copies would double at each level.
        leaves || is_respelled && visible.names.iter().any(|it| it == "panic")
    };
    let mut is_changed = is_respelled;
    for argument in &mut arguments.exprs {
        let value = if let Expr::Assign(named) = argument { &mut *named.right } else { argument };
        // No closure can hold an argument that leaves, so the copy has a number in its place.
        if is_left_out(value) {
            (*value, is_changed) = (Expr::Verbatim(quote_spanned!(span=> 0usize)), true);
        }
    }
    let tokens = if is_changed { respelled(workshop, &arguments) } else { call.tokens.clone() };
    let call = Macro { tokens, ..call.clone() };
    quote_spanned!(span=> let _ = || -> #runtime::witness::Sealed { #call; };)
}
