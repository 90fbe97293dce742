//! `v[i]` and `v[a..b]`: the code after them knows that they were in range, and `check_bounds` demands it.

use brts_solver::{Formula, Linear};
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Expr, ExprIndex, ExprRange, RangeLimits};

use super::Lowerer;
use super::cells::Cell;
use super::guess::Evidence;
use super::op::{Op, Source};
use super::order::is_inert;
use super::place::Usage;
use super::value::{Access, Place, Value, Witness};
use crate::model::{Claim, IntTy, Projection, Sequence, Shape, Step, Ty};
use crate::parse::{Next, Syntax, span_of, unwrapped};
use crate::report::{Shown, spell};

/// An index or a range, evaluated.
pub struct Position {
    pub start: Linear,
    /// `None` for the end of the sequence.
    pub end: Option<Linear>,
    pub is_range: bool,
    /// What confirms that an index is an integer. `None` if nothing can.
    pub evidence: Option<Evidence>,
}

impl Position {
    pub fn end(&self, length: &Linear) -> Linear {
        self.end.clone().unwrap_or_else(|| length.clone())
    }

    pub fn fits(&self, length: &Linear) -> Formula {
        let end = self.end(length);
        Formula::and([Formula::le(&self.start, &end), Formula::le(end, length)])
    }
}

