// Code in places that the reader once passed over or misread.

//= library of holes_library

//= sound index_in_a_function_in_a_guard
#[br_typestate(check_bounds)]
fn main() { watch(); match 1 { _ if { fn f(v: &[u8]) -> bool { v[5] == 1 } f(&[]) } => {} _ => {} } } //~ `v[5]` must be in bounds

//= sound function_in_a_guard_changes_a_tied_field
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f(&mut self) { match 1 { _ if { fn g(r: &mut R) -> bool { r.lo = 9; true } g(self) } => {} _ => {} } } pub fn new() -> Self { R { lo: 0 } } } //~ `r` is handed back here with no edge, so its fields must be in step with `self.lo <= 5`
fn main() { let mut r = R::new(); r.f(); bad(r.lo > 5) }

//= sound index_in_a_function_in_a_standard_macro
#[br_typestate(check_bounds)]
fn main() { watch(); println!("{}", { fn f(v: &[u8]) -> u8 { v[5] } f(&[]) }); } //~ `check_bounds` cannot see into an item in a macro's arguments

//= sound index_in_a_constant_in_a_standard_macro
#[br_typestate(check_bounds)]
fn main() { watch(); assert!({ const F: fn(&[u8]) -> u8 = |v| v[5]; F(&[]) == 1 }); } //~ `check_bounds` cannot see into an item in a macro's arguments

//= sound literal_in_a_constant_in_a_standard_macro
#[br_typestate(invariant(self.lo <= self.hi))]
pub struct R { lo: u8, hi: u8 }
#[br_typestate]
impl R { pub fn f() -> Vec<R> { vec![{ const X: R = R { lo: 5, hi: 1 }; X }] } } //~ the checker cannot see into an item in a macro's arguments
fn main() { let r = &R::f()[0]; bad(r.lo > r.hi) }

//= sound index_in_an_item_in_a_type
#[br_typestate(check_bounds)]
fn main() { struct S; let _a: [u8; { impl S { fn f(v: &[u8]) -> u8 { v[5] } } 1 }]; watch(); S::f(&[]); } //~ `check_bounds` cannot see into an item in a type

//= sound index_in_an_item_in_a_turbofish
#[br_typestate(check_bounds)]
fn main() { struct S; fn g<const N: usize>() {} g::<{ impl S { fn f(v: &[u8]) -> u8 { v[5] } } 1 }>(); watch(); S::f(&[]); } //~ `check_bounds` cannot see into an item in a type

//= sound index_in_an_item_in_a_signature
#[br_typestate(check_bounds)]
fn f<const N: usize>(v: &[u8]) -> [u8; { impl S { fn g(v: &[u8]) -> u8 { v[5] } } 1 }] { [S::g(v)] } //~ `check_bounds` cannot see into an item in a type
struct S;
fn main() { watch(); f::<1>(&[]); }

//= sound literal_in_the_closure_of_a_constant
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f() -> Self { const F: fn() -> R = || R { lo: 9 }; F() } } //~ the checker cannot see into a `const` or a `static`
fn main() { let r = R::f(); bad(r.lo > 5) }

//= sound tied_field_is_changed_in_the_closure_of_a_constant
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f(&mut self) { const F: fn(&mut R) = |r| r.lo = 9; F(self) } pub fn new() -> Self { R { lo: 0 } } } //~ this may change a field that the invariant mentions, and the checker cannot see into a `const` or a `static`
fn main() { let mut r = R::new(); r.f(); bad(r.lo > 5) }

//= sound constructor_with_cfg_argument
#[br_typestate(invariant(self.0 <= 5))]
pub struct R(u8);
#[br_typestate]
impl R { pub fn f() -> Self { R(#[cfg(all())] 9) } } //~ the checker cannot tell which field this is: put the `#[cfg]` on the whole literal
fn main() { let r = R::f(); bad(r.0 > 5) }

//= sound literal_through_an_alias_of_the_body
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f() -> Self { type A = R; A { lo: 9 } } } //~ the checker cannot follow a literal of `R` under another name: write `R` for `A`
fn main() { let r = R::f(); bad(r.lo > 5) }

//= sound literal_through_a_rename_of_the_body
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f() -> Self { use R as A; A { lo: 9 } } } //~ the checker cannot follow a literal of `R` under another name: write `R` for `A`
fn main() { let r = R::f(); bad(r.lo > 5) }

//= sound index_after_generics_in_a_macro
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { id!(v::<>[5]) } //~ `check_bounds` cannot see into `id!`: take the element out before the macro
fn main() { watch(); f(&[]); }

//= sound literal_with_a_turbofish_in_a_macro
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate(invariant(self.lo <= self.hi))]
pub struct R<T> { lo: u8, hi: u8, t: T }
#[br_typestate]
impl<T> R<T> { pub fn f(t: T) -> Self { id!(R::<T> { lo: 5, hi: 1, t }) } } //~ the checker cannot see into `id!`: make this object before the macro
fn main() { let r = R::f(()); bad(r.lo > r.hi) }

//= sound constructor_is_a_value_in_a_macro
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate(invariant(self.0 <= 5))]
pub struct R(u8);
#[br_typestate]
impl R { pub fn f() -> Option<Self> { id!(Some(9).map(Self)) } } //~ the checker cannot see into `id!`: make this object before the macro
fn main() { let r = R::f().unwrap(); bad(r.0 > 5) }

