//! Applies the rows of the table of sequence methods.

use brts_solver::{Formula, Int, Linear};

use super::method::Method;
use super::outcome::{SequenceCall, yielded};
use super::table;
use super::table::{MethodOwner, Resize, Rule, Yield};
use crate::confirm::{Barrier, Confirmation};
use crate::lower::change::touch;
use crate::lower::context::Context;
use crate::lower::emit::Emitter;
use crate::lower::index::{Subscript, position_of};
use crate::lower::iter::Item;
use crate::lower::lookup::{Takes, confirm_lookup};
use crate::lower::ownership::sequence_of;
use crate::lower::read::{peek_int, peek_length, read_length};
use crate::lower::summary::{Argument, Fate, Summary};
use crate::lower::turn::{into_iter, iterated_fate};
use crate::lower::typing::claim;
use crate::lower::value::project;
use crate::lower::value::{Value, View};
use crate::lower::view::{is_input, source_of};
use crate::model::{Claim, Guess, IntTy, Pointer, Projection, Sequence, Shape, Step, Ty};

pub fn sequence_method(cx: &mut Context, method: &Method) -> Option<Summary> {
    let receiver = method.receiver.view()?;
    let (kind, element) = match &receiver.ty.head().shape {
        Shape::Sequence(kind, element) => (kind.clone(), (**element).clone()),
        _ if receiver.temporary => return None,
        _ => (Sequence::Any, Ty::UNKNOWN),
    };
    if let Some(summary) = conversion(cx, method, receiver, &element) {
        return Some(summary);
    }
    let (rule, home) = table::find(&kind, method.name, method.arguments.len())?;
    if matches!(method.name, "clone" | "to_owned") && !method.is_direct() {
        return None;
    }
    let mut guess = method_guess(cx, method, &kind, rule, home);
    // Lookup passes over these methods unless the elements can be cloned.
    if matches!(method.name, "clone" | "to_owned" | "resize" | "extend_from_slice" | "extend_from_within")
        && !kind.is_text()
    {
        let head = receiver.ty.layers()[1..]
            .iter()
            .fold(method.receiver.witness.clone(), |it, _| project(&it, Projection::Deref));
        let cloned = if kind == Sequence::Slice { project(&head, Projection::Element) } else { head };
        let is_clone = claim(cx, &cloned, Claim::Clone, false);
        guess = cx.out.guesses.and(guess, is_clone);
    }
    let mut fates = vec![if rule.change == Resize::Reads { Fate::READ } else { Fate::Described }];
    let (mut position, mut amount, mut finished) = (None, Linear::from(0), Formula::TRUE);
    match (rule.change, method.arguments.first(), method.arguments.last()) {
        (change, Some(index), _) if change == Resize::Drains || rule.yields == Yield::Indexed => {
            position = position_of(cx, &index.value, &index.witness).filter(|it| !it.guess.is_none());
            guess = cx.out.guesses.and(guess, position.as_ref().map_or(Guess::CERTAIN, |it| it.guess));
        }
        (Resize::Extends, Some(items), _) => {
            let confirmation = items.witness.clone().zip(method.receiver.witness.clone());
            let confirmation = confirmation.map(|(of, sequence)| Confirmation::Items {
                of,
                sequence,
                are_fallible: false,
                site: cx.at,
            });
            let are_elements = confirmation.map_or(Guess::NONE, |it| cx.out.guesses.confirmed_by(it, false));
            guess = cx.out.guesses.and(guess, are_elements);
            let iter = into_iter(cx, &items.value).filter(|iter| iter.exact);
            finished = iter.as_ref().map_or(Formula::TRUE, |iter| iter.is_mapped_to_the_end(&mut cx.out));
            amount = iter.map(|iter| iter.count(&mut cx.out)).unwrap_or_else(|| cx.out.natural());
            fates.push(iterated_fate(&items.value));
        }
        (_, Some(first), Some(last)) => amount = amount_of(cx, rule, home, &first.value, &last.value),
        _ => {}
    }
    let emptied = method
        .arguments
        .last()
        .and_then(Argument::view)
        .filter(|it| rule.change == Resize::Appends && matches!(it.ty.head().shape, Shape::Sequence(..)));
    if let Some(other) = emptied {
        let own = method.arguments[0].type_guess(cx, None);
        guess = cx.out.guesses.and(guess, own);
        fates.push(Fate::Described);
        touch(cx, other.cell);
    }
    if !matches!(rule.change, Resize::Reads | Resize::Keeps) {
        touch(cx, receiver.cell);
    }
    // A method that reads a slice variable has copied it, and its arguments may have changed the variable since.
    let receiver = match method.receiver.as_copied() {
        Value::At(copy) if rule.change == Resize::Reads => copy,
        _ => receiver,
    };
    let counts_chars = matches!(rule.yields, Yield::Chars | Yield::CharsAndOffsets)
        && !receiver.can_change()
        && !receiver.temporary;
    Some(Summary::of(cx, guess, &fates, &mut |cx| {
        cx.out.assume(finished.clone());
        let present = method
            .receiver
            .literal_length(cx)
            .map_or_else(|| peek_length(cx, receiver), |length| Int::from(length).into());
        let before = cx.out.snapshot(present);
        let mut after = before.clone();
        if let Some(new) = new_length(&mut cx.out, rule.change, &before, &amount, position.as_ref()) {
            let length = cx.out.cells.leaf(receiver.cell, Step::Len);
            after = cx.out.snapshot(new);
            cx.out.assign(length, &after);
        }
        if let Some(other) = emptied {
            let length = cx.out.cells.leaf(other.cell, Step::Len);
            cx.out.assign(length, 0);
        }
        let operation = SequenceCall {
            element: if kind.is_text() { Ty::UNKNOWN } else { element.clone().doubted() },
            source: source_of(cx, receiver),
            pointer: if rule.change == Resize::Reads { Pointer::Shared } else { Pointer::Unique },
            home,
            before,
            after,
            amount: amount.clone(),
            position: position.take(),
            drains: Vec::from_iter((rule.change == Resize::Drains).then_some(receiver.cell)),
            characters: (counts_chars && is_input(cx, receiver))
                .then(|| cx.out.cells.leaf(receiver.cell, Step::Characters)),
        };
        yielded(cx, method, rule.yields, operation)
    }))
}

