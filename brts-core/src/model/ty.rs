//! What the checker believes about a Rust type.

use brts_solver::Int;

use super::Guess;

/// Identifies a checked type across crates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub u64);

#[derive(Clone, Debug, PartialEq)]
pub struct Ty {
    pub shape: Shape,
    /// What the outermost layer rests on. With [`Guess::NONE`] it comes from a name, and rustc must be asked.
    pub basis: Guess,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Unknown,
    Bool,
    /// A primitive integer, perhaps of unknown width.
    Int(Option<IntTy>),
    Tuple(Vec<Ty>),
    Sequence(Sequence, Box<Ty>),
    Option(Box<Ty>),
    Result(Box<Ty>, Box<Ty>),
    Pointer(Pointer, Box<Ty>),
    Lock(Lock, Box<Ty>),
    /// A checked type, with its `usize` parameters.
    Object(TypeId, Vec<Extent>),
    /// The enum of a `runtime` protocol's states. It counts as the index of the state.
    State(TypeId),
    /// A function or closure with this result.
    Callable(Box<Ty>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sequence {
    Slice,
    Array(Extent),
    Vec,
    VecDeque,
    Str,
    String,
    /// One of those above, behind any references.
    Any,
    Collection(Collection),
}

/// A standard collection that has a length, but no positions. The elements of a map are its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    HashMap,
    HashSet,
    BTreeMap,
    BTreeSet,
    BinaryHeap,
}

/// The length of an array, or a `usize` parameter of a checked type.
#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    Unknown,
    Literal(u64),
    /// A const generic or a constant.
    Named(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pointer {
    Shared,
    Unique,
    Box,
    /// `Rc` or `Arc`.
    Counted,
    /// `Ref` or `RefMut`.
    CellBorrow,
    MutexGuard,
    ReadGuard,
    WriteGuard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    RefCell,
    Mutex,
    ReadWrite,
    /// The entry of a map, which lends its value as a lock does.
    Entry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntTy {
    pub signed: bool,
    /// `None` for `usize` and `isize`.
    pub bits: Option<u32>,
}

impl IntTy {
    pub const U8: IntTy = IntTy { signed: false, bits: Some(8) };
    pub const USIZE: IntTy = IntTy { signed: false, bits: None };

    pub fn named(name: &str) -> Option<IntTy> {
        let (sign, width) = name.split_at_checked(1)?;
        let bits = match width {
            "size" => None,
            "8" | "16" | "32" | "64" | "128" => width.parse().ok(),
            _ => return None,
        };
        matches!(sign, "i" | "u").then_some(IntTy { signed: sign == "i", bits })
    }

    pub fn name(self) -> String {
        let width = self.bits.map_or("size".to_owned(), |bits| bits.to_string());
        format!("{}{width}", if self.signed { 'i' } else { 'u' })
    }

    /// The type and value of `u8::MAX`, `i32::MIN` and the like, where the target does not matter.
    pub fn limit(names: &[String]) -> Option<(IntTy, Int)> {
        let [.., ty, limit] = names else { return None };
        let ty = IntTy::named(ty)?;
        let (min, max) = ty.widest();
        match limit.as_str() {
            "MIN" if ty.bits.is_some() || !ty.signed => Some((ty, min)),
            "MAX" if ty.bits.is_some() => Some((ty, max)),
            "BITS" => Some((IntTy { signed: false, bits: Some(32) }, Int::from(ty.bits?))),
            _ => None,
        }
    }

    /// The values that the type has on some target.
    pub fn widest(self) -> (Int, Int) {
        self.range(self.bits.unwrap_or(64))
    }

    /// The values that the type has on every target.
    pub fn narrowest(self) -> (Int, Int) {
        self.range(self.bits.unwrap_or(32))
    }

    /// Whether the type has this value on every target.
    pub fn has(self, value: &Int) -> bool {
        let (min, max) = self.narrowest();
        (min..=max).contains(value)
    }

    /// Whether every value of this type is one of `other`, on every target.
    pub fn fits(self, other: IntTy) -> bool {
        let ((min, max), (other_min, other_max)) = (self.widest(), other.narrowest());
        self == other || (other_min <= min && max <= other_max)
    }

    fn range(self, bits: u32) -> (Int, Int) {
        if self.signed {
            (Int::from(i128::MIN >> (128 - bits)), Int::from(i128::MAX >> (128 - bits)))
        } else {
            (Int::ZERO, Int::from(u128::MAX >> (128 - bits)))
        }
    }
}

impl Collection {
    pub fn named(name: &str) -> Option<Collection> {
        Some(match name {
            "HashMap" => Collection::HashMap,
            "HashSet" => Collection::HashSet,
            "BTreeMap" => Collection::BTreeMap,
            "BTreeSet" => Collection::BTreeSet,
            "BinaryHeap" => Collection::BinaryHeap,
            _ => return None,
        })
    }
}

impl Sequence {
    /// Whether a `&mut` to it can change the length.
    pub fn grows(&self) -> bool {
        !matches!(self, Sequence::Slice | Sequence::Array(_) | Sequence::Str)
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Sequence::Str | Sequence::String)
    }
}

impl Ty {
    pub const UNKNOWN: Ty = Ty::guessed(Shape::Unknown);

    pub const fn sure(shape: Shape) -> Ty {
        Ty { shape, basis: Guess::CERTAIN }
    }

    pub const fn guessed(shape: Shape) -> Ty {
        Ty { shape, basis: Guess::NONE }
    }

    pub fn is_sure(&self) -> bool {
        self.basis.is_certain()
    }

    pub fn behind(self, pointer: Pointer) -> Ty {
        Ty::sure(Shape::Pointer(pointer, Box::new(self)))
    }

    /// A guess of `[u8; count]`.
    pub fn bytes(count: u32) -> Ty {
        let byte = Ty::guessed(Shape::Int(Some(IntTy::U8)));
        Ty::guessed(Shape::Sequence(Sequence::Array(Extent::Literal(count.into())), Box::new(byte)))
    }

    /// How many types this one is made of, itself included.
    pub fn size(&self) -> usize {
        1 + match &self.shape {
            Shape::Tuple(parts) => parts.iter().map(Ty::size).sum(),
            Shape::Result(success, failure) => success.size() + failure.size(),
            Shape::Sequence(_, inner)
            | Shape::Option(inner)
            | Shape::Pointer(_, inner)
            | Shape::Lock(_, inner)
            | Shape::Callable(inner) => inner.size(),
            Shape::Unknown | Shape::Bool | Shape::Int(_) | Shape::Object(..) | Shape::State(_) => 0,
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.shape, Shape::Unknown)
    }

    /// Whether well-known crates give its name to types of their own.
    pub fn has_namesakes(&self) -> bool {
        matches!(self.shape, Shape::Sequence(Sequence::Collection(_), _))
    }

    pub fn pointer(&self) -> Option<Pointer> {
        match self.shape {
            Shape::Pointer(pointer, _) => Some(pointer),
            _ => None,
        }
    }

    /// The type behind all pointers.
    pub fn head(&self) -> &Ty {
        match &self.shape {
            Shape::Pointer(_, target) => target.head(),
            _ => self,
        }
    }

    /// The type and those behind its pointers, from the outside in.
    pub fn layers(&self) -> Vec<&Ty> {
        let mut layers = vec![self];
        while let Shape::Pointer(_, target) = &layers[layers.len() - 1].shape {
            layers.push(target);
        }
        layers
    }

    pub fn is_unit(&self) -> bool {
        matches!(&self.shape, Shape::Tuple(parts) if parts.is_empty())
    }

    pub fn is_fallible(&self) -> bool {
        matches!(self.shape, Shape::Option(_) | Shape::Result(..))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.pointer(), Some(Pointer::Shared | Pointer::Unique))
    }

    /// The checked type behind all pointers.
    pub fn object(&self) -> Option<TypeId> {
        match self.head().shape {
            Shape::Object(id, _) => Some(id),
            _ => None,
        }
    }

    /// Whether using a value of this type leaves it where it is.
    pub fn is_copy(&self) -> bool {
        match &self.shape {
            Shape::Bool | Shape::Int(_) | Shape::State(_) => true,
            Shape::Pointer(Pointer::Shared, _) | Shape::Callable(_) => true,
            Shape::Tuple(_)
            | Shape::Option(_)
            | Shape::Result(..)
            | Shape::Sequence(Sequence::Array(_), _) => self.parts().iter().all(|part| part.is_copy()),
            _ => false,
        }
    }

    /// Whether a `&mut` may be among its parts.
    pub fn may_hold_unique(&self) -> bool {
        match self.shape {
            Shape::Pointer(Pointer::Unique, _) | Shape::Unknown | Shape::Object(..) => true,
            Shape::Pointer(Pointer::Shared, _) => false,
            _ => self.parts().into_iter().any(Ty::may_hold_unique),
        }
    }

    pub fn parts(&self) -> Vec<&Ty> {
        match &self.shape {
            Shape::Tuple(parts) => parts.iter().collect(),
            Shape::Result(success, failure) => vec![success, failure],
            Shape::Sequence(_, part)
            | Shape::Option(part)
            | Shape::Pointer(_, part)
            | Shape::Lock(_, part)
            | Shape::Callable(part) => vec![part],
            Shape::Unknown | Shape::Bool | Shape::Int(_) | Shape::Object(..) | Shape::State(_) => Vec::new(),
        }
    }

    /// Calls `change` on this type and on every type inside it.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Ty)) {
        change(self);
        match &mut self.shape {
            Shape::Tuple(parts) => parts.iter_mut().for_each(|part| part.rewrite(change)),
            Shape::Result(success, failure) => {
                success.rewrite(change);
                failure.rewrite(change);
            }
            Shape::Sequence(_, part)
            | Shape::Option(part)
            | Shape::Pointer(_, part)
            | Shape::Lock(_, part)
            | Shape::Callable(part) => part.rewrite(change),
            Shape::Unknown | Shape::Bool | Shape::Int(_) | Shape::Object(..) | Shape::State(_) => {}
        }
    }

