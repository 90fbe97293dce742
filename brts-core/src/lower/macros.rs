//! Macro calls. One that the checker cannot see into may change what it names, and leave. One that has been opened is
//! such a macro too, unless it is what its name suggests.

use brts_engine::sorted;
use brts_solver::Formula;

use super::cells::Cell;
use super::change::{needs, spare, touch};

use super::context::{Context, Status};
use super::emit::Emit;
use super::escape::{expose, lend_value};
use super::exit::{exit, frame};
use super::guess::Guessed;
use super::macro_probe::macro_probe;
use super::memory::own;
use super::object::owner_of_field;
use super::op::Op;
use super::operand::evaluate;
use super::ownership::suspend;
use super::read::truth;
use super::rest::rest_value_on;
use super::value::Value;
use super::view::{head_of, part_of};
use crate::atom::{LocalId, MacroCall};
use crate::confirm::{MacroProbe, Probe, Watching};
use crate::mir;
use crate::mir::{Expansion, Operand};
use crate::model::{Guess, MacroSketch, Pointer, Shape, Step};

pub fn macro_call<'a>(cx: &mut Context<'a>, it: &'a mir::Macro) -> Value {
    cx.journal.unknown_calls += usize::from(it.call.name != "matches");
    match &it.expansion {
        Expansion::Standard(block, value) => standard_macro(cx, it, block, value),
        Expansion::Ensures { block, condition, message } => {
            ensure(cx, it, block, condition, message.as_deref());
            Value::Opaque
        }
        Expansion::Unknown => {
            touch_variables(cx, &it.call, it.is_written);
            hidden_exits(cx, it);
            Value::Opaque
        }
    }
}

fn value_of(cx: &Context, variable: LocalId) -> Value {
    cx.locals.slots[variable.0].value.clone()
}

/// Lowers the code that a macro has been opened to.
fn expansion<'a>(cx: &mut Context<'a>, block: &'a mir::Block, value: &Operand) -> (Vec<Op>, Value) {
    let (mut result, at) = (Value::Opaque, cx.at);
    let ops = cx.capture(|cx| {
        (cx.run)(cx, block);
        result = evaluate(cx, value).value;
        if let Value::Int(_) | Value::Bool(_) = result {
            result = own(cx, result.clone());
        }
    });
    cx.at = at;
    (ops, result)
}

/// Another macro of this name could do anything with what it is given, any number of times.
fn doubt(cx: &mut Context, call: &MacroCall, guess: Guess) {
    call.named.iter().chain(&call.tainted).for_each(|variable| spare(cx, guess, &value_of(cx, *variable)));
}

fn standard_macro<'a>(
    cx: &mut Context<'a>,
    it: &'a mir::Macro,
    block: &'a mir::Block,
    value: &Operand,
) -> Value {
    let guess = cx.out.guesses.probe(cx.at, Probe::Macro(MacroProbe::Opened), false);
    doubt(cx, &it.call, guess);
    possible_exits(cx, it, guess);
    it.call.formatted.iter().for_each(|variable| lend_value(cx, &value_of(cx, *variable)));
    let writes = cx.journal.writes.len();
    let (ops, mut result) = expansion(cx, block, value);
    Guessed::new(guess, ops).open(&mut cx.out);
    if cx.journal.writes.len() > writes {
        doubt(cx, &it.call, guess);
    }
    rest_value_on(cx, &mut result, guess);
    result
}

