//! Gives each temporary its value.

use super::call::call;
use super::cells::Name;
use super::closure::{closure_at, inline};
use super::context::{Context, LocalState, Status};
use super::escape::{consume, expose};
use super::exit::frame;
use super::index::index;
use super::join::joined;
use super::macros::macro_call;
use super::memory::{borrow, materialise, moved_out, own};
use super::op::Source;
use super::operand::{Evaluated, evaluate, evaluate_place};
use super::order::{read_early, reserve, take_early};
use super::ownership::{fresh, suspend};
use super::pattern::select;
use super::read::{Halves, halves_of, peek_int, peek_length};
use super::rest::rest_value_on;
use super::turn::{iterate, present_item};
use super::typing::{claim, layer_guess};
use super::value::{Value, Variant, View, project};
use super::variable::{ascribe, witness_of};
use crate::atom::{ClosureForm, LocalId};
use crate::confirm::{Subject, Witness};
use crate::mir::{Operand, OperandKind, Rvalue};
use crate::model::{Claim, Guess, Pointer, Projection, Ty};

pub fn rvalue<'a>(cx: &mut Context<'a>, rvalue: &'a Rvalue, local: LocalId) -> LocalState {
    let (own_witness, at) = (witness_of(cx, local), cx.at);
    let mut value = match rvalue {
        Rvalue::Use(operand)
        | Rvalue::Move(operand)
        | Rvalue::Reserve(operand)
        | Rvalue::Read(operand)
        | Rvalue::Scrutinee(operand) => {
            let is_closure = operand
                .as_local()
                .map(|it| cx.locals.slots[it.0].status.clone())
                .filter(|it| matches!(it, Status::Closure(_)));
            let Evaluated { value, witness } = evaluate(cx, operand);
            let (mut value, status) = match rvalue {
                Rvalue::Move(_) => take_early(cx, value),
                Rvalue::Reserve(_) => reserve(cx, value),
                Rvalue::Read(_) => (read_early(cx, value), Status::Plain),
                Rvalue::Scrutinee(_) => (scrutinise(cx, value, &witness), Status::Plain),
                _ => (value, Status::Plain),
            };
            value.attach(&own_witness);
            return LocalState {
                status: is_closure.unwrap_or(status),
                ..LocalState::new(value, own_witness.or(witness))
            };
        }
        Rvalue::Borrow(pointer, place) => {
            let Evaluated { mut value, witness } = evaluate_place(cx, place);
            // `&mut &*x` and its like point to a temporary, which only stands for `x`.
            if *pointer == Pointer::Unique
                && place.projections.is_empty()
                && cx.function.body.locals[place.local.0].is_value
                && matches!(value, Value::At(_))
            {
                value = Value::At(materialise(cx, value));
            }
            let (mut value, witness) =
                (borrow(cx, value, *pointer), project(&witness, Projection::Borrow(*pointer)));
            value.attach(&witness);
            return LocalState::new(value, witness);
        }
        Rvalue::Length(place) => match evaluate_place(cx, place).value {
            Value::At(view) => {
                let length = peek_length(cx, &view);
                Value::size(cx.out.snapshot(length))
            }
            _ => Value::Opaque,
        },
        Rvalue::Index { base, index: position, earlier } => {
            let earlier =
                earlier.and_then(|it| peek_int(cx, &cx.locals.slots[it.0].value.clone())).map(|it| it.term);
            let (sequence, position) = (evaluate_place(cx, base), evaluate(cx, position));
            let Evaluated { value, witness } = index(cx, sequence, position, earlier, base.is_written);
            return LocalState::new(value, witness);
        }
        Rvalue::Ascribe { value, ty, is_constant } => {
            let value = evaluate(cx, value).value;
            ascribe(cx, value, ty, *is_constant)
        }
        Rvalue::Part(whole, selector) => return select(cx, *whole, selector),
        Rvalue::Call(it) => call(cx, it, local),
        Rvalue::Await(future) => awaited(cx, future),
        Rvalue::Try(operand) => return tried(cx, operand),
        Rvalue::Residual(tried) | Rvalue::Payload(tried) => {
            let LocalState { value: Value::Variant(variant), status: Status::Tried(is_error), .. } =
                cx.locals.slots[tried.0].clone()
            else {
                unreachable!("it has been tried")
            };
            if matches!(rvalue, Rvalue::Payload(_)) {
                moved_out(cx, variant.success)
            } else {
                residual(cx, *variant, is_error)
            }
        }
        Rvalue::Join(block) => joined(cx, Some(local), |cx| (cx.run)(cx, block)),
        Rvalue::Iterate(source) => {
            let source = evaluate(cx, source).value;
            return iterate(cx, &source);
        }
        Rvalue::Item { iterator, is_taken } => present_item(cx, *iterator, *is_taken),
        Rvalue::Macro(it) => macro_call(cx, it),
        Rvalue::Obscure(variables) => {
            variables.iter().for_each(|variable| expose(cx, &cx.locals.slots[variable.0].value.clone()));
            Value::Opaque
        }
    };
    cx.at = at;
    value.attach(&own_witness);
    LocalState::new(value, own_witness)
}

/// The value that patterns are matched against, which no guard can change.
fn scrutinise(cx: &mut Context, value: Value, witness: &Option<Witness>) -> Value {
    let is_variable = witness.as_ref().is_some_and(|it| matches!(it.subject, Subject::Variable(_)));
    match value {
        Value::Opaque => Value::At(View { witness: witness.clone(), ..materialise(cx, value) }),
        Value::Tuple(_) | Value::Variant(_) if is_variable => value,
        Value::At(_) => value,
        _ => own(cx, value),
    }
}

/// `async { .. }.await` runs the block in place.
fn awaited(cx: &mut Context, future: &Operand) -> Value {
    if let OperandKind::Closure(id) = future.kind
        && let ClosureForm { is_block: true, is_move: false, .. } = closure_at(cx, id).form
    {
        return inline(cx, id, Vec::new(), Guess::CERTAIN);
    }
    let future = evaluate(cx, future).value;
    consume(cx, &future);
    suspend(cx);
    Value::Opaque
}

/// The operand of `?`, taken apart.
fn tried(cx: &mut Context, operand: &Operand) -> LocalState {
    let Evaluated { mut value, witness } = evaluate(cx, operand);
    if !matches!(value, Value::At(_) | Value::Variant(_)) {
        // Whoever writes `?` expects that the operand can fail.
        let view = fresh(cx, Ty::UNKNOWN, Source::Caller);
        cx.out.cells.name(view.cell, Name::Of(operand.node));
        value = Value::At(view);
    }
    // `ControlFlow::Break` is no error.
    let is_error = match cx.library.excuses_errors() && !frame(cx).declared.is_fallible() {
        true if value.ty().is_fallible() => layer_guess(cx, &value.ty(), &witness),
        true => claim(cx, &witness, Claim::OptionOrResult, true),
        false => Guess::CERTAIN,
    };
    let Halves { is_option, succeeded, success, failure } = halves_of(cx, &value);
    LocalState {
        status: Status::Tried(is_error),
        ..LocalState::new(Value::variant(is_option, succeeded, success, failure), None)
    }
}

/// What `?` returns.
fn residual(cx: &mut Context, tried: Variant, is_error: Guess) -> Value {
    consume(cx, &tried.failure);
    let mut error = Value::failure(tried.is_option);
    rest_value_on(cx, &mut error, is_error);
    error
}
