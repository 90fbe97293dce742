//! What is left of an item that does not parse, as while it is being typed.

use brts_syntax::paths::runtime_path;
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::parse::Parser;

/// The item with each statement that does not parse replaced by one that does, so that its contracts still
/// reach the code that uses them.
pub fn repaired(tokens: TokenStream) -> TokenStream {
    statements(tokens).into_iter().map(repaired_statement).collect()
}

fn parses(tokens: &[TokenTree]) -> bool {
    syn::Block::parse_within.parse2(tokens.iter().cloned().collect()).is_ok()
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Splits after each `;`, and after each block that the next word does not continue.
fn statements(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let mut statements: Vec<Vec<TokenTree>> = Vec::new();
    for token in tokens {
        let starts = is_punct(&token, '#')
            || matches!(&token, TokenTree::Ident(word) if word != "else" && word != "as");
        match statements.last_mut() {
            Some(open)
                if open.last().is_some_and(|last| !(is_punct(last, ';') || is_block(last) && starts)) =>
            {
                open.push(token)
            }
            _ => statements.push(vec![token]),
        }
    }
    statements
}

fn repaired_statement(mut tokens: Vec<TokenTree>) -> TokenStream {
    if parses(&tokens) {
        return tokens.into_iter().collect();
    }
    let has_body = tokens
        .iter()
        .any(|token| matches!(token, TokenTree::Ident(it) if it == "fn" || it == "impl" || it == "mod"));
    if let Some(TokenTree::Group(body)) = tokens.last_mut().filter(|last| has_body && is_block(last)) {
        let span = body.span();
        *body = Group::new(Delimiter::Brace, repaired(body.stream()));
        body.set_span(span);
        return tokens.into_iter().collect();
    }
    let runtime = runtime_path();
    match tokens.as_slice() {
        // Later statements may use the variable.
        [TokenTree::Ident(keyword), rest @ ..] if keyword == "let" => {
            let pattern: TokenStream = rest
                .iter()
                .take_while(|token| !is_punct(token, '=') && !is_punct(token, ';'))
                .cloned()
                .collect();
            quote_spanned!(keyword.span()=> let #pattern = ::core::compile_error!("this statement is incomplete");)
        }
        [.., last] if is_punct(last, ';') => TokenStream::new(),
        _ => quote_spanned!(Span::mixed_site()=> #runtime::witness::any()),
    }
}

/// The item less its contract attributes, for when it cannot be checked. Editors can still work with it.
pub fn without_annotations(tokens: TokenStream) -> TokenStream {
    let is_annotation = |group: &Group| {
        let first = group.stream().into_iter().next().map(|token| token.to_string());
        group.delimiter() == Delimiter::Bracket
            && matches!(
                first.as_deref(),
                Some("transition" | "requires" | "ensures" | "trusted" | "invariant" | "br_typestate")
            )
    };
    let mut kept: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match (kept.last(), token) {
            (Some(TokenTree::Punct(hash)), TokenTree::Group(group))
                if hash.as_char() == '#' && is_annotation(&group) =>
            {
                kept.pop();
            }
            (_, TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let mut inner = Group::new(Delimiter::Brace, without_annotations(group.stream()));
                inner.set_span(group.span());
                kept.push(inner.into());
            }
            (_, token) => kept.push(token),
        }
    }
    kept.into_iter().collect()
}
