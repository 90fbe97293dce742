//! The guesses that a believed type rests on.

use super::context::Context;
use super::emit::Emitter;
use super::value::project;
use crate::confirm::{Confirmation, Witness};
use crate::model::{Claim, Extent, Guess, Projection, Sequence, Shape, Ty};

/// The guess that a claim is true of the witnessed value, if rustc can be asked.
pub fn claim(cx: &mut Context, witness: &Option<Witness>, claim: Claim, is_doubtful: bool) -> Guess {
    let Some(of) = witness.clone() else { return Guess::NONE };
    // One confirmation serves all the uses of a variable, unless the claim has names in it.
    let has_names = matches!(claim, Claim::Extent(_, Extent::Named(_)) | Claim::Variants(..) | Claim::OfPath);
    let site = has_names.then_some(cx.at);
    cx.out.guesses.confirmed_by(Confirmation::Type { of, claim, site }, is_doubtful)
}

/// The guess that the outermost layer of the type is what it seems.
pub fn layer_guess(cx: &mut Context, ty: &Ty, witness: &Option<Witness>) -> Guess {
    match Claim::of(&ty.shape) {
        _ if !ty.basis.is_none() => ty.basis,
        Some(shape) => claim(cx, witness, shape, ty.basis.is_doubtful || ty.has_namesakes()),
        None => Guess::NONE,
    }
}

/// The guess that the pointers, and the type behind them, are what they seem. If that type is unknown, it is taken
/// to be `otherwise`.
pub fn type_guess(cx: &mut Context, ty: &Ty, witness: &Option<Witness>, otherwise: Option<Claim>) -> Guess {
    match &ty.shape {
        Shape::Unknown => otherwise.map_or(Guess::NONE, |otherwise| claim(cx, witness, otherwise, true)),
        Shape::Pointer(_, target) => {
            let pointer = layer_guess(cx, ty, witness);
            let target = type_guess(cx, target, &project(witness, Projection::Deref), otherwise);
            cx.out.guesses.and(pointer, target)
        }
        _ => layer_guess(cx, ty, witness),
    }
}

/// Makes each layer of the type rest on one more guess.
pub fn rest_type_on(out: &mut Emitter, ty: &mut Ty, guess: Guess) {
    if !guess.is_certain() {
        ty.rewrite(&mut |layer| layer.basis = out.guesses.and(layer.basis, guess));
    }
}

/// The type, with a guess under each layer that the witness can confirm, for use where the witness is out of reach.
/// It has no named extents, which mean nothing there.
pub fn vouched(cx: &mut Context, ty: &Ty, witness: &Option<Witness>) -> Ty {
    let basis = layer_guess(cx, ty, witness);
    let mut part = |ty: &Ty, projection| Box::new(vouched(cx, ty, &project(witness, projection)));
    let shape = match &ty.shape {
        Shape::Pointer(pointer, target) => Shape::Pointer(*pointer, part(target, Projection::Deref)),
        Shape::Option(success) => Shape::Option(part(success, Projection::Success)),
        Shape::Result(success, failure) => {
            Shape::Result(part(success, Projection::Success), part(failure, Projection::Failure))
        }
        Shape::Tuple(parts) => Shape::Tuple(
            parts.iter().enumerate().map(|(i, it)| *part(it, Projection::Field(i.to_string()))).collect(),
        ),
        Shape::Sequence(Sequence::Array(Extent::Literal(_)), _) if ty.is_sure() => ty.shape.clone(),
        _ => ty.clone().without_extents().shape,
    };
    Ty { shape, basis }
}

/// Takes the type of one more branch into that of those before. A pointer may be coerced on the way.
pub fn join_types(known: &mut Ty, other: Ty) {
    match (&mut known.shape, other.shape) {
        (Shape::Pointer(_, own), Shape::Pointer(_, target)) => match (&mut own.shape, &target.shape) {
            (_, Shape::Sequence(Sequence::Slice | Sequence::Str, _)) => *own = target,
            (
                Shape::Sequence(kind @ (Sequence::Array(_) | Sequence::Vec), _),
                Shape::Sequence(other @ (Sequence::Array(_) | Sequence::Vec), _),
            ) if kind != other || *other == Sequence::Array(Extent::Unknown) => {
                // Arrays of two lengths meet as a slice, and so do an array and a `Vec`.
                let is_open =
                    |it: &Sequence| matches!(it, Sequence::Array(Extent::Unknown | Extent::Named(_)));
                let may_be_one =
                    (is_open(kind) || is_open(other)) && *kind != Sequence::Vec && *other != Sequence::Vec;
                *kind = if may_be_one { Sequence::Any } else { Sequence::Slice };
            }
            (Shape::Sequence(Sequence::Any, _), Shape::Sequence(Sequence::Array(_), _)) => {}
            (Shape::Sequence(Sequence::Slice | Sequence::Str, _), _) => {}
            (own_shape, shape) if Claim::of(own_shape) == Claim::of(shape) => join_types(own, *target),
            _ => own.basis = own.basis.withdrawn(),
        },
        (Shape::Option(own), Shape::Option(part)) => join_types(own, *part),
        (Shape::Result(success, failure), Shape::Result(other_success, other_failure)) => {
            join_types(success, *other_success);
            join_types(failure, *other_failure);
        }
        (Shape::Tuple(own), Shape::Tuple(parts)) => {
            own.iter_mut().zip(parts).for_each(|(own, part)| join_types(own, part))
        }
        (Shape::Sequence(_, element), Shape::Sequence(_, other)) => element.refine(&other),
        (Shape::Unknown, shape) | (Shape::Int(None), shape @ Shape::Int(Some(_))) => {
            *known = Ty { shape, basis: other.basis }
        }
        _ => {}
    }
}
