//! Assignments. The value goes before the target, except where a compound assignment is overloaded.

use super::{Builder, TooDeep};
use crate::atom::{NodeId, Operator};

use crate::hir::{Expr, Kind};
use crate::limits;
use crate::mir::{Event, Operand, Rvalue};

/// Whether the place is the same, and finding it has no effect, whatever code runs before.
fn is_fixed(place: &Expr) -> bool {
    match &*place.kind {
        Kind::Field(base, _) | Kind::Deref(base) => is_fixed(base),
        kind => matches!(kind, Kind::Variable(_) | Kind::Path(_)),
    }
}

impl Builder {
    /// The value of an assignment, safe from what the target's evaluation does.
    fn kept_from(&mut self, target: &Expr, operand: Operand) -> Operand {
        let node = operand.node;

        if target.is_inert() {
            operand
        } else {
            Operand::of(self.temporary(Rvalue::Move(operand), node), node)
        }
    }

    pub(super) fn assign(&mut self, target: &Expr, value: &Expr, at: NodeId) {
        self.note_assignment(target, value);
        let value = self.operand(value);
        let value = self.kept_from(target, value);
        let place = self.place(target, true);
        self.emit(Event::Assign(place, value), at);
    }

    pub(super) fn update(&mut self, operator: Operator, target: &Expr, value: &Expr, at: NodeId) {
        if self.unordered == limits::UNORDERED {
            return self.too_deep = Some(TooDeep(at));
        }
        let assignments = self.assigned.count;
        self.unordered += 1;
        let primitive = self.capture(&mut |this| {
            this.scoped(at, &mut |this| {
                let operand = this.operand(value);
                this.witness_branches(value, &operand);
                let value = this.kept_from(target, operand);
                let place = this.place(target, true);
                this.emit(Event::Update(operator, place, value), at);
            });
        });
        // Only an assignment can point a fixed place elsewhere.
        let stays =
            is_fixed(target) && (target.as_variable().is_some() || self.assigned.count == assignments);
        if stays || matches!(*value.kind, Kind::Literal(_)) || value.is_inert() && is_plain(target) {
            self.unordered -= 1;
            return self.block.extend(primitive);
        }
        let overloaded = self.capture(&mut |this| {
            this.scoped(at, &mut |this| {
                let place = this.place(target, true);
                let place = this.fix(place, target.node);
                let value = this.operand(value);
                this.emit(Event::Update(operator, place, value), at);
            });
        });
        self.unordered -= 1;
        self.emit(Event::Unordered { primitive, overloaded }, at);
    }
}

/// Whether finding the place changes no variable.
fn is_plain(place: &Expr) -> bool {
    match &*place.kind {
        Kind::Field(base, _) | Kind::Deref(base) => is_plain(base),
        Kind::Index(base, index) => is_plain(base) && index.is_inert(),
        _ => place.is_inert(),
    }
}