/// `ensure!(condition, ..)`, as `anyhow` and others define it. What confirms it runs, and panics if the macro goes
/// another way than its condition.
fn ensure<'a>(
    cx: &mut Context<'a>,
    it: &'a mir::Macro,
    block: &'a mir::Block,
    condition: &Operand,
    message: Option<&[LocalId]>,
) {
    let effects =
        |cx: &Context| (cx.out.guesses.required.len(), cx.journal.unknown_calls, cx.journal.writes.len());
    let (before, first_twin) = (effects(cx), cx.out.guesses.assumed.len());
    let (mut ops, value) = expansion(cx, block, condition);
    let passed = cx.out.temporary();
    ops.extend(cx.out.capture(|out| {
        let holds = truth(out, &value);
        out.ops.push(Op::flag(passed, holds));
    }));
    let is_outside =
        message.map_or(effects(cx) == before, |named| named.iter().any(|it| is_at_risk(&value_of(cx, *it))));
    let watching = if is_outside || cx.control.in_const { Watching::Outside } else { Watching::Inside };
    let guess = cx.out.guesses.probe(cx.at, Probe::Macro(MacroProbe::Ensures(watching)), false);
    // The twins in the condition are written whatever the proof needs.
    if cx.out.guesses.assumed.len() > first_twin {
        cx.out.guesses.assumed.push(guess);
    }
    doubt(cx, &it.call, guess);
    possible_exits(cx, it, guess);
    Guessed::new(guess, ops).open(&mut cx.out);
    doubt(cx, &it.call, guess);
    cx.when(Formula::le(passed, 0), |cx| {
        let named = message.unwrap_or_default().to_vec();
        let failing = MacroCall { named, in_scope: Vec::new(), ..it.call.clone() };
        touch_variables(cx, &failing, false);
        hidden_exits(cx, it);
        cx.out.promised(guess, Formula::FALSE);
    });
}

/// Whether dead code can name the variable without making a closure capture it.
fn is_in_reach(cx: &Context, call: &MacroCall, variable: LocalId) -> bool {
    cx.function.body.variable(variable).is_some_and(|it| it.depth == call.depth)
        && !call.hidden.contains(&variable)
}

/// Guesses that the macro leaves the variable alone.
fn hold(cx: &mut Context, variable: LocalId, is_written: bool, is_doubtful: bool) {
    let value = value_of(cx, variable);
    if is_at_risk(&value) {
        let guess = macro_probe(cx, MacroProbe::Holds { variable, is_written }, is_doubtful);
        spare(cx, guess, &value);
    }
}

fn is_at_risk(value: &Value) -> bool {
    value.parts().iter().any(|part| match part {
        Value::At(view) => view.can_change() && !view.is_constant(),
        part => matches!(part, Value::Iter(iter) if !iter.drains.is_empty()),
    })
}

fn expose_variable(cx: &mut Context, variable: LocalId) {
    let value = value_of(cx, variable);
    value.for_each_view(&mut |view| cx.journal.assignments.push(view.cell));
    expose(cx, &value);
}

fn touch_variables(cx: &mut Context, call: &MacroCall, is_written: bool) {
    hold_others(cx, call, is_written);
    call.formatted.iter().for_each(|variable| lend_value(cx, &value_of(cx, *variable)));
    let sees_tied = call.members.iter().any(|member| owner_of_field(cx, member).is_some());
    for &variable in &call.named {
        if call.seems_to_log {
            lend_value(cx, &value_of(cx, variable));
            hold(cx, variable, is_written, true);
        } else if touch_fields_of_self(cx, call, variable, is_written) {
            continue;
        } else {
            expose_variable(cx, variable);
        }
        // Forgetting an object leaves its invariant known, so a macro that can see a tied field may only read.
        if sees_tied && !value_of(cx, variable).ty().is_copy() {
            let guess = macro_probe(cx, MacroProbe::Holds { variable, is_written }, false);
            if !cx.out.rely_on(guess) {
                cx.findings.error(cx.at, "take the fields that the invariant mentions out of this macro");
            }
        }
    }
    if frame(cx).is_async && !call.seems_to_log || call.members.iter().any(|member| member == "await") {
        suspend(cx);
    }
}

/// A macro that is defined in the body, or a procedural one, can reach variables that it is not given.
fn hold_others(cx: &mut Context, call: &MacroCall, is_written: bool) {
    let roots = |cx: &Context, variable: LocalId| {
        let mut roots = Vec::new();
        cx.locals.slots[variable.0]
            .value
            .for_each_view(&mut |view| roots.push((cx.out.cells.root_of(view.cell), view.ty.pointer())));
        roots
    };
    let taken: Vec<Cell> =
        call.named.iter().flat_map(|variable| roots(cx, *variable)).map(|(root, _)| root).collect();
    let mut seen: Vec<Cell> = Vec::new();
    for &variable in &call.in_scope {
        let (own, is_shadow) =
            (roots(cx, variable), matches!(cx.locals.slots[variable.0].status, Status::Shadow(..)));
        let is_alias = own.iter().any(|(root, pointer)| {
            seen.binary_search(root).is_ok() && !is_shadow
                || taken.contains(root) && *pointer != Some(Pointer::Shared)
        });
        for (root, _) in &own {
            sorted::insert(&mut seen, *root);
        }
        if call.named.contains(&variable) {
            continue;
        }
        // Holding these would change what is borrowed or captured. Only a macro of this body can reach them.
        if !is_alias && is_in_reach(cx, call, variable) {
            hold(cx, variable, is_written, own.iter().any(|(root, _)| cx.journal.escaped.contains(root)));
        } else if call.tainted.contains(&variable)
            && !matches!(&cx.locals.slots[variable.0].value, Value::At(it) if it.is_constant())
        {
            expose_variable(cx, variable);
        }
    }
}

