//! What a belief rests on.

/// Something that the checker takes to be so, and that rustc can confirm. It is an index into one body's guesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guess {
    pub index: usize,
    /// No annotation suggests it, so correct programs may well prove it wrong.
    pub is_doubtful: bool,
}

impl Guess {
    /// It needs no confirmation.
    pub const CERTAIN: Guess = Guess { index: 0, is_doubtful: false };
    /// No confirmation has been placed, so nothing may rest on it.
    pub const NONE: Guess = Guess { index: 1, is_doubtful: false };

    pub fn is_certain(self) -> bool {
        self.index == Guess::CERTAIN.index
    }

    pub fn is_none(self) -> bool {
        self.index == Guess::NONE.index
    }

    /// As doubtful as this guess, but with no confirmation.
    #[must_use]
    pub fn withdrawn(self) -> Guess {
        Guess { is_doubtful: self.is_doubtful, ..Guess::NONE }
    }
}
