//! Runs statements on a set of memories, and follows every edge that a call may take. It shares no code with
//! the checker.

use std::collections::BTreeSet;

use crate::memory::{Memory, Value};
use crate::program::*;
use crate::protocol::{Entry, Object, Protocol, Signature, outcomes};

/// What makes a run bad.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Guard,
    NotAccepting,
    Prove,
    /// A helper ends where its contract does not allow.
    Promise,
    Invariant,
}

/// What happened in some run.
#[derive(Default)]
pub struct Observations {
    /// The first one.
    pub fault: Option<Fault>,
    pub overflowed: bool,
    /// It left the subset that the checker models exactly.
    pub unmodelled: bool,
    pub looped: bool,
    /// It was cut short, for want of fuel.
    pub unfinished: bool,
}

pub struct Interpreter<'a> {
    protocol: &'a Protocol,
    helpers: &'a [Helper],
    /// The operations that wrap. The others panic on overflow, which ends a run harmlessly.
    wrapping: &'a [Site],
    /// How many more statements may be run, on one memory each.
    fuel: usize,
    /// The runs that are on their way to a label.
    jumps: Vec<(Jump, Label, Memory)>,
    pub seen: Observations,
}

impl<'a> Interpreter<'a> {
    pub fn new(protocol: &'a Protocol, helpers: &'a [Helper], wrapping: &'a [Site], fuel: usize) -> Self {
        Interpreter { protocol, helpers, wrapping, fuel, jumps: Vec::new(), seen: Observations::default() }
    }

    pub fn fault(&mut self, fault: Fault) {
        self.seen.fault.get_or_insert(fault);
    }

    /// The ways in which a helper's body leaves the object.
    pub fn helper(&mut self, body: &[Stmt], object: Value, argument: i64) -> Vec<Value> {
        let callers = std::mem::take(&mut self.jumps);
        let mut ends = self.block(body, vec![Memory::of_helper(object, argument)]);
        ends.extend(self.land(Jump::Return, Helper::END));
        self.jumps = callers;
        ends.iter().map(|memory| memory.0[0]).collect()
    }

    /// Runs statements, and drops what they declare.
    pub fn block(&mut self, block: &[Stmt], memories: Vec<Memory>) -> Vec<Memory> {
        self.block_with(0, block, memories)
    }

    /// A block that also owns the last few variables.
    fn block_with(&mut self, own: usize, block: &[Stmt], memories: Vec<Memory>) -> Vec<Memory> {
        let Some(depth) = memories.first().map(|memory| memory.0.len() - own) else { return memories };
        let mut memories = self.statements(block, memories);
        memories.iter_mut().for_each(|memory| self.unwind(memory, depth));
        memories
    }

    pub fn statements(&mut self, statements: &[Stmt], mut memories: Vec<Memory>) -> Vec<Memory> {
        for statement in statements {
            if !self.burn(memories.len()) {
                return Vec::new();
            }
            let before = memories.len();
            memories = self.statement(statement, memories);
            if memories.len() > before {
                memories.sort_unstable();
                memories.dedup();
            }
        }
        memories
    }

    fn burn(&mut self, fuel: usize) -> bool {
        self.seen.unfinished |= fuel > self.fuel;
        self.fuel = self.fuel.saturating_sub(fuel);
        fuel > 0 && !self.seen.unfinished
    }

