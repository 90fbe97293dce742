//! The meaning of `State[items]` on each side of an edge.

use std::rc::Rc;

use brts_solver::{Formula, Int};
use proc_macro2::Ident;
use syn::{BinOp, Error, Expr, Result};

use super::{EdgeObject, Elaborator};
use crate::parse::{TypestateSyntax, as_ident, name_of};
use crate::report::unknown_name;
use crate::validate::term::Term;
use brts_core::model::{Change, Clause, Protocol, Site, Step, Time, Typestate};

/// The right side of an edge.
pub struct EdgeTarget {
    pub changes: Vec<Change>,
    pub post: Formula,
}

/// An update whose value only a formula gives the prover, as `runtime` computes it.
pub struct Computed {
    pub object: Site,
    pub leaf: Step,
    pub value: Term,
}

/// The state, alias or `_` with this name.
pub(in crate::validate) fn named(protocol: &Protocol, ident: &Ident) -> Result<Typestate> {
    let name = name_of(ident);
    let state = protocol.states.iter().position(|state| state.name == name);
    if state.is_some() || name == "_" {
        return Ok(Typestate { state, formula: Formula::TRUE });
    }
    if let Some(alias) = protocol.aliases.iter().find(|alias| alias.name == name) {
        return Ok(alias.typestate.clone());
    }
    Err(match name.as_str() {
        "new" => Error::new(ident.span(), "`new` stands alone, left of `>>`"),
        "end" | "any" => Error::new(ident.span(), format!("`{name}` stands alone, right of `>>`")),
        _ if protocol.states.is_empty() && protocol.aliases.is_empty() => Error::new(
            ident.span(),
            format!(
                "unknown state `{name}`: `{}` declares no `states(..)`, so its one state is `_`",
                protocol.name
            ),
        ),
        _ => {
            let states = protocol.states.iter().map(|state| &state.name);
            unknown_name("state", ident, states.chain(protocol.aliases.iter().map(|alias| &alias.name)))
        }
    })
}

