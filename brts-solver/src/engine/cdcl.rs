//! The Boolean half of the search: conflict-driven clause learning, with two watched literals.

use super::activity::Activity;

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lit(pub(super) u32);

impl Lit {
    pub(super) const TRUE: Lit = Lit(0);
    pub(super) const FALSE: Lit = Lit(1);

    #[inline(always)]
    pub(super) fn var(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub(super) fn negated(self) -> Lit {
        Lit(self.0 ^ 1)
    }

    /// This literal if `positive`, and its negation if not.
    #[inline(always)]
    pub(super) fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ !positive as u32)
    }
}

/// Why a literal holds.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// It was decided, assumed or asserted.
    Given,
    /// This true literal implies it.
    Implied(Lit),
    /// It is the first literal of this clause, whose others are false.
    Clause(u32),
}

/// True literals that cannot all hold.
pub(super) type Conflict = Vec<Lit>;

#[derive(Clone, Copy)]
struct Watcher {
    /// Another literal of the clause; if it is true, the clause need not be read.
    blocker: Lit,
    /// `BINARY` if the blocker is all the rest of the clause.
    clause: u32,
}
const BINARY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct VariableState {
    level: usize,
    reason: Reason,
    phase: bool,
    seen: bool,
}

/// Clauses and a partial assignment.
pub(super) struct Cdcl {
    /// By literal: whether it is true. Both literals of an unassigned variable are not.
    holds: Vec<bool>,
    /// By literal: the clauses to visit when it becomes true.
    watches: Vec<Vec<Watcher>>,
    variables: Vec<VariableState>,
    clauses: Vec<Vec<Lit>>,
    pub(super) trail: Vec<Lit>,
    /// Where on the trail each level above 0 starts.
    levels: Vec<usize>,
    propagated: usize,
    pub(super) activity: Activity,
    /// Steps taken and not yet paid for.
    pub(super) work: u64,
}

impl Cdcl {
    pub(super) fn new() -> Cdcl {
        let mut cdcl = Cdcl {
            holds: Vec::with_capacity(64),
            watches: Vec::with_capacity(64),
            variables: Vec::with_capacity(32),
            clauses: Vec::new(),
            trail: Vec::with_capacity(32),
            levels: Vec::new(),
            propagated: 0,
            activity: Activity::new(),
            work: 0,
        };
        let truth = cdcl.new_variable();
        cdcl.assign(truth, Reason::Given);
        cdcl
    }

    pub(super) fn new_variable(&mut self) -> Lit {
        let lit = Lit(self.holds.len() as u32);
        self.holds.push(false);
        self.holds.push(false);
        self.watches.push(Vec::new());
        self.watches.push(Vec::new());
        self.variables.push(VariableState { level: 0, reason: Reason::Given, phase: false, seen: false });
        lit
    }

    /// The number of variables and long clauses.
    pub(super) fn size(&self) -> usize {
        self.variables.len() + self.clauses.len()
    }

    #[inline(always)]
    pub(super) fn is_true(&self, lit: Lit) -> bool {
        self.holds.as_slice()[lit.0 as usize]
    }

    #[inline(always)]
    pub(super) fn is_false(&self, lit: Lit) -> bool {
        self.is_true(lit.negated())
    }

    pub(super) fn is_unassigned(&self, lit: Lit) -> bool {
        let holds = self.holds.as_slice();
        !holds[lit.0 as usize] && !holds[lit.0 as usize ^ 1]
    }

    pub(super) fn level(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.variables.as_slice()[lit.var()].level
    }

    pub(super) fn reason(&self, lit: Lit) -> Reason {
        self.variables.as_slice()[lit.var()].reason
    }

