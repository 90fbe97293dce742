//! Assignments. One that takes its value apart is a `let`, and then an assignment of each part.

use brts_core::atom::{BindingMode, NodeId};
use brts_core::hir::{self, Kind, Pattern, PatternKind, Statement};
use proc_macro2::Ident;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprAssign, Token};

use super::Reader;
use super::pattern::{numbered, split_at_rest};
use crate::parse::{attributes, member_name, unwrapped};

impl Reader<'_> {
    pub(super) fn assignment(&mut self, it: &mut ExprAssign, node: NodeId) -> Kind {
        let value = self.expr(&mut it.right);
        if let Expr::Tuple(_) | Expr::Array(_) | Expr::Struct(_) | Expr::Call(_) | Expr::Infer(_) =
            unwrapped(&it.left)
        {
            let (at, mut statements) = (self.token(it.eq_token.spans[0]), Vec::new());
            let pattern = self.assignee(&mut it.left, at, &mut statements);
            statements.insert(
                0,
                Statement::Let { pattern, ty: None, value: Some(value), otherwise: None, at, end: at },
            );
            return Kind::Block(hir::Block { statements, value: None, end: node });
        }
        Kind::Assign(self.expr(&mut it.left), value)
    }

    /// The pattern for a target. `assignments` gets one for each of its variables.
    fn assignee(&mut self, target: &mut Expr, at: NodeId, assignments: &mut Vec<Statement>) -> Pattern {
        let mut is_regular = true;
        let mut parts = |this: &mut Self, parts: &mut Punctuated<Expr, Token![,]>| -> Vec<Option<Pattern>> {
            is_regular = parts.iter().all(|part| attributes(part).is_empty());
            let is_rest =
                |part: &Expr| matches!(part, Expr::Range(it) if it.start.is_none() && it.end.is_none());
            parts
                .iter_mut()
                .map(|part| (!is_rest(part)).then(|| this.assignee(part, at, assignments)))
                .collect()
        };
        let kind = match target {
            Expr::Paren(inner) => return self.assignee(&mut inner.expr, at, assignments),
            Expr::Group(inner) => return self.assignee(&mut inner.expr, at, assignments),
            Expr::Infer(_) => PatternKind::Wild,
            Expr::Tuple(it) => {
                let (before, after) = split_at_rest(parts(self, &mut it.elems));
                PatternKind::Tuple(before, after)
            }
            Expr::Array(it) => {
                let parts = parts(self, &mut it.elems);
                let rest = parts.iter().any(Option::is_none).then(|| Pattern::new(at, PatternKind::Wild));
                PatternKind::Slice(parts.into_iter().flatten().collect(), rest)
            }
            Expr::Call(it) if matches!(unwrapped(&it.func), Expr::Path(_)) => {
                let Expr::Path(path) = unwrapped(&it.func) else { unreachable!("the guard has matched") };
                let path = self.detached_path(path.qself.as_ref(), &path.path);
                PatternKind::Constructor(path, numbered(parts(self, &mut it.args)))
            }
            Expr::Struct(it) => {
                is_regular = it.fields.iter().all(|field| field.attrs.is_empty());
                let path = self.detached_path(it.qself.as_ref(), &it.path);
                let field = |field: &mut syn::FieldValue| {
                    (Some(member_name(&field.member)), self.assignee(&mut field.expr, at, assignments))
                };
                PatternKind::Constructor(path, it.fields.iter_mut().map(field).collect())
            }
            place => {
                let variable = self.new_variable(&Ident::new("part", self.map.span(at)), false);
                let assignment =
                    Kind::Assign(self.unconditional(place), hir::Expr::new(at, Kind::Variable(variable)));
                assignments.push(Statement::Expr { expr: hir::Expr::new(at, assignment), end: at });
                PatternKind::Binding { variable, mode: BindingMode::Default, inner: None }
            }
        };
        let pattern = Pattern::new(at, kind);
        if is_regular { pattern } else { super::pattern::obscured(pattern) }
    }
}
