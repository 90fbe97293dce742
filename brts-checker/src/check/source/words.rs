//! The words of a text.

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()))
}

/// The text before its last word, and that word. Both are trimmed.
pub fn last_word(text: &str) -> (&str, &str) {
    let text = text.trim_end();
    let (before, word) = text.split_at(text.trim_end_matches(is_word).len());
    (before.trim_end(), word)
}
