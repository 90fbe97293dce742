//! One level of a pattern: whether a value has its form, and the parts that it looks at.

use brts_solver::{Formula, Int, Linear};

use super::change::{scramble, spare, touch};
use super::constants::constant_value;
use super::construct::{room_for, variants_guess};
use super::context::{Context, LocalState, Status};
use super::enums::{is_case, state_index};
use super::escape::expose;
use super::field::{dereference, has_unknown_fields, is_sketched};
use super::guess::Guessed;
use super::object::owner_of_field;
use super::op::{Occasion, Source};
use super::operand::evaluate;
use super::ownership::{check_value, fresh, sequence_of, some_element, some_value};
use super::read::{payload_of, peek_int, read_int, read_length, tag_of, truth};
use super::typing::{claim, layer_guess};
use super::value::{Value, View};
use super::view::{confirm_layer, follow, part_of};
use crate::atom::{Literal, LocalId, Path, PreludeVariant};
use crate::confirm::{Probe, Witness};
use crate::mir::{Form, Operand, OperandKind, Selector};
use crate::model::{Guess, Library, Pointer, Sequence, Shape, Step, Ty, TypeId};

/// A value that a pattern looks at, with the kind of reference that the pattern has passed through.
struct Inspected {
    value: Value,
    witness: Option<Witness>,
    mode: Option<Pointer>,
}

impl Inspected {
    fn of(cx: &Context, local: LocalId) -> Inspected {
        let LocalState { value, witness, status, .. } = &cx.locals.slots[local.0];
        let mode = if let Status::Behind(pointer) = status { Some(*pointer) } else { None };
        Inspected { value: value.clone(), witness: witness.clone(), mode }
    }

    /// Follows the references that a pattern passes through, which sets how its names bind.
    fn peeled(mut self, cx: &mut Context) -> Inspected {
        let Value::At(mut view) = self.value else { return self };
        while let Some(pointer @ (Pointer::Shared | Pointer::Unique)) = view.ty.pointer() {
            self.mode = Some(if self.mode == Some(Pointer::Shared) { Pointer::Shared } else { pointer });
            view = follow(cx, view);
        }
        self.witness.clone_from(&view.witness);
        self.value = Value::At(View { temporary: view.temporary && self.mode.is_none(), ..view });
        self
    }

    fn view(&self) -> Option<&View> {
        if let Value::At(view) = &self.value { Some(view) } else { None }
    }

    /// The checked struct that it is, if the path names that. One whose fields are not known may be an enum.
    fn struct_of(&self, library: &Library, path: &Path) -> Option<(&View, TypeId)> {
        let (view, id) = (self.view()?, path.ty.object()?);
        (matches!(view.ty.shape, Shape::Object(own, _) if own == id)
            && !library.protocol(id).fields.is_empty())
        .then_some((view, id))
    }

    /// The variant of the prelude that the path names, if the value can be one.
    fn prelude_variant(&self, path: &Path) -> Option<PreludeVariant> {
        path.prelude_variant()
            .filter(|_| self.value.ty().head().is_fallible() || self.value.ty().head().is_unknown())
    }
}

/// That the local has the form.
pub fn has_form(cx: &mut Context, local: LocalId, form: &Form) -> Formula {
    let it = Inspected::of(cx, local).peeled(cx);
    match form {
        Form::Literal(Literal::Bool(wanted)) => truth(&mut cx.out, &it.value).iff(Formula::Bool(*wanted)),
        Form::Literal(literal) => {
            let wanted = pattern_literal(cx, &it, literal);
            equals_number(cx, &it.value, wanted)
        }
        Form::Range { low, high, is_inclusive } => {
            let bounds = [low, high].map(|bound| {
                bound.as_ref().map(|bound| match &bound.kind {
                    OperandKind::Literal(literal) => pattern_literal(cx, &it, literal),
                    _ => constant_term(cx, bound),
                })
            });
            let Some(actual) = matched_number(cx, &it.value) else { return cx.out.maybe() };
            let mut known = |bound: Option<Linear>| bound.unwrap_or_else(|| cx.out.arbitrary().into());
            let [low, high] = bounds.map(|bound| bound.map(&mut known));
            let high = high.map(|high| Formula::lt(&actual, high + Linear::from(i32::from(*is_inclusive))));
            Formula::and(low.map(|low| Formula::le(low, &actual)).into_iter().chain(high))
        }
        Form::Length { elements, has_rest } => match (read_length(cx, &it.value), Int::from(*elements)) {
            (Some(length), elements) if *has_rest => Formula::ge(length, elements),
            (Some(length), elements) => Formula::equal(length, elements),
            (None, _) => cx.out.maybe(),
        },
        Form::Constructor { path, has_fields } => is_constructed(cx, &it, path, *has_fields),
    }
}

