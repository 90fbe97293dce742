//! Builds a function's contract from its signature and annotations (T-f Decl, T-m Decl).

use std::rc::Rc;

use brts_solver::Formula;
use proc_macro2::Ident;
use syn::{FnArg, GenericParam, Generics, Pat, ReceiverKind, Signature};

use super::edge::{Defaults, implied_result};
use super::formula::{EdgeObject, Elaborator};
use super::formula::{Located, Names};
use super::{Computed, TypeReader, gate};
use crate::parse::{Annotations, name_of};
use crate::report::Errors;
use brts_core::model::{
    Claim, Contract, Extent, Library, Parameter, PartClaim, Pointer, Root, Sequence, Shape, Site, Step, Time,
    Ty, TypeId,
};

/// Where a function stands.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub library: &'a Library,
    /// Unknown outside an `impl`.
    pub self_ty: &'a Ty,
    /// The checked type that the `impl` belongs to. An `impl` of a trait for another crate's type has none.
    pub owner: Option<TypeId>,
    pub impl_generics: &'a Generics,
}

pub struct Validated {
    pub contract: Contract,
    /// What rustc must confirm of the parameters and the result, for the formulas to mean what they say.
    pub claims: Vec<(Root, PartClaim)>,
    /// Each with the index of its edge.
    pub computed: Vec<(usize, Computed)>,
}

pub fn contract(
    context: Surroundings,
    signature: &Signature,
    annotations: &Annotations,
    errors: &mut Errors,
) -> Validated {
    let known = errors.count();
    let generics = [context.impl_generics, &signature.generics];
    let mut contract = unannotated(context, signature, &generics);
    if annotations.span.is_none() {
        return Validated { contract, claims: Vec::new(), computed: Vec::new() };
    }
    if contract.result.is_unknown() {
        let patterns = annotations.edges.iter().filter_map(|(_, edge)| edge.pattern.as_ref());
        contract.result = patterns.filter_map(implied_result).next().unwrap_or(Ty::UNKNOWN);
    }
    let computed = elaborate(context.library, &mut contract, &generics, annotations, errors);
    let claims = settle_types(context.library, &mut contract);
    if errors.count() == known && !annotations.broken && !context.library.broken {
        gate::check_satisfiable(context.library, &contract, annotations, errors);
        contract.partial = gate::is_partial(&contract);
        contract.gated = gate::is_gated(context.library, &contract);
    }
    contract.broken = annotations.broken || errors.count() > known;
    Validated { contract, claims, computed }
}

fn unannotated(context: Surroundings, signature: &Signature, generics: &[&Generics]) -> Contract {
    let reader = TypeReader { library: context.library, self_ty: context.self_ty, generics };
    let parameters = signature.inputs.iter().map(|input| match input {
        FnArg::Receiver(receiver) => {
            let ty = match &receiver.kind {
                ReceiverKind::Reference(_, _, None) => context.self_ty.clone().behind(Pointer::Shared),
                ReceiverKind::Reference(_, _, Some(_)) => context.self_ty.clone().behind(Pointer::Unique),
                ReceiverKind::Typed(_, ty) => reader.read(ty),
                _ => context.self_ty.clone(),
            };
            Parameter { name: "self".to_owned(), ty }
        }
        FnArg::Typed(typed) => {
            let name = if let Pat::Ident(name) = &*typed.pat { name_of(&name.ident) } else { "_".to_owned() };
            Parameter { name, ty: reader.read(&typed.ty) }
        }
    });
    Contract {
        owner: context.owner,
        is_method: signature.receiver().is_some(),
        is_async: signature.asyncness.is_some(),
        ..Contract::plain(name_of(&signature.ident), parameters.collect(), reader.output(&signature.output))
    }
}

