//! Which contracts an item needs from elsewhere.

use brts_syntax::parse::{Next, Syntax, name_of, path_names, sole_ident};
use brts_syntax::report::Errors;
use proc_macro2::{Ident, TokenStream};
use syn::{Expr, ExprPath, ExprStruct, Item, ItemFn, Path, PathSegment, UseTree};

use super::source::CallSiteFile;
use super::unit::{CheckedImpl, Part, Unit, keyword, type_path};

pub enum Wanted {
    /// A path in `uses`: as it resolves outside the item, and as the code inside spells it.
    Export { path: Path, spelling: Vec<String> },
    /// The struct that a bare inherent `impl` belongs to.
    Struct(Ident),
    /// The type that a bare `impl` of a trait belongs to, with its methods.
    OwnType(Path),
}

/// Errors are left for the second pass, which reads everything again.
pub fn wanted(options: &TokenStream, item: &TokenStream) -> Vec<Wanted> {
    let mut ignored = Errors::default();
    let export = |path: &Path| Wanted::Export { path: path.clone(), spelling: path_names(path) };
    let mut uses = super::options::parse(options.clone(), &mut ignored).uses;
    for name in built_beside(item).unwrap_or_default() {
        if !uses.iter().any(|path| path.segments.last().is_some_and(|last| last.ident == name)) {
            uses.push(name.into());
        }
    }
    let mut wanted: Vec<Wanted> = uses.iter().map(export).collect();
    if !keyword(item).is_some_and(|(keyword, _)| keyword == "impl" || keyword == "mod") {
        return wanted;
    }
    let Ok(unit) = Unit::parse(options, item, &mut ignored) else { return Vec::new() };
    if let (None, Some(block)) =
        (&unit.module, unit.impls().next().filter(|block| belongs_to_a_struct(block)))
        && let (Some(path), Some(name)) = (type_path(&block.header.self_ty), block.type_name())
    {
        let mut path = path.clone();
        path.segments.iter_mut().for_each(|segment| segment.arguments = syn::PathArguments::None);
        wanted.push(if block.header.trait_.is_some() {
            Wanted::OwnType(path)
        } else {
            Wanted::Struct(name.clone())
        });
    }
    for path in &unit.inner_uses {
        match unit.module.is_some().then(|| outside(&unit, path)) {
            None => wanted.push(export(path)),
            Some(outer) => {
                wanted.extend(outer.map(|outer| Wanted::Export { path: outer, spelling: path_names(path) }))
            }
        }
    }
    wanted
}

/// The structs beside a function that it writes literals of, and whose invariants it therefore has to prove.
fn built_beside(item: &TokenStream) -> Option<Vec<Ident>> {
    let (source, (_, span)) =
        (CallSiteFile::current(), keyword(item).filter(|(keyword, _)| keyword == "fn")?);
    let beside = source.constrained_beside(span);
    let function: ItemFn = (!beside.is_empty()).then(|| syn::parse2(item.clone()).ok())??;
    let mut built = Vec::new();
    Syntax::Block(&function.block).walk(&mut |syntax| {
        if let Syntax::Expr(Expr::Struct(ExprStruct { path, .. }) | Expr::Path(ExprPath { path, .. })) =
            syntax
        {
            built.extend(sole_ident(path).filter(|name| beside.contains(&name_of(name))).cloned());
        }
        Next::Enter
    });
    // Only an `impl` exports such a struct.
    built.retain(|name| !source.sighting(name).has_no_impl());
    Some(built)
}

/// A bare `impl` belongs to a checked struct. So does its only `impl`, if that just adds `uses` or `check_bounds`.
fn belongs_to_a_struct(block: &CheckedImpl) -> bool {
    let sighting =
        || block.type_name().map(|name| CallSiteFile::current().sighting(name)).unwrap_or_default();
    match (block.options.bare, &block.header.trait_) {
        (true, None) => true,
        (true, Some(_)) => !sighting().is_plain_struct(),
        (false, None) => block.options.declares.is_none() && sighting().has_sole_impl_with_options(),
        (false, Some(_)) => false,
    }
}

/// How a path inside the `mod` is written outside it, unless the `mod` defines what it names.
fn outside(unit: &Unit, path: &Path) -> Option<Path> {
    let first = &path.segments.first()?.ident;
    let is_local = unit.structs().any(|it| it.item.ident == *first)
        || unit
            .parts
            .iter()
            .any(|part| matches!(part, Part::Function(it) if unit.functions[*it].item.sig.ident == *first));
    if is_local && path.segments.len() == 1 {
        return None;
    }
    let imported = unit.parts.iter().find_map(|part| match part {
        Part::Other(item) => {
            if let Item::Use(import) = &**item {
                source(&import.tree, first)
            } else {
                None
            }
        }
        _ => None,
    });
    let rest = path.segments.iter().skip(usize::from(imported.is_some())).cloned();
    let mut segments: Vec<PathSegment> =
        imported.into_iter().flatten().map(PathSegment::from).chain(rest).collect();
    if segments.len() > 1 && segments[0].ident == "super" {
        segments.remove(0);
    }
    Some(Path { leading_colon: path.leading_colon, segments: segments.into_iter().collect() })
}

/// The path that a `use` imports under this name.
fn source(tree: &UseTree, name: &Ident) -> Option<Vec<Ident>> {
    match tree {
        UseTree::Path(path) => Some([vec![path.ident.clone()], source(&path.tree, name)?].concat()),
        UseTree::Name(it) if it.ident == *name => Some(vec![it.ident.clone()]),
        UseTree::Rename(it) if it.rename == *name => Some(vec![it.ident.clone()]),
        UseTree::Group(group) => group.items.iter().find_map(|tree| source(tree, name)),
        _ => None,
    }
}
