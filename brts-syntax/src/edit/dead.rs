//! The dead code at one anchor.

use brts_core::atom::NodeId;
use brts_core::confirm::{Confirmation, MacroProbe, Probe, Subject, Witness};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Expr;

use super::claim::{place, test};
use super::lookup::Decoys;
use super::macro_probe::{is_standard, macro_probe, tie};
use super::plan::Errand;
use super::probe::probe;
use super::rewrite::Workshop;
use crate::paths::{generated, runtime_path_at};
use crate::source::{Anchor, Reading, SourceMap};

#[derive(Default)]
struct DeadCode<'a> {
    decoys: Decoys<'a>,
    /// Declarations, which do nothing.
    ties: TokenStream,
    /// What only the type checker is to see.
    typed: TokenStream,
    /// What the borrow checker is to see as well, each on a path of its own.
    borrowed: Vec<TokenStream>,
    /// The result of the function is a subject.
    has_result: bool,
}

/// The variable that holds the value at an [`Anchor::After`], or that stands for the function's result.
pub fn value() -> Ident {
    format_ident!("value", span = Span::mixed_site())
}

/// The statements, each under the condition.
pub fn dead_code(workshop: &Workshop, anchor: Anchor, condition: &TokenStream) -> Option<TokenStream> {
    let (map, errands) = (workshop.request.map, workshop.plan.errands.get(&anchor));
    let opened: Vec<_> = workshop.plan.opened.iter().filter(|call| map.anchor(**call) == anchor).collect();
    if errands.is_none() && opened.is_empty() {
        return None;
    }
    let (mut code, span) = (DeadCode::default(), Span::mixed_site());
    let mut names: Vec<String> = Vec::new();
    for call in opened {
        code.typed.extend(is_standard(workshop, *call, &mut names));
    }
    for errand in errands.into_iter().flatten() {
        code.add(workshop, *errand, condition);
    }
    let DeadCode { decoys, ties, mut typed, mut borrowed, has_result } = code;
    typed.extend(decoys.code());
    if !typed.is_empty() {
        let (runtime, value) = (runtime_path_at(span), value());
        let result = has_result.then(
            || quote_spanned!(span=> let #value = #runtime::witness::any(); if false { return #value; }),
        );
        // The borrow checker does not see what follows `loop {}`, so that code can name any variable.
        borrowed.push(quote_spanned!(span=> loop {} #result #typed));
    }
    // A crate may forbid these lints, so they are allowed only around copies of its own code.
    let is_generated =
        |errand: &Errand| matches!(errand, Errand::Confirm(Confirmation::Probe(_, Probe::Variants { .. })));
    let is_all_generated = names.is_empty() && errands.is_some_and(|all| all.iter().all(is_generated));
    let unused = (!is_all_generated).then(|| quote!(unused,));
    (!borrowed.is_empty() || !ties.is_empty()).then(|| {
        quote_spanned! {span=>
            #ties
            #(
                #condition
                #[allow(unreachable_code, #unused deprecated, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
                if false { #borrowed }
            )*
        }
    })
}

impl<'a> DeadCode<'a> {
    /// The place that the witness stands for, and the span of errors about it.
    fn witness(&mut self, map: &SourceMap, witness: &Witness) -> (TokenStream, Span) {
        let (subject, span) = match witness.subject {
            Subject::Variable(variable) => {
                (map.ident(variable).to_token_stream(), map.ident(variable).span())
            }
            Subject::Value(node) => (value().into_token_stream(), map.span(node)),
            Subject::Copy(node) => {
                let copy = map.written(node);
                (quote_spanned!(Span::mixed_site()=> (#copy)), map.span(node))
            }
            Subject::Result => {
                self.has_result = true;
                (value().into_token_stream(), map.span(map.start))
            }
        };
        (place(subject, &witness.path, generated(span)), generated(span))
    }

    fn add(&mut self, workshop: &Workshop, errand: Errand<'a>, condition: &TokenStream) {
        let map = workshop.request.map;
        let relate = |function: &str, tied: NodeId, (place, span): (TokenStream, Span)| {
            let (runtime, function, tie) = (runtime_path_at(span), Ident::new(function, span), tie(tied));
            quote_spanned!(span=> #runtime::witness::#function(#tie, &#place);)
        };
        let typed = match errand {
            Errand::Confirm(Confirmation::Type { of, claim, site }) => {
                let (place, span) = self.witness(map, of);
                test(place, claim, site.and_then(|site| map.expr(site)), span)
            }
            Errand::Confirm(Confirmation::Lookup { receiver, method, barrier, site }) => {
                let (receiver, _) = self.witness(map, receiver);
                return self.typed.extend(self.decoys.add(
                    receiver,
                    method,
                    barrier,
                    generated(map.span(*site)),
                ));
            }
            Errand::Confirm(Confirmation::Probe(node, Probe::Macro(it))) => {
                let code = macro_probe(workshop, *node, it);
                if matches!(it, MacroProbe::Holds { .. } | MacroProbe::Unshadowed(_)) {
                    return self.borrowed.push(code);
                }
                code
            }
            Errand::Confirm(Confirmation::Probe(node, it @ Probe::Uses(_))) => {
                return self.borrowed.push(probe(map, *node, it));
            }
            Errand::Confirm(Confirmation::Probe(node, it)) => probe(map, *node, it),
            Errand::Confirm(Confirmation::Items { .. } | Confirmation::Edit(..)) => {
                unreachable!("the plan has other errands for these")
            }
            Errand::Tie(node) => {
                let ty = match map.macro_at(node).map(|it| &it.reading) {
                    Some(Reading::Unknown(Some(initialised))) => initialised.ty.clone(),
                    _ => quote!(_),
                };
                let (runtime, tie) = (runtime_path_at(Span::mixed_site()), tie(node));
                return self.ties.extend(quote_spanned!(Span::mixed_site()=> #condition let #tie = #runtime::witness::some_type::<#ty>();));
            }
            Errand::Items { tie, of } => relate("are_items", tie, self.witness(map, of)),
            Errand::Elements { tie, sequence, relation } => {
                relate(relation, tie, self.witness(map, sequence))
            }
            Errand::Initialised { tie, variable } => {
                relate("is_type_of", tie, self.witness(map, &Witness::of(Subject::Variable(variable))))
            }
            Errand::ReadsValue { call, derefs } => {
                return self.borrowed.extend(reads_value(map, call, derefs));
            }
        };
        self.typed.extend(typed);
    }
}

/// The method can be called on the value while that is borrowed.
fn reads_value(map: &SourceMap, call: NodeId, derefs: usize) -> Option<TokenStream> {
    let Expr::MethodCall(syn::ExprMethodCall { method, turbofish, args, .. }) = map.expr(call)? else {
        return None;
    };
    let (span, value) = (generated(method.span()), value());
    let (runtime, stars) = (runtime_path_at(span), std::iter::repeat_n(quote_spanned!(span=> *), derefs));
    let arguments = args.iter().map(|it| crate::source::node_in(it).and_then(|node| map.written(node)));
    Some(quote_spanned! {span=>
        let _held = #runtime::witness::Held(&#(#stars)* #value);
        let _ = #value.#method #turbofish(#(#arguments),*);
        loop {}
    })
}
