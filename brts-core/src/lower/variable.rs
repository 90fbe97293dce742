//! Gives variables their values (T-var, T-let).

use brts_solver::Formula;

use super::cells::{Cell, Name};
use super::change::{disturb, track_duty};
use super::context::{Context, LocalState, Locals, Status};
use super::emit::Emitter;
use super::escape::{consume, expose};
use super::guess::Guessed;
use super::iter::Iter;
use super::macro_probe::macro_probe;
use super::memory::{borrow, coerce, materialise, own, store};
use super::op::{Occasion, Op, Source};
use super::operand::evaluate_place;
use super::ownership::{check, fresh};
use super::value::{Permission, Value, View};
use super::view::confirm_type;
use crate::atom::{BindingMode, LocalId, Shadower, Variable};
use crate::confirm::{MacroProbe, Witness};
use crate::mir::{MethodUse, Place, Stage, Uses};
use crate::model::{Pointer, Shape, Ty};

/// Whether a `mut` variable is a `&mut` to one object throughout, so that it can be an alias.
fn is_steady(cx: &Context, variable: LocalId, ty: &Ty) -> bool {
    let uses = &cx.function.body.locals[variable.0].uses;
    let contract = |method: &str| cx.library.method(ty.object()?, method);
    matches!(&ty.shape, Shape::Pointer(Pointer::Unique, target) if matches!(target.shape, Shape::Object(..)))
        && !uses.is_rebound
        && uses.chained.iter().all(|method| contract(method).is_some_and(|it| it.chains))
        && uses.methods.iter().all(|method| contract(&method.name).is_some())
}

/// Whether the body only advances the iterator in the variable, and then perhaps consumes it.
fn is_only_iterated(uses: &Uses) -> bool {
    let is_followed = |method: &MethodUse| match method.name.as_str() {
        "next" | "next_back" | "peek" | "len" => method.arguments == 0,
        "chain" | "cloned" | "collect" | "copied" | "count" | "enumerate" | "filter" | "fold"
        | "for_each" | "map" | "rev" | "skip" | "sum" | "take" | "zip" => true,
        _ => false,
    };
    uses.mentions == uses.loops + uses.methods.len()
        && uses.methods.iter().all(|it| !it.is_in_closure && is_followed(it))
}

pub fn witness_of(cx: &Context, local: LocalId) -> Option<Witness> {
    cx.function.body.locals[local.0].subject.clone().map(Witness::of)
}

/// The value as its variable holds it. rustc is asked about the variable itself, and so about no other guess.
fn settle_in(value: &mut Value, is_mutable: bool, witness: &Option<Witness>) {
    let is_mutable = is_mutable && matches!(value, Value::At(_));
    value.attach(witness);
    value.for_each_part(&mut |part| match part {
        Value::At(view) => {
            view.permission = if is_mutable { Permission::Writable } else { Permission::Fixed };
            (view.temporary, view.reassignable, view.volatile) = (false, is_mutable, false);
            if witness.is_some() {
                view.ty.rewrite(&mut |layer| {
                    if !layer.is_sure() {
                        layer.basis = layer.basis.withdrawn()
                    }
                });
            }
        }
        Value::Iter(iter) => iter.mapped = None,
        _ => {}
    });
}

pub fn bind(
    cx: &mut Context,
    variable: LocalId,
    from: LocalId,
    mode: BindingMode,
    stage: Stage,
) -> LocalState {
    let source = &mut cx.locals.slots[from.0];
    let status = source.status.clone();
    // What a guard learns of the value still holds in the arm.
    if stage == Stage::Preview && matches!(source.value, Value::Opaque) {
        let view = fresh(cx, Ty::UNKNOWN, Source::Forgotten);
        cx.locals.slots[from.0].value = Value::At(view);
    }
    let value = cx.locals.slots[from.0].value.clone();
    let mut value = match (mode, status) {
        (BindingMode::Reference(pointer), _) | (BindingMode::Default, Status::Behind(pointer)) => {
            borrow(cx, value, pointer)
        }
        (_, Status::Parameter(index)) => return bind_parameter(cx, variable, index),
        _ => value,
    };
    if stage != Stage::Preview {
        let held = declare(cx, variable, value);
        if let Stage::Let(first) = stage {
            extend_temporaries(cx, &held.value, first);
        }
        return held;
    }
    let witness = witness_of(cx, variable);
    value.for_each_part(&mut |part| {
        if let Value::At(view) = part {
            (view.permission, view.temporary) = (Permission::Frozen, false)
        }
    });
    value.attach(&witness);
    LocalState::new(value, witness)
}

