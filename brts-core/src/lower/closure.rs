//! Closures and `async` blocks. One whose calls are known runs in place. Any other is checked on a side branch, which
//! no run comes back from.
//!
//! While a closure lives, the borrow checker keeps everything else from the variables that it changes, and keeps
//! unchanged those that it reads. So it is enough to forget what it changes, where it is made.

use brts_engine::sorted;
use brts_solver::Formula;

use super::cells::Cell;
use super::change::{doubts, needs, touch};
use super::context::{Context, Frame, LocalState, Owned};
use super::emit::{Emit, Emitter};
use super::escape::{consume, expose, forget_cell, leak, lend};
use super::exit::{failing, framed};
use super::op::{Occasion, Op, Source};
use super::ownership::{check, check_owned, register, scoped};
use super::rest::rest_value_on;
use super::value::{Permission, Value, View};
use crate::atom::LocalId;
use crate::mir::{Capture, ClosureId};
use crate::model::{Guess, Library, Pointer, Sequence, Shape, Step, Ty};
use crate::{limits, mir};

pub fn closure_at<'a>(cx: &Context<'a>, id: ClosureId) -> &'a mir::Closure {
    &cx.function.body.closures[id.0]
}

/// Whether calling it is running its body in place.
pub fn is_in_place(closure: &mir::Closure) -> bool {
    !closure.form.is_move && !closure.form.is_async
}

/// Runs a closure's body here, under the guess that whoever takes it does just that.
pub fn inline(cx: &mut Context, id: ClosureId, mut arguments: Vec<Value>, guess: Guess) -> Value {
    let mut frame = None;
    let (body, written) = recording(cx, |cx| {
        arguments.iter_mut().for_each(|argument| rest_value_on(cx, argument, guess));
        frame = Some(run_closure(cx, id, arguments));
    });
    let ops = cx.capture(|cx| {
        written.iter().for_each(|cell| needs(cx, guess, *cell));
        cx.out.ops.extend(body);
        written.iter().for_each(|cell| needs(cx, guess, *cell));
    });
    cx.out.ops.push(Op::Callback(ops));
    let Frame { result, mut declared, returned, .. } = frame.expect("the body was lowered");
    // The type of each exit has been confirmed, but that of a reference may be coerced to the declared one.
    if declared.is_unknown() {
        declared = returned.unwrap_or(Ty::UNKNOWN);
    }
    register(cx, result, &declared);
    Value::At(View::new(result, declared))
}

fn run_closure(cx: &mut Context, id: ClosureId, mut arguments: Vec<Value>) -> Frame {
    let mir::Closure { form, routine, captures, .. } = closure_at(cx, id);
    cx.journal.closures_run += 1;
    let (in_const, success) = (std::mem::take(&mut cx.control.in_const), cx.journal.success.take());
    let frame = framed(cx, form.result.clone().unwrap_or(Ty::UNKNOWN), form.is_async, |cx| {
        // It is unknown which parameter takes which argument, and whether one hides a variable.
        if form.has_conditional_parameters {
            consume(cx, &Value::Tuple(std::mem::take(&mut arguments)));
            captures.iter().for_each(|it| expose(cx, &cx.locals.slots[it.variable.0].value.clone()));
        }
        let mut arguments = arguments.into_iter();
        for parameter in &routine.parameters {
            cx.locals.slots[parameter.0] = LocalState::new(arguments.next().unwrap_or(Value::Opaque), None);
        }
        (cx.run)(cx, &routine.block);
    });
    (cx.control.in_const, cx.journal.success) = (in_const, success);
    frame
}

/// The operations of `build`, and the older cells that they change. A typestate counts as its object.
pub fn recording<'a>(cx: &mut Context<'a>, build: impl FnOnce(&mut Context<'a>)) -> (Vec<Op>, Vec<Cell>) {
    let (first_write, first_cell) = (cx.journal.writes.len(), cx.out.cells.count());
    let ops = cx.capture(build);
    let mut written = Vec::new();
    for &cell in &cx.journal.writes[first_write..] {
        let cell = if let Some((object, Step::Ghost(_))) = cx.out.cells.parent(cell) { object } else { cell };
        if cx.out.cells.root_of(cell).index() < first_cell {
            sorted::insert(&mut written, cell);
        }
    }
    (ops, written)
}

/// The typestate of the object in the cell, if the writes from this one on leave it as it is.
fn kept_typestate(cx: &Context, cell: Cell, first_write: usize) -> Option<Cell> {
    let mut writes = cx.journal.writes.iter().enumerate().skip(first_write);
    let ghost_of = |index| cx.journal.mild_writes.iter().rfind(|mild| mild.0 == index).map(|mild| mild.1);
    let ghost = ghost_of(writes.clone().find(|(_, written)| **written == cell)?.0)?;
    let is_near = |written: Cell| cx.out.cells.root_of(written) == cx.out.cells.root_of(cell);
    writes.all(|(index, written)| !is_near(*written) || ghost_of(index) == Some(ghost)).then_some(ghost)
}

