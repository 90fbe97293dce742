//! Comparisons, and the operators on `bool`.

use brts_solver::Formula;
use proc_macro2::Span;
use syn::{BinOp, Expr};

use crate::lower::Lowerer;
use crate::lower::op::Op;
use crate::lower::order::is_inert;
use crate::lower::value::{Place, Value, Variant};
use crate::model::Shape;

impl Lowerer<'_> {
    /// The operands of a comparison, which borrows all but the primitive ones.
    pub(in crate::lower) fn comparands(&mut self, left: &Expr, right: &Expr) -> [Value; 2] {
        let first = self.expr(left);
        let is_scalar =
            matches!(first.ty().head().shape, Shape::Int(_) | Shape::Bool | Shape::State(_) | Shape::Unknown);
        let first = match &first {
            Value::At(place) if is_scalar && !place.temporary && !is_inert(right) => {
                let copy = self.cells.root();
                self.ops.push(Op::Copy { to: copy, from: place.cell });
                Value::At(Place { cell: copy, ..place.clone() })
            }
            Value::Int(_) | Value::Bool(_) if !is_inert(right) => self.own(first),
            _ => first,
        };
        [first, self.expr(right)]
    }

    /// `&`, `|` and `^` on booleans.
    pub(super) fn logical(&mut self, op: &BinOp, left: &Value, right: &Value) -> Option<Formula> {
        let (a, b) = (self.boolean(left)?, self.boolean(right)?);
        match op {
            BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => Some(Formula::and([a, b])),
            BinOp::BitOr(_) | BinOp::BitOrAssign(_) => Some(Formula::or([a, b])),
            BinOp::BitXor(_) | BinOp::BitXorAssign(_) => Some(!a.iff(b)),
            _ => None,
        }
    }

    pub(in crate::lower) fn compare(
        &mut self,
        op: &BinOp,
        [left, right]: &[Value; 2],
        span: Span,
    ) -> Formula {
        let is_equality = matches!(op, BinOp::Eq(_) | BinOp::Ne(_));
        let oriented = |equal: Formula| if matches!(op, BinOp::Eq(_)) { equal } else { !equal };
        if is_equality && let (Some(a), Some(b)) = (self.boolean(left), self.boolean(right)) {
            return oriented(a.iff(b));
        }
        if is_equality && let Some(equal) = self.equal_variants(left, right, span) {
            return oriented(equal);
        }
        if let (Some(a), Some(b)) = (self.int(left), self.int(right))
            // `x != x` would be folded before any guess about `x` could be relied on.
            && (a.term != b.term || a.sure)
        {
            return match op {
                BinOp::Lt(_) => Formula::lt(a.term, b.term),
                BinOp::Le(_) => Formula::le(a.term, b.term),
                BinOp::Gt(_) => Formula::gt(a.term, b.term),
                BinOp::Ge(_) => Formula::ge(a.term, b.term),
                _ => oriented(Formula::equal(a.term, b.term)),
            };
        }
        self.lend_value(left, span);
        self.lend_value(right, span);
        Formula::ge(self.arbitrary(), 1)
    }

    /// That two `Option`s or `Result`s are equal. No user can implement `==` between them.
    fn equal_variants(&mut self, left: &Value, right: &Value, span: Span) -> Option<Formula> {
        let is_variant =
            |value: &Value| matches!(value.ty().head().shape, Shape::Option(_) | Shape::Result(..));
        if !is_variant(left) || !is_variant(right) {
            return None;
        }
        let (a, b, equal) = (self.compared(left, span)?, self.compared(right, span)?, self.temporary());
        let same = |this: &mut Self, parts: [Value; 2]| {
            let is_empty = |part: &Value| part.is_unit() || matches!(part, Value::Never);
            let holds = if parts.iter().any(is_empty) {
                Formula::TRUE
            } else {
                this.compare(&BinOp::Eq(Default::default()), &parts, span)
            };
            this.set_flag(equal, holds);
        };
        self.assign(equal, 0);
        self.when(a.succeeded.clone().iff(b.succeeded), |this| {
            this.branch(
                a.succeeded,
                |this| same(this, [a.success, b.success]),
                |this| same(this, [a.failure, b.failure]),
            )
        });
        Some(Formula::ge(equal, 1))
    }

    fn compared(&mut self, operand: &Value, span: Span) -> Option<Variant> {
        self.lend_value(operand, span);
        match operand {
            Value::Variant(variant) => Some((**variant).clone()),
            Value::At(place) => {
                self.confirm(place);
                let head = self.head(place.clone());
                Some(self.as_variant(&head))
            }
            _ => None,
        }
    }
}
