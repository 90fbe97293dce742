//! Evaluates places and operands.

use super::change::needs;
use super::closure::detach;
use super::constants::constant_value;
use super::construct::{literal_value, object_literal, variants_guess, wrap};
use super::context::{Context, Status};
use super::enums::{state_index, unit_variant};
use super::escape::expose;
use super::field::{dereference, field_of};
use super::memory::materialise;
use super::rest::rest_value_on;
use super::value::{Number, Value, View, project};
use crate::atom::{Literal, LocalId, Path};
use crate::confirm::{Subject, Witness};
use crate::mir::{Access, Operand, OperandKind, Place};
use crate::model::{Guess, Projection, Shape, Ty};

/// A value, and how dead code can name it.
#[derive(Clone)]
pub struct Evaluated {
    pub value: Value,
    pub witness: Option<Witness>,
}

pub fn evaluate_place(cx: &mut Context, place: &Place) -> Evaluated {
    let held = &cx.locals.slots[place.local.0];
    let (mut value, mut witness, at) = (held.value.clone(), held.witness.clone(), cx.at);
    if let Status::Shadow(guess, _) = held.status {
        doubt_shadow(cx, &mut value, guess);
    }
    expose_older(cx, place.local);
    for (access, node) in &place.projections {
        cx.at = *node;
        (value, witness) = match access {
            Access::Field(name) => (
                field_of(cx, value, &witness, name, place.is_written),
                project(&witness, Projection::Field(name.clone())),
            ),
            Access::Deref => (dereference(cx, value, place.is_written), project(&witness, Projection::Deref)),
        };
    }
    cx.at = at;
    if let Value::At(View { witness: own @ Some(_), .. }) = &value {
        witness.clone_from(own);
    }
    Evaluated { value, witness }
}

/// Each use of a variable that may be an older one can change that, behind the back of its aliases.
fn expose_older(cx: &mut Context, mut variable: LocalId) {
    while let Some(older) = cx.function.body.variable(variable).and_then(|it| it.may_be) {
        if !matches!(cx.locals.slots[variable.0].status, Status::Shadow(..)) {
            expose(cx, &cx.locals.slots[older.0].value.clone());
        }
        variable = older;
    }
}

/// Each use of a variable that a macro may have hidden relies on the guess that it has not.
fn doubt_shadow(cx: &mut Context, value: &mut Value, guess: Guess) {
    match value {
        Value::At(view) => needs(cx, guess, view.cell),
        other => rest_value_on(cx, other, guess),
    }
}

pub fn evaluate(cx: &mut Context, operand: &Operand) -> Evaluated {
    let value = match &operand.kind {
        OperandKind::Place(place) => return evaluate_place(cx, place),
        OperandKind::Literal(literal @ Literal::Bytes(_)) => {
            let witness = Some(Witness::of(Subject::Copy(operand.node)));
            return Evaluated { value: literal_value(cx, literal, operand.node), witness };
        }
        OperandKind::Literal(literal) => literal_value(cx, literal, operand.node),
        OperandKind::Path(path) => {
            let (witness, at) =
                (Some(Witness::of(Subject::Copy(path.node))), std::mem::replace(&mut cx.at, path.node));
            let value = path_value(cx, path);
            cx.at = at;
            return Evaluated { value, witness };
        }
        OperandKind::Closure(id) => {
            detach(cx, *id, &mut |_| Vec::new(), Guess::NONE);
            Value::Opaque
        }
        OperandKind::Unit => Value::UNIT,
        OperandKind::Unknown | OperandKind::Conditional => Value::Opaque,
    };
    Evaluated { value, witness: None }
}

pub fn path_value(cx: &mut Context, path: &Path) -> Value {
    if path.is_qualified {
        return Value::Opaque;
    }
    if let Some(variant) = path.prelude_variant().filter(|it| it.is_option && !it.is_success) {
        let (mut none, guess) = (wrap(variant, Value::Never), variants_guess(cx, path, variant));
        rest_value_on(cx, &mut none, guess);
        return none;
    }
    let owner = cx.library.sketches.aliases.get(path.owner()).map_or(path.owner(), String::as_str);
    if let Some(id) = cx.library.states_named(owner)
        && let Some(term) = state_index(cx, id, path)
    {
        let view = materialise(cx, Value::Int(Number { term, ty: None, may_be_char: false }));
        let witness = Some(Witness::of(Subject::Copy(path.node)));
        return Value::At(View { ty: Ty::guessed(Shape::State(id)), witness, ..view });
    }
    match path {
        _ if matches!(path.ty.shape, Shape::Object(..)) => {
            object_literal(cx, path.ty.clone(), Vec::new(), &Some(Witness::of(Subject::Value(path.node))))
        }
        _ if path.seems_a_variant() => unit_variant(cx, path),
        _ if path.seems_a_constant() => constant_value(cx, path),
        _ => Value::Opaque,
    }
}
