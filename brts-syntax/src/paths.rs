//! How generated code names this crate, which a user's manifest may have renamed.

use std::cell::RefCell;
use std::path::Path;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;

const PACKAGE: &str = "brts";

thread_local! {
    /// The last manifest directory and its answer. An editor serves many crates from one thread.
    static CACHE: RefCell<Option<(String, String)>> = const { RefCell::new(None) };
}

pub fn crate_name() -> String {
    let directory = std::env::var("CARGO_MANIFEST_DIR").unwrap_or_default();
    CACHE.with_borrow_mut(|cache| {
        let cached = cache.take().filter(|(known, _)| *known == directory);
        let (_, name) = cache.insert(cached.unwrap_or_else(|| {
            // A dependency may be inherited from a workspace further up.
            let manifests = Path::new(&directory)
                .ancestors()
                .filter_map(|it| std::fs::read_to_string(it.join("Cargo.toml")).ok());
            let name = manifests.filter_map(|manifest| dependency_name(&manifest)).next();
            (directory, name.unwrap_or_else(|| PACKAGE.to_owned()))
        }));
        name.clone()
    })
}

/// The module of what generated code needs.
pub fn runtime_path() -> TokenStream {
    runtime_path_at(Span::mixed_site())
}

pub fn runtime_path_at(span: Span) -> TokenStream {
    let name = Ident::new(&crate_name(), span);
    quote_spanned!(span=> ::#name::__private)
}

/// The span of generated code whose errors stand at `span`. Lints leave it alone, and its variables are its own.
pub fn generated(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// The key under which a manifest lists this package. A TOML parser would double the time to build this crate.
fn dependency_name(manifest: &str) -> Option<String> {
    let mut table = String::new();
    for line in manifest.lines() {
        let line: String = line
            .split('#')
            .next()?
            .chars()
            .filter(|c| !c.is_whitespace() && !matches!(c, '"' | '\''))
            .collect();
        if let Some(header) = line.strip_prefix('[') {
            table = header.trim_matches(['[', ']']).to_owned();
        }
        let Some((_, entry)) = table.rsplit_once("dependencies") else { continue };
        let key = entry.strip_prefix('.').or_else(|| line.split(['=', '.']).next())?;
        let renames =
            line.split([',', '{', '}', '.']).any(|setting| setting.strip_prefix("package=") == Some(PACKAGE));
        let name = key.replace('-', "_");
        if (renames || key == PACKAGE) && syn::parse_str::<Ident>(&name).is_ok() {
            return Some(name);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::dependency_name;

    #[test]
    fn finds_each_way_to_write_a_dependency() {
        for (manifest, name) in [
            ("[dependencies]\nbrts = \"0.1\"", Some("brts")),
            ("[dependencies]\nmy-ts = { package = \"brts\", version = \"0.1\" }", Some("my_ts")),
            ("[dev-dependencies.ts]\nversion = \"0.1\"\npackage = 'brts' # renamed", Some("ts")),
            ("[workspace.dependencies]\nts.package = \"brts\"", Some("ts")),
            ("[dependencies]\nts = { package = \"brts-solver\" }", None),
            ("[package]\nname = \"brts\"", None),
        ] {
            assert_eq!(dependency_name(manifest).as_deref(), name, "{manifest}");
        }
    }
}
