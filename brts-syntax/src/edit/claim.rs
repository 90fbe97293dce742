//! The dead code that compiles only if a claim about a type is true.

use brts_core::model::{Claim, Collection, Extent, PartClaim, Pointer, Projection, Sequence, VariantSketch};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

use super::probe::equals;
use crate::paths::{generated, runtime_path_at};

/// The types of which a claim is true.
pub enum Types {
    /// Those that implement `Is` for this marker.
    Marked(TokenStream),
    /// The runtime has no `std`, so it has no marker for this type. It has a lifetime, and so many parameters.
    Named { path: TokenStream, has_lifetime: bool, parameters: usize },
}

/// A field's name or position.
pub fn member(name: &str, span: Span) -> TokenStream {
    match name.parse() {
        Ok(index) => Literal::usize_unsuffixed(index).into_token_stream(),
        Err(_) => Ident::new_raw(name, span).into_token_stream(),
    }
}

/// The runtime has no hash tables. A crate that uses them has.
pub fn collection_path(kind: Collection, span: Span) -> TokenStream {
    let (name, runtime) = (Ident::new(&format!("{kind:?}"), span), runtime_path_at(span));
    match kind {
        Collection::HashMap | Collection::HashSet => quote_spanned!(span=> ::std::collections::#name),
        _ => quote_spanned!(span=> #runtime::standard::#name),
    }
}

pub fn primitive(name: &str, span: Span) -> TokenStream {
    let name = Ident::new(name, span);
    quote_spanned!(span=> ::core::primitive::#name)
}

pub fn claim(subject: TokenStream, part: &PartClaim, span: Span) -> TokenStream {
    test(place(subject, &part.path, generated(span)), &part.claim, None, generated(span))
}

pub fn place(subject: TokenStream, path: &[Projection], span: Span) -> TokenStream {
    let runtime = runtime_path_at(span);
    path.iter().fold(subject, |whole, projection| match projection {
        Projection::Deref => quote_spanned!(span=> (*#whole)),
        Projection::Success => quote_spanned!(span=> (*#runtime::witness::success(&#whole))),
        Projection::Failure => quote_spanned!(span=> (*#runtime::witness::failure(&#whole))),
        Projection::Element => quote_spanned!(span=> (*#runtime::witness::element(&#whole))),
        Projection::Slice => quote_spanned!(span=> (#whole[..])),
        Projection::Borrow(Pointer::Unique) => quote_spanned!(span=> (#runtime::witness::like(&#whole))),
        Projection::Borrow(_) => quote_spanned!(span=> (&#whole)),
        Projection::Field(name) => {
            let member = member(name, span);
            quote_spanned!(span=> (#whole.#member))
        }
    })
}

/// `site` is the expression that the claim's names belong to.
pub fn test(place: TokenStream, claim: &Claim, site: Option<&Expr>, span: Span) -> TokenStream {
    let runtime = runtime_path_at(span);
    let is_type = |ty| quote_spanned!(span=> let _: ::core::marker::PhantomData<*mut #ty> = #runtime::claim::type_of(&#place););
    let of_referent = |test: &str| {
        let test = Ident::new(test, span);
        quote_spanned!(span=> { use #runtime::claim::Referent as _; #runtime::claim::#test(#place.brts_referent()); })
    };
    match (claim, types(claim, span)) {
        (_, Some(Types::Marked(marker))) => {
            quote_spanned!(span=> #runtime::claim::is::<#marker, _>(&#place);)
        }
        (_, Some(Types::Named { path, has_lifetime, parameters })) => {
            let holes = has_lifetime
                .then(|| quote!('_))
                .into_iter()
                .chain(std::iter::repeat_n(quote!(_), parameters));
            is_type(quote!(#path<#(#holes),*>))
        }
        (Claim::Copy, _) => quote_spanned!(span=> #runtime::claim::is_copy(&#place);),
        (Claim::Infallible, _) => quote_spanned!(span=> #runtime::claim::cannot_fail(&#place);),
        (Claim::Direct, _) => of_referent("has_no_deref"),
        (Claim::OwnIndex, _) => of_referent("has_its_own_index"),
        (Claim::Variants(name, variants), _) => {
            let arms = variants.iter().map(|VariantSketch { name: variant, discriminant }| {
                let [name, variant] = [name, variant].map(|it| Ident::new_raw(it, span));
                let test = equals(
                    quote_spanned!(span=> (#name::#variant as ::core::primitive::i128)),
                    discriminant,
                    span,
                );
                quote_spanned!(span=> #name::#variant { .. } => { #test })
            });
            quote_spanned!(span=> match #place { #(#arms)* };)
        }
        _ => quote_spanned!(span=> #runtime::witness::have_one_type(&#place, &#site);),
    }
}

/// `None` for a claim that takes other code to confirm.
pub fn types(claim: &Claim, span: Span) -> Option<Types> {
    let runtime = runtime_path_at(span);
    let marker = |name: &str| {
        let name = Ident::new(name, span);
        quote_spanned!(span=> #runtime::claim::#name)
    };
    let guard = |name: &str| {
        let name = Ident::new(name, span);
        Some(Types::Named {
            path: quote_spanned!(span=> ::std::sync::#name),
            has_lifetime: true,
            parameters: 1,
        })
    };
    Some(Types::Marked(match claim {
        Claim::Copy
        | Claim::Infallible
        | Claim::Direct
        | Claim::OwnIndex
        | Claim::Variants(..)
        | Claim::OfPath => return None,
        Claim::Pointer(Pointer::MutexGuard) => return guard("MutexGuard"),
        Claim::Pointer(Pointer::ReadGuard) => return guard("RwLockReadGuard"),
        Claim::Pointer(Pointer::WriteGuard) => return guard("RwLockWriteGuard"),
        Claim::Sequence(Sequence::Collection(kind)) => {
            let parameters = match kind {
                Collection::HashMap => 3,
                Collection::HashSet | Collection::BTreeMap => 2,
                Collection::BTreeSet | Collection::BinaryHeap => 1,
            };
            return Some(Types::Named {
                path: collection_path(*kind, span),
                has_lifetime: false,
                parameters,
            });
        }
        Claim::Pointer(Pointer::Shared) => marker("ASharedReference"),
        Claim::Pointer(Pointer::Unique) => marker("AMutableReference"),
        Claim::Pointer(Pointer::Box) => marker("ABox"),
        Claim::Pointer(Pointer::Counted) => marker("ACountedPointer"),
        Claim::Pointer(Pointer::CellBorrow) => marker("ACellBorrow"),
        Claim::Bool => primitive("bool", span),
        Claim::Int(Some(ty)) => primitive(&ty.name(), span),
        Claim::Int(None) => marker("AnInteger"),
        Claim::Number => marker("ANumber"),
        Claim::Holds(bits) => quote_spanned!(span=> #runtime::claim::AnIntegerWithRoomForBits<#bits>),
        Claim::Tuple => marker("ATuple"),
        Claim::Option => marker("AnOption"),
        Claim::Result => marker("AResult"),
        Claim::OptionOrResult => marker("AnOptionOrResult"),
        Claim::Clone => marker("ACloneableType"),
        Claim::ExactIterator => marker("AnExactSizeIterator"),
        Claim::ReversibleIterator => marker("ADoubleEndedIterator"),
        Claim::Iterator => marker("AnIterator"),
        Claim::Adaptor => marker("AStandardAdaptor"),
        Claim::Peekable => marker("APeekable"),
        Claim::UniqueSlice => marker("AMutableSlice"),
        Claim::Range => marker("ARangeOfIndices"),
        Claim::Sequence(Sequence::Slice) => marker("ASlice"),
        Claim::Sequence(Sequence::Array(_)) => marker("AnArray"),
        Claim::Sequence(Sequence::Vec) => marker("AVec"),
        Claim::Sequence(Sequence::VecDeque) => marker("AVecDeque"),
        Claim::Sequence(Sequence::Str) => primitive("str", span),
        Claim::Sequence(Sequence::String) => marker("AString"),
        Claim::Sequence(Sequence::Any) => marker("ASequence"),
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
            quote_spanned!(span=> #runtime::claim::WithExtent<#index, { #value }>)
        }
    }))
}
