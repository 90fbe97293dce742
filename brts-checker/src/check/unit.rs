//! The annotated item, taken apart into the structs, `impl` blocks and functions that are checked together.

use brts_lowering::model::{Constant, Contract, IntTy, PartClaim, Root, Ty, TypeId};
use brts_lowering::parse::{Annotations, Next, Options, Syntax, path_names, take_attribute, words};
use brts_lowering::report::Errors;
use brts_lowering::validate::Computed;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Expr, Generics, ImplItem, ImplItemConst, ImplItemFn, Item, ItemConst, ItemImpl, ItemMod,
    ItemStatic, ItemStruct, Path, TraitItem, Type, parse_quote_spanned,
};

use super::derives::Denial;
use super::nested::{Extractor, as_method};
use super::repair::repaired;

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
        TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::None => {
            keyword(&group.stream())
        }
        _ => None,
    })
}

impl Unit {
    /// An item with a syntax error is repaired if it can be.
    pub fn parse(options: &TokenStream, item: &TokenStream, errors: &mut Errors) -> syn::Result<Unit> {
        let options = |errors: &mut Errors| super::options::parse(options.clone(), errors);
        Unit::parse_exactly(options(errors), item.clone(), errors).or_else(|error| {
            let repaired =
                Unit::parse_exactly(options(&mut Errors::default()), repaired(item.clone()), errors);
            let Ok(unit) = repaired else { return Err(error) };
            errors.push(error);
            Ok(Unit { is_repaired: true, ..unit })
        })
    }

    fn parse_exactly(options: Options, item: TokenStream, errors: &mut Errors) -> syn::Result<Unit> {
        let (module, parts, functions, inner_attributes, inner_uses) = Default::default();
        let mut unit = Unit {
            module,
            parts,
            functions,
            inner_attributes,
            inner_uses,
            broken: options.broken,
            is_repaired: false,
            constants: Vec::new(),
        };
        let (keyword, span) = keyword(&item).unwrap_or((String::new(), Span::call_site()));
        match keyword.as_str() {
            "fn" => {
                refuse_protocol(&options, errors);
                let index = unit.add_function(syn::parse2(item)?, options.check_bounds, errors);
                unit.parts.push(Part::Function(index));
            }
            "struct" => unit.add_struct(syn::parse2(item)?, options),
            "impl" => unit.add_impl(syn::parse2(item)?, options, false, errors),
            "mod" => {
                refuse_protocol(&options, errors);
                let mut module: ItemMod = syn::parse2(item)?;
                let Some((_, items)) = &mut module.content else {
                    return Err(syn::Error::new(span, "only an inline `mod` can be checked"));
                };
                for item in std::mem::take(items) {
                    unit.add_item(item, options.check_bounds, errors);
                }
                unit.module = Some(module);
            }
            other => return Err(unsupported(other, span)),
        }
        Ok(unit)
    }

    /// Removes and reads the `#[br_typestate]` of a part of the item.
    fn inner_options(&mut self, attributes: &mut Vec<Attribute>, errors: &mut Errors) -> Option<Options> {
        let (path, tokens) = take_attribute(attributes)?;
        let options = super::options::parse(tokens, errors);
        self.inner_attributes.push(path);
        self.inner_uses.extend(options.uses.iter().cloned());
        self.broken |= options.broken;
        Some(options)
    }

    fn add_item(&mut self, item: Item, check_bounds: bool, errors: &mut Errors) {
        match item {
            Item::Fn(function) => {
                let index = self.add_function(as_method(function), check_bounds, errors);
                self.parts.push(Part::Function(index));
            }
            Item::Struct(mut item) => {
                let options = self.inner_options(&mut item.attrs, errors).unwrap_or_default();
                self.add_struct(item, options);
            }
            Item::Impl(mut item) => {
                let options = self.inner_options(&mut item.attrs, errors).unwrap_or_default();
                self.add_impl(item, options, check_bounds, errors);
            }
            Item::Const(ItemConst { ref ident, ref ty, ref expr, .. })
            | Item::Static(ItemStatic { ref ident, ref ty, ref expr, .. })
                if has_literal(expr) =>
            {
                let function = self.add_initialiser(ident, ty, expr, errors);
                self.parts.push(Part::Constant(Box::new(item), function));
            }
            mut other => {
                self.refuse_annotations(&mut other, errors);
                Extractor { unit: self, check_bounds, errors }.visit_item_mut(&mut other);
                self.parts.push(Part::Other(Box::new(other)));
            }
        }
    }

