//! The summaries of what makes a value from its arguments: tuples, arrays, structs and the standard macros.

use brts_solver::{Formula, Int, Linear};

use super::closure::detach;
use super::constants::extent_term;
use super::construct::{object_literal, variants_guess, wrap};
use super::context::Context;
use super::emit::Emitter;
use super::escape::{consume, lend_value};
use super::memory::materialise;
use super::op::Source;
use super::ownership::{fresh, sequence_of};
use super::read::peek_int;
use super::summary::{Argument, Fate, Invocation, Summary};
use super::value::Value;
use super::view::{confirm_layer, head_of, part_of};
use crate::atom::{Builtin, Path};
use crate::mir::OperandKind;
use crate::model::{Extent, Guess, Sequence, Shape, Step, Ty};

/// The values of the arguments, for a callee that takes them all as they are.
pub fn taken_values(cx: &mut Context, call: &Invocation) -> Vec<Value> {
    let value = |argument: &Argument| {
        argument.closure().into_iter().for_each(|id| detach(cx, id, &mut |_| Vec::new(), Guess::NONE));
        argument.value.clone()
    };
    call.arguments.iter().map(value).collect()
}

/// A summary that rests on no guess, and whose effect answers for all the arguments.
pub fn taking_all<'a>(
    cx: &mut Context<'a>,
    call: &Invocation,
    effect: &mut dyn FnMut(&mut Context<'a>, Vec<Value>) -> Value,
) -> Summary {
    Summary::of(cx, Guess::CERTAIN, &vec![Fate::Spared; call.arguments.len()], &mut |cx| {
        let values = taken_values(cx, call);
        effect(cx, values)
    })
}

/// The elements of a sequence are no longer tracked, but their type is guessed.
pub fn element_type(elements: &[Argument]) -> Box<Ty> {
    let mut ty = Ty::UNKNOWN;
    elements.iter().for_each(|element| ty.refine(&element.value.ty()));
    Box::new(ty)
}

/// `repeats` is the length in `[a; n]`.
pub fn array(cx: &mut Context, call: &Invocation, repeats: Option<&Extent>) -> Summary {
    let written =
        if call.is_regular { Extent::Literal(call.arguments.len() as u64) } else { Extent::Unknown };
    let extent = repeats.cloned().unwrap_or(written);
    Summary::of(cx, Guess::CERTAIN, &[], &mut |cx| {
        let length = extent_term(cx, &extent).unwrap_or_else(|| cx.out.arbitrary().into());
        let ty = Ty::sure(Shape::Sequence(Sequence::Array(extent.clone()), element_type(&call.arguments)));
        Value::At(sequence_of(&mut cx.out, ty, length))
    })
}

pub fn builtin(cx: &mut Context, call: &Invocation, builtin: Builtin) -> Summary {
    let (arguments, mut fates) = (&call.arguments, vec![Fate::READ; call.arguments.len()]);
    match builtin {
        Builtin::Write => fates[0] = Fate::Unknown,
        Builtin::Vec | Builtin::Repeat => fates.clear(),
        Builtin::Debug => fates[0] = Fate::Spared,
        Builtin::Print | Builtin::Format | Builtin::Panic => {}
    }
    for (fate, _) in fates.iter_mut().zip(arguments).filter(|(_, it)| it.closure().is_some()) {
        *fate = Fate::Unknown;
    }
    let vector = |out: &mut Emitter, elements: &[Argument], length: Option<Linear>| {
        let length = length.unwrap_or_else(|| out.arbitrary().into());
        Value::At(sequence_of(out, Ty::sure(Shape::Sequence(Sequence::Vec, element_type(elements))), length))
    };
    Summary::of(cx, Guess::CERTAIN, &fates, &mut |cx| match builtin {
        Builtin::Print | Builtin::Write => Value::Opaque,
        Builtin::Format => Value::At(fresh(
            cx,
            Ty::sure(Shape::Sequence(Sequence::String, Box::new(Ty::UNKNOWN))),
            Source::Forgotten,
        )),
        Builtin::Panic => {
            cx.out.assume(Formula::FALSE);
            Value::UNIT
        }
        Builtin::Vec => {
            vector(&mut cx.out, arguments, call.is_regular.then(|| Int::from(arguments.len()).into()))
        }
        Builtin::Repeat => {
            let length = peek_int(cx, &arguments[1].value).map(|number| number.term);
            vector(&mut cx.out, &arguments[..1], length)
        }
        Builtin::Debug => {
            lend_value(cx, &arguments[0].value);
            Value::At(materialise(cx, arguments[0].value.clone()))
        }
    })
}

/// `Path { fields, ..base }`, if that is a checked type.
pub fn struct_literal(cx: &mut Context, call: &Invocation, path: &Path, names: &[String]) -> Option<Summary> {
    let Shape::Object(id, _) = path.ty.shape else { return None };
    let protocol = cx.library.protocol(id);
    Some(taking_all(cx, call, &mut |cx, mut values| {
        let base = values.drain(names.len()..).next();
        // A field that may be compiled out is not known to have this value.
        let is_there = |argument: &Argument| !matches!(argument.operand.kind, OperandKind::Conditional);
        let given = names
            .iter()
            .zip(&call.arguments)
            .map(|(name, argument)| is_there(argument).then(|| name.clone()));
        let mut fields: Vec<_> = given.zip(values).collect();
        match base {
            Some(Value::At(base)) if base.ty.object() == Some(id) && !protocol.fields.is_empty() => {
                let base = head_of(cx, base);
                confirm_layer(cx, &base);
                for (index, field) in
                    protocol.fields.iter().enumerate().filter(|(_, field)| !names.contains(&field.name))
                {
                    fields.push((
                        Some(field.name.clone()),
                        Value::At(part_of(cx, &base, Step::Field(id, index))),
                    ));
                }
            }
            Some(Value::At(base)) if Some(base.cell) == cx.signature.own => {}
            Some(base) => consume(cx, &base),
            None => {}
        }
        object_literal(cx, path.ty.clone(), fields, &call.witness)
    }))
}

/// `Path(fields)`, if that is a checked type or a variant of the prelude.
pub fn tuple_literal(cx: &mut Context, call: &Invocation, path: &Path) -> Option<Summary> {
    if let (Some(variant), [payload]) = (path.prelude_variant(), &call.arguments[..]) {
        let guess = variants_guess(cx, path, variant);
        let fate = if payload.closure().is_some() { Fate::Unknown } else { Fate::Spared };
        // A value that is not copied stays where it is until the variant is stored.
        let payload = match &payload.value {
            Value::At(view) if view.ty.is_copy() => Value::At(materialise(cx, payload.value.clone())),
            value => value.clone(),
        };
        return Some(Summary::of(cx, guess, &[fate], &mut |_| wrap(variant, payload.clone())));
    }
    matches!(path.ty.shape, Shape::Object(..)).then(|| {
        taking_all(cx, call, &mut |cx, values| {
            let fields =
                values.into_iter().enumerate().map(|(index, value)| (Some(index.to_string()), value));
            object_literal(cx, path.ty.clone(), fields.collect(), &call.witness)
        })
    })
}
