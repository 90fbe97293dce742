//! Sets and partitions of variables.

use std::rc::Rc;

use brts_solver::Var;

/// A sorted set of variables. Cloning it is cheap.
#[derive(Clone, Default)]
pub(crate) struct VarSet(Rc<Vec<Var>>);

impl VarSet {
    pub fn as_slice(&self) -> &[Var] {
        &self.0
    }

    /// Where `var` is, or else where it belongs.
    pub fn position(&self, var: Var) -> Result<usize, usize> {
        let vars: &[Var] = &self.0;
        let (mut low, mut high) = (0, vars.len());
        while low < high {
            let middle = (low + high) >> 1;
            if vars[middle].0 == var.0 {
                return Ok(middle);
            }
            if vars[middle].0 < var.0 { low = middle + 1 } else { high = middle }
        }
        Err(low)
    }

    pub fn contains(&self, var: Var) -> bool {
        self.position(var).is_ok()
    }

    pub fn insert(&mut self, var: Var) {
        if let Err(i) = self.position(var) {
            Rc::make_mut(&mut self.0).insert(i, var);
        }
    }

    pub fn remove(&mut self, var: Var) {
        if let Ok(i) = self.position(var) {
            Rc::make_mut(&mut self.0).remove(i);
        }
    }

    pub fn extend(&mut self, vars: &[Var]) {
        let mut i = 0;
        while i < vars.len() {
            self.insert(vars[i]);
            i += 1;
        }
    }

    pub fn union(&mut self, other: &VarSet) {
        if self.0.is_empty() {
            *self = other.clone();
        } else if !Rc::ptr_eq(&self.0, &other.0) {
            self.extend(&other.0);
        }
    }
}

/// A partition of the variables: union-find with path halving.
pub(crate) struct Partition(Box<[usize]>);

impl Partition {
    pub fn new(variables: usize) -> Self {
        Partition((0..variables).collect())
    }

    /// A number that names the class of `var`.
    pub fn class(&mut self, var: Var) -> usize {
        let (parents, mut at) = (&mut self.0, var.0 as usize);
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    }

    pub fn unite(&mut self, a: Var, b: Var) {
        let (a, b) = (self.class(a), self.class(b));
        self.0[a] = b;
    }
}
