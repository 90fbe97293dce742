//! Guesses what a call reaches: a contract, something from the standard library, or unknown code.

use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprAwait, ExprCall, ExprMethodCall, ExprPath, GenericArgument, PathArguments, Token, Type};

use super::Lowerer;
use super::assignment::is_inert;
use super::contract::Invocation;
use super::guess::Evidence;
use super::op::{Occasion, Source};
use super::pattern::standard_variant;
use super::place::Usage;
use super::value::{Access, Place, Value};
use crate::expand::{Edit, Node, Pin, Rewrite, View};
use crate::model::{Contract, Extent, Parameter, Pointer, Shape, Ty};
use crate::parse::{attributes, span_of};
use crate::parse::{name_of, path_names, unwrapped};

/// The `.await` expression that a call is the operand of.
pub type Awaited<'e> = Option<&'e Expr>;

/// A method call whose receiver has been evaluated.
pub struct Method<'m> {
    pub expr: &'m Expr,
    pub call: &'m ExprMethodCall,
    pub name: &'m str,
    pub span: Span,
}

impl Method<'_> {
    /// What pins the call to the method of the type behind the receiver's pointers.
    pub fn pin(&self, receiver: &Ty, mutable: bool, view: View) -> Evidence {
        let pin = Pin { derefs: pointers(receiver), mutable, view };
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

/// Whether the call has exactly these arguments: no `#[cfg]` can remove one.
fn has_arity(arguments: &Punctuated<Expr, Token![,]>, count: usize) -> bool {
    arguments.len() == count && arguments.iter().all(|argument| attributes(argument).is_empty())
}

pub fn pointers(ty: &Ty) -> usize {
    if let Shape::Pointer(_, target) = &ty.shape { 1 + pointers(target) } else { 0 }
}

impl Lowerer<'_> {
    pub(super) fn await_expr(&mut self, expr: &Expr, it: &ExprAwait) -> Value {
        match unwrapped(&it.base) {
            base @ Expr::Call(call) => self.call(base, call, Some(expr)),
            base @ Expr::MethodCall(call) => self.method_call(base, call, Some(expr)),
            base => {
                let future = self.expr(base);
                self.finish(future, Some(expr))
            }
        }
    }

    /// The value of a call that is not known to be `async`, after the `.await` on it, if there is one.
    pub(super) fn finish(&mut self, value: Value, awaited: Awaited) -> Value {
        let Some(expr) = awaited else { return value };
        self.consume(value, span_of(expr));
        self.suspend(span_of(expr));
        Value::Opaque
    }

    /// The future may be dropped here, and the caller then sees the parameters.
    pub(super) fn suspend(&mut self, span: Span) {
        for cell in self.signature.parameters.iter().map(|place| place.cell).collect::<Vec<_>>() {
            self.catch_up(cell);
            self.check(cell, Occasion::Awaiting, span);
        }
    }

    pub(super) fn call(&mut self, expr: &Expr, call: &ExprCall, awaited: Awaited) -> Value {
        let path = match unwrapped(&call.func) {
            Expr::Path(path) if path.path.get_ident().is_none_or(|ident| self.lookup(ident).is_none()) => {
                path
            }
            _ => {
                let value = self.indirect_call(expr, call);
                return self.finish(value, awaited);
            }
        };
        let qualifier = self.qualifier(path);
        let names = path_names(&path.path);
        let contract = match (&qualifier, names.last()) {
            (Some(ty), Some(name)) => ty.object().and_then(|id| self.library.method(id, name)),
            (None, Some(name)) if path.qself.is_none() && !self.survey.functions.contains(name) => {
                self.library.function_named(&names)
            }
            _ => None,
        };
        let Some(contract) = contract.filter(|it| has_arity(&call.args, it.parameters.len())) else {
            let value = self.plain_call(expr, call, path);
            return self.finish(value, awaited);
        };
        let Some(twin) = &contract.twin else {
            self.declared_operands(&contract.parameters, &call.args);
            return self.declared_result(contract, expr, awaited);
        };
        let rewrite =
            if qualifier.is_some() { Rewrite::Twin(twin.clone()) } else { Rewrite::FreeTwin(twin.clone()) };
        self.redirect(contract, expr, rewrite);
        let generics = match path.path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => self.generic_extents(list),
            _ => Vec::new(),
        };
        let arguments = self.operands(&call.args);
        self.invoke(Invocation {
            contract,
            expr,
            span: span_of(expr),
            arguments,
            qualifier,
            generics,
            awaited,
        })
    }

    /// The checked type in `Type::function` or `<Type>::function`.
    fn qualifier(&self, path: &ExprPath) -> Option<Ty> {
        let ty = match (&path.qself, path.path.segments.len()) {
            (Some(qself), 1) => self.types.read(&qself.ty),
            (None, 2..) => {
                let segments = path.path.segments.iter().take(path.path.segments.len() - 1).cloned();
                self.types.path(&syn::Path { leading_colon: None, segments: segments.collect() })
            }
            _ => return None,
        };
        matches!(ty.shape, Shape::Object(..)).then_some(ty)
    }

    fn generic_extents(&self, list: &syn::AngleBracketedGenericArguments) -> Vec<Extent> {
        let extents = list.args.iter().filter_map(|argument| match argument {
            GenericArgument::Lifetime(_) => None,
            GenericArgument::Const(value) => Some(self.types.extent(value)),
            GenericArgument::Type(Type::Path(ty)) => {
                Some(ty.path.get_ident().map_or(Extent::Unknown, |ident| Extent::Named(name_of(ident))))
            }
            _ => Some(Extent::Unknown),
        });
        extents.collect()
    }

    /// Sends a call to the twin, which only the function with this contract has.
    fn redirect(&mut self, contract: &Contract, expr: &Expr, rewrite: Rewrite) {
        let edits = if contract.gated { &mut self.required } else { &mut self.assumed };
        edits.push(Edit::Rewrite(Node::of(expr), rewrite));
    }

    /// The arguments of a function that has only a signature. A `&mut` where that takes `&` is only lent.
    fn declared_operands(&mut self, parameters: &[Parameter], arguments: &Punctuated<Expr, Token![,]>) {
        for ((value, argument), parameter) in
            self.operands(arguments).into_iter().zip(arguments).zip(parameters)
        {
            match &value {
                Value::At(place)
                    if place.ty.pointer() == Some(Pointer::Unique)
                        && parameter.ty.pointer() == Some(Pointer::Shared) =>
                {
                    let guess =
                        self.new_guess(Evidence::of(Edit::Rewrite(Node::of(argument), Rewrite::Share)));
                    self.lend(place.cell, span_of(argument));
                    self.needs(Some(guess), place.cell);
                }
                _ => self.consume(value, span_of(argument)),
            }
        }
    }

    /// The result of a function that has only a signature.
    fn declared_result(&mut self, contract: &Contract, expr: &Expr, awaited: Awaited) -> Value {
        let ty = contract.result.clone().with_extents(&|_| Extent::Unknown);
        match (contract.is_async, awaited) {
            (true, Some(whole)) => {
                self.suspend(span_of(whole));
                self.guessed_result(ty, Source::Forgotten, whole)
            }
            (false, None) => self.guessed_result(ty, Source::Forgotten, expr),
            _ => self.finish(Value::Opaque, awaited),
        }
    }

    /// Lets a failing run show the value of an expression.
    pub(super) fn name_result(&mut self, result: &Place, expr: &Expr) {
        if self.explain {
            self.cells.name(result.cell, format!("`{}`", crate::report::spell(expr)));
        }
    }

    /// A call of a closure or a function pointer.
    fn indirect_call(&mut self, expr: &Expr, call: &ExprCall) -> Value {
        let callee = self.place_expr(&call.func, Usage::Write);
        self.unknown_operands(&call.args);
        let Value::At(place) = &callee else { return Value::Opaque };
        let Shape::Callable(result) = &place.ty.head().shape else {
            self.expose(&callee, span_of(expr));
            return Value::Opaque;
        };
        // The caller chooses the function, and so its results.
        let source = if self.signature.is_parameter(place.cell) { Source::Caller } else { Source::Forgotten };
        let value = self.guessed_result((**result).clone(), source, expr);
        if let (Value::At(result), true) = (&value, self.explain) {
            self.cells.name(result.cell, format!("{}()", crate::report::spell(&call.func)));
        }
        value
    }

    /// A call, by a path, of something that has no contract.
    fn plain_call(&mut self, expr: &Expr, call: &ExprCall, path: &ExprPath) -> Value {
        if path.qself.is_some() || !has_arity(&call.args, call.args.len()) {
            return self.unknown_operands(&call.args);
        }
        if standard_variant(&path.path).is_some() && call.args.len() == 1 {
            let payload = self.expr(&call.args[0]);
            return self.construct(&path.path, payload);
        }
        let ty = self.types.path(&path.path);
        if matches!(ty.shape, Shape::Object(..)) {
            let fields = self.operands(&call.args).into_iter().enumerate();
            return self.object_literal(
                ty,
                fields.map(|(index, value)| (index.to_string(), value)).collect(),
                expr,
            );
        }
        if let Some(value) = self.standard_function(expr, call, &path.path) {
            return value;
        }
        self.unknown_operands(&call.args);
        // `Type::default()` and `Type::from(..)` give the type, whichever trait they come from.
        let makes =
            path.path.segments.last().is_some_and(|last| last.ident == "default" || last.ident == "from");
        match self.qualifier(path).filter(|_| makes) {
            Some(ty) => self.guessed_result(ty, Source::Forgotten, expr),
            None => Value::Opaque,
        }
    }

    pub(super) fn method_call(&mut self, expr: &Expr, call: &ExprMethodCall, awaited: Awaited) -> Value {
        let (name, arguments) = (name_of(&call.method), call.args.iter().collect::<Vec<_>>());
        let method = Method { expr, call, name: &name, span: call.method.span() };
        let receiver = self.place_expr(&call.receiver, Usage::Write);
        let receiver = self.settle_receiver(receiver, &arguments, method.span);
        // A method that is understood takes a `Copy` receiver's value before the arguments can change it.
        let original = receiver.clone();
        let receiver = match &receiver {
            Value::At(place)
                if place.access == Access::Writable
                    && place.ty.is_copy()
                    && !matches!(place.ty.shape, Shape::Sequence(..))
                    && !arguments.iter().all(|it| is_inert(it)) =>
            {
                self.own(receiver)
            }
            _ => receiver,
        };
        if let Value::At(place) = &receiver
            && let Some(contract) = place.ty.object().and_then(|id| self.library.method(id, &name))
            && contract.is_method
            && has_arity(&call.args, contract.parameters.len() - 1)
        {
            return self.checked_method(&method, contract, place.clone(), awaited);
        }
        let standard = if has_arity(&call.args, arguments.len()) {
            self.standard_method(&method, &receiver)
        } else {
            None
        };
        let value = standard.unwrap_or_else(|| {
            let is_number = matches!(receiver.ty().shape, Shape::Int(_) | Shape::Bool);
            let reads = if is_number || seems_read_only(&name) { Reads::Probably } else { Reads::No };
            self.unknown_method(&method, &original, reads);
            // `parse::<T>()` gives a `Result<T, _>`.
            match call.turbofish.as_ref().and_then(|list| list.args.first()).filter(|_| name == "parse") {
                Some(GenericArgument::Type(ty)) => {
                    let ty = Ty::guessed(Shape::Result(Box::new(self.types.read(ty)), Box::new(Ty::UNKNOWN)));
                    let parsed = self.guessed_result(ty, Source::Caller, expr);
                    parsed.for_each_place(&mut |place| self.name_result(place, expr));
                    parsed
                }
                _ => Value::Opaque,
            }
        });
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
        arguments.extend(self.operands(&call.args));
        let generics = call.turbofish.as_ref().map_or(Vec::new(), |list| self.generic_extents(list));
        self.invoke(Invocation { contract, expr, span, arguments, qualifier: None, generics, awaited })
    }

    /// A method with no contract.
    pub(super) fn unknown_method(&mut self, method: &Method, receiver: &Value, reads: Reads) {
        self.unknown_operands(&method.call.args);
        match (receiver, reads) {
            (Value::At(place), Reads::Probably | Reads::AsDeclared)
                if place.can_change() && !place.temporary =>
            {
                let doubtful = reads == Reads::Probably;
                self.lend(place.cell, method.span);
                let guess =
                    self.new_guess(Evidence { doubtful, ..method.pin(&place.ty, false, View::ReadOnly) });
                self.needs(Some(guess), place.cell);
            }
            (Value::Tuple(_) | Value::Variant(_), _)
                if crate::parse::as_ident(&method.call.receiver).is_none() =>
            {
                self.consume(receiver.clone(), method.span);
            }
            _ => self.expose(receiver, method.span),
        }
    }
}
