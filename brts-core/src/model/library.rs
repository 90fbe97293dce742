//! The protocols and contracts that one item can see, and the bundles in which they travel.

use std::cell::RefCell;
use std::rc::Rc;

use brts_solver::Int;

use super::{Constant, Contract, Extent, Protocol, Shape, Sketches, Step, Ty, TypeId};

/// What a name in `uses` stands for.
#[derive(Clone, Debug)]
pub enum Export {
    Type(TypeId),
    Function(Rc<Contract>),
}

/// One export with all that it mentions.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub export: Export,
    pub protocols: Vec<Rc<Protocol>>,
    pub methods: Vec<Rc<Contract>>,
    /// What the defining item `uses`. The `impl` blocks of a struct inherit it.
    pub imports: Vec<(Vec<String>, Export)>,
    /// Its annotations had errors, which have been reported where they stand.
    pub broken: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    protocols: Vec<Rc<Protocol>>,
    methods: Vec<Rc<Contract>>,
    /// The paths in `uses`.
    imports: Vec<(Vec<String>, Export)>,
    /// What the item itself defines.
    locals: Vec<(String, Export)>,
    /// The constants nearby that seem to be integer literals.
    pub constants: Vec<Constant>,
    pub sketches: Rc<Sketches>,
    /// The constants whose values a formula or a type has relied on.
    relied: Rc<RefCell<Vec<Constant>>>,
    pub broken: bool,
}

impl Library {
    pub fn import(&mut self, path: Vec<String>, bundle: &Bundle) {
        self.merge(bundle);
        self.imports.push((path, bundle.export.clone()));
    }

    fn merge(&mut self, bundle: &Bundle) {
        for protocol in &bundle.protocols {
            if self.protocols.iter().all(|known| known.id != protocol.id) {
                self.protocols.push(Rc::clone(protocol));
            }
        }
        let mut known: Vec<_> = self.methods.iter().map(|method| method.owner).collect();
        known.dedup();
        let new = bundle.methods.iter().filter(|method| !known.contains(&method.owner));
        self.methods.extend(new.cloned());
        self.broken |= bundle.broken;
    }

    /// Imports the struct that an `impl` belongs to.
    pub fn adopt(&mut self, path: Vec<String>, bundle: &Bundle) {
        self.merge(bundle);
        self.imports.extend(bundle.imports.iter().cloned());
        match <[String; 1]>::try_from(path) {
            Ok([name]) => self.name(name, bundle.export.clone()),
            Err(path) => self.imports.push((path, bundle.export.clone())),
        }
    }

    pub fn bundle(&self, export: Export) -> Bundle {
        Bundle {
            export,
            protocols: self.protocols.clone(),
            methods: self.methods.clone(),
            imports: self.imports.clone(),
            broken: self.broken,
        }
    }

    pub fn name(&mut self, name: String, export: Export) {
        self.locals.push((name, export));
    }

    /// Gives a name that may end a longer path.
    pub fn name_alias(&mut self, name: String, export: Export) {
        self.imports.push((vec![name], export));
    }

    /// Adds a protocol, or replaces the one with its identity.
    pub fn define(&mut self, protocol: Protocol) {
        self.protocols.retain(|known| known.id != protocol.id);
        self.protocols.push(Rc::new(protocol));
    }

    pub fn add_method(&mut self, method: Rc<Contract>) {
        self.methods.push(method);
    }

    /// Guesses what a path means: a local item, or an import whose path ends as this one does or the other way
    /// round.
    fn lookup(&self, path: &[String]) -> Vec<&Export> {
        let (Some(first), Some(last)) = (path.first(), path.last()) else { return Vec::new() };
        let mut found = Vec::new();
        for (name, export) in &self.locals {
            if path.len() == 1 && name == last {
                found.push(export);
            }
        }
        let is_standard = path.len() > 1 && matches!(first.as_str(), "std" | "core" | "alloc");
        let locals = found.len();
        for (name, export) in &self.imports {
            if name == path {
                found.insert(locals, export);
            } else if name.last() == Some(last)
                && !is_standard
                && (name.ends_with(path) || path.ends_with(name))
            {
                found.push(export);
            }
        }
        found
    }

