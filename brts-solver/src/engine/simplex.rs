//! The general simplex with bounds of Dutertre and de Moura: rational feasibility, with cheap backtracking.

use super::cdcl::Lit;
use super::tableau::Tableau;
use crate::{Budget, Int, OutOfSteps};

/// Which end of a column's range.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    #[inline(always)]
    pub(super) fn upper_if(condition: bool) -> Side {
        if condition { Side::Upper } else { Side::Lower }
    }

    #[inline(always)]
    pub(super) fn is_upper(self) -> bool {
        matches!(self, Side::Upper)
    }

    /// Whether `value` is past `limit` on this side.
    #[inline(always)]
    fn exceeds(self, value: &Int, limit: &Int) -> bool {
        if self.is_upper() { Int::lt(limit, value) } else { Int::lt(value, limit) }
    }
}

pub(super) struct Bound {
    pub(super) value: Int,
    pub(super) reason: Lit,
}

/// A Farkas certificate: the bounds, with these positive multipliers, sum to `0 >= gap` for a positive gap.
pub(super) struct Certificate {
    pub(super) bounds: Vec<(Lit, Int)>,
    pub(super) gap: Int,
}

#[derive(Default)]
pub(super) struct Simplex {
    pub(super) tableau: Tableau,
    /// By column and side.
    bounds: Vec<[Option<Bound>; 2]>,
    /// The bounds that were replaced, to restore on backtracking.
    history: Vec<(usize, Side, Option<Bound>)>,
}

impl Simplex {
    pub(super) fn add_column(&mut self) -> usize {
        self.bounds.push([None, None]);
        self.tableau.add_column()
    }

    #[inline(always)]
    pub(super) fn bound(&self, column: usize, side: Side) -> &Option<Bound> {
        &self.bounds.as_slice()[column][side as usize]
    }

    pub(super) fn checkpoint(&self) -> usize {
        self.history.len()
    }

    pub(super) fn restore(&mut self, checkpoint: usize) {
        let bounds = self.bounds.as_mut_slice();
        while self.history.len() > checkpoint
            && let Some((column, side, bound)) = self.history.pop()
        {
            bounds[column][side as usize] = bound;
        }
    }

    /// Tightens a bound. If it crosses the opposite one, this returns that one's reason instead.
    pub(super) fn assert(
        &mut self,
        column: usize,
        side: Side,
        bound: Bound,
        budget: &mut Budget,
    ) -> Result<Option<Lit>, OutOfSteps> {
        budget.spend(3 + bound.value.weight())?;
        let bounds = &mut self.bounds.as_mut_slice()[column];
        if let Some(old) = &bounds[side as usize]
            && !side.exceeds(&old.value, &bound.value)
        {
            return Ok(None);
        }
        if let Some(opposite) = &bounds[1 - side as usize]
            && side.exceeds(&opposite.value, &bound.value)
        {
            return Ok(Some(opposite.reason));
        }
        let state = &self.tableau.columns.as_slice()[column];
        if let Some(row) = state.row {
            self.tableau.suspect(row);
        } else if side.exceeds(&state.value, &bound.value) {
            let delta = &bound.value - &state.value;
            self.tableau.shift(column, &delta, budget)?;
        }
        self.history.push((column, side, bounds[side as usize].replace(bound)));
        Ok(None)
    }

    /// The bound of `column` that the value `numerator / denominator` violates.
    fn violation(&self, column: usize, numerator: &Int, denominator: &Int) -> Option<(Side, &Bound)> {
        let exceeds = |side: Side, bound: &Bound| match denominator.is_one() {
            true => side.exceeds(numerator, &bound.value),
            false => side.exceeds(numerator, &(denominator * &bound.value)),
        };
        match &self.bounds.as_slice()[column] {
            [Some(lower), _] if exceeds(Side::Lower, lower) => Some((Side::Lower, lower)),
            [_, Some(upper)] if exceeds(Side::Upper, upper) => Some((Side::Upper, upper)),
            _ => None,
        }
    }

    fn row_violation(&self, index: usize) -> Option<(Side, &Bound)> {
        let row = &self.tableau.rows.as_slice()[index];
        self.violation(row.basic, &self.tableau.columns.as_slice()[row.basic].value, &row.denominator)
    }

    /// Brings every column within its bounds, or proves that no rational assignment does.
    pub(super) fn check(&mut self, budget: &mut Budget) -> Result<Option<Certificate>, OutOfSteps> {
        // Pivots are chosen for sparsity at first, and then by Bland's rule, which cannot cycle.
        let mut free_pivots = 20 + 2 * self.tableau.rows.len();
        while let Some(index) = self.violated_row(free_pivots == 0, budget)? {
            let Some((side, bound)) = self.row_violation(index) else { continue };
            let row = &self.tableau.rows[index];
            budget.spend(5 + row.entries.len() as u64)?;
            let shortfall = &row.denominator * &bound.value - &self.tableau.columns[row.basic].value;
            let Some(entering) = self.entering_column(index, side, free_pivots == 0) else {
                return Ok(Some(self.certificate(index, side, bound.reason, shortfall.abs())));
            };
            let target = bound.value.clone();
            let coefficient = row.coefficient(entering);
            let repaired = free_pivots > 0
                && shortfall.is_multiple_of(coefficient)
                && self.try_shift(entering, &shortfall.div_trunc(coefficient), budget)?;
            if !repaired {
                free_pivots = free_pivots.saturating_sub(1);
                self.tableau.pivot(index, entering, target, budget)?;
            }
        }
        Ok(None)
    }

