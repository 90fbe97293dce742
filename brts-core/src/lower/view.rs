//! Goes through pointers and into parts (T-fref). What is read behind a layer relies on the guess about that layer.

use super::change::needs;
use super::context::Context;
use super::object::know;
use super::op::Source;
use super::typing::{layer_guess, rest_type_on};
use super::value::{Permission, View, project};
use crate::model::{Guess, Pointer, Projection, Shape, Step};

/// Makes whatever reads the place from here on rely on the outermost layer of its type. Returns that guess.
pub fn confirm_layer(cx: &mut Context, view: &View) -> Guess {
    let guess = layer_guess(cx, &view.ty, &view.witness);
    needs(cx, guess, view.cell);
    guess
}

/// The same for its pointers and the type behind them, if that is known.
pub fn confirm_type(cx: &mut Context, view: &View) {
    if !view.ty.head().is_unknown() {
        let head = head_of(cx, view.clone());
        confirm_layer(cx, &head);
    }
}

/// What a pointer points to. Any other place is returned as it is.
pub fn follow(cx: &mut Context, view: View) -> View {
    let Some(pointer) = view.ty.pointer() else { return view };
    let guess = confirm_layer(cx, &view);
    let Shape::Pointer(_, mut ty) = view.ty.shape else { unreachable!("it is a pointer") };
    rest_type_on(&mut cx.out, &mut ty, guess);
    let permission = match (pointer, view.permission) {
        (Pointer::Shared | Pointer::Counted | Pointer::ReadGuard, _) | (_, Permission::Frozen) => {
            Permission::Frozen
        }
        (Pointer::Unique, _) => Permission::Writable,
        (_, permission) => permission,
    };
    let is_unique = pointer == Pointer::Unique;
    View {
        ty: *ty,
        permission,
        witness: project(&view.witness, Projection::Deref),
        volatile: view.volatile || (is_unique && view.reassignable),
        reassignable: cx.function.body.assigns_through_pointers || (!is_unique && view.reassignable),
        ..view
    }
}

/// What is behind all of a place's pointers.
pub fn head_of(cx: &mut Context, mut view: View) -> View {
    while view.ty.pointer().is_some() {
        view = follow(cx, view);
    }
    view
}

/// A part of a place that has no pointers left.
pub fn part_of(cx: &mut Context, whole: &View, step: Step) -> View {
    let projection = match step {
        Step::Field(id, index) => {
            let field = &cx.library.protocol(id).fields[index];
            if field.tied {
                know(cx, whole);
            }
            Projection::Field(field.name.clone())
        }
        Step::Nth(index) => Projection::Field(index.to_string()),
        Step::Failure => Projection::Failure,
        _ => Projection::Success,
    };
    let is_assigned =
        matches!(&projection, Projection::Field(name) if cx.function.body.assigned_fields.contains(name));
    let (mut ty, guess) = (cx.library.part(&whole.ty, step), layer_guess(cx, &whole.ty, &whole.witness));
    rest_type_on(&mut cx.out, &mut ty, guess);
    View {
        cell: cx.out.cells.child(whole.cell, step),
        ty,
        witness: project(&whole.witness, projection),
        reassignable: whole.reassignable || is_assigned,
        ..*whole
    }
}

/// Whether the place lies behind a `&` parameter or is an immutable one, so that the caller chooses it and nothing
/// changes it.
pub fn is_input(cx: &Context, view: &View) -> bool {
    let root = cx.out.cells.root_of(view.cell);
    let is_shared = |parameter: &View| {
        let is_owned = view.permission == Permission::Fixed
            && matches!(&parameter.ty.shape, Shape::Sequence(kind, element) if kind.is_text() || !element.may_hold_unique());
        parameter.cell == root && (!parameter.can_change() || is_owned)
    };
    cx.signature.parameters.iter().any(is_shared) && !view.reassignable && !view.volatile
}

/// Where the elements of a sequence come from.
pub fn source_of(cx: &Context, sequence: &View) -> Source {
    if is_input(cx, sequence) { Source::Contract } else { Source::Forgotten }
}
