//! The kinds of tokens and nodes, and the lexer.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Space,
    Comma,
    Colon,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    String,
    /// A number, `true`, `false` or `null`. Its spelling is not checked.
    Word,
    Array,
    Object,
    Member,
    Error,
    Root,
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> Self {
        rowan::SyntaxKind(kind as u16)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Json {}

pub type Node = rowan::SyntaxNode<Json>;

impl rowan::Language for Json {
    type Kind = Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        use Kind::*;
        let tokens = [Space, Comma, Colon, OpenBracket, CloseBracket, OpenBrace, CloseBrace, String, Word];
        let mut kinds = tokens.into_iter().chain([Array, Object, Member, Error, Root]);
        kinds.find(|kind| raw == (*kind).into()).expect("the tree holds only these kinds")
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

/// The first token of `text`, unless it is empty.
pub fn first_token(text: &str) -> Option<(Kind, &str)> {
    let until = |ends: fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    let (kind, len) = match text.chars().next()? {
        ',' => (Kind::Comma, 1),
        ':' => (Kind::Colon, 1),
        '[' => (Kind::OpenBracket, 1),
        ']' => (Kind::CloseBracket, 1),
        '{' => (Kind::OpenBrace, 1),
        '}' => (Kind::CloseBrace, 1),
        '"' => string_len(text).map_or((Kind::Error, text.len()), |len| (Kind::String, len)),
        first if first.is_whitespace() => (Kind::Space, until(|c| !c.is_whitespace())),
        _ => (Kind::Word, until(|c| c.is_whitespace() || ",:[]{}\"".contains(c))),
    };
    Some((kind, &text[..len]))
}

fn string_len(text: &str) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (index, '"') => return Some(index + 1),
            (_, '\\') => _ = chars.next(),
            _ => {}
        }
    }
}
