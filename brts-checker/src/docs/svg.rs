//! Writes a picture as SVG, on one line and with nothing to fetch.
//!
//! Inside a page of rustdoc, the colours are those of the reader's theme. As a file of its own, the picture
//! follows the browser's preference for light or dark.

use super::html::escape;
use super::label::{FONT, Ink};
use super::layout::{Area, Figure, Picture, Point, Text};
use super::machine::VertexKind;

const MARGIN: i32 = 6;
const STYLE: &str = "\
    .brts{max-width:100%;height:auto;fill:none;stroke:currentColor;stroke-width:1.25;\
    --guard:var(--code-highlight-kw-color);--update:var(--code-highlight-prelude-color)}\
    .brts:root{color:#1f2328;background:#fff;--guard:#8250df;--update:#0550ae}\
    @media(prefers-color-scheme:dark){.brts:root{color:#e6edf3;background:#0d1117;--guard:#d2a8ff;--update:#79c0ff}}\
    .brts text{font-family:'Source Code Pro',monospace;fill:currentColor;stroke:none}\
    .brts .state{fill:currentColor;fill-opacity:.06}\
    .brts .any{stroke-dasharray:4 3}\
    .brts .solid{fill:currentColor;stroke:none}\
    .brts .name{font-weight:600}\
    .brts .guard{fill:var(--guard,currentColor)}\
    .brts .update{fill:var(--update,currentColor)}";

pub fn draw(name: &str, picture: &Picture) -> String {
    let extent = picture.extent().inset(-MARGIN);
    let (left, top, width, height) = (extent.left, extent.top, extent.width(), extent.height());
    let shapes = picture.shapes.iter().map(shape);
    let arrows = picture.arrows.iter().map(|corners| arrow(corners));
    let body: String = shapes.chain(arrows).chain(picture.texts.iter().map(text)).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"brts\" role=\"img\" \
         aria-label=\"The counter machine of {}\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{left} {top} {width} {height}\" font-size=\"{FONT}\"><style>{STYLE}</style>{body}</svg>",
        escape(name),
    )
}

fn shape(shape: &Figure) -> String {
    let area = shape.area;
    let outline = match shape.kind {
        VertexKind::Start => rectangle("solid", area, 8),
        VertexKind::State => rectangle("state", area, 10),
        VertexKind::AnyState => rectangle("any", area, 10),
        VertexKind::End => rectangle("state", area, 8) + &rectangle("solid", area.inset(3), 5),
    };
    if shape.is_accepting { outline + &rectangle("accepting", area.inset(3), 7) } else { outline }
}

fn rectangle(class: &str, area: Area, radius: i32) -> String {
    let (x, y, width, height) = (area.left, area.top, area.width(), area.height());
    format!(
        "<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>"
    )
}

/// A line with round corners, and a head. Each of its stretches is level or upright.
fn arrow(corners: &[Point]) -> String {
    const RADIUS: i32 = 7;
    let &[(x, y), ..] = corners else { return String::new() };
    let &[.., before, tip] = corners else { return String::new() };
    let mut path = format!("M{x} {y}");
    for bend in corners.windows(3) {
        let ((x, y), entry, exit) = (bend[1], step(bend[1], bend[0], RADIUS), step(bend[1], bend[2], RADIUS));
        path += &format!("L{} {}Q{x} {y} {} {}", entry.0, entry.1, exit.0, exit.1);
    }
    let (x, y) = step(tip, before, 8);
    let (across, along) = ((tip.1 - y) / 2, (tip.0 - x) / 2);
    let head = format!("M{} {}L{} {}L{} {}Z", tip.0, tip.1, x + across, y + along, x - across, y - along);
    format!("<path d=\"{path}L{x} {y}\"/><path class=\"solid\" d=\"{head}\"/>")
}

fn step(from: Point, towards: Point, length: i32) -> Point {
    (from.0 + length * (towards.0 - from.0).signum(), from.1 + length * (towards.1 - from.1).signum())
}

fn text(text: &Text) -> String {
    let runs = text.line.runs.iter().map(|(ink, run)| {
        let class = match ink {
            Ink::Name => "name",
            Ink::Guard => "guard",
            Ink::Update => "update",
            Ink::Plain => "plain",
        };
        format!("<tspan class=\"{class}\">{}</tspan>", escape(run))
    });
    // The length is given, so that the text keeps to its place in any font.
    let (indent, area) = (text.line.indent(), text.area);
    let (x, y, length) = (area.left + indent, area.top + FONT, area.width() - indent);
    format!("<text x=\"{x}\" y=\"{y}\" textLength=\"{length}\">{}</text>", runs.collect::<Vec<_>>().join(" "))
}
