//! The dead code that compiles only if the checker's guesses are right.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Macro, Pat, PatIdent};

use super::generated;
use super::paths::runtime_path_at;
use super::request::{Anchor, Probe, Subject};
use crate::model::{Claim, Collection, Extent, PartClaim, Pointer, Projection, Sequence, VariantSketch};

/// All that is confirmed at one anchor.
#[derive(Default)]
pub struct Confirmations {
    claims: Vec<(Subject, PartClaim)>,
    probes: Vec<Probe>,
}

/// The variable that holds an expression's value, or stands for the function's result.
pub fn value() -> Ident {
    Ident::new("value", Span::mixed_site())
}

impl Confirmations {
    pub fn add_claim(&mut self, subject: Subject, claim: PartClaim) {
        let same_name = |other: &Subject| {
            other.name.as_ref().map(std::rc::Rc::as_ptr) == subject.name.as_ref().map(std::rc::Rc::as_ptr)
        };
        if !self.claims.iter().any(|(other, known)| same_name(other) && *known == claim) {
            self.claims.push((subject, claim));
        }
    }

    pub fn add_probe(&mut self, probe: Probe) {
        let repeats = |known: &Probe| match (known, &probe) {
            (Probe::Variants { is_option: a, .. }, Probe::Variants { is_option: b, .. }) => a == b,
            (Probe::StandardMacro(a), Probe::StandardMacro(b)) | (Probe::Binding(a), Probe::Binding(b)) => {
                a == b
            }
            _ => false,
        };
        if !self.probes.iter().any(repeats) {
            self.probes.push(probe);
        }
    }

