//! Machine integers. An operation is exact only under the guess that makes it panic on overflow.

mod cast;
mod compare;

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Linear, Var};
use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprUnary, Lit, UnOp};

use super::Lowerer;
use super::guess::{Evidence, Guess};
use super::op::{Op, Source};
use super::order::is_inert;
use super::place::Usage;
use super::value::{Number, Place, Value};
use crate::edit::{Checked, Edit, Node, Probe, Rewrite};
use crate::model::{Claim, IntTy, Sequence, Shape, Step, Ty};
use crate::parse::{as_ident, name_of, span_of, unwrapped};
use crate::validate::evaluate;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    /// `a & !b`.
    AndNot,
    /// `|` and `^`.
    Or {
        is_exclusive: bool,
    },
    Shr,
    Shl,
    /// One about whose result only its type is known.
    Other,
}

/// The operator, and whether it assigns. `None` for a comparison.
fn classify(op: &BinOp) -> Option<(Operator, bool)> {
    Some(match op {
        BinOp::Add(_) => (Operator::Add, false),
        BinOp::Sub(_) => (Operator::Sub, false),
        BinOp::Mul(_) => (Operator::Mul, false),
        BinOp::Div(_) => (Operator::Div, false),
        BinOp::Rem(_) => (Operator::Rem, false),
        BinOp::BitAnd(_) => (Operator::And, false),
        BinOp::Shr(_) => (Operator::Shr, false),
        BinOp::Shl(_) => (Operator::Shl, false),
        BinOp::BitOr(_) => (Operator::Or { is_exclusive: false }, false),
        BinOp::BitXor(_) => (Operator::Or { is_exclusive: true }, false),
        BinOp::BitOrAssign(_) => (Operator::Or { is_exclusive: false }, true),
        BinOp::BitXorAssign(_) => (Operator::Or { is_exclusive: true }, true),
        BinOp::AddAssign(_) => (Operator::Add, true),
        BinOp::SubAssign(_) => (Operator::Sub, true),
        BinOp::MulAssign(_) => (Operator::Mul, true),
        BinOp::DivAssign(_) => (Operator::Div, true),
        BinOp::RemAssign(_) => (Operator::Rem, true),
        BinOp::BitAndAssign(_) => (Operator::And, true),
        BinOp::ShrAssign(_) => (Operator::Shr, true),
        BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_) => {
            return None;
        }
        _ => (Operator::Other, true),
    })
}

/// Whether the value is evidently an integer, not a reference to one.
fn is_plain(value: &Value) -> bool {
    match value {
        Value::Int(_) => true,
        Value::At(place) => matches!(place.ty.shape, Shape::Int(_)),
        _ => false,
    }
}

/// The powers of two whose difference is the mask, if there are such.
fn run_of_ones(mask: &Int) -> Option<(Int, Int)> {
    let mask = mask.to_i128().filter(|mask| *mask < 1 << 32)?;
    let low = 1 << mask.trailing_zeros();
    ((mask + low).count_ones() == 1).then(|| (Int::from(low), Int::from(mask + low)))
}

fn is_unknown(value: &Value) -> bool {
    value.ty().head().is_unknown()
}