    /// Fills what this type leaves unknown with guesses from `other`.
    pub fn refine(&mut self, other: &Ty) {
        match (&mut self.shape, &other.shape) {
            (Shape::Unknown, _) | (Shape::Int(None), Shape::Int(Some(_))) => *self = other.clone().doubted(),
            (Shape::Tuple(parts), Shape::Tuple(others)) => {
                parts.iter_mut().zip(others).for_each(|(part, other)| part.refine(other));
            }
            (Shape::Result(success, failure), Shape::Result(other_success, other_failure)) => {
                success.refine(other_success);
                failure.refine(other_failure);
            }
            (Shape::Option(part), Shape::Option(other))
            | (Shape::Sequence(_, part), Shape::Sequence(_, other)) => {
                part.refine(other);
            }
            _ => {}
        }
    }

    /// The same type with no layer taken as certain.
    pub fn doubted(mut self) -> Ty {
        self.rewrite(&mut |part| part.basis = part.basis.withdrawn());
        self
    }

    /// Replaces each named extent, which means something only in the item that declares it.
    pub fn with_extents(self, value_of: &dyn Fn(&str) -> Extent) -> Ty {
        self.map_extents(&|extent| {
            if let Extent::Named(name) = extent { value_of(name) } else { extent.clone() }
        })
    }

