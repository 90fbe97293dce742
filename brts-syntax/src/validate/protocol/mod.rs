//! Builds protocols from their declarations (T-s Decl).

mod derives;
mod ties;

use std::rc::Rc;

use brts_solver::Formula;
pub use derives::{Derives, harm_of_clone, harm_of_default};
use proc_macro2::Ident;
use syn::{Expr, Generics, ItemStruct};
use ties::{field_of, implied, inherit_accepting};

use super::TypeReader;
use super::formula::typestate;
use super::formula::{EdgeObject, Elaborator};
use super::formula::{Located, Names};
use crate::parse::{Options, StateSyntax, conditions, name_of};
use crate::report::{Errors, spell};
use brts_core::limits;
use brts_core::model::{
    Alias, Clause, Export, Extent, Field, IntTy, Library, PartClaim, Protocol, Root, Shape, Site, State,
    Step, Time, Ty, TypeId, Typestate, for_each_var,
};

/// A checked type, as the user wrote it.
pub struct Declaration<'a> {
    pub id: TypeId,
    pub name: &'a Ident,
    /// As in [`Protocol::generics`].
    pub generics: Vec<Option<String>>,
    pub options: &'a Options,
    /// `None` when the protocol is declared on an `impl` alone.
    pub item: Option<&'a ItemStruct>,
    pub derives: Derives,
}

/// Adds the types, which may mention each other, to the library. For each it returns what rustc must confirm
/// of its fields.
pub fn declare(
    library: &mut Library,
    declarations: &[Declaration],
    errors: &mut Errors,
) -> Vec<Vec<PartClaim>> {
    let known = errors.count();
    for declaration in declarations {
        library.define(declaration.names(errors));
        library.name(name_of(declaration.name), Export::Type(declaration.id));
        library.broken |= declaration.options.broken;
    }
    let mut refine = |step: &mut dyn FnMut(&Declaration, &Library, &mut Protocol)| {
        for declaration in declarations {
            let mut protocol = Protocol::clone(library.protocol(declaration.id));
            step(declaration, library, &mut protocol);
            library.define(protocol);
        }
    };
    let mut claims = Vec::new();
    refine(&mut |declaration, library, protocol| declaration.fields(library, protocol));
    refine(&mut |declaration, library, protocol| {
        if !library.broken {
            declaration.formulas(library, protocol, errors);
        }
        claims.push(declaration.tie_fields(library, protocol, errors));
        protocol.implied = implied(library, protocol);
    });
    // `accepting` is carried outwards, so the inner protocols go first.
    let mut waiting: Vec<_> = declarations.iter().map(|it| it.id).collect();
    while !waiting.is_empty() {
        let is_ready =
            |id: &TypeId| library.protocol(*id).inner_objects().iter().all(|(_, it)| !waiting.contains(it));
        let next = waiting.iter().position(is_ready).unwrap_or(0);
        let mut protocol = Protocol::clone(library.protocol(waiting.remove(next)));
        inherit_accepting(library, &mut protocol);
        library.define(protocol);
    }
    for declaration in declarations.iter().filter(|_| !library.broken) {
        let is_unsaid =
            declaration.options.accepting.is_empty() && library.protocol(declaration.id).accepting.is_none();
        if let Some(span) = declaration.options.abandon_on_error.filter(|_| is_unsaid) {
            errors.at(span, "`abandon_on_error` waives `accepting(..)`, and there is none");
        }
    }
    library.broken |= errors.count() > known;
    if !library.broken {
        declarations.iter().for_each(|declaration| declaration.check(library, errors));
    }
    claims
}

