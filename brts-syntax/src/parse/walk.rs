//! One walk over `syn`'s trees for all who search them. Each visitor type costs every user build time.

use syn::visit::{self, Visit};
use syn::{Attribute, Block, Expr, Item, Macro, Pat};

/// Something that a walk meets. It passes over types and paths.
#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Block(&'a Block),
    Expr(&'a Expr),
    Pattern(&'a Pat),
    /// The walk does not enter these three.
    Item(&'a Item),
    Macro(&'a Macro),
    Attribute(&'a Attribute),
}

/// Whether a walk goes into what it has met.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Enter,
    Skip,
}

impl<'a> Syntax<'a> {
    pub fn walk(self, meet: &mut dyn FnMut(Syntax<'a>) -> Next) {
        let mut walker = Walker(meet);
        match self {
            Syntax::Block(it) => walker.visit_block(it),
            Syntax::Expr(it) => walker.visit_expr(it),
            Syntax::Pattern(it) => walker.visit_pat(it),
            leaf => drop(walker.0(leaf)),
        }
    }
}

struct Walker<'w, 'a>(&'w mut dyn FnMut(Syntax<'a>) -> Next);

impl<'a> Visit<'a> for Walker<'_, 'a> {
    fn visit_expr(&mut self, it: &'a Expr) {
        if self.0(Syntax::Expr(it)) == Next::Enter {
            visit::visit_expr(self, it);
        }
    }

    fn visit_pat(&mut self, it: &'a Pat) {
        if self.0(Syntax::Pattern(it)) == Next::Enter {
            visit::visit_pat(self, it);
        }
    }

    fn visit_item(&mut self, it: &'a Item) {
        self.0(Syntax::Item(it));
    }

    fn visit_macro(&mut self, it: &'a Macro) {
        self.0(Syntax::Macro(it));
    }

    fn visit_attribute(&mut self, it: &'a Attribute) {
        self.0(Syntax::Attribute(it));
    }

    fn visit_type(&mut self, _: &'a syn::Type) {}

    fn visit_path(&mut self, _: &'a syn::Path) {}

    fn visit_angle_bracketed_generic_arguments(&mut self, _: &'a syn::AngleBracketedGenericArguments) {}

    fn visit_bound_lifetimes(&mut self, _: &'a syn::BoundLifetimes) {}
}
