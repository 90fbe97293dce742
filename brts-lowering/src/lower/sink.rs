//! Where the value of a branching expression goes.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Var};
use proc_macro2::Span;

use super::Lowerer;
use super::cells::Cell;
use super::op::Op;
use super::value::{Place, Value, Witness};
use crate::model::{Pointer, Sequence, Shape, Step, Ty};

/// Where a value goes. Handing it down to each branch keeps the branches' exits apart.
#[derive(Clone, Copy)]
pub enum Sink {
    Discard,
    /// An index into the joins.
    Join(usize),
    /// With the `return`, if there is one.
    Return(Option<Span>),
}

/// The cell in which the branches of an expression leave its value.
pub struct Join {
    cell: Cell,
    /// `None` until a branch completes.
    ty: Option<Ty>,
    /// The `&mut`s that branches give, bare or in `Some` or `Ok`. They are stored only if they turn out to differ.
    aliases: Vec<Alias>,
    /// Some branch gives anything else.
    is_mixed: bool,
}

struct Alias {
    place: Place,
    is_wrapped: bool,
    /// It is 1 if this branch has been taken.
    taken: Var,
}

impl Lowerer<'_> {
    /// The value of an expression with branches, which `build` lowers.
    pub(super) fn joined(&mut self, build: impl FnOnce(&mut Self, Sink)) -> Value {
        let (cell, start) = (self.cells.root(), self.ops.len());
        self.joins.push(Join { cell, ty: None, aliases: Vec::new(), is_mixed: false });
        build(self, Sink::Join(self.joins.len() - 1));
        self.end_join(start)
    }

    /// `start` is the index of the expression's first operation.
    fn end_join(&mut self, start: usize) -> Value {
        let Some(Join { cell, ty: Some(ty), aliases, is_mixed }) = self.joins.pop() else {
            return Value::Never;
        };
        self.register(cell, &ty);
        let joined = Place::new(cell, ty, Witness::Implied);
        let Some(first) = aliases.first() else { return Value::At(joined) };
        let is_first = |it: &Alias| {
            (it.place.cell, &it.place.ty, it.is_wrapped)
                == (first.place.cell, &first.place.ty, first.is_wrapped)
        };
        if !is_mixed && aliases.iter().all(is_first) {
            let alias = Value::At(first.place.clone());
            if !first.is_wrapped {
                return alias;
            }
            let variant = self.as_variant(&joined);
            return Value::variant(variant.is_option, variant.succeeded, alias, variant.failure);
        }
        let none_taken = aliases.iter().map(|alias| (alias.taken, Int::ZERO.into())).collect();
        self.ops.insert(start, Op::Plain(Stmt::Assign(none_taken)));
        for Alias { place, is_wrapped, taken } in aliases {
            let cell = if is_wrapped { self.cells.child(cell, Step::Success) } else { cell };
            self.when(Formula::ge(taken, 1), |this| this.store(Value::At(place), cell, this.here()));
        }
        Value::At(joined)
    }

    pub(super) fn deliver(&mut self, value: Value, sink: Sink, span: Span) {
        match (sink, value) {
            (_, Value::Never) => {}
            (Sink::Discard, value) => self.discard(value, span),
            (Sink::Return(keyword), value) => self.exit(value, keyword.unwrap_or(span)),
            (Sink::Join(index), mut value) => {
                self.confirm_branch(&value);
                let ty = self.joins[index].ty.get_or_insert(Ty::UNKNOWN);
                // A `()` may come from a branch that does not complete.
                if !value.is_unit() {
                    ty.join(&value.ty());
                }
                self.hold_back_alias(&mut value, index);
                self.store(value, self.joins[index].cell, span);
            }
        }
    }

    /// Takes a `&mut` to an older object out of a branch's value.
    fn hold_back_alias(&mut self, value: &mut Value, join: usize) {
        let is_wrapped = matches!(value, Value::Variant(_));
        let part = if let Value::Variant(variant) = value { &mut variant.success } else { value };
        match part {
            Value::At(place)
                if matches!(&place.ty.shape, Shape::Pointer(Pointer::Unique, it) if matches!(it.shape, Shape::Object(..)))
                    && !(place.volatile || place.reassignable || place.temporary)
                    && self.cells.root_of(place.cell) < self.joins[join].cell =>
            {
                let taken = self.temporary();
                self.assign(taken, 1);
                self.joins[join].aliases.push(Alias { place: place.clone(), is_wrapped, taken });
                *part = Value::Never;
            }
            Value::Never => {}
            _ => self.joins[join].is_mixed = true,
        }
    }

    /// Confirms the type of one branch's value, and reads from it what the joined type will not say.
    pub(super) fn confirm_branch(&mut self, value: &Value) {
        value.for_each_place(&mut |place| {
            self.confirm(place);
            if matches!(place.ty.head().shape, Shape::Sequence(Sequence::Array(_), _)) {
                self.peek_length(place);
            }
        });
    }
}
