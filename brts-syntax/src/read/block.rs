//! Blocks and statements. Each statement has a gap before it for dead code, and one after it if it declares.

use brts_core::atom::{Callee, Configuration, LocalId, NodeId, Shadower};
use brts_core::hir::{self, Kind, Statement};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::{Block, Expr, ExprMacro, Item, Local, Pat, Stmt, StmtMacro};

use super::Reader;
use super::configuration::{configuration, same_condition};
use super::items::declares;
use super::macros::{has_open_type, refuse_hidden_in_item};
use super::pattern::Refutable;
use crate::parse::{Syntax, attributes_mut, statement_attributes, unwrapped};
use crate::source::{Anchor, Initialised, Piece, Reading, hole};

/// A block that is being read.
#[derive(Default)]
struct Built {
    syntax: Vec<Stmt>,
    statements: Vec<Statement>,
    value: Option<hir::Expr>,
}

/// Whether a statement gives the block its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tail {
    No,
    /// It does if `#[cfg]`s keep it, and remove what follows.
    Maybe,
    Yes,
}

/// Takes each macro statement out of the invisible group of a `$s:stmt` or an `$e:expr`, which rustc will ignore.
fn open_fragments(block: &mut Block) {
    for stmt in &mut block.stmts {
        while let Stmt::Expr(Expr::Group(group), semicolon) = stmt
            && matches!(unwrapped(&group.expr), Expr::Macro(_))
        {
            let mut inner = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
            attributes_mut(&mut inner).into_iter().for_each(|it| it.append(&mut group.attrs));
            *stmt = match inner {
                Expr::Macro(ExprMacro { attrs, mac })
                    if semicolon.is_some() || matches!(mac.delimiter, syn::MacroDelimiter::Brace(_)) =>
                {
                    Stmt::Macro(StmtMacro { attrs, mac, semi_token: *semicolon })
                }
                inner => Stmt::Expr(inner, *semicolon),
            };
        }
    }
}