fn constant_term(cx: &mut Context, constant: &Operand) -> Option<Linear> {
    let value = evaluate(cx, constant).value;
    Some(read_int(cx, &value)?.term)
}

/// A literal in a pattern has the type of the value, so that is what must have room for it.
fn pattern_literal(cx: &mut Context, it: &Inspected, literal: &Literal) -> Option<Linear> {
    let (value, may_wrap) = match literal {
        Literal::Char(value) => (Int::from(u32::from(*value)), false),
        Literal::Int { value, may_wrap, .. } => (value.clone(), *may_wrap),
        _ => return None,
    };
    let guess = match it.value.ty().shape {
        _ if !may_wrap => Guess::CERTAIN,
        Shape::Int(Some(ty)) if ty.has(&value) && ty.bits.is_some() => {
            layer_guess(cx, &it.value.ty(), &it.witness)
        }
        _ => claim(cx, &it.witness, room_for(&value), it.value.ty().is_unknown()),
    };
    Some(Guessed::new(guess, Linear::from(value)).open(&mut cx.out))
}

/// An integer pattern fits only an integer, so matching one needs no guess.
fn matched_number(cx: &mut Context, value: &Value) -> Option<Linear> {
    let is_typed = matches!(value.ty().head().shape, Shape::Int(Some(_)));
    Some(if is_typed { read_int(cx, value) } else { peek_int(cx, value) }?.term)
}

fn equals_number(cx: &mut Context, value: &Value, wanted: Option<Linear>) -> Formula {
    match wanted.and_then(|wanted| Some((matched_number(cx, value)?, wanted))) {
        Some((actual, wanted)) => Formula::equal(actual, wanted),
        None => cx.out.maybe(),
    }
}

fn is_constructed(cx: &mut Context, it: &Inspected, path: &Path, has_fields: bool) -> Formula {
    let ty = it.value.ty();
    if let Some(variant) = it.prelude_variant(path) {
        let succeeded = match &it.value {
            Value::Variant(own) => own.succeeded.open(&mut cx.out),
            Value::At(view) => tag_of(&mut cx.out, view),
            _ => return cx.out.maybe(),
        };
        let guess = variants_guess(cx, path, variant);
        return Guessed::new(guess, succeeded.iff(Formula::Bool(variant.is_success)))
            .snapshot(&mut cx.out)
            .open(&mut cx.out);
    }
    // A lone name is a constant, or a variable that takes the value.
    if path.sole().is_some()
        && !has_fields
        && (it.mode == Some(Pointer::Unique) || !ty.is_copy() && it.mode.is_none())
    {
        let guess = cx.out.guesses.probe(path.node, Probe::NoBinding, true);
        spare(cx, guess, &it.value);
    }
    if let Shape::State(id) = ty.shape
        && let Some(index) = state_index(cx, id, path)
        && let Some(actual) = read_int(cx, &it.value)
    {
        return Formula::equal(actual.term, index.open(&mut cx.out));
    }
    if !has_fields && matches!(ty.shape, Shape::Int(_)) && !path.is_qualified {
        let constant = constant_value(cx, path);
        let wanted = read_int(cx, &constant).map(|number| number.term);
        return equals_number(cx, &it.value, wanted);
    }
    match (it.struct_of(cx.library, path), it.view()) {
        (Some((view, _)), _) if has_fields => {
            Guessed::new(confirm_layer(cx, view), Formula::TRUE).open(&mut cx.out)
        }
        // A variant may bear the name of a checked type.
        (_, Some(view))
            if has_unknown_fields(cx.library, &view.ty)
                && !(view.ty.is_unknown() && path.ty.object().is_some()) =>
        {
            is_case(cx, view.cell, path, has_fields).open(&mut cx.out)
        }
        _ => cx.out.maybe(),
    }
}

