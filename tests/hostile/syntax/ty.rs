//! The types of generated expressions.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ty {
    Unit,
    Bool,
    Int(Int),
    /// `Option<usize>`.
    Option,
    /// `Result<usize, usize>`.
    Result,
    /// `(usize, usize)`.
    Pair,
    Range,
    List(List),
    /// Some iterator of `usize`.
    Items,
    /// Some iterator of `&usize`.
    References,
    /// Some future of `()`.
    Future,
    /// The world's number with overloaded operators.
    Tally,
    /// The world's type with a destructor.
    Noisy,
    /// The world's protocol.
    Stack,
    /// The program's own protocol.
    Gauge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Int {
    U8,
    Usize,
    I32,
    I64,
}

/// A sequence of `usize`, or something that looks like one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Vec,
    Boxed,
    Array,
    /// A foreign type, whose `len` gives this integer.
    Bag(Int),
    /// A foreign type with the name of a standard one.
    Impostor,
    /// A parameter that is known by its bound alone.
    Generic,
}

pub const USIZE: Ty = Ty::Int(Int::Usize);
pub const VEC: Ty = Ty::List(List::Vec);

impl Ty {
    pub fn is_copy(self) -> bool {
        matches!(self, Ty::Bool | Ty::Int(_) | Ty::Option | Ty::Result | Ty::Pair | Ty::Tally)
    }

    /// Whether a value keeps the variables borrowed that it was made from.
    pub fn holds_loans(self) -> bool {
        matches!(self, Ty::Items | Ty::References | Ty::Future)
    }

    /// Whether the world's `strange()` can make one.
    pub fn has_strange_value(self) -> bool {
        match self {
            Ty::List(list) => list.is_standard(),
            Ty::Range | Ty::Future | Ty::Noisy | Ty::Gauge => false,
            _ => true,
        }
    }

    /// An expression that must end is built from operands of a lower rank.
    pub fn rank(self) -> u8 {
        match self {
            Ty::Int(_) => 0,
            Ty::Items => 2,
            _ => 1,
        }
    }
}

impl Int {
    pub const ALL: [Int; 4] = [Int::U8, Int::Usize, Int::I32, Int::I64];
}

impl List {
    pub const ALL: [List; 7] = [
        List::Vec,
        List::Boxed,
        List::Array,
        List::Bag(Int::U8),
        List::Bag(Int::I64),
        List::Impostor,
        List::Generic,
    ];

    pub fn is_standard(self) -> bool {
        matches!(self, List::Vec | List::Boxed | List::Array)
    }

    /// The result of `len`.
    pub fn length(self) -> Int {
        match self {
            List::Bag(int) => int,
            List::Generic => Int::I32,
            _ => Int::Usize,
        }
    }
}

impl Display for Int {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Int::U8 => "u8",
            Int::Usize => "usize",
            Int::I32 => "i32",
            Int::I64 => "i64",
        })
    }
}

/// An iterator or a future has no one type. It is shown as the type that a namesake returns.
impl Display for Ty {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Ty::Unit => "()",
            Ty::Bool => "bool",
            Ty::Int(int) => return int.fmt(f),
            Ty::Option => "Option<usize>",
            Ty::Result => "Result<usize, usize>",
            Ty::Pair => "(usize, usize)",
            Ty::Range => "std::ops::Range<usize>",
            Ty::List(List::Vec) => "Vec<usize>",
            Ty::List(List::Boxed) => "Box<Vec<usize>>",
            Ty::List(List::Array) => "[usize; 3]",
            Ty::List(List::Bag(length)) => return write!(f, "Bag<{length}>"),
            Ty::List(List::Impostor) => "VecDeque<usize>",
            Ty::List(List::Generic) => "impl Shelf<i32>",
            Ty::Items => "std::vec::IntoIter<usize>",
            Ty::References => "std::slice::Iter<'static, usize>",
            Ty::Future => "Pause",
            Ty::Tally => "Tally",
            Ty::Noisy => "Noisy",
            Ty::Stack => "Stack",
            Ty::Gauge => "Gauge",
        })
    }
}
