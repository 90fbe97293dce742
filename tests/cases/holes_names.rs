// Names that the checker could resolve to another variable, constant or label than rustc does.

//= library of holes_library

//= reject if_let_guard_shadows_simple
#[br_typestate(uses(Stack))]
fn f(s: &Stack, i: usize) {
    match i {
        i if i < s.len() && let Some(i) = i.checked_mul(2) => { s.at(i); } //~ `at` needs `i < len`, but `s` can be _[len = 2] with i = 2
        _ => {}
    }
}
fn main() { let mut s = Stack::new(); s.push(1); s.push(2); f(&s, 1); }

//= reject if_let_guard_shadows_the_arms_binding
#[br_typestate(uses(Stack))]
fn f(s: &Stack, slot: Option<usize>, moved: &[usize]) {
    match slot {
        Some(i) if let Some(&i) = moved.get(i) => { if slot.unwrap() < s.len() { s.at(i); } } //~ `at` needs `i < len`, but `s` can be _[len = 1] with i = 1
        _ => {}
    }
}
fn main() { let mut s = Stack::new(); s.push(1); f(&s, Some(0), &[5]); }

//= reject if_let_guard_after_alternatives_loses_its_binding
#[br_typestate(uses(Stack))]
fn f(s: &Stack, key: char, i: usize, marks: &[usize]) {
    if i >= s.len() { return }
    match key {
        'a'..='z' | '0'..='9' if let Some(&i) = marks.first() => { s.at(i); } //~ `at` needs `i < len`, and the checker could not prove it
        _ => { s.at(i); }
    }
}
fn main() { let mut s = Stack::new(); s.push(1); f(&s, 'a', 0, &[5]); }

//= reject if_let_guard_after_alternatives_object
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack, spare: Option<&mut Stack>, key: u8) {
    s.push(1);
    match key {
        0..=9 | 99 if let Some(s) = spare => { s.pop(); } //~ `pop` needs the `Stack` to be _[len > 0], and the checker could not prove it
        _ => {}
    }
}
fn main() { f(&mut Stack::new(), Some(&mut Stack::new()), 1); }

//= reject uppercase_in_or_pattern
#[br_typestate(uses(Stack))]
fn f(s: &Stack, r: Result<usize, usize>) { let N = 0; let (Ok(N) | Err(N)) = r; if s.len() > 0 { s.at(N); } } //~ `at` needs `i < len`, and the checker could not prove it
fn main() { let mut s = Stack::new(); s.push(1); f(&s, Ok(3)); }

//= reject trait_constant_with_inferred_self
trait Cap: Sized { const CAP: Self; }
impl Cap for u8 { const CAP: u8 = 1; }
impl Cap for usize { const CAP: usize = 9; }
#[br_typestate(uses(Stack))]
fn f() { let a: u8 = Cap::CAP; let b: usize = Cap::CAP; let mut s = Stack::new(); for _ in 0..a { s.push(1) } for _ in 0..b { s.pop(); } } //~ cannot refer to the associated constant on trait without specifying the corresponding `impl` type
fn main() { f(); }

//= reject trait_constant_is_tested_at_another_type
trait Width { const WIDTH: Self; }
impl Width for u8 { const WIDTH: u8 = 0; }
impl Width for usize { const WIDTH: usize = 9; }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let small: u8 = Width::WIDTH; let at: usize = Width::WIDTH; if small < 4 && v.len() >= 4 { v[at] } else { 0 } } //~ cannot refer to the associated constant on trait without specifying the corresponding `impl` type
fn main() { watch(); f(&[0; 4]); }

//= reject capitalised_binding_of_an_unknown_type_is_bound_twice
#[br_typestate(check_bounds)]
fn f(v: &[u8], mut all: impl Iterator<Item = usize>) -> u8 {
    let Some(N) = std::hint::black_box(all.next()) else { return 0 };
    if N >= v.len() { return 0 } //~ can't capture dynamic environment in a fn item
    let Some(N) = std::hint::black_box(all.next()) else { return 0 };
    v[N] //~ can't capture dynamic environment in a fn item
}
fn main() { watch(); f(&[1], [0, 5].into_iter()); }

//= reject macro_argument_is_the_variable_of_a_guard
macro_rules! define { ($i:ident) => {
    #[br_typestate(check_bounds)]
    fn f(v: &[u8; 2], n: usize) -> u8 { match n { $i @ 0..2 if let $i = $i + 2 => v[$i], _ => 0 } } //~ `v[i]` must be in bounds, but it can fail with i = 2, v.len() = 2
} }
define!(i);
fn main() { watch(); f(&[0; 2], 1); }

//= reject guard_shadows_a_slice
#[br_typestate(check_bounds)]
fn f(rows: Option<&[u8]>, other: Option<&[u8]>) -> u8 {
    match rows { Some(row) if row.len() > 0 && let Some(row) = other => row[0], _ => 0 } //~ `row[0]` must be in bounds, but it can fail with row.len() = 0
}
fn main() { watch(); f(Some(&[1]), Some(&[])); }

//= reject guard_shadows_an_object
#[br_typestate(uses(Stack))]
fn f(full: &Stack, spare: Option<&Stack>) { match full { s if s.len() > 0 && let Some(s) = spare => { s.at(0); } _ => {} } } //~ `at` needs `i < len`, but `s` can be _[len = 0] with i = 0
fn main() { let mut s = Stack::new(); s.push(1); f(&s, Some(&Stack::new())); }

