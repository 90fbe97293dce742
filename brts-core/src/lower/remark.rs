//! The formulas in a body: `prove!`, `assume!`, `#[invariant]` and `update!` (T-update).

use brts_engine::ir::{Origin, Stmt};
use brts_solver::{Formula, Linear};

use super::change::{disturb, needs, track_duty};
use super::constants::{confirm_constants, constant_value};
use super::context::{Context, Status};
use super::emit::{Emit, Emitter};
use super::front_end::{Elaborated, Transition};
use super::guess::Guessed;
use super::object::{know, know_extents, set_ghost};
use super::op::Op;
use super::operand::evaluate_place;
use super::read::{introduce, peek_length};
use super::typing::{claim, layer_guess};
use super::value::{Permission, Value, View};
use super::view::{confirm_layer, head_of, part_of};
use crate::atom::{LocalId, Mention, Remark};
use crate::confirm::{Edit, Probe};
use crate::machine::Addition;
use crate::mir::Place;
use crate::model::{Claim, Clause, Root, Site, Slot, Step, Time, Ty, fill, fill_term};

/// The value of each name in the remark.
fn mentioned(cx: &mut Context, remark: &Remark) -> Vec<Value> {
    let value = |mention: &Mention| match mention {
        Mention::Variable(variable) => evaluate_place(cx, &Place::of(*variable)).value,
        Mention::Constant(path) => constant_value(cx, path),
    };
    remark.mentions.iter().map(value).collect()
}

fn types_of(values: &[Value]) -> Vec<Ty> {
    values.iter().map(Value::ty).collect()
}

/// The number at the end of a path, under the guesses about the types on the way.
fn read_slot(cx: &mut Context, value: Value, path: &[Step], slot: &Slot) -> Linear {
    match (value, path) {
        (Value::Int(number), [Step::Int]) => number.term.open(&mut cx.out),
        (Value::Tuple(mut parts), [Step::Nth(index), rest @ ..]) => {
            read_slot(cx, parts.swap_remove(*index), rest, slot)
        }
        (Value::Variant(variant), [Step::Tag]) => {
            let succeeded = variant.succeeded.open(&mut cx.out);
            cx.out.choose(succeeded, 1, 0)
        }
        (Value::At(view), [step, rest @ ..]) => {
            let view = head_of(cx, view);
            let guess = match Claim::of(&slot.implied_shape()).filter(|_| view.ty.is_unknown()) {
                Some(implied) => claim(cx, &view.witness, implied, false),
                None => layer_guess(cx, &view.ty, &view.witness),
            };
            needs(cx, guess, view.cell);
            if !step.is_leaf() && !matches!(step, Step::Ghost(_)) {
                let part = part_of(cx, &view, *step);
                return read_slot(cx, Value::At(part), rest, slot);
            }
            know_extents(cx, &view);
            let facts = cx.capture(|cx| match step {
                Step::Len => drop(peek_length(cx, &view)),
                _ => {
                    let slot =
                        Slot { site: Site { root: slot.site.root, path: path.to_vec() }, ..slot.clone() };
                    introduce(
                        cx,
                        &View { ty: view.ty.clone().without_extents(), ..view.clone() },
                        &slot,
                        &mut Vec::new(),
                    );
                }
            });
            Guessed::new(guess, facts).open(&mut cx.out);
            cx.out.cells.at(view.cell, path).var().into()
        }
        _ => cx.out.arbitrary().into(),
    }
}

/// The formula of a remark, and the present value of each of its slots. `old` is the value on entry to the function.
fn formula_of(cx: &mut Context, remark: &Remark) -> Option<(Elaborated<Formula>, Vec<Linear>)> {
    let values = mentioned(cx, remark);
    let elaborated = cx.function.source.formula(remark.node, &types_of(&values));
    confirm_constants(cx);
    let (elaborated, mut terms) = (elaborated?, Vec::new());
    for (_, slot) in elaborated.slots.iter() {
        let Root::Local(index) = slot.site.root else {
            terms.push(cx.out.temporary().into());
            continue;
        };
        let value = match (slot.time, &remark.mentions[index]) {
            (Time::New, _) | (_, Mention::Constant(_)) => values[index].clone(),
            (Time::Old, Mention::Variable(variable)) => {
                let Some(parameter) = parameter_of(cx, *variable) else {
                    let name = cx.function.body.variable(*variable).map_or("", |it| &it.name);
                    cx.findings
                        .error(remark.node, format!("`{name}` is not a parameter, so it has no `old` value"));
                    return None;
                };
                Value::At(cx.signature.entry[parameter].clone())
            }
        };
        terms.push(read_slot(cx, value, &slot.site.path, slot));
    }
    Some((elaborated, terms))
}

/// The position of the parameter that the variable is, or that it is unless a logging macro hides it.
fn parameter_of(cx: &Context, variable: LocalId) -> Option<usize> {
    match cx.locals.slots[variable.0].status {
        Status::Parameter(index) => Some(index),
        Status::Shadow(_, older) => parameter_of(cx, older),
        _ => None,
    }
}