impl Lowerer<'_> {
    pub(super) fn binary(&mut self, expr: &Expr, binary: &ExprBinary) -> Value {
        let span = span_of(expr);
        let Some((operator, assigns)) = classify(&binary.op) else {
            let operands = self.comparands(&binary.left, &binary.right);
            let is_variant = self
                .equals_variant(expr, &operands[0], &binary.right)
                .or_else(|| self.equals_variant(expr, &operands[1], &binary.left));
            if let (Some(equal), BinOp::Eq(_) | BinOp::Ne(_)) = (is_variant, binary.op) {
                return Value::Bool(equal.iff(Formula::Bool(matches!(binary.op, BinOp::Eq(_)))));
            }
            return Value::Bool(self.compare(&binary.op, &operands, span));
        };
        if assigns {
            self.compound_assignment(expr, binary, operator);
            return Value::UNIT;
        }
        let (operator, right) = match unwrapped(&binary.right) {
            Expr::Unary(ExprUnary { op: UnOp::Not(_), expr: mask, .. })
                if operator == Operator::And && self.is_constant(mask) =>
            {
                (Operator::AndNot, &**mask)
            }
            _ => (operator, &*binary.right),
        };
        let [left, right] = self.pair(&binary.left, right);
        // A mask or a remainder bounds a result of unknown type, if rustc confirms that it is an integer.
        let left = match (left, operator, &right) {
            (Value::Opaque, Operator::And | Operator::Rem, Value::Int(_)) => {
                let witness = self.rvalue_witness(&binary.left);
                Value::At(self.fresh(Ty::UNKNOWN, Source::Forgotten, witness))
            }
            (left, ..) => left,
        };
        if let Some(folded) = self.fold(expr, operator, &left, &right) {
            return folded;
        }
        if let Some(formula) = self.logical(&binary.op, &left, &right) {
            return Value::Bool(formula);
        }
        let (Some(a), Some(b)) = (self.peek_int(&left), self.peek_int(&right)) else {
            self.consume(Value::Tuple(vec![left, right]), span);
            return Value::Opaque;
        };
        // A literal that is shifted out of its type loses bits silently, so rustc confirms the type.
        if operator == Operator::Shl
            && a.sure
            && b.sure
            && let Some(value) = evaluate(expr, &[])
            && (Int::ZERO..Int::from(1 << 30)).contains(&value)
        {
            let witness = self.value_witness(expr, span);
            let (guess, result) = (self.claim(&witness, Claim::Wide, true), self.temporary());
            self.assign_guessed(guess, result, value);
            return Value::int(result, a.ty);
        }
        let result = self.temporary();
        let ty = self.operate(expr, operator, [(&left, a), (&right, b)], result, |this| this.havoc(result));
        let value = Value::int(result, ty);
        if is_unknown(&left) || is_unknown(&right) { self.untyped(value) } else { value }
    }

    /// Whether the expression is made of numbers and the names of constants, so that rustc can evaluate it.
    fn is_constant(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Lit(literal) => matches!(literal.lit, Lit::Int(_)),
            Expr::Binary(it) => {
                matches!(classify(&it.op), Some((_, false)))
                    && self.is_constant(&it.left)
                    && self.is_constant(&it.right)
            }
            name => as_ident(name).map(name_of).is_some_and(|name| {
                self.variables().all(|variable| variable.name != name)
                    && self.constants.iter().chain(&self.library.constants).any(|it| it.name == name)
            }),
        }
    }

    /// An operation on constants, if it cannot overflow. rustc rejects one that does only where it lints.
    fn fold(&mut self, expr: &Expr, operator: Operator, left: &Value, right: &Value) -> Option<Value> {
        let (Value::Int(a), Value::Int(b)) = (left, right) else { return None };
        let (x, y) = (a.term.as_constant()?, b.term.as_constant()?);
        let value = match operator {
            Operator::Div if y.is_positive() => x.div_trunc(y),
            _ => exact(operator, &a.term, &b.term)?.constant().clone(),
        };
        let sure = a.sure && b.sure;
        if value.is_negative() || value > Int::from(127).max(x.clone()).max(y.clone()) {
            // The name of a constant gives the copy the same type.
            let fits = a.ty.or(b.ty).is_none_or(|ty| ty.has(&value));
            if sure || !fits || !self.is_constant(expr) {
                return None;
            }
            self.assumed.push(Edit::Probe(self.anchor?, Probe::Equals(quote!((#expr)), value.to_string())));
        }
        Some(Value::Int(Number { term: value.into(), ty: a.ty.or(b.ty), sure }))
    }

    fn pair(&mut self, left: &Expr, right: &Expr) -> [Value; 2] {
        let first = self.expr(left);
        let first = if is_inert(right) { first } else { self.settle(first, left, &[right]) };
        [first, self.expr(right)]
    }

    /// The same number in a temporary of unknown type, for a result that may well be no integer.
    pub(super) fn untyped(&mut self, value: Value) -> Value {
        let place = self.materialise(value);
        Value::At(Place { ty: Ty::UNKNOWN, ..place })
    }

    fn compound_assignment(&mut self, expr: &Expr, binary: &ExprBinary, operator: Operator) {
        let span = binary.op.span();
        // With a primitive the right side goes first. Other types borrow the left, so only an index can tell.
        let first_write = self.writes.len();
        let right = self.expr(&binary.right);
        let right = if is_inert(&binary.left) { right } else { self.own(right) };
        self.doubt_indices(&binary.left, first_write);
        let left = self.place_expr(&binary.left, Usage::Write);
        let Value::At(place) = &left else { return self.consume(right, span) };
        if let Some(formula) = self.logical(&binary.op, &left, &right) {
            self.touch(place.cell);
            return self.store(Value::Bool(formula), place.cell, span);
        }
        if matches!(place.ty.shape, Shape::Sequence(Sequence::String, _))
            && let Some(added) = self.length(&right)
        {
            let (guess, length) = (self.layer_guess(place), self.cells.leaf(place.cell, Step::Len));
            self.touch(place.cell);
            let extend = |this: &mut Self| {
                let present = this.peek_length(place);
                this.assign(length, present + added);
            };
            // A user can implement `+=` only for a right side of their own, which is no sequence.
            self.guessing(guess, extend, |this| this.scramble(place.cell));
            return self.consume(right, span);
        }
        let (Some(a), Some(b), None) = (self.peek_int(&left), self.peek_int(&right), place.ty.pointer())
        else {
            self.expose(&left, span);
            return self.consume(right, span);
        };
        self.touch(place.cell);
        let var = self.cells.leaf(place.cell, Step::Int);
        self.operate(expr, operator, [(&left, a), (&right, b)], var, |this| this.scramble(place.cell));
        // What else was known of the old value, such as a cast of it, is gone.
        self.ops.push(Op::Set(place.cell, var.into()));
    }

    /// Emits `result = a operator b`, and returns the type of the result.
    fn operate(
        &mut self,
        expr: &Expr,
        operator: Operator,
        [(left, a), (right, b)]: [(&Value, Number); 2],
        result: Var,
        unknown: impl FnOnce(&mut Self),
    ) -> Option<IntTy> {
        let is_shift = matches!(operator, Operator::Shr | Operator::Shl | Operator::Other);
        let ty = if is_shift { a.ty } else { a.ty.or(b.ty) };
        if let Some(exact) = exact(operator, &a.term, &b.term) {
            let guess = self.checked(expr, ty, [left, right]);
            let right = |this: &mut Self| {
                this.bound(&a.term, ty);
                this.bound(&b.term, ty);
                this.assign(result, exact);
                this.bound(&result.into(), ty);
            };
            self.guessing(guess, right, unknown);
            return ty;
        }
        let evidence = self.int_evidence(left).zip(self.int_evidence(right));
        let guess = evidence.map(|(left, right)| self.new_guess(left.and(right)));
        let right = |this: &mut Self| {
            this.bound(&a.term, a.ty);
            this.bound(&b.term, b.ty);
            let value = this.inexact(operator, &a, &b.term);
            this.assign(result, value);
            this.bound(&result.into(), ty);
        };
        self.guessing(guess, right, unknown);
        ty
    }

    /// The guess that rewrites an operation to panic on overflow. That also confirms the operands' types.
    fn checked(&mut self, expr: &Expr, ty: Option<IntTy>, operands: [&Value; 2]) -> Guess {
        let checked = Checked { ty, indirect: operands.map(|it| !is_plain(it)), in_const_fn: self.in_const };
        let edits = vec![Edit::Rewrite(Node::of(expr), Rewrite::Checked(checked))];
        self.new_guess(Evidence { edits, doubtful: operands.into_iter().any(is_unknown) })
    }

    /// What is known of an operation that cannot overflow.
    fn inexact(&mut self, operator: Operator, left: &Number, b: &Linear) -> Linear {
        let a = &left.term;
        let divisor = b.as_constant().filter(|divisor| divisor.is_positive());
        match (operator, divisor) {
            (Operator::Div, Some(divisor)) => return self.quotient(a, divisor),
            (Operator::Rem, Some(divisor)) => return a - &self.quotient(a, divisor).scale(divisor),
            // A run of ones is the difference of two remainders.
            (Operator::And, Some(mask)) if left.ty.is_some_and(|ty| !ty.signed) => {
                if let Some((low, high)) = run_of_ones(mask) {
                    let kept = self.inexact(Operator::Rem, left, &high.into());
                    return if low.is_one() {
                        kept
                    } else {
                        kept - self.inexact(Operator::Rem, left, &low.into())
                    };
                }
            }
            (Operator::AndNot, Some(_)) if left.ty.is_some_and(|ty| !ty.signed) => {
                return a - &self.inexact(Operator::And, left, b);
            }
            _ => {}
        }
        let result = Linear::from(self.arbitrary());
        let between =
            |low: i32, high: &Linear| Formula::and([Formula::ge(&result, low), Formula::le(&result, high)]);
        let natural = Formula::and([Formula::ge(a, 0), Formula::ge(b, 0)]);
        let width = left.ty.map_or(8, |ty| ty.bits.unwrap_or(32).min(64));
        let shift =
            b.as_constant().and_then(Int::to_i128).filter(|shift| (0..i128::from(width)).contains(shift));
        let fact = match (operator, shift) {
            (Operator::Div, _) => natural.implies(between(0, a)),
            // It is exact where the quotient is 0 or 1, as in a ring.
            (Operator::Rem, _) => natural.implies(Formula::and([
                between(0, a),
                Formula::lt(&result, b),
                Formula::ite(Formula::lt(a, b), Formula::equal(&result, a), Formula::le(&result, a - b)),
                Formula::lt(a - b, b).implies(Formula::ge(&result, a - b)),
            ])),
            (Operator::AndNot, _) => Formula::ge(a, 0).implies(between(0, a)),
            (Operator::And, _) => Formula::and([
                Formula::ge(a, 0).implies(between(0, a)),
                Formula::ge(b, 0).implies(between(0, b)),
            ]),
            (Operator::Or { is_exclusive }, _) => {
                let covers = Formula::and([Formula::ge(&result, a), Formula::ge(&result, b)]);
                natural.implies(Formula::and([
                    between(0, &(a + b)),
                    Formula::or([Formula::Bool(is_exclusive), covers]),
                ]))
            }
            (Operator::Shl, Some(shift)) => {
                let shifted = a.scale(&Int::from(1_i128 << shift));
                let max = left.ty.map_or(Int::from(127), |ty| ty.narrowest().1);
                Formula::and([Formula::ge(a, 0), Formula::le(&shifted, max)])
                    .implies(Formula::equal(&result, shifted))
            }
            (Operator::Shr, Some(shift)) => {
                let scaled = result.scale(&Int::from(1_i128 << shift));
                Formula::and([Formula::le(&scaled, a), Formula::lt(a - &scaled, Int::from(1_i128 << shift))])
            }
            _ => Formula::TRUE,
        };
        self.assume(fact);
        result
    }

    pub(super) fn quotient(&mut self, dividend: &Linear, divisor: &Int) -> Linear {
        let quotient = self.temporary();
        self.emit(Stmt::Divide { quotient, dividend: dividend.clone(), divisor: divisor.clone() });
        quotient.into()
    }

    /// `-operand`.
    pub(super) fn minus(&mut self, expr: &Expr, operand: &Expr) -> Value {
        let value = self.expr(operand);
        let Some(number) = self.peek_int(&value) else {
            self.consume(value, span_of(operand));
            return Value::Opaque;
        };
        if matches!(unwrapped(operand), Expr::Lit(_)) && matches!(value, Value::Int(_)) {
            return Value::Int(Number { term: -number.term, ..number });
        }
        let (guess, result) = (self.checked(expr, number.ty, [&value, &value]), self.temporary());
        let right = |this: &mut Self| {
            this.assign(result, -&number.term);
            this.bound(&result.into(), number.ty);
        };
        self.guessing(guess, right, |this| this.havoc(result));
        if is_unknown(&value) {
            self.untyped(Value::int(result, None))
        } else {
            Value::int(result, number.ty)
        }
    }
}

/// The true result of an operation that is linear and can overflow.
fn exact(operator: Operator, a: &Linear, b: &Linear) -> Option<Linear> {
    match (operator, a.as_constant(), b.as_constant()) {
        (Operator::Add, ..) => Some(a + b),
        (Operator::Sub, ..) => Some(a - b),
        (Operator::Mul, Some(factor), _) => Some(b.scale(factor)),
        (Operator::Mul, _, Some(factor)) => Some(a.scale(factor)),
        _ => None,
    }
}
