//! What the lowering asks of whoever has the tokens.

use std::rc::Rc;

use brts_solver::Formula;

use crate::atom::NodeId;
use crate::model::{Change, Protocol, Site, Slots, Ty};

pub trait FrontEnd {
    /// The code of a node, for a message.
    fn spell(&self, node: NodeId) -> String;

    /// The same for the head of a loop, and for the two sides of an index.
    fn spell_head(&self, node: NodeId) -> String;
    fn spell_index(&self, node: NodeId) -> [String; 2];

    /// A type as the source file spells it.
    fn sketched(&self, text: &str) -> SketchedType;

    /// The meaning of a remark whose mentions have these types. `None` if it has an error, which has been noted.
    fn formula(&self, remark: NodeId, types: &[Ty]) -> Option<Elaborated<Formula>>;
    fn transition(&self, remark: NodeId, types: &[Ty]) -> Option<Elaborated<Transition>>;
}

pub struct SketchedType {
    pub ty: Ty,
    /// Its name behind any references, unless its path leads out of the file.
    pub name: Option<String>,
}

/// The name of the standard `Range`, which no type of the file has.
pub const STANDARD_RANGE: &str = "ops::Range";

/// A formula of a body, with what its slots stand for. `Root::Local(i)` is the `i`th mention.
pub struct Elaborated<T> {
    pub meaning: T,
    pub slots: Slots,
}

/// The meaning of an `update!`.
pub struct Transition {
    pub protocol: Rc<Protocol>,
    pub object: Site,
    pub changes: Vec<Change>,
    pub post: Formula,
    pub text: String,
}
