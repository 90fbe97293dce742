//! Hides the prose in a source file, so that a search of its text finds only code.

/// The file with spaces for its comments, and with zeros for its strings and characters. Every line break and every
/// other byte keeps its place.
pub fn masked(file: &str) -> String {
    let (mut text, mut rest) = (String::with_capacity(file.len()), file);
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'/' | b'"' | b'\'')) {
        let (code, tail) = rest.split_at(at);
        let before_hashes = code.trim_end_matches('#');
        let (start, length, filler) = match tail.as_bytes() {
            [b'/', b'/', ..] => (at, tail.find('\n'), ' '),
            [b'/', b'*', ..] => (at, block_comment(tail), ' '),
            [b'"', ..] if before_hashes.ends_with('r') => {
                let end = format!("\"{}", &code[before_hashes.len()..]);
                (before_hashes.len(), tail[1..].find(&end).map(|inside| 1 + inside + end.len()), '0')
            }
            [b'"', ..] | [b'\'', b'\\', ..] => (at, quoted(tail), '0'),
            [b'\'', ..] if tail.chars().nth(2) == Some('\'') => (at, quoted(tail), '0'),
            _ => (at + 1, Some(1), ' '),
        };
        let end = at + length.unwrap_or(tail.len());
        text += &rest[..start];
        text.extend(rest[start..end].bytes().map(|byte| if byte == b'\n' { '\n' } else { filler }));
        rest = &rest[end..];
    }
    text + rest
}

/// The length of the comment that starts the text. Comments nest.
fn block_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        let step = match text.as_bytes().get(at..at + 2)? {
            b"/*" => 1,
            b"*/" => -1,
            _ => 0,
        };
        (depth, at) = (depth + step, at + if step == 0 { 1 } else { 2 });
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The length of the string or character that starts the text.
fn quoted(text: &str) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

#[cfg(test)]
mod tests {
    use super::masked;

    #[test]
    fn hides_comments_and_literals_in_place() {
        let pairs = [
            ("a // it's \"\nb / c", "a          \nb / c"),
            ("a /* b /* é */ c */ d", "a                    d"),
            ("f(\"http://\\\"\n\", b'{')", "f(0000000000\n0, b000)"),
            ("r#\"a\"b\\\"# x", "r00000000 x"),
            ("<'a>('\"', '\\'', 'é', &'a T)", "<'a>(000, 0000, 0000, &'a T)"),
            ("open \"string", "open 0000000"),
        ];
        for (file, expected) in pairs {
            assert_eq!(masked(file), expected);
        }
    }
}
