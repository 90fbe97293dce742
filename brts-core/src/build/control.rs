//! Blocks, statements, loops and the ways out of them.

use super::{Builder, Exit, JumpTarget, Sink};
use crate::atom::{LocalId, NodeId, Remark, Shadower};
use crate::hir::{self, Expr, Kind, Marker, Pattern, PatternKind};
use crate::mir::{Event, Expectation, Operand, OperandKind, Rvalue, Stage, Test};
use crate::model::Ty;

fn unit(node: NodeId) -> Operand {
    Operand { kind: OperandKind::Unit, node }
}

impl Builder {
    /// Builds an expression whose value goes to the sink.
    pub(super) fn evaluate_into(&mut self, expr: &Expr, sink: Sink) {
        let at = expr.node;
        match &*expr.kind {
            Kind::Block(block) => self.scoped(block.end, &mut |this| this.statements(block, sink)),
            Kind::Labelled(body) => self.with_exit(at, &mut |this, end| {
                this.targeted(JumpTarget { node: at, end, next: None, sink }, &mut |this| {
                    this.evaluate_into(body, sink)
                });
            }),
            Kind::Const(body) => {
                let block = self.capture(&mut |this| this.evaluate_into(body, sink));
                self.emit(Event::Const(block), at);
            }
            Kind::If { condition, then, otherwise, end } => {
                self.if_else(condition, then, otherwise.as_ref(), *end, sink)
            }
            Kind::Match(value, arms) => self.match_arms(value, arms, at, sink),
            Kind::Loop { invariants, condition: None, body } => self.repeat(invariants, None, body, at, sink),
            Kind::Break(target, value) => {
                let Some(target) = self.target(*target) else { return };
                match value {
                    Some(value) => self.scoped(at, &mut |this| this.evaluate_into(value, target.sink)),
                    None => self.deliver(unit(at), target.sink),
                }
                self.jump(Exit { at, ..target.end });
            }
            Kind::Continue(target) => self
                .target(*target)
                .and_then(|it| it.next)
                .into_iter()
                .for_each(|next| self.jump(Exit { at, ..next })),
            Kind::Return(value) => {
                match value {
                    Some(value) => self.evaluate_into(value, Sink::Return(Some(at))),
                    None => self.deliver(unit(at), Sink::Return(Some(at))),
                }
                self.emit(Event::Unreachable, at);
            }
            _ => {
                if matches!(sink, Sink::Return(_)) && self.frames.len() == 1 {
                    self.expect(expr, Expectation::Result);
                }
                let value = self.operand(expr);
                self.deliver(value, sink);
            }
        }
    }

    /// Builds an expression whose value is `()`.
    pub(super) fn effect(&mut self, expr: &Expr) {
        let at = expr.node;
        match &*expr.kind {
            Kind::Loop { invariants, condition, body } => {
                self.repeat(invariants, condition.as_ref(), body, at, Sink::Discard)
            }
            Kind::For { invariants, pattern, source, body } => {
                self.for_loop(invariants, pattern, source, body, at)
            }
            Kind::Assign(target, value) => self.assign(target, value, at),
            Kind::Update(operator, target, value) => self.update(*operator, target, value, at),
            Kind::Maybe(inner) => {
                let block = self.capture(&mut |this| {
                    this.scoped(at, &mut |this| this.evaluate_into(inner, Sink::Discard))
                });
                self.emit(Event::If(Test::Unknown, block, Vec::new()), at);
            }
            Kind::Marker(marker) => self.marker(marker, at),
            _ => self.evaluate_into(expr, Sink::Discard),
        }
    }

