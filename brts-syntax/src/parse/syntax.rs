//! Small questions about `syn`'s trees.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Macro, Member, Path, Stmt, Type};

use brts_core::limits;

/// An identifier without its `r#`.
pub fn name_of(ident: &Ident) -> String {
    let name = ident.to_string();
    if name.starts_with("r#") { ident.unraw().to_string() } else { name }
}

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(ident) => name_of(ident),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The names in a path, less the `crate`, `self` and `super` that it starts with.
pub fn path_names(path: &Path) -> Vec<String> {
    let names = path.segments.iter().map(|segment| name_of(&segment.ident));
    names.skip_while(|name| matches!(name.as_str(), "crate" | "$crate" | "self" | "super")).collect()
}

/// The last name in a macro call's path.
pub fn macro_name(call: &Macro) -> String {
    call.path.segments.last().map(|last| name_of(&last.ident)).unwrap_or_default()
}

/// The expression inside any parentheses, visible or not.
pub fn unwrapped(mut expr: &Expr) -> &Expr {
    loop {
        match expr {
            Expr::Paren(inner) => expr = &inner.expr,
            Expr::Group(inner) => expr = &inner.expr,
            _ => return expr,
        }
    }
}

/// The identifier that a path consists of. `x::<>` is `x` too.
pub fn sole_ident(path: &Path) -> Option<&Ident> {
    let first = path.segments.first()?;
    (path.leading_colon.is_none() && path.segments.len() == 1 && first.arguments.is_empty())
        .then_some(&first.ident)
}

/// The identifier that an expression consists of.
pub fn as_ident(expr: &Expr) -> Option<&Ident> {
    match unwrapped(expr) {
        Expr::Path(path) if path.qself.is_none() => sole_ident(&path.path),
        _ => None,
    }
}

/// Whether the expression names a place and runs no code: a variable, with any fields and `*`.
pub fn is_place_name(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Field(field) => is_place_name(&field.base),
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)) && is_place_name(&unary.expr),
        other => as_ident(other).is_some(),
    }
}

macro_rules! attribute_accessors {
    ($($variant:ident)*) => {
        pub fn attributes(expr: &Expr) -> &[Attribute] {
            match expr {
                $(Expr::$variant(inner) => &inner.attrs,)*
                _ => &[],
            }
        }

        pub fn attributes_mut(expr: &mut Expr) -> Option<&mut Vec<Attribute>> {
            match expr {
                $(Expr::$variant(inner) => Some(&mut inner.attrs),)*
                _ => None,
            }
        }
    };
}

attribute_accessors! {
    Array Assign Async Await Binary Block Break Call Cast Closure Const Continue Field ForLoop Group If Index Let Lit
    Loop Macro Match MethodCall Paren Path Range RawAddr Reference Repeat Return Struct Try TryBlock Tuple Unary Unsafe
    While Yield
}

pub fn statement_attributes(stmt: &Stmt) -> &[Attribute] {
    match stmt {
        Stmt::Local(local) => &local.attrs,
        Stmt::Expr(expr, _) => attributes(expr),
        Stmt::Macro(call) => &call.attrs,
        Stmt::Item(_) => &[],
    }
}

/// One token of the expression, on which an error can stand. It is cheaper than the whole span.
pub fn span_of(expr: &Expr) -> Span {
    match expr {
        Expr::MethodCall(it) => it.method.span(),
        Expr::Call(it) => span_of(&it.func),
        Expr::Path(it) => it.path.segments.last().map_or_else(|| it.span(), |last| last.ident.span()),
        Expr::Field(it) => it.member.span(),
        Expr::Assign(it) => it.eq_token.spans[0],
        Expr::Binary(it) => span_of(&it.left),
        Expr::Block(it) => it.block.brace_token.span.close(),
        Expr::Unsafe(it) => it.block.brace_token.span.close(),
        Expr::ForLoop(it) => it.body.brace_token.span.close(),
        Expr::While(it) => it.body.brace_token.span.close(),
        Expr::Loop(it) => it.loop_token.span,
        Expr::If(it) => it.if_token.span,
        Expr::Match(it) => it.match_token.span,
        Expr::Return(it) => it.return_token.span,
        Expr::Try(it) => it.question_token.spans[0],
        Expr::Await(it) => it.await_token.span,
        Expr::Closure(it) => it.inputs_begin.spans[0],
        Expr::Async(it) => it.async_token.span,
        Expr::Struct(it) => it.path.span(),
        Expr::Macro(it) => it.mac.path.span(),
        Expr::Paren(it) => it.paren_token.span.join(),
        Expr::Tuple(it) => it.paren_token.span.join(),
        other => other.span(),
    }
}

/// The identifiers and numbers in a text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

pub fn conditions(attributes: &[Attribute]) -> Vec<&Attribute> {
    attributes
        .iter()
        .filter(|attribute| sole_ident(attribute.path()).is_some_and(|it| name_of(it) == "cfg"))
        .collect()
}

/// Parses a type from the source file. Unmatched brackets would be an error of rustc's own.
pub fn parse_type(text: &str) -> Option<Type> {
    if text.len() > limits::SKETCH_BYTES {
        return None;
    }
    let mut open = Vec::new();
    for c in text.chars() {
        match c {
            '(' => open.push(')'),
            '[' => open.push(']'),
            '{' => open.push('}'),
            ')' | ']' | '}' if open.pop() != Some(c) => return None,
            _ => {}
        }
    }
    if open.is_empty() { syn::parse_str(text).ok() } else { None }
}
