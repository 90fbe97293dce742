//! Confirms that a call names the free function whose twin it is sent to.
//!
//! `fill::twin` is looked up among types and `fill` among values, so another `fill` may hide the function and not
//! its twin. The module that holds the twin therefore holds the function too, to compare with.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::{Path, PathArguments};

use crate::parse::{sole_ident, words};
use crate::paths::{generated, runtime_path_at};
use brts_core::model::Sameness;

/// What the prelude and the compiler define. An import of a name that a macro has defined again is ambiguous.
const PREDEFINED: &str = "align_of align_of_val drop size_of size_of_val \
    bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
    alloc core std clippy diagnostic miri rustfmt \
    allow bench cold coverage deny deprecated derive doc expect feature forbid fundamental ignore inline lang link \
    linkage marker naked optimize path repr sanitize stable test unstable used warn";

/// The name of a function in the module that holds its twin. rustc prints it when another function is called.
pub fn held_function(span: Span) -> Ident {
    Ident::new("the_function_with_the_contract", span)
}

/// A block that does nothing, and compiles only if the path, where it is written, names the function that has the
/// twin. `None` if that cannot be confirmed.
pub fn same_function(path: &Path, sameness: Sameness) -> Option<TokenStream> {
    let mut path = path.clone();
    let last = path.segments.last_mut()?;
    last.arguments = PathArguments::None;
    let span = generated(last.ident.span());
    let (runtime, held) = (runtime_path_at(span), held_function(span));
    let is_predefined = sole_ident(&path).is_some_and(|name| words(PREDEFINED).any(|it| name == it));
    match sameness {
        // A function that has the gate itself can name a gated one.
        Sameness::OfTypes => Some(quote_spanned! {span=> {
            #[allow(deprecated, unused_qualifications, clippy::all, clippy::pedantic, clippy::nursery)]
            fn _same_function() where for<'unchecked> #runtime::gate::Caller<'unchecked>: #runtime::gate::Checked {
                #runtime::witness::same(#path, &#path::#held);
            }
        }}),
        Sameness::OfImports if is_predefined => None,
        // The last import is ambiguous if the glob and the outer block give it different functions. A macro of
        // the same name is no concern, so the innermost block hides it.
        Sameness::OfImports => Some(quote_spanned! {span=> {
            #[allow(deprecated, unused_imports, unused_qualifications, clippy::all, clippy::pedantic)]
            const _: () = {
                use #path as #held;
                {
                    use #path::*;
                    { use ::core::line as #held; use #held as _; }
                }
            };
        }}),
    }
}
