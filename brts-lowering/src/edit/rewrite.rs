//! The changes to live code. None changes what a program means, except that an overflow always panics.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprMethodCall, Macro, PathArguments, PathSegment};

use super::generated;
use super::paths::runtime_path_at;
use super::request::{Checked, Pin, Rewrite, View};
use super::typestate::complete_literal;
use crate::parse::{attributes_mut, is_ours, is_place_name, span_of, unwrapped};

/// Marks the arguments of a `prove!` that has been checked.
const DISARMED: &str = "__checked";

pub fn rewrite(expr: &mut Expr, rewrite: &Rewrite) {
    let replacement = match (rewrite, &mut *expr) {
        (Rewrite::Twin(twin), Expr::MethodCall(call)) => {
            return call.method = Ident::new(twin, call.method.span());
        }
        (Rewrite::Twin(twin) | Rewrite::FreeTwin(twin, _), Expr::Call(_) | Expr::Path(_)) => {
            let function = if let Expr::Call(call) = expr { &mut *call.func } else { &mut *expr };
            redirect(function, twin, matches!(rewrite, Rewrite::FreeTwin(..)));
            if let Rewrite::FreeTwin(_, Some(probe)) = rewrite {
                *function =
                    Expr::Verbatim(quote_spanned!(generated(function.span())=> ({ #probe #function })));
            }
            return;
        }
        (Rewrite::IsFunction(real), function) => {
            let span = generated(function.span());
            let runtime = runtime_path_at(span);
            quote_spanned!(span=> #runtime::witness::same(#function, #real))
        }
        (Rewrite::Typestate(member), literal) => return complete_literal(literal, member),
        (Rewrite::Share, reference) => quote_spanned!(generated(reference.span())=> &*#reference),
        (Rewrite::AsSlice, reference) => {
            let span = generated(reference.span());
            let runtime = runtime_path_at(span);
            quote_spanned!(span=> &mut #runtime::witness::Elements(#reference))
        }
        (Rewrite::OfIterator { borrows }, Expr::MethodCall(call)) => {
            let (span, ExprMethodCall { receiver, method, turbofish, args, .. }) =
                (generated(call.method.span()), &*call);
            let family = Ident::new(if method == "rfind" { "DoubleEndedIterator" } else { "Iterator" }, span);
            let receiver = if *borrows {
                quote_spanned!(span=> &mut #receiver)
            } else {
                unwrapped(receiver).to_token_stream()
            };
            quote_spanned!(span=> ::core::iter::#family::#method #turbofish(#receiver, #args))
        }
        (Rewrite::KeepsOutcome, Expr::MethodCall(call)) => {
            let (span, ExprMethodCall { receiver, method, turbofish, args, .. }) =
                (generated(call.method.span()), &*call);
            let runtime = runtime_path_at(span);
            quote_spanned!(span=> (match #runtime::witness::Fallible::split(#receiver) {
                (payload, outcome) => #runtime::witness::rejoin(payload, outcome.#method #turbofish(#args)),
            }))
        }
        (Rewrite::Diverges, call) => quote_spanned!(generated(call.span())=> (match #call {})),
        (Rewrite::OneType, Expr::Binary(ExprBinary { left, op, right, .. })) => {
            let span = generated(op.span());
            let runtime = runtime_path_at(span);
            quote_spanned!(span=> (match #runtime::witness::of_one_type(&#left, &#right) { (a, b) => *a #op *b }))
        }
        (Rewrite::Once, closure) => witnessed("once", closure),
        (Rewrite::Fallible, value) => witnessed("fallible", value),
        (Rewrite::StripInvariant, expr) => {
            return attributes_mut(expr)
                .into_iter()
                .for_each(|all| all.retain(|it| !is_ours(it.path(), "invariant")));
        }
        (Rewrite::Checked(checked), Expr::Binary(binary)) => checked_binary(binary, checked),
        (Rewrite::Checked(checked), Expr::Unary(unary)) => {
            checked_negation(&unary.expr, checked, generated(unary.op.span()))
        }
        (Rewrite::Pin(pin), Expr::MethodCall(call)) => match pinned(call, pin) {
            Some(hoisted) => hoisted,
            None => return,
        },
        _ => unreachable!("an edit fits the expression that it was made for"),
    };
    *expr = Expr::Verbatim(replacement);
}

fn redirect(function: &mut Expr, twin: &str, is_free: bool) {
    match function {
        Expr::Paren(inner) => redirect(&mut inner.expr, twin, is_free),
        Expr::Group(inner) => redirect(&mut inner.expr, twin, is_free),
        Expr::Path(path) => {
            let Some(last) = path.path.segments.last_mut() else { return };
            let ident = Ident::new(twin, last.ident.span());
            if is_free {
                let arguments = std::mem::replace(&mut last.arguments, PathArguments::None);
                path.path.segments.push(PathSegment { ident, arguments });
            } else {
                last.ident = ident;
            }
        }
        _ => unreachable!("a contract is found by a path"),
    }
}

impl Checked {
    fn turbofish(&self, span: Span) -> TokenStream {
        let Some(ty) = self.ty.map(|ty| Ident::new(&ty.name(), span)) else {
            return quote_spanned!(span=> _);
        };
        quote_spanned!(span=> ::core::primitive::#ty)
    }

    fn operand(&self, index: usize, operand: &Expr, span: Span) -> TokenStream {
        // Parentheses around an argument would draw a warning.
        let (runtime, operand) = (runtime_path_at(span), unwrapped(operand));
        if self.indirect[index] {
            quote_spanned!(span=> #runtime::arithmetic::operand(#operand))
        } else {
            operand.to_token_stream()
        }
    }
}

fn checked_binary(binary: &ExprBinary, checked: &Checked) -> TokenStream {
    let span = generated(binary.op.span());
    let (name, operator) = match binary.op {
        BinOp::Add(_) | BinOp::AddAssign(_) => ("add", quote_spanned!(span=> +)),
        BinOp::Sub(_) | BinOp::SubAssign(_) => ("sub", quote_spanned!(span=> -)),
        _ => ("mul", quote_spanned!(span=> *)),
    };
    let assigns = !matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_));
    let (runtime, ty, left, right) =
        (runtime_path_at(span), checked.turbofish(span), &binary.left, &binary.right);
    if checked.in_const_fn {
        let test = exactness(
            &ty,
            quote_spanned!(span=> a #operator b),
            quote_spanned!(span=> a as i128 #operator b as i128),
            span,
        );
        return if assigns {
            quote_spanned!(span=> (match (#right, &mut #left) { (b, target) => { let a = *target; *target = #test; } }))
        } else {
            quote_spanned!(span=> (match (#left, #right) { (a, b) => #test }))
        };
    }
    let right = checked.operand(1, right, span);
    if assigns {
        let function = Ident::new(&format!("{name}_assign"), span);
        return quote_spanned!(span=> #runtime::arithmetic::#function::<#ty>(#right, &mut #left));
    }
    let (function, left) = (Ident::new(name, span), checked.operand(0, left, span));
    quote_spanned!(span=> #runtime::arithmetic::#function::<#ty>(#left, #right))
}

fn checked_negation(operand: &Expr, checked: &Checked, span: Span) -> TokenStream {
    let (runtime, ty) = (runtime_path_at(span), checked.turbofish(span));
    if checked.in_const_fn {
        let test = exactness(&ty, quote_spanned!(span=> -a), quote_spanned!(span=> -(a as i128)), span);
        return quote_spanned!(span=> (match #operand { a => #test }));
    }
    let operand = checked.operand(0, operand, span);
    quote_spanned!(span=> #runtime::arithmetic::neg::<#ty>(#operand))
}

/// In a `const fn`, computes a result and compares it with the true one.
fn exactness(ty: &TokenStream, machine: TokenStream, exact: TokenStream, span: Span) -> TokenStream {
    let runtime = runtime_path_at(span);
    quote_spanned!(span=> {
        use ::core::primitive::i128;
        let result: #ty = #machine;
        #runtime::claim::is::<#runtime::claim::ANarrowInteger, _>(&result);
        #runtime::arithmetic::exact(result as i128, #exact);
        result
    })
}

/// Pins the receiver. Returns what replaces the whole call, if anything does.
fn pinned(call: &mut ExprMethodCall, pin: &Pin) -> Option<TokenStream> {
    let span = generated(call.method.span());
    let (receiver, stars) = (&call.receiver, std::iter::repeat_n(quote_spanned!(span=> *), pin.derefs));
    let mutability = pin.mutable.then(|| quote_spanned!(span=> mut));
    let (runtime, borrow) = (runtime_path_at(span), quote_spanned!(span=> &#mutability #(#stars)* #receiver));
    *call.receiver = Expr::Verbatim(match pin.view {
        View::Itself => quote_spanned!(span=> (#borrow)),
        View::Slice if pin.mutable => quote_spanned!(span=> #runtime::witness::slice_mut(#borrow)),
        View::Slice => quote_spanned!(span=> #runtime::witness::slice(#borrow)),
        View::Str => quote_spanned!(span=> #runtime::witness::text(#borrow)),
        // Method lookup borrows through a reference for as long as the original call would.
        View::Sequence if is_place_name(receiver) => {
            quote_spanned!(span=> ({ use #runtime::witness::Viewed as _; #receiver.brts_view() }))
        }
        View::Sequence => quote_spanned!(span=> #runtime::witness::Sequence::view(#borrow)),
        View::Extending => quote_spanned!(span=> #runtime::witness::Extending(#borrow)),
        View::Collecting => quote_spanned!(span=> #runtime::witness::Collecting(#receiver)),
        View::TryCollecting => quote_spanned!(span=> #runtime::witness::TryCollecting(#receiver)),
        View::Cloning => quote_spanned!(span=> #runtime::witness::Cloning(#borrow)),
        View::Peekable => quote_spanned!(span=> #runtime::witness::peekable(#borrow)),
        View::ReadOnly => quote_spanned!(span=> (*#borrow)),
    });
    pin.hoists.then(|| hoisted(call, span))
}

/// The call, with its arguments evaluated first. A dead copy of it gives each the type that the method expects.
fn hoisted(call: &mut ExprMethodCall, span: Span) -> TokenStream {
    let (runtime, attributes) = (runtime_path_at(span), std::mem::take(&mut call.attrs));
    let names: Vec<_> =
        (0..call.args.len()).map(|index| Ident::new(&format!("argument{index}"), span)).collect();
    let ExprMethodCall { receiver, method, turbofish, args, .. } = &*call;
    let (args, types) =
        (args.iter(), names.iter().map(|_| quote_spanned!(span=> #runtime::witness::some_type())));
    quote_spanned!(span=> #(#attributes)* (match (#(#types,)*) {
        (#(#names,)*) => match (
            #[allow(unreachable_code, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            if false { loop {} let _ = #receiver.#method #turbofish(#(#runtime::witness::any_of(#names)),*); },
            #(#runtime::witness::expected(#names, #args),)*
        ) {
            ((), #(#names,)*) => #receiver.#method #turbofish(#(#names),*),
        },
    }))
}

/// What replaces a `prove!` or its like that has been checked. The call stays, so that its import is used, and
/// its type confirms that it is this crate's macro. Its arguments are the variables that it uses.
pub fn disarm(call: &mut Macro, used: &[Ident]) -> TokenStream {
    let (marker, span) = (Ident::new(DISARMED, Span::call_site()), generated(call.path.span()));
    let runtime = runtime_path_at(span);
    call.tokens = quote!(@#marker #(#used)*);
    quote_spanned!(span=> if false { let #runtime::witness::Sealed = #call; })
}

/// The expansion of a disarmed macro.
pub fn disarmed(input: TokenStream) -> Option<TokenStream> {
    let mut tokens = input.into_iter();
    matches!(tokens.nth(1)?, TokenTree::Ident(marker) if marker == DISARMED).then(|| {
        let runtime = runtime_path_at(Span::mixed_site());
        quote_spanned!(Span::mixed_site()=> { #(let _ = &#tokens;)* #runtime::witness::Sealed })
    })
}

/// Passes the value through a function that confirms its type.
fn witnessed(function: &str, value: &Expr) -> TokenStream {
    let span = generated(span_of(value));
    let (runtime, function) = (runtime_path_at(span), Ident::new(function, span));
    quote_spanned!(span=> #runtime::witness::#function(#value))
}
