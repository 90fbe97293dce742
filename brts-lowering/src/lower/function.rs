//! One function, from its entry on: what it may assume, and what lowering learns of it.

use brts_engine::ir::Program;
use brts_engine::sorted::Map;
use brts_solver::{Linear, Var};
use syn::{Attribute, Block, FnArg, Pat};

use super::block::configuration;
use super::cells::{Cell, Cells};
use super::constructor::validates;
use super::duty::Duty;
use super::machine::Addition;
use super::op::{Op, Source};
use super::pattern::Refutable;
use super::scope::Scope;
use super::sink::Sink;
use super::slots::fill;
use super::survey::{Survey, mentions_wrapping};
use super::value::{Access, Place, Value, Witness};
use super::{Lowerer, resolve};
use crate::edit::{Anchor, Arguments, Edit, Node, Probe};
use crate::model::{Constant, Contract, Extent, Pointer, Role, Root, Step, Time, TypeId};
use crate::parse::name_of;
use crate::report::{Errors, Explanation};
use crate::validate::{Context, TypeReader};

pub struct Function<'a> {
    pub context: Context<'a>,
    pub self_name: Option<&'a String>,
    pub contract: &'a Contract,
    pub attributes: &'a [Attribute],
    pub signature: &'a syn::Signature,
    pub body: &'a Block,
    /// Those whose values its signature and its contract rely on.
    pub constants: &'a [Constant],
    pub check_bounds: bool,
    pub trusted: bool,
    /// It implements a trait, so no caller relies on its contract.
    pub in_trait: bool,
}

pub struct Lowered {
    pub program: Program,
    pub explanation: Explanation,
    pub role: Role,
    pub findings: Findings,
    pub errors: Errors,
    /// For each guess, the edits that confirm it.
    pub guesses: Vec<Vec<Edit>>,
    /// The edits that any proof relies on.
    pub assumed: Vec<Edit>,
    /// The edits without which the body does not compile.
    pub required: Vec<Edit>,
    pub arguments: Map<Node, Arguments>,
}

/// What a body turns out to do.
#[derive(Default)]
pub struct Findings {
    /// It calls a transition on `self`, assigns `self` or hands it over.
    pub(super) disturbs_self: bool,
    /// It calls a transition on another object of its own protocol.
    pub(super) moves_own_kind: bool,
    pub lends_self: bool,
    /// Those of the fields that its contract spares which it may change.
    pub changed_fields: Vec<usize>,
    /// It may return a `&mut Self` that is not `self`.
    pub breaks_chain: bool,
    /// It calls a function whose annotations have errors.
    pub calls_broken: bool,
    /// Something is concluded from its code, if only that an obligation is trivial.
    pub is_relied_on: bool,
    /// It has a literal that may not fit its type.
    pub has_wide_literals: bool,
    /// The ways in which it makes or moves objects outside any edge.
    pub additions: Vec<(TypeId, Addition)>,
}

/// The cells of the parameters and the result.
#[derive(Default)]
pub struct Signature {
    pub parameters: Vec<Place>,
    /// The parameters as they were on entry.
    pub entry: Vec<Place>,
    /// What each slot of the function's contract stands for.
    pub terms: Vec<Linear>,
    /// That of `self`, if it is an object of the function's own protocol.
    own: Option<Cell>,
}

impl Signature {
    pub fn own_cell(&self) -> Option<Cell> {
        self.own
    }

    pub fn is_parameter(&self, cell: Cell) -> bool {
        self.parameters.iter().any(|parameter| parameter.cell == cell)
    }
}

impl Function<'_> {
    pub(super) fn start(&self) -> Anchor {
        Anchor::Start(Node::of(self.body))
    }
}

/// Lowers the function as primitive, and again if its body shows that it is derived.
pub fn lower(function: &Function, explain: bool) -> Lowered {
    let contract = function.contract;
    let makes = contract.moves().any(|step| contract.is_own(step) && step.from.is_none());
    let mut role = Role {
        moves_self: contract.receiver().is_some(),
        makes_result: makes,
        validates: validates(function),
    };
    loop {
        let lowered = lower_as(function, role, explain);
        let Findings { disturbs_self, moves_own_kind, .. } = lowered.findings;
        let actual = Role {
            moves_self: role.moves_self && !disturbs_self,
            makes_result: role.makes_result && !moves_own_kind,
            validates: role.validates && !moves_own_kind,
        };
        if actual == role || function.trusted {
            return lowered;
        }
        role = actual;
    }
}

