//! Random programs that are correct, or only just wrong.
//!
//! The generator runs the code as it writes it, so it knows every memory that can reach the next statement. It
//! keeps a statement only if no run of it is bad. Two programs in five are allowed one slip: a statement that
//! fails in some runs, a claim that is stale or off by one, or an exit that leaves an object as it is.

mod control;
mod dice;
mod expression;
mod helper;
mod probe;
mod protocol;
mod scope;
mod statement;

use dice::Dice;
use scope::{Kind, Scope};

use crate::explore::{Coverage, starts};
use crate::interpret::Interpreter;
use crate::memory::Memory;
use crate::program::*;
use crate::protocol::Protocol;

/// How many statements are tried for each one that is written.
const ATTEMPTS: usize = 5;
/// The interpreter's fuel for one of them.
const FUEL: usize = 1500;
/// How many memories may follow it.
const MEMORIES: usize = 48;

/// Makes up statements for these memories, if it can.
type Proposal<G> = fn(&mut G, &[Memory]) -> Option<Block>;

struct Generator<'a> {
    dice: Dice,
    protocol: &'a Protocol,
    helpers: Vec<Helper>,
    scope: Scope,
    features: Features,
    slip: Slip,
    /// How many labels and sites have been numbered.
    numbered: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Slip {
    Forbidden,
    Allowed,
    Made,
}

/// What a program may have. Leaving things out gives the rest more room.
struct Features {
    loops: bool,
    /// What makes the checker forget.
    unmodelled: bool,
    /// Its slip, if it has one, is an object that is dropped too early.
    leaks: bool,
    /// The first input is free.
    free_input: bool,
}

pub fn program(seed: u64) -> Program {
    let mut dice = Dice(seed);
    let protocol = protocol::protocol(&mut dice);
    let features = Features {
        loops: dice.one_in(2),
        unmodelled: dice.one_in(4),
        leaks: !protocol.accepting.is_empty() && dice.one_in(3),
        free_input: dice.one_in(3),
    };
    // An edge with too weak a guard is a slip already.
    let slip = if protocol.is_inductive && dice.below(5) < 2 { Slip::Allowed } else { Slip::Forbidden };
    let mut generator = Generator {
        dice,
        protocol: &protocol,
        helpers: Vec::new(),
        scope: Scope::default(),
        features,
        slip,
        numbered: 0,
    };
    let inputs = generator.inputs();
    let body = generator.client(starts(&inputs, Coverage::Small));
    let helpers = generator.helpers;
    Program { protocol, helpers, inputs, body }
}

/// A block that is being written, and the memories at its end.
struct Draft {
    block: Block,
    memories: Vec<Memory>,
}

impl Draft {
    fn new(memories: Vec<Memory>) -> Draft {
        Draft { block: Vec::new(), memories }
    }
}

impl Generator<'_> {
    fn inputs(&mut self) -> Vec<Input> {
        let first = if self.features.free_input { Input::Free } else { Input::Bounded(Ty::U8, 0, 3) };
        let second = self.dice.pick(&[
            Input::Flag,
            Input::Flag,
            Input::Bounded(Ty::U8, 0, 2),
            Input::Bounded(Ty::U8, 254, 255),
            Input::Bounded(Ty::I8, -1, 1),
            Input::Bounded(Ty::I32, -2, 0),
            Input::Bounded(Ty::U32, 255, 257),
        ]);
        self.scope.declare(Kind::Integer(Ty::U8), false);
        self.scope
            .declare(if let Input::Bounded(ty, ..) = second { Kind::Integer(ty) } else { Kind::Flag }, false);
        vec![first, second]
    }

    fn client(&mut self, memories: Vec<Memory>) -> Block {
        let end = Label { id: 0, depth: self.scope.variables.len() };
        self.scope.exits = vec![(Jump::Return, end), (Jump::Fail, end)];
        let mut draft = Draft::new(memories);
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            self.attempt(&mut draft, Self::new_object);
        }
        for _ in 0..self.dice.between(2, 5) {
            self.attempt(&mut draft, Self::statement);
        }
        let slip = self.slip;
        if self.features.unmodelled || self.dice.one_in(3) {
            self.attempt(&mut draft, Self::stale_probe);
        } else if self.features.loops {
            self.attempt(&mut draft, Self::loop_probe);
        }
        if self.slip == slip {
            self.attempt(&mut draft, Self::probe);
        }
        self.settle(&mut draft, end.depth);
        draft.block
    }

    fn interpreter(&self) -> Interpreter<'_> {
        Interpreter::new(self.protocol, &self.helpers, &[], FUEL)
    }

    /// Whether to make the program's one slip here.
    fn slips(&mut self, one_in: usize) -> bool {
        !self.features.leaks && self.leaks(one_in)
    }

    /// Whether to make it here, by dropping an object that is not accepting.
    fn leaks(&mut self, one_in: usize) -> bool {
        let slips = self.slip == Slip::Allowed && self.dice.one_in(one_in);
        if slips {
            self.slip = Slip::Made;
        }
        slips
    }

    fn number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    /// Appends the first proposal that no run goes wrong in, unless that is the slip.
    fn attempt(&mut self, draft: &mut Draft, propose: Proposal<Self>) {
        if draft.memories.is_empty() {
            return;
        }
        for _ in 0..ATTEMPTS {
            let before = (self.scope.clone(), self.helpers.len(), self.slip);
            if let Some(statements) = propose(self, &draft.memories) {
                let mut interpreter = self.interpreter();
                let memories = interpreter.statements(&statements, draft.memories.clone());
                let (seen, has_slipped) = (interpreter.seen, self.slip != before.2);
                let is_tame = !seen.unfinished && (1..=MEMORIES).contains(&memories.len());
                let is_in_subset = self.features.unmodelled || !seen.unmodelled;
                if is_tame && is_in_subset && (seen.fault.is_none() || has_slipped || self.slips(3)) {
                    draft.block.extend(statements);
                    draft.memories = memories;
                    return;
                }
            }
            self.helpers.truncate(before.1);
            (self.scope, self.slip) = (before.0, before.2);
        }
    }

    /// Appends a statement whatever it does.
    fn append(&self, draft: &mut Draft, statement: Stmt) {
        let memories = std::mem::take(&mut draft.memories);
        draft.memories = self.interpreter().statements(std::slice::from_ref(&statement), memories);
        draft.block.push(statement);
    }
}
