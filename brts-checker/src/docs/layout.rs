//! Gives the boxes, arrows and labels of a machine their places.
//!
//! The states form one column, with substates inside their parent. A loop is on the right of its state, an arrow to
//! the next state goes straight down, and any other goes round on the left, in a lane that belongs to its target.
//! Each label has rows of its own, and a box is as tall as the labels beside it, so no line crosses any text.

use brts_engine::sorted;

use super::label::{self, CHARACTER, LINE, Line};
use super::machine::{Arrow, Diagram, VertexKind};

/// How far a substate lies inside its parent.
const INSET: i32 = 14;
/// The space between a label and the line or box next to it.
const PAD: i32 = 8;
const LOOP_WIDTH: i32 = 26;
const LANE: i32 = 12;
/// The diameter of the start and the end.
const DOT: i32 = 16;
/// The least space between two boxes.
const GAP: i32 = 22;

/// `x` grows to the right of the column's middle, and `y` downwards.
pub type Point = (i32, i32);

#[derive(Default)]
pub struct Picture {
    pub shapes: Vec<Figure>,
    /// The corners of each arrow, which has its head at the last one.
    pub arrows: Vec<Vec<Point>>,
    pub texts: Vec<Text>,
}

#[derive(Clone, Copy)]
pub struct Figure {
    pub kind: VertexKind,
    pub is_accepting: bool,
    pub area: Area,
}

#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

/// One line of text.
pub struct Text {
    pub line: Line,
    pub area: Area,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Loop,
    Down,
    Round,
}

struct Layout<'a> {
    machine: &'a Diagram,
    picture: Picture,
    /// Half the width of an outermost box.
    half: i32,
    /// The top of the next row.
    y: i32,
    /// For each arrow that goes round, its target and where it starts.
    departures: Vec<(usize, Point)>,
    /// For each node, where such arrows end.
    arrivals: Vec<Point>,
}

pub fn arrange(machine: &Diagram) -> Picture {
    let depth = |node| std::iter::successors(Some(node), |node: &usize| machine.nodes[*node].parent).skip(1);
    let halves = machine.nodes.iter().enumerate().map(|(index, node)| {
        width(&label::of_node(node)) / 2 + 2 * PAD + depth(index).map(|_| INSET).sum::<i32>()
    });
    let half = halves.fold(6 * CHARACTER, i32::max);
    let mut layout = Layout {
        machine,
        picture: Picture::default(),
        half,
        y: 0,
        departures: Vec::new(),
        arrivals: Vec::new(),
    };
    layout.column(None, half);
    layout.lanes();
    layout.picture
}

impl Area {
    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub fn inset(self, by: i32) -> Area {
        Area { left: self.left + by, top: self.top + by, right: self.right - by, bottom: self.bottom - by }
    }
}

impl Picture {
    /// The smallest area that holds everything.
    pub fn extent(&self) -> Area {
        let areas = self.shapes.iter().map(|it| it.area).chain(self.texts.iter().map(|it| it.area));
        let corners = areas.flat_map(|area| [(area.left, area.top), (area.right, area.bottom)]);
        let origin = Area { left: 0, top: 0, right: 0, bottom: 0 };
        corners.chain(self.arrows.iter().flatten().copied()).fold(origin, |all, (x, y)| Area {
            left: all.left.min(x),
            top: all.top.min(y),
            right: all.right.max(x),
            bottom: all.bottom.max(y),
        })
    }
}

impl<'a> Layout<'a> {
    /// Places the substates of `parent`, or the outermost nodes, one below the other.
    fn column(&mut self, parent: Option<usize>, half: i32) {
        let nodes = &self.machine.nodes;
        let mut siblings = (0..nodes.len()).filter(|node| nodes[*node].parent == parent).peekable();
        while let Some(node) = siblings.next() {
            self.node(node, half);
            let top = self.y;
            if let Some(arrow) = self.leaving(node, Route::Down).first() {
                self.y = self.write(label::of_arrow(arrow), top + PAD, |_| PAD) + PAD + PAD / 2;
                self.picture.arrows.push(vec![(0, top), (0, self.y)]);
            } else if siblings.peek().is_some() {
                self.y += GAP;
            }
        }
    }

    fn node(&mut self, index: usize, half: i32) {
        let (node, top, outer) = (&self.machine.nodes[index], self.y, self.half);
        let is_dot = matches!(node.kind, VertexKind::Start | VertexKind::End);
        let half = if is_dot { DOT / 2 } else { half };
        let port = if is_dot { top + DOT / 2 } else { top + PAD + LINE / 2 };
        self.arrivals.push((-half, port));

        // The lowest point of what stands beside and in the box.
        let mut bottom = if is_dot { top + DOT - PAD } else { top };
        let is_reached =
            self.machine.arrows.iter().any(|it| it.to == index && self.route(it) == Route::Round);
        let mut row = if is_reached { port + PAD } else { top };
        for arrow in self.leaving(index, Route::Round) {
            row = self.write(label::of_arrow(arrow), row + PAD / 2, |width| -outer - PAD - width) + PAD / 4;
            self.departures.push((arrow.to, (-half, row)));
            bottom = bottom.max(row + PAD / 2);
        }
        for arrow in self.leaving(index, Route::Loop) {
            let (lines, turn) = (label::of_arrow(arrow), outer + LOOP_WIDTH);
            let end = self.write(lines, top + PAD + PAD / 4, |_| turn + PAD) + PAD / 4;
            self.picture.arrows.push(vec![(half, top + PAD), (turn, top + PAD), (turn, end), (half, end)]);
            bottom = bottom.max(end);
        }
        let has_substates = self.machine.nodes.iter().any(|inner| inner.parent == Some(index));
        if !is_dot {
            let lines = label::of_node(node);
            let spare = (bottom - top - PAD - LINE * lines.len() as i32).max(0);
            bottom = bottom.max(self.write(lines, top + PAD + spare / 2, |width| -width / 2));
        }
        self.y = bottom + PAD;

        let (shape, is_accepting) = (self.picture.shapes.len(), !node.accepting.is_empty());
        let area = Area { left: -half, top, right: half, bottom: self.y };
        self.picture.shapes.push(Figure { kind: node.kind, is_accepting, area });
        if has_substates {
            self.column(Some(index), half - INSET);
            self.y += INSET;
            self.picture.shapes[shape].area.bottom = self.y;
        }
    }

