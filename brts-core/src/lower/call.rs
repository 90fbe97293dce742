//! Evaluates the arguments of a call, and finds the summary of what it seems to reach.

use std::rc::Rc;

use brts_engine::ir::{InputId, Origin, Stmt};
use brts_solver::Formula;

use super::aggregate::{array, builtin, struct_literal, taking_all, tuple_literal};
use super::cells::Name;
use super::closure::{closure_at, inline, is_in_place};
use super::context::{Context, Status, Success};
use super::contract::{Application, invoke, redirect, twin_of_path};
use super::escape::consume;
use super::expected::{contract_at, expected_type};
use super::foreign::{declared, end_if_it_diverges, foreign_function, foreign_method, indirect};
use super::lookup::{Sought, Takes, reaches};
use super::memory::{coerce, materialise};
use super::op::{Op, Source};
use super::operand::{Evaluated, evaluate};
use super::operator::arithmetic::{binary, negate, not};
use super::operator::cast::cast;
use super::operator::compare::comparison;
use super::operator::range::range;
use super::order::{activate, activate_copied_receiver, activate_receiver};
use super::ownership::fresh;
use super::read::tag_of;
use super::standard::{is_option_method, standard_function, standard_method};
use super::summary::{Argument, Awaiting, Fate, Invocation, Summary, apply};
use super::typing::claim;
use super::value::{Value, View};
use super::variable::witness_of;
use super::view::{confirm_layer, head_of};
use crate::atom::{Callee, Generic, LocalId, Path};
use crate::confirm::{Edit, Probe, StandardFunction};
use crate::mir;
use crate::mir::{Expectation, Operand, OperandKind};
use crate::model::{Claim, Contract, Guess, Pointer, Ty};

pub fn argument<'a>(cx: &mut Context, operand: &'a Operand, is_receiver: bool) -> Argument<'a> {
    if let OperandKind::Closure(_) = operand.kind {
        return Argument { value: Value::Opaque, witness: None, copy: None, operand };
    }
    let (Evaluated { mut value, witness }, mut copy) = (evaluate(cx, operand), None);
    if let Some(Status::Overtaken(reservation)) =
        operand.as_local().map(|local| cx.locals.slots[local.0].status.clone())
    {
        let other = if is_receiver {
            activate_copied_receiver(cx, &reservation)
        } else {
            activate(cx, &reservation, &value)
        };
        copy = reservation.copy.filter(|_| other.is_none()).map(Value::At);
        value = other.unwrap_or(value);
    }
    Argument { value, witness, copy, operand }
}

/// Lowers the call whose result the local gets.
pub fn call<'a>(cx: &mut Context<'a>, call: &'a mir::Call, local: LocalId) -> Value {
    let has_receiver = call.callee.has_receiver();
    let arguments = call
        .arguments
        .iter()
        .enumerate()
        .map(|(index, it)| argument(cx, it, has_receiver && index == 0))
        .collect();
    let invocation = Invocation {
        arguments,
        has_receiver,
        is_regular: call.is_regular(),
        awaited: call.awaited.map(|awaited| awaited.node),
        witness: witness_of(cx, local),
        expectation: cx.function.body.locals[local.0].expected.as_ref(),
        node: cx.at,
    };
    if let Some(pin) = call.awaited.and_then(|awaited| awaited.pin) {
        let guess = cx.out.guesses.probe(
            pin,
            Probe::Function(StandardFunction::Alloc("Box".to_owned(), "pin".to_owned())),
            false,
        );
        cx.out.guesses.assumed.push(guess);
    }
    let (outer, start) = (cx.journal.success.take(), cx.out.ops.len());
    cx.journal.success = cx.library.excuses_errors().then(|| Success {
        flag: cx.out.temporary(),
        is_needed: false,
        may_be_swallowed: false,
    });
    let summary = summary_of(cx, &invocation, &call.callee);
    let mut result = apply(cx, &invocation, summary);
    if let Some(success @ Success { flag, is_needed: true, .. }) =
        std::mem::replace(&mut cx.journal.success, outer)
    {
        // Whether it fails is up to the callee, so a failing run may choose. The odd inputs have no names.
        let choice = Origin::Input(InputId(2 * flag.0 as usize + 1));
        cx.out.ops.insert(start, Op::Plain(Stmt::Havoc(flag, choice)));
        tell_success(cx, &invocation, &mut result, success);
    }
    if let Callee::Path(path) = &call.callee {
        end_if_it_diverges(cx, &invocation, path);
    }
    // A method that got another value may have changed this one too.
    if let Some(Status::Overtaken(reservation)) =
        call.arguments.first().and_then(Operand::as_local).map(|it| cx.locals.slots[it.0].status.clone())
        && has_receiver
    {
        activate_receiver(cx, &reservation);
    }
    result
}

