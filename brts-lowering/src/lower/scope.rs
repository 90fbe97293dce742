//! Variables, constants and the scopes that own cells (T-var, T-let).

use brts_solver::{Formula, Int, Linear};
use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Block, Item, Path, Stmt};

use super::Lowerer;
use super::cells::Cell;
use super::op::{Check, Occasion, Op, Source};
use super::value::{Access, Number, Place, Value, Witness};
use crate::edit::{Anchor, Edit, Node, Probe};
use crate::model::{Extent, IntTy, Pointer, Projection, Shape, Ty};
use crate::parse::{name_of, path_names};
use crate::validate::{constant, integer_limit};

#[derive(Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    owned: Vec<Owned>,
}

#[derive(Clone)]
pub struct Variable {
    pub ident: Ident,
    pub name: String,
    /// The macro expansion that the identifier comes from.
    context: String,
    pub value: Value,
    /// Its position, if it is a parameter of the function.
    pub parameter: Option<usize>,
    /// Its index, if it is a closure that is checked at each call.
    pub closure: Option<usize>,
}

impl Variable {
    /// Whether this variable, which is the newer, makes the other one unreachable.
    pub fn hides(&self, older: &Variable) -> bool {
        self.name == older.name && self.context == older.context
    }
}

/// A root cell whose objects are checked when the scope ends.
struct Owned {
    cell: Cell,
    occasion: Occasion,
}

/// The part of a span's `Debug` output that names its hygiene. Nothing else tells it on stable Rust.
pub fn context(span: Span) -> String {
    let mut text = format!("{span:?}");
    text.truncate(text.find(' ').unwrap_or(0));
    text
}

