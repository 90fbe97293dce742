//! Variables, and linear terms over them.

use crate::Int;
use crate::table::mix;
use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::rc::Rc;

/// An integer variable. Callers choose the numbers, which need not be dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A sum of multiples of variables, plus a constant. Cloning it is cheap.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// Sorted by variable, with no zero coefficient, and `None` rather than empty.
    terms: Option<Rc<Vec<(Var, Int)>>>,
    constant: Int,
}

impl Linear {
    /// The sum of `constant` and `terms`, which may come in any order and repeat variables.
    pub fn new(mut terms: Vec<(Var, Int)>, constant: Int) -> Linear {
        terms.sort_by_key(|term| term.0.0);
        let mut merged: Vec<(Var, Int)> = Vec::with_capacity(terms.len());
        for (var, coefficient) in terms {
            match merged.last_mut() {
                Some(last) if last.0.0 == var.0 => last.1 += &coefficient,
                _ => merged.push((var, coefficient)),
            }
        }
        merged.retain(|term| !term.1.is_zero());
        Linear::from_sorted(merged, constant)
    }

    pub(crate) fn from_sorted(terms: Vec<(Var, Int)>, constant: Int) -> Linear {
        Linear { terms: if terms.is_empty() { None } else { Some(Rc::new(terms)) }, constant }
    }

    /// The variables in increasing order, with their non-zero coefficients.
    pub fn terms(&self) -> &[(Var, Int)] {
        match &self.terms {
            Some(terms) => terms,
            None => &[],
        }
    }

    /// The constant summand.
    #[inline(always)]
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The same terms with another constant.
    pub fn with_constant(&self, constant: Int) -> Linear {
        Linear { terms: self.terms.clone(), constant }
    }

    /// The coefficient of `var`, which is 0 if it does not occur.
    pub fn coefficient(&self, var: Var) -> Int {
        let terms = self.terms();
        match position(terms, var) {
            Ok(i) => terms[i].1.clone(),
            Err(_) => Int::ZERO,
        }
    }

