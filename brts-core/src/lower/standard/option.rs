//! The methods of `Option` and `Result`.

use brts_solver::Formula;

use super::combinator::combinator;
use super::holder::clone_typestate;
use super::method::Method;
use crate::confirm::Edit;
use crate::lower::change::touch;
use crate::lower::closure::{closure_at, is_in_place};
use crate::lower::context::Context;
use crate::lower::emit::Emit;
use crate::lower::escape::{consume, expose, lend_value};
use crate::lower::field::dereference;
use crate::lower::lookup::Takes;
use crate::lower::memory::{borrow, materialise, moved_out, own, store};
use crate::lower::object::take_from;
use crate::lower::op::{Occasion, Source};
use crate::lower::ownership::{check, check_value, fresh, some_value};
use crate::lower::read::{Halves, halves_of};
use crate::lower::summary::{Argument, Fate, Summary};
use crate::lower::turn::optional_item;
use crate::lower::value::{Permission, Value, View};
use crate::lower::view::head_of;
use crate::mir::Expectation;
use crate::model::{Claim, Guess, Pointer, Shape, Step, Ty};

const INSERT: [&str; 4] = ["get_or_insert", "get_or_insert_with", "get_or_insert_default", "insert"];
const ADD_CONTEXT: [&str; 4] = ["context", "with_context", "wrap_err", "wrap_err_with"];

/// How the method takes its receiver, and how many other arguments it has.
fn signature_of(name: &str) -> Option<(Takes, usize)> {
    Some(match name {
        "is_some" | "is_none" | "is_ok" | "is_err" | "as_ref" | "as_deref" | "clone" | "iter" => {
            (Takes::Shared, 0)
        }
        "as_mut" | "as_deref_mut" | "take" => (Takes::Unique, 0),
        "replace" => (Takes::Unique, 1),
        "unwrap" | "unwrap_err" | "unwrap_or_default" | "ok" | "err" | "copied" | "cloned" => {
            (Takes::Value, 0)
        }
        "expect" | "expect_err" | "unwrap_or" | "unwrap_or_else" | "ok_or" | "ok_or_else" | "or" | "and"
        | "map" | "map_err" | "and_then" | "or_else" | "is_some_and" | "is_none_or" | "is_ok_and"
        | "filter" | "inspect" | "inspect_err" => (Takes::Value, 1),
        "map_or" | "map_or_else" => (Takes::Value, 2),
        _ => return None,
    })
}

pub fn is_option_method(name: &str) -> bool {
    signature_of(name).is_some() || ADD_CONTEXT.contains(&name)
}

fn calls_back(name: &str) -> bool {
    ["map", "_else", "_and", "and_", "is_none_or", "filter", "inspect"].iter().any(|word| name.contains(word))
}

/// The one of the two types that has this method, unless both have.
fn home_of(name: &str) -> Claim {
    match name {
        "is_some" | "is_none" | "is_some_and" | "is_none_or" | "ok_or" | "ok_or_else" | "filter" | "take"
        | "replace" => Claim::Option,
        "is_ok" | "is_ok_and" | "ok" => Claim::Result,
        _ if name.ends_with("err") && name != "wrap_err" => Claim::Result,
        _ => Claim::OptionOrResult,
    }
}

/// Whether a value of unknown type is worth taking for one of the two. Many types have a `map` or a `take`, but few
/// an `is_some`.
fn is_likely(cx: &mut Context, method: &Method) -> bool {
    let (contract, receiver) = (&cx.function.contract, method.receiver);
    // This is probably `outcome.map(|_| self)`, or `outcome.map(|it| Self { it })` in a constructor.
    let makes_result = method.name == "map"
        && (contract.chains || cx.role.makes_result)
        && matches!(method.call.expectation, Some(Expectation::Result));
    match receiver.view() {
        Some(view) if view.temporary => makes_result || cx.out.cells.existing(view.cell, Step::Tag).is_some(),
        Some(_) => method.name.starts_with("is_") && method.arguments.is_empty(),
        None => makes_result,
    }
}

