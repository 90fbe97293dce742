//= library
/// Declares a protocol whose default object is not valid.
#[macro_export]
macro_rules! positive_with_a_default {
    ($name:ident) => {
        #[brts::br_typestate(invariant(self.n >= 1))]
        pub struct $name { n: usize }
        impl Default for $name { fn default() -> Self { $name { n: 1 } } }
    };
}

//= reject default_above_the_attribute_in_a_macro
macro_rules! make { ($name:ident) => {
    #[derive(Default)]
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
} }
make!(Positive); //~ the derived `Default` would break the invariant

//= reject default_passed_through_a_macro
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
} }
make!(#[derive(Default)] Positive); //~ ADerivedDefaultWouldBreakThisProtocol

//= accept other_derives_passed_through_a_macro
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
} }
make!(#[derive(Clone, Debug)] Positive);

//= accept harmless_default_passed_through_a_macro
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
    pub struct $name;
    #[br_typestate]
    impl $name { #[transition(_[depth > 0] >> _[depth -= 1])] pub fn close(&mut self) {} }
} }
make!(#[derive(Default)] Nest);

//= reject default_of_some_instances_passed_through_a_macro
macro_rules! make { ($name:ident: $($derive:path),*) => {
    #[derive($($derive),*)]
    pub struct $name<T>(T);
    #[br_typestate(states(Open, Shut), accepting(Shut))]
    impl<T> $name<T> {}
} }
make!(Door: ::core::default::Default); //~ ADerivedDefaultWouldBreakThisProtocol

//= reject default_that_only_the_edges_show_to_be_harmful
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(counters(stock, spare), invariant(stock >= 0))]
    pub struct $name;
    #[br_typestate]
    impl $name {
        #[transition(new >> _[spare = 1])] pub fn new() -> Self { $name }
        #[transition(_ >> _[stock = spare - 1])] pub fn reset(&mut self) {}
    }
} }
make!(Plain);
make!(#[derive(Default)] Derived); //~ ADerivedDefaultWouldBreakThisProtocol

//= reject default_added_by_the_macro_that_is_given_the_struct
macro_rules! with_default { ($item:item) => { #[derive(Default)] $item } }
with_default! { pub struct Door; }
#[br_typestate(states(Open, Shut), accepting(Shut))]
impl Door {} //~ ADerivedDefaultWouldBreakThisProtocol

//= reject default_with_odd_spacing
# [ cfg_attr ( all ( ) , derive ( core :: default :: Default ) ) ]
pub struct /* é */
    r#Door;
#[br_typestate(states(Open, Shut), accepting(Shut))]
impl Door {} //~ the derived `Default` would give unchecked code

//= reject default_under_another_name
use core::default::Default as Blank;
#[br_typestate(states(Open, Shut), accepting(Shut))]
#[derive(Blank)]
pub struct Door; //~ the derived `Default` would give unchecked code

//= reject default_behind_an_alias
#[derive(Default)]
pub struct Door;
type Gate = Door;
#[br_typestate(states(Open, Shut), accepting(Shut))]
impl Gate {} //~ ADerivedDefaultWouldBreakThisProtocol

//= reject default_beyond_a_nearer_namesake
mod far { #[derive(Default)] pub struct Door; }
mod near { pub struct Door; }
#[br_typestate(states(Open, Shut), accepting(Shut))]
impl far::Door {} //~ ADerivedDefaultWouldBreakThisProtocol

//= accept default_of_a_namesake
pub struct Door;
mod other { #[derive(Clone, Copy, Default)] pub struct Door; }
#[br_typestate(states(Open, Shut), accepting(Shut))]
impl Door {}

//= accept default_by_hand_in_the_same_macro
macro_rules! make { ($name:ident) => {
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
    impl Default for $name { fn default() -> Self { $name { n: 1 } } }
} }
macro_rules! make_all { ($($each:ident)*) => { $(make!($each);)* } }
make_all!(Width Height);

//= accept default_by_hand_in_another_crates_macro
positive_with_a_default!(Width);

//= accept default_by_hand_beside_the_macro
macro_rules! make { ($name:ident) => {
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
} }
macro_rules! one { ($ty:ident) => { impl Default for $ty { fn default() -> Self { $ty { n: 1 } } } } }
make!(Width);
make!(Height);
impl core::default::Default for self::Width { fn default() -> Self { Width { n: 1 } } }
one!(Height);

//= reject default_by_hand_for_a_namesake
mod other { pub struct Width; impl Default for Width { fn default() -> Self { Width } } }
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(invariant(self.n >= 1))]
    pub struct $name { n: usize }
} }
make!(#[derive(Default)] Width); //~ ADerivedDefaultWouldBreakThisProtocol

//= reject copy_passed_through_a_macro
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    pub struct $name<T>(T);
    #[br_typestate(states(Fresh, Spent))]
    impl<T> $name<T> {}
} }
make!(#[derive(Clone)] Pass);
make!(#[derive(Clone, Copy)] Ticket); //~ AProtocolCannotBeCopy

//= reject copy_by_hand
#[br_typestate(states(Fresh, Spent))]
#[derive(Clone)]
pub struct Ticket<T>(T); //~ AProtocolCannotBeCopy
impl Copy for Ticket<u8> {}

//= accept copy_of_a_checked_struct
#[derive(Clone, Copy, Default)]
#[br_typestate]
pub struct Point { pub x: i32 }

//= reject clone_passed_through_a_macro
#[br_typestate(counters(len))]
pub struct Stack;
#[br_typestate]
impl Stack {}
impl Clone for Stack { fn clone(&self) -> Self { Stack } }
macro_rules! make { ($(#[$meta:meta])* $name:ident) => {
    $(#[$meta])*
    #[br_typestate(uses(Stack), counters(frames), invariant(self.stack.len == 2 * frames))]
    pub struct $name { stack: Stack }
} }
make!(Plain);
make!(#[derive(Clone)] Derived); //~ ADerivedCloneWouldBreakThisProtocol

//= reject deserialize_on_a_struct_that_a_macro_names
macro_rules! make { ($name:ident) => {
    #[cfg_attr(feature = "serde", derive(serde::Deserialize))]
    pub struct $name;
    #[br_typestate(states(Fresh, Spent))]
    impl $name {}
} }
make!(Ticket); //~ cannot derive `Deserialize`
