//! Gives each event of the `mir` its meaning.

use brts_engine::ir::Stmt;
use brts_solver::Formula;

use super::call::argument;
use super::closure::can_run_at_calls;
use super::constants::is_configured;
use super::context::{Context, LocalState, Status};
use super::emit::Emit;
use super::escape::discard;
use super::exit::exit;
use super::join::yield_to;
use super::op::Op;
use super::operand::evaluate;
use super::operator::arithmetic::{compound, primitive_guess};
use super::ownership::{check_owned, drop_locals};
use super::pattern::has_form;
use super::read::truth;
use super::remark::{abandon, keep_used, prove, take_on_faith, transition};
use super::rvalue::rvalue;
use super::summary::{Invocation, apply};
use super::turn::{advance, is_exhausted};
use super::value::Value;
use super::variable::{assign, bind, declare_unset, shadow};
use crate::atom::{LocalId, Operator};
use crate::mir::{Event, Operand, OperandKind, Place, Rvalue, Stage, Statement, Test};
use crate::model::Guess;
use crate::{limits, mir};

pub fn run_block<'a>(cx: &mut Context<'a>, block: &'a mir::Block) {
    let (outer, mut statements) = (std::mem::take(&mut cx.locals.pending), block.iter().peekable());
    while let Some(Statement { event, at }) = statements.next() {
        cx.at = *at;
        match (event, statements.peek().map(|next| &next.event)) {
            (
                Event::Let(_, Rvalue::Use(Operand { kind: OperandKind::Closure(id), .. })),
                Some(Event::Bind { variable, .. }),
            ) if can_run_at_calls(cx, *variable, *id) => {
                define(
                    cx,
                    *variable,
                    LocalState { status: Status::Closure(*id), ..LocalState::new(Value::Opaque, None) },
                );
                statements.next();
            }
            _ => run_event(cx, event),
        }
        // What no local has taken ends with the event.
        let unowned = std::mem::take(&mut cx.locals.pending);
        cx.at = *at;
        check_owned(cx, &unowned, &Formula::FALSE);
    }
    cx.locals.pending = outer;
}

/// Makes the local hold a value, and answer for the cells that the present event has made.
fn define(cx: &mut Context, local: LocalId, mut held: LocalState) {
    held.owned = std::mem::take(&mut cx.locals.pending);
    cx.locals.begin(local, held);
}

fn nested<'a>(cx: &mut Context<'a>, block: &'a mir::Block) -> Vec<Op> {
    cx.capture(|cx| run_block(cx, block))
}

