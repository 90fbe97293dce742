//! The sizes past which the checker gives an error, so that no input exhausts the stack, the memory or the
//! user's patience. `docs/performance.md` lists them.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// How deep the syntax tree may be. What takes the parser much stack, like a pair of brackets, counts
/// [`BRACKETS`]; an operator, a field or a call counts 1.
const DEPTH: usize = 1024;
const BRACKETS: usize = 8;
/// How many alternatives `if`, `abs`, `min` and `max` may give one term of a formula.
pub const CASES: usize = 256;
/// The comparisons in one formula, with those alternatives written out.
pub const COMPARISONS: usize = 10_000;
/// The levels of one formula. A run of `+`, `*` or `&&` is one level.
pub const NESTING: usize = 200;
/// The `/` and `%` in one term.
pub const DIVISIONS: usize = 64;
/// The types that make up the type of one variable.
pub const TYPE_PARTS: usize = 256;
/// The text of a type that is read from the source file. A longer one is unknown.
pub const SKETCH_BYTES: usize = 128;
/// A closure with more calls is checked once, where it is made.
pub const CLOSURE_CALLS: usize = 32;
/// The variants of an enum whose values are known to be among them.
pub const VARIANTS: usize = 16;
/// The quantified variables in scope at once.
pub const QUANTIFIED: usize = 100;
pub const ALIASES: usize = 1000;
pub const STATES: usize = 1000;
pub const COUNTERS: usize = 1000;
/// The digits of an integer in a formula.
pub const DIGITS: usize = 100;
/// Of an invariant with more clauses, only those that touch a method's contract decide whether it is gated.
pub const WHOLE_INVARIANT: usize = 64;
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

/// What the last token says about the next.
#[derive(Clone, Copy, PartialEq)]
enum After {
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
    let (mut depth, mut after) = (outer, After::Other);
    for token in tokens {
        let last = std::mem::replace(&mut after, After::Other);
        match &token {
            TokenTree::Group(group) => {
                if depth + BRACKETS > DEPTH {
                    return Some(group.span_open());
                }
                if let Some(span) = too_deep(group.stream(), depth + BRACKETS) {
                    return Some(span);
                }
                if group.delimiter() == Delimiter::Brace {
                    after = After::Block;
                }
                // An attribute adds nothing: its `#` has taken this back.
                depth += usize::from(last != After::Member);
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                ',' | ';' => depth = outer,
                '#' if last == After::Block => depth = outer.saturating_sub(1),
                '#' => depth = depth.saturating_sub(1),
                ':' | '\'' => {}
                '.' => (depth, after) = (depth + 1, After::Dot),
                '<' if last == After::Type => depth += BRACKETS,
                '>' => (depth, after) = (depth + if last == After::Type { BRACKETS } else { 1 }, After::Type),
                '&' => {
                    let run = if let After::Ampersands(run) = last { run + 1 } else { 1 };
                    (depth, after) = (depth + if run > 2 { BRACKETS } else { 1 }, After::Ampersands(run));
                }
                _ => depth += 1,
            },
            TokenTree::Ident(_) if last == After::Dot => after = After::Member,
            TokenTree::Ident(ident) => {
                let word = ident.to_string();
                if last == After::Block && word != "else" && word != "as" {
                    depth = outer;
                }
                match word.as_bytes() {
                    b"as" => depth += 1,
                    b"return" | b"break" | b"fn" | b"mut" | b"const" => depth += BRACKETS,
                    b"if" | b"match" | b"while" => {
                        depth += if last == After::Condition { BRACKETS } else { 0 };
                        after = After::Condition;
                    }
                    [b'A'..=b'Z', ..] => after = After::Type,
                    _ => {}
                }
            }
            TokenTree::Literal(_) if last == After::Block => depth = outer,
            TokenTree::Literal(_) => {}
        }
        if depth > DEPTH {
            return Some(token.span());
        }
    }
    None
}
