//! The summaries of the standard library. Each piece decides from names and believed types whether it applies, and
//! says what rustc must confirm of that.

mod adaptor;
mod callback;
mod combinator;
mod consumer;
mod exchange;
mod function;
mod holder;
mod integer;
mod integer_math;
mod method;
mod option;
mod outcome;
mod sequence;
mod table;

use adaptor::adaptor;
use brts_solver::Linear;
use combinator::then_method;
use consumer::consumer;
use holder::{clone_object, clone_range, lock_method};
use integer::integer_method;
use method::Method;
use option::option_method;
use sequence::sequence_method;

use super::context::Context;
use super::escape::expose;
use super::guess::Guessed;
use super::iter::{Item, Iter};
use super::op::Source;
use super::summary::{Fate, Invocation, Summary};
use super::value::Value;
use crate::atom::Generic;
use crate::mir::Expectation;
use crate::model::{Guess, Lock, Pointer, Sequence, Shape, Ty};

pub use function::standard_function;
pub use option::is_option_method;

pub fn standard_method(
    cx: &mut Context,
    call: &Invocation,
    name: &str,
    generics: &[Generic],
) -> Option<Summary> {
    let method =
        &Method { call, name, generics, receiver: &call.arguments[0], arguments: &call.arguments[1..] };
    let ty = method.receiver.value.ty();
    match (&method.receiver.value, &ty.head().shape) {
        (Value::Iter(iter), _) => iterator_method(cx, method, iter),
        (Value::Bounds(Some(_), None), _) if matches!(name, "zip" | "take") => {
            iterator_method(cx, method, &Iter::new(0, Iter::endless(), Item::UNKNOWN, true))
        }
        (Value::Never | Value::Bounds(..), _) => None,
        _ if name == "clone" && ty.pointer() == Some(Pointer::Counted) => {
            Some(Summary::returning(cx, &[Fate::Spared], ty, Source::Forgotten))
        }
        (_, Shape::Sequence(Sequence::Collection(_), value)) if name == "entry" && !value.is_unknown() => {
            Some(Summary::returning(
                cx,
                &[],
                Ty::guessed(Shape::Lock(Lock::Entry, value.clone())),
                Source::Forgotten,
            ))
        }
        (_, Shape::Sequence(..)) => sequence_method(cx, method),
        (_, Shape::Option(_) | Shape::Result(..)) => option_method(cx, method),
        (_, Shape::Bool) if name.starts_with("then") => then_method(cx, method),
        (_, Shape::Int(_) | Shape::Bool) => integer_method(cx, method),
        (_, Shape::Lock(lock, inner)) => lock_method(cx, method, *lock, inner),
        (_, Shape::Object(..)) => clone_object(cx, method),
        (_, Shape::Unknown) => clone_range(cx, method)
            .or_else(|| sequence_method(cx, method))
            .or_else(|| option_method(cx, method))
            .or_else(|| integer_method(cx, method))
            .or_else(|| foreign_iterator_method(cx, method)),
        _ => None,
    }
}

fn iterator_method(cx: &mut Context, method: &Method, iter: &Iter) -> Option<Summary> {
    adaptor(cx, method, iter).or_else(|| consumer(cx, method, iter))
}

/// A method that only an iterator is likely to have, on a value of unknown type.
fn foreign_iterator_method(cx: &mut Context, method: &Method) -> Option<Summary> {
    match (method.name, method.arguments.len()) {
        ("enumerate", 0) | ("for_each" | "try_for_each", 1) => {}
        ("take" | "zip", 1) if matches!(method.call.expectation, Some(Expectation::Iterated)) => {}
        _ => return None,
    }
    expose(cx, &method.receiver.value);
    let end = Guessed::new(Guess { is_doubtful: true, ..Guess::NONE }, Linear::from(0));
    iterator_method(cx, method, &Iter { end, ..Iter::new(0, Linear::from(0), Item::UNKNOWN, false) })
}
