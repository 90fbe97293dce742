//! The guesses about types that rustc can confirm.

use super::{Extent, Guess, IntTy, Library, Pointer, Sequence, Shape, Slot, Step, Ty, TypeId, VariantSketch};

/// A statement about the type of one value.
#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Bool,
    Int(Option<IntTy>),
    /// An integer, and no `char`.
    Number,
    /// An integer that has every number from 0 to below two to this power.
    Holds(u32),
    Tuple,
    Sequence(Sequence),
    Option,
    Result,
    OptionOrResult,
    /// Neither an `Option` nor a `Result`.
    Infallible,
    Iterator,
    ExactIterator,
    ReversibleIterator,
    /// What one of the adaptors of `Iterator` gives.
    Adaptor,
    Peekable,
    /// A `&mut` to a slice.
    UniqueSlice,
    /// It has the type of the path at the site.
    OfPath,
    Pointer(Pointer),
    Object(TypeId),
    State(TypeId),
    /// The array's length, or the checked type's `usize` parameter at this position.
    Extent(usize, Extent),
    Copy,
    Clone,
    /// Its fields are its own, or those of what it refers to: no `Deref` of a user's leads to them.
    Direct,
    /// It is no standard sequence, and no `Deref` leads to one.
    OwnIndex,
    /// `Range<usize>`.
    Range,
    /// It is of this enum, which has just these variants.
    Variants(String, Vec<VariantSketch>),
}

/// One step from a value to a part of it, as Rust code takes it.
#[derive(Clone, Debug, PartialEq)]
pub enum Projection {
    Deref,
    Field(String),
    Success,
    Failure,
    Element,
    /// `[..]`.
    Slice,
    Borrow(Pointer),
}

/// A claim about a part of a value.
#[derive(Clone, Debug, PartialEq)]
pub struct PartClaim {
    pub path: Vec<Projection>,
    pub claim: Claim,
}

impl Claim {
    /// That the outermost layer of a type has this shape, if anything can be learnt from it.
    pub fn of(shape: &Shape) -> Option<Claim> {
        Some(match shape {
            Shape::Bool => Claim::Bool,
            Shape::Int(ty) => Claim::Int(*ty),
            Shape::Tuple(_) => Claim::Tuple,
            Shape::Sequence(kind, _) => Claim::Sequence(kind.clone()),
            Shape::Option(_) => Claim::Option,
            Shape::Result(..) => Claim::Result,
            Shape::Pointer(pointer, _) => Claim::Pointer(*pointer),
            Shape::Object(id, _) => Claim::Object(*id),
            Shape::State(id) => Claim::State(*id),
            Shape::Unknown | Shape::Lock(..) | Shape::Callable(_) => return None,
        })
    }

    /// Makes sure every layer of `ty` that leads to the slot, and returns the claims that this takes.
    pub fn settle(library: &Library, ty: &mut Ty, slot: &Slot) -> Vec<PartClaim> {
        Claim::settle_along(library, ty, &slot.site.path, slot)
    }

    fn settle_along(library: &Library, ty: &mut Ty, path: &[Step], slot: &Slot) -> Vec<PartClaim> {
        let mut claims = Vec::new();
        if ty.is_unknown() {
            *ty = Ty::guessed(slot.implied_shape());
        }
        if !std::mem::replace(&mut ty.basis, Guess::CERTAIN).is_certain() {
            claims.extend(Claim::of(&ty.shape).map(|claim| PartClaim { path: Vec::new(), claim }));
        }
        let mut field;
        let (projection, part, rest) = match (&mut ty.shape, path) {
            (Shape::Pointer(_, target), _) => (Projection::Deref, &mut **target, path),
            (Shape::Option(part) | Shape::Result(part, _), [Step::Success, rest @ ..]) => {
                (Projection::Success, &mut **part, rest)
            }
            (Shape::Result(_, part), [Step::Failure, rest @ ..]) => (Projection::Failure, &mut **part, rest),
            (Shape::Tuple(parts), [Step::Nth(index), rest @ ..]) => {
                (Projection::Field(index.to_string()), &mut parts[*index], rest)
            }
            (Shape::Object(..), [Step::Field(id, index), rest @ ..]) => {
                let declared = &library.protocol(*id).fields[*index];
                field = declared.ty.clone();
                (Projection::Field(declared.name.clone()), &mut field, rest)
            }
            _ => return claims,
        };
        for mut inner in Claim::settle_along(library, part, rest, slot) {
            inner.path.insert(0, projection.clone());
            claims.push(inner);
        }
        claims
    }
}
