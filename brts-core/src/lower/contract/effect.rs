//! What a call does to its arguments and its result.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear};

use super::instance::Instance;
use crate::lower::cells::Cell;
use crate::lower::change::{note_change, scramble, touch};
use crate::lower::context::Context;
use crate::lower::duty::Duty;
use crate::lower::emit::Emit;
use crate::lower::escape::{consume, forget_cell, track_abandonable};
use crate::lower::object::{hand_over, has_part, inner_objects};
use crate::lower::op::{Op, Source};
use crate::lower::read::halves_of;
use crate::lower::value::{Value, View};
use crate::model::{Edge, Effect, Root, Site, Step, Time, fill, fill_term};

/// An `async` function whose future is not awaited at once may run to any point, or never.
pub fn postpone(cx: &mut Context, call: Instance) {
    for step in call.contract.moves() {
        let protocol = cx.library.protocol(step.protocol);
        match (&step.from, &step.to) {
            (Some(from), Some(to)) if from == to => {
                let ghost = call.ghost_at(&mut cx.out.cells, from, step.protocol);
                touch(cx, ghost);
                scramble(cx, ghost);
            }
            (_, Some(_)) if protocol.accepting.is_some() && (call.contract.gated || protocol.runtime) => {
                let message =
                    "await this call at once: the checker cannot follow an object through a stored future";
                cx.findings.error(cx.at, message);
            }
            _ => {}
        }
    }
    consume(cx, &Value::Tuple(call.arguments));
}

/// Takes snapshots of the values on entry that the call is about to overwrite.
pub fn preserve_old_values(cx: &mut Context, call: &mut Instance) {
    let contract = &**call.contract;
    if !(0..contract.parameters.len()).any(|index| call.is_mutable(index)) {
        return;
    }
    // An edge's guard and updates are read before its one assignment.
    let is_direct = contract.ensures.is_empty()
        && contract.edges.iter().all(|edge| edge.post == Formula::TRUE && edge.moves.len() == 1);
    for (var, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::Old) {
        let is_moved = || {
            slot.object()
                .is_some_and(|(site, _)| contract.moves().all(|step| step.from.as_ref() == Some(&site)))
        };
        if !(is_direct && is_moved()) {
            call.terms[var.0 as usize] = cx.out.snapshot(call.terms[var.0 as usize].clone());
        }
    }
}

/// Forgets all of the `&mut` arguments but the typestates that the edges speak of, which it returns.
pub fn forget_arguments(cx: &mut Context, call: &Instance) -> Vec<Cell> {
    let contract = &**call.contract;
    let mut kept = Vec::new();
    for step in contract.moves() {
        if let Some(site) = step.from.as_ref().filter(|_| step.from == step.to) {
            let ghost = call.ghost_at(&mut cx.out.cells, site, step.protocol);
            if !kept.contains(&ghost) {
                kept.push(ghost);
            }
        }
    }
    for index in (0..call.arguments.len()).filter(|index| call.is_mutable(*index)) {
        let Value::At(place) = &call.arguments[index] else { continue };
        let mut keep = kept.clone();
        let own = contract
            .receiver()
            .filter(|_| index == 0)
            .map(|id| cx.out.cells.child(place.cell, Step::Ghost(id)));
        keep.extend(own);
        let spared = contract
            .receiver()
            .filter(|_| index == 0)
            .into_iter()
            .flat_map(|id| contract.spares.iter().map(move |it| Step::Field(id, *it)));
        keep.extend(spared.map(|field| cx.out.cells.child(place.cell, field)));
        let inside = |ghost: &Cell| cx.out.cells.ancestors(*ghost).any(|(above, _)| above == place.cell);
        if !keep.iter().any(inside) {
            consume(cx, &Value::At(place.clone()));
            continue;
        }
        // An edge on a field of `self` may be all that happens to it, but the callee has not promised so.
        let is_own = Some(place.cell) == cx.signature.own;
        cx.findings.disturbs_self |= is_own
            && own.is_none()
            && !keep.iter().any(|ghost| cx.out.cells.parent(*ghost).is_some_and(|(it, _)| it == place.cell));
        let unchanged = cx.findings.changed_fields.len();
        cx.journal
            .mild_writes
            .extend(own.filter(|_| kept.is_empty()).map(|ghost| (cx.journal.writes.len(), ghost)));
        touch(cx, place.cell);
        if own.is_some() {
            cx.findings.changed_fields.truncate(unchanged);
            note_change(cx, place.cell, &contract.spares);
        }
        track_abandonable(cx, place.cell, &place.ty, 0);
        forget_cell(cx, place.cell, keep, Source::Contract, true);
    }
    kept
}