fn method_guess(cx: &mut Context, method: &Method, kind: &Sequence, rule: &Rule, home: MethodOwner) -> Guess {
    let takes = if rule.change == Resize::Reads { Takes::Shared } else { Takes::Unique };
    let ty = method.receiver.value.ty();
    // These come from traits that the receiver's own type has, whatever is behind it.
    if method.name == "to_string"
        && ty.pointer().is_some_and(|pointer| pointer != Pointer::Shared || ty.layers().len() > 2)
    {
        let own = method.receiver.type_guess(cx, None);
        let barrier = Claim::of(&ty.shape)
            .filter(|_| ty.pointer() != Some(Pointer::Shared))
            .map(|it| Barrier::At(None, it));
        let is_first = barrier.map_or(Guess::CERTAIN, |it| {
            confirm_lookup(cx, method.receiver.witness.clone(), method.name, it)
        });
        return cx.out.guesses.and(own, is_first);
    }
    let is_behind = matches!(
        (kind, home),
        (Sequence::Vec | Sequence::Array(_), MethodOwner::Slice) | (Sequence::String, MethodOwner::Str)
    );
    let target = (is_behind && !matches!(method.name, "to_owned" | "to_string")).then(|| home.kind());
    method.guess(cx, takes, Claim::Sequence(Sequence::Any), target)
}

/// The methods that take the sequence by value.
fn conversion(cx: &mut Context, method: &Method, receiver: &View, element: &Ty) -> Option<Summary> {
    let of_kind = |kind| Ty::sure(Shape::Sequence(kind, Box::new(element.clone().doubted())));
    let ty = match (method.name, &receiver.ty.shape) {
        _ if !method.arguments.is_empty() => return None,
        ("into_boxed_slice", Shape::Sequence(Sequence::Vec, _)) => {
            of_kind(Sequence::Slice).behind(Pointer::Box)
        }
        ("into_bytes", Shape::Sequence(Sequence::String, _)) => of_kind(Sequence::Vec),
        ("into_iter", _) if !receiver.ty.head().is_unknown() => {
            let mut iter = into_iter(cx, &method.receiver.value)?;
            // Before edition 2021 an array's `into_iter` yields references.
            if matches!(receiver.ty.shape, Shape::Sequence(Sequence::Array(_), _)) {
                iter.item = Item::UNKNOWN;
            }
            let fate = Some(iterated_fate(&method.receiver.value))
                .filter(|it| *it != Fate::Unknown)
                .unwrap_or(Fate::Moved);
            // Behind other pointers, a trait's method could come first.
            let is_first = method.is_direct() || receiver.ty.pointer() == Some(Pointer::Box);
            let guess = if is_first { iter.end.guess() } else { Guess::NONE };
            return Some(Summary::of(cx, guess, &[fate], &mut |_| iter.clone().into()));
        }
        _ => return None,
    };
    let guess = method.receiver.type_guess(cx, None);
    Some(Summary::of(cx, guess, &[Fate::Moved], &mut |cx| {
        let length = peek_length(cx, receiver);
        Value::At(sequence_of(&mut cx.out, ty.clone(), length))
    }))
}