    pub fn type_named(&self, path: &[String]) -> Option<TypeId> {
        // `Item::Stack` is a variant.
        if matches!(path, [.., parent, _] if parent.starts_with(char::is_uppercase)) {
            return None;
        }
        self.lookup(path).into_iter().find_map(|export| match export {
            Export::Type(id) => Some(*id),
            Export::Function(_) => None,
        })
    }

    pub fn function_named(&self, path: &[String]) -> Option<&Rc<Contract>> {
        self.lookup(path).into_iter().find_map(|export| match export {
            Export::Function(contract) => Some(contract),
            Export::Type(_) => None,
        })
    }

    /// The `runtime` protocol whose enum of states seems to have this name.
    pub fn states_named(&self, name: &str) -> Option<TypeId> {
        let owner = name.strip_suffix("State")?;
        self.protocols
            .iter()
            .find(|protocol| protocol.runtime && protocol.name == owner)
            .map(|protocol| protocol.id)
    }

    /// The value of a constant, which rustc will have to confirm.
    pub fn rely_on_constant(&self, name: &str) -> Option<&Int> {
        let (constant, mut relied) = (self.constant(name)?, self.relied.borrow_mut());
        if !constant.is_certain() && relied.iter().all(|known| known.name != name) {
            relied.push(constant.clone());
        }
        Some(&constant.value)
    }

    pub fn without_relying(&self, read: &dyn Fn() -> Ty) -> Ty {
        let (outer, ty) = (self.relied.take(), read());
        self.relied.replace(outer);
        ty
    }

    /// The constants that have been relied on since the last call.
    pub fn take_relied_constants(&self) -> Vec<Constant> {
        self.relied.take()
    }

    pub fn constant(&self, name: &str) -> Option<&Constant> {
        self.constants.iter().find(|constant| constant.name == name)
    }

    /// The checked types that the item itself defines or implements.
    pub fn local_types(&self) -> impl Iterator<Item = TypeId> {
        self.locals
            .iter()
            .filter_map(|(_, export)| if let Export::Type(id) = export { Some(*id) } else { None })
    }

    /// Whether some protocol has accepting states or tied fields, so that objects need checks when they go out of
    /// sight.
    pub fn has_duties(&self) -> bool {
        self.protocols.iter().any(|protocol| protocol.accepting.is_some() || protocol.can_be_dirty())
    }

    /// Whether some protocol has `abandon_on_error`.
    pub fn excuses_errors(&self) -> bool {
        self.protocols.iter().any(|protocol| protocol.abandon_on_error)
    }

    pub fn protocols(&self) -> &[Rc<Protocol>] {
        &self.protocols
    }

    pub fn protocol(&self, id: TypeId) -> &Rc<Protocol> {
        self.protocols
            .iter()
            .find(|protocol| protocol.id == id)
            .expect("a bundle holds the types it mentions")
    }

    pub fn methods(&self, owner: TypeId) -> impl Iterator<Item = &Rc<Contract>> {
        self.methods.iter().filter(move |method| method.owner == Some(owner))
    }

    /// The function of a type with this name, unless there are several that callers could tell apart.
    pub fn method(&self, owner: TypeId, name: &str) -> Option<&Rc<Contract>> {
        let mut found: Option<&Rc<Contract>> = None;
        for method in &self.methods {
            if method.owner == Some(owner) && method.name == name {
                if found.is_some_and(|other| other.twin != method.twin) {
                    return None;
                }
                found = Some(method);
            }
        }
        found
    }

    /// The type of a part of a value, once the value's pointers are followed.
    pub fn part(&self, whole: &Ty, step: Step) -> Ty {
        match (&whole.head().shape, step) {
            (Shape::Object(id, extents), Step::Field(_, index)) => {
                let protocol = self.protocol(*id);
                protocol.fields[index].ty.clone().with_extents(&|name| {
                    let position = protocol.extents().position(|extent| extent == name);
                    position.and_then(|position| extents.get(position).cloned()).unwrap_or(Extent::Unknown)
                })
            }
            (Shape::Tuple(parts), Step::Nth(index)) => parts.get(index).cloned().unwrap_or(Ty::UNKNOWN),
            (Shape::Option(part) | Shape::Result(part, _), Step::Success)
            | (Shape::Result(_, part), Step::Failure) => (**part).clone(),
            _ => Ty::UNKNOWN,
        }
    }
}
