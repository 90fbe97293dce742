//! A sparse, fraction-free simplex tableau, with an assignment that satisfies its rows.
//!
//! A column is a [`Var`] numbered from 0. Nonbasic columns always hold integers, so a basic column's value is
//! an integer over its row's denominator, and no rational type is needed.

use crate::linear::position;
use crate::{Budget, Int, Linear, OutOfSteps, Var};
use std::mem::take;

/// The most entries that the rows may grow to, about 100 MB. Filling rows in is so cheap that a large budget
/// alone would allow gigabytes.
const MAX_ENTRIES: usize = 1_500_000;

/// The equation `denominator * basic = sum of entries`, whose numbers have no common factor.
pub(super) struct Row {
    pub(super) basic: usize,
    /// Positive.
    pub(super) denominator: Int,
    /// Sorted by column.
    pub(super) entries: Vec<(Var, Int)>,
    /// Whether the row is in [`Tableau::suspects`].
    pub(super) is_suspect: bool,
}

impl Row {
    /// The coefficient of a column that occurs in this row.
    pub(super) fn coefficient(&self, column: usize) -> &Int {
        let entries = self.entries.as_slice();
        match position(entries, Var(column as u32)) {
            Ok(i) => &entries[i].1,
            Err(_) => unreachable!("occurrence lists are exact"),
        }
    }

    fn remove(&mut self, column: usize) -> Int {
        let i = position(&self.entries, Var(column as u32)).expect("occurrence lists are exact");
        self.entries.remove(i).1
    }
}

pub(super) struct Column {
    /// The value; for a basic column, its numerator.
    pub(super) value: Int,
    /// The row that defines it, if it is basic.
    pub(super) row: Option<usize>,
    /// The rows among whose entries it is.
    pub(super) occurrences: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Tableau {
    pub(super) rows: Vec<Row>,
    pub(super) columns: Vec<Column>,
    /// The rows whose basic column may be out of its bounds.
    pub(super) suspects: Vec<usize>,
    /// The number of entries in all rows.
    entry_count: usize,
}

impl Tableau {
    pub(super) fn add_column(&mut self) -> usize {
        self.columns.push(Column { value: Int::ZERO, row: None, occurrences: Vec::new() });
        self.columns.len() - 1
    }

