//! The closures that iterators call.

use brts_solver::{Formula, Linear, Var};
use syn::Expr;

use crate::expand::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::Evidence;
use crate::lower::value::{Iter, Value};
use crate::model::{Pointer, Step, Ty};
use crate::parse::unwrapped;

/// The methods that take a closure and give no iterator.
const CONSUMERS: [&str; 9] =
    ["for_each", "try_for_each", "fold", "try_fold", "all", "any", "find", "find_map", "position"];

impl Lowerer<'_> {
    /// Checks an adaptor's closure. Nothing else can touch what it changes while it lives, and it runs at most
    /// once for each item, so all its calls are modelled here, as a loop. Returns the position that it reaches.
    pub(super) fn for_each_item(&mut self, method: &Method, iter: &Iter, function: &Expr) -> Option<Var> {
        let Expr::Closure(closure) = unwrapped(function) else {
            self.unknown_operands([function]);
            return None;
        };
        let by_reference = matches!(method.name, "inspect" | "filter" | "take_while" | "skip_while" | "find");
        let arguments = |this: &mut Self, item: Value| {
            let item = if by_reference { this.borrow(item, Pointer::Shared) } else { item };
            if method.name.ends_with("fold") { vec![Value::Opaque, item] } else { vec![item] }
        };
        if closure.capture.is_some() || closure.asyncness.is_some() {
            let mut any = |this: &mut Self| {
                let item = this.any_item(iter);
                arguments(this, item)
            };
            self.closure(closure, &mut any, None);
            return None;
        }
        // The others take `&mut self`, so a trait's method could win the lookup.
        let takes_self = matches!(method.name, "for_each" | "fold") || !CONSUMERS.contains(&method.name);
        let guess = self.new_guess(if takes_self {
            Evidence::default()
        } else {
            method.pin(&Ty::UNKNOWN, true, View::Itself)
        });
        let is_eager = matches!(method.name, "for_each" | "try_for_each" | "fold");
        let (position, span) = (self.temporary(), method.span);
        self.assign(position, &iter.start);
        self.with_exit(span, |this, end| {
            this.repeat(
                || format!("{}(..)", method.name),
                |this| {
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
}
