//! What the methods of slices, arrays, `Vec`, `VecDeque`, `str` and `String` do to lengths. To teach the
//! checker another, add a row.

use Change::*;
use Yield::*;

use crate::model::Sequence;

/// A family of methods on one type.
pub struct Rule {
    names: &'static [&'static str],
    pub homes: &'static [Home],
    arity: usize,
    pub change: Change,
    pub yields: Yield,
}

/// The type that defines a method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Slice,
    Vec,
    Deque,
    Str,
    String,
}

/// What a method does to its receiver's length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// It takes `&self`.
    Reads,
    /// It takes `&mut self`, and keeps the length.
    Keeps,
    AddsOne,
    /// It adds the bytes of the last argument, a `char`.
    AddsChar,
    /// It adds the length of the last argument.
    AddsSequence,
    /// It adds the items of the argument, an iterable.
    Extends,
    /// It moves all of the argument's elements over.
    Appends,
    /// It adds one element at the first argument.
    Inserts,
    /// It removes the element at the first argument, or panics.
    Removes,
    /// It removes the element at the first argument, if there is one.
    RemovesIfAny,
    /// It removes one element if there is any.
    Pops,
    /// It removes one `char` if there is any.
    PopsChar,
    Clears,
    /// The length becomes the first argument if that is less.
    Truncates,
    /// The length becomes the first argument.
    Resizes,
    /// The length becomes the first argument, which may not be more.
    SplitsOff,
    /// It removes the range in the first argument.
    Drains,
    Shrinks,
}

/// What a method returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    /// Nothing that is tracked.
    Other,
    Length,
    IsEmpty,
    Element,
    /// `Some` of the element that was removed, if one was.
    ElementIfAny,
    /// `Some` of a reference to an element, unless the sequence was empty.
    ReferenceIfAny,
    /// `Some` of an element and the rest, unless the sequence was empty.
    EndAndRest,
    /// `Some` of what the argument indexes, if it is in range.
    Indexed,
    /// A reference to the same elements as this kind of sequence.
    View(Home),
    /// A reference to some of the elements.
    Part,
    /// An owned sequence of the same length.
    Copy(Home),
    /// An owned sequence of the elements that were removed.
    Removed,
    /// The two parts on each side of the first argument.
    Halves,
    /// `Some` of those two parts, if the first argument is in range.
    HalvesIfAny,
    /// An iterator of references to the elements.
    References,
    /// An iterator of the elements that were removed.
    RemovedItems,
    RemovedChars,
    /// An iterator with one item for each byte.
    Bytes,
    /// An iterator with one item for each `char`.
    Chars,
    /// Whether the argument is at one end. It cannot be if it is longer.
    StartsWith,
    Chunks,
    ExactChunks,
    Windows,
}

const fn rule(
    names: &'static [&'static str],
    homes: &'static [Home],
    arity: usize,
    change: Change,
    yields: Yield,
) -> Rule {
    Rule { names, homes, arity, change, yields }
}

const ALL: &[Home] = &[Home::Vec, Home::Deque, Home::String, Home::Slice, Home::Str];
const LISTS: &[Home] = &[Home::Deque, Home::Slice];
const GROWABLE: &[Home] = &[Home::Vec, Home::Deque, Home::String];
const VECTORS: &[Home] = &[Home::Vec, Home::Deque];
const VEC: &[Home] = &[Home::Vec];
const DEQUE: &[Home] = &[Home::Deque];
const SLICE: &[Home] = &[Home::Slice];
const STRING: &[Home] = &[Home::String];
const STR: &[Home] = &[Home::Str];