    /// Guesses the extents that are unknown from the type that is expected. Returns whether there were any.
    pub fn infer_extents(&mut self, expected: &Ty) -> bool {
        let (own, given) = match (&mut self.shape, &expected.shape) {
            (Shape::Option(own) | Shape::Result(own, _), Shape::Option(given) | Shape::Result(given, _)) => {
                return own.infer_extents(given);
            }
            (Shape::Sequence(Sequence::Array(own), _), Shape::Sequence(Sequence::Array(given), _)) => {
                (std::slice::from_mut(own), std::slice::from_ref(given))
            }
            (Shape::Object(_, own), Shape::Object(_, given)) => (&mut own[..], &given[..]),
            _ => return false,
        };
        let is_open = own.len() == given.len() && own.contains(&Extent::Unknown) && own != given;
        if is_open {
            own.clone_from_slice(given);
            self.basis = Guess::NONE;
        }
        is_open
    }

    pub fn without_extents(self) -> Ty {
        self.map_extents(&|_| Extent::Unknown)
    }

    fn map_extents(mut self, change: &dyn Fn(&Extent) -> Extent) -> Ty {
        self.rewrite(&mut |part| match &mut part.shape {
            Shape::Sequence(Sequence::Array(extent), _) => *extent = change(extent),
            Shape::Object(_, extents) => extents.iter_mut().for_each(|extent| *extent = change(extent)),
            _ => {}
        });
        self
    }
}
