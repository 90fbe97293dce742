//! Guesses the value of a constant's expression. Unlike plain arithmetic, it may name what the user has redefined.

use brts_core::model::{IntTy, Sketches};
use brts_solver::Int;
use brts_syntax::parse::{as_ident, name_of, path_names};
use brts_syntax::validate::{evaluate_with, literal_length};
use syn::{Expr, GenericArgument, PathArguments, Type};

/// `parent` is the `impl` or the `mod` in which the expression stands.
pub fn guess(expr: &Expr, parent: &str, known: &Sketches) -> Option<Int> {
    evaluate_with(expr, &|operand| match operand {
        Expr::Path(path) => {
            let names = path_names(&path.path);
            let name = names.join("::").replace("Self::", &format!("{parent}::"));
            let constant = known.constants.iter().rfind(|it| it.name == name).map(|it| it.value.clone());
            constant.or_else(|| Some(brts_core::model::IntTy::limit(&names)?.1))
        }
        Expr::Cast(cast) => {
            let ty = integer(&cast.ty)?;
            guess(&cast.expr, parent, known).filter(|value| ty.has(value))
        }
        Expr::MethodCall(call) if call.method == "len" => {
            let named = || known.values.get(&name_of(as_ident(&call.receiver)?))?.length;
            literal_length(&call.receiver).or_else(named).map(Int::from)
        }
        Expr::Call(call) => {
            let Expr::Path(function) = &*call.func else { return None };
            let last = function.path.segments.last().filter(|last| last.ident == "size_of")?;
            let PathArguments::AngleBracketed(list) = &last.arguments else { return None };
            let GenericArgument::Type(ty) = list.args.first()? else { return None };
            Some(Int::from(integer(ty)?.bits? / 8))
        }
        _ => None,
    })
}

fn integer(ty: &Type) -> Option<IntTy> {
    let Type::Path(ty) = ty else { return None };
    IntTy::named(&name_of(ty.path.get_ident()?))
}
