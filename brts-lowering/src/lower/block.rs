//! Blocks, statements, `if` and `match`.

use brts_engine::ir;
use brts_solver::Formula;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Expr, ExprIf, ExprMatch, Item, Local, Meta, Pat, Stmt};

use super::Lowerer;
use super::condition::is_simple;
use super::macros::{Position, has_open_type, may_declare};
use super::op::Op;
use super::pattern::{Refutable, has_ref_mut, is_immutable};
use super::place::Usage;
use super::scope::Scope;
use super::sink::Sink;
use super::value::{Place, Value, Witness};
use crate::edit::{Anchor, Edit, Node, Rewrite};
use crate::limits;
use crate::model::{Step, Ty};
use crate::parse::{attributes, is_ours, span_of, statement_attributes, unwrapped};

/// The `#[cfg]` among the attributes, or a `#[cfg_attr]` that may give one.
pub fn configuration(attributes: &[Attribute]) -> Option<String> {
    let mut found = None;
    for attribute in attributes {
        let Meta::List(list) = &attribute.meta else { continue };
        let text = list.tokens.to_string();
        if list.path.is_ident("cfg") || (list.path.is_ident("cfg_attr") && text.contains("cfg")) {
            *found.get_or_insert_with(String::new) += &format!("cfg({text})");
        }
    }
    found
}

