//! One function, from its entry on: what it may assume, and what lowering learns of it.

use brts_engine::ir::{Label, Program};
use brts_solver::Var;

use super::cells::Name;
use super::change::track_duty;
use super::constants::{declare_generics, extent_term};
use super::constructor::validates;
use super::context::{
    Context, Control, Findings, Function, Globals, Journal, LocalState, Locals, Signature, Status,
};
use super::duty::Duty;
use super::emit::Emitter;
use super::event::run_block;
use super::exit::{frame, framed};
use super::guess::Guessed;
use super::guesses::Guesses;
use super::object::inner_objects;
use super::op::{Op, Source};
use super::ownership::fresh;
use super::read::introduce;
use super::resolve::{Dictionary, resolve};
use super::value::{Permission, Value, View};
use crate::confirm::{Confirmation, Probe};
use crate::model::{Extent, Move, Pointer, Role, Root, Site, Step, Time, TypeId, fill};

pub struct Lowered {
    pub program: Program,
    pub role: Role,
    pub findings: Findings,
    /// Something is concluded from the code, if only that an obligation is trivial.
    pub is_relied_on: bool,
    pub guesses: Guesses,
    pub dictionary: Dictionary,
}

/// Lowers the function as primitive, and again if its body shows that it is derived.
pub fn lower(function: &Function) -> Lowered {
    let contract = &function.contract;
    let makes_result = contract.moves().any(|step| contract.is_own(step) && step.from.is_none());
    let mut role =
        Role { moves_self: contract.receiver().is_some(), makes_result, validates: validates(function) };
    loop {
        let lowered = lower_as(function, role);
        let Findings { disturbs_self, moves_own_kind, .. } = lowered.findings;
        let actual = Role {
            moves_self: role.moves_self && !disturbs_self,
            makes_result: role.makes_result && !moves_own_kind,
            validates: role.validates && !moves_own_kind,
        };
        if actual == role || function.is_trusted {
            return lowered;
        }
        role = actual;
    }
}

fn lower_as(function: &Function, role: Role) -> Lowered {
    let (body, count) = (function.body, function.body.locals.len());
    let mut cx = Context {
        function,
        library: function.library,
        role,
        out: Emitter::default(),
        locals: Locals {
            slots: vec![LocalState::new(Value::Opaque, None); count],
            is_live: vec![false; count],
            ..Locals::default()
        },
        globals: Globals::default(),
        journal: Journal::default(),
        control: Control {
            labels: vec![Label(0); body.labels],
            in_const: function.is_const,
            ..Control::default()
        },
        signature: Signature::default(),
        findings: Findings::default(),
        at: body.start,
        run: run_block,
    };
    let no_drop = guess_no_drop(&mut cx);
    declare_generics(&mut cx);
    declare_parameters(&mut cx);
    framed(&mut cx, function.contract.result.clone(), function.contract.is_async, |cx| {
        assume_precondition(cx);
        run_block(cx, &body.function.block);
    });
    let Context { mut out, findings, .. } = cx;
    let wide_usize = out.needs_wide_usize.then_some(Confirmation::Probe(body.start, Probe::WideUsize));
    for confirmation in body.assumed.iter().cloned().chain(wide_usize) {
        let guess = out.guesses.confirmed_by(confirmation, false);
        out.guesses.assumed.push(guess);
    }
    let Emitter { cells, ops, guesses, legend, is_relied_on, .. } = out;
    let (program, dictionary) = resolve(function, cells, ops, legend, no_drop);
    Lowered { program, role, findings, is_relied_on, guesses, dictionary }
}

/// A variable that is 1 under the guess that the function's own type does not implement `Drop`.
fn guess_no_drop(cx: &mut Context) -> Option<(TypeId, Var)> {
    let id = cx.function.contract.owner.filter(|id| !cx.library.protocol(*id).tied.is_empty())?;
    let (guess, var) = (cx.out.guesses.probe(cx.at, Probe::NoDrop, true), cx.out.temporary());
    Guessed::new(guess, vec![Op::assign(var, 1)]).open(&mut cx.out);
    Some((id, var))
}

