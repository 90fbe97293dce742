//! Enums that the checker does not know. It follows which variant a value is, by the variant's path.

use brts_solver::{Formula, Int, Linear, Var};

use super::cells::Cell;
use super::context::{Context, ItemName};
use super::guess::Guessed;
use super::op::{Op, Source};
use super::ownership::fresh;
use super::typing::claim;
use super::value::Value;
use crate::atom::Path;
use crate::confirm::Probe;
use crate::limits;
use crate::model::{Claim, Guess, Step, Ty, TypeId};

/// The number of a variant of `Ordering`.
fn sign_of(variant: &str) -> Option<i32> {
    (-1..).zip(["Less", "Equal", "Greater"]).find(|(_, name)| *name == variant).map(|(sign, _)| sign)
}

/// The family that `Ordering` has in every scope. Each of its variants is confirmed by its discriminant.
const ORDERING: Step = Step::Case(usize::MAX);

/// The `Ordering` that this sign stands for.
pub fn ordering(cx: &mut Context, sign: Linear) -> Value {
    let value = fresh(cx, Ty::UNKNOWN, Source::Forgotten);
    let leaf = cx.out.cells.leaf(value.cell, ORDERING);
    cx.out.assign(leaf, sign);
    Value::At(value)
}

/// One variant of one enum.
struct Case {
    /// The leaf that tells the variants of the enum apart.
    leaf: Var,
    number: Linear,
    guess: Guess,
}

/// `has_fields` says that the path is that of a pattern with fields, and so no constant's.
fn case_of(cx: &mut Context, cell: Cell, path: &Path, name: &str, has_fields: bool) -> Case {
    let is_imported = path.sole().is_some();
    if let Some(sign) = sign_of(name).filter(|_| !has_fields)
        && (path.owner() == "Ordering" || is_imported && cx.out.cells.existing(cell, ORDERING).is_some())
    {
        let guess = cx.out.guesses.probe(path.node, Probe::Discriminant(sign.into()), true);
        return Case { leaf: cx.out.cells.leaf(cell, ORDERING), number: sign.into(), guess };
    }
    // Nothing shows which imported variants belong together, so each is a family of its own. So is one that a block
    // renames.
    let family = path.segments[..path.segments.len() - usize::from(!is_imported)].to_vec();
    let key = ItemName { home: cx.function.body.items.home(&path.segments[0], path.node), segments: family };
    let enums = &mut cx.globals.enums;
    let family = enums.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
        enums.push((key, Vec::new()));
        enums.len() - 1
    });
    let variants = &mut enums[family].1;
    let number = variants.iter().position(|known| known == name).unwrap_or_else(|| {
        variants.push(name.to_owned());
        variants.len() - 1
    });
    let guess =
        if has_fields { Guess::CERTAIN } else { cx.out.guesses.probe(path.node, Probe::Variant, true) };
    Case { leaf: cx.out.cells.leaf(cell, Step::Case(family)), number: Int::from(number).into(), guess }
}

/// That the value in the cell matches a pattern with this path. One with no fields may be a constant.
pub fn is_case(cx: &mut Context, cell: Cell, path: &Path, has_fields: bool) -> Guessed<Formula> {
    if !path.seems_a_variant() && !path.sole().is_some_and(|name| name.contains(char::is_lowercase)) {
        return Guessed::new(Guess::NONE, Formula::TRUE);
    }
    let Case { leaf, number, guess } = case_of(cx, cell, path, path.last(), has_fields);
    if let Some(names) = siblings(cx, path) {
        let cases: Vec<_> = names
            .iter()
            .map(|name| Formula::equal(leaf, case_of(cx, cell, path, name, true).number))
            .collect();
        let among = cx.out.guesses.probe(path.node, Probe::Among(names.clone()), true);
        let both = cx.out.guesses.and(guess, among);
        cx.out.promised(both, Formula::or(cases));
    }
    Guessed::new(guess, Formula::equal(leaf, number))
}

/// The names of all the variants of this one's enum, if that seems to be a small one of the file.
fn siblings<'a>(cx: &Context<'a>, path: &Path) -> Option<&'a Vec<String>> {
    let ty = cx.function.self_name.filter(|_| path.owner() == "Self").unwrap_or(path.owner());
    let names = cx.library.sketches.enums.get(ty).filter(|_| ty != "Ordering")?;
    let is_small =
        names.len() <= limits::VARIANTS && names.iter().all(|name| name.starts_with(char::is_uppercase));
    (is_small && names.iter().any(|name| name == path.last())).then_some(names)
}

/// The value of `Type::Variant`.
pub fn unit_variant(cx: &mut Context, path: &Path) -> Value {
    let value = fresh(cx, Ty::UNKNOWN, Source::Forgotten);
    let Case { leaf, number, guess } = case_of(cx, value.cell, path, path.last(), false);
    Guessed::new(guess, vec![Op::assign(leaf, number)]).open(&mut cx.out);
    Value::At(value)
}

/// That a value is equal to `Type::Variant`, if the type seems to derive `PartialEq`.
pub fn equals_variant(cx: &mut Context, value: &Value, path: &Path) -> Option<Guessed<Formula>> {
    let Value::At(view) = value else { return None };
    // The probe's constant cannot name `Self`.
    if !view.ty.is_unknown() || !path.seems_a_variant() || path.segments[0] == "Self" {
        return None;
    }
    let (mut equal, at) = (is_case(cx, view.cell, path, false), std::mem::replace(&mut cx.at, path.node));
    let has_the_type = claim(cx, &view.witness, Claim::OfPath, true);
    cx.at = at;
    let derives = cx.out.guesses.probe(path.node, Probe::DerivesEq, true);
    [has_the_type, derives].into_iter().for_each(|guess| equal.rest_on(guess, &mut cx.out));
    Some(equal)
}

/// The index of the state that a path seems to name, in a `runtime` protocol's enum.
pub fn state_index(cx: &mut Context, protocol: TypeId, path: &Path) -> Option<Guessed<Linear>> {
    let index = Int::from(cx.library.protocol(protocol).leaves.iter().position(|leaf| leaf == path.last())?);
    Some(Guessed::new(
        cx.out.guesses.probe(path.node, Probe::Discriminant(index.clone()), false),
        index.into(),
    ))
}

/// The number that an enum with no fields is cast to.
pub fn discriminant_of(cx: &mut Context, value: &Value, path: Option<&Path>) -> Option<Linear> {
    let (Value::At(view), sketches) = (value, &cx.library.sketches) else { return None };
    if let Some(path) = path.filter(|path| path.segments.len() > 1) {
        let own =
            &sketches.variants.get(path.owner())?.iter().find(|it| it.name == path.last())?.discriminant;
        let guess = cx.out.guesses.probe(path.node, Probe::Discriminant(own.clone()), true);
        return Some(Guessed::new(guess, Linear::from(own.clone())).open(&mut cx.out));
    }
    let name = cx.out.cells.type_name(view.cell).filter(|_| view.ty.is_unknown())?.to_owned();
    let variants = sketches.variants.get(&name)?;
    let values = || variants.iter().map(|it| it.discriminant.clone());
    let (least, most) = (values().min()?, values().max()?);
    let guess = claim(cx, &view.witness, Claim::Variants(name, variants.clone()), true);
    let number = Guessed::new(guess, Linear::from(cx.out.cells.leaf(view.cell, Step::Int))).open(&mut cx.out);
    cx.out.promised(guess, Formula::and([Formula::ge(&number, least), Formula::le(&number, most)]));
    Some(number)
}
