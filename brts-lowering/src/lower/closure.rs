//! Closures and `async` blocks. Each is checked on a side branch, which no run comes back from.
//!
//! While a closure lives, the borrow checker keeps everything else from the variables that it changes, and
//! keeps unchanged those that it reads. So it is enough to forget what it changes, where it is made.

use brts_engine::sorted;
use brts_solver::Formula;
use proc_macro2::Span;
use quote::ToTokens;
use syn::{ExprAsync, ExprClosure, Pat, ReturnType};

use super::Lowerer;
use super::block::configuration;
use super::cells::Cell;
use super::exit::Frame;
use super::guess::{Evidence, Guess};
use super::op::{Check, Occasion, Op, Source};
use super::pattern::Refutable;
use super::sink::Sink;
use super::value::{Place, Value, Witness};
use crate::edit::{Anchor, Node};
use crate::model::{Step, Ty};
use crate::parse::{Next, Syntax};

impl Lowerer<'_> {
    /// `arguments` gives what is known of the arguments of each call. Under the guess `once`, there is at most
    /// one call.
    pub(super) fn closure(
        &mut self,
        closure: &ExprClosure,
        arguments: &mut dyn FnMut(&mut Self) -> Vec<Value>,
        once: Option<Guess>,
    ) -> Value {
        self.detached(closure.inputs_begin.spans[0], once, |this| this.closure_frame(closure, arguments));
        Value::Opaque
    }

    pub(super) fn async_block(&mut self, block: &ExprAsync) -> Value {
        let (span, once) = (block.async_token.span, self.new_guess(Evidence::default()));
        self.detached(span, Some(once), |this| {
            this.framed(Ty::UNKNOWN, true, span, |this| this.block(&block.block, Sink::Return(None)))
        });
        Value::Opaque
    }

    /// `async { .. }.await` runs the block in place.
    pub(super) fn awaited_block(&mut self, block: &ExprAsync) -> Value {
        let body = |this: &mut Self| this.block(&block.block, Sink::Return(None));
        let Frame { result, ty, .. } = self.framed(Ty::UNKNOWN, true, block.async_token.span, body);
        self.register(result, &ty);
        Value::At(Place::new(result, ty.doubted(), Witness::Implied))
    }

    /// Runs a closure's body here, under the guess that the method which takes it does just that.
    pub(super) fn inline(&mut self, closure: &ExprClosure, mut arguments: Vec<Value>, guess: Guess) -> Value {
        let mut result = None;
        let (body, written) = self.recording(|this| {
            result = Some(this.closure_frame(closure, &mut |_| std::mem::take(&mut arguments)));
        });
        written.iter().for_each(|cell| self.needs(Some(guess), *cell));
        self.ops.extend(body);
        written.iter().for_each(|cell| self.needs(Some(guess), *cell));
        let Frame { result, ty, .. } = result.expect("the body was lowered");
        self.register(result, &ty);
        // Each exit has confirmed the type of its value, but nothing confirms a declared one.
        let witness =
            if matches!(closure.output, ReturnType::Default) { Witness::Implied } else { Witness::None };
        Value::At(Place::new(result, ty.doubted(), witness))
    }

    fn closure_frame(
        &mut self,
        closure: &ExprClosure,
        arguments: &mut dyn FnMut(&mut Self) -> Vec<Value>,
    ) -> Frame {
        let ty =
            if let ReturnType::Type(_, ty) = &closure.output { self.types.read(ty) } else { Ty::UNKNOWN };
        let (anchor, span) = (Anchor::Body(Node::of(&*closure.body)), closure.inputs_begin.spans[0]);
        self.framed(ty, closure.asyncness.is_some(), span, |this| {
            let mut arguments = arguments(this);
            // It is unknown which parameter takes which argument, and whether one hides a variable.
            for pattern in closure.inputs.iter().filter(|pattern| is_conditional(pattern)) {
                this.consume(Value::Tuple(std::mem::take(&mut arguments)), span);
                this.named_by(pattern.to_token_stream()).iter().for_each(|it| this.expose(&it.value, span));
            }
            let mut arguments = arguments.into_iter();
            for pattern in &closure.inputs {
                let matched = this.pattern(pattern, arguments.next().unwrap_or(Value::Opaque), Refutable::No);
                this.bind_all(matched.bindings, Some(anchor).filter(|_| !is_conditional(pattern)));
            }
            this.anchor = Some(anchor);
            this.expr_into(&closure.body, Sink::Return(None));
        })
    }

    /// The operations of `build`, and the older cells that they change. A typestate counts as its object.
    fn recording(&mut self, build: impl FnOnce(&mut Self)) -> (Vec<Op>, Vec<Cell>) {
        let (first_write, first_cell) = (self.writes.len(), self.cells.count());
        let ops = self.capture(build);
        let object_of = |cell: &Cell| match self.cells.parent(*cell) {
            Some((object, Step::Ghost(_))) => object,
            _ => *cell,
        };
        let mut written = Vec::new();
        for cell in self.writes[first_write..].iter().map(object_of) {
            if self.cells.root_of(cell).index() < first_cell {
                sorted::insert(&mut written, cell);
            }
        }
        (ops, written)
    }

    /// The typestate of the object in the cell, if the writes from this one on leave it as it is.
    fn kept_typestate(&self, cell: Cell, first_write: usize) -> Option<Cell> {
        let mut writes = self.writes.iter().enumerate().skip(first_write);
        let ghost_of = |index| self.mild_writes.iter().rfind(|mild| mild.0 == index).map(|mild| mild.1);
        let ghost = ghost_of(writes.clone().find(|(_, written)| **written == cell)?.0)?;
        let is_near = |written: Cell| self.cells.root_of(written) == self.cells.root_of(cell);
        writes.all(|(index, written)| !is_near(*written) || ghost_of(index) == Some(ghost)).then_some(ghost)
    }

    fn detached(&mut self, span: Span, once: Option<Guess>, body: impl FnOnce(&mut Self) -> Frame) {
        let (mut failing, first_cell, first_write) = (Formula::FALSE, self.cells.count(), self.writes.len());
        let (body, written) = self.recording(|this| {
            let frame = body(this);
            failing = this.failing(frame.result, &frame.ty);
            this.check(frame.result, Occasion::Returned, span);
        });
        let written: Vec<_> =
            written.into_iter().map(|cell| (cell, self.kept_typestate(cell, first_write))).collect();
        let forget = |&(cell, kept): &(Cell, Option<Cell>)| Op::Forget {
            cell,
            keep: Vec::from_iter(kept),
            source: Source::Forgotten,
        };
        for (cell, kept) in &written {
            self.lend(*cell, span);
            self.mild_writes.extend(kept.map(|ghost| (self.writes.len(), ghost)));
            self.touch(*cell);
        }
        // What the closure changes if a guess is wrong, it may change at any call.
        let mut doubts = doubts(&body, &|cell| self.cells.root_of(cell).index() < first_cell);
        doubts.retain(|op| !matches!(op, Op::Scramble(cell, _) if written.contains(&(*cell, None))));
        let side = self.capture(|this| {
            let unknown = |this: &mut Self| {
                this.ops.extend(doubts.iter().cloned());
                for write @ (cell, kept) in &written {
                    match kept {
                        Some(_) => this.ops.push(forget(write)),
                        None => this.ops.extend([Op::Fresh(*cell, Source::Forgotten), Op::Borrowed(*cell)]),
                    }
                }
            };
            this.guessing(once, |_| {}, unknown);
            this.ops.extend(body);
            for (cell, kept) in written.iter().filter(|_| this.survey.has_duties) {
                let occasion = if kept.is_some() { Occasion::Lent } else { Occasion::HandedBack };
                this.ops.push(Op::Check(Check { cell: *cell, occasion, span, failing: failing.clone() }));
            }
            this.assume(Formula::FALSE);
        });
        self.ops.push(Op::Choice(vec![side, Vec::new()]));
        self.ops.extend(doubts);
        self.ops.extend(written.iter().map(forget));
    }
}