impl Lowerer<'_> {
    /// Lowers an expression whose value goes to the sink.
    pub(super) fn expr_into(&mut self, expr: &Expr, sink: Sink) {
        match expr {
            Expr::Block(it) => self.labelled_block(it.label.as_ref(), &it.block, sink),
            Expr::Unsafe(it) => self.block(&it.block, sink),
            Expr::If(it) => self.if_else(it, sink),
            Expr::Match(it) => self.match_arms(it, sink),
            Expr::Loop(it) => self.plain_loop(expr, it, sink),
            _ => {
                if matches!(sink, Sink::Return(_)) {
                    self.expect_result(expr);
                }
                let value = self.unconditional_expr(expr, Usage::Read);
                self.deliver(value, sink, span_of(expr));
            }
        }
    }

    pub(super) fn block(&mut self, block: &Block, sink: Sink) {
        let end = block.brace_token.span.close();
        // An item may give the name of a constant or a variable another meaning.
        let declares = |stmt: &Stmt| match stmt {
            Stmt::Macro(call) => may_declare(&call.mac),
            Stmt::Item(item) => {
                !matches!(item, Item::Enum(_) | Item::Impl(_) | Item::Trait(_) | Item::Type(_))
            }
            _ => false,
        };
        let outer_globals = block.stmts.iter().any(declares).then(|| {
            self.confirm_variables(block);
            self.hide_constants()
        });
        let outer_constants = self.constants.len();
        self.confirm_constants();
        self.scoped(end, |this| {
            this.declare_constants(block);
            let mut conditional_tail = false;
            for (index, stmt) in block.stmts.iter().enumerate() {
                this.anchor = Some(Anchor::Before(Node::of(stmt)));
                let is_value = matches!(
                    stmt,
                    Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. })
                );
                let rest = &block.stmts[index + 1..];
                match configuration(statement_attributes(stmt)) {
                    None if is_value && rest.is_empty() => return this.statement(stmt, sink),
                    // What follows may be compiled out, and then this is the block's value.
                    condition
                        if is_value
                            && rest.iter().all(|it| configuration(statement_attributes(it)).is_some()) =>
                    {
                        conditional_tail = true;
                        this.configured(condition, |this| {
                            let value = this.joined(|this, sink| this.statement(stmt, sink));
                            this.consume(value, end);
                        });
                    }
                    None => this.statement(stmt, Sink::Discard),
                    condition => this.configured(condition, |this| this.statement(stmt, Sink::Discard)),
                }
            }
            if !this.has_diverged() {
                this.deliver(if conditional_tail { Value::Opaque } else { Value::UNIT }, sink, end);
            }
        });
        self.constants.truncate(outer_constants);
        self.globals = outer_globals.unwrap_or_else(|| std::mem::take(&mut self.globals));
    }

    /// Whether the code just lowered evidently never completes.
    fn has_diverged(&self) -> bool {
        let last = self.ops.iter().rev().find(|op| !matches!(op, Op::Check(_)));
        matches!(last, Some(Op::Plain(ir::Stmt::Break(_) | ir::Stmt::Assume(Formula::Bool(false)))))
    }

    /// That a `#[cfg]` is on. The checker cannot see the configuration, but it is the same throughout.
    pub(super) fn is_configured(&mut self, condition: String) -> Formula {
        let negated = condition.strip_prefix("cfg(not(").or(condition.strip_prefix("cfg(not ("));
        if let Some(inner) =
            negated.filter(|inner| !inner.contains("cfg(")).and_then(|inner| inner.strip_suffix(')'))
        {
            return !self.is_configured(format!("cfg({inner}"));
        }
        let known = self.globals.iter().find(|(key, _)| *key == condition).map(|(_, place)| place.cell);
        let cell = known.unwrap_or_else(|| self.add_global(condition, Ty::UNKNOWN, Witness::None).cell);
        Formula::ge(self.cells.leaf(cell, Step::Int), 1)
    }

    /// Lowers code that a `#[cfg]` may remove. The variables that it declares may then be the older ones.
    pub(super) fn configured(&mut self, condition: Option<String>, build: impl FnOnce(&mut Self)) {
        let condition = condition.map_or(Formula::TRUE, |condition| self.is_configured(condition));
        let (span, mut declared) = (self.here(), Vec::new());
        self.when(condition, |this| {
            this.scoped(span, |this| {
                build(this);
                declared = std::mem::take(&mut this.scopes.last_mut().expect("this is a scope").variables);
                declared.iter().for_each(|variable| this.consume(variable.value.clone(), span));
            });
        });
        for variable in declared {
            self.maybe_shadow(&variable.ident, variable.value.ty(), None);
        }
    }

    fn statement(&mut self, stmt: &Stmt, sink: Sink) {
        match stmt {
            Stmt::Item(Item::Macro(definition)) => self.macro_definition(definition),
            Stmt::Item(_) => {}
            Stmt::Local(local) => {
                self.statement = local.let_token.span;
                self.scopes.push(Scope::default());
                self.local(local, Anchor::After(Node::of(stmt)));
                self.end_let(local.semi_token.spans[0]);
            }
            Stmt::Expr(expr, semicolon) => {
                let end = semicolon.map_or_else(|| span_of(expr), |it| it.spans[0]);
                self.statement = end;
                let invariant =
                    attributes(expr).iter().find(|attribute| is_ours(attribute.path(), "invariant"));
                if let Some(misplaced) =
                    invariant.filter(|_| !matches!(expr, Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_)))
                {
                    self.errors.at(
                        misplaced.path().span(),
                        "`#[invariant]` goes on a loop; anywhere else, write `prove!(..)`",
                    );
                    self.required.push(Edit::Rewrite(Node::of(expr), Rewrite::StripInvariant));
                }
                self.scoped(end, |this| this.expr_into(expr, sink));
            }
            Stmt::Macro(call) => {
                let (span, mut shadowed) = (call.mac.path.span(), Vec::new());
                self.scoped(span, |this| {
                    let value = this.macro_call(&call.mac, Position::Statement(&mut shadowed));
                    this.deliver(value, sink, span);
                });
                let anchor = matches!(sink, Sink::Discard).then_some(Anchor::After(Node::of(stmt)));
                shadowed.into_iter().for_each(|(ident, ty)| self.maybe_shadow(&ident, ty, anchor));
            }
        }
    }

    fn local(&mut self, local: &Local, anchor: Anchor) {
        if self.declare_closure(local).is_some() {
            return;
        }
        let span = local.let_token.span;
        let (pattern, annotation) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, Some(self.types.read(&typed.ty))),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            return self.declare_unset(pattern, annotation.unwrap_or(Ty::UNKNOWN), anchor);
        };
        annotation.iter().for_each(|ty| self.expect(&init.expr, ty));
        let before = self.anchor;
        if let (Some(Anchor::Before(stmt)), Expr::Macro(call), Pat::Ident(name)) =
            (before, &*init.expr, pattern)
            && name.by_ref.is_none()
            && init.diverge.is_none()
            && has_open_type(&call.mac)
        {
            self.anchor = Some(Anchor::Initializer(stmt));
        }
        let value = self.scrutinee(&init.expr, [pattern]);
        self.anchor = before;
        let value = match &annotation {
            Some(ty) => self.annotated(value, ty, pattern, span),
            None => value,
        };
        let value = self.within_limit(value, span);
        let Some((_, otherwise)) = &init.diverge else {
            let matched = self.pattern(pattern, value, Refutable::No);
            return self.bind_all(matched.bindings, Some(anchor));
        };
        let matched = self.pattern(pattern, value, Refutable::Yes);
        self.when(!matched.condition, |this| {
            this.expr_into(otherwise, Sink::Discard);
            this.assume(Formula::FALSE);
        });
        self.bind_all(matched.bindings, Some(anchor));
    }

    /// Each `let` can double a type, as `let x = (x, x)` does.
    fn within_limit(&mut self, value: Value, span: Span) -> Value {
        if value.ty().size() <= limits::TYPE_PARTS {
            return value;
        }
        let parts = limits::TYPE_PARTS;
        self.errors.at(span, format!("the type of this variable has more than {parts} parts: use a struct"));
        Value::Opaque
    }

    /// The value as a `let` with a type sees it.
    fn annotated(&mut self, value: Value, annotation: &Ty, pattern: &Pat, span: Span) -> Value {
        let mut ty = annotation.clone();
        match self.coerce(value, annotation, span) {
            Value::At(place) if annotation.pointer().is_some() => {
                Value::At(Place { ty, witness: Witness::None, ..place })
            }
            value if annotation.is_unknown() && value.ty().pointer().is_none() => value,
            value @ (Value::Iter(_) | Value::Never) => value,
            value if matches!(pattern, Pat::Wild(_)) => value,
            Value::Int(number) if number.term.as_constant().is_some() && is_immutable(pattern) => {
                Value::Int(number)
            }
            value => {
                // What is certain of the value is more than the annotation's names can be.
                let actual = value.ty();
                if actual.sure && actual.shape == ty.shape {
                    ty = actual;
                } else if !ty.is_unknown() {
                    ty.refine(&actual);
                }
                Value::At(Place { ty, witness: Witness::None, ..self.materialise(value) })
            }
        }
    }

    /// The value that patterns are matched against.
    pub(super) fn scrutinee<'p>(
        &mut self,
        expr: &Expr,
        patterns: impl IntoIterator<Item = &'p Pat>,
    ) -> Value {
        let borrows_mutably = patterns.into_iter().any(has_ref_mut);
        let value = self.place_expr(expr, if borrows_mutably { Usage::Write } else { Usage::Read });
        let value = if borrows_mutably { self.mutable_place(expr, value) } else { value };
        let is_place = matches!(unwrapped(expr), Expr::Path(_) | Expr::Field(_));
        // A guard may point the `&` in `&*slice` elsewhere.
        let is_reborrow = matches!(unwrapped(expr), Expr::Reference(it) if it.mutability.is_none() && !matches!(*it.expr, Expr::Path(_)));
        if matches!(value, Value::Tuple(_) | Value::Variant(_)) && !is_place || is_reborrow {
            self.own(value)
        } else {
            value
        }
    }

    fn if_else(&mut self, choice: &ExprIf, sink: Sink) {
        let span = choice.then_branch.brace_token.span.close();
        let otherwise = |this: &mut Self| match &choice.else_branch {
            Some((_, otherwise)) => {
                // Dead code cannot stand between `else` and `if`, but the statement's place serves.
                this.scoped(span, |this| this.expr_into(otherwise, sink));
            }
            None => this.deliver(Value::UNIT, sink, span),
        };
        if is_simple(&choice.cond) {
            let condition = self.condition(&choice.cond);
            return self.branch(condition, |this| this.block(&choice.then_branch, sink), otherwise);
        }
        self.labelled(|this, end| {
            this.attempt(
                span,
                |this, fail| {
                    this.test(&choice.cond, fail, Some(Anchor::Start(Node::of(&choice.then_branch))));
                    this.block(&choice.then_branch, sink);
                },
                end,
            );
            otherwise(this);
        });
    }

    /// The arms are tried in order, and their outcomes are joined by *or* (T-match, T-case).
    fn match_arms(&mut self, choice: &ExprMatch, sink: Sink) {
        let scrutinee = match self.scrutinee(&choice.expr, choice.arms.iter().map(|arm| &arm.pat)) {
            Value::Opaque => Value::At(self.materialise(Value::Opaque)),
            value @ (Value::Int(_) | Value::Bool(_)) => self.own(value),
            value => value,
        };
        self.labelled(|this, end| {
            for arm in &choice.arms {
                let anchor = Anchor::Body(Node::of(&*arm.body));
                this.attempt(
                    arm.fat_arrow_token.spans[0],
                    |this, fail| {
                        if let Some(condition) = configuration(&arm.attrs) {
                            let is_on = this.is_configured(condition);
                            this.when(!is_on, |this| this.jump(fail));
                        }
                        this.test_pattern(&arm.pat, scrutinee.clone(), fail, Some(anchor));
                        this.anchor = Some(anchor);
                        this.expr_into(&arm.body, sink);
                    },
                    end,
                );
            }
            // rustc has checked that some arm matches.
            this.assume(Formula::FALSE);
        });
    }
}
