//! The summaries of functions that have no contract. A signature, the source file or a name may still suggest what
//! they leave alone and what they give.

use brts_solver::Formula;

use super::cells::Name;
use super::context::Context;
use super::expected::expected_type;
use super::field::is_sketched;
use super::op::{Occasion, Source};
use super::ownership::{check_value, some_value};
use super::summary::{Argument, Awaiting, Fate, Invocation, Summary};
use crate::atom::{Generic, Path};
use crate::confirm::Probe;
use crate::model::{Claim, Contract, Extent, FunctionSketch, Guess, Passing, Pointer, Sequence, Shape, Ty};

/// The methods of readers and random generators that probably take a `&mut [u8]`.
const FILL_A_SLICE: [&str; 4] = ["read", "read_exact", "copy_to_slice", "fill_bytes"];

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
    const PREFIXES: [&str; 8] = ["is_", "to_", "as_", "has_", "binary_search", "chunks", "first", "last"];
    NAMES.contains(&name) || PREFIXES.iter().any(|prefix| name.starts_with(prefix)) && !name.contains("mut")
}

/// A `&mut` where the parameter is a `&` or a slice is only lent.
fn declared_fates(
    cx: &mut Context,
    arguments: &[Argument],
    passings: &[Passing],
    is_doubtful: bool,
) -> Vec<Fate> {
    let fate = |(argument, passing): (&Argument, &Passing)| {
        let Some(Ty { shape: Shape::Pointer(Pointer::Unique, target), .. }) =
            argument.view().map(|view| &view.ty)
        else {
            return Fate::Unknown;
        };
        let (claim, own) = match passing {
            Passing::Reads => (Claim::Pointer(Pointer::Shared), Guess::CERTAIN),
            Passing::KeepsLength if matches!(target.shape, Shape::Sequence(Sequence::Vec, _)) => {
                (Claim::UniqueSlice, argument.type_guess(cx, None))
            }
            _ => return Fate::Unknown,
        };
        let coerced = cx.out.guesses.probe(argument.operand.node, Probe::Coerced(claim), is_doubtful);
        Fate::Read(cx.out.guesses.and(own, coerced))
    };
    arguments.iter().zip(passings).map(fate).collect()
}

/// The fate of a receiver that the method seems only to read.
pub fn read_receiver(cx: &mut Context, call: &Invocation, is_doubtful: bool) -> Fate {
    match call.arguments[0].view() {
        Some(view) if view.can_change() && !view.temporary && !view.is_constant() => {
            let derefs = view
                .ty
                .layers()
                .iter()
                .take_while(|it| it.is_sure() && it.pointer() == Some(Pointer::Unique))
                .count();
            Fate::Read(cx.out.guesses.probe(call.node, Probe::ReadsReceiver { derefs }, is_doubtful))
        }
        _ => Fate::Unknown,
    }
}

/// A checked function that has only a signature.
pub fn declared(cx: &mut Context, call: &Invocation, contract: &Contract) -> Summary {
    let fates = match (call.has_receiver, contract.parameters.first().and_then(|it| it.ty.pointer())) {
        (false, _) => declared_fates(cx, &call.arguments, &Passing::of_all(&contract.parameters), false),
        (true, Some(Pointer::Shared)) => vec![read_receiver(cx, call, false)],
        (true, None) if call.arguments[0].value.ty().pointer().is_none() => vec![Fate::Moved],
        (true, _) => Vec::new(),
    };
    let (ty, is_awaited) =
        (contract.result.clone().with_extents(&|_| Extent::Unknown), call.awaited.is_some());
    let mut summary = Summary::returning(
        cx,
        &fates,
        if contract.is_async == is_awaited { ty } else { Ty::UNKNOWN },
        Source::Forgotten,
    );
    summary.awaiting = if contract.is_async { Awaiting::Suspends } else { Awaiting::Unknown };
    summary
}