/// Checks a closure for any number of calls, at any time. `arguments` gives what is known of those of each call.
/// Under the guess `once`, there is at most one.
pub fn detach<'a>(
    cx: &mut Context<'a>,
    id: ClosureId,
    arguments: &mut dyn FnMut(&mut Context<'a>) -> Vec<Value>,
    once: Guess,
) {
    let (closure, outer) = (closure_at(cx, id), cx.at);
    let once = if closure.form.is_block { Guess::CERTAIN } else { once };
    let (mut excused, mut can_fail) = (Formula::FALSE, false);
    let (first_cell, first_write) = (cx.out.cells.count(), cx.journal.writes.len());
    cx.at = closure.at;
    // It may be leaked with what it has captured.
    closure.captures.iter().for_each(|it| leak(cx, &cx.locals.slots[it.variable.0].value.clone()));
    let (body, written) = recording(cx, |cx| {
        scoped(cx, |cx| {
            let arguments = arguments(cx);
            let frame = run_closure(cx, id, arguments);
            // Only an error that is evident is an excuse, since the caller must then be told of it.
            can_fail = [&frame.declared].into_iter().chain(&frame.returned).any(Ty::is_fallible);
            if can_fail {
                excused = failing(cx, frame.result, &frame.declared);
            }
            check(cx, frame.result, Occasion::Returned);
        })
    });
    let written: Vec<_> =
        written.into_iter().map(|cell| (cell, kept_typestate(cx, cell, first_write))).collect();
    for (cell, kept) in &written {
        lend(cx, *cell);
        cx.journal.mild_writes.extend(kept.map(|ghost| (cx.journal.writes.len(), ghost)));
        touch(cx, *cell);
    }
    // What the closure changes if a guess is wrong, it may change at any call.
    let mut doubts = doubts(&body, &|cell| cx.out.cells.root_of(cell).index() < first_cell);
    doubts.retain(|doubt| !doubt.guess.is_none() || !written.contains(&(doubt.cell, None)));
    let doubt = |out: &mut Emitter| {
        doubts.iter().for_each(|it| out.unless(it.guess, vec![Op::Scramble(it.cell, Source::Forgotten)]))
    };
    let side = cx.capture(|cx| {
        let unknown = cx.out.capture(|out| {
            doubt(out);
            for &(cell, kept) in &written {
                match kept {
                    Some(ghost) => out.ops.push(Op::Forget {
                        cell,
                        keep: vec![ghost],
                        source: Source::Forgotten,
                        succeeded: None,
                    }),
                    None => out.ops.extend([Op::Fresh(cell, Source::Forgotten), Op::Borrowed(cell)]),
                }
            }
        });
        cx.out.unless(once, unknown);
        cx.out.ops.extend(body);
        let occasion =
            |kept: &Option<Cell>| if kept.is_some() { Occasion::Lent } else { Occasion::HandedBack };
        let borrowed: Vec<_> = written
            .iter()
            .rev()
            .map(|(cell, kept)| Owned { cell: *cell, occasion: occasion(kept) })
            .collect();
        check_owned(cx, &borrowed, &excused);
        cx.out.assume(Formula::FALSE);
    });
    cx.out.ops.push(Op::Choice(vec![side, Vec::new()]));
    doubt(&mut cx.out);
    // With no call around it, nothing tells whether it has failed.
    let unseen = (cx.journal.success.is_none() && excused != Formula::FALSE).then(|| cx.out.arbitrary());
    cx.journal
        .success
        .iter_mut()
        .for_each(|success| success.may_be_swallowed |= can_fail && !written.is_empty());
    for &(cell, kept) in &written {
        match unseen {
            Some(_) => cx.out.ops.push(Op::Forget {
                cell,
                keep: Vec::from_iter(kept),
                source: Source::Forgotten,
                succeeded: unseen,
            }),
            None => forget_cell(cx, cell, Vec::from_iter(kept), Source::Forgotten, can_fail),
        }
    }
    cx.at = outer;
}

/// Whether each use of the variable is evidently a call of this closure, at which the closure's variables are those
/// that it has captured. It is then checked at each call, where more is known than where it is made.
pub fn can_run_at_calls(cx: &Context, variable: LocalId, id: ClosureId) -> bool {
    let (closure, locals) = (closure_at(cx, id), &cx.function.body.locals);
    let uses = &locals[variable.0].uses;
    // One that it has moved is another variable once it is assigned again.
    let is_stable = |capture: &Capture| {
        let mut is_loose = false;
        cx.locals.slots[capture.variable.0].value.for_each_view(&mut |view| {
            let can_change = view.permission == Permission::Writable;
            is_loose |=
                capture.may_be_partial && holds_a_reference(cx.library, closure, &view.ty, can_change, false);
        });
        !is_loose && !locals[capture.variable.0].uses.is_assigned
    };
    is_in_place(closure)
        && (1..=limits::CLOSURE_CALLS).contains(&uses.calls)
        && cx.journal.closures_run < limits::CLOSURE_RUNS
        && uses.calls == uses.mentions
        && closure.captures.iter().all(is_stable)
}

/// Whether the closure may hold what a `&` in this type points to, which leaves that `&` free to be pointed elsewhere.
fn holds_a_reference(
    library: &Library,
    closure: &mir::Closure,
    ty: &Ty,
    can_change: bool,
    is_field: bool,
) -> bool {
    let inside =
        |ty: &Ty, can_change, is_field| holds_a_reference(library, closure, ty, can_change, is_field);
    match &ty.shape {
        Shape::Pointer(Pointer::Shared, _) => can_change,
        Shape::Pointer(Pointer::Unique, target) => inside(target, true, is_field),
        Shape::Pointer(Pointer::Box, target) => inside(target, can_change, is_field),
        Shape::Unknown | Shape::Sequence(Sequence::Any, _) => true,
        Shape::Tuple(parts) => parts.iter().any(|part| inside(part, can_change, is_field)),
        Shape::Object(id, _) if closure.fields.as_ref().is_none_or(|fields| !fields.is_empty()) => {
            let fields = &library.protocol(*id).fields;
            let mut named = fields
                .iter()
                .filter(|it| closure.fields.as_ref().is_none_or(|taken| taken.contains(&it.name)));
            // An object may point to one of its own type, so the search stops at the second.
            fields.is_empty() || named.any(|it| is_field || inside(&it.ty, can_change, true))
        }
        _ => false,
    }
}