/// Has the variable take a value over.
pub fn declare(cx: &mut Context, variable: LocalId, value: Value) -> LocalState {
    let local = &cx.function.body.locals[variable.0];
    let Some(Variable { name, is_mutable, .. }) = &local.variable else {
        return LocalState::new(value, None);
    };
    let is_mutable = *is_mutable && !is_steady(cx, variable, &value.ty());
    let mut value = match value {
        Value::Int(ref number)
            if !is_mutable && number.term.is_constant() && !number.term.guess().is_doubtful =>
        {
            value
        }
        Value::Iter(iter) if is_mutable && iter.exact && is_only_iterated(&local.uses) => {
            cursor(&mut cx.out, *iter).into()
        }
        Value::At(_) | Value::Tuple(_) | Value::Variant(_) | Value::Iter(_) | Value::Bounds(..)
            if !is_mutable =>
        {
            own(cx, value)
        }
        value => Value::At(materialise(cx, value)),
    };
    if let Value::At(view) = &mut value
        && view.temporary
        && cx.out.cells.parent(view.cell).is_none()
    {
        cx.out.cells.name(view.cell, Name::Written(name.clone()));
        if view.ty.basis.is_doubtful && view.ty.shape == Shape::Int(None) {
            view.ty = Ty::UNKNOWN;
        }
    }
    let witness = witness_of(cx, variable);
    settle_in(&mut value, is_mutable, &witness);
    LocalState::new(value, witness)
}

/// The same iterator, with bounds that `next` can move.
fn cursor(out: &mut Emitter, iter: Iter) -> Iter {
    let (start, end, last) = (out.temporary(), out.temporary(), iter.end.open(out));
    out.assign(start, iter.start);
    out.assign(end, last);
    Iter {
        start: start.into(),
        end: Guessed::new(iter.end.guess(), end.into()),
        is_cursor: true,
        is_range: false,
        ..iter
    }
}

/// The temporaries of a `let` that its variable refers to live as long as that does.
fn extend_temporaries(cx: &mut Context, value: &Value, first: LocalId) {
    let mut roots = Vec::new();
    value.for_each_view(&mut |view| roots.push(cx.out.cells.root_of(view.cell)));
    let Locals { slots, live, pending, .. } = &mut cx.locals;
    for temporary in live.iter().filter(|it| **it >= first) {
        pending.extend(slots[temporary.0].owned.extract_if(.., |owned| roots.contains(&owned.cell)));
    }
}

fn bind_parameter(cx: &mut Context, variable: LocalId, index: usize) -> LocalState {
    let (view, witness) = (cx.signature.parameters[index].clone(), witness_of(cx, variable));
    let is_mutable = cx.function.body.variable(variable).is_some_and(|it| it.is_mutable)
        && !is_steady(cx, variable, &view.ty);
    cx.signature.entry[index].witness.clone_from(&witness);
    let permission = if is_mutable { Permission::Writable } else { Permission::Fixed };
    let mut view = View { permission, witness: witness.clone(), reassignable: is_mutable, ..view };
    // A `mut` variable may come to point elsewhere, while the contract speaks of the first target.
    if is_mutable && view.ty.pointer() == Some(Pointer::Unique) {
        view.cell = materialise(cx, Value::At(view.clone())).cell;
    }
    LocalState { status: Status::Parameter(index), ..LocalState::new(Value::At(view), witness) }
}

/// `let variable;`
pub fn declare_unset(cx: &mut Context, variable: LocalId, ty: &Ty) -> LocalState {
    let view = fresh(cx, ty.clone(), Source::Forgotten);
    cx.out.ops.push(Op::Clear(view.cell));
    writable(cx, variable, view)
}

fn writable(cx: &mut Context, variable: LocalId, view: View) -> LocalState {
    let name = cx.function.body.variable(variable).map(|it| it.name.clone());
    cx.out.cells.name(view.cell, Name::Written(name.unwrap_or_default()));
    let (mut value, witness) = (Value::At(view), witness_of(cx, variable));
    settle_in(&mut value, true, &witness);
    LocalState::new(value, witness)
}