/// In a primitive method, a macro that is given only `self.field` has not been given `self` whole.
fn touch_fields_of_self(cx: &mut Context, call: &MacroCall, variable: LocalId, is_written: bool) -> bool {
    let is_self = cx.function.body.variable(variable).is_some_and(|it| it.name == "self");
    let (Value::At(this), true) =
        (value_of(cx, variable), is_self && call.takes_fields_only && cx.role.moves_self)
    else {
        return false;
    };
    let object = head_of(cx, this);
    let Shape::Object(id, _) = object.ty.shape else { return false };
    // It may still take `self` apart, so every field may have changed unless `self` can be held.
    let guess = macro_probe(cx, MacroProbe::Holds { variable, is_written }, true);
    for index in (0..cx.library.protocol(id).fields.len()).filter(|_| object.can_change()) {
        let field = part_of(cx, &object, Step::Field(id, index));
        touch(cx, field.cell);
        needs(cx, guess, field.cell);
    }
    true
}

fn hidden_exits<'a>(cx: &mut Context<'a>, it: &'a mir::Macro) {
    let (call, is_async, returns_result) =
        (&it.call, frame(cx).is_async, matches!(frame(cx).declared.shape, Shape::Result(..)));
    let sketch = match call.name.as_str() {
        "bail" => Some(MacroSketch { fails: true, diverges: true, ..MacroSketch::default() }),
        name => cx.library.sketches.macros.get(name).cloned(),
    };
    let is_known_to_fail = matches!(call.name.as_str(), "ensure" | "try");
    let exits = call.has_question_mark || is_known_to_fail || sketch.as_ref().is_some_and(|it| it.fails);
    if !call.jumps && returns_result && !is_async && exits {
        let guess = macro_probe(cx, MacroProbe::FailsOnly, false);
        possible_exits(cx, it, guess);
        let fails = cx.out.maybe();
        cx.when(fails, |cx| exit(cx, Value::failure(false), &it.dropped));
    } else {
        let guess = if call.jumps || exits {
            Guess::NONE
        } else {
            macro_probe(cx, MacroProbe::Stays { is_async }, true)
        };
        possible_exits(cx, it, guess);
    }
    if sketch.is_some_and(|it| it.diverges) {
        let guess = macro_probe(cx, MacroProbe::Diverges, true);
        cx.out.promised(guess, Formula::FALSE);
    }
}

/// Unless the guess is right, control may leave the function or a loop.
fn possible_exits<'a>(cx: &mut Context<'a>, it: &'a mir::Macro, guess: Guess) {
    let (contract, at) = (&cx.function.contract, cx.at);
    let promises = !contract.edges.is_empty() || !contract.ensures.is_empty() || contract.chains;
    let returning_matters = cx.control.frames.len() > 1
        || promises
        || cx.library.has_duties()
        || (contract.receiver().is_some() && !cx.role.moves_self);
    if !returning_matters && it.jumps.is_empty() {
        return;
    }
    let leaves = Guessed::new(guess, Formula::FALSE).open(&mut cx.out);
    // A hidden exit that returns something other than `self` must not undo the chain unless it exists.
    let (chain, disturbed) = (cx.findings.breaks_chain, cx.findings.disturbs_self);
    cx.when(leaves, |cx| {
        let mut ways: Vec<_> = it.jumps.iter().map(|jump| cx.capture(|cx| (cx.run)(cx, jump))).collect();
        cx.at = at;
        ways.extend(returning_matters.then(|| cx.capture(|cx| exit(cx, Value::Opaque, &it.dropped))));
        cx.out.ops.push(Op::Choice(ways));
    });
    cx.findings.disturbs_self = disturbed;
    if contract.chains && cx.out.rely_on(guess) {
        cx.findings.breaks_chain = chain;
    }
}