pub fn foreign_method(cx: &mut Context, call: &Invocation, name: &str, generics: &[Generic]) -> Summary {
    let (receiver, arguments) = (&call.arguments[0].value, &call.arguments[1..]);
    match name {
        "clone" | "to_owned" => check_value(cx, receiver, Occasion::Cloned),
        "clone_from" => {
            check_value(cx, receiver, Occasion::Overwritten);
            arguments.iter().for_each(|source| check_value(cx, &source.value, Occasion::Cloned));
        }
        _ => {}
    }
    let is_users = matches!(receiver.ty().head().shape, Shape::Unknown | Shape::Object(..));
    let fits = |it: &&FunctionSketch| {
        is_users && it.is_method && call.is_regular && it.parameters.len() == call.arguments.len()
    };
    let sketch = cx.library.sketches.functions.get(name).filter(fits);
    let is_number = matches!(receiver.ty().shape, Shape::Int(_) | Shape::Bool) && name != "clone_from";
    let reads =
        is_number || seems_read_only(name) || sketch.is_some_and(|it| it.parameters[0] == Passing::Reads);
    let mut fates = vec![if reads { read_receiver(cx, call, true) } else { Fate::Unknown }];
    fates.extend(match sketch {
        Some(sketch) => declared_fates(cx, arguments, &sketch.parameters[1..], true),
        None if FILL_A_SLICE.contains(&name) && arguments.len() == 1 => {
            declared_fates(cx, arguments, &[Passing::KeepsLength], true)
        }
        None => Vec::new(),
    });
    let ty = match (name, generics.first(), sketch) {
        ("parse", Some(parsed), _) => {
            let ty = Ty::guessed(Shape::Result(Box::new(parsed.ty.clone()), Box::new(Ty::UNKNOWN)));
            return named_result(cx, &fates, ty, Source::Caller, Name::Of(call.node));
        }
        ("collect", ..) => collected_type(cx, call, generics),
        ("to_string", ..) => Ty::guessed(Shape::Sequence(Sequence::String, Box::new(Ty::UNKNOWN))),
        // Other types have methods of this name, so the receiver's must be the file's own.
        (.., Some(sketch)) if is_sketched(cx, receiver) => cx.function.source.sketched(&sketch.result).ty,
        _ => Ty::UNKNOWN,
    };
    Summary::returning(cx, &fates, ty, Source::Forgotten)
}

/// The type that a call of `collect` is written or expected to give.
pub fn collected_type(cx: &Context, call: &Invocation, generics: &[Generic]) -> Ty {
    generics
        .first()
        .map(|it| it.ty.clone())
        .or_else(|| expected_type(cx, call.expectation))
        .unwrap_or(Ty::UNKNOWN)
}

/// A result that a failing run shows.
fn named_result(cx: &mut Context, fates: &[Fate], ty: Ty, source: Source, name: Name) -> Summary {
    Summary::of(cx, Guess::CERTAIN, fates, &mut |cx| {
        let value = some_value(cx, ty.clone(), source);
        value.for_each_view(&mut |view| cx.out.cells.name(view.cell, name.clone()));
        value
    })
}

/// What the source suggests of a function that is called by its bare name, or as one of `Self`.
fn sketch_of<'a>(cx: &Context<'a>, call: &Invocation, path: &Path) -> Option<&'a FunctionSketch> {
    let is_near =
        matches!(path.names(), [_]) || path.names()[..path.names().len().saturating_sub(1)] == ["Self"];
    cx.library
        .sketches
        .functions
        .get(path.last())
        .filter(|it| is_near && it.parameters.len() == call.arguments.len())
}

/// No run goes on after a call of a function that returns `!`.
pub fn end_if_it_diverges(cx: &mut Context, call: &Invocation, path: &Path) {
    if call.awaited.is_none() && sketch_of(cx, call, path).is_some_and(|it| it.result == "!") {
        let guess = cx.out.guesses.probe(call.node, Probe::Diverges, true);
        cx.out.promised(guess, Formula::FALSE);
    }
}

pub fn foreign_function(cx: &mut Context, call: &Invocation, path: &Path) -> Option<Summary> {
    if path.last() == "clone" {
        call.arguments.iter().for_each(|source| check_value(cx, &source.value, Occasion::Cloned));
        return None;
    }
    let Some(sketch) = sketch_of(cx, call, path) else {
        // `Type::default()` and `Type::from(..)` give the type, whichever trait they come from.
        let makes = path.parent.object().is_some() && matches!(path.last(), "default" | "from");
        return makes.then(|| Summary::returning(cx, &[], path.parent.clone(), Source::Forgotten));
    };
    let fates = declared_fates(cx, &call.arguments, &sketch.parameters, false);

    Some(Summary::returning(cx, &fates, cx.function.source.sketched(&sketch.result).ty, Source::Forgotten))
}

/// A call of a closure or a function pointer.
pub fn indirect(cx: &mut Context, call: &Invocation) -> Option<Summary> {
    let callee = call.arguments[0].view()?;
    let Shape::Callable(result) = &callee.ty.head().shape else { return None };
    // The caller chooses the function, and so its results.
    let is_parameter = cx.signature.parameters.iter().any(|parameter| parameter.cell == callee.cell);
    let source = if is_parameter { Source::Caller } else { Source::Forgotten };
    Some(named_result(
        cx,
        &[Fate::Spared],
        (**result).clone(),
        source,
        Name::Called(call.arguments[0].operand.node),
    ))
}
