//! What holds of the slots of a contract whoever calls it.

use std::collections::HashSet;

use brts_solver::Formula;

use super::library::Library;
use super::protocol::{Clause, Protocol};
use super::rename::for_each_var;
use super::slot::{Site, Slot, Slots, Time};
use super::ty::TypeId;
use crate::limits;

/// What is true of the chosen slots in any program: their objects' invariants, and their types' ranges.
pub fn assumptions(library: &Library, slots: &mut Slots, chosen: &dyn Fn(&Slot) -> bool) -> Formula {
    known(library, slots, chosen, &|protocol, _| protocol.invariant())
}

/// Some of the [`assumptions`], at a cost that hardly grows with an invariant. Too few can only gate a method.
pub fn near_assumptions(library: &Library, slots: &mut Slots, chosen: &dyn Fn(&Slot) -> bool) -> Formula {
    known(library, slots, chosen, &|protocol, slots| {
        if protocol.pure.len() <= limits::WHOLE_INVARIANT {
            return protocol.invariant();
        }
        let leaves: HashSet<_> = slots.iter().map(|(_, slot)| slot.site.path.last()).collect();
        let is_near: Vec<_> =
            protocol.slots.iter().map(|(_, slot)| leaves.contains(&slot.site.path.last())).collect();
        let near = protocol.pure.iter().filter(|clause| {
            let mut touches = false;
            for_each_var(&clause.formula, &mut |var| touches |= is_near[var.0 as usize]);
            touches
        });
        Clause::all(near.chain(&protocol.tied))
    })
}

fn known(
    library: &Library,
    slots: &mut Slots,
    chosen: &dyn Fn(&Slot) -> bool,
    invariant: &dyn Fn(&Protocol, &Slots) -> Formula,
) -> Formula {
    let mut objects: Vec<(Site, TypeId, Time)> = Vec::new();
    for (_, slot) in slots.iter().filter(|(_, slot)| chosen(slot)) {
        let object = slot.object().map(|(site, id)| (site, id, slot.time));
        objects.extend(object.filter(|object| !objects.contains(object)));
    }
    let mut facts = Vec::new();
    for (site, id, time) in objects {
        let protocol = library.protocol(id);
        facts.push(slots.embed(protocol, &invariant(protocol, slots), &site, time));
    }
    facts.extend(slots.iter().filter(|(_, slot)| chosen(slot)).map(|(var, slot)| slot.in_range(var)));
    Formula::and(facts)
}