fn elaborate(
    library: &Library,
    contract: &mut Contract,
    generics: &[&Generics],
    annotations: &Annotations,
    errors: &mut Errors,
) -> Vec<(usize, Computed)> {
    let mut computed = Vec::new();
    let mut names = SignatureNames::new(contract, generics);
    let result = Located::new(Root::Result, contract.result.clone(), "result".to_owned());
    let defaults = Defaults { receiver: names.0.first().filter(|_| contract.is_method).cloned(), result };
    let mut elaborator = Elaborator::new(library, &mut names, None);
    for (index, (_, edge)) in annotations.edges.iter().enumerate() {
        contract.edges.extend(errors.keep(elaborator.edge(edge, &defaults)));
        computed.extend(elaborator.computed.drain(..).map(|update| (index, update)));
    }

    elaborator.bindings.clear();
    let subject = match (&defaults.receiver, contract.owner) {
        (Some(this), _) => {
            this.ty.object().map(|id| (id, Some(this.site.clone()), (!this.fixed).then(|| this.site.clone())))
        }
        (None, Some(id)) => elaborator
            .returned(&defaults.result, Some(id), Step::Success)
            .map(|made| (id, None, Some(made.site))),
        (None, None) => None,
    };
    let subject = subject.map(|(id, before, after)| EdgeObject {
        protocol: Rc::clone(library.protocol(id)),
        before,
        after,
    });
    elaborator.subject = subject.clone().filter(|subject| subject.before.is_some());
    (elaborator.time, elaborator.before_call) = (Time::Old, true);
    contract.requires =
        annotations.requires.iter().filter_map(|it| errors.keep(elaborator.clause(it))).collect();
    (elaborator.subject, elaborator.time, elaborator.before_call) = (subject, Time::New, false);
    contract.ensures =
        annotations.ensures.iter().filter_map(|it| errors.keep(elaborator.clause(it))).collect();
    contract.ensures.retain(|clause| clause.formula != Formula::TRUE);
    contract.slots = elaborator.slots;
    computed
}

/// Makes sure the types of all that the contract mentions.
fn settle_types(library: &Library, contract: &mut Contract) -> Vec<(Root, PartClaim)> {
    // An edge may move an object without mentioning any of its numbers.
    let mut slots = contract.slots.clone();
    for step in contract.moves() {
        for site in [&step.from, &step.to].into_iter().flatten() {
            slots.ghost(site, library.protocol(step.protocol), Step::State, Time::New);
        }
    }
    let mut claims = Vec::new();
    for (_, slot) in slots.iter() {
        let ty = match slot.site.root {
            Root::Parameter(index) => &mut contract.parameters[index].ty,
            Root::Result => &mut contract.result,
            _ => continue,
        };
        for claim in Claim::settle(library, ty, slot) {
            let claim = (slot.site.root, claim);
            if !claims.contains(&claim) {
                claims.push(claim);
            }
        }
    }
    claims
}

/// The parameters, then `result`, then the const generics.
struct SignatureNames(Vec<Located>);

impl SignatureNames {
    fn new(contract: &Contract, generics: &[&Generics]) -> SignatureNames {
        let parameters = contract.parameters.iter().enumerate();
        let mut names: Vec<_> =
            parameters.map(|(i, it)| Located::parameter(i, it.ty.clone(), it.name.clone())).collect();
        names.push(Located::new(Root::Result, contract.result.clone(), "result".to_owned()));
        let carriers = names.len();
        for (level, generics) in generics.iter().enumerate() {
            let parameters = generics.params.iter().filter(|it| !matches!(it, GenericParam::Lifetime(_)));
            for (position, parameter) in parameters.enumerate() {
                let GenericParam::Const(parameter) = parameter else { continue };
                let name = name_of(&parameter.ident);
                // A function's own parameter is given at the call, where the result's type is not yet known.
                let carried =
                    names[..carriers - level].iter().find_map(|value| carrier(&value.ty, &value.site, &name));
                let explicit = (level == 1).then(|| Site::root(Root::Generic(position)));
                if let Some(site) = carried.or(explicit) {
                    let reader =
                        TypeReader { library: &Library::default(), self_ty: &Ty::UNKNOWN, generics: &[] };
                    names.push(Located {
                        site,
                        ..Located::new(Root::Result, reader.read(&parameter.ty), name)
                    });
                }
            }
        }
        SignatureNames(names)
    }
}

/// The part of a value whose type fixes the const generic with this name.
fn carrier(ty: &Ty, site: &Site, name: &str) -> Option<Site> {
    let is_it = |extent: &Extent| matches!(extent, Extent::Named(named) if named == name);
    match &ty.head().shape {
        Shape::Object(id, extents) => Some(site.join(&[Step::Extent(*id, extents.iter().position(is_it)?)])),
        Shape::Sequence(Sequence::Array(extent), _) if is_it(extent) => Some(site.join(&[Step::Len])),
        Shape::Option(inner) | Shape::Result(inner, _) => carrier(inner, &site.join(&[Step::Success]), name),
        _ => None,
    }
}

impl Names for SignatureNames {
    fn variable(&mut self, ident: &Ident) -> Option<Located> {
        let name = name_of(ident);
        self.0.iter().find(|value| value.name == name).cloned()
    }

    fn all(&self) -> Vec<String> {
        self.0.iter().map(|value| value.name.clone()).filter(|name| name != "_").collect()
    }
}
