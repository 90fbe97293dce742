// Everyday Rust around protocol calls: each accepted program has a wrong twin.

//= library
use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
#[derive(Debug, Clone, Default)]
pub struct Stack { items: Vec<u32> }

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Self::default_stack() }
    #[transition(new >> _)]
    fn default_stack() -> Self { Stack { items: vec![] } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, x: u32) { self.items.push(x) }
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> u32 { self.items.pop().expect("VIOLATION") }
    #[transition(_[len >= n] >> _[len -= n])]
    pub fn drop_many(&mut self, n: usize) { let keep = self.items.len() - n; self.items.truncate(keep) }
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) { self.items.clear() }
    #[requires(i < len)]
    pub fn at(&self, i: usize) -> u32 { *self.items.get(i).expect("VIOLATION") }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.items.len() }
    #[ensures(result == (len == 0))]
    pub fn is_empty(&self) -> bool { self.items.is_empty() }
    pub fn sum(&self) -> u32 { self.items.iter().sum() }
    pub fn sort(&mut self) { self.items.sort() }
}

#[macro_export]
macro_rules! bail { ($($t:tt)*) => { return Err(format!($($t)*).into()) }; }
#[macro_export]
macro_rules! ensure { ($c:expr, $($t:tt)*) => { if !$c { return Err(format!($($t)*).into()); } }; }
#[macro_export]
macro_rules! info { ($($t:tt)*) => { if false { eprintln!($($t)*) } }; }

//= run integer_methods
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack, n: usize, k: u8, d: i32) {
    s.drop_many(n.min(s.len()));
    s.drop_many(std::cmp::min(s.len(), 3));
    if let Some(last) = s.len().checked_sub(1) { s.at(last); }
    s.drop_many(s.len().saturating_sub(n));
    if usize::from(k) < s.len() { s.at(k as usize); s.at(k.into()); }
    if let Ok(i) = usize::try_from(d) && i < s.len() { s.at(i); }
    if s.len() > 7 { s.at(n % 8); s.at(n & 7); s.at((k >> 5) as usize); s.at(n.clamp(1, 7)); }
    if !s.is_empty() { s.at(n % s.len()); s.at(s.len() / 2); }
}
fn main() { let mut s = Stack::new(); for i in 0..40 { s.push(i); } f(&mut s, 9, 200, -1); }

//= reject remainder_may_be_the_divisor_less_one
#[br_typestate(uses(Stack))]
fn f(s: &Stack, n: usize) {
    if s.len() > 6 {
        s.at(n % 8); //~ example
    }
}

//= run iterator_adaptors
#[br_typestate(uses(Stack))]
fn f(xs: &[u32], ys: Vec<u8>) {
    let mut s = Stack::new();
    for (x, _) in xs.iter().zip(&ys) { s.push(*x); }
    s.drop_many(xs.len().min(ys.len()));
    for &x in xs.iter().rev().take(3) { s.push(x); }
    prove!(s.len <= 3);
    s.clear();
    for pair in xs.chunks_exact(2) { s.push(pair[0]); s.push(pair[1]); }
    prove!(s.len + 1 >= xs.len());
    (0..s.len()).for_each(|i| { s.at(i); });
    let all: Vec<u32> = (0..s.len()).map(|i| s.at(i)).collect();
    for (i, _) in all.iter().enumerate().skip(1) { s.at(i - 1); s.at(i); }
    for i in (0..s.len()).step_by(2) { s.at(i); }
}
fn main() { f(&[1, 2, 3, 4, 5], vec![1, 2]) }

//= reject zip_stops_at_the_shorter
#[br_typestate(uses(Stack))]
fn f(xs: &[u32], ys: &[u8]) {
    let mut s = Stack::new();
    for (x, _) in xs.iter().zip(ys) { s.push(*x); }
    s.drop_many(xs.len()); //~ example
}

//= run error_macros_are_exits
#[br_typestate(uses(Stack))]
#[transition(s: _ >> _[len -= 2] -> Ok(_))]
#[transition(s: _ >> _ -> Err(_))]
fn f(s: &mut Stack) -> Result<u32, Box<dyn std::error::Error>> {
    if s.is_empty() { bail!("empty at {}", s.len()); }
    ensure!(s.len() >= 2, "only {}", s.len());
    info!("adding {:?}", s);
    Ok(s.pop() + s.pop())
}
fn main() { let mut s = Stack::new(); assert!(f(&mut s).is_err()); s.push(1); s.push(2); assert_eq!(f(&mut s).unwrap(), 3); }

