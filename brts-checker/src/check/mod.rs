//! Takes one annotated item through the whole pipeline.

mod body;
mod contracts;
mod derives;
mod machine;

mod options;
mod repair;
mod runtime;
mod source;
mod types;
mod unit;
mod wanted;

use brts_core::model::Library;
use brts_syntax::report::Errors;

use proc_macro2::TokenStream;
pub use repair::without_annotations;
pub use unit::{CheckedFn, CheckedImpl, CheckedStruct, Denial, Member, Part, Unit, restore};
pub use wanted::{Wanted, wanted};

use crate::expand::{self, Import};

pub fn item(options: TokenStream, tokens: TokenStream, imports: &[Import]) -> TokenStream {
    let mut errors = Errors::default();
    let mut output = match Unit::parse(&options, &tokens, &mut errors) {
        Ok(mut unit) => {
            let mut library = Library::default();
            types::declare(&mut unit, imports, &mut library, &mut errors);
            unit.constants = library.take_relied_constants();
            contracts::validate(&mut unit, &library, &mut errors);
            unit::refuse_hidden(&unit, &library, &mut errors);
            let bodies = body::check_all(&mut unit, &mut library);
            let faulty = machine::check_all(&unit, &library, &bodies, &mut errors);
            if errors.count() == 0 && !library.broken {
                derives::deny_all(&mut unit, &library, &bodies);
            }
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
