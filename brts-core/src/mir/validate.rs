//! Checks what the lowering takes for granted of a body: every local is defined before it is used, is not used once
//! it is dropped, and is dropped on every way out of its scope.

use super::*;

/// A rule that a body breaks. It is a fault of the checker's.
#[derive(Debug, PartialEq, Eq)]
pub enum Defect {
    /// The local is used outside its scope.
    Dead(LocalId),
    /// Control leaves the local's scope, and does not drop it.
    Leaked(LocalId),
    /// No scope with this label lies around the `break`.
    Stray(Label),
    /// No join for this temporary lies around the `yield`.
    Unjoined(LocalId),
}

type Validity = Result<(), (Defect, NodeId)>;

struct Validator<'b> {
    body: &'b Body,
    /// The locals in scope, the oldest first.
    live: Vec<LocalId>,
    is_live: Vec<bool>,
    /// The scopes around this point within its routine, each with the number of locals outside it.
    scopes: Vec<(Label, usize)>,
    /// The number of locals outside the routine.
    outside: usize,
    joins: Vec<LocalId>,
    at: NodeId,
}

impl Body {
    /// The first defect, with the node of its statement.
    pub fn validate(&self) -> Validity {
        let is_live = vec![false; self.locals.len()];
        let (live, scopes, joins) = Default::default();
        Validator { body: self, live, is_live, scopes, outside: 0, joins, at: self.start }
            .routine(&self.function)
    }
}

