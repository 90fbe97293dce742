//! A constant whose value the checker takes itself to know.

use brts_solver::Int;

use super::{IntTy, Shape, Ty};

#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    pub name: String,
    pub value: Int,
    pub ty: Ty,
}

impl Constant {
    /// An inherent constant of `Self` hides any other.
    pub fn is_certain(&self) -> bool {
        self.name.starts_with("Self::")
    }

    /// `None` if the value may not fit the type.
    pub fn new(name: String, ty: IntTy, value: Int) -> Option<Constant> {
        ty.has(&value).then(|| Constant { name, value, ty: Ty::guessed(Shape::Int(Some(ty))) })
    }
}
