//! Takes one annotated item through the whole pipeline.

mod body;
mod contracts;
mod machine;
mod runtime;
mod sibling;
mod types;
mod unit;
mod wanted;

pub use unit::{CheckedFn, CheckedImpl, CheckedStruct, Member, Part, Unit};
pub use wanted::{Wanted, wanted};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::expand::{self, Import};
use crate::model::Library;
use crate::parse::Options;
use crate::report::Errors;

pub fn item(options: TokenStream, tokens: TokenStream, imports: &[Import]) -> TokenStream {
    let mut errors = Errors::default();
    let options = Options::parse(options, &mut errors);
    let mut output = match Unit::parse(options, tokens.clone(), &mut errors) {
        Ok(mut unit) => {
            let mut library = Library::default();
            types::declare(&mut unit, imports, &mut library, &mut errors);
            contracts::validate(&mut unit, &library, &mut errors);
            let bodies = body::check_all(&mut unit, &mut library);
            let faulty = machine::check_all(&unit, &library, &bodies, &mut errors);
            for (index, body) in bodies.into_iter().enumerate() {
                // No body can keep the promise of an edge that is itself wrong.
                if !faulty.contains(&index) {
                    errors.append(body.errors);
                }
            }
            runtime::store_all(&mut unit, &library, &mut errors);
            expand::unit(unit, &library)
        }
        Err(error) => {
            errors.push(error);
            without_annotations(tokens)
        }
    };
    output.extend(errors.to_tokens());
    output
}

/// The item less its contract attributes, for when it cannot be checked. Editors can still work with it.
pub fn without_annotations(tokens: TokenStream) -> TokenStream {
    let is_annotation = |group: &Group| {
        let first = group.stream().into_iter().next().map(|token| token.to_string());
        group.delimiter() == Delimiter::Bracket
            && matches!(
                first.as_deref(),
                Some("transition" | "requires" | "ensures" | "trusted" | "invariant" | "br_typestate")
            )
    };
    let mut kept: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match (kept.last(), token) {
            (Some(TokenTree::Punct(hash)), TokenTree::Group(group))
                if hash.as_char() == '#' && is_annotation(&group) =>
            {
                kept.pop();
            }
            (_, TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let mut inner = Group::new(Delimiter::Brace, without_annotations(group.stream()));
                inner.set_span(group.span());
                kept.push(inner.into());
            }
            (_, token) => kept.push(token),
        }
    }
    kept.into_iter().collect()
}
