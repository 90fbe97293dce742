//! Makes a whole value rest on a guess: its numbers, its tags, its items and its types.

use super::change::needs;
use super::context::Context;
use super::iter::Item;
use super::memory::materialise;
use super::typing::rest_type_on;
use super::value::{Value, View};
use crate::model::{Guess, Pointer, Shape, Ty};

pub fn rest_value_on(cx: &mut Context, value: &mut Value, guess: Guess) {
    if guess.is_certain() {
        return;
    }
    match value {
        Value::Opaque | Value::Never => {}
        Value::Int(number) => number.term.rest_on(guess, &mut cx.out),
        Value::Bool(formula) => formula.rest_on(guess, &mut cx.out),
        Value::At(view) => {
            rest_type_on(&mut cx.out, &mut view.ty, guess);
            needs(cx, guess, view.cell);
            // A later write through it would hide the doubt.
            if !view.temporary && view.ty.pointer() == Some(Pointer::Unique) && view.can_change() {
                cx.out.rely_on(guess);
            }
        }
        Value::Tuple(parts) => parts.iter_mut().for_each(|part| rest_value_on(cx, part, guess)),
        Value::Variant(variant) => {
            variant.succeeded.rest_on(guess, &mut cx.out);
            rest_value_on(cx, &mut variant.success, guess);
            rest_value_on(cx, &mut variant.failure, guess);
        }
        Value::Iter(iter) => {
            iter.end.rest_on(guess, &mut cx.out);
            iter.item = match std::mem::replace(&mut iter.item, Item::UNKNOWN) {
                Item::Resting(own, item) => Item::Resting(cx.out.guesses.and(own, guess), item),
                item => Item::Resting(guess, Box::new(item)),
            };
        }
        Value::Bounds(..) => *value = Value::Opaque,
    }
}

/// Where a doubtful guess is wrong, a number may still have the type that it seems to have. So it is put where rustc
/// can be asked about that alone.
pub fn free_doubtful_types(cx: &mut Context, value: &mut Value) {
    value.for_each_part(&mut |part| {
        let is_doubtful = matches!(part, Value::Int(_) | Value::Bool(_)) && part.ty().basis.is_doubtful;
        if is_doubtful {
            let view = materialise(cx, std::mem::replace(part, Value::Opaque));
            let ty = if view.ty.shape == Shape::Int(None) { Ty::UNKNOWN } else { view.ty.doubted() };
            *part = Value::At(View { ty, ..view });
        }
    });
}
