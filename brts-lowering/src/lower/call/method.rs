//! Method calls.

use std::rc::Rc;

use proc_macro2::Span;
use syn::{Expr, ExprMethodCall, GenericArgument};

use super::{Awaited, has_arity, pointers};
use crate::edit::{Edit, Node, Pin, Rewrite, View};
use crate::lower::Lowerer;
use crate::lower::contract::Invocation;
use crate::lower::guess::Evidence;
use crate::lower::op::{Occasion, Source};
use crate::lower::order::{can_go_first, is_inert};
use crate::lower::place::Usage;
use crate::lower::standard::takes_option_by_value;
use crate::lower::value::{Place, Value};
use crate::model::{Contract, FunctionSketch, Passing, Pointer, Sequence, Shape, Ty};
use crate::parse::{as_ident, name_of};

/// A method call whose receiver has been evaluated.
pub struct Method<'m> {
    pub expr: &'m Expr,
    pub call: &'m ExprMethodCall,
    pub name: &'m str,
    pub span: Span,
    has_local_macros: bool,
}

impl Method<'_> {
    /// What pins the call to the method of the type behind the receiver's pointers.
    pub fn pin(&self, receiver: &Ty, mutable: bool, view: View) -> Evidence {
        let view = if self.name == "clone" && view == View::Itself { View::Cloning } else { view };
        let may_read = |argument: &Expr| !matches!(argument, Expr::Path(_) | Expr::Closure(_) | Expr::Lit(_));
        let hoists =
            mutable && self.call.args.iter().any(may_read) && can_go_first(self.call, self.has_local_macros);
        let pin = Pin { derefs: pointers(receiver), mutable, view, hoists };
        Evidence::of(Edit::Rewrite(Node::of(self.expr), Rewrite::Pin(pin)))
    }
}

/// Whether a method only reads its receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reads {
    No,
    Probably,
    AsDeclared,
}

/// The methods of `Iterator` that certainly do not leak it.
const DROP_THE_ITERATOR: [&str; 8] = ["sum", "product", "last", "min", "max", "collect", "next", "unzip"];

/// The methods of readers and random generators that probably take a `&mut [u8]`.
const FILL_A_SLICE: [&str; 4] = ["read", "read_exact", "copy_to_slice", "fill_bytes"];

/// Whether a method of this name probably takes `&self`, or a `Copy` value.
fn seems_read_only(name: &str) -> bool {
    const NAMES: [&str; 22] = [
        "clone",
        "cmp",
        "partial_cmp",
        "eq",
        "ne",
        "fmt",
        "hash",
        "iter",
        "len",
        "capacity",
        "contains",
        "get",
        "join",
        "concat",
        "starts_with",
        "ends_with",
        "find",
        "trim",
        "parse",
        "borrow",
        "lines",
        "split",
    ];
    NAMES.contains(&name)
        || ["is_", "to_", "as_", "has_", "binary_search", "chunks", "first", "last"]
            .iter()
            .any(|prefix| name.starts_with(prefix))
            && !name.contains("mut")
}