    /// Draws the arrows that go round. Short ones take the inner lanes, so that few cross.
    fn lanes(&mut self) {
        let mut targets: Vec<usize> = self.departures.iter().map(|(target, _)| *target).collect();
        let starts =
            |target| self.departures.iter().filter(move |(to, _)| *to == target).map(|(_, start)| *start);
        let length = |target: usize| starts(target).map(|(_, y)| y.abs_diff(self.arrivals[target].1)).max();
        sorted::sort_by_key(&mut targets, &|target| (length(*target), *target));
        targets.dedup();
        let mut lane = self.picture.extent().left.min(-self.half - LANE);
        for target in targets {
            lane -= LANE;
            let end = self.arrivals[target];
            self.picture
                .arrows
                .extend(starts(target).map(|start| vec![start, (lane, start.1), (lane, end.1), end]));
        }
    }

    /// Writes lines from `top` down, each where `left` puts a line of its width. Returns their bottom.
    fn write(&mut self, lines: Vec<Line>, mut top: i32, left: impl Fn(i32) -> i32) -> i32 {
        for line in lines {
            let (left, width) = (left(line.width()), line.width());
            self.picture
                .texts
                .push(Text { line, area: Area { left, top, right: left + width, bottom: top + LINE } });
            top += LINE;
        }
        top
    }

    fn leaving(&self, node: usize, route: Route) -> Vec<&'a Arrow> {
        self.machine.arrows.iter().filter(|arrow| arrow.from == node && self.route(arrow) == route).collect()
    }

    fn route(&self, arrow: &Arrow) -> Route {
        let nodes = &self.machine.nodes;
        let next = (arrow.from + 1..nodes.len()).find(|node| nodes[*node].parent == nodes[arrow.from].parent);
        match next {
            _ if arrow.to == arrow.from => Route::Loop,
            Some(next) if arrow.to == next && nodes[next].parent.is_none() => Route::Down,
            _ => Route::Round,
        }
    }
}

fn width(lines: &[Line]) -> i32 {
    lines.iter().map(Line::width).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::super::machine::{Action, ArrowLabel, Vertex};
    use super::*;

    /// A machine with every kind of node, and those of the possible arrows that the seed picks.
    fn machine(seed: usize) -> Diagram {
        let (state, parents) = (VertexKind::State, [None, None, None, Some(2), Some(2), Some(4), None, None]);
        let kinds =
            [VertexKind::Start, state, state, state, state, state, VertexKind::AnyState, VertexKind::End];
        let nodes = kinds.into_iter().zip(parents).enumerate().map(|(index, (kind, parent))| {
            let accepting = (kind == state && (seed + index).is_multiple_of(3)).then(|| "p == c".to_owned());
            Vertex { kind, name: "閉".repeat(index), parent, accepting: accepting.into_iter().collect() }
        });
        let pairs = (0..7).flat_map(|from| (1..8).map(move |to| (from, to)));
        let picked = pairs.filter(|(from, to)| (seed * (from * 8 + to) + seed / 7) % 53 < seed % 54);
        let arrows = picked.map(|(from, to)| {
            let action = Action { guard: "p > c && ".repeat((seed + to) % 9), ..Action::default() };
            Arrow { from, to, labels: vec![ArrowLabel { methods: vec![format!("m{from}")], action }] }
        });
        Diagram { nodes: nodes.collect(), arrows: arrows.collect() }
    }

    fn overlap(a: Area, b: Area) -> bool {
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
    }

    fn stretch(a: Point, b: Point) -> Area {
        Area { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    #[test]
    fn arrows_join_their_nodes_and_nothing_crosses_a_text() {
        for seed in 0..108 {
            let machine = machine(seed);
            let picture = arrange(&machine);
            let touches = |node: usize, point: Point| {
                let (area, point) = (picture.shapes[node].area, stretch(point, point));
                overlap(area.inset(-1), point) && !overlap(area, point)
            };
            assert_eq!(picture.arrows.len(), machine.arrows.len());
            for Arrow { from, to, .. } in &machine.arrows {
                let joins = |it: &Vec<Point>| touches(*from, it[0]) && touches(*to, it[it.len() - 1]);
                assert!(picture.arrows.iter().any(joins), "seed {seed}: {from} to {to}");
            }
            let lines = picture.arrows.iter().flat_map(|it| it.windows(2)).map(|it| stretch(it[0], it[1]));
            let mut taken: Vec<Area> = lines.collect();
            for Text { area, .. } in &picture.texts {
                assert!(!taken.iter().any(|other| overlap(*area, *other)), "seed {seed}: {area:?}");
                taken.push(*area);
            }
        }
    }
}
