//! A node as its author wrote it.

use brts_core::atom::NodeId;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Expr, ExprMacro};

use super::{Piece, RemarkSyntax, SourceMap, fill_expr, node_in};
use crate::parse::span_of;

impl SourceMap {
    /// `None` for a node that is no expression.
    pub fn written(&self, node: NodeId) -> Option<Expr> {
        match self.piece(node) {
            Piece::Expr(expr) => Some(self.filled(expr)),
            Piece::Macro(it) => {
                Some(Expr::Macro(ExprMacro { attrs: it.attributes.clone(), mac: it.call.clone() }))
            }
            Piece::Remark(remark) => match &remark.statement {
                RemarkSyntax::Formula(formula) => Some(formula.clone()),
                RemarkSyntax::Update(..) => None,
            },
            Piece::Gap(..) | Piece::Token(_) => None,
        }
    }

    /// The expression, with each of its holes as it was written.
    pub fn filled(&self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        fill_expr(&mut expr, &|node| self.written(node));
        expr
    }

    /// One token of the node, on which an error can stand.
    pub fn span(&self, node: NodeId) -> Span {
        let inner = |expr: &Expr| node_in(expr).map_or_else(|| span_of(expr), |node| self.span(node));
        match self.piece(node) {
            Piece::Expr(expr) => match &**expr {
                Expr::Call(it) => inner(&it.func),
                Expr::Binary(it) => inner(&it.left),
                Expr::Cast(it) => inner(&it.expr),
                Expr::Index(it) => it.bracket_token.span.join(),
                Expr::Range(it) => it.start.as_deref().map_or_else(|| it.limits.span(), inner),
                Expr::Unary(it) => it.op.span(),
                Expr::Reference(it) => it.and_token.span,
                other => span_of(other),
            },
            Piece::Macro(it) => it.call.path.span(),
            Piece::Remark(remark) => match &remark.statement {
                RemarkSyntax::Formula(formula) => formula.span(),
                RemarkSyntax::Update(_, marker) => self.span(*marker),
            },
            Piece::Gap(span, _) | Piece::Token(span) => *span,
        }
    }
}
