//! Enums that the checker does not know. It follows which variant a value is, by the variant's path.

use brts_solver::{Formula, Int, Linear, Var};
use quote::{ToTokens, quote};
use syn::{Expr, ExprPath, Ident, Path};

use super::Lowerer;
use super::cells::Cell;
use super::guess::{Evidence, Guess};
use super::op::Source;
use super::value::{Value, Witness};
use crate::edit::{Edit, Node, Probe, Rewrite};
use crate::limits;
use crate::model::{Step, Ty};
use crate::parse::{name_of, path_names, unwrapped};

/// Whether the path has the form `Type::Variant`. By Rust's conventions, a constant has no small letter.
pub fn is_variant(path: &Path) -> bool {
    // `Self::N` is more often a constant than a variant.
    if path.segments.len() == 2
        && path.segments[0].ident == "Self"
        && name_of(&path.segments[1].ident).len() == 1
    {
        return false;
    }
    let mut names = path.segments.iter().rev().map(|segment| name_of(&segment.ident));
    let is_camel_case = |name: String| {
        name.starts_with(char::is_uppercase)
            && (name.contains(char::is_lowercase) || name.matches(char::is_uppercase).count() == 1)
    };
    names.next().is_some_and(is_camel_case) && names.next().is_some_and(is_camel_case)
}

/// The number of a variant of `Ordering`.
fn sign_of(variant: &str) -> Option<i32> {
    (-1..).zip(["Less", "Equal", "Greater"]).find(|(_, name)| *name == variant).map(|(sign, _)| sign)
}

