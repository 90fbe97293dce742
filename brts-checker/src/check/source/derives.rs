//! What a type derives, and what is implemented for it by hand.
//!
//! A derive above `#[br_typestate]`, or on a struct whose `impl` declares the protocol, is not among the macro's
//! tokens.

use std::path::PathBuf;
use std::rc::Rc;

use brts_syntax::parse::{name_of, words};
use brts_syntax::validate::Derives;
use proc_macro2::Ident;
use quote::quote;
use syn::ItemStruct;

use super::CallSiteFile;
use super::file::{SourceFile, Spot};
use super::mask::masked;
use super::scan::{attributes, is_inert, until};
use super::words::{first_word, is_word, last_word};

impl CallSiteFile {
    /// The derives of a struct in a checked `mod`, whose tokens have all its attributes.
    pub fn derives_among_tokens(&self, ItemStruct { attrs, .. }: &ItemStruct) -> Derives {
        self.file.derives_in(&masked(&quote!(#(#attrs)*).to_string()))
    }
}

impl Spot {
    /// The derives of the struct whose keyword this is.
    pub fn derives_of_struct(&self) -> Derives {
        self.file.derives_at(self.at)
    }

    /// The derives of the type of the `impl` whose keyword this is. `is_bare` says that no path leads to its name.
    pub fn derives_of_impl(&self, name: &Ident, is_bare: bool) -> Derives {
        let (file, name) = (&self.file, name_of(name));
        let is_beside = |at: &usize| is_bare && file.scope(*at) == file.scope(self.at);
        let is_spelled = |it: &str| it == name || self.mentions_metavariable(it);
        let beside: Vec<_> =
            file.definitions(&is_spelled).filter(is_beside).map(|at| file.derives_at(at)).collect();
        match (&beside[..], &Vec::from_iter(file.definitions(&|it| it == name))[..]) {
            ([], [elsewhere]) => Derives { is_complete: false, ..file.derives_at(*elsewhere) },
            // Several are alternatives under `#[cfg]`.
            _ => Derives {
                is_complete: !beside.is_empty() && beside.iter().all(|it| it.is_complete),
                names: beside.into_iter().flat_map(|it| it.names).collect(),
            },
        }
    }

    /// Whether the type of the struct or `impl` here evidently has a hand-written `impl` of this trait.
    pub fn shows_impl(&self, trait_name: &str, name: &Ident) -> bool {
        let (file, plain) = (&self.file, name_of(name));
        let in_the_same_macro = |(at, ty): (usize, &str)| {
            self.mentions_metavariable(ty) && file.macro_around(at) == file.macro_around(self.at)
        };
        let is_made_by_a_macro = file
            .definitions(&|it| self.mentions_metavariable(it))
            .any(|at| file.scope(at) == file.scope(self.at));
        let shows = |file: &SourceFile| {
            let definitions: Vec<_> = file.definitions(&|it| it == plain).collect();
            let derives = |at: &usize| file.derives_at(*at).names.iter().any(|it| it == trait_name);
            // An `impl` beside a written definition is for that one, and so not for one that a macro makes.
            let is_for_a_namesake = |at: usize| {
                is_made_by_a_macro && definitions.iter().any(|it| file.scope(*it) == file.scope(at))
            };
            !definitions.iter().any(derives) && !file.impls_for(trait_name, &plain).all(is_for_a_namesake)
        };
        let home = SourceFile::of(name.span()).unwrap_or_else(|| Rc::clone(file));
        file.impls_of(trait_name).any(in_the_same_macro)
            || shows(&home)
            || home.modules_in_sight(&plain).filter_map(SourceFile::read).any(|file| shows(&file))
    }

    /// Whether this is a `$name` in the header of the item here.
    fn mentions_metavariable(&self, spelling: &str) -> bool {
        let header = self.file.text[self.at..].split(['{', '(', ';']).next().unwrap_or_default();
        spelling.starts_with('$') && header.split(|c| !is_word(c) && c != '$').any(|word| word == spelling)
    }
}

impl SourceFile {
    /// The keywords of the types whose names pass the test.
    fn definitions(&self, is_wanted: &dyn Fn(&str) -> bool) -> impl Iterator<Item = usize> {
        let all = ["struct", "enum", "union"].into_iter().flat_map(|keyword| self.occurrences(keyword));
        all.filter(|(_, rest)| is_wanted(leading_name(rest))).map(|(at, _)| at)
    }

    fn derives_at(&self, keyword: usize) -> Derives {
        let preamble = self.preamble(keyword);
        let mut derives = self.derives_in(preamble);
        // Where a `#[cfg]` removes the definition, the name may be that of another type.
        derives.is_complete &= !self.is_in_a_macro(keyword) && !words(preamble).any(|word| word == "cfg");
        derives
    }

    fn derives_in(&self, preamble: &str) -> Derives {
        let lists = preamble.split("derive").skip(1).filter_map(|rest| rest.trim_start().strip_prefix('('));
        let names = lists.filter_map(|rest| rest.split(')').next()).flat_map(words);
        // An attribute macro may add derives. What follows the first derive is taken for a helper of it.
        let mut leading = attributes(preamble).take_while(|it| !words(it).any(|word| word == "derive"));
        Derives {
            names: names.map(|name| self.before_renaming(name).to_owned()).collect(),
            is_complete: leading.all(is_inert),
        }
    }

    /// The name that an import with `as` turns into this one, or else this one.
    fn before_renaming<'f>(&'f self, name: &'f str) -> &'f str {
        let renaming = self.occurrences(name).find_map(|(at, _)| {
            let (before, keyword) = last_word(&self.text[..at]);
            (keyword == "as").then(|| last_word(before).1)
        });
        renaming.unwrap_or(name)
    }

    /// Where each `impl` of the trait is, and how it spells its type.
    fn impls_of<'f>(&'f self, trait_name: &'f str) -> impl Iterator<Item = (usize, &'f str)> {
        self.occurrences(trait_name).filter_map(|(at, rest)| {
            let ("for", ty) = first_word(rest) else { return None };
            let path = ty.split(['<', '{']).next()?;
            Some((at, leading_name(path.rsplit("::").next()?.trim_start())))
        })
    }

    /// Where the trait is implemented for this name, or for a `$name` in a macro that is given this one.
    fn impls_for<'f>(&'f self, trait_name: &'f str, name: &'f str) -> impl Iterator<Item = usize> {
        let is_given_to = move |callee: &str| {
            let mut calls = self.occurrences(callee).filter_map(|(_, rest)| {
                let arguments = rest.strip_prefix('!')?.trim_start().strip_prefix(['(', '[', '{'])?;
                Some(until(arguments, ")]}")?.0)
            });
            calls.any(|arguments| words(arguments).any(|word| word == name))
        };
        self.impls_of(trait_name).filter_map(move |(at, ty)| {
            (ty == name || (ty.starts_with('$') && self.macro_around(at).is_some_and(is_given_to)))
                .then_some(at)
        })
    }

    /// The likely files of the modules around this one, and of those from which it may import the name.
    fn modules_in_sight(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let imports = self.occurrences("use").filter_map(|(_, rest)| rest.split(';').next());
        let modules: Vec<_> =
            imports.filter(|it| it.contains(name) || it.contains('*')).flat_map(words).collect();
        let mut files = Vec::new();
        for folder in self.path.ancestors().skip(1).take_while(|it| !it.join("Cargo.toml").exists()) {
            files.extend(["lib.rs", "main.rs"].map(|root| folder.join(root)));
            for module in modules.iter().map(|module| folder.join(module)).chain([folder.to_owned()]) {
                files.extend([module.with_extension("rs"), module.join("mod.rs")]);
            }
        }
        files.into_iter()
    }
}

/// The identifier or the `$name` that starts the text.
fn leading_name(text: &str) -> &str {
    let text = text.trim_start_matches("r#");
    let sigil = usize::from(text.starts_with('$'));
    &text[..sigil + first_word(&text[sigil..]).0.len()]
}
