//! Objects: what is known of every one, and the typestates that the function's own edges lead to.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::change::track_duty;
use super::constants::extent_term;
use super::context::Context;
use super::emit::{Emit, Emitter};
use super::op::Op;
use super::typing::{claim, layer_guess};
use super::value::View;
use crate::atom::ScopeId;
use crate::model::{
    Claim, Clause, Edge, Effect, Extent, Guess, Move, Root, Shape, Site, Step, TypeId, fill, fill_term,
};

/// The state and the counters of an object. `None` stands for any value.
pub type Ghost = Vec<(Step, Option<Linear>)>;

/// Assumes the invariant of the object at a place that has no pointers left.
pub fn know(cx: &mut Context, view: &View) {
    if let Shape::Object(id, _) = view.ty.shape {
        let guess = layer_guess(cx, &view.ty, &view.witness);
        cx.out.either_way(guess, vec![Op::Know(view.cell, id)], Vec::new());
        know_extents(cx, view);
    }
}

/// Assumes that the object's const generics are those of its type.
pub fn know_extents(cx: &mut Context, view: &View) {
    let Shape::Object(id, extents) = &view.ty.shape else { return };
    for (index, extent) in extents.iter().enumerate() {
        let guess = extent_guess(cx, view, index, extent);
        if let Some(value) = Some(extent).filter(|_| !guess.is_none()).and_then(|it| extent_term(cx, it)) {
            let actual = cx.out.cells.leaf(view.cell, Step::Extent(*id, index));
            cx.out.promised(guess, Formula::equal(actual, value));
        }
    }
}

/// The guess that the type has this extent. With no witness, a certain type is one of the function's signature.
pub fn extent_guess(cx: &mut Context, view: &View, index: usize, extent: &Extent) -> Guess {
    let items = &cx.function.body.items;
    let is_array = matches!(view.ty.shape, Shape::Sequence(..));
    match extent {
        Extent::Unknown => Guess::NONE,
        Extent::Named(name) if view.witness.is_none() => {
            let is_hidden = items.home(name, cx.at) != ScopeId::OUTERMOST || items.scopes[0].defines(name);
            if is_hidden { Guess::NONE } else { view.ty.basis }
        }
        Extent::Literal(_) if view.witness.is_none() || is_array && view.ty.is_sure() => view.ty.basis,
        Extent::Named(name)
            if is_array && view.ty.is_sure() && items.generics.iter().any(|it| it.0 == *name) =>
        {
            Guess::CERTAIN
        }
        _ => claim(cx, &view.witness, Claim::Extent(index, extent.clone()), false),
    }
}

/// The objects inside this one whose `accepting` it has inherited.
pub fn inner_objects(cx: &mut Context, object: Cell, id: TypeId) -> Vec<(Cell, TypeId)> {
    let mut found = Vec::new();
    for (site, id) in cx.library.protocol(id).inner_objects() {
        let inner = cx.out.cells.at(object, &site.path);
        found.extend(cx.library.protocol(id).accepting.is_some().then_some((inner, id)));
    }
    found
}

/// Other code answers for the object from here on, and so for those inside it.
pub fn hand_over(cx: &mut Context, object: Cell, id: TypeId) {
    for (object, id) in [vec![(object, id)], inner_objects(cx, object, id)].concat() {
        let ghost = cx.out.cells.child(object, Step::Ghost(id));
        cx.out.ops.push(Op::Waive(ghost));
    }
}

/// The value is about to be moved out of a place that may be borrowed.
pub fn take_from(cx: &mut Context, view: &View) {
    if !view.ty.is_reference() {
        view.ty.object().map(|id| track_duty(cx, view.cell, id));
        cx.out.ops.push(Op::Taken(view.cell));
    }
}

/// The typestate that one of the function's own moves leads to.
pub fn ghost_after(cx: &mut Context, step: &Move) -> Ghost {
    let protocol = cx.library.protocol(step.protocol);
    let Effect::Update(changes) = &step.effect else {
        return protocol.ghost_leaves().map(|leaf| (leaf, None)).collect();
    };
    let before = step.from.as_ref().and_then(|from| match from.root {
        Root::Parameter(index) => Some(cx.out.cells.at(cx.signature.entry[index].cell, &from.path)),
        _ => None,
    });
    let mut value =
        |leaf| match changes.iter().find(|change| change.leaf == leaf) {
            Some(change) => change.value.as_ref().map(|value| fill_term(value, &cx.signature.terms)),
            None => Some(before.map_or(0.into(), |cell| {
                cx.out.cells.at(cell, &[Step::Ghost(protocol.id), leaf]).var().into()
            })),
        };
    protocol.ghost_leaves().map(|leaf| (leaf, value(leaf))).collect()
}

