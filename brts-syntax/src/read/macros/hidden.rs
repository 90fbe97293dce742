//! Refuses what would need a proof inside a macro, or other code, that the checker cannot see into.

use brts_core::model::Ty;
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::{
    Attribute, BinOp, Expr, ExprPath, ExprStruct, ImplItem, Item, Macro, Pat, PatStruct, PatTupleStruct,
    TraitItem,
};

use crate::parse::{Next, Syntax, Visible, is_ours, macro_name, member_name, name_of, span_of, unwrapped};
use crate::read::Reader;
use crate::report::Errors;
use crate::validate::TypeReader;

/// By their names, these methods leave their receivers as they are.
const READERS: [&str; 16] = [
    "len",
    "is_empty",
    "iter",
    "get",
    "first",
    "last",
    "contains",
    "clone",
    "to_string",
    "to_vec",
    "as_slice",
    "as_str",
    "cmp",
    "partial_cmp",
    "min",
    "max",
];

/// The code in a macro item: the right sides of a definition's rules, or else all its tokens.
pub fn code_of(call: &Macro, defined: Option<&Ident>) -> TokenStream {
    let is_code = |(index, _): &(usize, TokenTree)| defined.is_none() || index % 5 == 3;
    call.tokens.clone().into_iter().enumerate().filter(is_code).map(|(_, token)| token).collect()
}

/// For code that is no part of a checked body. `place` says where it stands.
pub fn refuse_hidden_in_item(
    code: Syntax,
    place: &str,
    types: TypeReader,
    check_bounds: bool,
    errors: &mut Errors,
) {
    let (mut targets, mut patterns) = (Vec::new(), Vec::new());
    let advice = format!("cannot see into {place}: move this code to a function");
    let is_in_item = matches!(code, Syntax::Item(_));
    walk_all(code, is_in_item, &mut |syntax| match syntax {
        Syntax::Item(Item::Macro(it)) => {
            refuse_in_macro(&it.mac, it.ident.as_ref(), types, check_bounds, errors)
        }
        Syntax::Macro(call) => refuse_in_macro(call, None, types, check_bounds, errors),
        Syntax::Expr(Expr::Index(index)) if check_bounds => {
            errors.at(index.bracket_token.span.join(), format!("`check_bounds` {advice}"))
        }
        Syntax::Expr(
            literal @ (Expr::Struct(ExprStruct { path, .. }) | Expr::Path(ExprPath { path, .. })),
        ) if has_tied_fields(&types.path(path), types) => {
            errors.at(span_of(literal), format!("the checker {advice}"))
        }
        Syntax::Expr(expr) => targets.extend(target_of(expr)),
        Syntax::Pattern(
            Pat::Struct(PatStruct { path, .. }) | Pat::TupleStruct(PatTupleStruct { path, .. }),
        ) if has_tied_fields(&types.path(path), types) => patterns.push(path.span()),
        _ => {}
    });
    // What such a pattern binds may be any of the targets.
    let mut changed = patterns.first().copied().filter(|_| !targets.is_empty());
    for target in targets {
        Syntax::Expr(target).walk(&mut |syntax| match syntax {
            Syntax::Expr(Expr::Field(it)) if is_tied(&member_name(&it.member), types) => {
                changed = Some(it.member.span());
                Next::Skip
            }
            _ => Next::Enter,
        });
    }
    if let Some(span) = changed {
        errors.at(
            span,
            format!("this may change a field that the invariant mentions, and the checker {advice}"),
        );
    }
}

/// Meets all the code, with that of the items if `enters_items`, but for those that are expanded by themselves.
fn walk_all<'a>(code: Syntax<'a>, enters_items: bool, meet: &mut dyn FnMut(Syntax<'a>)) {
    code.walk(&mut |syntax| {
        meet(syntax);
        if let (Syntax::Item(item), true) = (syntax, enters_items) {
            parts_of(item).into_iter().for_each(|part| walk_all(part, true, meet));
        }
        Next::Enter
    });
}