    fn refuse_annotations(&mut self, item: &mut Item, errors: &mut Errors) {
        let (attributes, keyword, span) = match item {
            Item::Enum(it) => (&mut it.attrs, "enum", it.enum_token.span),
            Item::Trait(it) => {
                for member in &mut it.items {
                    let TraitItem::Fn(function) = member else { continue };
                    let contract = Annotations::take(&mut function.attrs, errors).span;
                    contract.into_iter().for_each(|span| errors.push(unsupported("trait", span)));
                }
                (&mut it.attrs, "trait", it.trait_token.span)
            }
            _ => return,
        };
        if self.inner_options(attributes, errors).is_some() {
            errors.push(unsupported(keyword, span));
        }
    }

    fn add_struct(&mut self, item: ItemStruct, options: Options) {
        self.parts.push(Part::Struct(Box::new(CheckedStruct {
            item,
            options,
            id: None,
            exports_itself: false,
            claims: Vec::new(),
            denials: Vec::new(),
        })));
    }

    fn add_impl(&mut self, mut header: ItemImpl, options: Options, check_bounds: bool, errors: &mut Errors) {
        if header.trait_.is_some() {
            refuse_protocol(&options, errors);
        }
        let check_bounds = check_bounds || options.check_bounds;
        let members = std::mem::take(&mut header.items).into_iter().map(|item| match item {
            ImplItem::Fn(function) => Member::Function(self.add_function(function, check_bounds, errors)),
            ImplItem::Const(item) if builds_objects(&item.ty, &item.expr, &header.self_ty) => {
                let function = self.add_initialiser(&item.ident, &item.ty, &item.expr, errors);
                Member::Constant(Box::new(item), function)
            }
            other => Member::Other(Box::new(other)),
        });
        let members = members.collect();
        self.parts.push(Part::Impl(Box::new(CheckedImpl {
            header,
            options,
            members,
            owner: None,
            declares: false,
            is_first: false,
            denials: Vec::new(),
        })));
    }

    /// A constant's value is checked as the body of a function that nothing calls.
    fn add_initialiser(&mut self, name: &Ident, ty: &Type, value: &Expr, errors: &mut Errors) -> usize {
        let name = quote::format_ident!("_{}", name, span = name.span());
        self.add_function(
            parse_quote_spanned!(Span::mixed_site()=> const fn #name() -> #ty { #value }),
            false,
            errors,
        )
    }

    pub(super) fn add_function(
        &mut self,
        mut item: ImplItemFn,
        mut check_bounds: bool,
        errors: &mut Errors,
    ) -> usize {
        while let Some(options) = self.inner_options(&mut item.attrs, errors) {
            refuse_protocol(&options, errors);
            check_bounds |= options.check_bounds;
        }
        let annotations = Annotations::take(&mut item.attrs, errors);
        let first_nested = self.functions.len();
        Extractor { unit: self, check_bounds, errors }.visit_block_mut(&mut item.block);
        let home = Home {
            self_ty: Ty::UNKNOWN,
            self_name: None,
            owner: None,
            generics: Generics::default(),
            is_impl: false,
            is_trait: false,
            is_nested: false,
        };
        self.functions.push(CheckedFn {
            item,
            annotations,
            check_bounds,
            home,
            first_nested,
            contract: None,
            claims: Vec::new(),
            computed: Vec::new(),
            constants: Vec::new(),
            lends_self: false,
            may_be_tried: false,
            body: None,
        });
        self.functions.len() - 1
    }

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

/// Whether a constant may make an object of the `impl`'s own type.
fn builds_objects(ty: &Type, value: &Expr, self_ty: &Type) -> bool {
    let own = type_path(self_ty).and_then(|path| path.segments.last()).map(|last| last.ident.to_string());
    let text = quote::quote!(#ty #value).to_string();
    let is_own = |word: &str| word == "Self" || Some(word) == own.as_deref();
    words(&text).any(is_own)
        && !matches!(type_path(ty).and_then(Path::get_ident), Some(name) if IntTy::named(&name.to_string()).is_some())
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

fn refuse_protocol(options: &Options, errors: &mut Errors) {
    if let Some(span) = options.declares {
        errors.at(span, "a protocol is declared on a struct, or on its own `impl`");
    }
}

fn unsupported(keyword: &str, span: Span) -> syn::Error {
    let message = match keyword {
        "enum" | "union" => {
            "a protocol on an enum or a union is not supported: wrap it in a struct, and declare the states there"
        }
        "trait" => {
            "a protocol on a trait is not supported: declare it on a struct that wraps the implementations"
        }
        _ => "`#[br_typestate]` goes on a struct, an `impl`, a function or an inline `mod`",
    };
    syn::Error::new(span, message)
}
