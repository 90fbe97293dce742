//! Gives each confirmation its place in the body.

use brts_core::atom::{LocalId, NodeId};
use brts_core::confirm::{Confirmation, Edit, MacroProbe, Probe, Subject, Watching, Witness};
use brts_core::model::{Constant, Library};
use brts_engine::sorted::{self, Map};
use proc_macro2::TokenStream;
use syn::Expr;

use crate::parse::macro_name;
use crate::source::{Anchor, Initialised, Reading, SourceMap};

/// All that is to be written into one body.
pub struct Request<'a> {
    pub map: &'a SourceMap,
    pub library: &'a Library,
    pub confirmations: &'a [Confirmation],
    /// The code of each `update!` that has any.
    pub stores: &'a Map<NodeId, TokenStream>,
    /// The constants that the signature relies on.
    pub constants: &'a [Constant],
}

/// One piece of dead code.
#[derive(Clone, Copy, PartialEq)]
pub enum Errand<'a> {
    /// One of type, of lookup, or a probe.
    Confirm(&'a Confirmation),
    /// Declares the variable whose type ties other errands together. It is named after the node.
    Tie(NodeId),
    /// The items of the iterable have the type of the tie.
    Items { tie: NodeId, of: &'a Witness },
    /// An item of that type is an element of the sequence.
    Elements { tie: NodeId, sequence: &'a Witness, relation: &'static str },
    /// The variable has the type of the tie.
    Initialised { tie: NodeId, variable: LocalId },
    /// The call at the node only reads the value here, which is its receiver.
    ReadsValue { call: NodeId, derefs: usize },
}

/// A change to live code.
#[derive(Clone, Copy, PartialEq)]
pub enum Rewrite<'a> {
    Edit(&'a Edit),
    /// It passes through code that does nothing, and compiles only if this is true.
    Probe(&'a Probe),
}

#[derive(Default)]
pub struct Plan<'a> {
    pub errands: Map<Anchor, Vec<Errand<'a>>>,
    pub rewrites: Map<NodeId, Vec<Rewrite<'a>>>,
    /// The macros that must be what they were opened as, in order.
    pub opened: Vec<NodeId>,
    /// The `ensure!`s among them that are called only once their conditions have failed.
    pub tested_outside: Vec<NodeId>,
    /// Those in whose arguments something changes, in order.
    pub respelled: Vec<NodeId>,
    /// The nodes that need a confirmation which has no place.
    pub homeless: Vec<NodeId>,
}

impl<'a> Plan<'a> {
    pub fn of(request: &Request<'a>) -> Plan<'a> {
        let (mut plan, map) = (Plan::default(), request.map);
        request.confirmations.iter().for_each(|confirmation| plan.add(map, confirmation));
        let anchors = plan.errands.entries().iter().map(|(anchor, _)| anchor.node());
        let edited = anchors.chain(plan.rewrites.entries().iter().map(|(node, _)| *node));
        let inside: Vec<_> =
            edited.filter_map(|node| map.nodes[node.0].inside).chain(map.changed.iter().copied()).collect();
        inside.into_iter().for_each(|call| plan.respell(map, call));
        plan
    }

    /// An `ensure!` or a `dbg!` is written anew around its changed argument, so it must be what it seems.
    fn respell(&mut self, map: &SourceMap, call: NodeId) {
        if !sorted::insert(&mut self.respelled, call) {
            return;
        }
        map.nodes[call.0].inside.into_iter().for_each(|outer| self.respell(map, outer));
        if map.macro_at(call).is_some_and(|it| matches!(macro_name(&it.call).as_str(), "ensure" | "dbg")) {
            self.open(map, call);
        }
    }

    fn open(&mut self, map: &SourceMap, call: NodeId) {
        if !sorted::insert(&mut self.opened, call) {
            return;
        }
        let is_watched = matches!(map.macro_at(call).map(|it| &it.reading), Some(Reading::Ensures(..)));
        let changed = if is_watched { call } else { map.anchor(call).node() };
        map.nodes[changed.0].inside.into_iter().for_each(|outer| self.respell(map, outer));
    }

    fn send(&mut self, anchor: Anchor, errand: Errand<'a>) {
        let errands = self.errands.entry(anchor, Vec::new());
        if !errands.contains(&errand) {
            errands.push(errand);
        }
    }

    fn send_to(&mut self, map: &SourceMap, of: &Witness, site: Option<NodeId>, errand: Errand<'a>) {
        match place(map, &of.subject, site) {
            Some(anchor) => self.send(anchor, errand),
            None => self.homeless.push(site.unwrap_or(map.start)),
        }
    }

    fn rewrite(&mut self, node: NodeId, rewrite: Rewrite<'a>) {
        let known = self.rewrites.entry(node, Vec::new());
        // A closure that is lowered twice may ask for one edit with two types. Either serves.
        let is_same = |other: &Rewrite| match (other, rewrite) {
            (Rewrite::Edit(Edit::Checked(_)), Rewrite::Edit(Edit::Checked(_))) => true,
            (other, _) => *other == rewrite,
        };
        if !known.iter().any(is_same) {
            // Edits change the node itself, so they go before what is put around it.
            known.insert(if matches!(rewrite, Rewrite::Edit(_)) { 0 } else { known.len() }, rewrite);
        }
    }

    fn add(&mut self, map: &SourceMap, confirmation: &'a Confirmation) {
        let errand = Errand::Confirm(confirmation);
        match confirmation {
            Confirmation::Type { of, site, .. } => self.send_to(map, of, *site, errand),
            Confirmation::Lookup { receiver, site, .. } => self.send_to(map, receiver, Some(*site), errand),
            Confirmation::Items { of, sequence, are_fallible, site } => {
                let is_collected =
                    matches!(map.expr(*site), Some(Expr::MethodCall(call)) if call.method == "collect");
                let relation = match (are_fallible, is_collected) {
                    (true, _) => "are_fallible_elements",
                    (_, true) => "are_elements",
                    _ => "are_elements_or_references",
                };
                self.send(enclosing(map, *site), Errand::Tie(*site));
                self.send_to(map, of, Some(*site), Errand::Items { tie: *site, of });
                self.send_to(map, sequence, Some(*site), Errand::Elements { tie: *site, sequence, relation });
            }
            Confirmation::Edit(node, edit) => self.rewrite(*node, Rewrite::Edit(edit)),
            Confirmation::Probe(
                node,
                Probe::Macro(probe @ (MacroProbe::Opened | MacroProbe::Ensures(_))),
            ) => {
                self.tested_outside
                    .extend((*probe == MacroProbe::Ensures(Watching::Outside)).then_some(*node));
                self.open(map, *node);
            }
            Confirmation::Probe(node, probe @ Probe::ReadsReceiver { derefs }) => {
                match receiver_of(map, *node) {
                    Some(receiver) if !is_place(map, receiver) => self
                        .send(Anchor::After(receiver), Errand::ReadsValue { call: *node, derefs: *derefs }),
                    _ => self.rewrite(*node, Rewrite::Probe(probe)),
                }
            }
            Confirmation::Probe(
                node,
                probe @ (Probe::Function(_) | Probe::Coerced(_) | Probe::Diverges | Probe::Once),
            ) => self.rewrite(*node, Rewrite::Probe(probe)),
            Confirmation::Probe(node, probe) => {
                // The copy of an `ensure!` has no condition, so the call must not have it either.
                if matches!(
                    (probe, map.macro_at(*node).map(|it| &it.reading)),
                    (Probe::Macro(_), Some(Reading::Ensures(..)))
                ) {
                    self.open(map, *node);
                }
                self.send(map.anchor(*node), errand);
                if let Some(Reading::Unknown(Some(Initialised { variable, .. }))) =
                    map.macro_at(*node).map(|it| &it.reading)
                    && let Some(declared) = map.variables[variable.0].anchor
                {
                    self.send(map.anchor(*node), Errand::Tie(*node));
                    self.send(declared, Errand::Initialised { tie: *node, variable: *variable });
                }
            }
        }
    }
}

/// Where dead code can name the subject, and see what the site sees.
fn place(map: &SourceMap, subject: &Subject, site: Option<NodeId>) -> Option<Anchor> {
    match *subject {
        Subject::Variable(variable) => site
            .map(|site| map.anchor(site))
            .filter(|at| map.is_visible(variable, *at))
            .or(map.variables[variable.0].anchor),
        Subject::Value(node) => Some(Anchor::After(node)),
        Subject::Copy(node) => Some(map.anchor(node)),
        Subject::Result => Some(Anchor::Before(map.start)),
    }
}

/// The nearest anchor whose variables the node can name.
fn enclosing(map: &SourceMap, node: NodeId) -> Anchor {
    let is_open = |anchor: &Anchor| matches!(*anchor, Anchor::Before(at) if !matches!(map.expr(at), Some(Expr::Let(_))));
    (0..=node.0)
        .rev()
        .map(|earlier| map.anchor(NodeId(earlier)))
        .find(is_open)
        .unwrap_or(Anchor::Before(map.start))
}

pub fn receiver_of(map: &SourceMap, call: NodeId) -> Option<NodeId> {
    if let Expr::MethodCall(call) = map.expr(call)? { crate::source::node_in(&call.receiver) } else { None }
}

/// Whether dead code that repeats the node reaches the same place.
fn is_place(map: &SourceMap, node: NodeId) -> bool {
    let base = match map.expr(node) {
        Some(Expr::Path(_)) => return true,
        Some(Expr::Field(it)) => &it.base,
        Some(Expr::Index(it)) => &it.expr,
        Some(Expr::Unary(it)) if matches!(it.op, syn::UnOp::Deref(_)) => &it.expr,
        _ => return false,
    };
    crate::source::node_in(base).is_some_and(|base| is_place(map, base))
}
