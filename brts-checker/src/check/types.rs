//! Fills the library with the imports and the item's own types, and finds the type of each `impl`.

use std::rc::Rc;

use brts_core::model::wire::hash;
use brts_core::model::{Constant, Export, Library, Ty, TypeId};
use brts_syntax::parse::{conditions, name_of, path_names};
use brts_syntax::report::Errors;
use brts_syntax::validate::{self, Declaration, Derives, TypeReader};
use proc_macro2::Ident;
use quote::ToTokens;
use syn::{GenericArgument, GenericParam, Generics, ImplItem, Item, PathArguments, Type, UseTree};

use super::source::{CallSiteFile, Spot};
use super::unit::{CheckedImpl, CheckedStruct, Home, Member, Part, Unit, type_path};
use crate::expand::Import;

pub fn declare(unit: &mut Unit, imports: &[Import], library: &mut Library, errors: &mut Errors) {
    library.broken = unit.broken;
    let mut own = Vec::new();
    for import in imports {
        match (import.is_own, &import.bundle.export) {
            (true, Export::Type(id)) => {
                own.push(*id);
                library.adopt(import.spelling.clone(), &import.bundle);
            }
            _ => library.import(import.spelling.clone(), &import.bundle),
        }
    }
    let source = CallSiteFile::current();
    library.constants = constants(unit, &source);
    library.sketches = Rc::clone(&source.sketches);
    name_aliases(unit, &source, library);

    let declarations = declarations(unit, &source, library, errors);
    let ids: Vec<(String, TypeId)> = declarations.iter().map(|it| (name_of(it.name), it.id)).collect();
    let mut claims = validate::declare(library, &declarations, errors);
    name_aliases(unit, &source, library);
    own.extend(ids.iter().map(|(_, id)| *id));

    let position = |name: &Ident| ids.iter().position(|(known, _)| *known == name_of(name));
    let mut declared: Vec<usize> = unit.structs().filter_map(|it| position(&it.item.ident)).collect();
    let mut implemented = Vec::new();
    for block in unit.impls().filter(|block| unit.module.is_none() && block.options.declares.is_some()) {
        if let Some(name) = block.type_name().filter(|name| source.sighting(name).is_checked_struct()) {
            let message = format!(
                "`{name}` has its own `#[br_typestate]`: move these options there, and leave this one bare"
            );
            errors.at(block.options.declares.unwrap_or(name.span()), message);
        }
    }
    for part in &mut unit.parts {
        match part {
            Part::Struct(it) => {
                let Some(index) = position(&it.item.ident) else { continue };
                it.exports_itself = unit.module.is_some()
                    || (it.options.declares.is_none() && source.sighting(&it.item.ident).has_no_impl());
                (it.id, it.claims) = (Some(ids[index].1), std::mem::take(&mut claims[index]));
            }
            Part::Impl(block) => {
                let index = block.type_name().and_then(position).filter(|_| block.header.trait_.is_none());
                block.declares = index.is_some_and(|index| !declared.contains(&index));
                declared.extend(index);
                let home = home(block, index.is_some(), library, &own);
                block.owner = home.owner;
                block.is_first = !home.is_trait && !implemented.contains(&home.owner);
                implemented.extend(block.is_first.then_some(home.owner));
                let check_bounds = home.owner.is_some_and(|id| library.protocol(id).check_bounds);
                for function in block.functions() {
                    for index in unit.functions[function].first_nested..=function {
                        unit.functions[index].check_bounds |= check_bounds;
                    }
                    unit.functions[function].home = home.clone();
                }
            }
            _ => {}
        }
    }
}

/// The constants of the file, of the `mod`, and of the `impl` if there is only one type to be `Self`.
fn constants(unit: &Unit, source: &CallSiteFile) -> Vec<Constant> {
    let mut known = source.sketches.constants.clone();
    for item in unit.others() {
        if let Item::Const(it) = item {
            let guessed = known.extract_if(.., |constant| it.ident == constant.name).last();
            known.extend(validate::constant(&it.attrs, &it.ident, &it.ty, &it.expr, &known).or(guessed));
        }
    }
    let first = unit.impls().next().map(|block| block.header.self_ty.to_token_stream().to_string());
    let has_one_type =
        unit.impls().all(|block| Some(block.header.self_ty.to_token_stream().to_string()) == first);
    for block in unit.impls().filter(|block| has_one_type && block.header.trait_.is_none()) {
        if !conditions(&block.header.attrs).is_empty() && unit.module.is_some() {
            continue;
        }
        for member in &block.members {
            if let Member::Other(item) = member
                && let ImplItem::Const(it) = &**item
            {
                // These are not confirmed, so they may not depend on a guess.
                let constant = validate::constant(&it.attrs, &it.ident, &it.ty, &it.expr, &[]);
                known.extend(
                    constant
                        .map(|constant| Constant { name: format!("Self::{}", constant.name), ..constant }),
                );
            }
        }
    }
    known
}

/// Learns the other names that the file and the `mod` give to known types.
fn name_aliases(unit: &Unit, source: &CallSiteFile, library: &mut Library) {
    for (alias, text) in source.sketches.aliases.entries() {
        let path = text.split('<').next().unwrap_or_default().split("::").map(str::to_owned);
        if let Some(id) = library.type_named(&path.collect::<Vec<_>>()) {
            library.name_alias(alias.clone(), Export::Type(id));
        }
    }
    for item in unit.others() {
        let aliases = match item {
            Item::Type(alias) => {
                Vec::from_iter(type_path(&alias.ty).map(|path| (path_names(path), &alias.ident)))
            }
            Item::Use(import) => renames(&import.tree),
            _ => continue,
        };
        for (path, alias) in aliases {
            if let Some(id) = library.type_named(&path) {
                library.name_alias(name_of(alias), Export::Type(id));
            }
        }
    }
}

