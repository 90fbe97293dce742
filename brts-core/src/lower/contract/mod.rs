//! The summary of a function with a contract (T-mcall: a call is checked against the contract, never the body).

mod effect;
mod instance;
mod precondition;

use std::rc::Rc;

use brts_engine::ir::{EventId, Stmt};
use brts_solver::Formula;
use effect::{conclude, forget_arguments, postpone, preserve_old_values, take_edge, take_no_edge};
use instance::{Instance, instantiate, introduce_all};
use precondition::demand_precondition;

use super::change::track_duty;
use super::context::Context;
use super::emit::Emit;
use super::op::Op;
use super::ownership::suspend;
use super::value::Value;
use crate::atom::{NodeId, Path};
use crate::confirm::Edit;
use crate::model::{Clause, Contract, Effect, Guess, Step, Time, fill};

pub use instance::Application;

/// Sends the call at the node to the twin, which only the function with this contract has. Returns whether rustc can
/// confirm that the call would have reached that function, as `reaches` guesses.
pub fn redirect(cx: &mut Context, contract: &Contract, node: NodeId, edit: Edit, reaches: Guess) -> bool {
    if reaches.is_none() {
        return false;
    }
    let twin = cx.out.guesses.edit(node, edit, false);
    if contract.gated {
        cx.out.guesses.required.push(twin);
        cx.out.is_relied_on |= !reaches.is_certain();
    }
    cx.out.guesses.assumed.extend([twin, reaches]);
    true
}

/// The edit that sends a call by this path to the twin.
pub fn twin_of_path(contract: &Rc<Contract>, path: &Path) -> Option<Edit> {
    let twin = contract.twin.clone()?;
    Some(if path.parent.object().is_some() {
        Edit::Twin(twin)
    } else {
        Edit::FreeTwin { twin, sameness: contract.sameness }
    })
}

/// Emits what the call does, and returns its result.
pub fn invoke(cx: &mut Context, application: Application) -> Value {
    let (contract, is_awaited) = (application.contract, application.is_awaited);
    cx.findings.calls_broken |= contract.broken;
    let mut call = instantiate(cx, application);
    announce(cx, &call);
    demand_precondition(cx, &call);
    if contract.is_async && !is_awaited {
        postpone(cx, call);
        return Value::Opaque;
    }
    if contract.is_async {
        suspend(cx);
    }
    preserve_old_values(cx, &mut call);
    let kept = forget_arguments(cx, &call);
    let mut alternatives = Vec::new();
    for edge in &contract.edges {
        alternatives.push(cx.capture(|cx| take_edge(cx, &call, edge, &kept)));
    }
    if contract.partial {
        alternatives.push(cx.capture(|cx| take_no_edge(cx, &call)));
    }
    match alternatives.len() {
        0 | 1 => cx.out.ops.extend(alternatives.into_iter().flatten()),
        _ => cx.out.ops.push(Op::Choice(alternatives)),
    }
    if !contract.ensures.is_empty()
        || contract.edges.iter().any(|edge| edge.post != Formula::TRUE || edge.pattern != Formula::TRUE)
    {
        introduce_all(cx, &call, Time::New);
    }
    cx.out.assume(fill(&Clause::all(&contract.ensures), &call.terms));
    conclude(cx, call)
}

/// Records the call for failing runs, and notes what it says of the caller's role.
fn announce(cx: &mut Context, call: &Instance) {
    let mut ghosts = Vec::new();
    for step in call.contract.moves() {
        let Some(site) = step.from.as_ref().or(step.to.as_ref()) else { continue };
        let object = call.object_at(&mut cx.out.cells, site);
        ghosts.push(cx.out.cells.child(object, Step::Ghost(step.protocol)));
        track_duty(cx, object, step.protocol);
        if step.from == step.to
            && matches!(&step.effect, Effect::Update(changes) if changes.is_empty())
            && !call.contract.partial
        {
            continue;
        }
        if Some(object) == cx.signature.own {
            cx.findings.disturbs_self = true;
        } else {
            cx.findings.moves_own_kind |= Some(step.protocol) == cx.function.contract.owner;
        }
    }
    if !ghosts.is_empty() {
        cx.out.emit(Stmt::Event(EventId(cx.out.legend.calls.len())));
        cx.out.legend.calls.push((Rc::clone(call.contract), ghosts));
    }
}
