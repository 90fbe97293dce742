//! Chooses the next statement, and proposes those that hold no block.

use super::protocol::{RESET, STEP};
use super::scope::Kind;
use super::{ATTEMPTS, Draft, Generator, Proposal};
use crate::memory::{Memory, Value};
use crate::program::*;
use crate::protocol::Signature;

const MAX_NESTING: usize = 3;

impl Generator<'_> {
    pub(super) fn statement(&mut self, memories: &[Memory]) -> Option<Block> {
        let room = MAX_NESTING.saturating_sub(self.scope.nesting);
        let (loops, unmodelled) = (usize::from(self.features.loops), usize::from(self.features.unmodelled));
        let (helpers, leaks) = (self.helpers_allowed(), usize::from(self.features.leaks && room > 0));
        let proposals: [(usize, Proposal<Self>); 21] = [
            (28, Self::method_call),
            (4, Self::probe),
            (5, Self::new_variable),
            (7, Self::assignment),
            (3 + self.scope.nesting, Self::new_object),
            (4, Self::movement),
            (3, Self::replacement),
            (1, Self::assertion),
            (4, Self::question_mark),
            (3 * helpers, Self::helper_with_contract),
            (8 * helpers * unmodelled, Self::helper_without_contract),
            (4 * room, Self::branch),
            (2 + 2 * self.scope.exits.len(), Self::early_exit),
            (leaks * (8 + 20 * (self.scope.exits.len() / 3)), Self::exit_past_object),
            (room, Self::integer_match),
            (2 * room, Self::result_match),
            (room, Self::labelled_block),
            (2 * room, Self::alias),
            (2 * room * unmodelled, Self::closure),
            (2 * room * room * loops, Self::for_loop),
            (2 * room * room * loops, Self::open_loop),
        ];
        self.dice.weighted(&proposals)(self, memories)
    }

    /// A statement whose effect on an object is easy to overlook.
    pub(super) fn indirect_statement(&mut self, memories: &[Memory]) -> Option<Block> {
        let (helpers, unmodelled) = (self.helpers_allowed(), usize::from(self.features.unmodelled));
        let proposals: [(usize, Proposal<Self>); 5] = [
            (2, Self::statement),
            (1, Self::alias),
            (helpers, Self::helper_with_contract),
            (5 * helpers * unmodelled, Self::helper_without_contract),
            (3 * unmodelled, Self::closure),
        ];
        self.dice.weighted(&proposals)(self, memories)
    }

    /// 1 if a helper may be added here, and otherwise 0.
    fn helpers_allowed(&self) -> usize {
        usize::from(!self.scope.in_helper && self.helpers.len() < 2)
    }

    /// Makes an object and uses it, and may then jump out of its scope.
    fn exit_past_object(&mut self, memories: &[Memory]) -> Option<Block> {
        let (mut draft, object) = (Draft::new(memories.to_vec()), self.scope.variables.len());
        self.attempt(&mut draft, Self::new_object);
        let receiver = self.scope.owners(object).next()?;
        self.append(&mut draft, Stmt::Call(Call { receiver, method: STEP, argument: None }));
        self.attempt(&mut draft, Self::early_exit);
        Some(draft.block)
    }

    fn method_call(&mut self, _: &[Memory]) -> Option<Block> {
        use Signature::*;
        let receiver = self.object()?;
        let is_movable = !receiver.is_reference && receiver.slot >= self.scope.captured;
        let signatures: &[_] =
            if is_movable { &[Plain, Attempt, Fallible, Builder] } else { &[Plain, Attempt, Fallible] };
        Some(vec![Stmt::Call(self.call_on(receiver, signatures)?)])
    }

    fn new_variable(&mut self, _: &[Memory]) -> Option<Block> {
        let ty = self.dice.pick(&[Ty::U8, Ty::U8, Ty::U8, Ty::I8, Ty::U32, Ty::I32]);
        let (statement, kind) = match self.dice.below(4) {
            0 => (Stmt::LetFlag(self.condition()), Kind::Flag),
            _ => (
                Stmt::LetInteger { ty, value: self.expr(ty), annotated: self.dice.one_in(2) },
                Kind::Integer(ty),
            ),
        };
        self.scope.declare(kind, true);
        Some(vec![statement])
    }

    fn assignment(&mut self, memories: &[Memory]) -> Option<Block> {
        let targets = self.scope.usable().filter(|it| it.is_mutable && it.kind != Kind::Object);
        let Some(target) = self.dice.try_pick(targets) else { return self.new_variable(memories) };
        let Kind::Integer(ty) = target.kind else {
            return Some(vec![Stmt::AssignFlag(target.place, self.condition())]);
        };
        Some(vec![match self.dice.below(8) {
            0 | 1 => Stmt::Assign(target.place, self.expr(ty)),
            2 => Stmt::Compound(self.operation(Operator::Mul, ty), target.place, Expr::Literal(2)),
            3 | 4 => Stmt::Compound(self.operation(Operator::Sub, ty), target.place, self.expr(ty)),
            _ => Stmt::Compound(self.operation(Operator::Add, ty), target.place, self.expr(ty)),
        }])
    }

    pub(super) fn new_object(&mut self, _: &[Memory]) -> Option<Block> {
        let argument = self.expr(Ty::U8);
        self.scope.declare(Kind::Object, true);
        Some(vec![Stmt::LetNew(argument)])
    }

    /// Moves an object out of its variable, now and then in one branch only.
    fn movement(&mut self, _: &[Memory]) -> Option<Block> {
        let first = if self.dice.one_in(3) { self.scope.movable } else { self.scope.block };
        let object = self.dice.try_pick(self.scope.owners(first))?;
        self.scope.set_usable(object, false);
        if self.scope.places(Kind::Object).next().is_some() && self.dice.one_in(2) {
            return Some(vec![
                self.call_on(object, &[Signature::End]).map_or(Stmt::Drop(object), Stmt::Call),
            ]);
        }
        self.scope.declare(Kind::Object, true);
        Some(vec![Stmt::LetMove(object)])
    }

    fn replacement(&mut self, _: &[Memory]) -> Option<Block> {
        let (first, second) = (self.object()?, self.object()?);
        Some(vec![if first == second {
            Stmt::Overwrite(first, self.expr(Ty::U8))
        } else {
            Stmt::Swap(first, second)
        }])
    }

    fn assertion(&mut self, _: &[Memory]) -> Option<Block> {
        Some(vec![Stmt::Assert(self.condition())])
    }

    fn question_mark(&mut self, _: &[Memory]) -> Option<Block> {
        let &(_, function) = self.scope.exits.iter().find(|(jump, _)| *jump == Jump::Fail)?;
        let call = self.call(&[Signature::Fallible])?;
        self.scope.declare(Kind::Integer(Ty::U8), false);
        Some(vec![Stmt::LetTry(call, function)])
    }

    /// Makes the objects from this slot on fit to be dropped.
    pub(super) fn settle(&mut self, draft: &mut Draft, first: usize) {
        for object in self.scope.places(Kind::Object).collect::<Vec<_>>() {
            let is_dropped = draft.memories.iter().any(|memory| memory.owner(object) >= first);
            if is_dropped && !self.is_settled(object, &draft.memories) && !self.leaks(2) {
                let statement = self.settlement(object, &draft.memories);
                self.append(draft, statement);
            }
        }
    }

    fn is_settled(&self, object: Place, memories: &[Memory]) -> bool {
        let owes = |value| matches!(value, Value::Object(it, true) if !self.protocol.accepts(it));
        !memories.iter().any(|memory| owes(memory.0[memory.owner(object)]))
    }

    fn settlement(&mut self, object: Place, memories: &[Memory]) -> Stmt {
        for _ in 0..ATTEMPTS {
            let Some(call) = self.call_on(object, &[Signature::Plain]) else { continue };
            let mut interpreter = self.interpreter();
            let (after, _) = interpreter.call(&call, memories.to_vec(), false);
            if interpreter.seen.fault.is_none() && self.is_settled(object, &after) {
                return Stmt::Call(call);
            }
        }
        if !object.is_reference && object.slot >= self.scope.captured && self.dice.one_in(4) {
            return Stmt::Abandon(object);
        }
        Stmt::Call(Call { receiver: object, method: RESET, argument: None })
    }
}
