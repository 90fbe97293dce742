//! Errors, and the words in them.

mod spelling;

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
pub use spelling::{spell, unknown_name};

/// Whether two spans are one. Stable Rust shows a span's position only through `Debug`.
pub fn is_same(a: Span, b: Span) -> bool {
    format!("{a:?}") == format!("{b:?}")
}

/// Gathers every error of one run.
#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    pub fn push(&mut self, error: syn::Error) {
        self.0.push(error);
    }

    pub fn at(&mut self, span: Span, message: impl Display) {
        self.push(syn::Error::new(span, message));
    }

    /// The value, or `None` with the error recorded.
    pub fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub fn append(&mut self, other: Errors) {
        self.0.extend(other.0);
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn to_tokens(&self) -> TokenStream {
        self.0.iter().map(syn::Error::to_compile_error).collect()
    }
}