    fn statement(&mut self, statement: &Stmt, memories: Vec<Memory>) -> Vec<Memory> {
        match statement {
            Stmt::LetFlag(condition) => {
                self.decide(condition, memories, |memory, truth| memory.0.push(Value::Integer(truth.into())))
            }
            Stmt::AssignFlag(place, condition) => self.decide(condition, memories, |memory, truth| {
                memory.replace(*place, Value::Integer(truth.into()));
            }),
            Stmt::LetBorrowEither(condition, first, second) => {
                self.seen.unmodelled = true;
                self.decide(condition, memories, |memory, truth| {
                    memory.0.push(Value::Reference(memory.owner(if truth { *first } else { *second })));
                })
            }
            Stmt::LetTry(call, function) => {
                let (successes, failures) = self.call(call, memories, true);
                self.jump(Jump::Fail, *function, failures);
                successes
            }
            Stmt::LetElse(call, otherwise) => {
                let (successes, failures) = self.call(call, memories, true);
                self.block(otherwise, failures);
                successes
            }
            Stmt::Call(call) => {
                let (successes, failures) = self.call(call, memories, false);
                joined(successes, failures)
            }
            Stmt::CallHelper(index, place, argument) => {
                memories.into_iter().flat_map(|it| self.call_helper(*index, *place, argument, it)).collect()
            }
            Stmt::Assert(condition) => self.split(condition, memories).0,
            Stmt::Scope(body) => self.block(body, memories),
            Stmt::If(condition, then, otherwise) => {
                let (yes, no) = self.split(condition, memories);
                joined(self.block(then, yes), self.block(otherwise, no))
            }
            Stmt::Match(scrutinee, arms, default) => self.select(scrutinee, arms, default, memories),
            Stmt::MatchCall { call, success, failure, .. } => {
                let (successes, failures) = self.call(call, memories, true);
                joined(self.block_with(1, success, successes), self.block(failure, failures))
            }
            Stmt::Labelled(label, body) => joined(self.block(body, memories), self.land(Jump::Break, *label)),
            Stmt::Loop(label, header, body) => {
                self.seen.looped = true;
                joined(self.repeat(*label, header, body, memories), self.land(Jump::Break, *label))
            }
            Stmt::Closure(label, body, calls) => {
                self.seen.unmodelled = true;
                (0..*calls)
                    .fold(memories, |it, _| joined(self.block(body, it), self.land(Jump::Return, *label)))
            }
            Stmt::Jump(jump, label) => {
                self.jump(*jump, *label, memories);
                Vec::new()
            }
            _ => {
                let mut memories = memories;
                memories.retain_mut(|memory| self.step(statement, memory).is_some());
                memories
            }
        }
    }

    /// Runs a statement that has one outcome. `None` is a panic.
    fn step(&mut self, statement: &Stmt, memory: &mut Memory) -> Option<()> {
        match statement {
            Stmt::LetInteger { value, .. } => memory.0.push(Value::Integer(self.value(value, memory)?)),
            Stmt::LetNew(argument) => memory.0.push(self.construct(argument, memory)?),
            Stmt::LetMove(place) => {
                let object = memory.replace(*place, Value::Moved);
                memory.0.push(object);
            }
            Stmt::LetBorrow(place) => memory.0.push(Value::Reference(memory.owner(*place))),
            Stmt::Assign(place, value) => {
                memory.replace(*place, Value::Integer(self.value(value, memory)?));
            }
            Stmt::Compound(operation, place, operand) => {
                let operand = self.value(operand, memory)?;
                memory.replace(
                    *place,
                    Value::Integer(self.operate(*operation, memory.integer(*place), operand)?),
                );
            }
            Stmt::Overwrite(place, argument) => {
                let new = self.construct(argument, memory)?;
                self.discard(memory.replace(*place, new));
            }
            Stmt::Swap(first, second) => {
                let (first, second) = (memory.owner(*first), memory.owner(*second));
                memory.0.swap(first, second);
            }
            Stmt::Drop(place) => self.discard(memory.replace(*place, Value::Moved)),
            Stmt::Abandon(place) => {
                memory.replace(*place, Value::Object(memory.object(*place), false));
            }
            Stmt::Prove(formula) if formula.holds(memory) => {}
            Stmt::Prove(_) => self.fault(Fault::Prove),
            _ => unreachable!("the other statements branch"),
        }
        Some(())
    }

    fn construct(&mut self, argument: &Expr, memory: &Memory) -> Option<Value> {
        Some(Value::Object(self.protocol.construct(self.value(argument, memory)?), true))
    }

    fn discard(&mut self, value: Value) {
        if matches!(value, Value::Object(object, true) if !self.protocol.accepts(object)) {
            self.fault(Fault::NotAccepting);
        }
    }

    fn unwind(&mut self, memory: &mut Memory, depth: usize) {
        while memory.0.len() > depth {
            self.discard(memory.0.pop().expect("it is not empty"));
        }
    }

    fn jump(&mut self, jump: Jump, label: Label, memories: Vec<Memory>) {
        if jump == Jump::Fail && self.protocol.abandon_on_error {
            return;
        }
        for mut memory in memories {
            self.unwind(&mut memory, label.depth);
            self.jumps.push((jump, label, memory));
        }
    }

