//! The methods of `Option` and `Result`.

use brts_solver::Formula;
use syn::Expr;

use crate::edit::{Edit, Node, Rewrite, View};
use crate::lower::Lowerer;
use crate::lower::call::{Method, Reads, pointers};
use crate::lower::guess::{Evidence, Guess};
use crate::lower::iter::Iter;
use crate::lower::op::{Occasion, Op, Source};
use crate::lower::place::Usage;
use crate::lower::value::{Access, Place, Value, Variant, Witness};
use crate::model::{Claim, Pointer, Shape, Step, Ty};
use crate::parse::unwrapped;

const INSERT: [&str; 4] = ["get_or_insert", "get_or_insert_with", "get_or_insert_default", "insert"];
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

fn calls_back(name: &str) -> bool {
    ["map", "_else", "_and", "and_", "is_none_or", "filter", "inspect"].iter().any(|word| name.contains(word))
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
        if INSERT.contains(&method.name) {
            return self.insert_payload(method, receiver);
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
        let is_plain = |function: &Expr| match unwrapped(function) {
            Expr::Closure(closure) => closure.capture.is_none() && closure.asyncness.is_none(),
            function => matches!(function, Expr::Path(_)),
        };
        let mut functions = method.call.args.iter().skip(usize::from(method.name == "map_or"));
        if calls_back(method.name) && !functions.all(is_plain) {
            return self.keep_tag(method, receiver, takes);
        }
        let (guess, variant) = self.unpack(method, receiver, takes)?;
        let Variant { is_option, succeeded, success, failure } = variant;
        let (span, argument) = (method.span, method.call.args.last());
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
                for (part, step) in [(success, Step::Success), (failure, Step::Failure)] {
                    if let Value::At(Place { cell, ty: Ty { shape: Shape::Object(id, _), .. }, .. }) = part {
                        let clone = self.cells.child(copy.cell, step);
                        self.clone_typestate(id, cell, clone);
                    }
                }
                self.needs(Some(guess), copy.cell);
                Value::At(Place { witness: self.value_witness(method.expr, span), ..copy })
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
                self.when(!&succeeded, |this| this.consume(failure, span));
                Value::option(succeeded, success)
            }
            ("err", _) => {
                self.when(succeeded.clone(), |this| this.consume(success, span));
                Value::option(!succeeded, failure)
            }
            ("copied" | "cloned", _) => {
                self.when(succeeded.clone(), |this| this.check_value(&success, Occasion::Cloned, span));
                let is_number = matches!(success.ty().head().shape, Shape::Int(_) | Shape::Bool);
                let copy =
                    if is_number { self.dereference(success, Usage::Read, span) } else { Value::Opaque };
                Value::variant(is_option, succeeded, copy, failure)
            }
            ("ok_or", _) => {
                Value::variant(false, succeeded, success, self.unknown_operands(&method.call.args))
            }
            _ => self.combinator(method, Variant { is_option, succeeded, success, failure }, guess),
        })
    }

    /// A method that leaves `Some` of an unknown value, and lends that.
    fn insert_payload(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        let Value::At(place) = receiver else { return None };
        let Shape::Option(inner) = &place.ty.head().shape else { return None };
        if method.name == "insert" {
            self.check(place.cell, Occasion::Overwritten, method.span);
        }
        self.unknown_method(method, receiver, Reads::No);
        let pin = method.pin(&place.ty, true, View::Itself);
        let guess = self.evidence(place, None).map(|evidence| self.new_guess(evidence.and(pin)));
        let tag = self.cells.leaf(place.cell, Step::Tag);
        self.assign_guessed(guess, tag, 1);
        Some(self.guessed_result((**inner).clone().behind(Pointer::Unique), Source::Forgotten, method.expr))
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
            for value in [&success, receiver] {
                value.for_each_place(&mut |place| this.spoil(place.cell));
            }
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
            // It may come from a call that was only guessed to give one, and an iterator's `map` calls back often.
            Value::Variant(variant) if calls_back(method.name) => {
                let fallible = Edit::Rewrite(Node::of(&*method.call.receiver), Rewrite::Fallible);
                (pin.and(Evidence::of(fallible)), (**variant).clone())
            }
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
}
