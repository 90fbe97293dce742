//! Expressions. Each becomes a node, and leaves a hole in the one around it.

use brts_core::atom::{Callee, Comparison, Literal, NodeId, Operator};
use brts_core::hir::{self, Kind};
use brts_core::model::Pointer;
use proc_macro2::Span;
use syn::{
    Attribute, BinOp, Expr, ExprBinary, ExprCall, ExprCast, ExprMethodCall, ExprParen, ExprPath, ExprRange,
    ExprStruct, ExprUnary, PointerMutability, RangeLimits, Type, UnOp,
};

use super::Reader;
use super::configuration::configuration;
use super::names::Resolution;
use crate::parse::{as_ident, attributes, member_name, name_of, sole_ident, unwrapped};
use crate::source::{Anchor, Piece, hole};

enum Binary {
    Arithmetic(Operator),
    Update(Operator),
    Compare(Comparison),
    And,
    Or,
}

fn classify(op: &BinOp) -> Option<Binary> {
    Some(match op {
        BinOp::Add(_) => Binary::Arithmetic(Operator::Add),
        BinOp::Sub(_) => Binary::Arithmetic(Operator::Sub),
        BinOp::Mul(_) => Binary::Arithmetic(Operator::Mul),
        BinOp::Div(_) => Binary::Arithmetic(Operator::Div),
        BinOp::Rem(_) => Binary::Arithmetic(Operator::Rem),
        BinOp::BitAnd(_) => Binary::Arithmetic(Operator::And),
        BinOp::BitOr(_) => Binary::Arithmetic(Operator::Or),
        BinOp::BitXor(_) => Binary::Arithmetic(Operator::Xor),
        BinOp::Shl(_) => Binary::Arithmetic(Operator::Shl),
        BinOp::Shr(_) => Binary::Arithmetic(Operator::Shr),
        BinOp::AddAssign(_) => Binary::Update(Operator::Add),
        BinOp::SubAssign(_) => Binary::Update(Operator::Sub),
        BinOp::MulAssign(_) => Binary::Update(Operator::Mul),
        BinOp::DivAssign(_) => Binary::Update(Operator::Div),
        BinOp::RemAssign(_) => Binary::Update(Operator::Rem),
        BinOp::BitAndAssign(_) => Binary::Update(Operator::And),
        BinOp::BitOrAssign(_) => Binary::Update(Operator::Or),
        BinOp::BitXorAssign(_) => Binary::Update(Operator::Xor),
        BinOp::ShlAssign(_) => Binary::Update(Operator::Shl),
        BinOp::ShrAssign(_) => Binary::Update(Operator::Shr),
        BinOp::Eq(_) => Binary::Compare(Comparison::Eq),
        BinOp::Ne(_) => Binary::Compare(Comparison::Ne),
        BinOp::Lt(_) => Binary::Compare(Comparison::Lt),
        BinOp::Le(_) => Binary::Compare(Comparison::Le),
        BinOp::Gt(_) => Binary::Compare(Comparison::Gt),
        BinOp::Ge(_) => Binary::Compare(Comparison::Ge),
        BinOp::And(_) => Binary::And,
        BinOp::Or(_) => Binary::Or,
        _ => return None,
    })
}

/// Turns invisible parentheses into real ones.
fn make_visible(expr: &mut Expr) {
    let Expr::Group(group) = expr else { return };
    let (attrs, inner) =
        (std::mem::take(&mut group.attrs), std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER));
    *expr = Expr::Paren(ExprParen {
        attrs,
        paren_token: syn::token::Paren(Span::mixed_site()),
        expr: Box::new(inner),
    });
}

/// The expression inside any parentheses. rustc ignores the invisible ones around a `$expr` that a procedural macro
/// writes out, so those that matter become visible.
fn without_parentheses(expr: &mut Expr) -> &mut Expr {
    if let Expr::Group(group) = expr
        && let Expr::Binary(_)
        | Expr::Return(_)
        | Expr::Break(_)
        | Expr::Cast(_)
        | Expr::Unary(_)
        | Expr::Range(_)
        | Expr::Reference(_)
        | Expr::RawAddr(_)
        | Expr::Closure(_)
        | Expr::Assign(_) = *group.expr
    {
        make_visible(expr);
    }
    match expr {
        Expr::Paren(inner) => &mut inner.expr,
        Expr::Group(inner) => &mut inner.expr,
        other => other,
    }
}

