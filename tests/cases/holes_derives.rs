// Derives that forge or copy a typestate, where a search of the text does not find them.

//= library of holes_library

//= reject derive_default_in_macro
mod m { use super::*;
macro_rules! make { ($name:ident) => {
    #[derive(Default)]
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
    #[br_typestate]
    impl $name { #[ensures(result >= 1)] pub fn get(&self) -> usize { self.n } }
} }
make!(Positive); //~ the derived `Default` would break the invariant `self.n >= 1`
}
#[br_typestate(uses(m::Positive, same))]
fn f(p: &m::Positive) { if p.get() == 0 { same(0, 1) } }
fn main() { f(&Default::default()) }

//= reject derived_default_on_a_struct_that_a_macro_names
// With `NonEmpty` written for `$name`, the derive is refused.
mod list {
    macro_rules! non_empty {
        ($name:ident) => {
            #[derive(Default)]
            pub struct $name(Vec<u8>);
            #[brts::br_typestate(counters(len), invariant(len >= 1))]
            impl $name {
                #[transition(new >> _[len = 1])]
                pub fn new() -> Self { $name(vec![0]) }
                #[requires(len >= 1)]
                pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
            }
        };
    }
    non_empty!(NonEmpty); //~ the derived `Default` would break the invariant `len >= 1`
}
fn main() { list::NonEmpty::default().first(); }

//= reject derived_default_with_two_spaces_before_the_name
mod list {
    #[derive(Default)]
    pub struct  NonEmpty(Vec<u8>);
    #[brts::br_typestate(counters(len), invariant(len >= 1))]
    impl NonEmpty { //~ the derived `Default` would break the invariant `len >= 1`
        #[transition(new >> _[len = 1])]
        pub fn new() -> Self { NonEmpty(vec![0]) }
        #[requires(len >= 1)]
        pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
    }
}
fn main() { list::NonEmpty::default().first(); }

//= reject derived_copy_on_a_struct_that_a_macro_names
macro_rules! ticket {
    ($name:ident) => {
        #[derive(Clone, Copy)]
        pub struct $name;
        #[br_typestate(states(Fresh, Spent))]
        impl $name {
            #[transition(new >> Fresh)]
            pub fn new() -> Self { $name }
            #[transition(Fresh >> end)]
            pub fn spend(self) {}
        }
    };
}
ticket!(Ticket); //~ a protocol cannot derive `Copy`: it would copy a typestate

//= reject copy_is_implemented_by_its_path
#[derive(Clone)]
pub struct Lease { open: bool }
impl std::marker::Copy for Lease {}
#[br_typestate(states(Closed, Open), accepting(Closed))]
impl Lease { //~ AProtocolCannotBeCopy
    #[transition(new >> Open)]
    pub fn open() -> Self { Lease { open: true } }
    #[transition(Open >> Closed)]
    pub fn close(&mut self) { self.open = false }
    pub fn check(&self) { bad(self.open) }
}
#[br_typestate(uses(Lease))]
fn main() { let a = Lease::open(); let mut b = a; b.close(); a.check(); }

//= reject name_on_the_next_line
#[derive(Default)]
pub struct
    NonEmpty(Vec<u8>);
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ the derived `Default` would break the invariant `len >= 1`
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject comment_before_the_name
#[derive(Default)]
pub struct /* never empty */ NonEmpty(Vec<u8>);
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ the derived `Default` would break the invariant `len >= 1`
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject raw_name
#[derive(Default)]
pub struct r#NonEmpty(Vec<u8>);
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ the derived `Default` would break the invariant `len >= 1`
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject derive_is_renamed
use std::default::Default as Blank;
#[br_typestate(invariant(self.n >= 1))]
#[derive(Blank)]
pub struct Positive { n: usize } //~ the derived `Default` would break the invariant `self.n >= 1`
#[br_typestate]
impl Positive { pub fn check(&self) { bad(self.n == 0) } }
fn main() { Positive::default().check(); }

//= reject macro_adds_the_derive
macro_rules! plain_data { ($item:item) => { #[derive(Default)] $item } }
plain_data! { pub struct NonEmpty(Vec<u8>); }
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject macro_is_given_the_trait
macro_rules! list { ($t:ident) => { #[derive($t)] pub struct NonEmpty(Vec<u8>); } }
list!(Default);
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject namesake_is_nearer
#[derive(Default)]
pub struct NonEmpty(Vec<u8>);
mod other { pub struct NonEmpty; }
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ the derived `Default` would break the invariant `len >= 1`
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= reject protocol_is_declared_on_an_alias
#[derive(Default)]
pub struct List(Vec<u8>);
pub type NonEmpty = List;
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty { //~ ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
fn main() { NonEmpty::default().first(); }

//= run derived_default_is_valid
#[derive(Default)]
pub struct List(Vec<u8>);
#[br_typestate(counters(len), invariant(len >= 0))]
impl List {
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self) { self.0.push(1) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { self.0[0] }
}
#[br_typestate(uses(List))]
fn main() { let mut l = List::default(); l.push(); assert_eq!(l.first(), 1); }

//= run default_by_hand_calls_the_constructor
#[derive(Clone, Debug)]
pub struct NonEmpty(Vec<u8>);
#[br_typestate(counters(len), invariant(len >= 1))]
impl NonEmpty {
    #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Self(vec![0]) }
    #[requires(len >= 1)]
    pub fn first(&self) -> u8 { *self.0.first().expect("VIOLATION") }
}
impl Default for NonEmpty { fn default() -> Self { Self::new() } }
fn main() { NonEmpty::default().clone().first(); }

//= run macro_names_a_struct_with_harmless_derives
macro_rules! make { ($name:ident) => {
    #[br_typestate(invariant(self.n >= 1))]
    #[derive(Clone, Debug)]
    pub struct $name { n: usize }
    #[br_typestate]
    impl $name { pub fn new() -> Self { $name { n: 1 } } #[ensures(result >= 1)] pub fn get(&self) -> usize { self.n } }
} }
make!(Positive);
fn main() { assert_eq!(Positive::new().clone().get(), 1); }
