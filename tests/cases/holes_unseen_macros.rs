// Macros that reach a variable, an index or a tied field that their call does not show.

//= library of holes_library

//= reject macro_defined_by_a_macro_in_a_closure
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v.clear() } } }; }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); define!(reset, s); s.push(1); Some(1).map(|_| reset!()); s.pop(); } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { f(); }

//= reject macro_defined_by_a_macro_number
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v += 1 } } }; }
#[br_typestate(uses(Stack))]
fn f() { let mut n: usize = 0; define!(bump, n); n = 0; let mut s = Stack::new(); s.push(1); (0..2).for_each(|_| bump!()); s.at(n); } //~ `at` needs `i < len`, and the checker could not prove it
fn main() { f(); }

//= reject check_bounds_in_thread_local
#[br_typestate(check_bounds)]
mod m { thread_local! { pub static X: u8 = Vec::<u8>::new()[0]; } pub fn f() -> u8 { X.with(|x| *x) } } //~ `check_bounds` cannot see into `thread_local!`: take the element out before the macro
fn main() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))); m::f(); }

//= reject check_bounds_in_a_module_macro
#[br_typestate(check_bounds)]
mod m { macro_rules! head { ($v:ident) => { $v[0] } } pub fn f(v: &[u8]) -> u8 { head!(v) } } //~ `check_bounds` cannot see into `head!`: take the element out before the macro
fn main() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))); m::f(&[]); }

//= reject defined_macro_reaches_a_hidden_variable
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v.clear() } } }; }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); define!(reset, s); { s.push(1); { let s = 0; reset!(); } s.pop(); } } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { f(); }

//= reject defined_macro_reaches_an_alias
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v.clear() } } }; }
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) -> u8 { let r = &mut *v; define!(reset, r); r.push(1); (|| reset!())(); r[0] } //~ `r[0]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(&mut vec![]); }

//= reject defined_macro_runs_in_an_async_block
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v.clear() } } }; }
#[br_typestate(uses(Stack))]
async fn f() { let mut s = Stack::new(); define!(reset, s); s.push(1); async { reset!() }.await; s.pop(); } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { finish(f()); }

//= reject function_that_a_module_macro_writes
#[br_typestate(check_bounds)]
mod m {
    macro_rules! getter { ($name:ident, $i:expr) => { pub fn $name(v: &[u8]) -> u8 { v[$i] } } } //~ `check_bounds` cannot see into `getter!`: take the element out before the macro
    getter!(second, 1);
}
fn main() { watch(); m::second(&[]); }

//= reject function_inside_an_item_macro
macro_rules! items { ($($item:item)*) => { $($item)* } }
#[br_typestate(check_bounds)]
mod m { items! { pub fn head(v: &[u8]) -> u8 { v[0] } } } //~ `check_bounds` cannot see into `items!`: take the element out before the macro
fn main() { watch(); m::head(&[]); }

//= reject method_inside_an_item_macro
macro_rules! items { ($($t:tt)*) => { $($t)* } }
#[br_typestate(check_bounds)]
mod m { pub struct Row(pub Vec<u8>); impl Row { items! { pub fn head(&self) -> u8 { self.0[0] } } } } //~ `check_bounds` cannot see into `items!`: take the element out before the macro
fn main() { watch(); m::Row(vec![]).head(); }

//= reject provided_method_inside_an_item_macro
macro_rules! items { ($($t:tt)*) => { $($t)* } }
#[br_typestate(check_bounds)]
mod m { pub trait Head { items! { fn head(v: &[u8]) -> u8 { v[0] } } } impl Head for () {} } //~ `check_bounds` cannot see into `items!`: take the element out before the macro
fn main() { watch(); <() as m::Head>::head(&[]); }

//= reject index_after_a_repetition
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { macro_rules! head { ($($t:tt)*) => { $($t)*[0] } } head!(v) } //~ `check_bounds` cannot see into `head!`: take the element out before the macro
fn main() { watch(); f(&[]); }

//= reject brackets_are_an_argument
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { macro_rules! at { ($v:ident, $i:tt) => { $v $i } } at!(v, [0]) } //~ `check_bounds` cannot see into `at!`: take the element out before the macro
fn main() { watch(); f(&[]); }

//= reject index_in_an_associated_closure
#[br_typestate(check_bounds)]
mod m { pub trait Head { const HEAD: fn(&[u8]) -> u8 = |v| v[0]; } impl Head for () {} } //~ `check_bounds` cannot see into a `const` or a `static`: move this code to a function
fn main() { watch(); <() as m::Head>::HEAD(&[]); }

//= reject module_macro_changes_a_tied_field
#[br_typestate]
mod m {
    macro_rules! wipe { ($s:ident) => { $s.items.clear() } } //~ cannot borrow `s.items` as mutable because it is also borrowed as immutable
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct NonEmpty { items: Vec<u8> }
    impl NonEmpty {
        pub fn new() -> Self { NonEmpty { items: vec![1] } }
        pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    }
    pub fn reset(s: &mut NonEmpty) { wipe!(s); }
}
fn main() { let mut s = m::NonEmpty::new(); m::reset(&mut s); s.top(); }

//= reject module_macro_writes_a_literal
#[br_typestate]
mod m {
    macro_rules! empty { () => { NonEmpty { items: Vec::new() } } } //~ the checker cannot see into `empty!`: make this object before the macro
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct NonEmpty { items: Vec<u8> }
    impl NonEmpty {
        pub fn empty() -> Self { empty!() }
        pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    }
}
fn main() { m::NonEmpty::empty().top(); }

//= reject item_macro_in_the_impl_of_a_protocol
macro_rules! items { ($($t:tt)*) => { $($t)* } }
#[br_typestate(invariant(self.items.len() >= 1))]
pub struct NonEmpty { items: Vec<u8> }
#[br_typestate]
impl NonEmpty {
    pub fn new() -> Self { NonEmpty { items: vec![1] } }
    pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    items! { pub fn reset(&mut self) { self.items.clear() } } //~ the checker cannot see into `items!`, and the invariant mentions `items`: write this code out
}
fn main() { let mut s = NonEmpty::new(); s.reset(); s.top(); }

//= run thread_local_is_no_constant
#[br_typestate(check_bounds)]
mod m { thread_local! { static BASE: u8 = 3; } pub fn f(v: &[u8; 2]) -> u8 { BASE.with(|base| *base) + v[0] } }
fn main() { assert_eq!(m::f(&[1, 2]), 4); }

//= run macro_without_an_index_in_a_checked_module
#[br_typestate(check_bounds)]
mod m { macro_rules! twice { ($n:expr) => { $n * 2 } } pub fn f(v: &[u8; 2]) -> u8 { let n = v[1]; twice!(n) } }
fn main() { assert_eq!(m::f(&[1, 2]), 4); }

//= run thread_local_without_an_index
#[br_typestate(check_bounds)]
mod m { thread_local! { static NAME: String = "abc".to_owned(); } pub fn f(v: &[u8; 2]) -> usize { NAME.with(String::len) + v[0] as usize } }
fn main() { assert_eq!(m::f(&[1, 2]), 4); }

//= run macro_in_a_closure_leaves_the_object_alone
macro_rules! twice { ($n:expr) => { $n * 2 } }
#[br_typestate(uses(Stack))]
fn f() -> u32 { let mut s = Stack::new(); s.push(1); let n: u32 = (0..3u32).map(|i| twice!(i)).sum(); s.pop() + n }
fn main() { assert_eq!(f(), 7); }
