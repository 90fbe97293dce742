//! Turns operations on cells into statements on their leaves.
//!
//! A leaf may be asked for after an operation on its cell was emitted, as in a loop. So this runs last: it
//! first creates the leaves that copies and invariants imply, and then expands each operation.

use std::collections::BTreeMap;
use std::rc::Rc;

use brts_solver::{Formula, Int, Linear, Var};

use super::cells::{Cell, Cells};
use super::function::Function;
use super::op::{Call, Check, Demand, Occasion, Op, Source};
use crate::ir::{Block, Guess, InputId, Loop, ObligationId, Origin, Program, Stmt};
use crate::model::{Clause, Library, Protocol, Root, Step, TypeId};
use crate::report::{self, Explanation, Obligation, Shown, Subject};

/// Copies between the parts of a recursive type imply ever deeper leaves. Below this depth they are forgotten.
const DEPTH: usize = 10;

/// What lowering has to say about the program.
pub struct Worded {
    pub demands: Vec<Demand>,
    pub calls: Vec<Call>,
    pub loops: Vec<String>,
    pub no_drop: Option<(TypeId, Var)>,
}

struct Resolver<'a> {
    library: &'a Library,
    cells: Cells,
    demands: Vec<Demand>,
    /// The fields of a trusted function are in step on faith.
    trusted: bool,
    /// A variable that is 1 if the function's own type does not implement `Drop`.
    no_drop: Option<(TypeId, Var)>,
    explain: bool,
    /// The statements of each `Know`, by the cell of the object's typestate.
    knowledge: BTreeMap<Cell, (Detail, Block)>,
    accepting: BTreeMap<Cell, Formula>,
    /// Typestates that are copies of each other belong to one object: a union-find forest.
    same_object: BTreeMap<Cell, Cell>,
}

/// How much of an invariant a function can make use of.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Detail {
    sees_fields: bool,
    may_be_dirty: bool,
}

pub fn resolve(
    function: &Function,
    cells: Cells,
    ops: Vec<Op>,
    worded: Worded,
    explain: bool,
) -> (Program, Explanation) {
    let (library, trusted) = (function.context.library, function.trusted);
    let (knowledge, accepting, same_object) = Default::default();
    let mut resolver = Resolver {
        library,
        cells,
        demands: worded.demands,
        trusted,
        no_drop: worded.no_drop,
        explain,
        knowledge,
        accepting,
        same_object,
    };
    resolver.complete(&ops);
    let body = resolver.block(ops);
    let program = Program { variables: resolver.cells.count() as u32, body };
    (program, resolver.explanation(worded.calls, worded.loops))
}

fn for_each_op<'o>(ops: &'o [Op], visit: &mut dyn FnMut(&'o Op)) {
    for op in ops {
        match op {
            Op::If(_, first, second) | Op::Guess { right: first, wrong: second, .. } => {
                for_each_op(first, visit);
                for_each_op(second, visit);
            }
            Op::Choice(blocks) => blocks.iter().for_each(|block| for_each_op(block, visit)),
            Op::Scope(_, block) | Op::Loop(_, _, block) => for_each_op(block, visit),
            _ => visit(op),
        }
    }
}

