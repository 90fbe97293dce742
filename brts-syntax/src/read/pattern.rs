//! Patterns. They stay where they are in the syntax tree.

use brts_core::atom::{BindingMode, LocalId, NodeId, Path};
use brts_core::confirm::{Confirmation, Probe};
use brts_core::hir::{self, Pattern, PatternKind};
use brts_core::model::Pointer;
use proc_macro2::Ident;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Expr, Pat, PatIdent, PatRange, PatRest, PatSlice, PatStruct, RangeLimits, Receiver, ReceiverKind, Token,
};

use super::Reader;
use super::configuration::configuration;
use super::names::context;
use crate::parse::{Visible, member_name, name_of};

/// Whether a failed match goes on elsewhere. Where it cannot fail, rustc has checked that it matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refutable {
    No,
    Yes,
}

/// The state of the walk over one whole pattern.
struct Walk {
    refutable: Refutable,
    bound: Vec<LocalId>,
}

/// The parts before and after the `..`, which is `None`.
pub fn split_at_rest(mut parts: Vec<Option<Pattern>>) -> (Vec<Pattern>, Vec<Pattern>) {
    let after = parts.split_off(parts.iter().position(Option::is_none).unwrap_or(parts.len()));
    (parts.into_iter().flatten().collect(), after.into_iter().flatten().collect())
}

/// The fields of a tuple struct. Those after a `..` have no known position.
pub fn numbered(parts: Vec<Option<Pattern>>) -> Vec<(Option<String>, Pattern)> {
    let (before, after) = split_at_rest(parts);
    let before = before.into_iter().enumerate().map(|(index, part)| (Some(index.to_string()), part));
    before.chain(after.into_iter().map(|part| (None, part))).collect()
}

/// A pattern with the same variables, of which nothing else is known.
pub fn obscured(pattern: Pattern) -> Pattern {
    let (mut named, mut words) = (Vec::new(), Vec::new());
    pattern.walk(&mut |part| match &*part.kind {
        PatternKind::Constructor(path, fields) => {
            words.extend(fields.iter().filter_map(|(name, _)| name.clone()).chain([path.last().to_owned()]))
        }
        PatternKind::Obscure { named: inner, words: own, .. } => {
            named.extend(inner);
            words.extend(own.iter().cloned());
        }
        _ => {}
    });
    Pattern::new(pattern.node, PatternKind::Obscure { bound: pattern.variables(), named, words })
}

