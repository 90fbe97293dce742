//! `as` between integers.

use brts_solver::{Formula, Int, Linear};
use proc_macro2::Literal;
use quote::{ToTokens, quote};
use syn::{Expr, ExprCast};

use crate::edit::{Edit, Probe};
use crate::lower::Lowerer;
use crate::lower::op::Source;
use crate::lower::value::{Access, Number, Value};
use crate::model::{Claim, IntTy, Shape, Step};

impl Lowerer<'_> {
    pub(in crate::lower) fn cast(&mut self, expr: &Expr, cast: &ExprCast) -> Value {
        let value = self.expr(&cast.expr);
        let target = self.expected(expr).cloned().unwrap_or_else(|| self.types.read(&cast.ty));
        let span = cast.as_token.span;
        let Shape::Int(Some(ty)) = target.shape else {
            let value = self.coerce(value, &target, span);
            if target.pointer().is_some() && matches!(value, Value::At(_)) {
                return value;
            }
            self.consume(value, span);
            return Value::Opaque;
        };
        let Some(number) = self.discriminant_of(&cast.expr, &value).or_else(|| self.int_or_bool(&value))
        else {
            self.consume(value, span);
            return self.guessed_result(target, Source::Forgotten, expr);
        };
        // A constant stays one, so that it can be a factor or a divisor.
        let name = &cast.ty;
        if let (Some(value), Some(anchor)) = (number.term.as_constant().filter(|it| ty.has(it)), self.anchor)
            && name.to_token_stream().to_string() == ty.name()
            && let Some(literal) = value.to_i128().filter(|it| *it >= 0).map(Literal::i128_unsuffixed)
        {
            self.assumed
                .push(Edit::Probe(anchor, Probe::Equals(quote!((#literal as #name)), value.to_string())));
            return Value::int(number.term, Some(ty));
        }
        let witness = self.value_witness(expr, span);
        let (guess, result) = (self.claim(&witness, Claim::Int(Some(ty)), false), self.temporary());
        let right = |this: &mut Self| {
            let converted = this.convert(&number, ty, &value);
            this.assign(result, converted);
            this.bound(&result.into(), Some(ty));
        };
        self.guessing(guess, right, |this| this.havoc(result));
        // It may be an enum, of which no run could have this number. A run that reads a forgotten one is not shown.
        if matches!(&value, Value::At(place) if place.ty.is_unknown() && !place.temporary) {
            let forgotten = self.arbitrary();
            self.assume(Formula::equal(result, forgotten));
        }
        Value::int(result, Some(ty))
    }

    pub(in crate::lower) fn int_or_bool(&mut self, value: &Value) -> Option<Number> {
        match self.boolean(value) {
            Some(formula) => {
                Some(Number { term: self.choose(formula, 1, 0), ty: Some(IntTy::U8), sure: false })
            }
            None => self.int(value),
        }
    }

    /// `number as ty`: the same where it fits on every target. Otherwise it wraps, as it did the last time.
    fn convert(&mut self, number: &Number, ty: IntTy, source: &Value) -> Linear {
        let (term, (min, max)) = (&number.term, ty.narrowest());
        if number.ty.is_some_and(|source| source.fits(ty)) {
            return term.clone();
        }
        let wrapped = match source {
            Value::At(place)
                if place.access != Access::Writable
                    && !place.temporary
                    && self.cells.parent(place.cell).is_none() =>
            {
                self.cells.leaf(place.cell, Step::Wrapped(ty))
            }
            _ => self.arbitrary(),
        };
        let (fits, result) = (
            Formula::and([Formula::le(min.clone(), term), Formula::le(term, max.clone())]),
            self.temporary(),
        );
        self.branch(
            fits,
            |this| this.assign(result, term),
            |this| {
                this.assume(Formula::ge(term, 0).implies(Formula::le(wrapped, term)));
                if ty.bits.is_some_and(|bits| bits <= 16) {
                    this.assume(Formula::divides(max - min + Int::ONE, term - &Linear::from(wrapped)));
                }
                this.assign(result, wrapped);
            },
        );
        result.into()
    }
}