fn lower_as(function: &Function, role: Role, explain: bool) -> Lowered {
    let Context { library, self_ty, impl_generics, .. } = function.context;
    let generics = [impl_generics, &function.signature.generics];
    let mut survey = Survey::of(function.body, library);
    survey.wraps_literals |= function.attributes.iter().any(mentions_wrapping);
    let mut lowerer = Lowerer {
        library,
        function,
        types: TypeReader { library, self_ty, generics: &generics },
        role,
        explain,
        survey,
        mentions: Default::default(),
        expectations: Default::default(),
        iterated: Vec::new(),
        in_const: function.signature.constness.is_some(),
        cells: Cells::default(),
        ops: Vec::new(),
        labels: 0,
        demands: Vec::new(),
        calls: Vec::new(),
        loops: Vec::new(),
        scopes: vec![Scope::default()],
        globals: Vec::new(),
        variants: Vec::new(),
        constants: Vec::new(),
        frames: Vec::new(),
        joins: Vec::new(),
        signature: Signature::default(),
        writes: Vec::new(),
        mild_writes: Vec::new(),
        escaped: Vec::new(),
        self_scrambled: false,
        anchor: Some(function.start()),
        statement: function.signature.ident.span(),
        subjects: Vec::new(),
        guesses: Vec::new(),
        assumed: Vec::new(),
        required: Vec::new(),
        arguments: Map::default(),
        type_names: Map::default(),
        closures: Vec::new(),
        findings: Findings::default(),
        errors: Errors::default(),
    };
    let no_drop = lowerer.guess_no_drop();
    lowerer.function_body();
    lowerer.confirm_constants();
    for constant in function.constants {
        lowerer
            .assumed
            .push(Edit::Probe(function.start(), Probe::constant(constant, function.signature.ident.span())));
    }
    if let Some(own) = lowerer.signature.own.filter(|_| lowerer.self_scrambled) {
        lowerer.disturb(own);
    }
    let Lowerer {
        cells,
        ops,
        demands,
        calls,
        loops,
        findings,
        errors,
        guesses,
        assumed,
        required,
        arguments,
        ..
    } = lowerer;
    let worded = resolve::Worded { demands, calls, loops, no_drop };
    let (program, explanation) = resolve::resolve(function, cells, ops, worded, explain);
    Lowered { program, explanation, role, findings, errors, guesses, assumed, required, arguments }
}