    /// The runs that have jumped here.
    fn land(&mut self, jump: Jump, label: Label) -> Vec<Memory> {
        self.jumps.extract_if(.., |it| (it.0, it.1) == (jump, label)).map(|it| it.2).collect()
    }

    fn select(&mut self, scrutinee: &Expr, arms: &[Arm], default: &[Stmt], all: Vec<Memory>) -> Vec<Memory> {
        let mut ends = Vec::new();
        for memory in all {
            let Some(value) = self.value(scrutinee, &memory) else { continue };
            let mut waiting = vec![memory];
            for arm in arms.iter().filter(|arm| arm.values.contains(&value)) {
                let taken;
                (taken, waiting) = match &arm.guard {
                    Some(guard) => self.split(guard, waiting),
                    None => (waiting, Vec::new()),
                };
                ends.extend(self.block(&arm.body, taken));
            }
            ends.extend(self.block(default, waiting));
        }
        ends
    }

    /// The runs that the header ends.
    fn repeat(
        &mut self,
        label: Label,
        header: &Header,
        body: &[Stmt],
        mut heads: Vec<Memory>,
    ) -> Vec<Memory> {
        if let Header::For { .. } = header {
            return heads.into_iter().flat_map(|memory| self.count(label, header, body, memory)).collect();
        }
        let (mut known, mut ends) = (BTreeSet::new(), Vec::new());
        loop {
            heads.retain(|memory| known.insert(memory.clone()));
            if !self.burn(heads.len()) {
                return ends;
            }
            let (going, ended) = match header {
                Header::While(condition) => self.split(condition, heads),
                Header::WhileLet(call) => self.call(call, heads, true),
                _ => (heads, Vec::new()),
            };
            ends.extend(ended);
            let declared = usize::from(matches!(header, Header::WhileLet(_)));
            heads = joined(self.block_with(declared, body, going), self.land(Jump::Continue, label));
        }
    }

    /// Runs a `for` loop.
    fn count(&mut self, label: Label, header: &Header, body: &[Stmt], memory: Memory) -> Vec<Memory> {
        let Some(indices) = self.indices(header, &memory) else { return Vec::new() };
        let mut memories = vec![memory];
        for index in indices {
            if !self.burn(memories.len()) {
                return Vec::new();
            }
            memories.iter_mut().for_each(|memory| memory.0.push(Value::Integer(index)));
            memories = joined(self.block_with(1, body, memories), self.land(Jump::Continue, label));
        }
        memories
    }

    /// The values of the index of a `for` loop. `None` is a panic.
    pub fn indices(&mut self, header: &Header, memory: &Memory) -> Option<impl Iterator<Item = i64> + use<>> {
        let &Header::For { ref start, ref end, inclusive, reversed, .. } = header else { return None };
        let (first, last) = (self.value(start, memory)?, self.value(end, memory)? - i64::from(!inclusive));
        Some((first..=last).map(move |index| if reversed { first + last - index } else { index }))
    }

    /// The runs in which the call succeeds, which may declare its payload, and those in which it fails.
    pub fn call(&mut self, call: &Call, memories: Vec<Memory>, declares: bool) -> (Vec<Memory>, Vec<Memory>) {
        let method = &self.protocol.methods[call.method];
        let (mut successes, mut failures) = (Vec::new(), Vec::new());
        for memory in memories {
            let Some(argument) = call.argument.as_ref().map_or(Some(0), |it| self.value(it, &memory)) else {
                continue;
            };
            let outcomes =
                outcomes(&method.edges, method.signature, Entry::new(memory.object(call.receiver), argument));
            if outcomes.is_empty() {
                self.fault(Fault::Guard);
            }
            for outcome in outcomes {
                if !self.protocol.allows(outcome.object) {
                    self.fault(Fault::Invariant);
                }
                let mut memory = memory.clone();
                memory.set_object(call.receiver, outcome.object);
                if method.signature == Signature::End {
                    memory.replace(call.receiver, Value::Moved);
                }
                match outcome.result {
                    Some(payload) if declares => successes.push(memory.with(Value::Integer(payload))),
                    Some(_) => successes.push(memory),
                    None => failures.push(memory),
                }
            }
        }
        (successes, failures)
    }

