//! Takes the annotated item apart.

use brts_core::model::{IntTy, Ty};
use brts_syntax::parse::{Annotations, Options, take_attribute, words};
use brts_syntax::report::Errors;
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Expr, Generics, ImplItem, ImplItemFn, Item, ItemConst, ItemImpl, ItemMod, ItemStatic,
    ItemStruct, Path, TraitItem, Type, parse_quote_spanned,
};

use super::nested::{Extractor, as_method};
use super::{
    CheckedFn, CheckedImpl, CheckedStruct, Home, Member, Part, Unit, has_literal, keyword, type_path,
};
use crate::check::repair::repaired;

impl Unit {
    /// An item with a syntax error is repaired if it can be.
    pub fn parse(options: &TokenStream, item: &TokenStream, errors: &mut Errors) -> syn::Result<Unit> {
        let item = &with_open_lets(item).unwrap_or_else(|| item.clone());
        let options = |errors: &mut Errors| crate::check::options::parse(options.clone(), errors);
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
            unchecked: Vec::new(),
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
        let options = crate::check::options::parse(tokens, errors);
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
                Extractor::new(self, check_bounds, errors)
                    .in_type(&mut |it| it.visit_item_struct_mut(&mut item));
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
                Extractor::new(self, check_bounds, errors).visit_item_mut(&mut other);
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
        let items = std::mem::take(&mut header.items);
        Extractor::new(self, check_bounds, errors).in_type(&mut |it| it.visit_item_impl_mut(&mut header));
        let members = items.into_iter().map(|item| match item {
            ImplItem::Fn(function) => Member::Function(self.add_function(function, check_bounds, errors)),
            ImplItem::Const(item) if builds_objects(&item.ty, &item.expr, &header.self_ty) => {
                let function = self.add_initialiser(&item.ident, &item.ty, &item.expr, errors);
                Member::Constant(Box::new(item), function)
            }
            other => {
                Extractor::new(self, check_bounds, errors).note_member(&other);
                Member::Other(Box::new(other))
            }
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
    pub(super) fn add_initialiser(
        &mut self,
        name: &Ident,
        ty: &Type,
        value: &Expr,
        errors: &mut Errors,
    ) -> usize {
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
        let mut extractor = Extractor::new(self, check_bounds, errors);
        extractor.in_type(&mut |it| it.visit_signature_mut(&mut item.sig));
        extractor.visit_block_mut(&mut item.block);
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
}

/// Whether a constant may make an object of the `impl`'s own type.
fn builds_objects(ty: &Type, value: &Expr, self_ty: &Type) -> bool {
    let own = type_path(self_ty).and_then(|path| path.segments.last()).map(|last| last.ident.to_string());
    let text = quote::quote!(#ty #value).to_string();
    let is_own = |word: &str| word == "Self" || Some(word) == own.as_deref();
    words(&text).any(is_own)
        && !matches!(type_path(ty).and_then(Path::get_ident), Some(name) if IntTy::named(&name.to_string()).is_some())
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

/// Takes each `let` out of the invisible group of a `$s:stmt`, where `syn` would read it as a condition. `None` if
/// there is none.
fn with_open_lets(tokens: &TokenStream) -> Option<TokenStream> {
    let is_mark =
        |token: Option<&TokenTree>, mark| matches!(token, Some(TokenTree::Punct(it)) if it.as_char() == mark);
    let (tokens, mut opened, mut is_changed) = (Vec::from_iter(tokens.clone()), Vec::new(), false);
    for (index, token) in tokens.iter().enumerate() {
        let is_given_to_macro = match &tokens[..index] {
            [.., TokenTree::Ident(word), bang, TokenTree::Ident(_)] => {
                word == "macro_rules" && is_mark(Some(bang), '!')
            }
            [.., TokenTree::Ident(word), bang] => is_mark(Some(bang), '!') && word != "if" && word != "while",
            _ => false,
        };
        let (TokenTree::Group(group), false) = (token, is_given_to_macro) else {
            opened.push(token.clone());
            continue;
        };
        let inner = with_open_lets(&group.stream());
        let stream = inner.clone().unwrap_or_else(|| group.stream());
        let is_in_attribute = |token: &TokenTree| {
            is_mark(Some(token), '#')
                || matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::Bracket)
        };
        if group.delimiter() == Delimiter::None
            && matches!(stream.clone().into_iter().find(|it| !is_in_attribute(it)), Some(TokenTree::Ident(word)) if word == "let")
        {
            opened.extend(stream);
            if !is_mark(opened.last(), ';') && !is_mark(tokens.get(index + 1), ';') {
                opened.push(Punct::new(';', Spacing::Alone).into());
            }
        } else if inner.is_some() {
            let mut rebuilt = Group::new(group.delimiter(), stream);
            rebuilt.set_span(group.span());
            opened.push(rebuilt.into());
        } else {
            opened.push(token.clone());
            continue;
        }
        is_changed = true;
    }
    is_changed.then(|| opened.into_iter().collect())
}
