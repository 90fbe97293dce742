//! The methods of `Option` and `Result`.

use brts_solver::Formula;
use syn::Expr;

use crate::edit::{Edit, Node, Rewrite, View};
use crate::lower::Lowerer;
use crate::lower::call::{Method, Reads, pointers};
use crate::lower::guess::{Evidence, Guess};
use crate::lower::iter::Iter;
use crate::lower::op::{Op, Source};
use crate::lower::place::Usage;
use crate::lower::sink::Sink;
use crate::lower::value::{Access, Place, Value, Variant, Witness};
use crate::model::{Claim, Pointer, Shape, Step};
use crate::parse::unwrapped;

const ADD_CONTEXT: [&str; 4] = ["context", "with_context", "wrap_err", "wrap_err_with"];

/// How a method takes its receiver.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Value,
    Shared,
    Unique,
}

fn takes(name: &str, arity: usize) -> Option<Takes> {
    match (name, arity) {
        ("is_some" | "is_none" | "is_ok" | "is_err" | "as_ref" | "as_deref" | "clone" | "iter", 0) => {
            Some(Takes::Shared)
        }
        ("as_mut" | "as_deref_mut" | "take", 0) | ("replace", 1) => Some(Takes::Unique),
        ("unwrap" | "unwrap_err" | "unwrap_or_default" | "ok" | "err" | "copied" | "cloned", 0)
        | (
            "expect" | "expect_err" | "unwrap_or" | "unwrap_or_else" | "ok_or" | "ok_or_else" | "or" | "and",
            1,
        )
        | (
            "map" | "map_err" | "and_then" | "or_else" | "is_some_and" | "is_none_or" | "is_ok_and"
            | "filter" | "inspect" | "inspect_err",
            1,
        )
        | ("map_or" | "map_or_else", 2) => Some(Takes::Value),
        _ => None,
    }
}

pub fn takes_option_by_value(method: &Method) -> bool {
    takes(method.name, method.call.args.len()) == Some(Takes::Value)
}

/// The one of the two types that has this method, unless both have.
fn home(name: &str) -> Claim {
    match name {
        "is_some" | "is_none" | "is_some_and" | "is_none_or" | "ok_or" | "ok_or_else" | "filter" | "take"
        | "replace" => Claim::Option,
        "is_ok" | "is_ok_and" | "ok" => Claim::Result,
        _ if name.ends_with("err") => Claim::Result,
        _ => Claim::OptionOrResult,
    }
}