    /// The statements, each under these attributes.
    pub fn statements(&self, attributes: &TokenStream, anchor: Anchor) -> TokenStream {
        let span = Span::mixed_site();
        let dead = |code| dead(code, attributes);
        let (runtime, value) = (runtime_path_at(span), value());
        let (mut typed, mut borrowed) = (TokenStream::new(), TokenStream::new());
        if self
            .claims
            .iter()
            .any(|(subject, _)| subject.name.is_none() && matches!(subject.anchor, Anchor::Start(_)))
        {
            typed.extend(
                quote_spanned!(span=> let #value = #runtime::witness::any(); if false { return #value; }),
            );
        }
        for (subject, part) in &self.claims {
            let name =
                subject.name.as_ref().map_or_else(|| value.to_token_stream(), ToTokens::to_token_stream);
            typed.extend(claim(name, part, subject.span));
        }
        let probe = |it| {
            if matches!(anchor, Anchor::Initializer(_)) { probe_with(it, &typed_macro) } else { probe(it) }
        };
        for it in &self.probes {
            match it {
                Probe::Holds(..) | Probe::Unshadowed(..) | Probe::Uses(_) => borrowed.extend(dead(probe(it))),
                _ => typed.extend(probe(it)),
            }
        }
        // The borrow checker does not see what follows `loop {}`, so that code can name any variable.
        if !typed.is_empty() {
            borrowed.extend(dead(quote_spanned!(span=> loop {} #typed)));
        }
        borrowed
    }
}

/// A field's name or position.
pub(super) fn member(name: &str, span: Span) -> TokenStream {
    match name.parse() {
        Ok(index) => Literal::usize_unsuffixed(index).into_token_stream(),
        Err(_) => Ident::new_raw(name, span).into_token_stream(),
    }
}

/// The runtime has no `std`, and so no hash tables. A crate that uses them has.
pub fn collection_path(kind: Collection, span: Span) -> TokenStream {
    let (name, runtime) = (Ident::new(&format!("{kind:?}"), span), runtime_path_at(span));
    match kind {
        Collection::HashMap | Collection::HashSet => quote_spanned!(span=> ::std::collections::#name),
        _ => quote_spanned!(span=> #runtime::standard::#name),
    }
}

pub fn claim(subject: TokenStream, part: &PartClaim, span: Span) -> TokenStream {
    let span = generated(span);
    let runtime = runtime_path_at(span);
    let place = part.path.iter().fold(subject, |whole, projection| match projection {
        Projection::Deref => quote_spanned!(span=> (*#whole)),
        Projection::Success => quote_spanned!(span=> (*#runtime::witness::success(&#whole))),
        Projection::Failure => quote_spanned!(span=> (*#runtime::witness::failure(&#whole))),
        Projection::Element => quote_spanned!(span=> (*#runtime::witness::element(&#whole))),
        Projection::Field(name) => {
            let member = member(name, span);
            quote_spanned!(span=> (#whole.#member))
        }
    });
    let marker = |name: &str| {
        let name = Ident::new(name, span);
        quote_spanned!(span=> #runtime::claim::#name)
    };
    let primitive = |name: &str| {
        let name = Ident::new(name, span);
        quote_spanned!(span=> ::core::primitive::#name)
    };
    let is_type = |ty: TokenStream| quote_spanned!(span=> let _: ::core::marker::PhantomData<*mut #ty> = #runtime::claim::type_of(&#place););
    let guard = |name: &str| {
        let name = Ident::new(name, span);
        is_type(quote_spanned!(span=> ::std::sync::#name<'_, _>))
    };
    let referent = |test: &str| {
        let test = marker(test);
        quote_spanned!(span=> { use #runtime::claim::Referent as _; #test(#place.brts_referent()); })
    };
    let claim = match &part.claim {
        Claim::Copy => return quote_spanned!(span=> #runtime::claim::is_copy(&#place);),
        Claim::Range => return is_type(quote_spanned!(span=> ::core::ops::Range<::core::primitive::usize>)),
        Claim::Variants(name, variants) => {
            let arms = variants.iter().map(|VariantSketch { name: variant, discriminant }| {
                let [name, variant] = [name, variant].map(|it| Ident::new_raw(it, span));
                let test = probe(&Probe::Equals(
                    quote_spanned!(span=> #name::#variant as ::core::primitive::i128),
                    discriminant.to_string(),
                ));
                quote_spanned!(span=> #name::#variant { .. } => { #test })
            });
            return quote_spanned!(span=> match #place { #(#arms)* };);
        }
        Claim::Direct => return referent("has_no_deref"),
        Claim::OwnIndex => return referent("has_its_own_index"),
        Claim::Pointer(Pointer::MutexGuard) => return guard("MutexGuard"),
        Claim::Pointer(Pointer::ReadGuard) => return guard("RwLockReadGuard"),
        Claim::Pointer(Pointer::WriteGuard) => return guard("RwLockWriteGuard"),
        Claim::Pointer(Pointer::Shared) => marker("ASharedReference"),
        Claim::Pointer(Pointer::Unique) => marker("AMutableReference"),
        Claim::Pointer(Pointer::Box) => marker("ABox"),
        Claim::Pointer(Pointer::Counted) => marker("ACountedPointer"),
        Claim::Pointer(Pointer::CellBorrow) => marker("ACellBorrow"),
        Claim::Bool => primitive("bool"),
        Claim::Int(Some(ty)) => primitive(&ty.name()),
        Claim::Int(None) => marker("AnInteger"),
        Claim::Number => marker("ANumber"),
        Claim::Wide => marker("AWideInteger"),
        Claim::Tuple => marker("ATuple"),
        Claim::Option => marker("AnOption"),
        Claim::Result => marker("AResult"),
        Claim::OptionOrResult => marker("AnOptionOrResult"),
        Claim::Sequence(Sequence::Slice) => marker("ASlice"),
        Claim::Sequence(Sequence::Array(_)) => marker("AnArray"),
        Claim::Sequence(Sequence::Vec) => marker("AVec"),
        Claim::Sequence(Sequence::VecDeque) => marker("AVecDeque"),
        Claim::Sequence(Sequence::Str) => primitive("str"),
        Claim::Sequence(Sequence::String) => marker("AString"),
        Claim::Sequence(Sequence::Any) => marker("ASequence"),
        Claim::Sequence(Sequence::Collection(kind)) => {
            let (path, holes) = (
                collection_path(*kind, span),
                match kind {
                    Collection::HashMap => quote!(_, _, _),
                    Collection::HashSet | Collection::BTreeMap => quote!(_, _),
                    Collection::BTreeSet | Collection::BinaryHeap => quote!(_),
                },
            );
            return is_type(quote!(#path<#holes>));
        }
        Claim::Object(id) => {
            let id = id.0;
            quote_spanned!(span=> #runtime::claim::TheCheckedType<#id>)
        }
        Claim::State(id) => {
            let id = id.0;
            quote_spanned!(span=> #runtime::claim::TheStateOf<#id>)
        }
        Claim::Extent(index, extent) => {
            let value = match extent {
                Extent::Literal(value) => Literal::u64_unsuffixed(*value).into_token_stream(),
                Extent::Named(name) => Ident::new_raw(name, span).into_token_stream(),
                Extent::Unknown => quote!(_),
            };
            quote_spanned!(span=> #runtime::claim::Extent<#index, { #value }>)
        }
    };
    quote_spanned!(span=> #runtime::claim::is::<#claim, _>(&#place);)
}

/// The macro call, with the type that [`macro_type`] stands for.
fn typed_macro(call: &Macro) -> TokenStream {
    let (runtime, ty) = (runtime_path_at(Span::mixed_site()), macro_type());
    quote_spanned!(Span::mixed_site()=> #runtime::witness::expected(#ty, #call))
}

/// The statements before and after a `let` that make [`macro_type`] stand for the type of its variable.
pub fn tie_macro_type(pattern: &Pat, attributes: &TokenStream) -> [TokenStream; 2] {
    let (span, marker) = (Span::mixed_site(), macro_type());
    let (runtime, (variable, ty)) = (
        runtime_path_at(span),
        match pattern {
            Pat::Type(typed) => (&*typed.pat, typed.ty.to_token_stream()),
            untyped => (untyped, quote!(_)),
        },
    );
    let Pat::Ident(PatIdent { ident, .. }) = variable else {
        unreachable!("the `let` declares one variable")
    };
    [
        quote_spanned!(span=> #attributes let #marker = #runtime::witness::some_type::<#ty>();),
        dead(
            quote_spanned!(span=> loop {} let _ = #runtime::witness::expected(#marker, #ident);),
            attributes,
        ),
    ]
}

fn dead(code: TokenStream, attributes: &TokenStream) -> TokenStream {
    quote_spanned! {Span::mixed_site()=>
        #attributes
        #[allow(unreachable_code, unused, deprecated, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        if false { #code }
    }
}

fn macro_type() -> Ident {
    Ident::new("macro_type", Span::mixed_site())
}

pub fn probe(probe: &Probe) -> TokenStream {
    probe_with(probe, &Macro::to_token_stream)
}

fn probe_with(probe: &Probe, copy_of: &dyn Fn(&Macro) -> TokenStream) -> TokenStream {
    let span = generated(match probe {
        Probe::Variants { span, .. } | Probe::NoDrop(span) => *span,
        Probe::Binding(name)
        | Probe::Variable(name)
        | Probe::Uses(name)
        | Probe::Distinct(name, _)
        | Probe::StandardMacro(name) => name.span(),
        Probe::Equals(path, _) => path.span(),
        Probe::Exhaustive(paths) => paths[0].span(),
        Probe::Variant(path) | Probe::DerivesEq(path) => path.span(),
        Probe::Unshadowed(call, _) | Probe::Panics(call) => call.path.span(),
        Probe::Holds(call, _)
        | Probe::Stays { call, .. }
        | Probe::FailsOnly(call)
        | Probe::Diverges(call) => call.path.span(),
    });
    let runtime = runtime_path_at(span);
    let (witness, sealed) =
        (quote_spanned!(span=> #runtime::witness), quote_spanned!(span=> #runtime::witness::Sealed));
    match probe {
        Probe::Variants { is_option: true, .. } => quote_spanned! {span=>
            match #witness::any::<::core::option::Option<()>>() { Some(()) | None => {} }
        },
        Probe::Variants { is_option: false, .. } => quote_spanned! {span=>
            match #witness::any::<::core::result::Result<(), #sealed>>() { Ok(()) | Err(#sealed) => {} }
        },
        Probe::Binding(name) => quote_spanned!(span=> { let #name = #sealed; }),
        Probe::Variable(name) => quote_spanned!(span=> { let #name = &raw const #name; }),
        Probe::NoDrop(_) => quote_spanned!(span=> #runtime::claim::has_no_drop::<_, Self>();),
        Probe::Variant(path) => quote_spanned!(span=> if let #path { .. } = #witness::any() {}),
        Probe::Exhaustive(paths) => quote_spanned!(span=> match #witness::any() { #(#paths { .. } => {})* }),
        // Only a derived `PartialEq` lets a constant be a pattern.
        Probe::DerivesEq(path) => {
            let (colons, ty) = (path.leading_colon, path.segments.iter().take(path.segments.len() - 1));
            quote_spanned!(span=> if let #path { .. } = #witness::any() {
                const DERIVES_PARTIAL_EQ: #colons #(#ty)::* = #path;
                if let DERIVES_PARTIAL_EQ = #witness::any() {}
            })
        }
        // The assignment reaches this variable, so that its `mut` is needed, only if the macro declares no other.
        Probe::Unshadowed(call, name) => {
            let copy = quote_spanned!(name.span()=> #[deny(unused_mut)] let mut #name = #name;);
            quote_spanned!(span=> #copy #call; #name = #witness::any(); loop {})
        }
        Probe::Panics(call) => quote_spanned!(span=> let _ = || -> #sealed { #call; };),
        Probe::Uses(name) => quote_spanned!(span=> let _ = &#name;),
        Probe::Distinct(name, other) => {
            quote_spanned!(span=> { let #name = #sealed; let #other = (); let #sealed = #name; })
        }
        Probe::Equals(path, value) => {
            let value: TokenStream = value.parse().expect("an integer is a token");
            quote_spanned!(span=> const _: () = ::core::assert!(#path == #value, "a proof relies on another value of this constant");)
        }
        Probe::StandardMacro(name) => standard_macro(name, &runtime, span),
        Probe::Holds(call, variable) => {
            let call = copy_of(call);
            quote_spanned!(span=> let _held = #witness::Held(&#variable); #call; loop {})
        }
        Probe::Stays { call, is_async } => {
            let (keyword, call) = (is_async.then(|| quote_spanned!(span=> async)), copy_of(call));
            quote_spanned!(span=> let _ = #keyword || { #call; #witness::TheProofNeedsThisMacroNotToReturn };)
        }
        Probe::FailsOnly(call) => {
            let call = copy_of(call);
            quote_spanned! {span=>
                if false { return #witness::only_errors(&|| -> ::core::result::Result<#sealed, _> { #call; loop {} }); }
            }
        }
        Probe::Diverges(call) => quote_spanned!(span=> let _: #sealed = { #call; };),
    }
}

/// A glob import of the standard macro is ambiguous exactly when the user has another in scope.
fn standard_macro(name: &Ident, runtime: &TokenStream, span: Span) -> TokenStream {
    let text = name.to_string();
    let arguments = match text.trim_start_matches("debug_") {
        // `core` and `std` each have their own.
        "panic" => return quote_spanned!(span=> let _ = || -> #runtime::witness::Sealed { #name!(""); };),
        "assert" => quote!(true),
        "assert_eq" | "assert_ne" => quote!((), ()),
        "write" | "writeln" => quote!(#runtime::witness::any::<::core::fmt::Formatter<'_>>(), ""),
        "matches" => quote!((), ()),
        "vec" => quote!((); 0),
        _ => quote!(""),
    };
    let source = if text.contains("print") || text == "dbg" {
        quote_spanned!(span=> ::std)
    } else {
        quote_spanned!(span=> #runtime::macros)
    };
    quote_spanned!(span=> { use #source::*; #name!(#arguments); })
}
