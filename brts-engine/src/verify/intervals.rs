//! An incomplete refutation procedure that needs no solver: interval and unit propagation, and then a few
//! steps of Fourier-Motzkin elimination from the newest claim.

use super::claim::{Consequence, INFINITY, Inequality};
use super::graph::Span;
use super::limits;

/// What is known of one symbol.
struct Symbol {
    low: i128,
    high: i128,
    /// The pending claims that mention it, oldest first.
    watchers: Vec<usize>,
    /// How often it was queued in the propagation with this number.
    queued: (usize, usize),
}

/// A claim that says more than the intervals do.
struct Pending {
    claim: Consequence,
    /// Whether it is a disjunction that has been reduced to one part.
    resolved: bool,
    /// The propagation in which it was last examined, and the length of the queue after that.
    examined: (usize, usize),
}

enum Undo {
    Low(usize, i128),
    High(usize, i128),
    Watch(usize),
    Pending,
    Resolve(usize),
    Conflict,
}

/// A conjunction of claims that can grow, and go back to an earlier size.
pub(super) struct Intervals {
    symbols: Box<[Symbol]>,
    pending: Vec<Pending>,
    conflict: bool,
    trail: Vec<Undo>,
    /// The symbols whose intervals shrank since their watchers last looked.
    queue: Vec<usize>,
    propagation: usize,
    /// The work done since the owner last reset this.
    pub steps: u64,
}

impl Intervals {
    pub fn new(spans: &[Option<Span>]) -> Intervals {
        let symbol = |span: &Option<Span>| {
            let span = span.as_ref().and_then(|(low, high)| low.to_i128().zip(high.to_i128()));
            let span = span.filter(|&(low, high)| -INFINITY < low && high < INFINITY);
            let (low, high) = span.unwrap_or((-INFINITY, INFINITY));
            Symbol { low, high, watchers: Vec::new(), queued: (0, 0) }
        };
        Intervals {
            symbols: spans.iter().map(symbol).collect(),
            pending: Vec::new(),
            conflict: false,
            trail: Vec::new(),
            queue: Vec::new(),
            propagation: 0,
            steps: 0,
        }
    }

