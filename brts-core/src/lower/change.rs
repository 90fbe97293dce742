//! What follows when a cell changes, or may have: the objects around it fall out of step.

use brts_engine::sorted;

use brts_engine::ir::{Origin, Stmt};

use super::cells::Cell;
use super::context::Context;
use super::emit::Emit;
use super::op::{Op, Source};
use super::value::Value;
use crate::model::{Guess, Step, TypeId};

/// From here on the object may be non-accepting, so its duty must be followed.
pub fn track_duty(cx: &mut Context, object: Cell, id: TypeId) -> Option<Cell> {
    cx.library
        .protocol(id)
        .accepting
        .as_ref()
        .map(|_| cx.out.cells.at(object, &[Step::Ghost(id), Step::Duty]))
}

/// Notes that the cell is about to change. The objects whose invariants mention it fall out of step.
pub fn touch(cx: &mut Context, cell: Cell) {
    follow_owners(cx, cell);
    note_write(cx, cell);
}

/// Notes that all of the cell is about to change, its typestate included.
pub fn disturb(cx: &mut Context, cell: Cell) {
    follow_owners(cx, cell);
    note_move(cx, cell);
}

/// Moving a field out takes its owner apart, which leaves that as accepting as it was.
pub fn note_move(cx: &mut Context, cell: Cell) {
    cx.findings.disturbs_self |= Some(cell) == cx.signature.own;
    cx.journal.escaped.push(cx.out.cells.root_of(cell));
    note_write(cx, cell);
}

/// The `accepting` of an object around the cell may mention it.
fn follow_owners(cx: &mut Context, cell: Cell) {
    for (owner, id) in cx.out.cells.tied_owners(cell, cx.library) {
        track_duty(cx, owner, id);
    }
}

fn note_write(cx: &mut Context, cell: Cell) {
    cx.journal.writes.push(cell);
    note_change(cx, cell, &[]);
    put_out_of_step(cx, cell);
}

fn put_out_of_step(cx: &mut Context, cell: Cell) {
    if cx.out.cells.parent(cell).is_none() {
        return;
    }
    for (owner, id) in cx.out.cells.tied_owners(cell, cx.library) {
        cx.out.ops.push(Op::Know(owner, id));
        let dirty = cx.out.cells.at(owner, &[Step::Ghost(id), Step::Dirty]);
        cx.out.assign(dirty.var(), 1);
    }
}

/// Notes which fields of `self` a change to the cell reaches, these aside.
pub fn note_change(cx: &mut Context, cell: Cell, spared: &[usize]) {
    let (candidates, own) = (&cx.function.contract.spares, cx.signature.own);
    if candidates.is_empty() {
        return;
    }
    let field = cx.out.cells.ancestors(cell).find(|(whole, _)| Some(*whole) == own).map(|(_, step)| step);
    let is_reached = |index: &&usize| match field {
        Some(Step::Field(_, changed)) => changed == **index,
        _ => Some(cell) == own && !spared.contains(index),
    };
    cx.findings.changed_fields.extend(candidates.iter().filter(is_reached));
}

/// Nothing is known of the cell's numbers any more.
pub fn scramble(cx: &mut Context, cell: Cell) {
    needs(cx, Guess::NONE, cell);
}

/// Makes whatever reads the cell from here on rely on the guess.
pub fn needs(cx: &mut Context, guess: Guess, cell: Cell) {
    if !guess.is_certain() {
        account_for(cx, guess, cell);
        cx.out.unless(guess, vec![Op::Scramble(cell, Source::Forgotten)]);
    }
}

/// Unless the guess is right, other code changes the cell, and with it the objects around it.
pub fn spared_if(cx: &mut Context, guess: Guess, cell: Cell) {
    if guess.is_certain() {
        return;
    }
    if guess.is_none() {
        cx.journal.writes.push(cell);
    }
    follow_owners(cx, cell);
    account_for(cx, guess, cell);
    let mut wrong = cx.capture(|cx| put_out_of_step(cx, cell));
    wrong.push(Op::Scramble(cell, Source::Forgotten));
    cx.out.unless(guess, wrong);
}

/// The same for all that code which is given the value can change.
pub fn spare(cx: &mut Context, guess: Guess, value: &Value) {
    for part in value.parts() {
        match part {
            Value::At(view) if view.can_change() && !view.is_constant() => spared_if(cx, guess, view.cell),
            Value::Iter(iter) => {
                iter.drains.iter().for_each(|sequence| spared_if(cx, guess, *sequence));
                // Another method could move a cursor.
                if let Some(start) = iter.start.as_var().filter(|_| iter.is_cursor) {
                    let end = iter.end.open(&mut cx.out).as_var();
                    let forget = |var| Op::Plain(Stmt::Havoc(var, Origin::Forgotten));
                    cx.out.unless(guess, [start].into_iter().chain(end).map(forget).collect());
                }
            }
            _ => {}
        }
    }
}

/// No obligation says that a primitive method leaves the typestate of `self` alone, so no proof would rely on a
/// guess that it does.
fn account_for(cx: &mut Context, guess: Guess, cell: Cell) {
    let contract = &cx.function.contract;
    if Some(cell) != cx.signature.own {
        return note_change(cx, cell, &[]);
    }
    if !contract.owner.is_some_and(|id| cx.library.protocol(id).has_typestate()) && contract.spares.is_empty()
    {
        return;
    }
    if guess.is_none() {
        cx.findings.disturbs_self = true;
        note_change(cx, cell, &[]);
    } else if cx.role.moves_self || !contract.spares.is_empty() {
        cx.out.rely_on(guess);
    }
}

/// The operations that lose track of the chosen cells, each under the guess that it stands under.
pub fn doubts(ops: &[Op], is_chosen: &dyn Fn(Cell) -> bool) -> Vec<Doubt> {
    fn search(ops: &[Op], guess: Guess, is_chosen: &dyn Fn(Cell) -> bool, found: &mut Vec<Doubt>) {
        for op in ops {
            match op {
                Op::Scramble(cell, _) | Op::Clear(cell) if is_chosen(*cell) => {
                    sorted::insert(found, Doubt { guess, cell: *cell });
                }
                Op::Guess { guess: inner, right, wrong } => {
                    search(right, guess, is_chosen, found);
                    search(wrong, if guess.is_none() { *inner } else { guess }, is_chosen, found);
                }
                _ => op.blocks().into_iter().for_each(|block| search(block, guess, is_chosen, found)),
            }
        }
    }
    let mut found = Vec::new();
    search(ops, Guess::NONE, is_chosen, &mut found);
    found
}

/// A cell that may change unless a guess is right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Doubt {
    pub guess: Guess,
    pub cell: Cell,
}