//= reject ensure_proves_only_its_condition
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> Result<u32, String> {
    ensure!(s.len() >= 1, "empty");
    s.pop();
    Ok(s.pop()) //~ `pop` needs
}

//= run assertions_and_matches
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack, mode: Option<u8>) {
    assert!(s.len() > 2, "short");
    s.pop();
    assert_eq!(s.len(), 2);
    s.pop();
    if matches!(mode, Some(1..=3)) { s.push(1); }
    if let Some(2) = mode { s.pop(); }
    assert!(s.pop() < 100);
    match s.len() { 0 => {} 1 => { s.pop(); } _ => unreachable!() }
    prove!(s.len == 0);
}
fn main() { let mut s = Stack::new(); for i in 0..3 { s.push(i) } f(&mut s, Some(2)); }

//= run methods_with_no_contract_keep_the_typestate
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    s.push(2); s.push(1);
    s.sort();
    let (total, text) = (s.sum(), format!("{s:?}"));
    let mut copy = s.clone();
    copy.pop(); copy.pop();
    s.pop(); s.pop();
    assert_eq!((total, text.is_empty()), (3, false));
}

//= run containers_of_objects
#[br_typestate(uses(Stack))]
fn f(mut maybe: Option<Stack>, cell: &std::cell::RefCell<Stack>, many: &mut [Stack]) {
    if let Some(s) = &mut maybe { s.push(1); s.pop(); }
    if let Some(s) = maybe.as_mut() { s.push(1); }
    if let Some(mut s) = maybe.take() { s.pop(); }
    let mut boxed = Box::new(Stack::new());
    boxed.push(1); boxed.pop();
    let mut borrowed = cell.borrow_mut();
    if !borrowed.is_empty() { borrowed.pop(); }
    for s in many.iter_mut() { s.push(1); s.pop(); }
    let mut pair = (Stack::new(), Stack::new());
    pair.0.push(1);
    std::mem::swap(&mut pair.0, &mut pair.1);
    pair.1.pop();
}
fn main() { f(Some(Stack::new()), &Default::default(), &mut [Stack::new()]) }

//= reject each_borrow_starts_afresh
#[br_typestate(uses(Stack))]
fn f(cell: &std::cell::RefCell<Stack>) {
    if !cell.borrow().is_empty() {
        cell.borrow_mut().pop(); //~ `pop` needs
    }
}

//= run values_of_unknown_type
mod source {
    pub struct Config { pub depth: usize, pub name: Option<String> }
    pub fn load() -> Config { Config { depth: 2, name: None } }
    pub fn count() -> usize { 3 }
    pub fn words() -> Vec<&'static str> { vec!["a", "b"] }
}
#[br_typestate(uses(Stack))]
fn main() {
    let (mut s, config, n, words) = (Stack::new(), source::load(), source::count(), source::words());
    for _ in 0..n { s.push(0); }
    println!("{n} {}", n.to_string());
    s.drop_many(n);
    for _ in 0..config.depth { s.push(0); }
    if config.name.is_some() { s.push(1); }
    if let Some(name) = &config.name { s.pop(); }
    s.drop_many(config.depth);
    for _ in &words { s.push(1); }
    for _ in words.iter() { s.push(1); }
    s.drop_many(2 * words.len());
}

//= run floats_and_strings_pass_through
fn scale() -> f64 { 0.5 }
#[br_typestate(uses(Stack))]
fn main() {
    let (mut s, x) = (Stack::new(), scale());
    let mut label = String::from("a") + "b";
    label += "c";
    let y = x * 2.0 + x;
    if y > x { s.push(1); } else { s.push(2); }
    let mut total = x;
    for _ in 0..3 { total += x; s.push(3); }
    s.drop_many(4);
    assert!(total > y && label.len() == 3);
}

//= run option_combinators
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack, wanted: Option<usize>) -> Result<u32, &'static str> {
    let last = s.len().checked_sub(1).ok_or("empty")?;
    let i = wanted.map(|i| i.min(last)).unwrap_or(0);
    let first = wanted.is_some_and(|i| i < s.len());
    if first { s.at(wanted.unwrap()); }
    Ok(s.at(i))
}
fn main() { let mut s = Stack::new(); s.push(7); assert_eq!(f(&mut s, Some(5)), Ok(7)); }

//= run configuration_is_the_same_throughout
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    #[cfg(debug_assertions)]
    s.push(1);
    #[cfg(not(debug_assertions))]
    s.push(2);
    s.pop();
}

