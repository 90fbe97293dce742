//! Patterns: when they match, and what they bind.

mod bind;
mod syntax;
mod variant;

use brts_solver::{Formula, Int, Linear};
use proc_macro2::Ident;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Pat, PatIdent, PatSlice, RangeLimits, Token};
pub use syntax::{has_ref_mut, is_immutable, overlaps, share_a_name, standard_variant};
use syntax::{is_constant, names_in};

use super::Lowerer;
use super::op::{Occasion, Source};
use super::place::Usage;
use super::value::{Place, Value, Witness};
use crate::edit::{Edit, Node, Probe};
use crate::model::{Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{member_name, words};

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

impl Lowerer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pat, value: Value, refutable: Refutable) -> Matched {
        let mut walk = Walk { refutable, bindings: Vec::new() };
        let condition = self.walk(pattern, value, None, &mut walk);
        Matched { condition, bindings: walk.bindings }
    }

    /// `mode` is how names bind by default: through this kind of reference, or by value.
    fn walk(&mut self, pattern: &Pat, value: Value, mode: Option<Pointer>, walk: &mut Walk) -> Formula {
        if let Pat::Struct(syn::PatStruct { path, .. }) | Pat::TupleStruct(syn::PatTupleStruct { path, .. }) =
            pattern
            && self.types.path(path).object().is_some_and(|id| self.library.protocol(id).runtime)
        {
            self.required.push(Edit::SkipTypestate(Node::of(pattern)));
        }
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
                // The pattern itself shows that the value is this kind of reference.
                let pointer = if reference.mutability.is_some() { Pointer::Unique } else { Pointer::Shared };
                let value = match value {
                    Value::At(place) if !place.ty.sure && place.ty.pointer() == Some(pointer) => {
                        Value::At(Place { ty: Ty { sure: true, ..place.ty.clone().doubted() }, ..place })
                    }
                    value => value,
                };
                let value = self.dereference(value, Usage::Read, reference.and_token.spans[0]);
                self.walk(&reference.pat, value, None, walk)
            }
            Pat::Or(alternatives) => {
                let mut inner = Walk { refutable: walk.refutable, bindings: Vec::new() };
                let cases =
                    alternatives.cases.iter().map(|case| self.walk(case, value.clone(), mode, &mut inner));
                let condition = Formula::or(cases.collect::<Vec<_>>());
                if !inner.bindings.is_empty() {
                    // An assignment through a binding would go unseen.
                    if [mode, value.ty().pointer()].contains(&Some(Pointer::Unique)) || has_ref_mut(pattern) {
                        self.check_value(&value, Occasion::GivenAway, pattern.span());
                    }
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
            Pat::Struct(it) if it.qself.is_none() && it.fields.iter().all(|field| field.attrs.is_empty()) => {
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
            // The outer name takes the value over, so the inner ones copy from it.
            let lent = value.clone().map_parts(&mut |part| match part {
                Value::At(place) => Value::At(Place { temporary: false, ..place }),
                other => other,
            });
            condition = self.walk(inner, lent, mode, walk);
        } else if walk.refutable == Refutable::Yes && name.by_ref.is_none() && name.mutability.is_none() {
            let anchor = self.nearest_anchor();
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
        let text = pattern.to_token_stream().to_string();
        let names_the_type =
            |word: &str| word == "Self" || self.library.type_named(&[word.to_owned()]).is_some();
        let is_tied = |word: &str| self.owner_of_field(word).is_some();
        if (words(&text).any(is_tied) || is_tied("0"))
            && (value.ty().object().is_some() || words(&text).any(names_the_type))
            && value.ty().pointer() != Some(Pointer::Shared)
        {
            self.errors.at(
                pattern.span(),
                "the checker cannot follow the fields that the invariant mentions through this pattern",
            );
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
        let value = &self.peel(value.clone(), &mut None);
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
                    Value::At(self.element(element.clone(), Witness::None))
                }
                _ => Value::Opaque,
            };
            conditions.push(self.walk(part, value, mode, walk));
        }
        Formula::and(conditions)
    }
}
