//! Loops and labelled blocks (T-while: the body is checked from the invariant alone).

use brts_engine::ir::LoopId;
use brts_solver::{Formula, Linear};
use proc_macro2::{Ident, Span};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Block, Expr, ExprBreak, ExprContinue, ExprForLoop, ExprLoop, ExprWhile, Lifetime, Token,
};

use super::Lowerer;
use super::condition::Exit;
use super::iter::Item;
use super::op::Op;
use super::pattern::Refutable;
use super::scope::context;
use super::sink::Sink;
use super::value::Value;
use crate::edit::{Anchor, Edit, Node, Rewrite};
use crate::parse::is_ours;
use crate::report::spell;

/// Where a `break` or a `continue` can go.
#[derive(Clone)]
pub struct Target {
    pub label: Option<Ident>,
    pub end: Exit,
    /// `None` for a block.
    pub next: Option<Exit>,
    pub sink: Sink,
}

impl Lowerer<'_> {
    pub(super) fn labelled_block(&mut self, label: Option<&syn::Label>, block: &Block, sink: Sink) {
        let Some(label) = label else { return self.block(block, sink) };
        self.with_exit(block.brace_token.span.close(), |this, end| {
            this.targeted(
                Target { label: Some(label.name.ident.clone()), end, next: None, sink },
                block,
                sink,
            );
        });
    }

    fn targeted(&mut self, target: Target, block: &Block, sink: Sink) {
        self.frame().targets.push(target);
        self.block(block, sink);
        self.frame().targets.pop();
    }

    /// Emits a loop. `turn` lowers one turn, and returns the user's invariants.
    pub(super) fn repeat(
        &mut self,
        header: impl FnOnce() -> String,
        turn: impl FnOnce(&mut Self) -> Vec<Formula>,
    ) {
        let id = LoopId(self.loops.len());
        self.loops.push(if self.explain { header() } else { String::new() });
        let mut hints = Vec::new();
        let body = self.capture(|this| hints = turn(this));
        self.ops.push(Op::Loop(id, hints, body));
    }

    fn body(&mut self, label: Option<&syn::Label>, body: &Block, end: Exit, sink: Sink) {
        self.with_exit(body.brace_token.span.close(), |this, next| {
            let label = label.map(|label| label.name.ident.clone());
            this.targeted(Target { label, end, next: Some(next), sink }, body, Sink::Discard);
        });
    }

    pub(super) fn plain_loop(&mut self, expr: &Expr, it: &ExprLoop, sink: Sink) {
        self.with_exit(it.loop_token.span, |this, end| {
            this.repeat(
                || "loop".to_owned(),
                |this| {
                    let hints = this.invariants(expr, &it.attrs);
                    this.body(it.label.as_ref(), &it.body, end, sink);
                    hints
                },
            );
        });
    }

    pub(super) fn while_loop(&mut self, expr: &Expr, it: &ExprWhile) {
        self.with_exit(it.while_token.span, |this, end| {
            this.repeat(
                || format!("while {}", spell(&it.cond)),
                |this| {
                    let hints = this.invariants(expr, &it.attrs);
                    this.scoped(it.body.brace_token.span.close(), |this| {
                        // The condition may itself leave the loop, by its label.
                        let label = it.label.as_ref().map(|label| label.name.ident.clone());
                        this.with_exit(end.span, |this, next| {
                            this.frame().targets.push(Target {
                                label,
                                end,
                                next: Some(next),
                                sink: Sink::Discard,
                            });
                            this.test(&it.cond, end, Some(Anchor::Start(Node::of(&it.body))));
                            this.block(&it.body, Sink::Discard);
                            this.frame().targets.pop();
                        });
                    });
                    hints
                },
            );
        });
    }

    pub(super) fn for_loop(&mut self, expr: &Expr, it: &ExprForLoop) {
        let span = it.for_token.span;
        let source = self.iterable(&it.expr);
        let iter = self.iterator(source, span);
        let position = self.temporary();
        self.assign(position, iter.as_ref().map_or(Linear::from(0), |iter| iter.start.clone()));
        let previous = self.temporary();
        if iter.as_ref().is_some_and(|iter| matches!(iter.item, Item::Pair(..))) {
            self.assign(previous, -1);
        }
        self.with_exit(span, |this, end| {
            let header = || format!("for {} in {}", spell(&it.pat), spell(&it.expr));
            this.repeat(header, |this| {
                iter.iter().for_each(|iter| this.doubt_position(iter, position));
                let mut hints = Vec::new();
                if it.attrs.iter().any(|attribute| is_ours(attribute.path(), "invariant")) {
                    this.scoped(span, |this| {
                        // At the head, the pattern stands for the next item.
                        let item =
                            iter.as_ref().map_or(Value::Opaque, |iter| this.item(&iter.item, position));
                        let mut matched = this.pattern(&it.pat, item, Refutable::No);
                        this.preview_all(&mut matched.bindings, None);
                        hints = this.invariants(expr, &it.attrs);
                    });
                }
                if let Some(iter) = &iter {
                    this.when(Formula::ge(position, &iter.end), |this| this.jump(end));
                }
                if iter.as_ref().is_none_or(|iter| !iter.exact) {
                    let stops = Formula::ge(this.arbitrary(), 1);
                    this.when(stops, |this| this.jump(end));
                }
                this.scoped(it.body.brace_token.span.close(), |this| {
                    let item = iter.as_ref().map_or(Value::Opaque, |iter| this.item(&iter.item, position));
                    iter.iter().for_each(|iter| this.ascend(&iter.item, &item, previous));
                    let matched = this.pattern(&it.pat, item, Refutable::No);
                    this.bind_all(matched.bindings, Some(Anchor::Start(Node::of(&it.body))));
                    this.body(it.label.as_ref(), &it.body, end, Sink::Discard);
                });
                this.assign(position, Linear::from(position) + Linear::from(1));
                hints
            });
        });
    }

    /// Asserts the loop's `#[invariant]`s, and returns them.
    fn invariants(&mut self, expr: &Expr, attributes: &[Attribute]) -> Vec<Formula> {
        let mut hints = Vec::new();
        for attribute in attributes.iter().filter(|attribute| is_ours(attribute.path(), "invariant")) {
            self.required.push(Edit::Rewrite(Node::of(expr), Rewrite::StripInvariant));
            let clauses = attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated);
            for clause in self.errors.keep(clauses).iter().flatten() {
                hints.extend(self.prove(clause, |text| {
                    format!("the invariant `{text}` must hold at the start of each turn")
                }));
            }
        }
        hints
    }

    fn target(&mut self, label: Option<&Lifetime>) -> Option<Target> {
        let targets = || self.frames.last().into_iter().flat_map(|frame| frame.targets.iter().rev());
        let Some(label) = label else { return targets().find(|target| target.next.is_some()).cloned() };
        let named = || targets().filter(|target| target.label.as_ref() == Some(&label.ident));
        let same_macro = |target: &&Target| {
            target.label.as_ref().map(|it| context(it.span())) == Some(context(label.ident.span()))
        };
        named().find(same_macro).or_else(|| named().next()).cloned()
    }

    pub(super) fn break_expr(&mut self, it: &ExprBreak) -> Value {
        let span = it.break_token.span;
        let Some(target) = self.target(it.label.as_ref()) else { return Value::Opaque };
        match &it.expr {
            Some(value) => self.scoped(span, |this| this.expr_into(value, target.sink)),
            None => self.deliver(Value::UNIT, target.sink, span),
        }
        self.jump_from(span, target.end)
    }

    pub(super) fn continue_expr(&mut self, it: &ExprContinue) -> Value {
        match self.target(it.label.as_ref()).and_then(|target| target.next) {
            Some(next) => self.jump_from(it.continue_token.span, next),
            None => Value::Opaque,
        }
    }

    fn jump_from(&mut self, span: Span, exit: Exit) -> Value {
        self.jump(Exit { span, ..exit });
        Value::Never
    }
}