impl Resolver<'_> {
    /// Creates leaves until every operation has all that it needs.
    fn complete(&mut self, ops: &[Op]) {
        let (mut copies, mut known) = (Vec::new(), Vec::new());
        for_each_op(ops, &mut |op| match op {
            Op::Copy { to, from } => copies.push((*to, *from)),
            Op::Know(object, id) if known.last() != Some(&(*object, *id)) => known.push((*object, *id)),
            Op::Set(cell, _) => drop(self.cells.child(*cell, Step::Int)),
            _ => {}
        });
        let mut seen = 0;
        while seen < self.cells.count() {
            let new: Vec<Cell> = self.cells.all().skip(seen).collect();
            seen = self.cells.count();
            for cell in new {
                if let Some((ghost, leaf @ (Step::Duty | Step::Dirty))) = self.cells.parent(cell) {
                    let (object, protocol) = self.owner(ghost);
                    known.push((object, protocol.id));
                    if let (Step::Duty, Some(accepting)) = (leaf, &protocol.accepting) {
                        let formula = self.cells.instantiate(&protocol, &accepting.formula, object, &[]);
                        self.accepting.insert(ghost, formula);
                    }
                }
            }
            known.iter().for_each(|(object, id)| self.prepare_knowledge(*object, *id));
            copies.iter().for_each(|(to, from)| self.push_duties(*to, *from));
            copies.iter().rev().for_each(|(to, from)| self.pull_leaves(*to, *from));
        }
    }

    fn owner(&self, ghost: Cell) -> (Cell, Rc<Protocol>) {
        let Some((object, Step::Ghost(id))) = self.cells.parent(ghost) else {
            unreachable!("a duty lies in a typestate")
        };
        (object, Rc::clone(self.library.protocol(id)))
    }

    /// Whatever is read from a copy must exist in the original.
    fn pull_leaves(&mut self, to: Cell, from: Cell) {
        if matches!(self.cells.parent(to), Some((_, Step::Ghost(_)))) {
            let (a, b) = (self.object_of(to), self.object_of(from));
            if a != b {
                self.same_object.insert(a, b);
            }
        }
        for index in 0..self.cells.children(to).len() {
            let (step, child) = self.cells.children(to)[index];
            let existing = self.cells.existing(from, step);
            if existing.is_some() || self.cells.ancestors(from).count() < DEPTH {
                let original = existing.unwrap_or_else(|| self.cells.child(from, step));
                self.pull_leaves(child, original);
            }
        }
    }

    /// A duty goes with its object even if nothing reads the copy.
    fn push_duties(&mut self, to: Cell, from: Cell) {
        let mut leaves = Vec::new();
        self.cells.leaves(from, &[], &mut leaves);
        for (_, leaf) in leaves.into_iter().filter(|(step, _)| matches!(step, Step::Duty | Step::Dirty)) {
            let mut path = Vec::new();
            for (above, step) in self.cells.ancestors(leaf) {
                path.insert(0, step);
                if above == from {
                    break;
                }
            }
            if path.len() + self.cells.ancestors(to).count() <= DEPTH {
                self.cells.at(to, &path);
            }
        }
    }

    fn object_of(&self, mut ghost: Cell) -> Cell {
        while let Some(original) = self.same_object.get(&ghost) {
            ghost = *original;
        }
        ghost
    }

    fn prepare_knowledge(&mut self, object: Cell, id: TypeId) {
        let (protocol, ghost) = (self.library.protocol(id), self.cells.child(object, Step::Ghost(id)));
        let dirty = self.cells.existing(ghost, Step::Dirty);
        let sees_tied = |(step, _): &(Step, Cell)| matches!(step, Step::Field(owner, index) if *owner == id && protocol.fields[*index].tied);
        let detail = Detail {
            sees_fields: dirty.is_some() || self.cells.children(object).iter().any(sees_tied),
            may_be_dirty: dirty.is_some(),
        };
        if self.knowledge.get(&ghost).is_some_and(|(known, _)| *known == detail) {
            return;
        }
        let mut block = Vec::new();
        if protocol.leaves.len() > 1 {
            let state = self.cells.leaf(ghost, Step::State).into();
            block.push(Stmt::Bound {
                value: state,
                min: Int::ZERO,
                max: Int::from(protocol.leaves.len() - 1),
            });
        }
        let mut tied = vec![protocol.implied.clone()];
        if detail.sees_fields {
            tied.push(Clause::all(&protocol.tied));
        }
        for (_, slot) in protocol.slots.iter().filter(|(_, slot)| slot.site.root == Root::Parameter(0)) {
            let is_wanted = matches!(slot.site.path[0], Step::Extent(..))
                || (detail.sees_fields && matches!(slot.site.path[0], Step::Field(..)));
            if let Some((min, max)) = slot.range.clone().filter(|_| is_wanted) {
                block.push(Stmt::Bound {
                    value: self.cells.at(object, &slot.site.path).var().into(),
                    min,
                    max,
                });
            }
        }
        let pure = self.cells.instantiate(protocol, &Clause::all(&protocol.pure), object, &[]);
        let tied = self.cells.instantiate(protocol, &Formula::and(tied), object, &[]);
        block.extend((pure != Formula::TRUE).then_some(Stmt::Assume(pure)));
        block.extend((tied != Formula::TRUE).then(|| match dirty {
            Some(dirty) => Stmt::If(Formula::le(dirty.var(), 0), vec![Stmt::Assume(tied)], Vec::new()),
            None => Stmt::Assume(tied),
        }));
        self.knowledge.insert(ghost, (detail, block));
    }

    fn block(&mut self, ops: Vec<Op>) -> Block {
        let mut block = Vec::with_capacity(ops.len());
        for op in ops {
            self.expand(op, &mut block);
        }
        block
    }

    fn leaves(&self, cell: Cell, keep: &[Cell]) -> Vec<(Step, Cell)> {
        let mut leaves = Vec::new();
        self.cells.leaves(cell, keep, &mut leaves);
        leaves
    }

    fn expand(&mut self, op: Op, out: &mut Block) {
        match op {
            Op::Plain(stmt) => out.push(stmt),
            Op::If(Formula::Bool(true), taken, _) | Op::If(Formula::Bool(false), _, taken) => {
                out.extend(self.block(taken))
            }
            Op::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                out.extend(
                    (!then.is_empty() || !otherwise.is_empty())
                        .then_some(Stmt::If(condition, then, otherwise)),
                );
            }
            Op::Choice(blocks) => {
                out.push(Stmt::Choice(blocks.into_iter().map(|block| self.block(block)).collect()))
            }
            Op::Scope(label, body) => out.push(Stmt::Scope(label, self.block(body))),
            Op::Loop(id, hints, body) => out.push(Stmt::Loop(Loop { id, hints, body: self.block(body) })),
            Op::Guess { id, doubtful, right, wrong } => {
                let (right, wrong) = (self.block(right), self.block(wrong));
                out.extend((!right.is_empty() || !wrong.is_empty()).then_some(Stmt::Guess(Guess {
                    id,
                    doubtful,
                    right,
                    wrong,
                })));
            }
            Op::Copy { to, from } => {
                let (mut assignments, mut lost) = (Vec::new(), Vec::new());
                self.copy(to, from, &mut assignments, &mut lost);
                out.extend((!assignments.is_empty()).then_some(Stmt::Assign(assignments)));
                lost.into_iter().for_each(|(step, leaf)| self.clear(step, leaf, out));
            }
            Op::Set(cell, value) => {
                let var = self.cells.leaf(cell, Step::Int);
                out.extend((value.as_var() != Some(var)).then(|| Stmt::Assign(vec![(var, value)])));
                self.leaves(cell, &[])
                    .into_iter()
                    .filter(|(step, _)| *step != Step::Int)
                    .for_each(|(step, leaf)| self.clear(step, leaf, out));
            }
            Op::Clear(cell) => {
                self.leaves(cell, &[]).into_iter().for_each(|(step, leaf)| self.clear(step, leaf, out))
            }
            Op::Fresh(cell, source) => self.fresh(cell, source, out),
            Op::Forget { cell, keep, source } => self.forget(cell, &keep, source, out),
            Op::Scramble(cell, source) => self.havoc(&self.leaves(cell, &[]), source, out),
            Op::Waive(cell) => {
                let duties = self.leaves(cell, &[]).into_iter().filter(|(step, _)| *step == Step::Duty);
                out.extend(duties.map(|(_, duty)| set(duty.var(), 0)));
            }
            Op::Know(object, id) => self.know(self.cells.existing(object, Step::Ghost(id)), out),
            Op::Check(check) => self.check(&check, out),
        }
    }

    fn copy(&self, to: Cell, from: Cell, assignments: &mut Vec<(Var, Linear)>, lost: &mut Vec<(Step, Cell)>) {
        for &(step, child) in self.cells.children(to) {
            match self.cells.existing(from, step) {
                Some(original) if step.is_leaf() => assignments.push((child.var(), original.var().into())),
                Some(original) => self.copy(child, original, assignments, lost),
                None if step.is_leaf() => lost.push((step, child)),
                None => self.cells.leaves(child, &[], lost),
            }
        }
    }

    fn clear(&self, step: Step, leaf: Cell, out: &mut Block) {
        out.push(if matches!(step, Step::Duty | Step::Dirty) {
            set(leaf.var(), 0)
        } else {
            Stmt::Havoc(leaf.var(), Origin::Forgotten)
        });
    }

    fn origin(&self, leaf: Cell, source: Source) -> Origin {
        match source {
            Source::Forgotten => Origin::Forgotten,
            Source::Caller => Origin::Input(InputId(2 * leaf.index())),
            // The odd inputs have no names.
            Source::Contract => Origin::Input(InputId(2 * leaf.index() + 1)),
        }
    }

    /// Havocs the numbers that code can change.
    fn havoc(&self, leaves: &[(Step, Cell)], source: Source, out: &mut Block) {
        for (step, leaf) in leaves {
            if !matches!(step, Step::Duty | Step::Dirty | Step::Extent(..)) {
                out.push(Stmt::Havoc(leaf.var(), self.origin(*leaf, source)));
            }
        }
    }

    fn know(&self, ghost: Option<Cell>, out: &mut Block) {
        out.extend(
            ghost
                .and_then(|ghost| self.knowledge.get(&ghost))
                .into_iter()
                .flat_map(|(_, block)| block.iter().cloned()),
        );
    }

    /// The duties among the leaves, each with its typestate and what makes that accepting.
    fn duties(&self, leaves: &[(Step, Cell)]) -> Vec<(Var, Cell, Formula)> {
        let duties = leaves.iter().filter(|(step, _)| *step == Step::Duty).filter_map(|(_, duty)| {
            let (ghost, _) = self.cells.parent(*duty)?;
            Some((duty.var(), ghost, self.accepting.get(&ghost)?.clone()))
        });
        duties.collect()
    }

    fn fresh(&mut self, cell: Cell, source: Source, out: &mut Block) {
        let leaves = self.leaves(cell, &[]);
        for (step, leaf) in &leaves {
            out.push(if matches!(step, Step::Duty | Step::Dirty) {
                set(leaf.var(), 0)
            } else {
                Stmt::Havoc(leaf.var(), self.origin(*leaf, source))
            });
        }
        for (duty, _, accepting) in self.duties(&leaves) {
            out.push(Stmt::If(accepting, vec![set(duty, 1)], Vec::new()));
        }
    }

    fn forget(&mut self, cell: Cell, keep: &[Cell], source: Source, out: &mut Block) {
        let leaves = self.leaves(cell, keep);
        let mut lifted = Vec::new();
        for (duty, ghost, accepting) in self.duties(&leaves) {
            let was = self.cells.root().var();
            self.know(Some(ghost), out);
            out.push(Stmt::If(accepting.clone(), vec![set(was, 1)], vec![set(was, 0)]));
            lifted.push(Stmt::If(
                Formula::and([Formula::ge(was, 1), !accepting]),
                vec![set(duty, 0)],
                Vec::new(),
            ));
        }
        self.havoc(&leaves, source, out);
        out.extend(lifted);
    }

    fn check(&mut self, check: &Check, out: &mut Block) {
        let leaves = self.leaves(check.cell, &[]);
        let is_dropped = matches!(check.occasion, Occasion::Dropped | Occasion::Overwritten);
        for (_, dirty) in leaves.iter().filter(|(step, _)| *step == Step::Dirty) {
            let (ghost, _) = self.cells.parent(*dirty).expect("a leaf has a parent");
            let (object, protocol) = self.owner(ghost);
            if self.trusted {
                continue;
            }
            let mut in_step = self.cells.instantiate(&protocol, &Clause::all(&protocol.tied), object, &[]);
            // Nobody sees the fields of an object that is dropped, unless it implements `Drop`.
            if let Some((_, no_drop)) =
                self.no_drop.filter(|(id, _)| *id == protocol.id && is_dropped && object == check.cell)
            {
                in_step = Formula::or([Formula::ge(no_drop, 1), in_step]);
            }
            let id = self.demand(check, object, &protocol, |this, demand, name| {
                let tied: Vec<_> = protocol.tied.iter().map(|clause| clause.text.as_str()).collect();
                demand.show_fields(&protocol, object, &this.cells);
                format!(
                    "{name} {}, so its fields must be in step with `{}`",
                    check.occasion.words(),
                    tied.join(", ")
                )
            });
            out.push(Stmt::If(
                Formula::ge(dirty.var(), 1),
                vec![Stmt::Assert(id, in_step), set(dirty.var(), 0)],
                Vec::new(),
            ));
        }
        if matches!(check.occasion, Occasion::Lent | Occasion::Awaiting) {
            return;
        }
        for (duty, ghost, accepting) in self.duties(&leaves) {
            let (object, protocol) = self.owner(ghost);
            // An object whose invariant speaks for this one has inherited its `accepting`.
            let is_tied = |(_, step)| matches!(step, Step::Field(id, index) if self.library.protocol(id).fields[index].tied && self.library.protocol(id).accepting.is_some());
            if self.cells.ancestors(object).take_while(|_| object != check.cell).any(is_tied) {
                continue;
            }
            let id = self.demand(check, object, &protocol, |_, _, name| {
                let text = protocol.accepting.as_ref().map_or("", |clause| &clause.text);
                format!("{name} {}, so it needs to be {text}", check.occasion.words())
            });
            let excused = if protocol.abandon_on_error { check.failing.clone() } else { Formula::FALSE };
            let mut due = Vec::new();
            self.know(Some(ghost), &mut due);
            due.push(Stmt::Assert(id, accepting));
            out.push(Stmt::If(Formula::and([Formula::ge(duty, 1), !excused]), due, Vec::new()));
        }
    }

    fn demand(
        &mut self,
        check: &Check,
        object: Cell,
        protocol: &Protocol,
        need: impl FnOnce(&Self, &mut Demand, &str) -> String,
    ) -> ObligationId {
        let mut demand = Demand { object: Some((object, protocol.id)), ..Demand::at(check.span) };
        if self.explain {
            demand.need = need(self, &mut demand, &self.cells.describe(object, protocol.id, self.library));
        }
        self.demands.push(demand);
        ObligationId(self.demands.len() - 1)
    }

    fn explanation(mut self, calls: Vec<Call>, loops: Vec<String>) -> Explanation {
        let has_obligations = !self.demands.is_empty();
        if !self.explain {
            return Explanation { has_obligations, ..Explanation::default() };
        }
        let obligations = std::mem::take(&mut self.demands).into_iter().map(|demand| {
            let subject = demand.object.and_then(|(object, id)| {
                let (ghost, protocol) =
                    (self.cells.existing(object, Step::Ghost(id))?, self.library.protocol(id));
                let leaves = |object| {
                    let leaf_of =
                        |leaf| Some((leaf, self.cells.find(object, &[Step::Ghost(id), leaf])?.var()));
                    protocol.ghost_leaves().filter_map(leaf_of).collect()
                };
                let (leaves, entry) = (leaves(object), demand.entry.map_or(Vec::new(), leaves));
                let (name, object) =
                    (self.cells.describe(object, id, self.library), self.object_of(ghost).index());
                Some(Subject {
                    name,
                    object,
                    protocol: Rc::clone(protocol),
                    leaves,
                    entry,
                    is_before: demand.is_before,
                })
            });
            Obligation { span: demand.span, need: demand.need, advice: None, subject, shown: demand.shown }
        });
        let obligations = obligations.collect();
        let calls = calls.into_iter().map(|call| report::Call {
            name: call.name,
            objects: call.ghosts.iter().map(|ghost| self.object_of(*ghost).index()).collect(),
        });
        let variables: Vec<_> = self.cells.all().map(|cell| self.shown(cell)).collect();
        let inputs = variables.iter().flat_map(|shown| [shown.clone(), None]).collect();
        Explanation { has_obligations, obligations, calls: calls.collect(), loops, inputs, variables }
    }

    fn shown(&self, cell: Cell) -> Option<Shown> {
        let ((parent, step), term) = (self.cells.parent(cell)?, Linear::from(cell.var()));
        if step == Step::Tag {
            return Some(Shown::tag(self.cells.spell(parent, self.library)?, term, self.cells.is_flag(cell)));
        }
        let name = self.cells.spell(cell, self.library).filter(|_| step.is_leaf())?;
        Some(match step {
            // The edges decide the typestate of a call's result.
            Step::State | Step::Counter(_) if name.contains("()") => return None,
            Step::State => Shown::state(name, term, self.owner(parent).1),
            _ if self.cells.is_flag(cell) => Shown::flag(name, term),
            _ => Shown::number(name, term),
        })
    }
}

fn set(var: Var, value: i32) -> Stmt {
    Stmt::Assign(vec![(var, Linear::from(value))])
}

impl Occasion {
    fn words(self) -> &'static str {
        match self {
            Occasion::Lent => "is seen by other code here",
            Occasion::Awaiting => "can be seen by other code at this `.await`",
            Occasion::Dropped => "is dropped here",
            Occasion::Overwritten => "is overwritten here",
            Occasion::GivenAway => "is given away here with no edge",
            Occasion::Returned => "is returned here with no edge",
            Occasion::HandedBack => "is handed back here with no edge",
        }
    }
}
