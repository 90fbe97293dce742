//! What the tokens of an unknown macro's call show.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};

use super::for_each_token;

#[derive(Default)]
pub struct Visible {
    /// A `return`, `break` or `continue`.
    pub jumps: bool,
    pub question_mark: bool,
    /// The first brackets that seem to hold an index.
    pub index: Option<Span>,
    /// The words that follow a dot.
    pub members: Vec<String>,
    /// The words before braces or parentheses.
    pub literals: Vec<Ident>,
    pub labels: Vec<Ident>,
}

impl Visible {
    pub fn of(tokens: TokenStream) -> Visible {
        let (mut visible, mut previous, mut word) = (Visible::default(), ',', None);
        for_each_token(tokens, &mut |token| {
            let after_operand = previous == 'x';
            match token {
                TokenTree::Ident(ident) if previous == '\'' => visible.labels.push(ident.clone()),
                TokenTree::Ident(_) | TokenTree::Literal(_) if previous == '.' => {
                    visible.members.push(token.to_string())
                }
                TokenTree::Ident(ident) => {
                    visible.jumps |= ident == "return" || ident == "break" || ident == "continue"
                }
                // Logging macros put a `?` before a field.
                TokenTree::Punct(punct) => visible.question_mark |= punct.as_char() == '?' && after_operand,
                TokenTree::Group(group) if after_operand && group.delimiter() == Delimiter::Bracket => {
                    visible.index.get_or_insert(group.span());
                }
                _ => {}
            }
            let before = std::mem::replace(
                &mut word,
                if let TokenTree::Ident(it) = token { Some(it.clone()) } else { None },
            );
            visible.literals.extend(before.filter(|_| matches!(token, TokenTree::Group(_))));
            previous = match token {
                TokenTree::Punct(punct) if punct.as_char() != '?' => punct.as_char(),
                TokenTree::Ident(word) if word == "in" || word == "mut" || word == "let" => ',',
                _ => 'x',
            };
        });
        visible
    }
}
