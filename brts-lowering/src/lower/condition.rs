//! Conditions, as jumps: `&&`, `||`, `!`, `let` chains and match guards.

use brts_engine::ir::{Label, Stmt};
use brts_solver::Formula;
use proc_macro2::Span;
use syn::{BinOp, Expr, Pat, UnOp};

use super::Lowerer;
use super::op::Source;
use super::order::is_inert;
use super::pattern::{Refutable, overlaps, share_a_name};
use super::value::Value;
use crate::edit::{Anchor, Node};
use crate::model::{Claim, Shape, Step};
use crate::parse::{span_of, unwrapped};
use crate::report::spell;

/// The end of a labelled block, and the scopes that a jump there leaves.
#[derive(Clone, Copy)]
pub struct Exit {
    pub label: Label,
    /// How many scopes stay.
    pub depth: usize,
    pub span: Span,
}

/// Whether the condition needs no jumps.
pub fn is_simple(condition: &Expr) -> bool {
    match unwrapped(condition) {
        Expr::Let(_) => false,
        Expr::Binary(binary) => !matches!(binary.op, BinOp::And(_) | BinOp::Or(_)),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => is_simple(&unary.expr),
        _ => true,
    }
}

/// The patterns of a `let` chain.
fn patterns_in(condition: &Expr) -> Vec<&Pat> {
    match unwrapped(condition) {
        Expr::Binary(it) if matches!(it.op, BinOp::And(_)) => {
            [patterns_in(&it.left), patterns_in(&it.right)].concat()
        }
        Expr::Let(binding) => vec![&binding.pat],
        _ => Vec::new(),
    }
}

