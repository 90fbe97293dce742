//! What the checker knows of the standard library. Each piece decides from names and believed types whether it
//! applies, and only then evaluates the arguments.

mod adaptor;
mod callback;
mod combinator;
mod consumer;
mod cursor;
mod function;
mod integer;
mod iterator;
mod option;
mod outcome;
mod sequence;
mod table;

pub use cursor::is_followed_on_a_cursor;
pub use option::takes_option_by_value;

use super::Lowerer;
use super::call::{Method, pointers};
use super::cells::Cell;
use super::duty::Duty;
use super::op::{Op, Source};
use super::value::{Place, Value, Witness};
use crate::edit::View;
use crate::model::{Claim, Lock, Pointer, Sequence, Shape, Step, Ty, TypeId};

impl Lowerer<'_> {
    pub(super) fn standard_method(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        let place = match receiver {
            Value::Iter(iter) => return self.iterator_method(method, iter),
            Value::Variant(_) => return self.option_method(method, receiver),
            Value::Int(_) => return self.integer_method(method, receiver),
            Value::Opaque
                if method.name.starts_with("or_") && self.expected(&method.call.receiver).is_some() =>
            {
                let ty = self.expected(&method.call.receiver)?.clone();
                self.unknown_operands(&method.call.args);
                return Some(self.guessed_result(ty, Source::Forgotten, method.expr));
            }
            // This is probably `outcome.map(|_| self)`, or `outcome.map(|it| Self { it })` in a constructor.
            Value::Opaque
                if method.name == "map"
                    && (self.function.contract.chains || self.role.makes_result)
                    && self
                        .expected(method.expr)
                        .is_some_and(|it| *it == self.function.contract.result.clone().doubted()) =>
            {
                let unknown = || Box::new(Ty::UNKNOWN);
                let ty = Ty::guessed(match self.function.contract.result.shape {
                    Shape::Option(_) => Shape::Option(unknown()),
                    _ => Shape::Result(unknown(), unknown()),
                });
                let witness = self.rvalue_witness(&method.call.receiver);
                let outcome = self.fresh(ty, Source::Forgotten, witness);
                return self.option_method(method, &Value::At(outcome));
            }
            Value::Opaque => {
                return self
                    .integer_method(method, receiver)
                    .or_else(|| self.foreign_iterator_method(method, receiver));
            }
            Value::Bool(_) => return self.then_method(method, receiver),
            Value::At(place) => place,
            _ => return None,
        };
        if method.name == "clone" && place.ty.pointer() == Some(Pointer::Counted) {
            return Some(self.guessed_result(place.ty.clone(), Source::Forgotten, method.expr));
        }
        match &place.ty.head().shape {
            // What `or_insert` and its like give.
            Shape::Sequence(Sequence::Collection(_), value)
                if method.name == "entry" && !value.is_unknown() =>
            {
                self.expect(method.expr, &(**value).clone().behind(Pointer::Unique));
                None
            }
            Shape::Sequence(..) => self.sequence_method(method, place),
            Shape::Option(_) | Shape::Result(..) => self.option_method(method, receiver),
            Shape::Bool if method.name.starts_with("then") => self.then_method(method, receiver),
            Shape::Int(_) | Shape::Bool => self.integer_method(method, receiver),
            Shape::Lock(lock, inner) => self.lock_method(method, *lock, inner),
            Shape::Object(..) if method.name == "clone" && method.call.args.is_empty() => {
                self.clone_object(method, place)
            }
            Shape::Unknown
                if method.name == "clone" && method.call.args.is_empty() && self.is_range(place) =>
            {
                self.clone_range(method, place)
            }
            Shape::Unknown => self
                .sequence_method(method, place)
                .or_else(|| self.option_method(method, receiver))
                .or_else(|| self.integer_method(method, receiver))
                .or_else(|| self.foreign_iterator_method(method, receiver)),
            _ => None,
        }
    }

    /// Each borrow of a shared object starts from its invariant alone, so only the type is carried over.
    fn lock_method(&mut self, method: &Method, lock: Lock, inner: &Ty) -> Option<Value> {
        let guard = |pointer| inner.clone().behind(pointer);
        let poisonable = |ty: Ty| Ty::guessed(Shape::Result(Box::new(ty), Box::new(Ty::UNKNOWN)));
        let ty = match (lock, method.name) {
            (Lock::RefCell, "borrow" | "borrow_mut") => guard(Pointer::CellBorrow),
            (Lock::RefCell, "try_borrow" | "try_borrow_mut") => poisonable(guard(Pointer::CellBorrow)),
            (Lock::RefCell, "get_mut") => guard(Pointer::Unique),
            (Lock::RefCell, "into_inner") => inner.clone(),
            (Lock::Mutex, "lock" | "try_lock") => poisonable(guard(Pointer::MutexGuard)),
            (Lock::ReadWrite, "read" | "try_read") => poisonable(guard(Pointer::ReadGuard)),
            (Lock::ReadWrite, "write" | "try_write") => poisonable(guard(Pointer::WriteGuard)),
            (Lock::Mutex | Lock::ReadWrite, "get_mut") => poisonable(guard(Pointer::Unique)),
            (Lock::Mutex | Lock::ReadWrite, "into_inner") => poisonable(inner.clone()),
            _ => return None,
        };
        method.call.args.is_empty().then(|| self.guessed_result(ty, Source::Contract, method.expr))
    }

    fn clone_range(&mut self, method: &Method, range: &Place) -> Option<Value> {
        let evidence =
            self.evidence(range, Some(Claim::Range))?.and(method.pin(&range.ty, false, View::Itself));
        let (guess, witness) = (self.new_guess(evidence), self.value_witness(method.expr, method.span));
        let clone = self.fresh(Ty::UNKNOWN, Source::Forgotten, witness);
        self.ops.push(Op::Copy { to: clone.cell, from: range.cell });
        self.name_type(clone.cell, self.type_names.get(&range.cell).cloned());
        self.needs(Some(guess), clone.cell);
        self.spared_if(guess, range.cell);
        Some(Value::At(clone))
    }

    /// A derived `Clone` copies the typestate. Any other gives some object. Returns whether it copies.
    fn clone_typestate(&mut self, id: TypeId, original: Cell, clone: Cell) -> bool {
        let [from, to] = [original, clone].map(|cell| self.cells.child(cell, Step::Ghost(id)));
        let copies = self.library.protocol(id).derives_clone;
        if copies {
            self.ops.push(Op::Copy { to, from });
            if let Some(duty) = self.track_duty(clone, self.library.protocol(id)) {
                self.assign(duty.var(), Duty::Settle);
            }
        }
        copies
    }

    fn clone_object(&mut self, method: &Method, receiver: &Place) -> Option<Value> {
        let is_reference = |ty: &Ty| matches!(ty.pointer(), Some(Pointer::Shared | Pointer::Unique));
        let id = receiver
            .ty
            .object()
            .filter(|_| pointers(&receiver.ty) <= usize::from(is_reference(&receiver.ty)))?;
        let evidence = self.evidence(receiver, None)?.and(method.pin(&receiver.ty, false, View::Itself));
        self.lend(receiver.cell, method.span);
        let (guess, witness) = (self.new_guess(evidence), self.value_witness(method.expr, method.span));
        let clone = self.fresh(receiver.ty.head().clone().doubted(), Source::Forgotten, witness);
        let copies = self.clone_typestate(id, receiver.cell, clone.cell);
        if copies {
            self.needs(Some(guess), clone.cell);
        }
        // With no `Clone` at all, the call clones the reference.
        self.needs(Some(guess), receiver.cell);
        Some(Value::At(if copies { Place { witness: Witness::Implied, ..clone } } else { clone }))
    }
}
