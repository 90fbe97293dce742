//! Gives each function its contract, and decides which ones get twins.

use std::rc::Rc;

use brts_core::model::wire::fingerprint;
use brts_core::model::{Contract, Export, Library, Pointer, Sameness, Shape, Ty};
use brts_syntax::parse::{conditions, name_of, words};
use brts_syntax::report::Errors;
use brts_syntax::validate::{self, Surroundings, Validated};
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{ReturnType, Type};

use super::source::Spot;
use super::unit::{CheckedFn, Unit};

pub fn validate(unit: &mut Unit, library: &Library, errors: &mut Errors) {
    let is_lone = unit.module.is_none();
    let own_tries: Vec<_> = unit
        .functions
        .iter()
        .filter_map(|it| Some((it.home.owner?, name_of(&it.item.sig.ident).strip_prefix("try_")?.to_owned())))
        .collect();
    for function in &mut unit.functions {
        let is_namesake = |(owner, name): &(_, String)| {
            Some(*owner) == function.home.owner && function.item.sig.ident == name
        };
        let diverges =
            matches!(&function.item.sig.output, ReturnType::Type(_, ty) if matches!(**ty, Type::Never(_)));
        function.may_be_tried = !diverges && !own_tries.iter().any(is_namesake);
        if let Some(span) = function.annotations.span
            && let Some(message) = misplaced(function, is_lone, library)
        {
            errors.at(span, message);
            function.annotations = Default::default();
            unit.broken = true;
        }
        let mut own_errors = Errors::default();
        let Validated { mut contract, claims, computed } = validate::contract(
            function.context(library),
            &function.item.sig,
            &function.annotations,
            &mut own_errors,
        );
        function.constants = library.take_relied_constants();
        // A broken protocol makes its edges meaningless, and its error has been reported.
        if !library.broken {
            errors.append(own_errors);
        }
        if let Some(span) = function.annotations.span.filter(|_| function.home.is_trait && contract.gated) {
            let message = "a trait's method cannot have a precondition or leave an object non-accepting, because \
                           unchecked code can call it\nmove the contract to an inherent method";
            errors.at(span, message);
            contract.gated = false;
        }
        if needs_twin(function, &contract, library) {
            contract.chains = may_chain(&contract);
            // A leading underscore keeps rustc from calling a twin dead code. A gated twin has the user's body.
            let prefix = if contract.gated { "" } else { "_" };
            contract.twin =
                Some(format!("{prefix}{}_checked_{:08x}", contract.name, fingerprint(&contract) as u32));
            contract.sameness = sameness(function, is_lone);
        }
        contract.spares =
            if contract.twin.is_some() { fields_with_objects(&contract, library) } else { Vec::new() };
        (function.contract, function.claims, function.computed) = (Some(contract), claims, computed);
    }
}

impl CheckedFn {
    pub fn context<'a>(&'a self, library: &'a Library) -> Surroundings<'a> {
        Surroundings {
            library,
            self_ty: &self.home.self_ty,
            owner: self.home.owner,
            impl_generics: &self.home.generics,
        }
    }
}

/// Why the function cannot have a contract where it stands.
fn misplaced(function: &CheckedFn, is_lone: bool, library: &Library) -> Option<&'static str> {
    let (signature, home) = (&function.item.sig, &function.home);
    let is_conditional =
        |input: &syn::FnArg| matches!(input, syn::FnArg::Typed(it) if !conditions(&it.attrs).is_empty());
    if is_lone
        && !home.is_impl
        && (signature.receiver().is_some() || mentions_self(signature.to_token_stream()))
    {
        Some("a method's contract needs `#[br_typestate]` on its `impl`")
    } else if home.is_impl && !home.is_trait && home.owner.is_none() {
        Some(
            "the contracts of a type belong in its checked `impl`; several of those must share a checked `mod`",
        )
    } else if is_lone && !home.is_impl && library.sketches.clashes.iter().any(|name| signature.ident == name)
    {
        Some("a function with a contract cannot share its name with a module: rename one of them")
    } else if signature.inputs.iter().any(is_conditional) {
        Some("a function with a contract cannot have `#[cfg]` on a parameter")
    } else {
        None
    }
}

fn mentions_self(tokens: proc_macro2::TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == "Self",
        TokenTree::Group(group) => mentions_self(group.stream()),
        _ => false,
    })
}