fn is_conditional(parameter: &Pat) -> bool {
    let mut found = false;
    Syntax::Pattern(parameter).walk(&mut |syntax| {
        found |= matches!(syntax, Syntax::Attribute(it) if configuration(std::slice::from_ref(it)).is_some());
        Next::Enter
    });
    found
}

/// The operations that lose track of the chosen cells, each under the guess that it stands under.
pub fn doubts(ops: &[Op], is_chosen: &dyn Fn(Cell) -> bool) -> Vec<Op> {
    let mut found = Vec::new();
    for op in ops {
        match op {
            Op::Scramble(cell, _) | Op::Clear(cell) if is_chosen(*cell) => {
                found.push(Op::Scramble(*cell, Source::Forgotten))
            }
            Op::Guess { id, doubtful, right, wrong } => {
                found.extend(doubts(right, is_chosen));
                let wrong = doubts(wrong, is_chosen);
                found.extend((!wrong.is_empty()).then_some(Op::Guess {
                    id: *id,
                    doubtful: *doubtful,
                    right: Vec::new(),
                    wrong,
                }));
            }
            Op::If(_, then, otherwise) => {
                found.extend([then, otherwise].into_iter().flat_map(|ops| doubts(ops, is_chosen)))
            }
            Op::Choice(blocks) => found.extend(blocks.iter().flat_map(|ops| doubts(ops, is_chosen))),
            Op::Scope(_, body) | Op::Loop(_, _, body) => found.extend(doubts(body, is_chosen)),
            _ => {}
        }
    }
    // Each closure repeats those of the closures in it.
    let mut distinct: Vec<Op> = Vec::new();
    for doubt in found {
        if !distinct.iter().any(|known| is_same_doubt(known, &doubt)) {
            distinct.push(doubt);
        }
    }
    distinct
}

fn is_same_doubt(a: &Op, b: &Op) -> bool {
    match (a, b) {
        (Op::Scramble(a, _), Op::Scramble(b, _)) => a == b,
        (Op::Guess { id: a, wrong: these, .. }, Op::Guess { id: b, wrong: those, .. }) => {
            a == b && these.len() == those.len() && these.iter().zip(those).all(|(a, b)| is_same_doubt(a, b))
        }
        _ => false,
    }
}
