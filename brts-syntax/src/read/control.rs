//! Branches, loops, jumps and closures.

use brts_core::atom::{ClosureForm, NodeId, Remark};
use brts_core::hir::{self, Kind};
use brts_core::model::Ty;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Arm, Attribute, Expr, ExprClosure, ExprForLoop, ExprIf, Label, Lifetime, Pat, ReturnType, Token};

use super::Reader;
use super::configuration::configuration;
use super::names::context;
use super::pattern::Refutable;
use crate::parse::{attributes, attributes_mut, is_ours, name_of};
use crate::source::Anchor;

/// A loop or a labelled block around the present point.
pub struct Target {
    pub node: NodeId,
    pub label: Option<syn::Ident>,
    pub is_loop: bool,
}

fn is_invariant(attribute: &Attribute) -> bool {
    is_ours(attribute.path(), "invariant")
}

impl Reader<'_> {
    pub(super) fn control(&mut self, expr: &mut Expr, node: NodeId) -> Kind {
        match expr {
            Expr::Let(it) => {
                let value = self.expr(&mut it.expr);
                Kind::Let(self.pattern(&mut it.pat, Refutable::Yes), value)
            }
            Expr::Block(it) if it.label.is_none() => self.block(&mut it.block),
            Expr::Block(it) => {
                self.targeted(node, &it.label, false, &mut |this| Kind::Labelled(this.body(&mut it.block)))
            }
            Expr::Unsafe(it) => self.block(&mut it.block),
            Expr::Const(it) => self.apart(&mut |this| {
                this.here.newest = None;
                Kind::Const(this.body(&mut it.block))
            }),
            Expr::If(it) => self.if_else(it),
            Expr::Match(it) => {
                Kind::Match(self.expr(&mut it.expr), it.arms.iter_mut().map(|arm| self.arm(arm)).collect())
            }
            Expr::Loop(it) => self.targeted(node, &it.label, true, &mut |this| Kind::Loop {
                invariants: this.invariants(&mut it.attrs),
                condition: None,
                body: this.body(&mut it.body),
            }),
            Expr::While(it) => self.targeted(node, &it.label, true, &mut |this| {
                let (invariants, condition) = (this.invariants(&mut it.attrs), Some(this.expr(&mut it.cond)));
                Kind::Loop { invariants, condition, body: this.body(&mut it.body) }
            }),
            Expr::ForLoop(it) => self.for_loop(it, node),
            Expr::Break(it) => match self.target(it.label.as_ref()) {
                Some(target) => Kind::Break(target, it.expr.as_mut().map(|value| self.expr(value))),
                None => self.unreadable(expr, node),
            },
            Expr::Continue(it) => {
                self.target(it.label.as_ref()).map_or_else(|| self.unreadable(expr, node), Kind::Continue)
            }
            Expr::Return(it) => Kind::Return(it.expr.as_mut().map(|value| self.expr(value))),
            Expr::Closure(it) => self.apart(&mut |this| this.closure(it)),
            Expr::Async(it) => self.apart(&mut |this| {
                this.here.depth += 1;
                let (is_move, parameter_types) = (it.capture.is_some(), Vec::new());
                let form = ClosureForm {
                    is_move,
                    is_async: true,
                    is_block: true,
                    has_conditional_parameters: false,
                    parameter_types,
                    result: None,
                };
                Kind::Closure(hir::Closure { form, parameters: Vec::new(), body: this.body(&mut it.block) })
            }),
            other => self.unreadable(other, node),
        }
    }

    /// Reads code that no `break` can leave.
    fn apart(&mut self, read: &mut dyn FnMut(&mut Self) -> Kind) -> Kind {
        let (outer, targets) = (self.here, std::mem::take(&mut self.targets));
        let kind = read(self);
        self.targets = targets;
        self.return_to(outer);
        kind
    }

    fn targeted(
        &mut self,
        node: NodeId,
        label: &Option<Label>,
        is_loop: bool,
        read: &mut dyn FnMut(&mut Self) -> Kind,
    ) -> Kind {
        let outer = self.here;
        self.targets.push(Target { node, label: label.as_ref().map(|it| it.name.ident.clone()), is_loop });
        let kind = read(self);
        self.targets.pop();
        self.return_to(outer);
        kind
    }

    /// `None` also if labels from several macro expansions have the name, and hygiene does not tell which it is.
    fn target(&self, label: Option<&Lifetime>) -> Option<NodeId> {
        let Some(Lifetime { ident, .. }) = label else {
            return self.targets.iter().rfind(|it| it.is_loop).map(|it| it.node);
        };
        let named = self
            .targets
            .iter()
            .filter_map(|it| Some((it.node, it.label.as_ref().filter(|it| name_of(it) == name_of(ident))?)));
        match &Vec::from_iter(named)[..] {
            [(only, _)] => Some(*only),
            named => named
                .iter()
                .rfind(|(_, label)| context(label.span()) == context(ident.span()))
                .map(|(node, _)| *node),
        }
    }

    fn if_else(&mut self, it: &mut ExprIf) -> Kind {
        let outer = self.here;
        let (condition, then) = (self.expr(&mut it.cond), self.body(&mut it.then_branch));
        self.return_to(outer);
        let otherwise = it.else_branch.as_mut().map(|(_, otherwise)| self.expr(otherwise));
        Kind::If { condition, then, otherwise, end: self.token(it.then_branch.brace_token.span.close()) }
    }

    fn arm(&mut self, arm: &mut Arm) -> hir::Arm {
        let (outer, first, configuration) = (self.here, self.next_node(), configuration(&arm.attrs));
        self.note_attributes(&arm.attrs);
        if configuration.is_some() {
            self.enter_conditional_scope();
        }
        let (pattern, guard) = self.guarded_pattern(&mut arm.pat);
        let (at, last) = (self.token(arm.fat_arrow_token.spans[0]), self.next_node());
        // Only inside the arm do the names in its pattern certainly exist.
        if configuration.is_some() {
            let unanchored =
                self.map.nodes[first.0..last.0].iter_mut().filter(|node| node.anchor == outer.anchor);
            unanchored.for_each(|node| node.anchor = Anchor::Before(last));
            self.anchor_at(Anchor::Before(last));
        }
        let body = self.anchored(&mut arm.body);
        self.return_to(outer);
        hir::Arm { configuration, pattern, guard, body, at }
    }

    pub(super) fn guarded_pattern(&mut self, pattern: &mut Pat) -> (hir::Pattern, Option<hir::Expr>) {
        let Pat::Guard(it) = pattern else { return (self.pattern(pattern, Refutable::Yes), None) };
        let pattern = self.pattern(&mut it.pat, Refutable::Yes);
        // The dead code goes before the first link of a chain, so that its `let`s stay in it.
        let mut first = &*it.guard;
        let mut links = 0;
        while let Expr::Binary(syn::ExprBinary { op: syn::BinOp::And(_), left, .. }) = first {
            (first, links) = (left, links + 1);
        }
        self.anchor_at(Anchor::Before(NodeId(self.next_node().0 + links)));
        (pattern, Some(self.unconditional(&mut it.guard)))
    }

    fn for_loop(&mut self, it: &mut ExprForLoop, node: NodeId) -> Kind {
        let mut source = Some(self.expr(&mut it.expr));
        self.targeted(node, &it.label, true, &mut |this| {
            let pattern = this.pattern(&mut it.pat, Refutable::No);
            let (invariants, body) = (this.invariants(&mut it.attrs), this.body(&mut it.body));
            Kind::For { invariants, pattern, source: source.take().expect("a loop is read once"), body }
        })
    }

    /// Takes the `#[invariant]`s off a loop.
    fn invariants(&mut self, attributes: &mut Vec<Attribute>) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for attribute in attributes.extract_if(.., |it| is_invariant(it)) {
            self.note_change();
            let clauses = attribute.parse_args_with(Punctuated::<Expr, Token![,]>::parse_terminated);
            remarks
                .extend(self.errors.keep(clauses).into_iter().flatten().map(|clause| self.formula(clause)));
        }
        remarks
    }

    pub(super) fn refuse_misplaced_invariant(&mut self, expr: &mut Expr) {
        if let Some(misplaced) = attributes(expr).iter().find(|it| is_invariant(it))
            && !matches!(expr, Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_))
        {
            self.errors.at(
                misplaced.path().span(),
                "`#[invariant]` goes on a loop; anywhere else, write `prove!(..)`",
            );
            attributes_mut(expr).into_iter().for_each(|all| all.retain(|it| !is_invariant(it)));
            self.note_change();
        }
    }

    fn closure(&mut self, it: &mut ExprClosure) -> Kind {
        self.here.depth += 1;
        let (mut parameters, mut parameter_types, mut has_conditional_parameters) =
            (Vec::new(), Vec::new(), false);
        for input in &mut it.inputs {
            let is_conditional = matches!(quote::ToTokens::to_token_stream(input).into_iter().next(), Some(proc_macro2::TokenTree::Punct(it)) if it.as_char() == '#');
            has_conditional_parameters |= is_conditional;
            let pattern = if is_conditional {
                self.conditional_pattern(input)
            } else {
                self.pattern(input, Refutable::No)
            };
            parameter_types.push(if let hir::PatternKind::Typed(_, ty) = &*pattern.kind {
                ty.clone()
            } else {
                Ty::UNKNOWN
            });
            parameters.push(pattern);
        }
        let result = if let ReturnType::Type(_, ty) = &it.output { Some(self.ty(ty)) } else { None };
        let (is_move, is_async) = (it.capture.is_some(), it.asyncness.is_some());
        let form = ClosureForm {
            is_move,
            is_async,
            is_block: false,
            has_conditional_parameters,
            parameter_types,
            result,
        };
        Kind::Closure(hir::Closure { form, parameters, body: self.anchored(&mut it.body) })
    }
}
