//! Every call starts as unknown, which forgets all that it can reach. A [`Summary`] says more, and [`apply`] is the
//! one function that takes its word.
//!
//! A summary's effect is written as if its guess were right. What happens otherwise follows from the effect itself,
//! so no summary can forget it.

use brts_solver::Formula;

use super::change::spare;
use super::closure::detach;
use super::context::Context;
use super::emit::Emitter;
use super::escape::{consume, expose, lend_value};
use super::guess::Guessed;
use super::op::{Op, Source};
use super::ownership::{some_value, suspend};
use super::rest::{free_doubtful_types, rest_value_on};
use super::typing::type_guess;
use super::value::{Value, View};
use crate::atom::{NodeId, Path};
use crate::confirm::{Subject, Witness};
use crate::mir::{ClosureId, Expectation, Operand, OperandKind};
use crate::model::{Claim, Guess, Ty};

/// A call whose arguments have been evaluated.
pub struct Invocation<'a> {
    pub arguments: Vec<Argument<'a>>,
    /// The first argument is a place that Rust may borrow or dereference by itself.
    pub has_receiver: bool,
    /// No `#[cfg]` can remove an argument.
    pub is_regular: bool,
    /// The `.await` that it is the operand of.
    pub awaited: Option<NodeId>,
    /// How dead code can name the result.
    pub witness: Option<Witness>,
    pub expectation: Option<&'a Expectation>,
    pub node: NodeId,
}

#[derive(Clone)]
pub struct Argument<'a> {
    /// Opaque for a closure, which has not been looked at yet.
    pub value: Value,
    pub witness: Option<Witness>,
    /// What a method that copies its receiver has got, if that may have changed since.
    pub copy: Option<Value>,
    pub operand: &'a Operand,
}

impl<'a> Argument<'a> {
    pub fn closure(&self) -> Option<ClosureId> {
        if let OperandKind::Closure(id) = self.operand.kind { Some(id) } else { None }
    }

    pub fn path(&self) -> Option<&'a Path> {
        if let OperandKind::Path(path) = &self.operand.kind { Some(path) } else { None }
    }

    pub fn view(&self) -> Option<&View> {
        if let Value::At(view) = &self.value { Some(view) } else { None }
    }

    /// The length of a text or an array that is written right there.
    pub fn literal_length(&self, cx: &Context) -> Option<usize> {
        cx.function.body.locals[self.operand.as_local()?.0].length
    }

    /// The value as it was when Rust evaluated it.
    pub fn as_copied(&self) -> &Value {
        self.copy.as_ref().unwrap_or(&self.value)
    }

    /// The guess that it has the type that it seems to have, or else this one.
    pub fn type_guess(&self, cx: &mut Context, otherwise: Option<Claim>) -> Guess {
        type_guess(cx, &self.value.ty(), &self.witness, otherwise)
    }
}

pub struct Summary {
    /// It is about this callee, and these types.
    guess: Guess,
    /// For each argument. One that is left out is [`Fate::Unknown`].
    fates: Vec<Fate>,
    effect: Vec<Op>,
    result: Value,
    /// The callee never returns.
    diverges: bool,
    pub awaiting: Awaiting,
}

/// What a summary says of an `.await` on the call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awaiting {
    Unknown,
    /// The result is that of the `.await`.
    Suspends,
    /// The effect includes it.
    Described,
}

/// What a callee does with an argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// Anything that Rust allows.
    Unknown,
    /// The same, for a receiver that is taken by value.
    Moved,
    /// It only reads it, if this guess is right too.
    Read(Guess),
    /// What the effect says.
    Described,
    /// Nothing that matters, whatever the callee is.
    Spared,
}

impl Fate {
    pub const READ: Fate = Fate::Read(Guess::CERTAIN);
}

impl Summary {
    const UNKNOWN: Summary = Summary {
        guess: Guess::CERTAIN,
        fates: Vec::new(),
        effect: Vec::new(),
        result: Value::Opaque,
        diverges: false,
        awaiting: Awaiting::Unknown,
    };

