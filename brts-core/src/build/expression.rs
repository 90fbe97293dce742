//! Expressions, as operands.

use super::uses::UsePosition;
use super::{Builder, Exit, Note, Sink};
use crate::atom::{Callee, LocalId, NodeId, Path};
use crate::confirm::Subject;
use crate::hir::{self, Expr, Kind};
use crate::mir::*;
use crate::model::Pointer;

/// Whether dead code can repeat the expression, and get the same type.
pub fn is_repeatable(expr: &Expr) -> bool {
    match &*expr.kind {
        Kind::Call(Callee::Array(_) | Callee::Tuple | Callee::Range { .. }, parts) => {
            !parts.is_empty() && parts.iter().all(is_repeatable)
        }
        Kind::Borrow(Pointer::Shared, inner) => is_repeatable(inner),
        kind => matches!(kind, Kind::Literal(_) | Kind::Path(_)),
    }
}

/// Whether it is a tuple or a variant of the prelude.
pub fn is_aggregate(expr: &Expr) -> bool {
    match &*expr.kind {
        Kind::Call(Callee::Path(path), _) => path.prelude_variant().is_some(),
        kind => matches!(kind, Kind::Call(Callee::Tuple, _)),
    }
}

impl Builder {
    pub(super) fn expect(&mut self, expr: &Expr, expectation: Expectation) {
        if matches!(*expr.kind, Kind::Call(..) | Kind::Try(_) | Kind::Await(_)) {
            self.notes.push((expr.node, Note::Expected(expectation)));
        }
    }

    /// Marks the constructors in the value of a `let` whose temporaries live on. Returns whether there are any.
    pub(super) fn note_extended(&mut self, expr: &Expr, variable: Option<LocalId>) -> bool {
        let mut any = |parts: &mut dyn Iterator<Item = &Expr>| {
            parts.fold(false, |any, it| self.note_extended(it, None) | any)
        };
        let is_constructor = |path: &Path| path.last().starts_with(char::is_uppercase);
        let extends = match &*expr.kind {
            Kind::Borrow(_, inner) => any(&mut [inner].into_iter()) || super::uses::root(inner).is_none(),
            Kind::Call(Callee::Path(path), parts) if is_constructor(path) => any(&mut parts.iter()),
            Kind::Call(Callee::Struct { .. } | Callee::Tuple | Callee::Array(_) | Callee::Cast(_), parts) => {
                any(&mut parts.iter())
            }
            Kind::Block(block) => any(&mut block.value.iter()),
            Kind::If { then, otherwise, .. } => any(&mut otherwise.iter().chain([then])),
            Kind::Match(_, arms) => any(&mut arms.iter().map(|arm| &arm.body)),
            kind => matches!(kind, Kind::Macro(_)),
        };
        if extends && matches!(*expr.kind, Kind::Call(..) | Kind::Macro(_)) {
            self.notes.push((expr.node, Note::Extends(variable)));
        }
        extends
    }

    /// A temporary for the value of an expression, with what has been noted of it.
    pub(super) fn result_of(&mut self, expr: &Expr) -> LocalId {
        let local = self.new_local();
        let it = &mut self.locals[local.0];
        it.subject = match is_repeatable(expr) {
            true => Some(Subject::Copy(expr.node)),
            // Passing it through dead code would keep its parts from being coerced.
            false => (!is_aggregate(expr)).then_some(Subject::Value(expr.node)),
        };
        for (_, note) in self.notes.extract_if(.., |(node, _)| *node == expr.node) {
            match note {
                Note::Expected(expectation) => it.expected = Some(expectation),
                Note::Extends(variable) => it.subject = variable.map(Subject::Variable),
                Note::Written => {}
            }
        }
        local
    }

    /// Lets dead code see the value of an expression with branches.
    pub(super) fn witness_branches(&mut self, expr: &Expr, value: &Operand) {
        if let (Some(local), Kind::Block(_) | Kind::If { .. } | Kind::Match(..)) =
            (value.as_local(), &*expr.kind)
        {
            self.locals[local.0].subject.get_or_insert(Subject::Value(expr.node));
        }
    }

    pub(super) fn define(&mut self, local: LocalId, value: Rvalue, at: NodeId) -> Operand {
        self.emit(Event::Let(local, value), at);
        self.own(local);
        Operand::of(local, at)
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        self.operand_at(expr, UsePosition::Whole)
    }

    /// Each form has a function of its own, so that a deep expression takes little stack.
    pub(super) fn operand_at(&mut self, expr: &Expr, position: UsePosition) -> Operand {
        match &*expr.kind {
            Kind::Variable(_) | Kind::Field(..) | Kind::Deref(_) | Kind::Index(..) => {
                self.place_operand(expr, false, position)
            }
            Kind::Call(callee, arguments) if !matches!(callee, Callee::Tuple) || !arguments.is_empty() => {
                self.called(expr, callee, arguments)
            }
            Kind::Await(future) => self.awaited(expr, future),
            Kind::Try(inner) => self.tried(expr, inner),
            _ => self.other_operand(expr),
        }
    }

