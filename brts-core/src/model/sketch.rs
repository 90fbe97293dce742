//! What the definitions near an item seem to say. Types are kept as text, and all of it is a guess.

use brts_engine::sorted::Map;
use brts_solver::Int;

use super::{Constant, Parameter, Pointer, Sequence, Shape};

/// A name that has different definitions of one kind is left out.
#[derive(Debug, Default)]
pub struct Sketches {
    /// The integer constants whose values are plain arithmetic. One in a `mod` or an `impl` is there again as
    /// `Parent::NAME`.
    pub constants: Vec<Constant>,
    /// The other constants, and the statics.
    pub values: Map<String, ValueSketch>,
    pub functions: Map<String, FunctionSketch>,
    /// The type of each alias. None leads back to itself.
    pub aliases: Map<String, String>,
    /// The type of each field, by `Struct.field` or `Enum::Variant.field`.
    pub fields: Map<String, String>,
    /// The names of the variants of each enum.
    pub enums: Map<String, Vec<String>>,
    /// The variants of each enum that has no fields, with their discriminants.
    pub variants: Map<String, Vec<VariantSketch>>,
    pub macros: Map<String, MacroSketch>,
    pub modules: Vec<String>,
    /// The names that both a function and a `mod` have, at the top of the file.
    pub clashes: Vec<String>,
    /// The types in the modules that check nothing. A protocol of the same name is another type.
    pub unchecked: Vec<String>,
}

#[derive(Debug)]
pub struct ValueSketch {
    pub ty: String,
    /// That of the literal which defines a slice or a text.
    pub length: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VariantSketch {
    pub name: String,
    pub discriminant: Int,
}

#[derive(Clone, Debug, Default)]
pub struct MacroSketch {
    /// It may leave the function, and then with an error.
    pub fails: bool,
    /// It never completes.
    pub diverges: bool,
    /// It leaves if a condition is false, as `ensure!` does.
    pub negates: bool,
    /// It defines a static that the linker collects, which a copy of the call would repeat.
    pub registers: bool,
    /// It puts one argument right after another, so brackets that it is given may be an index.
    pub juxtaposes: bool,
    /// It makes a text of its arguments, so they must stay as they are.
    pub quotes: bool,
    /// It declares an item, or a variable whose name it is given.
    pub declares: bool,
    /// The words that follow a dot in it, or in the macros that it calls.
    pub members: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct FunctionSketch {
    /// Parameter 0 is `self`.
    pub is_method: bool,
    pub parameters: Vec<Passing>,
    /// Empty for `()`, and for an `async` function.
    pub result: String,
}

/// What a parameter lets a function do to a `&mut` that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// It is a `&`.
    Reads,
    /// It is a `&mut` to a slice.
    KeepsLength,
    Anything,
}

impl Passing {
    pub fn of_all(parameters: &[Parameter]) -> Vec<Passing> {
        let passing = |parameter: &Parameter| match &parameter.ty.shape {
            Shape::Pointer(Pointer::Shared, _) => Passing::Reads,
            Shape::Pointer(Pointer::Unique, it)
                if matches!(it.shape, Shape::Sequence(Sequence::Slice, _)) =>
            {
                Passing::KeepsLength
            }
            _ => Passing::Anything,
        };
        parameters.iter().map(passing).collect()
    }
}
