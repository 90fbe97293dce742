//! Patterns: when they match, and what they bind.

use brts_solver::{Formula, Int, Linear};
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{Expr, Pat, PatIdent, PatSlice, Path, RangeLimits, Token};

use super::Lowerer;
use super::op::{Op, Source};
use super::value::{Access, Place, Value, Variant, Witness};
use crate::expand::{Anchor, Edit, Probe};
use crate::model::{Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{member_name, name_of, path_names};
use crate::report::spell;

/// Whether a failed match goes on elsewhere. Where it cannot fail, rustc has checked that it matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refutable {
    No,
    Yes,
}

pub struct Matched {
    pub condition: Formula,
    pub bindings: Vec<Binding>,
}

pub struct Binding {
    ident: Ident,
    mutable: bool,
    value: Value,
}

/// The state of one walk over a pattern.
struct Walk {
    refutable: Refutable,
    bindings: Vec<Binding>,
}

pub fn is_immutable(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Ident(name) if name.mutability.is_none() && name.by_ref.is_none())
}

/// Whether two of the patterns bind one name.
pub fn share_a_name(patterns: &[&Pat]) -> bool {
    let names: Vec<_> = patterns.iter().flat_map(|pattern| names_in(pattern)).collect();
    patterns.len() > 1
        && names.iter().enumerate().any(|(i, name)| names[..i].iter().any(|it| it.ident == name.ident))
}

/// Whether a value may match two alternatives of the pattern. Those that start differently are taken apart only
/// if they are literals or variants.
pub fn overlaps(pattern: &Pat) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_pat_or(&mut self, alternatives: &syn::PatOr) {
            let head = |case: &Pat| match case {
                Pat::Lit(literal) => Some(spell(literal)),
                Pat::Path(syn::PatPath { path, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { path, .. })
                | Pat::Struct(syn::PatStruct { path, .. }) => {
                    path_names(path).pop().filter(|name| name.contains(char::is_lowercase))
                }
                _ => None,
            };
            let heads: Vec<_> = alternatives.cases.iter().map(head).collect();
            self.0 |=
                heads.iter().enumerate().any(|(index, head)| head.is_none() || heads[..index].contains(head));
            syn::visit::visit_pat_or(self, alternatives);
        }
        fn visit_macro(&mut self, _: &syn::Macro) {
            self.0 = true;
        }
    }
    let mut finder = Finder(false);
    finder.visit_pat(pattern);
    finder.0
}

pub fn has_ref_mut(pattern: &Pat) -> bool {
    names_in(pattern).iter().any(|name| name.by_ref.is_some() && name.mutability.is_some())
}

/// The identifiers that may bind variables.
fn names_in(pattern: &Pat) -> Vec<&PatIdent> {
    struct Collector<'p>(Vec<&'p PatIdent>);
    impl<'p> Visit<'p> for Collector<'p> {
        fn visit_pat_ident(&mut self, name: &'p PatIdent) {
            if !is_constant(name) {
                self.0.push(name);
            }
            syn::visit::visit_pat_ident(self, name);
        }
        fn visit_expr(&mut self, _: &'p Expr) {}
    }
    let mut collector = Collector(Vec::new());
    collector.visit_pat(pattern);
    collector.0
}

/// By Rust's conventions, a name with a capital is a constant or a variant.
fn is_constant(name: &PatIdent) -> bool {
    name.by_ref.is_none()
        && name.mutability.is_none()
        && name.subpat.is_none()
        && name_of(&name.ident).starts_with(char::is_uppercase)
}

