//! The obligations of objects that go out of sight: fields in step, and an accepting typestate.

use brts_engine::ir::{Block, ObligationId, Stmt};
use brts_solver::Formula;

use super::resolver::{Resolver, set};
use crate::lower::cells::Cell;
use crate::lower::construct::UNSTORED;
use crate::lower::duty::Duty;
use crate::lower::legend::{Demand, Glossary};
use crate::lower::op::{Check, Occasion};
use crate::model::{Clause, Protocol, Step};

impl Occasion {
    fn words(self) -> &'static str {
        match self {
            Occasion::Lent => "is seen by other code here",
            Occasion::Awaiting => "can be seen by other code at this `.await`",
            Occasion::Dropped => "is dropped here",
            Occasion::Overwritten => "is overwritten here",
            Occasion::GivenAway => "is given away here with no edge",
            Occasion::Cloned => "is cloned here, and the copy is not followed",
            Occasion::Returned => "is returned here with no edge",
            Occasion::HandedBack => "is handed back here with no edge",
        }
    }
}

impl Resolver<'_> {
    pub(super) fn check(&mut self, check: &Check, out: &mut Block) {
        let leaves = self.leaves(check.cell, &[]);
        let is_dropped = matches!(check.occasion, Occasion::Dropped | Occasion::Overwritten);
        for (_, dirty) in leaves.iter().filter(|(step, _)| *step == Step::Dirty) {
            let (ghost, _) = self.cells.parent(*dirty).expect("a leaf has a parent");
            let (object, protocol) = self.owner(ghost);
            if self.trusted {
                continue;
            }
            let mut in_step = self.cells.instantiate(&protocol, &Clause::all(&protocol.tied), object, &[]);
            if protocol.runtime {
                let zeros: Vec<_> = protocol.ghost_leaves().map(|leaf| (leaf, 0.into())).collect();
                let is_valid = self.cells.instantiate(&protocol, &protocol.invariant(), object, &zeros);
                in_step = Formula::ite(Formula::ge(dirty.var(), UNSTORED), is_valid, in_step);
            }
            let mut settle = set(dirty.var(), 0);
            // Nobody sees the fields of an object that is dropped, unless it implements `Drop`.
            if let Some((_, no_drop)) =
                self.no_drop.filter(|(id, _)| *id == protocol.id && is_dropped && object == check.cell)
            {
                settle = Stmt::If(in_step.clone(), vec![settle], Vec::new());
                in_step = Formula::or([Formula::ge(no_drop, 1), in_step]);
            }
            let id = self.demand(check, object, &protocol, |words, demand, protocol, object| {
                let clauses = if protocol.tied.is_empty() { &protocol.pure } else { &protocol.tied };
                let tied: Vec<_> = clauses.iter().map(|clause| clause.text.as_str()).collect();
                demand.show_fields(protocol, object, words);
                format!("its fields must be in step with `{}`", tied.join(", "))
            });
            out.push(Stmt::If(
                Formula::ge(dirty.var(), 1),
                vec![Stmt::Assert(id, in_step), settle],
                Vec::new(),
            ));
        }
        if matches!(check.occasion, Occasion::Lent | Occasion::Awaiting) {
            return;
        }
        for (duty, ghost, accepting) in self.duties(&leaves) {
            let (object, protocol) = self.owner(ghost);
            let id = self.demand(check, object, &protocol, |_, _, protocol, _| {
                format!("it needs to be {}", protocol.accepting.as_ref().map_or("", |clause| &clause.text))
            });
            let may_abandon =
                protocol.abandon_on_error || self.is_abandoned_with_its_wrapper(object, check.cell);
            let excused = if may_abandon { check.failing.clone() } else { Formula::FALSE };
            let mut due = Vec::new();
            self.know(Some(ghost), &mut due);
            for (relative, id) in self.relatives(object, protocol.id) {
                self.know(self.cells.existing(relative, Step::Ghost(id)), &mut due);
            }
            due.push(Stmt::Assert(id, accepting));
            let owed =
                if check.occasion == Occasion::HandedBack { Duty::Settle } else { Duty::Keep }.is_owed(duty);
            // An object in a variant that is not there owes nothing.
            let present = self.cells.ancestors(object).filter_map(|(whole, step)| {
                let succeeded = Formula::ge(self.cells.existing(whole, Step::Tag)?.var(), 1);
                matches!(step, Step::Success | Step::Failure)
                    .then(|| succeeded.iff(Formula::Bool(step == Step::Success)))
            });
            out.push(Stmt::If(Formula::and(present.chain([owed, !excused])), due, Vec::new()));
        }
    }

    /// Whether an object around this one, within the cell, speaks for it and has `abandon_on_error`.
    fn is_abandoned_with_its_wrapper(&self, object: Cell, cell: Cell) -> bool {
        let depth = self.cells.ancestors(object).count() - self.cells.ancestors(cell).count();
        self.cells.ancestors(object).take(depth).any(|(whole, step)| {
            let Step::Field(id, _) = step else { return false };
            let wrapper = self.library.protocol(id);
            wrapper.abandon_on_error
                && wrapper
                    .inner_objects()
                    .iter()
                    .any(|(site, _)| self.cells.find(whole, &site.path) == Some(object))
        })
    }

    /// `need` words what follows from the occasion.
    fn demand(
        &mut self,
        check: &Check,
        object: Cell,
        protocol: &Protocol,
        need: fn(&Glossary, &mut Demand, &Protocol, Cell) -> String,
    ) -> ObligationId {
        let (id, occasion) = (protocol.id, check.occasion);
        let phrase = move |words: &Glossary, demand: &mut Demand| {
            demand.object = Some((object, id));
            let need = need(words, demand, words.library.protocol(id), object);
            demand.need = format!("{} {}, so {need}", words.describe(object, id), occasion.words());
        };
        self.legend.add(check.at, Box::new(phrase))
    }
}