pub fn option_method(cx: &mut Context, method: &Method) -> Option<Summary> {
    let (name, ty) = (method.name, method.receiver.value.ty());
    if ty.head().is_unknown() && !is_likely(cx, method) {
        return None;
    }
    if INSERT.contains(&name) {
        return insert_payload(cx, method);
    }
    if ADD_CONTEXT.contains(&name) && method.arguments.len() == 1 {
        return add_context(cx, method);
    }
    let (takes, _) = signature_of(name).filter(|(_, arity)| *arity == method.arguments.len())?;
    let is_elsewhere = matches!(
        (home_of(name), &ty.head().shape),
        (Claim::Option, Shape::Result(..)) | (Claim::Result, Shape::Option(_))
    );
    let is_pointers_clone =
        name == "clone" && ty.layers().len() > 1 + usize::from(ty.pointer() == Some(Pointer::Shared));
    if is_elsewhere || is_pointers_clone || takes == Takes::Unique && method.receiver.view().is_none() {
        return None;
    }
    let is_followed =
        |function: &Argument| function.closure().is_none_or(|id| is_in_place(closure_at(cx, id)));
    let runs_in_place =
        !calls_back(name) || method.arguments.iter().skip(usize::from(name == "map_or")).all(is_followed);
    if !runs_in_place && !matches!(name, "map" | "map_err" | "ok_or_else") {
        return None;
    }
    let guess = method.guess(cx, takes, home_of(name), None);
    // A function that hands `self` back cannot doubt that.
    let guess = Guess { is_doubtful: guess.is_doubtful && !cx.function.contract.chains, ..guess };
    let mut fates = vec![Fate::Described];
    fates.extend(method.arguments.iter().enumerate().map(|(index, argument)| {
        let is_function = calls_back(name) && !(name == "map_or" && index == 0);
        let is_kept = matches!(name, "replace" | "unwrap_or" | "or" | "and" | "map_or") && !is_function;
        if argument.closure().is_some() == is_function && runs_in_place && (is_function || is_kept) {
            Fate::Spared
        } else {
            Fate::Unknown
        }
    }));
    let receiver = receiver_of(cx, method, takes);
    if let (Value::At(view), "take" | "replace") = (&receiver, name) {
        touch(cx, view.cell);
    }
    Some(Summary::of(cx, guess, &fates, &mut |cx| {
        let mut halves = halves_of(cx, &receiver);
        halves.succeeded = cx.out.snapshot_truth(halves.succeeded);
        if runs_in_place {
            outcome_of_method(cx, method, &receiver, halves, guess)
        } else {
            keep_tag(cx, name, halves)
        }
    }))
}

/// The value behind the receiver's pointers.
fn receiver_of(cx: &mut Context, method: &Method, takes: Takes) -> Value {
    match if takes == Takes::Value { method.receiver.as_copied() } else { &method.receiver.value } {
        Value::At(view) => {
            let head = head_of(cx, view.clone());
            Value::At(if head.ty.is_unknown() {
                View { permission: Permission::Frozen, ..head }
            } else {
                head
            })
        }
        other => other.clone(),
    }
}

