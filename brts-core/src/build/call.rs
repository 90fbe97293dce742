//! Calls. An argument that a later one may overtake is moved to a temporary first.

use super::Builder;
use super::uses::UsePosition;
use crate::atom::{Builtin, Callee, LocalId, NodeId};
use crate::hir::{self, Expr, Kind};
use crate::mir::{Awaited, Call, Expectation, Operand, OperandKind, Rvalue};

/// The call in `Box::pin(call)`, as recursion needs it, with the node of that path.
fn without_box(future: &Expr) -> (&Expr, Option<NodeId>) {
    match &*future.kind {
        Kind::Call(Callee::Path(path), arguments) if path.names() == ["Box", "pin"] => match &arguments[..] {
            [inner] if is_call(inner) => (inner, Some(path.node)),
            _ => (future, None),
        },
        _ => (future, None),
    }
}

fn is_call(expr: &Expr) -> bool {
    matches!(*expr.kind, Kind::Call(Callee::Path(_) | Callee::Method { .. } | Callee::Value, _))
}

/// Whether it is an operator on two values, which may be one of the user's that takes a `&mut`.
fn may_be_overloaded(expr: &Expr) -> bool {
    let is_number = |operand: &Expr| matches!(*operand.kind, Kind::Literal(_));
    matches!(&*expr.kind, Kind::Call(Callee::Binary { is_constant: false, .. }, operands) if !operands.iter().all(is_number))
}

impl Builder {
    pub(super) fn called(&mut self, expr: &Expr, callee: &Callee, arguments: &[Expr]) -> Operand {
        let (local, operands) = (self.result_of(expr), self.arguments(callee, arguments));
        self.emit_call(local, callee, operands, None, expr.node);
        self.borrow_macro_receiver(callee, arguments, expr.node);
        Operand::of(local, expr.node)
    }

    fn emit_call(
        &mut self,
        local: LocalId,
        callee: &Callee,
        arguments: Vec<Operand>,
        awaited: Option<Awaited>,
        at: NodeId,
    ) {
        self.define(local, Rvalue::Call(Call { callee: callee.clone(), arguments, awaited }), at);
    }

    /// A receiver that a macro stands for is borrowed only after the other arguments.
    fn borrow_macro_receiver(&mut self, callee: &Callee, arguments: &[Expr], at: NodeId) {
        if let (Callee::Method { .. }, [receiver, others @ ..]) = (callee, arguments)
            && let Kind::Macro(hir::Macro { call, expansion: hir::Expansion::Unknown, .. }) = &*receiver.kind
            && !others.iter().all(Expr::is_inert)
        {
            self.temporary(Rvalue::Obscure([&call.named[..], &call.tainted].concat()), at);
        }
    }

    fn arguments(&mut self, callee: &Callee, arguments: &[Expr]) -> Vec<Operand> {
        self.note_call(callee, arguments);
        let is_operator = matches!(callee, Callee::Binary { .. } | Callee::Compare(_) | Callee::Range { .. });
        let mut operands: Vec<Operand> = Vec::with_capacity(arguments.len());
        for argument in arguments {
            self.expect_argument(callee, &operands, argument);
            let operand = if callee.has_receiver()
                && operands.is_empty()
                && !matches!(*argument.kind, Kind::Closure(_))
            {
                self.place_operand(argument, true, UsePosition::Base)
            } else {
                self.operand_at(argument, if is_operator { UsePosition::Operand } else { UsePosition::Whole })
            };
            self.add_argument(callee, arguments, operand, &mut operands);
        }
        operands
    }

    fn expect_argument(&mut self, callee: &Callee, earlier: &[Operand], argument: &Expr) {
        if let Some(expectation) = expectation(callee, earlier, earlier.len()) {
            self.expect(argument, expectation);
        }
    }

    /// Adds the next operand, safe from the arguments after it.
    fn add_argument(
        &mut self,
        callee: &Callee,
        arguments: &[Expr],
        operand: Operand,
        operands: &mut Vec<Operand>,
    ) {
        let (argument, later) = (&arguments[operands.len()], &arguments[operands.len() + 1..]);
        let is_receiver = callee.has_receiver() && operands.is_empty();
        // It is generic, so nothing is coerced to it.
        if matches!(callee, Callee::Method { name, .. } if name == "extend") && !is_receiver {
            self.witness_branches(argument, &operand);
        }
        let is_overtaken = match operand.kind {
            OperandKind::Place(_) => later.iter().rev().any(|it| may_be_overloaded(it) || !it.is_inert()),
            OperandKind::Closure(_) => {
                later.iter().rev().any(|it| !matches!(*it.kind, Kind::Closure(_)) && !it.is_inert())
            }
            _ => false,
        };
        let taken = match callee {
            _ if !is_overtaken => return operands.push(operand),
            _ if is_receiver => Rvalue::Reserve(operand),
            Callee::Builtin(Builtin::Vec | Builtin::Repeat | Builtin::Debug) => Rvalue::Move(operand),
            Callee::Compare(_) | Callee::Builtin(_) => Rvalue::Read(operand),
            _ => Rvalue::Move(operand),
        };
        operands.push(Operand::of(self.temporary(taken, argument.node), argument.node));
    }

    pub(super) fn awaited(&mut self, expr: &Expr, future: &Expr) -> Operand {
        let (local, (future, pin)) = (self.result_of(expr), without_box(future));
        match &*future.kind {
            Kind::Call(callee, arguments) if is_call(future) => {
                let operands = self.arguments(callee, arguments);
                self.emit_call(local, callee, operands, Some(Awaited { node: expr.node, pin }), future.node);
                Operand::of(local, expr.node)
            }
            _ => {
                let future = self.operand(future);
                self.define(local, Rvalue::Await(future), expr.node)
            }
        }
    }
}

/// What a callee expects of the argument at this position, given those before it.
fn expectation(callee: &Callee, earlier: &[Operand], position: usize) -> Option<Expectation> {
    Some(match (callee, earlier.first().map(|first| &first.kind)) {
        (Callee::Path(path), _) => Expectation::Argument(path.clone(), position),
        (Callee::Method { name, .. }, None) => Expectation::Receiver(name.clone()),
        (Callee::Method { name, .. }, _) if name == "zip" || name == "chain" => Expectation::Iterated,
        (Callee::Method { name, .. }, Some(OperandKind::Place(receiver))) => {
            Expectation::MethodArgument { receiver: receiver.clone(), method: name.clone(), position }
        }
        (Callee::Struct { path, fields }, _) => match fields.get(position) {
            Some(field) => Expectation::Field(path.ty.clone(), field.clone()),
            None => Expectation::Type(path.ty.clone()),
        },
        _ => return None,
    })
}
