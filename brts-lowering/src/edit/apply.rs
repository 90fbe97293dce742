//! Applies the edits to a function's body, in one pass from the leaves up.

use brts_engine::sorted::Map;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprParen, Item, Macro, Pat, Stmt, token};

use super::confirm::{Confirmations, tie_macro_type, value};
use super::request::{Anchor, Arguments, Edit, MacroRewrite, Node, Rewrite};
use super::rewrite::{disarm, rewrite};
use super::typestate::complete_pattern;
use crate::parse::{attributes_mut, conditions, statement_attributes};

#[derive(Default)]
struct Editor {
    confirmations: Map<Anchor, Confirmations>,
    rewrites: Map<Node, Vec<Rewrite>>,
    macros: Map<Node, MacroRewrite>,
    patterns: Vec<Node>,
    arguments: Map<Node, Arguments>,
    /// How many edits have been applied.
    applied: usize,
}

pub fn apply(body: &mut Block, edits: Vec<Edit>, arguments: Map<Node, Arguments>) {
    let mut editor = Editor { arguments, ..Editor::default() };
    for edit in edits {
        match edit {
            Edit::Claim(subject, claim) => {
                editor.confirmations.entry(subject.anchor, Confirmations::default()).add_claim(subject, claim)
            }
            Edit::Probe(anchor, probe) => {
                editor.confirmations.entry(anchor, Confirmations::default()).add_probe(probe)
            }
            Edit::SkipTypestate(node) => editor.patterns.push(node),
            Edit::Macro(node, change) => editor.macros.insert(node, change),
            Edit::Rewrite(node, change) => {
                // A guess may be both assumed and relied on.
                let known = editor.rewrites.entry(node, Vec::new());
                if known.iter().all(|other| std::mem::discriminant(other) != std::mem::discriminant(&change))
                {
                    // A twin is named before anything is put around its call.
                    known.insert(
                        if matches!(change, Rewrite::Twin(_) | Rewrite::FreeTwin(..)) {
                            0
                        } else {
                            known.len()
                        },
                        change,
                    );
                }
            }
        }
    }
    editor.visit_block_mut(body);
    // A confirmation that found no place would leave a guess unconfirmed.
    assert!(
        editor.confirmations.entries().is_empty() && editor.rewrites.entries().is_empty(),
        "an edit was not applied"
    );
}

impl Editor {
    fn dead_code(&mut self, anchor: Anchor, attributes: impl FnOnce() -> TokenStream) -> Option<TokenStream> {
        let confirmations = self.confirmations.remove(&anchor)?;
        self.applied += 1;
        Some(confirmations.statements(&attributes(), anchor))
    }

