//! How contracts travel. Each export is a `macro_rules!` with the name of its type or function, so that every
//! `use` of the one brings the other. It appends its bundle to its input, and calls the next macro in line.

use std::cell::RefCell;
use std::rc::Rc;

use brts_core::model::Bundle;
use brts_core::model::wire::{decode, encode, hash};
use brts_syntax::parse::{name_of, path_names};
use brts_syntax::paths::runtime_path;
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::Path;

use crate::check::Wanted;

/// Exporting a function under one of these names would hide the macro.
const STANDARD_MACROS: [&str; 38] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "cfg",
    "cfg_attr",
    "column",
    "compile_error",
    "concat",
    "dbg",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "env",
    "eprint",
    "eprintln",
    "file",
    "format",
    "format_args",
    "include",
    "include_bytes",
    "include_str",
    "line",
    "matches",
    "module_path",
    "option_env",
    "panic",
    "print",
    "println",
    "stringify",
    "thread_local",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
    "update",
    "assume",
];

/// A bundle that an item asked for.
pub struct Import {
    /// The path that the item's code uses for it.
    pub spelling: Vec<String>,
    /// It is the type that the item, an `impl`, belongs to.
    pub is_own: bool,
    pub bundle: Rc<Bundle>,
}

/// The input of `resume!`.
pub struct Fetched {
    pub options: TokenStream,
    pub item: TokenStream,
    pub imports: Vec<Import>,
}

thread_local! {
    /// The bundles that have been decoded, as every function of a crate tends to use the same few.
    static DECODED: RefCell<Vec<(String, Rc<Bundle>)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn macro_name(name: &Ident) -> Ident {
    let plain = name_of(name);
    if STANDARD_MACROS.contains(&plain.as_str()) || plain == "prove" || plain == "abandon" {
        format_ident!("{plain}_contract", span = name.span())
    } else {
        name.clone()
    }
}

/// When the struct has no attribute, rustc reports that it cannot find this macro.
fn struct_macro(name: &Ident) -> Ident {
    format_ident!("the_struct_{}_needs_br_typestate_before_this_impl", name, span = name.span())
}

fn relay(name: &Ident, bundle: &Bundle) -> TokenStream {
    let text = Literal::string(&encode(bundle));
    quote! {
        macro_rules! #name {
            ({ $($next:tt)* } $($rest:tt)*) => { $($next)*! { $($rest)* #text } };
        }
    }
}

/// Exports a bundle under the name of its type or function.
pub(super) fn export(name: &Ident, bundle: &Bundle, conditions: &[syn::Attribute]) -> TokenStream {
    let unique = hash(&format!("{:?} {:?} {}", name.span(), Span::call_site(), encode(bundle)));
    let (hidden, name) = (format_ident!("__brts_{}_{unique:016x}", name), macro_name(name));
    let relay = relay(&hidden, bundle);
    quote_spanned! {Span::mixed_site()=>
        #(#conditions)*
        #[doc(hidden)]
        #[macro_export]
        #[allow(non_local_definitions)]
        #relay
        #(#conditions)*
        #[doc(hidden)]
        #[allow(unused_imports, unreachable_pub)]
        pub use #hidden as #name;
    }
}

/// Passes a struct's bundle to its `impl`, further down in the same module.
pub(super) fn hand_over(name: &Ident, bundle: &Bundle) -> TokenStream {
    let relay = relay(&struct_macro(name), bundle);
    quote_spanned!(Span::mixed_site()=> #[allow(unused_macros)] #relay)
}

/// Calls the macros of the wanted exports one after the other, and then `resume!`.
pub fn fetch(wanted: &[Wanted], options: TokenStream, item: TokenStream) -> TokenStream {
    let exported = |path: &Path| {
        let mut path = path.clone();
        path.segments.last_mut().into_iter().for_each(|last| last.ident = macro_name(&last.ident));
        path
    };
    let (mut macros, mut spellings) = (Vec::new(), Vec::new());
    for wanted in wanted {
        let (path, spelling) = match wanted {
            Wanted::Export { path, spelling } => (exported(path), spelling.join(":")),
            Wanted::Struct(name) => (struct_macro(name).into(), format!("={}", name_of(name))),
            Wanted::OwnType(path) => (exported(path), format!("={}", path_names(path).join(":"))),
        };
        macros.push(path);
        spellings.push(spelling);
    }
    let (first, rest, runtime, spellings) = (&macros[0], &macros[1..], runtime_path(), spellings.join(" "));
    quote!(#first! { #({ #rest })* { #runtime::resume } { #options } { #item } #spellings })
}

impl Fetched {
    pub fn parse(input: TokenStream) -> syn::Result<Fetched> {
        let error = |message| syn::Error::new(Span::call_site(), message);
        let malformed = || error("`uses` takes types and functions that have `#[br_typestate]`");
        let mut tokens = input.into_iter();
        let mut group =
            || tokens.next().and_then(|token| if let TokenTree::Group(it) = token { Some(it) } else { None });
        let (options, item): (Group, Group) = group().zip(group()).ok_or_else(malformed)?;
        let spellings = tokens.next().ok_or_else(malformed)?.to_string();
        let spellings = syn::parse_str::<syn::LitStr>(&spellings)?.value();
        let imports = spellings.split(' ').zip(tokens).map(|(spelling, text)| {
            let bundle = decoded(text.to_string())
                .ok_or_else(|| error("this contract was made by another version of `brts`"))?;
            let path = spelling.trim_start_matches('=').split(':').map(str::to_owned).collect();
            Ok(Import { spelling: path, is_own: spelling.starts_with('='), bundle })
        });
        Ok(Fetched {
            options: options.stream(),
            item: item.stream(),
            imports: imports.collect::<syn::Result<_>>()?,
        })
    }
}

fn decoded(literal: String) -> Option<Rc<Bundle>> {
    const KEPT: usize = 64;
    DECODED.with_borrow_mut(|known| {
        if let Some((_, bundle)) = known.iter().find(|(text, _)| *text == literal) {
            return Some(Rc::clone(bundle));
        }
        let bundle = Rc::new(decode(&syn::parse_str::<syn::LitStr>(&literal).ok()?.value())?);
        known.truncate(KEPT);
        known.insert(0, (literal, Rc::clone(&bundle)));
        Some(bundle)
    })
}
