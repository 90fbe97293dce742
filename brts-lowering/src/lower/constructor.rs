//! A constructor that tests its arguments. Its edge alone need not establish the invariant: its body does.

use brts_solver::Formula;
use proc_macro2::Span;

use super::Lowerer;
use super::cells::Cell;
use super::function::Function;
use super::slots::fill;
use crate::model::{Clause, Contract, Edge, Move};
use crate::parse::{Next, Syntax, macro_name};

/// The one edge that makes an object of the function's own protocol, if its arguments decide the typestate.
fn making(contract: &Contract) -> Option<(&Edge, &Move)> {
    let moves = contract.edges.iter().flat_map(|edge| edge.moves.iter().map(move |step| (edge, step)));
    let mut makers = moves.filter(|(_, step)| step.from.is_none() && contract.is_own(step));
    let (edge, step) = makers.next()?;
    (contract.is_foreseeable(step) && makers.next().is_none()).then_some((edge, step))
}

/// Whether the function seems to be such a constructor: it can fail, or it asserts or panics.
pub fn validates(function: &Function) -> bool {
    let Some((edge, _)) = making(function.contract).filter(|_| !function.trusted) else { return false };
    let mut can_refuse = edge.pattern != Formula::TRUE;
    Syntax::Block(function.body).walk(&mut |syntax| {
        if let Syntax::Macro(call) = syntax {
            let name = macro_name(call);
            can_refuse |= name.starts_with("assert") || name == "panic";
        }
        Next::Enter
    });
    can_refuse
}

impl Lowerer<'_> {
    /// Demands the invariant of the typestate that the edge gives a literal, before anything takes that for granted.
    pub(super) fn establish_literal(&mut self, object: Cell, span: Span) {
        if let Some((_, step)) = making(self.function.contract).filter(|_| self.role.validates) {
            self.establish(step, object, &Formula::TRUE, span);
        }
    }

    /// The same for the result, which may be no literal.
    pub(super) fn establish_result(&mut self, result: Cell, span: Span) {
        if let Some((edge, step)) = making(self.function.contract).filter(|_| self.role.validates)
            && let Some(object) = step.to.as_ref().and_then(|to| self.cell_at_exit(to, result))
        {
            self.establish(step, object, &fill(&edge.pattern, &self.signature.terms), span);
        }
    }

    fn establish(&mut self, step: &Move, object: Cell, is_taken: &Formula, span: Span) {
        let (contract, protocol) = (self.function.contract, self.library.protocol(step.protocol));
        let ghost = self.foreseen_ghost(step);
        for Clause { formula, text } in &protocol.pure {
            // The machine reports a clause that no argument can meet.
            let holds = self.cells.instantiate(protocol, formula, object, &ghost);
            if !matches!(holds, Formula::Bool(_)) {
                self.require(is_taken.clone().implies(holds), span, |_, demand| {
                    demand.need = format!("`{}` must establish the invariant `{text}`", contract.name);
                });
            }
        }
    }
}
