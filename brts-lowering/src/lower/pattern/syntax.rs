//! What a pattern's syntax alone shows.

use syn::{Pat, PatIdent, Path};

use crate::lower::enums::is_variant;
use crate::parse::{Next, Syntax, name_of, path_names};
use crate::report::spell;

pub fn is_immutable(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Ident(name) if name.mutability.is_none() && name.by_ref.is_none())
}

/// Whether two of the patterns bind one name.
pub fn share_a_name(patterns: &[&Pat]) -> bool {
    let names: Vec<_> = patterns.iter().flat_map(|pattern| names_in(pattern)).collect();
    patterns.len() > 1
        && names.iter().enumerate().any(|(i, name)| names[..i].iter().any(|it| it.ident == name.ident))
}

/// Whether a value may match two alternatives of the pattern. Those that start differently are taken apart only
/// if they are literals or variants.
pub fn overlaps(pattern: &Pat) -> bool {
    let head = |case: &Pat| match case {
        Pat::Lit(literal) => Some(spell(literal)),
        Pat::Path(syn::PatPath { path, .. })
        | Pat::TupleStruct(syn::PatTupleStruct { path, .. })
        | Pat::Struct(syn::PatStruct { path, .. }) => {
            path_names(path).pop().filter(|name| name.contains(char::is_lowercase) || is_variant(path))
        }
        _ => None,
    };
    let mut overlaps = false;
    Syntax::Pattern(pattern).walk(&mut |syntax| {
        if let Syntax::Pattern(Pat::Or(alternatives)) = syntax {
            let heads: Vec<_> = alternatives.cases.iter().map(head).collect();
            overlaps |= heads.iter().enumerate().any(|(i, head)| head.is_none() || heads[..i].contains(head));
        }
        overlaps |= matches!(syntax, Syntax::Macro(_));
        Next::Enter
    });
    overlaps
}

pub fn has_ref_mut(pattern: &Pat) -> bool {
    names_in(pattern).iter().any(|name| name.by_ref.is_some() && name.mutability.is_some())
}

/// The identifiers that may bind variables.
pub(super) fn names_in(pattern: &Pat) -> Vec<&PatIdent> {
    let mut names = Vec::new();
    Syntax::Pattern(pattern).walk(&mut |syntax| {
        match syntax {
            Syntax::Expr(_) => return Next::Skip,
            Syntax::Pattern(Pat::Ident(name)) if !is_constant(name) => names.push(name),
            _ => {}
        }
        Next::Enter
    });
    names
}

/// By Rust's conventions, a name with a capital is a constant or a variant.
pub(super) fn is_constant(name: &PatIdent) -> bool {
    name.by_ref.is_none()
        && name.mutability.is_none()
        && name.subpat.is_none()
        && name_of(&name.ident).starts_with(char::is_uppercase)
}

/// The name, if the path seems to be a variant of `Option` or `Result`.
pub fn standard_variant(path: &Path) -> Option<&'static str> {
    let ident = path
        .get_ident()
        .or_else(|| path.segments.first().filter(|_| path.segments.len() == 1).map(|it| &it.ident))?;
    ["Some", "None", "Ok", "Err"].into_iter().find(|name| ident == name)
}
