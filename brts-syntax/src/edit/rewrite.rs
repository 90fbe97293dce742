//! The changes to live code. None changes what a program means, except that a broken promise panics.

use brts_core::atom::NodeId;
use brts_core::confirm::{Edit, Probe, StandardFunction};
use brts_core::model::Claim;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::{Expr, ExprMethodCall, PathArguments, PathSegment};

use super::checked::{checked_binary, checked_negation};
use super::claim::{Types, collection_path, primitive, types};
use super::evaluate::hidden_field;
use super::function_probe::same_function;
use super::plan::{Plan, Request, Rewrite};
use super::typestate::complete_literal;
use crate::paths::{generated, runtime_path_at};
use crate::source::Filling;

/// What the code of any node or anchor is made from.
pub struct Workshop<'a> {
    pub request: &'a Request<'a>,
    pub plan: &'a Plan<'a>,
    /// The code of a node, with all its changes.
    pub edited: Filling<'a>,
}

/// `None` if the change does not fit the expression.
pub fn rewrite(workshop: &Workshop, expr: &mut Expr, node: NodeId, rewrite: Rewrite) -> Option<()> {
    let span = generated(workshop.request.map.span(node));
    *expr = Expr::Verbatim(match rewrite {
        Rewrite::Probe(probe) => passed_through(expr, probe, span)?,
        Rewrite::Edit(edit) => match (edit, &mut *expr) {
            (Edit::Reads(_), _) => return Some(()),
            (Edit::Twin(twin), Expr::MethodCall(call)) => {
                call.method = Ident::new(twin, call.method.span());
                return Some(());
            }
            (Edit::Twin(twin), Expr::Path(path)) => {
                return path
                    .path
                    .segments
                    .last_mut()
                    .map(|last| last.ident = Ident::new(twin, last.ident.span()));
            }
            (Edit::FreeTwin { twin, sameness }, Expr::Path(path)) => {
                let probe = sameness.and_then(|sameness| same_function(&path.path, sameness));
                let last = path.path.segments.last_mut()?;
                let arguments = std::mem::replace(&mut last.arguments, PathArguments::None);
                let ident = Ident::new(twin, last.ident.span());
                path.path.segments.push(PathSegment { ident, arguments });
                let Some(probe) = probe else { return Some(()) };
                quote_spanned!(span=> ({ #probe #path }))
            }
            (Edit::Typestate(id), literal) => {
                complete_literal(literal, &hidden_field(workshop.request.library.protocol(*id)));
                return Some(());
            }
            (Edit::Checked(checked), Expr::Binary(binary)) => checked_binary(binary, checked),
            (Edit::Checked(checked), Expr::Unary(unary)) => checked_negation(&unary.expr, checked, span),
            (
                Edit::KeepsOutcome,
                Expr::MethodCall(ExprMethodCall { receiver, method, turbofish, args, .. }),
            ) => {
                let runtime = runtime_path_at(span);
                quote_spanned!(span=> (match #runtime::witness::Fallible::split(#receiver) {
                    (payload, outcome) => #runtime::witness::rejoin(payload, outcome.#method #turbofish(#args)),
                }))
            }
            _ => return None,
        },
    });
    Some(())
}

/// The expression, inside code that does nothing and compiles only if the probe is true.
fn passed_through(expr: &Expr, probe: &Probe, span: Span) -> Option<TokenStream> {
    let runtime = runtime_path_at(span);
    Some(match (probe, expr) {
        (Probe::Function(function), _) => {
            let real = path_of(function, span);
            quote_spanned!(span=> #runtime::witness::same(#expr, &#real))
        }
        // rustc coerces the argument to the type that is expected of the result.
        (Probe::Coerced(claim), _) => {
            let Types::Marked(marker) = types(claim, span)? else { return None };
            let confirmed = quote_spanned!(span=> #runtime::claim::confirmed::<#marker, _>(#expr));
            // A reference to a constant lives as long as one to a literal.
            if matches!(claim, Claim::Holds(_)) {
                quote_spanned!(span=> (const { #confirmed }))
            } else {
                confirmed
            }
        }
        (Probe::Diverges, _) => quote_spanned!(span=> (match #expr {})),
        (Probe::Once, _) => quote_spanned!(span=> #runtime::witness::once(#expr)),
        // The borrow checker sees a shared borrow of the receiver that lasts throughout the call.
        (Probe::ReadsReceiver { derefs }, Expr::MethodCall(ExprMethodCall { receiver, .. })) => {
            let (stars, borrow) = (
                std::iter::repeat_n(quote_spanned!(span=> *), *derefs),
                quote_spanned!(span=> #runtime::witness::Borrow),
            );
            quote_spanned!(span=> #borrow::around(if false { #borrow::of(&#(#stars)* #receiver) } else { #borrow::NONE }, #expr))
        }
        _ => return None,
    })
}

fn path_of(function: &StandardFunction, span: Span) -> TokenStream {
    let (runtime, ident) = (runtime_path_at(span), |name: &str| Ident::new(name, span));
    let (parent, name) = match function {
        StandardFunction::Core(module, name) | StandardFunction::Std(module, name) => {
            let (root, module) = (
                ident(if matches!(function, StandardFunction::Std(..)) { "std" } else { "core" }),
                module.split("::").map(ident),
            );
            (quote_spanned!(span=> ::#root #(::#module)*), name)
        }
        StandardFunction::Alloc(ty, name) => {
            let ty = ident(ty);
            (quote_spanned!(span=> #runtime::standard::#ty), name)
        }
        StandardFunction::OfCollection(kind, name) => (collection_path(*kind, span), name),
        StandardFunction::OfInteger { ty, of_trait, name } => {
            let (ty, of_trait) =
                (primitive(&ty.name(), span), of_trait.parse::<TokenStream>().expect("it is a path"));
            (quote_spanned!(span=> <#ty as ::core::#of_trait>), name)
        }
    };
    let name = ident(name);
    quote_spanned!(span=> #parent::#name)
}
