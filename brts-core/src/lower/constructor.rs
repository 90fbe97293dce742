//! A constructor that tests its arguments. Its edge alone need not establish the invariant: its body does.

use std::rc::Rc;

use brts_solver::Formula;

use super::cells::Cell;
use super::context::{Context, Function};
use super::object::foreseen_ghost;
use crate::model::{Clause, Contract, Edge, Move, fill};

/// The one edge that makes an object of the function's own protocol, if its arguments decide the typestate.
fn making(contract: &Contract) -> Option<(&Edge, &Move)> {
    let moves = contract.edges.iter().flat_map(|edge| edge.moves.iter().map(move |step| (edge, step)));
    let mut makers = moves.filter(|(_, step)| step.from.is_none() && contract.is_own(step));
    let (edge, step) = makers.next()?;
    (contract.is_foreseeable(step) && makers.next().is_none()).then_some((edge, step))
}

/// Whether the function seems to be such a constructor: it can fail, or it asserts or panics.
pub fn validates(function: &Function) -> bool {
    let can_refuse = |edge: &Edge| edge.pattern != Formula::TRUE || function.body.can_refuse;
    !function.is_trusted && making(&function.contract).is_some_and(|(edge, _)| can_refuse(edge))
}

/// Demands the invariant of the typestate that the edge gives a literal, before anything takes that for granted.
pub fn establish_literal(cx: &mut Context, object: Cell) {
    if let Some((_, step)) = making(&cx.function.contract).filter(|_| cx.role.validates) {
        establish(cx, step, object, &Formula::TRUE);
    }
}

/// The same for the result, which may be no literal.
pub fn establish_result(cx: &mut Context, result: Cell) {
    if let Some((edge, step)) = making(&cx.function.contract).filter(|_| cx.role.validates)
        && let Some(to) = &step.to
    {
        let object = cx.out.cells.at(result, &to.path);
        establish(cx, step, object, &fill(&edge.pattern, &cx.signature.terms));
    }
}

fn establish(cx: &mut Context, step: &Move, object: Cell, is_taken: &Formula) {
    let (protocol, ghost) = (cx.library.protocol(step.protocol), foreseen_ghost(cx, step));
    for Clause { formula, text } in &protocol.pure {
        // The machine reports a clause that no argument can meet.
        let holds = cx.out.cells.instantiate(protocol, formula, object, &ghost);
        if !matches!(holds, Formula::Bool(_)) {
            let (contract, text) = (Rc::clone(&cx.function.contract), text.clone());
            cx.out.require(is_taken.clone().implies(holds), cx.at, move |_, demand| {
                demand.need = format!("`{}` must establish the invariant `{text}`", contract.name);
            });
        }
    }
}
