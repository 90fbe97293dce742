//! The code that stores a new typestate around a primitive method's body.

use brts_core::model::{Edge, Effect, Library, Move, Root, Site, Slots, Step, Time};
use brts_solver::Formula;
use brts_syntax::edit::{Evaluator, result};
use brts_syntax::validate::is_satisfiable;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{ImplItemFn, ReceiverKind, Visibility, parse_quote, parse_quote_spanned};

use crate::check::CheckedFn;
use crate::expand::attributes::{DOCUMENTATION, OF_A_CALL, except, only};
use crate::expand::twin::{forward, plain_signature};

/// The attributes that are about the function as its callers and the linker know it, and not about its body.
const OF_THE_NAME: &[&str] = &["deprecated", "export_name", "must_use", "no_mangle"];

/// When a primitive method on `&mut self` can store its edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    After,
    /// Afterwards, through the `&mut Self` that the body returns.
    Chained,
    /// The result may keep `self` borrowed.
    Before,
}

impl Timing {
    pub fn of(function: &CheckedFn) -> Timing {
        let signature = &function.item.sig;
        let output = signature.output.to_token_stream().to_string();
        // A lifetime of the `impl` does not keep `self` borrowed, unless it is that of `&mut self`.
        let is_own = |parameter: &syn::LifetimeParam| output.contains(&parameter.lifetime.to_string());
        let is_elided = output.contains("'_")
            || output.split('&').skip(1).any(|rest| !rest.trim_start().starts_with('\''));
        let is_selfs = signature.receiver().is_some_and(|it| {
            matches!(&it.kind, ReceiverKind::Reference(_, Some(lifetime), _) if output.contains(&lifetime.to_string()))
        });
        let borrows =
            is_elided || is_selfs || output.contains("impl ") || signature.generics.lifetimes().any(is_own);
        match (function.contract().chains, borrows) {
            (true, _) => Timing::Chained,
            (false, true) if function.contract().moves().any(|step| step.from == step.to) => Timing::Before,
            _ => Timing::After,
        }
    }
}

/// Makes the function call its body and store its edge, and returns the body as a function of its own.
pub fn store_edges(function: &mut CheckedFn, library: &Library) -> syn::Result<ImplItemFn> {
    let (contract, timing) = (function.contract(), Timing::of(function));
    let protocol = library.protocol(contract.owner.expect("a `runtime` method has an owner"));
    let (signature, arguments) = plain_signature(&function.item.sig);
    let primitive = |step: &&Move| step.to.is_some() && contract.role.is_primitive(contract, step);
    // Every counter is stored, so each needs a slot.
    let mut slots = contract.slots.clone();
    let this = Site::root(Root::Parameter(0));
    let old: Vec<_> =
        protocol.ghost_leaves().map(|leaf| (leaf, slots.ghost(&this, protocol, leaf, Time::Old))).collect();
    let mut evaluator = Evaluator {
        slots: &slots,
        ..Evaluator::of_contract(library, protocol, contract, &arguments, signature.constness.is_some())
    };

    let mut alternatives = Vec::new();
    for (index, edge) in contract.edges.iter().enumerate() {
        let mut alternative = |edge: &Edge| {
            let mut stores = TokenStream::new();
            for step in edge.moves.iter().filter(primitive) {
                let (Effect::Update(changes), Some(to)) = (&step.effect, &step.to) else {
                    return Err("it leads to `any`".to_owned());
                };
                if changes.is_empty() && step.from == step.to {
                    continue;
                }
                let to = match (timing, contract.result.pointer()) {
                    (Timing::Chained, Some(_)) => Site::root(Root::Result),
                    (Timing::Chained, None) if is_success(edge, &slots) => {
                        Site::root(Root::Result).join(&[Step::Success])
                    }
                    (Timing::Chained, None) => {
                        return Err("`self` is not at hand when the method fails".to_owned());
                    }
                    _ => to.clone(),
                };
                let before = |leaf| {
                    old.iter()
                        .find(|(known, _)| *known == leaf && step.from.is_some())
                        .map_or(0.into(), |(_, var)| (*var).into())
                };
                let computed: Vec<_> = function
                    .computed
                    .iter()
                    .filter(|(at, it)| *at == index && Some(&it.object) == step.to.as_ref())
                    .map(|(_, it)| it)
                    .collect();
                stores.extend(evaluator.store(changes, &computed, &to, &before)?);
            }
            let guard = if contract.edges.len() > 1 { edge.guard.clone() } else { Formula::TRUE };
            let test = evaluator.formula(&Formula::and([guard, edge.pattern.clone()]))?;
            if timing == Timing::Before && !evaluator.reads(Time::New).is_empty() {
                return Err("it depends on a result that borrows from `self`".to_owned());
            }
            Ok(quote!(if #test { #stores }))
        };
        alternatives.push(alternative(edge).map_err(|obstacle| {
            let message = format!("under `runtime` an edge must be determined by the typestate, the arguments and the result, but {obstacle}");
            syn::Error::new(function.annotations.edges[index].0, message)
        })?);
    }

    let name = format_ident!("_{}_body", signature.ident, span = signature.ident.span());
    let (call, result) = (forward(&signature, quote!(Self::#name), &arguments), result());
    let (before, after, store) =
        (evaluator.reads(Time::Old), evaluator.reads(Time::New), quote!(#(#alternatives)else*));
    let steps = if timing == Timing::Before {
        quote!(#before #store #call)
    } else {
        quote!(#before let mut #result = #call; #after #store #result)
    };

    let mut body = function.item.clone();
    let outer = &mut function.item;
    outer.attrs = only(&body.attrs, &[OF_A_CALL, OF_THE_NAME, DOCUMENTATION, &["cold", "inline"]]);
    outer.attrs.push(parse_quote!(#[allow(unused_mut, unused_parens, unused_braces, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]));
    (outer.sig, outer.block) = (signature, parse_quote_spanned!(Span::mixed_site()=> { #steps }));
    body.attrs = except(&body.attrs, &[OF_THE_NAME, DOCUMENTATION]);
    // These lints spare a public function, which the body no longer is.
    body.attrs.insert(0, parse_quote!(#[allow(clippy::unused_self, clippy::needless_pass_by_ref_mut, clippy::unnecessary_wraps, clippy::trivially_copy_pass_by_ref)]));
    (body.vis, body.sig.ident) = (Visibility::Inherited, name);
    Ok(body)
}

/// Whether the edge is taken only when the result is `Ok` or `Some`.
fn is_success(edge: &Edge, slots: &Slots) -> bool {
    let tag = slots.iter().find(|(_, slot)| slot.site == Site::root(Root::Result).join(&[Step::Tag]));
    tag.is_some_and(|(tag, _)| !is_satisfiable(Formula::and([edge.pattern.clone(), Formula::le(tag, 0)])))
}