impl Lowerer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pat, value: Value, refutable: Refutable) -> Matched {
        let mut walk = Walk { refutable, bindings: Vec::new() };
        let condition = self.walk(pattern, value, None, &mut walk);
        Matched { condition, bindings: walk.bindings }
    }

    pub(super) fn bind_all(&mut self, bindings: Vec<Binding>, anchor: Option<Anchor>) {
        for Binding { ident, mutable, value } in bindings {
            self.declare(&ident, mutable, value, anchor);
        }
    }

    /// Binds the variables for reading only, and moves nothing.
    pub(super) fn preview_all(&mut self, bindings: &[Binding], anchor: Option<Anchor>) {
        for Binding { ident, value, .. } in bindings {
            let value = match value.clone() {
                Value::Opaque => Value::At(self.materialise(Value::Opaque)),
                value => value,
            };
            let value = match value {
                Value::At(place) => {
                    let witness = self.variable_witness(anchor, ident);
                    Value::At(Place { access: Access::Frozen, temporary: false, witness, ..place })
                }
                other => other,
            };
            self.bind(ident, value);
        }
    }

    /// `let pattern;`
    pub(super) fn declare_unset(&mut self, pattern: &Pat, ty: Ty, anchor: Anchor) {
        for name in names_in(pattern) {
            let ty = if matches!(pattern, Pat::Ident(_)) { ty.clone() } else { Ty::UNKNOWN };
            let place = self.fresh(ty, Source::Forgotten, Witness::None);
            self.ops.push(Op::Clear(place.cell));
            self.declare(&name.ident, true, Value::At(place), Some(anchor));
        }
    }

    /// From here on the name means the old variable or a new one. Both are forgotten.
    pub(super) fn maybe_shadow(&mut self, ident: &Ident, ty: Ty, anchor: Option<Anchor>) {
        if let Some(old) = self.lookup(ident).map(|variable| variable.value.clone()) {
            self.expose(&old, ident.span());
        }
        let place = self.fresh(ty.doubted(), Source::Forgotten, Witness::None);
        self.declare(ident, true, Value::At(place), anchor);
    }

    /// `mode` is how names bind by default: through this kind of reference, or by value.
    fn walk(&mut self, pattern: &Pat, value: Value, mode: Option<Pointer>, walk: &mut Walk) -> Formula {
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => Formula::TRUE,
            Pat::Paren(inner) => self.walk(&inner.pat, value, mode, walk),
            Pat::Type(typed) => {
                let ty = self.types.read(&typed.ty);
                let value = if matches!(value, Value::Opaque) {
                    Value::At(self.fresh(ty, Source::Forgotten, Witness::None))
                } else {
                    value
                };
                self.walk(&typed.pat, value, mode, walk)
            }
            Pat::Ident(name) if is_constant(name) && walk.refutable == Refutable::Yes => {
                // Were it a variable after all, it would hide any other of its name.
                if self.lookup(&name.ident).is_some() {
                    walk.bindings.push(Binding {
                        ident: name.ident.clone(),
                        mutable: false,
                        value: Value::Opaque,
                    });
                }
                self.walk_path(&name.ident.clone().into(), None, value, mode, walk)
            }
            Pat::Ident(name) => self.walk_name(name, value, mode, walk),
            Pat::Reference(reference) => {
                let value = self.dereference(value, super::place::Usage::Read, reference.and_token.spans[0]);
                self.walk(&reference.pat, value, None, walk)
            }
            Pat::Or(alternatives) => {
                let mut inner = Walk { refutable: walk.refutable, bindings: Vec::new() };
                let cases =
                    alternatives.cases.iter().map(|case| self.walk(case, value.clone(), mode, &mut inner));
                let condition = Formula::or(cases.collect::<Vec<_>>());
                if !inner.bindings.is_empty() {
                    self.walk_unknown(&alternatives.cases[0], &value, walk);
                }
                condition
            }
            Pat::Lit(literal) => match self.literal(&literal.lit) {
                Value::Bool(wanted) => self.truth(&value).iff(wanted),
                Value::Int(wanted) => self.matched_int(&value, |actual| Formula::equal(actual, wanted.term)),
                _ => Formula::ge(self.arbitrary(), 1),
            },
            Pat::Range(range) => {
                let mut bound = |bound: &Option<Box<Expr>>| {
                    bound.as_ref().map(|bound| {
                        let value = self.expr(bound);
                        self.int(&value).map_or_else(|| self.arbitrary().into(), |number| number.term)
                    })
                };
                let (low, high) = (bound(&range.start), bound(&range.end));
                let past = Linear::from(i32::from(matches!(range.limits, RangeLimits::Closed(_))));
                self.matched_int(&value, |actual| {
                    let high = high.map(|high| Formula::lt(&actual, high + past));
                    Formula::and(low.map(|low| Formula::le(low, &actual)).into_iter().chain(high))
                })
            }
            Pat::Path(path) if path.qself.is_none() => self.walk_path(&path.path, None, value, mode, walk),
            Pat::TupleStruct(it) if it.qself.is_none() => {
                self.walk_path(&it.path, Some(&it.elems), value, mode, walk)
            }
            Pat::Struct(it) if it.qself.is_none() => {
                let fields = it.fields.iter().map(|field| (member_name(&field.member), &*field.pat));
                self.walk_struct(&it.path, fields.collect(), value, mode, walk)
            }
            Pat::Tuple(tuple) => self.walk_tuple(&tuple.elems, value, mode, walk),
            Pat::Slice(slice) => self.walk_slice(slice, value, mode, walk),
            other => {
                self.walk_unknown(other, &value, walk);
                Formula::ge(self.arbitrary(), 1)
            }
        }
    }

    fn walk_name(
        &mut self,
        name: &PatIdent,
        value: Value,
        mode: Option<Pointer>,
        walk: &mut Walk,
    ) -> Formula {
        let mut condition = Formula::TRUE;
        if let Some((_, inner)) = &name.subpat {
            condition = self.walk(inner, value.clone(), mode, walk);
        } else if walk.refutable == Refutable::Yes && name.by_ref.is_none() && name.mutability.is_none() {
            let anchor = self.anchor.unwrap_or(self.function.start());
            self.assumed.push(Edit::Probe(anchor, Probe::Binding(name.ident.clone())));
        }
        let (mode, mutable) = match (name.by_ref, name.mutability) {
            (Some(_), Some(_)) => (Some(Pointer::Unique), false),
            (Some(_), None) => (Some(Pointer::Shared), false),
            (None, Some(_)) => (None, true),
            (None, None) => (mode, false),
        };
        let value = match mode {
            Some(pointer) => self.borrow(value, pointer),
            None => value,
        };
        walk.bindings.push(Binding { ident: name.ident.clone(), mutable, value });
        condition
    }

    /// A pattern that is not understood: it may take or borrow any part of the value.
    fn walk_unknown(&mut self, pattern: &Pat, value: &Value, walk: &mut Walk) {
        let mut names: Vec<Ident> = names_in(pattern).into_iter().map(|name| name.ident.clone()).collect();
        if let Pat::Macro(_) | Pat::Verbatim(_) = pattern {
            names.extend(self.named_by(pattern.to_token_stream()).into_iter().map(|variable| variable.ident));
            for ident in &names {
                let old = self.lookup(ident).map(|variable| variable.value.clone());
                old.iter().for_each(|old| self.expose(old, ident.span()));
            }
        } else if names.is_empty() {
            return;
        }
        self.expose(value, pattern.span());
        walk.bindings.extend(names.into_iter().map(|ident| Binding {
            ident,
            mutable: true,
            value: Value::Opaque,
        }));
    }

    /// An integer pattern fits only an integer, so matching one needs no guess.
    fn matched_int(&mut self, value: &Value, test: impl FnOnce(Linear) -> Formula) -> Formula {
        let is_typed = matches!(value.ty().head().shape, Shape::Int(Some(_)));
        match if is_typed { self.int(value) } else { self.peek_int(value) } {
            Some(number) => test(number.term),
            None => Formula::ge(self.arbitrary(), 1),
        }
    }

    /// Follows the references that a pattern passes through, which sets how its names bind.
    fn peel(&mut self, value: Value, mode: &mut Option<Pointer>) -> Value {
        let Value::At(mut place) = value else { return value };
        while let Some(pointer @ (Pointer::Shared | Pointer::Unique)) = place.ty.pointer() {
            *mode = Some(if *mode == Some(Pointer::Shared) { Pointer::Shared } else { pointer });
            place = self.follow(place);
        }
        Value::At(Place { temporary: place.temporary && mode.is_none(), ..place })
    }

    fn walk_path(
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
                    self.peek_int(&constant).map_or_else(|| self.arbitrary().into(), |number| number.term);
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
        let right =
            |this: &mut Self| this.branch(formula, |this| this.assign(var, 1), |this| this.assign(var, 0));
        self.guessing(guess, right, |this| this.havoc(var));
        Formula::ge(var, 1)
    }

    pub(super) fn variants_guess(&mut self, path: &Path) -> super::guess::Guess {
        let anchor = self.anchor.unwrap_or(self.function.start());
        let is_option = matches!(standard_variant(path), Some("Some" | "None"));
        let probe = Edit::Probe(anchor, Probe::Variants { is_option, span: path.segments[0].ident.span() });
        self.new_guess(super::guess::Evidence::of(probe))
    }

    /// A struct, or a variant of an enum that the checker does not know.
    fn walk_struct(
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
                place.ty.object().filter(|_| place.ty.pointer().is_none()).map(|id| (place, id))
            }
            _ => None,
        };
        let mut conditions = Vec::new();
        match (object, &value) {
            (Some((place, _)), _) => self.confirm_layer(place),
            (None, Value::At(place)) if place.ty.is_unknown() => {
                conditions.push(self.case(place, path));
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
        let protocol = self.library.protocol(ty.object().expect("the pattern names a checked type"));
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
        self.expose(&Value::At(place.clone()), span);
        Formula::and(
            fields.into_iter().map(|(_, it)| self.walk(it, Value::Opaque, None, walk)).collect::<Vec<_>>(),
        )
    }

    /// That the value matches this path. It does so each time, until it changes.
    fn case(&mut self, place: &Place, path: &Path) -> Formula {
        let key = format!("case {}", path.to_token_stream());
        let known = self.globals.iter().find(|(known, _)| *known == key).map(|(_, place)| place.cell);
        let number = known.unwrap_or_else(|| self.add_global(key, Ty::UNKNOWN, Witness::None).cell).index();
        Formula::ge(self.cells.leaf(place.cell, Step::Case(number)), 1)
    }

    fn walk_tuple(
        &mut self,
        parts: &Punctuated<Pat, Token![,]>,
        value: Value,
        mut mode: Option<Pointer>,
        walk: &mut Walk,
    ) -> Formula {
        let values = match self.peel(value, &mut mode) {
            Value::Tuple(values) => values,
            Value::At(place) => match &place.ty.shape {
                Shape::Tuple(types) => {
                    self.confirm_layer(&place);
                    (0..types.len()).map(|index| Value::At(self.part(&place, Step::Nth(index)))).collect()
                }
                _ => {
                    self.expose(&Value::At(place), parts.span());
                    Vec::new()
                }
            },
            _ => Vec::new(),
        };
        let rest = parts.iter().position(|part| matches!(part, Pat::Rest(_))).unwrap_or(parts.len());
        let mut conditions = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let position =
                if index <= rest { Some(index) } else { (values.len() + index).checked_sub(parts.len()) };
            let value = position.and_then(|position| values.get(position)).cloned().unwrap_or(Value::Opaque);
            conditions.push(self.walk(part, value, mode, walk));
        }
        Formula::and(conditions)
    }

    fn walk_slice(
        &mut self,
        slice: &PatSlice,
        value: Value,
        mut mode: Option<Pointer>,
        walk: &mut Walk,
    ) -> Formula {
        let is_rest = |part: &Pat| match part {
            Pat::Ident(name) => {
                name.subpat.as_ref().is_some_and(|(_, inner)| matches!(**inner, Pat::Rest(_)))
            }
            part => matches!(part, Pat::Rest(_)),
        };
        let value = self.peel(value, &mut mode);
        let length = self.length(&value).unwrap_or_else(|| self.arbitrary().into());
        let fixed = Int::from(slice.elems.iter().filter(|part| !is_rest(part)).count());
        let has_rest = slice.elems.iter().any(is_rest);
        let mut conditions = vec![if has_rest {
            Formula::ge(&length, fixed.clone())
        } else {
            Formula::equal(&length, fixed.clone())
        }];
        let element =
            if let Shape::Sequence(_, element) = value.ty().shape { element.doubted() } else { Ty::UNKNOWN };
        for part in &slice.elems {
            let value = match (is_rest(part), &value.ty().shape) {
                (true, Shape::Sequence(Sequence::Slice, _)) => {
                    let ty = Ty::guessed(Shape::Sequence(Sequence::Slice, Box::new(element.clone())));
                    Value::At(self.sequence(ty, &length - &Linear::from(fixed.clone())))
                }
                (false, _) if !element.is_unknown() => {
                    Value::At(self.fresh(element.clone(), Source::Forgotten, Witness::None))
                }
                _ => Value::Opaque,
            };
            conditions.push(self.walk(part, value, mode, walk));
        }
        Formula::and(conditions)
    }
}

/// The name, if the path seems to be a variant of `Option` or `Result`.
pub fn standard_variant(path: &Path) -> Option<&'static str> {
    let ident = path
        .get_ident()
        .or_else(|| path.segments.first().filter(|_| path.segments.len() == 1).map(|it| &it.ident))?;
    ["Some", "None", "Ok", "Err"].into_iter().find(|name| ident == name)
}