    /// `effect` emits what the call does, and returns its result.
    pub fn of<'a>(
        cx: &mut Context<'a>,
        guess: Guess,
        fates: &[Fate],
        effect: &mut dyn FnMut(&mut Context<'a>) -> Value,
    ) -> Summary {
        let outer = std::mem::take(&mut cx.out.ops);
        let mut result = effect(cx);
        if !guess.is_certain() {
            settle_numbers(&mut cx.out, &mut result);
        }
        let effect = std::mem::replace(&mut cx.out.ops, outer);
        Summary { guess, fates: fates.to_vec(), effect, result, ..Summary::UNKNOWN }
    }

    pub fn diverging(guess: Guess) -> Summary {
        Summary { guess, diverges: true, ..Summary::UNKNOWN }
    }

    /// A call of which only the type of the result is guessed, which rustc will be asked about.
    pub fn returning(cx: &mut Context, fates: &[Fate], ty: Ty, source: Source) -> Summary {
        Summary::of(cx, Guess::CERTAIN, fates, &mut |cx| some_value(cx, ty.clone(), source))
    }
}

/// Opening a guessed number forgets its variable if the guess is wrong, so that must be the result's own.
fn settle_numbers(out: &mut Emitter, value: &mut Value) {
    match value {
        Value::Int(number) => number.term = number.term.clone().snapshot(out),
        Value::Bool(formula) => *formula = formula.clone().snapshot(out),
        Value::Tuple(parts) => parts.iter_mut().for_each(|part| settle_numbers(out, part)),
        Value::Variant(variant) => {
            variant.succeeded = variant.succeeded.clone().snapshot(out);
            settle_numbers(out, &mut variant.success);
            settle_numbers(out, &mut variant.failure);
        }
        Value::Iter(iter) => iter.end = iter.end.clone().snapshot(out),
        _ => {}
    }
}

/// Lowers a call, and returns its result.
pub fn apply(cx: &mut Context, call: &Invocation, summary: Option<Summary>) -> Value {
    let Summary { guess, fates, effect, mut result, diverges, awaiting } =
        summary.unwrap_or(Summary::UNKNOWN);
    let fate_of = |index: usize| fates.get(index).copied().unwrap_or(Fate::Unknown);
    for (index, argument) in call.arguments.iter().enumerate() {
        if matches!(fate_of(index), Fate::Read(_)) {
            let at = std::mem::replace(&mut cx.at, argument.operand.node);
            lend_value(cx, &argument.value);
            cx.at = at;
        }
    }
    Guessed::new(guess, effect).open(&mut cx.out);
    rest_value_on(cx, &mut result, guess);
    // The receiver goes last, as its borrow starts last.
    for index in (usize::from(call.has_receiver)..call.arguments.len()).chain(call.has_receiver.then_some(0))
    {
        let argument = &call.arguments[index];
        match (fate_of(index), argument.closure()) {
            (Fate::Unknown, Some(id)) => detach(cx, id, &mut |_| Vec::new(), Guess::NONE),
            (Fate::Unknown, None) if index == 0 && call.has_receiver => give_receiver(cx, argument),
            (Fate::Unknown | Fate::Moved, _) => {
                let at = std::mem::replace(&mut cx.at, argument.operand.node);
                consume(cx, &argument.value);
                cx.at = at;
            }
            (Fate::Read(own), _) => {
                let guess = cx.out.guesses.and(guess, own);
                spare(cx, guess, &argument.value);
            }
            (Fate::Described, _) => spare(cx, guess, &argument.value),
            (Fate::Spared, _) => {}
        }
    }
    if diverges {
        cx.out.promised(guess, Formula::FALSE);
    }
    if let Some(node) = call.awaited.filter(|_| awaiting != Awaiting::Described) {
        let at = std::mem::replace(&mut cx.at, node);
        if awaiting == Awaiting::Unknown {
            consume(cx, &std::mem::replace(&mut result, Value::Opaque));
        }
        suspend(cx);
        cx.at = at;
    }
    free_doubtful_types(cx, &mut result);
    result
}

/// Unknown code may borrow a receiver, or move it.
fn give_receiver(cx: &mut Context, receiver: &Argument) {
    let is_variable = receiver.witness.as_ref().is_some_and(|it| matches!(it.subject, Subject::Variable(_)));
    match &receiver.value {
        value @ (Value::Tuple(_) | Value::Variant(_)) if !is_variable => consume(cx, value),
        value => expose(cx, value),
    }
}