    /// Edits the arguments of a macro call, and returns what replaces the call if anything does.
    fn edit_macro(&mut self, call: &mut Macro) -> Option<TokenStream> {
        let (node, before) = (Node::of(call), self.applied);
        let mut arguments = self.arguments.remove(&node);
        if let Some(Arguments { exprs, pattern, .. }) = &mut arguments {
            exprs.iter_mut().for_each(|expr| self.visit_expr_mut(expr));
            pattern.iter_mut().for_each(|pattern| self.visit_pat_mut(pattern));
        }
        let change = self.macros.remove(&node);
        let is_edited = self.applied > before;
        self.applied += usize::from(change.is_some());
        if matches!(change, Some(MacroRewrite::Absolute)) {
            call.path.leading_colon.get_or_insert_default();
        }
        match (change, arguments) {
            (Some(MacroRewrite::Disarm(used)), _) => return Some(disarm(call, &used)),
            (Some(MacroRewrite::Update(store)), _) => {
                let call = disarm(call, &[]);
                return Some(quote!({ #call #store }));
            }
            (Some(MacroRewrite::Enclose), _) => return Some(quote_spanned!(Span::mixed_site()=> { #call; })),
            (Some(MacroRewrite::Ensure(failing)), Some(Arguments { exprs, .. })) => {
                let condition = &exprs[0];
                return Some(quote_spanned!(Span::mixed_site()=> match #condition {
                    true => {}
                    false => {
                        #failing;
                        #[allow(unreachable_code)]
                        { ::core::unreachable!("`ensure!` went on after its condition failed") }
                    }
                }));
            }
            (_, Some(arguments)) if is_edited => respell(call, &arguments),
            _ => {}
        }
        None
    }
}

fn respell(call: &mut Macro, Arguments { exprs, repeats, pattern }: &Arguments) {
    let is_bare_assertion = exprs.len() == 1
        && call.path.segments.last().is_some_and(|last| last.ident.to_string().ends_with("assert"));
    let original = &call.tokens;
    call.tokens = match pattern {
        Some(pattern) => quote!(#(#exprs,)* #pattern),
        None if *repeats => quote!(#(#exprs);*),
        // The message quotes the condition, which should read as the user wrote it.
        None if is_bare_assertion => {
            quote!(#(#exprs,)* "{}", ::core::concat!("assertion failed: ", ::core::stringify!(#original)))
        }
        None => quote!(#(#exprs),*),
    };
}

impl VisitMut for Editor {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let verbatim = |tokens| Stmt::Expr(Expr::Verbatim(tokens), None);
        let start = self.dead_code(Anchor::Start(Node::of(block)), TokenStream::new);
        let mut inserted: Vec<(usize, TokenStream)> = start.map(|code| (0, code)).into_iter().collect();
        for (index, stmt) in block.stmts.iter_mut().enumerate() {
            let node = Node::of(stmt);
            let under = || {
                conditions(statement_attributes(stmt)).into_iter().map(ToTokens::to_token_stream).collect()
            };
            inserted.extend(self.dead_code(Anchor::Before(node), under).map(|code| (index, code)));
            if let (Some(code), Stmt::Local(local)) =
                (self.dead_code(Anchor::Initializer(node), under), &*stmt)
            {
                let [before, after] = tie_macro_type(&local.pat, &under());
                inserted.extend([(index, before), (index, code), (index + 1, after)]);
            }
            inserted.extend(self.dead_code(Anchor::After(node), under).map(|code| (index + 1, code)));
            match stmt {
                Stmt::Macro(call) => {
                    if let Some(replacement) = self.edit_macro(&mut call.mac) {
                        let (attributes, semicolon) = (&call.attrs, call.semi_token);
                        *stmt = verbatim(quote!(#(#attributes)* #replacement #semicolon));
                    }
                }
                _ => self.visit_stmt_mut(stmt),
            }
        }
        if !inserted.is_empty() {
            let mut inserted = inserted.into_iter().peekable();
            for (index, stmt) in std::mem::take(&mut block.stmts).into_iter().enumerate() {
                block.stmts.extend(
                    std::iter::from_fn(|| inserted.next_if(|(at, _)| *at == index))
                        .map(|(_, code)| verbatim(code)),
                );
                block.stmts.push(stmt);
            }
            // As a statement, the dead code is not the block's value.
            block.stmts.extend(inserted.map(|(_, code)| verbatim(quote!(#code;))));
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let node = Node::of(expr);
        match expr {
            Expr::Macro(call) => {
                if let Some(replacement) = self.edit_macro(&mut call.mac) {
                    *expr = Expr::Verbatim(replacement);
                }
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        // rustc ignores the invisible parentheses around a `$expr` that a procedural macro writes out.
        if let Expr::Group(group) = expr
            && matches!(
                *group.expr,
                Expr::Binary(_)
                    | Expr::Cast(_)
                    | Expr::Unary(_)
                    | Expr::Range(_)
                    | Expr::Reference(_)
                    | Expr::Closure(_)
                    | Expr::Assign(_)
            )
        {
            let inner = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
            *expr = Expr::Paren(ExprParen {
                attrs: Vec::new(),
                paren_token: token::Paren(Span::mixed_site()),
                expr: Box::new(inner),
            });
        }
        let (rewrites, after) =
            (self.rewrites.remove(&node), self.dead_code(Anchor::Value(node), TokenStream::new));
        let attributes = if after.is_some() { attributes_mut(expr).map(std::mem::take) } else { None };
        for change in rewrites.iter().flatten() {
            self.applied += 1;
            rewrite(expr, change);
        }
        if let Some(code) = after {
            let (value, attributes) = (value(), attributes.unwrap_or_default());
            *expr = Expr::Verbatim(
                quote_spanned!(Span::mixed_site()=> #(#attributes)* (match (#expr) { #value => { #code; #value } })),
            );
        }
        if let Some(code) = self.dead_code(Anchor::Body(node), TokenStream::new) {
            *expr = Expr::Verbatim(quote_spanned!(Span::mixed_site()=> { #code; #expr }));
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        visit_mut::visit_pat_mut(self, pattern);
        if self.patterns.contains(&Node::of(pattern)) {
            self.applied += 1;
            complete_pattern(pattern);
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}
}