impl Lowerer<'_> {
    fn function_body(&mut self) {
        let function = self.function;
        for parameter in self.types.generics.iter().flat_map(|generics| generics.const_params()) {
            let witness = self.variable_witness(self.anchor, &parameter.ident);
            let place = self.add_global(name_of(&parameter.ident), self.types.read(&parameter.ty), witness);
            self.ops.push(Op::Fresh(place.cell, Source::Caller));
        }
        self.parameters();
        let (result, is_async) = (function.contract.result.clone(), function.contract.is_async);
        self.framed(result, is_async, function.signature.ident.span(), |this| {
            this.precondition();
            this.bind_parameters();
            this.block(function.body, Sink::Return(None));
        });
    }

    /// A variable that is 1 under the guess that the function's own type does not implement `Drop`.
    fn guess_no_drop(&mut self) -> Option<(TypeId, Var)> {
        let id = self.function.contract.owner.filter(|id| !self.library.protocol(*id).tied.is_empty())?;
        let (guess, var) =
            (self.probed(Probe::NoDrop(self.function.signature.ident.span()), true), self.temporary());
        self.assign_guessed(guess, var, 1);
        Some((id, var))
    }

    fn parameters(&mut self) {
        let contract = self.function.contract;
        for parameter in &contract.parameters {
            let cell = self.cells.root();
            self.cells.name(cell, parameter.name.clone());
            self.ops.push(Op::Fresh(cell, Source::Caller));
            if parameter.ty.pointer() == Some(Pointer::Unique) {
                self.ops.push(Op::Borrowed(cell));
            }
            if parameter.ty.pointer() != Some(Pointer::Shared) {
                self.register(cell, &parameter.ty);
            }
            let place =
                Place { temporary: false, ..Place::new(cell, parameter.ty.clone(), Witness::Implied) };
            let entry = self.cells.root();
            self.cells.name(entry, format!("old({})", parameter.name));
            self.ops.extend([Op::Copy { to: entry, from: cell }, Op::Waive(entry)]);
            self.signature.entry.push(Place { cell: entry, access: Access::Frozen, ..place.clone() });
            self.signature.parameters.push(place);
        }
        self.signature.own = contract.receiver().map(|_| self.signature.parameters[0].cell);
    }

    /// Assumes what every caller has proved.
    fn precondition(&mut self) {
        let contract = self.function.contract;
        if let (Some(cell), Some(id)) = (self.signature.own, contract.receiver()) {
            self.ops.push(Op::Know(cell, id));
        }
        let result = Place::new(self.frame().result, contract.result.clone(), Witness::Implied);
        // A const generic that only the result's type carries is known on entry all the same.
        let declared = Place { cell: self.cells.root(), ..result.clone() };
        let mut known = Vec::new();
        for (_, slot) in contract.slots.iter() {
            let root = match (slot.site.root, slot.time) {
                (Root::Parameter(index), Time::Old) => self.signature.entry[index].clone(),
                (Root::Parameter(index), Time::New) => self.signature.parameters[index].clone(),
                (Root::Result, Time::Old) => declared.clone(),
                (Root::Result, Time::New) => result.clone(),
                (Root::Generic(_), _) => {
                    let generic = self.extent_term(&Extent::Named(slot.name.clone()));
                    let term = generic.unwrap_or_else(|| self.arbitrary().into());
                    self.assume(slot.in_range(&term));
                    self.signature.terms.push(term);
                    continue;
                }
                _ => {
                    let bound = self.temporary();
                    self.signature.terms.push(bound.into());
                    continue;
                }
            };
            if slot.time == Time::Old {
                self.introduce(&root, slot, &mut known);
            }
            let term = self.cells.at(root.cell, &slot.site.path).var();
            self.signature.terms.push(term.into());
        }
        self.assume(fill(&contract.precondition(), &self.signature.terms));

        // The function answers for the objects that its edges take, except where its own edge ends them.
        for step in contract.moves() {
            let (Some(from), Some(_)) = (&step.from, &self.library.protocol(step.protocol).accepting) else {
                continue;
            };
            let Root::Parameter(index) = from.root else { continue };
            let ends = contract.moves().any(|other| other.from == step.from && other.to.is_none());
            let is_excused = self.function.trusted
                || (contract.is_own(step) && ((self.role.moves_self && !contract.may_lose_self()) || ends));
            let object = self.cells.at(self.signature.parameters[index].cell, &from.path);
            let duty = self.cells.at(object, &[Step::Ghost(step.protocol), Step::Duty]);
            self.assign(duty.var(), if is_excused { Duty::None } else { Duty::Settle });
            // An edge speaks for its object alone, and not for those that are dropped with it or taken out of it.
            if !self.function.trusted && step.from != step.to {
                for (inner, id) in self.inner_objects(object, step.protocol) {
                    if let Some(duty) = self.track_duty(inner, self.library.protocol(id)) {
                        self.assign(duty.var(), Duty::Settle);
                    }
                }
            }
        }
    }

    fn bind_parameters(&mut self) {
        let start = Some(self.function.start());
        for (index, input) in self.function.signature.inputs.iter().enumerate() {
            let place = self.signature.parameters[index].clone();
            let (ident, mutable, anchor) = match input {
                FnArg::Receiver(it) => (it.self_token.into(), it.mutability.is_some(), start),
                FnArg::Typed(it) => {
                    let anchor = start.filter(|_| configuration(&it.attrs).is_none());
                    match &*it.pat {
                        Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                            (name.ident.clone(), name.mutability.is_some(), anchor)
                        }
                        pattern => {
                            let matched = self.pattern(
                                pattern,
                                Value::At(Place { witness: Witness::None, ..place }),
                                Refutable::No,
                            );
                            self.bind_all(matched.bindings, anchor);
                            continue;
                        }
                    }
                }
            };
            let mutable = mutable && !self.survey.is_steady(&name_of(&ident), &place.ty, self.library);
            let name =
                if let FnArg::Typed(it) = input { self.type_name(&it.ty) } else { Some("Self".to_owned()) };
            self.name_type(place.cell, name);
            let witness = self.variable_witness(anchor, &ident);
            self.signature.entry[index].witness = witness.clone();
            let access = if mutable { Access::Writable } else { Access::Fixed };
            let place = Place { access, witness, reassignable: mutable, ..place };
            // A `mut` variable may come to point elsewhere, while the contract speaks of the first target.
            let value = if mutable && place.ty.pointer() == Some(Pointer::Unique) {
                Place { cell: self.materialise(Value::At(place.clone())).cell, ..place }
            } else {
                place
            };
            self.bind(&ident, Value::At(value)).parameter = Some(index);
        }
    }
}
