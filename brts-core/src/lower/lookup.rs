//! The guess that a method call reaches the method which the checker has in mind, and not a namesake.
//!
//! Rust tries the receiver's type and then each type that it dereferences to: first by value, then behind `&`, then
//! behind `&mut`. At each step an inherent method goes before a trait's, and two traits' are ambiguous. So it is
//! enough to confirm that no method is found at an earlier step.

use super::context::Context;
use super::value::project;
use crate::confirm::{Barrier, Confirmation, Subject, Witness};
use crate::model::{Claim, Guess, Pointer, Projection, Sequence, Ty};

/// How a method takes its receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Value,
    Shared,
    Unique,
}

impl Takes {
    pub fn of(parameter: &Ty) -> Takes {
        match parameter.pointer() {
            Some(Pointer::Shared) => Takes::Shared,
            Some(Pointer::Unique) => Takes::Unique,
            _ => Takes::Value,
        }
    }
}

/// A method, as lookup sees it.
pub struct Sought<'s> {
    pub name: &'s str,
    pub takes: Takes,
    /// What is claimed of the type behind the receiver's pointers.
    pub head: Claim,
    /// The method is one of the slice or the `str` that this type dereferences to.
    pub target: Option<Sequence>,
}

pub fn reaches(cx: &mut Context, receiver: &Ty, witness: &Option<Witness>, method: &Sought) -> Guess {
    let layers = receiver.layers();
    let last = layers.len() - 1;
    let outer = last.checked_sub(1).and_then(|level| layers[level].pointer());
    let is_unsized = matches!(method.head, Claim::Sequence(Sequence::Slice | Sequence::Str));
    // The last step before the method: a claim, or else the `&mut` to a level.
    let before: Result<Barrier, Option<usize>> = match (&method.target, method.takes, outer) {
        _ if method.head == Claim::Sequence(Sequence::Any) => {
            Ok(if method.name == "iter" { Barrier::OfSlice } else { Barrier::OfLength })
        }
        (Some(target), Takes::Unique, _) => {
            Ok(Barrier::At(Some(Pointer::Shared), Claim::Sequence(target.clone())))
        }
        (Some(_), ..) => Err(Some(last)),
        (_, Takes::Shared, Some(Pointer::Shared)) | (_, Takes::Unique, Some(Pointer::Unique)) => {
            Err(last.checked_sub(2))
        }
        (_, Takes::Unique, _) => Ok(Barrier::At(Some(Pointer::Shared), method.head.clone())),
        (_, Takes::Shared, _) if !is_unsized => Ok(Barrier::At(None, method.head.clone())),
        _ => Err(last.checked_sub(1)),
    };
    let level = match before {
        Ok(barrier) => return confirm_lookup(cx, witness.clone(), method.name, barrier),
        Err(None) => return Guess::CERTAIN,
        Err(Some(level)) => level,
    };
    let behind = |level: usize| {
        let claim = if level == last { Some(method.head.clone()) } else { Claim::of(&layers[level].shape) };
        Barrier::At(Some(Pointer::Unique), claim.expect("a pointer has a claim"))
    };
    if level == 0 || layers[level - 1].pointer() != Some(Pointer::Unique) {
        return confirm_lookup(cx, witness.clone(), method.name, behind(level));
    }
    // The receiver itself would fit the decoy, and skip the steps in between.
    let inner = (0..level).fold(witness.clone(), |witness, _| project(&witness, Projection::Deref));
    let first = confirm_lookup(cx, witness.clone(), method.name, behind(level - 1));
    let second = confirm_lookup(cx, inner, method.name, behind(level));
    cx.out.guesses.and(first, second)
}

pub fn confirm_lookup(cx: &mut Context, receiver: Option<Witness>, method: &str, barrier: Barrier) -> Guess {
    let Some(receiver) = receiver else { return Guess::NONE };
    let (method, scope) = (method.to_owned(), cx.function.body.items.scope_of[cx.at.0]);
    // One confirmation serves all the calls on a variable that see the same traits.
    let site = match receiver.subject {
        Subject::Variable(variable) => *cx.journal.first_calls.entry((variable, scope), cx.at),
        _ => cx.at,
    };
    cx.out.guesses.confirmed_by(Confirmation::Lookup { receiver, method, barrier, site }, false)
}
