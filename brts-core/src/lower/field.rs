//! `place.field` and `*place`, on types that may overload them.

use super::change::needs;
use super::context::Context;
use super::escape::{expose, lend};
use super::front_end::STANDARD_RANGE;
use super::guess::Guessed;
use super::iter::{Item, Iter};
use super::object::owner_of_field;
use super::op::Source;
use super::ownership::fresh;
use super::typing::claim;
use super::value::{Number, Permission, Value, View, project};
use super::view::{confirm_layer, follow, head_of, part_of};
use crate::confirm::Witness;
use crate::model::{Claim, Guess, Library, Pointer, Projection, Shape, Step, Ty};

/// Whether the type is unknown, or known by its `impl` alone.
pub fn has_unknown_fields(library: &Library, ty: &Ty) -> bool {
    match ty.shape {
        Shape::Object(id, _) => library.protocol(id).fields.is_empty(),
        _ => ty.is_unknown(),
    }
}

/// The name of the type, where its fields may be in the file's sketches.
pub fn sketched_name<'c>(cx: &'c Context, view: &View) -> Option<&'c str> {
    match view.ty.head().shape {
        Shape::Object(id, _) => Some(&cx.library.protocol(id).name),
        _ => cx.out.cells.type_name(view.cell),
    }
}

/// Whether the value's type seems to be defined or implemented in the file.
pub fn is_sketched(cx: &Context, value: &Value) -> bool {
    let Value::At(view) = value else { return false };
    let Some(name) = sketched_name(cx, view) else { return false };
    let is_its_field =
        |(key, _): &(String, String)| key.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', ':']));
    cx.function.self_name == Some(name) || cx.library.sketches.fields.entries().iter().any(is_its_field)
}

/// Whether the place seems to hold a standard `Range`.
pub fn is_range(cx: &Context, view: &View) -> bool {
    view.ty.is_unknown() && cx.out.cells.type_name(view.cell) == Some(STANDARD_RANGE)
}

pub fn field_of(
    cx: &mut Context,
    base: Value,
    witness: &Option<Witness>,
    name: &str,
    is_written: bool,
) -> Value {
    let position = name.parse::<usize>().ok();
    let base = match base {
        Value::At(base) => base,
        Value::Tuple(mut parts) if position.is_some_and(|it| it < parts.len()) => {
            return parts.swap_remove(position.unwrap_or(0));
        }
        Value::Iter(range) if range.is_range => return range_bound(cx, &range, name),
        Value::Opaque if is_written && owner_of_field(cx, name).is_some() => {
            View { witness: witness.clone(), ..fresh(cx, Ty::UNKNOWN, Source::Forgotten) }
        }
        _ => return Value::Opaque,
    };
    let mut base = head_of(cx, base);
    // A field that an invariant mentions must not change unseen, even in an object of unknown type.
    if base.ty.is_unknown()
        && (is_written || position.is_none())
        && let Some(id) = owner_of_field(cx, name)
    {
        base.ty = Ty::guessed(Shape::Object(id, Vec::new()));
    }
    let step = match &base.ty.shape {
        Shape::Tuple(parts) => position.filter(|it| *it < parts.len()).map(Step::Nth),
        Shape::Object(..) if has_unknown_fields(cx.library, &base.ty) => {
            if owner_of_field(cx, name).is_some() || base.temporary {
                return through_deref(cx, name, is_written);
            }
            return member(cx, base, name, is_written);
        }
        Shape::Object(id, _) => cx.library.protocol(*id).field(name).map(|index| Step::Field(*id, index)),
        Shape::Unknown if !base.temporary => return member(cx, base, name, is_written),
        _ => None,
    };
    let Some(step) = step else {
        overloaded(cx, base, is_written);
        return through_deref(cx, name, is_written);
    };
    confirm_layer(cx, &base);
    Value::At(part_of(cx, &base, step))
}

fn range_bound(cx: &mut Context, range: &Iter, name: &str) -> Value {
    let (Item::Resting(guess, _), &Item::Number { ty, may_be_char, .. }) = (&range.item, range.item.bare())
    else {
        return Value::Opaque;
    };
    let term = match name {
        "start" => range.start.clone(),
        "end" => range.end.open(&mut cx.out),
        _ => return Value::Opaque,
    };
    Value::Int(Number { term: Guessed::new(*guess, cx.out.snapshot(term)), ty, may_be_char })
}

/// A field that is not known to be the base's own. It may be one that another type's invariant mentions.
fn through_deref(cx: &mut Context, name: &str, is_written: bool) -> Value {
    let Some(id) = owner_of_field(cx, name).filter(|_| is_written) else { return Value::Opaque };
    let index = cx.library.protocol(id).field(name).expect("its invariant mentions the field");
    let ty = Ty::guessed(Shape::Object(id, Vec::new()));
    let owner =
        View { ty: ty.clone(), temporary: false, ..fresh(cx, ty.behind(Pointer::Unique), Source::Forgotten) };
    Value::At(part_of(cx, &owner, Step::Field(id, index)))
}

/// A field of a type that is not checked. Its own type is unknown, but it keeps its value like any other.
fn member(cx: &mut Context, base: View, name: &str, is_written: bool) -> Value {
    // The confirmation calls a trait's method.
    let guess = if cx.control.in_const { Guess::NONE } else { claim(cx, &base.witness, Claim::Direct, true) };
    if guess.is_none() {
        return if base.ty.is_unknown() { overloaded(cx, base, is_written) } else { Value::Opaque };
    }
    let (cell, members) =
        (cx.out.cells.member(base.cell, name), cx.out.cells.child(base.cell, Step::Members));
    // `DerefMut` may change any field. As a trait's method, it cannot be an edge.
    let reached = if base.ty.is_unknown() { base.cell } else { members };
    needs(cx, guess, if is_written && base.can_change() { reached } else { cell });
    let text =
        sketched_name(cx, &base).and_then(|owner| cx.library.sketches.fields.get(&format!("{owner}.{name}")));
    let ty = text.map(|text| cx.function.source.sketched(text)).map_or(Ty::UNKNOWN, |sketched| {
        cx.out.cells.name_type(cell, sketched.name);
        sketched.ty
    });
    Value::At(View {
        cell,
        ty,
        // The base may be a `&mut`.
        permission: if base.permission == Permission::Frozen {
            Permission::Frozen
        } else {
            Permission::Writable
        },
        reassignable: base.reassignable || cx.function.body.assigned_fields.iter().any(|it| it == name),
        volatile: base.volatile || base.reassignable,
        witness: project(&base.witness, Projection::Field(name.to_owned())),
        temporary: false,
    })
}

/// The result of a user's `Deref` or `Index` on a place.
pub fn overloaded(cx: &mut Context, base: View, is_written: bool) -> Value {
    if is_written {
        expose(cx, &Value::At(base))
    } else {
        lend(cx, base.cell)
    }
    Value::Opaque
}

/// `*value`.
pub fn dereference(cx: &mut Context, value: Value, is_written: bool) -> Value {
    let Value::At(view) = value else { return Value::Opaque };
    if view.ty.pointer().is_some() {
        return Value::At(follow(cx, view));
    }
    if is_written || !view.ty.is_unknown() || view.temporary {
        return overloaded(cx, view, is_written);
    }
    let guess = claim(cx, &view.witness, Claim::Pointer(Pointer::Shared), true);
    needs(cx, guess, view.cell);
    Value::At(View {
        permission: Permission::Frozen,
        witness: project(&view.witness, Projection::Deref),
        ..view
    })
}
