//! `prove!`, `assume!`, `update!` and `abandon!`.

use proc_macro2::TokenTree;
use syn::punctuated::Punctuated;
use syn::{Expr, Macro, Token};

use crate::edit::{Edit, MacroRewrite, Node};
use crate::lower::Lowerer;
use crate::lower::value::{Access, Value};
use crate::model::Shape;
use crate::parse::{UpdateSyntax, is_ours};

/// A macro that speaks to the checker, and leaves no code behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    /// `prove!`.
    Prove,
    /// `assume!`.
    Assume,
    /// `update!`.
    Update,
    /// `abandon!`.
    Abandon,
}

impl Marker {
    /// Its name, without the `!`.
    pub fn name(self) -> &'static str {
        match self {
            Marker::Prove => "prove",
            Marker::Assume => "assume",
            Marker::Update => "update",
            Marker::Abandon => "abandon",
        }
    }

    /// Other crates have an `update!` and an `assume!(unsafe: ..)`, which are told apart by their arguments.
    pub(in crate::lower) fn of(call: &Macro) -> Option<Marker> {
        let all = [Marker::Prove, Marker::Assume, Marker::Update, Marker::Abandon];
        let marker = all.into_iter().find(|marker| is_ours(&call.path, marker.name()))?;
        let mut tokens = call.tokens.clone().into_iter();
        match marker {
            Marker::Update => {
                tokens.any(|token| matches!(token, TokenTree::Punct(it) if it.as_char() == '<'))
            }
            Marker::Assume => !matches!(tokens.next(), Some(TokenTree::Ident(first)) if first == "unsafe"),
            Marker::Prove | Marker::Abandon => true,
        }
        .then_some(marker)
    }
}

impl Lowerer<'_> {
    pub(super) fn marker(&mut self, marker: Marker, call: &Macro) {
        // A number that only a formula reads is not unused. Naming it must not make a closure capture it.
        let depth =
            self.frames.last().map_or(0, |frame| if self.frames.len() > 1 { frame.depth() } else { 0 });
        let is_local = |name: &str| {
            self.scopes[depth..].iter().flat_map(|scope| &scope.variables).any(|it| it.name == name)
        };
        let used = self.named_by(call.tokens.clone()).into_iter().filter(|variable| {
            is_local(&variable.name)
                && match &variable.value {
                    Value::At(place) => {
                        place.access == Access::Fixed
                            && (place.ty.is_copy() || place.ty.shape == Shape::Unknown)
                    }
                    value => matches!(value, Value::Int(_)),
                }
        });
        let used = used.map(|variable| variable.ident).collect();
        self.required.push(Edit::Macro(Node::of(call), MacroRewrite::Disarm(used)));

        if marker == Marker::Update {
            if let Some(syntax) = self.errors.keep(call.parse_body::<UpdateSyntax>()) {
                self.update(&syntax, call);
            }
            return;
        }
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        for argument in self.errors.keep(arguments).iter().flatten() {
            match marker {
                Marker::Prove => drop(self.prove(argument, |text| format!("`{text}` must hold here"))),
                Marker::Assume => drop(self.take_on_faith(argument)),
                _ => self.abandon(argument),
            }
        }
    }
}