fn summary_of(cx: &mut Context, call: &Invocation, callee: &Callee) -> Option<Summary> {
    match callee {
        Callee::Array(repeats) => Some(array(cx, call, repeats.as_ref())),
        Callee::Builtin(it) => Some(builtin(cx, call, *it)),
        Callee::Struct { path, fields } => struct_literal(cx, call, path, fields),
        Callee::Method { name, generics } => Some(method(cx, call, name, generics)),
        _ if !call.is_regular => None,
        Callee::Path(path) => function(cx, call, path),
        Callee::Value => closure_call(cx, call).or_else(|| unknown(cx).or_else(|| indirect(cx, call))),
        Callee::Binary { operator, is_constant } => binary(cx, call, *operator, *is_constant),
        Callee::Compare(it) => comparison(cx, call, *it),
        Callee::Not => not(cx, call),
        Callee::Negate => negate(cx, call),
        Callee::Cast(target) => cast(cx, call, target.as_ref()),
        Callee::Range { has_start, has_end, is_inclusive } => {
            range(cx, call, *has_start, *has_end, *is_inclusive)
        }
        Callee::Tuple => Some(taking_all(cx, call, &mut |_, values| Value::Tuple(values))),
        Callee::Unknown => unknown(cx),
    }
}

/// Notes that code runs which may have any effect outside the function.
fn unknown(cx: &mut Context) -> Option<Summary> {
    cx.journal.unknown_calls += 1;
    None
}

fn function(cx: &mut Context, call: &Invocation, path: &Path) -> Option<Summary> {
    match contract_at(cx, path).filter(|it| it.parameters.len() == call.arguments.len()) {
        Some(contract) => match twin_of_path(contract, path) {
            Some(twin) => {
                redirect(cx, contract, path.node, twin, Guess::CERTAIN);
                Some(by_contract(cx, call, contract, Some(&path.parent), &path.generics, None))
            }
            None => unknown(cx).or_else(|| Some(declared(cx, call, contract))),
        },
        None if path.is_qualified => unknown(cx),
        None => tuple_literal(cx, call, path)
            .or_else(|| standard_function(cx, call, path))
            .or_else(|| unknown(cx))
            .or_else(|| foreign_function(cx, call, path)),
    }
}

fn method(cx: &mut Context, call: &Invocation, name: &str, generics: &[Generic]) -> Summary {
    let contract = call.arguments[0].view().and_then(|view| cx.library.method(view.ty.object()?, name));
    let fits =
        |it: &&Rc<Contract>| call.is_regular && it.is_method && it.parameters.len() == call.arguments.len();
    let known = match contract.filter(fits) {
        Some(contract) if contract.twin.is_none() => {
            unknown(cx).or_else(|| Some(declared(cx, call, contract)))
        }
        Some(contract) => checked_method(cx, call, contract, generics),
        None if call.is_regular => standard_method(cx, call, name, generics),
        None => None,
    };
    known.or_else(|| unknown(cx)).unwrap_or_else(|| foreign_method(cx, call, name, generics))
}

fn checked_method(
    cx: &mut Context,
    call: &Invocation,
    contract: &Rc<Contract>,
    generics: &[Generic],
) -> Option<Summary> {
    let (receiver, declared) = (&call.arguments[0], &contract.parameters[0].ty);
    let value = if declared.pointer().is_none() { receiver.as_copied() } else { &receiver.value };
    let Value::At(view) = value.clone() else { return None };
    let sought = Sought {
        name: &contract.name,
        takes: Takes::of(declared),
        head: Claim::Object(view.ty.object()?),
        target: None,
    };
    // `self: Box<Self>` and its like are found at the receiver's own type.
    let is_exotic = declared.pointer().is_some() && !declared.is_reference();
    let mut guess =
        if is_exotic { Guess::CERTAIN } else { reaches(cx, &view.ty, &receiver.witness, &sought) };
    if guess.is_certain() {
        guess = receiver.type_guess(cx, None);
    }
    if !redirect(cx, contract, call.node, Edit::Twin(contract.twin.clone()?), guess) {
        return None;
    }
    let this = match declared.pointer() {
        Some(pointer @ (Pointer::Shared | Pointer::Unique)) => head_of(cx, view).borrowed(pointer),
        Some(_) => view,
        None => {
            let head = head_of(cx, view);
            confirm_layer(cx, &head);
            head
        }
    };
    Some(by_contract(cx, call, contract, None, generics, Some(this)))
}

