//! Builds the `mir` of a body. This is all that the checker knows of Rust's order of evaluation and of its scopes.

mod assignment;
mod call;
mod condition;
mod control;
mod expression;
mod pattern;
mod place;
mod uses;

use crate::atom::{LocalId, NodeId};
use crate::confirm::Subject;
use crate::hir;
use crate::mir::*;

/// Compound assignments are nested too deeply at this node.
pub struct TooDeep(pub NodeId);

#[derive(Default)]
struct Builder {
    locals: Vec<Local>,
    /// The block under construction.
    block: Block,
    /// The locals of each scope around this point.
    scopes: Vec<Vec<LocalId>>,
    /// The function, then the closures around this point.
    frames: Vec<RoutineFrame>,
    closures: Vec<Closure>,
    labels: usize,
    /// What is noted of the expressions that are about to be built.
    notes: Vec<(NodeId, Note)>,
    assigned: uses::Assigned,
    /// How many [`Event::Unordered`] lie around this point.
    unordered: usize,
    too_deep: Option<TooDeep>,
}

/// What a `return` leaves.
#[derive(Default)]
struct RoutineFrame {
    /// How many scopes lie outside it.
    depth: usize,
    targets: Vec<JumpTarget>,
    captures: Vec<Capture>,
    fields: Option<Vec<String>>,
}

/// Where a `break` or a `continue` can go.
#[derive(Clone, Copy)]
struct JumpTarget {
    node: NodeId,
    end: Exit,
    /// `None` for a block.
    next: Option<Exit>,
    sink: Sink,
}

/// The end of a scope with a label.
#[derive(Clone, Copy)]
struct Exit {
    label: Label,
    /// How many scopes a jump there keeps.
    depth: usize,
    at: NodeId,
}

/// Where a value goes. Handing it down to each branch keeps the branches' exits apart.
#[derive(Clone, Copy)]
enum Sink {
    Discard,
    Join(LocalId),
    /// With the `return`, if there is one.
    Return(Option<NodeId>),
}

/// What the context says of an expression.
enum Note {
    Expected(Expectation),
    /// A `let` extends the lives of its temporaries, so it cannot be passed through dead code. It may be the
    /// value of this variable.
    Extends(Option<LocalId>),
    /// It is a macro in the position of a place that may be written.
    Written,
}

pub fn build(body: hir::Body) -> Result<Body, TooDeep> {
    let hir::Body { variables, items, parameters, value, start, assumed, can_refuse, uncopyable } = body;
    let locals = variables.into_iter().enumerate().map(|(index, variable)| Local {
        subject: variable.is_nameable.then_some(Subject::Variable(LocalId(index))),
        variable: Some(variable),
        ..Local::default()
    });
    let mut builder = Builder { locals: locals.collect(), ..Builder::default() };
    let patterns: Vec<_> = parameters.iter().map(|parameter| &parameter.pattern).collect();
    let (function, _) = builder.routine(&patterns, &value, start);
    for (local, parameter) in function.parameters.iter().zip(parameters) {
        builder.locals[local.0].type_name = parameter.type_name;
    }
    let Builder { locals, closures, labels, assigned, too_deep, .. } = builder;
    let (assigned_fields, assigns_through_pointers) = (assigned.fields, assigned.through_pointers);
    too_deep.map_or(Ok(()), Err)?;
    Ok(Body {
        locals,
        items,
        function,
        closures,
        labels,
        start,
        assumed,
        can_refuse,
        uncopyable,
        assigned_fields,
        assigns_through_pointers,
    })
}

impl Builder {
    fn emit(&mut self, event: Event, at: NodeId) {
        self.block.push(Statement { event, at });
    }

    /// The events that `build` emits, as a block of their own.
    fn capture(&mut self, build: &mut dyn FnMut(&mut Self)) -> Block {
        let outer = std::mem::take(&mut self.block);
        build(self);
        std::mem::replace(&mut self.block, outer)
    }

    fn frame(&mut self) -> &mut RoutineFrame {
        self.frames.last_mut().expect("a body is in a frame")
    }