//= reject guard_shadows_an_at_binding
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4], n: usize) -> u8 { match n { i @ 0..4 if let Some(i) = i.checked_add(4) => v[i], _ => 0 } } //~ `v[i]` must be in bounds, but it can fail with i = 4, v.len() = 4
fn main() { watch(); f(&[0; 4], 1); }

//= reject guard_after_alternatives_shadows_a_flag
#[br_typestate(uses(need))]
fn f(key: u8, ready: bool, next: Option<bool>) { if ready { match key { ..3 | 7.. if let Some(ready) = next.or(None) => need(ready), _ => {} } } } //~ `need` needs `holds`, and the checker could not prove it
fn main() { f(0, true, Some(false)); }

//= reject capitalised_binding_borrows_the_object
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); match &mut s { S => S.clear() } s.pop(); } //~ variable `S` is not bound in all patterns
fn main() { f(); }

//= reject capitalised_binding_borrows_a_payload
#[br_typestate(check_bounds)]
fn f(o: &mut Option<Vec<u8>>) -> u8 { *o = Some(vec![1]); if let Some(V) = o { V.clear() } match o { Some(v) => v[0], None => 0 } } //~ variable `V` is not bound in all patterns
fn main() { watch(); f(&mut None); }

//= reject capitalised_binding_is_assigned_later
#[br_typestate(uses(Stack))]
fn f(s: &Stack) { let N = 0; let N; N = 3; if s.len() > 0 { s.at(N); } } //~ `at` needs `i < len`, but `s` can be _[len = 1] with i = 3
fn main() { let mut s = Stack::new(); s.push(1); f(&s); }

//= reject capitalised_binding_in_the_alternatives_of_a_for
#[br_typestate(check_bounds)]
fn f(v: &[u8; 1], all: Vec<Result<usize, usize>>) { let I = 0; for Ok(I) | Err(I) in all { v[I]; } } //~ `v[I]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(&[0], vec![Ok(3)]); }

//= reject associated_constant_with_an_inferred_parameter
struct Limit<T>(T);
trait Most { const MOST: Self; }
impl Most for u8 { const MOST: u8 = 0; }
impl Most for usize { const MOST: usize = 9; }
impl<T: Most> Limit<T> { const TOP: T = T::MOST; }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let (a, b): (u8, usize) = (Limit::TOP, Limit::TOP); if (a as usize) < v.len() { v[b] } else { 0 } } //~ type annotations needed
fn main() { watch(); f(&[1]); }

//= reject variant_is_renamed_in_an_inner_block
enum Mode { On, Off }
use Mode::On;
#[br_typestate(uses(Stack))]
fn f(m: Mode) { let mut s = Stack::new(); if let On = m { s.push(1) } { use Mode::Off as On; if let On = m { s.pop(); } } } //~ `pop` needs `s` to be _[len > 0], but it can be _[len = 0]
fn main() { f(Mode::Off); }

//= reject raw_label_hides_a_plain_one
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); 'a: { 'r#a: { break 'a; } s.pop(); } } //~ `pop` needs `s` to be _[len > 0], but it can be _[len = 0]
fn main() { f(); }

//= reject defined_macro_assigns_in_a_local_closure
macro_rules! define { ($name:ident, $v:ident) => { macro_rules! $name { () => { $v = 5 } } }; }
#[br_typestate(check_bounds)]
fn f(v: &[u8; 1]) -> u8 { let mut i = 0; define!(skip, i); i = 0; let r = &mut i; *r = 0; let mut go = || skip!(); go(); v[i] } //~ `v[i]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(&[0]); }

//= sound argument_sees_a_variable_from_before_the_macro
macro_rules! define { ($i:ident) => {
    #[br_typestate(uses(Stack))]
    fn f() { let mut $i = Stack::new(); $i.push(1); let s = 0; wipe!($i); $i.pop(); } //~ `pop` needs
} }
macro_rules! wipe { ($s:ident) => { $s.clear() } }
define!(s);
fn main() { f(); }

//= sound labels_differ_by_hygiene
macro_rules! define { ($label:lifetime) => {
    #[br_typestate(uses(Stack))]
    fn f() { let mut s = Stack::new(); $label: { 'work: { break $label; } s.push(1); } s.pop(); } //~ `pop` needs
} }
define!('work);
fn main() { f(); }

//= run guard_binds_a_new_name
#[br_typestate(uses(Stack))]
fn f(s: &Stack, i: usize) -> u32 { match i { i if let Some(j) = i.checked_mul(2) && j < s.len() => s.at(j), _ => 0 } }
fn main() { let mut s = Stack::new(); s.push(7); assert_eq!((f(&s, 0), f(&s, 1)), (7, 0)); }

//= run alternatives_bind_one_name
#[br_typestate(check_bounds)]
fn f(v: &[u8], r: Result<usize, usize>) -> u8 { let (Ok(i) | Err(i)) = r; if i < v.len() { v[i] } else { 0 } }
fn main() { assert_eq!(f(&[4], Err(0)), 4); }

//= run constant_of_a_type_parameter_is_one_value
trait Cap { const CAP: usize; }
impl Cap for u8 { const CAP: usize = 3; }
#[br_typestate(uses(Layers))]
fn f<T: Cap>() { let mut l = Layers::new(); for _ in 0..T::CAP { l.save() } for _ in 0..T::CAP { l.restore() } }
fn main() { f::<u8>(); }

//= run variables_differ_by_hygiene
macro_rules! define { ($other:ident) => {
    #[br_typestate(uses(Stack))]
    fn f() -> u32 { let mut s = Stack::new(); s.push(1); let $other = Stack::new(); s.pop() }
} }
define!(s);
fn main() { assert_eq!(f(), 1); }
