//! The holes that reading leaves in the syntax tree, and how they are filled again.

use brts_core::atom::NodeId;
use proc_macro2::Span;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprField, Index, Member, Stmt};

use crate::parse::unwrapped;

/// A field of nothing, which no parser gives.
pub fn hole(node: NodeId) -> Expr {
    Expr::Field(ExprField {
        attrs: Vec::new(),
        base: Box::new(Expr::PLACEHOLDER),
        dot_token: Default::default(),
        member: Member::Unnamed(Index { index: node.0 as u32, span: Span::call_site() }),
    })
}

/// The node for which the expression is a hole, inside any parentheses.
pub fn node_in(expr: &Expr) -> Option<NodeId> {
    exactly(unwrapped(expr))
}

fn exactly(expr: &Expr) -> Option<NodeId> {
    let Expr::Field(ExprField { base, member: Member::Unnamed(index), .. }) = expr else { return None };
    matches!(&**base, Expr::Path(it) if it.path.segments.is_empty()).then_some(NodeId(index.index as usize))
}

/// The code for each hole. A gap with nothing in it has none.
pub type Filling<'f> = &'f dyn Fn(NodeId) -> Option<Expr>;

pub fn fill_expr(expr: &mut Expr, filling: Filling) {
    Filler(filling).visit_expr_mut(expr);
}

pub fn fill_block(block: &mut Block, filling: Filling) {
    Filler(filling).visit_block_mut(block);
}

struct Filler<'f>(Filling<'f>);

impl VisitMut for Filler<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain_mut(|stmt| {
            if let Stmt::Expr(expr, _) = stmt
                && let Some(node) = exactly(expr)
            {
                return self.0(node).map(|it| *expr = it).is_some();
            }
            self.visit_stmt_mut(stmt);
            true
        });
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match exactly(expr) {
            Some(node) => *expr = self.0(node).unwrap_or(Expr::PLACEHOLDER),
            None => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}
