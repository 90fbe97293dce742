//! Removes the statements and items that a disagreement does not need.

use std::mem::discriminant;
use std::ops::Range;

use crate::batch::Workshop;
use crate::listing::Listing;
use crate::trial::{Finding, Verdict, judge};

pub fn shrink(workshop: &Workshop, mut listing: Listing, mut finding: Finding) -> Finding {
    let kind = discriminant(&finding.fault);
    let same_fault = |verdict: Verdict| verdict.finding.filter(|it| discriminant(&it.fault) == kind);
    loop {
        let parts = listing.parts();
        let singly: Vec<Listing> = parts.chunks(1).map(|part| listing.without(part)).collect();
        let mut needless: Vec<Range<usize>> = (parts.into_iter().zip(judge(workshop, &singly)))
            .filter_map(|(part, verdict)| same_fault(verdict).map(|_| part))
            .collect();
        needless.sort_by_key(|part| std::cmp::Reverse(part.len()));

        // Parts that can each go may not all go together, so this keeps the longest list that can.
        let together: Vec<Listing> =
            (1..=needless.len()).map(|count| listing.without(&needless[..count])).collect();
        let findings = judge(workshop, &together).into_iter().map(same_fault);
        match together
            .into_iter()
            .zip(findings)
            .rev()
            .find_map(|(listing, finding)| Some((listing, finding?)))
        {
            Some(smaller) => (listing, finding) = smaller,
            None => return finding,
        }
    }
}