/// From here on a name means the old variable, or a new one that the code at the present node has declared.
pub fn shadow(cx: &mut Context, new: LocalId, old: Option<LocalId>, by: Shadower) -> LocalState {
    let older = old.map_or(LocalState::new(Value::Opaque, None), |old| cx.locals.slots[old.0].clone());
    let depth = |local| cx.function.body.variable(local).map(|it| it.depth);
    let is_constant =
        matches!(older.value, Value::Int(_)) || matches!(&older.value, Value::At(view) if view.is_constant());
    if let (Shadower::Macro { seems_to_log }, Some(old)) = (by, old)
        && (seems_to_log || is_constant)
        && (seems_to_log || depth(old) == depth(new))
    {
        let own = macro_probe(cx, MacroProbe::Unshadowed(old), true);
        let guess = if let Status::Shadow(earlier, _) = older.status {
            cx.out.guesses.and(earlier, own)
        } else {
            own
        };
        let (mut value, witness) = (older.value, witness_of(cx, new));
        value.attach(&witness);
        value.for_each_part(&mut |part| {
            if let (Value::At(view), Some(_)) = (part, &witness) {
                view.ty = view.ty.clone().doubted()
            }
        });
        return LocalState { status: Status::Shadow(guess, old), ..LocalState::new(value, witness) };
    }
    expose(cx, &older.value);
    let view = fresh(cx, older.value.ty().doubted(), Source::Forgotten);
    writable(cx, new, view)
}

/// The value as a `let` with a type sees it.
pub fn ascribe(cx: &mut Context, value: Value, annotation: &Ty, is_constant: bool) -> Value {
    let mut ty = annotation.clone();
    match coerce(cx, value, annotation) {
        Value::At(view) if annotation.pointer().is_some() => Value::At(View { ty, ..view }),
        value if annotation.is_unknown() && value.ty().pointer().is_none() => value,
        value @ (Value::Iter(_) | Value::Never) => value,
        Value::Int(number) if is_constant && number.term.is_constant() => Value::Int(number),
        value => {
            // What is certain of the value is more than the annotation's names can be.
            let actual = value.ty();
            if actual.is_sure() && actual.shape == ty.shape {
                ty = actual;
            } else if !ty.is_unknown() {
                ty.refine(&actual);
            }
            Value::At(View { ty, witness: None, ..materialise(cx, value) })
        }
    }
}

/// `place = value`.
pub fn assign(cx: &mut Context, place: &Place, value: Value) {
    let is_variable = place.projections.is_empty() && cx.function.body.variable(place.local).is_some();
    if let (true, Value::At(alias)) = (is_variable, &mut cx.locals.slots[place.local.0].value) {
        if alias.permission == Permission::Fixed && alias.ty.pointer() == Some(Pointer::Unique) {
            let cell = alias.cell;
            return keep_alias(cx, cell, &value);
        }
        // Fields that have been followed by their names stay so: a loop may lead back to that code.
        if !cx.out.cells.has_members(alias.cell) {
            alias.ty.refine(&value.ty());
        }
    }
    let value = if matches!(value, Value::Int(_) | Value::Bool(_)) { value } else { own(cx, value) };
    let Value::At(target) = evaluate_place(cx, place).value else {
        return consume(cx, &value);
    };
    let value = match coerce(cx, value, &target.ty) {
        // A reference into the old value must be read before that goes.
        value @ (Value::At(_) | Value::Tuple(_) | Value::Variant(_)) => Value::At(materialise(cx, value)),
        scalar => scalar,
    };
    target.ty.object().map(|id| track_duty(cx, target.cell, id));
    check(
        cx,
        target.cell,
        if target.ty.pointer().is_some() { Occasion::HandedBack } else { Occasion::Overwritten },
    );
    disturb(cx, target.cell);
    cx.journal.assignments.push(target.cell);
    store(cx, &value, target.cell);
}

/// A `mut` variable is an alias only if a chain of calls hands the same object back to it.
fn keep_alias(cx: &mut Context, object: Cell, value: &Value) {
    match value {
        Value::At(view) if view.cell == object => confirm_type(cx, view),
        _ => cx.out.require(Formula::FALSE, cx.at, |_, demand| {
            demand.need =
                "this `&mut` must stay with the same object: bind the result to a new variable".to_owned();
        }),
    }
}
