//! Reads the annotations into syntax trees. Names mean nothing yet.

mod annotations;
mod edge;
mod options;
mod placeholder;
mod syntax;
mod visible;
mod walk;

pub use annotations::{Annotations, is_ours, take_attribute};
pub use edge::{After, EdgeStart, EdgeSyntax, MoveSyntax, TypestateSyntax, UpdateSyntax};
pub use options::{AliasSyntax, Options, StateSyntax};
pub use placeholder::Placeholder;
pub use syntax::{
    as_ident, attributes, attributes_mut, conditions, is_place_name, macro_name, member_name, name_of,
    parse_type, path_names, sole_ident, span_of, statement_attributes, unwrapped, words,
};
pub use visible::Visible;
pub use walk::{Next, Syntax};
