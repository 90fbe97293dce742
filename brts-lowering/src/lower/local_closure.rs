//! A closure that the body only ever calls is checked at each call, where more is known than where it is made.

use std::rc::Rc;

use proc_macro2::Span;
use quote::ToTokens;
use syn::{Expr, ExprCall, ExprClosure, Local, Pat};

use super::Lowerer;
use super::captures::Captures;
use super::guess::Evidence;
use super::scope::Variable;
use super::value::{Place, Value, Witness};
use crate::model::{Constant, Ty};
use crate::parse::{Next, Syntax, as_ident, name_of, unwrapped};

/// The closure of a `let`, with what its names mean.
pub struct LocalClosure<'a> {
    closure: &'a ExprClosure,
    variables: Vec<Variable>,
    globals: Vec<(String, Place)>,
    constants: Vec<Constant>,
}

/// Whether calling it is running its body in place.
fn is_plain(closure: &ExprClosure) -> bool {
    closure.capture.is_none() && closure.asyncness.is_none() && closure.attrs.is_empty()
}

impl<'a> Lowerer<'a> {
    /// Declares the variable of a `let`, if that holds such a closure.
    pub(super) fn declare_closure(&mut self, local: &Local) -> Option<()> {
        let (Pat::Ident(name), Expr::Closure(closure)) = (&local.pat, &*local.init.as_ref()?.expr) else {
            return None;
        };
        let is_followed =
            is_plain(closure) && name.by_ref.is_none() && name.subpat.is_none() && local.attrs.is_empty();
        let text = name_of(&name.ident);
        if !is_followed || self.survey.functions.contains(&text) || self.survey.may_declare(&text) {
            return None;
        }
        if !self.mentions()?.can_run_at_calls(&name.ident, closure) {
            return None;
        }
        let (captures, mut is_loose) = (Captures::of(closure, self.library), false);
        for variable in self.named_by(closure.body.to_token_stream()) {
            variable.value.for_each_place(&mut |place| is_loose |= captures.is_loose(&variable.name, place));
        }
        let closure = self.in_body(closure).filter(|_| !is_loose)?;
        let (variables, globals) = (self.variables().cloned().collect(), self.globals.clone());
        let index = self.closures.len();
        self.closures.push(Rc::new(LocalClosure {
            closure,
            variables,
            globals,
            constants: self.constants.clone(),
        }));
        self.bind(&name.ident, Value::Opaque).closure = Some(index);
        Some(())
    }

    /// The same closure, for as long as the function's body lives. The arguments of a macro do not.
    fn in_body(&self, closure: &ExprClosure) -> Option<&'a ExprClosure> {
        let mut found = None;
        Syntax::Block(self.function.body).walk(&mut |syntax| {
            match syntax {
                Syntax::Expr(Expr::Closure(it)) if std::ptr::eq(it, closure) => found = Some(it),
                _ => {}
            }
            if found.is_some() { Next::Skip } else { Next::Enter }
        });
        found
    }

    /// A call of such a closure, or of one that is written in the call.
    pub(super) fn call_closure(&mut self, call: &ExprCall, span: Span) -> Option<Value> {
        let guess = self.new_guess(Evidence::default());
        if let Expr::Closure(closure) = unwrapped(&call.func) {
            return (is_plain(closure) && call.args.is_empty())
                .then(|| self.inline(closure, Vec::new(), guess));
        }
        let index = self.lookup(as_ident(&call.func)?)?.closure?;
        let local = Rc::clone(&self.closures[index]);
        let mut arguments = Vec::new();
        for (index, value) in self.operands(&call.args).into_iter().enumerate() {
            arguments.push(self.closure_argument(value, local.closure.inputs.get(index), span));
        }
        let hidden: Vec<_> =
            self.scopes.iter_mut().map(|scope| std::mem::take(&mut scope.variables)).collect();
        let globals = std::mem::replace(&mut self.globals, local.globals.clone());
        let constants = std::mem::replace(&mut self.constants, local.constants.clone());
        self.scopes.last_mut().expect("a call is in a scope").variables.clone_from(&local.variables);
        let value = self.inline(local.closure, arguments, guess);
        (self.globals, self.constants) = (globals, constants);
        self.scopes.iter_mut().zip(hidden).for_each(|(scope, variables)| scope.variables = variables);
        Some(value)
    }

    /// Each call must give the body the same types, since they share its edits. Any argument may be coerced.
    fn closure_argument(&mut self, value: Value, parameter: Option<&Pat>, span: Span) -> Value {
        let declared = match parameter {
            Some(Pat::Type(typed)) => self.types.read(&typed.ty),
            _ => Ty::UNKNOWN,
        };
        let value = match self.coerce(value, &declared, span) {
            Value::At(place) if declared.pointer().is_some() => {
                return Value::At(Place { ty: declared, ..place });
            }
            value
                if value.ty().pointer().is_some() || matches!(value, Value::Tuple(_) | Value::Variant(_)) =>
            {
                self.consume(value, span);
                Value::Opaque
            }
            value => value,
        };
        Value::At(Place { ty: declared, witness: Witness::None, ..self.materialise(value) })
    }
}