    /// Makes the new column `basic` equal to `definition`, a sum of older columns.
    pub(super) fn define(
        &mut self,
        basic: usize,
        definition: &Linear,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let index = self.rows.len();
        let entries = definition.terms().to_vec();
        self.entry_count += entries.len();
        let mut defined = Vec::new();
        for (column, _) in &entries {
            let column = &mut self.columns[column.0 as usize];
            match column.row {
                Some(row) => defined.push(row),
                None => column.occurrences.push(index),
            }
        }
        self.rows.push(Row { basic, denominator: Int::ONE, entries, is_suspect: false });
        self.columns[basic].row = Some(index);
        while let Some(source) = defined.pop() {
            self.substitute(index, source, budget)?;
        }
        let mut value = Int::ZERO;
        for (column, coefficient) in &self.rows[index].entries {
            value += &(coefficient * &self.columns[column.0 as usize].value);
        }
        self.columns[basic].value = value;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn denominator(&self, column: usize) -> &Int {
        match self.columns.as_slice()[column].row {
            Some(row) => &self.rows.as_slice()[row].denominator,
            None => &Int::ONE,
        }
    }

    pub(super) fn suspect(&mut self, index: usize) {
        let row = &mut self.rows.as_mut_slice()[index];
        if !row.is_suspect {
            row.is_suspect = true;
            self.suspects.push(index);
        }
    }

    /// Adds `delta` to a nonbasic column, and keeps the rows satisfied.
    pub(super) fn shift(
        &mut self,
        column: usize,
        delta: &Int,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let (rows, columns) = (self.rows.as_mut_slice(), self.columns.as_mut_slice());
        columns[column].value += delta;
        let (mut i, count) = (0, columns[column].occurrences.len());
        let mut cost = 1;
        while i < count {
            let index = columns[column].occurrences.as_slice()[i];
            let row = &mut rows[index];
            let change = row.coefficient(column) * delta;
            cost += 2 + change.weight();
            columns[row.basic].value += &change;
            if !row.is_suspect {
                row.is_suspect = true;
                self.suspects.push(index);
            }
            i += 1;
        }
        budget.spend(cost)
    }

    /// Makes `entering` the basic column of row `index`. The column that leaves takes the value `target`.
    pub(super) fn pivot(
        &mut self,
        index: usize,
        entering: usize,
        target: Int,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let row = &mut self.rows[index];
        let leaving = row.basic;
        budget.spend(10 + row.entries.len() as u64)?;
        // `d * leaving = a * entering + rest` becomes `a * entering = d * leaving - rest`.
        let mut pivot = row.remove(entering);
        let mut rest = &self.columns[leaving].value - &(&pivot * &self.columns[entering].value);
        rest -= &(&row.denominator * &target);
        let (Ok(place) | Err(place)) = position(&row.entries, Var(leaving as u32));
        row.entries.insert(place, (Var(leaving as u32), -&row.denominator));
        if pivot.is_positive() {
            for entry in &mut row.entries {
                entry.1 = -&entry.1;
            }
            rest = -rest;
        } else {
            pivot = -pivot;
        }
        (row.basic, row.denominator) = (entering, pivot);
        self.columns[leaving] = Column { value: target, row: None, occurrences: vec![index] };
        let old = take(&mut self.columns[entering].value);
        let others = take(&mut self.columns[entering].occurrences);
        // How far `entering` moves, over its new denominator.
        let movement = &rest - &(&old * &self.rows[index].denominator);
        self.columns[entering].value = rest;
        self.columns[entering].row = Some(index);
        self.suspect(index);
        for other in others {
            if other != index {
                let row = &self.rows[other];
                let value = &mut self.columns[row.basic].value;
                *value = &*value * &self.rows[index].denominator + row.coefficient(entering) * &movement;
                self.substitute(other, index, budget)?;
                self.suspect(other);
            }
        }
        Ok(())
    }

    /// Replaces the basic column of row `source` in row `target`. The value of the target's basic column must
    /// already be a numerator over the product of the two denominators.
    fn substitute(&mut self, target: usize, source: usize, budget: &mut Budget) -> Result<(), OutOfSteps> {
        let (rows, columns) = (self.rows.as_mut_slice(), self.columns.as_mut_slice());
        let factor = rows[target].remove(rows[source].basic);
        let old = take(&mut rows[target].entries);
        let (scale, added) = (&rows[source].denominator, rows[source].entries.as_slice());
        let weight = (&factor * scale).weight() + rows[target].denominator.weight();
        budget.spend(8 + (old.len() + 2 * added.len()) as u64 * weight / 2)?;
        let kept = old.as_slice();
        let mut entries = Vec::with_capacity(kept.len() + added.len());
        let (mut i, mut j, mut cost) = (0, 0, 0);
        while i < kept.len() || j < added.len() {
            if j == added.len() || (i < kept.len() && kept[i].0.0 < added[j].0.0) {
                entries
                    .push((kept[i].0, if scale.is_one() { kept[i].1.clone() } else { scale * &kept[i].1 }));
                i += 1;
                continue;
            }
            let column = added[j].0;
            let mut coefficient = &factor * &added[j].1;
            cost += coefficient.weight();
            j += 1;
            if i < kept.len() && kept[i].0.0 == column.0 {
                coefficient += &(scale * &kept[i].1);
                i += 1;
            } else {
                columns[column.0 as usize].occurrences.push(target);
            }
            if coefficient.is_zero() {
                cost += forget(&mut columns[column.0 as usize].occurrences, target);
            } else {
                entries.push((column, coefficient));
            }
        }
        self.entry_count = self.entry_count + entries.len() - (kept.len() + 1);
        if self.entry_count > MAX_ENTRIES {
            return Err(OutOfSteps);
        }
        let denominator = scale * &rows[target].denominator;
        let row = &mut rows[target];
        (row.entries, row.denominator) = (entries, denominator);
        if !row.denominator.is_one() {
            cost += reduce(row, &mut columns[row.basic].value);
        }
        budget.spend(cost)
    }
}

/// Removes `row` from an occurrence list, and returns the cost.
fn forget(occurrences: &mut Vec<usize>, row: usize) -> u64 {
    let (rows, mut i) = (occurrences.as_slice(), 0);
    while rows[i] != row {
        i += 1;
    }
    occurrences.swap_remove(i);
    1 + i as u64 / 16
}

/// Divides a row and its numerator by their common factor, and returns the cost.
fn reduce(row: &mut Row, numerator: &mut Int) -> u64 {
    let entries = row.entries.as_mut_slice();
    let (mut common, mut i) = (row.denominator.clone(), 0);
    let cost = common.gcd_weight() + 2 * entries.len() as u64 * common.weight();
    while i < entries.len() && !common.is_one() {
        common = entries[i].1.gcd(&common);
        i += 1;
    }
    if !common.is_one() {
        for entry in entries {
            entry.1 = entry.1.div_trunc(&common);
        }
        row.denominator = row.denominator.div_trunc(&common);
        *numerator = numerator.div_trunc(&common);
    }
    cost
}
