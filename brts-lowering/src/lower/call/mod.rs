//! Guesses what a call reaches: a contract, something from the standard library, or unknown code.

mod method;

use brts_solver::Formula;
pub use method::{Method, Reads};
use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprAwait, ExprCall, ExprPath, GenericArgument, PathArguments, PathSegment, Token, Type};

use super::Lowerer;
use super::contract::Invocation;
use super::guess::{Evidence, Guess};
use super::op::{Occasion, Source};
use super::pattern::standard_variant;
use super::place::Usage;
use super::value::{Place, Value};
use crate::edit::{Edit, Node, Rewrite, runtime_path, same_function};
use crate::model::{Contract, Extent, FunctionSketch, Passing, Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{attributes, name_of, path_names, sole_ident, span_of, unwrapped};
use crate::report::spell;

/// The `.await` expression that a call is the operand of.
pub type Awaited<'e> = Option<&'e Expr>;

/// Whether the call has exactly these arguments: no `#[cfg]` can remove one.
fn has_arity(arguments: &Punctuated<Expr, Token![,]>, count: usize) -> bool {
    arguments.len() == count && arguments.iter().all(|argument| attributes(argument).is_empty())
}

pub fn pointers(ty: &Ty) -> usize {
    if let Shape::Pointer(_, target) = &ty.shape { 1 + pointers(target) } else { 0 }
}

impl<'a> Lowerer<'a> {
    pub(super) fn await_expr(&mut self, expr: &Expr, it: &ExprAwait) -> Value {
        match self.without_box(unwrapped(&it.base)) {
            base @ Expr::Call(call) => self.call(base, call, Some(expr)),
            base @ Expr::MethodCall(call) => self.method_call(base, call, Some(expr)),
            Expr::Async(block) if block.capture.is_none() && block.attrs.is_empty() => {
                self.awaited_block(block)
            }
            base => {
                let future = self.expr(base);
                self.finish(future, Some(expr))
            }
        }
    }

    /// The call in `Box::pin(call)`, as recursion needs it. Any other expression is returned as it is.
    fn without_box<'e>(&mut self, future: &'e Expr) -> &'e Expr {
        if let Expr::Call(call) = future
            && matches!(&*call.func, Expr::Path(it) if path_names(&it.path) == ["Box", "pin"])
            && has_arity(&call.args, 1)
            && let inner @ (Expr::Call(_) | Expr::MethodCall(_)) = &call.args[0]
        {
            let runtime = runtime_path();
            let same = Rewrite::IsFunction(quote::quote!(#runtime::standard::Box::pin));
            self.assumed.push(Edit::Rewrite(Node::of(&*call.func), same));
            return inner;
        }
        future
    }

    /// The value of a call that is not known to be `async`, after the `.await` on it, if there is one.
    pub(super) fn finish(&mut self, value: Value, awaited: Awaited) -> Value {
        let Some(expr) = awaited else { return value };
        self.consume(value, span_of(expr));
        self.suspend(span_of(expr));
        Value::Opaque
    }

    /// The future may be dropped here, and other code then sees what it has borrowed or drops what it owns.
    pub(super) fn suspend(&mut self, span: Span) {
        for cell in self.cells_in_scope() {
            self.catch_up(cell);
            self.check(cell, Occasion::Awaiting, span);
        }
    }

    pub(super) fn call(&mut self, expr: &Expr, call: &ExprCall, awaited: Awaited) -> Value {
        let value = self.resolved_call(expr, call, awaited);
        if awaited.is_none() && self.sketch(call).is_some_and(|sketch| sketch.result == "!") {
            let evidence =
                Evidence { doubtful: true, ..Evidence::of(Edit::Rewrite(Node::of(expr), Rewrite::Diverges)) };
            let guess = self.new_guess(evidence);
            self.promised(guess, Formula::FALSE);
        }
        value
    }

    /// What the source suggests of a function that is called by its bare name, or as one of `Self`.
    fn sketch(&self, call: &ExprCall) -> Option<&'a FunctionSketch> {
        let Expr::Path(ExprPath { qself: None, path, .. }) = unwrapped(&call.func) else { return None };
        let is_near =
            |it: &PathSegment| ["Self", "self", "super", "crate"].iter().any(|name| it.ident == name);
        let name = &path.segments.last().filter(|_| path.segments.iter().rev().skip(1).all(is_near))?.ident;
        self.library
            .sketches
            .functions
            .get(&name_of(name))
            .filter(|it| it.parameters.len() == call.args.len())
    }

    fn resolved_call(&mut self, expr: &Expr, call: &ExprCall, awaited: Awaited) -> Value {
        let path = match unwrapped(&call.func) {
            Expr::Path(path) if sole_ident(&path.path).is_none_or(|ident| self.lookup(ident).is_none()) => {
                path
            }
            _ => {
                let value = self.indirect_call(expr, call);
                return self.finish(value, awaited);
            }
        };
        let qualifier = self.qualifier(path);
        let contract = self.contract_at(path, qualifier.as_ref());
        let Some(contract) = contract.filter(|it| has_arity(&call.args, it.parameters.len())) else {
            let value = self.plain_call(expr, call, path);
            return self.finish(value, awaited);
        };
        let Some(twin) = &contract.twin else {
            self.declared_operands(&Passing::of_all(&contract.parameters), &call.args, false);
            return self.declared_result(contract, expr, awaited);
        };
        let rewrite = if qualifier.is_some() {
            Rewrite::Twin(twin.clone())
        } else {
            Rewrite::FreeTwin(twin.clone(), same_function(&path.path, contract))
        };
        self.redirect(contract, expr, rewrite);
        let generics = match path.path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => self.generic_extents(list),
            _ => Vec::new(),
        };
        self.expect_arguments(&call.args, &contract.parameters);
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

    fn contract_at(&self, path: &ExprPath, qualifier: Option<&Ty>) -> Option<&'a Contract> {
        let names = path_names(&path.path);
        let contract = match (qualifier, names.last()?) {
            (Some(ty), name) => self.library.method(ty.object()?, name)?,
            (None, name) if path.qself.is_none() && !self.survey.functions.contains(name) => {
                self.library.function_named(&names)?
            }
            _ => return None,
        };
        Some(contract)
    }

    /// Calls the function that a path names, as in `.map(Queue::close)`, if that has a contract.
    pub(super) fn call_by_path(
        &mut self,
        function: &Expr,
        arguments: &[Value],
        guess: Guess,
    ) -> Option<Value> {
        let expr @ Expr::Path(path) = unwrapped(function) else { return None };
        let qualifier = self.qualifier(path);
        let contract = self.contract_at(path, qualifier.as_ref()).filter(|it| !it.is_async)?;
        let twin = contract.twin.clone().filter(|_| contract.parameters.len() == arguments.len())?;
        if sole_ident(&path.path).is_some_and(|ident| self.lookup(ident).is_some()) {
            return None;
        }
        self.redirect(
            contract,
            expr,
            if qualifier.is_some() {
                Rewrite::Twin(twin)
            } else {
                Rewrite::FreeTwin(twin, same_function(&path.path, contract))
            },
        );
        let result = self.invoke(Invocation {
            contract,
            expr,
            span: span_of(expr),
            arguments: arguments.to_vec(),
            qualifier,
            generics: Vec::new(),
            awaited: None,
        });
        // Another method of this name could call the twin at any time.
        if contract.gated {
            self.rely_on(guess);
            return Some(result);
        }
        let result = Value::At(self.materialise(result));
        for value in arguments.iter().chain([&result]) {
            value.for_each_place(&mut |place| self.needs(Some(guess), place.cell));
        }
        Some(result)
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

    pub(super) fn generic_extents(&self, list: &syn::AngleBracketedGenericArguments) -> Vec<Extent> {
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

    /// The arguments of a function that has only a signature. A `&mut` where that takes `&` or a slice is only
    /// lent.
    fn declared_operands(
        &mut self,
        passings: &[Passing],
        arguments: &Punctuated<Expr, Token![,]>,
        doubtful: bool,
    ) {
        for ((value, argument), passing) in self.operands(arguments).into_iter().zip(arguments).zip(passings)
        {
            let rewrite = match (&value.ty().shape, passing) {
                (Shape::Pointer(Pointer::Unique, _), Passing::Reads) => Some(Rewrite::Share),
                (Shape::Pointer(Pointer::Unique, target), Passing::KeepsLength) => {
                    matches!(target.shape, Shape::Sequence(Sequence::Vec, _)).then_some(Rewrite::AsSlice)
                }
                _ => None,
            };
            let (Value::At(place), Some(rewrite)) = (&value, rewrite) else {
                self.consume(value, span_of(argument));
                continue;
            };
            if matches!(rewrite, Rewrite::AsSlice) {
                self.confirm(place);
            }
            let guess = self
                .new_guess(Evidence { doubtful, ..Evidence::of(Edit::Rewrite(Node::of(argument), rewrite)) });
            self.lend(place.cell, span_of(argument));
            self.spared_if(guess, place.cell);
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
            self.cells.name(result.cell, format!("`{}`", spell(expr)));
        }
    }

    fn cloned_operands(&mut self, arguments: &Punctuated<Expr, Token![,]>, span: Span) {
        let values = Value::Tuple(self.operands(arguments));
        self.check_value(&values, Occasion::Cloned, span);
        self.consume(values, span);
    }

    /// A call of a closure or a function pointer.
    fn indirect_call(&mut self, expr: &Expr, call: &ExprCall) -> Value {
        if let Some(value) = self.call_closure(call, span_of(expr)) {
            return value;
        }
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
            self.cells.name(result.cell, format!("{}()", spell(&call.func)));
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
            let id = ty.object().expect("it is a checked type");
            for (index, argument) in call.args.iter().enumerate().take(self.library.protocol(id).fields.len())
            {
                self.expect(argument, &self.library.part(&ty, Step::Field(id, index)));
            }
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
        if path.path.segments.last().is_some_and(|last| last.ident == "clone") {
            self.cloned_operands(&call.args, span_of(expr));
            return Value::Opaque;
        }
        if let Some(sketch) = self.sketch(call) {
            self.declared_operands(&sketch.parameters, &call.args, false);
            return self.sketched_result(sketch, expr);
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
}
