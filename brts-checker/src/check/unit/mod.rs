//! The annotated item, taken apart into the structs, `impl` blocks and functions that are checked together.

mod nested;
mod parse;

use brts_core::model::{Constant, Contract, PartClaim, Root, Ty, TypeId};
use brts_syntax::parse::{Annotations, Next, Options, Syntax, path_names};
use brts_syntax::validate::Computed;
pub use nested::{refuse_hidden, restore};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::{
    Expr, Generics, ImplItem, ImplItemConst, ImplItemFn, Item, ItemImpl, ItemMod, ItemStruct, Path, Type,
};

use nested::Unchecked;

pub struct Unit {
    /// The `mod` around the parts, without its items.
    pub module: Option<ItemMod>,
    pub parts: Vec<Part>,
    pub functions: Vec<CheckedFn>,
    /// The paths of the `#[br_typestate]` attributes inside the item, which have been removed.
    pub inner_attributes: Vec<Path>,
    /// The inner attributes' `uses`, as they were written.
    pub inner_uses: Vec<Path>,
    /// The constants whose values the declarations rely on.
    pub constants: Vec<Constant>,
    pub unchecked: Vec<Unchecked>,
    /// An option is malformed.
    pub broken: bool,
    /// Statements have been left out, so the bodies cannot be verified.
    pub is_repaired: bool,
}

pub enum Part {
    Struct(Box<CheckedStruct>),
    Impl(Box<CheckedImpl>),
    /// An index into the functions.
    Function(usize),
    /// A `const` or a `static`, whose value is the body of the function with this index.
    Constant(Box<Item>, usize),
    Other(Box<Item>),
}

pub struct CheckedStruct {
    pub item: ItemStruct,
    pub options: Options,
    pub id: Option<TypeId>,
    /// No `impl` outside this item will export it.
    pub exports_itself: bool,
    /// What rustc must confirm of the fields that the invariant mentions.
    pub claims: Vec<PartClaim>,
    pub denials: Vec<Denial>,
}

pub struct CheckedImpl {
    /// Without its items.
    pub header: ItemImpl,
    pub options: Options,
    pub members: Vec<Member>,
    /// The checked type that it belongs to.
    pub owner: Option<TypeId>,
    /// It declares that type itself, because no checked struct does.
    pub declares: bool,
    /// It is the first inherent `impl` of that type.
    pub is_first: bool,
    pub denials: Vec<Denial>,
}

pub enum Member {
    /// An index into the functions.
    Function(usize),
    /// A constant, whose value is the body of the function with this index.
    Constant(Box<ImplItemConst>, usize),
    Other(Box<ImplItem>),
}

pub struct CheckedFn {
    pub item: ImplItemFn,
    pub annotations: Annotations,
    pub check_bounds: bool,
    pub home: Home,
    /// The functions in its body come right before it, from this index on.
    pub first_nested: usize,
    /// `None` until validation.
    pub contract: Option<Contract>,
    /// What rustc must confirm of the parameters and the result that the contract mentions.
    pub claims: Vec<(Root, PartClaim)>,
    /// The contract's updates that are not linear, each with the index of its edge.
    pub computed: Vec<(usize, Computed)>,
    /// The constants whose values the signature and the contract rely on.
    pub constants: Vec<Constant>,
    pub lends_self: bool,
    /// It returns, and the user has written no `try_` twin of it.
    pub may_be_tried: bool,
    /// The user's body, if `runtime` has put another around it.
    pub body: Option<ImplItemFn>,
}

/// The `impl` around a function, if there is one.
#[derive(Clone)]
pub struct Home {
    pub self_ty: Ty,
    pub self_name: Option<String>,
    pub owner: Option<TypeId>,
    pub generics: Generics,
    pub is_impl: bool,
    pub is_trait: bool,
    /// The function stands in a body, a `trait` or an inner `mod`.
    pub is_nested: bool,
}

impl CheckedFn {
    pub fn contract(&self) -> &Contract {
        self.contract.as_ref().expect("the function has been validated")
    }
}

impl CheckedImpl {
    /// The name of the type, as in `impl<T> Name<T>`.
    pub fn type_name(&self) -> Option<&Ident> {
        type_path(&self.header.self_ty)?.segments.last().map(|last| &last.ident)
    }

    pub fn functions(&self) -> impl Iterator<Item = usize> {
        self.members.iter().filter_map(|member| {
            if let Member::Function(index) | Member::Constant(_, index) = member {
                Some(*index)
            } else {
                None
            }
        })
    }
}

pub fn type_path(ty: &Type) -> Option<&Path> {
    match ty {
        Type::Group(inner) => type_path(&inner.elem),
        Type::Path(ty) if ty.qself.is_none() => Some(&ty.path),
        _ => None,
    }
}

/// The keyword that says what kind of item this is.
pub fn keyword(item: &TokenStream) -> Option<(String, Span)> {
    const KEYWORDS: [&str; 10] =
        ["fn", "impl", "mod", "struct", "enum", "union", "trait", "type", "static", "use"];
    item.clone().into_iter().find_map(|token| match token {
        TokenTree::Ident(ident) => {
            Some((ident.to_string(), ident.span())).filter(|(word, _)| KEYWORDS.contains(&word.as_str()))
        }
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => keyword(&group.stream()),
        _ => None,
    })
}

impl Unit {
    pub fn structs(&self) -> impl Iterator<Item = &CheckedStruct> {
        self.parts.iter().filter_map(|part| if let Part::Struct(it) = part { Some(&**it) } else { None })
    }

    pub fn others(&self) -> impl Iterator<Item = &Item> {
        self.parts.iter().filter_map(|part| if let Part::Other(it) = part { Some(&**it) } else { None })
    }

    pub fn impls(&self) -> impl Iterator<Item = &CheckedImpl> {
        self.parts.iter().filter_map(|part| if let Part::Impl(it) = part { Some(&**it) } else { None })
    }
}

/// Whether the expression may have the literal of a struct in it.
fn has_literal(expr: &Expr) -> bool {
    let is_type =
        |path: &Path| path_names(path).last().is_some_and(|name| name.starts_with(char::is_uppercase));
    let mut found = false;
    Syntax::Expr(expr).walk(&mut |syntax| {
        found |= match syntax {
            Syntax::Expr(Expr::Call(call)) => matches!(&*call.func, Expr::Path(it) if is_type(&it.path)),
            other => matches!(other, Syntax::Expr(Expr::Struct(_))),
        };
        Next::Enter
    });
    found
}

/// A trait that a protocol's type must not have.
#[derive(Clone, Copy)]
pub enum Denial {
    Copy,
    Default,
    Clone,
}
