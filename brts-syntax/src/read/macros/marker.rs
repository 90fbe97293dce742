//! `prove!`, `assume!`, `update!` and `abandon!`, and the names in their formulas.

use brts_core::atom::{Mention, NodeId, Remark};
use brts_core::hir::{self, Kind};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Macro, Token};

use crate::parse::{UpdateSyntax, Visible, is_ours, is_place_name};
use crate::read::Reader;
use crate::read::names::Resolution;
use crate::source::{Piece, RemarkPiece, RemarkSyntax};

/// A macro that speaks to the checker, and leaves no code behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkerName {
    /// `prove!`.
    Prove,
    /// `assume!`.
    Assume,
    /// `update!`.
    Update,
    /// `abandon!`.
    Abandon,
}

impl MarkerName {
    /// Its name, without the `!`.
    pub fn name(self) -> &'static str {
        match self {
            MarkerName::Prove => "prove",
            MarkerName::Assume => "assume",
            MarkerName::Update => "update",
            MarkerName::Abandon => "abandon",
        }
    }

    /// Other crates have an `update!` and an `assume!(unsafe: ..)`, which are told apart by their arguments.
    pub(super) fn of(call: &Macro) -> Option<MarkerName> {
        let all = [MarkerName::Prove, MarkerName::Assume, MarkerName::Update, MarkerName::Abandon];
        let marker = all.into_iter().find(|marker| is_ours(&call.path, marker.name()))?;
        let mut tokens = call.tokens.clone().into_iter();
        match marker {
            MarkerName::Update => {
                tokens.any(|token| matches!(token, TokenTree::Punct(it) if it.as_char() == '<'))
            }
            MarkerName::Assume => {
                !matches!(tokens.next(), Some(TokenTree::Ident(first)) if first == "unsafe")
            }
            MarkerName::Prove | MarkerName::Abandon => true,
        }
        .then_some(marker)
    }
}

impl Reader<'_> {
    pub(super) fn marker(&mut self, marker: MarkerName, call: &Macro, node: NodeId) -> Kind {
        self.note_change();
        if marker == MarkerName::Update {
            let Some(syntax) = self.errors.keep(call.parse_body::<UpdateSyntax>()) else {
                return Kind::Marker(hir::Marker::Prove(Vec::new()));
            };
            let place = self.expr(&mut syntax.place.clone());
            let remark = self.remark(call.tokens.clone(), RemarkSyntax::Update(Box::new(syntax), node));
            return Kind::Marker(hir::Marker::Update(remark, place));
        }
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        let arguments = self.errors.keep(arguments).into_iter().flatten();
        Kind::Marker(match marker {
            MarkerName::Prove => hir::Marker::Prove(arguments.map(|it| self.formula(it)).collect()),
            MarkerName::Assume => hir::Marker::Assume(arguments.map(|it| self.formula(it)).collect()),
            _ => hir::Marker::Abandon(
                arguments
                    .map(|mut it| (self.token(it.span()), is_place_name(&it).then(|| self.expr(&mut it))))
                    .collect(),
            ),
        })
    }

    pub(in crate::read) fn formula(&mut self, formula: Expr) -> Remark {
        self.remark(formula.to_token_stream(), RemarkSyntax::Formula(formula))
    }

    /// A bare counter is one of `self`, so every remark mentions that.
    fn remark(&mut self, tokens: TokenStream, statement: RemarkSyntax) -> Remark {
        let (mut idents, mut mentions): (Vec<Ident>, _) = (Vec::new(), Vec::new());
        let this = self.variables_named(&["self".to_owned()]).pop().map(|it| self.map.ident(it).clone());
        for ident in this.into_iter().chain(Visible::of(tokens).idents) {
            if idents.contains(&ident) {
                continue;
            }
            let node = self.token(ident.span());
            mentions.push(match self.resolve(&ident, node) {
                Resolution::Variable(variable) => Mention::Variable(variable),
                Resolution::Item if !ident.to_string().contains(char::is_lowercase) && ident != "_" => {
                    Mention::Constant(self.detached_path(None, &ident.clone().into()))
                }
                _ => continue,
            });
            idents.push(ident);
        }
        let node = self.node(Piece::Remark(Box::new(RemarkPiece { statement, mentions: idents })));
        Remark { node, mentions, depth: self.here.depth }
    }
}
