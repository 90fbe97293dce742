//! The formulas in a body: `prove!`, `assume!`, `abandon!` and `#[invariant]`.

use std::rc::Rc;

use brts_solver::{Formula, Linear};
use proc_macro2::{Ident, Span};
use syn::Expr;
use syn::spanned::Spanned;

use super::Lowerer;
use super::op::Op;
use super::slots::fill;
use super::value::{Place, Value};
use crate::model::{Claim, Root, Site, Slot, Slots, Step, Time};
use crate::parse::{is_place_name, name_of};
use crate::report::spell;
use crate::validate::{Elaborator, Located, Names, Subject};

/// The variables that a formula has mentioned. `Root::Local(i)` is the `i`th.
struct Locals<'l, 'a> {
    lowerer: &'l mut Lowerer<'a>,
    mentioned: Vec<Local>,
}

pub struct Local {
    pub ident: Ident,
    pub value: Value,
    parameter: Option<usize>,
}

impl Names for Locals<'_, '_> {
    fn variable(&mut self, ident: &Ident) -> Option<Located> {
        let name = name_of(ident);
        let index = match self.mentioned.iter().position(|local| local.ident == *ident) {
            Some(index) => index,
            None => {
                let (value, parameter) = match self.lowerer.lookup(ident) {
                    Some(variable) => (variable.value.clone(), variable.parameter),
                    None if !name.contains(char::is_lowercase) => {
                        (self.lowerer.global(&ident.clone().into()), None)
                    }
                    None => return None,
                };
                self.mentioned.push(Local { ident: ident.clone(), value, parameter });
                self.mentioned.len() - 1
            }
        };
        Some(Located::new(Root::Local(index), self.mentioned[index].value.ty(), name))
    }

    fn all(&self) -> Vec<String> {
        self.lowerer.variables().map(|variable| variable.name.clone()).collect()
    }
}

/// A formula of a body, with what its slots stand for.
pub struct Elaborated<T> {
    pub meaning: T,
    pub slots: Slots,
    pub locals: Vec<Local>,
}

impl Lowerer<'_> {
    pub(super) fn elaborate<T>(
        &mut self,
        build: impl FnOnce(&mut Elaborator) -> syn::Result<T>,
    ) -> Option<Elaborated<T>> {
        let (library, contract) = (self.library, self.function.contract);
        let own =
            contract.parameters.first().filter(|_| contract.is_method).and_then(|this| this.ty.object());
        let this =
            self.variables().find(|variable| variable.name == "self").map(|variable| variable.ident.clone());
        let mut locals = Locals { lowerer: self, mentioned: Vec::new() };
        let subject = own.and_then(|id| {
            let this = locals.variable(&this?)?.site;
            Some(Subject {
                protocol: Rc::clone(library.protocol(id)),
                before: Some(this.clone()),
                after: Some(this),
            })
        });
        let mut elaborator = Elaborator::new(library, &mut locals, subject);
        let meaning = build(&mut elaborator);
        let (slots, locals) = (elaborator.slots, locals.mentioned);
        Some(Elaborated { meaning: self.errors.keep(meaning)?, slots, locals })
    }

    /// The present value of each slot. `old` is the value on entry to the function.
    fn terms<T>(&mut self, elaborated: &Elaborated<T>, span: Span) -> Option<Vec<Linear>> {
        let mut terms = Vec::new();
        for (_, slot) in elaborated.slots.iter() {
            let Root::Local(index) = slot.site.root else {
                terms.push(self.temporary().into());
                continue;
            };
            let local = &elaborated.locals[index];
            let value = match (slot.time, local.parameter) {
                (Time::New, _) => local.value.clone(),
                (Time::Old, Some(index)) => Value::At(self.signature.entry[index].clone()),
                (Time::Old, None) => {
                    self.errors
                        .at(span, format!("`{}` is not a parameter, so it has no `old` value", local.ident));
                    return None;
                }
            };
            terms.push(self.read(value, &slot.site.path, slot));
        }
        Some(terms)
    }

    /// The number at the end of a path, under the guesses about the types on the way.
    pub(super) fn read(&mut self, value: Value, path: &[Step], slot: &Slot) -> Linear {
        match (value, path) {
            (Value::Int(number), [Step::Int]) => number.term,
            (Value::Tuple(mut parts), [Step::Nth(index), rest @ ..]) => {
                self.read(parts.swap_remove(*index), rest, slot)
            }
            (Value::Variant(variant), [Step::Tag]) => self.choose(variant.succeeded, 1, 0),
            (Value::At(place), [step, rest @ ..]) => {
                let place = self.head(place);
                let guess = match (place.ty.is_unknown(), Claim::of(&slot.implied_shape())) {
                    (true, Some(claim)) => self.claim(&place.witness, claim, false),
                    _ => self.layer_guess(&place),
                };
                self.needs(guess, place.cell);
                if !step.is_leaf() && !matches!(step, Step::Ghost(_)) {
                    let part = self.part(&place, *step);
                    return self.read(Value::At(part), rest, slot);
                }
                self.know_extents(&place);
                if *step == Step::Len {
                    return self.peek_length(&place);
                }
                let site = Site { root: slot.site.root, path: path.to_vec() };
                let place = Place { ty: place.ty.clone().without_extents(), ..place };
                self.introduce(&place, &Slot { site, ..slot.clone() }, &mut Vec::new());
                self.cells.at(place.cell, path).var().into()
            }
            _ => self.arbitrary().into(),
        }
    }

    /// Asserts a formula, and returns it. `need` words the obligation.
    pub(super) fn prove(&mut self, expr: &Expr, need: impl FnOnce(&str) -> String) -> Option<Formula> {
        let (elaborated, span) = (self.elaborate(|it| it.formula(expr))?, expr.span());
        let terms = self.terms(&elaborated, span)?;
        let formula = fill(&elaborated.meaning, &terms);
        self.require(formula.clone(), span, |this, demand| {
            demand.need = need(&spell(expr));
            demand.show(&elaborated.meaning, &elaborated.slots, &terms, &this.cells, this.library);
        });
        Some(formula)
    }

    pub(super) fn take_on_faith(&mut self, expr: &Expr) -> Option<()> {
        let elaborated = self.elaborate(|it| it.formula(expr))?;
        let terms = self.terms(&elaborated, expr.span())?;
        self.assume(fill(&elaborated.meaning, &terms));
        Some(())
    }

    /// `abandon!(place)`.
    pub(super) fn abandon(&mut self, expr: &Expr) {
        // The argument is erased, so it may not compute anything.
        match if is_place_name(expr) { self.expr(expr) } else { Value::Opaque } {
            value if matches!(value, Value::Opaque) || value.ty().is_copy() => {
                self.errors.at(expr.span(), "`abandon!` takes a variable or a field that holds an object")
            }
            value => value.for_each_place(&mut |place| {
                self.writes.push(place.cell);
                self.ops.push(Op::Waive(place.cell));
            }),
        }
    }
}