fn run_event<'a>(cx: &mut Context<'a>, event: &'a Event) {
    let at = cx.at;
    match event {
        Event::Let(local, value) => {
            let held = rvalue(cx, value, *local);
            define(cx, *local, held);
        }
        Event::Bind { variable, from, mode, stage } => {
            let mut held = bind(cx, *variable, *from, *mode, *stage);
            // Each `let` can double a type, as `let x = (x, x)` does.
            if matches!(stage, Stage::Let(_)) && held.value.ty().size() > limits::TYPE_PARTS {
                let parts = limits::TYPE_PARTS;
                cx.findings.error(
                    at,
                    format!("the type of this variable has more than {parts} parts: use a struct"),
                );
                held.value = Value::Opaque;
            }
            if *stage == Stage::Preview {
                cx.locals.slots[from.0].owned.append(&mut cx.locals.pending);
            }
            define(cx, *variable, held);
        }
        Event::Declare(variable, ty) => {
            let held = declare_unset(cx, *variable, ty);
            define(cx, *variable, held);
        }
        Event::Shadow { new, old, by } => {
            let held = shadow(cx, *new, *old, *by);
            define(cx, *new, held);
        }
        Event::Assign(place, value) => {
            let value = argument(cx, value, false);
            let value = value.closure().map_or(value.value.clone(), |_| evaluate(cx, value.operand).value);
            assign(cx, place, value);
        }
        Event::Update(operator, place, value) => update(cx, *operator, place, value),
        Event::Unordered { primitive, overloaded } => {
            let (primitive, guess) = (nested(cx, primitive), cx.journal.is_primitive.unwrap_or(Guess::NONE));
            let is_overloaded = cx.capture(|cx| {
                cx.out.promised(guess, Formula::FALSE);
                run_block(cx, overloaded);
            });
            cx.out.ops.push(Op::Choice(vec![primitive, is_overloaded]));
        }
        Event::Discard(value) => {
            let value = evaluate(cx, value).value;
            discard(cx, &value);
        }
        Event::Yield(join, value) => {
            let value = evaluate(cx, value).value;
            yield_to(cx, Some(*join), value);
        }
        Event::Drop(locals) => {
            drop_locals(cx, locals, &Formula::FALSE);
            locals.iter().for_each(|local| cx.locals.end(*local));
        }
        Event::If(test, then, otherwise) => {
            let condition = outcome(cx, test);
            let (then, otherwise) = (nested(cx, then), nested(cx, otherwise));
            cx.out.ops.push(Op::If(condition, then, otherwise));
        }
        Event::Scope(label, block) => cx.labelled(|cx, own| {
            cx.control.labels[label.0] = own;
            run_block(cx, block);
        }),
        Event::Loop(block) => {
            let (id, outer) = (cx.out.legend.add_loop(at), std::mem::take(&mut cx.control.hints));
            let body = nested(cx, block);
            cx.out.ops.push(Op::Loop(id, std::mem::replace(&mut cx.control.hints, outer), body));
        }
        Event::Break(label, dropped) => {
            drop_locals(cx, dropped, &Formula::FALSE);
            cx.out.emit(Stmt::Break(cx.control.labels[label.0]));
        }
        Event::Return(value, dropped) => match evaluate(cx, value).value {
            Value::Never => {}
            value => exit(cx, value, dropped),
        },
        Event::Unreachable => cx.out.assume(Formula::FALSE),
        Event::Advance(iterator) => advance(cx, *iterator),
        Event::Const(block) => {
            let outer = std::mem::replace(&mut cx.control.in_const, true);
            run_block(cx, block);
            cx.control.in_const = outer;
        }
        Event::Invariant(remark) => {
            let formula = prove(cx, remark, true);
            cx.control.hints.extend(formula);
        }
        Event::Prove(remark) => {
            keep_used(cx, remark);
            prove(cx, remark, false);
        }
        Event::Assume(remark) => {
            keep_used(cx, remark);
            take_on_faith(cx, remark);
        }
        Event::Abandon(place) => abandon(cx, place.as_ref()),
        Event::Transition(remark, place) => {
            keep_used(cx, remark);
            transition(cx, remark, place);
        }
    }
}

/// A compound assignment is a call of its operator, with the place for a receiver.
fn update(cx: &mut Context, operator: Operator, place: &Place, value: &Operand) {
    let target = Operand { kind: OperandKind::Place(place.clone()), node: cx.at };
    let (value, target) = (argument(cx, value, false), argument(cx, &target, true));
    let (left, right) = (primitive_guess(cx, &target), primitive_guess(cx, &value));
    let call = Invocation {
        arguments: vec![target, value],
        has_receiver: true,
        is_regular: true,
        awaited: None,
        witness: None,
        expectation: None,
        node: cx.at,
    };
    let summary = compound(cx, &call, operator);
    apply(cx, &call, summary);
    cx.journal.is_primitive = Some(cx.out.guesses.and(left, right));
}

fn outcome(cx: &mut Context, test: &Test) -> Formula {
    match test {
        Test::Holds(operand) => {
            let value = evaluate(cx, operand).value;
            truth(&mut cx.out, &value)
        }
        Test::Is(local, form, at) => {
            cx.at = *at;
            has_form(cx, *local, form)
        }
        Test::Succeeds(tried) => match &cx.locals.slots[tried.0].value {
            Value::Variant(variant) => variant.succeeded.open(&mut cx.out),
            _ => cx.out.maybe(),
        },
        Test::IsExhausted(iterator) => is_exhausted(cx, *iterator),
        Test::Configured(configuration) => is_configured(cx, configuration),
        Test::Unknown => cx.out.maybe(),
        Test::All(tests) => Formula::and(tests.iter().map(|test| outcome(cx, test)).collect::<Vec<_>>()),
        Test::Any(tests) => Formula::or(tests.iter().map(|test| outcome(cx, test)).collect::<Vec<_>>()),
    }
}
