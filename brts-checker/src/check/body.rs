//! Verifies each function's body, and edits it so that rustc confirms what the proof relies on.

use std::rc::Rc;

use brts_core::build::{TooDeep, build};
use brts_core::confirm::{Confirmation, Probe, Subject, Witness};
use brts_core::lower::{Function, Lowered, lower};
use brts_core::machine::Addition;
use brts_core::mir;
use brts_core::model::{Library, PartClaim, Root, TypeId};
use brts_core::report::Diagnostic;
use brts_engine::ir::Verdict;
use brts_engine::verify::verify;
use brts_syntax::answer::{Answerer, Notes};
use brts_syntax::edit::{self, Request};
use brts_syntax::read::read;
use brts_syntax::report::Errors;
use brts_syntax::source::SourceMap;
use brts_syntax::validate::TypeReader;

use super::contracts::published;
use super::unit::{CheckedFn, Unit};

/// What checking one function's body has found.
#[derive(Default)]
pub struct Outcome {
    pub errors: Errors,
    /// What it adds to the machines of protocols.
    pub additions: Vec<(TypeId, Addition)>,
}

/// A body that has been read. That happens once, however often it is lowered.
struct ReadBody {
    map: SourceMap,
    /// `None` if it has an error that leaves nothing to lower.
    mir: Option<mir::Body>,
    errors: Errors,
}

/// Also publishes the item's functions in the library.
pub fn check_all(unit: &mut Unit, library: &mut Library) -> Vec<Outcome> {
    let bodies: Vec<_> = unit.functions.iter_mut().map(|function| read_body(function, library)).collect();
    let (visible, lowered) = lower_all(unit, &bodies, library);
    let is_repaired = unit.is_repaired;
    let each = unit.functions.iter_mut().zip(bodies).zip(lowered);
    let outcomes = each
        .map(|((function, body), lowered)| check(function, body, lowered, &visible, is_repaired))
        .collect();
    *library = published(unit, library);
    outcomes
}

fn read_body(function: &mut CheckedFn, library: &Library) -> ReadBody {
    let (own_generics, mut errors) = (function.item.sig.generics.clone(), Errors::default());
    let types = TypeReader {
        library,
        self_ty: &function.home.self_ty,
        generics: &[&function.home.generics, &own_generics],
    };
    let (hir, map) = read(&mut function.item, types, function.check_bounds, &mut errors);
    let built = build(hir).map_err(|TooDeep(at)| {
        (at, "compound assignments are nested too deeply here: split this one up".to_owned())
    });
    let validated = built.and_then(|mir| match mir.validate() {
        Ok(()) => Ok(mir),
        Err((defect, at)) => {
            Err((at, format!("the checker has misread this code ({defect:?}): please report it")))
        }
    });
    let mir = validated.map_err(|(at, message)| errors.at(map.span(at), message)).ok();
    if let Some(mir) = mir.as_ref().filter(|_| std::env::var_os("BRTS_PRINT_MIR").is_some()) {
        eprintln!("fn {}\n{mir}", function.item.sig.ident);
    }
    ReadBody { map, mir, errors }
}

/// Lowers every body. A method that turns out not to hand `self` back, or not to spare a field, changes
/// what its callers may assume.
fn lower_all(
    unit: &mut Unit,
    bodies: &[ReadBody],
    library: &Library,
) -> (Library, Vec<Option<(Lowered, Notes)>>) {
    loop {
        let visible = published(unit, library);
        let all: Vec<_> = unit
            .functions
            .iter()
            .zip(bodies)
            .map(|(function, body)| lower_one(function, body, &visible))
            .collect();
        let mut is_settled = true;
        for (index, lowered) in all.iter().enumerate() {
            let Some((Lowered { findings, .. }, _)) = lowered else { continue };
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
            return (visible, all);
        }
    }
}

fn answerer<'a>(
    function: &'a CheckedFn,
    map: &'a SourceMap,
    library: &'a Library,
    generics: &'a [&'a syn::Generics],
) -> Answerer<'a> {
    let types = TypeReader { library, self_ty: &function.home.self_ty, generics };
    Answerer { map, types, contract: function.contract(), notes: Default::default() }
}

fn lower_one(function: &CheckedFn, body: &ReadBody, library: &Library) -> Option<(Lowered, Notes)> {
    let generics = [&function.home.generics, &function.item.sig.generics];
    let source = answerer(function, &body.map, library, &generics);
    let lowered = lower(&Function {
        library,
        source: &source,
        body: body.mir.as_ref()?,
        contract: Rc::new(function.contract().clone()),
        self_ty: &function.home.self_ty,
        self_name: function.home.self_name.as_deref(),
        check_bounds: function.check_bounds,
        is_trusted: function.annotations.trusted,
        is_const: function.item.sig.constness.is_some(),
        is_in_trait: function.home.is_trait,
    });
    Some((lowered, source.notes.into_inner()))
}

