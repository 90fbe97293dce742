//! Macro calls: the checker's own, the standard ones, and all the others.

mod hidden;
mod marker;
mod standard;
mod unknown;

use brts_core::atom::{LocalId, MacroCall, NodeId};
use brts_core::hir::{self, Expansion, Kind};
use brts_core::model::Library;
pub use hidden::refuse_hidden_in_item;
pub use marker::MarkerName;
use syn::{ExprMacro, Macro};
pub use unknown::{Taint, has_open_type};

use super::Reader;
use crate::parse::{Visible, macro_name, name_of};
use crate::source::{MacroPiece, Piece, Reading};

/// Whether a macro statement may define items.
pub fn may_declare(call: &Macro, library: &Library) -> bool {
    let seems_to = library.sketches.macros.get(&macro_name(call)).is_some_and(|it| it.declares);
    (seems_to || !standard::is_standard(&call.path)) && MarkerName::of(call).is_none()
}

impl Reader<'_> {
    pub(super) fn macro_call(
        &mut self,
        ExprMacro { attrs: attributes, mac: call }: ExprMacro,
        node: NodeId,
    ) -> Kind {
        self.map.nodes[node.0].piece = Piece::Token(syn::spanned::Spanned::span(&call.path));
        let (kind, reading) = match MarkerName::of(&call) {
            Some(marker) => (self.marker(marker, &call, node), Reading::Marker),
            None => {
                let (mut visible, name) = (Visible::of(call.tokens.clone()), macro_name(&call));
                let outer = self.here;
                self.here.inside = Some(node);
                let declares = self.types.library.sketches.macros.get(&name).is_some_and(|it| it.declares);
                let opened = if declares {
                    None
                } else {
                    self.standard_macro(&call, node).or_else(|| self.ensure(&call))
                };
                self.return_to(outer);
                let (expansion, reading) = opened.unwrap_or_else(|| {
                    self.can_refuse |= name.starts_with("assert");
                    if let Some(sketch) = self.types.library.sketches.macros.get(&name) {
                        visible.members.extend(sketch.members.iter().cloned());
                        visible.index = visible.index.or(visible.brackets.filter(|_| sketch.juxtaposes));
                    }
                    self.refuse_hidden(&visible, &name);
                    (Expansion::Unknown, Reading::Unknown(None))
                });
                (self.described(name, &visible, expansion, node), reading)
            }
        };
        self.map.nodes[node.0].piece = Piece::Macro(Box::new(MacroPiece { attributes, call, reading }));
        kind
    }

    /// The call, with all that it may reach.
    fn described(&mut self, name: String, visible: &Visible, expansion: Expansion, node: NodeId) -> Kind {
        let is_standard = matches!(expansion, Expansion::Standard(_));
        let seems_to_log =
            unknown::LOGGING.contains(&name.as_str()) || matches!(expansion, Expansion::Ensures { .. });
        let sketch = self.types.library.sketches.macros.get(&name);
        if !is_standard && (sketch.is_some_and(|it| it.registers) || unknown::registers(visible)) {
            self.uncopyable.push(node);
        }
        let mut in_scope: Vec<LocalId> = self.in_scope().collect();
        in_scope.reverse();
        let tainted = self.taint.variables(&in_scope, is_standard || seems_to_log);
        in_scope.retain(|_| !is_standard);
        let variables = &self.map.variables;
        let is_hidden = |index: &usize| {
            in_scope[index + 1..].iter().any(|newer| variables[newer.0].hides(&variables[in_scope[*index].0]))
        };
        let call = MacroCall {
            named: self.variables_named(&visible.names),
            tainted,
            formatted: self.variables_named(&visible.captures()),
            hidden: (0..in_scope.len()).filter(is_hidden).map(|index| in_scope[index]).collect(),
            in_scope,
            members: visible.members.clone(),
            assigned: visible.assigned().to_vec(),
            takes_fields_only: !visible.takes_self,
            jumps: visible.jumps,
            has_question_mark: visible.question_mark,
            seems_to_log,
            depth: self.here.depth,
            name,
        };
        let innermost = self.targets.iter().rfind(|it| it.is_loop).map(|it| it.node);
        let is_named = |label: &syn::Ident| {
            visible.labels.iter().chain(&self.taint.labels).any(|it| *it == name_of(label))
        };
        let targets = self
            .targets
            .iter()
            .filter(|it| Some(it.node) == innermost || it.label.as_ref().is_some_and(is_named));
        Kind::Macro(hir::Macro { call, expansion, targets: targets.map(|it| it.node).collect() })
    }
}
