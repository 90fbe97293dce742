//! Literals: of objects (T-new, T-new-Dep), of `Option` and `Result`, and of numbers and texts.

use std::rc::Rc;

use brts_solver::{Formula, Int, Linear};

use super::cells::Cell;
use super::change::track_duty;
use super::constructor::establish_literal;
use super::context::Context;
use super::duty::Duty;
use super::emit::{Emit, Emitter};
use super::escape::consume;
use super::guess::Guessed;
use super::memory::{coerce, store};
use super::object::{foreseeable_moves, know_extents, set_ghost, take_any};
use super::op::{Op, Source};
use super::ownership::{fresh, sequence_of};
use super::value::{Number, Value, View};
use super::view::confirm_layer;
use crate::atom::{Literal, NodeId, Path, PreludeVariant};
use crate::confirm::{Edit, Probe, Witness};
use crate::machine::Addition;
use crate::model::{
    Claim, Clause, Extent, Guess, IntTy, Move, Pointer, Protocol, Root, Sequence, Shape, Step, Ty,
    for_each_var,
};

/// The `Dirty` of a `runtime` literal in a constructor. It has the first typestate until the edge is stored.
pub const UNSTORED: i32 = 2;

/// The claim that a type has room for a literal's digits.
pub fn room_for(value: &Int) -> Claim {
    let size = if value.is_negative() { -value - Int::ONE } else { value.clone() };
    let has_room = |bits: &u32| size <= Int::from(u128::MAX >> (128 - bits));
    Claim::Holds([8, 15, 16, 31, 32, 63, 64, 127].into_iter().find(has_room).unwrap_or(128))
}

pub fn literal_value(cx: &mut Context, literal: &Literal, node: NodeId) -> Value {
    let mut text = |kind, length: usize| {
        let ty = Ty::sure(Shape::Sequence(kind, Box::new(Ty::sure(Shape::Int(Some(IntTy::U8))))));
        Value::At(sequence_of(&mut cx.out, ty.behind(Pointer::Shared), Int::from(length)))
    };
    match literal {
        Literal::Bool(value) => Value::bool(Formula::Bool(*value)),
        Literal::Text(length) => text(Sequence::Str, *length),
        Literal::Bytes(length) => text(Sequence::Array(Extent::Literal(*length as u64)), *length),
        Literal::Char(value) => Value::Int(Number {
            term: Guessed::certain(Int::from(u32::from(*value)).into()),
            ty: None,
            may_be_char: true,
        }),
        Literal::Int { value, ty, may_wrap } => {
            let guess = if *may_wrap {
                cx.out.guesses.probe(node, Probe::Coerced(room_for(value)), false)
            } else {
                Guess::CERTAIN
            };
            Value::Int(Number {
                term: Guessed::new(guess, value.clone().into()),
                ty: *ty,
                may_be_char: false,
            })
        }
        Literal::Other => Value::Opaque,
    }
}

/// The guess that a path is the prelude's variant.
pub fn variants_guess(cx: &mut Context, path: &Path, variant: PreludeVariant) -> Guess {
    let scope = cx.function.body.items.scope_of[path.node.0];
    let site = *cx.journal.first_variants.entry((scope, variant.is_option), path.node);
    cx.out.guesses.probe(site, Probe::Variants { is_option: variant.is_option }, false)
}

/// `Some(payload)` and its like, if the name is the prelude's.
pub fn wrap(variant: PreludeVariant, payload: Value) -> Value {
    let (success, failure) =
        if variant.is_success { (payload, Value::Never) } else { (Value::Never, payload) };
    Value::variant(variant.is_option, Formula::Bool(variant.is_success), success, failure)
}