impl Lowerer<'_> {
    /// Evaluates what stands in the brackets. `None` if it is evidently neither an integer nor a range.
    pub(super) fn position(&mut self, index: &Expr) -> Option<Position> {
        if let Expr::Range(range) = unwrapped(index) {
            return Some(self.range_position(range));
        }
        let value = self.expr(index);
        if let Value::At(place) = &value
            && self.is_range(place)
        {
            let [start, end] = ["start", "end"].map(|name| {
                let cell = self.cells.member(place.cell, name);
                let bound = self.cells.leaf(cell, Step::Int);
                self.snapshot(bound.into())
            });
            let evidence = self.evidence(place, Some(Claim::Range));
            self.consume(value, span_of(index));
            return Some(Position { start, end: Some(end), is_range: true, evidence });
        }
        if let Value::Iter(range) = value {
            return Some(Position {
                start: range.start,
                end: Some(range.end),
                is_range: true,
                evidence: Some(Evidence::default()),
            });
        }
        let number = if value.ty().pointer().is_none() { self.peek_int(&value) } else { None };
        let Some(number) = number else { return self.key(value, span_of(index)) };
        // A map takes a reference to an integer.
        let evidence = if let Value::At(place) = &value {
            self.evidence(place, Some(Claim::Number))
        } else {
            self.int_evidence(&value)
        };
        let end = Some(&number.term + &Linear::from(1));
        Some(Position { start: number.term, end, is_range: false, evidence })
    }

    /// An index that seems to be neither a number nor a range. `check_bounds` relies on that.
    fn key(&mut self, value: Value, span: Span) -> Option<Position> {
        let may_be_bounds =
            matches!(&value.ty().shape, Shape::Tuple(it) if it.len() == 2 && it.iter().all(Ty::is_unknown));
        if let (Value::At(place), true) = (&value, self.function.check_bounds)
            && let Some(guess) = self.layer_guess(place)
        {
            self.rely_on(guess);
        }
        self.consume(value, span);
        may_be_bounds.then(|| self.unknown_range())
    }

    fn unknown_range(&mut self) -> Position {
        Position { start: self.arbitrary().into(), end: None, is_range: true, evidence: None }
    }

    fn range_position(&mut self, range: &ExprRange) -> Position {
        let bounds = self.operands(range.start.iter().chain(&range.end).map(|bound| &**bound));
        // A standard sequence takes only ranges of `usize`.
        let terms = bounds.iter().map(|bound| self.peek_int(bound).map(|number| number.term));
        let Some(mut terms) = terms.collect::<Option<Vec<_>>>() else {
            self.consume(Value::Tuple(bounds), self.here());
            return self.unknown_range();
        };
        let past = Linear::from(i32::from(matches!(range.limits, RangeLimits::Closed(_))));
        let end = range.end.as_ref().and_then(|_| terms.pop()).map(|end| end + past);
        let start = terms.pop().unwrap_or(Linear::from(0));
        Position { start, end, is_range: true, evidence: Some(Evidence::default()) }
    }

    pub(super) fn index(&mut self, it: &ExprIndex, usage: Usage) -> Value {
        let span = it.bracket_token.span.join();
        let base = self.place_expr(&it.expr, usage);
        let base = match base {
            Value::At(place) => place,
            _ => self.materialise(Value::Opaque),
        };
        // The index may make a variable refer to another slice, but the one that is indexed has been taken.
        let earlier = (!is_inert(&it.index)).then(|| {
            let length = self.peek_length(&base);
            self.snapshot(length)
        });
        let position = self.position(&it.index);
        let (kind, element) = match &base.ty.head().shape {
            Shape::Sequence(kind, element) if !matches!(kind, Sequence::Collection(_)) => {
                (kind.clone(), (**element).clone())
            }
            Shape::Unknown => (Sequence::Any, Ty::UNKNOWN),
            _ => {
                if self.function.check_bounds && position.is_some() {
                    self.demand_own_index(&base, span);
                }
                return self.overloaded(base, usage, span);
            }
        };
        let Some(mut position) = position else {
            if self.function.check_bounds && kind != Sequence::Any {
                self.require(Formula::FALSE, span, |_, demand| {
                    demand.need =
                        "with `check_bounds`, write the index or the range out between the brackets"
                            .to_owned();
                });
            }
            return self.overloaded(base, usage, span);
        };

        let evidence =
            self.evidence(&base, Some(Claim::Sequence(Sequence::Any))).zip(position.evidence.take());
        let guess = evidence.map(|(base, index)| self.new_guess(base.and(index)));
        let unknown = |this: &mut Self| {
            if usage == Usage::Write && base.can_change() {
                this.spoil(base.cell);
            }
        };
        let length = self.temporary();
        let known = |this: &mut Self| {
            let actual = earlier.unwrap_or_else(|| this.peek_length(&base));
            this.bound(&position.start, Some(IntTy::USIZE));
            if let Some(end) = position.end.as_ref().filter(|_| position.is_range) {
                this.assume(Formula::ge(end, 0));
            }
            this.assign(length, actual);
        };
        self.guessing(guess, known, |this| {
            this.havoc(length);
            unknown(this);
        });
        let length = Linear::from(length);
        if self.function.check_bounds {
            self.require(position.fits(&length), span, |_, demand| {
                let (sequence, index) = (spell(&it.expr), spell(&it.index));
                demand.need = format!("`{sequence}[{index}]` must be in bounds");
                let shown = |name: &str, term: &Linear| Shown::number(name.to_owned(), term.clone());
                demand.shown = match (position.is_range, &position.end) {
                    (false, _) => vec![shown(&index, &position.start)],
                    (true, None) => vec![shown("the start", &position.start)],
                    (true, Some(end)) => vec![shown("the start", &position.start), shown("the end", end)],
                };
                demand.shown.push(shown(&format!("{sequence}.len()"), &length));
            });
        } else {
            self.promised(guess, position.fits(&length));
        }

        let (is_input, head) = (self.is_input(&base), self.head(base));
        let access = if head.access == Access::Frozen { Access::Frozen } else { Access::Writable };
        let part = if position.is_range {
            let kind = if kind.is_text() { Sequence::Str } else { Sequence::Slice };
            let ty = if head.ty.is_unknown() {
                Ty::UNKNOWN
            } else {
                Ty::guessed(Shape::Sequence(kind, Box::new(element)))
            };
            let slice = self.sequence(ty, position.end(&length) - position.start);
            self.needs(guess, slice.cell);
            slice
        } else if element.is_unknown() {
            return Value::Opaque;
        } else {
            let witness = match &head.witness {
                Witness::Implied => Witness::None,
                witness => witness.project(Projection::Element),
            };
            let place = self.element(element.doubted(), witness);
            if is_input {
                self.recall(head.cell, &position.start, place.cell);
            }
            self.guessing(guess, |_| {}, |this| this.ops.push(Op::Scramble(place.cell, Source::Forgotten)));
            place
        };
        Value::At(Place { access, ..part })
    }

    /// Forgets the variables in the target's indices that have changed since this write, as the target may have
    /// been evaluated before that.
    pub(super) fn doubt_indices(&mut self, target: &Expr, first_write: usize) {
        if self.writes.len() == first_write {
            return;
        }
        let mut named = Vec::new();
        Syntax::Expr(target).walk(&mut |syntax| {
            if let Syntax::Expr(Expr::Index(it)) = syntax {
                named.extend(self.named_by(it.index.to_token_stream()));
            }
            Next::Enter
        });
        for variable in named {
            if let Value::At(place) = variable.value
                && place.ty.is_copy()
                && self.writes[first_write..].contains(&place.cell)
            {
                self.scramble(place.cell);
            }
        }
    }

    /// A type that is no sequence must not lead to one through `Deref`.
    fn demand_own_index(&mut self, base: &Place, span: Span) {
        let head = self.head(base.clone());
        let (guess, is_own) = (self.claim(&head.witness, Claim::OwnIndex, false), self.temporary());
        self.assign_guessed(guess, is_own, 1);
        self.require(Formula::ge(is_own, 1), span, |_, demand| {
            demand.need = "with `check_bounds`, bind what is indexed to a variable first".to_owned();
        });
    }

    /// Whether the place lies behind a `&` parameter or is an immutable one, so that the caller chooses it and nothing changes it.
    pub(super) fn is_input(&self, place: &Place) -> bool {
        let root = self.cells.root_of(place.cell);
        let is_shared = |parameter: &Place| {
            let is_owned = place.access == Access::Fixed
                && matches!(&parameter.ty.shape, Shape::Sequence(kind, element) if kind.is_text() || !element.may_hold_unique());
            parameter.cell == root && (!parameter.can_change() || is_owned)
        };
        self.signature.parameters.iter().any(is_shared) && !place.reassignable && !place.volatile
    }

    /// Where the elements of a sequence come from.
    pub(super) fn source_of(&self, sequence: &Place) -> Source {
        if self.is_input(sequence) { Source::Contract } else { Source::Forgotten }
    }

    /// Reading an input at the same index twice in a row gives the same element.
    fn recall(&mut self, sequence: Cell, index: &Linear, element: Cell) {
        let (last, position) =
            (self.cells.child(sequence, Step::Element), self.cells.leaf(sequence, Step::Position));
        self.when(Formula::unequal(position, index), |this| {
            this.ops.push(Op::Fresh(last, Source::Forgotten));
            this.assign(position, index);
        });
        self.ops.push(Op::Copy { to: element, from: last });
    }
}
