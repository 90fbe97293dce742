//! Refuses code that is so deep that parsing it would exhaust the stack.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// How deep the syntax tree may be. What takes the parser much stack, like a pair of brackets, counts
/// [`BRACKETS`]; an operator, a field or a call counts 1.
const DEPTH: usize = 1024;
const BRACKETS: usize = 8;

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

/// What the last token says about the next.
#[derive(Clone, Copy, PartialEq)]
enum LastToken {
    /// The next token may start a new statement, item or arm.
    Block,
    Dot,
    /// A field, or a method that has been counted with its arguments.
    Member,
    /// A name with a capital, or `>`: an angle bracket here is likely that of a type.
    Type,
    /// `if`, `match` or `while`.
    Condition,
    /// A run of this many `&`.
    Ampersands(usize),
    Other,
}

fn too_deep(tokens: TokenStream, outer: usize) -> Option<Span> {
    let (mut depth, mut after) = (outer, LastToken::Other);
    for token in tokens {
        let last = std::mem::replace(&mut after, LastToken::Other);
        match &token {
            TokenTree::Group(group) => {
                if depth + BRACKETS > DEPTH {
                    return Some(group.span_open());
                }
                if let Some(span) = too_deep(group.stream(), depth + BRACKETS) {
                    return Some(span);
                }
                if group.delimiter() == Delimiter::Brace {
                    after = LastToken::Block;
                }
                // An attribute adds nothing: its `#` has taken this back.
                depth += usize::from(last != LastToken::Member);
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                ',' | ';' => depth = outer,
                '#' if last == LastToken::Block => depth = outer.saturating_sub(1),
                '#' => depth = depth.saturating_sub(1),
                ':' | '\'' => {}
                '.' => (depth, after) = (depth + 1, LastToken::Dot),
                '<' if last == LastToken::Type => depth += BRACKETS,
                '>' => {
                    (depth, after) =
                        (depth + if last == LastToken::Type { BRACKETS } else { 1 }, LastToken::Type)
                }
                '&' => {
                    let run = if let LastToken::Ampersands(run) = last { run + 1 } else { 1 };
                    (depth, after) = (depth + if run > 2 { BRACKETS } else { 1 }, LastToken::Ampersands(run));
                }
                _ => depth += 1,
            },
            TokenTree::Ident(_) if last == LastToken::Dot => after = LastToken::Member,
            TokenTree::Ident(ident) => {
                let word = ident.to_string();
                if last == LastToken::Block && word != "else" && word != "as" {
                    depth = outer;
                }
                match word.as_bytes() {
                    b"as" => depth += 1,
                    b"return" | b"break" | b"fn" | b"mut" | b"const" => depth += BRACKETS,
                    b"if" | b"match" | b"while" => {
                        depth += if last == LastToken::Condition { BRACKETS } else { 0 };
                        after = LastToken::Condition;
                    }
                    [b'A'..=b'Z', ..] => after = LastToken::Type,
                    _ => {}
                }
            }
            TokenTree::Literal(_) if last == LastToken::Block => depth = outer,
            TokenTree::Literal(_) => {}
        }
        if depth > DEPTH {
            return Some(token.span());
        }
    }
    None
}
