//! `update!(place <- typestate)` (T-update).

use std::rc::Rc;

use brts_engine::ir::{Origin, Stmt};
use brts_solver::Formula;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprField, ExprMethodCall, Ident};

use super::Lowerer;
use super::machine::Addition;
use super::place::Usage;
use super::slots::{fill, fill_term};
use super::value::Value;
use crate::edit::{Edit, MacroRewrite, Node, Probe, store_update};
use crate::model::{Clause, Root, Step, Time};
use crate::parse::{Next, Syntax, UpdateSyntax, as_ident, words};
use crate::validate::Subject;

/// Whether the body names the variable in a closure, or as more than the start of a field or a call.
fn may_be_lent(variable: &Ident, body: &Block) -> bool {
    let (is_it, mut loose) = (|expr: &Expr| as_ident(expr) == Some(variable), 0);
    Syntax::Block(body).walk(&mut |syntax| {
        let Syntax::Expr(expr) = syntax else { return Next::Enter };
        loose += match expr {
            Expr::Closure(_) | Expr::Async(_) => {
                words(&expr.to_token_stream().to_string()).any(|word| variable == word).into()
            }
            Expr::Field(ExprField { base, .. }) | Expr::MethodCall(ExprMethodCall { receiver: base, .. }) => {
                -i32::from(is_it(base))
            }
            Expr::Path(_) => is_it(expr).into(),
            _ => 0,
        };
        Next::Enter
    });
    loose > 0
}

impl Lowerer<'_> {
    pub(super) fn update(&mut self, syntax: &UpdateSyntax, call: &syn::Macro) -> Option<()> {
        let span = call.path.span();
        let owner = self.function.contract.owner;
        let elaborated = self.elaborate(|elaborator| {
            let object = elaborator.value(&syntax.place)?;
            let protocol = elaborator.protocol_of(&object, &syntax.place)?;
            if owner != Some(protocol.id) {
                let message = format!("only the `impl` of `{}` can move it with `update!`", protocol.name);
                return Err(syn::Error::new(span, message));
            }
            if object.shared {
                return Err(syn::Error::new_spanned(
                    &syntax.place,
                    "`update!` needs the object's owner or `&mut`, not `&`",
                ));
            }
            let site = Some(object.site.clone());
            elaborator.subject =
                Some(Subject { protocol: Rc::clone(&protocol), before: site.clone(), after: site });
            let target = elaborator.target(&object.site, &[], &syntax.after)?;
            Ok((protocol, target, object.site, std::mem::take(&mut elaborator.computed)))
        })?;
        let (protocol, target, site, computed) = &elaborated.meaning;
        if protocol.runtime {
            let variables =
                elaborated.locals.iter().map(|local| (local.ident.clone(), local.value.ty())).collect();
            match store_update(
                self.library,
                protocol,
                elaborated.slots.clone(),
                variables,
                (site, &target.changes, computed),
            ) {
                Ok(store) => self.required.push(Edit::Macro(Node::of(call), MacroRewrite::Update(store))),
                Err(obstacle) => self
                    .errors
                    .at(span, format!("under `runtime` an update must be determined, but {obstacle}")),
            }
        }
        // The update is erased, so nothing else would keep it from an object that is borrowed.
        if let Root::Local(index) = site.root
            && may_be_lent(&elaborated.locals[index].ident, self.function.body)
        {
            self.assumed.push(Edit::Probe(
                self.nearest_anchor(),
                Probe::Uses(elaborated.locals[index].ident.clone()),
            ));
        }
        let Value::At(place) = self.place_expr(&syntax.place, Usage::Write) else {
            return None;
        };
        let object = self.head(place);
        self.confirm_layer(&object);
        self.know(&object);
        self.findings.moves_own_kind = true;

        // Here `old` is the value before the update, so every slot is read now.
        let mut terms = Vec::new();
        for (_, slot) in elaborated.slots.iter() {
            let term = match slot.site.root {
                Root::Local(index) => {
                    self.read(elaborated.locals[index].value.clone(), &slot.site.path, slot)
                }
                _ => {
                    terms.push(self.temporary().into());
                    continue;
                }
            };
            terms.push(self.snapshot(term));
        }
        let (mut chosen, mut assignments) = (Vec::new(), Vec::new());
        for change in &target.changes {
            let value = change.value.as_ref().map(|value| fill_term(value, &terms)).unwrap_or_else(|| {
                chosen.push(self.temporary());
                chosen[chosen.len() - 1].into()
            });
            let leaf = site.join(&[Step::Ghost(protocol.id), change.leaf]);
            for (var, _) in
                elaborated.slots.iter().filter(|(_, slot)| slot.time == Time::New && slot.site == leaf)
            {
                terms[var.0 as usize] = value.clone();
            }
            assignments
                .push((self.cells.at(object.cell, &[Step::Ghost(protocol.id), change.leaf]).var(), value));
        }
        let post = fill(&target.post, &terms);
        let possible = chosen.iter().fold(post.clone(), |body, var| Formula::exists(*var, body));
        self.require(possible, span, |_, demand| {
            demand.need = format!("`update!` must be able to reach {}", syntax.after.text());
            demand.object = Some((object.cell, protocol.id));
        });
        chosen.iter().for_each(|var| self.emit(Stmt::Havoc(*var, Origin::Forgotten)));
        self.assume(post);
        self.disturb(object.cell);
        self.emit(Stmt::Assign(assignments));
        if !protocol.tied.is_empty() {
            let dirty = self.cells.at(object.cell, &[Step::Ghost(protocol.id), Step::Dirty]);
            self.assign(dirty.var(), 1);
        }
        self.track_duty(object.cell, protocol);
        for Clause { formula, text } in &protocol.pure {
            let formula = self.cells.instantiate(protocol, formula, object.cell, &[]);
            self.require(formula, span, |_, demand| {
                demand.need = format!("`update!` must keep the invariant `{text}`");
                demand.object = Some((object.cell, protocol.id));
            });
        }
        let addition = Addition::Update {
            slots: elaborated.slots.clone(),
            object: site.clone(),
            changes: target.changes.clone(),
        };
        self.findings.additions.push((protocol.id, addition));
        Some(())
    }
}
