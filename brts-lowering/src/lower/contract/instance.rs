//! Finds a cell or a term for all that a callee's contract mentions.

use brts_engine::ir::Stmt;
use brts_solver::Linear;
use syn::Expr;

use super::{Instance, Invocation};
use crate::lower::Lowerer;
use crate::lower::op::Source;
use crate::lower::value::{Place, Value, Witness};
use crate::model::{Extent, Root, Sequence, Shape, Site, Slot, Step, Time, Ty};

/// The callee's result type, with its const generics as the arguments and the path fix them.
fn result_type(invocation: &Invocation) -> Ty {
    let contract = invocation.contract;
    let extents = |ty: &Ty| match &ty.head().shape {
        Shape::Object(_, extents) => extents.clone(),
        Shape::Sequence(Sequence::Array(extent), _) => vec![extent.clone()],
        _ => Vec::new(),
    };
    let mut ty = contract.result.clone().with_extents(&|name| {
        let mut pairs =
            contract.parameters.iter().zip(&invocation.arguments).flat_map(|(parameter, argument)| {
                extents(&parameter.ty).into_iter().zip(extents(&argument.ty()))
            });
        let found = pairs.find(|(declared, _)| matches!(declared, Extent::Named(named) if named == name));
        let explicit = || {
            contract.slots.as_slice().iter().find_map(|slot| match slot.site.root {
                Root::Generic(index) if slot.name == name => invocation.generics.get(index).cloned(),
                _ => None,
            })
        };
        found.map(|(_, actual)| actual).or_else(explicit).unwrap_or(Extent::Unknown)
    });
    if let Some(Ty { shape: Shape::Object(qualified, given), .. }) = &invocation.qualifier {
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

impl Lowerer<'_> {
    pub(super) fn instantiate<'c>(&mut self, invocation: Invocation<'c>) -> Instance<'c> {
        let Invocation { contract, span, .. } = invocation;
        let mut ty = result_type(&invocation);
        let is_inferred = self.expected(invocation.expr).is_some_and(|expected| ty.infer_extents(expected));
        let mut arguments = Vec::with_capacity(invocation.arguments.len());
        for (index, value) in invocation.arguments.into_iter().enumerate() {
            let declared = contract.parameters[index].ty.clone().without_extents();
            let mentions = |site: &Site| site.root == Root::Parameter(index);
            let is_mentioned = contract.slots.as_slice().iter().any(|slot| mentions(&slot.site))
                || contract.moves().any(|step| step.from.as_ref().is_some_and(mentions));
            // The callee has confirmed the types that its contract mentions, and no others.
            let value = match value {
                value @ Value::Int(_) => value,
                Value::At(place) if is_mentioned && declared.pointer().is_none() => {
                    self.know_extents(&place);
                    if matches!(place.ty.shape, Shape::Sequence(Sequence::Array(_), _)) {
                        self.peek_length(&place);
                    }
                    Value::At(Place { ty: declared, ..place })
                }
                value @ Value::At(_) if is_mentioned || (index == 0 && contract.receiver().is_some()) => {
                    self.coerce(value, &declared, span)
                }
                value if is_mentioned => Value::At(Place { ty: declared, ..self.materialise(value) }),
                value => value,
            };
            arguments.push(value);
        }
        let is_plain = ty.sure && ty.parts().is_empty() && !matches!(ty.shape, Shape::Object(..));
        // A function that another calls by its path has no expression for its result.
        let witness = if is_plain || ty.is_unknown() || matches!(invocation.expr, Expr::Path(_)) {
            Witness::None
        } else {
            self.value_witness(
                invocation.awaited.filter(|_| contract.is_async).unwrap_or(invocation.expr),
                span,
            )
        };
        let result = self.fresh(ty, Source::Caller, witness);
        if self.explain && result.ty.object().is_none() && contract.ensures.is_empty() {
            self.cells.name(result.cell, format!("{}()", contract.name));
        }
        let mut call = Instance { contract, span, arguments, result, terms: Vec::new() };
        for slot in contract.slots.as_slice() {
            let term = match (call.root(slot.site.root), slot.site.root) {
                (Some(place), _) => self.cells.at(place.cell, &slot.site.path).var().into(),
                (None, Root::Parameter(index)) => match &call.arguments[index] {
                    Value::Int(number) => number.term.clone(),
                    _ => self.arbitrary().into(),
                },
                // The caller may know how long the array is that it gets.
                (None, Root::Generic(_)) if is_inferred && is_array_of(&contract.result, &slot.name) => {
                    self.cells.leaf(call.result.cell, Step::Len).into()
                }
                (None, Root::Generic(index)) => {
                    let given = invocation.generics.get(index).and_then(|extent| self.extent_term(extent));
                    given.unwrap_or_else(|| self.arbitrary().into())
                }
                (None, _) => self.temporary().into(),
            };
            call.terms.push(term);
        }
        for (index, argument) in call.arguments.iter().enumerate() {
            if contract.parameters[index].ty.pointer().is_some() || contract.moves().next().is_some() {
                self.lend_value(argument, span);
            }
        }
        self.know_extents(&call.result);
        if is_inferred {
            self.know_inferred_extents(call.result.clone());
        }
        self.introduce_all(&call, Time::Old);
        call
    }

    fn know_inferred_extents(&mut self, result: Place) {
        let result = Place { ty: result.ty.doubted(), ..result };
        match result.ty.shape {
            Shape::Option(_) | Shape::Result(..) => {
                let payload = self.part(&result, Step::Success);
                self.know_inferred_extents(payload);
            }
            Shape::Sequence(..) => drop(self.peek_length(&result)),
            _ => self.know_extents(&result),
        }
    }

    pub(super) fn introduce_all(&mut self, call: &Instance, time: Time) {
        let mut known = Vec::new();
        for (var, slot) in call.contract.slots.iter().filter(|(_, slot)| slot.time == time) {
            match call.root(slot.site.root) {
                Some(root) if slot.site.root == Root::Result => {
                    // Its extents are the caller's guess, and have been learnt as one.
                    self.introduce(
                        &Place { ty: root.ty.clone().without_extents(), ..root.clone() },
                        slot,
                        &mut known,
                    );
                }
                Some(root) => self.introduce(root, slot, &mut known),
                None => self.introduce_term(&call.terms[var.0 as usize], slot),
            }
        }
    }

    fn introduce_term(&mut self, term: &Linear, slot: &Slot) {
        if let (Some((min, max)), None) = (slot.range.clone(), term.as_constant()) {
            self.emit(Stmt::Bound { value: term.clone(), min, max });
        }
    }
}
