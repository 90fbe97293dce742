//! The functions of nested items: those in a body, a `trait` or an inner `mod`. Each is taken out and checked
//! beside the item's own, and a placeholder holds its place until then.

use brts_lowering::parse::{Next, Syntax, is_ours};
use brts_lowering::report::Errors;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, ImplItem, ImplItemFn, Item, ItemConst, ItemFn, ItemStatic, Meta, TraitItem, TraitItemFn,
    Visibility,
};

use super::unit::Unit;

const PLACEHOLDER: &str = "__brts_nested_";

pub struct Extractor<'a> {
    pub unit: &'a mut Unit,
    pub check_bounds: bool,
    pub errors: &'a mut Errors,
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Fn(it) => &it.attrs,
        Item::Impl(it) => &it.attrs,
        Item::Mod(it) => &it.attrs,
        Item::Trait(it) => &it.attrs,
        _ => &[],
    }
}

/// Such an item is expanded by itself.
fn has_own_attribute(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| is_ours(attribute.path(), "br_typestate"))
}

/// A test may index what it has not proved: a panic is how it fails.
fn is_test(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        Meta::List(list) => list.path.is_ident("cfg") && list.tokens.to_string() == "test",
        other => other.path().is_ident("test"),
    })
}

/// The closures in a constant or a static are no part of any function, and so go unchecked.
fn refuse_hidden_index(item: &Item, errors: &mut Errors) {
    let (Item::Const(ItemConst { expr, .. }) | Item::Static(ItemStatic { expr, .. })) = item else { return };
    Syntax::Expr(expr).walk(&mut |outer| {
        let Syntax::Expr(Expr::Closure(_)) = outer else { return Next::Enter };
        outer.walk(&mut |syntax| {
            if let Syntax::Expr(Expr::Index(index)) = syntax {
                let message =
                    "`check_bounds` cannot see into a `const` or a `static`: move this code to a function";
                errors.at(index.bracket_token.span.join(), message);
            }
            Next::Enter
        });
        Next::Skip
    });
}

pub fn as_method(ItemFn { attrs, vis, modifiers, sig, block }: ItemFn) -> ImplItemFn {
    ImplItemFn { attrs, vis, modifiers, sig, block: *block }
}

impl Extractor<'_> {
    fn extract(&mut self, function: ImplItemFn, is_method: bool) -> TokenStream {
        let index = self.unit.add_function(function, self.check_bounds, self.errors);
        let home = &mut self.unit.functions[index].home;
        (home.is_nested, home.is_impl) = (true, is_method);
        format_ident!("{PLACEHOLDER}{index}").into_token_stream()
    }
}

impl VisitMut for Extractor<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        if has_own_attribute(attributes(item)) {
            return;
        }
        let outer = self.check_bounds;
        self.check_bounds &= !is_test(attributes(item));
        if self.check_bounds {
            refuse_hidden_index(item, self.errors);
        }
        match std::mem::replace(item, Item::Verbatim(TokenStream::new())) {
            Item::Fn(function) => *item = Item::Verbatim(self.extract(as_method(function), false)),
            other => {
                *item = other;
                visit_mut::visit_item_mut(self, item);
            }
        }
        self.check_bounds = outer;
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        if let ImplItem::Fn(function) = item
            && !has_own_attribute(&function.attrs)
        {
            *item = ImplItem::Verbatim(self.extract(function.clone(), true));
        }
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        if let TraitItem::Fn(TraitItemFn { attrs, modifiers, sig, default: Some(block), .. }) = item.clone()
            && !has_own_attribute(&attrs)
        {
            let function = ImplItemFn { attrs, vis: Visibility::Inherited, modifiers, sig, block };
            *item = TraitItem::Verbatim(self.extract(function, true));
        }
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}

    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}
}

/// Replaces each placeholder by the expansion of the function with its index. `None` if there is none.
pub fn restore(tokens: TokenStream, expansion: &mut dyn FnMut(usize) -> TokenStream) -> Option<TokenStream> {
    let (mut restored, mut is_changed) = (TokenStream::new(), false);
    for token in tokens {
        let replacement = match &token {
            TokenTree::Ident(ident) => {
                let index = ident.to_string().strip_prefix(PLACEHOLDER).and_then(|index| index.parse().ok());
                index.map(&mut *expansion).map(|it| restore(it.clone(), expansion).unwrap_or(it))
            }
            TokenTree::Group(group) => restore(group.stream(), expansion).map(|inner| {
                let mut rebuilt = Group::new(group.delimiter(), inner);
                rebuilt.set_span(group.span());
                rebuilt.into_token_stream()
            }),
            _ => None,
        };
        is_changed |= replacement.is_some();
        restored.extend(replacement.unwrap_or_else(|| token.into()));
    }
    is_changed.then_some(restored)
}
