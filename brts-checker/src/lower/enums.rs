//! Enums that the checker does not know. It follows which variant a value is, by the variant's path.

use brts_solver::{Formula, Int, Linear};
use quote::ToTokens;
use syn::{Expr, Path};

use super::Lowerer;
use super::cells::Cell;
use super::op::Source;
use super::value::{Value, Witness};
use crate::expand::Probe;
use crate::model::{Step, Ty};
use crate::parse::{name_of, unwrapped};

/// Whether the path has the form `Type::Variant`. By Rust's conventions, a constant has no small letter.
pub fn is_variant(path: &Path) -> bool {
    let mut names = path.segments.iter().rev().map(|segment| name_of(&segment.ident));
    let is_camel_case = |name: String| {
        name.starts_with(char::is_uppercase)
            && (name.contains(char::is_lowercase) || name.matches(char::is_uppercase).count() == 1)
    };
    names.next().is_some_and(is_camel_case) && names.next().is_some_and(is_camel_case)
}

impl Lowerer<'_> {
    /// The leaf that tells the variants of this path's enum apart, and the number of the variant.
    fn discriminant(&mut self, cell: Cell, path: &Path) -> (Cell, Linear) {
        let mut number = |key: String| {
            let known = self.globals.iter().find(|(known, _)| *known == key).map(|(_, place)| place.cell);
            known.unwrap_or_else(|| self.add_global(key, Ty::UNKNOWN, Witness::None).cell).index()
        };
        let ty = path.segments.iter().rev().skip(1).map(|segment| segment.to_token_stream().to_string());
        let family = number(format!("enum {}", ty.collect::<String>()));
        let variant = format!("{family} {}", path.segments[path.segments.len() - 1].ident);
        let index = self.variants.iter().position(|known| *known == variant).unwrap_or_else(|| {
            self.variants.push(variant);
            self.variants.len() - 1
        });
        (self.cells.child(cell, Step::Case(family)), Int::from(index).into())
    }

    /// That the value in the cell is this variant, under the guess that the probe confirms.
    pub(super) fn is_case(&mut self, cell: Cell, path: &Path, probe: fn(Path) -> Probe) -> Formula {
        if !is_variant(path) {
            return Formula::ge(self.arbitrary(), 1);
        }
        let ((leaf, number), guess) = (self.discriminant(cell, path), self.probed(probe(path.clone()), true));
        let outcome = self.temporary();
        let right = |this: &mut Self| {
            this.set_flag(outcome, Formula::equal(leaf.var(), number));
        };
        self.guessing(guess, right, |this| this.havoc(outcome));
        Formula::ge(outcome, 1)
    }

    /// The value of `Type::Variant`.
    pub(super) fn unit_variant(&mut self, path: &Path) -> Value {
        let value = self.fresh(Ty::UNKNOWN, Source::Forgotten, Witness::None);
        let ((leaf, number), guess) =
            (self.discriminant(value.cell, path), self.probed(Probe::Variant(path.clone()), true));
        self.guessing(guess, |this| this.assign(leaf.var(), number), |this| this.havoc(leaf.var()));
        Value::At(value)
    }

    /// That `value == other`, if that is `Type::Variant` and the type seems to derive `PartialEq`.
    pub(super) fn equals_variant(&mut self, value: &Value, other: &Expr) -> Option<Formula> {
        let (Value::At(place), Expr::Path(other)) = (value, unwrapped(other)) else { return None };
        // The probe's constant cannot name `Self`.
        (place.ty.head().is_unknown()
            && other.qself.is_none()
            && is_variant(&other.path)
            && other.path.segments[0].ident != "Self")
            .then(|| self.is_case(place.cell, &other.path, Probe::DerivesEq))
    }
}
