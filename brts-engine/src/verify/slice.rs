//! Backward slicing, by strong liveness.
//!
//! A slice has every run of the program, as far as the assertions can tell, whichever way the guesses that
//! it does not rely on turn out. It is a table that leads from each operation to the next one that matters.

use brts_solver::{Linear, Var};

use super::code::{Code, Instruction, Pc};
use super::vars::{Partition, VarSet};
use crate::ir::{GuessId, GuessedBlocks};
use crate::sorted::insert;

/// Stands for the next operation when the run meets no further assertion.
const NOWHERE: Pc = Pc::MAX;
/// Stands for the next operation when the run goes round a loop in which nothing matters.
const AROUND: Pc = Pc::MAX - 1;

/// Whether a run that goes on to `next` needs no more attention.
pub(crate) fn ends(next: Pc) -> bool {
    next >= AROUND
}

/// Which conditions a slice keeps. A wider one can prove more, and relies on more guesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    /// Those connected to an assertion, through assignments and through other conditions.
    Data,
    /// Also those that decide which operations of the slice run.
    Control,
    /// Also the bounds of connected variables that nothing reads.
    Bounds,
    /// All of them.
    Whole,
    /// Only those that decide whether this one assertion is reached, and with which values.
    CauseOf(Pc),
}

pub(crate) struct Slice {
    /// For each operation, the first one from there on that is in the slice, unless the run [`ends`].
    pub next: Box<[Pc]>,
    /// The variables that are live before each operation.
    pub live: Box<[VarSet]>,
    /// The branches that are in the slice without their conditions.
    pub blind: Box<[bool]>,
    /// The operations of the slice that its entry leads to.
    pub reached: Box<[bool]>,
    /// The guesses that the slice takes to be right, in increasing order.
    pub relied: Vec<GuessId>,
    /// Those of them that are doubtful.
    pub doubtful: Vec<GuessId>,
}

impl Slice {
    /// Slices `code`, with the `wrong` block in place of each `distrusted` guess. Those must be sorted.
    pub fn new(code: &Code, width: Width, distrusted: &[GuessId]) -> Slice {
        let size = code.ops.len();
        let mut slicer = Slicer {
            code,
            width,
            distrusted,
            partition: Partition::new(code.variables),
            connected: vec![false; code.variables].into(),
            passed_over: vec![false; code.variables].into(),
            stale: true,
            slice: Slice {
                next: vec![NOWHERE; size].into(),
                live: vec![VarSet::default(); size].into(),
                blind: vec![false; size].into(),
                reached: vec![false; size].into(),
                relied: Vec::new(),
                doubtful: Vec::new(),
            },
        };
        slicer.connect();
        while std::mem::take(&mut slicer.stale) {
            slicer.sweep();
        }
        slicer.slice.follow(code);
        slicer.slice
    }

    /// Whether the operation is in the slice.
    pub fn keeps(&self, pc: Pc) -> bool {
        self.next[pc] == pc
    }

    /// Whether both slices run the same operations in the same way.
    pub fn is_like(&self, other: &Slice) -> bool {
        self.next == other.next && self.blind == other.blind
    }

    /// Marks what the entry leads to, and collects the guesses on the way.
    fn follow(&mut self, code: &Code) {
        self.reach(0);
        for (pc, op) in code.ops.iter().enumerate() {
            if !self.reached[pc] {
                continue;
            }
            if let Instruction::Guess { source, .. } = op {
                insert(&mut self.relied, source.id);
                if source.doubtful {
                    insert(&mut self.doubtful, source.id);
                }
            }
            code.for_each_successor(pc, &mut |target| self.reach(target));
        }
    }

    fn reach(&mut self, pc: Pc) {
        if !ends(self.next[pc]) {
            self.reached[self.next[pc]] = true;
        }
    }
}

struct Slicer<'a> {
    code: &'a Code<'a>,
    width: Width,
    distrusted: &'a [GuessId],
    partition: Partition,
    /// The classes of variables whose conditions are kept.
    connected: Box<[bool]>,
    /// The classes that have had a condition left out.
    passed_over: Box<[bool]>,
    /// Whether a class became connected after it was passed over.
    stale: bool,
    slice: Slice,
}