    fn other_operand(&mut self, expr: &Expr) -> Operand {
        let node = expr.node;
        let kind = match &*expr.kind {
            Kind::Literal(literal) => OperandKind::Literal(literal.clone()),
            Kind::Path(path) => OperandKind::Path(Box::new(path.clone())),
            Kind::Obscure(variables) => {
                variables.iter().for_each(|variable| self.note_any_use(*variable));
                return Operand::of(self.temporary(Rvalue::Obscure(variables.clone()), node), node);
            }
            Kind::Borrow(pointer, target) => {
                let is_unique = *pointer == Pointer::Unique;
                if is_unique {
                    self.note_unique(target);
                }
                let place = self.place(target, is_unique);
                return Operand::of(self.temporary(Rvalue::Borrow(*pointer, place), node), node);
            }
            Kind::Call(..) => OperandKind::Unit,
            Kind::Closure(closure) => OperandKind::Closure(self.closure(closure, node)),
            Kind::Configured(configuration, inner) => {
                let block = self.capture(&mut |this| this.give_away(inner));
                self.emit(Event::If(Test::Configured(configuration.clone()), block, Vec::new()), node);
                OperandKind::Conditional
            }
            Kind::Macro(call) => {
                let is_written =
                    self.notes.iter().any(|(at, note)| *at == node && matches!(note, Note::Written));
                let (local, value) = (self.result_of(expr), self.macro_call(call, node, is_written));
                return self.define(local, value, node);
            }
            Kind::And(..) | Kind::Or(..) | Kind::Let(..) => return Operand::of(self.outcome(expr), node),
            Kind::Loop { condition: Some(_), .. }
            | Kind::For { .. }
            | Kind::Assign(..)
            | Kind::Update(..)
            | Kind::Maybe(_)
            | Kind::Marker(_) => {
                self.effect(expr);
                OperandKind::Unit
            }
            // A block, a branch, a `loop` or a jump.
            _ => {
                return Operand::of(
                    self.joined(node, &mut |this, sink| this.evaluate_into(expr, sink)),
                    node,
                );
            }
        };
        Operand { kind, node }
    }

    /// Evaluates an expression for code that is not followed.
    pub(super) fn give_away(&mut self, expr: &Expr) {
        self.scoped(expr.node, &mut |this| {
            let call = Call { callee: Callee::Unknown, arguments: vec![this.operand(expr)], awaited: None };
            this.temporary(Rvalue::Call(call), expr.node);
        });
    }

    fn tried(&mut self, expr: &Expr, inner: &Expr) -> Operand {
        let (local, at) = (self.result_of(expr), expr.node);
        self.expect(inner, Expectation::Tried(self.locals[local.0].expected.clone().map(Box::new)));
        let inner = self.operand(inner);
        self.branch_on(inner, local, at)
    }

    /// Returns if the operand has failed, and gives its payload to the local otherwise.
    fn branch_on(&mut self, inner: Operand, local: LocalId, at: NodeId) -> Operand {
        let (node, tried) = (inner.node, self.new_local());
        self.define(tried, Rvalue::Try(inner), node);
        let failure = self.capture(&mut |this| {
            this.scoped(at, &mut |this| {
                let residual = this.temporary(Rvalue::Residual(tried), at);
                this.deliver(Operand::of(residual, at), Sink::Return(Some(at)));
            });
        });
        self.emit(Event::If(Test::Succeeds(tried), Vec::new(), failure), at);
        self.define(local, Rvalue::Payload(tried), at)
    }

    fn closure(&mut self, closure: &hir::Closure, at: NodeId) -> ClosureId {
        let (routine, frame) = self.routine(&Vec::from_iter(&closure.parameters), &closure.body, at);
        self.closures.push(Closure {
            form: closure.form.clone(),
            routine,
            captures: frame.captures,
            fields: frame.fields,
            at,
        });
        ClosureId(self.closures.len() - 1)
    }

    fn macro_call(&mut self, it: &hir::Macro, at: NodeId, is_written: bool) -> Rvalue {
        self.note_macro(&it.call, matches!(it.expansion, hir::Expansion::Standard(_)));
        let (mut jumps, depth) = (Vec::new(), self.frame().depth);
        for target in
            self.frame().targets.clone().into_iter().filter(|target| it.targets.contains(&target.node))
        {
            jumps.push(self.capture(&mut |this| {
                this.deliver(Operand { kind: OperandKind::Unknown, node: at }, target.sink);
                this.jump(Exit { at, ..target.end });
            }));
            jumps.extend(target.next.map(|next| self.capture(&mut |this| this.jump(next))));
        }
        let dropped = self.dropped(depth);
        let mut opened = |expr: &Expr| {
            let mut value = None;
            let block = self.capture(&mut |this| value = Some(this.operand(expr)));
            (block, value.expect("the expression was built"))
        };
        let expansion = match &it.expansion {
            hir::Expansion::Unknown => Expansion::Unknown,
            hir::Expansion::Standard(expr) => {
                let (block, value) = opened(expr);
                Expansion::Standard(block, value)
            }
            hir::Expansion::Ensures { condition, message } => {
                let (block, condition) = opened(condition);
                Expansion::Ensures { block, condition, message: message.clone() }
            }
        };
        Rvalue::Macro(Box::new(Macro { is_written, call: it.call.clone(), expansion, jumps, dropped }))
    }
}
