//! The text in which a bundle travels inside a macro, from the item that defines it to those that use it.
//!
//! It is one string literal, because rustc copies one token much faster than thousands. The text is a series
//! of words, each `length:characters`; an enum is its variant's number and then its fields.

use std::ops::Range;
use std::rc::Rc;

use brts_solver::{Formula, Int, Linear, Var};

use super::*;

/// Changes whenever the layout does. Two versions of `brts` in one build cannot read each other's bundles.
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn encode(bundle: &Bundle) -> String {
    let mut text = String::new();
    VERSION.to_owned().write(&mut text);
    bundle.write(&mut text);
    text
}

/// A number that differs between contracts that differ.
pub fn fingerprint(contract: &Contract) -> u64 {
    let mut text = String::new();
    contract.write(&mut text);
    hash(&text)
}

/// FNV-1a, which is the same in every build.
pub fn hash(text: &str) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in text.as_bytes() {
        hash = (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3);
    }
    hash
}

pub fn decode(mut text: &str) -> Option<Bundle> {
    (word(&mut text)? == VERSION).then(|| Bundle::read(&mut text))?
}

trait Wire: Sized {
    fn write(&self, text: &mut String);
    fn read(text: &mut &str) -> Option<Self>;
}

fn word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let (length, rest) = text.split_once(':')?;
    let (word, rest) = rest.split_at_checked(length.parse().ok()?)?;
    *text = rest;
    Some(word)
}

macro_rules! words {
    ($($ty:ty),*) => {$(
        impl Wire for $ty {
            fn write(&self, text: &mut String) {
                let word = self.to_string();
                text.push_str(&word.len().to_string());
                text.push(':');
                text.push_str(&word);
            }
            fn read(text: &mut &str) -> Option<Self> {
                word(text)?.parse().ok()
            }
        }
    )*};
}

/// Types that travel as another: `type as other: to other, from other`.
macro_rules! through {
    ($($([$generic:ident])? for $ty:ty as $other:ty: |$this:ident| $to:expr, $from:expr;)*) => {$(
        impl$(<$generic: Wire>)? Wire for $ty {
            fn write(&self, text: &mut String) {
                let $this = self;
                <$other>::write(&$to, text);
            }
            fn read(text: &mut &str) -> Option<Self> {
                <$other>::read(text).map($from)
            }
        }
    )*};
}

macro_rules! structs {
    ($($ty:ident { $($field:ident),* })*) => {$(
        impl Wire for $ty {
            fn write(&self, text: &mut String) {
                $(self.$field.write(text);)*
            }
            fn read(text: &mut &str) -> Option<Self> {
                Some($ty { $($field: Wire::read(text)?),* })
            }
        }
    )*};
}

