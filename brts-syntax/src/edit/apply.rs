//! Fills each hole of the body with its node, as the plan changes it.

use std::cell::RefCell;

use brts_core::atom::NodeId;
use brts_core::confirm::Edit;
use brts_engine::sorted;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{AttrStyle, Block, Expr, Stmt};

use super::dead::{dead_code, value};
use super::macro_call::macro_call;
use super::plan::{Plan, Request, Rewrite};
use super::probe::constant_probe;
use super::rewrite::{Workshop, rewrite};
use crate::parse::attributes_mut;
use crate::report::Errors;
use crate::source::{Anchor, Piece, SourceMap, fill_block, fill_expr};

struct Writer<'a> {
    request: &'a Request<'a>,
    plan: &'a Plan<'a>,
    /// By node, whether it has been written with all that the plan has for it.
    is_done: RefCell<Vec<bool>>,
}

/// The function's block. A confirmation that finds no place is an error, as it would leave a guess unconfirmed.
pub fn apply(request: &Request, errors: &mut Errors) -> Block {
    let (map, plan) = (request.map, &Plan::of(request));
    let writer = Writer { request, plan, is_done: RefCell::new(vec![false; map.nodes.len()]) };
    let mut block = map.block.clone();
    fill_block(&mut block, &|node| writer.node(node));

    let anchors = plan.errands.entries().iter().map(|(anchor, _)| anchor.node());
    let is_needed = |rewrite: &Rewrite| !matches!(rewrite, Rewrite::Edit(Edit::Reads(_)));
    let rewritten =
        plan.rewrites.entries().iter().filter(|(_, all)| all.iter().any(is_needed)).map(|(node, _)| *node);
    let opened = plan.opened.iter().map(|call| map.anchor(*call).node());
    let mut undone = plan.homeless.clone();
    for node in anchors.chain(rewritten).chain(opened).filter(|node| !writer.is_done.borrow()[node.0]) {
        sorted::insert(&mut undone, node);
    }
    for node in undone {
        errors.at(
            map.span(node),
            "rustc cannot be asked to confirm what the proof takes this for: give it a variable of its own",
        );
    }

    let probes = request.constants.iter().map(|constant| constant_probe(constant, map.span(map.start)));
    let probes = probes.map(|probe| Stmt::Expr(Expr::Verbatim(probe), None));
    // The block's own items must not hide the constants of the signature.
    if map.declares && !request.constants.is_empty() {
        let inner = Stmt::Expr(
            Expr::Verbatim(quote_spanned!(Span::mixed_site()=> #[allow(unused_braces)] #block)),
            None,
        );
        block.stmts = vec![inner];
    }
    block.stmts.splice(..0, probes);
    block
}

impl Writer<'_> {
    fn node(&self, node: NodeId) -> Option<Expr> {
        let workshop = Workshop { request: self.request, plan: self.plan, edited: &|node| self.node(node) };
        self.is_done.borrow_mut()[node.0] = true;
        let mut expr = match self.request.map.piece(node) {
            Piece::Gap(_, condition) => {
                return dead_code(&workshop, Anchor::Before(node), condition).map(Expr::Verbatim);
            }
            Piece::Expr(expr) => {
                let mut expr = Expr::clone(expr);
                fill_expr(&mut expr, workshop.edited);
                spell_out_shorthands(&mut expr);
                keep_location(&mut expr, self.request.map, node);
                expr
            }
            Piece::Macro(call) => macro_call(&workshop, call, node),
            Piece::Remark(_) | Piece::Token(_) => return None,
        };
        self.change(&workshop, &mut expr, node);
        Some(expr)
    }

    /// Makes all changes to one node. Its attributes stay on the outside.
    fn change(&self, workshop: &Workshop, expr: &mut Expr, node: NodeId) {
        let rewrites = self.plan.rewrites.get(&node);
        let [before, after] = [Anchor::Before(node), Anchor::After(node)]
            .map(|at| dead_code(workshop, at, &TokenStream::new()));
        if rewrites.is_none() && before.is_none() && after.is_none() {
            return;
        }
        let outer = |all: &mut Vec<syn::Attribute>| {
            all.extract_if(.., |it| matches!(it.style, AttrStyle::Outer)).collect()
        };
        let attributes: Vec<_> = attributes_mut(expr).map_or(Vec::new(), outer);
        for change in rewrites.into_iter().flatten() {
            self.is_done.borrow_mut()[node.0] &= rewrite(workshop, expr, node, *change).is_some();
        }
        let (span, value) = (Span::mixed_site(), value());
        if let Some(code) = after {
            *expr = Expr::Verbatim(quote_spanned!(span=> (match (#expr) { #value => { #code; #value } })));
        }
        if let Some(code) = before {
            *expr = Expr::Verbatim(match expr {
                Expr::Let(_) => quote_spanned!(span=> { #code; true } && #expr),
                _ => quote_spanned!(span=> { #code; #expr }),
            });
        }
        match attributes_mut(expr) {
            Some(own) => drop(own.splice(..0, attributes)),
            None if attributes.is_empty() => {}
            None => *expr = Expr::Verbatim(quote!(#(#attributes)* #expr)),
        }
    }
}

/// A call, an index or a `?` reports the place where it starts, which generated code would move to the attribute.
fn keep_location(expr: &mut Expr, map: &SourceMap, node: NodeId) {
    let (Expr::Call(syn::ExprCall { func: first, .. })
    | Expr::Index(syn::ExprIndex { expr: first, .. })
    | Expr::Try(syn::ExprTry { expr: first, .. })) = expr
    else {
        return;
    };
    if let Expr::Verbatim(code) = &mut **first {
        *code = quote_spanned!(map.span(node)=> (#code));
    }
}

/// `Point { x }` has no room for any other expression.
fn spell_out_shorthands(expr: &mut Expr) {
    let Expr::Struct(literal) = expr else { return };
    for field in literal.fields.iter_mut().filter(|field| !matches!(field.expr, Expr::Path(_))) {
        field.colon_token.get_or_insert_default();
    }
}
