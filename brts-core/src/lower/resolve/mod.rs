//! Turns operations on cells into statements on their leaves.
//!
//! A leaf may be asked for after an operation on its cell was emitted, as in a loop. So this runs last: it first
//! creates the leaves that copies and invariants imply, and then expands each operation.

mod check;
mod complete;
mod expand;
mod explain;
mod resolver;

use brts_engine::ir::Program;
use brts_solver::Var;
use resolver::Resolver;

use super::cells::Cells;
use super::context::Function;
use super::legend::Legend;
use super::op::Op;
use crate::model::{Step, TypeId};

pub use explain::Dictionary;

/// `no_drop` is a variable that is 1 if the function's own type does not implement `Drop`.
pub fn resolve(
    function: &Function,
    cells: Cells,
    ops: Vec<Op>,
    legend: Legend,
    no_drop: Option<(TypeId, Var)>,
) -> (Program, Dictionary) {
    let is_watched = |cell| matches!(cells.parent(cell), Some((_, Step::Duty | Step::Dirty)));
    // Only those two leaves add obligations. With none there is nothing to prove, however wide the invariants are.
    if legend.obligations.is_empty() && !cells.all().any(is_watched) {
        return (Program::default(), Dictionary::default());
    }
    let (knowledge, accepting, same_object) = Default::default();
    let mut resolver = Resolver {
        library: function.library,
        cells,
        legend,
        trusted: function.is_trusted,
        no_drop,
        knowledge,
        accepting,
        same_object,
    };
    resolver.complete(&ops);
    let body = resolver.block(ops);
    let Resolver { cells, legend, same_object, .. } = resolver;
    (Program { variables: cells.count() as u32, body }, Dictionary { cells, legend, same_object })
}