/// The part of the local that a pattern looks at.
pub fn select(cx: &mut Context, local: LocalId, selector: &Selector) -> LocalState {
    let whole = Inspected::of(cx, local);
    let (value, mode) = match selector {
        // The outer name takes the value over, so the inner ones copy from it.
        Selector::Whole => {
            let mut value = whole.value;
            value.for_each_part(&mut |part| {
                if let Value::At(view) = part {
                    view.temporary = false
                }
            });
            (value, whole.mode)
        }
        Selector::Typed(ty) if matches!(whole.value, Value::Opaque) => {
            (Value::At(fresh(cx, ty.clone(), Source::Forgotten)), None)
        }
        Selector::Typed(_) => (whole.value, whole.mode),
        Selector::Referent(pointer) => {
            // The pattern itself shows that the value is this kind of reference.
            let mut value = whole.value;
            if let Value::At(view) = &mut value
                && view.ty.pointer() == Some(*pointer)
                && view.ty.basis.is_none()
            {
                view.ty.basis = Guess::CERTAIN;
            }
            (dereference(cx, value, false), None)
        }
        Selector::Any { words, borrows_mutably } => {
            take_any_part(cx, &whole, words, *borrows_mutably);
            (Value::Opaque, None)
        }
        Selector::Field { of, name, is_bound } => {
            let whole = whole.peeled(cx);
            select_field(cx, &whole, of, name.as_deref(), *is_bound)
        }
        Selector::Nth(index) | Selector::NthFromEnd(index) => {
            let whole = whole.peeled(cx);
            (select_nth(cx, &whole, *index, matches!(selector, Selector::NthFromEnd(_))), whole.mode)
        }
        Selector::Element | Selector::Rest(_) => {
            let whole = whole.peeled(cx);
            (select_elements(cx, &whole, selector), whole.mode)
        }
    };
    let witness = if let Value::At(view) = &value { view.witness.clone() } else { None };
    LocalState { status: mode.map_or(Status::Plain, Status::Behind), ..LocalState::new(value, witness) }
}

fn select_nth(cx: &mut Context, whole: &Inspected, index: usize, from_end: bool) -> Value {
    let position = |count: usize| {
        if from_end { count.checked_sub(index + 1) } else { Some(index).filter(|it| *it < count) }
    };
    match (&whole.value, &whole.value.ty().shape) {
        (Value::Tuple(parts), _) => position(parts.len()).map_or(Value::Opaque, |index| parts[index].clone()),
        (Value::At(view), Shape::Tuple(types)) => {
            confirm_layer(cx, view);
            // The claim does not say how many parts it has.
            let index = position(types.len()).filter(|_| !from_end || !view.ty.basis.is_none());
            index.map(|index| Value::At(part_of(cx, view, Step::Nth(index)))).unwrap_or_else(|| {
                expose(cx, &whole.value);
                Value::Opaque
            })
        }
        (value, _) => {
            expose(cx, value);
            Value::Opaque
        }
    }
}

fn select_elements(cx: &mut Context, whole: &Inspected, selector: &Selector) -> Value {
    let Shape::Sequence(kind, element) = whole.value.ty().shape else { return Value::Opaque };
    match (selector, kind) {
        (Selector::Rest(taken), Sequence::Slice) => {
            let length = read_length(cx, &whole.value).unwrap_or_else(|| cx.out.arbitrary().into());
            let ty = Ty::guessed(Shape::Sequence(Sequence::Slice, Box::new(element.doubted())));
            Value::At(sequence_of(&mut cx.out, ty, length - Linear::from(Int::from(*taken))))
        }
        (Selector::Element, _) if !element.is_unknown() => Value::At(some_element(cx, element.doubted())),
        _ => Value::Opaque,
    }
}