/// The typestate after a move that is foreseeable.
pub fn foreseen_ghost(cx: &mut Context, step: &Move) -> Vec<(Step, Linear)> {
    ghost_after(cx, step).into_iter().filter_map(|(leaf, value)| Some((leaf, value?))).collect()
}

/// The primitive moves to this root that need nothing but the typestate and the arguments on entry.
pub fn foreseeable_moves<'a>(cx: &Context<'a>, to: Root) -> Vec<(&'a Edge, &'a Move)> {
    let contract = &*cx.function.contract;
    // Under `runtime` an edge is taken when the body returns, and no sooner.
    if contract.owner.is_some_and(|id| cx.library.protocol(id).runtime) {
        return Vec::new();
    }
    let edges = contract.edges.iter().filter(|edge| edge.post == Formula::TRUE);
    let moves = edges.flat_map(|edge| edge.moves.iter().map(move |step| (edge, step)));
    let leads_there = |step: &Move| step.to.as_ref().is_some_and(|site| site.root == to);
    moves
        .filter(|(_, step)| {
            cx.role.is_primitive(contract, step) && leads_there(step) && contract.is_foreseeable(step)
        })
        .collect()
}

/// Takes an enabled move whose typestate the object's fields are in step with, and runs `otherwise` if there is none.
pub fn take_any(cx: &mut Context, object: Cell, moves: &[(&Edge, &Move)], otherwise: Vec<Op>) {
    let [(edge, step), rest @ ..] = moves else { return cx.out.ops.extend(otherwise) };
    let (protocol, ghost) = (cx.library.protocol(step.protocol), foreseen_ghost(cx, step));
    let in_step = cx.out.cells.instantiate(protocol, &Clause::all(&protocol.tied), object, &ghost);
    let condition = Formula::and([fill(&edge.guard, &cx.signature.terms), in_step]);
    cx.branch(
        condition,
        |cx| set_ghost(&mut cx.out, object, protocol.id, ghost),
        |cx| take_any(cx, object, rest, otherwise),
    );
}

pub fn set_ghost(out: &mut Emitter, object: Cell, id: TypeId, ghost: Vec<(Step, Linear)>) {
    let root = out.cells.child(object, Step::Ghost(id));
    let assignments: Vec<_> =
        ghost.into_iter().map(|(leaf, value)| (out.cells.leaf(root, leaf), value)).collect();
    if !assignments.is_empty() {
        out.emit(Stmt::Assign(assignments));
    }
}

/// A primitive method that lends `self` after it has changed the fields has taken its edge by then.
pub fn catch_up(cx: &mut Context, cell: Cell) {
    if cx.signature.own != Some(cell) {
        return;
    }
    let Some(id) = cx.function.contract.receiver() else { return };
    let (protocol, moves) = (cx.library.protocol(id), foreseeable_moves(cx, Root::Parameter(0)));
    if protocol.tied.is_empty() || moves.is_empty() {
        return;
    }
    let dirty = cx.out.cells.at(cell, &[Step::Ghost(id), Step::Dirty]).var();
    let in_step = cx.out.cells.instantiate(protocol, &Clause::all(&protocol.tied), cell, &[]);
    cx.when(Formula::and([Formula::ge(dirty, 1), !in_step]), |cx| take_any(cx, cell, &moves, Vec::new()));
}

/// The protocol of this item whose invariant mentions a field of this name.
pub fn owner_of_field(cx: &Context, name: &str) -> Option<TypeId> {
    let ties =
        |id: &TypeId| cx.library.protocol(*id).fields.iter().any(|field| field.tied && field.name == name);
    cx.function.contract.owner.into_iter().chain(cx.library.local_types()).find(ties)
}

/// That the result in the cell is of the variant in which the site lies.
pub fn has_part(cx: &mut Context, result: Cell, site: &Site) -> Formula {
    match site.path.first() {
        Some(Step::Success) => Formula::ge(cx.out.cells.leaf(result, Step::Tag), 1),
        Some(Step::Failure) => Formula::le(cx.out.cells.leaf(result, Step::Tag), 0),
        _ => Formula::TRUE,
    }
}
