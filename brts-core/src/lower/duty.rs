//! What a function owes an object whose protocol has accepting states. The leaf `Duty` holds one of these.

use brts_solver::{Formula, Linear, Var};

#[derive(Clone, Copy)]
pub enum Duty {
    /// It has been moved away or abandoned, or other code left it non-accepting.
    None,
    /// It was borrowed non-accepting: it may be handed back as it is, but not dropped.
    Keep,
    /// It must end accepting.
    Settle,
}

impl Duty {
    /// That the duty in the variable is at least this one.
    pub fn is_owed(self, duty: Var) -> Formula {
        Formula::ge(duty, self)
    }
}

impl From<Duty> for Linear {
    fn from(duty: Duty) -> Linear {
        Linear::from(duty as i32)
    }
}