fn check(
    function: &mut CheckedFn,
    body: ReadBody,
    lowered: Option<(Lowered, Notes)>,
    library: &Library,
    is_repaired: bool,
) -> Outcome {
    let (ReadBody { map, mut errors, .. }, mut outcome) = (body, Outcome::default());
    let (mut confirmations, mut constants) = (contract_uses(function, &map), &[][..]);
    let (lowered, notes) = lowered.unzip();
    let Notes { errors: of_remarks, stores } = notes.unwrap_or_default();
    of_remarks.entries().iter().for_each(|(_, error)| errors.push(error.clone()));
    if let Some(mut lowered) = lowered {
        report(std::mem::take(&mut lowered.findings.errors), &map, &mut errors);
        let is_moot = library.broken
            || is_repaired
            || lowered.findings.calls_broken
            || function.contract().broken
            || errors.count() > 0;
        let mut relied = lowered.guesses.required.iter().map(|guess| guess.index).collect::<Vec<_>>();
        if let Some(needed) =
            (!is_moot).then(|| prove(function, &mut lowered, &map, library, &mut errors)).flatten()
        {
            relied.extend(needed);
            confirmations.extend(
                function.claims.iter().filter_map(|(root, claim)| signature_claim(&map, *root, claim)),
            );
            if lowered.dictionary.has_obligations()
                || lowered.is_relied_on
                || function.contract().twin.is_some()
            {
                relied.extend(lowered.guesses.assumed.iter().map(|guess| guess.index));
                constants = &function.constants;
            }
        }
        confirmations.extend(lowered.guesses.confirmations(relied));
        (function.lends_self, outcome.additions) = (lowered.findings.lends_self, lowered.findings.additions);
        // What a body happens to spare is no promise to other items.
        function
            .contract
            .iter_mut()
            .for_each(|contract| (contract.role, contract.spares) = (lowered.role, Vec::new()));
    }
    function.item.block = edit::apply(
        &Request { map: &map, library, confirmations: &confirmations, stores: &stores, constants },
        &mut errors,
    );
    if !library.broken {
        outcome.errors = errors;
    }
    outcome
}

/// The indices of the guesses that the proof relies on, or `None` with the failures reported.
fn prove(
    function: &CheckedFn,
    lowered: &mut Lowered,
    map: &SourceMap,
    library: &Library,
    errors: &mut Errors,
) -> Option<Vec<usize>> {
    if !lowered.dictionary.has_obligations() {
        return Some(Vec::new());
    }
    match verify(&lowered.program) {
        Verdict::Proved { relied } => Some(relied.into_iter().map(|guess| guess.0).collect()),
        Verdict::Failed(failures) => {
            let (generics, mut diagnostics) =
                ([&function.home.generics, &function.item.sig.generics], Vec::new());
            let explanation =
                lowered.dictionary.explain(library, &answerer(function, map, library, &generics));
            explanation.report(std::mem::take(&mut lowered.program), failures, &mut diagnostics);
            report(diagnostics, map, errors);
            None
        }
    }
}

/// A closure that is lowered at each call would repeat its errors.
fn report(diagnostics: Vec<Diagnostic>, map: &SourceMap, errors: &mut Errors) {
    for (index, Diagnostic { at, message }) in diagnostics.iter().enumerate() {
        if diagnostics[..index].iter().all(|other| other.at != *at || other.message != *message) {
            errors.at(map.span(*at), message);
        }
    }
}

fn signature_claim(
    map: &SourceMap,
    root: Root,
    PartClaim { path, claim }: &PartClaim,
) -> Option<Confirmation> {
    let subject = if let Root::Parameter(index) = root {
        Subject::Variable(map.parameters[index]?)
    } else {
        Subject::Result
    };
    Some(Confirmation::Type { of: Witness { subject, path: path.clone() }, claim: claim.clone(), site: None })
}

/// A parameter that only the contract reads is not unused.
fn contract_uses(function: &CheckedFn, map: &SourceMap) -> Vec<Confirmation> {
    let contract = function.contract();
    let is_read =
        |index: &usize| contract.slots.iter().any(|(_, slot)| slot.site.root == Root::Parameter(*index));
    let read = (usize::from(contract.is_method)..contract.parameters.len()).filter(is_read);
    read.filter_map(|index| Some(Confirmation::Probe(map.start, Probe::Uses(map.parameters[index]?))))
        .collect()
}
