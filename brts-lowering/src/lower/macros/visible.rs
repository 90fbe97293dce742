//! What the tokens of an unknown macro's call show.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};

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
    /// The string literals, which may be format strings.
    pub texts: Vec<String>,
}

impl Visible {
    pub fn of(tokens: TokenStream) -> Visible {
        let mut visible = Visible::default();
        visible.scan(tokens);
        visible
    }

    fn scan(&mut self, tokens: TokenStream) {
        let mut previous: Option<TokenTree> = None;
        for token in tokens {
            let follows = |mark| matches!(&previous, Some(TokenTree::Punct(it)) if it.as_char() == mark);
            let follows_operand = match &previous {
                Some(TokenTree::Ident(word)) => word != "in" && word != "mut" && word != "let",
                Some(TokenTree::Punct(_)) => follows('?'),
                other => other.is_some(),
            };
            match &token {
                TokenTree::Ident(ident) if follows('\'') => self.labels.push(ident.clone()),
                TokenTree::Ident(_) | TokenTree::Literal(_) if follows('.') => {
                    self.members.push(token.to_string())
                }
                TokenTree::Ident(ident) => {
                    self.jumps |= ident == "return" || ident == "break" || ident == "continue"
                }
                TokenTree::Literal(literal) => self.texts.push(literal.to_string()),
                // Logging macros put a `?` before a field.
                TokenTree::Punct(punct) => self.question_mark |= punct.as_char() == '?' && follows_operand,
                TokenTree::Group(group) => {
                    if follows_operand && group.delimiter() == Delimiter::Bracket {
                        self.index.get_or_insert(group.span());
                    }
                    if let Some(TokenTree::Ident(word)) = &previous {
                        self.literals.push(word.clone());
                    }
                    self.scan(group.stream());
                }
            }
            previous = Some(token);
        }
    }
}