impl Validator<'_> {
    fn demand(&self, holds: bool, defect: Defect) -> Validity {
        if holds { Ok(()) } else { Err((defect, self.at)) }
    }

    fn routine(&mut self, routine: &Routine) -> Validity {
        let outer = (std::mem::take(&mut self.scopes), std::mem::replace(&mut self.outside, self.live.len()));
        routine.parameters.iter().for_each(|parameter| self.define(*parameter));
        self.block(&routine.block)?;
        self.leaves(self.outside, &[])?;
        (self.scopes, self.outside) = outer;
        Ok(())
    }

    fn define(&mut self, local: LocalId) {
        if !std::mem::replace(&mut self.is_live[local.0], true) {
            self.live.push(local);
        }
    }

    fn local(&self, local: LocalId) -> Validity {
        self.demand(self.is_live[local.0], Defect::Dead(local))
    }

    fn locals(&self, locals: &[LocalId]) -> Validity {
        locals.iter().try_for_each(|local| self.local(*local))
    }

    /// A jump that leaves all but so many locals behind must drop the variables among them.
    fn leaves(&self, kept: usize, dropped: &[LocalId]) -> Validity {
        self.locals(dropped)?;
        let left = self.live.get(kept..).unwrap_or_default();
        let is_leaked = |local: &&LocalId| !dropped.contains(local) && self.body.variable(**local).is_some();
        match left
            .iter()
            .rev()
            .enumerate()
            .filter(|(at, it)| dropped.get(*at) != Some(*it))
            .map(|(_, it)| it)
            .find(is_leaked)
        {
            Some(leaked) => self.demand(false, Defect::Leaked(*leaked)),
            None => Ok(()),
        }
    }

    fn block(&mut self, block: &Block) -> Validity {
        for Statement { event, at } in block {
            self.at = *at;
            self.event(event)?;
        }
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Validity {
        match event {
            Event::Let(local, value) => {
                self.rvalue(*local, value)?;
                self.define(*local);
            }
            Event::Bind { variable, from, .. } => {
                self.local(*from)?;
                self.define(*variable);
            }
            Event::Declare(variable, _) => self.define(*variable),
            Event::Shadow { new, old, .. } => {
                self.locals(old.as_slice())?;
                self.define(*new);
            }
            Event::Assign(place, value) | Event::Update(_, place, value) => {
                self.local(place.local).and(self.operand(value))?
            }
            Event::Unordered { primitive, overloaded } => {
                self.block(primitive).and(self.block(overloaded))?
            }
            Event::Discard(value) => self.operand(value)?,
            Event::Yield(join, value) => {
                self.demand(self.joins.contains(join), Defect::Unjoined(*join)).and(self.operand(value))?
            }
            Event::Drop(locals) => {
                self.locals(locals)?;
                locals.iter().for_each(|local| self.is_live[local.0] = false);
                let mut left = locals.len();
                let oldest = self.live.iter().rposition(|local| {
                    left -= usize::from(!self.is_live[local.0]);
                    left == 0
                });
                let newer = self.live.split_off(oldest.unwrap_or(0));
                self.live.extend(newer.into_iter().filter(|local| self.is_live[local.0]));
            }
            Event::If(test, then, otherwise) => {
                self.test(test).and(self.block(then)).and(self.block(otherwise))?
            }
            Event::Scope(label, block) => {
                self.scopes.push((*label, self.live.len()));
                self.block(block)?;
                self.scopes.pop();
            }
            Event::Loop(block) | Event::Const(block) => self.block(block)?,
            Event::Break(label, dropped) => match self.scopes.iter().find(|(known, _)| known == label) {
                Some((_, kept)) => self.leaves(*kept, dropped)?,
                None => self.demand(false, Defect::Stray(*label))?,
            },
            Event::Return(value, dropped) => self.operand(value).and(self.leaves(self.outside, dropped))?,
            Event::Advance(iterator) => self.local(*iterator)?,
            Event::Abandon(Some(place)) | Event::Transition(_, place) => self.local(place.local)?,
            Event::Prove(remark) | Event::Invariant(remark) | Event::Assume(remark) => {
                for mention in &remark.mentions {
                    if let Mention::Variable(variable) = mention {
                        self.local(*variable)?;
                    }
                }
            }
            Event::Unreachable | Event::Abandon(None) => {}
        }
        Ok(())
    }

    fn rvalue(&mut self, local: LocalId, value: &Rvalue) -> Validity {
        match value {
            Rvalue::Use(value)
            | Rvalue::Move(value)
            | Rvalue::Reserve(value)
            | Rvalue::Read(value)
            | Rvalue::Scrutinee(value)
            | Rvalue::Ascribe { value, .. }
            | Rvalue::Await(value)
            | Rvalue::Try(value)
            | Rvalue::Iterate(value) => self.operand(value),
            Rvalue::Borrow(_, place) | Rvalue::Length(place) => self.local(place.local),
            Rvalue::Index { base, index, earlier } => {
                self.local(base.local).and(self.locals(earlier.as_slice())).and(self.operand(index))
            }
            Rvalue::Part(whole, _)
            | Rvalue::Residual(whole)
            | Rvalue::Payload(whole)
            | Rvalue::Item { iterator: whole, .. } => self.local(*whole),
            Rvalue::Call(call) => call.arguments.iter().try_for_each(|argument| self.operand(argument)),
            Rvalue::Join(block) => {
                self.joins.push(local);
                self.block(block)?;
                self.joins.pop();
                Ok(())
            }
            Rvalue::Macro(it) => {
                self.locals(&it.call.named).and(self.leaves(self.outside, &it.dropped))?;
                it.jumps.iter().try_for_each(|jump| self.block(jump))?;
                match &it.expansion {
                    Expansion::Unknown => Ok(()),
                    Expansion::Standard(block, value)
                    | Expansion::Ensures { block, condition: value, .. } => {
                        self.block(block).and(self.operand(value))
                    }
                }
            }
            Rvalue::Obscure(variables) => self.locals(variables),
        }
    }

    fn operand(&mut self, operand: &Operand) -> Validity {
        match &operand.kind {
            OperandKind::Place(place) => self.local(place.local),
            OperandKind::Closure(id) => self.routine(&self.body.closures[id.0].routine),
            _ => Ok(()),
        }
    }

    fn test(&mut self, test: &Test) -> Validity {
        match test {
            Test::Holds(operand) => self.operand(operand),
            Test::Is(local, ..) | Test::Succeeds(local) | Test::IsExhausted(local) => self.local(*local),
            Test::All(tests) | Test::Any(tests) => tests.iter().try_for_each(|test| self.test(test)),
            Test::Configured(_) | Test::Unknown => Ok(()),
        }
    }
}
