//! `rowan::GreenNodeBuilder` panics on a `finish_node` too many, and `finish` panics unless there is exactly one
//! root. With a `finish_node` too few it may return the wrong tree instead. This wrapper makes all three compile
//! errors.
//!
//! `start_node_at` is left out: whether a checkpoint is valid depends on the whole stack of open nodes, and a
//! counter holds only its height.

use brts::br_typestate;
use rowan::{GreenNode, GreenNodeBuilder, SyntaxKind};

/// Builds one tree. `depth` counts the open nodes.
#[br_typestate(states(Empty[depth == 0], Building[depth > 0], Done[depth == 0]), counters(depth))]
pub struct Builder {
    inner: GreenNodeBuilder<'static>,
}

#[br_typestate]
impl Builder {
    #[transition(new >> Empty)]
    pub fn new() -> Self {
        Builder { inner: GreenNodeBuilder::new() }
    }

    #[transition(Empty | Building >> Building[depth += 1])]
    pub fn start_node(&mut self, kind: impl Into<SyntaxKind>) {
        self.inner.start_node(kind.into());
    }

    /// A token outside the root would be a second root.
    #[transition(Building >> Building)]
    pub fn token(&mut self, kind: impl Into<SyntaxKind>, text: &str) {
        self.inner.token(kind.into(), text);
    }

    #[transition(Building[depth > 1] >> Building[depth -= 1])]
    #[transition(Building[depth == 1] >> Done[depth = 0])]
    pub fn finish_node(&mut self) {
        self.inner.finish_node();
    }

    #[transition(Done >> end)]
    pub fn finish(self) -> GreenNode {
        self.inner.finish()
    }
}