//= sound destination_of_write_is_an_assignment
trait Sink { fn write_fmt(&self, _: std::fmt::Arguments) {} }
impl Sink for () {}
#[br_typestate(uses(same))]
fn main() { let mut n = 1; write!(n = 2, ""); same(n, 1); } //~ `same` needs `a == b`, but it can fail with a = 2, b = 1

//= sound destination_of_write_is_a_literal => succeeds
trait Sink { fn write_fmt(&self, _: std::fmt::Arguments) {} }
impl Sink for str {}
#[br_typestate(uses(same))]
fn main() { write!("a", "b"); }

//= sound assert_calls_an_overloaded_not
struct C { n: usize }
impl std::ops::Not for &mut C { type Output = bool; fn not(self) -> bool { self.n = 0; false } }
#[br_typestate(uses(same))]
fn f(mut c: C) { if c.n == 1 { assert!(&mut c); same(c.n, 1) } } //~ `same` needs `a == b`
fn main() { f(C { n: 1 }) }

//= sound raw_cfg
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    #[r#cfg(any())]
    s.push(1);
    s.pop(); //~ `pop` needs `s` to be _[len > 0]
}

//= sound macro_statement_in_a_fragment
macro_rules! set { ($x:ident) => { let $x = 2; } }
macro_rules! make { ($n:ident, $s:stmt) => {
    #[br_typestate(uses(same))]
    fn main() { let $n = 1; $s; same($n, 1); }
} }
make!(n, set!(n)); //~ `n` does not live long enough

//= sound macro_expr_in_a_fragment
macro_rules! set { ($x:ident) => { let $x = 2; } }
macro_rules! make { ($n:ident, $s:expr) => {
    #[br_typestate(uses(same))]
    fn main() { let $n = 1; $s; same($n, 1); }
} }
make!(n, set!(n)); //~ `n` does not live long enough

//= sound constructor_of_an_assignee_in_a_fragment
struct W(usize);
macro_rules! make { ($p:path) => {
    #[br_typestate(uses(same))]
    fn main() { let mut n: usize = 1; $p(n) = W(2); same(n, 1); } //~ `same` needs `a == b`
} }
make!(W);

//= sound field_in_a_fragment_becomes_a_method => succeeds
struct P { go: fn() -> u8 }
impl P { fn go(&self) -> u8 { 2 } }
macro_rules! make { ($p:ident, $f:expr) => {
    #[br_typestate]
    fn main() { let $p = P { go: || 1 }; bad($f() != 1); }
} }
make!(p, p.go);

//= sound return_in_a_fragment => succeeds
macro_rules! make { ($e:expr) => {
    #[br_typestate]
    #[ensures(result == 1)]
    fn f() -> usize { let _ = $e as usize; 1 }
    #[br_typestate]
    #[ensures(result == 1)]
    fn g() -> usize { $e.five(); 1 }
} }
trait Five: Sized { fn five(self) -> usize { 5 } }
impl<T> Five for T {}
make!(return 1);
fn main() { bad(g() != 1) }

//= sound mask_with_an_attribute_between_parentheses
#[br_typestate]
fn main() { let x = 3u8; let y = x & (#[cfg(all())] (!1)); } //~ attributes on expressions are experimental

//= accept deeply_nested_panics
#[br_typestate(uses(need))]
fn f(b: bool) { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!("{:?}", { if !b { panic!() }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) }; need(b) }) } need(b) } fn main() {}

//= run let_in_a_fragment
macro_rules! make { ($n:ident, $s:stmt, $t:stmt) => {
    #[br_typestate(uses(same))]
    fn main() { let $n = 1; $s; same($n, 2); $t same($n, 3); }
} }
make!(n, let n = 2, let n: usize = 3);

//= run harmless_code_in_the_same_places
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
macro_rules! size { ($t:ty) => { size_of::<$t>() } }
#[br_typestate(check_bounds)]
impl R {
    pub fn new() -> Self { R { lo: 0 } }
    pub fn f(&self, v: &[u8]) -> u8 {
        type A = R;
        const LOW: fn(&R) -> u8 = |r| r.lo.min(3);
        let a: A = A::new();
        println!("{} {}", size!(R), { fn g<'a>(r: &'a R, _: &'a [u8]) -> &'a R { r } LOW(g(&a, v)) });
        match 1 { _ if { fn g(v: &[u8]) -> bool { v.len() > 0 && v[0] == 1 } g(v) } => {} _ => {} }
        let is_full = v.len() > 0;
        assert!(is_full);
        v[0]
    }
}
#[br_typestate(uses(need))]
fn flags(a: bool, b: &bool, c: (bool, u8)) { assert!(a); need(a); assert!(b); assert!(c.0); need(c.0); let d = std::hint::black_box(a); assert!(d); need(d) }
fn main() { R::new().f(&[1]); flags(true, &true, (true, 1)) }

//= reject literal_in_a_constant_of_the_body
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f() -> Self { const X: R = R { lo: 9 }; X } } //~ must satisfy its invariant

//= accept right_literal_in_a_constant_of_the_body
#[br_typestate(invariant(self.lo <= 5))]
pub struct R { lo: u8 }
#[br_typestate]
impl R { pub fn f() -> Self { const X: R = R { lo: 5 }; X } }