    /// Whether `lit` was true when it was last assigned.
    pub(super) fn was_true(&self, lit: Lit) -> bool {
        self.variables.as_slice()[lit.var()].phase == lit.is_positive()
    }

    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.holds.as_mut_slice()[lit.0 as usize] = true;
        self.variables.as_mut_slice()[lit.var()] =
            VariableState { level: self.levels.len(), reason, phase: lit.is_positive(), seen: false };
        self.trail.push(lit);
    }

    /// Adds the clause `!premise || conclusion`.
    pub(super) fn add_implication(&mut self, premise: Lit, conclusion: Lit) {
        let watches = self.watches.as_mut_slice();
        watches[premise.0 as usize].push(Watcher { blocker: conclusion, clause: BINARY });
        watches[conclusion.0 as usize ^ 1].push(Watcher { blocker: premise.negated(), clause: BINARY });
    }

    /// Adds a clause of three or more literals, and watches the first two.
    pub(super) fn add_clause(&mut self, lits: Vec<Lit>) -> Reason {
        let clause = self.clauses.len() as u32;
        let (first, second) = (lits[0], lits[1]);
        self.watches[first.0 as usize ^ 1].push(Watcher { blocker: second, clause });
        self.watches[second.0 as usize ^ 1].push(Watcher { blocker: first, clause });
        self.clauses.push(lits);
        Reason::Clause(clause)
    }

    /// Removes repetitions from a clause of unassigned literals. Returns false if it is a tautology.
    pub(super) fn remove_repeats(&mut self, clause: &mut Vec<Lit>) -> bool {
        let (lits, holds) = (clause.as_mut_slice(), self.holds.as_mut_slice());
        let (mut i, mut kept, mut is_proper) = (0, 0, true);
        while i < lits.len() {
            is_proper &= !holds[lits[i].0 as usize ^ 1];
            if !holds[lits[i].0 as usize] {
                holds[lits[i].0 as usize] = true;
                lits[kept] = lits[i];
                kept += 1;
            }
            i += 1;
        }
        while i > 0 {
            i -= 1;
            holds[lits[i].0 as usize] = false;
        }
        clause.truncate(kept);
        is_proper
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Undoes every level above `level`, which is below the current one.
    pub(super) fn backtrack(&mut self, level: usize) {
        let start = self.levels[level];
        let (trail, holds) = (self.trail.as_slice(), self.holds.as_mut_slice());
        let (mut i, had_conflict) = (start, !self.activity.is_empty());
        while i < trail.len() {
            holds[trail[i].0 as usize] = false;
            if had_conflict {
                self.activity.offer(trail[i].var());
            }
            i += 1;
        }
        self.trail.truncate(start);
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// Unit propagation.
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        while self.propagated < self.trail.len() {
            let lit = self.trail.as_slice()[self.propagated];
            self.propagated += 1;
            let list = &mut self.watches.as_mut_slice()[lit.0 as usize];
            self.work += 2 + list.len() as u64 / 2;
            if list.is_empty() {
                continue;
            }
            let mut watches = std::mem::take(list);
            let outcome = self.visit_watches(lit, &mut watches);
            self.watches.as_mut_slice()[lit.0 as usize] = watches;
            outcome?;
        }
        Ok(())
    }

    fn visit_watches(&mut self, lit: Lit, list: &mut Vec<Watcher>) -> Result<(), Conflict> {
        let watches = list.as_mut_slice();
        let (mut i, mut end) = (0, watches.len());
        let mut outcome = Ok(());
        while i < end {
            let Watcher { blocker, clause } = watches[i];
            if self.is_true(blocker) {
                i += 1;
                continue;
            }
            let (unit, reason) = if clause == BINARY {
                (blocker, Reason::Implied(lit))
            } else if let Some(first) = self.rewatch(clause, lit.negated()) {
                watches[i].blocker = first;
                (first, Reason::Clause(clause))
            } else {
                end -= 1;
                watches[i] = watches[end];
                continue;
            };
            if self.is_false(unit) {
                let mut conflict = vec![unit.negated()];
                self.push_premises(reason, &mut conflict);
                outcome = Err(conflict);
                break;
            }
            if !self.is_true(unit) {
                self.assign(unit, reason);
            }
            i += 1;
        }
        list.truncate(end);
        outcome
    }

    /// Moves a watch away from `falsified`, or else returns the other watched literal, which is then first.
    fn rewatch(&mut self, clause: u32, falsified: Lit) -> Option<Lit> {
        let lits = self.clauses.as_mut_slice()[clause as usize].as_mut_slice();
        let holds = self.holds.as_slice();
        if lits[0].0 == falsified.0 {
            (lits[0], lits[1]) = (lits[1], falsified);
        }
        let mut i = if holds[lits[0].0 as usize] { lits.len() } else { 2 };
        while i < lits.len() && holds[lits[i].0 as usize ^ 1] {
            i += 1;
        }
        self.work += 1 + i as u64 / 16;
        if i == lits.len() {
            return Some(lits[0]);
        }
        (lits[1], lits[i]) = (lits[i], falsified);
        self.watches.as_mut_slice()[lits[1].0 as usize ^ 1].push(Watcher { blocker: lits[0], clause });
        None
    }

    fn push_premises(&self, reason: Reason, premises: &mut Vec<Lit>) {
        match reason {
            Reason::Given => {}
            Reason::Implied(premise) => premises.push(premise),
            Reason::Clause(clause) => {
                let (lits, mut i) = (self.clauses[clause as usize].as_slice(), 1);
                while i < lits.len() {
                    premises.push(lits[i].negated());
                    i += 1;
                }
            }
        }
    }

    /// The first-UIP clause of a conflict that has a literal of the current level, and the level at which
    /// that clause implies its first literal. Its second literal is of that level.
    pub(super) fn analyse(&mut self, mut pending: Conflict) -> (Vec<Lit>, usize) {
        let level = self.level();
        let mut clause = vec![Lit::FALSE];
        let (mut open, mut cursor) = (0, self.trail.len());
        loop {
            while let Some(lit) = pending.pop() {
                self.work += 1;
                let variable = &mut self.variables.as_mut_slice()[lit.var()];
                if !variable.seen && variable.level > 0 {
                    variable.seen = true;
                    if variable.level == level {
                        open += 1
                    } else {
                        clause.push(lit.negated())
                    }
                    if variable.level > 1 {
                        self.work += 3;
                        self.activity.bump(lit.var());
                    }
                }
            }
            let (trail, variables) = (self.trail.as_slice(), self.variables.as_mut_slice());
            cursor -= 1;
            while !variables[trail[cursor].var()].seen {
                cursor -= 1;
            }
            let lit = trail[cursor];
            variables[lit.var()].seen = false;
            open -= 1;
            if open == 0 {
                clause[0] = lit.negated();
                break;
            }
            self.push_premises(self.reason(lit), &mut pending);
        }
        self.activity.decay();
        self.minimise(&clause)
    }

    /// Drops the literals whose premises are all in the clause, and clears the marks of the analysis.
    fn minimise(&mut self, clause: &[Lit]) -> (Vec<Lit>, usize) {
        let (mut kept, mut level) = (vec![clause[0]], 0);
        let mut premises = Vec::new();
        for &lit in &clause[1..] {
            premises.clear();
            self.push_premises(self.reason(lit), &mut premises);
            self.work += 3 + premises.len() as u64 / 2;
            let is_covered =
                |premise: &Lit| self.variables[premise.var()].seen || self.level_of(*premise) == 0;
            if premises.is_empty() || !premises.iter().all(is_covered) {
                kept.push(lit);
                if self.level_of(lit) > level {
                    level = self.level_of(lit);
                    let last = kept.len() - 1;
                    kept.swap(1, last);
                }
            }
        }
        for lit in clause {
            self.variables[lit.var()].seen = false;
        }
        (kept, level)
    }

    /// Adds a clause from [`Cdcl::analyse`], after the backjump, and assigns its first literal.
    pub(super) fn learn(&mut self, clause: Vec<Lit>) {
        let unit = clause[0];
        let reason = match clause[..] {
            [_] => Reason::Given,
            [_, other] => {
                self.add_implication(other.negated(), unit);
                Reason::Implied(other.negated())
            }
            _ => self.add_clause(clause),
        };
        self.assign(unit, reason);
    }

    /// The given literals above level 0 from which the true literals `pending` follow.
    pub(super) fn sources(&mut self, mut pending: Vec<Lit>) -> Vec<Lit> {
        let (mut sources, mut visited) = (Vec::new(), Vec::new());
        while let Some(lit) = pending.pop() {
            self.work += 2;
            let variable = &mut self.variables.as_mut_slice()[lit.var()];
            if !variable.seen && variable.level > 0 {
                variable.seen = true;
                visited.push(lit);
                match variable.reason {
                    Reason::Given => sources.push(lit),
                    reason => self.push_premises(reason, &mut pending),
                }
            }
        }
        while let Some(lit) = visited.pop() {
            self.variables.as_mut_slice()[lit.var()].seen = false;
        }
        sources
    }
}
