//! Expressions, as places. A value gets a temporary.

use super::expression::{is_aggregate, is_repeatable};
use super::uses::UsePosition;
use super::{Builder, Note};
use crate::atom::{Callee, Literal, LocalId, NodeId};
use crate::confirm::Subject;
use crate::hir::{Expr, Kind};
use crate::mir::{Access, Operand, OperandKind, Place, Rvalue};

fn literal_length(expr: &Expr) -> Option<usize> {
    match &*expr.kind {
        Kind::Literal(Literal::Text(length) | Literal::Bytes(length)) => Some(*length),
        Kind::Call(Callee::Array(None), parts) if is_repeatable(expr) => Some(parts.len()),
        _ => None,
    }
}

impl Builder {
    pub(super) fn place(&mut self, expr: &Expr, is_written: bool) -> Place {
        self.place_at(expr, is_written, UsePosition::Whole)
    }

    pub(super) fn place_operand(&mut self, expr: &Expr, is_written: bool, position: UsePosition) -> Operand {
        Operand { kind: OperandKind::Place(self.place_at(expr, is_written, position)), node: expr.node }
    }

    fn place_at(&mut self, expr: &Expr, is_written: bool, position: UsePosition) -> Place {
        let mut project = |base: &Expr, access: Access, position| {
            let mut place = self.place_at(base, is_written, position);
            place.projections.push((access, expr.node));
            place
        };
        let local = match &*expr.kind {
            Kind::Field(base, name) => {
                let place = project(base, Access::Field(name.clone()), UsePosition::Base);
                self.note_field(Some(name));
                return place;
            }
            Kind::Deref(base) => return project(base, Access::Deref, UsePosition::Whole),
            Kind::Variable(variable) => {
                self.note_mention(*variable, position);
                *variable
            }
            Kind::Index(base, index) => self.index(base, index, is_written, expr.node),
            kind => {
                if is_written && matches!(kind, Kind::Macro(_)) {
                    self.notes.push((expr.node, Note::Written));
                }
                let value = self.operand_at(expr, UsePosition::Whole);
                self.housed(expr, value, is_written, position)
            }
        };
        Place { local, projections: Vec::new(), is_written }
    }

    /// The temporary for the value of an expression that is no place.
    fn housed(
        &mut self,
        expr: &Expr,
        mut value: Operand,
        is_written: bool,
        position: UsePosition,
    ) -> LocalId {
        // A tuple or a variant that is written to holds copies of the variables in it.
        if is_written
            && is_aggregate(expr)
            && (position != UsePosition::Base || matches!(*expr.kind, Kind::Call(Callee::Tuple, _)))
        {
            value = Operand::of(self.temporary(Rvalue::Move(value), expr.node), expr.node);
        }
        let local = value.as_local().unwrap_or_else(|| self.temporary(Rvalue::Use(value), expr.node));
        (self.locals[local.0].is_value, self.locals[local.0].length) = (true, literal_length(expr));
        let subject = &mut self.locals[local.0].subject;
        if is_repeatable(expr) {
            *subject = Some(Subject::Copy(expr.node));
        } else if position == UsePosition::Base && !matches!(*expr.kind, Kind::Borrow(..)) {
            subject.get_or_insert(Subject::Value(expr.node));
        }
        local
    }

    /// The index may point the base elsewhere, but the sequence that is indexed has been taken by then.
    fn index(&mut self, base: &Expr, index: &Expr, is_written: bool, at: NodeId) -> LocalId {
        let mut place = self.place(base, is_written);
        let is_inert = match &*index.kind {
            Kind::Call(Callee::Range { .. }, bounds) => bounds.iter().all(Expr::is_inert),
            _ => index.is_inert(),
        };
        let earlier = (!is_inert).then(|| {
            place = self.fix(place.clone(), base.node);
            self.temporary(Rvalue::Length(place.clone()), at)
        });
        let index = self.operand_at(index, UsePosition::Operand);
        self.temporary(Rvalue::Index { base: place, index, earlier }, at)
    }

    /// Takes the steps of a place now, so that it can be used later.
    pub(super) fn fix(&mut self, place: Place, node: NodeId) -> Place {
        let (is_written, operand) = (place.is_written, Operand { kind: OperandKind::Place(place), node });
        Place { is_written, ..Place::of(self.temporary(Rvalue::Use(operand), node)) }
    }
}