fn select_field(
    cx: &mut Context,
    whole: &Inspected,
    path: &Path,
    name: Option<&str>,
    is_bound: bool,
) -> (Value, Option<Pointer>) {
    if let Some(variant) = whole.prelude_variant(path) {
        let payload = match (&whole.value, variant.is_success) {
            (Value::Variant(own), is_success) => {
                if is_success {
                    own.success.clone()
                } else {
                    own.failure.clone()
                }
            }
            (Value::At(view), is_success) => {
                payload_of(cx, view, if is_success { Step::Success } else { Step::Failure })
            }
            _ => Value::Opaque,
        };
        return (if matches!(payload, Value::Never) { Value::Opaque } else { payload }, whole.mode);
    }
    if let Some((view, id)) = whole.struct_of(cx.library, path) {
        if let Some(index) = name.and_then(|name| cx.library.protocol(id).field(name)) {
            confirm_layer(cx, view);
            return (Value::At(part_of(cx, view, Step::Field(id, index))), whole.mode);
        }
        if is_bound {
            take_any_part(cx, whole, &["0".to_owned()], true);
        }
        return (Value::Opaque, None);
    }
    let is_untyped_object = whole.value.ty().is_unknown() && path.ty.object().is_some();
    match whole.view().filter(|view| has_unknown_fields(cx.library, &view.ty) && !is_untyped_object) {
        // A binding may be a `&mut` to a field. The variant stays as it is.
        Some(view) if view.can_change() && is_bound => {
            let members = cx.out.cells.child(view.cell, Step::Members);
            touch(cx, members);
            scramble(cx, members);
        }
        None if is_bound => {
            refuse_tied_field(
                cx,
                &if is_untyped_object { path.ty.clone() } else { whole.value.ty() },
                path,
                name,
            );
            expose(cx, &whole.value);
        }
        _ => {}
    }
    // A value of unknown type may be a reference, which would change how names bind.
    let is_typed = !is_untyped_object && (whole.mode.is_some() || is_sketched(cx, &whole.value));
    (
        name.filter(|_| is_typed).map_or(Value::Opaque, |name| sketched_payload(cx, path, name, whole.mode)),
        None,
    )
}

/// Some value of the type that a field has in a pattern with this path, which binds it in this mode.
fn sketched_payload(cx: &mut Context, path: &Path, field: &str, mode: Option<Pointer>) -> Value {
    let mut names = path.names().to_vec();
    if let (Some(first), Some(name)) = (names.first_mut().filter(|it| *it == "Self"), cx.function.self_name) {
        *first = name.to_owned();
    }
    let mut owners = (0..names.len()).map(|skipped| names[skipped..].join("::"));
    let text = owners.find_map(|owner| cx.library.sketches.fields.get(&format!("{owner}.{field}")));
    match text.map(|text| cx.function.source.sketched(text).ty).filter(|ty| !ty.is_unknown()) {
        Some(ty) => some_value(cx, mode.into_iter().fold(ty, Ty::behind), Source::Forgotten),
        None => Value::Opaque,
    }
}

fn refuse_tied_field(cx: &mut Context, ty: &Ty, path: &Path, name: Option<&str>) {
    let Some(protocol) = ty.object().map(|id| cx.library.protocol(id)).filter(|it| !it.tied.is_empty())
    else {
        return;
    };
    if name.and_then(|name| protocol.field(name)).is_none_or(|index| protocol.fields[index].tied) {
        let message =
            format!("make the type of this `{}` evident: its invariant mentions these fields", protocol.name);
        cx.findings.error(path.node, message);
    }
}

/// A pattern that is not understood: it may take or borrow any part of the value.
fn take_any_part(cx: &mut Context, whole: &Inspected, words: &[String], borrows_mutably: bool) {
    let ty = whole.value.ty();
    // An assignment through a binding would go unseen.
    if borrows_mutably || [whole.mode, ty.pointer()].contains(&Some(Pointer::Unique)) {
        check_value(cx, &whole.value, Occasion::GivenAway);
    }
    let names_the_type =
        |word: &String| word == "Self" || cx.library.type_named(std::slice::from_ref(word)).is_some();
    let is_tied = |word: &str| owner_of_field(cx, word).is_some();
    let takes_tied = words.iter().any(|word| is_tied(word))
        || is_tied("0")
        || ty.object().is_some_and(|id| words == ["0"] && !cx.library.protocol(id).tied.is_empty());
    if takes_tied
        && (ty.object().is_some() || words.iter().any(names_the_type))
        && ty.pointer() != Some(Pointer::Shared)
        && whole.mode != Some(Pointer::Shared)
    {
        cx.findings.error(
            cx.at,
            "the checker cannot follow the fields that the invariant mentions through this pattern",
        );
    }
    expose(cx, &whole.value);
}
