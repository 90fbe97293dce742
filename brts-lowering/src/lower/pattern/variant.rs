//! Patterns that name a variant, a struct or a constant.

use brts_solver::Formula;
use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Pat, Path, Token};

use super::Walk;
use super::syntax::{names_in, standard_variant};
use crate::edit::{Edit, Probe};
use crate::lower::Lowerer;
use crate::lower::guess::{Evidence, Guess};
use crate::lower::value::{Place, Value, Variant};
use crate::model::{Pointer, Shape, Step, Ty, TypeId};

impl Lowerer<'_> {
    pub(super) fn walk_path(
        &mut self,
        path: &Path,
        parts: Option<&Punctuated<Pat, Token![,]>>,
        value: Value,
        mut mode: Option<Pointer>,
        walk: &mut Walk,
    ) -> Formula {
        if let Shape::State(id) = value.ty().head().shape
            && let Some(index) = self.state_index(id, path)
            && let Some(actual) = self.int(&value)
        {
            return Formula::equal(actual.term, index);
        }
        let name = standard_variant(path);
        let is_foreign =
            !matches!(value.ty().head().shape, Shape::Option(_) | Shape::Result(..) | Shape::Unknown);
        if name.is_none() || is_foreign {
            if parts.is_none() && matches!(value.ty().head().shape, Shape::Int(_)) {
                let constant = self.global(path);
                let wanted =
                    self.int(&constant).map_or_else(|| self.arbitrary().into(), |number| number.term);
                return self.matched_int(&value, |actual| Formula::equal(actual, wanted));
            }
            let parts: Vec<&Pat> = parts.into_iter().flatten().collect();
            let rest = parts.iter().position(|part| matches!(part, Pat::Rest(_))).unwrap_or(parts.len());
            let position = |index: usize| if index < rest { index.to_string() } else { String::new() };
            let fields = parts.into_iter().enumerate().map(|(index, part)| (position(index), part));
            return self.walk_struct(path, fields.collect(), value, mode, walk);
        }
        let is_success = matches!(name, Some("Some" | "Ok"));
        let variant = match self.peel(value, &mut mode) {
            Value::Variant(variant) => *variant,
            Value::At(place) => self.as_variant(&place),
            _ => {
                let succeeded = Formula::ge(self.arbitrary(), 1);
                Variant { is_option: false, succeeded, success: Value::Opaque, failure: Value::Opaque }
            }
        };
        let matches = self.guessed_variant(path, variant.succeeded.iff(Formula::Bool(is_success)));
        let payload = if is_success { variant.success } else { variant.failure };
        let payload = if matches!(payload, Value::Never) { Value::Opaque } else { payload };
        let inner = parts.into_iter().flatten().map(|part| self.walk(part, payload.clone(), mode, walk));
        Formula::and([matches].into_iter().chain(inner.collect::<Vec<_>>()))
    }

    /// The formula, if the path is the prelude's variant.
    fn guessed_variant(&mut self, path: &Path, formula: Formula) -> Formula {
        let guess = self.variants_guess(path);
        let var = self.temporary();
        let right = |this: &mut Self| this.set_flag(var, formula);
        self.guessing(guess, right, |this| this.havoc(var));
        Formula::ge(var, 1)
    }

    pub(in crate::lower) fn variants_guess(&mut self, path: &Path) -> Guess {
        let anchor = self.nearest_anchor();
        let is_option = matches!(standard_variant(path), Some("Some" | "None"));
        let probe = Edit::Probe(anchor, Probe::Variants { is_option, span: path.segments[0].ident.span() });
        self.new_guess(Evidence::of(probe))
    }

    /// A struct, or a variant of an enum that the checker does not know.
    pub(super) fn walk_struct(
        &mut self,
        path: &Path,
        fields: Vec<(String, &Pat)>,
        value: Value,
        mut mode: Option<Pointer>,
        walk: &mut Walk,
    ) -> Formula {
        let declared = self.types.path(path);
        let value = match self.peel(value, &mut mode) {
            Value::At(place) if place.ty.is_unknown() && declared.object().is_some() => {
                return self.walk_untyped_object(path.span(), &place, &declared, fields, walk);
            }
            Value::Opaque if declared.object().is_some() => {
                let place = self.materialise(Value::Opaque);
                return self.walk_untyped_object(path.span(), &place, &declared, fields, walk);
            }
            value => value,
        };
        let object = match &value {
            Value::At(place) => {
                // A type whose fields are not known may be an enum, and a pattern with none may be a constant.
                let is_struct =
                    |id: &TypeId| !self.library.protocol(*id).fields.is_empty() && !fields.is_empty();
                let id = declared.object().filter(is_struct).filter(|id| place.ty.object() == Some(*id));
                id.filter(|_| place.ty.pointer().is_none()).map(|id| (place, id))
            }
            _ => None,
        };
        let mut conditions = Vec::new();
        match (object, &value) {
            (Some((place, _)), _) => {
                self.confirm_layer(place);
                let (guess, matches) = (self.layer_guess(place), self.temporary());
                self.assign_guessed(guess, matches, 1);
                conditions.push(Formula::ge(matches, 1));
            }
            (None, Value::At(place)) if self.has_unknown_fields(&place.ty) => {
                conditions.push(self.is_case(place.cell, path, !fields.is_empty()));
                // A binding may be a `&mut` to a field. The variant stays as it is.
                if place.can_change() && fields.iter().any(|(_, pattern)| !names_in(pattern).is_empty()) {
                    let members = self.cells.child(place.cell, Step::Members);
                    self.touch(members);
                    self.scramble(members);
                }
            }
            _ => {
                conditions.push(Formula::ge(self.arbitrary(), 1));
                if !fields.is_empty() {
                    self.refuse_tied_fields(&value.ty(), &fields, path.span());
                    self.expose(&value, path.span());
                }
            }
        }
        for (name, pattern) in fields {
            let step =
                object.and_then(|(_, id)| Some(Step::Field(id, self.library.protocol(id).field(&name)?)));
            conditions.push(match object.zip(step) {
                Some(((place, _), step)) => {
                    let part = self.part(place, step);
                    self.walk(pattern, Value::At(part), mode, walk)
                }
                None if object.is_some_and(|(_, id)| !self.library.protocol(id).tied.is_empty()) => {
                    self.walk_unknown(pattern, &value, walk);
                    Formula::ge(self.arbitrary(), 1)
                }
                // A value of unknown type may be a reference, which would change how names bind.
                None if mode.is_some() || self.is_sketched(&value) => {
                    let payload = self.sketched_payload(path, &name, mode);
                    self.walk(pattern, payload, None, walk)
                }
                None => self.walk(pattern, Value::Opaque, None, walk),
            });
        }
        Formula::and(conditions)
    }

    /// A checked type's pattern on a value that may be the object or a reference to it.
    fn walk_untyped_object(
        &mut self,
        span: Span,
        place: &Place,
        ty: &Ty,
        fields: Vec<(String, &Pat)>,
        walk: &mut Walk,
    ) -> Formula {
        self.refuse_tied_fields(ty, &fields, span);
        self.expose(&Value::At(place.clone()), span);
        // A variant may bear the type's name.
        let mut conditions = vec![Formula::ge(self.arbitrary(), 1)];
        conditions.extend(fields.into_iter().map(|(_, it)| self.walk(it, Value::Opaque, None, walk)));
        Formula::and(conditions)
    }

    fn refuse_tied_fields(&mut self, ty: &Ty, fields: &[(String, &Pat)], span: Span) {
        let Some(protocol) = ty.object().map(|id| self.library.protocol(id)) else { return };
        let binds_tied = |(name, pattern): &(String, &Pat)| {
            !names_in(pattern).is_empty()
                && protocol.field(name).is_none_or(|index| protocol.fields[index].tied)
        };
        if !protocol.tied.is_empty() && fields.iter().any(binds_tied) {
            let message = format!(
                "make the type of this `{}` evident: its invariant mentions these fields",
                protocol.name
            );
            self.errors.at(span, message);
        }
    }
}
