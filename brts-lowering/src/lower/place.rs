//! Reads places: through pointers, into fields, and down to their numbers (T-fref).

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Linear, Var};
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, ExprField, Member};

use super::Lowerer;
use super::guess::{Evidence, Guess};
use super::iter::Item;
use super::op::Source;
use super::value::{Access, Number, Place, Value, Variant, Witness};
use crate::model::{Claim, IntTy, Pointer, Projection, Sequence, Shape, Step, Ty, TypeId};
use crate::parse::{member_name, unwrapped};

/// Whether a place expression may be borrowed mutably or assigned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Read,
    Write,
}

impl Lowerer<'_> {
    /// What a pointer points to. Any other place is returned as it is.
    pub(super) fn follow(&mut self, place: Place) -> Place {
        let Some(pointer) = place.ty.pointer() else { return place };
        self.confirm_layer(&place);
        let witness = place.witness.project(Projection::Deref);
        let Shape::Pointer(_, target) = place.ty.shape else { unreachable!("it is a pointer") };
        let ty = if place.ty.sure { *target } else { target.doubted() };
        let access = match (pointer, place.access) {
            (Pointer::Shared | Pointer::Counted | Pointer::ReadGuard, _) | (_, Access::Frozen) => {
                Access::Frozen
            }
            (Pointer::Unique, _) => Access::Writable,
            (_, access) => access,
        };
        let is_unique = pointer == Pointer::Unique;
        let volatile = place.volatile || (is_unique && place.reassignable);
        let reassignable = self.survey.assigns_through_pointers || (!is_unique && place.reassignable);
        Place { ty, access, witness, volatile, reassignable, ..place }
    }

    /// What is behind all of a place's pointers.
    pub(super) fn head(&mut self, mut place: Place) -> Place {
        while place.ty.pointer().is_some() {
            place = self.follow(place);
        }
        place
    }

    /// A part of a place that has no pointers left.
    pub(super) fn part(&mut self, whole: &Place, step: Step) -> Place {
        let mut reassignable = whole.reassignable;
        let projection = match step {
            Step::Field(id, index) => {
                let field = &self.library.protocol(id).fields[index];
                if field.tied {
                    self.know(whole);
                }
                Projection::Field(field.name.clone())
            }
            Step::Nth(index) => Projection::Field(index.to_string()),
            Step::Failure => Projection::Failure,
            _ => Projection::Success,
        };
        if let Projection::Field(name) = &projection {
            reassignable |= self.survey.assigned_fields.contains(name);
        }
        let ty = self.library.part(&whole.ty, step);
        Place {
            cell: self.cells.child(whole.cell, step),
            ty: if whole.ty.sure { ty } else { ty.doubted() },
            // What implies the type of the whole says nothing of a field that its declaration only guesses.
            witness: match (&whole.witness, step) {
                (Witness::Implied, Step::Field(..)) => Witness::None,
                (witness, _) => witness.project(projection),
            },
            reassignable,
            ..*whole
        }
    }

    pub(super) fn field(&mut self, field: &ExprField, usage: Usage) -> Value {
        let base = match (self.place_expr(&field.base, usage), &field.member) {
            (Value::At(base), _) => base,
            (Value::Tuple(mut parts), Member::Unnamed(index)) if (index.index as usize) < parts.len() => {
                let part = parts.swap_remove(index.index as usize);
                if !matches!(unwrapped(&field.base), Expr::Tuple(_)) {
                    return part;
                }
                self.discard(Value::Tuple(parts), index.span);
                return self.own(part);
            }
            // Of the iterators, only `start..end` has fields.
            (Value::Iter(range), Member::Named(name)) if name == "start" || name == "end" => {
                let Item::Number { ty, .. } = range.item else { return Value::Opaque };
                return Value::int(if name == "start" { range.start } else { range.end }, ty);
            }
            (Value::Opaque, member)
                if usage == Usage::Write && self.owner_of_field(&member_name(member)).is_some() =>
            {
                let witness = self.rvalue_witness(&field.base);
                self.fresh(Ty::UNKNOWN, Source::Forgotten, witness)
            }
            _ => return Value::Opaque,
        };
        let (mut base, name) = (self.head(base), member_name(&field.member));
        // A field that an invariant mentions must not change unseen, even in an object of unknown type.
        if base.ty.is_unknown()
            && (usage == Usage::Write || matches!(field.member, Member::Named(_)))
            && let Some(ty) = self.owner_of_field(&name)
        {
            base.ty = ty;
        }
        let step = match (&base.ty.shape, &field.member) {
            (Shape::Tuple(parts), Member::Unnamed(index)) if (index.index as usize) < parts.len() => {
                Some(Step::Nth(index.index as usize))
            }
            (Shape::Object(..), _) if self.has_unknown_fields(&base.ty) => {
                if self.owner_of_field(&name).is_some() || base.temporary {
                    return self.through_deref(&name, usage);
                }
                return self.member(base, name, usage, field.member.span());
            }
            (Shape::Object(id, _), _) => {
                self.library.protocol(*id).field(&name).map(|index| Step::Field(*id, index))
            }
            (Shape::Unknown, _) if !base.temporary => {
                return self.member(base, name, usage, field.member.span());
            }
            _ => None,
        };
        let Some(step) = step else {
            self.overloaded(base, usage, field.member.span());
            return self.through_deref(&name, usage);
        };
        self.confirm_layer(&base);
        Value::At(self.part(&base, step))
    }

    /// Whether the type is unknown, or known by its `impl` alone.
    pub(super) fn has_unknown_fields(&self, ty: &Ty) -> bool {
        match ty.shape {
            Shape::Object(id, _) => self.library.protocol(id).fields.is_empty(),
            _ => ty.is_unknown(),
        }
    }

    /// A field that is not known to be the base's own. It may be one that another type's invariant mentions.
    fn through_deref(&mut self, name: &str, usage: Usage) -> Value {
        let Some(ty) = self.owner_of_field(name).filter(|_| usage == Usage::Write) else {
            return Value::Opaque;
        };
        let id = ty.object().expect("only a checked type has an invariant");
        let index = self.library.protocol(id).field(name).expect("its invariant mentions the field");
        let owner = Place {
            ty: ty.clone(),
            ..self.fresh(ty.behind(Pointer::Unique), Source::Forgotten, Witness::None)
        };
        Value::At(self.part(&Place { temporary: false, ..owner }, Step::Field(id, index)))
    }

    /// A field of a type that is not checked. Its own type is unknown, but it keeps its value like any other.
    fn member(&mut self, base: Place, name: String, usage: Usage, span: Span) -> Value {
        // The confirmation calls a trait's method.
        let Some(guess) = self.claim(&base.witness, Claim::Direct, true).filter(|_| !self.in_const) else {
            return if base.ty.is_unknown() { self.overloaded(base, usage, span) } else { Value::Opaque };
        };
        let cell = self.cells.member(base.cell, &name);
        let members = self.cells.child(base.cell, Step::Members);
        // `DerefMut` may change any field. As a trait's method, it cannot be an edge.
        let reached = if base.ty.is_unknown() { base.cell } else { members };
        self.needs(Some(guess), if usage == Usage::Write && base.can_change() { reached } else { cell });
        Value::At(Place {
            cell,
            ty: self.member_type(&base, &name, cell),
            // The base may be a `&mut`.
            access: if base.access == Access::Frozen { Access::Frozen } else { Access::Writable },
            reassignable: base.reassignable || self.survey.assigned_fields.contains(&name),
            volatile: base.volatile || base.reassignable,
            witness: base.witness.project(Projection::Field(name)),
            temporary: false,
        })
    }

    /// The protocol of this item whose invariant mentions a field of this name.
    pub(super) fn owner_of_field(&self, name: &str) -> Option<Ty> {
        let ties = |id: &TypeId| {
            self.library.protocol(*id).fields.iter().any(|field| field.tied && field.name == name)
        };
        let id = self.function.contract.owner.into_iter().chain(self.library.local_types()).find(ties)?;
        Some(Ty::guessed(Shape::Object(id, Vec::new())))
    }

    /// The result of a user's `Deref` or `Index` on a place.
    pub(super) fn overloaded(&mut self, base: Place, usage: Usage, span: Span) -> Value {
        match usage {
            Usage::Read => self.lend(base.cell, span),
            Usage::Write => self.expose(&Value::At(base), span),
        }
        Value::Opaque
    }

    /// `*value`.
    pub(super) fn dereference(&mut self, value: Value, usage: Usage, span: Span) -> Value {
        let Value::At(place) = value else { return Value::Opaque };
        if place.ty.pointer().is_some() {
            return Value::At(self.follow(place));
        }
        if usage == Usage::Write || !place.ty.is_unknown() || place.temporary {
            return self.overloaded(place, usage, span);
        }
        let guess = self.claim(&place.witness, Claim::Pointer(Pointer::Shared), true);
        self.needs(guess, place.cell);
        Value::At(Place {
            access: Access::Frozen,
            witness: place.witness.project(Projection::Deref),
            ..place
        })
    }

    /// The integer that a value is, if it can be one. The caller must confirm that it is.
    pub(super) fn peek_int(&mut self, value: &Value) -> Option<Number> {
        match value {
            Value::Int(number) => Some(number.clone()),
            Value::Opaque | Value::Never => {
                Some(Number { term: self.arbitrary().into(), ty: None, sure: false })
            }
            // An operator that is given a `&mut` is a user's, and may write through it.
            Value::At(place) if place.ty.pointer() != Some(Pointer::Unique) => {
                let ty = match place.ty.head().shape {
                    Shape::Int(ty) => ty,
                    Shape::Unknown | Shape::State(_) => None,
                    _ => return None,
                };
                Some(Number {
                    term: self.cells.leaf(place.cell, Step::Int).into(),
                    ty,
                    sure: place.ty.head().sure,
                })
            }
            _ => None,
        }
    }

    /// The integer that a value is, with its range, if it can be one.
    pub(super) fn int(&mut self, value: &Value) -> Option<Number> {
        let number = self.peek_int(value)?;
        let Value::At(place) = value else { return Some(number) };
        // A temporary of unknown type is read once, so nothing follows from taking it for an integer.
        if place.temporary && place.ty.is_unknown() && !matches!(place.witness, Witness::Part { .. }) {
            return Some(number);
        }
        let head = self.head(place.clone());
        let guess = if head.ty.is_unknown() {
            self.claim(&head.witness, Claim::Int(None), true)
        } else {
            self.layer_guess(&head)
        };
        let var = self.cells.leaf(head.cell, Step::Int);
        if guess.is_none() {
            return Some(Number { term: self.arbitrary().into(), ty: None, sure: false });
        }
        self.guessing(guess, |this| this.bound(&number.term, number.ty), |this| this.havoc(var));
        Some(number)
    }

    /// What confirms that a value is the integer that it seems to be.
    pub(super) fn int_evidence(&self, value: &Value) -> Option<Evidence> {
        match value {
            Value::Int(_) => Some(Evidence::default()),
            Value::At(place) => self.evidence(place, Some(Claim::Int(None))),
            _ => None,
        }
    }

    pub(super) fn bound(&mut self, value: &Linear, ty: Option<IntTy>) {
        if let (Some((min, max)), None) = (ty.map(IntTy::widest), value.as_constant()) {
            self.emit(Stmt::Bound { value: value.clone(), min, max });
        }
    }

    /// That a value which is certainly a `bool` is true.
    pub(super) fn truth(&mut self, value: &Value) -> Formula {
        match value {
            Value::Bool(formula) => formula.clone(),
            Value::At(place) => {
                let leaf = self.cells.child(place.cell, Step::Int);
                self.cells.mark_flag(leaf);
                self.flag(leaf.var())
            }
            _ => Formula::ge(self.arbitrary(), 1),
        }
    }

    pub(super) fn flag(&mut self, var: Var) -> Formula {
        self.emit(Stmt::Bound { value: var.into(), min: Int::ZERO, max: Int::ONE });
        Formula::ge(var, 1)
    }

    /// That a value is true, if it seems to be a `bool`.
    pub(super) fn boolean(&mut self, value: &Value) -> Option<Formula> {
        match value {
            Value::Bool(formula) => Some(formula.clone()),
            Value::At(place) if place.ty.head().shape == Shape::Bool => {
                self.confirm(place);
                Some(self.truth(value))
            }
            _ => None,
        }
    }

    /// The length of a place that seems to be a sequence. The caller must confirm that it is.
    pub(super) fn peek_length(&mut self, place: &Place) -> Linear {
        let length = Linear::from(self.cells.leaf(place.cell, Step::Len));
        self.bound(&length, Some(IntTy::USIZE));
        if let Shape::Sequence(Sequence::Array(extent), _) = &place.ty.head().shape
            && let Some(declared) = self.extent_term(extent)
        {
            let (head, claim) = (self.head(place.clone()), Claim::Extent(0, extent.clone()));
            let guess =
                if head.ty.sure { self.layer_guess(&head) } else { self.claim(&head.witness, claim, false) };
            self.promised(guess, Formula::equal(&length, declared));
        }
        length
    }

    /// The length of a value, if it can be a standard sequence.
    pub(super) fn length(&mut self, value: &Value) -> Option<Linear> {
        let Value::At(place) = value else { return None };
        Some(self.guessed_length(place)?.1)
    }

    pub(super) fn guessed_length(&mut self, place: &Place) -> Option<(Guess, Linear)> {
        if !matches!(place.ty.head().shape, Shape::Sequence(..) | Shape::Unknown) {
            return None;
        }
        let evidence = self.evidence(place, Some(Claim::Sequence(Sequence::Any)))?;
        let (guess, var) = (self.new_guess(evidence), self.cells.leaf(place.cell, Step::Len));
        self.guessing(guess, |_| {}, |this| this.havoc(var));
        Some((guess, self.peek_length(place)))
    }

    /// A place that has no pointers left, as an `Option` or a `Result`. Its tag means that only if it is one.
    pub(super) fn as_variant(&mut self, place: &Place) -> Variant {
        let tag = self.cells.child(place.cell, Step::Tag);
        if matches!(place.ty.shape, Shape::Result(..)) {
            self.cells.mark_flag(tag);
        }
        let succeeded = self.flag(tag.var());
        let is_option = matches!(place.ty.shape, Shape::Option(_));
        if !is_option && !matches!(place.ty.shape, Shape::Result(..)) {
            // It may be a reference to one, through which the payload can change.
            if place.can_change() {
                for step in [Step::Success, Step::Failure] {
                    let payload = self.cells.child(place.cell, step);
                    self.scramble(payload);
                }
            }
            return Variant { is_option, succeeded, success: Value::Opaque, failure: Value::Opaque };
        }
        let failure = if is_option { Value::Never } else { Value::At(self.part(place, Step::Failure)) };
        Variant { is_option, succeeded, success: Value::At(self.part(place, Step::Success)), failure }
    }
}
