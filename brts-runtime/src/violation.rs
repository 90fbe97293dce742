//! The error of the `try_` methods.

use core::fmt;

/// A call that its guard did not allow. The object is unchanged.
///
/// The `try_` methods of a `runtime` protocol return it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    guard: &'static Guard,
    state: Option<&'static str>,
    values: Values,
}

/// What a `try_` method tests.
#[derive(Debug, PartialEq, Eq)]
pub struct Guard {
    /// The method's name, without `try_`.
    pub method: &'static str,
    /// As the contract spells it.
    pub text: &'static str,
    /// The names of the object's counters.
    pub counters: &'static [&'static str],
}

#[cfg(feature = "alloc")]
type Values = alloc::boxed::Box<[i128]>;
#[cfg(not(feature = "alloc"))]
type Values = [i128; 5];

impl Guard {
    /// The error for an object in this state, with these counters.
    #[cold]
    pub fn violated(&'static self, state: Option<&'static str>, counters: &[i128]) -> Violation {
        #[cfg(feature = "alloc")]
        let values = counters.into();
        #[cfg(not(feature = "alloc"))]
        let values = core::array::from_fn(|index| counters.get(index).copied().unwrap_or(0));
        Violation { guard: self, state, values }
    }
}

impl Violation {
    /// The method that was refused, without its `try_`.
    pub fn method(&self) -> &'static str {
        self.guard.method
    }

    /// What the method needs, as its contract spells it.
    pub fn guard(&self) -> &'static str {
        self.guard.text
    }

    /// The innermost state that the object was in. `None` if the protocol has no states, or for a constructor.
    pub fn state(&self) -> Option<&'static str> {
        self.state
    }

    /// The name and the value of each counter. Without the feature `alloc`, only the first five are kept.
    pub fn counters(&self) -> impl Iterator<Item = (&'static str, i128)> + '_ {
        self.guard.counters.iter().copied().zip(self.values.iter().copied())
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` needs {}", self.method(), self.guard())?;
        if self.state.is_none() && self.guard.counters.is_empty() {
            return Ok(());
        }
        write!(f, ", but the object is {}", self.state.unwrap_or("_"))?;
        for (index, (name, value)) in self.counters().enumerate() {
            write!(f, "{}{name} = {value}", if index == 0 { "[" } else { ", " })?;
        }
        f.write_str(if self.guard.counters.is_empty() { "" } else { "]" })
    }
}

impl core::error::Error for Violation {}
