//! Expressions: one arm for each kind.

use brts_solver::{Formula, Int, Linear};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprPath, ExprRange, ExprTry, Lit, PointerMutability, RangeLimits, UnOp};

use super::Lowerer;
use super::block::configuration;
use super::enums::is_variant;
use super::iter::{Item, Iter};
use super::macros::Position;
use super::op::{Op, Source};
use super::place::Usage;
use super::value::{Access, Number, Place, Value, Witness};
use crate::model::{Claim, Extent, IntTy, Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{as_ident, attributes, name_of, span_of, unwrapped};

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        self.place_expr(expr, Usage::Read)
    }

    pub(super) fn place_expr(&mut self, expr: &Expr, usage: Usage) -> Value {
        let Some(condition) = configuration(attributes(expr)) else {
            return self.unconditional_expr(expr, usage);
        };
        self.configured(Some(condition), |this| {
            let value = this.unconditional_expr(expr, usage);
            this.consume(value, span_of(expr));
        });
        Value::Opaque
    }

    pub(super) fn unconditional_expr(&mut self, expr: &Expr, usage: Usage) -> Value {
        match expr {
            Expr::Paren(it) => self.place_expr(&it.expr, usage),
            Expr::Group(it) => self.place_expr(&it.expr, usage),
            Expr::Lit(it) => self.literal(&it.lit),
            Expr::Path(it) => self.path(expr, it),
            Expr::Field(it) => self.field(it, usage),
            Expr::Index(it) => self.index(it, usage),
            Expr::Unary(it) => match it.op {
                UnOp::Deref(star) => {
                    let pointer = self.place_expr(&it.expr, usage);
                    self.dereference(pointer, usage, star.spans[0])
                }
                UnOp::Not(bang) => {
                    let value = self.expr(&it.expr);
                    self.negation(expr, value, bang.spans[0])
                }
                _ => self.minus(expr, &it.expr),
            },
            Expr::Reference(it) => self.reference(&it.expr, it.mutability.is_some()),
            Expr::RawAddr(it) => {
                let pointer = self.reference(&it.expr, matches!(it.mutability, PointerMutability::Mut(_)));
                self.consume(pointer, it.and_token.spans[0]);
                Value::Opaque
            }
            Expr::Binary(it) if matches!(it.op, BinOp::And(_) | BinOp::Or(_)) => self.lazy_boolean(expr),
            Expr::Binary(it) => self.binary(expr, it),
            Expr::Cast(it) => self.cast(expr, it),
            Expr::Assign(it) => self.assignment(it),
            Expr::Call(it) => self.call(expr, it, None),
            Expr::MethodCall(it) => self.method_call(expr, it, None),
            Expr::Await(it) => self.await_expr(expr, it),
            Expr::Try(it) => self.question_mark(it),
            Expr::Tuple(it) if it.elems.iter().all(|part| attributes(part).is_empty()) => {
                Value::Tuple(self.operands(&it.elems))
            }
            Expr::Tuple(it) => self.unknown_operands(&it.elems),
            Expr::Array(it) => {
                let is_fixed = it.elems.iter().all(|element| attributes(element).is_empty());
                let extent = if is_fixed { Extent::Literal(it.elems.len() as u64) } else { Extent::Unknown };
                self.array(&it.elems, extent)
            }
            Expr::Repeat(it) => self.array([&*it.expr], self.types.extent(&it.len)),
            Expr::Struct(it) => self.struct_literal(expr, it),
            Expr::Range(it) => self.range(it),
            Expr::Block(_) | Expr::Unsafe(_) | Expr::If(_) | Expr::Match(_) | Expr::Loop(_) => {
                self.joined(|this, sink| this.expr_into(expr, sink))
            }
            Expr::While(it) => {
                self.while_loop(expr, it);
                Value::UNIT
            }
            Expr::ForLoop(it) => {
                self.for_loop(expr, it);
                Value::UNIT
            }
            Expr::Break(it) => self.break_expr(it),
            Expr::Continue(it) => self.continue_expr(it),
            Expr::Return(it) => self.return_expr(it),
            Expr::Closure(it) => self.closure(it, &mut |_| Vec::new(), None),
            Expr::Async(it) => self.async_block(it),
            Expr::Macro(it) => self.macro_call(&it.mac, Position::Expression),
            Expr::Const(it) => {
                let outer = std::mem::replace(&mut self.in_const, true);
                let value = self.joined(|this, sink| this.block(&it.block, sink));
                self.in_const = outer;
                value
            }
            Expr::Infer(_) => Value::Opaque,
            other => self.unreadable(other.span()),
        }
    }

    /// Evaluates operands for code with no contract.
    pub(super) fn unknown_operands<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr> + Clone,
    ) -> Value {
        for (value, expr) in self.operands(exprs.clone()).into_iter().zip(exprs) {
            if !matches!(value, Value::Int(_) | Value::Bool(_) | Value::Opaque) {
                self.consume(value, span_of(expr));
            }
        }
        Value::Opaque
    }

    /// The witness of an expression, if it is not a place.
    pub(super) fn rvalue_witness(&mut self, expr: &Expr) -> Witness {
        match unwrapped(expr) {
            inner @ (Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_) | Expr::Await(_)) => {
                self.value_witness(inner, span_of(inner))
            }
            _ => Witness::None,
        }
    }

    /// An arbitrary value of a guessed type, as the result of this expression.
    pub(super) fn guessed_result(&mut self, ty: Ty, source: Source, expr: &Expr) -> Value {
        if ty.is_unknown() && source == Source::Forgotten {
            return Value::Opaque;
        }
        let witness = if ty.is_unknown() { Witness::None } else { self.value_witness(expr, span_of(expr)) };
        Value::At(self.fresh(ty.doubted(), source, witness))
    }

    pub(super) fn literal(&mut self, literal: &Lit) -> Value {
        let number = |value: Int, ty| Value::Int(Number { term: value.into(), ty, sure: true });
        match literal {
            Lit::Bool(it) => Value::Bool(Formula::Bool(it.value)),
            Lit::Byte(it) => number(Int::from(u32::from(it.value())), Some(IntTy::U8)),
            Lit::Char(it) => Value::int(Int::from(u32::from(it.value())), None),
            Lit::Int(it) if !it.suffix().starts_with('f') => {
                let Ok(value) = it.base10_parse::<Int>() else { return Value::Opaque };
                if value.abs() > Int::from(127) {
                    self.findings.has_wide_literals = true;
                    if self.survey.wraps_literals {
                        return Value::Opaque;
                    }
                }
                number(value, IntTy::named(it.suffix()))
            }
            Lit::Str(it) => self.constant_sequence(Sequence::Str, it.value().len()),
            Lit::ByteStr(it) => {
                let length = it.value().len();
                self.constant_sequence(Sequence::Array(Extent::Literal(length as u64)), length)
            }
            _ => Value::Opaque,
        }
    }

    fn constant_sequence(&mut self, kind: Sequence, length: usize) -> Value {
        let ty = Ty::sure(Shape::Sequence(kind, Box::new(Ty::sure(Shape::Int(Some(IntTy::U8))))));
        Value::At(self.sequence(ty.behind(Pointer::Shared), Int::from(length)))
    }

    /// A temporary sequence of this length.
    pub(super) fn sequence(&mut self, ty: Ty, length: impl Into<Linear>) -> Place {
        let cell = self.cells.root();
        let var = self.cells.leaf(cell, Step::Len);
        self.assign(var, length);
        Place::new(cell, ty, Witness::Implied)
    }

    fn array<'e>(&mut self, elements: impl IntoIterator<Item = &'e Expr>, extent: Extent) -> Value {
        let element = self.elements(elements);
        let length = match &extent {
            Extent::Named(name) => self.constant_term(name),
            _ => self.extent_term(&extent),
        };
        let length = length.unwrap_or_else(|| self.arbitrary().into());
        let array =
            self.sequence(Ty::sure(Shape::Sequence(Sequence::Array(extent), Box::new(element))), length);
        Value::At(Place { witness: Witness::None, ..array })
    }

    /// Evaluates the elements of a sequence, where they are no longer tracked, and guesses their type.
    pub(super) fn elements<'e>(&mut self, elements: impl IntoIterator<Item = &'e Expr>) -> Ty {
        let mut ty = Ty::UNKNOWN;
        for element in elements {
            let value = self.expr(element);
            ty.refine(&value.ty());
            self.consume(value, span_of(element));
        }
        ty
    }

    fn reference(&mut self, target: &Expr, mutable: bool) -> Value {
        let (usage, pointer) =
            if mutable { (Usage::Write, Pointer::Unique) } else { (Usage::Read, Pointer::Shared) };
        let value = self.place_expr(target, usage);
        let value = if mutable { self.mutable_place(target, value) } else { value };
        self.borrow(value, pointer)
    }

    /// What a `&mut` to the expression points to. `&*x` and its like stand for `x`, but are temporaries.
    pub(super) fn mutable_place(&mut self, expr: &Expr, value: Value) -> Value {
        match (unwrapped(expr), &value) {
            (Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_), _) => value,
            (_, Value::At(_)) => Value::At(self.materialise(value)),
            _ => value,
        }
    }

    fn path(&mut self, expr: &Expr, path: &ExprPath) -> Value {
        if let Some(variable) = as_ident(expr).and_then(|it| self.lookup(it)) {
            return variable.value.clone();
        }
        let (None, Some(last)) = (&path.qself, path.path.segments.last()) else { return Value::Opaque };
        let name = name_of(&last.ident);
        if name == "None" {
            return self.construct(&path.path, Value::Never);
        }
        let states = path.path.segments.iter().rev().nth(1).and_then(|it| {
            let name = name_of(&it.ident);
            self.library.states_named(self.library.sketches.aliases.get(&name).unwrap_or(&name))
        });
        if let Some((id, index)) = states.and_then(|id| Some((id, self.state_index(id, &path.path)?))) {
            let witness = self.named_witness(self.anchor, path.path.clone(), last.ident.span());
            return Value::At(Place {
                ty: Ty::guessed(Shape::State(id)),
                witness,
                ..self.materialise(Value::int(index, None))
            });
        }
        let ty = self.types.path(&path.path);
        if matches!(ty.shape, Shape::Object(..)) {
            return self.object_literal(ty, Vec::new(), expr);
        }
        let is_constant =
            !name.contains(char::is_lowercase) && path.path.segments.iter().all(|it| it.arguments.is_none());
        if is_variant(&path.path) {
            return self.unit_variant(&path.path);
        }
        // Each mention of a constant is a copy of it, which can be changed.
        match if is_constant { self.global(&path.path) } else { Value::Opaque } {
            Value::At(constant) => {
                let copy = self.cells.root();
                self.ops.push(Op::Copy { to: copy, from: constant.cell });
                Value::At(Place { cell: copy, access: Access::Writable, ..constant })
            }
            value => value,
        }
    }

    fn range(&mut self, range: &ExprRange) -> Value {
        let (Some(start), Some(end)) = (&range.start, &range.end) else {
            return self.unknown_operands(range.start.iter().chain(&range.end).map(|bound| &**bound));
        };
        let bounds = self.operands([&**start, &**end]);
        let (Some(start), Some(end)) = (self.int(&bounds[0]), self.int(&bounds[1])) else {
            bounds.into_iter().for_each(|bound| self.consume(bound, range.limits.span()));
            return Value::Opaque;
        };
        // A range of `char`s skips the surrogates.
        let is_wide_char = |bound: &Expr| matches!(unwrapped(bound), Expr::Lit(syn::ExprLit { lit: Lit::Char(it), .. }) if it.value() > '\u{d7ff}');
        if range.end.as_deref().is_some_and(is_wide_char) {
            return Value::Opaque;
        }
        if let (Value::At(place), None, false) = (&bounds[1], start.ty.or(end.ty), start.sure || end.sure) {
            let (guess, var) =
                (self.claim(&place.witness, Claim::Number, true), self.cells.leaf(place.cell, Step::Int));
            self.guessing(guess, |_| {}, |this| this.havoc(var));
        }
        let past = Linear::from(i32::from(matches!(range.limits, RangeLimits::Closed(_))));
        let item = Item::Number { offset: Linear::from(0), slope: Int::ONE, ty: start.ty.or(end.ty) };
        let (start, end) = (self.snapshot(start.term), self.snapshot(end.term + past));
        Value::Iter(Box::new(Iter::new(start, end, item, true)))
    }

    fn question_mark(&mut self, it: &ExprTry) -> Value {
        let span = it.question_token.spans[0];
        let variant = match self.expr(&it.expr) {
            Value::Variant(variant) => *variant,
            Value::At(place) => self.as_variant(&place),
            _ => {
                // Whoever writes `?` expects that the operand can fail.
                let operand = self.fresh(Ty::UNKNOWN, Source::Caller, Witness::None);
                self.name_result(&operand, &it.expr);
                self.as_variant(&operand)
            }
        };
        self.when(!variant.succeeded, |this| {
            this.consume(variant.failure, span);
            this.exit(Value::variant(variant.is_option, Formula::FALSE, Value::Never, Value::Opaque), span);
        });
        self.payload(variant.success)
    }

    /// A part that has been moved out of its `Option` or `Result`.
    pub(super) fn payload(&mut self, part: Value) -> Value {
        match &part {
            Value::At(place) if place.ty.pointer() != Some(Pointer::Unique) => {
                Value::At(self.materialise(part))
            }
            Value::Tuple(_) => self.own(part),
            _ => part,
        }
    }
}