impl Lowerer<'_> {
    pub(super) fn option_method(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        if let (
            Shape::Option(inner),
            "get_or_insert" | "get_or_insert_with" | "get_or_insert_default" | "insert",
        ) = (&receiver.ty().head().shape, method.name)
        {
            self.unknown_method(method, receiver, Reads::No);
            if let Value::At(place) = receiver {
                let pin = method.pin(&place.ty, true, View::Itself);
                let guess = self.evidence(place, None).map(|evidence| self.new_guess(evidence.and(pin)));
                let tag = self.cells.leaf(place.cell, Step::Tag);
                self.assign_guessed(guess, tag, 1);
            }
            return Some(self.guessed_result(
                (**inner).clone().behind(Pointer::Unique),
                Source::Forgotten,
                method.expr,
            ));
        }
        if ADD_CONTEXT.contains(&method.name) && method.call.args.len() == 1 {
            return self.add_context(method, receiver);
        }
        let takes = takes(method.name, method.call.args.len())?;
        // A pointer other than a reference has a `clone` of its own.
        let ty = receiver.ty();
        if method.name == "clone" && pointers(&ty) > usize::from(ty.pointer() == Some(Pointer::Shared)) {
            return None;
        }
        if let (Claim::Option, Shape::Result(..)) | (Claim::Result, Shape::Option(_)) =
            (home(method.name), &receiver.ty().head().shape)
        {
            return None;
        }
        let calls_back = ["map", "_else", "_and", "and_", "is_none_or", "filter", "inspect"]
            .iter()
            .any(|word| method.name.contains(word));
        let is_plain = |function: &Expr| match unwrapped(function) {
            Expr::Closure(closure) => closure.capture.is_none() && closure.asyncness.is_none(),
            function => matches!(function, Expr::Path(_)),
        };
        let mut functions = method.call.args.iter().skip(usize::from(method.name == "map_or"));
        if calls_back && !functions.all(is_plain) {
            return self.keep_tag(method, receiver, takes);
        }
        let (guess, variant) = self.unpack(method, receiver, takes)?;
        let Variant { is_option, succeeded, success, failure } = variant;
        let (span, argument) = (method.span, method.call.args.last());
        let consume_if = |this: &mut Self, condition: &Formula, value: Value| {
            this.when(condition.clone(), |this| this.consume(value, span));
        };
        Some(match (method.name, argument) {
            ("is_some" | "is_ok", _) => Value::Bool(succeeded),
            ("is_none" | "is_err", _) => Value::Bool(!succeeded),
            ("as_deref", _) => {
                self.lend_value(&success, span);
                Value::variant(is_option, succeeded, Value::Opaque, Value::Opaque)
            }
            // `Option<&mut T>` gives a `&mut T` again. Any other payload goes through a `DerefMut`.
            ("as_deref_mut", _) => {
                let is_reborrow = success.ty().pointer() == Some(Pointer::Unique);
                if !is_reborrow {
                    self.expose(&success, span);
                }
                self.expose(&failure, span);
                Value::variant(
                    is_option,
                    succeeded,
                    if is_reborrow { success } else { Value::Opaque },
                    Value::Opaque,
                )
            }
            ("iter", _) => {
                self.lend_value(&success, span);
                let iter = self.optional_item(succeeded, &ty.head().clone().behind(Pointer::Shared));
                Value::Iter(Box::new(Iter { origins: vec![guess], ..iter }))
            }
            ("clone", _) => {
                self.lend_value(receiver, span);
                let copy = self.fresh(ty.head().clone().doubted(), Source::Forgotten, Witness::None);
                let tag = self.cells.leaf(copy.cell, Step::Tag);
                self.set_flag(tag, succeeded);
                self.needs(Some(guess), copy.cell);
                Value::At(Place { witness: self.value_witness(method.expr, span), ..copy })
            }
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
            ("as_ref" | "as_mut", _) => {
                let pointer = if takes == Takes::Shared { Pointer::Shared } else { Pointer::Unique };
                let mut borrow =
                    |part| if matches!(part, Value::Never) { part } else { self.borrow(part, pointer) };
                Value::variant(is_option, succeeded, borrow(success), borrow(failure))
            }
            ("take" | "replace", new) => {
                let Value::At(place) = receiver else { unreachable!("only a place is taken by `&mut`") };
                let new = new.map(|new| self.expr(new)).map(|new| self.own(new));
                success.for_each_place(&mut |payload| self.take_from(payload));
                // Even a `&mut` cannot stay an alias of the cell that is about to be overwritten.
                let taken = if matches!(success, Value::At(_)) {
                    Value::At(self.materialise(success))
                } else {
                    success
                };
                self.touch(place.cell);
                let tag = self.cells.leaf(place.cell, Step::Tag);
                self.ops.push(Op::Clear(place.cell));
                if let Some(new) = new {
                    let cell = self.cells.child(place.cell, Step::Success);
                    self.store(new, cell, span);
                }
                self.assign_guessed(guess, tag, i32::from(argument.is_some()));
                Value::option(succeeded, taken)
            }
            ("unwrap" | "expect" | "unwrap_err" | "expect_err", _) => {
                self.unknown_operands(&method.call.args);
                let (holds, part) =
                    if method.name.ends_with("_err") { (!succeeded, failure) } else { (succeeded, success) };
                self.assume(holds);
                if matches!(part, Value::Never) { Value::Opaque } else { self.payload(part) }
            }
            ("ok", _) => {
                consume_if(self, &!&succeeded, failure);
                Value::option(succeeded, success)
            }
            ("err", _) => {
                consume_if(self, &succeeded, success);
                Value::option(!succeeded, failure)
            }
            ("copied" | "cloned", _) => {
                let is_number = matches!(success.ty().head().shape, Shape::Int(_) | Shape::Bool);
                let copy =
                    if is_number { self.dereference(success, Usage::Read, span) } else { Value::Opaque };
                Value::variant(is_option, succeeded, copy, failure)
            }
            ("ok_or", _) => {
                Value::variant(false, succeeded, success, self.unknown_operands(&method.call.args))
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
                consume_if(self, &Formula::and([succeeded.clone(), !&kept]), success.clone());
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
        })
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
        let value = self.own(value);
        if method.name == "then_some" && value.ty().pointer() != Some(Pointer::Unique) {
            self.when(!&holds, |this| this.consume(value.clone(), method.span));
        }
        Some(Value::option(holds, value))
    }

    /// A method of an error-handling crate. The rewritten call panics unless it keeps the outcome.
    fn add_context(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        if !matches!(receiver.ty().shape, Shape::Option(_) | Shape::Result(..)) || self.in_const {
            return None;
        }
        let (_, variant) = self.unpack(method, receiver, Takes::Value)?;
        self.consume(variant.failure, method.span);
        let success = self.own(variant.success).map_parts(&mut |part| match part {
            Value::Int(_) | Value::Bool(_) | Value::Iter(_) => Value::At(self.materialise(part)),
            part => part,
        });
        self.unknown_operands(&method.call.args);
        let evidence = Evidence::of(Edit::Rewrite(Node::of(method.expr), Rewrite::KeepsOutcome));
        let (guess, tag) = (self.new_guess(Evidence { doubtful: true, ..evidence }), self.temporary());
        let wrong = |this: &mut Self| {
            this.havoc(tag);
            success.for_each_place(&mut |place| this.spoil(place.cell));
        };
        self.guessing(guess, |this| this.set_flag(tag, variant.succeeded), wrong);
        Some(Value::variant(false, Formula::ge(tag, 1), success, Value::Opaque))
    }

    /// `map` or `map_err` with a function that cannot be run in place.
    fn keep_tag(&mut self, method: &Method, receiver: &Value, takes: Takes) -> Option<Value> {
        if !matches!(method.name, "map" | "map_err" | "ok_or_else") {
            return None;
        }
        let (_, Variant { is_option, succeeded, mut success, mut failure }) =
            self.unpack(method, receiver, takes)?;
        let changed =
            std::mem::replace(if method.name == "map" { &mut success } else { &mut failure }, Value::Opaque);
        self.consume(changed, method.span);
        self.unknown_operands(&method.call.args);
        Some(Value::variant(is_option && method.name == "map", succeeded, success, failure))
    }

    /// The receiver's parts, under the guess that it is an `Option` or a `Result` and that the method is its own.
    fn unpack(&mut self, method: &Method, receiver: &Value, takes: Takes) -> Option<(Guess, Variant)> {
        let ty = receiver.ty();
        let pin = match takes {
            Takes::Value if ty.pointer().is_none() => Evidence::default(),
            Takes::Value => method.pin(&ty, false, View::ReadOnly),
            _ => method.pin(&ty, takes == Takes::Unique, View::Itself),
        };
        let (evidence, mut variant) = match receiver {
            Value::Variant(variant) if takes != Takes::Unique => (pin, (**variant).clone()),
            Value::At(place) => {
                // Many types have a `map` or a `take`, but few an `is_some`.
                if place.ty.head().is_unknown()
                    && (place.temporary || !method.name.starts_with("is_") || !method.call.args.is_empty())
                {
                    return None;
                }
                let evidence = self.evidence(place, Some(home(method.name)))?.and(pin);
                let head = self.head(place.clone());
                let head = if head.ty.is_unknown() { Place { access: Access::Frozen, ..head } } else { head };
                (evidence, self.as_variant(&head))
            }
            _ => return None,
        };
        let (guess, tag) = (self.new_guess(evidence), self.temporary());
        let succeeded = std::mem::replace(&mut variant.succeeded, Formula::ge(tag, 1));
        let right = |this: &mut Self| this.set_flag(tag, succeeded);
        self.guessing(guess, right, |this| {
            this.havoc(tag);
            receiver.for_each_place(&mut |place| {
                if place.can_change() { this.spoil(place.cell) } else { this.scramble(place.cell) }
            });
        });
        Some((guess, variant))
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
