//! Connects the slots of a formula to cells.

use std::rc::Rc;

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear};

use super::Lowerer;
use super::cells::{Cell, Cells};
use super::op::{Demand, Op};
use super::value::{Place, Witness};
use crate::model::{Library, Protocol, Shape, Slot, Slots, Step, rename};
use crate::report::Shown;

/// The formula with each slot replaced by its term.
pub fn fill(formula: &Formula, terms: &[Linear]) -> Formula {
    rename(formula, &|var| terms[var.0 as usize].clone())
}

pub fn fill_term(term: &Linear, terms: &[Linear]) -> Linear {
    term.substitute(&|var| Some(terms[var.0 as usize].clone()))
}

impl Lowerer<'_> {
    /// Emits what is true of a slot's number wherever it is read: its range, and the invariants of the
    /// objects on the way to it, except those already `known`. The types on that way have been confirmed.
    pub(super) fn introduce(&mut self, root: &Place, slot: &Slot, known: &mut Vec<Cell>) {
        let mut place = Place { ty: root.ty.head().clone(), witness: Witness::Implied, ..root.clone() };
        for &step in &slot.site.path {
            match step {
                Step::Field(id, _) | Step::Ghost(id) | Step::Extent(id, _)
                    if !known.contains(&place.cell) =>
                {
                    known.push(place.cell);
                    self.ops.push(Op::Know(place.cell, id));
                    self.know_extents(&place);
                }
                Step::Len if matches!(place.ty.shape, Shape::Sequence(..)) => {
                    self.peek_length(&place);
                    return;
                }
                _ => {}
            }
            if matches!(step, Step::Ghost(_)) {
                return;
            }
            place.ty = self.library.part(&place.ty, step).head().clone();
            place.cell = self.cells.child(place.cell, step);
        }
        if slot.implied_shape() == Shape::Bool {
            self.cells.mark_flag(place.cell);
        }
        if let Some((min, max)) = slot.range.clone() {
            self.emit(Stmt::Bound { value: place.cell.var().into(), min, max });
        }
    }
}

impl Demand {
    /// Shows the values of the formula's slots, except the typestate of the object that the demand is about.
    pub fn show(
        &mut self,
        formula: &Formula,
        slots: &Slots,
        terms: &[Linear],
        cells: &Cells,
        library: &Library,
    ) {
        for var in formula.free_vars() {
            let (slot, term) = (slots.get(var), &terms[var.0 as usize]);
            let cell = term.as_var().map(Cell::of);
            let object = cell.and_then(|cell| match cells.ancestors(cell).nth(1)? {
                (object, Step::Ghost(id)) => Some((object, id)),
                _ => None,
            });
            self.object = self.object.or(object);
            if (object.is_some() && object == self.object) || slot.site.path.ends_with(&[Step::State]) {
                continue;
            }
            let is_flag = slot.implied_shape() == Shape::Bool || slot.site.path.ends_with(&[Step::Tag]);
            let name = object
                .and(cell)
                .and_then(|cell| cells.spell(cell, library))
                .unwrap_or_else(|| slot.name.clone());
            self.shown.push(if is_flag { Shown::flag } else { Shown::number }(name, term.clone()));
        }
    }

    /// Shows the values of the fields that the object's invariant mentions.
    pub fn show_fields(&mut self, protocol: &Protocol, object: Cell, cells: &Cells, library: &Library) {
        for (_, slot) in protocol.slots.iter() {
            if let (Some(Step::Field(_, index)), Some(cell)) =
                (slot.site.path.first(), cells.find(object, &slot.site.path))
            {
                let (field, term) = (format!("self.{}", protocol.fields[*index].name), cell.var().into());
                self.shown.push(match (slot.object(), slot.site.path.last()) {
                    (Some((_, id)), Some(Step::State)) => {
                        Shown::state(field, term, Rc::clone(library.protocol(id)))
                    }
                    (Some(_), _) => Shown::number(format!("{field}.{}", slot.name), term),
                    (None, _) if slot.implied_shape() == Shape::Bool => Shown::flag(slot.name.clone(), term),
                    (None, _) => Shown::number(slot.name.clone(), term),
                });
            }
        }
    }
}