    /// A helper with a contract may do all that the contract allows. One with none does what its body does.
    fn call_helper(&mut self, index: usize, place: Place, argument: &Expr, memory: Memory) -> Vec<Memory> {
        let helper = &self.helpers[index];
        let Some(argument) = self.value(argument, &memory) else { return Vec::new() };
        let leaving = |value| {
            let mut memory = memory.clone();
            memory.replace(place, value);
            memory
        };
        let value = memory.0[memory.owner(place)];
        if helper.edges.is_empty() {
            self.seen.unmodelled = true;
            return self.helper(&helper.body, value, argument).into_iter().map(leaving).collect();
        }
        let promised = self.promised(helper, Entry::new(memory.object(place), argument));
        if promised.is_empty() {
            self.fault(Fault::Guard);
        }
        let is_owed = matches!(value, Value::Object(_, true));
        promised.into_iter().map(|object| leaving(Value::Object(object, is_owed))).collect()
    }

    /// Where a helper's contract allows it to end.
    pub fn promised(&self, helper: &Helper, entry: Entry) -> Vec<Object> {
        let outcomes = outcomes(&helper.edges, Signature::Plain, entry).into_iter();
        outcomes.map(|outcome| outcome.object).filter(|object| self.protocol.allows(*object)).collect()
    }

    fn decide(
        &mut self,
        condition: &Condition,
        all: Vec<Memory>,
        act: impl Fn(&mut Memory, bool),
    ) -> Vec<Memory> {
        let (mut yes, mut no) = self.split(condition, all);
        yes.iter_mut().for_each(|memory| act(memory, true));
        no.iter_mut().for_each(|memory| act(memory, false));
        joined(yes, no)
    }

    /// The runs in which the condition holds, and those in which it does not.
    pub fn split(&mut self, condition: &Condition, memories: Vec<Memory>) -> (Vec<Memory>, Vec<Memory>) {
        match condition {
            Condition::Flag(place) => memories.into_iter().partition(|memory| memory.integer(*place) == 1),
            Condition::Compare(left, comparison, right) => {
                let (mut yes, mut no) = (Vec::new(), Vec::new());
                for memory in memories {
                    let Some(left) = self.value(left, &memory) else { continue };
                    let Some(right) = self.value(right, &memory) else { continue };
                    if comparison.holds(left, right) { &mut yes } else { &mut no }.push(memory);
                }
                (yes, no)
            }
            Condition::Succeeds(call) => self.call(call, memories, false),
            Condition::Not(inner) => {
                let (yes, no) = self.split(inner, memories);
                (no, yes)
            }
            Condition::And(left, right) => {
                let (yes, no) = self.split(left, memories);
                let (both, first_only) = self.split(right, yes);
                (both, joined(no, first_only))
            }
            Condition::Or(left, right) => {
                let (yes, no) = self.split(left, memories);
                let (second_only, neither) = self.split(right, no);
                (joined(yes, second_only), neither)
            }
        }
    }

    /// `None` is a panic.
    pub fn value(&mut self, expr: &Expr, memory: &Memory) -> Option<i64> {
        match expr {
            Expr::Literal(value) => Some(*value),
            Expr::Read(place) => Some(memory.integer(*place)),
            Expr::Binary(operation, left, right) => {
                let (left, right) = (self.value(left, memory)?, self.value(right, memory)?);
                self.operate(*operation, left, right)
            }
            Expr::Cast(inner, ty) => {
                let value = self.value(inner, memory)?;
                self.seen.unmodelled |= ty.wrap(value) != value;
                Some(ty.wrap(value))
            }
        }
    }

    fn operate(&mut self, Operation { operator, ty, site }: Operation, a: i64, b: i64) -> Option<i64> {
        let saturated = |exact: i64| exact.clamp(*ty.range().start(), *ty.range().end());
        let exact = match operator {
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
            Operator::Rem => a % b,
            Operator::Min => a.min(b),
            Operator::Max => a.max(b),
            Operator::SaturatingAdd => saturated(a + b),
            Operator::SaturatingSub => saturated(a - b),
            Operator::WrappingSub => {
                self.seen.unmodelled = true;
                ty.wrap(a - b)
            }
        };
        if ty.wrap(exact) == exact {
            return Some(exact);
        }
        self.seen.overflowed = true;
        self.wrapping.contains(&site).then(|| ty.wrap(exact))
    }
}

fn joined(mut first: Vec<Memory>, second: Vec<Memory>) -> Vec<Memory> {
    first.extend(second);
    first
}
