//! Verifies each function's body, and edits it so that rustc confirms what the proof relies on.

use std::rc::Rc;

use brts_engine::ir::Verdict;
use brts_engine::verify::verify;
use brts_lowering::edit::{self, Anchor, Edit, Node, Probe, Subject};
use brts_lowering::lower::{Addition, Function, Lowered, lower};
use brts_lowering::model::{Library, PartClaim, Root, TypeId};
use brts_lowering::report::Errors;
use proc_macro2::Ident;
use syn::{FnArg, Pat, parse_quote};

use super::contracts::published;
use super::unit::{CheckedFn, Unit};

/// What checking one function's body has found.
pub struct Body {
    pub errors: Errors,
    /// What it adds to the machines of protocols.
    pub additions: Vec<(TypeId, Addition)>,
}

/// Also publishes the item's functions in the library.
pub fn check_all(unit: &mut Unit, library: &mut Library) -> Vec<Body> {
    let (visible, lowered) = lower_all(unit, library);
    let is_repaired = unit.is_repaired;
    let check_one = |(function, mut lowered): (&mut CheckedFn, Lowered)| {
        let mut body =
            Body { errors: Errors::default(), additions: std::mem::take(&mut lowered.findings.additions) };
        let role = lowered.role;
        lowered.findings.calls_broken |= is_repaired;
        function.lends_self = lowered.findings.lends_self;
        check(function, lowered, &visible, &mut body.errors);
        // What a body happens to spare is no promise to other items.
        function
            .contract
            .iter_mut()
            .for_each(|contract| (contract.role, contract.spares) = (role, Vec::new()));
        body
    };
    let bodies = unit.functions.iter_mut().zip(lowered).map(check_one).collect();
    *library = published(unit, library);
    bodies
}

/// Lowers every body. A method that turns out not to hand `self` back, or not to spare a field, changes
/// what its callers may assume.
fn lower_all(unit: &mut Unit, library: &Library) -> (Library, Vec<Lowered>) {
    loop {
        let visible = published(unit, library);
        let bodies: Vec<_> =
            unit.functions.iter().map(|function| lower(&function.view(&visible), false)).collect();
        let mut is_settled = true;
        for (index, Lowered { findings, .. }) in bodies.iter().enumerate() {
            if !findings.breaks_chain && findings.changed_fields.is_empty() {
                continue;
            }
            // Alternatives under `#[cfg]` share a twin, and a caller may reach any of them.
            let twin = unit.functions[index].contract().twin.clone();
            let contracts = unit.functions.iter_mut().filter_map(|function| function.contract.as_mut());
            for contract in contracts.filter(|contract| contract.twin == twin) {
                let before = (contract.chains, contract.spares.len());
                contract.chains &= !findings.breaks_chain;
                contract.spares.retain(|field| !findings.changed_fields.contains(field));
                is_settled &= before == (contract.chains, contract.spares.len());
            }
        }
        if is_settled {
            return (visible, bodies);
        }
    }
}

impl CheckedFn {
    fn view<'a>(&'a self, library: &'a Library) -> Function<'a> {
        Function {
            context: self.context(library),
            self_name: self.home.self_name.as_ref(),
            contract: self.contract(),
            attributes: &self.item.attrs,
            signature: &self.item.sig,
            body: &self.item.block,
            constants: &self.constants,
            check_bounds: self.check_bounds,
            trusted: self.annotations.trusted,
            in_trait: self.home.is_trait,
        }
    }
}

fn check(function: &mut CheckedFn, lowered: Lowered, library: &Library, errors: &mut Errors) {
    let Lowered {
        program, explanation, findings, mut guesses, assumed, required: mut edits, arguments, ..
    } = lowered;
    let is_moot = library.broken || findings.calls_broken || function.contract().broken;
    let is_well_formed = lowered.errors.count() == 0;
    if !library.broken {
        errors.append(lowered.errors);
    }
    if is_well_formed && !is_moot {
        match if explanation.has_obligations {
            verify(&program)
        } else {
            Verdict::Proved { relied: Vec::new() }
        } {
            Verdict::Failed(failures) => {
                lower(&function.view(library), true).explanation.report(program, failures, errors)
            }
            Verdict::Proved { relied } => {
                edits.extend(signature_claims(function));
                edits.extend(relied.into_iter().flat_map(|guess| std::mem::take(&mut guesses[guess.0])));
                if explanation.has_obligations || findings.is_relied_on || function.contract().twin.is_some()
                {
                    edits.extend(assumed);
                    if findings.has_wide_literals {
                        function.item.attrs.insert(0, parse_quote!(#[deny(overflowing_literals)]));
                    }
                }
            }
        }
    }
    edits.extend(contract_uses(function));
    edit::apply(&mut function.item.block, edits, arguments);
}

fn parameter_name(function: &CheckedFn, index: usize) -> Option<Ident> {
    match &function.item.sig.inputs[index] {
        FnArg::Receiver(receiver) => Some(receiver.self_token.into()),
        FnArg::Typed(typed) => {
            if let Pat::Ident(name) = &*typed.pat {
                Some(name.ident.clone())
            } else {
                None
            }
        }
    }
}

fn signature_claims(function: &CheckedFn) -> Vec<Edit> {
    let anchor = Anchor::Start(Node::of(&function.item.block));
    let edit = |(root, claim): &(Root, PartClaim)| {
        let ident =
            if let Root::Parameter(index) = root { Some(parameter_name(function, *index)?) } else { None };
        let span = ident.as_ref().unwrap_or(&function.item.sig.ident).span();
        Some(Edit::Claim(
            Subject { anchor, name: ident.map(|ident| Rc::new(ident.into())), span },
            claim.clone(),
        ))
    };
    function.claims.iter().filter_map(edit).collect()
}

/// A parameter that only the contract reads is not unused.
fn contract_uses(function: &CheckedFn) -> Vec<Edit> {
    let (contract, anchor) = (function.contract(), Anchor::Start(Node::of(&function.item.block)));
    let is_read =
        |index: &usize| contract.slots.iter().any(|(_, slot)| slot.site.root == Root::Parameter(*index));
    let read = (usize::from(contract.is_method)..contract.parameters.len()).filter(is_read);
    read.filter_map(|index| Some(Edit::Probe(anchor, Probe::Uses(parameter_name(function, index)?))))
        .collect()
}
