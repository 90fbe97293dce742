//! The types that calls are expected to have, where they do not say themselves: `as _`, `collect()`, `into()`,
//! `Default::default()`, or a call with a const generic in its result. Each is a guess like any other.

use std::rc::Rc;

use super::context::Context;
use crate::atom::Path;
use crate::mir::Expectation;
use crate::model::{Contract, Extent, IntTy, Shape, Step, Ty};

/// The contract that a path seems to name.
pub fn contract_at<'a>(cx: &Context<'a>, path: &Path) -> Option<&'a Rc<Contract>> {
    if let Shape::Object(id, _) = path.parent.shape {
        return cx.library.method(id, path.last());
    }
    let is_hidden = path.sole().is_some_and(|name| {
        cx.function.body.items.around(path.node).any(|(_, it)| it.functions.iter().any(|own| own == name))
    });
    cx.library.function_named(path.names()).filter(|_| !path.is_qualified && !is_hidden)
}

pub fn expected_type(cx: &Context, expectation: Option<&Expectation>) -> Option<Ty> {
    // What a callee's parameters are in its own terms says nothing of its const generics here.
    let parameter = |contract: &Contract, position: usize| {
        contract
            .parameters
            .get(position)
            .filter(|_| contract.twin.is_some())
            .map(|it| it.ty.clone().with_extents(&|_| Extent::Unknown))
    };
    let field = |ty: &Ty, index: Option<usize>| Some(cx.library.part(ty, Step::Field(ty.object()?, index?)));
    let ty = match expectation? {
        Expectation::Type(ty) => ty.clone(),
        Expectation::Result => cx.function.contract.result.clone(),
        Expectation::Argument(path, position) => {
            match (contract_at(cx, path), &path.ty.shape, IntTy::named(path.owner())) {
                (Some(contract), ..) => parameter(contract, *position)?,
                (_, Shape::Object(id, _), _) => {
                    field(&path.ty, Some(*position).filter(|it| *it < cx.library.protocol(*id).fields.len()))?
                }
                (.., Some(ty)) if path.last().ends_with("_bytes") => Ty::bytes(ty.bits? / 8),
                _ => return None,
            }
        }
        Expectation::MethodArgument { receiver, method, position } => {
            let receiver = cx.locals.slots[receiver.local.0].value.ty().object()?;
            parameter(cx.library.method(receiver, method)?, *position)?
        }
        Expectation::Field(ty, name) => field(ty, cx.library.protocol(ty.object()?).field(name))?,
        Expectation::Tried(payload) => Ty::guessed(Shape::Result(
            Box::new(expected_type(cx, payload.as_deref())?),
            Box::new(Ty::UNKNOWN),
        )),
        Expectation::Receiver(_) | Expectation::Iterated => return None,
    };
    Some(ty.doubted()).filter(|ty| !ty.is_unknown())
}
