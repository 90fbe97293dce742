//! Moves, copies and borrows: what becomes of a cell when its value is used.

use brts_solver::{Formula, Linear};
use proc_macro2::Span;

use super::Lowerer;
use super::cells::Cell;
use super::op::{Check, Occasion, Op, Source};
use super::value::{Access, Number, Place, Value, Witness};
use crate::model::{Claim, Pointer, Sequence, Shape, Step, Ty};

impl Lowerer<'_> {
    pub(super) fn check(&mut self, cell: Cell, occasion: Occasion, span: Span) {
        if self.survey.has_duties {
            self.ops.push(Op::Check(Check { cell, occasion, span, failing: Formula::FALSE }));
        }
    }

    pub(super) fn check_value(&mut self, value: &Value, occasion: Occasion, span: Span) {
        value.for_each_place(&mut |place| self.check(place.cell, occasion, span));
    }

    /// Other code may read the cell.
    pub(super) fn lend(&mut self, cell: Cell, span: Span) {
        self.findings.lends_self |= Some(cell) == self.signature.own_cell();
        self.catch_up(cell);
        self.check(cell, Occasion::Lent, span);
    }

    pub(super) fn lend_value(&mut self, value: &Value, span: Span) {
        value.for_each_place(&mut |place| self.lend(place.cell, span));
    }

    /// Notes that the cell is about to change. The objects whose invariants mention it fall out of step.
    pub(super) fn touch(&mut self, cell: Cell) {
        self.follow_owners(cell);
        self.note_write(cell);
    }

    /// The `accepting` of an object around the cell may mention it.
    pub(super) fn follow_owners(&mut self, cell: Cell) {
        for (owner, id) in self.cells.tied_owners(cell, self.library) {
            self.track_duty(owner, self.library.protocol(id));
        }
    }

    fn note_write(&mut self, cell: Cell) {
        self.writes.push(cell);
        self.note_change(cell, &[]);
        self.put_out_of_step(cell);
    }

    pub(super) fn put_out_of_step(&mut self, cell: Cell) {
        if self.cells.parent(cell).is_none() {
            return;
        }
        for (owner, id) in self.cells.tied_owners(cell, self.library) {
            self.ops.push(Op::Know(owner, id));
            let dirty = self.cells.at(owner, &[Step::Ghost(id), Step::Dirty]);
            self.assign(dirty.var(), 1);
        }
    }

    /// Notes which fields of `self` a change to the cell reaches, these aside.
    pub(super) fn note_change(&mut self, cell: Cell, spared: &[usize]) {
        let (candidates, own) = (&self.function.contract.spares, self.signature.own_cell());
        if candidates.is_empty() {
            return;
        }
        let field = self.cells.ancestors(cell).find(|(whole, _)| Some(*whole) == own).map(|(_, step)| step);
        let is_reached = |index: &&usize| match field {
            Some(Step::Field(_, changed)) => changed == **index,
            _ => Some(cell) == own && !spared.contains(index),
        };
        self.findings.changed_fields.extend(candidates.iter().filter(is_reached));
    }

    /// Notes that all of the cell is about to change, its typestate included.
    pub(super) fn disturb(&mut self, cell: Cell) {
        self.follow_owners(cell);
        self.note_move(cell);
    }

    /// Moving a field out takes its owner apart, which leaves that as accepting as it was.
    fn note_move(&mut self, cell: Cell) {
        self.findings.disturbs_self |= Some(cell) == self.signature.own_cell();
        self.escaped.push(self.cells.root_of(cell));
        self.note_write(cell);
    }

    /// Code with no contract gets `&mut` to a place.
    pub(super) fn forget(&mut self, target: &Place, span: Span) {
        self.lend(target.cell, span);
        // No `&mut` changes the length of a slice.
        if matches!(&target.ty.shape, Shape::Sequence(kind, _) if !kind.grows()) {
            return self.confirm_layer(target);
        }
        self.disturb(target.cell);
        self.ops.push(Op::Forget { cell: target.cell, keep: Vec::new(), source: Source::Forgotten });
    }

    /// Unknown code is given the value as a place, as a method is given its receiver. It may borrow it in
    /// either way, or move it.
    pub(super) fn expose(&mut self, value: &Value, span: Span) {
        value.for_each_place(&mut |place| self.expose_place(place, span));
    }

    fn expose_place(&mut self, place: &Place, span: Span) {
        match (&place.ty.shape, place.access) {
            (_, Access::Frozen) => self.lend(place.cell, span),
            _ if place.temporary && place.ty.pointer().is_none() => {
                self.consume(Value::At(place.clone()), span)
            }
            (Shape::Pointer(..), Access::Fixed) => {
                let target = self.follow(place.clone());
                self.expose_place(&Place { temporary: false, ..target }, span);
            }
            (Shape::Unknown, Access::Fixed) => self.vacate(place, span),
            // It may be a `&mut`.
            (Shape::Sequence(Sequence::Any, _), Access::Fixed) => {
                self.vacate(&Place { ty: Ty::UNKNOWN, ..place.clone() }, span)
            }
            (Shape::Bool | Shape::Int(_) | Shape::State(_) | Shape::Sequence(..), Access::Fixed) => {
                self.confirm_layer(place)
            }
            (Shape::Option(_) | Shape::Result(..) | Shape::Tuple(_) | Shape::Object(..), Access::Fixed) => {
                self.lend(place.cell, span);
                self.confirm_layer(place);
                for step in self.changeable_parts(&place.ty) {
                    let part = self.part(place, step);
                    self.expose_place(&part, span);
                }
            }
            _ => self.forget(place, span),
        }
    }

    /// The parts of an immutable value that may hold a `&mut`.
    fn changeable_parts(&self, ty: &Ty) -> Vec<Step> {
        let steps: Vec<Step> = match &ty.shape {
            Shape::Tuple(parts) => (0..parts.len()).map(Step::Nth).collect(),
            Shape::Object(id, _) => {
                (0..self.library.protocol(*id).fields.len()).map(|i| Step::Field(*id, i)).collect()
            }
            _ => vec![Step::Success, Step::Failure],
        };
        // A type can hold itself only behind a pointer, so stopping at `Box` ends the search.
        let stops =
            |part: &Ty| matches!(part.pointer(), Some(Pointer::Box | Pointer::Shared | Pointer::Counted));
        steps.into_iter().filter(|step| !stops(&self.library.part(ty, *step))).collect()
    }

    /// Code with no contract is given the value.
    pub(super) fn consume(&mut self, value: Value, span: Span) {
        if !matches!(value, Value::At(_)) {
            self.leak(&value);
        }
        self.release(value, Occasion::GivenAway, span);
    }

    /// Other code gets the value, and may never drop it.
    fn leak(&mut self, value: &Value) {
        value.clone().map_parts(&mut |part| {
            if let Value::Iter(iter) = &part
                && let Some(sequence) = iter.drains
            {
                self.touch(sequence);
                self.scramble(sequence);
            }
            part
        });
    }

    /// The value of a statement is dropped.
    pub(super) fn discard(&mut self, value: Value, span: Span) {
        value.for_each_place(&mut |place| {
            if !place.temporary && !matches!(place.ty.pointer(), Some(Pointer::Shared | Pointer::Unique)) {
                self.release(Value::At(place.clone()), Occasion::Dropped, span);
            }
        });
    }

    fn release(&mut self, value: Value, occasion: Occasion, span: Span) {
        value.for_each_place(&mut |place| {
            if place.access != Access::Frozen
                && !matches!(place.ty.pointer(), Some(Pointer::Shared | Pointer::Unique))
            {
                self.catch_up(place.cell);
                self.check(place.cell, occasion, span);
            }
            self.vacate(place, span);
        });
    }

    /// What is left in a place once its value has been used.
    fn vacate(&mut self, place: &Place, span: Span) {
        match &place.ty.shape {
            Shape::Pointer(Pointer::Shared, _) => {
                self.lend(place.cell, span);
                self.confirm_layer(place);
            }
            _ if place.access == Access::Frozen => self.lend(place.cell, span),
            Shape::Pointer(Pointer::Unique, _) => {
                let target = self.follow(place.clone());
                self.forget(&target, span);
            }
            Shape::Bool | Shape::Int(_) | Shape::State(_) if !place.temporary => self.confirm_layer(place),
            _ if place.temporary || self.is_moved(&place.ty) => {
                self.note_move(place.cell);
                self.ops.push(Op::Clear(place.cell));
            }
            _ => {
                let guess = self.claim(&place.witness, Claim::Copy, !place.ty.is_copy());
                self.guessing(guess, |_| {}, |this| this.ops.push(Op::Clear(place.cell)));
            }
        }
    }

    fn is_moved(&self, ty: &Ty) -> bool {
        match &ty.shape {
            Shape::Object(..) => self.holds_typestate(ty, 0),
            Shape::Sequence(Sequence::Array(_), _)
            | Shape::Pointer(Pointer::Shared, _)
            | Shape::Callable(_) => false,
            Shape::Sequence(..) | Shape::Pointer(..) | Shape::Lock(..) => true,
            _ => ty.parts().iter().any(|part| self.is_moved(part)),
        }
    }

    /// A wrong guess may make a type its own field, so this looks a few levels deep.
    fn holds_typestate(&self, ty: &Ty, depth: usize) -> bool {
        match &ty.shape {
            Shape::Object(id, _) => {
                let protocol = self.library.protocol(*id);
                protocol.has_typestate()
                    || depth < 3 && protocol.fields.iter().any(|it| self.holds_typestate(&it.ty, depth + 1))
            }
            Shape::Option(inner) => self.holds_typestate(inner, depth),
            _ => false,
        }
    }

    /// Moves a value into a cell that it does not overlap.
    pub(super) fn store(&mut self, value: Value, cell: Cell, span: Span) {
        match value {
            Value::Never => {}
            Value::Opaque | Value::Iter(_) => {
                self.leak(&value);
                self.ops.push(Op::Fresh(cell, Source::Forgotten));
            }
            Value::Int(number) => self.ops.push(Op::Set(cell, number.term)),
            Value::Bool(formula) => {
                let leaf = self.cells.child(cell, Step::Int);
                self.cells.mark_flag(leaf);
                let set = |value: i32| vec![Op::Set(cell, Linear::from(value))];
                self.ops.push(Op::If(formula, set(1), set(0)));
            }
            Value::Tuple(parts) => {
                self.ops.push(Op::Clear(cell));
                for (index, part) in parts.into_iter().enumerate() {
                    let cell = self.cells.child(cell, Step::Nth(index));
                    self.store(part, cell, span);
                }
            }
            Value::Variant(variant) => {
                self.ops.push(Op::Clear(cell));
                let tag = self.cells.leaf(cell, Step::Tag);
                self.set_flag(tag, variant.succeeded);
                for (step, part) in [(Step::Success, variant.success), (Step::Failure, variant.failure)] {
                    let cell = self.cells.child(cell, step);
                    self.store(part, cell, span);
                }
            }
            Value::At(place) => {
                let is_reference = matches!(place.ty.pointer(), Some(Pointer::Shared | Pointer::Unique));
                if is_reference {
                    self.lend(place.cell, span);
                    // The reference may be coerced, which keeps the numbers of the standard types only.
                    self.confirm(&place);
                }
                self.ops.push(Op::Copy { to: cell, from: place.cell });
                if place.is_shared() {
                    self.ops.push(Op::Waive(cell));
                }
                self.vacate(&place, span);
            }
        }
    }

    /// Moves a value into a temporary of its own.
    pub(super) fn materialise(&mut self, value: Value) -> Place {
        let witness = match value {
            Value::At(place) if place.temporary && self.cells.parent(place.cell).is_none() => return place,
            Value::At(ref place) => place.witness.clone(),
            _ => Witness::Implied,
        };
        let (cell, ty) = (self.cells.root(), value.ty());
        self.store(value, cell, self.here());
        self.register(cell, &ty);
        Place::new(cell, ty, witness)
    }

    /// The same value, safe from whatever happens to the places that it was read from. A `&mut` stays an alias.
    pub(super) fn own(&mut self, value: Value) -> Value {
        match value {
            Value::Int(number) => Value::Int(Number { term: self.snapshot(number.term), ..number }),
            Value::Bool(formula) => Value::Bool(self.snapshot_truth(formula)),
            Value::At(place)
                if place.ty.pointer() == Some(Pointer::Unique) && !place.volatile && !place.reassignable =>
            {
                Value::At(place)
            }
            Value::At(_) => Value::At(self.materialise(value)),
            Value::Tuple(parts) => Value::Tuple(parts.into_iter().map(|part| self.own(part)).collect()),
            Value::Variant(it) => {
                let succeeded = self.snapshot_truth(it.succeeded);
                Value::variant(it.is_option, succeeded, self.own(it.success), self.own(it.failure))
            }
            Value::Opaque | Value::Never | Value::Iter(_) => value,
        }
    }

    pub(super) fn snapshot_truth(&mut self, formula: Formula) -> Formula {
        Formula::ge(self.choose(formula, 1, 0), 1)
    }

    /// `&value` or `&mut value`.
    pub(super) fn borrow(&mut self, value: Value, pointer: Pointer) -> Value {
        match value {
            Value::At(place) => Value::At(place.borrowed(pointer)),
            Value::Opaque | Value::Never | Value::Iter(_) => Value::Opaque,
            Value::Tuple(_) | Value::Variant(_) if pointer == Pointer::Shared => {
                // The parts may belong to a variable, so they are copied, not moved.
                let ty = value.ty();
                let frozen = value.map_parts(&mut |part| match part {
                    Value::At(place) => {
                        Value::At(Place { access: Access::Frozen, temporary: false, ..place })
                    }
                    other => other,
                });
                Value::At(Place { ty, ..self.materialise(frozen) }.borrowed(pointer))
            }
            value => Value::At(self.materialise(value).borrowed(pointer)),
        }
    }

    /// The value where Rust expects this type. A reference may go through a user's `Deref` on the way.
    pub(super) fn coerce(&mut self, value: Value, target: &Ty, span: Span) -> Value {
        let (Value::At(place), Some(pointer @ (Pointer::Shared | Pointer::Unique))) =
            (&value, target.pointer())
        else {
            return value;
        };
        let same = match (&place.ty.head().shape, &target.head().shape) {
            (Shape::Object(a, _), Shape::Object(b, _)) => a == b,
            (Shape::Unknown, Shape::Sequence(..)) => self.length(&value).is_some(),
            (Shape::Unknown, _) => false,
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        if same {
            self.confirm(place);
            let head = self.head(place.clone());
            if matches!(&head.ty.shape, Shape::Sequence(Sequence::Array(_), _)) {
                self.peek_length(&head);
            }
            if matches!(head.ty.shape, Shape::Object(..)) {
                self.know_extents(&head);
            }
            let is_frozen = pointer == Pointer::Shared || place.access == Access::Frozen;
            let access = if is_frozen { Access::Frozen } else { Access::Writable };
            return Value::At(Place {
                ty: target.clone(),
                access,
                witness: Witness::Implied,
                reassignable: false,
                ..head
            });
        }
        match pointer {
            Pointer::Shared => self.lend(place.cell, span),
            _ => self.vacate(place, span),
        }
        Value::At(self.fresh(target.clone(), Source::Forgotten, Witness::None))
    }
}
