//! The meaning of one `#[transition]`: which objects it moves, from where to where, and for which result.

use std::rc::Rc;

use brts_solver::Formula;
use syn::spanned::Spanned;
use syn::{Error, Pat, Result};

use super::formula::Located;
use super::formula::{EdgeObject, Elaborator, Meaning, literal_meaning};
use crate::parse::{After, EdgeStart, EdgeSyntax, MoveSyntax, name_of, path_names};
use brts_core::model::{Clause, Edge, Effect, Move, Protocol, Root, Shape, Step, Time, Ty, TypeId};

/// What an edge with no place is about.
pub(super) struct Defaults {
    pub receiver: Option<Located>,
    pub result: Located,
}

impl Elaborator<'_> {
    pub(super) fn edge(&mut self, syntax: &EdgeSyntax, defaults: &Defaults) -> Result<Edge> {
        self.bindings.clear();
        (self.time, self.before_call) = (Time::New, false);
        let mut pattern = Vec::new();
        if let Some(syntax) = &syntax.pattern {
            pattern.push(self.pattern(syntax, &defaults.result)?);
        }
        let branch =
            if syntax.pattern.as_ref().is_some_and(is_failure) { Step::Failure } else { Step::Success };
        let (mut moves, mut post) = (Vec::<Move>::new(), Vec::new());
        for syntax in &syntax.moves {
            let (step, after) = self.movement(syntax, defaults, branch)?;
            let clash = |a: &Option<_>, b: &Option<_>| a.is_some() && a == b;
            if moves.iter().any(|other| clash(&other.from, &step.from) || clash(&other.to, &step.to)) {
                return Err(Error::new(
                    syntax.span,
                    "this edge moves the object twice: write two `#[transition]`s",
                ));
            }
            // An object that is returned in `Ok` exists only then.
            if step
                .to
                .as_ref()
                .is_some_and(|to| to.root == Root::Result && to.path.first() == Some(&Step::Success))
            {
                pattern.push(self.flag(&defaults.result, Step::Tag, &syntax.span)?);
            }
            moves.push(step);
            post.push(after);
        }
        let guard = Formula::and(moves.iter().map(|step| step.before.formula.clone()));
        Ok(Edge {
            guard,
            pattern: Formula::and(pattern),
            moves,
            post: Formula::and(post),
            text: syntax.text.clone(),
        })
    }

    fn movement(
        &mut self,
        syntax: &MoveSyntax,
        defaults: &Defaults,
        branch: Step,
    ) -> Result<(Move, Formula)> {
        let (protocol, from, to) = self.endpoints(syntax, defaults, branch)?;
        let (before, after) =
            (from.as_ref().map(|it| it.site.clone()), to.as_ref().map(|it| it.site.clone()));
        self.subject =
            Some(EdgeObject { protocol: Rc::clone(&protocol), before: before.clone(), after: after.clone() });

        (self.time, self.before_call) = (Time::Old, true);
        let alternatives =
            if let EdgeStart::OneOf(alternatives) = &syntax.before { &alternatives[..] } else { &[] };
        let guard = match &before {
            Some(site) => self.one_of(&protocol, site, alternatives.iter())?,
            None => Clause { formula: Formula::TRUE, text: "new".to_owned() },
        };

        (self.time, self.before_call) = (Time::New, false);
        let (effect, post, text) = match (&syntax.after, &after) {
            (After::Typestate(typestate), Some(site)) => {
                let target = self.target(site, alternatives, typestate)?;
                (Effect::Update(target.changes), target.post, typestate.text())
            }
            (After::Any, _) => (Effect::Any, Formula::TRUE, "any".to_owned()),
            _ => (Effect::Update(Vec::new()), Formula::TRUE, "end".to_owned()),
        };
        if let Some(from) = from.filter(|from| from.shared)
            && !matches!(&effect, Effect::Update(changes) if changes.is_empty())
        {
            let message =
                format!("this edge changes `{}`, so it needs its owner or `&mut`, not `&`", from.name);
            return Err(Error::new(syntax.span, message));
        }
        Ok((
            Move { protocol: protocol.id, from: before, to: after, before: guard, after: text, effect },
            post,
        ))
    }

    /// Where the object is before the call, and where after it.
    fn endpoints(
        &mut self,
        syntax: &MoveSyntax,
        defaults: &Defaults,
        branch: Step,
    ) -> Result<(Rc<Protocol>, Option<Located>, Option<Located>)> {
        let span = syntax.place.as_ref().map_or(syntax.span, Spanned::span);
        let error = |message: &str| Error::new(span, message);
        self.subject = None;
        let place = syntax.place.as_ref().map(|place| self.value(place)).transpose()?;
        if let EdgeStart::New = syntax.before {
            let place = place.as_ref().unwrap_or(&defaults.result);
            if place.site.root != Root::Result || matches!(syntax.after, After::End) {
                return Err(error("`new` makes an object that the function returns"));
            }
            let to = self.returned(place, None, branch).ok_or_else(|| {
                error("`new` needs a function that returns a known protocol by value, bare or in a `Result` or `Option`")
            })?;
            let protocol = Rc::clone(self.library.protocol(to.ty.object().expect("an object is returned")));
            return Ok((protocol, None, Some(to)));
        }
        let from = place.or_else(|| defaults.receiver.clone());
        let from = from.ok_or_else(|| {
            error("there is no `self` here: name the object, as in `buffer: before >> after`")
        })?;
        if from.site.root == Root::Result {
            return Err(error("the result does not exist before the call: its edge starts at `new`"));
        }
        let protocol = match &syntax.place {
            Some(place) => self.protocol_of(&from, place)?,
            None => Rc::clone(
                self.library.protocol(from.ty.object().ok_or_else(|| error("`self` has no protocol"))?),
            ),
        };
        let name = &from.name;
        let to = match (&syntax.after, from.borrowed) {
            (After::End, true) => {
                return Err(error(&format!("`end` consumes the object, but `{name}` is borrowed")));
            }
            (After::End, false) => None,
            (_, true) if from.fixed && !from.shared => {
                return Err(error(&format!(
                    "an edge cannot follow `{name}` out of a parameter that is passed by value"
                )));
            }
            (_, true) => Some(from.clone()),
            (_, false) => {
                let returned = self.returned(&defaults.result, Some(protocol.id), branch);
                Some(returned.or_else(|| self.in_returned_self(&from, defaults, branch)).ok_or_else(
                    || {
                        error(&format!(
                            "`{name}` is taken by value and not returned, so its edge must lead to `end`"
                        ))
                    },
                )?)
            }
        };
        Ok((protocol, Some(from), to))
    }

    /// The same field of the result, where a method takes `self` to `Self`.
    fn in_returned_self(&self, field: &Located, defaults: &Defaults, branch: Step) -> Option<Located> {
        let this = defaults.receiver.as_ref()?;
        let whole = self.returned(&defaults.result, Some(this.ty.object()?), branch)?;
        let part = |whole: Located, step: &Step| {
            whole.part(*step, self.library.part(&whole.ty, *step), field.name.clone())
        };
        Some(field.site.below(&this.site)?.iter().fold(whole, part))
    }

    /// The owned object, of this type or else of any, that a result is or holds.
    pub(super) fn returned(&self, value: &Located, wanted: Option<TypeId>, branch: Step) -> Option<Located> {
        let inside = |step| {
            let part = value.part(step, self.library.part(&value.ty, step), value.name.clone());
            self.returned(&part, wanted, branch)
        };
        match &value.ty.head().shape {
            _ if value.borrowed => None,
            Shape::Object(id, _) => wanted.is_none_or(|wanted| wanted == *id).then(|| value.clone()),
            Shape::Option(_) | Shape::Result(..) if value.site.path.is_empty() => inside(branch),
            Shape::Tuple(parts) => {
                let mut found = (0..parts.len()).filter_map(|index| inside(Step::Nth(index)));
                found.next().filter(|_| found.next().is_none())
            }
            _ => None,
        }
    }

    /// That the value matches the pattern, whose names it binds.
    fn pattern(&mut self, pattern: &Pat, value: &Located) -> Result<Formula> {
        let mismatch = || Error::new_spanned(pattern, "this pattern does not fit the function's result");
        let shape = &value.ty.head().shape;
        let part =
            |this: &Self, step| value.part(step, this.library.part(&value.ty, step), value.name.clone());
        match pattern {
            Pat::Wild(_) => Ok(Formula::TRUE),
            Pat::Paren(inner) => self.pattern(&inner.pat, value),
            Pat::Ident(name) if name.ident == "None" => match shape {
                Shape::Option(_) => Ok(!self.flag(value, Step::Tag, pattern)?),
                _ => Err(mismatch()),
            },
            Pat::Ident(name)
                if name.subpat.is_none() && !name_of(&name.ident).starts_with(char::is_uppercase) =>
            {
                self.bindings.push(Located { name: name_of(&name.ident), ..value.clone() });
                Ok(Formula::TRUE)
            }
            Pat::Lit(literal) => match literal_meaning(&literal.lit)? {
                Meaning::Formula(wanted) if matches!(shape, Shape::Bool | Shape::Unknown) => {
                    Ok(self.flag(value, Step::Int, pattern)?.iff(wanted))
                }
                Meaning::Term(wanted) => {
                    let actual = self.as_term(Meaning::Value(value.clone()), pattern)?;
                    Ok(actual.minus(&wanted).satisfies(|difference| Formula::equal(difference, 0)))
                }
                _ => Err(mismatch()),
            },
            Pat::Tuple(tuple) if matches!(shape, Shape::Tuple(parts) if parts.len() == tuple.elems.len()) => {
                let parts = tuple.elems.iter().enumerate();
                let parts = parts.map(|(index, inner)| self.pattern(inner, &part(self, Step::Nth(index))));
                parts.collect::<Result<Vec<_>>>().map(Formula::and)
            }
            Pat::TupleStruct(variant) if variant.elems.len() == 1 => {
                let step = match (path_names(&variant.path).last().map(String::as_str), shape) {
                    (Some("Some"), Shape::Option(_)) | (Some("Ok"), Shape::Result(..)) => Step::Success,
                    (Some("Err"), Shape::Result(..)) => Step::Failure,
                    _ => return Err(mismatch()),
                };
                let tag = self.flag(value, Step::Tag, pattern)?.iff(Formula::Bool(step == Step::Success));
                Ok(Formula::and([tag, self.pattern(&variant.elems[0], &part(self, step))?]))
            }
            Pat::Tuple(_) => Err(mismatch()),
            _ => Err(Error::new_spanned(
                pattern,
                "an edge's pattern is made of `Ok`, `Err`, `Some`, `None`, tuples, literals, names and `_`",
            )),
        }
    }
}

fn is_failure(pattern: &Pat) -> bool {
    variant(pattern).is_some_and(|name| name == "Err" || name == "None")
}

fn variant(pattern: &Pat) -> Option<String> {
    match pattern {
        Pat::TupleStruct(variant) => path_names(&variant.path).pop(),
        Pat::Ident(name) => Some(name_of(&name.ident)),
        _ => None,
    }
}

/// What a result of unknown type, such as an alias, must be to fit the pattern.
pub(super) fn implied_result(pattern: &Pat) -> Option<Ty> {
    let unknown = || Box::new(Ty::UNKNOWN);
    match variant(pattern)?.as_str() {
        "Ok" | "Err" => Some(Ty::guessed(Shape::Result(unknown(), unknown()))),
        "Some" | "None" => Some(Ty::guessed(Shape::Option(unknown()))),
        _ => None,
    }
}