    fn new_local(&mut self) -> LocalId {
        self.locals.push(Local::default());
        LocalId(self.locals.len() - 1)
    }

    /// Makes the innermost scope drop the local.
    fn own(&mut self, local: LocalId) {
        self.scopes.last_mut().expect("a body is in a scope").push(local);
    }

    fn temporary(&mut self, value: Rvalue, at: NodeId) -> LocalId {
        let local = self.new_local();
        self.emit(Event::Let(local, value), at);
        self.own(local);
        local
    }

    /// The locals of the scopes from `depth` inwards, in the order in which they are dropped.
    fn dropped(&self, depth: usize) -> Vec<LocalId> {
        self.scopes[depth..].iter().flatten().rev().copied().collect()
    }

    fn scoped(&mut self, end: NodeId, build: &mut dyn FnMut(&mut Self)) {
        self.scopes.push(Vec::new());
        build(self);
        let dropped = self.dropped(self.scopes.len() - 1);
        self.scopes.pop();
        if !dropped.is_empty() {
            self.emit(Event::Drop(dropped), end);
        }
    }

    /// Builds code that may jump to its own end.
    fn with_exit(&mut self, at: NodeId, build: &mut dyn FnMut(&mut Self, Exit)) {
        self.labelled(at, &mut |this, exit| this.scoped(at, &mut |this| build(this, exit)));
    }

    fn labelled(&mut self, at: NodeId, build: &mut dyn FnMut(&mut Self, Exit)) {
        let exit = Exit { label: Label(self.labels), depth: self.scopes.len(), at };
        self.labels += 1;
        let block = self.capture(&mut |this| build(this, exit));
        self.emit(Event::Scope(exit.label, block), at);
    }

    fn jump(&mut self, exit: Exit) {
        self.emit(Event::Break(exit.label, self.dropped(exit.depth)), exit.at);
    }

    /// Jumps if the test has this outcome.
    fn jump_on(&mut self, test: Test, wanted: bool, exit: Exit, at: NodeId) {
        let jump = self.capture(&mut |this| this.jump(exit));
        self.emit(
            if wanted { Event::If(test, jump, Vec::new()) } else { Event::If(test, Vec::new(), jump) },
            at,
        );
    }

    fn deliver(&mut self, value: Operand, sink: Sink) {
        let at = value.node;
        match sink {
            Sink::Discard if matches!(value.kind, OperandKind::Unit) => {}
            Sink::Discard => self.emit(Event::Discard(value), at),
            Sink::Join(join) => self.emit(Event::Yield(join, value), at),
            Sink::Return(keyword) => {
                let depth = self.frame().depth;
                self.emit(Event::Return(value, self.dropped(depth)), keyword.unwrap_or(at));
            }
        }
    }

    /// The value of an expression with branches.
    fn joined(&mut self, at: NodeId, build: &mut dyn FnMut(&mut Self, Sink)) -> LocalId {
        let join = self.new_local();
        let block = self.capture(&mut |this| build(this, Sink::Join(join)));
        self.emit(Event::Let(join, Rvalue::Join(block)), at);
        self.own(join);
        join
    }

    fn routine(
        &mut self,
        patterns: &[&hir::Pattern],
        body: &hir::Expr,
        at: NodeId,
    ) -> (Routine, RoutineFrame) {
        self.frames.push(RoutineFrame {
            depth: self.scopes.len(),
            fields: Some(Vec::new()),
            ..RoutineFrame::default()
        });
        let parameters: Vec<_> = patterns.iter().map(|_| self.new_local()).collect();
        let block = self.capture(&mut |this| {
            this.scoped(at, &mut |this| {
                for (parameter, pattern) in parameters.iter().zip(patterns) {
                    this.own(*parameter);
                    this.bind(pattern, *parameter, Stage::Match);
                }
                this.evaluate_into(body, Sink::Return(None));
                this.emit(Event::Unreachable, at);
            });
        });
        (Routine { parameters, block }, self.frames.pop().expect("the frame was pushed"))
    }
}