    /// Whether `var` occurs.
    pub fn mentions(&self, var: Var) -> bool {
        position(self.terms(), var).is_ok()
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<&Int> {
        if self.terms.is_none() { Some(&self.constant) } else { None }
    }

    /// The variable, if this is one and nothing more.
    pub fn as_var(&self) -> Option<Var> {
        match self.terms() {
            [(var, coefficient)] if coefficient.is_one() && self.constant.is_zero() => Some(*var),
            _ => None,
        }
    }

    /// `self * factor`.
    pub fn scale(&self, factor: &Int) -> Linear {
        if factor.is_one() { self.clone() } else { Linear::default().add_scaled(factor, self) }
    }

    /// `self + factor * other`.
    pub fn add_scaled(&self, factor: &Int, other: &Linear) -> Linear {
        let constant = &self.constant + &(factor * &other.constant);
        if other.terms.is_none() || factor.is_zero() {
            return self.with_constant(constant);
        }
        let (a, b) = (self.terms(), other.terms());
        let mut terms = Vec::with_capacity(a.len() + b.len());
        let (mut i, mut j) = (0, 0);
        while i < a.len() || j < b.len() {
            if j == b.len() || (i < a.len() && a[i].0.0 < b[j].0.0) {
                terms.push((a[i].0, a[i].1.clone()));
                i += 1;
                continue;
            }
            let mut coefficient = factor * &b[j].1;
            if i < a.len() && a[i].0.0 == b[j].0.0 {
                coefficient += &a[i].1;
                i += 1;
            }
            if !coefficient.is_zero() {
                terms.push((b[j].0, coefficient));
            }
            j += 1;
        }
        Linear::from_sorted(terms, constant)
    }

    /// Replaces, all at once, each variable for which `replacement` has a term.
    pub fn substitute(&self, replacement: &impl Fn(Var) -> Option<Linear>) -> Linear {
        self.substitute_dyn(replacement)
    }

    pub(crate) fn substitute_dyn(&self, replacement: &dyn Fn(Var) -> Option<Linear>) -> Linear {
        let (mut kept, mut added) = (Vec::new(), Vec::new());
        let mut constant = self.constant.clone();
        for (var, factor) in self.terms() {
            let Some(linear) = replacement(*var) else {
                kept.push((*var, factor.clone()));
                continue;
            };
            constant += &(factor * &linear.constant);
            for (var, coefficient) in linear.terms() {
                added.push((*var, factor * coefficient));
            }
        }
        if added.is_empty() {
            return Linear::from_sorted(kept, constant);
        }
        kept.append(&mut added);
        Linear::new(kept, constant)
    }

    /// Whether the first coefficient is negative.
    pub(crate) fn leads_negative(&self) -> bool {
        matches!(self.terms(), [(_, first), ..] if first.is_negative())
    }

    /// The greatest common divisor of the coefficients, or 0 for a constant.
    pub(crate) fn content(&self) -> Int {
        let (terms, mut gcd, mut i) = (self.terms(), Int::ZERO, 0);
        while i < terms.len() && !gcd.is_one() {
            gcd = terms[i].1.gcd(&gcd);
            i += 1;
        }
        gcd
    }

    /// Divides the coefficients, which must be multiples of `divisor`, and the constant, rounding it up.
    pub(crate) fn divide(&self, divisor: &Int) -> Linear {
        let terms = self.terms().iter().map(|(var, c)| (*var, c.div_trunc(divisor))).collect();
        Linear::from_sorted(terms, self.constant.div_ceil(divisor))
    }

    /// The cost of computing with this term and normalising the result, in steps.
    pub(crate) fn weight(&self) -> u64 {
        let (terms, mut weight, mut i) = (self.terms(), 4 + self.constant.weight(), 0);
        while i < terms.len() {
            weight += 2 + if terms[i].1.is_unit() { 1 } else { terms[i].1.gcd_weight() };
            i += 1;
        }
        weight
    }

    /// A cheap hash.
    pub(crate) fn fingerprint(&self) -> u64 {
        mix(self.terms_fingerprint(), self.constant.fingerprint())
    }

    /// A cheap hash that ignores the constant.
    pub(crate) fn terms_fingerprint(&self) -> u64 {
        let (terms, mut hash, mut i) = (self.terms(), 0, 0);
        while i < terms.len() {
            hash = mix(hash, terms[i].1.fingerprint() << 20 ^ terms[i].0.0 as u64);
            i += 1;
        }
        hash
    }

    /// Like [`Linear::add_scaled`], but in place for a single term, so that a long sum takes linear time.
    fn accumulate(mut self, factor: &Int, other: &Linear) -> Linear {
        if let (Some(terms), [(var, coefficient)]) = (&mut self.terms, other.terms())
            && let Some(terms) = Rc::get_mut(terms)
            && let Err(i) = position(terms, *var)
        {
            terms.insert(i, (*var, factor * coefficient));
            self.constant += &(factor * &other.constant);
            return self;
        }
        self.add_scaled(factor, other)
    }
}

/// Binary search: where `var` is in `entries`, or else where it belongs.
pub(crate) fn position(entries: &[(Var, Int)], var: Var) -> Result<usize, usize> {
    let (mut low, mut high) = (0, entries.len());
    while low < high {
        let middle = (low + high) >> 1;
        let found = entries[middle].0.0;
        if found == var.0 {
            return Ok(middle);
        }
        if found < var.0 { low = middle + 1 } else { high = middle }
    }
    Err(low)
}

macro_rules! operator {
    ($operator:ident $method:ident $sign:expr) => {
        operator!($operator $method $sign, accumulate: Linear, Linear);
        operator!($operator $method $sign, accumulate: Linear, &Linear);
        operator!($operator $method $sign, add_scaled: &Linear, Linear);
        operator!($operator $method $sign, add_scaled: &Linear, &Linear);
    };
    ($operator:ident $method:ident $sign:expr, $by:ident: $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Linear;
            fn $method(self, other: $right) -> Linear {
                self.$by(&$sign, &other)
            }
        }
    };
}
operator!(Add add Int::ONE);
operator!(Sub sub Int::MINUS_ONE);

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self.scale(&Int::MINUS_ONE)
    }
}

impl Neg for Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        -&self
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear::from_sorted(vec![(var, Int::ONE)], Int::ZERO)
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Linear {
        Linear { terms: None, constant }
    }
}

impl From<i32> for Linear {
    fn from(constant: i32) -> Linear {
        Int::from(constant).into()
    }
}

impl From<&Linear> for Linear {
    fn from(linear: &Linear) -> Linear {
        linear.clone()
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (var, coefficient) in self.terms() {
            write!(f, "{coefficient}*v{} + ", var.0)?;
        }
        write!(f, "{}", self.constant)
    }
}