impl Slicer<'_> {
    /// Groups the variables that meet in an operation, and marks the groups that an assertion tests.
    fn connect(&mut self) {
        let code = self.code;
        let (mut asserted, mut skips, mut pc) = (Vec::new(), Vec::<(Pc, Pc)>::new(), 0);
        while pc < code.ops.len() {
            if let Some((_, end)) = skips.pop_if(|skip| skip.0 == pc) {
                pc = end;
                continue;
            }
            match &code.ops[pc] {
                Instruction::Assign(updates) => {
                    updates.iter().for_each(|(var, value)| self.unite(*var, value))
                }
                Instruction::Divide { quotient, dividend, .. } => self.unite(*quotient, dividend),
                Instruction::Guess { source, wrong, .. } if self.distrusts(source) => pc = wrong - 1,
                Instruction::Guess { wrong, end, .. } => skips.push((*wrong, *end)),
                op @ (Instruction::Assume(_)
                | Instruction::Assert(..)
                | Instruction::Branch { .. }
                | Instruction::Bound { .. }) => {
                    if let [first, rest @ ..] = code.tested(pc) {
                        rest.iter().for_each(|var| self.partition.unite(*var, *first));
                        match op {
                            Instruction::Assert(..) => asserted.push(*first),
                            Instruction::Branch { flag: Some(flag), .. } => {
                                self.partition.unite(*flag, *first)
                            }
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
            pc += 1;
        }
        for var in asserted {
            self.connected[self.partition.class(var)] = true;
        }
    }

    fn distrusts(&self, guess: &GuessedBlocks) -> bool {
        self.distrusted.binary_search(&guess.id).is_ok()
    }

    fn unite(&mut self, var: Var, value: &Linear) {
        for (other, _) in value.terms() {
            self.partition.unite(var, *other);
        }
    }

    /// Whether the condition of this operation is worth keeping for what it says of the variables.
    fn informs(&mut self, pc: Pc) -> bool {
        match (self.width, self.code.tested(pc)) {
            (Width::CauseOf(_), _) => false,
            (Width::Whole, _) | (_, []) => true,
            (_, [var, ..]) => {
                let class = self.partition.class(*var);
                self.passed_over[class] |= !self.connected[class];
                self.connected[class]
            }
        }
    }

    /// Keeps the conditions on the variables that this operation tests, from now on.
    fn heed(&mut self, pc: Pc) {
        if let [var, ..] = self.code.tested(pc) {
            let class = self.partition.class(*var);
            self.stale |= !self.connected[class] && self.passed_over[class];
            self.connected[class] = true;
        }
    }

    /// One backward pass. It goes over a loop again until what it knows of the head is stable.
    fn sweep(&mut self) {
        let code = self.code;
        let (mut pc, mut last_kept) = (code.ops.len(), NOWHERE);
        while pc > 0 {
            pc -= 1;
            if let Instruction::Head { end, .. } = code.ops[pc] {
                if self.head(pc, last_kept < end) {
                    pc = end;
                }
                continue;
            }
            (self.slice.next[pc], self.slice.live[pc]) = self.transfer(pc);
            if self.slice.next[pc] == pc {
                last_kept = pc;
            }
        }
    }

    /// Updates a loop's head from its body. Returns whether the body must see the change.
    fn head(&mut self, pc: Pc, matters: bool) -> bool {
        let slice = &mut self.slice;
        let (kept, live) = (slice.keeps(pc), slice.live[pc].as_slice().len());
        let inside = slice.live[pc + 1].clone();
        slice.live[pc].union(&inside);
        slice.next[pc] = if kept || matters { pc } else { slice.next[pc + 1] };
        slice.keeps(pc) != kept || slice.live[pc].as_slice().len() != live
    }

    fn at(&self, pc: Pc) -> (Pc, VarSet) {
        (self.slice.next[pc], self.slice.live[pc].clone())
    }

    fn transfer(&mut self, pc: Pc) -> (Pc, VarSet) {
        let code = self.code;
        let op = &code.ops[pc];
        match op {
            Instruction::Stop => return (NOWHERE, VarSet::default()),
            Instruction::Jump(target) => return self.at(*target),
            Instruction::Repeat(head) => {
                let next = if self.slice.keeps(*head) { *head } else { AROUND };
                return (next, self.slice.live[*head].clone());
            }
            Instruction::Branch { otherwise, .. } => return self.branch(pc, *otherwise),
            Instruction::Fork(targets) => return self.fork(pc, targets),
            Instruction::Guess { source, wrong, .. } if self.distrusts(source) => {
                return self.at(*wrong);
            }
            _ => {}
        }
        let (next, mut live) = self.at(pc + 1);
        let kept = match op {
            Instruction::Assign(updates) => {
                let after = &self.slice.live[pc + 1];
                let needed = || updates.iter().filter(|update| after.contains(update.0));
                let kept = needed().map(|update| live.remove(update.0)).count() > 0;
                if kept {
                    needed().for_each(|update| read(&mut live, &update.1));
                }
                kept
            }
            Instruction::Divide { quotient, dividend, .. } if live.contains(*quotient) => {
                live.remove(*quotient);
                read(&mut live, dividend);
                true
            }
            Instruction::Havoc(var, _) if live.contains(*var) => {
                live.remove(*var);
                true
            }
            Instruction::Assert(..) => !matches!(self.width, Width::CauseOf(only) if only != pc),
            Instruction::Assume(_) => !ends(next) && self.informs(pc),
            Instruction::Bound { .. } if self.width >= Width::Bounds => !ends(next) && self.informs(pc),
            Instruction::Bound { .. } => !ends(next) && code.tested(pc).iter().all(|var| live.contains(*var)),
            Instruction::Guess { wrong, .. } => {
                let otherwise = self.slice.next[*wrong];
                if ends(next) && !matches!(self.width, Width::CauseOf(_)) {
                    // `merge` may leave this guess out, so what it would hide if it were wrong must count.
                    live.union(&self.slice.live[*wrong]);
                }
                otherwise != next && !ends(otherwise) && !matches!(self.width, Width::CauseOf(_))
            }
            _ => false,
        };
        if !kept {
            return (next, live);
        }
        live.extend(code.tested(pc));
        (pc, live)
    }

    /// The one place that does for two alternatives, if the choice between them does not matter.
    fn merge(&self, a: Pc, b: Pc) -> Option<Pc> {
        let negligible = |next: Pc, other: Pc| match self.width {
            Width::CauseOf(_) => next == AROUND,
            _ => ends(next) || self.only_stops(next, other),
        };
        if a == b || negligible(b, a) { Some(a) } else { negligible(a, b).then_some(b) }
    }

    /// Whether `pc` is a guess that ends the run if it is right, and goes on to `other` if it is wrong.
    fn only_stops(&self, pc: Pc, other: Pc) -> bool {
        let next = &self.slice.next;
        matches!(self.code.ops[pc], Instruction::Guess { wrong, .. } if ends(next[pc + 1]) && next[wrong] == other)
    }

    fn branch(&mut self, pc: Pc, otherwise: Pc) -> (Pc, VarSet) {
        let (a, mut live) = self.at(pc + 1);
        let b = self.slice.next[otherwise];
        live.union(&self.slice.live[otherwise]);
        let idle = a == b || (ends(a) && ends(b)) || (self.width != Width::Whole && a.max(b) == AROUND);
        self.slice.blind[pc] = false;
        if idle || !self.informs(pc) {
            if let Some(next) = self.merge(a, b) {
                return (next, live);
            }
            if self.width == Width::Data {
                self.slice.blind[pc] = true;
                return (pc, live);
            }
            self.heed(pc);
        }
        live.extend(self.code.tested(pc));
        (pc, live)
    }

    fn fork(&mut self, pc: Pc, targets: &[Pc]) -> (Pc, VarSet) {
        let (mut next, mut live) =
            (Some(if targets.is_empty() { NOWHERE } else { AROUND }), VarSet::default());
        for &target in targets {
            next = next.and_then(|next| self.merge(self.slice.next[target], next));
            live.union(&self.slice.live[target]);
        }
        if next.is_none() && matches!(self.width, Width::Control | Width::Bounds) {
            let ops = &self.code.ops;
            for &target in targets {
                let guards = (target..).take_while(|&pc| ops[pc].is_straight());
                guards.filter(|&pc| matches!(ops[pc], Instruction::Assume(_))).for_each(|pc| self.heed(pc));
            }
        }
        (next.unwrap_or(pc), live)
    }
}

fn read(live: &mut VarSet, value: &Linear) {
    for (var, _) in value.terms() {
        live.insert(*var);
    }
}
