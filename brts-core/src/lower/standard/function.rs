//! The free and associated functions of the standard library.

use brts_solver::{Formula, Int, Linear};

use super::exchange::{assign_zeros, exchange, zero_by_default};
use super::integer::convert_from;
use crate::atom::{ClosureForm, Path};
use crate::confirm::{Probe, StandardFunction};
use crate::lower::closure::{closure_at, detach};
use crate::lower::context::Context;
use crate::lower::expected::expected_type;
use crate::lower::guess::Guessed;
use crate::lower::iter::{Item, Iter};
use crate::lower::memory::materialise;
use crate::lower::op::Source;
use crate::lower::ownership::{fresh, sequence_of};
use crate::lower::read::{peek_int, read_int, read_length};
use crate::lower::summary::{Argument, Fate, Invocation, Summary};
use crate::lower::typing::layer_guess;
use crate::lower::value::{Number, Value, View};
use crate::mir::ClosureId;
use crate::model::{Claim, Collection, Guess, IntTy, Lock, Pointer, Sequence, Shape, Ty};

pub fn standard_function(cx: &mut Context, call: &Invocation, path: &Path) -> Option<Summary> {
    let (parent, name) = (path.owner(), path.last());
    let is = |cx: &mut Context, function, is_doubtful| {
        cx.out.guesses.probe(path.node, Probe::Function(function), is_doubtful)
    };
    let in_core = |module| StandardFunction::Core(module, name.to_owned());
    let in_alloc = || StandardFunction::Alloc(parent.to_owned(), name.to_owned());
    let of_integer = |ty, of_trait| StandardFunction::OfInteger { ty, of_trait, name: name.to_owned() };
    let (collection, is_list) = (Collection::named(parent), matches!(parent, "Vec" | "VecDeque" | "String"));
    let sized = |cx: &mut Context, guess, length: Linear| {
        Summary::of(cx, guess, &[], &mut |cx| {
            Value::At(sequence_of(&mut cx.out, path.parent.clone(), length.clone()))
        })
    };
    Some(match (parent, name, &call.arguments[..]) {
        (_, "new", []) | (_, "with_capacity", [_]) if is_list || collection.is_some() => {
            let function = collection
                .map_or_else(in_alloc, |kind| StandardFunction::OfCollection(kind, name.to_owned()));
            let guess = is(cx, function, collection.is_some());
            sized(cx, guess, Linear::from(0))
        }
        (_, "from", [source]) if is_list => {
            let (length, guess) = (
                read_length(cx, &source.value).unwrap_or_else(|| cx.out.arbitrary().into()),
                is(cx, in_alloc(), false),
            );
            sized(cx, guess, length)
        }
        (_, "from_iter", [_]) if is_list => {
            Summary::returning(cx, &[], path.parent.clone(), Source::Forgotten)
        }
        (_, "default", []) if !parent.is_empty() => {
            let ty = Some(path.parent.clone())
                .filter(|ty| !ty.is_unknown())
                .or_else(|| expected_type(cx, call.expectation))?;
            let function = is(cx, StandardFunction::Core("default::Default", name.to_owned()), false);
            default_of(cx, call, ty, function)?
        }
        (_, "from_be_bytes" | "from_le_bytes" | "from_ne_bytes", [_]) => Summary::returning(
            cx,
            &[],
            Ty::guessed(Shape::Int(Some(IntTy::named(parent)?))),
            Source::Forgotten,
        ),
        ("iter", "repeat" | "repeat_n" | "repeat_with" | "once", [element, count @ ..])
            if count.len() == usize::from(name == "repeat_n") =>
        {
            let ty = if name == "repeat_with" { Ty::UNKNOWN } else { element.value.ty() };
            let count = match count.first() {
                Some(count) => {
                    peek_int(cx, &count.value).map_or_else(|| cx.out.natural(), |count| count.term)
                }
                None if name == "once" => Linear::from(1),
                None => Iter::endless(),
            };
            let (guess, iter) = (
                is(cx, in_core("iter"), false),
                Iter::new(0, count, Item::Element(ty, Source::Forgotten), true),
            );
            Summary::of(cx, guess, &[], &mut |_| iter.clone().into())
        }
        ("array", "from_fn", [function]) => {
            let guess = is(cx, in_core("array"), false);
            array_from_fn(cx, call, function.closure()?, guess)?
        }
        (_, "from" | "try_from", [source]) => {
            let ty = IntTy::named(parent)?;
            let function = is(
                cx,
                of_integer(ty, if name == "from" { "convert::From<_>" } else { "convert::TryFrom<_>" }),
                false,
            );
            let result = if name == "from" { Ty::guessed(Shape::Int(Some(ty))) } else { Ty::UNKNOWN };
            convert_from(cx, source, ty, name == "try_from", function)
                .unwrap_or_else(|| Summary::returning(cx, &[], result, Source::Forgotten))
        }
        (_, "min" | "max", [a, b]) if matches!(parent, "cmp" | "") || IntTy::named(parent).is_some() => {
            let function = match IntTy::named(parent) {
                Some(ty) => is(cx, of_integer(ty, "cmp::Ord"), false),
                None => is(cx, in_core("cmp"), true),
            };
            extremum(cx, [a, b], name == "min", function)?
        }
        ("mem" | "", "size_of", []) => {
            let Shape::Int(Some(IntTy { bits: Some(bits), .. })) = path.generics.first()?.ty.shape else {
                return None;
            };
            let guess = cx.out.guesses.probe(
                call.node,
                Probe::Equals(Int::from(bits / 8), Some(IntTy::USIZE)),
                false,
            );
            Summary::of(cx, guess, &[], &mut |_| Value::size(Int::from(bits / 8)))
        }
        ("mem" | "", "take", [_]) | ("mem" | "", "replace" | "swap", [_, _]) => {
            let guess = is(cx, in_core("mem"), parent.is_empty());
            exchange(cx, call, name, guess)?
        }
        ("Box", "new", [inner]) if inner.closure().is_none() => {
            let guess = is(cx, in_alloc(), false);
            Summary::of(cx, guess, &[Fate::Spared], &mut |cx| {
                let inner = materialise(cx, inner.value.clone());
                Value::At(View { ty: inner.ty.clone().behind(Pointer::Box).doubted(), ..inner })
            })
        }
        ("Rc" | "Arc" | "RefCell" | "Mutex" | "RwLock", "new", [inner])
        | ("Rc" | "Arc", "clone", [inner]) => {
            let ty = match (parent, inner.value.ty()) {
                (_, Ty { shape: Shape::Pointer(_, counted), .. }) if name == "clone" => *counted,
                ("RefCell", ty) => Ty::guessed(Shape::Lock(Lock::RefCell, Box::new(ty))),
                ("Mutex", ty) => Ty::guessed(Shape::Lock(Lock::Mutex, Box::new(ty))),
                ("RwLock", ty) => Ty::guessed(Shape::Lock(Lock::ReadWrite, Box::new(ty))),
                (_, ty) => ty.behind(Pointer::Counted),
            };
            Summary::returning(cx, &[], ty, Source::Forgotten)
        }
        ("process", "exit", [_]) | ("process", "abort", []) => {
            Summary::diverging(is(cx, StandardFunction::Std("process", name.to_owned()), false))
        }
        (_, "spawn", [task]) => {
            let (id, node) = (task.closure()?, task.operand.node);
            let ClosureForm { parameter_types, is_async: false, .. } = &closure_at(cx, id).form else {
                return None;
            };
            let once = parameter_types.is_empty().then(|| cx.out.guesses.probe(node, Probe::Once, true))?;
            Summary::of(cx, Guess::CERTAIN, &[Fate::Spared], &mut |cx| {
                detach(cx, id, &mut |_| Vec::new(), once);
                Value::Opaque
            })
        }
        _ => return None,
    })
}