fn outcome_of_method(
    cx: &mut Context,
    method: &Method,
    receiver: &Value,
    halves: Halves,
    guess: Guess,
) -> Value {
    let Halves { is_option, succeeded, success, failure } = halves;
    match method.name {
        "is_some" | "is_ok" => Value::bool(succeeded),
        "is_none" | "is_err" => Value::bool(!succeeded),
        "as_deref" => {
            lend_value(cx, &success);
            Value::variant(is_option, succeeded, Value::Opaque, Value::Opaque)
        }
        // `Option<&mut T>` gives a `&mut T` again. Any other payload goes through a `DerefMut`.
        "as_deref_mut" => {
            let (kept, lost) = if success.ty().pointer() == Some(Pointer::Unique) {
                (success, Value::Opaque)
            } else {
                (Value::Opaque, success)
            };
            expose(cx, &Value::Tuple(vec![lost, failure]));
            Value::variant(is_option, succeeded, kept, Value::Opaque)
        }
        "iter" => {
            lend_value(cx, &success);
            optional_item(&mut cx.out, succeeded, &receiver.ty().behind(Pointer::Shared), Guess::CERTAIN)
                .into()
        }
        "clone" => {
            lend_value(cx, receiver);
            let copy = fresh(cx, receiver.ty().doubted(), Source::Forgotten);
            let tag = cx.out.cells.leaf(copy.cell, Step::Tag);
            cx.out.set_flag(tag, succeeded);
            for (part, step) in [(success, Step::Success), (failure, Step::Failure)] {
                if let Value::At(View { cell, ty: Ty { shape: Shape::Object(id, _), .. }, .. }) = part {
                    let clone = cx.out.cells.child(copy.cell, step);
                    clone_typestate(cx, id, cell, clone);
                }
            }
            Value::At(copy)
        }
        "as_ref" | "as_mut" => {
            let pointer = if method.name == "as_ref" { Pointer::Shared } else { Pointer::Unique };
            let [success, failure] = [success, failure]
                .map(|part| if matches!(part, Value::Never) { part } else { borrow(cx, part, pointer) });
            Value::variant(is_option, succeeded, success, failure)
        }
        "take" | "replace" => {
            let new = method.arguments.first().map(|new| own(cx, new.value.clone()));
            success.for_each_view(&mut |payload| take_from(cx, payload));
            // Even a `&mut` cannot stay an alias of the cell that is about to be overwritten.
            let taken =
                if matches!(success, Value::At(_)) { Value::At(materialise(cx, success)) } else { success };
            let left = Value::option(Formula::Bool(new.is_some()), new.unwrap_or(Value::Never));
            receiver.for_each_view(&mut |view| store(cx, &left, view.cell));
            Value::option(succeeded, taken)
        }
        "unwrap" | "expect" | "unwrap_err" | "expect_err" => {
            let (holds, part) =
                if method.name.ends_with("_err") { (!succeeded, failure) } else { (succeeded, success) };
            cx.out.assume(holds);
            moved_out(cx, part)
        }
        "ok" | "err" => {
            let (holds, kept, lost) = if method.name == "ok" {
                (succeeded, success, failure)
            } else {
                (!succeeded, failure, success)
            };
            cx.when(!&holds, |cx| consume(cx, &lost));
            Value::option(holds, kept)
        }
        "copied" | "cloned" => {
            cx.when(succeeded.clone(), |cx| check_value(cx, &success, Occasion::Cloned));
            let is_number = matches!(success.ty().head().shape, Shape::Int(_) | Shape::Bool);
            let copy = if is_number { dereference(cx, success, false) } else { Value::Opaque };
            Value::variant(is_option, succeeded, copy, failure)
        }
        "ok_or" => Value::variant(false, succeeded, success, Value::Opaque),
        _ => combinator(cx, method, Halves { is_option, succeeded, success, failure }, guess),
    }
}

/// `map` and its like, with a function that cannot be run in place.
fn keep_tag(
    cx: &mut Context,
    name: &str,
    Halves { is_option, succeeded, mut success, mut failure }: Halves,
) -> Value {
    consume(cx, &std::mem::replace(if name == "map" { &mut success } else { &mut failure }, Value::Opaque));
    Value::variant(is_option && name == "map", succeeded, success, failure)
}

/// A method that leaves `Some` of an unknown value, and lends that.
fn insert_payload(cx: &mut Context, method: &Method) -> Option<Summary> {
    let view = method.receiver.view()?;
    let Shape::Option(inner) = &view.ty.head().shape else { return None };
    if method.name == "insert" {
        check(cx, view.cell, Occasion::Overwritten);
    }
    expose(cx, &method.receiver.value);
    let guess = method.guess(cx, Takes::Unique, Claim::Option, None);
    Some(Summary::of(cx, guess, &[Fate::Spared], &mut |cx| {
        let tag = cx.out.cells.leaf(view.cell, Step::Tag);
        cx.out.assign(tag, 1);
        some_value(cx, (**inner).clone().behind(Pointer::Unique), Source::Forgotten)
    }))
}

/// A method of an error-handling crate. No type says what it does, so the edited call panics unless it keeps the
/// outcome.
fn add_context(cx: &mut Context, method: &Method) -> Option<Summary> {
    if method.receiver.value.ty().pointer().is_some() || cx.control.in_const {
        return None;
    }
    let guess = cx.out.guesses.edit(method.call.node, Edit::KeepsOutcome, true);
    let receiver = receiver_of(cx, method, Takes::Value);
    Some(Summary::of(cx, guess, &[Fate::Described], &mut |cx| {
        let Halves { succeeded, success, failure, .. } = halves_of(cx, &receiver);
        let succeeded = cx.out.snapshot_truth(succeeded);
        consume(cx, &failure);
        Value::variant(false, succeeded, own(cx, success), Value::Opaque)
    }))
}