fn parts_of(item: &Item) -> Vec<Syntax<'_>> {
    let is_plain = |attributes: &[Attribute]| !attributes.iter().any(|it| is_ours(it.path(), "br_typestate"));
    match item {
        Item::Const(it) => vec![Syntax::Expr(&it.expr)],
        Item::Static(it) => vec![Syntax::Expr(&it.expr)],
        Item::Fn(it) if is_plain(&it.attrs) => vec![Syntax::Block(&it.block)],
        Item::Mod(it) if is_plain(&it.attrs) => {
            it.content.iter().flat_map(|(_, items)| items).map(Syntax::Item).collect()
        }
        Item::Impl(it) if is_plain(&it.attrs) => {
            Vec::from_iter(it.items.iter().filter_map(|member| match member {
                ImplItem::Const(it) => Some(Syntax::Expr(&it.expr)),
                ImplItem::Fn(it) if is_plain(&it.attrs) => Some(Syntax::Block(&it.block)),
                ImplItem::Macro(it) => Some(Syntax::Macro(&it.mac)),
                _ => None,
            }))
        }
        Item::Trait(it) => Vec::from_iter(it.items.iter().filter_map(|member| match member {
            TraitItem::Const(it) => it.default.as_ref().map(|(_, value)| Syntax::Expr(value)),
            TraitItem::Fn(it) if is_plain(&it.attrs) => it.default.as_ref().map(Syntax::Block),
            TraitItem::Macro(it) => Some(Syntax::Macro(&it.mac)),
            _ => None,
        })),
        _ => Vec::new(),
    }
}

/// The place that an expression may change.
fn target_of(expr: &Expr) -> Option<&Expr> {
    use BinOp::*;
    match expr {
        Expr::Assign(it) => Some(&it.left),
        Expr::Binary(it) => match it.op {
            AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_) | BitAndAssign(_)
            | BitOrAssign(_) | BitXorAssign(_) | ShlAssign(_) | ShrAssign(_) => Some(&it.left),
            _ => None,
        },
        Expr::Reference(it) if it.mutability.is_some() => Some(&it.expr),
        Expr::RawAddr(it) => Some(&it.expr),
        Expr::MethodCall(it) if !READERS.contains(&name_of(&it.method).as_str()) => {
            Some(unwrapped(&it.receiver))
                .filter(|it| !matches!(it, Expr::MethodCall(_) | Expr::Call(_) | Expr::Binary(_)))
        }
        _ => None,
    }
}

fn has_tied_fields(ty: &Ty, types: TypeReader) -> bool {
    ty.object().is_some_and(|id| !types.library.protocol(id).tied.is_empty())
}

fn is_tied(member: &str, types: TypeReader) -> bool {
    types
        .library
        .protocols()
        .iter()
        .any(|it| it.fields.iter().any(|field| field.tied && field.name == member))
}

/// For a macro in such code. `defined` is the name after `macro_rules!`.
fn refuse_in_macro(
    call: &Macro,
    defined: Option<&Ident>,
    types: TypeReader,
    check_bounds: bool,
    errors: &mut Errors,
) {
    let (visible, name) =
        (Visible::of(code_of(call, defined)), defined.map_or_else(|| macro_name(call), name_of));
    refuse(&visible, &name, types, check_bounds, errors);
    if let Some(field) = visible.members.iter().find(|it| is_tied(it, types)).filter(|_| defined.is_none()) {
        let message = format!(
            "the checker cannot see into `{name}!`, and the invariant mentions `{field}`: write this code out"
        );
        errors.at(call.path.span(), message);
    }
}

fn refuse(visible: &Visible, name: &str, types: TypeReader, check_bounds: bool, errors: &mut Errors) {
    if let Some(index) = visible.index.filter(|_| check_bounds) {
        errors.at(
            index,
            format!("`check_bounds` cannot see into `{name}!`: take the element out before the macro"),
        );
    }
    let is_refused = |name: &&Ident| has_tied_fields(&types.path(&(*name).clone().into()), types);
    if let Some(literal) = visible.literals.iter().find(is_refused) {
        errors.at(
            literal.span(),
            format!("the checker cannot see into `{name}!`: make this object before the macro"),
        );
    }
}

impl Reader<'_> {
    pub(in crate::read) fn has_tied_fields(&self, ty: &Ty) -> bool {
        has_tied_fields(ty, self.types)
    }

    pub(super) fn refuse_hidden(&mut self, visible: &Visible, name: &str) {
        refuse(visible, name, self.types, self.check_bounds, self.errors);
    }
}