const RULES: &[Rule] = &[
    rule(&["len"], ALL, 0, Reads, Length),
    rule(&["is_empty"], ALL, 0, Reads, IsEmpty),
    rule(&["push"], VEC, 1, AddsOne, Other),
    rule(&["push_back", "push_front"], DEQUE, 1, AddsOne, Other),
    rule(&["push"], STRING, 1, AddsChar, Other),
    rule(&["insert"], STRING, 2, AddsChar, Other),
    rule(&["push_str"], STRING, 1, AddsSequence, Other),
    rule(&["insert_str"], STRING, 2, AddsSequence, Other),
    rule(&["extend_from_slice"], VEC, 1, AddsSequence, Other),
    rule(&["extend"], VECTORS, 1, Extends, Other),
    rule(&["append"], VECTORS, 1, Appends, Other),
    rule(&["insert"], VECTORS, 2, Inserts, Other),
    rule(&["remove", "swap_remove"], VEC, 1, Removes, Element),
    rule(&["remove", "swap_remove_back", "swap_remove_front"], DEQUE, 1, RemovesIfAny, ElementIfAny),
    rule(&["pop"], VEC, 0, Pops, ElementIfAny),
    rule(&["pop_back", "pop_front"], DEQUE, 0, Pops, ElementIfAny),
    rule(&["pop"], STRING, 0, PopsChar, ElementIfAny),
    rule(&["clear"], GROWABLE, 0, Clears, Other),
    rule(&["truncate"], GROWABLE, 1, Truncates, Other),
    rule(&["resize", "resize_with"], VECTORS, 2, Resizes, Other),
    rule(&["split_off"], GROWABLE, 1, SplitsOff, Removed),
    rule(&["drain"], VECTORS, 1, Drains, RemovedItems),
    rule(&["drain"], STRING, 1, Drains, RemovedChars),
    rule(&["starts_with", "ends_with"], &[Home::Slice, Home::Str], 1, Reads, StartsWith),
    rule(&["chunks"], SLICE, 1, Reads, Chunks),
    rule(&["retain"], GROWABLE, 1, Shrinks, Other),
    rule(&["retain_mut"], VECTORS, 1, Shrinks, Other),
    rule(&["dedup"], VEC, 0, Shrinks, Other),
    rule(&["dedup_by", "dedup_by_key"], VEC, 1, Shrinks, Other),
    rule(&["reserve", "reserve_exact", "shrink_to"], GROWABLE, 1, Keeps, Other),
    rule(&["shrink_to_fit"], GROWABLE, 0, Keeps, Other),
    rule(&["sort", "sort_unstable", "reverse"], SLICE, 0, Keeps, Other),
    rule(&["sort_by", "sort_by_key", "sort_unstable_by", "sort_unstable_by_key"], SLICE, 1, Keeps, Other),
    rule(&["fill", "fill_with", "copy_from_slice", "clone_from_slice", "chunks_mut"], SLICE, 1, Keeps, Other),
    rule(&["rotate_left", "rotate_right"], LISTS, 1, Keeps, Other),
    rule(&["swap"], LISTS, 2, Keeps, Other),
    rule(&["copy_within"], SLICE, 2, Keeps, Other),
    rule(&["first", "last"], SLICE, 0, Reads, ReferenceIfAny),
    rule(&["first_mut", "last_mut"], SLICE, 0, Keeps, ReferenceIfAny),
    rule(&["front", "back"], DEQUE, 0, Reads, ReferenceIfAny),
    rule(&["front_mut", "back_mut"], DEQUE, 0, Keeps, ReferenceIfAny),
    rule(&["split_first", "split_last"], SLICE, 0, Reads, EndAndRest),
    rule(&["get"], LISTS, 1, Reads, Indexed),
    rule(&["get_mut"], LISTS, 1, Keeps, Indexed),
    rule(&["split_at"], &[Home::Slice, Home::Str], 1, Reads, Halves),
    rule(&["split_at_mut"], SLICE, 1, Keeps, Halves),
    rule(&["as_slice"], VEC, 0, Reads, View(Home::Slice)),
    rule(&["as_mut_slice"], VEC, 0, Keeps, View(Home::Slice)),
    rule(&["make_contiguous"], DEQUE, 0, Keeps, View(Home::Slice)),
    rule(&["as_bytes"], &[Home::String, Home::Str], 0, Reads, View(Home::Slice)),
    rule(&["trim", "trim_start", "trim_end"], STR, 0, Reads, Part),
    rule(&["as_str"], STRING, 0, Reads, View(Home::Str)),
    rule(&["to_vec", "to_owned"], SLICE, 0, Reads, Copy(Home::Vec)),
    rule(&["to_string", "to_owned"], STR, 0, Reads, Copy(Home::String)),
    rule(&["clone"], VEC, 0, Reads, Copy(Home::Vec)),
    rule(&["clone"], DEQUE, 0, Reads, Copy(Home::Deque)),
    rule(&["clone"], STRING, 0, Reads, Copy(Home::String)),
    rule(&["split_at_checked"], SLICE, 1, Reads, HalvesIfAny),
    rule(&["iter"], LISTS, 0, Reads, References),
    rule(&["iter_mut"], LISTS, 0, Keeps, References),
    rule(&["bytes"], STR, 0, Reads, Bytes),
    rule(&["chars", "char_indices"], STR, 0, Reads, Chars),
    rule(&["chunks_exact"], SLICE, 1, Reads, ExactChunks),
    rule(&["windows"], SLICE, 1, Reads, Windows),
];

/// The rule for a method of a sequence, and the type on which method lookup finds it.
pub fn find(kind: &Sequence, name: &str, arity: usize) -> Option<(&'static Rule, Home)> {
    let chain: &[Home] = match kind {
        Sequence::Slice | Sequence::Array(_) => SLICE,
        Sequence::Vec => &[Home::Vec, Home::Slice],
        Sequence::VecDeque => DEQUE,
        Sequence::Str => STR,
        Sequence::String => &[Home::String, Home::Str],
        Sequence::Any if matches!(name, "len" | "is_empty" | "iter") => SLICE,
        Sequence::Any => return None,
    };
    // An array's own `to_owned` gives an array.
    if matches!(kind, Sequence::Array(_)) && name == "to_owned" {
        return None;
    }
    let named = || RULES.iter().filter(|rule| rule.arity == arity && rule.names.contains(&name));
    chain.iter().find_map(|home| Some((named().find(|rule| rule.homes.contains(home))?, *home)))
}

impl Home {
    pub fn kind(self) -> Sequence {
        match self {
            Home::Slice => Sequence::Slice,
            Home::Vec => Sequence::Vec,
            Home::Deque => Sequence::VecDeque,
            Home::Str => Sequence::Str,
            Home::String => Sequence::String,
        }
    }
}
