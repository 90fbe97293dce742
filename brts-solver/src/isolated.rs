//! Keeps Z3 apart from rustc's C++ library.
//!
//! On Linux, rustc's LLVM exports parts of its own `libstdc++`. The dynamic linker mixes them with the system's,
//! which Z3 uses, and Z3 then corrupts the heap. So inside rustc this library loads itself a second time, in a
//! linker namespace of its own, and runs Z3 there. The two copies have the same layout for every type but not
//! the same allocator: each frees only what it allocated.

use std::sync::OnceLock;

use crate::query::Query;
use crate::z3::Z3;
use crate::{Answer, Budget, Model, OutOfSteps};

/// A [`Z3`] that belongs to the copy of this library which runs it.
#[derive(Default)]
pub(crate) struct Isolated(Option<Box<Z3>>);

enum Z3Request<'a, 'q> {
    Check { query: Query<'q>, budget: &'a mut Budget, reply: &'a mut dyn FnMut(&Answer) },
    Close,
}

type Server = fn(&mut Option<Box<Z3>>, Z3Request);

fn serve(z3: &mut Option<Box<Z3>>, request: Z3Request) {
    let Z3Request::Check { query, budget, reply } = request else { return *z3 = None };
    let z3 = z3.get_or_insert_with(|| Box::new(Z3::new()));
    if let Ok(answer) = z3.check(query, budget) {
        reply(&answer);
    }
    // It shares the caller's formulas, and must not be the last to hold one.
    z3.forget_translations();
}

fn server() -> Server {
    static SERVER: OnceLock<Server> = OnceLock::new();
    *SERVER.get_or_init(|| second_copy().unwrap_or(serve))
}

impl Isolated {
    pub(crate) fn check(&mut self, query: Query, budget: &mut Budget) -> Result<Answer, OutOfSteps> {
        let mut answer = None;
        server()(
            &mut self.0,
            Z3Request::Check { query, budget, reply: &mut |found| answer = unshared(found) },
        );
        answer.ok_or(OutOfSteps)
    }
}

impl Drop for Isolated {
    fn drop(&mut self) {
        if self.0.is_some() {
            server()(&mut self.0, Z3Request::Close);
        }
    }
}

/// A copy that shares nothing, as a clone of a large integer would.
fn unshared(answer: &Answer) -> Option<Answer> {
    let Answer::Sat(model) = answer else { return Some(answer.clone()) };
    let values = model.iter().map(|(var, value)| Some((var, value.to_string().parse().ok()?)));
    values.collect::<Option<_>>().map(|values| Answer::Sat(Model::from_sorted(values)))
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn second_copy() -> Option<Server> {
    None
}

/// [`serve`] in a new namespace, if LLVM is in this process.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the dynamic linker has no safe interface")]
fn second_copy() -> Option<Server> {
    use std::ffi::c_void;

    let (here, mut map) = (serve as Server as *const c_void, std::ptr::null::<usize>());
    // SAFETY: the pointers are valid for what each call writes, and each result is tested before it is read. The
    // second copy is the same file and is never unloaded, so `serve` is at the same offset from its base, which is
    // the first field of a `link_map`.
    unsafe {
        if libc::dlsym(libc::RTLD_DEFAULT, c"LLVMContextCreate".as_ptr()).is_null() {
            return None;
        }
        let mut library: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(here, &raw mut library) == 0 {
            return None;
        }
        let handle = libc::dlmopen(libc::LM_ID_NEWLM, library.dli_fname, libc::RTLD_LAZY);
        if handle.is_null() || libc::dlinfo(handle, libc::RTLD_DI_LINKMAP, (&raw mut map).cast()) != 0 {
            return None;
        }
        let there =
            std::ptr::with_exposed_provenance::<c_void>(*map + (here.addr() - library.dli_fbase.addr()));
        Some(std::mem::transmute::<*const c_void, Server>(there))
    }
}
