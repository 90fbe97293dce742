//! Objects: what is known of every one, and how a literal makes one (T-new, T-new-Dep).

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int, Linear};
use syn::{Expr, ExprStruct, FieldValue, Path};

use super::Lowerer;
use super::block::configuration;
use super::cells::Cell;
use super::duty::Duty;
use super::machine::Addition;
use super::op::{Op, Source};
use super::pattern::standard_variant;
use super::slots::{fill, fill_term};
use super::value::{Place, Value, Witness};
use crate::edit::{Edit, Node, Probe, Rewrite, hidden_field};
use crate::model::{
    Claim, Clause, Edge, Effect, Extent, Move, Pointer, Protocol, Root, Shape, Step, Ty, TypeId, for_each_var,
};
use crate::parse::{member_name, name_of, span_of};

/// The `Dirty` of a `runtime` literal in a constructor. It has the first typestate until the edge is stored.
pub const UNSTORED: i32 = 2;

/// The state and the counters of an object. `None` stands for any value.
pub type Ghost = Vec<(Step, Option<Linear>)>;

impl Lowerer<'_> {
    /// Assumes the invariant of the object at a place that has no pointers left.
    pub(super) fn know(&mut self, place: &Place) {
        if let Shape::Object(id, _) = place.ty.shape {
            self.ops.push(Op::Know(place.cell, id));
            self.know_extents(place);
        }
    }

    /// Assumes that the object's const generics are those of its type.
    pub(super) fn know_extents(&mut self, place: &Place) {
        let Shape::Object(id, extents) = &place.ty.shape else { return };
        for (index, extent) in extents.iter().enumerate() {
            let Some(value) = self.extent_term(extent) else { continue };
            let guess = self.claim(&place.witness, Claim::Extent(index, extent.clone()), false);
            let actual = self.cells.leaf(place.cell, Step::Extent(*id, index));
            self.promised(guess, Formula::equal(actual, value));
        }
    }

    /// From here on the object may be non-accepting, so its duty must be followed.
    pub(super) fn track_duty(&mut self, object: Cell, protocol: &Protocol) -> Option<Cell> {
        protocol.accepting.as_ref().map(|_| self.cells.at(object, &[Step::Ghost(protocol.id), Step::Duty]))
    }

    /// The objects inside this one whose `accepting` it has inherited.
    pub(super) fn inner_objects(&mut self, object: Cell, id: TypeId) -> Vec<(Cell, TypeId)> {
        let mut found = Vec::new();
        for (site, id) in self.library.protocol(id).inner_objects() {
            let inner = self.cells.at(object, &site.path);
            found.extend(self.library.protocol(id).accepting.is_some().then_some((inner, id)));
        }
        found
    }

    /// Other code answers for the object from here on, and so for those inside it.
    pub(super) fn hand_over(&mut self, object: Cell, id: TypeId) {
        for (object, id) in [vec![(object, id)], self.inner_objects(object, id)].concat() {
            let ghost = self.cells.child(object, Step::Ghost(id));
            self.ops.push(Op::Waive(ghost));
        }
    }

    /// The value is about to be moved out of a place that may be borrowed.
    pub(super) fn take_from(&mut self, place: &Place) {
        if !matches!(place.ty.pointer(), Some(Pointer::Shared | Pointer::Unique)) {
            if let Some(id) = place.ty.object() {
                self.track_duty(place.cell, self.library.protocol(id));
            }
            self.ops.push(Op::Taken(place.cell));
        }
    }

    /// The typestate that one of the function's own moves leads to.
    pub(super) fn ghost_after(&mut self, step: &Move) -> Ghost {
        let protocol = self.library.protocol(step.protocol);
        let Effect::Update(changes) = &step.effect else {
            return protocol.ghost_leaves().map(|leaf| (leaf, None)).collect();
        };
        let before = step.from.as_ref().and_then(|from| match from.root {
            Root::Parameter(index) => Some(self.cells.at(self.signature.entry[index].cell, &from.path)),
            _ => None,
        });
        let mut value = |leaf| match changes.iter().find(|change| change.leaf == leaf) {
            Some(change) => change.value.as_ref().map(|value| fill_term(value, &self.signature.terms)),
            None => Some(before.map_or(0.into(), |cell| {
                self.cells.at(cell, &[Step::Ghost(protocol.id), leaf]).var().into()
            })),
        };
        protocol.ghost_leaves().map(|leaf| (leaf, value(leaf))).collect()
    }

    /// The typestate after a move that is foreseeable.
    pub(super) fn foreseen_ghost(&mut self, step: &Move) -> Vec<(Step, Linear)> {
        self.ghost_after(step).into_iter().filter_map(|(leaf, value)| Some((leaf, value?))).collect()
    }

    /// The primitive moves that need nothing but the typestate and the arguments on entry.
    fn foreseeable_moves<'c>(&self, edges: &'c [Edge], to: Root) -> Vec<(&'c Edge, &'c Move)> {
        let contract = self.function.contract;
        // Under `runtime` an edge is taken when the body returns, and no sooner.
        if contract.owner.is_some_and(|id| self.library.protocol(id).runtime) {
            return Vec::new();
        }
        let moves = edges
            .iter()
            .filter(|edge| edge.post == Formula::TRUE)
            .flat_map(|edge| edge.moves.iter().map(move |step| (edge, step)));
        moves
            .filter(|(_, step)| {
                self.role.is_primitive(contract, step) && step.to.as_ref().is_some_and(|site| site.root == to)
            })
            .filter(|(_, step)| contract.is_foreseeable(step))
            .collect()
    }

    /// Takes an enabled move whose typestate the object's fields are in step with, and runs `otherwise` if there
    /// is none.
    fn take_any(&mut self, object: Cell, moves: &[(&Edge, &Move)], otherwise: &mut dyn FnMut(&mut Self)) {
        let [(edge, step), rest @ ..] = moves else { return otherwise(self) };
        let protocol = self.library.protocol(step.protocol);
        let ghost = self.foreseen_ghost(step);
        let in_step = self.cells.instantiate(protocol, &Clause::all(&protocol.tied), object, &ghost);
        let condition = Formula::and([fill(&edge.guard, &self.signature.terms), in_step]);
        self.branch(
            condition,
            |this| this.set_ghost(object, protocol, ghost),
            |this| this.take_any(object, rest, otherwise),
        );
    }

    pub(super) fn set_ghost(&mut self, object: Cell, protocol: &Protocol, ghost: Vec<(Step, Linear)>) {
        let root = self.cells.child(object, Step::Ghost(protocol.id));
        let assignments: Vec<_> =
            ghost.into_iter().map(|(leaf, value)| (self.cells.leaf(root, leaf), value)).collect();
        if !assignments.is_empty() {
            self.emit(Stmt::Assign(assignments));
        }
    }

    /// A primitive method that lends `self` after it has changed the fields has taken its edge by then.
    pub(super) fn catch_up(&mut self, cell: Cell) {
        let contract = self.function.contract;
        let Some(id) = contract.receiver().filter(|_| self.signature.own_cell() == Some(cell)) else {
            return;
        };
        let (protocol, moves) =
            (self.library.protocol(id), self.foreseeable_moves(&contract.edges, Root::Parameter(0)));
        if protocol.tied.is_empty() || moves.is_empty() {
            return;
        }
        let dirty = self.cells.at(cell, &[Step::Ghost(id), Step::Dirty]).var();
        let in_step = self.cells.instantiate(protocol, &Clause::all(&protocol.tied), cell, &[]);
        self.when(Formula::and([Formula::ge(dirty, 1), !in_step]), |this| {
            this.take_any(cell, &moves, &mut |_| {})
        });
    }

    pub(super) fn struct_literal(&mut self, expr: &Expr, literal: &ExprStruct) -> Value {
        let ty = if literal.qself.is_none() { self.types.path(&literal.path) } else { Ty::UNKNOWN };
        let Shape::Object(id, _) = ty.shape else {
            for (value, field) in self.field_values(literal).into_iter().zip(&literal.fields) {
                self.consume(value, span_of(&field.expr));
            }
            return self.unknown_operands(literal.rest.as_deref());
        };
        for field in &literal.fields {
            if let Some(index) = self.library.protocol(id).field(&member_name(&field.member)) {
                self.expect(&field.expr, &self.library.part(&ty, Step::Field(id, index)));
            }
        }
        literal.rest.iter().for_each(|rest| self.expect(rest, &ty));
        let mut fields = Vec::new();
        for (field, value) in literal.fields.iter().zip(self.field_values(literal)) {
            // A field that may be compiled out is not known to have this value.
            let name = if field.attrs.is_empty() { member_name(&field.member) } else { String::new() };
            let value = if literal.rest.is_some() { self.own(value) } else { value };
            fields.push((name, value));
        }
        match literal.rest.as_ref().map(|rest| self.expr(rest)) {
            Some(Value::At(base))
                if base.ty.object() == Some(id) && !self.library.protocol(id).fields.is_empty() =>
            {
                let base = self.head(base);
                self.confirm_layer(&base);
                for (index, field) in self.library.protocol(id).fields.iter().enumerate() {
                    if literal.fields.iter().all(|given| member_name(&given.member) != field.name) {
                        fields
                            .push((field.name.clone(), Value::At(self.part(&base, Step::Field(id, index)))));
                    }
                }
            }
            Some(Value::At(base)) if Some(base.cell) == self.signature.own_cell() => {}
            Some(base) => self.consume(base, span_of(expr)),
            None => {}
        }
        self.object_literal(ty, fields, expr)
    }

    fn field_values(&mut self, literal: &ExprStruct) -> Vec<Value> {
        if literal.fields.iter().all(|field| field.attrs.is_empty()) {
            return self.operands(literal.fields.iter().map(|field| &field.expr));
        }
        let value_of = |field: &FieldValue| match configuration(&field.attrs) {
            None => {
                let value = self.expr(&field.expr);
                self.own(value)
            }
            condition => {
                self.configured(condition, |this| drop(this.unknown_operands([&field.expr])));
                Value::Opaque
            }
        };
        literal.fields.iter().map(value_of).collect()
    }

    /// An object made from its fields.
    pub(super) fn object_literal(&mut self, ty: Ty, fields: Vec<(String, Value)>, expr: &Expr) -> Value {
        let (span, id) = (span_of(expr), ty.object().expect("the literal names a checked type"));
        let protocol = self.library.protocol(id);
        let mut ty = ty;
        // In its own `impl`, a literal with no generic arguments probably has those of the result, or of `Self`.
        if matches!(&ty.shape, Shape::Object(_, extents) if extents.contains(&Extent::Unknown))
            && self.types.self_ty.object() == Some(id)
        {
            let result = &self.function.contract.result;
            let mut candidates = result.parts().into_iter().chain([result]);
            let returned = candidates.find(|it| matches!(it.shape, Shape::Object(own, _) if own == id));
            ty = returned.unwrap_or(self.types.self_ty.head()).clone().doubted();
        }
        // `Self(..)` and `Self { .. }` are certain. A name may be a function's or a constant's as well.
        let witness = if ty.sure { Witness::Implied } else { self.value_witness(expr, span) };
        let object = self.fresh(ty, Source::Forgotten, witness);
        for (name, value) in fields {
            let Some(index) = protocol.field(&name) else {
                self.consume(value, span);
                continue;
            };
            let value = self.coerce(value, &self.library.part(&object.ty, Step::Field(id, index)), span);
            let cell = self.cells.child(object.cell, Step::Field(id, index));
            self.store(value, cell, span);
        }
        if protocol.runtime {
            self.required.push(Edit::Rewrite(Node::of(expr), Rewrite::Typestate(hidden_field(protocol))));
        }
        self.confirm_layer(&object);
        self.know_extents(&object);
        if protocol.has_typestate() {
            self.initial_typestate(object.cell, protocol, span);
        }
        Value::At(object)
    }

    /// In a primitive constructor a literal has the typestate of an edge. Elsewhere it is in the first state
    /// with its counters at 0, unless its fields say otherwise.
    fn initial_typestate(&mut self, object: Cell, protocol: &Protocol, span: proc_macro2::Span) {
        let contract = self.function.contract;
        let makes = |step: &Move| {
            step.protocol == protocol.id
                && self.role.is_primitive(contract, step)
                && step.to.as_ref().is_some_and(|to| to.root == Root::Result)
        };
        if contract.moves().any(makes) {
            self.establish_literal(object, span);
            let ghost = self.cells.child(object, Step::Ghost(protocol.id));
            self.ops.push(Op::Waive(ghost));
            let moves = self.foreseeable_moves(&contract.edges, Root::Result);
            return self.take_any(object, &moves, &mut |this| {
                if protocol.can_be_dirty() {
                    let dirty = this.cells.leaf(ghost, Step::Dirty);
                    this.assign(dirty, if protocol.runtime { UNSTORED } else { 1 });
                }
            });
        }
        let invariant = protocol.invariant();
        let zeros: Vec<_> = protocol.ghost_leaves().map(|leaf| (leaf, Linear::from(0))).collect();
        let default_fits = self.cells.instantiate(protocol, &invariant, object, &zeros);
        let mut ties_ghost = false;
        for_each_var(&Clause::all(&protocol.tied), &mut |var| {
            ties_ghost |= !protocol.runtime
                && matches!(protocol.slots.get(var).site.path.first(), Some(Step::Ghost(_)));
        });
        let possible =
            if ties_ghost { self.some_typestate(protocol, object, &invariant) } else { default_fits.clone() };
        if !self.function.trusted {
            self.require(possible, span, |_, demand| {
                let clauses: Vec<_> =
                    protocol.pure.iter().chain(&protocol.tied).map(|it| it.text.as_str()).collect();
                demand.need =
                    format!("a new `{}` must satisfy its invariant `{}`", protocol.name, clauses.join(", "));
            });
        }
        self.when(default_fits, |this| this.set_ghost(object, protocol, zeros));
        if let Some(duty) = self.track_duty(object, protocol) {
            self.assign(duty.var(), Duty::Settle);
        }
        self.findings
            .additions
            .push((protocol.id, if ties_ghost { Addition::AnyStart } else { Addition::DefaultStart }));
    }

    /// That the formula of the protocol holds of the object's fields in some typestate.
    pub(super) fn some_typestate(&mut self, protocol: &Protocol, object: Cell, formula: &Formula) -> Formula {
        let ghost: Vec<_> = protocol.ghost_leaves().map(|leaf| (leaf, self.temporary())).collect();
        let terms: Vec<_> = ghost.iter().map(|(leaf, var)| (*leaf, Linear::from(*var))).collect();
        let body = Formula::and([
            state_range(protocol, &terms),
            self.cells.instantiate(protocol, formula, object, &terms),
        ]);
        ghost.iter().fold(body, |body, (_, var)| Formula::exists(*var, body))
    }

    /// The index of the state that a path seems to name, in a `runtime` protocol's enum.
    pub(super) fn state_index(&mut self, protocol: TypeId, path: &Path) -> Option<Linear> {
        let name = name_of(&path.segments.last()?.ident);
        let index = self.library.protocol(protocol).leaves.iter().position(|leaf| *leaf == name)?;
        let probe = Probe::Equals(quote::quote!(#path as ::core::primitive::usize), index.to_string());
        self.assumed.push(Edit::Probe(self.nearest_anchor(), probe));
        Some(Int::from(index).into())
    }

    /// `Some(value)`, `Ok(value)`, `Err(value)` or, with no value, `None`.
    pub(super) fn construct(&mut self, path: &Path, payload: Value) -> Value {
        let Some(name) = standard_variant(path) else {
            self.consume(payload, self.here());
            return Value::Opaque;
        };
        let (guess, tag) = (self.variants_guess(path), self.temporary());
        let is_success = matches!(name, "Some" | "Ok");
        let payload = match payload {
            Value::At(ref place) if !place.ty.is_copy() => payload,
            Value::Int(_) | Value::Bool(_) | Value::At(_) => Value::At(self.materialise(payload)),
            payload => payload,
        };
        self.guessing(
            guess,
            |this| this.assign(tag, i32::from(is_success)),
            |this| {
                this.havoc(tag);
                payload.for_each_place(&mut |place| this.scramble(place.cell));
            },
        );
        let (success, failure) = if is_success { (payload, Value::Never) } else { (Value::Never, payload) };
        Value::variant(matches!(name, "Some" | "None"), Formula::ge(tag, 1), success, failure)
    }
}

/// That the state among these values is one of the protocol's.
pub fn state_range(protocol: &Protocol, ghost: &[(Step, Linear)]) -> Formula {
    let states = ghost.iter().filter(|(leaf, _)| *leaf == Step::State).map(|(_, state)| {
        Formula::and([Formula::ge(state, 0), Formula::lt(state, Int::from(protocol.leaves.len()))])
    });
    Formula::and(states)
}
