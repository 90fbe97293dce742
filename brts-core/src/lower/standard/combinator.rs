//! The methods of `Option`, `Result` and `bool` that choose between two values, or call a function for one.

use brts_solver::Formula;

use super::callback::call_back;
use super::method::Method;
use crate::lower::closure::{closure_at, is_in_place};
use crate::lower::context::Context;
use crate::lower::emit::Emit;
use crate::lower::escape::{consume, discard};
use crate::lower::join::either;
use crate::lower::memory::portable_type;
use crate::lower::memory::{borrow, own};
use crate::lower::op::Occasion;
use crate::lower::operand::evaluate;
use crate::lower::ownership::check;
use crate::lower::ownership::sequence_of;
use crate::lower::read::read_length;
use crate::lower::read::{Halves, truth};
use crate::lower::summary::{Argument, Fate, Summary};
use crate::lower::value::Value;
use crate::mir::{Event, Statement};
use crate::model::{Guess, Pointer, Sequence, Shape};

/// The variable `self`, if the closure ignores its arguments and gives just that.
fn gives_self(cx: &mut Context, function: &Argument) -> Option<Value> {
    let body = cx.function.body;
    let [Statement { event: Event::Return(value, _), .. }, ..] =
        &closure_at(cx, function.closure()?).routine.block[..]
    else {
        return None;
    };
    body.variable(value.as_local()?).filter(|it| it.name == "self")?;
    Some(evaluate(cx, value).value)
}

/// `guess` is that the method is the standard one.
pub fn combinator(cx: &mut Context, method: &Method, receiver: Halves, guess: Guess) -> Value {
    let Halves { is_option, succeeded, success, failure } = receiver;
    let Some(last) = method.arguments.last() else {
        let default = match success.ty().shape {
            Shape::Int(_) => Value::int(0, None),
            Shape::Sequence(Sequence::Array(_), _) => {
                let (ty, length) = (portable_type(cx, &success), read_length(cx, &success));
                length.map_or(Value::Opaque, |length| Value::At(sequence_of(&mut cx.out, ty, length)))
            }
            _ => Value::Opaque,
        };
        return either(cx, succeeded, &mut |_| success.clone(), &mut |_| default.clone());
    };
    let (first, name) = (&method.arguments[0], method.name);
    let error = || if is_option || name == "ok_or_else" { Vec::new() } else { vec![failure.clone()] };
    let on_success = &mut |cx: &mut Context| call_back(cx, last, vec![success.clone()], guess);
    match name {
        "or" | "and" => {
            let (other, is_or) = (own(cx, last.value.clone()), name == "or");
            let (kept, lost) = match is_or {
                true => (Value::variant(is_option, Formula::TRUE, success.clone(), Value::Never), &failure),
                false => (Value::variant(is_option, Formula::FALSE, Value::Never, failure.clone()), &success),
            };
            let is_kept = succeeded.iff(Formula::Bool(is_or));
            cx.when(!&is_kept, |cx| discard(cx, lost));
            either(cx, is_kept, &mut |_| kept.clone(), &mut |_| other.clone())
        }
        "ok_or_else" | "map_err" => {
            let arguments = if name == "map_err" { vec![failure.clone()] } else { Vec::new() };
            Value::variant(
                false,
                succeeded.clone(),
                success.clone(),
                call_if(cx, !succeeded, last, arguments, guess),
            )
        }
        "map" => match Some(last).filter(|_| cx.function.contract.chains).and_then(|it| gives_self(cx, it)) {
            Some(this) => {
                discard(cx, &success);
                Value::variant(is_option, succeeded, this, failure.clone())
            }
            None => Value::variant(
                is_option,
                succeeded.clone(),
                call_if(cx, succeeded, last, vec![success.clone()], guess),
                failure.clone(),
            ),
        },
        "and_then" => either(cx, succeeded, on_success, &mut |cx| {
            consume(cx, &failure);
            Value::failure(is_option)
        }),
        "or_else" => {
            let kept = Value::variant(is_option, Formula::TRUE, success.clone(), Value::Never);
            either(cx, succeeded, &mut |_| kept.clone(), &mut |cx| call_back(cx, last, error(), guess))
        }
        "inspect" | "inspect_err" | "filter" => {
            let (is_run, part) =
                if name == "inspect_err" { (!&succeeded, &failure) } else { (succeeded.clone(), &success) };
            let part = borrow(cx, part.clone(), Pointer::Shared);
            let answer = call_if(cx, is_run, last, vec![part], guess);
            let is_kept = if name == "filter" { truth(&mut cx.out, &answer) } else { Formula::TRUE };
            cx.when(Formula::and([succeeded.clone(), !&is_kept]), |cx| consume(cx, &success));
            Value::variant(is_option, Formula::and([succeeded, is_kept]), success.clone(), failure.clone())
        }
        "map_or_else" => either(cx, succeeded, on_success, &mut |cx| call_back(cx, first, error(), guess)),
        "unwrap_or_else" => {
            either(cx, succeeded, &mut |_| success.clone(), &mut |cx| call_back(cx, last, error(), guess))
        }
        "unwrap_or" | "map_or" => {
            let default = own(cx, first.value.clone());
            let mut found =
                |cx: &mut Context| if name == "map_or" { on_success(cx) } else { success.clone() };
            either(cx, succeeded, &mut found, &mut |_| default.clone())
        }
        _ => either(cx, succeeded, on_success, &mut |_| Value::bool(Formula::Bool(name == "is_none_or"))),
    }
}

/// The result of a function that is called if the condition holds.
fn call_if(
    cx: &mut Context,
    condition: Formula,
    function: &Argument,
    arguments: Vec<Value>,
    guess: Guess,
) -> Value {
    either(cx, condition, &mut |cx| call_back(cx, function, arguments.clone(), guess), &mut |_| Value::UNIT)
}

/// `condition.then(|| ..)` and `condition.then_some(..)`.
pub fn then_method(cx: &mut Context, method: &Method) -> Option<Summary> {
    let ([argument], None) = (method.arguments, method.receiver.value.ty().pointer()) else { return None };
    let is_lazy = argument.closure().is_some_and(|id| is_in_place(closure_at(cx, id)));
    if method.name != if is_lazy { "then" } else { "then_some" } || !is_lazy && argument.closure().is_some() {
        return None;
    }
    let guess = method.receiver.type_guess(cx, None);
    Some(Summary::of(cx, guess, &[Fate::Described, Fate::Spared], &mut |cx| {
        let holds = truth(&mut cx.out, method.receiver.as_copied());
        let holds = cx.out.snapshot_truth(holds);
        let value = match &argument.value {
            _ if is_lazy => call_if(cx, holds.clone(), argument, Vec::new(), guess),
            // `self` stays where it is until it is returned, so that the method stays primitive.
            Value::At(this) if Some(this.cell) == cx.signature.own && this.ty.pointer().is_none() => {
                cx.when(!&holds, |cx| check(cx, this.cell, Occasion::Dropped));
                argument.value.clone()
            }
            value => {
                let value = own(cx, value.clone());
                if value.ty().pointer() != Some(Pointer::Unique) {
                    cx.when(!&holds, |cx| consume(cx, &value));
                }
                value
            }
        };
        Value::option(holds, value)
    }))
}
