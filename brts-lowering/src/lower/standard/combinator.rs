//! The methods of `Option`, `Result` and `bool` that choose between two values, or call a function for one.

use brts_solver::Formula;
use syn::{Expr, ExprClosure, Pat};

use crate::edit::{Edit, Node, Rewrite};
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::{Evidence, Guess};
use crate::lower::op::Occasion;
use crate::lower::sink::Sink;
use crate::lower::value::{Place, Value, Variant, Witness};
use crate::model::{Pointer, Shape};
use crate::parse::{as_ident, unwrapped};

fn gives_self(closure: &ExprClosure) -> bool {
    let is_ignored =
        |input: &Pat| matches!(input, Pat::Wild(_)) || matches!(input, Pat::Tuple(it) if it.elems.is_empty());
    as_ident(&closure.body).is_some_and(|name| name == "self") && closure.inputs.iter().all(is_ignored)
}

impl Lowerer<'_> {
    /// `guess` is that the method is the standard one.
    pub(super) fn combinator(&mut self, method: &Method, receiver: Variant, guess: Guess) -> Value {
        let (Variant { is_option, succeeded, success, failure }, span) = (receiver, method.span);
        match (method.name, method.call.args.last()) {
            ("or" | "and", Some(other)) => {
                let other = self.expr(other);
                let (other, is_or) = (self.own(other), method.name == "or");
                let (kept, lost) = if is_or {
                    (Value::variant(is_option, Formula::TRUE, success, Value::Never), failure)
                } else {
                    (Value::variant(is_option, Formula::FALSE, Value::Never, failure), success)
                };
                let is_kept = succeeded.iff(Formula::Bool(is_or));
                self.when(!&is_kept, |this| this.discard(lost, span));
                self.either(is_kept, |_| kept, |_| other)
            }
            ("ok_or_else" | "map_err", Some(function)) => {
                let arguments = if method.name == "map_err" { vec![failure] } else { Vec::new() };
                Value::variant(
                    false,
                    succeeded.clone(),
                    success,
                    self.apply_if(!succeeded, function, arguments, guess),
                )
            }
            // Callers rely on `.map(|_| self)` handing `self` back, whatever the proof does.
            ("map", Some(Expr::Closure(closure))) if self.function.contract.chains && gives_self(closure) => {
                self.rely_on(guess);
                self.discard(success, span);
                Value::variant(is_option, succeeded, self.expr(&closure.body), failure)
            }
            ("map", Some(function)) => Value::variant(
                is_option,
                succeeded.clone(),
                self.apply_if(succeeded, function, vec![success], guess),
                failure,
            ),
            ("and_then", Some(function)) => self.either(
                succeeded,
                |this| this.apply(function, vec![success], guess),
                |this| {
                    this.consume(failure, span);
                    Value::variant(is_option, Formula::FALSE, Value::Never, Value::Opaque)
                },
            ),
            ("or_else", Some(function)) => {
                let arguments = if is_option { Vec::new() } else { vec![failure] };
                let kept = Value::variant(is_option, Formula::TRUE, success, Value::Never);
                self.either(succeeded, |_| kept, |this| this.apply(function, arguments, guess))
            }
            ("inspect" | "inspect_err" | "filter", Some(function)) => {
                let is_failure = method.name == "inspect_err";
                let part =
                    self.borrow(if is_failure { failure.clone() } else { success.clone() }, Pointer::Shared);
                let answer = self.apply_if(
                    if is_failure { !&succeeded } else { succeeded.clone() },
                    function,
                    vec![part],
                    guess,
                );
                let kept = if method.name == "filter" { self.truth(&answer) } else { Formula::TRUE };
                self.when(Formula::and([succeeded.clone(), !&kept]), |this| {
                    this.consume(success.clone(), span)
                });
                Value::variant(is_option, Formula::and([succeeded, kept]), success, failure)
            }
            ("map_or_else", Some(function)) => {
                let arguments = if is_option { Vec::new() } else { vec![failure] };
                self.either(
                    succeeded,
                    |this| this.apply(function, vec![success], guess),
                    |this| this.apply(&method.call.args[0], arguments, guess),
                )
            }
            ("is_some_and" | "is_ok_and" | "is_none_or", Some(function)) => self.either(
                succeeded,
                |this| this.apply(function, vec![success], guess),
                |_| Value::Bool(Formula::Bool(method.name == "is_none_or")),
            ),
            ("unwrap_or_else", Some(function)) => {
                let arguments = if is_option { Vec::new() } else { vec![failure] };
                self.either(succeeded, |_| success, |this| this.apply(function, arguments, guess))
            }
            ("unwrap_or" | "map_or", Some(last)) => {
                let default = self.expr(&method.call.args[0]);
                let default = self.own(default);
                let found = |this: &mut Self| {
                    if method.name == "map_or" { this.apply(last, vec![success], guess) } else { success }
                };
                self.either(succeeded, found, |_| default)
            }
            _ => {
                let is_number = matches!(success.ty().shape, Shape::Int(_));
                self.either(
                    succeeded,
                    |_| success,
                    |_| if is_number { Value::int(0, None) } else { Value::Opaque },
                )
            }
        }
    }

    /// `condition.then(|| ..)` and `condition.then_some(..)`.
    pub(super) fn then_method(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        let argument = method
            .call
            .args
            .first()
            .filter(|_| method.call.args.len() == 1 && receiver.ty().pointer().is_none())?;
        let is_lazy = matches!(unwrapped(argument), Expr::Closure(it) if it.capture.is_none() && it.asyncness.is_none());
        if !(method.name == "then_some" || method.name == "then" && is_lazy) {
            return None;
        }
        let evidence =
            if let Value::At(place) = receiver { self.evidence(place, None)? } else { Evidence::default() };
        let (guess, holds) = (self.new_guess(evidence), self.boolean(receiver)?);
        let holds = self.snapshot_truth(holds);
        let value = if method.name == "then" {
            self.apply_if(holds.clone(), argument, Vec::new(), guess)
        } else {
            self.expr(argument)
        };
        // `self` stays where it is until it is returned, so that the method stays primitive.
        if let Value::At(this) = &value
            && Some(this.cell) == self.signature.own_cell()
            && this.ty.pointer().is_none()
        {
            self.when(!&holds, |lowerer| lowerer.check(this.cell, Occasion::Dropped, method.span));
            return Some(Value::option(holds, value));
        }
        let value = self.own(value);
        if method.name == "then_some" && value.ty().pointer() != Some(Pointer::Unique) {
            self.when(!&holds, |this| this.consume(value.clone(), method.span));
        }
        Some(Value::option(holds, value))
    }

    /// The value of one of two branches.
    fn either(
        &mut self,
        condition: Formula,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        fn arm<'a>(this: &mut Lowerer<'a>, sink: Sink, build: impl FnOnce(&mut Lowerer<'a>) -> Value) {
            let span = this.here();
            this.scoped(span, |this| {
                let value = build(this);
                this.deliver(value, sink, span);
            });
        }
        self.joined(|this, sink| {
            this.branch(condition, |this| arm(this, sink, then), |this| arm(this, sink, otherwise))
        })
    }

    /// The result of a function that is called if the condition holds.
    fn apply_if(
        &mut self,
        condition: Formula,
        function: &Expr,
        arguments: Vec<Value>,
        guess: Guess,
    ) -> Value {
        match self.either(condition, |this| this.apply(function, arguments, guess), |_| Value::UNIT) {
            Value::At(place) if place.ty.is_unknown() => Value::At(Place { witness: Witness::None, ..place }),
            value => value,
        }
    }

    /// Calls the closure or the path that a method was given.
    fn apply(&mut self, function: &Expr, arguments: Vec<Value>, guess: Guess) -> Value {
        let arguments: Vec<_> = arguments
            .into_iter()
            .map(|it| if matches!(it, Value::Never) { Value::Opaque } else { it })
            .collect();
        match unwrapped(function) {
            Expr::Closure(closure) => self.inline(closure, arguments, guess),
            // Dropping a reference does nothing.
            Expr::Path(path)
                if path.path.is_ident("drop") && self.lookup(&path.path.segments[0].ident).is_none() =>
            {
                let same = Rewrite::IsFunction(quote::quote!(::core::mem::drop));
                let guess = self.new_guess(Evidence::of(Edit::Rewrite(Node::of(unwrapped(function)), same)));
                let argument = Value::Tuple(arguments);
                argument.for_each_place(&mut |place| self.needs(Some(guess), place.cell));
                self.discard(argument, self.here());
                Value::UNIT
            }
            _ => {
                if let Some(result) = self.call_by_path(function, &arguments, guess) {
                    return result;
                }
                self.consume(Value::Tuple(arguments), self.here());
                self.unknown_operands([function])
            }
        }
    }
}
