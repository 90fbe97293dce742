//! The free and associated functions of the standard library.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Linear};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{Expr, ExprCall, Path};

use crate::edit::{Edit, Node, Probe, Rewrite, collection_path, runtime_path};
use crate::lower::Lowerer;
use crate::lower::cells::Cell;
use crate::lower::guess::Evidence;
use crate::lower::iter::{Item, Iter};
use crate::lower::op::{Occasion, Op, Source};
use crate::lower::value::{Place, Value, Witness};
use crate::model::{Claim, Collection, IntTy, Lock, Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{path_names, span_of, unwrapped};

impl Lowerer<'_> {
    pub(in crate::lower) fn standard_function(
        &mut self,
        expr: &Expr,
        call: &ExprCall,
        path: &Path,
    ) -> Option<Value> {
        let names = path_names(path);
        let (name, parent) = (names.last()?.as_str(), names.iter().rev().nth(1).map_or("", String::as_str));
        let (span, arguments) = (span_of(expr), call.args.iter().collect::<Vec<_>>());
        let ident = |name| Ident::new(name, Span::call_site());
        let same =
            |real: TokenStream| Evidence::of(Edit::Rewrite(Node::of(&*call.func), Rewrite::IsFunction(real)));
        let standard = |names: &[&str]| {
            let (runtime, names) =
                (runtime_path(), names.iter().map(|name| Ident::new(name, Span::call_site())));
            same(quote!(#runtime::standard #(::#names)*))
        };
        let collection = Collection::named(parent);
        Some(match (parent, name, arguments.as_slice()) {
            (_, "new", []) | (_, "with_capacity", [_])
                if matches!(parent, "Vec" | "VecDeque" | "String") || collection.is_some() =>
            {
                self.unknown_operands(&call.args);
                let (empty, function) = (self.sequence(self.qualifying_type(path), 0), ident(name));
                let evidence = match collection.map(|kind| collection_path(kind, Span::call_site())) {
                    Some(ty) => Evidence { doubtful: true, ..same(quote!(#ty::#function)) },
                    None => standard(&[parent, name]),
                };
                let guess = self.new_guess(evidence);
                self.needs(Some(guess), empty.cell);
                Value::At(empty)
            }
            (_, "default", []) if !parent.is_empty() => {
                let ty = Some(self.qualifying_type(path)).filter(|ty| !ty.is_unknown());
                self.default_of(expr, call, &ty.or_else(|| self.expected(expr).cloned())?)?
            }
            (_, "from_be_bytes" | "from_le_bytes" | "from_ne_bytes", [bytes]) => {
                let ty = IntTy::named(parent)?;
                ty.bits.iter().for_each(|bits| self.expect(bytes, &Ty::bytes(bits / 8)));
                self.unknown_operands(&call.args);
                self.guessed_result(Ty::guessed(Shape::Int(Some(ty))), Source::Forgotten, expr)
            }
            ("Vec" | "VecDeque" | "String", "from_iter", [_]) => {
                self.unknown_operands(&call.args);
                self.guessed_result(self.qualifying_type(path), Source::Forgotten, expr)
            }
            ("iter", "repeat" | "repeat_n" | "repeat_with" | "once", [element, count @ ..])
                if count.len() == usize::from(name == "repeat_n") =>
            {
                let element = self.elements([*element]);
                let element = if name == "repeat_with" { Ty::UNKNOWN } else { element };
                let count = match count.first().map(|count| self.expr(count)) {
                    Some(count) => self.peek_int(&count).map_or_else(|| self.natural(), |count| count.term),
                    None if name == "once" => Linear::from(1),
                    None => Iter::endless(),
                };
                let (function, end) = (ident(name), self.temporary());
                let guess = self.new_guess(same(quote!(::core::iter::#function)));
                self.assign_guessed(guess, end, count);
                let iter =
                    Iter::new(Linear::from(0), end.into(), Item::Element(element, Source::Forgotten), true);
                Value::Iter(Box::new(Iter { origins: vec![guess], ..iter }))
            }
            ("array", "from_fn", [Expr::Closure(closure)]) => {
                let ty = self
                    .expected(expr)
                    .filter(|it| matches!(it.shape, Shape::Sequence(Sequence::Array(_), _)))?
                    .clone();
                let (guess, witness) =
                    (self.new_guess(same(quote!(::core::array::from_fn))), self.value_witness(expr, span));
                let array = self.fresh(ty, Source::Forgotten, witness);
                let (length, index) = (self.length(&Value::At(array.clone()))?, self.temporary());
                let mut arguments = |this: &mut Self| {
                    this.havoc(index);
                    this.promised(guess, Formula::and([Formula::ge(index, 0), Formula::lt(index, &length)]));
                    vec![Value::size(index)]
                };
                self.closure(closure, &mut arguments, None);
                Value::At(array)
            }
            ("Vec" | "VecDeque" | "String", "from", [source]) => {
                let (source, runtime, parent) = (self.expr(source), runtime_path(), ident(parent));
                let length = self.length(&source).unwrap_or_else(|| self.arbitrary().into());
                let copy = self.sequence(self.qualifying_type(path), length);
                self.consume(source, span);
                let guess = self.new_guess(same(quote!(#runtime::standard::#parent::from)));
                self.needs(Some(guess), copy.cell);
                Value::At(copy)
            }
            (_, "from" | "try_from", [source]) => {
                let (ty, primitive, function) = (IntTy::named(parent)?, ident(parent), ident(name));
                let conversion = ident(if name == "from" { "From" } else { "TryFrom" });
                let evidence = same(
                    quote!(<::core::primitive::#primitive as ::core::convert::#conversion<_>>::#function),
                );
                let source = self.expr(source);
                self.convert_from(&source, ty, name == "try_from", evidence).unwrap_or_else(|| {
                    self.consume(source, span);
                    let ty = if name == "from" { Ty::guessed(Shape::Int(Some(ty))) } else { Ty::UNKNOWN };
                    self.guessed_result(ty, Source::Forgotten, expr)
                })
            }
            (_, "min" | "max", [_, _]) if IntTy::named(parent).is_some() => {
                let (primitive, function) = (ident(parent), ident(name));
                self.extremum(
                    call,
                    name == "min",
                    same(quote!(<::core::primitive::#primitive as ::core::cmp::Ord>::#function)),
                )
            }
            ("mem" | "", "size_of", []) => {
                let syn::PathArguments::AngleBracketed(list) = &path.segments.last()?.arguments else {
                    return None;
                };
                let syn::GenericArgument::Type(ty) = list.args.first()? else { return None };
                let Shape::Int(Some(IntTy { bits: Some(bits), .. })) = self.types.read(ty).shape else {
                    return None;
                };
                let probe = Probe::Equals(quote!(#expr), (bits / 8).to_string());
                self.assumed.push(Edit::Probe(self.anchor?, probe));
                Value::size(Int::from(bits / 8))
            }
            ("cmp" | "", "min" | "max", [_, _]) => {
                self.extremum(call, name == "min", Evidence { doubtful: true, ..standard(&[name]) })
            }
            ("mem" | "", "take", [_]) | ("mem" | "", "replace" | "swap", [_, _]) => {
                self.exchange(expr, call, name, Evidence { doubtful: parent.is_empty(), ..standard(&[name]) })
            }
            ("Box", "new", [inner]) => {
                let inner = self.expr(inner);
                let inner = self.materialise(inner);
                let guess = self.new_guess(standard(&[parent, name]));
                self.needs(Some(guess), inner.cell);
                let witness = self.value_witness(expr, span);
                Value::At(Place { ty: inner.ty.clone().behind(Pointer::Box).doubted(), witness, ..inner })
            }
            ("Rc" | "Arc" | "RefCell" | "Mutex" | "RwLock", "new", [inner])
            | ("Rc" | "Arc", "clone", [inner]) => {
                let inner = self.expr(inner);
                let ty = match (parent, inner.ty()) {
                    (_, Ty { shape: Shape::Pointer(_, counted), .. }) if name == "clone" => *counted,
                    ("RefCell", ty) => Ty::guessed(Shape::Lock(Lock::RefCell, Box::new(ty))),
                    ("Mutex", ty) => Ty::guessed(Shape::Lock(Lock::Mutex, Box::new(ty))),
                    ("RwLock", ty) => Ty::guessed(Shape::Lock(Lock::ReadWrite, Box::new(ty))),
                    (_, ty) => ty.behind(Pointer::Counted),
                };
                self.consume(inner, span);
                self.guessed_result(ty, Source::Forgotten, expr)
            }
            ("process", "exit", [_]) | ("process", "abort", []) => {
                self.unknown_operands(&call.args);
                let function = ident(name);
                let guess = self.new_guess(same(quote!(::std::process::#function)));
                self.promised(guess, Formula::FALSE);
                Value::Opaque
            }
            (_, "spawn", [task]) => {
                let task @ Expr::Closure(closure) = unwrapped(task) else { return None };
                let evidence =
                    Evidence { doubtful: true, ..Evidence::of(Edit::Rewrite(Node::of(task), Rewrite::Once)) };
                let once = (closure.inputs.is_empty() && closure.asyncness.is_none())
                    .then(|| self.new_guess(evidence));
                self.closure(closure, &mut |_| Vec::new(), once)
            }
            _ => return None,
        })
    }

    /// The value of `Default::default()` or `Type::default()`, where it has this type.
    fn default_of(&mut self, call: &Expr, ExprCall { func, .. }: &ExprCall, ty: &Ty) -> Option<Value> {
        let zeros = self.zero_by_default(ty)?;
        let same = Rewrite::IsFunction(quote!(::core::default::Default::default));
        let (guess, witness) = (
            self.new_guess(Evidence::of(Edit::Rewrite(Node::of(&**func), same))),
            self.value_witness(call, span_of(call)),
        );
        let value = self.fresh(ty.clone().doubted(), Source::Forgotten, witness);
        self.assign_zeros(value.cell, &zeros);
        self.needs(Some(guess), value.cell);
        self.confirm_layer(&value);
        self.findings.moves_own_kind |= ty.object().is_some() && ty.object() == self.function.contract.owner;
        Some(Value::At(value))
    }

    /// The type in `Type::function`.
    fn qualifying_type(&self, path: &Path) -> Ty {
        let segments = path.segments.iter().take(path.segments.len() - 1).cloned();
        self.types.path(&Path { leading_colon: None, segments: segments.collect() })
    }

    fn extremum(&mut self, call: &ExprCall, is_min: bool, evidence: Evidence) -> Value {
        let values = self.operands(&call.args);
        // The two have one type, so it is enough that one is an integer.
        let operand = values.iter().find_map(|value| self.int_evidence(value));
        let (Some(operand), Some(a), Some(b)) = (operand, self.int(&values[0]), self.int(&values[1])) else {
            self.consume(Value::Tuple(values), self.here());
            return Value::Opaque;
        };
        let (guess, result) = (self.new_guess(evidence.and(operand)), self.temporary());
        let right = |this: &mut Self| {
            let first_wins =
                if is_min { Formula::le(&a.term, &b.term) } else { Formula::ge(&a.term, &b.term) };
            let value = this.choose(first_wins, a.term, b.term);
            this.assign(result, value);
        };
        self.guessing(guess, right, |this| this.havoc(result));
        self.consume(Value::Tuple(values), self.here());
        self.untyped(Value::int(result, None))
    }

    /// `mem::take`, `mem::replace` and `mem::swap`.
    fn exchange(&mut self, expr: &Expr, call: &ExprCall, name: &str, evidence: Evidence) -> Value {
        let span = span_of(expr);
        let mut values = self.operands(&call.args);
        let target = |this: &mut Self, value: &Value| match value {
            Value::At(place)
                if place.ty.pointer() == Some(Pointer::Unique) && !place.ty.head().is_unknown() =>
            {
                Some(this.follow(place.clone()))
            }
            _ => None,
        };
        let first = target(self, &values[0]);
        let second = if name == "swap" { target(self, &values[1]) } else { None };
        // With pointers inside, or with two types, a `Deref` may decide what is exchanged.
        let is_direct = |place: &Place| match &place.ty.shape {
            Shape::Pointer(Pointer::Unique, target) => {
                name == "take" && matches!(target.shape, Shape::Sequence(Sequence::Slice, _))
            }
            Shape::Pointer(pointer, _) => *pointer == Pointer::Shared,
            _ => true,
        };
        let is_pair = |first: &Place| {
            second.as_ref().is_some_and(|second| Claim::of(&second.ty.shape) == Claim::of(&first.ty.shape))
        };
        let Some(first) = first.filter(|first| is_direct(first) && (name != "swap" || is_pair(first))) else {
            if !evidence.doubtful {
                values.iter().for_each(|value| self.check_value(value, Occasion::Overwritten, span));
            }
            self.consume(Value::Tuple(values), span);
            return Value::Opaque;
        };
        let guess = self.new_guess(evidence);
        let replacement = (name == "replace").then(|| {
            let value = self.coerce(values.swap_remove(1), &first.ty, span);
            self.materialise(value)
        });
        let witness = if guess.doubtful { self.value_witness(expr, span) } else { Witness::Implied };
        let old = self.fresh(first.ty.clone().doubted(), Source::Forgotten, witness);
        for place in [Some(&first), second.as_ref()].into_iter().flatten() {
            self.confirm(place);
            self.disturb(place.cell);
            self.take_from(place);
        }
        self.ops.push(Op::Copy { to: old.cell, from: first.cell });
        match (&second, replacement) {
            (Some(second), _) => {
                self.ops.extend([
                    Op::Copy { to: first.cell, from: second.cell },
                    Op::Copy { to: second.cell, from: old.cell },
                ]);
                self.ops.push(Op::Clear(old.cell));
                self.needs(Some(guess), second.cell);
            }
            (_, Some(replacement)) => self.store(Value::At(replacement), first.cell, span),
            _ => {
                self.ops.push(Op::Fresh(first.cell, Source::Forgotten));
                if let Some(zeros) = self.zero_by_default(first.ty.head()) {
                    self.assign_zeros(first.cell, &zeros);
                    self.confirm(&first);
                }
            }
        }
        self.needs(Some(guess), first.cell);
        self.needs(Some(guess), old.cell);
        if name == "swap" { Value::UNIT } else { Value::At(old) }
    }

    /// The numbers that are 0 in the default value of a standard type, or of a checked one that derives it.
    fn zero_by_default(&self, ty: &Ty) -> Option<Vec<Vec<Step>>> {
        let leaf = match &ty.shape {
            Shape::Sequence(Sequence::Array(_) | Sequence::Any, _) => return None,
            Shape::Sequence(..) => Step::Len,
            Shape::Int(_) | Shape::Bool => Step::Int,
            Shape::Option(_) => Step::Tag,
            Shape::Object(id, _) if self.library.protocol(*id).derives_default => {
                let ghost = self.library.protocol(*id).ghost_leaves();
                return Some(ghost.map(|leaf| vec![Step::Ghost(*id), leaf]).collect());
            }
            _ => return None,
        };
        Some(vec![vec![leaf]])
    }

    fn assign_zeros(&mut self, cell: Cell, paths: &[Vec<Step>]) {
        let zeros = paths.iter().map(|path| (self.cells.at(cell, path).var(), Linear::from(0))).collect();
        self.emit(Stmt::Assign(zeros));
    }
}
