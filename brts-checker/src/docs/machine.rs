//! A protocol as boxes and arrows with labels, before they have places.

use std::ops::Range;

use brts_core::model::{Contract, Protocol};
use brts_engine::sorted;
use brts_syntax::parse::{After, EdgeStart, EdgeSyntax, MoveSyntax, TypestateSyntax, name_of};
use brts_syntax::report::spell;
use syn::Token;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

pub struct Diagram {
    /// From top to bottom, each state before its substates.
    pub nodes: Vec<Vertex>,
    /// At most one from each node to each node.
    pub arrows: Vec<Arrow>,
}

pub struct Vertex {
    pub kind: VertexKind,
    pub name: String,
    /// The state that this is a substate of.
    pub parent: Option<usize>,
    /// If an object may be left here, the conditions for that. An empty one always holds.
    pub accepting: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum VertexKind {
    Start,
    State,
    /// What `_` and `any` stand for, where there are several states.
    AnyState,
    End,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub labels: Vec<ArrowLabel>,
}

/// The methods that have the same edge.
pub struct ArrowLabel {
    pub methods: Vec<String>,
    pub action: Action,
}

/// Each part may be empty.
#[derive(Default, PartialEq)]
pub struct Action {
    pub guard: String,
    pub update: String,
    pub result: String,
}

/// One end of an arrow. The variants are in the order of the picture.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ArrowEnd {
    Start,
    /// An index into the protocol's states, or 0 if it declares none.
    State(usize),
    AnyState,
    End,
}

struct DrawnTransition<'a> {
    from: ArrowEnd,
    to: ArrowEnd,
    method: &'a str,
    action: Action,
}

impl Diagram {
    pub fn new<'a>(protocol: &Protocol, methods: impl Iterator<Item = &'a Contract>) -> Diagram {
        let mut steps: Vec<DrawnTransition> = methods.flat_map(|method| steps(protocol, method)).collect();
        if protocol.derives_default {
            let first = protocol.states.iter().rposition(|state| state.leaves.start == 0).unwrap_or(0);
            let (from, to) = (ArrowEnd::Start, ArrowEnd::State(first));
            steps.push(DrawnTransition { from, to, method: "default", action: Action::default() });
        }
        let accepting = accepting(protocol);
        let mut places: Vec<ArrowEnd> = (0..protocol.states.len().max(1)).map(ArrowEnd::State).collect();
        let ends = steps.iter().flat_map(|step| [step.from, step.to]);
        for place in ends.chain(accepting.iter().map(|(place, _)| *place)) {
            sorted::insert(&mut places, place);
        }

        let index = |place| places.binary_search(&place).expect("every place is listed");
        let node = |place: &ArrowEnd| {
            let (kind, name, parent) = match *place {
                ArrowEnd::Start => (VertexKind::Start, "", None),
                ArrowEnd::State(state) => {
                    let name = protocol.states.get(state).map_or(&protocol.name, |state| &state.name);
                    (
                        VertexKind::State,
                        name.as_str(),
                        parent(protocol, state).map(ArrowEnd::State).map(index),
                    )
                }
                ArrowEnd::AnyState => (VertexKind::AnyState, "any state", None),
                ArrowEnd::End => (VertexKind::End, "", None),
            };
            let conditions = accepting.iter().filter(|(at, _)| at == place).map(|(_, text)| text.clone());
            Vertex { kind, name: name.to_owned(), parent, accepting: conditions.collect() }
        };
        let mut machine = Diagram { nodes: places.iter().map(node).collect(), arrows: Vec::new() };
        for step in steps {
            machine.add(index(step.from), index(step.to), step.method, step.action);
        }
        machine
    }

    fn add(&mut self, from: usize, to: usize, method: &str, action: Action) {
        let known = self.arrows.iter().position(|arrow| (arrow.from, arrow.to) == (from, to));
        let index = known.unwrap_or_else(|| {
            self.arrows.push(Arrow { from, to, labels: Vec::new() });
            self.arrows.len() - 1
        });
        let labels = &mut self.arrows[index].labels;
        match labels.iter_mut().find(|label| label.action == action) {
            Some(label) if label.methods.iter().any(|known| known == method) => {}
            Some(label) => label.methods.push(method.to_owned()),
            None => labels.push(ArrowLabel { methods: vec![method.to_owned()], action }),
        }
    }
}

/// The edges of a method on its own protocol, one for each typestate that they start from.
fn steps<'a>(protocol: &Protocol, method: &'a Contract) -> Vec<DrawnTransition<'a>> {
    let mut steps = Vec::new();
    for edge in &method.edges {
        let Ok(syntax) = syn::parse_str::<EdgeSyntax>(&edge.text) else { continue };
        let result = syntax.pattern.as_ref().map(spell).unwrap_or_default();
        for (written, _) in syntax.moves.iter().zip(&edge.moves).filter(|(_, it)| method.is_own(it)) {
            let sources = match &written.before {
                EdgeStart::New => vec![(ArrowEnd::Start, Vec::new())],
                EdgeStart::OneOf(typestates) => typestates.iter().map(|it| located(protocol, it)).collect(),
            };
            for (from, mut guard) in sources {
                guard.extend(method.requires.iter().map(|clause| clause.text.clone()));
                let (to, update) = target(protocol, written, from);
                let action =
                    Action { guard: guard.join(", "), update: update.join(", "), result: result.clone() };
                steps.push(DrawnTransition { from, to, method: &method.name, action });
            }
        }
    }
    steps
}

fn target(protocol: &Protocol, written: &MoveSyntax, from: ArrowEnd) -> (ArrowEnd, Vec<String>) {
    match &written.after {
        After::End => (ArrowEnd::End, Vec::new()),
        After::Any => (anywhere(protocol), vec!["any".to_owned()]),
        After::Typestate(typestate) => match located(protocol, typestate) {
            (ArrowEnd::AnyState, items) if from != ArrowEnd::Start => (from, items),
            other => other,
        },
    }
}

/// The state of a typestate, and its items. The name of an alias is one of those.
fn located(protocol: &Protocol, typestate: &TypestateSyntax) -> (ArrowEnd, Vec<String>) {
    let name = name_of(&typestate.name);
    let alias = protocol.aliases.iter().find(|alias| alias.name == name);
    let state = match alias {
        Some(alias) => alias.typestate.state,
        None => protocol.states.iter().position(|state| state.name == name),
    };
    let items = alias.map(|_| name).into_iter().chain(typestate.items.iter().map(spell));
    (state.map_or(anywhere(protocol), ArrowEnd::State), items.collect())
}

fn anywhere(protocol: &Protocol) -> ArrowEnd {
    if protocol.states.len() > 1 { ArrowEnd::AnyState } else { ArrowEnd::State(0) }
}

fn accepting(protocol: &Protocol) -> Vec<(ArrowEnd, String)> {
    let parser = Punctuated::<TypestateSyntax, Token![|]>::parse_terminated;
    let typestates = protocol.accepting.iter().flat_map(|clause| parser.parse_str(&clause.text)).flatten();
    typestates.map(|it| located(protocol, &it)).map(|(place, items)| (place, items.join(", "))).collect()
}

/// The states are listed with each one before its substates.
fn parent(protocol: &Protocol, state: usize) -> Option<usize> {
    let Range { start, end } = protocol.states.get(state)?.leaves;
    protocol.states[..state].iter().rposition(|outer| outer.leaves.start <= start && end <= outer.leaves.end)
}
