//! What the methods of the standard sequences, texts, maps and sets do to lengths. To teach the checker another,
//! add a row.

use crate::model::{Collection, Sequence};

use Resize::*;
use Yield::*;

/// A family of methods on one type.
pub struct Rule {
    names: &'static [&'static str],
    pub homes: &'static [MethodOwner],
    arity: usize,
    pub change: Resize,
    pub yields: Yield,
}

/// The type that defines a method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MethodOwner {
    Slice,
    Vec,
    Deque,
    Str,
    String,
    Collection(Collection),
}

/// What a method does to its receiver's length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resize {
    /// It takes `&self`.
    Reads,
    /// It takes `&mut self`, and keeps the length.
    Keeps,
    AddsOne,
    /// It adds a key that may be there already.
    AddsKey,
    /// It may remove one element, as by a key that may not be there.
    RemovesKey,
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
    /// It may remove any element but the first.
    Dedups,
}

/// What a method returns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    /// Nothing that is tracked.
    Other,
    Length,
    IsEmpty,
    /// A number that is at least the length.
    Capacity,
    /// Whether the length has changed.
    HasChanged,
    /// `Some` of the value that was replaced, if the length is the same.
    Replaced,
    Element,
    /// `Some` of the element that was removed, if one was.
    ElementIfAny,
    /// The same, for a key or a key and its value.
    EntryIfAny,
    /// `Some` of a reference to an element, unless the sequence was empty.
    ReferenceIfAny,
    /// `Some` of an element and the rest, unless the sequence was empty.
    EndAndRest,
    /// `Some` of the array at one end, if the sequence is as long as the const argument.
    ArrayIfAny,
    /// The same with the rest after it, and before it.
    ArrayAndRest,
    RestAndArray,
    /// `Ok` of an index, or `Err` of a place to insert at.
    Search,
    /// A position from 0 to the length.
    Boundary,
    /// `Some` of a position at which the argument fits.
    Match,
    /// `Some` of what is left without the argument, if that is at one end.
    Stripped,
    /// `Some` of what the argument indexes, if it is in range.
    Indexed,
    /// A reference to the same elements as this kind of sequence.
    View(MethodOwner),
    /// A reference to some of the elements.
    Part,
    /// An iterator of such references.
    Parts,
    /// An owned sequence that holds the elements as many times as the argument says.
    Repeated,
    /// `Some` of a reference to a value of a map, or else `None`.
    Found,
    /// An owned sequence of the same length.
    Copy(MethodOwner),
    Clone,
    /// An owned sequence of the elements that were removed.
    Removed,
    /// The two parts on each side of the first argument.
    Halves,
    /// `Some` of those two parts, if the first argument is in range.
    HalvesIfAny,
    /// An iterator of references to the elements.
    References,
    /// An iterator with one item for each key.
    Entries,
    /// An iterator of the elements that were removed.
    RemovedItems,
    RemovedChars,
    /// An iterator with one item for each byte.
    Bytes,
    /// An iterator with one item for each `char`.
    Chars,
    CharsAndOffsets,
    /// Whether the argument is at one end. It cannot be if it is longer.
    StartsWith,
    Chunks,
    ExactChunks,
    Windows,
}

const fn rule(
    names: &'static [&'static str],
    homes: &'static [MethodOwner],
    arity: usize,
    change: Resize,
    yields: Yield,
) -> Rule {
    Rule { names, homes, arity, change, yields }
}

const ALL: &[MethodOwner] =
    &[MethodOwner::Vec, MethodOwner::Deque, MethodOwner::String, MethodOwner::Slice, MethodOwner::Str];
const LISTS: &[MethodOwner] = &[MethodOwner::Deque, MethodOwner::Slice];
const GROWABLE: &[MethodOwner] = &[MethodOwner::Vec, MethodOwner::Deque, MethodOwner::String];
const VECTORS: &[MethodOwner] = &[MethodOwner::Vec, MethodOwner::Deque];
const VEC: &[MethodOwner] = &[MethodOwner::Vec];
const DEQUE: &[MethodOwner] = &[MethodOwner::Deque];
const SLICE: &[MethodOwner] = &[MethodOwner::Slice];
const STRING: &[MethodOwner] = &[MethodOwner::String];
const STR: &[MethodOwner] = &[MethodOwner::Str];
const UNSIZED: &[MethodOwner] = &[MethodOwner::Slice, MethodOwner::Str];
const MAPS: &[MethodOwner] =
    &[MethodOwner::Collection(Collection::HashMap), MethodOwner::Collection(Collection::BTreeMap)];
const SETS: &[MethodOwner] =
    &[MethodOwner::Collection(Collection::HashSet), MethodOwner::Collection(Collection::BTreeSet)];
const TREES: &[MethodOwner] =
    &[MethodOwner::Collection(Collection::BTreeMap), MethodOwner::Collection(Collection::BTreeSet)];
