//! `v[i]` and `v[a..b]`: the code after them knows that they were in range, and `check_bounds` demands it.

use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::change::{needs, spared_if};
use super::context::Context;
use super::emit::{Emit, Emitter};
use super::escape::consume;
use super::field::{is_range, overloaded};
use super::guess::Guessed;
use super::memory::materialise;
use super::op::{Op, Source};
use super::operand::Evaluated;
use super::ownership::{sequence_of, some_element};
use super::read::{integer_type, peek_int, peek_length};
use super::typing::{claim, layer_guess, type_guess};
use super::value::{Permission, Value, View, project};
use super::view::{head_of, is_input};
use crate::confirm::Witness;
use crate::model::{Claim, Guess, IntTy, Projection, Sequence, Shape, Step, Ty};
use crate::report::Shown;

/// An index or a range, evaluated.
pub struct Subscript {
    pub start: Linear,
    /// `None` for the end of the sequence.
    pub end: Option<Linear>,
    pub is_range: bool,
    /// That it is an integer, or a range.
    pub guess: Guess,
}

impl Subscript {
    pub fn end(&self, length: &Linear) -> Linear {
        self.end.clone().unwrap_or_else(|| length.clone())
    }

    pub fn fits(&self, length: &Linear) -> Formula {
        let end = self.end(length);
        Formula::and([Formula::le(&self.start, &end), Formula::le(end, length)])
    }
}

/// What stands in the brackets. `None` if it is evidently neither an integer nor a range.
pub fn position_of(cx: &mut Context, index: &Value, witness: &Option<Witness>) -> Option<Subscript> {
    let range = |start, end, guess| Some(Subscript { start, end, is_range: true, guess });
    match index {
        Value::Bounds(start, end) => {
            range(start.clone().unwrap_or(Linear::from(0)), end.clone(), Guess::CERTAIN)
        }
        Value::Iter(it) => range(it.start.clone(), Some(it.end.open(&mut cx.out)), it.end.guess()),
        Value::At(view) if is_range(cx, view) => {
            let [start, end] = ["start", "end"].map(|name| {
                let cell = cx.out.cells.member(view.cell, name);
                let bound = cx.out.cells.leaf(cell, Step::Int);
                cx.out.snapshot(bound.into())
            });
            range(start, Some(end), claim(cx, witness, Claim::Range, true))
        }
        _ if index.ty().pointer().is_none() && integer_type(index).is_some() => {
            let start = peek_int(cx, index)?.term;
            // A map takes a reference to an integer.
            let guess = type_guess(cx, &index.ty(), witness, Some(Claim::Number));
            Some(Subscript { end: Some(&start + &Linear::from(1)), start, is_range: false, guess })
        }
        _ => {
            // `check_bounds` relies on it being neither.
            if cx.function.check_bounds {
                let guess = layer_guess(cx, &index.ty(), witness);
                cx.out.rely_on(guess);
            }
            let may_be_bounds = matches!(&index.ty().shape, Shape::Tuple(it) if it.len() == 2 && it.iter().all(Ty::is_unknown));
            may_be_bounds.then(|| Subscript {
                start: cx.out.arbitrary().into(),
                end: None,
                is_range: true,
                guess: Guess::NONE,
            })
        }
    }
}

/// `earlier` is the length of the base before the index was evaluated, if that could change it.
pub fn index(
    cx: &mut Context,
    base: Evaluated,
    index: Evaluated,
    earlier: Option<Linear>,
    is_written: bool,
) -> Evaluated {
    let position = position_of(cx, &index.value, &index.witness);
    let projection =
        if position.as_ref().is_some_and(|it| it.is_range) { Projection::Slice } else { Projection::Element };
    let view = match base.value {
        Value::At(view) => view,
        other => View { witness: base.witness, ..materialise(cx, other) },
    };
    let head = view.ty.layers()[1..]
        .iter()
        .fold(view.witness.clone(), |witness, _| project(&witness, Projection::Deref));
    let is_sequence =
        matches!(&view.ty.head().shape, Shape::Sequence(kind, _) if !matches!(kind, Sequence::Collection(_)));
    let witness = project(&head, projection)
        .filter(|_| position.is_some() && (is_sequence || view.ty.head().is_unknown()));
    let mut value = match position {
        Some(position) if is_sequence || view.ty.head().is_unknown() => {
            part_at(cx, view, position, earlier, is_written)
        }
        position => {
            demand_own_index(cx, &view, position.is_some(), is_sequence);
            overloaded(cx, view, is_written)
        }
    };
    if !matches!(index.value, Value::Int(_)) && !matches!(index.value.ty().shape, Shape::Int(_)) {
        consume(cx, &index.value);
    }
    value.attach(&witness);
    Evaluated { value, witness }
}

