//= library
#[brts::br_typestate]
#[requires(n > 0)]
pub fn before(n: u8) -> u8 { n - 1 }

#[brts::br_typestate]
#[ensures(result == n)]
pub fn echo(n: u8) -> u8 { n }

#[brts::br_typestate]
#[requires(items.len() > 0)]
pub fn first<T: Copy>(items: &[T]) -> T { items[0] }

//= reject local_function_hides_a_gated_one
fn before(n: u8) -> u8 { 7 }
#[br_typestate(uses(lib::before))]
fn f() -> u8 { lib::before(1) + before(1) } //~ before

//= reject import_hides_an_open_one
mod other { pub fn echo(n: u8) -> u8 { 7 } }
#[br_typestate(uses(echo))]
fn f() { use other::echo; let n = echo(1); prove!(n == 1); } //~ echo

//= reject import_hides_a_function_that_is_passed
mod other { pub fn echo(n: u8) -> u8 { 7 } }
#[br_typestate(uses(echo))]
fn f() { use other::*; let n = Some(1).map(echo); prove!(n.is_some()); } //~ echo

//= reject local_function_hides_a_generic_one
fn first(items: &[u8]) -> u8 { 7 }
#[br_typestate(uses(lib::first))]
fn f() -> u8 { first(&[1]) } //~ `the_function_with_the_contract` is ambiguous

//= reject function_of_a_macro_hides_a_generic_one
macro_rules! define { ($name:ident) => { fn $name(items: &[u8]) -> u8 { 7 } } }
fn outer() {
    define!(first);
    #[br_typestate(uses(first))]
    fn f() -> u8 { first(&[1]) } //~ ambiguous
}

//= reject import_hides_a_function_of_a_checked_mod
mod other { pub fn last(n: u8) -> u8 { 7 } }
#[br_typestate]
mod m {
    #[requires(n > 0)] fn last(n: u8) -> u8 { n - 1 }
    fn f() -> u8 { use crate::other::last; last(1) } //~ last
}

//= run every_path_to_the_function
use lib::{before as previous, first as head};
#[br_typestate(uses(before, echo, first, previous, head, lib::before, lib::first))]
fn main() {
    assert_eq!((before(1), previous(1), lib::before(1), (echo)(0)), (0, 0, 0, 0));
    assert_eq!((first(&[1]), head::<u8>(&[1]), lib::first(&[1])), (1, 1, 1));
}

//= run every_visibility_and_kind
mod a {
    pub mod b {
        use brts::br_typestate;
        #[br_typestate] #[requires(n > 0)] fn own(n: u8) {}
        #[br_typestate] #[requires(n > 0)] pub(self) const fn also_own<'a: 'a>(n: u8, _: &'a str) {}
        #[br_typestate] #[requires(n > 0)] pub(super) fn parents(n: u8, _: impl Sized) {}
        #[br_typestate] #[requires(n > 0)] pub(in super::super) unsafe fn roots(n: u8) {}
        #[br_typestate] #[requires(n > 0)] pub(in crate::a) fn r#type<const N: usize>(n: u8) {}
        #[br_typestate(uses(own, also_own))] pub fn f() { own(1); also_own(1, ""); }
    }
    #[brts::br_typestate(uses(b::parents, b::r#type))] pub fn f() { b::parents(1, ()); b::r#type::<2>(1); b::f() }
}
#[br_typestate(uses(a::b::roots))]
fn main() { unsafe { a::b::roots(1) }; a::f() }

//= run functions_in_a_body_or_a_macro
macro_rules! define { ($name:ident) => { #[br_typestate] #[requires(n > 0)] fn $name(n: u8) {} } }
macro_rules! in_a_body { ($($item:item)*) => { fn wrapped() { $($item)* g() } } }
in_a_body! {
    #[br_typestate] #[requires(n > 0)] fn moved(n: u8) {}
    #[br_typestate(uses(moved))] fn g() { moved(1) }
}
fn main() {
    define!(made);
    #[br_typestate] #[requires(n > 0)] fn inner(n: u8) {}
    #[br_typestate(uses(inner, made))] fn f() { inner(1); made(1) }
    f(); wrapped()
}

//= accept functions_with_predefined_names
#[br_typestate] #[requires(n > 0)] fn drop<T>(n: u8, _: T) {}
#[br_typestate] #[requires(n > 0)] fn path<T>(n: u8, _: T) {}
#[br_typestate] #[requires(n > 0)] fn char<T>(n: u8, _: T) {}
#[br_typestate] #[requires(n > 0)] fn write<T>(n: u8, _: T) {}
#[br_typestate] #[requires(n > 0)] fn panic<T>(n: u8, _: T) {}
#[br_typestate] #[requires(n > 0)] fn link(n: u8) {}
#[br_typestate(uses(drop, path, char, write, panic, link))]
fn f() { drop(1, ()); path(1, ()); char(1, ()); write(1, ()); panic(1, ()); link(1) }

//= accept function_that_hides_a_glob
mod other { pub fn plain() {} }
use other::*;
#[br_typestate] #[requires(n > 0)] fn plain(n: u8) {}
#[br_typestate(uses(plain))]
fn f() { plain(1) }

//= accept generic_function_that_hides_a_glob
mod other { pub fn generic() {} }
use other::*;
#[br_typestate] #[requires(n > 0)] fn generic<T>(n: u8, _: T) {}
#[br_typestate(uses(generic))]
fn f() { generic(1, ()) }

//= accept generic_function_of_a_checked_mod_that_hides_a_glob
fn generic() {}
#[br_typestate]
mod m {
    use super::*;
    #[requires(n > 0)] fn generic<T>(n: u8, _: T) {}
    fn f() { generic(1, ()) }
}

//= accept generic_function_with_the_name_of_a_macro
#[br_typestate]
mod m {
    macro_rules! note { () => {} }
    #[requires(n > 0)] fn note<T>(n: u8, _: T) {}
    fn f() { note(1, ()) }
}