const HEAP: &[MethodOwner] = &[MethodOwner::Collection(Collection::BinaryHeap)];
const COLLECTIONS: &[MethodOwner] = &[MAPS[0], MAPS[1], SETS[0], SETS[1], HEAP[0]];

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
    rule(&["pop_if"], VEC, 1, RemovesKey, ElementIfAny),
    rule(&["pop"], STRING, 0, PopsChar, ElementIfAny),
    rule(&["clear"], GROWABLE, 0, Clears, Other),
    rule(&["truncate"], GROWABLE, 1, Truncates, Other),
    rule(&["resize", "resize_with"], VECTORS, 2, Resizes, Other),
    rule(&["split_off"], GROWABLE, 1, SplitsOff, Removed),
    rule(&["drain"], VECTORS, 1, Drains, RemovedItems),
    rule(&["drain"], STRING, 1, Drains, RemovedChars),
    rule(&["starts_with", "ends_with"], UNSIZED, 1, Reads, StartsWith),
    rule(&["strip_prefix", "strip_suffix"], UNSIZED, 1, Reads, Stripped),
    rule(&["find", "rfind"], STR, 1, Reads, Match),
    rule(&["binary_search", "binary_search_by"], LISTS, 1, Reads, Search),
    rule(&["binary_search_by_key"], LISTS, 2, Reads, Search),
    rule(&["partition_point"], LISTS, 1, Reads, Boundary),
    rule(&["capacity"], GROWABLE, 0, Reads, Capacity),
    rule(&["retain"], GROWABLE, 1, Shrinks, Other),
    rule(&["retain_mut"], VECTORS, 1, Shrinks, Other),
    rule(&["dedup"], VEC, 0, Dedups, Other),
    rule(&["dedup_by", "dedup_by_key"], VEC, 1, Dedups, Other),
    rule(&["reserve", "reserve_exact", "shrink_to"], GROWABLE, 1, Keeps, Other),
    rule(&["shrink_to_fit"], GROWABLE, 0, Keeps, Other),
    rule(&["sort", "sort_unstable", "reverse"], SLICE, 0, Keeps, Other),
    rule(&["sort_by", "sort_by_key", "sort_unstable_by", "sort_unstable_by_key"], SLICE, 1, Keeps, Other),
    rule(&["fill", "fill_with", "copy_from_slice", "clone_from_slice"], SLICE, 1, Keeps, Other),
    rule(&["rotate_left", "rotate_right"], LISTS, 1, Keeps, Other),
    rule(&["swap"], LISTS, 2, Keeps, Other),
    rule(&["make_ascii_lowercase", "make_ascii_uppercase"], SLICE, 0, Keeps, Other),
    rule(&["copy_within"], SLICE, 2, Keeps, Other),
    rule(&["first", "last"], SLICE, 0, Reads, ReferenceIfAny),
    rule(&["first_mut", "last_mut"], SLICE, 0, Keeps, ReferenceIfAny),
    rule(&["front", "back"], DEQUE, 0, Reads, ReferenceIfAny),
    rule(&["front_mut", "back_mut"], DEQUE, 0, Keeps, ReferenceIfAny),
    rule(&["split_first", "split_last"], SLICE, 0, Reads, EndAndRest),
    rule(&["split_first_mut", "split_last_mut"], SLICE, 0, Keeps, EndAndRest),
    rule(&["first_chunk", "last_chunk"], SLICE, 0, Reads, ArrayIfAny),
    rule(&["first_chunk_mut", "last_chunk_mut"], SLICE, 0, Keeps, ArrayIfAny),
    rule(&["split_first_chunk"], SLICE, 0, Reads, ArrayAndRest),
    rule(&["split_last_chunk"], SLICE, 0, Reads, RestAndArray),
    rule(&["get"], LISTS, 1, Reads, Indexed),
    rule(&["get_mut"], LISTS, 1, Keeps, Indexed),
    rule(&["split_at"], UNSIZED, 1, Reads, Halves),
    rule(&["split_at_mut"], SLICE, 1, Keeps, Halves),
    rule(&["as_slice"], VEC, 0, Reads, View(MethodOwner::Slice)),
    rule(&["as_mut_slice"], VEC, 0, Keeps, View(MethodOwner::Slice)),
    rule(&["make_contiguous"], DEQUE, 0, Keeps, View(MethodOwner::Slice)),
    rule(&["as_bytes"], &[MethodOwner::String, MethodOwner::Str], 0, Reads, View(MethodOwner::Slice)),
    rule(&["trim", "trim_start", "trim_end"], STR, 0, Reads, Part),
    rule(&["as_str"], STRING, 0, Reads, View(MethodOwner::Str)),
    rule(&["to_vec", "to_owned"], SLICE, 0, Reads, Copy(MethodOwner::Vec)),
    rule(&["to_string", "to_owned"], STR, 0, Reads, Copy(MethodOwner::String)),
    rule(&["clone"], GROWABLE, 0, Reads, Clone),
    rule(&["split_at_checked"], SLICE, 1, Reads, HalvesIfAny),
    rule(&["iter"], LISTS, 0, Reads, References),
    rule(&["iter_mut"], LISTS, 0, Keeps, References),
    rule(&["bytes"], STR, 0, Reads, Bytes),
    rule(&["chars"], STR, 0, Reads, Chars),
    rule(&["lines", "split_whitespace", "split_ascii_whitespace"], STR, 0, Reads, Parts),
    rule(&["split", "rsplit", "split_inclusive"], UNSIZED, 1, Reads, Parts),
    rule(&["splitn", "rsplitn"], UNSIZED, 2, Reads, Parts),
    rule(&["repeat"], UNSIZED, 1, Reads, Repeated),
    rule(&["char_indices"], STR, 0, Reads, CharsAndOffsets),
    rule(&["chunks", "rchunks"], SLICE, 1, Reads, Chunks),
    rule(&["chunks_mut", "rchunks_mut"], SLICE, 1, Keeps, Chunks),
    rule(&["chunks_exact", "rchunks_exact"], SLICE, 1, Reads, ExactChunks),
    rule(&["chunks_exact_mut", "rchunks_exact_mut"], SLICE, 1, Keeps, ExactChunks),
    rule(&["windows"], SLICE, 1, Reads, Windows),
    rule(&["len"], COLLECTIONS, 0, Reads, Length),
    rule(&["is_empty"], COLLECTIONS, 0, Reads, IsEmpty),
    rule(&["clear"], COLLECTIONS, 0, Clears, Other),
    rule(&["retain"], COLLECTIONS, 1, Shrinks, Other),
    rule(&["clone"], COLLECTIONS, 0, Reads, Clone),
    rule(&["iter"], COLLECTIONS, 0, Reads, Entries),
    rule(&["keys"], MAPS, 0, Reads, Entries),
    rule(&["iter_mut"], MAPS, 0, Keeps, Entries),
    rule(&["values"], MAPS, 0, Reads, References),
    rule(&["values_mut"], MAPS, 0, Keeps, References),
    rule(&["contains_key"], MAPS, 1, Reads, Other),
    rule(&["get"], MAPS, 1, Reads, Found),
    rule(&["get_mut"], MAPS, 1, Keeps, Found),
    rule(&["insert"], MAPS, 2, AddsKey, Replaced),
    rule(&["remove"], MAPS, 1, RemovesKey, ElementIfAny),
    rule(&["remove_entry"], MAPS, 1, RemovesKey, EntryIfAny),
    rule(&["get", "contains"], SETS, 1, Reads, Other),
    rule(&["insert"], SETS, 1, AddsKey, HasChanged),
    rule(&["remove"], SETS, 1, RemovesKey, HasChanged),
    rule(&["pop_first", "pop_last"], TREES, 0, Pops, EntryIfAny),
    rule(&["push"], HEAP, 1, AddsOne, Other),
    rule(&["pop"], HEAP, 0, Pops, ElementIfAny),
    rule(&["peek"], HEAP, 0, Reads, ReferenceIfAny),
];

