//! Puts users' text into a doc comment, where it must be read neither as HTML nor as Markdown.

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // A blank line would end the block of HTML.
            '\n' | '\r' => escaped.push(' '),
            other => escaped.push(other),
        }
    }
    escaped
}

/// A block of preformatted lines, or nothing if there are none. Its source is one line, so no indentation gets in.
pub fn listing(lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let lines: Vec<String> = lines.iter().map(|line| escape(line)).collect();
    format!("<div class=\"example-wrap\"><pre><code>{}</code></pre></div>", lines.join("&#10;"))
}

/// Paragraphs to follow the user's own. Each line starts with a space, as after `///`, because rustdoc removes only
/// the indentation that all lines share.
pub fn doc_text(paragraphs: &[String]) -> String {
    format!("\n\n{}", paragraphs.join("\n\n")).replace('\n', "\n ")
}

#[cfg(test)]
mod tests {
    use super::listing;

    #[test]
    fn a_listing_cannot_be_left() {
        let html = listing(&["a<b && \"</pre>\"\n\n# c".to_owned()]);
        assert!(html.contains("<code>a&lt;b &amp;&amp; &quot;&lt;/pre&gt;&quot;  # c</code>"), "{html}");
    }
}