pub fn take_edge(cx: &mut Context, call: &Instance, edge: &Edge, kept: &[Cell]) {
    let guard = if call.contract.edges.len() > 1 { edge.guard.clone() } else { Formula::TRUE };
    cx.out.assume(fill(&Formula::and([guard, edge.pattern.clone()]), &call.terms));
    let mut moved = Vec::new();
    for step in &edge.moves {
        let Some(to) = &step.to else { continue };
        let (protocol, ghost) =
            (cx.library.protocol(step.protocol), call.ghost_at(&mut cx.out.cells, to, step.protocol));
        moved.push(ghost);
        let mut assignments = Vec::new();
        match &step.from {
            Some(from) if from == to => {}
            Some(from) => {
                let from = call.ghost_at(&mut cx.out.cells, from, step.protocol);
                cx.out.ops.push(Op::Copy { to: ghost, from });
            }
            None => {
                let zeros =
                    protocol.ghost_leaves().map(|leaf| (cx.out.cells.leaf(ghost, leaf), Linear::from(0)));
                let zeros = zeros.collect();
                cx.out.emit(Stmt::Assign(zeros));
            }
        }
        match &step.effect {
            Effect::Any => cx.out.ops.push(Op::Scramble(ghost, Source::Contract)),
            Effect::Update(changes) => {
                for change in changes {
                    let value = match &change.value {
                        Some(value) => fill_term(value, &call.terms),
                        None => any_value(cx),
                    };
                    assignments.push((cx.out.cells.leaf(ghost, change.leaf), value));
                }
            }
        }
        if step.from.as_ref() != Some(to) && protocol.accepting.is_some() {
            assignments.push((cx.out.cells.leaf(ghost, Step::Duty), Duty::Settle.into()));
        }
        if !assignments.is_empty() {
            cx.out.emit(Stmt::Assign(assignments));
        }
    }
    // An own method leaves `self` as it is where it says nothing. Any other object is left at `any`.
    let own = call
        .contract
        .receiver()
        .map(|id| call.ghost_at(&mut cx.out.cells, &Site::root(Root::Parameter(0)), id));
    for ghost in kept.iter().filter(|ghost| !moved.contains(ghost) && Some(**ghost) != own) {
        cx.out.ops.push(Op::Scramble(*ghost, Source::Contract));
    }
    cx.out.assume(fill(&edge.post, &call.terms));
}

/// Any value that a contract allows.
fn any_value(cx: &mut Context) -> Linear {
    let cell = cx.out.cells.root();
    let var = cx.out.cells.leaf(cell, Step::Int);
    cx.out.ops.push(Op::Fresh(cell, Source::Contract));
    var.into()
}

/// The result matches no edge's pattern.
pub fn take_no_edge(cx: &mut Context, call: &Instance) {
    cx.out.assume(fill(&call.contract.unmatched(), &call.terms));
    for step in call.contract.moves() {
        let Some(to) = &step.to else { continue };
        let ghost = call.ghost_at(&mut cx.out.cells, to, step.protocol);
        if step.from == step.to {
            cx.out.ops.push(Op::Scramble(ghost, Source::Contract));
        } else if cx.library.protocol(step.protocol).accepting.is_some() {
            let exists = has_part(cx, call.result.cell, to);
            let duty = cx.out.cells.leaf(ghost, Step::Duty);
            cx.when(exists, |cx| cx.out.assign(duty, Duty::Settle));
        }
    }
}

/// Hands over the arguments that were passed by value, and returns the result.
pub fn conclude(cx: &mut Context, call: Instance) -> Value {
    let contract = &**call.contract;
    for step in contract.moves().filter(|step| step.from != step.to) {
        if let Some(from) = &step.from {
            let object = call.object_at(&mut cx.out.cells, from);
            hand_over(cx, object, step.protocol);
        }
    }
    // The edge may have left the objects inside non-accepting, and then they cannot be dropped by themselves.
    for step in contract.moves() {
        let Some(object) = step.to.as_ref().map(|to| call.object_at(&mut cx.out.cells, to)) else { continue };
        let inner = inner_objects(cx, object, step.protocol);
        cx.out.ops.extend(inner.into_iter().map(|(cell, _)| Op::Borrowed(cell)));
    }
    for (index, argument) in call.arguments.iter().enumerate() {
        if !(call.is_mutable(index) && matches!(argument, Value::At(_))) {
            consume(cx, argument);
        }
    }
    let (true, Some(Value::At(this))) = (contract.chains, call.arguments.first()) else {
        return Value::At(call.result);
    };
    let this = Value::At(View { temporary: false, ..this.clone() });
    if contract.result.pointer().is_some() {
        return this;
    }
    let variant = halves_of(cx, &Value::At(call.result));
    Value::variant(variant.is_option, variant.succeeded, this, variant.failure)
}
