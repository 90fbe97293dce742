//! Words the labels of boxes and arrows, and breaks them into lines.

use super::machine::{Arrow, Vertex};

/// The width of a character and the height of a line, in a monospace font of [`FONT`] pixels.
pub const CHARACTER: i32 = 8;
pub const LINE: i32 = 18;
pub const FONT: i32 = 13;
/// The most characters in a line, unless it is one word. Two labels and a box fit the width of rustdoc's page.
const COLUMNS: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Name,
    Guard,
    Update,
    Plain,
}

/// Runs of text, with a space between each two.
#[derive(Default)]
pub struct Line {
    /// It goes on with the label of the line above.
    pub is_indented: bool,
    pub runs: Vec<(Ink, String)>,
}

impl Line {
    pub fn indent(&self) -> i32 {
        if self.is_indented { 2 * CHARACTER } else { 0 }
    }

    pub fn width(&self) -> i32 {
        self.indent() + CHARACTER * self.columns() as i32
    }

    fn columns(&self) -> usize {
        self.runs.iter().map(|(_, text)| columns(text) + 1).sum::<usize>().saturating_sub(1)
    }
}

pub fn of_node(node: &Vertex) -> Vec<Line> {
    let mut lines = wrap([(Ink::Name, node.name.clone())]);
    for condition in &node.accepting {
        lines.extend(wrap([(Ink::Plain, "accepting".to_owned())]));
        lines.extend(wrap([(Ink::Guard, around("[", condition, "]"))]));
    }
    lines
}

pub fn of_arrow(arrow: &Arrow) -> Vec<Line> {
    let labels = arrow.labels.iter().map(|label| {
        wrap([
            (Ink::Name, label.methods.join(", ")),
            (Ink::Guard, around("[", &label.action.guard, "]")),
            (Ink::Update, around("/ ", &label.action.update, "")),
            (Ink::Plain, around("-> ", &label.action.result, "")),
        ])
    });
    labels.flatten().collect()
}

fn around(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

/// Breaks a part only if it is too long for a line of its own.
fn wrap(parts: impl IntoIterator<Item = (Ink, String)>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (ink, text) in parts {
        let pieces = if columns(&text) <= COLUMNS { vec![text.as_str()] } else { text.split(' ').collect() };
        for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
            let run = (ink, piece.to_owned());
            match lines.last_mut() {
                Some(line) if line.columns() + 1 + columns(piece) <= COLUMNS => line.runs.push(run),
                above => {
                    let is_indented = above.is_some();
                    lines.push(Line { is_indented, runs: vec![run] });
                }
            }
        }
    }
    lines
}

/// From Hangul on, most letters are East Asian and twice as wide.
fn columns(text: &str) -> usize {
    text.chars().map(|character| if character < '\u{1100}' { 1 } else { 2 }).sum()
}
