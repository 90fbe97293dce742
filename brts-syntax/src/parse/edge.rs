//! The grammar of edges: `[place:] before >> after, .. [-> pattern]`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Expr, Member, Pat, Token, bracketed, token};

use crate::report::spell;

pub struct EdgeSyntax {
    pub moves: Vec<MoveSyntax>,
    pub pattern: Option<Pat>,
    pub text: String,
}

pub struct MoveSyntax {
    pub place: Option<Expr>,
    pub before: EdgeStart,
    /// The `>>`.
    pub span: Span,
    pub after: After,
}

pub enum EdgeStart {
    New,
    OneOf(Vec<TypestateSyntax>),
}

pub enum After {
    End,
    Any,
    Typestate(TypestateSyntax),
}

/// `Open[p > c]`.
pub struct TypestateSyntax {
    /// A state, an alias or `_`.
    pub name: Ident,
    pub items: Vec<Expr>,
}

/// The contents of `update!(self <- Open[p += 1])`.
pub struct UpdateSyntax {
    pub place: Expr,
    pub after: TypestateSyntax,
}

impl TypestateSyntax {
    pub fn text(&self) -> String {
        let items: Vec<String> = self.items.iter().map(spell).collect();
        if items.is_empty() { self.name.to_string() } else { format!("{}[{}]", self.name, items.join(", ")) }
    }

    fn is_word(&self, word: &str) -> bool {
        self.name == word && self.items.is_empty()
    }
}

impl Parse for EdgeSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let text = spell(&input.fork().parse::<TokenStream>()?);
        let mut moves = vec![input.parse()?];
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() && !input.peek(Token![->]) {
            moves.push(input.parse()?);
        }
        let mut pattern = None;
        if input.parse::<Option<Token![->]>>()?.is_some() {
            pattern = Some(Pat::parse_multi(input)?);
            input.parse::<Option<Token![,]>>()?;
        }
        if !input.is_empty() {
            return Err(input.error("expected `,` and another object, or `->` and a pattern for the result"));
        }
        Ok(EdgeSyntax { moves, pattern, text })
    }
}

impl Parse for MoveSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let ahead = input.fork();
        let mut place = None;
        if parse_place(&ahead).is_ok() && ahead.peek(Token![:]) && !ahead.peek(Token![::]) {
            place = Some(parse_place(input)?);
            input.parse::<Token![:]>()?;
        }
        let before = Punctuated::<TypestateSyntax, Token![|]>::parse_separated_nonempty(input)?;
        let before: Vec<_> = before.into_iter().collect();
        let Some(arrow) = input.parse::<Option<Token![>>]>>()? else {
            let span = if input.is_empty() { before[before.len() - 1].name.span() } else { input.span() };
            return Err(syn::Error::new(span, "expected `>>`: an edge is written `before >> after`"));
        };
        let before = if before.len() == 1 && before[0].is_word("new") {
            EdgeStart::New
        } else {
            EdgeStart::OneOf(before)
        };
        let after = match input.parse::<TypestateSyntax>()? {
            after if after.is_word("end") => After::End,
            after if after.is_word("any") => After::Any,
            after => After::Typestate(after),
        };
        if input.peek(Token![|]) {
            return Err(input.error("an edge has one target: write one `#[transition]` for each"));
        }
        Ok(MoveSyntax { place, before, span: arrow.spans[0], after })
    }
}

impl Parse for TypestateSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let name = match input.parse::<Option<Token![_]>>()? {
            Some(underscore) => Ident::from(underscore),
            None if input.peek(syn::Ident) => input.parse()?,
            None => return Err(input.error("expected a state, an alias or `_`")),
        };
        Ok(TypestateSyntax { name, items: bracketed_items(input)? })
    }
}

impl Parse for UpdateSyntax {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let place = parse_place(input)?;
        input.parse::<Token![<-]>()?;
        let after = input.parse()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(UpdateSyntax { place, after })
    }
}

/// The items of `[a, b]`, if that comes next.
pub fn bracketed_items(input: ParseStream) -> syn::Result<Vec<Expr>> {
    if !input.peek(token::Bracket) {
        return Ok(Vec::new());
    }
    let inner;
    bracketed!(inner in input);
    Ok(inner.parse_terminated(Expr::parse, Token![,])?.into_iter().collect())
}

fn parse_place(input: ParseStream) -> syn::Result<Expr> {
    let mut tokens = Ident::parse_any(input)?.into_token_stream();
    while let Some(dot) = input.parse::<Option<Token![.]>>()? {
        dot.to_tokens(&mut tokens);
        input.parse::<Member>()?.to_tokens(&mut tokens);
    }
    syn::parse2(tokens)
}
