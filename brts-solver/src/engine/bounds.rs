//! Atoms: their creation, the propagation between those of one column, and the explanation of conflicts.

use super::cdcl::{Conflict, Lit, Reason};
use super::simplex::{Bound, Certificate, Side};
use super::{Atom, Denotation, Engine, Quantity};
use crate::{Int, Linear, OutOfSteps};

impl Engine {
    pub(super) fn new_column(&mut self, definition: Linear) -> usize {
        self.terms.push(Quantity { definition, atoms: Vec::new() });
        self.simplex.add_column()
    }

    /// The column that equals `sum`, a sum of columns with no constant.
    pub(super) fn column_for(&mut self, sum: Linear) -> Result<usize, OutOfSteps> {
        if let Some(column) = sum.as_var() {
            return Ok(column.0 as usize);
        }
        let hash = sum.fingerprint();
        if let Some(column) = self.term_index.find(hash, &|column| self.terms[column].definition == sum) {
            return Ok(column);
        }
        self.budget.spend(20 + sum.weight())?;
        let column = self.new_column(sum.clone());
        self.term_index.insert(hash, column);
        self.simplex.tableau.define(column, &sum, &mut self.budget)?;
        Ok(column)
    }

    #[inline(always)]
    pub(super) fn atom(&self, lit: Lit) -> &Atom {
        match &self.nodes.as_slice()[lit.var()] {
            Denotation::Atom(atom) => atom,
            _ => unreachable!("only atoms are bounds"),
        }
    }

    /// How many atoms of `column` have a limit below `limit`.
    fn rank(&self, column: usize, limit: &Int) -> usize {
        let atoms = self.terms.as_slice()[column].atoms.as_slice();
        let (mut low, mut high) = (0, atoms.len());
        while low < high {
            let middle = (low + high) >> 1;
            if Int::lt(&self.atom(atoms[middle]).limit, limit) { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The literal for `column <= limit`, which is a constant if the current bounds settle it.
    pub(super) fn at_most(&mut self, column: usize, limit: Int, is_branch: bool) -> Lit {
        if matches!(self.simplex.bound(column, Side::Upper), Some(upper) if upper.value <= limit) {
            return Lit::TRUE;
        }
        if matches!(self.simplex.bound(column, Side::Lower), Some(lower) if lower.value > limit) {
            return Lit::FALSE;
        }
        let rank = self.rank(column, &limit);
        let atoms = &mut self.terms.as_mut_slice()[column].atoms;
        if rank < atoms.len()
            && let Denotation::Atom(atom) = &mut self.nodes[atoms[rank].var()]
            && atom.limit == limit
        {
            atom.is_branch &= is_branch;
            return atoms[rank];
        }
        let lit = self.cdcl.new_variable();
        atoms.insert(rank, lit);
        self.cdcl.work += 6 + atoms.len() as u64 / 512;
        self.nodes.push(Denotation::Atom(Atom { column, limit, is_branch }));
        lit
    }

    /// The `distance`th literal beyond `lit`, whose atom has this rank, among those that it implies.
    fn weaker(&self, lit: Lit, column: usize, rank: usize, distance: usize) -> Option<Lit> {
        let atoms = self.terms.as_slice()[column].atoms.as_slice();
        match lit.is_positive() {
            true if rank + distance < atoms.len() => Some(atoms[rank + distance]),
            false if distance <= rank => Some(atoms[rank - distance].negated()),
            _ => None,
        }
    }

    /// Hands the bound of a true literal to the simplex, and assigns the weaker atoms of its column.
    pub(super) fn assert_bound(&mut self, lit: Lit) -> Result<Option<Conflict>, OutOfSteps> {
        let Atom { column, ref limit, .. } = *self.atom(lit);
        if let Reason::Implied(premise) = self.cdcl.reason(lit)
            && matches!(&self.nodes.as_slice()[premise.var()], Denotation::Atom(atom) if atom.column == column)
            && premise.is_positive() == lit.is_positive()
            && (self.atom(premise).limit < *limit) == lit.is_positive()
        {
            // A stronger bound implied it, and has done the work.
            return Ok(None);
        }
        let rank = self.rank(column, limit);
        let value = if lit.is_positive() { limit.clone() } else { limit + &Int::ONE };
        let (side, bound) = (Side::upper_if(lit.is_positive()), Bound { value, reason: lit });
        if let Some(opposite) = self.simplex.assert(column, side, bound, &mut self.budget)? {
            return Ok(Some(vec![lit, opposite]));
        }
        let mut distance = 1;
        while let Some(weaker) = self.weaker(lit, column, rank, distance)
            && !self.cdcl.is_true(weaker)
        {
            if self.cdcl.is_false(weaker) {
                return Ok(Some(vec![lit, weaker.negated()]));
            }
            self.cdcl.assign(weaker, Reason::Implied(lit));
            distance += 1;
        }
        Ok(None)
    }

    /// The bounds of a certificate, each weakened as far as its gap allows. A weaker bound holds on more
    /// branches, so that one lemma covers them all.
    pub(super) fn explain(&mut self, certificate: Certificate) -> Conflict {
        let Certificate { bounds, mut gap } = certificate;
        let mut conflict = Vec::with_capacity(bounds.len());
        for (lit, multiplier) in &bounds {
            let mut weakest = *lit;
            self.cdcl.work += 4;
            if *multiplier < gap && self.cdcl.level_of(weakest) > 1 {
                let Atom { column, ref limit, .. } = *self.atom(*lit);
                let (rank, mut distance) = (self.rank(column, limit), 1);
                while self.cdcl.level_of(weakest) > 1
                    && let Some(weaker) = self.weaker(*lit, column, rank, distance)
                    && self.cdcl.is_true(weaker)
                {
                    let loss = (&self.atom(weaker).limit - &self.atom(weakest).limit).abs() * multiplier;
                    if loss >= gap {
                        break;
                    }
                    gap -= &loss;
                    weakest = weaker;
                    distance += 1;
                }
                self.cdcl.work += 4 * distance as u64;
            }
            conflict.push(weakest);
        }
        conflict
    }

    /// Whether the current values of the simplex satisfy the literal of an atom.
    pub(super) fn is_satisfied(&self, lit: Lit) -> bool {
        let (atom, tableau) = (self.atom(lit), &self.simplex.tableau);
        let (value, denominator) =
            (&tableau.columns.as_slice()[atom.column].value, tableau.denominator(atom.column));
        let is_above = if denominator.is_one() {
            Int::lt(&atom.limit, value)
        } else {
            denominator * &atom.limit < *value
        };
        is_above != lit.is_positive()
    }
}