fn by_contract(
    cx: &mut Context,
    call: &Invocation,
    contract: &Rc<Contract>,
    qualifier: Option<&Ty>,
    generics: &[Generic],
    this: Option<View>,
) -> Summary {
    let is_awaited = call.awaited.is_some();
    let mut summary = taking_all(cx, call, &mut |cx, mut arguments| {
        this.iter().for_each(|this| arguments[0] = Value::At(this.clone()));
        let witness = call.witness.clone().filter(|_| is_awaited == contract.is_async);
        let expected = expected_type(cx, call.expectation);
        invoke(cx, Application { contract, arguments, qualifier, generics, is_awaited, expected, witness })
    });
    summary.awaiting = if contract.is_async { Awaiting::Described } else { Awaiting::Unknown };
    summary
}

/// A call of a closure that is checked at each call, or of one that is written in the call.
fn closure_call(cx: &mut Context, call: &Invocation) -> Option<Summary> {
    let (callee, arguments) = call.arguments.split_first()?;
    let id = match callee.closure() {
        Some(id) => Some(id).filter(|id| is_in_place(closure_at(cx, *id)) && arguments.is_empty())?,
        None => match cx.locals.slots[callee.operand.as_local()?.0].status {
            Status::Closure(id) => id,
            _ => return None,
        },
    };
    let types = &closure_at(cx, id).form.parameter_types;
    let mut fates = vec![Fate::Spared];
    fates
        .extend(arguments.iter().map(|it| if it.closure().is_some() { Fate::Unknown } else { Fate::Spared }));
    Some(Summary::of(cx, Guess::CERTAIN, &fates, &mut |cx| {
        let given =
            arguments.iter().zip(types).map(|(it, ty)| closure_argument(cx, it.value.clone(), ty)).collect();
        inline(cx, id, given, Guess::CERTAIN)
    }))
}

/// Each call must give the body the same types, since they share its edits. Any argument may be coerced.
fn closure_argument(cx: &mut Context, value: Value, declared: &Ty) -> Value {
    let value = match coerce(cx, value, declared) {
        Value::At(view) if declared.pointer().is_some() => {
            return Value::At(View { ty: declared.clone(), ..view });
        }
        value if value.ty().pointer().is_some() || matches!(value, Value::Tuple(_) | Value::Variant(_)) => {
            consume(cx, &value);
            Value::Opaque
        }
        value => value,
    };
    Value::At(View { ty: declared.clone(), witness: None, ..materialise(cx, value) })
}

/// Ties the flag to the result. A callee that has returned an error may have abandoned what it was lent.
fn tell_success(
    cx: &mut Context,
    call: &Invocation,
    result: &mut Value,
    Success { flag, may_be_swallowed, .. }: Success,
) {
    let (ty, has_succeeded) = (result.ty(), Formula::ge(flag, 1));
    let is_unwrapped =
        matches!(call.expectation, Some(Expectation::Receiver(name)) if is_option_method(name));
    if !ty.is_fallible() && !is_unwrapped && !may_be_swallowed {
        let guess = match ty.is_sure() && !ty.is_unknown() {
            true => Guess::CERTAIN,
            false => claim(cx, &call.witness, Claim::Infallible, true),
        };
        cx.out.promised(guess, has_succeeded.clone());
    }
    if matches!(result, Value::Opaque) {
        *result = Value::At(fresh(cx, Ty::UNKNOWN, Source::Caller));
        result.for_each_view(&mut |view| cx.out.cells.name(view.cell, Name::Of(call.node)));
    }
    let succeeded = match &*result {
        Value::Variant(variant) => variant.succeeded.open(&mut cx.out),
        Value::At(view) if ty.is_fallible() || ty.is_unknown() => tag_of(&mut cx.out, view),
        _ => return,
    };
    cx.out.assume(succeeded.implies(has_succeeded));
}
