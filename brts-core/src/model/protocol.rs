//! A checked type: its states, counters, invariant and fields. It may have none of the first three.

use std::ops::Range;

use std::collections::HashMap;

use brts_solver::Var;
use brts_solver::{Formula, Int, Linear};

use super::{Root, Site, Slot, Slots, Step, Time, Ty, TypeId, for_each_var, rename};

#[derive(Clone, Debug)]
pub struct Protocol {
    pub id: TypeId,
    pub name: String,
    /// For each generic parameter but the lifetimes, its name if it is a `usize` constant.
    pub generics: Vec<Option<String>>,
    /// Empty when the protocol is declared on an `impl`.
    pub fields: Vec<Field>,
    pub states: Vec<State>,
    /// The names of the innermost states. A state is an index into these.
    pub leaves: Vec<String>,
    pub counters: Vec<String>,
    pub aliases: Vec<Alias>,
    /// What the formulas of the protocol mention. The object is parameter 0.
    pub slots: Slots,
    /// The clauses that mention only the state, the counters and the const generics.
    pub pure: Vec<Clause>,
    /// The clauses that mention a field.
    pub tied: Vec<Clause>,
    /// What the tied clauses imply about the counters alone.
    pub implied: Formula,
    pub accepting: Option<Clause>,
    pub abandon_on_error: bool,
    pub runtime: bool,
    pub check_bounds: bool,
    pub derives_clone: bool,
    pub derives_default: bool,
    /// It does, or the source around the item suggests so.
    pub may_derive_default: bool,
    /// It may have derives that neither its tokens nor the source show.
    pub may_hide_derives: bool,
}

/// A formula, and how the user wrote it.
#[derive(Clone, Debug)]
pub struct Clause {
    pub formula: Formula,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// An identifier, or the position in a tuple struct.
    pub name: String,
    pub ty: Ty,
    /// The invariant mentions it.
    pub tied: bool,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    /// Its innermost substates, or itself.
    pub leaves: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub name: String,
    pub typestate: Typestate,
    pub text: String,
}

/// A state and a formula over the protocol's slots.
#[derive(Clone, Debug)]
pub struct Typestate {
    /// An index into the states, or `None` for `_`.
    pub state: Option<usize>,
    pub formula: Formula,
}

impl State {
    /// That `state` is this one or a substate of it (T-Sub-State, T-Sub-Refl, T-Sub-Trans).
    pub fn contains(&self, state: impl Into<Linear>) -> Formula {
        let (state, first, last) =
            (state.into(), Int::from(self.leaves.start), Int::from(self.leaves.end - 1));
        if first == last {
            return Formula::equal(state, first);
        }
        Formula::and([Formula::le(first, &state), Formula::le(state, last)])
    }
}

impl Protocol {
    /// Whether objects have a typestate, or the type only lends its fields to checked code.
    pub fn has_typestate(&self) -> bool {
        !(self.states.is_empty() && self.counters.is_empty() && self.pure.is_empty() && self.tied.is_empty())
            || self.accepting.is_some()
    }

    /// Whether an object can be out of step with its typestate for a while.
    pub fn can_be_dirty(&self) -> bool {
        self.runtime || !self.tied.is_empty()
    }

    /// The objects in its fields whose typestates its invariant mentions. It answers for their `accepting`.
    pub fn inner_objects(&self) -> Vec<(Site, TypeId)> {
        let mut found = Vec::new();
        for object in self.slots.iter().filter_map(|(_, slot)| slot.object()) {
            if !object.0.path.is_empty() && !found.contains(&object) {
                found.push(object);
            }
        }
        found
    }

    /// The numbers that make up a typestate.
    pub fn ghost_leaves(&self) -> impl Iterator<Item = Step> + use<> {
        let state = (self.leaves.len() > 1).then_some(Step::State);
        state.into_iter().chain((0..self.counters.len()).map(Step::Counter))
    }

    pub fn extents(&self) -> impl Iterator<Item = &str> {
        self.generics.iter().filter_map(Option::as_deref)
    }

    pub fn field(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    /// That the state among these values is one of the protocol's.
    pub fn state_range(&self, ghost: &[(Step, Linear)]) -> Formula {
        let states = ghost.iter().filter(|(leaf, _)| *leaf == Step::State).map(|(_, state)| {
            Formula::and([Formula::ge(state, 0), Formula::lt(state, Int::from(self.leaves.len()))])
        });
        Formula::and(states)
    }

    pub fn invariant(&self) -> Formula {
        Clause::all(self.pure.iter().chain(&self.tied))
    }
}

impl Clause {
    pub fn all<'a>(clauses: impl IntoIterator<Item = &'a Clause>) -> Formula {
        Formula::and(clauses.into_iter().map(|clause| clause.formula.clone()))
    }
}

impl Slots {
    /// The state or a counter of the object at `site`.
    pub fn ghost(&mut self, site: &Site, protocol: &Protocol, leaf: Step, time: Time) -> Var {
        let (name, range) = match leaf {
            Step::Counter(index) => (protocol.counters[index].clone(), None),
            _ => ("state".to_owned(), Some((Int::ZERO, Int::from(protocol.leaves.len().max(1) - 1)))),
        };
        self.intern(Slot { site: site.join(&[Step::Ghost(protocol.id), leaf]), time, range, name })
    }

    /// Restates one of a protocol's own formulas about the object at `site`.
    pub fn embed(&mut self, protocol: &Protocol, formula: &Formula, site: &Site, time: Time) -> Formula {
        let mut renamed = HashMap::new();
        for_each_var(formula, &mut |var| {
            renamed.entry(var).or_insert_with(|| {
                let slot = protocol.slots.get(var);
                match slot.site.root {
                    Root::Bound(_) => self.bound(slot.name.clone()),
                    _ => self.intern(Slot { site: site.join(&slot.site.path), time, ..slot.clone() }),
                }
            });
        });
        rename(formula, &|var| renamed[&var].into())
    }
}
