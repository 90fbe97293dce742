//! The closures that iterators call.

use brts_solver::{Formula, Linear, Var};
use syn::Expr;

use crate::edit::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::{Evidence, Guess};
use crate::lower::iter::Iter;
use crate::lower::op::Source;
use crate::lower::value::{Value, Witness};
use crate::model::{Pointer, Step, Ty};
use crate::parse::unwrapped;

/// The methods that take a closure and `&mut self`, so that a trait's method could win the lookup.
pub(super) const BORROWERS: [&str; 9] =
    ["try_for_each", "try_fold", "all", "any", "find", "rfind", "find_map", "position", "rposition"];

impl Lowerer<'_> {
    /// Checks an adaptor's closure. Nothing else can touch what it changes while it lives, and it runs at most
    /// once for each item, so all its calls are modelled here, as a loop. Returns the position that it reaches.
    pub(super) fn for_each_item(&mut self, method: &Method, iter: &Iter, function: &Expr) -> Option<Var> {
        let Expr::Closure(closure) = unwrapped(function) else {
            self.unknown_operands([function]);
            return None;
        };
        let by_reference = matches!(method.name, "inspect" | "filter" | "find" | "rfind")
            || method.name.ends_with("_by_key")
            || matches!(method.name, "take_while" | "skip_while");
        let arguments = |this: &mut Self, item: Value| {
            let item = if by_reference { this.borrow(item, Pointer::Shared) } else { item };
            let accumulator = this.expected(function).cloned().map(|ty| match ty.object() {
                Some(_) => Value::At(this.fresh(ty, Source::Forgotten, Witness::None)),
                None => Value::Opaque,
            });
            accumulator.into_iter().chain([item]).collect()
        };
        if closure.capture.is_some() || closure.asyncness.is_some() {
            let mut any = |this: &mut Self| {
                let item = this.any_item(iter);
                arguments(this, item)
            };
            self.closure(closure, &mut any, None);
            return None;
        }
        let guess = self.standard_call(method, iter);
        let is_eager = matches!(method.name, "for_each" | "try_for_each" | "fold");
        let (position, span) = (self.temporary(), method.span);
        self.assign(position, &iter.start);
        self.with_exit(span, |this, end| {
            this.repeat(
                || format!("{}(..)", method.name),
                |this| {
                    this.doubt_position(iter, position);
                    this.when(Formula::ge(position, &iter.end), |this| this.jump(end));
                    if !is_eager || !iter.exact {
                        let stops = Formula::ge(this.arbitrary(), 1);
                        this.when(stops, |this| this.jump(end));
                    }
                    this.scoped(span, |this| {
                        // A later adaptor may skip items, or take them from the back.
                        let item =
                            if is_eager { this.item(&iter.item, position) } else { this.any_item(iter) };
                        let arguments = arguments(this, item);
                        let result = this.inline(closure, arguments, guess);
                        let failed = match &result {
                            Value::At(place) if method.name == "try_for_each" => {
                                Formula::le(this.cells.leaf(place.cell, Step::Tag), 0)
                            }
                            _ => Formula::FALSE,
                        };
                        let failed = this.snapshot_truth(failed);
                        this.consume(result, span);
                        this.when(failed, |this| this.jump(end));
                    });
                    this.assign(position, Linear::from(position) + Linear::from(1));
                    Vec::new()
                },
            );
        });
        self.guessing(guess, |_| {}, |this| this.havoc(position));
        Some(position)
    }

    /// The guess that a call reaches the method of `Iterator`.
    pub(super) fn standard_call(&mut self, method: &Method, iter: &Iter) -> Guess {
        match (iter.is_doubtful(), BORROWERS.contains(&method.name)) {
            (true, _) => self.iterators_own(method),
            (false, true) => self.new_guess(method.pin(&Ty::UNKNOWN, true, View::Itself)),
            (false, false) => self.new_guess(Evidence::default()),
        }
    }
}