/// The rule for a method of a sequence, and the type on which method lookup finds it.
pub fn find(kind: &Sequence, name: &str, arity: usize) -> Option<(&'static Rule, MethodOwner)> {
    let chain: &[MethodOwner] = match kind {
        Sequence::Slice | Sequence::Array(_) => SLICE,
        Sequence::Vec => &[MethodOwner::Vec, MethodOwner::Slice],
        Sequence::VecDeque => DEQUE,
        Sequence::Str => STR,
        Sequence::String => &[MethodOwner::String, MethodOwner::Str],
        Sequence::Any if matches!(name, "len" | "is_empty" | "iter") => SLICE,
        Sequence::Any => return None,
        Sequence::Collection(kind) => &[MethodOwner::Collection(*kind)],
    };
    // An array's own `to_owned` gives an array.
    if matches!(kind, Sequence::Array(_)) && name == "to_owned" {
        return None;
    }
    let named = || RULES.iter().filter(|rule| rule.arity == arity && rule.names.contains(&name));
    chain.iter().find_map(|home| Some((named().find(|rule| rule.homes.contains(home))?, *home)))
}

impl Yield {
    /// Whether the argument is a pattern to look for.
    pub fn searches(self) -> bool {
        matches!(self, StartsWith | Stripped | Match)
    }
}

impl MethodOwner {
    pub fn kind(self) -> Sequence {
        match self {
            MethodOwner::Slice => Sequence::Slice,
            MethodOwner::Vec => Sequence::Vec,
            MethodOwner::Deque => Sequence::VecDeque,
            MethodOwner::Str => Sequence::Str,
            MethodOwner::String => Sequence::String,
            MethodOwner::Collection(kind) => Sequence::Collection(kind),
        }
    }
}
