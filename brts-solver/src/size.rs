//! The size of a formula: what it costs to traverse, and whether a recursion over it fits on the stack.

use crate::memo::Memo;
use crate::{Budget, Formula, OutOfSteps};

/// The deepest nesting of connectives that the solver follows; past it the answer is unknown. A quantifier
/// counts as four levels. At this depth an unoptimised build needs less than 2 MiB of stack.
pub const MAX_DEPTH: usize = 1000;

/// Pays for `passes` traversals of `formula`, and fails if they would recurse deeper than [`MAX_DEPTH`].
pub(crate) fn pay_for(formula: &Formula, passes: u64, budget: &mut Budget) -> Result<(), OutOfSteps> {
    height(formula, MAX_DEPTH, passes, budget, &mut Memo::new()).map(drop)
}

fn height(
    formula: &Formula,
    room: usize,
    passes: u64,
    budget: &mut Budget,
    memo: &mut Memo<usize>,
) -> Result<usize, OutOfSteps> {
    budget.spend(4 * passes)?;
    let shared = formula.is_shared();
    if shared && let Some(&known) = memo.get(formula) {
        return if known <= room { Ok(known) } else { Err(OutOfSteps) };
    }
    let own = match formula {
        Formula::Bool(_) => return Ok(0),
        Formula::Le(term) | Formula::Eq(term) => return budget.spend(passes * term.weight()).map(|()| 0),
        Formula::Divides(modulus, term) => {
            return budget.spend(passes * (3 * term.weight() + modulus.gcd_weight())).map(|()| 0);
        }
        Formula::Not(_) | Formula::And(_) | Formula::Or(_) => 1,
        Formula::Exists(..) | Formula::Forall(..) => 4,
    };
    if room < own {
        return Err(OutOfSteps);
    }
    // Skolemisation shares no results across a quantifier, so neither does the price.
    let mut inner = Memo::new();
    let scope = if own == 1 { &mut *memo } else { &mut inner };
    let mut tallest = 0;
    for part in formula.parts() {
        tallest = tallest.max(height(part, room - own, passes, budget, scope)?);
    }
    if shared {
        memo.insert(formula, own + tallest);
    }
    Ok(own + tallest)
}
