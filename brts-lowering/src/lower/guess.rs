//! Guesses, and the edits with which rustc confirms them.

use std::rc::Rc;

use brts_engine::ir::GuessId;
use brts_solver::{Formula, Linear, Var};
use proc_macro2::{Ident, Span};
use syn::Expr;

use super::Lowerer;
use super::cells::Cell;
use super::op::{Op, Source};
use super::value::{Place, Witness};
use crate::edit::{Anchor, Edit, Node, Probe, Subject};
use crate::model::{Claim, PartClaim, Projection, Shape};

/// A subject of claims, with the guesses that have been made about it.
pub struct Known {
    subject: Subject,
    guesses: Vec<(PartClaim, GuessId)>,
}

/// The edits that one guess needs.
#[derive(Default)]
pub struct Evidence {
    pub edits: Vec<Edit>,
    /// No annotation suggests it, so correct programs may well prove it wrong.
    pub doubtful: bool,
}

#[derive(Clone, Copy)]
pub struct Guess {
    id: GuessId,
    pub doubtful: bool,
}

impl Lowerer<'_> {
    fn witness(&mut self, subject: Subject) -> Witness {
        self.subjects.push(Known { subject, guesses: Vec::new() });
        Witness::Part { subject: self.subjects.len() - 1, path: Vec::new(), borrows: 0 }
    }

    /// The witness of a variable or constant that is in scope at the anchor.
    pub(super) fn named_witness(&mut self, anchor: Option<Anchor>, name: syn::Path, span: Span) -> Witness {
        let Some(anchor) = anchor else { return Witness::None };
        self.witness(Subject { anchor, name: Some(Rc::new(name)), span })
    }

    pub(super) fn variable_witness(&mut self, anchor: Option<Anchor>, ident: &Ident) -> Witness {
        self.named_witness(anchor, ident.clone().into(), ident.span())
    }

    /// The witness of an expression that is not a place.
    pub(super) fn value_witness(&mut self, expr: &Expr, span: Span) -> Witness {
        self.witness(Subject { anchor: Anchor::Value(Node::of(expr)), name: None, span })
    }

    pub(super) fn new_guess(&mut self, evidence: Evidence) -> Guess {
        self.guesses.push(evidence.edits);
        Guess { id: GuessId(self.guesses.len() - 1), doubtful: evidence.doubtful }
    }

    /// A guess that a probe confirms, if dead code can stand here.
    pub(super) fn probed(&mut self, probe: Probe, doubtful: bool) -> Option<Guess> {
        let edits = vec![Edit::Probe(self.anchor?, probe)];
        Some(self.new_guess(Evidence { edits, doubtful }))
    }

    /// Emits `right` under the guess. With no guess, only `wrong` can be relied on.
    pub(super) fn guessing(
        &mut self,
        guess: impl Into<Option<Guess>>,
        right: impl FnOnce(&mut Self),
        wrong: impl FnOnce(&mut Self),
    ) {
        let Some(Guess { id, doubtful }) = guess.into() else { return wrong(self) };
        if self.guesses[id.0].is_empty() {
            return right(self);
        }
        let right = self.capture(right);
        let outer = std::mem::take(&mut self.self_scrambled);
        let wrong = self.capture(wrong);
        // No obligation says that a primitive method leaves the typestate alone, so none would rely on this.
        if std::mem::replace(&mut self.self_scrambled, outer)
            && (self.role.moves_self || !self.function.contract.spares.is_empty())
        {
            self.rely_on(Guess { id, doubtful });
        }
        self.ops.push(Op::Guess { id, doubtful, right, wrong });
    }

    /// Assumes a fact that holds if the guess is right.
    pub(super) fn promised(&mut self, guess: impl Into<Option<Guess>>, fact: Formula) {
        self.guessing(guess, |this| this.assume(fact), |_| {});
    }

    /// Gives the variable a value that is right if the guess is.
    pub(super) fn assign_guessed(
        &mut self,
        guess: impl Into<Option<Guess>>,
        var: Var,
        value: impl Into<Linear>,
    ) {
        self.guessing(guess, |this| this.assign(var, value), |this| this.havoc(var));
    }

    /// Has the guess confirmed whatever the proof needs.
    pub(super) fn rely_on(&mut self, guess: Guess) {
        self.findings.is_relied_on = true;
        self.assumed.extend(self.guesses[guess.id.0].iter().cloned());
    }

    /// Has rustc confirm that none of these operations runs, if each stands under a guess that is not doubtful.
    pub(super) fn rule_out(&mut self, doubts: &[Op]) -> bool {
        let trusted = |op: &Op| match op {
            Op::Guess { id, doubtful: false, .. } => Some(Guess { id: *id, doubtful: false }),
            _ => None,
        };
        let guesses: Option<Vec<_>> = doubts.iter().map(trusted).collect();
        guesses.map(|guesses| guesses.into_iter().for_each(|guess| self.rely_on(guess))).is_some()
    }

    /// Makes whatever reads the cell from here on rely on the guess.
    pub(super) fn needs(&mut self, guess: Option<Guess>, cell: Cell) {
        self.guessing(guess, |_| {}, |this| this.scramble(cell));
    }

    /// Unless the guess is right, other code changes the cell.
    pub(super) fn spared_if(&mut self, guess: impl Into<Option<Guess>>, cell: Cell) {
        self.guessing(guess, |_| {}, |this| this.spoil(cell));
    }

    /// What a change that was guessed not to happen does to a cell, and to the objects around it.
    pub(super) fn spoil(&mut self, cell: Cell) {
        self.follow_owners(cell);
        self.put_out_of_step(cell);
        self.scramble(cell);
    }

    pub(super) fn scramble(&mut self, cell: Cell) {
        let has_typestate = || {
            self.function.contract.owner.is_some_and(|id| self.library.protocol(id).has_typestate())
                || !self.function.contract.spares.is_empty()
        };
        self.self_scrambled |= Some(cell) == self.signature.own_cell() && has_typestate();
        if Some(cell) != self.signature.own_cell() {
            self.note_change(cell, &[]);
        }
        self.ops.push(Op::Scramble(cell, Source::Forgotten));
    }

    /// The guess that a claim is true of the witnessed value, if rustc can be asked.
    pub(super) fn claim(&mut self, witness: &Witness, claim: Claim, doubtful: bool) -> Option<Guess> {
        let (subject, path) = match witness {
            Witness::Part { subject, path, borrows: 0 } => (*subject, path),
            Witness::Implied if !doubtful => return Some(self.new_guess(Evidence::default())),
            _ => return None,
        };
        let claim = PartClaim { path: path.clone(), claim };
        if let Some((_, id)) = self.subjects[subject].guesses.iter().find(|(known, _)| *known == claim) {
            return Some(Guess { id: *id, doubtful });
        }
        let edits = vec![Edit::Claim(self.subjects[subject].subject.clone(), claim.clone())];
        let guess = self.new_guess(Evidence { edits, doubtful });
        self.subjects[subject].guesses.push((claim, guess.id));
        Some(guess)
    }

    /// The guess that the outermost layer of the place's type is what it seems.
    pub(super) fn layer_guess(&mut self, place: &Place) -> Option<Guess> {
        if place.ty.sure {
            return Some(self.new_guess(Evidence::default()));
        }
        let doubtful = place.ty.has_namesakes() && !matches!(place.witness, Witness::Implied);
        self.claim(&place.witness, Claim::of(&place.ty.shape)?, doubtful)
    }

    /// What confirms the place's pointers and the type behind them. If that is unknown, it is taken to be
    /// `otherwise`.
    pub(super) fn evidence(&self, place: &Place, otherwise: Option<Claim>) -> Option<Evidence> {
        let mut evidence = Evidence::default();
        let (mut ty, mut witness) = (&place.ty, place.witness.clone());
        loop {
            if !ty.sure {
                evidence.doubtful = ty.is_unknown() || ty.has_namesakes();
                let claim = if ty.is_unknown() { otherwise.clone() } else { Claim::of(&ty.shape) }?;
                match &witness {
                    Witness::Part { subject, path, .. } => {
                        let subject = self.subjects[*subject].subject.clone();
                        evidence.edits.push(Edit::Claim(subject, PartClaim { path: path.clone(), claim }));
                    }
                    Witness::Implied if !ty.is_unknown() => {}
                    _ => return None,
                }
            }
            let Shape::Pointer(_, target) = &ty.shape else { return Some(evidence) };
            (ty, witness) = (target, witness.project(Projection::Deref));
        }
    }

    /// Makes whatever reads the place from here on rely on its believed type.
    pub(super) fn confirm(&mut self, place: &Place) {
        if !place.ty.head().is_unknown() {
            let head = self.head(place.clone());
            self.confirm_layer(&head);
        }
    }

    pub(super) fn confirm_layer(&mut self, place: &Place) {
        if !place.ty.sure {
            let guess = self.layer_guess(place);
            self.needs(guess, place.cell);
        }
    }
}

impl Evidence {
    pub fn of(edit: Edit) -> Evidence {
        Evidence { edits: vec![edit], doubtful: false }
    }

    pub fn and(mut self, other: Evidence) -> Evidence {
        self.edits.extend(other.edits);
        self.doubtful |= other.doubtful;
        self
    }
}