/// An object made from its fields. One with no name is not followed.
pub fn object_literal(
    cx: &mut Context,
    mut ty: Ty,
    fields: Vec<(Option<String>, Value)>,
    witness: &Option<Witness>,
) -> Value {
    let id = ty.object().expect("the literal names a checked type");
    let (protocol, function) = (cx.library.protocol(id), cx.function);
    // In its own `impl`, a literal with no generic arguments probably has those of the result, or of `Self`.
    if matches!(&ty.shape, Shape::Object(_, extents) if extents.contains(&Extent::Unknown))
        && function.self_ty.object() == Some(id)
    {
        let result = &function.contract.result;
        let returned = result
            .parts()
            .into_iter()
            .chain([result])
            .find(|it| matches!(it.shape, Shape::Object(own, _) if own == id));
        ty = returned.unwrap_or(function.self_ty.head()).clone().doubted();
    }
    // `Self(..)` and `Self { .. }` are certain. A name may be a function's or a constant's as well.
    let witness = witness.clone().filter(|_| !ty.is_sure());
    let object = View { witness, ..fresh(cx, ty, Source::Forgotten) };
    for (name, value) in fields {
        let Some(index) = name.and_then(|name| protocol.field(&name)) else {
            consume(cx, &value);
            continue;
        };
        let value = coerce(cx, value, &cx.library.part(&object.ty, Step::Field(id, index)));
        let cell = cx.out.cells.child(object.cell, Step::Field(id, index));
        store(cx, &value, cell);
    }
    if protocol.runtime {
        let edit = cx.out.guesses.edit(cx.at, Edit::Typestate(id), false);
        cx.out.guesses.required.push(edit);
    }
    confirm_layer(cx, &object);
    know_extents(cx, &object);
    if protocol.has_typestate() {
        initial_typestate(cx, object.cell, protocol);
        confirm_layer(cx, &object);
    }
    Value::At(object)
}

/// In a primitive constructor a literal has the typestate of an edge. Elsewhere it is in the first state with its
/// counters at 0, unless its fields say otherwise.
fn initial_typestate(cx: &mut Context, object: Cell, protocol: &Rc<Protocol>) {
    let contract = &cx.function.contract;
    let makes = |step: &Move| {
        step.protocol == protocol.id
            && cx.role.is_primitive(contract, step)
            && step.to.as_ref().is_some_and(|to| to.root == Root::Result)
    };
    if contract.moves().any(makes) {
        establish_literal(cx, object);
        let ghost = cx.out.cells.child(object, Step::Ghost(protocol.id));
        cx.out.ops.push(Op::Waive(ghost));
        let dirty = protocol.can_be_dirty().then(|| cx.out.cells.leaf(ghost, Step::Dirty));
        let otherwise = dirty.map(|dirty| Op::assign(dirty, if protocol.runtime { UNSTORED } else { 1 }));
        return take_any(cx, object, &foreseeable_moves(cx, Root::Result), Vec::from_iter(otherwise));
    }
    let invariant = protocol.invariant();
    let zeros: Vec<_> = protocol.ghost_leaves().map(|leaf| (leaf, Linear::from(0))).collect();
    let default_fits = cx.out.cells.instantiate(protocol, &invariant, object, &zeros);
    let mut ties_ghost = false;
    for_each_var(&Clause::all(&protocol.tied), &mut |var| {
        ties_ghost |=
            !protocol.runtime && matches!(protocol.slots.get(var).site.path.first(), Some(Step::Ghost(_)));
    });
    let possible = if ties_ghost {
        some_typestate(&mut cx.out, protocol, object, &invariant)
    } else {
        default_fits.clone()
    };
    if !cx.function.is_trusted {
        let protocol = Rc::clone(protocol);
        cx.out.require(possible, cx.at, move |_, demand| {
            let clauses: Vec<_> =
                protocol.pure.iter().chain(&protocol.tied).map(|it| it.text.as_str()).collect();
            demand.need =
                format!("a new `{}` must satisfy its invariant `{}`", protocol.name, clauses.join(", "));
        });
    }
    cx.out.when(default_fits, |out| set_ghost(out, object, protocol.id, zeros));
    if let Some(duty) = track_duty(cx, object, protocol.id) {
        cx.out.assign(duty.var(), Duty::Settle);
    }
    cx.findings
        .additions
        .push((protocol.id, if ties_ghost { Addition::AnyStart } else { Addition::DefaultStart }));
}

/// That the formula of the protocol holds of the object's fields in some typestate.
fn some_typestate(out: &mut Emitter, protocol: &Protocol, object: Cell, formula: &Formula) -> Formula {
    let ghost: Vec<_> = protocol.ghost_leaves().map(|leaf| (leaf, out.temporary())).collect();
    let terms: Vec<_> = ghost.iter().map(|(leaf, var)| (*leaf, Linear::from(*var))).collect();
    let body = Formula::and([
        protocol.state_range(&terms),
        out.cells.instantiate(protocol, formula, object, &terms),
    ]);
    ghost.iter().fold(body, |body, (_, var)| Formula::exists(*var, body))
}
