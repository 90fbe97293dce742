//! Arithmetic that a proof relies on. It panics on overflow in every profile.

use brts_core::confirm::CheckedOperation;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary};

use crate::parse::unwrapped;
use crate::paths::{generated, runtime_path_at};

fn turbofish(checked: &CheckedOperation, span: Span) -> TokenStream {
    let Some(ty) = checked.ty.map(|ty| Ident::new(&ty.name(), span)) else {
        return quote_spanned!(span=> _);
    };
    quote_spanned!(span=> ::core::primitive::#ty)
}

fn operand(checked: &CheckedOperation, index: usize, operand: &Expr, span: Span) -> TokenStream {
    // Parentheses around an argument would draw a warning.
    let (runtime, operand) = (runtime_path_at(span), unwrapped(operand));
    if checked.indirect[index] {
        quote_spanned!(span=> #runtime::arithmetic::operand(#operand))
    } else {
        operand.to_token_stream()
    }
}

pub fn checked_binary(binary: &ExprBinary, checked: &CheckedOperation) -> TokenStream {
    let span = generated(binary.op.span());
    let (name, operator) = match binary.op {
        BinOp::Add(_) | BinOp::AddAssign(_) => ("add", quote_spanned!(span=> +)),
        BinOp::Sub(_) | BinOp::SubAssign(_) => ("sub", quote_spanned!(span=> -)),
        _ => ("mul", quote_spanned!(span=> *)),
    };
    let assigns = !matches!(binary.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_));
    let (runtime, ty, left, right) =
        (runtime_path_at(span), turbofish(checked, span), &binary.left, &binary.right);
    if checked.in_const {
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
    let right = operand(checked, 1, right, span);
    if assigns {
        let function = Ident::new(&format!("{name}_assign"), span);
        return quote_spanned!(span=> #runtime::arithmetic::#function::<#ty>(#right, &mut #left));
    }
    let (function, left) = (Ident::new(name, span), operand(checked, 0, left, span));
    quote_spanned!(span=> #runtime::arithmetic::#function::<#ty>(#left, #right))
}

pub fn checked_negation(operand: &Expr, checked: &CheckedOperation, span: Span) -> TokenStream {
    let (runtime, ty) = (runtime_path_at(span), turbofish(checked, span));
    if checked.in_const {
        let test = exactness(&ty, quote_spanned!(span=> -a), quote_spanned!(span=> -(a as i128)), span);
        return quote_spanned!(span=> (match #operand { a => #test }));
    }
    let operand = self::operand(checked, 0, operand, span);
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
