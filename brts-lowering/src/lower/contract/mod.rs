//! A call of a function with a contract (T-mcall: it is checked against the contract, never the body).

mod effect;
mod instance;

use brts_engine::ir::{EventId, Stmt};
use brts_solver::{Formula, Linear};
use proc_macro2::Span;
use syn::Expr;

use super::Lowerer;
use super::call::Awaited;
use super::cells::Cell;
use super::op::{Call, Op};
use super::slots::fill;
use super::value::{Place, Value};
use crate::model::{Clause, Contract, Effect, Extent, Move, Pointer, Root, Site, Step, Time, Ty, TypeId};

/// One call, with its arguments evaluated.
pub struct Invocation<'c> {
    pub contract: &'c Contract,
    pub expr: &'c Expr,
    pub span: Span,
    pub arguments: Vec<Value>,
    /// The type that the call's path names, as in `Slots::<u8, 4>::new()`.
    pub qualifier: Option<Ty>,
    /// The explicit generic arguments, lifetimes aside.
    pub generics: Vec<Extent>,
    pub awaited: Awaited<'c>,
}

/// The call, with a cell or a term for all that its contract mentions.
struct Instance<'c> {
    contract: &'c Contract,
    span: Span,
    arguments: Vec<Value>,
    result: Place,
    terms: Vec<Linear>,
}

impl Instance<'_> {
    fn root(&self, root: Root) -> Option<&Place> {
        match root {
            Root::Parameter(index) => {
                if let Value::At(place) = &self.arguments[index] {
                    Some(place)
                } else {
                    None
                }
            }
            Root::Result => Some(&self.result),
            _ => None,
        }
    }

    fn is_mutable(&self, index: usize) -> bool {
        self.contract.parameters[index].ty.pointer() == Some(Pointer::Unique)
    }
}

impl Lowerer<'_> {
    pub(super) fn invoke(&mut self, invocation: Invocation) -> Value {
        let (contract, awaited) = (invocation.contract, invocation.awaited);
        self.findings.calls_broken |= contract.broken;
        let mut call = self.instantiate(invocation);
        self.announce(&call);
        self.demand_precondition(&call);
        if contract.is_async && awaited.is_none() {
            self.postpone(call);
            return Value::Opaque;
        }
        if contract.is_async {
            self.suspend(call.span);
        }

        self.preserve_old_values(&mut call);
        let kept = self.forget_arguments(&call);
        let mut alternatives = Vec::new();
        for edge in &contract.edges {
            alternatives.push(self.capture(|this| this.take_edge(&call, edge, &kept)));
        }
        if contract.partial {
            alternatives.push(self.capture(|this| this.take_no_edge(&call)));
        }
        match alternatives.len() {
            0 | 1 => self.ops.extend(alternatives.into_iter().flatten()),
            _ => self.ops.push(Op::Choice(alternatives)),
        }
        if !contract.ensures.is_empty()
            || contract.edges.iter().any(|edge| edge.post != Formula::TRUE || edge.pattern != Formula::TRUE)
        {
            self.introduce_all(&call, Time::New);
        }
        self.assume(fill(&Clause::all(&contract.ensures), &call.terms));
        let value = self.conclude(call);
        self.finish(value, awaited.filter(|_| !contract.is_async))
    }

    fn object_at(&mut self, call: &Instance, site: &Site) -> Cell {
        let root = call.root(site.root).map(|place| place.cell).unwrap_or_else(|| self.cells.root());
        self.cells.at(root, &site.path)
    }

    fn ghost_at(&mut self, call: &Instance, site: &Site, protocol: TypeId) -> Cell {
        let object = self.object_at(call, site);
        self.cells.child(object, Step::Ghost(protocol))
    }

    /// Records the call for failing runs, and notes what it says of the caller's role.
    fn announce(&mut self, call: &Instance) {
        let mut ghosts = Vec::new();
        for step in call.contract.moves() {
            let Some(site) = step.from.as_ref().or(step.to.as_ref()) else { continue };
            let object = self.object_at(call, site);
            ghosts.push(self.cells.child(object, Step::Ghost(step.protocol)));
            self.track_duty(object, self.library.protocol(step.protocol));
            if step.from == step.to
                && matches!(&step.effect, Effect::Update(changes) if changes.is_empty())
                && !call.contract.partial
            {
                continue;
            }
            if Some(object) == self.signature.own_cell() {
                self.findings.disturbs_self = true;
            } else {
                self.findings.moves_own_kind |= Some(step.protocol) == self.function.contract.owner;
            }
        }
        if !ghosts.is_empty() {
            self.emit(Stmt::Event(EventId(self.calls.len())));
            self.calls.push(Call {
                name: if self.explain { call.contract.name.clone() } else { String::new() },
                ghosts,
            });
        }
    }

    fn demand_precondition(&mut self, call: &Instance) {
        let Instance { contract, span, terms, .. } = call;
        let demand_of =
            |this: &mut Self, formula: &Formula, step: Option<&Move>, wanted: &dyn Fn() -> String| {
                let object =
                    step.and_then(|step| Some((this.object_at(call, step.from.as_ref()?), step.protocol)));
                this.require(fill(formula, terms), *span, |this, demand| {
                    demand.object = object;
                    demand.need = match object {
                        Some((cell, id)) => format!(
                            "`{}` needs {} to be {}",
                            contract.name,
                            this.cells.describe(cell, id, this.library),
                            wanted()
                        ),
                        None => format!("`{}` needs {}", contract.name, wanted()),
                    };
                    demand.show(formula, &contract.slots, terms, &this.cells, this.library);
                });
            };
        match contract.edges.as_slice() {
            [] => {}
            [edge] => edge.moves.iter().for_each(|step| {
                demand_of(self, &step.before.formula, Some(step), &|| step.before.text.clone())
            }),
            edges => {
                let guarded = || contract.moves().filter(|step| step.from.is_some());
                let first = guarded().next();
                let sole = first.filter(|first| guarded().all(|step| step.from == first.from));
                demand_of(self, &contract.enabled(), sole, &|| {
                    let mut texts: Vec<String> = match sole {
                        Some(_) => guarded().map(|step| step.before.text.clone()).collect(),
                        None => edges.iter().map(|edge| format!("the guard of `{}`", edge.text)).collect(),
                    };
                    texts.dedup();
                    texts.join(" or ")
                });
            }
        }
        for clause in &contract.requires {
            demand_of(self, &clause.formula, None, &|| format!("`{}`", clause.text));
        }
    }
}
