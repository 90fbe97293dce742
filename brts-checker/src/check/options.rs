//! Reads the options of `#[br_typestate(..)]`.

use brts_syntax::parse::{AliasSyntax, Options, StateSyntax, TypestateSyntax};
use brts_syntax::report::{Errors, unknown_name};
use darling::FromMeta;
use darling::ast::NestedMeta;
use darling::util::Flag;
use proc_macro2::{Ident, TokenStream};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Meta, Path, Token};

const NAMES: [&str; 9] = [
    "states",
    "counters",
    "invariant",
    "accepting",
    "abandon_on_error",
    "alias",
    "runtime",
    "uses",
    "check_bounds",
];

/// The options as they are written: one may be given several times.
#[derive(Default, FromMeta)]
#[darling(default)]
struct Written {
    #[darling(multiple)]
    states: Vec<List<StateSyntax>>,
    #[darling(multiple)]
    counters: Vec<List<Ident>>,
    #[darling(multiple)]
    invariant: Vec<List<Expr>>,
    #[darling(multiple)]
    accepting: Vec<List<Alternatives>>,
    #[darling(multiple)]
    alias: Vec<List<AliasSyntax>>,
    #[darling(multiple)]
    uses: Vec<List<Path>>,
    abandon_on_error: Flag,
    runtime: Flag,
    check_bounds: Flag,
}

/// `Closed | Open[p == c]`.
struct Alternatives(Punctuated<TypestateSyntax, Token![|]>);

/// The contents of `option(a, b, ..)`.
struct List<T>(Punctuated<T, Token![,]>);

/// Keeps every option that is well formed.
pub fn parse(tokens: TokenStream, errors: &mut Errors) -> Options {
    let (bare, known) = (tokens.is_empty(), errors.count());
    let mut items = errors.keep(NestedMeta::parse_meta_list(tokens)).unwrap_or_default();
    let mut flags = Vec::new();
    items.retain_mut(|item| errors.keep(check_name(item, &mut flags)).is_some() || correct_uses(item));
    let written = Written::from_list(&items).unwrap_or_else(|error| {
        for error in error.flatten() {
            let message = error.to_string();
            // darling appends the option's name, which the span shows already.
            let message = message.rsplit_once(" at ").map_or(message.as_str(), |(message, _)| message);
            errors.at(error.span(), message);
        }
        items.retain(|item| Written::from_list(std::slice::from_ref(item)).is_ok());
        Written::from_list(&items).unwrap_or_default()
    });
    let declares = items.iter().find_map(|item| match item {
        NestedMeta::Meta(meta) if !meta.path().is_ident("uses") && !meta.path().is_ident("check_bounds") => {
            Some(meta.path().span())
        }
        _ => None,
    });
    let flag = |flag: Flag| flag.is_present().then(|| flag.span());
    Options {
        states: flatten(written.states),
        counters: flatten(written.counters),
        invariant: flatten(written.invariant),
        accepting: flatten(written.accepting).into_iter().flat_map(|alternatives| alternatives.0).collect(),
        aliases: flatten(written.alias),
        uses: flatten(written.uses),
        abandon_on_error: flag(written.abandon_on_error),
        runtime: flag(written.runtime),
        check_bounds: written.check_bounds.is_present(),
        declares,
        bare,
        broken: errors.count() > known,
    }
}

fn flatten<T>(lists: Vec<List<T>>) -> Vec<T> {
    let mut all = Vec::new();
    for list in lists {
        all.extend(list.0);
    }
    all
}

/// Reads a misspelt `uses` as that, so that the calls which it allows get no errors of their own.
fn correct_uses(item: &mut NestedMeta) -> bool {
    let NestedMeta::Meta(Meta::List(list)) = item else { return false };
    let is_close =
        list.path.get_ident().is_some_and(|name| name.to_string().to_lowercase().starts_with("use"));
    list.path = Ident::new("uses", list.path.span()).into();
    is_close
}

/// `flags` holds the names so far.
fn check_name(item: &NestedMeta, flags: &mut Vec<Ident>) -> syn::Result<()> {
    let NestedMeta::Meta(meta) = item else {
        return Err(syn::Error::new_spanned(item, "expected an option, such as `states(..)` or `uses(..)`"));
    };
    let ident = meta.path().require_ident()?;
    let is_flag = ["abandon_on_error", "runtime", "check_bounds"].iter().any(|name| ident == name);
    if is_flag && !matches!(meta, Meta::Path(_)) {
        return Err(syn::Error::new_spanned(meta, format!("`{ident}` takes no arguments")));
    }
    if is_flag && flags.contains(ident) {
        return Err(syn::Error::new(ident.span(), format!("`{ident}` is given twice")));
    }
    flags.push(ident.clone());
    if NAMES.iter().any(|name| ident == name) { Ok(()) } else { Err(unknown_name("option", ident, NAMES)) }
}

impl<T: Parse> FromMeta for List<T> {
    fn from_meta(meta: &Meta) -> darling::Result<Self> {
        let Meta::List(list) = meta else {
            return Err(
                darling::Error::custom("this option takes a list in parentheses").with_span(meta.path())
            );
        };
        Ok(List(list.parse_args_with(Punctuated::parse_terminated)?))
    }
}

impl Parse for Alternatives {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        Punctuated::parse_separated_nonempty(input).map(Alternatives)
    }
}