/// Asserts a formula, and returns it.
pub fn prove(cx: &mut Context, remark: &Remark, is_invariant: bool) -> Option<Formula> {
    let (Elaborated { meaning, slots }, terms) = formula_of(cx, remark)?;
    let (formula, node) = (fill(&meaning, &terms), remark.node);
    cx.out.require(formula.clone(), node, move |words, demand| {
        let text = words.source.spell(node);
        demand.need = match is_invariant {
            true => format!("the invariant `{text}` must hold at the start of each turn"),
            false => format!("`{text}` must hold here"),
        };
        demand.show(&meaning, &slots, &terms, words);
    });
    Some(formula)
}

pub fn take_on_faith(cx: &mut Context, remark: &Remark) {
    if let Some((elaborated, terms)) = formula_of(cx, remark) {
        cx.out.assume(fill(&elaborated.meaning, &terms));
    }
}

/// A number that only a formula reads is not unused. Naming it must not make a closure capture it.
pub fn keep_used(cx: &mut Context, remark: &Remark) {
    let (body, depth) = (cx.function.body, remark.depth);
    let is_read = |variable: &LocalId| match &cx.locals.slots[variable.0].value {
        _ if body.variable(*variable).is_none_or(|it| it.depth != depth || it.name == "self") => false,
        Value::At(view) => {
            view.permission == Permission::Fixed && (view.ty.is_copy() || view.ty.is_unknown())
        }
        value => matches!(value, Value::Int(_)),
    };
    let variables = remark
        .mentions
        .iter()
        .filter_map(|it| if let Mention::Variable(variable) = it { Some(*variable) } else { None });
    let reads = cx.out.guesses.edit(cx.at, Edit::Reads(variables.filter(is_read).collect()), false);
    cx.out.guesses.required.push(reads);
}

/// `abandon!(place)`. The argument is erased, so it may not compute anything.
pub fn abandon(cx: &mut Context, place: Option<&Place>) {
    match place.map_or(Value::Opaque, |place| evaluate_place(cx, place).value) {
        value if matches!(value, Value::Opaque) || value.ty().is_copy() => {
            cx.findings.error(cx.at, "`abandon!` takes a variable or a field that holds an object")
        }
        value => value.for_each_view(&mut |view| {
            cx.journal.writes.push(view.cell);
            cx.out.ops.push(Op::Waive(view.cell));
        }),
    }
}

/// `update!(place <- typestate)`.
pub fn transition(cx: &mut Context, remark: &Remark, place: &Place) -> Option<()> {
    let values = mentioned(cx, remark);
    let elaborated = cx.function.source.transition(remark.node, &types_of(&values));
    confirm_constants(cx);
    // One that has an error still makes the method a derived one.
    cx.findings.disturbs_self |= elaborated.is_none();
    let Elaborated { meaning: Transition { protocol, object: site, changes, post, text }, slots } =
        elaborated?;
    // The update is erased, so nothing else would keep it from an object that is borrowed.
    if cx.function.body.locals[place.local.0].uses.is_lent {
        let guess = cx.out.guesses.probe(cx.at, Probe::Uses(place.local), false);
        cx.out.guesses.assumed.push(guess);
    }
    let Value::At(view) = evaluate_place(cx, place).value else { return None };
    let (object, id) = (head_of(cx, view), protocol.id);
    confirm_layer(cx, &object);
    know(cx, &object);
    cx.findings.moves_own_kind = true;
    // Here `old` is the value before the update, so every slot is read now.
    let mut terms = Vec::new();
    for (_, slot) in slots.iter() {
        terms.push(match slot.site.root {
            Root::Local(index) => {
                let term = read_slot(cx, values[index].clone(), &slot.site.path, slot);
                cx.out.snapshot(term)
            }
            _ => cx.out.temporary().into(),
        });
    }
    let (mut chosen, mut ghost) = (Vec::new(), Vec::new());
    for change in &changes {
        let value = change.value.as_ref().map(|value| fill_term(value, &terms)).unwrap_or_else(|| {
            chosen.push(cx.out.temporary());
            chosen[chosen.len() - 1].into()
        });
        let leaf = site.join(&[Step::Ghost(id), change.leaf]);
        for (var, _) in slots.iter().filter(|(_, slot)| slot.time == Time::New && slot.site == leaf) {
            terms[var.0 as usize] = value.clone();
        }
        ghost.push((change.leaf, value));
    }
    let (post, cell) = (fill(&post, &terms), object.cell);
    let demand = |out: &mut Emitter, formula, at, need: String| {
        out.require(formula, at, move |_, demand| {
            (demand.need, demand.object) = (need.clone(), Some((cell, id)))
        })
    };
    let possible = chosen.iter().fold(post.clone(), |body, var| Formula::exists(*var, body));
    demand(&mut cx.out, possible, cx.at, format!("`update!` must be able to reach {text}"));
    chosen.iter().for_each(|var| cx.out.emit(Stmt::Havoc(*var, Origin::Forgotten)));
    cx.out.assume(post);
    disturb(cx, cell);
    set_ghost(&mut cx.out, cell, id, ghost);
    if !protocol.tied.is_empty() {
        let dirty = cx.out.cells.at(cell, &[Step::Ghost(id), Step::Dirty]);
        cx.out.assign(dirty.var(), 1);
    }
    track_duty(cx, cell, id);
    for Clause { formula, text } in &protocol.pure {
        let formula = cx.out.cells.instantiate(&protocol, formula, cell, &[]);
        demand(&mut cx.out, formula, cx.at, format!("`update!` must keep the invariant `{text}`"));
    }
    cx.findings.additions.push((id, Addition::Update { slots, object: site, changes }));
    Some(())
}
