//! What the tokens of a macro call show.

use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};

use super::name_of;

#[derive(Default)]
pub struct Visible {
    /// Every word.
    pub names: Vec<String>,
    /// Those that follow no dot.
    pub idents: Vec<Ident>,
    /// A `return`, `break` or `continue`.
    pub jumps: bool,
    pub question_mark: bool,
    /// The first brackets that seem to hold an index.
    pub index: Option<Span>,
    /// The first brackets of any kind.
    pub brackets: Option<Span>,
    /// The words that follow a dot.
    pub members: Vec<String>,
    /// The words before braces or parentheses, and those that are a whole argument of a method or value of a `let`.
    pub literals: Vec<Ident>,
    pub labels: Vec<String>,
    /// The string literals, which may be format strings.
    pub texts: Vec<String>,
    /// It has a `self` that is more than the start of a field.
    pub takes_self: bool,
    /// The words and each `*`, in order.
    sequence: Vec<String>,
    /// How many of those stand before the last `=` that may assign.
    before_assignment: usize,
}

impl Visible {
    pub fn of(tokens: TokenStream) -> Visible {
        let mut visible = Visible::default();
        visible.scan(tokens);
        visible
    }

    /// The words, and each `*`, that may be part of the target of an assignment.
    pub fn assigned(&self) -> &[String] {
        &self.sequence[..self.before_assignment]
    }

    /// The names that a format string may capture, as in `"{self}"`.
    pub fn captures(&self) -> Vec<String> {
        let names = self.texts.iter().flat_map(|text| text.split('{').skip(1));
        names.filter_map(|rest| rest.split([':', '}']).next()).map(str::to_owned).collect()
    }

    fn scan(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..index], &tokens[index + 1..]);
            let follows = |mark| is_mark(before.last(), mark);
            // The second dot of a range is followed by an operand.
            let is_member = follows('.') && !is_mark(before.iter().nth_back(1), '.');
            match token {
                TokenTree::Ident(ident) if follows('\'') => self.labels.push(name_of(ident)),
                TokenTree::Ident(ident) => {
                    let name = name_of(ident);
                    self.jumps |= ident == "return" || ident == "break" || ident == "continue";
                    self.takes_self |= name == "self" && !starts_with_field(after);
                    if follows('=') && is_mark(after.first(), ';') && is_in_let(before) {
                        self.literals.push(ident.clone());
                    }
                    self.sequence.push(name.clone());
                    self.names.push(name.clone());
                    if is_member { self.members.push(name) } else { self.idents.push(ident.clone()) }
                }
                // `pair.0.1` has one token for both positions.
                TokenTree::Literal(position) if is_member => {
                    let positions: Vec<_> = position.to_string().split('.').map(str::to_owned).collect();
                    self.sequence.extend(positions.iter().cloned());
                    self.members.extend(positions);
                }
                TokenTree::Literal(literal) => self.texts.push(literal.to_string()),
                TokenTree::Punct(punct) => match punct.as_char() {
                    // Logging macros put a `?` before a field.
                    '?' => self.question_mark |= ends_with_operand(without_turbofish(before)),
                    '*' => self.sequence.push("*".to_owned()),
                    '=' if assigns(before, punct.spacing(), after) => {
                        self.before_assignment = self.sequence.len()
                    }
                    _ => {}
                },
                TokenTree::Group(group) => {
                    let before = without_turbofish(before);
                    if group.delimiter() == Delimiter::Bracket {
                        self.brackets.get_or_insert(group.span());
                        self.index = self.index.or(ends_with_operand(before).then(|| group.span()));
                    }
                    if let Some(TokenTree::Ident(word)) = before.last() {
                        self.literals.push(word.clone());
                    }
                    if let [.., dot, TokenTree::Ident(_)] = before
                        && is_mark(Some(dot), '.')
                        && group.delimiter() == Delimiter::Parenthesis
                    {
                        for argument in Vec::from_iter(group.stream()).split(|it| is_mark(Some(it), ',')) {
                            if let [TokenTree::Ident(word)] = without_turbofish(argument) {
                                self.literals.push(word.clone());
                            }
                        }
                    }
                    self.scan(group.stream());
                }
            }
        }
    }
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(it)) if it.as_char() == mark)
}

/// Whether the last statement that the tokens begin is a `let`.
fn is_in_let(tokens: &[TokenTree]) -> bool {
    let mut statement = tokens.iter().rev().take_while(|it| !is_mark(Some(it), ';'));
    statement.any(|it| matches!(it, TokenTree::Ident(word) if word == "let"))
}

/// The tokens, less any `::<..>` at their end.
fn without_turbofish(tokens: &[TokenTree]) -> &[TokenTree] {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().rev() {
        let before = &tokens[..index];
        let is_arrow = is_mark(before.last(), '-') || is_mark(before.last(), '=');
        depth += i32::from(is_mark(Some(token), '>') && !is_arrow) - i32::from(is_mark(Some(token), '<'));
        match before {
            [rest @ .., first, second]
                if depth == 0
                    && is_mark(Some(token), '<')
                    && is_mark(Some(first), ':')
                    && is_mark(Some(second), ':') =>
            {
                return rest;
            }
            _ if depth <= 0 => break,
            _ => {}
        }
    }
    tokens
}

fn ends_with_operand(tokens: &[TokenTree]) -> bool {
    let is_repetition = |tokens: &[TokenTree]| matches!(tokens, [.., dollar, TokenTree::Group(_)] if is_mark(Some(dollar), '$'));
    match tokens {
        [.., TokenTree::Ident(word)] => word != "in" && word != "mut" && word != "let",
        [rest @ .., TokenTree::Punct(last)] => match last.as_char() {
            '*' | '+' => {
                is_repetition(rest) || rest.split_last().is_some_and(|(_, rest)| is_repetition(rest))
            }
            mark => mark == '?',
        },
        // An attribute may stand before an array.
        [.., hash, TokenTree::Group(_)] if is_mark(Some(hash), '#') => false,
        tokens => !tokens.is_empty(),
    }
}

fn starts_with_field(tokens: &[TokenTree]) -> bool {
    let is_call =
        matches!(tokens.get(2), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis);
    is_mark(tokens.first(), '.') && tokens.len() > 1 && !is_call && !is_mark(tokens.get(2), ':')
}

/// Whether a `=` between these tokens is no part of another operator.
fn assigns(before: &[TokenTree], spacing: Spacing, after: &[TokenTree]) -> bool {
    let is_joined = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.spacing() == Spacing::Joint && it.as_char() != '?');
    let ends_generics = is_mark(before.last(), '>') && is_mark(before.iter().nth_back(1), '<');
    (ends_generics || !before.last().is_some_and(is_joined))
        && !(spacing == Spacing::Joint && (is_mark(after.first(), '=') || is_mark(after.first(), '>')))
}
