//! Whether a closure may hold what a `&` pointed to, which leaves that `&` free to be pointed elsewhere.

use syn::{Expr, ExprClosure, Pat};

use super::pattern::standard_variant;
use super::value::{Access, Place};
use crate::model::{Library, Pointer, Sequence, Shape, Ty};
use crate::parse::{Next, Syntax, as_ident, member_name, name_of, words};

pub struct Captures<'l> {
    library: &'l Library,
    /// Each use of a name but as an operand, where a variable is captured whole.
    places: Vec<String>,
    fields: Vec<String>,
    /// A pattern or a macro may reach any field.
    any_field: bool,
}

impl<'l> Captures<'l> {
    pub fn of(closure: &ExprClosure, library: &'l Library) -> Captures<'l> {
        let mut captures = Captures { library, places: Vec::new(), fields: Vec::new(), any_field: false };
        let mut operands: Vec<&Expr> = Vec::new();
        Syntax::Expr(&closure.body).walk(&mut |syntax| {
            match syntax {
                Syntax::Expr(Expr::Binary(it)) => operands.extend([&*it.left, &*it.right]),
                Syntax::Expr(Expr::Index(it)) => operands.push(&it.index),
                Syntax::Expr(Expr::Range(it)) => {
                    operands.extend(it.start.iter().chain(&it.end).map(|it| &**it))
                }
                Syntax::Expr(Expr::Field(it)) => captures.fields.push(member_name(&it.member)),
                Syntax::Expr(expr) if !operands.iter().any(|it| std::ptr::eq(*it, expr)) => {
                    captures.places.extend(as_ident(expr).map(name_of));
                }
                Syntax::Macro(call) => {
                    let text = call.tokens.to_string();
                    captures.any_field |= text.contains('.');
                    captures.places.extend(words(&text).map(str::to_owned));
                }
                Syntax::Pattern(Pat::Struct(_)) => captures.any_field = true,
                Syntax::Pattern(Pat::TupleStruct(it)) => {
                    captures.any_field |= standard_variant(&it.path).is_none()
                }
                _ => {}
            }
            Next::Enter
        });
        captures
    }

    /// Whether the closure's view of the variable may differ from that of the code around it.
    pub fn is_loose(&self, name: &str, variable: &Place) -> bool {
        self.places.iter().any(|it| it == name)
            && self.holds_a_reference(&variable.ty, variable.access == Access::Writable, false)
    }

    fn holds_a_reference(&self, ty: &Ty, can_change: bool, is_field: bool) -> bool {
        match &ty.shape {
            Shape::Pointer(Pointer::Shared, _) => can_change,
            Shape::Pointer(Pointer::Unique, target) => self.holds_a_reference(target, true, is_field),
            Shape::Pointer(Pointer::Box, target) => self.holds_a_reference(target, can_change, is_field),
            Shape::Unknown | Shape::Sequence(Sequence::Any, _) => true,
            Shape::Tuple(parts) => {
                parts.iter().any(|part| self.holds_a_reference(part, can_change, is_field))
            }
            Shape::Object(id, _) if self.any_field || !self.fields.is_empty() => {
                let fields = &self.library.protocol(*id).fields;
                let mut named = fields.iter().filter(|it| self.any_field || self.fields.contains(&it.name));
                // An object may point to one of its own type, so the search stops at the second.
                if is_field {
                    return fields.is_empty() || named.next().is_some();
                }
                fields.is_empty() || named.any(|it| self.holds_a_reference(&it.ty, can_change, true))
            }
            _ => false,
        }
    }
}
