//! Fills the library with the imports and the item's own types, and finds the type of each `impl`.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::{GenericArgument, GenericParam, Generics, Item, PathArguments, Type};

use super::source::Source;
use super::unit::{CheckedImpl, Home, Part, Unit, type_path};
use crate::expand::Import;
use crate::model::wire::hash;
use crate::model::{Constant, Export, Library, Ty, TypeId};
use crate::parse::name_of;
use crate::report::Errors;
use crate::validate::{self, Declaration, TypeReader};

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
    let source = Source::current();
    library.constants =
        unit.parts.iter().filter_map(constant).chain(source.constants.iter().cloned()).collect();

    let mut declarations = declarations(unit, library, errors);
    for declaration in declarations
        .iter_mut()
        .filter(|it| it.options.declares.is_some() && (unit.module.is_none() || it.item.is_none()))
    {
        declaration.unseen_derives = source.derives(declaration.name);
    }
    let ids: Vec<(String, TypeId)> = declarations.iter().map(|it| (name_of(it.name), it.id)).collect();
    let mut claims = validate::declare(library, &declarations, errors);
    own.extend(ids.iter().map(|(_, id)| *id));

    let position = |name: &Ident| ids.iter().position(|(known, _)| *known == name_of(name));
    let mut declared: Vec<usize> = unit.structs().filter_map(|it| position(&it.item.ident)).collect();
    let mut implemented = Vec::new();
    for part in &mut unit.parts {
        match part {
            Part::Struct(it) => {
                let Some(index) = position(&it.item.ident) else { continue };
                it.exports_itself = unit.module.is_some()
                    || (it.options.declares.is_none() && source.lacks_impl(&it.item.ident));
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
                for function in block.functions() {
                    unit.functions[function].check_bounds |=
                        home.owner.is_some_and(|id| library.protocol(id).check_bounds);
                    unit.functions[function].home = home.clone();
                }
            }
            _ => {}
        }
    }
}

fn constant(part: &Part) -> Option<Constant> {
    let Part::Other(item) = part else { return None };
    let Item::Const(item) = &**item else { return None };
    validate::constant(item)
}

/// Every struct is a checked type. So is the type of any other inherent `impl` with a protocol or a contract.
fn declarations<'u>(unit: &'u Unit, library: &Library, errors: &mut Errors) -> Vec<Declaration<'u>> {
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
            unseen_derives: Vec::new(),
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
                if declares.is_none() && library.type_named(&crate::parse::path_names(path)).is_some() {
                    continue;
                }
                let id = identity(name, &block.header);
                declarations.push(Declaration {
                    id,
                    name,
                    generics: impl_generics(block),
                    options: &block.options,
                    item: None,
                    unseen_derives: Vec::new(),
                });
            }
            _ => {}
        }
    }
    declarations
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
    self_ty.sure |= owner.is_some() && !is_trait;
    Home { self_ty, owner, generics, is_impl: true, is_trait }
}