fn renames(tree: &UseTree) -> Vec<(Vec<String>, &Ident)> {
    match tree {
        UseTree::Path(path) if path.ident != "std" && path.ident != "core" => renames(&path.tree),
        UseTree::Group(group) => group.items.iter().flat_map(renames).collect(),
        UseTree::Rename(rename) => vec![(vec![name_of(&rename.ident)], &rename.rename)],
        _ => Vec::new(),
    }
}

/// Every struct is a checked type. So is the type of any other inherent `impl` with a protocol or a contract.
fn declarations<'u>(
    unit: &'u Unit,
    source: &CallSiteFile,
    library: &Library,
    errors: &mut Errors,
) -> Vec<Declaration<'u>> {
    let mut declarations: Vec<Declaration> = Vec::new();
    // Two structs with one name are alternatives under `#[cfg]`, and the checker cannot tell which exists.
    for it in unit
        .structs()
        .filter(|it| unit.structs().filter(|other| other.item.ident == it.item.ident).count() == 1)
    {
        let generics = non_lifetimes(&it.item.generics).map(extent_name).collect();
        let id = identity(&it.item.ident, &it.item);
        declarations.push(Declaration {
            id,
            name: &it.item.ident,
            generics,
            options: &it.options,
            item: Some(&it.item),
            derives: derives_of_struct(it, unit, source),
        });
    }
    for block in unit.impls().filter(|block| block.header.trait_.is_none()) {
        let has_contracts = block.functions().any(|index| unit.functions[index].annotations.span.is_some());
        let Some((name, path)) = block.type_name().zip(type_path(&block.header.self_ty)) else { continue };
        match (declarations.iter_mut().find(|it| it.name == name), block.options.declares) {
            (Some(known), Some(span)) if known.options.declares.is_some() => {
                errors.at(span, format!("the protocol of `{name}` is already declared"));
            }
            (Some(known), Some(_)) => known.options = &block.options,
            (None, declares) if declares.is_some() || has_contracts => {
                if declares.is_none() && library.type_named(&path_names(path)).is_some() {
                    continue;
                }
                let id = identity(name, &block.header);
                declarations.push(Declaration {
                    id,
                    name,
                    generics: impl_generics(block),
                    options: &block.options,
                    item: None,
                    derives: derives_of_impl(block).unwrap_or_default(),
                });
            }
            _ => {}
        }
    }
    declarations
}

fn derives_of_struct(checked: &CheckedStruct, unit: &Unit, source: &CallSiteFile) -> Derives {
    if unit.module.is_some() {
        return source.derives_among_tokens(&checked.item);
    }
    let keyword = checked.options.declares.and_then(|_| Spot::of("struct", checked.item.struct_token.span));
    keyword.map(|it| it.derives_of_struct()).unwrap_or_default()
}

fn derives_of_impl(block: &CheckedImpl) -> Option<Derives> {
    let keyword = block.options.declares.and_then(|_| Spot::of("impl", block.header.impl_token.span))?;
    let is_bare = type_path(&block.header.self_ty)?.segments.len() == 1;
    Some(keyword.derives_of_impl(block.type_name()?, is_bare))
}

fn non_lifetimes(generics: &Generics) -> impl Iterator<Item = &GenericParam> {
    generics.params.iter().filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
}

fn extent_name(parameter: &GenericParam) -> Option<String> {
    let GenericParam::Const(parameter) = parameter else { return None };
    type_path(&parameter.ty)?.is_ident("usize").then(|| name_of(&parameter.ident))
}

/// The generic parameters of a type that only its `impl` shows.
fn impl_generics(block: &CheckedImpl) -> Vec<Option<String>> {
    let last = type_path(&block.header.self_ty).and_then(|path| path.segments.last());
    let Some(PathArguments::AngleBracketed(list)) = last.map(|last| &last.arguments) else {
        return Vec::new();
    };
    let arguments = list.args.iter().filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)));
    let name = |argument: &GenericArgument| {
        let GenericArgument::Type(Type::Path(ty)) = argument else { return None };
        let name = name_of(ty.path.get_ident()?);
        non_lifetimes(&block.header.generics).filter_map(extent_name).find(|extent| *extent == name)
    };
    arguments.map(name).collect()
}

/// A number that differs between any two types in one build.
fn identity(name: &Ident, item: &impl ToTokens) -> TypeId {
    let package = ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(|key| std::env::var(key).unwrap_or_default());
    TypeId(hash(&format!("{package:?} {:?} {}", name.span(), item.to_token_stream())))
}

fn home(block: &CheckedImpl, is_declared: bool, library: &Library, own: &[TypeId]) -> Home {
    let (generics, is_trait) = (block.header.generics.clone(), block.header.trait_.is_some());
    let reader = TypeReader { library, self_ty: &Ty::UNKNOWN, generics: &[&generics] };
    let mut self_ty = reader.read(&block.header.self_ty);
    if let (true, Some(name)) =
        (is_declared, type_path(&block.header.self_ty).and_then(|path| path.segments.last()))
    {
        self_ty = reader.path(&name.clone().into());
    }
    let owner = self_ty.object().filter(|id| self_ty.pointer().is_none() && own.contains(id));
    // The expansion of an inherent `impl` confirms its type.
    if owner.is_some() && !is_trait {
        self_ty.basis = brts_core::model::Guess::CERTAIN;
    }
    let self_name = block.type_name().map(name_of);
    Home { self_ty, self_name, owner, generics, is_impl: true, is_trait, is_nested: false }
}
