//! The names of items.

use brts_core::atom::{Generic, NodeId, Path};
use brts_core::lower::STANDARD_RANGE;
use brts_core::model::{Extent, Library, Ty};
use syn::{AngleBracketedGenericArguments, Expr, ExprPath, GenericArgument, PathArguments, QSelf, Type};

use super::Reader;
use crate::parse::{name_of, path_names};
use crate::source::Piece;

/// The name of the type behind any references, unless its path leads out of the file.
pub fn type_name(library: &Library, ty: &Type) -> Option<String> {
    match ty {
        Type::Reference(reference) => type_name(library, &reference.elem),
        Type::Group(inner) => type_name(library, &inner.elem),
        Type::Path(ty) if ty.qself.is_none() => {
            let mut names = path_names(&ty.path);
            if names.last()? == "Range"
                && (names.len() > 1 || library.sketches.fields.get("Range.start").is_none())
            {
                return Some(STANDARD_RANGE.to_owned());
            }
            names.pop().filter(|_| names.last().is_none_or(|it| library.sketches.modules.contains(it)))
        }
        _ => None,
    }
}

impl Reader<'_> {
    pub(super) fn path(&mut self, qself: Option<&QSelf>, path: &syn::Path, node: NodeId) -> Path {
        let root = path.leading_colon.filter(|_| qself.is_none()).map(|_| String::new());
        let segments = root.into_iter().chain(path.segments.iter().map(|it| name_of(&it.ident))).collect();
        let (mut ty, mut parent) = (Ty::UNKNOWN, Ty::UNKNOWN);
        if qself.is_none() {
            ty = self.types.path(path);
            if path.segments.len() > 1 {
                let mut shorter = path.clone();
                shorter.segments.pop();
                parent = self.types.path(&shorter);
            }
            self.confirm_constants();
        }
        let generics = match path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => self.generics(list),
            _ => Vec::new(),
        };
        let is_generic = path.segments.iter().any(|it| !it.arguments.is_none());
        Path { node, segments, is_qualified: qself.is_some(), is_generic, ty, parent, generics }
    }

    /// A path that is no expression. Dead code can copy it, but it cannot be edited.
    pub(super) fn detached_path(&mut self, qself: Option<&QSelf>, path: &syn::Path) -> Path {
        let copy = Expr::Path(ExprPath { attrs: Vec::new(), qself: qself.cloned(), path: path.clone() });
        let node = self.node(Piece::Expr(Box::new(copy)));
        self.path(qself, path, node)
    }

    pub(super) fn generics(&mut self, list: &AngleBracketedGenericArguments) -> Vec<Generic> {
        let generic = |argument: &GenericArgument| match argument {
            GenericArgument::Lifetime(_) => None,
            GenericArgument::Const(value) => {
                Some(Generic { ty: Ty::UNKNOWN, extent: self.types.extent(value) })
            }
            GenericArgument::Type(ty) => {
                let name = if let Type::Path(ty) = ty { ty.path.get_ident() } else { None };
                Some(Generic {
                    ty: self.types.read(ty),
                    extent: name.map_or(Extent::Unknown, |it| self.types.named_extent(it)),
                })
            }
            _ => Some(Generic { ty: Ty::UNKNOWN, extent: Extent::Unknown }),
        };
        let generics = list.args.iter().filter_map(generic).collect();
        self.confirm_constants();
        generics
    }
}
