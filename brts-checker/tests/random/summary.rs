//! Counts the verdicts.

use std::fmt::{self, Display, Formatter};

use crate::judge::{Judgement, Truth};

#[derive(Clone, Copy, Default)]
struct Share {
    part: u32,
    whole: u32,
}

impl Share {
    fn add(&mut self, is_part: bool) {
        self.part += u32::from(is_part);
        self.whole += 1;
    }

    fn percent(self) -> f64 {
        100.0 * f64::from(self.part) / f64::from(self.whole.max(1))
    }
}

#[derive(Default)]
pub struct Summary {
    /// These programs count nowhere else.
    pub disagreements: u32,
    accepted: Share,
    wrong: Share,
    overflowing: Share,
    refuted: Share,
    loop_free: Share,
    loops: Share,
    free_loops: Share,
    unmodelled: Share,
}

impl Summary {
    pub fn add(&mut self, judgement: &Judgement) {
        let Judgement { truth, accepted, .. } = *judgement;
        self.accepted.add(accepted);
        self.wrong.add(truth == Truth::Wrong);
        if accepted {
            self.overflowing.add(judgement.overflows);
        }
        match truth {
            Truth::Wrong => self.refuted.add(judgement.refuted),
            Truth::Unmodelled => self.unmodelled.add(accepted),
            Truth::Correct if !judgement.has_loop => self.loop_free.add(accepted),
            Truth::Correct => {
                self.loops.add(accepted);
                if judgement.has_free_input {
                    self.free_loops.add(accepted);
                }
            }
        }
    }

    /// Each row, with the percentage below which the generator or the checker has regressed.
    fn rows(&self) -> [(&'static str, Share, f64); 8] {
        [
            ("programs that are accepted", self.accepted, 35.0),
            ("programs that are wrong", self.wrong, 25.0),
            ("accepted programs in which an operation overflows", self.overflowing, 3.0),
            ("wrong programs whose error shows a run", self.refuted, 75.0),
            ("correct loop-free programs that are proved", self.loop_free, 100.0),
            ("correct programs with loops that are proved", self.loops, 95.0),
            ("the same, with an input that is any `u8`", self.free_loops, 85.0),
            ("unmodelled programs with no bad run that are proved", self.unmodelled, 20.0),
        ]
    }

    pub fn assert_floors(&self) {
        for (name, share, floor) in self.rows() {
            assert!(share.percent() >= floor, "the share of {name} is below {floor}%");
        }
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.rows().iter().try_for_each(|(name, share, _)| {
            writeln!(f, "{name:<52}{:>7} of {:<7}{:>6.1}%", share.part, share.whole, share.percent())
        })
    }
}