impl Reader<'_> {
    /// Also brings its variables into scope.
    pub(super) fn pattern(&mut self, pattern: &mut Pat, refutable: Refutable) -> Pattern {
        let mut walk = Walk { refutable, bound: Vec::new() };
        let pattern = self.part(pattern, &mut walk);
        walk.bound.into_iter().for_each(|variable| self.bring_into_scope(variable));
        pattern
    }

    /// That of a parameter which a `#[cfg]` may remove. Its names may then mean older variables.
    pub(super) fn conditional_pattern(&mut self, pattern: &mut Pat) -> Pattern {
        let older = self.variables_named(&Visible::of(pattern.to_token_stream()).names);
        let mut pattern = obscured(self.pattern(pattern, Refutable::No));
        if let PatternKind::Obscure { bound, named, .. } = &mut *pattern.kind {
            self.unanchored.retain(|variable| !bound.contains(variable));
            named.extend(older);
        }
        pattern
    }

    pub(super) fn receiver(&mut self, receiver: &Receiver) -> Pattern {
        let is_mutable =
            receiver.mutability.is_some() && !matches!(receiver.kind, ReceiverKind::Reference(..));
        let variable = self.new_variable(&receiver.self_token.into(), is_mutable);
        self.bring_into_scope(variable);
        Pattern::new(
            self.token(receiver.self_token.span),
            PatternKind::Binding { variable, mode: BindingMode::Default, inner: None },
        )
    }

    fn parts(&mut self, parts: &mut Punctuated<Pat, Token![,]>, walk: &mut Walk) -> Vec<Option<Pattern>> {
        parts.iter_mut().map(|part| (!matches!(part, Pat::Rest(_))).then(|| self.part(part, walk))).collect()
    }

    fn part(&mut self, pattern: &mut Pat, walk: &mut Walk) -> Pattern {
        let (span, kind) = match pattern {
            Pat::Paren(inner) => return self.part(&mut inner.pat, walk),
            Pat::Ident(name) => return self.named(name, walk),
            Pat::Struct(it) => return self.struct_pattern(it, walk),
            Pat::Path(it) => return constructor(self.detached_path(it.qself.as_ref(), &it.path), Vec::new()),
            Pat::TupleStruct(it) => {
                let path = self.detached_path(it.qself.as_ref(), &it.path);
                let fields = numbered(self.parts(&mut it.elems, walk));
                if self.hides_typestate(&path) {
                    it.elems.push(syn::parse_quote!(_));
                }
                return constructor(path, fields);
            }
            Pat::Wild(it) => (it.underscore_token.span, PatternKind::Wild),
            Pat::Rest(it) => (it.dot2_token.spans[0], PatternKind::Wild),
            Pat::Type(it) => {
                (it.colon_token.span, PatternKind::Typed(self.part(&mut it.pat, walk), self.ty(&it.ty)))
            }
            Pat::Reference(it) => {
                let pointer = if it.mutability.is_some() { Pointer::Unique } else { Pointer::Shared };
                (it.and_token.span, PatternKind::Reference(pointer, self.part(&mut it.pat, walk)))
            }
            Pat::Or(it) => (
                it.cases.span(),
                PatternKind::Or(it.cases.iter_mut().map(|case| self.part(case, walk)).collect()),
            ),
            Pat::Lit(it) => (it.lit.span(), PatternKind::Literal(self.literal(&it.lit, false))),
            Pat::Range(it) => (it.limits.span(), self.range_pattern(it)),
            Pat::Tuple(it) => {
                let (before, after) = split_at_rest(self.parts(&mut it.elems, walk));
                (it.paren_token.span.join(), PatternKind::Tuple(before, after))
            }
            Pat::Slice(it) => (it.bracket_token.span.join(), self.slice_pattern(it, walk)),
            other => (other.span(), self.unknown_pattern(other, walk)),
        };
        Pattern::new(self.token(span), kind)
    }

    /// Whether the path names a `runtime` protocol, so that the pattern must pass over its hidden field.
    fn hides_typestate(&mut self, path: &Path) -> bool {
        let is_runtime = path.ty.object().is_some_and(|id| self.types.library.protocol(id).runtime);
        if is_runtime {
            self.note_change();
        }
        is_runtime
    }

    fn struct_pattern(&mut self, it: &mut PatStruct, walk: &mut Walk) -> Pattern {
        let path = self.detached_path(it.qself.as_ref(), &it.path);
        if self.hides_typestate(&path) && it.rest.is_none() {
            if !it.fields.empty_or_trailing() {
                it.fields.push_punct(Default::default());
            }
            it.rest = Some(PatRest { attrs: Vec::new(), dot2_token: Default::default() });
        }

        let node = path.node;
        let fields = it.fields.iter_mut().map(|field| {
            let part = match configuration(&field.attrs) {
                Some(_) => Pattern::new(node, self.unknown_pattern(&field.pat, walk)),
                None => self.part(&mut field.pat, walk),
            };
            (Some(member_name(&field.member)), part)
        });
        constructor(path, fields.collect())
    }

    fn slice_pattern(&mut self, it: &mut PatSlice, walk: &mut Walk) -> PatternKind {
        let (mut elements, mut rest) = (Vec::new(), None);
        for element in &mut it.elems {
            let inner = if let Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) = &*element {
                inner
            } else {
                &*element
            };
            match (matches!(inner, Pat::Rest(_)), self.part(element, walk)) {
                (true, part) => rest = Some(part),
                (false, part) => elements.push(part),
            }
        }
        PatternKind::Slice(elements, rest)
    }

    fn range_pattern(&mut self, it: &PatRange) -> PatternKind {
        let mut bound = |bound: &Option<Box<Expr>>| -> Option<hir::Expr> {
            Some(self.expr(&mut Expr::clone(bound.as_ref()?)))
        };
        PatternKind::Range {
            low: bound(&it.start),
            high: bound(&it.end),
            is_inclusive: matches!(it.limits, RangeLimits::Closed(_)),
        }
    }

    /// Each of its names may be a new variable, or still the older one.
    fn unknown_pattern(&mut self, pattern: &dyn ToTokens, walk: &mut Walk) -> PatternKind {
        let Visible { names: words, .. } = Visible::of(pattern.to_token_stream());
        let named = self.variables_named(&words);
        let mut bound = Vec::new();
        for &old in &named {
            let ident = self.map.ident(old).clone();
            if ident != "self" {
                bound.push(self.bound_variable(&ident, true, walk));
                self.variables[bound[bound.len() - 1].0].may_be = Some(old);
            }
        }
        PatternKind::Obscure { bound, named, words }
    }

    /// Each alternative of a pattern binds the same variables.
    fn bound_variable(&mut self, ident: &Ident, is_mutable: bool, walk: &mut Walk) -> LocalId {
        let is_it = |known: &&LocalId| {
            let known = &self.map.variables[known.0];
            known.name == name_of(ident) && known.context == context(ident.span())
        };
        walk.bound.iter().find(is_it).copied().unwrap_or_else(|| {
            walk.bound.push(self.new_variable(ident, is_mutable));
            walk.bound[walk.bound.len() - 1]
        })
    }

    fn named(&mut self, it: &mut PatIdent, walk: &mut Walk) -> Pattern {
        let (name, span) = (name_of(&it.ident), it.ident.span());
        let is_bare = it.by_ref.is_none() && it.mutability.is_none() && it.subpat.is_none();
        // By Rust's conventions, a name with a capital is a constant or a variant.
        if is_bare && name.starts_with(char::is_uppercase) && !self.has_variable(&name) {
            let path = self.detached_path(None, &it.ident.clone().into());
            if walk.refutable == Refutable::Yes || path.ty.object().is_some() {
                return constructor(path, Vec::new());
            }
        }
        let mode = match (it.by_ref, it.mutability) {
            (Some(_), Some(_)) => BindingMode::Reference(Pointer::Unique),
            (Some(_), None) => BindingMode::Reference(Pointer::Shared),
            (None, Some(_)) => BindingMode::Value,
            (None, None) => BindingMode::Default,
        };
        let (node, variable) =
            (self.token(span), self.bound_variable(&it.ident, mode == BindingMode::Value, walk));
        if is_bare && walk.refutable == Refutable::Yes {
            self.confirm_binding(variable, node);
        }
        let inner = it
            .subpat
            .as_mut()
            .filter(|(_, inner)| !matches!(**inner, Pat::Rest(_)))
            .map(|(_, inner)| self.part(inner, walk));
        Pattern::new(node, PatternKind::Binding { variable, mode, inner })
    }

    /// One confirmation serves all the variables of a name that see the same items.
    fn confirm_binding(&mut self, variable: LocalId, node: NodeId) {
        let is_same = |known: &Confirmation| {
            matches!(known, Confirmation::Probe(at, Probe::Binding(other))
                if self.items.scope_of[at.0] == self.here.scope && self.variables[other.0].name == self.variables[variable.0].name)
        };
        if !self.assumed.iter().any(is_same) {
            self.assume(node, Probe::Binding(variable));
        }
    }
}

fn constructor(path: Path, fields: Vec<(Option<String>, Pattern)>) -> Pattern {
    Pattern::new(path.node, PatternKind::Constructor(path, fields))
}