macro_rules! enums {
    ($($ty:ident $([$generic:ident])? { $($tag:literal $variant:ident $(($($field:ident),*))?),* })*) => {$(
        impl$(<$generic: Wire>)? Wire for $ty$(<$generic>)? {
            fn write(&self, text: &mut String) {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        usize::write(&$tag, text);
                        $($($field.write(text);)*)?
                    }
                )*}
            }
            fn read(text: &mut &str) -> Option<Self> {
                match usize::read(text)? {
                    $($tag => {
                        $($(let $field = Wire::read(text)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, text: &mut String) {
        write_all(self, text);
    }
    fn read(text: &mut &str) -> Option<Self> {
        let mut items = Vec::new();
        for _ in 0..usize::read(text)? {
            items.push(T::read(text)?);
        }
        Some(items)
    }
}

impl<T: Wire> Wire for Rc<[T]> {
    fn write(&self, text: &mut String) {
        write_all(self, text);
    }
    fn read(text: &mut &str) -> Option<Self> {
        Vec::read(text).map(Rc::from)
    }
}

fn write_all<T: Wire>(items: &[T], text: &mut String) {
    items.len().write(text);
    for item in items {
        item.write(text);
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, text: &mut String) {
        self.0.write(text);
        self.1.write(text);
    }
    fn read(text: &mut &str) -> Option<Self> {
        Some((A::read(text)?, B::read(text)?))
    }
}

words!(bool, u32, u64, usize, Int, String);

through! {
    [T] for Box<T> as T: |this| **this, Box::new;
    [T] for Rc<T> as T: |this| **this, Rc::new;
    for TypeId as u64: |this| this.0, TypeId;
    for Guess as bool: |this| this.is_certain(), |is_sure| if is_sure { Guess::CERTAIN } else { Guess::NONE };
    for Var as u32: |this| this.0, Var;
    for Range<usize> as (usize, usize): |this| (this.start, this.end), |(start, end)| start..end;
    for Slots as Vec<Slot>: |this| this.as_slice().to_vec(), Slots::from_iter;
    for Linear as (Vec<(Var, Int)>, Int):
        |this| (this.terms().to_vec(), this.constant().clone()), |(terms, constant)| Linear::new(terms, constant);
}

structs! {
    Bundle { export, protocols, methods, imports, broken }
    Protocol {
        id, name, generics, fields, states, leaves, counters, aliases, slots, pure, tied, implied, accepting,
        abandon_on_error, runtime, check_bounds, derives_clone, derives_default, may_derive_default,
        may_hide_derives
    }
    Contract {
        name, owner, twin, sameness, is_method, is_async, parameters, result, slots, requires, ensures, edges,
        partial, gated, role, chains, spares, broken
    }
    Role { moves_self, makes_result, validates }
    Clause { formula, text }
    Field { name, ty, tied }
    State { name, leaves }
    Alias { name, typestate, text }
    Typestate { state, formula }
    Parameter { name, ty }
    Edge { guard, pattern, moves, post, text }
    Move { protocol, from, to, before, after, effect }
    Change { leaf, value }
    Slot { site, time, range, name }
    Site { root, path }
    Ty { shape, basis }
    IntTy { signed, bits }
}

enums! {
    Option[T] { 0 None, 1 Some(value) }
    Export { 0 Type(id), 1 Function(contract) }
    Effect { 0 Any, 1 Update(changes) }
    Sameness { 0 OfTypes, 1 OfImports }
    Time { 0 Old, 1 New }
    Root { 0 Parameter(index), 1 Result, 2 Generic(index), 3 Local(index), 4 Bound(index) }
    Step {
        0 Field(id, index), 1 Nth(index), 2 Success, 3 Failure, 4 Ghost(id), 5 Int, 6 Len, 7 Tag,
        8 Extent(id, index), 9 Case(index), 10 State, 11 Counter(index), 12 Duty, 13 Dirty, 14 Members, 15 Member(index), 16 Characters, 17 Element, 18 Position, 19 Wrapped(ty)
    }
    Shape {
        0 Unknown, 1 Bool, 2 Int(ty), 3 Tuple(parts), 4 Sequence(kind, item), 5 Option(part),
        6 Result(success, failure), 7 Pointer(kind, target), 8 Lock(kind, inner), 9 Object(id, extents),
        10 Callable(result), 11 State(id)
    }
    Sequence { 0 Slice, 1 Array(extent), 2 Vec, 3 VecDeque, 4 Str, 5 String, 6 Any, 7 Collection(kind) }
    Collection { 0 HashMap, 1 HashSet, 2 BTreeMap, 3 BTreeSet, 4 BinaryHeap }
    Extent { 0 Unknown, 1 Literal(value), 2 Named(name) }
    Pointer { 0 Shared, 1 Unique, 2 Box, 3 Counted, 4 CellBorrow, 5 MutexGuard, 6 ReadGuard, 7 WriteGuard }
    Lock { 0 RefCell, 1 Mutex, 2 ReadWrite, 3 Entry }
    Formula {
        0 Bool(value), 1 Le(term), 2 Eq(term), 3 Divides(modulus, term), 4 Not(inner), 5 And(parts), 6 Or(parts),
        7 Exists(var, body), 8 Forall(var, body)
    }
}
