//! VSIDS: the variables of recent conflicts, most active first.

const ABSENT: usize = usize::MAX;

/// A binary heap of the Boolean variables that took part in a conflict of the current query. The others are
/// left out, so a query pays nothing for the variables of earlier ones.
pub(super) struct Activity {
    /// By variable: its score, and its place in `heap`.
    entries: Vec<(f64, usize)>,
    heap: Vec<usize>,
    bumped: Vec<usize>,
    increment: f64,
}

impl Activity {
    pub(super) fn new() -> Activity {
        Activity { entries: Vec::new(), heap: Vec::new(), bumped: Vec::new(), increment: 1.0 }
    }

    pub(super) fn clear(&mut self) {
        while let Some(var) = self.bumped.pop() {
            self.entries[var] = (0.0, ABSENT);
        }
        self.heap.clear();
        self.increment = 1.0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bumped.is_empty()
    }

    pub(super) fn bump(&mut self, var: usize) {
        if var >= self.entries.len() {
            self.entries.resize(2 * var + 1, (0.0, ABSENT));
        }
        let (score, place) = &mut self.entries[var];
        if *score == 0.0 {
            self.bumped.push(var);
        }
        *score += self.increment;
        match *place {
            ABSENT => self.offer(var),
            place => self.sift_up(place),
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment *= 1.06;
        if self.increment > 1e100 {
            self.increment *= 1e-100;
            for &var in &self.bumped {
                self.entries[var].0 = (self.entries[var].0 * 1e-100).max(f64::MIN_POSITIVE);
            }
        }
    }

    /// Makes `var` a candidate again, if it was ever bumped.
    pub(super) fn offer(&mut self, var: usize) {
        let entries: &[(f64, usize)] = &self.entries;
        if var < entries.len() && entries[var].0 > 0.0 && entries[var].1 == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let last = self.heap.pop()?;
        let (heap, entries): (&mut [usize], &mut [(f64, usize)]) = (&mut self.heap, &mut self.entries);
        let mut top = last;
        if !heap.is_empty() {
            top = heap[0];
            let (mut place, mut child) = (0, 1);
            while child < heap.len() {
                if child + 1 < heap.len() && entries[heap[child + 1]].0 > entries[heap[child]].0 {
                    child += 1;
                }
                if entries[heap[child]].0 <= entries[last].0 {
                    break;
                }
                heap[place] = heap[child];
                entries[heap[place]].1 = place;
                (place, child) = (child, 2 * child + 1);
            }
            heap[place] = last;
            entries[last].1 = place;
        }
        entries[top].1 = ABSENT;
        Some(top)
    }

    fn sift_up(&mut self, mut place: usize) {
        let (heap, entries): (&mut [usize], &mut [(f64, usize)]) = (&mut self.heap, &mut self.entries);
        let var = heap[place];
        while place > 0 && entries[heap[(place - 1) / 2]].0 < entries[var].0 {
            heap[place] = heap[(place - 1) / 2];
            entries[heap[place]].1 = place;
            place = (place - 1) / 2;
        }
        heap[place] = var;
        entries[var].1 = place;
    }
}
