//! The closures and functions that standard methods call.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear, Var};

use super::method::Method;
use crate::atom::Path;
use crate::confirm::{Probe, StandardFunction};
use crate::lower::change::needs;
use crate::lower::closure::{closure_at, detach, inline, is_in_place};
use crate::lower::context::Context;
use crate::lower::contract::{Application, invoke, redirect, twin_of_path};
use crate::lower::emit::{Emit, Emitter};
use crate::lower::escape::{consume, discard};
use crate::lower::expected::contract_at;
use crate::lower::guess::Guessed;
use crate::lower::iter::Iter;
use crate::lower::lookup::{Sought, Takes, reaches};
use crate::lower::memory::borrow;
use crate::lower::op::{Op, Source};
use crate::lower::ownership::{scoped, some_value};
use crate::lower::rest::{free_doubtful_types, rest_value_on};
use crate::lower::summary::Argument;
use crate::lower::turn::item_at;
use crate::lower::typing::claim;
use crate::lower::value::Value;
use crate::model::{Claim, Guess, Pointer, Step, Ty};

/// The methods of `Iterator` that take `&mut self`, so that a trait's method could come first.
pub const BORROWERS: [&str; 12] = [
    "try_for_each",
    "try_fold",
    "all",
    "any",
    "find",
    "rfind",
    "find_map",
    "position",
    "rposition",
    "next",
    "next_back",
    "peek",
];

/// Calls the function that a method was given, under the guess that the method does.
pub fn call_back(cx: &mut Context, function: &Argument, mut arguments: Vec<Value>, guess: Guess) -> Value {
    arguments.iter_mut().filter(|it| matches!(it, Value::Never)).for_each(|it| *it = Value::Opaque);
    if let Some(id) = function.closure() {
        return inline(cx, id, arguments, guess);
    }
    if let Some(result) = function.path().and_then(|path| call_by_path(cx, path, &arguments, guess)) {
        return result;
    }
    cx.journal.unknown_calls += 1;
    consume(cx, &Value::Tuple(arguments));
    Value::Opaque
}

/// As in `.map(Queue::close)` and `.map(drop)`.
fn call_by_path(cx: &mut Context, path: &Path, arguments: &[Value], guess: Guess) -> Option<Value> {
    // Dropping a reference does nothing.
    if path.sole() == Some("drop") {
        let own = cx.out.guesses.probe(
            path.node,
            Probe::Function(StandardFunction::Core("mem", "drop".to_owned())),
            false,
        );
        for argument in arguments {
            argument.for_each_view(&mut |view| needs(cx, own, view.cell));
            discard(cx, argument);
        }
        return Some(Value::UNIT);
    }
    let contract =
        contract_at(cx, path).filter(|it| !it.is_async && it.parameters.len() == arguments.len())?;
    redirect(cx, contract, path.node, twin_of_path(contract, path)?, Guess::CERTAIN);
    // Another method of this name could call the twin at any time.
    if contract.gated && !cx.out.rely_on(guess) {
        cx.findings.error(path.node, "the checker cannot tell when this is called: call it in a closure");
    }
    let (arguments, at) = (arguments.to_vec(), std::mem::replace(&mut cx.at, path.node));
    let call = Application {
        contract,
        arguments,
        qualifier: Some(&path.parent),
        generics: &[],
        is_awaited: false,
        expected: None,
        witness: None,
    };
    let result = invoke(cx, call);
    cx.at = at;
    Some(result)
}

/// The guess that a call on what seems to be a standard iterator reaches the method of `Iterator`. Where that is
/// doubtful, rustc is asked about the iterator itself, and not about where it came from.
pub fn iterator_guess(cx: &mut Context, method: &Method, iter: &Iter) -> Guess {
    let witness = &method.receiver.witness;
    let own = match iter.end.guess() {
        origin if origin.is_doubtful => claim(cx, witness, Claim::Iterator, true),
        origin => origin,
    };
    let takes = match method.name {
        "len" | "clone" | "contains" => Takes::Shared,
        name if BORROWERS.contains(&name) => Takes::Unique,
        _ => return own,
    };
    let ty = method.receiver.value.ty();
    let is_first =
        reaches(cx, &ty, witness, &Sought { name: method.name, takes, head: Claim::Iterator, target: None });
    cx.out.guesses.and(own, is_first)
}

/// Checks an adaptor's closure. Nothing else can touch what it changes while it lives, and it runs at most once for
/// each item, so all its calls are modelled here, as a loop. Returns the position that it reaches.
pub fn for_each_item(cx: &mut Context, method: &Method, iter: &Iter, guess: Guess) -> Option<Var> {
    let (id, name) = (method.arguments.last()?.closure()?, method.name);
    let by_reference = matches!(name, "inspect" | "filter" | "find" | "rfind" | "take_while" | "skip_while")
        || name.ends_with("_by_key");
    let accumulator = method.arguments.first().filter(|_| name.ends_with("fold")).map(|it| it.value.ty());
    let arguments = |cx: &mut Context, position: Option<Var>| {
        let position = position.unwrap_or_else(|| {
            let position = cx.out.arbitrary();
            let is_inside = iter.has(position, &mut cx.out);
            cx.out.assume(is_inside);
            position
        });
        let mut item = item_at(cx, &iter.item, position);
        free_doubtful_types(cx, &mut item);
        let item = if by_reference { borrow(cx, item, Pointer::Shared) } else { item };
        let is_object = |ty: &Ty| ty.object().is_some();
        let so_far = accumulator
            .clone()
            .map(|ty| some_value(cx, Some(ty).filter(is_object).unwrap_or(Ty::UNKNOWN), Source::Forgotten));
        so_far.into_iter().chain([item]).collect::<Vec<_>>()
    };
    if !is_in_place(closure_at(cx, id)) {
        let ops = cx.capture(|cx| {
            let mut any = |cx: &mut Context| {
                let mut values = Vec::new();
                let ops = cx.capture(|cx| values = arguments(cx, None));
                Guessed::new(guess, ops).open(&mut cx.out);
                values.iter_mut().for_each(|value| rest_value_on(cx, value, guess));
                values
            };
            detach(cx, id, &mut any, Guess::NONE)
        });
        cx.out.ops.push(Op::Callback(ops));
        return None;
    }
    let (is_eager, position) = (matches!(name, "for_each" | "try_for_each" | "fold"), cx.out.temporary());
    let (head, end) = (cx.out.legend.add_loop(cx.at), iter.end.open(&mut cx.out));
    cx.out.assign(position, &iter.start);
    cx.labelled(|cx, done| {
        let stop_if = |out: &mut Emitter, condition| out.when(condition, |out| out.emit(Stmt::Break(done)));
        let turn = cx.capture(|cx| {
            stop_if(&mut cx.out, Formula::ge(position, end));
            if !is_eager || !iter.exact {
                let stops = cx.out.maybe();
                stop_if(&mut cx.out, stops);
            }
            let mut failed = Formula::FALSE;
            scoped(cx, |cx| {
                // A later adaptor may skip items, or take them from the back.
                let arguments = arguments(cx, is_eager.then_some(position));
                let result = inline(cx, id, arguments, guess);
                if let (Value::At(view), "try_for_each") = (&result, name) {
                    let tag = cx.out.cells.leaf(view.cell, Step::Tag);
                    failed = cx.out.snapshot_truth(Formula::le(tag, 0));
                }
                consume(cx, &result);
            });
            stop_if(&mut cx.out, failed);
            cx.out.assign(position, Linear::from(position) + Linear::from(1));
        });
        cx.out.ops.push(Op::Loop(head, Vec::new(), turn));
    });
    Some(position)
}
