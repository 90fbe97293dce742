//! Binds the variables of a pattern that has matched.

use proc_macro2::Ident;
use syn::Pat;

use super::Binding;
use super::syntax::names_in;
use crate::edit::Anchor;
use crate::lower::Lowerer;
use crate::lower::op::{Op, Source};
use crate::lower::value::{Access, Place, Value, Witness};
use crate::model::Ty;

impl Lowerer<'_> {
    pub(in crate::lower) fn bind_all(&mut self, bindings: Vec<Binding>, anchor: Option<Anchor>) {
        for Binding { ident, mutable, value } in bindings {
            self.declare(&ident, mutable, value, anchor);
        }
    }

    /// Binds the variables for reading only, and moves nothing.
    pub(in crate::lower) fn preview_all(&mut self, bindings: &mut [Binding], anchor: Option<Anchor>) {
        for Binding { ident, value, .. } in bindings {
            // What the guard learns of the value still holds in the arm.
            if matches!(value, Value::Opaque) {
                *value = Value::At(self.materialise(Value::Opaque));
            }
            let value = match value.clone() {
                Value::At(place) => {
                    let witness = self.variable_witness(anchor, ident);
                    Value::At(Place { access: Access::Frozen, temporary: false, witness, ..place })
                }
                other => other,
            };
            self.bind(ident, value);
        }
    }

    /// `let pattern;`
    pub(in crate::lower) fn declare_unset(&mut self, pattern: &Pat, ty: Ty, anchor: Anchor) {
        for name in names_in(pattern) {
            let ty = if matches!(pattern, Pat::Ident(_)) { ty.clone() } else { Ty::UNKNOWN };
            let place = self.fresh(ty, Source::Forgotten, Witness::None);
            self.ops.push(Op::Clear(place.cell));
            self.declare(&name.ident, true, Value::At(place), Some(anchor));
        }
    }

    /// From here on the name means the old variable or a new one. Both are forgotten.
    pub(in crate::lower) fn maybe_shadow(&mut self, ident: &Ident, ty: Ty, anchor: Option<Anchor>) {
        if let Some(old) = self.lookup(ident).map(|variable| variable.value.clone()) {
            self.expose(&old, ident.span());
        }
        let place = self.fresh(ty.doubted(), Source::Forgotten, Witness::None);
        self.declare(ident, true, Value::At(place), anchor);
    }
}