    /// A row whose basic column is out of bounds: under Bland's rule, the one with the least such column.
    fn violated_row(&mut self, bland: bool, budget: &mut Budget) -> Result<Option<usize>, OutOfSteps> {
        let mut best: Option<usize> = None;
        let (mut i, mut cost) = (self.tableau.suspects.len(), 0);
        while i > 0 && (bland || best.is_none()) {
            i -= 1;
            cost += 2;
            let index = self.tableau.suspects.as_slice()[i];
            if self.row_violation(index).is_none() {
                self.tableau.rows.as_mut_slice()[index].is_suspect = false;
                self.tableau.suspects.swap_remove(i);
            } else if best.is_none_or(|best| self.tableau.rows[index].basic < self.tableau.rows[best].basic) {
                best = Some(index);
            }
        }
        budget.spend(cost)?;
        Ok(best)
    }

    /// A column of the row that has room to move its basic column back from the `violated` side.
    fn entering_column(&self, index: usize, violated: Side, bland: bool) -> Option<usize> {
        let (entries, columns) =
            (self.tableau.rows[index].entries.as_slice(), self.tableau.columns.as_slice());
        let bounds = self.bounds.as_slice();
        let (mut best, mut least, mut i) = (None, usize::MAX, 0);
        while i < entries.len() {
            let (column, coefficient) = (entries[i].0.0 as usize, &entries[i].1);
            i += 1;
            let towards = Side::upper_if(coefficient.is_positive() != violated.is_upper());
            let limit = &bounds[column][towards as usize];
            if matches!(limit, Some(limit) if Int::eq(&limit.value, &columns[column].value)) {
                continue;
            }
            if bland {
                return Some(column);
            }
            let cost = 2 * columns[column].occurrences.len()
                + limit.is_some() as usize
                + 8 * !coefficient.is_unit() as usize;
            if cost <= least {
                (best, least) = (Some(column), cost);
            }
        }
        best
    }

    fn certificate(&self, index: usize, violated: Side, reason: Lit, gap: Int) -> Certificate {
        let row = &self.tableau.rows[index];
        let mut bounds = Vec::with_capacity(row.entries.len() + 1);
        bounds.push((reason, row.denominator.clone()));
        for (column, coefficient) in &row.entries {
            let side = Side::upper_if(coefficient.is_positive() != violated.is_upper());
            let bound = self.bound(column.0 as usize, side).as_ref().expect("no column of the row has room");
            bounds.push((bound.reason, coefficient.abs()));
        }
        Certificate { bounds, gap }
    }

    /// Adds `delta` to a nonbasic column if that takes no column out of its bounds and changes each by an
    /// integer. A row repaired this way saves a pivot, and keeps the tableau sparse.
    fn try_shift(&mut self, column: usize, delta: &Int, budget: &mut Budget) -> Result<bool, OutOfSteps> {
        let (rows, columns) = (self.tableau.rows.as_slice(), self.tableau.columns.as_slice());
        if self.violation(column, &(&columns[column].value + delta), &Int::ONE).is_some() {
            return Ok(false);
        }
        let (occurrences, mut i) = (columns[column].occurrences.as_slice(), 0);
        while i < occurrences.len() {
            let row = &rows[occurrences[i]];
            let change = row.coefficient(column) * delta;
            budget.spend(3 + change.weight())?;
            let breaks =
                self.violation(row.basic, &(&columns[row.basic].value + &change), &row.denominator).is_some();
            if (breaks && self.row_violation(occurrences[i]).is_none())
                || !(row.denominator.is_one() || change.is_multiple_of(&row.denominator))
            {
                return Ok(false);
            }
            i += 1;
        }
        self.tableau.shift(column, delta, budget)?;
        Ok(true)
    }

    /// Moves each nonbasic column as near to 0 as its bounds allow, so that models have small values. If
    /// `keep_feasible`, it makes only the moves that take no other column out of its bounds.
    pub(super) fn move_towards_zero(
        &mut self,
        keep_feasible: bool,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let (mut column, count) = (0, self.bounds.len());
        budget.spend(count as u64 / 3)?;
        while column < count {
            let state = &self.tableau.columns.as_slice()[column];
            if !state.value.is_zero() && state.row.is_none() {
                let delta = match self.violation(column, &Int::ZERO, &Int::ONE) {
                    Some((_, bound)) => &bound.value - &state.value,
                    None => -&state.value,
                };
                budget.spend(2)?;
                match (delta.is_zero(), keep_feasible) {
                    (true, _) => {}
                    (false, true) => _ = self.try_shift(column, &delta, budget)?,
                    (false, false) => self.tableau.shift(column, &delta, budget)?,
                }
            }
            column += 1;
        }
        Ok(())
    }
}
