//! Guesses a type from its tokens. Only `&`, `&mut`, tuples, arrays, slices and `Self` are certain.

use proc_macro2::Ident;
use syn::{
    Expr, GenericArgument, Generics, Lit, Path, PathArguments, ReturnType, Type, TypeParamBound,
    WherePredicate,
};

use super::constant::evaluate_as;
use crate::parse::{Next, Syntax, as_ident, name_of, parse_type, path_names, unwrapped, words};
use brts_core::model::{Collection, Extent, IntTy, Library, Lock, Pointer, Sequence, Shape, Ty, TypeId};

#[derive(Clone, Copy)]
pub struct TypeReader<'a> {
    pub library: &'a Library,
    pub self_ty: &'a Ty,
    /// Those of the `impl` and of the function.
    pub generics: &'a [&'a Generics],
}

impl TypeReader<'_> {
    pub fn read(&self, ty: &Type) -> Ty {
        let inner = |ty: &Type| Box::new(self.read(ty));
        match ty {
            Type::Paren(ty) => self.read(&ty.elem),
            Type::Group(ty) => self.read(&ty.elem),
            Type::Reference(ty) => self.read(&ty.elem).behind(if ty.mutability.is_some() {
                Pointer::Unique
            } else {
                Pointer::Shared
            }),
            Type::Tuple(ty) => Ty::sure(Shape::Tuple(ty.elems.iter().map(|part| self.read(part)).collect())),
            Type::Slice(ty) => Ty::sure(Shape::Sequence(Sequence::Slice, inner(&ty.elem))),
            Type::Array(ty) => {
                Ty::sure(Shape::Sequence(Sequence::Array(self.extent(&ty.len)), inner(&ty.elem)))
            }
            Type::FnPtr(ty) => Ty::sure(Shape::Callable(Box::new(self.output(&ty.output)))),
            Type::ImplTrait(ty) => self.callable(ty.bounds.iter()),
            Type::TraitObject(ty) => self.callable(ty.bounds.iter()),
            Type::Path(ty) if ty.qself.is_none() => self.path(&ty.path),
            _ => Ty::UNKNOWN,
        }
    }

    /// A type as the source file spells it. rustc confirms its extents themselves, so no constant is relied on.
    pub fn read_text(&self, text: &str) -> Ty {
        let is_namesake = |name: &String| {
            words(text).any(|word| word == name)
                && self.library.type_named(std::slice::from_ref(name)).is_some()
        };
        let Some(ty) = parse_type(text).filter(|_| !self.library.sketches.unchecked.iter().any(is_namesake))
        else {
            return Ty::UNKNOWN;
        };
        let reader = TypeReader { self_ty: &Ty::UNKNOWN, generics: &[], ..*self };
        self.library.without_relying(&|| reader.read(&ty).doubted())
    }

    /// The type of an alias. The alias's first argument probably stands for what it leaves unknown.
    fn aliased(&self, name: &str, argument: &Ty) -> Shape {
        let mut ty = self.library.sketches.aliases.get(name).map_or(Ty::UNKNOWN, |text| self.read_text(text));
        if let Shape::Option(part) | Shape::Result(part, _) | Shape::Sequence(_, part) = &mut ty.shape {
            part.refine(argument);
        }
        ty.shape
    }

    pub fn output(&self, output: &ReturnType) -> Ty {
        match output {
            ReturnType::Default => Ty::sure(Shape::Tuple(Vec::new())),
            ReturnType::Type(_, ty) => self.read(ty),
        }
    }

    pub fn path(&self, path: &Path) -> Ty {
        let (names, Some(last)) = (path_names(path), path.segments.last()) else { return Ty::UNKNOWN };
        if let [name] = names.as_slice() {
            if name == "Self" {
                return self.self_ty.clone();
            }
            if let Some(parameter) = self.type_parameter(name) {
                return parameter;
            }
        }
        let arguments = arguments(&last.arguments);
        if let Some(id) = self.library.type_named(&names) {
            return self.object(id, &arguments);
        }
        let argument = |index: usize| match arguments.get(index) {
            Some(GenericArgument::Type(ty)) => Box::new(self.read(ty)),
            _ => Box::new(Ty::UNKNOWN),
        };
        Ty::guessed(match name_of(&last.ident).as_str() {
            "bool" => Shape::Bool,
            "str" => Shape::Sequence(Sequence::Str, argument(0)),
            "String" => Shape::Sequence(Sequence::String, argument(0)),
            "Vec" => Shape::Sequence(Sequence::Vec, argument(0)),
            "VecDeque" => Shape::Sequence(Sequence::VecDeque, argument(0)),
            "Option" => Shape::Option(argument(0)),
            "Result" => Shape::Result(argument(0), argument(1)),
            "Box" => Shape::Pointer(Pointer::Box, argument(0)),
            "Rc" | "Arc" => Shape::Pointer(Pointer::Counted, argument(0)),
            "Ref" | "RefMut" => Shape::Pointer(Pointer::CellBorrow, argument(0)),
            "MutexGuard" => Shape::Pointer(Pointer::MutexGuard, argument(0)),
            "RwLockReadGuard" => Shape::Pointer(Pointer::ReadGuard, argument(0)),
            "RwLockWriteGuard" => Shape::Pointer(Pointer::WriteGuard, argument(0)),
            "RefCell" => Shape::Lock(Lock::RefCell, argument(0)),
            "Mutex" => Shape::Lock(Lock::Mutex, argument(0)),
            "RwLock" => Shape::Lock(Lock::ReadWrite, argument(0)),
            name => match (IntTy::named(name), Collection::named(name)) {
                (Some(ty), _) => Shape::Int(Some(ty)),
                (_, Some(kind)) => {
                    Shape::Sequence(Sequence::Collection(kind), argument(usize::from(name.ends_with("Map"))))
                }
                _ => self
                    .library
                    .states_named(name)
                    .map_or_else(|| self.aliased(name, &argument(0)), Shape::State),
            },
        })
    }

    fn object(&self, id: TypeId, arguments: &[&GenericArgument]) -> Ty {
        let generics = self.library.protocol(id).generics.iter().enumerate();
        let extents =
            generics.filter(|(_, name)| name.is_some()).map(|(index, _)| match arguments.get(index) {
                Some(GenericArgument::Const(value)) => self.extent(value),
                Some(GenericArgument::Type(Type::Path(ty))) => {
                    ty.path.get_ident().map_or(Extent::Unknown, |ident| self.named_extent(ident))
                }
                _ => Extent::Unknown,
            });
        Ty::guessed(Shape::Object(id, extents.collect()))
    }

    pub fn extent(&self, value: &Expr) -> Extent {
        match unwrapped(value) {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) => {
                literal.base10_parse().map_or(Extent::Unknown, Extent::Literal)
            }
            sum @ Expr::Binary(_) => self.computed_extent(sum).map_or(Extent::Unknown, Extent::Literal),
            value => as_ident(value).map_or(Extent::Unknown, |ident| self.named_extent(ident)),
        }
    }

    fn computed_extent(&self, sum: &Expr) -> Option<u64> {
        let value = evaluate_as(IntTy::USIZE, sum, &self.library.constants)?;
        let mut is_known = true;
        Syntax::Expr(sum).walk(&mut |syntax| {
            if let Syntax::Expr(Expr::Path(name)) = syntax {
                is_known &= name
                    .path
                    .get_ident()
                    .is_some_and(|it| matches!(self.named_extent(it), Extent::Literal(_)));
            }
            Next::Enter
        });
        u64::try_from(value.to_i128()?).ok().filter(|_| is_known)
    }

    pub fn named_extent(&self, ident: &Ident) -> Extent {
        let name = name_of(ident);
        let is_generic = self.generics.iter().flat_map(|it| it.const_params()).any(|it| it.ident == *ident);
        let constant = if is_generic { None } else { self.library.rely_on_constant(&name) };
        constant.and_then(|it| u64::try_from(it.to_i128()?).ok()).map_or(Extent::Named(name), Extent::Literal)
    }

    fn type_parameter(&self, name: &str) -> Option<Ty> {
        let mut parameters = self.generics.iter().flat_map(|generics| generics.type_params());
        let parameter = parameters.find(|parameter| parameter.ident == name)?;
        let clauses = self.generics.iter().filter_map(|generics| generics.where_clause.as_ref());
        let more = clauses.flat_map(|clause| &clause.predicates).filter_map(|predicate| match predicate {
            WherePredicate::Type(it) if matches!(&it.bounded_ty, Type::Path(ty) if ty.path.is_ident(name)) => {
                Some(&it.bounds)
            }
            _ => None,
        });
        // Its result may mention the parameter itself, so it is read as if nothing were generic.
        Some(TypeReader { generics: &[], ..*self }.callable(parameter.bounds.iter().chain(more.flatten())))
    }

    fn callable<'b>(&self, mut bounds: impl Iterator<Item = &'b TypeParamBound>) -> Ty {
        let output = bounds.find_map(|bound| match bound {
            TypeParamBound::Trait(bound) => match &bound.path.segments.last()?.arguments {
                PathArguments::Parenthesized(signature) => Some(self.output(&signature.output)),
                _ => None,
            },
            _ => None,
        });
        output.map_or(Ty::UNKNOWN, |output| Ty::guessed(Shape::Callable(Box::new(output))))
    }
}

/// The generic arguments but the lifetimes.
fn arguments(arguments: &PathArguments) -> Vec<&GenericArgument> {
    let PathArguments::AngleBracketed(list) = arguments else { return Vec::new() };
    list.args.iter().filter(|argument| !matches!(argument, GenericArgument::Lifetime(_))).collect()
}
