//! Calls the checker, and reads its answer from the code that it generates.

use proc_macro2::{TokenStream, TokenTree};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprBinary, ExprCall, LitStr, Macro, Token};

use crate::program::Site;
use crate::render::Source;

pub struct Expansion(TokenStream);

impl Expansion {
    /// `None` if the checker panics.
    pub fn of(source: &Source) -> Option<Expansion> {
        let expand = || brts_checker::attribute(TokenStream::new(), source.text.parse().expect("it is Rust"));
        std::panic::catch_unwind(expand).ok().map(Expansion)
    }

    /// The messages of the `compile_error!` calls.
    pub fn errors(&self) -> Vec<String> {
        let tokens: Vec<_> = self.0.clone().into_iter().collect();
        let message = |call: &[TokenTree]| match call {
            [TokenTree::Ident(name), _, TokenTree::Group(text)] if name == "compile_error" => {
                Some(syn::parse2::<LitStr>(text.stream()).expect("a message is a string").value())
            }
            _ => None,
        };
        tokens.windows(3).filter_map(message).collect()
    }

    /// The operations that were left as they are, and so wrap in a release build.
    pub fn wrapping(&self, source: &Source) -> Vec<Site> {
        let mut operations = Operations::default();
        operations.visit_file(&syn::parse2(self.0.clone()).expect("the expansion is Rust"));
        assert_eq!(operations.wraps.len(), source.sites.len(), "an operation was lost in\n{}", source.text);
        source.sites.iter().zip(operations.wraps).filter(|(_, wraps)| *wraps).map(|(site, _)| *site).collect()
    }
}

/// Finds the operations in the order of [`Source::sites`].
#[derive(Default)]
struct Operations {
    wraps: Vec<bool>,
}

impl Visit<'_> for Operations {
    fn visit_expr_binary(&mut self, binary: &ExprBinary) {
        use BinOp::{Add, AddAssign, Mul, MulAssign, Sub, SubAssign};
        if matches!(binary.op, Add(_) | Sub(_) | Mul(_) | AddAssign(_) | SubAssign(_) | MulAssign(_)) {
            self.wraps.push(true);
        }
        visit::visit_expr_binary(self, binary);
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Expr::Path(function) = &*call.func
            && let [.., module, name] = function.path.segments.iter().collect::<Vec<_>>()[..]
            && module.ident == "arithmetic"
            && ["add", "sub", "mul"].iter().any(|prefix| name.ident.to_string().starts_with(prefix))
        {
            self.wraps.push(false);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_macro(&mut self, call: &Macro) {
        if call.path.is_ident("assert") {
            let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
            self.visit_expr(&arguments.expect("`assert!` takes expressions")[0]);
        }
    }
}