impl Lowerer<'_> {
    /// The number of the enum with this name.
    fn family(&mut self, name: &str) -> usize {
        let key = format!("enum {name}");
        let known = self.globals.iter().find(|(known, _)| *known == key).map(|(_, place)| place.cell);
        known.unwrap_or_else(|| self.add_global(key, Ty::UNKNOWN, Witness::None).cell).index()
    }

    fn ordering_leaf(&mut self, cell: Cell) -> Cell {
        let family = self.family("<=>");
        self.cells.child(cell, Step::Case(family))
    }

    /// The `Ordering` that this sign stands for.
    pub(super) fn ordering(&mut self, sign: Var) -> Value {
        let value = self.fresh(Ty::UNKNOWN, Source::Forgotten, Witness::None);
        let leaf = self.ordering_leaf(value.cell);
        self.assign(leaf.var(), sign);
        Value::At(value)
    }

    /// The leaf that tells the variants of this path's enum apart, and the number of the variant.
    fn discriminant(&mut self, cell: Cell, path: &Path) -> (Cell, Linear) {
        if let [.., ty, variant] = path_names(path).as_slice()
            && ty == "Ordering"
            && let Some(sign) = sign_of(variant)
        {
            return (self.ordering_leaf(cell), sign.into());
        }
        // Nothing shows which imported variants belong together, so each is a family of its own.
        let ty = path
            .segments
            .iter()
            .rev()
            .skip(usize::from(path.segments.len() > 1))
            .map(|segment| segment.to_token_stream().to_string());
        let family = self.family(&ty.collect::<String>());
        let variant = format!("{family} {}", name_of(&path.segments[path.segments.len() - 1].ident));
        let index = self.variants.iter().position(|known| *known == variant).unwrap_or_else(|| {
            self.variants.push(variant);
            self.variants.len() - 1
        });
        (self.cells.child(cell, Step::Case(family)), Int::from(index).into())
    }

    /// That the value in the cell matches a pattern with this path. One with no fields may be a constant.
    pub(super) fn is_case(&mut self, cell: Cell, path: &Path, has_fields: bool) -> Formula {
        let (family, name) =
            (Step::Case(self.family("<=>")), path.get_ident().map(name_of).unwrap_or_default());
        if let (Some(sign), Some(leaf)) = (sign_of(&name), self.cells.existing(cell, family)) {
            let guess =
                self.probed(Probe::Equals(quote!(#path as ::core::primitive::i8), sign.to_string()), true);
            return self.is_number(leaf, sign.into(), guess);
        }
        let is_imported = path.get_ident().is_some_and(|name| name_of(name).contains(char::is_lowercase));
        let guess = (is_imported || is_variant(path)).then(|| {
            if has_fields {
                Some(self.new_guess(Evidence::default()))
            } else {
                self.probed(Probe::Variant(path.clone()), true)
            }
        });
        self.has_discriminant(cell, path, guess.flatten())
    }

    fn has_discriminant(&mut self, cell: Cell, path: &Path, guess: Option<Guess>) -> Formula {
        let (leaf, number) = self.discriminant(cell, path);
        if let Some(paths) = self.siblings(path) {
            let cases = paths.iter().map(|path| Formula::equal(leaf.var(), self.discriminant(cell, path).1));
            let (is_some_case, exhaustive) =
                (Formula::or(cases.collect::<Vec<_>>()), self.probed(Probe::Exhaustive(paths), true));
            self.guessing(guess, |this| this.promised(exhaustive, is_some_case), |_| {});
        }
        self.is_number(leaf, number, guess)
    }

    /// The paths of all the variants of this one's enum, if that seems to be a small one of the file.
    fn siblings(&self, path: &Path) -> Option<Vec<Path>> {
        let [.., ty, own] = &path_names(path)[..] else { return None };
        // The variants of an `Ordering` are not all numbered in one leaf.
        let ty =
            self.function.self_name.filter(|_| ty == "Self").or(Some(ty).filter(|it| *it != "Ordering"))?;
        let names = self
            .library
            .sketches
            .enums
            .get(ty)
            .filter(|it| it.contains(own) && it.len() <= limits::VARIANTS)?;
        let sibling = |name: &String| {
            let mut path = path.clone();
            let last = path.segments.last_mut()?;
            last.ident = Some(name)
                .filter(|it| it.starts_with(char::is_uppercase))
                .map(|it| Ident::new(it, last.ident.span()))?;
            Some(path)
        };
        names.iter().map(sibling).collect()
    }

    fn is_number(&mut self, leaf: Cell, number: Linear, guess: Option<Guess>) -> Formula {
        let outcome = self.temporary();
        self.guessing(
            guess,
            |this| this.set_flag(outcome, Formula::equal(leaf.var(), number)),
            |this| this.havoc(outcome),
        );
        Formula::ge(outcome, 1)
    }

    /// The value of `Type::Variant`.
    pub(super) fn unit_variant(&mut self, path: &Path) -> Value {
        let value = self.fresh(Ty::UNKNOWN, Source::Forgotten, Witness::None);
        let ((leaf, number), guess) =
            (self.discriminant(value.cell, path), self.probed(Probe::Variant(path.clone()), true));
        self.assign_guessed(guess, leaf.var(), number);
        Value::At(value)
    }

    /// That the operands of a comparison are equal, if the other one is `Type::Variant` and the type seems to
    /// derive `PartialEq`.
    pub(super) fn equals_variant(
        &mut self,
        comparison: &Expr,
        value: &Value,
        other: &Expr,
    ) -> Option<Formula> {
        let (Value::At(place), Expr::Path(ExprPath { qself: None, path, .. })) = (value, unwrapped(other))
        else {
            return None;
        };
        // The probe's constant cannot name `Self`.
        if !place.ty.is_unknown() || !is_variant(path) || path.segments[0].ident == "Self" {
            return None;
        }
        let edits = vec![
            Edit::Probe(self.anchor?, Probe::DerivesEq(path.clone())),
            Edit::Rewrite(Node::of(comparison), Rewrite::OneType),
        ];
        let guess = self.new_guess(Evidence { edits, doubtful: true });
        Some(self.has_discriminant(place.cell, path, Some(guess)))
    }
}
