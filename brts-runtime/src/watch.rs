//! Confirms at run time what rustc cannot: that an `ensure!` goes on exactly if its condition holds.

const BROKEN: &str =
    "a proof relies on `ensure!` testing its condition once, and going on exactly if that holds";

/// For after a macro that has been given a condition which has failed.
#[cold]
#[track_caller]
pub const fn went_on() -> ! {
    panic!("{}", BROKEN)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum WatchStage {
    Untested,
    /// The condition is being evaluated, and may itself panic or return.
    Testing,
    Held,
    Failed,
    Passed,
}

/// Follows one call of the macro. It panics if it is dropped when the macro should have gone on.
pub struct Watch(WatchStage);

impl Watch {
    /// Before the macro.
    #[inline(always)]
    #[expect(clippy::new_without_default, reason = "only generated code makes one")]
    pub const fn new() -> Watch {
        Watch(WatchStage::Untested)
    }

    #[inline(always)]
    #[track_caller]
    fn step(&mut self, from: WatchStage, to: WatchStage) {
        assert!(core::mem::replace(&mut self.0, to) == from, "{BROKEN}");
    }

    /// Before the condition.
    #[inline(always)]
    #[track_caller]
    pub fn begin(&mut self) {
        self.step(WatchStage::Untested, WatchStage::Testing);
    }

    /// After the condition.
    #[inline(always)]
    pub fn end(&mut self, holds: bool) -> bool {
        self.0 = if holds { WatchStage::Held } else { WatchStage::Failed };
        holds
    }

    /// After the macro.
    #[inline(always)]
    #[track_caller]
    pub fn pass(&mut self) {
        self.step(WatchStage::Held, WatchStage::Passed);
    }
}

impl Drop for Watch {
    #[inline(always)]
    fn drop(&mut self) {
        assert!(!matches!(self.0, WatchStage::Untested | WatchStage::Held), "{BROKEN}");
    }
}