impl Lowerer<'_> {
    pub(super) fn jump(&mut self, exit: Exit) {
        self.leave(exit.depth, exit.span, &Formula::FALSE);
        self.emit(Stmt::Break(exit.label));
    }

    /// Lowers code that may jump to its own end.
    pub(super) fn with_exit(&mut self, span: Span, build: impl FnOnce(&mut Self, Exit)) {
        let depth = self.scopes.len();
        self.labelled(|this, label| this.scoped(span, |this| build(this, Exit { label, depth, span })));
    }

    /// Lowers one alternative. If it completes, control goes to `end`; if it fails, to the code that follows.
    pub(super) fn attempt(&mut self, span: Span, build: impl FnOnce(&mut Self, Exit), end: Label) {
        let depth = self.scopes.len();
        self.labelled(|this, label| {
            this.scoped(span, |this| build(this, Exit { label, depth, span }));
            this.emit(Stmt::Break(end));
        });
    }

    /// That an expression which Rust requires to be a `bool` is true.
    pub(super) fn condition(&mut self, condition: &Expr) -> Formula {
        let value = self.expr(condition);
        self.truth(&value)
    }

    /// Jumps to `fail` unless the condition holds. Its `let`s bind variables that dead code sees at the anchor.
    pub(super) fn test(&mut self, condition: &Expr, fail: Exit, anchor: Option<Anchor>) {
        // Where one variable hides another, the anchor sees the last only.
        let hides = share_a_name(&patterns_in(condition));
        self.test_chain(condition, fail, anchor, !hides);
    }

    fn test_chain(&mut self, condition: &Expr, fail: Exit, anchor: Option<Anchor>, all_visible: bool) {
        match unwrapped(condition) {
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_)) => {
                self.test_chain(&binary.left, fail, anchor.filter(|_| all_visible), all_visible);
                let outer = self.anchor;
                if outer.is_none() && is_simple(&binary.right) {
                    self.anchor = Some(Anchor::Body(Node::of(&*binary.right)));
                    self.jump_if(&binary.right, false, fail);
                    self.anchor = outer;
                } else {
                    self.test_chain(&binary.right, fail, anchor, all_visible);
                }
            }
            Expr::Let(binding) => {
                let value = self.scrutinee(&binding.expr, [&*binding.pat]);
                self.test_pattern(&binding.pat, value, fail, anchor);
                // Dead code before the statement would not see the new variables.
                self.anchor = None;
            }
            _ => self.jump_if(condition, false, fail),
        }
    }

    /// Jumps if the condition has this value.
    pub(super) fn jump_if(&mut self, condition: &Expr, wanted: bool, exit: Exit) {
        match unwrapped(condition) {
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                let decisive = matches!(binary.op, BinOp::Or(_));
                if wanted == decisive {
                    self.jump_if(&binary.left, wanted, exit);
                    return self.jump_if(&binary.right, wanted, exit);
                }
                self.with_exit(exit.span, |this, skip| {
                    this.jump_if(&binary.left, decisive, skip);
                    this.jump_if(&binary.right, wanted, exit);
                });
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) && !is_simple(&unary.expr) => {
                self.jump_if(&unary.expr, !wanted, exit);
            }
            _ => {
                let holds = self.condition(condition);
                self.when(if wanted { holds } else { !holds }, |this| this.jump(exit));
            }
        }
    }

    /// Jumps to `fail` unless the value matches and the guard holds, and binds the pattern's variables.
    pub(super) fn test_pattern(&mut self, pattern: &Pat, value: Value, fail: Exit, anchor: Option<Anchor>) {
        let (pattern, guard) = match pattern {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
            pattern => (pattern, None),
        };
        let mut matched = self.pattern(pattern, value, Refutable::Yes);
        self.when(!matched.condition, |this| this.jump(fail));
        if let Some(guard) = guard {
            // The guard only looks at the bindings: they are moved once it has passed.
            let outer = self.scopes.last().map_or(0, |scope| scope.variables.len());
            let inside = is_simple(guard).then_some(Anchor::Body(Node::of(guard)));
            self.preview_all(&mut matched.bindings, anchor.or(inside));
            let previews = outer..outer + matched.bindings.len();
            self.anchor = inside;
            if overlaps(pattern) && !is_inert(guard) {
                self.repeated_guard(guard, fail, anchor);
            } else {
                self.test(guard, fail, anchor);
            }
            self.scopes.last_mut().expect("an arm has a scope").variables.drain(previews);
        }
        self.bind_all(matched.bindings, anchor);
    }

    /// A guard runs again for each alternative of the pattern that matches.
    fn repeated_guard(&mut self, guard: &Expr, fail: Exit, anchor: Option<Anchor>) {
        self.with_exit(fail.span, |this, passed| {
            this.repeat(
                || format!("if {}", spell(guard)),
                |this| {
                    this.with_exit(fail.span, |this, failed| {
                        this.test(guard, failed, anchor);
                        this.jump(passed);
                    });
                    let is_last = Formula::ge(this.arbitrary(), 1);
                    this.when(is_last, |this| this.jump(fail));
                    Vec::new()
                },
            );
        });
    }

    /// The value of `a && b` or `a || b`.
    pub(super) fn lazy_boolean(&mut self, expr: &Expr) -> Value {
        self.outcome(span_of(expr), |this, fail| this.jump_if(expr, false, fail))
    }

    /// True if `test` completes, false if it jumps.
    pub(super) fn outcome(&mut self, span: Span, test: impl FnOnce(&mut Self, Exit)) -> Value {
        let var = self.temporary();
        self.assign(var, 0);
        self.with_exit(span, |this, fail| {
            test(this, fail);
            this.assign(var, 1);
        });
        Value::Bool(Formula::ge(var, 1))
    }

    /// `!value`.
    pub(super) fn negation(&mut self, expr: &Expr, value: Value, span: Span) -> Value {
        match (self.boolean(&value), &value) {
            (Some(formula), _) => Value::Bool(!formula),
            (None, Value::At(place)) if place.ty.shape == Shape::Unknown => {
                if !place.temporary {
                    let guess = self.claim(&place.witness, Claim::Bool, true);
                    self.needs(guess, place.cell);
                }
                // It may be an integer, whose bits are flipped.
                let (witness, result) = (self.value_witness(expr, span), self.temporary());
                let (guess, operand) =
                    (self.claim(&witness, Claim::Bool, true), self.cells.leaf(place.cell, Step::Int));
                self.guessing(
                    guess,
                    |this| this.set_flag(result, Formula::le(operand, 0)),
                    |this| this.havoc(result),
                );
                self.untyped(Value::int(result, None))
            }
            (None, _) if matches!(value.ty().shape, Shape::Int(_)) => {
                self.consume(value.clone(), span);
                self.guessed_result(value.ty(), Source::Forgotten, expr)
            }
            _ => {
                self.consume(value, span);
                Value::Opaque
            }
        }
    }
}