/// Under `check_bounds`, what is not followed must have nothing to prove.
fn demand_own_index(cx: &mut Context, base: &View, is_position: bool, is_sequence: bool) {
    let (holds, need) = match (is_position, is_sequence) {
        _ if !cx.function.check_bounds => return,
        (false, true) => {
            (Formula::FALSE, "with `check_bounds`, write the index or the range out between the brackets")
        }
        (false, false) => return,
        // A type that is no sequence must not lead to one through `Deref`.
        (true, _) => {
            let head = head_of(cx, base.clone());
            let guess = claim(cx, &head.witness, Claim::OwnIndex, false);
            (
                Guessed::new(guess, Formula::TRUE).open(&mut cx.out),
                "with `check_bounds`, bind what is indexed to a variable first",
            )
        }
    };
    cx.out.require(holds, cx.at, move |_, demand| demand.need = need.to_owned());
}

fn part_at(
    cx: &mut Context,
    base: View,
    position: Subscript,
    earlier: Option<Linear>,
    is_written: bool,
) -> Value {
    let own = type_guess(cx, &base.ty, &base.witness, Some(Claim::Sequence(Sequence::Any)));
    let (guess, length) = (cx.out.guesses.and(own, position.guess), cx.out.temporary());
    let known = cx.capture(|cx| {
        let actual = earlier.unwrap_or_else(|| peek_length(cx, &base));
        cx.out.bound(&position.start, Some(IntTy::USIZE));
        if let Some(end) = position.end.as_ref().filter(|_| position.is_range) {
            cx.out.assume(Formula::ge(end, 0));
        }
        cx.out.assign(length, actual);
    });
    Guessed::new(guess, known).open(&mut cx.out);
    if is_written && base.can_change() {
        spared_if(cx, guess, base.cell);
    }
    let length = Linear::from(length);
    if cx.function.check_bounds {
        demand_bounds(cx, &position, &length);
    } else {
        cx.out.promised(guess, position.fits(&length));
    }
    let (is_input, head) = (is_input(cx, &base), head_of(cx, base));
    let (is_text, element) = match head.ty.shape {
        Shape::Sequence(ref kind, ref element) => (kind.is_text(), element.clone().doubted()),
        _ => (false, Ty::UNKNOWN),
    };
    let part = if position.is_range {
        let shape = Shape::Sequence(if is_text { Sequence::Str } else { Sequence::Slice }, Box::new(element));
        let ty = if head.ty.is_unknown() { Ty::UNKNOWN } else { Ty { shape, basis: guess } };
        sequence_of(&mut cx.out, ty, position.end(&length) - position.start)
    } else if element.is_unknown() {
        return Value::Opaque;
    } else {
        let view = some_element(cx, element);
        if is_input {
            recall(&mut cx.out, head.cell, &position.start, view.cell);
        }
        view
    };
    needs(cx, guess, part.cell);
    let permission =
        if head.permission == Permission::Frozen { Permission::Frozen } else { Permission::Writable };
    Value::At(View { permission, ..part })
}

fn demand_bounds(cx: &mut Context, position: &Subscript, length: &Linear) {
    let (Subscript { start, end, is_range, .. }, at) = (position, cx.at);
    let (start, end, is_range, size) = (start.clone(), end.clone(), *is_range, length.clone());
    cx.out.require(position.fits(length), at, move |words, demand| {
        let [sequence, index] = words.source.spell_index(at);
        demand.need = format!("`{sequence}[{index}]` must be in bounds");
        let shown = |name: &str, term: &Linear| Shown::number(name.to_owned(), term.clone());
        demand.shown = vec![shown(if is_range { "the start" } else { &index }, &start)];
        demand.shown.extend(end.as_ref().filter(|_| is_range).map(|end| shown("the end", end)));
        demand.shown.push(shown(&format!("{sequence}.len()"), &size));
    });
}

/// Reading an input at the same index twice in a row gives the same element.
fn recall(out: &mut Emitter, sequence: Cell, index: &Linear, element: Cell) {
    let (last, position) =
        (out.cells.child(sequence, Step::Element), out.cells.leaf(sequence, Step::Position));
    let read = vec![Op::Fresh(last, Source::Forgotten), Op::assign(position, index)];
    out.ops.extend([
        Op::If(Formula::unequal(position, index), read, Vec::new()),
        Op::Copy { to: element, from: last },
    ]);
}