impl Lowerer<'_> {
    /// Lowers code in a scope of its own, which ends at `end`.
    pub(super) fn scoped<T>(&mut self, end: Span, build: impl FnOnce(&mut Self) -> T) -> T {
        let anchor = self.anchor;
        self.scopes.push(Scope::default());
        let result = build(self);
        self.confirm_constants();
        self.leave(self.scopes.len() - 1, end, &Formula::FALSE);
        self.scopes.pop();
        self.anchor = anchor;
        result
    }

    /// Checks what the scopes from `depth` inwards own, as control leaves them.
    pub(super) fn leave(&mut self, depth: usize, span: Span, failing: &Formula) {
        if !self.survey.has_duties {
            return;
        }
        for Owned { cell, occasion } in self.scopes[depth..].iter().flat_map(|scope| &scope.owned).rev() {
            self.ops.push(Op::Check(Check {
                cell: *cell,
                occasion: *occasion,
                span,
                failing: failing.clone(),
            }));
        }
    }

    pub(super) fn cells_in_scope(&self) -> Vec<Cell> {
        self.scopes.iter().flat_map(|scope| &scope.owned).map(|it| it.cell).collect()
    }

    fn borrowed_cells(&self) -> Vec<Cell> {
        let owned = self.scopes.iter().flat_map(|scope| &scope.owned);
        owned.filter(|it| it.occasion == Occasion::HandedBack).map(|it| it.cell).collect()
    }

    /// An arbitrary element of a sequence. It stays there, unless it is moved out.
    pub(super) fn element(&mut self, ty: Ty, witness: Witness) -> Place {
        // It may be one that an earlier reference has left out of step.
        for cell in self
            .borrowed_cells()
            .into_iter()
            .filter(|cell| ty.object().is_some() && !self.signature.is_parameter(*cell))
            .collect::<Vec<_>>()
        {
            self.check(cell, Occasion::Lent, self.here());
        }
        Place { ty: ty.clone(), ..self.fresh(ty.behind(Pointer::Unique), Source::Forgotten, witness) }
    }

    /// Makes the innermost scope answer for a root cell.
    pub(super) fn register(&mut self, cell: Cell, ty: &Ty) {
        let occasion =
            if ty.pointer().is_some() || ty.is_unknown() { Occasion::HandedBack } else { Occasion::Dropped };
        self.scopes.last_mut().expect("a function has a scope").owned.push(Owned { cell, occasion });
    }

    /// A new temporary that holds an arbitrary value.
    pub(super) fn fresh(&mut self, ty: Ty, source: Source, witness: Witness) -> Place {
        let cell = self.cells.root();
        self.ops.push(Op::Fresh(cell, source));
        if ty.pointer() == Some(Pointer::Unique) {
            self.ops.push(Op::Borrowed(cell));
        }
        self.register(cell, &ty);
        Place::new(cell, ty, witness)
    }

    /// Ends the innermost scope, that of a `let`'s temporaries. Its variables, and the cells that they refer
    /// to, pass to the block.
    pub(super) fn end_let(&mut self, span: Span) {
        let scope = self.scopes.last_mut().expect("a `let` has a scope");
        let variables = std::mem::take(&mut scope.variables);
        let mut roots = Vec::new();
        for variable in &variables {
            variable.value.for_each_place(&mut |place| roots.push(self.cells.root_of(place.cell)));
        }
        let kept: Vec<_> = scope.owned.extract_if(.., |owned| roots.contains(&owned.cell)).collect();
        self.leave(self.scopes.len() - 1, span, &Formula::FALSE);
        self.scopes.pop();
        let block = self.scopes.last_mut().expect("a `let` stands in a block");
        block.variables.extend(variables);
        block.owned.extend(kept);
    }

    /// Binds a variable to a value, which it takes over. At the anchor, dead code can name the variable.
    pub(super) fn declare(&mut self, ident: &Ident, mutable: bool, value: Value, anchor: Option<Anchor>) {
        let mutable = mutable && !self.survey.is_steady(&name_of(ident), &value.ty(), self.library);
        let value = match value {
            Value::Int(Number { ref term, sure: true, .. }) if !mutable && term.as_constant().is_some() => {
                value
            }
            Value::Iter(iter)
                if mutable
                    && self.mentions().is_some_and(|it| it.is_only_iterated(&name_of(ident)))
                    && iter.exact =>
            {
                self.cursor(*iter)
            }
            Value::At(_) | Value::Tuple(_) | Value::Variant(_) | Value::Iter(_) if !mutable => {
                self.own(value)
            }
            value => Value::At(self.materialise(value)),
        };
        if let Value::At(place) = &value
            && place.temporary
            && self.cells.parent(place.cell).is_none()
        {
            self.cells.name(place.cell, name_of(ident));
        }
        let witness = self.variable_witness(anchor, ident);
        self.bind(ident, held(value, mutable, witness));
    }

    /// Binds a variable to a value that is ready for it.
    pub(super) fn bind(&mut self, ident: &Ident, value: Value) -> &mut Variable {
        let (name, context) = (name_of(ident), context(ident.span()));
        let variables = &mut self.scopes.last_mut().expect("a function has a scope").variables;
        variables.push(Variable {
            ident: ident.clone(),
            name,
            context,
            value,
            parameter: None,
            closure: None,
        });
        variables.last_mut().expect("it was just pushed")
    }

    pub(super) fn variables(&self) -> impl DoubleEndedIterator<Item = &Variable> {
        self.scopes.iter().flat_map(|scope| &scope.variables)
    }

    /// The variable that an identifier names. One that it may or may not name is forgotten.
    pub(super) fn lookup(&mut self, ident: &Ident) -> Option<&mut Variable> {
        let (name, mut own_context) = (name_of(ident), None);
        let mut strangers: Vec<Variable> = Vec::new();
        for depth in (0..self.scopes.len()).rev() {
            for index in (0..self.scopes[depth].variables.len()).rev() {
                let variable = &self.scopes[depth].variables[index];
                if variable.name != name {
                    continue;
                }
                if name != "self"
                    && variable.context != *own_context.get_or_insert_with(|| context(ident.span()))
                {
                    strangers.push(variable.clone());
                    continue;
                }
                for stranger in strangers {
                    self.assumed.push(Edit::Probe(
                        self.function.start(),
                        Probe::Distinct(ident.clone(), stranger.ident),
                    ));
                }
                return Some(&mut self.scopes[depth].variables[index]);
            }
        }
        for stranger in strangers {
            self.expose(&stranger.value, ident.span());
        }
        None
    }

    /// A constant or a static. It has the same value wherever the same path names it.
    pub(super) fn global(&mut self, path: &Path) -> Value {
        let names = path_names(path);
        if let Some(constant) = self.library.constant(&names.join("::")).filter(|it| it.is_certain()) {
            return Value::int(constant.value.clone(), None);
        }
        let key = path.to_token_stream().to_string();
        if let Some((_, place)) = self.globals.iter().find(|(known, _)| *known == key) {
            return Value::At(place.clone());
        }
        let constant = (self.constants.iter().rfind(|it| it.name == key))
            .or_else(|| self.constant_at(&names))
            .map(|it| (it.ty.clone(), it.value.clone()));
        let limit = || integer_limit(&names).map(|(ty, value)| (Ty::guessed(Shape::Int(Some(ty))), value));
        if let (Some((ty, value)), Some(anchor)) = (constant.or_else(limit), self.anchor) {
            self.assumed.push(Edit::Probe(anchor, Probe::Equals(path.to_token_stream(), value.to_string())));
            return Value::int(value, if let Shape::Int(ty) = ty.shape { ty } else { None });
        }
        let ty = names.iter().rev().nth(1).and_then(|name| IntTy::named(name));
        let ty = ty.map_or_else(|| self.global_type(path), |ty| Ty::guessed(Shape::Int(Some(ty))));
        let witness = self.named_witness(self.anchor, path.clone(), path.span());
        let place = self.add_global(key, ty, witness);
        self.know_global_length(path, &place);
        Value::At(place)
    }

    /// Confirms the constants that types and formulas have just relied on, where their names mean the same.
    pub(super) fn confirm_constants(&mut self) {
        for constant in self.library.take_relied_constants() {
            self.assumed.push(Edit::Probe(self.nearest_anchor(), Probe::constant(&constant, self.here())));
        }
    }

    /// Confirms that no item in the block hides a variable that the block names.
    pub(super) fn confirm_variables(&mut self, block: &Block) {
        for variable in self.named_by(block.to_token_stream()).into_iter().filter(|it| it.name != "self") {
            let probe = if variable.closure.is_some() { Probe::Variable } else { Probe::Binding };
            self.assumed.push(Edit::Probe(Anchor::Start(Node::of(block)), probe(variable.ident)));
        }
    }

    /// Forgets which constants the paths name, and returns what was known. No item can hide a const generic.
    pub(super) fn hide_constants(&mut self) -> Vec<(String, Place)> {
        let (outer, generics) = (self.globals.clone(), self.types.generics);
        let is_generic =
            |key: &str| generics.iter().flat_map(|it| it.const_params()).any(|it| it.ident == key);
        self.globals
            .retain(|(key, _)| is_generic(key) || key.starts_with("cfg(") || key.starts_with("enum "));
        outer
    }

    /// Learns the values, or else the types, of the constants that a block defines.
    pub(super) fn declare_constants(&mut self, block: &Block) {
        for stmt in &block.stmts {
            let Stmt::Item(Item::Const(item)) = stmt else { continue };
            let known = [&self.library.constants[..], &self.constants].concat();
            if let Some(constant) = constant(&item.attrs, &item.ident, &item.ty, &item.expr, &known) {
                self.constants.push(constant);
            } else if item.attrs.iter().all(|attribute| !attribute.path().is_ident("cfg")) {
                let witness = self.variable_witness(Some(Anchor::Start(Node::of(block))), &item.ident);
                self.add_global(item.ident.to_string(), self.types.read(&item.ty), witness);
            }
        }
    }

    pub(super) fn add_global(&mut self, key: String, ty: Ty, witness: Witness) -> Place {
        let cell = self.cells.root();
        self.cells.name(cell, key.clone());
        let place = Place { access: Access::Frozen, temporary: false, ..Place::new(cell, ty, witness) };
        self.globals.push((key, place.clone()));
        place
    }

    pub(super) fn extent_term(&mut self, extent: &Extent) -> Option<Linear> {
        match extent {
            Extent::Unknown => None,
            Extent::Literal(value) => Some(Int::from(*value).into()),
            // The type may have been written where the name means another constant.
            Extent::Named(name) if self.survey.may_declare(name) => None,
            Extent::Named(name) => self.constant_term(name),
        }
    }

    pub(super) fn constant_term(&mut self, name: &str) -> Option<Linear> {
        let value = self.global(&syn::parse_str(name).ok()?);
        self.peek_int(&value).map(|number| number.term)
    }
}

/// The value as its variable holds it.
fn held(value: Value, mutable: bool, witness: Witness) -> Value {
    match value {
        Value::At(place) => {
            let access = if mutable { Access::Writable } else { Access::Fixed };
            Value::At(Place {
                access,
                witness,
                temporary: false,
                reassignable: mutable,
                volatile: false,
                ..place
            })
        }
        Value::Tuple(parts) => {
            let parts = parts.into_iter().enumerate();
            Value::Tuple(
                parts
                    .map(|(i, it)| held(it, false, witness.project(Projection::Field(i.to_string()))))
                    .collect(),
            )
        }
        Value::Variant(it) => {
            let success = held(it.success, false, witness.project(Projection::Success));
            Value::variant(
                it.is_option,
                it.succeeded,
                success,
                held(it.failure, false, witness.project(Projection::Failure)),
            )
        }
        other => other,
    }
}
