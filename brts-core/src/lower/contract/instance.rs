//! Finds a cell or a term for all that a callee's contract mentions.

use std::rc::Rc;

use brts_engine::ir::Stmt;
use brts_solver::Linear;

use crate::atom::Generic;
use crate::confirm::Witness;
use crate::lower::cells::{Cell, Cells, Name};
use crate::lower::constants::extent_term;
use crate::lower::context::Context;
use crate::lower::escape::lend_value;
use crate::lower::memory::{coerce, learn_extents, materialise};
use crate::lower::object::know_extents;
use crate::lower::op::Source;
use crate::lower::ownership::fresh;
use crate::lower::read::introduce;
use crate::lower::value::{Value, View};
use crate::lower::view::part_of;
use crate::model::{Contract, Extent, Pointer, Root, Sequence, Shape, Site, Step, Time, Ty, TypeId};

/// A contract, and what one call gives it.
pub struct Application<'c> {
    pub contract: &'c Rc<Contract>,
    pub arguments: Vec<Value>,
    /// The type that the call's path names, as in `Slots::<u8, 4>::new()`.
    pub qualifier: Option<&'c Ty>,
    /// The explicit generic arguments, lifetimes aside.
    pub generics: &'c [Generic],
    pub is_awaited: bool,
    pub expected: Option<Ty>,
    /// How dead code can name the result.
    pub witness: Option<Witness>,
}

/// The call, with a cell or a term for all that its contract mentions.
pub struct Instance<'c> {
    pub contract: &'c Rc<Contract>,
    pub arguments: Vec<Value>,
    pub result: View,
    pub terms: Vec<Linear>,
}

impl Instance<'_> {
    fn root(&self, root: Root) -> Option<&View> {
        match root {
            Root::Parameter(index) => {
                if let Value::At(view) = &self.arguments[index] {
                    Some(view)
                } else {
                    None
                }
            }
            Root::Result => Some(&self.result),
            _ => None,
        }
    }

    pub fn is_mutable(&self, index: usize) -> bool {
        self.contract.parameters[index].ty.pointer() == Some(Pointer::Unique)
    }

    pub fn object_at(&self, cells: &mut Cells, site: &Site) -> Cell {
        let root = self.root(site.root).map_or_else(|| cells.root(), |view| view.cell);
        cells.at(root, &site.path)
    }

    pub fn ghost_at(&self, cells: &mut Cells, site: &Site, protocol: TypeId) -> Cell {
        let object = self.object_at(cells, site);
        cells.child(object, Step::Ghost(protocol))
    }
}

/// The callee's result type, with its const generics as the arguments and the path fix them.
fn result_type(call: &Application) -> Ty {
    let contract = call.contract;
    let extents = |ty: &Ty| match &ty.head().shape {
        Shape::Object(_, extents) => extents.clone(),
        Shape::Sequence(Sequence::Array(extent), _) => vec![extent.clone()],
        _ => Vec::new(),
    };
    let mut ty = contract.result.clone().with_extents(&|name| {
        let pairs = contract.parameters.iter().zip(&call.arguments);
        let mut pairs = pairs.flat_map(|(parameter, argument)| {
            extents(&parameter.ty).into_iter().zip(extents(&argument.ty()))
        });
        let found = pairs.find(|(declared, _)| matches!(declared, Extent::Named(named) if named == name));
        let explicit = || {
            contract.slots.as_slice().iter().find_map(|slot| match slot.site.root {
                Root::Generic(index) if slot.name == name => {
                    call.generics.get(index).map(|it| it.extent.clone())
                }
                _ => None,
            })
        };
        found.map(|(_, actual)| actual).or_else(explicit).unwrap_or(Extent::Unknown)
    });
    if let Some(Ty { shape: Shape::Object(qualified, given), .. }) = call.qualifier {
        ty.rewrite(&mut |part| match &mut part.shape {
            Shape::Object(id, extents) if id == qualified && extents.contains(&Extent::Unknown) => {
                extents.clone_from(given)
            }
            _ => {}
        });
    }
    ty
}

fn is_array_of(ty: &Ty, generic: &str) -> bool {
    matches!(&ty.shape, Shape::Sequence(Sequence::Array(Extent::Named(name)), _) if name == generic)
}