fn declare_parameters(cx: &mut Context) {
    let (contract, body) = (&cx.function.contract, cx.function.body);
    for (index, (parameter, local)) in contract.parameters.iter().zip(&body.function.parameters).enumerate() {
        let view = View { temporary: false, ..fresh(cx, parameter.ty.clone(), Source::Caller) };
        let owned = cx.locals.pending.pop().filter(|_| parameter.ty.pointer() != Some(Pointer::Shared));
        cx.signature.owned.extend(owned);
        let cells = &mut cx.out.cells;
        cells.name(view.cell, Name::Written(parameter.name.clone()));
        let type_name = body.locals[local.0].type_name.as_deref();
        let type_name = if type_name == Some("Self") { cx.function.self_name } else { type_name };
        cells.name_type(view.cell, type_name.map(str::to_owned));
        let entry = cells.root();
        cells.name(entry, Name::Written(format!("old({})", parameter.name)));
        cx.out.ops.extend([Op::Copy { to: entry, from: view.cell }, Op::Waive(entry)]);
        cx.signature.entry.push(View { cell: entry, permission: Permission::Frozen, ..view.clone() });
        cx.locals.slots[local.0] =
            LocalState { status: Status::Parameter(index), ..LocalState::new(Value::At(view.clone()), None) };
        cx.signature.parameters.push(view);
    }
    cx.signature.own = contract.receiver().map(|_| cx.signature.parameters[0].cell);
}

/// Assumes what every caller has proved.
fn assume_precondition(cx: &mut Context) {
    let contract = &cx.function.contract;
    if let (Some(cell), Some(id)) = (cx.signature.own, contract.receiver()) {
        cx.out.ops.push(Op::Know(cell, id));
    }
    let result = View::new(frame(cx).result, contract.result.clone());
    // A const generic that only the result's type carries is known on entry all the same.
    let (declared, mut known) = (View { cell: cx.out.cells.root(), ..result.clone() }, Vec::new());
    for (_, slot) in contract.slots.iter() {
        let root = match (slot.site.root, slot.time) {
            (Root::Parameter(index), Time::Old) => cx.signature.entry[index].clone(),
            (Root::Parameter(index), Time::New) => cx.signature.parameters[index].clone(),
            (Root::Result, Time::Old) => declared.clone(),
            (Root::Result, Time::New) => result.clone(),
            (Root::Generic(_), _) => {
                let term = extent_term(cx, &Extent::Named(slot.name.clone()))
                    .unwrap_or_else(|| cx.out.arbitrary().into());
                cx.out.assume(slot.in_range(&term));
                cx.signature.terms.push(term);
                continue;
            }
            _ => {
                cx.signature.terms.push(cx.out.temporary().into());
                continue;
            }
        };
        if slot.time == Time::Old {
            introduce(cx, &root, slot, &mut known);
        }
        cx.signature.terms.push(cx.out.cells.at(root.cell, &slot.site.path).var().into());
    }
    cx.out.assume(fill(&contract.precondition(), &cx.signature.terms));
    contract.moves().for_each(|step| take_duty(cx, step));
}

/// The function answers for the objects that its edges take, except where its own edge ends them.
fn take_duty(cx: &mut Context, step: &Move) {
    let (contract, is_trusted) = (&cx.function.contract, cx.function.is_trusted);
    let (Some(Site { root: Root::Parameter(index), path }), Some(_)) =
        (&step.from, &cx.library.protocol(step.protocol).accepting)
    else {
        return;
    };
    let ends = contract.moves().any(|other| other.from == step.from && other.to.is_none());
    let is_excused =
        is_trusted || (contract.is_own(step) && ((cx.role.moves_self && !contract.may_lose_self()) || ends));
    let object = cx.out.cells.at(cx.signature.parameters[*index].cell, path);
    let duty = cx.out.cells.at(object, &[Step::Ghost(step.protocol), Step::Duty]);
    cx.out.assign(duty.var(), if is_excused { Duty::None } else { Duty::Settle });
    // An edge speaks for its object alone, and not for those that are dropped with it or taken out of it.
    if !is_trusted && step.from != step.to {
        for (inner, id) in inner_objects(cx, object, step.protocol) {
            track_duty(cx, inner, id).into_iter().for_each(|duty| cx.out.assign(duty.var(), Duty::Settle));
        }
    }
}