    fn marker(&mut self, marker: &Marker, at: NodeId) {
        match marker {
            Marker::Prove(remarks) => remarks.iter().for_each(|it| self.emit(Event::Prove(it.clone()), at)),
            Marker::Assume(remarks) => remarks.iter().for_each(|it| self.emit(Event::Assume(it.clone()), at)),
            Marker::Abandon(places) => {
                for (node, place) in places {
                    let place = place.as_ref().map(|place| self.place(place, false));
                    self.emit(Event::Abandon(place), *node);
                }
            }
            Marker::Update(remark, place) => {
                // The update is erased, so it lends nothing.
                let root = super::uses::root(place).map(|root| (root, self.uses(root).is_lent));
                let place = self.place(place, true);
                root.into_iter().for_each(|(root, was_lent)| {
                    self.uses(root).is_lent = was_lent || self.is_captured(root)
                });
                self.emit(Event::Transition(remark.clone(), place), at);
            }
        }
    }

    fn statements(&mut self, block: &hir::Block, sink: Sink) {
        block.statements.iter().for_each(|statement| self.statement(statement));
        match &block.value {
            Some(value) => self.scoped(value.node, &mut |this| this.evaluate_into(value, sink)),
            None if self.has_diverged() => {}
            None => self.deliver(unit(block.end), sink),
        }
    }

    /// Whether the code just built evidently never completes.
    fn has_diverged(&self) -> bool {
        let last = self.block.iter().rfind(|statement| !matches!(statement.event, Event::Drop(_)));
        last.is_some_and(|last| matches!(last.event, Event::Break(..) | Event::Unreachable))
    }

    fn statement(&mut self, statement: &hir::Statement) {
        match statement {
            hir::Statement::Expr { expr, end } => {
                self.scoped(*end, &mut |this| this.evaluate_into(expr, Sink::Discard))
            }
            hir::Statement::Let { pattern, ty, value: None, at, .. } => {
                let ty = ty.as_ref().filter(|_| matches!(*pattern.kind, PatternKind::Binding { .. }));
                for variable in pattern.variables() {
                    self.emit(Event::Declare(variable, ty.cloned().unwrap_or(Ty::UNKNOWN)), *at);
                    self.own(variable);
                }
            }
            hir::Statement::Let { pattern, ty, value: Some(value), otherwise, at, end } => {
                self.scopes.push(Vec::new());
                self.initialise(pattern, ty.as_ref(), value, otherwise.as_ref(), *at);
                // The variables pass to the block, and the temporaries end here.
                let locals = self.scopes.pop().unwrap_or_default().into_iter();
                let (variables, mut temporaries): (Vec<_>, Vec<_>) =
                    locals.partition(|it| self.locals[it.0].variable.is_some());
                temporaries.reverse();
                self.emit(Event::Drop(temporaries), *end);
                variables.into_iter().for_each(|variable| self.own(variable));
            }
            hir::Statement::Configured(configuration, statements, at) => {
                let block = self.capture(&mut |this| {
                    this.scoped(*at, &mut |this| {
                        statements.iter().for_each(|statement| this.statement(statement));
                        // What it declares lives on unseen.
                        for variable in this.dropped(this.scopes.len() - 1) {
                            this.give_away(&Expr::new(*at, Kind::Variable(variable)));
                        }
                    });
                });
                self.emit(Event::If(Test::Configured(configuration.clone()), block, Vec::new()), *at);
            }
            hir::Statement::Shadow { new, old, by, at } => {
                // Each use of the new variable may be one of the old.
                old.iter().filter(|_| *by == Shadower::Configured).for_each(|old| self.note_any_use(*old));
                self.emit(Event::Shadow { new: *new, old: *old, by: *by }, *at);
                self.own(*new);
            }
        }
    }

