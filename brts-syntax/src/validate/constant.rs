//! Guesses the values and lengths of constants. rustc confirms each one that is relied on.

use brts_solver::Int;
use syn::{Attribute, BinOp, Expr, Ident, Lit, Type};

use crate::parse::{Next, Syntax, as_ident, attributes, conditions, name_of, unwrapped};
use brts_core::model::{Constant, IntTy};

/// `const NAME: usize = 2 * OTHER;`, where `known` holds the others.
pub fn constant(
    attributes: &[Attribute],
    name: &Ident,
    ty: &Type,
    value: &Expr,
    known: &[Constant],
) -> Option<Constant> {
    let Type::Path(ty) = ty else { return None };
    let ty = IntTy::named(&ty.path.get_ident()?.to_string())?;
    let is_fixed = conditions(attributes).is_empty();
    Constant::new(name_of(name), ty, evaluate_as(ty, value, known)?).filter(|_| is_fixed)
}

/// The value, unless a shift in it loses bits of this type, as it does silently.
pub fn evaluate_as(ty: IntTy, value: &Expr, known: &[Constant]) -> Option<Int> {
    let mut fits = true;
    Syntax::Expr(value).walk(&mut |syntax| {
        if let Syntax::Expr(shift @ Expr::Binary(syn::ExprBinary { op: BinOp::Shl(_), .. })) = syntax {
            fits &= evaluate(shift, known).and_then(|it| Constant::new(String::new(), ty, it)).is_some();
        }
        Next::Enter
    });
    evaluate(value, known).filter(|_| fits)
}

pub fn evaluate(expr: &Expr, known: &[Constant]) -> Option<Int> {
    evaluate_with(expr, &|name| {
        let name = name_of(as_ident(name)?);
        known.iter().rfind(|constant| constant.name == name).map(|constant| constant.value.clone())
    })
}

/// `operand` gives the value of whatever is neither a number nor an operation.
pub fn evaluate_with(expr: &Expr, operand: &dyn Fn(&Expr) -> Option<Int>) -> Option<Int> {
    match unwrapped(expr) {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) => literal.base10_parse().ok(),
        Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Neg(_)) => {
            Some(-evaluate_with(&unary.expr, operand)?)
        }
        Expr::Binary(binary) => {
            let (a, b) = (evaluate_with(&binary.left, operand)?, evaluate_with(&binary.right, operand)?);
            let value = match binary.op {
                BinOp::Add(_) => a + b,
                BinOp::Sub(_) => a - b,
                BinOp::Mul(_) => a * b,
                BinOp::Div(_) if b.is_positive() => a.div_trunc(&b),
                BinOp::Shl(_) => a * Int::from(1_u128.checked_shl(b.to_i128()?.try_into().ok()?)?),
                BinOp::Shr(_) => Int::from(a.to_i128()?.checked_shr(b.to_i128()?.try_into().ok()?)?),
                BinOp::BitOr(_) => Int::from(a.to_i128()? | b.to_i128()?),
                BinOp::BitAnd(_) => Int::from(a.to_i128()? & b.to_i128()?),
                _ => return None,
            };
            value.to_i128().map(|_| value)
        }
        other => operand(other),
    }
}

/// The length of an array, a text or a byte string that is written out.
pub fn literal_length(value: &Expr) -> Option<usize> {
    match value {
        Expr::Reference(reference) => literal_length(&reference.expr),
        Expr::Array(array) if array.elems.iter().all(|it| attributes(it).is_empty()) => {
            Some(array.elems.len())
        }
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value().len()),
        Expr::Lit(syn::ExprLit { lit: Lit::ByteStr(bytes), .. }) => Some(bytes.value().len()),
        _ => None,
    }
}
