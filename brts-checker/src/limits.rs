//! The sizes past which the checker gives an error, so that no input exhausts the stack, the memory or the
//! user's patience. `docs/performance.md` lists them.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// How deep the syntax tree may be. A pair of brackets counts [`BRACKETS`], an operator or a call 1.
const DEPTH: usize = 1024;
const BRACKETS: usize = 8;
/// How many alternatives `if`, `abs`, `min` and `max` may give one term of a formula.
pub const CASES: usize = 256;
pub const STATES: usize = 1000;
pub const COUNTERS: usize = 1000;
/// The digits of an integer in a formula.
pub const DIGITS: usize = 100;
/// The solver's steps for one question about a contract.
pub const CONTRACT_STEPS: u64 = 2_000_000;

/// Finds code that is too deep to parse, by its tokens alone.
pub fn check_depth(tokens: &TokenStream) -> syn::Result<()> {
    too_deep(tokens.clone(), 0).map_or(Ok(()), |span| {
        let brackets = DEPTH / BRACKETS;
        let message = format!(
            "this is too deep to check: the limit is {brackets} nested brackets, or about {DEPTH} operators and \
             calls in one expression\nsplit it into several statements or clauses"
        );
        Err(syn::Error::new(span, message))
    })
}

fn too_deep(tokens: TokenStream, outer: usize) -> Option<Span> {
    let mut depth = outer;
    let mut after_block = false;
    for token in tokens {
        let follows_block = std::mem::take(&mut after_block);
        match &token {
            TokenTree::Group(group) => {
                if depth + BRACKETS > DEPTH {
                    return Some(group.span_open());
                }
                if let Some(span) = too_deep(group.stream(), depth + BRACKETS) {
                    return Some(span);
                }
                after_block = group.delimiter() == Delimiter::Brace;
                // An attribute adds nothing: its `#` has taken this back.
                depth += 1;
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                ',' | ';' => depth = outer,
                '#' if follows_block => depth = outer.saturating_sub(1),
                '#' => depth = depth.saturating_sub(1),
                ':' | '\'' | '.' => {}
                _ => depth += 1,
            },
            TokenTree::Ident(ident) if follows_block && ident != "else" && ident != "as" => depth = outer,
            TokenTree::Literal(_) if follows_block => depth = outer,
            TokenTree::Ident(_) | TokenTree::Literal(_) => {}
        }
        if depth > DEPTH {
            return Some(token.span());
        }
    }
    None
}
