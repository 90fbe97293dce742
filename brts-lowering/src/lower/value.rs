//! What an expression evaluates to.

use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::iter::Iter;
use crate::model::{IntTy, Pointer, Projection, Shape, Ty};

#[derive(Clone)]
pub enum Value {
    /// Nothing is known of it, and it holds nothing that is tracked.
    Opaque,
    /// The expression does not complete.
    Never,
    Int(Number),
    Bool(Formula),
    At(Place),
    Tuple(Vec<Value>),
    Variant(Box<Variant>),
    Iter(Box<Iter>),
}

#[derive(Clone)]
pub struct Number {
    pub term: Linear,
    pub ty: Option<IntTy>,
    /// It is an integer whatever the guesses.
    pub sure: bool,
}

/// An `Option` or a `Result`.
#[derive(Clone)]
pub struct Variant {
    pub is_option: bool,
    /// That it is `Some` or `Ok`.
    pub succeeded: Formula,
    pub success: Value,
    pub failure: Value,
}

/// A cell, seen through an expression.
#[derive(Clone)]
pub struct Place {
    pub cell: Cell,
    /// Pointers are transparent: the cell holds what is behind them all.
    pub ty: Ty,
    pub access: Access,
    pub witness: Witness,
    /// Nothing else refers to the cell.
    pub temporary: bool,
    /// An assignment may replace the value here.
    pub reassignable: bool,
    /// It is reached through a `&mut` that an assignment may redirect, so no alias of it may be kept.
    pub volatile: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Behind a `&`.
    Frozen,
    /// In a variable that is not `mut`: it can be moved, and a `&mut` in it can be used.
    Fixed,
    Writable,
}

/// How rustc can be asked about a place's type.
#[derive(Clone)]
pub enum Witness {
    /// It cannot.
    None,
    /// It need not be: a proof that reads the cell relies on a guess that fixes the type.
    Implied,
    Part {
        /// An index into the known subjects.
        subject: usize,
        path: Vec<Projection>,
        /// How many `&` and `&mut` the place's type has that the subject's has not.
        borrows: usize,
    },
}

impl Value {
    pub const UNIT: Value = Value::Tuple(Vec::new());

    pub fn int(term: impl Into<Linear>, ty: Option<IntTy>) -> Value {
        Value::Int(Number { term: term.into(), ty, sure: false })
    }

    pub fn size(term: impl Into<Linear>) -> Value {
        Value::int(term, Some(IntTy::USIZE))
    }

    pub fn variant(is_option: bool, succeeded: Formula, success: Value, failure: Value) -> Value {
        Value::Variant(Box::new(Variant { is_option, succeeded, success, failure }))
    }

    pub fn option(succeeded: Formula, success: Value) -> Value {
        Value::variant(true, succeeded, success, Value::Never)
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Value::Tuple(parts) if parts.is_empty())
    }

    pub fn ty(&self) -> Ty {
        match self {
            Value::Opaque | Value::Never | Value::Iter(_) => Ty::UNKNOWN,
            Value::Int(number) => Ty { shape: Shape::Int(number.ty), sure: number.sure },
            Value::Bool(_) => Ty::guessed(Shape::Bool),
            Value::At(place) => place.ty.clone(),
            Value::Tuple(parts) => Ty::guessed(Shape::Tuple(parts.iter().map(Value::ty).collect())),
            Value::Variant(it) if it.is_option => Ty::guessed(Shape::Option(Box::new(it.success.ty()))),
            Value::Variant(it) => {
                Ty::guessed(Shape::Result(Box::new(it.success.ty()), Box::new(it.failure.ty())))
            }
        }
    }

    /// Rebuilds a tuple or a variant from its parts. Any other value is its own only part.
    pub fn map_parts(self, change: &mut dyn FnMut(Value) -> Value) -> Value {
        match self {
            Value::Tuple(parts) => {
                Value::Tuple(parts.into_iter().map(|part| part.map_parts(change)).collect())
            }
            Value::Variant(it) => Value::variant(
                it.is_option,
                it.succeeded,
                it.success.map_parts(change),
                it.failure.map_parts(change),
            ),
            other => change(other),
        }
    }

    pub fn for_each_place(&self, visit: &mut dyn FnMut(&Place)) {
        match self {
            Value::At(place) => visit(place),
            Value::Tuple(parts) => parts.iter().for_each(|part| part.for_each_place(visit)),
            Value::Variant(it) => {
                it.success.for_each_place(visit);
                it.failure.for_each_place(visit);
            }
            _ => {}
        }
    }
}

impl Place {
    pub fn new(cell: Cell, ty: Ty, witness: Witness) -> Place {
        Place {
            cell,
            ty,
            access: Access::Writable,
            witness,
            temporary: true,
            reassignable: false,
            volatile: false,
        }
    }

    /// `&place` or `&mut place`.
    pub fn borrowed(mut self, pointer: Pointer) -> Place {
        if let Witness::Part { borrows, .. } = &mut self.witness {
            *borrows += 1;
        }
        Place { ty: self.ty.behind(pointer), reassignable: false, ..self }
    }

    /// Whether code that is given this place, or a reference to it, may change what the cell holds.
    pub fn can_change(&self) -> bool {
        self.access != Access::Frozen && (self.reassignable || !self.is_shared())
    }

    /// Whether what the cell holds belongs to other code, which has only lent it.
    pub fn is_shared(&self) -> bool {
        self.access == Access::Frozen || (self.ty.sure && self.ty.pointer() == Some(Pointer::Shared))
    }
}

impl Witness {
    pub fn project(&self, projection: Projection) -> Witness {
        let mut witness = self.clone();
        match &mut witness {
            Witness::Part { borrows: borrows @ 1.., .. } if projection == Projection::Deref => *borrows -= 1,
            Witness::Part { path, .. } => path.push(projection),
            Witness::None | Witness::Implied => {}
        }
        witness
    }
}