/// The number that the rule needs from the arguments.
fn amount_of(cx: &mut Context, rule: &Rule, home: MethodOwner, first: &Value, last: &Value) -> Linear {
    let is_text = matches!(&last.ty().head().shape, Shape::Sequence(kind, _) if kind.is_text());
    let amount = match rule.change {
        Resize::AddsSequence | Resize::Appends => read_length(cx, last),
        // For a text, a sequence of `char`s means any one of them.
        _ if rule.yields.searches() && (home != MethodOwner::Str || is_text) => read_length(cx, last),
        _ if rule.yields.searches() => matches!(last, Value::Int(_)).then(|| utf8_length(&mut cx.out, last)),
        Resize::AddsChar => Some(utf8_length(&mut cx.out, last)),
        Resize::AddsOne | Resize::AddsKey | Resize::RemovesKey => return Linear::from(0),
        _ => peek_int(cx, first).map(|number| number.term),
    };
    amount.map(|amount| cx.out.snapshot(amount)).unwrap_or_else(|| cx.out.natural())
}

fn utf8_length(out: &mut Emitter, character: &Value) -> Linear {
    let code = if let Value::Int(number) = character {
        number.term.open(out).as_constant().and_then(Int::to_i128)
    } else {
        None
    };
    if let Some(character) = code.and_then(|code| char::from_u32(code.try_into().ok()?)) {
        return Int::from(character.len_utf8()).into();
    }
    let bytes = out.arbitrary();
    out.assume(Formula::and([Formula::ge(bytes, 1), Formula::le(bytes, 4)]));
    bytes.into()
}

/// The length after the call, unless it stays.
fn new_length(
    out: &mut Emitter,
    change: Resize,
    length: &Linear,
    amount: &Linear,
    position: Option<&Subscript>,
) -> Option<Linear> {
    let one = Linear::from(1);
    let within = |limit: &Linear| Formula::and([Formula::ge(amount, 0), Formula::le(amount, limit)]);
    Some(match (change, position) {
        (Resize::Reads | Resize::Keeps, _) => return None,
        (Resize::AddsOne, _) => length + &one,
        (Resize::AddsChar | Resize::AddsSequence | Resize::Extends | Resize::Appends, _) => length + amount,
        (Resize::AddsKey, _) => {
            let is_new = out.maybe();
            out.choose(Formula::or([is_new, Formula::le(length, 0)]), length + &one, length)
        }
        (Resize::RemovesKey, _) => {
            let is_there = out.maybe();
            out.choose(Formula::and([is_there, Formula::ge(length, 1)]), length - &one, length)
        }
        (Resize::Inserts, _) => {
            out.assume(within(length));
            length + &one
        }
        (Resize::Removes, _) => {
            out.assume(within(&(length - &one)));
            length - &one
        }
        (Resize::RemovesIfAny, _) => out.choose(within(&(length - &one)), length - &one, length),
        (Resize::Pops, _) => out.choose(Formula::ge(length, 1), length - &one, length),
        (Resize::PopsChar, _) => {
            let bytes = utf8_length(out, &Value::Opaque);
            let rest = out.choose(Formula::ge(length, 1), length - &bytes, length);
            out.assume(Formula::ge(&rest, 0));
            rest
        }
        (Resize::Clears, _) => Linear::from(0),
        (Resize::Truncates, _) => {
            out.bound(amount, Some(IntTy::USIZE));
            out.choose(Formula::lt(amount, length), amount, length)
        }
        (Resize::Resizes, _) => amount.clone(),
        (Resize::SplitsOff, _) => {
            out.assume(within(length));
            amount.clone()
        }
        (Resize::Drains, Some(range)) if range.is_range => {
            out.assume(Formula::and([Formula::ge(&range.start, 0), range.fits(length)]));
            length - &(range.end(length) - range.start.clone())
        }
        (Resize::Drains | Resize::Shrinks | Resize::Dedups, _) => {
            let rest = out.natural();
            out.assume(Formula::le(&rest, length));
            if change == Resize::Dedups {
                out.assume(Formula::ge(length, 1).implies(Formula::ge(&rest, 1)));
            }
            rest
        }
    })
}
