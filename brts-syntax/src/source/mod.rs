//! The source map of one body: the tokens of each node, and where dead code can go.
//!
//! Reading takes the syntax tree apart. Each expression becomes a node, with a [`hole`] for each one inside it.

mod hole;
mod spelling;

use brts_core::atom::{LocalId, NodeId};
pub use hole::{Filling, fill_block, fill_expr, hole, node_in};
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Block, Expr, Macro, Pat};

use crate::parse::UpdateSyntax;

pub struct SourceMap {
    pub nodes: Vec<Node>,
    /// By variable.
    pub variables: Vec<Declared>,
    /// The function's block.
    pub block: Block,
    /// The gap at the start of that block.
    pub start: NodeId,
    /// The block has items of its own, or may have.
    pub declares: bool,
    /// The variable of each parameter that is a plain name.
    pub parameters: Vec<Option<LocalId>>,
    /// The opened macros in whose arguments reading has changed something.
    pub changed: Vec<NodeId>,
}

pub struct Node {
    pub piece: Piece,
    /// Where dead code sees the names that the node sees.
    pub anchor: Anchor,
    /// The newest variable in scope.
    pub newest: Option<LocalId>,
    /// The opened macro in whose arguments it stands.
    pub inside: Option<NodeId>,
}

pub enum Piece {
    Expr(Box<Expr>),
    Macro(Box<MacroPiece>),
    /// The place between two statements, with the `#[cfg]`s of the one that it belongs to.
    Gap(Span, TokenStream),
    Remark(Box<RemarkPiece>),
    /// A token on which an error can stand.
    Token(Span),
}

pub struct MacroPiece {
    pub attributes: Vec<syn::Attribute>,
    /// As it was written.
    pub call: Macro,
    pub reading: Reading,
}

/// What a macro call has been taken for.
pub enum Reading {
    Unknown(Option<Initialised>),
    Standard(Arguments),
    /// An `ensure!`, with its condition and the tokens after that.
    Ensures(NodeId, TokenStream),
    Marker,
}

/// The variable whose `let` probably decides the type of a macro's value.
pub struct Initialised {
    pub variable: LocalId,
    pub ty: TokenStream,
}

/// The parsed arguments of a standard macro.
#[derive(Clone, Default)]
pub struct Arguments {
    pub exprs: Vec<Expr>,
    /// The two expressions are `element; length`.
    pub repeats: bool,
    /// That of `matches!`.
    pub pattern: Option<Box<Pat>>,
}

pub struct RemarkPiece {
    pub statement: RemarkSyntax,
    /// The name of each mention.
    pub mentions: Vec<Ident>,
}

pub enum RemarkSyntax {
    Formula(Expr),
    /// With the node of its `update!`.
    Update(Box<UpdateSyntax>, NodeId),
}

/// Where dead code can go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// In a gap, or before an expression whose temporaries end with it: an arm, a closure's body or a condition.
    Before(NodeId),
    /// After an expression, with its value at hand.
    After(NodeId),
}

/// A variable, as the source declares it.
pub struct Declared {
    pub ident: Ident,
    pub name: String,
    /// The macro expansion that the identifier comes from.
    pub context: String,
    /// The variable that was the newest before it.
    pub previous: Option<LocalId>,
    /// The first place where dead code can name it.
    pub anchor: Option<Anchor>,
}

impl Declared {
    /// Whether this variable, which is the newer, makes the other one unreachable.
    pub fn hides(&self, older: &Declared) -> bool {
        self.name == older.name && self.context == older.context
    }
}

impl Anchor {
    pub fn node(self) -> NodeId {
        let (Anchor::Before(node) | Anchor::After(node)) = self;
        node
    }
}

impl SourceMap {
    pub fn piece(&self, node: NodeId) -> &Piece {
        &self.nodes[node.0].piece
    }

    pub fn anchor(&self, node: NodeId) -> Anchor {
        self.nodes[node.0].anchor
    }

    pub fn ident(&self, variable: LocalId) -> &Ident {
        &self.variables[variable.0].ident
    }

    /// The expression of a node, with its holes.
    pub fn expr(&self, node: NodeId) -> Option<&Expr> {
        if let Piece::Expr(expr) = self.piece(node) { Some(expr) } else { None }
    }

    pub fn macro_at(&self, node: NodeId) -> Option<&MacroPiece> {
        if let Piece::Macro(call) = self.piece(node) { Some(call) } else { None }
    }

    /// This variable and those in scope before it, the newest first.
    pub fn scope_of(&self, newest: Option<LocalId>) -> impl Iterator<Item = LocalId> {
        std::iter::successors(newest, |variable| self.variables[variable.0].previous)
    }

    /// Whether the variable's name means it at the anchor.
    pub fn is_visible(&self, variable: LocalId, anchor: Anchor) -> bool {
        let mut scope = self.scope_of(self.nodes[anchor.node().0].newest);
        scope.find(|newer| self.variables[newer.0].hides(&self.variables[variable.0])) == Some(variable)
    }
}
