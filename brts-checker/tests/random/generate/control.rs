//! Proposes the statements that hold blocks.

use super::scope::{Kind, Scope};
use super::{ATTEMPTS, Draft, Generator};
use crate::formula::Comparison;
use crate::memory::{Memory, Value};
use crate::program::*;
use crate::protocol::Signature;

/// How many of a `for` loop's indices its body is written for.
const INDICES: usize = 3;

impl Generator<'_> {
    /// Writes a block in a scope of its own, after `enter` has prepared that scope.
    fn scoped(
        &mut self,
        memories: Vec<Memory>,
        enter: impl FnOnce(&mut Scope),
        write: impl FnOnce(&mut Self, &mut Draft),
    ) -> Block {
        let (mut outer, mut draft) = (self.scope.clone(), Draft::new(memories));
        let depth = outer.variables.len();
        (self.scope.block, self.scope.nesting) = (depth, outer.nesting + 1);
        enter(&mut self.scope);
        write(self, &mut draft);
        self.settle(&mut draft, depth);
        // What the block has moved stays moved.
        outer.variables.copy_from_slice(&self.scope.variables[..depth]);
        self.scope = outer;
        draft.block
    }

    pub(super) fn fill(&mut self, draft: &mut Draft) {
        for _ in 0..self.dice.pick(&[1, 1, 2, 2, 3]) {
            self.attempt(draft, Self::statement);
        }
    }

    fn block(&mut self, memories: Vec<Memory>) -> Block {
        self.scoped(memories, |_| {}, Self::fill)
    }

    /// A block that ends in a jump.
    fn exit_block(&mut self, memories: Vec<Memory>) -> Block {
        // Of two throws the later wins, which favours the inner loops.
        let count = self.scope.exits.len();
        let (jump, label) = self.scope.exits[self.dice.below(count).max(self.dice.below(count))];
        self.scoped(
            memories,
            |_| {},
            |this, draft| {
                if this.dice.one_in(2) {
                    this.attempt(draft, Self::statement);
                }
                if jump != Jump::Fail || !this.protocol.abandon_on_error {
                    this.settle(draft, label.depth);
                }
                this.append(draft, Stmt::Jump(jump, label));
            },
        )
    }

    fn label(&mut self) -> Label {
        Label { id: self.number(), depth: self.scope.variables.len() }
    }

    /// A condition, if possible one that goes both ways, and the memories for writing each branch.
    fn fork(&mut self, memories: &[Memory]) -> (Condition, Vec<Memory>, Vec<Memory>) {
        loop {
            let condition = self.condition();
            let (yes, no) = self.interpreter().split(&condition, memories.to_vec());
            if !(yes.is_empty() || no.is_empty()) || self.dice.one_in(ATTEMPTS) {
                return (condition, or_all(yes, memories), or_all(no, memories));
            }
        }
    }

    pub(super) fn branch(&mut self, memories: &[Memory]) -> Option<Block> {
        let (condition, yes, no) = self.fork(memories);
        let then = self.block(yes);
        let otherwise = if self.dice.one_in(2) { self.block(no) } else { Vec::new() };
        Some(vec![Stmt::If(condition, then, otherwise)])
    }

    pub(super) fn early_exit(&mut self, memories: &[Memory]) -> Option<Block> {
        let (condition, yes, _) = self.fork(memories);
        Some(vec![Stmt::If(condition, self.exit_block(yes), Vec::new())])
    }

    pub(super) fn integer_match(&mut self, memories: &[Memory]) -> Option<Block> {
        let ty = self.type_in_scope();
        let scrutinee = self.variable_expr(ty);
        let (mut arms, mut waiting) = (Vec::new(), memories.to_vec());
        for _ in 0..self.dice.between(1, 2) {
            let low = self.dice.between((*ty.range().start()).max(-1), 2);
            let values = low..=low + self.dice.between(0, 2);
            let guard = self.dice.one_in(3).then(|| self.condition());
            let mut interpreter = self.interpreter();
            let matches = |memory: &mut Memory| {
                interpreter.value(&scrutinee, memory).is_some_and(|it| values.contains(&it))
            };
            let mut taken: Vec<_> = waiting.extract_if(.., matches).collect();
            if let Some(guard) = &guard {
                let refused;
                (taken, refused) = interpreter.split(guard, taken);
                waiting.extend(refused);
            }
            arms.push(Arm { values, guard, body: self.block(or_all(taken, memories)) });
        }
        Some(vec![Stmt::Match(scrutinee, arms, self.block(waiting))])
    }

    pub(super) fn result_match(&mut self, memories: &[Memory]) -> Option<Block> {
        let call = self.call(&[Signature::Fallible])?;
        let (successes, failures) = self.interpreter().call(&call, memories.to_vec(), true);
        if self.dice.one_in(3) {
            let otherwise = self.exit_block(failures);
            declare_payload(&mut self.scope);
            return Some(vec![Stmt::LetElse(call, otherwise)]);
        }
        let success = self.scoped(successes, declare_payload, Self::fill);
        Some(vec![Stmt::MatchCall {
            call,
            success,
            failure: self.block(failures),
            as_if_let: self.dice.one_in(2),
        }])
    }

    pub(super) fn labelled_block(&mut self, memories: &[Memory]) -> Option<Block> {
        let label = self.label();
        let body = self.scoped(
            memories.to_vec(),
            |scope| scope.exits.push((Jump::Break, label)),
            |this, draft| {
                this.attempt(draft, Self::statement);
                this.attempt(draft, Self::early_exit);
                this.attempt(draft, Self::statement);
            },
        );
        Some(vec![Stmt::Labelled(label, body)])
    }

    /// A block that reaches a variable, or one of two, through `&mut`.
    pub(super) fn alias(&mut self, memories: &[Memory]) -> Option<Block> {
        let target = self.dice.try_pick(self.scope.usable().filter(|it| it.is_mutable))?;
        let others = self
            .scope
            .usable()
            .filter(|it| it.is_mutable && it.kind == target.kind && it.place != target.place);
        let other = self.dice.try_pick(others).filter(|_| self.features.unmodelled).map(|it| it.place);
        let borrow = match other {
            Some(other) => Stmt::LetBorrowEither(self.condition(), target.place, other),
            None => Stmt::LetBorrow(target.place),
        };
        let borrowed = || other.into_iter().chain([target.place]);
        borrowed().for_each(|place| self.scope.set_usable(place, false));
        let body = self.scoped(
            memories.to_vec(),
            |scope| scope.declare_reference(target.kind),
            |this, draft| {
                this.append(draft, borrow);
                this.fill(draft);
            },
        );
        borrowed().for_each(|place| self.scope.set_usable(place, true));
        Some(vec![Stmt::Scope(body)])
    }

    pub(super) fn closure(&mut self, memories: &[Memory]) -> Option<Block> {
        let label = self.label();
        let enter = |scope: &mut Scope| {
            scope.exits = vec![(Jump::Return, label)];
            (scope.movable, scope.captured) = (label.depth, label.depth);
        };
        let body = self.scoped(memories.to_vec(), enter, Self::fill);
        Some(vec![Stmt::Closure(label, body, self.dice.pick(&[0, 1, 1, 2, 2]))])
    }

    pub(super) fn for_loop(&mut self, memories: &[Memory]) -> Option<Block> {
        let (ty, label) = (self.type_in_scope(), self.label());
        let start = if self.dice.one_in(4) { self.expr(ty) } else { Expr::Literal(0) };
        let header = Header::For {
            ty,
            start,
            end: self.bound(ty),
            inclusive: self.dice.one_in(2),
            reversed: self.dice.one_in(5),
        };
        let (mut interpreter, mut turns) = (self.interpreter(), Vec::new());
        for memory in memories {
            let indices = interpreter.indices(&header, memory).into_iter().flatten().take(INDICES);
            turns.extend(indices.map(|index| memory.clone().with(Value::Integer(index))));
        }
        let enter = |scope: &mut Scope| {
            enter_loop(scope, label);
            scope.declare(Kind::Integer(ty), false);
        };
        let body = self.scoped(turns, enter, Self::fill);
        (!body.is_empty()).then(|| vec![Stmt::Loop(label, header, body)])
    }

    fn bound(&mut self, ty: Ty) -> Expr {
        if self.dice.one_in(6) { Expr::Literal(self.dice.between(1, 5)) } else { self.variable_expr(ty) }
    }

    /// A `while`, `while let` or `loop`.
    pub(super) fn open_loop(&mut self, memories: &[Memory]) -> Option<Block> {
        if !self.dice.one_in(3) {
            return Some(self.counted_loop(memories));
        }
        let (label, heads) = (self.label(), memories.to_vec());
        let (header, turns) = if self.dice.one_in(3) {
            let call = self.call(&[Signature::Fallible])?;
            let turns = self.interpreter().call(&call, heads, true).0;
            (Header::WhileLet(call), turns)
        } else {
            let condition = self.test()?;
            let turns = self.interpreter().split(&condition, heads).0;
            (Header::While(condition), turns)
        };
        let enter = |scope: &mut Scope| {
            enter_loop(scope, label);
            if let Header::WhileLet(_) = header {
                declare_payload(scope);
            }
        };
        let body = self.scoped(turns, enter, Self::fill);
        Some(vec![Stmt::Loop(label, header, body)])
    }

    /// A `while` or a `loop` that counts up to a bound, or down to 0.
    fn counted_loop(&mut self, memories: &[Memory]) -> Block {
        let ty = self.type_in_scope();
        let (start, end, comparison, operator) = match self.dice.below(3) {
            0 => (self.bound(ty), Expr::Literal(0), Comparison::Gt, Operator::Sub),
            _ => (Expr::Literal(0), self.bound(ty), Comparison::Lt, Operator::Add),
        };
        let mut draft = Draft::new(memories.to_vec());
        self.append(&mut draft, Stmt::LetInteger { ty, value: start, annotated: true });
        let (counter, label) = (self.scope.declare(Kind::Integer(ty), false), self.label());
        let mut condition = Condition::Compare(Expr::Read(counter), comparison, end);
        if self.dice.one_in(4) {
            condition = Condition::And(Box::new(condition), Box::new(self.condition()));
        }
        let step = Stmt::Compound(
            self.operation(operator, ty),
            counter,
            Expr::Literal(self.dice.pick(&[1, 1, 1, 2])),
        );
        let turns = self.interpreter().split(&condition, draft.memories).0;
        let mut body = self.scoped(
            turns,
            |scope| enter_loop(scope, label),
            |this, draft| {
                this.append(draft, step);
                this.fill(draft);
            },
        );
        let header = if self.dice.one_in(3) {
            let leave = vec![Stmt::Jump(Jump::Break, label)];
            body.insert(0, Stmt::If(Condition::Not(Box::new(condition)), leave, Vec::new()));
            Header::Loop
        } else {
            Header::While(condition)
        };
        draft.block.push(Stmt::Loop(label, header, body));
        draft.block
    }
}

/// A branch that no run takes still gets plausible code, since a later turn of a loop may take it.
fn or_all(taken: Vec<Memory>, all: &[Memory]) -> Vec<Memory> {
    if taken.is_empty() { all.to_vec() } else { taken }
}

fn declare_payload(scope: &mut Scope) {
    scope.declare(Kind::Integer(Ty::U8), false);
}

fn enter_loop(scope: &mut Scope, label: Label) {
    scope.exits.extend([(Jump::Continue, label), (Jump::Break, label)]);
    scope.movable = label.depth;
}