impl Lowerer<'_> {
    pub(in crate::lower) fn method_call(
        &mut self,
        expr: &Expr,
        call: &ExprMethodCall,
        awaited: Awaited,
    ) -> Value {
        let name = name_of(&call.method);
        let has_local_macros = self.survey.defines_macros;
        let method = Method { expr, call, name: &name, span: call.method.span(), has_local_macros };
        let endless = matches!(method.name, "zip" | "take").then(|| self.endless_range(&call.receiver));
        let receiver = endless.flatten().unwrap_or_else(|| self.place_expr(&call.receiver, Usage::Write));
        match &receiver {
            _ if call.args.iter().all(is_inert) => self.call_on(&method, &receiver, &receiver, awaited),
            // It is unknown which value the method gets, so it acts on another.
            Value::At(place) if self.may_replace(place, call) => {
                self.expose(&receiver, method.span);
                let other = Value::At(self.fresh(place.ty.clone(), Source::Forgotten, place.witness.clone()));
                let result = self.call_on(&method, &other, &other, awaited);
                self.expose(&receiver, method.span);
                result
            }
            Value::At(place) => {
                let library = self.library;
                let copies = |ty: &Ty| match ty.shape {
                    Shape::Option(_) | Shape::Result(..) => takes_option_by_value(&method),
                    Shape::Object(id, _) => {
                        let by_value =
                            |it: &Rc<Contract>| it.is_method && it.parameters[0].ty.pointer().is_none();
                        !library.protocol(id).has_typestate()
                            && library.method(id, &name).is_some_and(by_value)
                    }
                    Shape::Sequence(..) => false,
                    _ => ty.is_copy(),
                };
                let copy = self.copied_receiver(place, &copies).map(Value::At);
                self.call_on(&method, copy.as_ref().unwrap_or(&receiver), &receiver, awaited)
            }
            _ => {
                let receiver = self.own(receiver);
                self.call_on(&method, &receiver, &receiver, awaited)
            }
        }
    }

    /// A method that is understood gets `receiver`, and any other the place that this may have been copied from.
    fn call_on(&mut self, method: &Method, receiver: &Value, original: &Value, awaited: Awaited) -> Value {
        let Method { call, name, .. } = *method;
        if let Value::At(place) = receiver
            && let Some(contract) = place.ty.object().and_then(|id| self.library.method(id, name))
            && contract.is_method
            && has_arity(&call.args, contract.parameters.len() - 1)
        {
            return self.checked_method(method, contract, place.clone(), awaited);
        }
        let standard = if has_arity(&call.args, call.args.len()) {
            self.standard_method(method, receiver)
        } else {
            None
        };
        let value = standard.unwrap_or_else(|| self.foreign_method(method, original));
        self.finish(value, awaited)
    }

    fn checked_method(
        &mut self,
        method: &Method,
        contract: &Contract,
        receiver: Place,
        awaited: Awaited,
    ) -> Value {
        let Method { expr, call, span, .. } = *method;
        let declared = &contract.parameters[0].ty;
        let Some(twin) = &contract.twin else {
            if declared.pointer().is_none() && receiver.ty.pointer().is_none() {
                self.unknown_operands(&call.args);
                self.consume(Value::At(receiver), span);
            } else {
                let reads =
                    if declared.pointer() == Some(Pointer::Shared) { Reads::AsDeclared } else { Reads::No };
                self.unknown_method(method, &Value::At(receiver), reads);
            }
            return self.declared_result(contract, expr, awaited);
        };
        self.redirect(contract, expr, Rewrite::Twin(twin.clone()));
        let this = match declared.pointer() {
            Some(pointer @ (Pointer::Shared | Pointer::Unique)) => self.head(receiver).borrowed(pointer),
            Some(_) => receiver,
            None => {
                let head = self.head(receiver);
                self.confirm_layer(&head);
                head
            }
        };
        let mut arguments = vec![Value::At(this)];
        self.expect_arguments(&call.args, &contract.parameters[1..]);
        arguments.extend(self.operands(&call.args));
        let generics = call.turbofish.as_ref().map_or(Vec::new(), |list| self.generic_extents(list));
        self.invoke(Invocation { contract, expr, span, arguments, qualifier: None, generics, awaited })
    }

    /// A method that is not understood. Its name, or the source file, may still suggest what it leaves alone and
    /// what it gives.
    fn foreign_method(&mut self, method: &Method, receiver: &Value) -> Value {
        let Method { expr, call, name, .. } = *method;
        match name {
            "clone" | "to_owned" => self.check_value(receiver, Occasion::Cloned, method.span),
            "clone_from" => {
                self.check_value(receiver, Occasion::Overwritten, method.span);
                self.cloned_operands(&call.args, method.span);
                self.expose(receiver, method.span);
                return Value::Opaque;
            }
            _ => {}
        }
        let is_users = matches!(receiver.ty().head().shape, Shape::Unknown | Shape::Object(..));
        let fits =
            |it: &&FunctionSketch| is_users && it.is_method && has_arity(&call.args, it.parameters.len() - 1);
        let sketch = self.library.sketches.functions.get(name).filter(fits);
        let passings = match sketch {
            Some(sketch) => &sketch.parameters[1..],
            None if FILL_A_SLICE.contains(&name) && has_arity(&call.args, 1) => &[Passing::KeepsLength],
            None => &[],
        };
        if passings.is_empty() {
            self.unknown_operands(&call.args);
        } else {
            self.declared_operands(passings, &call.args, true);
        }
        let is_number = matches!(receiver.ty().shape, Shape::Int(_) | Shape::Bool);
        let reads =
            is_number || seems_read_only(name) || sketch.is_some_and(|it| it.parameters[0] == Passing::Reads);
        self.unknown_receiver(method, receiver, if reads { Reads::Probably } else { Reads::No });
        match (name, call.turbofish.as_ref().and_then(|list| list.args.first()), sketch) {
            ("parse", Some(GenericArgument::Type(ty)), _) => {
                let ty = Ty::guessed(Shape::Result(Box::new(self.types.read(ty)), Box::new(Ty::UNKNOWN)));
                let parsed = self.guessed_result(ty, Source::Caller, expr);
                parsed.for_each_place(&mut |place| self.name_result(place, expr));
                parsed
            }
            ("collect", ..) => self.guessed_result(self.collected_type(method), Source::Forgotten, expr),
            ("to_string", ..) => {
                let text = Shape::Sequence(Sequence::String, Box::new(Ty::UNKNOWN));
                self.guessed_result(Ty::guessed(text), Source::Forgotten, expr)
            }
            // Other types have methods of this name, so the receiver's must be the file's own.
            (.., Some(sketch)) if self.is_sketched(receiver) => self.sketched_result(sketch, expr),
            _ => Value::Opaque,
        }
    }

    /// A method with no contract.
    pub(in crate::lower) fn unknown_method(&mut self, method: &Method, receiver: &Value, reads: Reads) {
        self.unknown_operands(&method.call.args);
        self.unknown_receiver(method, receiver, reads);
    }

    fn unknown_receiver(&mut self, method: &Method, receiver: &Value, reads: Reads) {
        match (receiver, reads) {
            (Value::At(place), Reads::Probably | Reads::AsDeclared)
                if place.can_change() && !place.temporary =>
            {
                let doubtful = reads == Reads::Probably;
                self.lend(place.cell, method.span);
                let guess =
                    self.new_guess(Evidence { doubtful, ..method.pin(&place.ty, false, View::ReadOnly) });
                self.spared_if(guess, place.cell);
            }
            (Value::Tuple(_) | Value::Variant(_), _) if as_ident(&method.call.receiver).is_none() => {
                self.consume(receiver.clone(), method.span);
            }
            (Value::Iter(_), _) if !DROP_THE_ITERATOR.contains(&method.name) => {
                self.consume(receiver.clone(), method.span)
            }
            _ => self.expose(receiver, method.span),
        }
    }
}
