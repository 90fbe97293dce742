//! Guesses the types of what is defined nearby, but not checked: fields, payloads, constants and results.

use brts_solver::{Formula, Int};
use quote::quote;
use syn::{Expr, Path, Type};

use super::Lowerer;
use super::cells::Cell;
use super::op::Source;
use super::value::{Number, Place, Value, Witness};
use crate::edit::Probe;
use crate::model::{Claim, Constant, Extent, FunctionSketch, Pointer, Shape, Step, Ty};
use crate::parse::{name_of, parse_type, path_names, unwrapped};

/// No type of the file has this name.
const STANDARD_RANGE: &str = "ops::Range";

impl Lowerer<'_> {
    /// The name of the type behind any references, unless its path leads out of the file.
    pub(super) fn type_name(&self, ty: &Type) -> Option<String> {
        match ty {
            Type::Reference(reference) => self.type_name(&reference.elem),
            Type::Group(inner) => self.type_name(&inner.elem),
            Type::Path(ty) if ty.qself.is_none() => {
                let mut names = path_names(&ty.path);
                if names.last()? == "Range"
                    && (names.len() > 1 || self.library.sketches.fields.get("Range.start").is_none())
                {
                    return Some(STANDARD_RANGE.to_owned());
                }
                names
                    .pop()
                    .filter(|_| names.last().is_none_or(|it| self.library.sketches.modules.contains(it)))
            }
            _ => None,
        }
    }

    /// The names in it belong to another item, so a const generic among them says nothing here.
    fn sketched_type(&self, text: &str) -> Ty {
        self.types.read_text(text).with_extents(&|_| Extent::Unknown)
    }

    /// Notes the name of a type that is not checked, so that its fields can be looked up.
    pub(super) fn name_type(&mut self, cell: Cell, name: Option<String>) {
        let name = if name.as_deref() == Some("Self") { self.function.self_name.cloned() } else { name };
        if let Some(name) = name {
            self.type_names.insert(cell, name);
        }
    }

    fn name_of_type(&self, place: &Place) -> Option<&str> {
        match place.ty.head().shape {
            Shape::Object(id, _) => Some(&self.library.protocol(id).name),
            _ => self.type_names.get(&place.cell).map(String::as_str),
        }
    }

    /// Whether the value's type seems to be defined or implemented in the file.
    pub(super) fn is_sketched(&self, value: &Value) -> bool {
        let Value::At(place) = value else { return false };
        let Some(name) = self.name_of_type(place) else { return false };
        let is_its_field = |(key, _): &(String, String)| {
            key.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', ':']))
        };
        self.function.self_name.is_some_and(|own| own == name)
            || self.library.sketches.fields.entries().iter().any(is_its_field)
    }

    /// The type of the field in this cell.
    pub(super) fn member_type(&mut self, whole: &Place, field: &str, cell: Cell) -> Ty {
        let fields = &self.library.sketches.fields;
        let Some(text) = self.name_of_type(whole).and_then(|owner| fields.get(&format!("{owner}.{field}")))
        else {
            return Ty::UNKNOWN;
        };
        self.name_type(cell, parse_type(text).and_then(|ty| self.type_name(&ty)));
        self.sketched_type(text)
    }

    /// Some value of the type that a field has in a pattern with this path, which binds it in this mode.
    pub(super) fn sketched_payload(&mut self, path: &Path, field: &str, mode: Option<Pointer>) -> Value {
        let mut names = path_names(path);
        if let (Some(first), Some(name)) =
            (names.first_mut().filter(|it| *it == "Self"), self.function.self_name)
        {
            first.clone_from(name);
        }
        let fields = &self.library.sketches.fields;
        let mut owners = (0..names.len()).map(|skipped| names[skipped..].join("::"));
        let text = owners.find_map(|owner| fields.get(&format!("{owner}.{field}")));
        let Some(ty) = text.map(|text| self.sketched_type(text)).filter(|ty| !ty.is_unknown()) else {
            return Value::Opaque;
        };
        let ty = mode.into_iter().fold(ty, Ty::behind).doubted();
        Value::At(self.fresh(ty, Source::Forgotten, Witness::None))
    }

    /// The number that an enum with no fields is cast to.
    pub(super) fn discriminant_of(&mut self, expr: &Expr, value: &Value) -> Option<Number> {
        let (Value::At(place), sketches) = (value, &self.library.sketches) else { return None };
        let (guess, number, least, most) = match unwrapped(expr) {
            Expr::Path(path) if path.path.segments.len() > 1 => {
                let [.., name, variant] = &path_names(&path.path)[..] else { return None };
                let own = &sketches.variants.get(name)?.iter().find(|it| it.name == *variant)?.discriminant;
                let probe = Probe::Equals(quote!(#path as ::core::primitive::i128), own.to_string());
                (self.probed(probe, true), self.arbitrary(), own, own)
            }
            _ => {
                let name = self.type_names.get(&place.cell).filter(|_| place.ty.is_unknown())?;
                let variants = sketches.variants.get(name)?;
                let values = || variants.iter().map(|it| &it.discriminant);
                let claim = Claim::Variants(name.clone(), variants.clone());
                let number = self.cells.leaf(place.cell, Step::Int);
                (self.claim(&place.witness, claim, true), number, values().min()?, values().max()?)
            }
        };
        let inside = Formula::and([Formula::ge(number, least.clone()), Formula::le(number, most.clone())]);
        self.guessing(guess, |this| this.assume(inside), |this| this.havoc(number));
        Some(Number { term: number.into(), ty: None, sure: false })
    }

    /// Whether the place seems to hold a standard `Range`.
    pub(super) fn is_range(&self, place: &Place) -> bool {
        place.ty.is_unknown() && self.type_names.get(&place.cell).is_some_and(|name| name == STANDARD_RANGE)
    }

    /// The value of a call.
    pub(super) fn sketched_result(&mut self, function: &FunctionSketch, call: &Expr) -> Value {
        self.guessed_result(self.sketched_type(&function.result), Source::Forgotten, call)
    }

    /// The integer constant that a path seems to name.
    pub(super) fn constant_at(&self, names: &[String]) -> Option<&Constant> {
        let owner =
            |parent: &String| self.function.self_name.filter(|_| parent == "Self").unwrap_or(parent).clone();
        match names {
            [.., parent, name] if !matches!(&**parent, "crate" | "super" | "self") => {
                self.library.constant(&format!("{}::{name}", owner(parent)))
            }
            _ => self.library.constant(names.last()?),
        }
    }

    /// The type of a constant or a static.
    pub(super) fn global_type(&self, path: &Path) -> Ty {
        let sketch = path.get_ident().and_then(|name| self.library.sketches.values.get(&name_of(name)));
        sketch.map_or(Ty::UNKNOWN, |sketch| self.sketched_type(&sketch.ty))
    }

    /// Assumes that a constant slice or text is as long as its literal seems to be.
    pub(super) fn know_global_length(&mut self, path: &Path, global: &Place) {
        let sketch = path.get_ident().and_then(|name| self.library.sketches.values.get(&name_of(name)));
        if let (Some(length), Shape::Sequence(..)) =
            (sketch.and_then(|it| it.length), &global.ty.head().shape)
        {
            let guess = self.probed(Probe::Equals(quote!(#path.len()), length.to_string()), false);
            let actual = self.cells.leaf(global.cell, Step::Len);
            self.promised(guess, Formula::equal(actual, Int::from(length)));
        }
    }
}
