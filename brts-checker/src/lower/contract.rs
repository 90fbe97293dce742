//! A call of a function with a contract (T-mcall: it is checked against the contract, never the body).

use brts_solver::{Formula, Linear};
use proc_macro2::Span;
use syn::Expr;

use super::Lowerer;
use super::call::Awaited;
use super::cells::Cell;
use super::op::{Call, Op, Source};
use super::slots::{fill, fill_term};
use super::value::{Place, Value, Witness};
use crate::ir::{EventId, Stmt};
use crate::model::{
    Clause, Contract, Edge, Effect, Extent, Move, Pointer, Root, Sequence, Shape, Site, Slot, Step, Time, Ty,
    TypeId,
};

/// One call, with its arguments evaluated.
pub struct Invocation<'c> {
    pub contract: &'c Contract,
    pub expr: &'c Expr,
    pub span: Span,
    pub arguments: Vec<Value>,
    /// The type that the call's path names, as in `Slots::<u8, 4>::new()`.
    pub qualifier: Option<Ty>,
    /// The explicit generic arguments, lifetimes aside.
    pub generics: Vec<Extent>,
    pub awaited: Awaited<'c>,
}

/// The call, with a cell or a term for all that its contract mentions.
struct Instance<'c> {
    contract: &'c Contract,
    span: Span,
    arguments: Vec<Value>,
    result: Place,
    terms: Vec<Linear>,
}

impl Instance<'_> {
    fn root(&self, root: Root) -> Option<&Place> {
        match root {
            Root::Parameter(index) => {
                if let Value::At(place) = &self.arguments[index] {
                    Some(place)
                } else {
                    None
                }
            }
            Root::Result => Some(&self.result),
            _ => None,
        }
    }

    fn is_mutable(&self, index: usize) -> bool {
        self.contract.parameters[index].ty.pointer() == Some(Pointer::Unique)
    }
}