/// An argument as the callee sees it. The callee has confirmed the types that its contract mentions, and no others.
fn passed(cx: &mut Context, contract: &Contract, index: usize, value: Value) -> Value {
    let mentions = |site: &Site| site.root == Root::Parameter(index);
    let is_mentioned = contract.slots.as_slice().iter().any(|slot| mentions(&slot.site))
        || contract.moves().any(|step| step.from.as_ref().is_some_and(mentions));
    let declared = || contract.parameters[index].ty.clone().without_extents();
    match value {
        Value::Int(_) => value,
        Value::At(view) if is_mentioned && contract.parameters[index].ty.pointer().is_none() => {
            learn_extents(cx, &view);
            Value::At(View { ty: declared(), ..view })
        }
        Value::At(_) if is_mentioned || (index == 0 && contract.receiver().is_some()) => {
            coerce(cx, value, &declared())
        }
        _ if is_mentioned => Value::At(View { ty: declared(), ..materialise(cx, value) }),
        _ => value,
    }
}

pub fn instantiate<'c>(cx: &mut Context, application: Application<'c>) -> Instance<'c> {
    let mut ty = result_type(&application);
    let Application { contract, arguments, generics, expected, witness, .. } = application;
    let is_inferred = expected.is_some_and(|expected| ty.infer_extents(&expected));
    let arguments =
        arguments.into_iter().enumerate().map(|(index, value)| passed(cx, contract, index, value)).collect();
    // The extents of the result are the caller's guess.
    let ty = if witness.is_some() { ty } else { ty.without_extents() };
    let result = View { witness, ..fresh(cx, ty, Source::Caller) };
    if result.ty.object().is_none() && contract.ensures.is_empty() && !result.ty.is_unit() {
        cx.out.cells.name(result.cell, Name::Written(format!("{}()", contract.name)));
    }
    let mut call = Instance { contract, arguments, result, terms: Vec::new() };
    for slot in contract.slots.as_slice() {
        let term = match (call.root(slot.site.root), slot.site.root) {
            (Some(view), _) => cx.out.cells.at(view.cell, &slot.site.path).var().into(),
            (None, Root::Parameter(index)) => match &call.arguments[index] {
                Value::Int(number) => number.term.open(&mut cx.out),
                _ => cx.out.arbitrary().into(),
            },
            // The caller may know how long the array is that it gets.
            (None, Root::Generic(_)) if is_inferred && is_array_of(&contract.result, &slot.name) => {
                cx.out.cells.leaf(call.result.cell, Step::Len).into()
            }
            (None, Root::Generic(index)) => {
                let given = generics.get(index).and_then(|generic| extent_term(cx, &generic.extent));
                given.unwrap_or_else(|| cx.out.arbitrary().into())
            }
            (None, _) => cx.out.temporary().into(),
        };
        call.terms.push(term);
    }
    for (index, argument) in call.arguments.iter().enumerate() {
        if contract.parameters[index].ty.pointer().is_some() || contract.moves().next().is_some() {
            lend_value(cx, argument);
        }
    }
    know_extents(cx, &call.result);
    if is_inferred {
        know_inferred_extents(cx, call.result.clone());
    }
    introduce_all(cx, &call, Time::Old);
    call
}

fn know_inferred_extents(cx: &mut Context, result: View) {
    let result = View { ty: result.ty.doubted(), ..result };
    if result.ty.is_fallible() {
        let payload = part_of(cx, &result, Step::Success);
        know_inferred_extents(cx, payload);
    } else {
        learn_extents(cx, &result);
    }
}

pub fn introduce_all(cx: &mut Context, call: &Instance, time: Time) {
    let mut known = Vec::new();
    for (var, slot) in call.contract.slots.iter().filter(|(_, slot)| slot.time == time) {
        let term = &call.terms[var.0 as usize];
        match (call.root(slot.site.root), slot.range.clone()) {
            // Its extents have been learnt as a guess.
            (Some(root), _) if slot.site.root == Root::Result => introduce(
                cx,
                &View { ty: root.ty.clone().without_extents(), ..root.clone() },
                slot,
                &mut known,
            ),
            (Some(root), _) => introduce(cx, root, slot, &mut known),
            (None, Some((min, max))) if term.as_constant().is_none() => {
                cx.out.emit(Stmt::Bound { value: term.clone(), min, max })
            }
            (None, _) => {}
        }
    }
}
