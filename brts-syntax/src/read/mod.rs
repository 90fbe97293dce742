//! Reads a function's body into `hir`: resolves its names, opens the macros that it knows, and removes sugar.
//!
//! This is the only pass over the body's syntax. What it cannot see through becomes code that may do anything.

mod assignment;
mod block;
mod configuration;
mod control;
mod expr;
mod items;
mod literal;
mod macros;
mod names;
mod path;
mod pattern;

use brts_core::atom::{Callee, Items, LocalId, NodeId, ScopeId, Variable};
use brts_core::confirm::{Confirmation, Probe};
use brts_core::hir::{self, Kind};
use brts_core::model::Ty;
pub use macros::{MarkerName, refuse_hidden_in_item};
pub use path::type_name;
use pattern::Refutable;
use proc_macro2::Span;
use syn::{FnArg, ImplItemFn};

use crate::parse::name_of;
use crate::report::Errors;
use crate::source::{Anchor, Node, Piece, SourceMap, hole};
use crate::validate::TypeReader;

struct Reader<'a> {
    types: TypeReader<'a>,
    check_bounds: bool,
    errors: &'a mut Errors,
    map: SourceMap,
    variables: Vec<Variable>,
    /// By variable, how many scopes there were when it was declared.
    older_scopes: Vec<usize>,
    items: Items,
    /// By scope, the gap at its start.
    starts: Vec<NodeId>,
    here: Position,
    /// The variables that wait for an anchor.
    unanchored: Vec<LocalId>,
    /// The parameters that a `#[cfg]` may remove, each with the gap under that condition.
    conditional: Vec<(LocalId, NodeId)>,
    targets: Vec<control::Target>,
    taint: macros::Taint,
    assumed: Vec<Confirmation>,
    can_refuse: bool,
    uncopyable: Vec<NodeId>,
    /// An attribute lets literals wrap around.
    wraps_literals: bool,
}

/// What the code at one point sees. It ends with the scope around it.
#[derive(Clone, Copy)]
struct Position {
    anchor: Anchor,
    newest: Option<LocalId>,
    scope: ScopeId,
    inside: Option<NodeId>,
    /// How many closures and `async` blocks lie around it.
    depth: usize,
}

/// Takes the function's block, which [`apply`](crate::edit::apply) makes again from the map.
pub fn read(
    function: &mut ImplItemFn,
    types: TypeReader,
    check_bounds: bool,
    errors: &mut Errors,
) -> (hir::Body, SourceMap) {
    let empty = syn::Block { brace_token: function.block.brace_token, stmts: Vec::new() };
    let (mut block, start) = (std::mem::replace(&mut function.block, empty.clone()), NodeId(0));
    let generics = types.generics.iter().flat_map(|it| it.const_params());
    let generics = generics.map(|it| (name_of(&it.ident), types.read(&it.ty))).collect();
    let (nodes, variables, parameters, changed) = Default::default();
    let mut reader = Reader {
        types,
        check_bounds,
        errors,
        map: SourceMap { nodes, variables, block: empty, start, declares: false, parameters, changed },
        variables: Vec::new(),
        older_scopes: Vec::new(),
        items: Items { generics, ..Items::default() },
        starts: Vec::new(),
        here: Position {
            anchor: Anchor::Before(start),
            newest: None,
            scope: ScopeId::OUTERMOST,
            inside: None,
            depth: 0,
        },
        unanchored: Vec::new(),
        conditional: Vec::new(),
        targets: Vec::new(),
        taint: macros::Taint::default(),
        assumed: Vec::new(),
        can_refuse: false,
        uncopyable: Vec::new(),
        wraps_literals: false,
    };
    reader.node(Piece::Gap(function.sig.ident.span(), Default::default()));
    reader.note_attributes(&function.attrs);
    let parameters = function.sig.inputs.iter_mut().map(|input| reader.parameter(input)).collect();
    let value = reader.outermost_block(&mut block, start);
    block.stmts.splice(..0, reader.conditional.iter().map(|(_, gap)| syn::Stmt::Expr(hole(*gap), None)));
    let Reader { map, variables, items, assumed, can_refuse, uncopyable, .. } = reader;
    (
        hir::Body { variables, items, parameters, value, start, assumed, can_refuse, uncopyable },
        SourceMap { block, ..map },
    )
}

impl Reader<'_> {
    fn node(&mut self, piece: Piece) -> NodeId {
        let Position { anchor, newest, inside, scope, .. } = self.here;
        self.map.nodes.push(Node { piece, anchor, newest, inside });
        self.items.scope_of.push(scope);
        NodeId(self.map.nodes.len() - 1)
    }

    fn token(&mut self, span: Span) -> NodeId {
        self.node(Piece::Token(span))
    }

    /// The node that is made next.
    fn next_node(&self) -> NodeId {
        NodeId(self.map.nodes.len())
    }

    fn assume(&mut self, node: NodeId, probe: Probe) {
        let confirmation = Confirmation::Probe(node, probe);
        if !self.assumed.contains(&confirmation) {
            self.assumed.push(confirmation);
        }
    }

    /// Has rustc confirm the constants that the reading of a type has just relied on.
    fn confirm_constants(&mut self) {
        for constant in self.types.library.take_relied_constants() {
            self.assume(self.here.anchor.node(), Probe::Constant(constant));
        }
    }

    fn ty(&mut self, ty: &syn::Type) -> Ty {
        let ty = self.types.read(ty);
        self.confirm_constants();
        ty
    }

    /// Notes that the syntax here is no longer as it was written.
    fn note_change(&mut self) {
        self.map.changed.extend(self.here.inside);
    }

    fn conditional_parameter(&mut self, parameter: &mut syn::PatType) -> hir::Pattern {
        if !matches!(&*parameter.pat, syn::Pat::Ident(it) if !self.has_variable(&name_of(&it.ident))) {
            return self.conditional_pattern(&mut parameter.pat);
        }
        let (anchor, others) = (self.here.anchor, std::mem::take(&mut self.unanchored));
        let pattern = self.pattern(&mut parameter.pat, Refutable::No);
        let gap = self
            .node(Piece::Gap(self.map.span(pattern.node), configuration::same_condition(&parameter.attrs)));
        self.conditional.extend(self.unanchored.iter().map(|variable| (*variable, gap)));
        self.anchor_at(Anchor::Before(gap));
        (self.here.anchor, self.unanchored) = (anchor, others);
        pattern
    }

    fn parameter(&mut self, input: &mut FnArg) -> hir::ParameterPattern {
        let (pattern, type_name) = match input {
            FnArg::Receiver(receiver) => (self.receiver(receiver), Some("Self".to_owned())),
            FnArg::Typed(typed) => {
                let pattern = match configuration::configuration(&typed.attrs) {
                    Some(_) => self.conditional_parameter(typed),
                    None => self.pattern(&mut typed.pat, Refutable::No),
                };
                (pattern, type_name(self.types.library, &typed.ty))
            }
        };
        let variable = if let hir::PatternKind::Binding { variable, .. } = *pattern.kind {
            Some(variable)
        } else {
            None
        };
        self.map.parameters.push(variable);
        hir::ParameterPattern { pattern, type_name }
    }
}

fn unit(node: NodeId) -> hir::Expr {
    hir::Expr::new(node, Kind::Call(Callee::Tuple, Vec::new()))
}