impl Declaration<'_> {
    /// The type as its own `impl` sees it.
    pub fn self_ty(&self) -> Ty {
        Ty::sure(Shape::Object(self.id, self.generics.iter().flatten().cloned().map(Extent::Named).collect()))
    }

    fn names(&self, errors: &mut Errors) -> Protocol {
        let mut protocol = Protocol {
            id: self.id,
            name: name_of(self.name),
            generics: self.generics.clone(),
            fields: Vec::new(),
            states: Vec::new(),
            leaves: Vec::new(),
            counters: Vec::new(),
            aliases: Vec::new(),
            slots: Default::default(),
            pure: Vec::new(),
            tied: Vec::new(),
            implied: Formula::TRUE,
            accepting: None,
            abandon_on_error: self.options.abandon_on_error.is_some(),
            runtime: self.options.runtime.is_some() && self.item.is_some(),
            check_bounds: self.options.check_bounds,
            derives_clone: self.seen_derive("Clone").is_some(),
            derives_default: self.seen_derive("Default").is_some(),
            may_derive_default: self.derive("Default").is_some(),
            may_hide_derives: !self.derives.is_complete,
        };
        if self.options.runtime.is_some() && self.item.is_none() {
            errors.at(
                self.options.runtime.unwrap_or(self.name.span()),
                "`runtime` adds a field, so the protocol must be declared on the struct",
            );
        }
        self.options.states.iter().for_each(|state| add_state(&mut protocol, state, errors));
        for counter in &self.options.counters {
            let name = name_of(counter);
            if protocol.counters.contains(&name) || name == "result" {
                errors.at(counter.span(), format!("the name `{name}` is taken"));
            } else if protocol.counters.len() == limits::COUNTERS {
                errors.at(counter.span(), format!("a protocol has at most {} counters", limits::COUNTERS));
                break;
            }
            protocol.counters.push(name);
        }
        protocol
    }

    fn fields(&self, library: &Library, protocol: &mut Protocol) {
        let Some(item) = self.item else { return };
        let generics: [&Generics; 1] = [&item.generics];
        let reader = TypeReader { library, self_ty: &self.self_ty(), generics: &generics };
        for (position, field) in item.fields.iter().enumerate() {
            let name = field.ident.as_ref().map_or_else(|| position.to_string(), name_of);
            // A `cfg` may remove the field, or choose between two with one name.
            let conditional = !conditions(&field.attrs).is_empty();
            let ty = if conditional { reader.read(&field.ty).doubted() } else { reader.read(&field.ty) };
            protocol.fields.push(Field { name, ty, tied: false });
        }
    }

    fn formulas(&self, library: &Library, protocol: &mut Protocol, errors: &mut Errors) {
        let this = Site::root(Root::Parameter(0));
        let subject = EdgeObject {
            protocol: Rc::new(protocol.clone()),
            before: Some(this.clone()),
            after: Some(this.clone()),
        };
        let mut names = OwnNames(Located::new(this.root, self.self_ty(), "self".to_owned()));
        // The aliases come first, and each sees those before it.
        let mut library = library.clone();
        for alias in &self.options.aliases {
            if protocol.aliases.len() == limits::ALIASES {
                errors.at(alias.name.span(), format!("a protocol has at most {} aliases", limits::ALIASES));
                break;
            }
            let mut elaborator = Elaborator::new(&library, &mut names, Some(subject.clone()));
            (elaborator.slots, elaborator.in_declaration) = (protocol.slots.clone(), true);
            if typestate::named(protocol, &alias.name).is_ok() {
                errors.at(alias.name.span(), format!("the name `{}` is taken", alias.name));
            }
            let Some(base) = errors.keep(typestate::named(protocol, &alias.typestate.name)) else { continue };
            let items = alias.typestate.items.iter().filter_map(|item| errors.keep(elaborator.formula(item)));
            let typestate =
                Typestate { formula: Formula::and(items.chain([base.formula])), state: base.state };
            protocol.aliases.push(Alias {
                name: name_of(&alias.name),
                typestate,
                text: alias.typestate.text(),
            });
            protocol.slots = elaborator.slots;
            library.define(protocol.clone());
        }

        let mut elaborator = Elaborator::new(&library, &mut names, Some(subject));
        (elaborator.slots, elaborator.in_declaration) = (protocol.slots.clone(), true);
        let mut clauses = Vec::new();
        let mut states: Vec<&StateSyntax> = self.options.states.iter().collect();
        while let Some(state) = states.pop() {
            states.extend(&state.substates);
            let Ok(typestate) = typestate::named(protocol, &state.name) else { continue };
            let inside = elaborator.holds(protocol, &typestate, &this, Time::New);
            for part in state.invariant.iter().flat_map(conjuncts) {
                let Some(formula) = errors.keep(elaborator.formula(part)) else { continue };
                let text = format!("{}[{}]", state.name, spell(part));
                clauses.push(Clause { formula: inside.clone().implies(formula), text });
            }
        }
        clauses.extend(
            self.options
                .invariant
                .iter()
                .flat_map(conjuncts)
                .filter_map(|it| errors.keep(elaborator.clause(it))),
        );
        if !self.options.accepting.is_empty() {
            protocol.accepting =
                errors.keep(elaborator.one_of(protocol, &this, self.options.accepting.iter()));
        }
        protocol.slots = elaborator.slots;
        for clause in clauses {
            let mut tied = false;
            for_each_var(&clause.formula, &mut |var| {
                tied |= field_of(&protocol.slots.get(var).site).is_some()
            });
            if tied { &mut protocol.tied } else { &mut protocol.pure }.push(clause);
        }
    }
}

fn add_state(protocol: &mut Protocol, syntax: &StateSyntax, errors: &mut Errors) {
    let name = name_of(&syntax.name);
    if protocol.states.len() == limits::STATES {
        errors.at(syntax.name.span(), format!("a protocol has at most {} states", limits::STATES));
    } else if matches!(name.as_str(), "new" | "end" | "any")
        || protocol.states.iter().any(|it| it.name == name)
    {
        errors.at(syntax.name.span(), format!("the name `{name}` is taken"));
    }
    let (index, first) = (protocol.states.len(), protocol.leaves.len());
    protocol.states.push(State { name: name.clone(), leaves: first..first });
    if syntax.substates.is_empty() {
        protocol.leaves.push(name);
    }
    syntax.substates.iter().for_each(|substate| add_state(protocol, substate, errors));
    protocol.states[index].leaves.end = protocol.leaves.len();
}

/// The parts of `a && b`, so that each can be classed and reported by itself.
fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::Binary(it) if matches!(it.op, syn::BinOp::And(_)) => {
            [conjuncts(&it.left), conjuncts(&it.right)].concat()
        }
        _ => vec![expr],
    }
}

/// `self` and the const generics.
struct OwnNames(Located);

impl Names for OwnNames {
    fn variable(&mut self, ident: &Ident) -> Option<Located> {
        let (name, Shape::Object(id, extents)) = (name_of(ident), &self.0.ty.shape) else { return None };
        if name == "self" {
            return Some(self.0.clone());
        }
        let index =
            extents.iter().position(|extent| matches!(extent, Extent::Named(named) if *named == name))?;
        Some(self.0.part(Step::Extent(*id, index), Ty::sure(Shape::Int(Some(IntTy::USIZE))), name))
    }

    fn all(&self) -> Vec<String> {
        vec!["self".to_owned()]
    }
}