impl Reader<'_> {
    pub(super) fn expr(&mut self, slot: &mut Expr) -> hir::Expr {
        match attributes(slot).to_vec() {
            attributes if attributes.is_empty() => self.unconditional(slot),
            attributes => self.expr_under(slot, &attributes),
        }
    }

    /// An expression that these attributes may remove.
    fn expr_under(&mut self, slot: &mut Expr, attributes: &[Attribute]) -> hir::Expr {
        let Some(condition) = configuration(attributes) else { return self.unconditional(slot) };
        let (outer, node) = (self.here, self.token(syn::spanned::Spanned::span(&attributes[0].pound_token)));
        self.enter_conditional_scope();
        self.here.anchor = Anchor::After(self.next_node());
        let inner = self.unconditional(slot);
        self.return_to(outer);
        hir::Expr::new(node, Kind::Configured(condition, inner))
    }

    /// Its node is the one that is made next.
    pub(super) fn unconditional(&mut self, slot: &mut Expr) -> hir::Expr {
        self.note_attributes(attributes(slot));
        self.refuse_misplaced_invariant(slot);
        if let Expr::Paren(_) | Expr::Group(_) = slot {
            return self.expr(without_parentheses(slot));
        }
        let node = self.token(Span::call_site());
        let mut own = Box::new(std::mem::replace(slot, hole(node)));
        if let Expr::Macro(call) = *own {
            return hir::Expr::new(node, self.macro_call(call, node));
        }
        let kind = self.kind(&mut own, node);
        self.map.nodes[node.0].piece = Piece::Expr(own);
        hir::Expr::new(node, kind)
    }

    /// An expression in which new variables are in scope, and with which its temporaries end.
    pub(super) fn anchored(&mut self, slot: &mut Expr) -> hir::Expr {
        // The gap at the start of a block will do.
        if !matches!(slot, Expr::Block(_)) {
            self.anchor_at(Anchor::Before(self.next_node()));
        }
        self.unconditional(slot)
    }

    pub(super) fn all<'e>(&mut self, slots: impl IntoIterator<Item = &'e mut Expr>) -> Vec<hir::Expr> {
        slots.into_iter().map(|slot| self.expr(slot)).collect()
    }

    fn kind(&mut self, expr: &mut Expr, node: NodeId) -> Kind {
        let pointer = |is_mutable| if is_mutable { Pointer::Unique } else { Pointer::Shared };
        match expr {
            Expr::Lit(it) => Kind::Literal(self.literal(&it.lit, false)),
            Expr::Path(it) => self.name(it, node),
            Expr::Field(it) => Kind::Field(self.expr(&mut it.base), member_name(&it.member)),
            Expr::Index(it) => Kind::Index(self.expr(&mut it.expr), self.expr(&mut it.index)),
            Expr::Unary(it) => self.unary(it),
            Expr::Reference(it) => Kind::Borrow(pointer(it.mutability.is_some()), self.expr(&mut it.expr)),
            Expr::RawAddr(it) => {
                let borrow = Kind::Borrow(
                    pointer(matches!(it.mutability, PointerMutability::Mut(_))),
                    self.expr(&mut it.expr),
                );
                Kind::Call(Callee::Unknown, vec![hir::Expr::new(node, borrow)])
            }
            Expr::Binary(it) => self.binary(it),
            Expr::Cast(it) => self.cast(it),
            Expr::Assign(it) => self.assignment(it, node),
            Expr::Call(it) => self.call(it),
            Expr::MethodCall(it) => self.method_call(it),
            Expr::Await(it) => Kind::Await(self.expr(&mut it.base)),
            Expr::Try(it) => Kind::Try(self.expr(&mut it.expr)),
            Expr::Tuple(it) => Kind::Call(Callee::Tuple, self.all(&mut it.elems)),
            Expr::Array(it) => Kind::Call(Callee::Array(None), self.all(&mut it.elems)),
            Expr::Repeat(it) => {
                let extent = self.types.extent(&it.len);
                self.confirm_constants();
                Kind::Call(Callee::Array(Some(extent)), vec![self.expr(&mut it.expr)])
            }
            Expr::Struct(it) => self.struct_literal(it),
            Expr::Range(it) => self.range(it),
            Expr::Infer(_) => Kind::Obscure(Vec::new()),
            other => self.control(other, node),
        }
    }

    fn name(&mut self, path: &ExprPath, node: NodeId) -> Kind {
        let ident = sole_ident(&path.path).filter(|_| path.qself.is_none());
        match ident.map_or(Resolution::Item, |ident| self.resolve(ident, node)) {
            Resolution::Variable(variable) => Kind::Variable(variable),
            Resolution::Strangers(variables) => Kind::Obscure(variables),
            Resolution::Item => Kind::Path(self.path(path.qself.as_ref(), &path.path, node)),
        }
    }

    fn unary(&mut self, it: &mut ExprUnary) -> Kind {
        match (&it.op, unwrapped(&it.expr)) {
            (UnOp::Deref(_), _) => Kind::Deref(self.expr(&mut it.expr)),
            (UnOp::Not(_), _) => Kind::Call(Callee::Not, vec![self.expr(&mut it.expr)]),
            (UnOp::Neg(_), Expr::Lit(operand)) => Kind::Literal(self.literal(&operand.lit, true)),
            (UnOp::Neg(_), _) => Kind::Call(Callee::Negate, vec![self.expr(&mut it.expr)]),
            _ => Kind::Call(Callee::Unknown, vec![self.expr(&mut it.expr)]),
        }
    }

    fn binary(&mut self, it: &mut ExprBinary) -> Kind {
        let Some(class) = classify(&it.op) else {
            return Kind::Call(Callee::Unknown, self.all([&mut *it.left, &mut *it.right]));
        };
        let (outer, is_constant) = (
            self.here,
            matches!(class, Binary::Arithmetic(_))
                && self.is_constant(&it.right)
                && self.is_constant(&it.left),
        );
        let is_mask = matches!(unwrapped(&it.right), Expr::Unary(ExprUnary { op: UnOp::Not(_), expr, .. }) if self.is_constant(expr));
        let left = self.expr(&mut it.left);
        // The left side of `&&` may have bound variables.
        let right = if self.here.newest == outer.newest
            && self.here.anchor == outer.anchor
            && self.unanchored.is_empty()
        {
            self.expr(&mut it.right)
        } else {
            self.anchored(&mut it.right)
        };
        match (class, right) {
            (Binary::And, right) => Kind::And(left, right),
            (Binary::Or, right) => Kind::Or(left, right),
            (Binary::Compare(comparison), right) => {
                Kind::Call(Callee::Compare(comparison), vec![left, right])
            }
            (Binary::Update(operator), right) => Kind::Update(operator, left, right),
            (Binary::Arithmetic(Operator::And), right)
                if is_mask && matches!(*right.kind, Kind::Call(Callee::Not, _)) =>
            {
                let Kind::Call(_, mut mask) = *right.kind else { unreachable!("a mask is a negation") };
                Kind::Call(
                    Callee::Binary { operator: Operator::AndNot, is_constant },
                    vec![left, mask.remove(0)],
                )
            }
            (Binary::Arithmetic(operator), right) => {
                Kind::Call(Callee::Binary { operator, is_constant }, vec![left, right])
            }
        }
    }

    /// Whether the expression is arithmetic on numbers and known constants.
    fn is_constant(&self, expr: &Expr) -> bool {
        match unwrapped(expr) {
            Expr::Lit(literal) => matches!(literal.lit, syn::Lit::Int(_)),
            Expr::Binary(it) => {
                matches!(classify(&it.op), Some(Binary::Arithmetic(_)))
                    && self.is_constant(&it.right)
                    && self.is_constant(&it.left)
            }
            name => as_ident(name).map(name_of).is_some_and(|name| {
                let mut known = self
                    .items
                    .scopes
                    .iter()
                    .flat_map(|it| &it.constants)
                    .chain(&self.types.library.constants);
                known.any(|it| it.name == name)
                    && !self.has_variable(&name)
                    && self.items.generics.iter().all(|(it, _)| *it != name)
            }),
        }
    }

    fn cast(&mut self, it: &mut ExprCast) -> Kind {
        let ty = (!matches!(*it.ty, Type::Infer(_))).then(|| self.ty(&it.ty));
        let mut operand = self.expr(&mut it.expr);
        // A literal takes the type of its cast, which would cut off the same bits.
        if let Kind::Literal(Literal::Int { may_wrap, ty: None, .. }) = &mut *operand.kind {
            *may_wrap = false;
        }
        Kind::Call(Callee::Cast(ty), vec![operand])
    }

    fn call(&mut self, it: &mut ExprCall) -> Kind {
        // Without its parentheses a field would be a method.
        if let Expr::Field(_) = unwrapped(&it.func) {
            make_visible(&mut it.func);
        }
        let function = self.expr(&mut it.func);
        let mut arguments = self.all(&mut it.args);
        if let Kind::Path(path) = &*function.kind
            && self.has_tied_fields(&path.ty)
            && let Some(argument) = arguments.iter().find(|it| matches!(*it.kind, Kind::Configured(..)))
        {
            let message =
                "the checker cannot tell which field this is: put the `#[cfg]` on the whole literal";
            self.errors.at(self.map.span(argument.node), message);
        }
        match *function.kind {
            Kind::Path(path) => Kind::Call(Callee::Path(path), arguments),
            kind => {
                arguments.insert(0, hir::Expr::new(function.node, kind));
                Kind::Call(Callee::Value, arguments)
            }
        }
    }

    fn method_call(&mut self, it: &mut ExprMethodCall) -> Kind {
        let generics = it.turbofish.as_ref().map_or(Vec::new(), |list| self.generics(list));
        let arguments = self.all([&mut *it.receiver].into_iter().chain(&mut it.args));
        Kind::Call(Callee::Method { name: name_of(&it.method), generics }, arguments)
    }

    fn struct_literal(&mut self, it: &mut ExprStruct) -> Kind {
        let path = self.detached_path(it.qself.as_ref(), &it.path);
        let fields = it.fields.iter().map(|field| member_name(&field.member)).collect();
        let mut arguments: Vec<_> =
            it.fields.iter_mut().map(|field| self.expr_under(&mut field.expr, &field.attrs)).collect();
        arguments.extend(it.rest.as_mut().map(|base| self.expr(base)));
        Kind::Call(Callee::Struct { path, fields }, arguments)
    }

    fn range(&mut self, it: &mut ExprRange) -> Kind {
        let (has_start, has_end, is_inclusive) =
            (it.start.is_some(), it.end.is_some(), matches!(it.limits, RangeLimits::Closed(_)));
        let bounds = self.all(it.start.as_deref_mut().into_iter().chain(it.end.as_deref_mut()));
        Kind::Call(Callee::Range { has_start, has_end, is_inclusive }, bounds)
    }
}
