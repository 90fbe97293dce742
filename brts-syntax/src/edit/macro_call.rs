//! Writes a macro call. It stays as it was written, unless something in its arguments changes.

use brts_core::atom::NodeId;
use brts_core::confirm::Edit;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::{Expr, ExprMacro, Macro, Pat};

use super::plan::Rewrite;
use super::rewrite::Workshop;
use crate::parse::macro_name;
use crate::paths::{generated, runtime_path_at};
use crate::source::{Arguments, MacroPiece, Reading, fill_expr};

/// Marks the arguments of a `prove!` that has been checked.
const DISARMED: &str = "__checked";

pub fn macro_call(workshop: &Workshop, piece: &MacroPiece, node: NodeId) -> Expr {
    let (MacroPiece { attributes, call, reading }, plan) = (piece, workshop.plan);
    let span = generated(workshop.request.map.span(node));
    let tokens = match reading {
        Reading::Marker => {
            let code = marker(workshop, call, node, span);
            return Expr::Verbatim(quote!(#(#attributes)* #code));
        }
        Reading::Ensures(condition, rest) if plan.opened.contains(&node) => {
            let condition = (workshop.edited)(*condition);
            let code = if plan.tested_outside.contains(&node) {
                tested(call, condition, rest, span)
            } else {
                watched(call, condition, rest, span)
            };
            return Expr::Verbatim(quote!(#(#attributes)* #code));
        }
        Reading::Standard(arguments) if plan.respelled.contains(&node) => {
            match (macro_name(call).as_str(), arguments.exprs.len()) {
                ("dbg", _) => {
                    let code = debugged(workshop, arguments, workshop.request.map.span(node));
                    return Expr::Verbatim(quote!(#(#attributes)* #code));
                }
                ("assert" | "debug_assert", 1) => {
                    [respelled(workshop, arguments), message_of(workshop, &arguments.exprs[0])]
                        .into_iter()
                        .collect()
                }
                _ => respelled(workshop, arguments),
            }
        }
        _ => call.tokens.clone(),
    };
    Expr::Macro(ExprMacro { attrs: attributes.clone(), mac: Macro { tokens, ..call.clone() } })
}

pub fn respelled(workshop: &Workshop, arguments: &Arguments) -> TokenStream {
    let Arguments { mut exprs, repeats, mut pattern } = arguments.clone();
    let guard = if let Some(Pat::Guard(it)) = pattern.as_deref_mut() { Some(&mut *it.guard) } else { None };
    exprs.iter_mut().chain(guard).for_each(|expr| fill_expr(expr, workshop.edited));
    match pattern {
        Some(pattern) => quote!(#(#exprs,)* #pattern),
        None if repeats => quote!(#(#exprs);*),
        None => quote!(#(#exprs),*),
    }
}

/// The message of an `assert!` that has none, which quotes the condition as the user wrote it.
fn message_of(workshop: &Workshop, condition: &Expr) -> TokenStream {
    let condition = workshop.request.map.filled(condition);
    let format = quote!(#condition).to_string().contains(['{', '}']).then(|| quote!("{0}",));
    quote!(, #format ::core::concat!("assertion failed: ", ::core::stringify!(#condition)))
}

/// What `dbg!` stands for, but quoting each argument as the user wrote it.
fn debugged(workshop: &Workshop, arguments: &Arguments, at: Span) -> TokenStream {
    let location = quote_spanned!(at=> ::core::file!(), ::core::line!(), ::core::column!());
    let each = arguments.exprs.iter().map(|argument| {
        let (written, mut edited) = (workshop.request.map.filled(argument), argument.clone());
        fill_expr(&mut edited, workshop.edited);
        quote_spanned!(generated(at)=> match #edited {
            value => {
                ::std::eprintln!("[{}:{}:{}] {} = {:#?}", #location, ::core::stringify!(#written), &value);
                value
            }
        })
    });
    quote_spanned!(generated(at)=> (#(#each),*))
}

/// The call of an `ensure!` with another condition.
pub fn with_condition(call: &Macro, condition: TokenStream, rest: &TokenStream) -> Macro {
    Macro { tokens: if rest.is_empty() { condition } else { quote!(#condition, #rest) }, ..call.clone() }
}

/// An `ensure!` that panics if it goes another way than its condition.
fn watched(call: &Macro, condition: Option<Expr>, rest: &TokenStream, span: Span) -> TokenStream {
    let test = quote_spanned!(span=> { watch.begin(); let holds = #condition; watch.end(holds) });
    let (runtime, call) = (runtime_path_at(span), with_condition(call, test, rest));
    quote_spanned!(span=> { let mut watch = #runtime::watch::Watch::new(); #call; watch.pass(); })
}

/// An `ensure!` that is called only if its condition fails, and panics if it goes on then.
fn tested(call: &Macro, condition: Option<Expr>, rest: &TokenStream, span: Span) -> TokenStream {
    let (runtime, call) = (
        runtime_path_at(span),
        if rest.is_empty() { call.clone() } else { with_condition(call, quote!(false), rest) },
    );
    quote_spanned!(span=> match #condition {
        true => {}
        false => {
            #call;
            #[allow(unreachable_code)]
            #runtime::watch::went_on();
        }
    })
}

/// What replaces a `prove!` or its like. The call stays, so that its import is used, and its type confirms that it is
/// this crate's macro. Its arguments are the variables that it uses.
fn marker(workshop: &Workshop, call: &Macro, node: NodeId, span: Span) -> TokenStream {
    let read = workshop.plan.rewrites.get(&node).into_iter().flatten().flat_map(|rewrite| match rewrite {
        Rewrite::Edit(Edit::Reads(variables)) => &variables[..],
        _ => &[],
    });
    let (used, mark) =
        (read.map(|variable| workshop.request.map.ident(*variable)), Ident::new(DISARMED, Span::call_site()));
    let (runtime, call) = (runtime_path_at(span), Macro { tokens: quote!(@#mark #(#used)*), ..call.clone() });
    let disarmed = quote_spanned!(span=> if false { let #runtime::witness::Sealed = #call; });
    match workshop.request.stores.get(&node) {
        Some(store) => quote_spanned!(span=> { #disarmed #store }),
        None => disarmed,
    }
}

/// The expansion of a disarmed macro.
pub fn disarmed(input: TokenStream) -> Option<TokenStream> {
    let mut tokens = input.into_iter();
    matches!(tokens.nth(1)?, TokenTree::Ident(mark) if mark == DISARMED).then(|| {
        let runtime = runtime_path_at(Span::mixed_site());
        quote_spanned!(Span::mixed_site()=> { #(let _ = &#tokens;)* #runtime::witness::Sealed })
    })
}
