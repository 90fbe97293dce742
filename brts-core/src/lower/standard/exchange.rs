//! `mem::take`, `mem::replace` and `mem::swap`, and the default values that the first leaves behind.

use brts_engine::ir::Stmt;
use brts_solver::Linear;

use crate::lower::cells::Cell;
use crate::lower::change::disturb;
use crate::lower::context::Context;
use crate::lower::emit::Emitter;
use crate::lower::memory::{coerce, materialise, store};
use crate::lower::object::take_from;
use crate::lower::op::{Occasion, Op, Source};
use crate::lower::ownership::{check_value, fresh};
use crate::lower::summary::{Fate, Invocation, Summary};
use crate::lower::typing::type_guess;
use crate::lower::value::{Value, View};
use crate::lower::view::follow;
use crate::model::{Claim, Guess, Library, Pointer, Sequence, Shape, Step, Ty};

pub fn exchange(cx: &mut Context, call: &Invocation, name: &str, function: Guess) -> Option<Summary> {
    let mut targets = Vec::new();
    for argument in &call.arguments[..1 + usize::from(name == "swap")] {
        let view = argument
            .view()
            .filter(|it| it.ty.pointer() == Some(Pointer::Unique) && !it.ty.head().is_unknown());
        targets.push(view.map(|view| follow(cx, view.clone())));
    }
    // With pointers inside, or with two types, a `Deref` may decide what is exchanged.
    let is_direct = |view: &View| match &view.ty.shape {
        Shape::Pointer(Pointer::Unique, target) => {
            name == "take" && matches!(target.shape, Shape::Sequence(Sequence::Slice, _))
        }
        Shape::Pointer(pointer, _) => *pointer == Pointer::Shared,
        _ => true,
    };
    let is_alike = |all: &Vec<View>| {
        is_direct(&all[0]) && all.iter().all(|it| Claim::of(&it.ty.shape) == Claim::of(&all[0].ty.shape))
    };
    let Some(targets) = targets.into_iter().collect::<Option<Vec<_>>>().filter(is_alike) else {
        for argument in call.arguments.iter().filter(|_| !function.is_doubtful) {
            check_value(cx, &argument.value, Occasion::Overwritten);
        }
        return None;
    };
    let (first, mut guess) = (&targets[0], function);
    for target in &targets {
        let own = type_guess(cx, &target.ty, &target.witness, None);
        guess = cx.out.guesses.and(guess, own);
        disturb(cx, target.cell);
    }
    let second = if name == "swap" {
        Fate::Described
    } else if call.arguments.last()?.closure().is_some() {
        Fate::Unknown
    } else {
        Fate::Spared
    };
    Some(Summary::of(cx, guess, &[Fate::Described, second], &mut |cx| {
        let replacement = call.arguments.get(1).filter(|_| name == "replace").map(|new| {
            let value = coerce(cx, new.value.clone(), &first.ty);
            Value::At(materialise(cx, value))
        });
        let old = fresh(cx, first.ty.clone().doubted(), Source::Forgotten);
        targets.iter().for_each(|target| take_from(cx, target));
        cx.out.ops.push(Op::Copy { to: old.cell, from: first.cell });
        match (targets.get(1), replacement) {
            (Some(second), _) => {
                cx.out.ops.extend([
                    Op::Copy { to: first.cell, from: second.cell },
                    Op::Copy { to: second.cell, from: old.cell },
                    Op::Clear(old.cell),
                ]);
                return Value::UNIT;
            }
            (_, Some(replacement)) => store(cx, &replacement, first.cell),
            _ => {
                cx.out.ops.push(Op::Fresh(first.cell, Source::Forgotten));
                // A reference has a default of its own, unless it is one to a slice or a text.
                let is_unsized =
                    matches!(first.ty.head().shape, Shape::Sequence(Sequence::Slice | Sequence::Str, _));
                let ty = if is_unsized && first.ty.layers().len() == 2 { first.ty.head() } else { &first.ty };
                zero_by_default(cx.library, ty)
                    .into_iter()
                    .for_each(|zeros| assign_zeros(&mut cx.out, first.cell, &zeros));
            }
        }
        Value::At(old)
    }))
}

/// The numbers that are 0 in the default value of a standard type, or of a checked one that derives it.
pub fn zero_by_default(library: &Library, ty: &Ty) -> Option<Vec<Vec<Step>>> {
    let leaf = match &ty.shape {
        Shape::Sequence(Sequence::Array(_) | Sequence::Any, _) => return None,
        Shape::Sequence(..) => Step::Len,
        Shape::Int(_) | Shape::Bool => Step::Int,
        Shape::Option(_) => Step::Tag,
        Shape::Object(id, _) if library.protocol(*id).derives_default => {
            return Some(
                library.protocol(*id).ghost_leaves().map(|leaf| vec![Step::Ghost(*id), leaf]).collect(),
            );
        }
        _ => return None,
    };
    Some(vec![vec![leaf]])
}

pub fn assign_zeros(out: &mut Emitter, cell: Cell, paths: &[Vec<Step>]) {
    let zeros = paths.iter().map(|path| (out.cells.at(cell, path).var(), Linear::from(0))).collect();
    out.emit(Stmt::Assign(zeros));
}
