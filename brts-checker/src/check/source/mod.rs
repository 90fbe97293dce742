//! What the source file around an item suggests. A macro is shown its own item alone, so this reads the text.
//!
//! No proof trusts it. rustc confirms each value and type that it suggests; it rules out a derive that the text
//! could hide; and a wrong answer about an `impl` is a missing or a repeated name, which rustc reports.

extern crate proc_macro;

mod constrained;
mod derives;
mod file;
mod macros;
mod mask;
mod outline;
mod scan;
mod sighting;
mod sketches;
mod values;
mod words;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::SystemTime;

use brts_core::model::Sketches;
use file::SourceFile;
pub use file::Spot;
use proc_macro2::Ident;
use sighting::Sighting;

/// The file in which the attribute stands. It is empty if there is none, as in a doctest.
#[derive(Default)]
pub struct CallSiteFile {
    file: Rc<SourceFile>,
    pub sketches: Rc<Sketches>,
    /// The keywords of the structs whose one option is an `invariant`.
    constrained: Vec<usize>,
}

struct Cached {
    modified: SystemTime,
    source: Rc<CallSiteFile>,
}

thread_local! {
    static LAST: RefCell<Option<Cached>> = const { RefCell::new(None) };
}

impl CallSiteFile {
    pub fn current() -> Rc<CallSiteFile> {
        let read = || {
            let path = proc_macro::is_available().then(|| proc_macro::Span::call_site().local_file())??;
            let modified = path.metadata().ok()?.modified().ok()?;
            LAST.with_borrow_mut(|last| {
                if last.as_ref().is_none_or(|last| last.source.file.path != path || last.modified != modified)
                {
                    *last = Some(Cached {
                        modified,
                        source: Rc::new(CallSiteFile::new(SourceFile::read(path)?)),
                    });
                }
                last.as_ref().map(|last| Rc::clone(&last.source))
            })
        };
        read().unwrap_or_default()
    }

    fn new(file: SourceFile) -> CallSiteFile {
        let sketches = Rc::new(sketches::of(&file.original, &file.text));
        CallSiteFile { sketches, constrained: constrained::structs(&file), file: Rc::new(file) }
    }

    /// How the file declares and implements the type with this name.
    pub fn sighting(&self, name: &Ident) -> Sighting {
        let mut sighting = Sighting::default();
        let name = name.to_string();
        // Reading the file as tokens costs more than looking for the word.
        if self.file.text.contains(&format!("struct {name}"))
            && let Ok(tokens) = self.file.text.parse()
        {
            sighting.scan(tokens, &name);
        }
        sighting
    }
}

impl SourceFile {
    /// The file in which a token is written. Under a macro, that need not be the attribute's.
    pub fn of(span: proc_macro2::Span) -> Option<Rc<SourceFile>> {
        let path = proc_macro::is_available().then(|| span.unwrap().local_file())??;
        let current = Rc::clone(&CallSiteFile::current().file);
        if current.path == path { Some(current) } else { SourceFile::read(path).map(Rc::new) }
    }
}