impl Reader<'_> {
    pub(super) fn outermost_block(&mut self, block: &mut Block, start: NodeId) -> hir::Expr {
        open_fragments(block);
        self.map.declares = declares(block, self.types.library);
        let scope = self.items_of(block);
        self.enter_scope(scope, start);
        self.map.nodes[start.0].newest = self.here.newest;
        let kind = self.statements(block, start);
        hir::Expr::new(self.token(block.brace_token.span.close()), kind)
    }

    /// A block that is no expression of its own.
    pub(super) fn body(&mut self, block: &mut Block) -> hir::Expr {
        let node = self.token(block.brace_token.span.close());
        hir::Expr::new(node, self.block(block))
    }

    pub(super) fn block(&mut self, block: &mut Block) -> Kind {
        let outer = self.here;
        open_fragments(block);
        if declares(block, self.types.library) {
            let scope = self.items_of(block);
            self.enter_scope(scope, self.next_node());
        }
        let start = self.gap(block.brace_token.span.open(), TokenStream::new());
        let kind = self.statements(block, start);
        self.return_to(outer);
        kind
    }

    fn gap(&mut self, span: Span, condition: TokenStream) -> NodeId {
        self.anchor_at(Anchor::Before(self.next_node()));
        self.node(Piece::Gap(span, condition))
    }

    fn statements(&mut self, block: &mut Block, start: NodeId) -> Kind {
        self.anchor_at(Anchor::Before(start));
        let (stmts, end) = (std::mem::take(&mut block.stmts), block.brace_token.span.close());
        let conditions: Vec<_> = stmts.iter().map(|stmt| configuration(statement_attributes(stmt))).collect();
        let (count, last_certain) = (stmts.len(), conditions.iter().rposition(Option::is_none));
        let mut built = Built { syntax: vec![Stmt::Expr(hole(start), None)], ..Built::default() };
        for (index, (stmt, condition)) in stmts.into_iter().zip(conditions).enumerate() {
            let tail = match stmt {
                Stmt::Expr(_, None) | Stmt::Macro(StmtMacro { semi_token: None, .. })
                    if last_certain <= Some(index) =>
                {
                    if index + 1 == count && condition.is_none() {
                        Tail::Yes
                    } else {
                        Tail::Maybe
                    }
                }
                _ => Tail::No,
            };
            match condition {
                Some(condition) => self.conditional_statement(stmt, condition, tail, end, &mut built),
                None => self.statement(stmt, tail, end, &mut built),
            }
            if tail == Tail::Maybe {
                built.value = Some(hir::Expr::new(self.token(end), Kind::Obscure(Vec::new())));
            }
        }
        block.stmts = built.syntax;
        Kind::Block(hir::Block { statements: built.statements, value: built.value, end: self.token(end) })
    }

    /// After it, each name that it declares may still mean the older variable.
    fn conditional_statement(
        &mut self,
        stmt: Stmt,
        condition: Configuration,
        tail: Tail,
        end: Span,
        built: &mut Built,
    ) {
        let (outer, first) = (self.here, built.statements.len());
        self.enter_conditional_scope();
        self.statement(stmt, tail, end, built);
        let mut declared: Vec<LocalId> = self.in_scope().take_while(|it| Some(*it) != outer.newest).collect();
        declared.reverse();
        self.return_to(outer);
        let mut statements = built.statements.split_off(first);
        let at = self.token(end);
        // What a macro may hide is so either way.
        let shadows: Vec<_> =
            statements.extract_if(.., |it| matches!(it, Statement::Shadow { .. })).collect();
        built.statements.push(Statement::Configured(condition, statements, at));
        for shadow in &shadows {
            let Statement::Shadow { new, .. } = shadow else { continue };
            declared.retain(|it| it != new);
            self.variables[new.0].is_nameable = false;
            self.bring_into_scope(*new);
        }
        built.statements.extend(shadows);
        for variable in declared {
            let old =
                self.in_scope().find(|old| self.map.variables[variable.0].hides(&self.map.variables[old.0]));
            let new = self.new_variable(&self.map.ident(variable).clone(), true);
            self.variables[new.0].may_be = old;
            self.bring_into_scope(new);
            built.statements.push(Statement::Shadow { new, old, by: Shadower::Configured, at });
            // It may not exist.
            self.unanchored.retain(|it| *it != new || old.is_some());
        }
        if tail == Tail::No {
            self.push_gap(end, TokenStream::new(), built);
        }
        self.unanchored.clear();
    }

    fn push_gap(&mut self, span: Span, condition: TokenStream, built: &mut Built) {
        built.syntax.push(Stmt::Expr(hole(self.gap(span, condition)), None));
    }

    fn statement(&mut self, stmt: Stmt, tail: Tail, end: Span, built: &mut Built) {
        let condition = same_condition(statement_attributes(&stmt));
        let (mut expr, semicolon) = match stmt {
            Stmt::Item(item) => {
                if let Item::Macro(definition) = &item {
                    self.macro_definition(definition);
                } else if self.here.inside.is_some() {
                    let (item, place) = (Syntax::Item(&item), "an item in a macro's arguments");
                    refuse_hidden_in_item(item, place, self.types, self.check_bounds, self.errors);
                }
                return built.syntax.push(Stmt::Item(item));
            }
            Stmt::Local(mut local) => {
                let span = local.let_token.span;
                self.push_gap(span, condition.clone(), built);
                built.statements.push(self.local(&mut local));
                built.syntax.push(Stmt::Local(local));
                return self.push_gap(span, condition, built);
            }
            Stmt::Expr(expr, semicolon) => (expr, semicolon),
            Stmt::Macro(StmtMacro { attrs, mac, semi_token }) => {
                (Expr::Macro(ExprMacro { attrs, mac }), semi_token)
            }
        };
        self.push_gap(end, condition.clone(), built);
        let (is_macro, gap) = (matches!(expr, Expr::Macro(_)), self.here.anchor.node());
        let read = self.unconditional(&mut expr);
        built.syntax.push(Stmt::Expr(expr, semicolon));
        if tail == Tail::Yes {
            return built.value = Some(read);
        }
        let span = semicolon.map_or_else(|| self.map.span(read.node), |it| it.spans[0]);
        let shadows = if is_macro { self.shadows_of(&read) } else { Vec::new() };
        self.map.nodes[gap.0].piece = Piece::Gap(span, condition.clone());
        let end = self.token(span);
        let expr = if tail == Tail::Maybe {
            hir::Expr::new(end, Kind::Call(Callee::Unknown, vec![read]))
        } else {
            read
        };
        built.statements.push(Statement::Expr { expr, end });
        if !shadows.is_empty() && tail == Tail::No {
            self.push_gap(span, condition, built);
        }
        self.unanchored.clear();
        built.statements.extend(shadows);
    }

    fn local(&mut self, local: &mut Local) -> Statement {
        self.note_attributes(&local.attrs);
        let (at, end) = (self.token(local.let_token.span), self.token(local.semi_token.spans[0]));
        let (pattern, written) = match &mut local.pat {
            Pat::Type(typed) => (&mut *typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let ty = written.map(|ty| self.ty(ty));
        let value = local.init.as_mut().map(|init| self.expr(&mut init.expr));
        let otherwise =
            local.init.as_mut().and_then(|init| init.diverge.as_mut()).map(|(_, block)| self.expr(block));
        let is_by_value = matches!(pattern, Pat::Ident(name) if name.by_ref.is_none());
        let pattern = self.pattern(pattern, if otherwise.is_some() { Refutable::Yes } else { Refutable::No });
        if let (Some(value), hir::PatternKind::Binding { variable, .. }, true) =
            (&value, &*pattern.kind, is_by_value)
            && let Piece::Macro(it) = &mut self.map.nodes[value.node.0].piece
            && let Reading::Unknown(initialised) = &mut it.reading
            && has_open_type(&it.call)
        {
            let ty = written.map_or_else(|| quote::quote!(_), ToTokens::to_token_stream);
            *initialised = Some(Initialised { variable: *variable, ty });
        }
        Statement::Let { pattern, ty, value, otherwise, at, end }
    }
}