impl Lowerer<'_> {
    pub(super) fn invoke(&mut self, invocation: Invocation) -> Value {
        let (contract, awaited) = (invocation.contract, invocation.awaited);
        self.findings.calls_broken |= contract.broken;
        let mut call = self.instantiate(invocation);
        self.announce(&call);
        self.demand_precondition(&call);
        if contract.is_async && awaited.is_none() {
            self.postpone(call);
            return Value::Opaque;
        }
        if contract.is_async {
            self.suspend(call.span);
        }

        self.preserve_old_values(&mut call);
        let kept = self.forget_arguments(&call);
        let mut alternatives = Vec::new();
        for edge in &contract.edges {
            alternatives.push(self.capture(|this| this.take_edge(&call, edge, &kept)));
        }
        if contract.partial {
            alternatives.push(self.capture(|this| this.take_no_edge(&call)));
        }
        match alternatives.len() {
            0 | 1 => self.ops.extend(alternatives.into_iter().flatten()),
            _ => self.ops.push(Op::Choice(alternatives)),
        }
        if !contract.ensures.is_empty()
            || contract.edges.iter().any(|edge| edge.post != Formula::TRUE || edge.pattern != Formula::TRUE)
        {
            self.introduce_all(&call, Time::New);
        }
        self.assume(fill(&Clause::all(&contract.ensures), &call.terms));
        let value = self.conclude(call);
        self.finish(value, awaited.filter(|_| !contract.is_async))
    }

    fn instantiate<'c>(&mut self, invocation: Invocation<'c>) -> Instance<'c> {
        let Invocation { contract, span, .. } = invocation;
        let ty = result_type(&invocation);
        let mut arguments = Vec::with_capacity(invocation.arguments.len());
        for (index, value) in invocation.arguments.into_iter().enumerate() {
            let declared = contract.parameters[index].ty.clone().without_extents();
            let mentions = |site: &Site| site.root == Root::Parameter(index);
            let is_mentioned = contract.slots.as_slice().iter().any(|slot| mentions(&slot.site))
                || contract.moves().any(|step| step.from.as_ref().is_some_and(mentions));
            // The callee has confirmed the types that its contract mentions, and no others.
            let value = match value {
                value @ Value::Int(_) => value,
                Value::At(place) if is_mentioned && declared.pointer().is_none() => {
                    self.know_extents(&place);
                    if matches!(place.ty.shape, Shape::Sequence(Sequence::Array(_), _)) {
                        self.peek_length(&place);
                    }
                    Value::At(Place { ty: declared, ..place })
                }
                value @ Value::At(_) if is_mentioned || (index == 0 && contract.receiver().is_some()) => {
                    self.coerce(value, &declared, span)
                }
                value if is_mentioned => Value::At(Place { ty: declared, ..self.materialise(value) }),
                value => value,
            };
            arguments.push(value);
        }
        let is_plain = ty.sure
            && ty.parts().is_empty()
            && !matches!(&ty.shape, Shape::Object(_, extents) if !extents.is_empty());
        let witness = if is_plain || ty.is_unknown() {
            Witness::None
        } else {
            self.value_witness(
                invocation.awaited.filter(|_| contract.is_async).unwrap_or(invocation.expr),
                span,
            )
        };
        let result = self.fresh(ty, Source::Caller, witness);
        if self.explain && result.ty.object().is_none() && contract.ensures.is_empty() {
            self.cells.name(result.cell, format!("{}()", contract.name));
        }
        let mut call = Instance { contract, span, arguments, result, terms: Vec::new() };
        for slot in contract.slots.as_slice() {
            let term = match (call.root(slot.site.root), slot.site.root) {
                (Some(place), _) => self.cells.at(place.cell, &slot.site.path).var().into(),
                (None, Root::Parameter(index)) => match &call.arguments[index] {
                    Value::Int(number) => number.term.clone(),
                    _ => self.arbitrary().into(),
                },
                (None, Root::Generic(index)) => {
                    let given = invocation.generics.get(index).and_then(|extent| self.extent_term(extent));
                    given.unwrap_or_else(|| self.arbitrary().into())
                }
                (None, _) => self.temporary().into(),
            };
            call.terms.push(term);
        }
        for (index, argument) in call.arguments.iter().enumerate() {
            if contract.parameters[index].ty.pointer().is_some() || contract.moves().next().is_some() {
                self.lend_value(argument, span);
            }
        }
        self.know_extents(&call.result);
        self.introduce_all(&call, Time::Old);
        call
    }

    fn introduce_all(&mut self, call: &Instance, time: Time) {
        let mut known = Vec::new();
        for (var, slot) in call.contract.slots.iter().filter(|(_, slot)| slot.time == time) {
            match call.root(slot.site.root) {
                Some(root) if slot.site.root == Root::Result => {
                    // Its extents are the caller's guess, and have been learnt as one.
                    self.introduce(
                        &Place { ty: root.ty.clone().without_extents(), ..root.clone() },
                        slot,
                        &mut known,
                    );
                }
                Some(root) => self.introduce(root, slot, &mut known),
                None => self.introduce_term(&call.terms[var.0 as usize], slot),
            }
        }
    }

    fn introduce_term(&mut self, term: &Linear, slot: &Slot) {
        if let (Some((min, max)), None) = (slot.range.clone(), term.as_constant()) {
            self.emit(Stmt::Bound { value: term.clone(), min, max });
        }
    }

    fn object_at(&mut self, call: &Instance, site: &Site) -> Cell {
        let root = call.root(site.root).map(|place| place.cell).unwrap_or_else(|| self.cells.root());
        self.cells.at(root, &site.path)
    }

    fn ghost_at(&mut self, call: &Instance, site: &Site, protocol: TypeId) -> Cell {
        let object = self.object_at(call, site);
        self.cells.child(object, Step::Ghost(protocol))
    }

    /// Records the call for failing runs, and notes what it says of the caller's role.
    fn announce(&mut self, call: &Instance) {
        let mut ghosts = Vec::new();
        for step in call.contract.moves() {
            let Some(site) = step.from.as_ref().or(step.to.as_ref()) else { continue };
            let object = self.object_at(call, site);
            ghosts.push(self.cells.child(object, Step::Ghost(step.protocol)));
            self.track_duty(object, self.library.protocol(step.protocol));
            if step.from == step.to
                && matches!(&step.effect, Effect::Update(changes) if changes.is_empty())
                && !call.contract.partial
            {
                continue;
            }
            if Some(object) == self.signature.own_cell() {
                self.findings.disturbs_self = true;
            } else {
                self.findings.moves_own_kind |= Some(step.protocol) == self.function.contract.owner;
            }
        }
        if !ghosts.is_empty() {
            self.emit(Stmt::Event(EventId(self.calls.len())));
            self.calls.push(Call {
                name: if self.explain { call.contract.name.clone() } else { String::new() },
                ghosts,
            });
        }
    }

    fn demand_precondition(&mut self, call: &Instance) {
        let Instance { contract, span, terms, .. } = call;
        let demand_of =
            |this: &mut Self, formula: &Formula, step: Option<&Move>, wanted: &dyn Fn() -> String| {
                let object =
                    step.and_then(|step| Some((this.object_at(call, step.from.as_ref()?), step.protocol)));
                this.require(fill(formula, terms), *span, |this, demand| {
                    demand.object = object;
                    demand.need = match object {
                        Some((cell, id)) => format!(
                            "`{}` needs {} to be {}",
                            contract.name,
                            this.cells.describe(cell, id, this.library),
                            wanted()
                        ),
                        None => format!("`{}` needs {}", contract.name, wanted()),
                    };
                    demand.show(formula, &contract.slots, terms, &this.cells, this.library);
                });
            };
        match contract.edges.as_slice() {
            [] => {}
            [edge] => edge.moves.iter().for_each(|step| {
                demand_of(self, &step.before.formula, Some(step), &|| step.before.text.clone())
            }),
            edges => {
                let guarded = || contract.moves().filter(|step| step.from.is_some());
                let first = guarded().next();
                let sole = first.filter(|first| guarded().all(|step| step.from == first.from));
                demand_of(self, &contract.enabled(), sole, &|| {
                    let mut texts: Vec<String> = match sole {
                        Some(_) => guarded().map(|step| step.before.text.clone()).collect(),
                        None => edges.iter().map(|edge| format!("the guard of `{}`", edge.text)).collect(),
                    };
                    texts.dedup();
                    texts.join(" or ")
                });
            }
        }
        for clause in &contract.requires {
            demand_of(self, &clause.formula, None, &|| format!("`{}`", clause.text));
        }
    }

    /// An `async` function whose future is not awaited at once may run to any point, or never.
    fn postpone(&mut self, call: Instance) {
        for step in call.contract.moves() {
            match (&step.from, &step.to) {
                (Some(from), Some(to)) if from == to => {
                    let ghost = self.ghost_at(&call, from, step.protocol);
                    self.touch(ghost);
                    self.scramble(ghost);
                }
                (_, Some(_))
                    if call.contract.gated && self.library.protocol(step.protocol).accepting.is_some() =>
                {
                    let message = "await this call at once: the checker cannot follow an object through a stored future";
                    self.errors.at(call.span, message);
                }
                _ => {}
            }
        }
        self.consume(Value::Tuple(call.arguments), call.span);
    }

    /// Takes snapshots of the values on entry that the call is about to overwrite.
    fn preserve_old_values(&mut self, call: &mut Instance) {
        let contract = call.contract;
        if !(0..contract.parameters.len()).any(|index| call.is_mutable(index)) {
            return;
        }
        // An edge's guard and updates are read before its one assignment.
        let is_direct = contract.ensures.is_empty()
            && contract.edges.iter().all(|edge| edge.post == Formula::TRUE && edge.moves.len() == 1);
        for (var, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::Old) {
            let is_moved = || {
                slot.object()
                    .is_some_and(|(site, _)| contract.moves().all(|step| step.from.as_ref() == Some(&site)))
            };
            if !(is_direct && is_moved()) {
                call.terms[var.0 as usize] = self.snapshot(call.terms[var.0 as usize].clone());
            }
        }
    }

    /// Forgets all of the `&mut` arguments but the typestates that the edges speak of, which it returns.
    fn forget_arguments(&mut self, call: &Instance) -> Vec<Cell> {
        let contract = call.contract;
        let mut kept = Vec::new();
        for step in contract.moves() {
            if let Some(site) = step.from.as_ref().filter(|_| step.from == step.to) {
                let ghost = self.ghost_at(call, site, step.protocol);
                if !kept.contains(&ghost) {
                    kept.push(ghost);
                }
            }
        }
        for index in (0..call.arguments.len()).filter(|index| call.is_mutable(*index)) {
            let Value::At(place) = &call.arguments[index] else { continue };
            let mut keep = kept.clone();
            let own = contract
                .receiver()
                .filter(|_| index == 0)
                .map(|id| self.cells.child(place.cell, Step::Ghost(id)));
            keep.extend(own);
            let spared = contract
                .receiver()
                .filter(|_| index == 0)
                .into_iter()
                .flat_map(|id| contract.spares.iter().map(move |it| Step::Field(id, *it)));
            keep.extend(spared.map(|field| self.cells.child(place.cell, field)));
            let inside = |ghost: &Cell| self.cells.ancestors(*ghost).any(|(above, _)| above == place.cell);
            if !keep.iter().any(inside) {
                self.consume(Value::At(place.clone()), call.span);
                continue;
            }
            // An edge on a field of `self` may be all that happens to it, but the callee has not promised so.
            let is_own = Some(place.cell) == self.signature.own_cell();
            self.findings.disturbs_self |= is_own
                && own.is_none()
                && !keep
                    .iter()
                    .any(|ghost| self.cells.parent(*ghost).is_some_and(|(it, _)| it == place.cell));
            let unchanged = self.findings.changed_fields.len();
            self.touch(place.cell);
            if own.is_some() {
                self.findings.changed_fields.truncate(unchanged);
                self.note_change(place.cell, &contract.spares);
            }
            self.ops.push(Op::Forget { cell: place.cell, keep, source: Source::Contract });
        }
        kept
    }

    fn take_edge(&mut self, call: &Instance, edge: &Edge, kept: &[Cell]) {
        let guard = if call.contract.edges.len() > 1 { edge.guard.clone() } else { Formula::TRUE };
        self.assume(fill(&Formula::and([guard, edge.pattern.clone()]), &call.terms));
        let mut moved = Vec::new();
        for step in &edge.moves {
            let Some(to) = &step.to else { continue };
            let (protocol, ghost) =
                (self.library.protocol(step.protocol), self.ghost_at(call, to, step.protocol));
            moved.push(ghost);
            let mut assignments = Vec::new();
            match &step.from {
                Some(from) if from == to => {}
                Some(from) => {
                    let from = self.ghost_at(call, from, step.protocol);
                    self.ops.push(Op::Copy { to: ghost, from });
                }
                None => {
                    let zeros =
                        protocol.ghost_leaves().map(|leaf| (self.cells.leaf(ghost, leaf), Linear::from(0)));
                    let zeros = zeros.collect();
                    self.emit(Stmt::Assign(zeros));
                }
            }
            match &step.effect {
                Effect::Any => self.ops.push(Op::Scramble(ghost, Source::Contract)),
                Effect::Update(changes) => {
                    for change in changes {
                        let value = match &change.value {
                            Some(value) => fill_term(value, &call.terms),
                            None => self.choice(),
                        };
                        assignments.push((self.cells.leaf(ghost, change.leaf), value));
                    }
                }
            }
            if step.from.as_ref() != Some(to) && protocol.accepting.is_some() {
                assignments.push((self.cells.leaf(ghost, Step::Duty), Linear::from(1)));
            }
            if !assignments.is_empty() {
                self.emit(Stmt::Assign(assignments));
            }
        }
        // An own method leaves `self` as it is where it says nothing. Any other object is left at `any`.
        let own = call.contract.receiver().map(|id| self.ghost_at(call, &Site::root(Root::Parameter(0)), id));
        for ghost in kept.iter().filter(|ghost| !moved.contains(ghost) && Some(**ghost) != own) {
            self.ops.push(Op::Scramble(*ghost, Source::Contract));
        }
        self.assume(fill(&edge.post, &call.terms));
    }

    /// Any value that a contract allows.
    fn choice(&mut self) -> Linear {
        let cell = self.cells.root();
        let var = self.cells.leaf(cell, Step::Int);
        self.ops.push(Op::Fresh(cell, Source::Contract));
        var.into()
    }

    /// The result matches no edge's pattern.
    fn take_no_edge(&mut self, call: &Instance) {
        self.assume(fill(&call.contract.unmatched(), &call.terms));
        for step in call.contract.moves() {
            let Some(to) = &step.to else { continue };
            let ghost = self.ghost_at(call, to, step.protocol);
            if step.from == step.to {
                self.ops.push(Op::Scramble(ghost, Source::Contract));
            } else if self.library.protocol(step.protocol).accepting.is_some() {
                let exists = match to.path.first() {
                    Some(Step::Success) => Formula::ge(self.cells.leaf(call.result.cell, Step::Tag), 1),
                    Some(Step::Failure) => Formula::le(self.cells.leaf(call.result.cell, Step::Tag), 0),
                    _ => Formula::TRUE,
                };
                let duty = self.cells.leaf(ghost, Step::Duty);
                self.when(exists, |this| this.assign(duty, 1));
            }
        }
    }

    /// Hands over the arguments that were passed by value, and returns the result.
    fn conclude(&mut self, call: Instance) -> Value {
        let contract = call.contract;
        for step in contract.moves().filter(|step| step.from != step.to) {
            if let Some(from) = &step.from {
                let ghost = self.ghost_at(&call, from, step.protocol);
                self.ops.push(Op::Waive(ghost));
            }
        }
        for (index, argument) in call.arguments.iter().enumerate() {
            if !(call.is_mutable(index) && matches!(argument, Value::At(_))) {
                self.consume(argument.clone(), call.span);
            }
        }
        let (true, Some(Value::At(this))) = (contract.chains, call.arguments.first()) else {
            return Value::At(call.result);
        };
        let this = Value::At(Place { temporary: false, ..this.clone() });
        if contract.result.pointer().is_some() {
            return this;
        }
        let variant = self.as_variant(&call.result);
        Value::variant(variant.is_option, variant.succeeded, this, variant.failure)
    }
}