/// `Default::default()` or `Type::default()`, where it has this type.
fn default_of(cx: &mut Context, call: &Invocation, ty: Ty, function: Guess) -> Option<Summary> {
    let (zeros, ty) = (zero_by_default(cx.library, &ty)?, ty.doubted());
    let own = layer_guess(cx, &ty, &call.witness);
    let guess = cx.out.guesses.and(function, own);
    cx.findings.moves_own_kind |= ty.object().is_some() && ty.object() == cx.function.contract.owner;
    Some(Summary::of(cx, guess, &[], &mut |cx| {
        let value = fresh(cx, ty.clone(), Source::Forgotten);
        assign_zeros(&mut cx.out, value.cell, &zeros);
        Value::At(value)
    }))
}

fn array_from_fn(cx: &mut Context, call: &Invocation, function: ClosureId, guess: Guess) -> Option<Summary> {
    let ty = expected_type(cx, call.expectation)
        .filter(|it| matches!(it.shape, Shape::Sequence(Sequence::Array(_), _)))?;
    Some(Summary::of(cx, Guess::CERTAIN, &[Fate::Spared], &mut |cx| {
        let array =
            Value::At(View { witness: call.witness.clone(), ..fresh(cx, ty.clone(), Source::Forgotten) });
        let length = read_length(cx, &array).unwrap_or_else(|| cx.out.arbitrary().into());
        let mut arguments = |cx: &mut Context| {
            let index = cx.out.arbitrary();
            cx.out.promised(guess, Formula::and([Formula::ge(index, 0), Formula::lt(index, &length)]));
            vec![Value::Int(Number {
                term: Guessed::new(guess, index.into()),
                ty: Some(IntTy::USIZE),
                may_be_char: false,
            })]
        };
        detach(cx, function, &mut arguments, Guess::NONE);
        array
    }))
}

fn extremum(cx: &mut Context, operands: [&Argument; 2], is_min: bool, function: Guess) -> Option<Summary> {
    let (a, b) = (read_int(cx, &operands[0].value)?.term, read_int(cx, &operands[1].value)?.term);
    // The two have one type, so it is enough that one is an integer.
    let typed = operands.into_iter().find(|it| !it.value.ty().head().is_unknown()).unwrap_or(operands[0]);
    let own = typed.type_guess(cx, Some(Claim::Int(None)));
    let guess = cx.out.guesses.and(function, own);
    Some(Summary::of(cx, guess, &[], &mut |cx| {
        let value = cx.out.choose(if is_min { Formula::le(&a, &b) } else { Formula::ge(&a, &b) }, &a, &b);
        Value::At(View { ty: Ty::UNKNOWN, ..materialise(cx, Value::int(value, None)) })
    }))
}