//= run loops_with_values_and_labels
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    let made = loop { s.push(1); if s.len() == 5 { break s.len(); } };
    'outer: for i in 0..made {
        for j in 0..i { if j == 2 { continue 'outer; } s.at(j); }
    }
    let mut left = made;
    while left != 0 { s.pop(); left -= 1; }
    let n;
    if s.is_empty() { n = 0 } else { n = 1 }
    s.drop_many(n);
}

//= run a_task_runs_once
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    s.push(1);
    std::thread::spawn(move || { s.pop(); }).join().unwrap();
}

//= run std_sequences_under_check_bounds
#[br_typestate(check_bounds)]
fn f(bytes: &[u8], text: &str) -> Option<u32> {
    let table = [1u32, 2, 3, 4];
    let (head, rest) = bytes.split_first()?;
    let mut v = vec![0u8; 4];
    v.extend_from_slice(rest);
    v.push(v[3]);
    let n = rest.len();
    let tail = &v[4..];
    let raw = text.as_bytes();
    if let [a, .., b] = raw { let _ = raw[1]; }
    let mut i = 0;
    while i + 1 < raw.len() { if raw[i] == raw[i + 1] { return None; } i += 2; }
    Some(table[usize::from(*head) % table.len()] + u32::from(tail[n]))
}
fn main() { assert_eq!(f(&[1, 2], "ab"), Some(2)); }

//= reject popped_element_is_gone
#[br_typestate(check_bounds)]
fn f() -> u8 {
    let mut v = vec![1, 2, 3];
    v.pop();
    v[2] //~ bounds
}

//= accept constants_of_a_module
#[br_typestate(check_bounds)]
mod ring {
    const SIZE: usize = 8;
    #[br_typestate(counters(len), invariant(len == self.used, len <= SIZE, self.head < SIZE))]
    pub struct Ring { data: [u8; SIZE], head: usize, used: usize }
    impl Ring {
        #[transition(new >> _)]
        pub const fn new() -> Self { Ring { data: [0; SIZE], head: 0, used: 0 } }
        #[transition(_[len < SIZE] >> _[len += 1])]
        pub const fn put(&mut self, x: u8) { self.data[(self.head + self.used) % SIZE] = x; self.used += 1; }
        #[transition(_[len > 0] >> _[len -= 1])]
        pub fn take(&mut self) -> u8 {
            let x = self.data[self.head];
            self.head = (self.head + 1) % SIZE;
            self.used -= 1;
            x
        }
    }
    pub fn fill() { let mut r = Ring::new(); for _ in 0..SIZE { r.put(0); } }
}

//= accept checked_struct_with_no_impl
#[br_typestate(uses(Stack))]
pub struct Machine { pub stack: Stack }
#[br_typestate(uses(Machine, Stack))]
fn f(machine: &mut Machine) { machine.stack.push(1); machine.stack.pop(); }

//= accept wrapper_named_like_what_it_wraps
mod other { pub struct Encoder; impl Encoder { pub fn new() -> Self { Encoder } } }
#[br_typestate(counters(owed), accepting(_[owed == 0]))]
pub struct Encoder { inner: other::Encoder }
#[br_typestate]
impl Encoder {
    #[transition(new >> _[owed = 1])]
    pub fn new() -> Self { Encoder { inner: other::Encoder::new() } }
}

//= accept parameter_that_only_the_contract_reads
#[deny(unused_variables)]
pub mod meter {
    pub struct Meter;
    #[brts::br_typestate(counters(credit))]
    impl Meter {
        #[transition(new >> _[credit = prepaid])]
        pub fn with(prepaid: u32) -> Self { Meter }
    }
}

//= reject a_run_names_the_variant
#[br_typestate(uses(Stack))]
fn f(time: Option<i64>) {
    let mut s = Stack::new();
    if time.is_some() { s.push(1); }
    s.pop(); //~ time = None
}

//= reject a_broken_promise_shows_the_entry
#[br_typestate(uses(Stack))]
#[transition(s: _ >> _)]
fn f(s: &mut Stack, text: &str) -> Result<(), std::num::ParseIntError> {
    s.push(1);
    s.push(text.parse()?); //~ on entry
    s.drop_many(2);
    Ok(())
}

//= reject each_object_gets_its_own_error
#[br_typestate(uses(Stack))]
fn f() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    a.pop(); //~ `pop` needs
    a.pop();
    b.pop(); //~ `pop` needs
}
