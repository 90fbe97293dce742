//! Builds protocols from their declarations (T-s Decl).

use std::rc::Rc;

use brts_solver::{Budget, Formula, eliminate};
use proc_macro2::{Ident, Span};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Generics, ItemStruct, Path, Token, Visibility};

use super::formula::{Elaborator, Subject};
use super::names::{Located, Names};
use super::{TypeReader, assumptions, is_satisfiable, typestate};
use crate::limits;
use crate::model::{
    Alias, Claim, Clause, Export, Extent, Field, IntTy, Library, PartClaim, Protocol, Root, Sequence, Shape,
    Site, State, Step, Time, Ty, TypeId, Typestate, for_each_var,
};
use crate::parse::{Options, StateSyntax, name_of};
use crate::report::{Errors, spell};

/// A checked type, as the user wrote it.
pub struct Declaration<'a> {
    pub id: TypeId,
    pub name: &'a Ident,
    /// As in [`Protocol::generics`].
    pub generics: Vec<Option<String>>,
    pub options: &'a Options,
    /// `None` when the protocol is declared on an `impl` alone.
    pub item: Option<&'a ItemStruct>,
    /// What the source shows it to derive, beyond its tokens.
    pub unseen_derives: Vec<String>,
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
    // Each round carries `accepting` one level outwards.
    for _ in declarations.iter().filter(|declaration| declaration.options.invariant().next().is_some()) {
        refine(&mut |_, library, protocol| inherit_accepting(library, protocol));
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

    /// The span of the derive, if the struct has it.
    fn derive(&self, name: &str) -> Option<Span> {
        self.seen_derive(name)
            .or_else(|| self.unseen_derives.iter().any(|it| it == name).then(|| self.name.span()))
    }

    fn seen_derive(&self, name: &str) -> Option<Span> {
        let attributes = self.item?.attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
        let lists = attributes
            .filter_map(|it| it.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok());
        lists
            .flatten()
            .find_map(|path| Some(path.segments.last().filter(|last| last.ident == name)?.ident.span()))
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
            abandon_on_error: self.options.abandon_on_error.is_present(),
            runtime: self.options.runtime.is_present() && self.item.is_some(),
            check_bounds: self.options.check_bounds.is_present(),
            derives_clone: self.derive("Clone").is_some(),
            derives_default: self.derive("Default").is_some(),
        };
        if self.options.runtime.is_present() && self.item.is_none() {
            errors.at(
                self.options.runtime.span(),
                "`runtime` adds a field, so the protocol must be declared on the struct",
            );
        }
        self.options.states().for_each(|state| add_state(&mut protocol, state, errors));
        for counter in self.options.counters() {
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
            let conditional = field.attrs.iter().any(|attribute| attribute.path().is_ident("cfg"));
            let ty = if conditional { reader.read(&field.ty).doubted() } else { reader.read(&field.ty) };
            protocol.fields.push(Field { name, ty, tied: false });
        }
    }

    fn formulas(&self, library: &Library, protocol: &mut Protocol, errors: &mut Errors) {
        let this = Site::root(Root::Parameter(0));
        let subject = Subject {
            protocol: Rc::new(protocol.clone()),
            before: Some(this.clone()),
            after: Some(this.clone()),
        };
        let mut names = OwnNames(Located::new(this.root, self.self_ty(), "self".to_owned()));
        // The aliases come first, and each sees those before it.
        let mut library = library.clone();
        for alias in self.options.aliases() {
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
        let mut states: Vec<&StateSyntax> = self.options.states().collect();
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
            self.options.invariant().flat_map(conjuncts).filter_map(|it| errors.keep(elaborator.clause(it))),
        );
        if self.options.accepting().next().is_some() {
            protocol.accepting = errors.keep(elaborator.one_of(protocol, &this, self.options.accepting()));
        } else if protocol.abandon_on_error {
            errors.at(
                self.options.abandon_on_error.span(),
                "`abandon_on_error` waives `accepting(..)`, and there is none",
            );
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

    fn tie_fields(&self, library: &Library, protocol: &mut Protocol, errors: &mut Errors) -> Vec<PartClaim> {
        let mut claims = Vec::new();
        for (_, slot) in protocol.slots.iter() {
            let (Some(index), Some(item)) = (field_of(&slot.site), self.item) else { continue };
            for claim in Claim::settle(library, &mut self.self_ty(), slot) {
                if !claims.contains(&claim) {
                    claims.push(claim);
                }
            }
            let field = &mut protocol.fields[index];
            let mut inner = slot.clone();
            inner.site.path.remove(0);
            Claim::settle(library, &mut field.ty, &inner);
            let visibility = &item.fields.iter().nth(index).expect("the field was read from here").vis;
            if !std::mem::replace(&mut field.tied, true) && !is_private(visibility) {
                let message = format!("`{}` must be private, because the protocol mentions it", field.name);
                errors.push(syn::Error::new_spanned(visibility, message));
            }
        }
        claims
    }

    fn check(&self, library: &Library, errors: &mut Errors) {
        let protocol = library.protocol(self.id);
        let ranges = protocol.slots.iter().map(|(var, slot)| slot.in_range(var));
        if !is_satisfiable(Formula::and(ranges.chain([protocol.invariant()]))) {
            let span = self.options.invariant().next().map_or(self.name.span(), Spanned::span);
            return errors.at(span, format!("no `{}` satisfies this invariant", self.name));
        }
        if !protocol.has_typestate() {
            return;
        }
        for (derive, harm) in [
            ("Copy", "copy a typestate"),
            ("Deserialize", "forge a typestate"),
            ("Arbitrary", "forge a typestate"),
        ] {
            if let Some(span) = self.derive(derive) {
                errors.at(span, format!("a protocol cannot derive `{derive}`: it would {harm}"));
            }
        }
        if let Some(span) = self.derive("Default") {
            check_default(library, protocol, span, errors);
        }
        let opaque = |id: &TypeId| !library.protocol(*id).derives_clone;
        let crossed = protocol.slots.iter().flat_map(|(_, slot)| slot.site.path.iter().skip(1));
        let mut inner = crossed.filter_map(|step| match step {
            Step::Field(id, _) | Step::Ghost(id) => Some(*id),
            _ => None,
        });
        if let (Some(span), Some(inner)) = (self.derive("Clone"), inner.find(opaque)) {
            let inner = &library.protocol(inner).name;
            errors.at(
                span,
                format!("a clone might break the invariant, because `{inner}` does not derive `Clone`"),
            );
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

fn field_of(site: &Site) -> Option<usize> {
    if let Some(Step::Field(_, index)) = site.path.first() { Some(*index) } else { None }
}

fn is_private(visibility: &Visibility) -> bool {
    match visibility {
        Visibility::Inherited => true,
        Visibility::Restricted(restricted) => restricted.path.is_ident("self"),
        Visibility::Public(_) => false,
    }
}

/// Eliminates the fields from the tied clauses, so that clients need not reason about them.
fn implied(library: &Library, protocol: &Protocol) -> Formula {
    if protocol.tied.is_empty() {
        return Formula::TRUE;
    }
    let mut slots = protocol.slots.clone();
    let mut facts = vec![Clause::all(&protocol.tied)];
    for (site, id) in
        protocol.slots.iter().filter_map(|(_, slot)| slot.object()).filter(|(site, _)| !site.path.is_empty())
    {
        let inner = library.protocol(id);
        let known = Formula::and([Clause::all(&inner.pure), inner.implied.clone()]);
        facts.push(slots.embed(inner, &known, &site, Time::New));
    }
    let fields: Vec<_> = slots.iter().filter(|(_, slot)| field_of(&slot.site).is_some()).collect();
    for (var, slot) in &fields {
        // That a length fits in a `usize` would only slow proofs down.
        facts.push(if slot.site.path.ends_with(&[Step::Len]) {
            Formula::ge(*var, 0)
        } else {
            slot.in_range(*var)
        });
    }
    let hidden = fields.iter().fold(Formula::and(facts), |body, (var, _)| Formula::exists(*var, body));
    eliminate(&hidden, &mut Budget::new(limits::CONTRACT_STEPS)).unwrap_or(Formula::TRUE)
}

/// An object whose invariant speaks for a protocol in a field also answers for its `accepting`.
fn inherit_accepting(library: &Library, protocol: &mut Protocol) {
    let objects = protocol.slots.iter().filter_map(|(_, slot)| slot.object());
    let objects: Vec<_> = objects.filter(|(site, _)| !site.path.is_empty()).collect();
    for (site, id) in objects {
        let inner = library.protocol(id);
        let (Some(accepting), Some(field)) = (&inner.accepting, field_of(&site)) else { continue };
        let text = format!("its `{}` in {}", protocol.fields[field].name, accepting.text);
        if protocol.accepting.as_ref().is_some_and(|own| own.text.contains(&text)) {
            continue;
        }
        let formula = protocol.slots.embed(inner, &accepting.formula, &site, Time::New);
        protocol.abandon_on_error |= inner.abandon_on_error && protocol.accepting.is_none();
        protocol.accepting = Some(match protocol.accepting.take() {
            Some(own) => Clause {
                formula: Formula::and([own.formula, formula]),
                text: format!("{} with {text}", own.text),
            },
            None => Clause { formula, text: format!("_ with {text}") },
        });
    }
}

/// A derived `Default` makes an object in the first state, with its counters, integers and lengths at 0.
fn check_default(library: &Library, protocol: &Protocol, span: Span, errors: &mut Errors) {
    let mut slots = protocol.slots.clone();
    let is_zero = |site: &Site| match site.path.as_slice() {
        [Step::Ghost(_), _] | [Step::Field(..), Step::Int | Step::Tag] => true,
        [Step::Field(_, index), Step::Len] => !matches!(
            protocol.fields[*index].ty.head().shape,
            Shape::Sequence(Sequence::Array(_) | Sequence::Any, _)
        ),
        _ => false,
    };
    let zeros =
        protocol.slots.iter().filter(|(_, slot)| is_zero(&slot.site)).map(|(var, _)| Formula::equal(var, 0));
    let default = Formula::and(zeros.chain([assumptions(library, &mut slots, &|slot| !is_zero(&slot.site))]));
    let breaks = |clause: &&Clause| is_satisfiable(Formula::and([default.clone(), !&clause.formula]));
    if let Some(clause) = protocol.pure.iter().chain(&protocol.tied).find(breaks) {
        errors.at(span, format!("the derived `Default` would break the invariant `{}`", clause.text));
    } else if let Some(clause) = protocol.accepting.as_ref().filter(breaks) {
        errors.at(
            span,
            format!("the derived `Default` would give unchecked code an object that is not {}", clause.text),
        );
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
