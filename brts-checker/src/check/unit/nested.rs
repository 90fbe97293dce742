//! The functions of nested items: those in a body, a `trait` or an inner `mod`. Each is taken out and checked
//! beside the item's own, and a placeholder holds its place until then.

use brts_core::model::{Library, Ty};
use brts_syntax::parse::{Next, Placeholder, Syntax, is_ours};
use brts_syntax::read::refuse_hidden_in_item;
use brts_syntax::report::Errors;
use brts_syntax::validate::TypeReader;
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, ImplItem, ImplItemFn, Item, ItemConst, ItemFn, ItemMacro, ItemStatic, Macro, Meta, Stmt,
    TraitItem, TraitItemFn, Visibility,
};

use super::{Unit, has_literal};

/// Code that is no part of any function's body: a macro among items, a closure in a constant, or an item in a type.
pub struct Unchecked {
    code: Stmt,
    check_bounds: bool,
}

pub struct Extractor<'a> {
    unit: &'a mut Unit,
    check_bounds: bool,
    errors: &'a mut Errors,
    /// Dead code copies types, so no placeholder can stand in one.
    is_in_type: bool,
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

pub fn as_method(ItemFn { attrs, vis, modifiers, sig, block }: ItemFn) -> ImplItemFn {
    ImplItemFn { attrs, vis, modifiers, sig, block: *block }
}

impl<'a> Extractor<'a> {
    pub fn new(unit: &'a mut Unit, check_bounds: bool, errors: &'a mut Errors) -> Self {
        Extractor { unit, check_bounds, errors, is_in_type: false }
    }

    /// Visits types, or syntax that has code only in its types.
    pub fn in_type(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        let outer = std::mem::replace(&mut self.is_in_type, true);
        visit(self);
        self.is_in_type = outer;
    }

    fn extract(&mut self, function: ImplItemFn, is_method: bool) -> TokenStream {
        let name = function.sig.ident.clone();
        let index = self.unit.add_function(function, self.check_bounds, self.errors);
        let home = &mut self.unit.functions[index].home;
        (home.is_nested, home.is_impl) = (true, is_method);
        Placeholder::new(index, &name).to_ident().into_token_stream()
    }

    fn note(&mut self, code: Stmt) {
        self.unit.unchecked.push(Unchecked { code, check_bounds: self.check_bounds });
    }

    fn note_macro(&mut self, call: &Macro, ident: Option<Ident>) {
        let item = ItemMacro { attrs: Vec::new(), ident, mac: call.clone(), semi_token: None };
        self.note(Stmt::Item(Item::Macro(item)));
    }

    /// The closures in a constant or a static are no part of any function, and so go unchecked.
    pub fn note_constant(&mut self, value: &Expr) {
        Syntax::Expr(value).walk(&mut |syntax| {
            match syntax {
                Syntax::Macro(call) => self.note_macro(call, None),
                Syntax::Expr(closure @ Expr::Closure(_)) => self.note(Stmt::Expr(closure.clone(), None)),
                _ => return Next::Enter,
            }
            Next::Skip
        });
    }

    /// Notes what a member of an `impl` has outside any function.
    pub fn note_member(&mut self, member: &ImplItem) {
        match member {
            ImplItem::Const(it) => self.note_constant(&it.expr),
            ImplItem::Macro(it) => self.note_macro(&it.mac, None),
            _ => {}
        }
    }
}

impl VisitMut for Extractor<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        if has_own_attribute(attributes(item)) {
            return;
        }
        if self.is_in_type {
            return self.note(Stmt::Item(item.clone()));
        }
        let outer = self.check_bounds;
        self.check_bounds &= !is_test(attributes(item));
        match item {
            Item::Const(ItemConst { ident, ty, expr, .. })
            | Item::Static(ItemStatic { ident, ty, expr, .. }) => {
                self.note_constant(expr);
                // Its value is only checked: nothing takes the place of the constant.
                if has_literal(expr) {
                    let index = self.unit.add_initialiser(ident, ty, expr, self.errors);
                    self.unit.functions[index].home.is_nested = true;
                }
            }
            Item::Macro(it) => self.note_macro(&it.mac, it.ident.clone()),
            _ => {}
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

    /// A macro that is defined in a body is read with it.
    fn visit_stmt_mut(&mut self, stmt: &mut Stmt) {
        if self.is_in_type || !matches!(stmt, Stmt::Item(Item::Macro(_))) {
            visit_mut::visit_stmt_mut(self, stmt);
        }
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        self.note_member(item);
        if let ImplItem::Fn(function) = item
            && !has_own_attribute(&function.attrs)
        {
            *item = ImplItem::Verbatim(self.extract(function.clone(), true));
        }
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        match item {
            TraitItem::Const(it) => it.default.iter().for_each(|(_, value)| self.note_constant(value)),
            TraitItem::Macro(it) => self.note_macro(&it.mac, None),
            _ => {}
        }
        if let TraitItem::Fn(TraitItemFn { attrs, modifiers, sig, default: Some(block), .. }) = item.clone()
            && !has_own_attribute(&attrs)
        {
            let function = ImplItemFn { attrs, vis: Visibility::Inherited, modifiers, sig, block };
            *item = TraitItem::Verbatim(self.extract(function, true));
        }
    }

    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        self.in_type(&mut |this| visit_mut::visit_type_mut(this, ty));
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        self.in_type(&mut |this| visit_mut::visit_path_mut(this, path));
    }
}

/// Replaces each placeholder by the expansion of the function with its index. `None` if there is none.
pub fn restore(tokens: TokenStream, expansion: &mut dyn FnMut(usize) -> TokenStream) -> Option<TokenStream> {
    let (mut restored, mut is_changed) = (TokenStream::new(), false);
    for token in tokens {
        let replacement = match &token {
            TokenTree::Ident(ident) => {
                let index = Placeholder::of_ident(ident).map(|it| it.index);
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

/// Refuses what would need a proof in the code that goes unchecked.
pub fn refuse_hidden(unit: &Unit, library: &Library, errors: &mut Errors) {
    let types = TypeReader { library, self_ty: &Ty::UNKNOWN, generics: &[] };
    for Unchecked { code, check_bounds } in &unit.unchecked {
        let (code, place) = match code {
            Stmt::Item(item) => (Syntax::Item(item), "an item in a type"),
            Stmt::Expr(closure, _) => (Syntax::Expr(closure), "a `const` or a `static`"),
            _ => continue,
        };
        refuse_hidden_in_item(code, place, types, *check_bounds, errors);
    }
}