/// Callers rely on a contract, and on an own `&mut self` method leaving the typestate as it is.
fn needs_twin(function: &CheckedFn, contract: &Contract, library: &Library) -> bool {
    let keeps_typestate = contract.receiver().is_some_and(|id| {
        library.protocol(id).has_typestate() || !fields_with_objects(contract, library).is_empty()
    }) && contract.parameters[0].ty.pointer() == Some(Pointer::Unique)
        && function
            .item
            .sig
            .inputs
            .iter()
            .all(|input| !matches!(input, syn::FnArg::Typed(it) if !it.attrs.is_empty()));
    !function.home.is_trait && (function.annotations.span.is_some() || keeps_typestate)
}

/// `None` unless the function is certain to stand in a module, and not in a body.
fn sameness(function: &CheckedFn, is_lone: bool) -> Option<Sameness> {
    let (signature, home) = (&function.item.sig, &function.home);
    let name = signature.ident.to_string();
    let spot = Spot::of(&name, signature.ident.span());
    if home.is_impl || ((is_lone || home.is_nested) && !spot.as_ref()?.is_in_a_module()) {
        return None;
    }
    // A macro in a parameter's type may expand to `impl Trait`.
    let inputs = signature.inputs.to_token_stream().to_string();
    let is_generic = signature.generics.params.len() > signature.generics.lifetimes().count()
        || words(&inputs).any(|word| word == "impl")
        || inputs.contains('!');
    if !is_generic {
        return Some(Sameness::OfTypes);
    }
    // To an import, a name that a macro defines is ambiguous with one from a glob.
    spot.is_none_or(|it| !it.hides_a_globbed_function(&name)).then_some(Sameness::OfImports)
}

/// The fields of `self` that hold objects, and that no invariant speaks for. Lowering finds which are spared.
fn fields_with_objects(contract: &Contract, library: &Library) -> Vec<usize> {
    let is_borrowed =
        contract.parameters.first().is_some_and(|this| this.ty.pointer() == Some(Pointer::Unique));
    let Some(id) = contract.receiver().filter(|_| is_borrowed) else { return Vec::new() };
    let fields = library.protocol(id).fields.iter().enumerate();
    fields.filter(|(_, field)| !field.tied && field.ty.object().is_some()).map(|(index, _)| index).collect()
}

/// Whether the signature allows that the function hands its first parameter back. Lowering then checks the body.
fn may_chain(contract: &Contract) -> bool {
    let Some(first) = contract.parameters.first().filter(|it| it.ty.object().is_some()) else { return false };
    let is_like_first = |ty: &Ty| matches!(&ty.shape, Shape::Pointer(Pointer::Unique, it) if it.pointer().is_none() && it.object() == first.ty.object());
    let returned = match &contract.result.shape {
        Shape::Option(inner) | Shape::Result(inner, _) => inner,
        _ => &contract.result,
    };
    is_like_first(&first.ty) && is_like_first(returned)
}

/// The library with the item's own functions in it.
pub fn published(unit: &Unit, library: &Library) -> Library {
    let mut library = library.clone();
    library.broken |= unit.broken;
    for id in unit.impls().filter(|block| block.is_first).filter_map(|block| block.owner) {
        let protocol = Rc::clone(library.protocol(id));
        if let Some(state) = validate::state_contract(&protocol).filter(|_| protocol.runtime) {
            library.add_method(Rc::new(state));
        }
    }
    for function in unit.functions.iter().filter(|function| !function.home.is_trait) {
        let contract = function.contract();
        let is_namesake = |other: &&CheckedFn| !other.home.is_impl && other.contract().name == contract.name;
        if contract.owner.is_some() {
            if let Some(twin) = validate::try_contract(&library, contract).filter(|_| function.may_be_tried) {
                library.add_method(Rc::new(twin));
            }
            library.add_method(Rc::new(contract.clone()));
        } else if !function.home.is_impl {
            let is_known = match contract.twin {
                // Of several functions with one name, a call could reach any.
                Some(_) => {
                    unit.functions.iter().filter(is_namesake).all(|it| it.contract().twin == contract.twin)
                }
                None => unit.module.is_some() || function.home.is_nested,
            };
            if is_known {
                let export = Export::Function(Rc::new(contract.clone()));
                library.name(contract.name.clone(), export.clone());
                if function.home.is_nested && contract.twin.is_some() {
                    library.name_alias(contract.name.clone(), export);
                }
            }
        }
    }
    library
}
