//! A call of what seems to be a standard method.

use crate::atom::Generic;
use crate::lower::context::Context;
use crate::lower::lookup::{Sought, Takes, reaches};
use crate::lower::summary::{Argument, Fate, Invocation};
use crate::lower::typing::type_guess;
use crate::model::{Claim, Guess, Sequence};

pub struct Method<'m> {
    pub call: &'m Invocation<'m>,
    pub name: &'m str,
    pub generics: &'m [Generic],
    pub receiver: &'m Argument<'m>,
    /// Those after the receiver.
    pub arguments: &'m [Argument<'m>],
}

impl Method<'_> {
    /// The guess that the receiver has the type that it seems to have, or else `head`, and that the call reaches the
    /// method of that type, or of the `target` that it dereferences to.
    pub fn guess(&self, cx: &mut Context, takes: Takes, head: Claim, target: Option<Sequence>) -> Guess {
        let (ty, witness) = (self.receiver.value.ty(), &self.receiver.witness);
        let own = type_guess(cx, &ty, witness, Some(head.clone()));
        let head = Claim::of(&ty.head().shape).unwrap_or(head);
        let is_first = reaches(cx, &ty, witness, &Sought { name: self.name, takes, head, target });
        cx.out.guesses.and(own, is_first)
    }

    /// This fate for the receiver, and for the closures that the effect calls. The others are unknown.
    pub fn fates(&self, receiver: Fate) -> Vec<Fate> {
        let fate =
            |argument: &Argument| if argument.closure().is_some() { Fate::Spared } else { Fate::Unknown };
        [receiver].into_iter().chain(self.arguments.iter().map(fate)).collect()
    }

    /// Whether the receiver is the value itself, or one reference to it. Other pointers have a `clone` of their own.
    pub fn is_direct(&self) -> bool {
        let ty = self.receiver.value.ty();
        ty.layers().len() <= 1 + usize::from(ty.is_reference())
    }
}