/// The callee's result type, with its const generics as the arguments and the path fix them.
fn result_type(invocation: &Invocation) -> Ty {
    let contract = invocation.contract;
    let extents = |ty: &Ty| match &ty.head().shape {
        Shape::Object(_, extents) => extents.clone(),
        Shape::Sequence(Sequence::Array(extent), _) => vec![extent.clone()],
        _ => Vec::new(),
    };
    let mut ty = contract.result.clone().with_extents(&|name| {
        let mut pairs =
            contract.parameters.iter().zip(&invocation.arguments).flat_map(|(parameter, argument)| {
                extents(&parameter.ty).into_iter().zip(extents(&argument.ty()))
            });
        let found = pairs.find(|(declared, _)| matches!(declared, Extent::Named(named) if named == name));
        let explicit = || {
            contract.slots.as_slice().iter().find_map(|slot| match slot.site.root {
                Root::Generic(index) if slot.name == name => invocation.generics.get(index).cloned(),
                _ => None,
            })
        };
        found.map(|(_, actual)| actual).or_else(explicit).unwrap_or(Extent::Unknown)
    });
    if let Some(Ty { shape: Shape::Object(qualified, given), .. }) = &invocation.qualifier {
        ty.rewrite(&mut |part| match &mut part.shape {
            Shape::Object(id, extents) if id == qualified && extents.contains(&Extent::Unknown) => {
                extents.clone_from(given)
            }
            _ => {}
        });
    }
    ty
}