    /// Names the present state, for [`Intervals::undo`].
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop().expect("the trail is longer than the mark") {
                Undo::Low(symbol, low) => self.symbols[symbol].low = low,
                Undo::High(symbol, high) => self.symbols[symbol].high = high,
                Undo::Watch(symbol) => _ = self.symbols[symbol].watchers.pop(),
                Undo::Pending => _ = self.pending.pop(),
                Undo::Resolve(index) => self.pending[index].resolved = false,
                Undo::Conflict => self.conflict = false,
            }
        }
    }

    pub fn assume(&mut self, claim: &Consequence) {
        self.add(claim);
        self.propagate();
    }

    /// Whether the intervals alone contradict the claim.
    pub fn excludes(&self, claim: &Consequence) -> bool {
        self.conflict || self.is_false(claim)
    }

    /// Whether the claim can be shown to contradict what is known.
    pub fn refutes(&mut self, claim: &Consequence) -> bool {
        if self.excludes(claim) {
            return true;
        }
        if let Consequence::Any(parts) = claim {
            return parts.iter().all(|part| self.refutes(part));
        }
        let mark = self.mark();
        self.assume(claim);
        let refuted = self.conflict || self.eliminates(claim, &mut { limits::ELIMINATIONS });
        self.undo(mark);
        refuted
    }

    fn is_false(&self, claim: &Consequence) -> bool {
        let (parts, any, mut i) = match claim {
            Consequence::True => return false,
            Consequence::Inequality(row) => return matches!(self.least(row, 1), (1.., 0)),
            Consequence::All(parts) => (&**parts, false, 0),
            Consequence::Any(parts) => (&**parts, true, 0),
        };
        while i < parts.len() && self.is_false(&parts[i]) == any {
            i += 1;
        }
        (i == parts.len()) == any
    }

    /// The least value of `sign` times the row's left side, without the terms that have none, and their number.
    fn least(&self, row: &Inequality, sign: i128) -> (i128, usize) {
        let (mut sum, mut unbounded, mut i) = (sign * row.constant, 0, 0);
        while i < row.terms.len() {
            let (symbol, coefficient) = (&self.symbols[row.terms[i].0], sign * row.terms[i].1);
            let end = if coefficient > 0 { symbol.low } else { symbol.high };
            if end == INFINITY || end == -INFINITY {
                unbounded += 1
            } else {
                sum += coefficient * end
            }
            i += 1;
        }
        (sum, unbounded)
    }

    fn add(&mut self, claim: &Consequence) {
        self.steps += 1;
        match claim {
            _ if self.conflict => {}
            Consequence::True => {}
            Consequence::All(parts) => parts.iter().for_each(|part| self.add(part)),
            Consequence::Inequality(row) if row.terms.len() <= 1 => self.tighten(row),
            Consequence::Inequality(row) if self.repeats(row) => {}
            Consequence::Inequality(_) | Consequence::Any(_) => {
                let index = self.pending.len();
                self.pending.push(Pending { claim: claim.clone(), resolved: false, examined: (0, 0) });
                self.trail.push(Undo::Pending);
                claim.for_each_symbol(&mut |symbol| {
                    let watchers = &mut self.symbols[symbol].watchers;
                    if watchers.last() != Some(&index) {
                        watchers.push(index);
                        self.trail.push(Undo::Watch(symbol));
                    }
                });
                self.examine(index);
            }
        }
    }

    /// Whether the row follows from the intervals, or from a recent row with the same terms.
    fn repeats(&self, row: &Inequality) -> bool {
        let mut recent = self.symbols[row.terms[0].0].watchers.iter().rev().take(limits::RECENT_ROWS);
        matches!(self.least(row, -1), (0.., 0))
            || recent.any(|&index| match &self.pending[index].claim {
                Consequence::Inequality(known) => known.constant >= row.constant && known.terms == row.terms,
                _ => false,
            })
    }

    fn propagate(&mut self) {
        let (end, mut next) = (self.steps + limits::PROPAGATION_STEPS, 0);
        while next < self.queue.len() {
            let symbol = self.queue[next];
            let mut left = self.symbols[symbol].watchers.len();
            while left > 0 && !self.conflict && self.steps < end {
                left -= 1;
                let index = self.symbols[symbol].watchers[left];
                let (propagation, seen) = self.pending[index].examined;
                if propagation != self.propagation || seen <= next {
                    self.examine(index);
                }
            }
            next += 1;
        }
        self.queue.clear();
        self.propagation += 1;
    }

    fn examine(&mut self, index: usize) {
        self.steps += 1;
        let pending = &mut self.pending[index];
        pending.examined = (self.propagation, self.queue.len());
        let pending = &self.pending[index];
        match &pending.claim {
            Consequence::Inequality(row) => {
                self.tighten(&row.clone());
                self.pending[index].examined.1 = self.queue.len();
            }
            Consequence::Any(parts) if !pending.resolved => {
                let (parts, mut possible, mut i): (&[Consequence], _, _) = (parts, None, 0);
                while i < parts.len() {
                    if !self.is_false(&parts[i]) && possible.replace(i).is_some() {
                        return;
                    }
                    i += 1;
                }
                let Some(only) = possible.map(|i| parts[i].clone()) else { return self.fail() };
                self.pending[index].resolved = true;
                self.trail.push(Undo::Resolve(index));
                self.add(&only);
            }
            _ => {}
        }
    }

    fn fail(&mut self) {
        self.conflict = true;
        self.trail.push(Undo::Conflict);
    }

    /// Bounds each symbol of the row by the bounds of the others.
    fn tighten(&mut self, row: &Inequality) {
        self.steps += row.terms.len() as u64 / 8;
        let (least, unbounded) = self.least(row, 1);
        if unbounded == 0 && least > 0 {
            return self.fail();
        }
        let mut i = 0;
        while i < row.terms.len() && unbounded <= 1 {
            let (index, coefficient) = row.terms[i];
            i += 1;
            let symbol = &mut self.symbols[index];
            let end = if coefficient > 0 { symbol.low } else { symbol.high };
            let rest = match (end == INFINITY || end == -INFINITY, unbounded) {
                (true, _) => least,
                (false, 0) => least - coefficient * end,
                (false, _) => continue,
            };
            let size = if coefficient > 0 { coefficient } else { -coefficient };
            let limit = if size == 1 { -rest } else { (-rest).div_euclid(size) };
            if limit <= -INFINITY {
                continue;
            } else if coefficient > 0 && limit < symbol.high {
                self.trail.push(Undo::High(index, symbol.high));
                symbol.high = limit;
            } else if coefficient < 0 && -limit > symbol.low {
                self.trail.push(Undo::Low(index, symbol.low));
                symbol.low = -limit;
            } else {
                continue;
            }
            let times = if symbol.queued.0 == self.propagation { symbol.queued.1 } else { 0 };
            if times < limits::TIGHTENINGS {
                symbol.queued = (self.propagation, times + 1);
                self.queue.push(index);
            }
        }
    }

    /// Whether elimination leads from the claim to a contradiction.
    fn eliminates(&mut self, claim: &Consequence, fuel: &mut usize) -> bool {
        match claim {
            Consequence::True => false,
            Consequence::Inequality(row) => {
                (1..=limits::ELIMINATION_DEPTH).any(|depth| self.chain(row, depth, fuel))
            }
            Consequence::All(parts) => parts.iter().any(|part| self.eliminates(part, fuel)),
            Consequence::Any(parts) => {
                parts.iter().all(|part| self.is_false(part) || self.eliminates(part, fuel))
            }
        }
    }

    /// Adds up to `depth` known rows to `row`, each to cancel a symbol, until the intervals contradict it.
    fn chain(&mut self, row: &Inequality, depth: usize, fuel: &mut usize) -> bool {
        if matches!(self.least(row, 1), (1.., 0)) {
            return true;
        }
        if depth == 0 {
            return false;
        }
        // A symbol that leaves the row unbounded has to go, so the order of the others need not be tried.
        let unbounded = row.terms.iter().position(|&(symbol, coefficient)| {
            let symbol = &self.symbols[symbol];
            if coefficient > 0 { symbol.low == -INFINITY } else { symbol.high == INFINITY }
        });
        for &(symbol, coefficient) in unbounded.map_or(&row.terms[..], |i| &row.terms[i..=i]) {
            let mut left = self.symbols[symbol].watchers.len();
            self.steps += left as u64 / 16;
            while left > 0 && *fuel > 0 {
                left -= 1;
                let Consequence::Inequality(known) = &self.pending[self.symbols[symbol].watchers[left]].claim
                else {
                    continue;
                };
                *fuel -= 1;
                let opposite = known.coefficient(symbol);
                if opposite * coefficient < 0
                    && let Some(sum) = row.combine(opposite.abs(), known, coefficient.abs())
                    && !(sum.terms.is_empty() && sum.constant <= 0)
                {
                    self.steps += 2 + sum.terms.len() as u64 / 4;
                    if self.chain(&sum, depth - 1, fuel) {
                        return true;
                    }
                }
            }
        }
        false
    }
}