impl Elaborator<'_> {
    /// That the object at `site` is in the typestate (T-Sub-DepTerm: subtyping is implication).
    pub(in crate::validate) fn holds(
        &mut self,
        protocol: &Protocol,
        typestate: &Typestate,
        site: &Site,
        time: Time,
    ) -> Formula {
        let state = match typestate.state {
            Some(state) if protocol.leaves.len() > 1 => {
                protocol.states[state].contains(self.slots.ghost(site, protocol, Step::State, time))
            }
            _ => Formula::TRUE,
        };
        Formula::and([state, self.slots.embed(protocol, &typestate.formula, site, time)])
    }

    /// That the subject, which is at `site`, is in one of the typestates.
    pub(in crate::validate) fn one_of<'s>(
        &mut self,
        protocol: &Protocol,
        site: &Site,
        alternatives: impl Iterator<Item = &'s TypestateSyntax>,
    ) -> Result<Clause> {
        let (mut formulas, mut texts) = (Vec::new(), Vec::new());
        for syntax in alternatives {
            let named = named(protocol, &syntax.name)?;
            let mut parts = vec![self.holds(protocol, &named, site, self.time)];
            for item in &syntax.items {
                parts.push(self.formula(item)?);
            }
            formulas.push(Formula::and(parts));
            texts.push(match protocol.aliases.iter().find(|alias| syntax.name == alias.name) {
                Some(alias) => format!("{} ({})", syntax.text(), alias.text),
                None => syntax.text(),
            });
        }
        Ok(Clause { formula: Formula::or(formulas), text: texts.join(" | ") })
    }

    /// What `after` does to the subject, which was in one of `before` and is now at `site`.
    pub fn target(
        &mut self,
        site: &Site,
        before: &[TypestateSyntax],
        after: &TypestateSyntax,
    ) -> Result<EdgeTarget> {
        let Some(EdgeObject { protocol, .. }) = &self.subject else { unreachable!("an edge has a subject") };
        let protocol = Rc::clone(protocol);
        let typestate = named(&protocol, &after.name)?;
        let mut changes = Vec::new();
        let mut post = vec![self.slots.embed(&protocol, &typestate.formula, site, Time::New)];
        if protocol.leaves.len() > 1 {
            self.change_state(&protocol, before, typestate.state, &mut changes, &mut post)?;
        }
        for (position, item) in after.items.iter().enumerate() {
            if matches!(item, Expr::Range(range) if range.start.is_none() && range.end.is_none()) {
                if position + 1 < after.items.len() {
                    return Err(Error::new_spanned(item, "`..` comes last"));
                }
                let counters = (0..protocol.counters.len()).map(Step::Counter);
                let rest: Vec<_> =
                    counters.filter(|leaf| changes.iter().all(|it| it.leaf != *leaf)).collect();
                changes.extend(rest.into_iter().map(|leaf| Change { leaf, value: None }));
            } else if let Some((counter, leaf, value)) = self.update(&protocol, item)? {
                if changes.iter().any(|change| change.leaf == leaf) {
                    return Err(Error::new(counter.span(), format!("`{counter}` is updated twice")));
                }
                let linear = value.as_ref().and_then(Term::as_linear).cloned();
                if let (Some(value), None) = (value, &linear) {
                    let new = self.own(leaf);
                    post.push(value.satisfies(|value| Formula::equal(value, &new)));
                    self.computed.push(Computed { object: site.clone(), leaf, value });
                }
                changes.push(Change { leaf, value: linear });
            } else {
                post.push(self.formula(item)?);
            }
        }
        Ok(EdgeTarget { changes, post: Formula::and(post) })
    }

    fn change_state(
        &mut self,
        protocol: &Protocol,
        before: &[TypestateSyntax],
        target: Option<usize>,
        changes: &mut Vec<Change>,
        post: &mut Vec<Formula>,
    ) -> Result<()> {
        let is_new = self.subject.as_ref().is_some_and(|subject| subject.before.is_none());
        let Some(index) = target else {
            changes.extend(is_new.then_some(Change { leaf: Step::State, value: None }));
            return Ok(());
        };
        let mut on_the_left = 0;
        for syntax in before {
            on_the_left += usize::from(named(protocol, &syntax.name)?.state == target);
        }
        if on_the_left > 0 && on_the_left == before.len() {
            return Ok(());
        }
        let state = &protocol.states[index];
        if state.leaves.len() == 1 {
            changes.push(Change { leaf: Step::State, value: Some(Int::from(state.leaves.start).into()) });
            return Ok(());
        }
        let new = self.own(Step::State);
        post.push(state.contains(&new));
        if on_the_left > 0 {
            let old = self.on_entry(|this| this.own(Step::State));
            post.push(state.contains(&old).implies(Formula::equal(new, old)));
        }
        changes.push(Change { leaf: Step::State, value: None });
        Ok(())
    }

    /// Reads `c = e`, `c += e`, `c -= e` or `c = _`.
    fn update<'e>(
        &mut self,
        protocol: &Protocol,
        item: &'e Expr,
    ) -> Result<Option<(&'e Ident, Step, Option<Term>)>> {
        let (left, right, sign) = match item {
            Expr::Assign(it) => (&it.left, &it.right, None),
            Expr::Binary(it) if matches!(it.op, BinOp::AddAssign(_)) => (&it.left, &it.right, Some(Int::ONE)),
            Expr::Binary(it) if matches!(it.op, BinOp::SubAssign(_)) => {
                (&it.left, &it.right, Some(Int::MINUS_ONE))
            }
            _ => return Ok(None),
        };
        let counter = as_ident(left).ok_or_else(|| {
            Error::new_spanned(left, "only a counter of this object can be updated, by its bare name")
        })?;
        let index = protocol.counters.iter().position(|known| *known == name_of(counter));
        let leaf = Step::Counter(index.ok_or_else(|| unknown_name("counter", counter, &protocol.counters))?);
        let value = self.on_entry(|this| match (&**right, sign) {
            (Expr::Infer(_), None) => Ok(None),
            (right, None) => this.term(right).map(Some),
            (right, Some(sign)) => {
                Ok(Some(this.term(right)?.scale(&sign).plus(&Term::linear(this.own(leaf)))))
            }
        })?;
        Ok(Some((counter, leaf, value)))
    }
}