    fn initialise(
        &mut self,
        pattern: &Pattern,
        ty: Option<&Ty>,
        value: &Expr,
        otherwise: Option<&Expr>,
        at: NodeId,
    ) {
        let variable = match *pattern.kind {
            PatternKind::Binding {
                variable,
                mode: crate::atom::BindingMode::Default | crate::atom::BindingMode::Value,
                ..
            } => Some(variable),
            _ => None,
        };
        let stage = Stage::Let(LocalId(self.locals.len()));
        self.note_extended(value, variable.filter(|_| ty.is_none_or(|ty| ty.pointer().is_none())));
        ty.into_iter().for_each(|ty| self.expect(value, Expectation::Type(ty.clone())));
        let mut local = self.scrutinee(value, &[pattern], false);
        if let Some(ty) =
            ty.filter(|ty| ty.pointer().is_some() || !matches!(*pattern.kind, PatternKind::Wild))
        {
            let is_constant = variable
                .is_some_and(|it| self.locals[it.0].variable.as_ref().is_some_and(|it| !it.is_mutable));
            local = self.temporary(
                Rvalue::Ascribe { value: Operand::of(local, value.node), ty: ty.clone(), is_constant },
                at,
            );
        }
        let Some(otherwise) = otherwise else { return self.bind(pattern, local, stage) };
        let (test, bindings) = self.take_apart(pattern, local);
        let failure = self.capture(&mut |this| {
            this.evaluate_into(otherwise, Sink::Discard);
            this.emit(Event::Unreachable, at);
        });
        self.emit(Event::If(test, Vec::new(), failure), pattern.node);
        let bindings = self.find_sources(bindings);
        self.bind_all(&bindings, stage);
    }

    fn target(&mut self, node: NodeId) -> Option<JumpTarget> {
        self.frame().targets.iter().rfind(|target| target.node == node).copied()
    }

    fn targeted(&mut self, target: JumpTarget, build: &mut dyn FnMut(&mut Self)) {
        self.frame().targets.push(target);
        build(self);
        self.frame().targets.pop();
    }

    fn invariants(&mut self, invariants: &[Remark], at: NodeId) {
        invariants.iter().for_each(|invariant| self.emit(Event::Invariant(invariant.clone()), at));
    }

    /// `loop` and `while` (T-while: the body is checked from the invariant alone).
    fn repeat(
        &mut self,
        invariants: &[Remark],
        condition: Option<&Expr>,
        body: &Expr,
        at: NodeId,
        sink: Sink,
    ) {
        self.with_exit(at, &mut |this, end| {
            let turn = this.capture(&mut |this| {
                this.invariants(invariants, at);
                this.with_exit(body.node, &mut |this, next| {
                    this.targeted(JumpTarget { node: at, end, next: Some(next), sink }, &mut |this| {
                        condition.into_iter().for_each(|condition| this.jump_if(condition, false, end));
                        this.evaluate_into(body, Sink::Discard);
                    });
                });
            });
            this.emit(Event::Loop(turn), at);
        });
    }

    fn for_loop(&mut self, invariants: &[Remark], pattern: &Pattern, source: &Expr, body: &Expr, at: NodeId) {
        if let Some(variable) = source.as_variable().filter(|it| !self.is_captured(*it)) {
            self.uses(variable).loops += 1;
        }
        self.expect(source, Expectation::Iterated);
        let source = self.operand(source);
        let iterator = self.temporary(Rvalue::Iterate(source), at);
        let item = |this: &mut Self, is_taken| -> LocalId {
            this.temporary(Rvalue::Item { iterator, is_taken }, at)
        };
        self.with_exit(at, &mut |this, end| {
            let turn = this.capture(&mut |this| {
                // At the head, the pattern stands for the next item.
                if !invariants.is_empty() {
                    this.scoped(at, &mut |this| {
                        let item = item(this, false);
                        this.bind(pattern, item, Stage::Preview);
                        this.invariants(invariants, at);
                    });
                }
                this.jump_on(Test::IsExhausted(iterator), true, end, at);
                this.with_exit(body.node, &mut |this, next| {
                    let item = item(this, true);
                    this.bind(pattern, item, Stage::Match);
                    let target = JumpTarget { node: at, end, next: Some(next), sink: Sink::Discard };
                    this.targeted(target, &mut |this| this.evaluate_into(body, Sink::Discard));
                });
                this.emit(Event::Advance(iterator), at);
            });
            this.emit(Event::Loop(turn), at);
        });
    }
}
