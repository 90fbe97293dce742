//! Conditions, as jumps: `&&`, `||`, `!`, `let` chains and match guards.

use super::{Builder, Exit, Sink};
use crate::atom::{Callee, Literal, LocalId, NodeId};
use crate::hir::{Arm, Expr, Kind, Pattern};
use crate::mir::{Event, Operand, OperandKind, Stage, Test};

/// Whether the condition needs no jumps.
fn is_simple(condition: &Expr) -> bool {
    match &*condition.kind {
        Kind::Let(..) | Kind::And(..) | Kind::Or(..) => false,
        Kind::Call(Callee::Not, operands) => is_simple(&operands[0]),
        _ => true,
    }
}

impl Builder {
    /// Jumps if the condition has this value. Its `let`s bind their variables in the present scope.
    pub(super) fn jump_if(&mut self, condition: &Expr, wanted: bool, exit: Exit) {
        match &*condition.kind {
            Kind::And(left, right) | Kind::Or(left, right) => {
                let decisive = matches!(*condition.kind, Kind::Or(..));
                if wanted == decisive {
                    self.jump_if(left, wanted, exit);
                    return self.jump_if(right, wanted, exit);
                }
                self.with_exit(exit.at, &mut |this, skip| {
                    this.jump_if(left, decisive, skip);
                    this.jump_if(right, wanted, exit);
                });
            }
            Kind::Call(Callee::Not, operands) if !is_simple(&operands[0]) => {
                self.jump_if(&operands[0], !wanted, exit)
            }
            Kind::Let(pattern, value) if !wanted => {
                let value = self.scrutinee(value, &[pattern], false);
                self.test_pattern(pattern, None, value, exit);
            }
            _ => {
                let holds = self.operand(condition);
                self.jump_on(Test::Holds(holds), wanted, exit, condition.node);
            }
        }
    }

    /// The value of a condition that has jumps.
    pub(super) fn outcome(&mut self, condition: &Expr) -> LocalId {
        let node = condition.node;
        let answer = |value| Operand { kind: OperandKind::Literal(Literal::Bool(value)), node };
        self.joined(node, &mut |this, sink| {
            this.labelled(node, &mut |this, end| {
                this.attempt(node, end, &mut |this, fail| {
                    this.jump_if(condition, false, fail);
                    this.deliver(answer(true), sink);
                });
                this.deliver(answer(false), sink);
            });
        })
    }

    /// Builds one alternative. If it completes, control goes to `end`; if it fails, to the code that follows.
    fn attempt(&mut self, at: NodeId, end: Exit, build: &mut dyn FnMut(&mut Self, Exit)) {
        self.labelled(at, &mut |this, fail| {
            this.scoped(at, &mut |this| build(this, fail));
            this.jump(end);
        });
    }

    pub(super) fn if_else(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: Option<&Expr>,
        end: NodeId,
        sink: Sink,
    ) {
        let mut other = |this: &mut Self| match otherwise {
            Some(otherwise) => this.scoped(end, &mut |this| this.evaluate_into(otherwise, sink)),
            None => this.deliver(Operand { kind: OperandKind::Unit, node: end }, sink),
        };
        if is_simple(condition) {
            let holds = self.operand(condition);
            let then = self.capture(&mut |this| this.scoped(end, &mut |this| this.evaluate_into(then, sink)));
            let otherwise = self.capture(&mut other);
            return self.emit(Event::If(Test::Holds(holds), then, otherwise), condition.node);
        }
        self.labelled(end, &mut |this, exit| {
            this.attempt(end, exit, &mut |this, fail| {
                this.jump_if(condition, false, fail);
                this.evaluate_into(then, sink);
            });
            other(this);
        });
    }

    /// The arms are tried in order, and their outcomes are joined by *or* (T-match, T-case).
    pub(super) fn match_arms(&mut self, value: &Expr, arms: &[Arm], at: NodeId, sink: Sink) {
        let value = self.scrutinee(value, &Vec::from_iter(arms.iter().map(|arm| &arm.pattern)), true);
        self.labelled(at, &mut |this, end| {
            for arm in arms {
                this.attempt(arm.at, end, &mut |this, fail| {
                    if let Some(configuration) = &arm.configuration {
                        this.jump_on(Test::Configured(configuration.clone()), false, fail, arm.at);
                    }
                    this.test_pattern(&arm.pattern, arm.guard.as_ref(), value, fail);
                    this.evaluate_into(&arm.body, sink);
                });
            }
            this.emit(Event::Unreachable, at);
        });
    }

    /// Jumps to `fail` unless the value matches and the guard holds, and binds the pattern's variables.
    fn test_pattern(&mut self, pattern: &Pattern, guard: Option<&Expr>, value: LocalId, fail: Exit) {
        let (test, bindings) = self.take_apart(pattern, value);
        self.jump_on(test, false, fail, pattern.node);
        let bindings = self.find_sources(bindings);
        let Some(guard) = guard else { return self.bind_all(&bindings, Stage::Match) };
        // The guard only looks at the variables: they are moved once it has passed.
        self.bind_all(&bindings, Stage::Preview);
        if super::pattern::overlaps(pattern) && !guard.is_inert() {
            self.repeated_guard(guard, fail);
        } else {
            self.jump_if(guard, false, fail);
        }
        self.rebind_all(&bindings);
    }

    /// A guard runs again for each alternative of the pattern that matches. It may fail any number of times, and
    /// then pass.
    fn repeated_guard(&mut self, guard: &Expr, fail: Exit) {
        let at = guard.node;
        self.labelled(at, &mut |this, last| {
            let turn = this.capture(&mut |this| {
                this.jump_on(Test::Unknown, true, last, at);
                this.with_exit(at, &mut |this, failed| {
                    this.jump_if(guard, false, failed);
                    this.emit(Event::Unreachable, at);
                });
            });
            this.emit(Event::Loop(turn), at);
        });
        self.jump_if(guard, false, fail);
    }
}
