//! Constants, statics and `#[cfg]`s: what is the same wherever the body names it.

use brts_solver::{Formula, Int, Linear};

use super::cells::Name;
use super::context::{Context, ItemName};
use super::guess::Guessed;
use super::op::{Op, Source};
use super::value::{Number, Permission, Value, View};
use crate::atom::{Configuration, NodeId, Path, ScopeId};
use crate::confirm::{Probe, Subject, Witness};
use crate::model::{Constant, Extent, IntTy, Shape, Step, Ty, ValueSketch};

/// That a `#[cfg]` is on.
pub fn is_configured(cx: &mut Context, configuration: &Configuration) -> Formula {
    let known = cx.globals.configurations.iter().find(|(predicate, _)| *predicate == configuration.predicate);
    let var = known.map(|(_, var)| *var).unwrap_or_else(|| {
        let var = cx.out.temporary();
        cx.globals.configurations.push((configuration.predicate.clone(), var));
        var
    });
    Formula::ge(var, 1).iff(Formula::Bool(!configuration.is_negated))
}

pub fn declare_generics(cx: &mut Context) {
    let body = cx.function.body;
    for (name, ty) in &body.items.generics {
        let view =
            add_global(cx, ItemName { home: ScopeId::OUTERMOST, segments: vec![name.clone()] }, ty.clone());
        cx.out.ops.push(Op::Fresh(view.cell, Source::Caller));
    }
}

fn add_global(cx: &mut Context, key: ItemName, ty: Ty) -> View {
    let cell = cx.out.cells.root();
    cx.out.cells.name(cell, Name::Written(key.segments.join("::")));
    let view = View { permission: Permission::Frozen, temporary: false, ..View::new(cell, ty) };
    cx.globals.items.push((key, view.clone()));
    view
}

/// The integer constant that the names seem to mean at the node.
fn known_constant(cx: &Context, names: &[String], at: NodeId) -> Option<Constant> {
    let (first, items) = (names.first()?, &cx.function.body.items);
    if let Some((_, scope)) = items.around(at).find(|(_, scope)| scope.defines(first))
        && let Some(own) = scope.constants.iter().rfind(|it| names.len() == 1 && it.name == *first)
    {
        return Some(own.clone());
    }
    if items.generics.iter().any(|(name, _)| name == first) {
        return None;
    }
    let key = match names {
        [.., parent, name] => {
            format!("{}::{name}", cx.function.self_name.filter(|_| parent == "Self").unwrap_or(parent))
        }
        _ => first.clone(),
    };
    let limit = || IntTy::limit(names).and_then(|(ty, value)| Constant::new(String::new(), ty, value));
    cx.library.constant(&key).cloned().or_else(limit)
}

fn sketch_of<'a>(cx: &Context<'a>, segments: &[String]) -> Option<&'a ValueSketch> {
    if let [name] = segments { cx.library.sketches.values.get(name) } else { None }
}

/// The cell that stands for an item whose value is unknown.
fn global_view(cx: &mut Context, segments: &[String], at: NodeId) -> View {
    let items = &cx.function.body.items;
    let key = ItemName { home: items.home(&segments[0], at), segments: segments.to_vec() };
    if let Some((_, view)) = cx.globals.items.iter().find(|(known, _)| *known == key) {
        return view.clone();
    }
    let own =
        items.around(at).flat_map(|(_, scope)| &scope.types).find(|(name, _)| *segments == [name.as_str()]);
    let of_integer = segments.iter().rev().nth(1).and_then(|name| IntTy::named(name));
    let ty = match (own, of_integer, sketch_of(cx, segments)) {
        (Some((_, ty)), ..) => ty.clone(),
        (_, Some(ty), _) => Ty::guessed(Shape::Int(Some(ty))),
        (.., Some(sketch)) => cx.function.source.sketched(&sketch.ty).ty,
        _ => Ty::UNKNOWN,
    };
    add_global(cx, key, ty)
}

/// One mention of a constant or a static. It is a copy, which can be changed.
pub fn constant_value(cx: &mut Context, path: &Path) -> Value {
    if let Some(constant) = cx.library.constant(&path.segments.join("::")).filter(|it| it.is_certain()) {
        return Value::int(constant.value.clone(), None);
    }
    if let Some(constant) = known_constant(cx, path.names(), path.node) {
        let ty = if let Shape::Int(ty) = constant.ty.shape { ty } else { None };
        let guess = cx.out.guesses.probe(path.node, Probe::Equals(constant.value.clone(), ty), false);
        return Value::Int(Number {
            term: Guessed::new(guess, constant.value.into()),
            ty,
            may_be_char: false,
        });
    }
    let (global, copy) = (global_view(cx, &path.segments, path.node), cx.out.cells.root());
    if let (Some(length), Shape::Sequence(..)) =
        (sketch_of(cx, &path.segments).and_then(|it| it.length), &global.ty.head().shape)
    {
        let guess = cx.out.guesses.probe(path.node, Probe::Length(length), false);
        let actual = cx.out.cells.leaf(global.cell, Step::Len);
        cx.out.promised(guess, Formula::equal(actual, Int::from(length)));
    }
    cx.out.ops.push(Op::Copy { to: copy, from: global.cell });
    // A static may be one for each thread, and what a path names may depend on inferred types.
    if !cx.function.body.items.generics.iter().any(|(name, _)| Some(&**name) == path.sole()) {
        let guess = cx.out.guesses.probe(path.node, Probe::Item, true);
        cx.out.unless(guess, vec![Op::Scramble(copy, Source::Forgotten)]);
    }
    cx.out.cells.name(copy, Name::Written(path.segments.join("::")));
    let witness = Some(Witness::of(Subject::Copy(path.node)));
    Value::At(View { cell: copy, permission: Permission::Writable, witness, ..global })
}

/// The value of an array's length or of a const generic, whose name means what it does at the present node.
pub fn extent_term(cx: &mut Context, extent: &Extent) -> Option<Linear> {
    let segments = match extent {
        Extent::Unknown => return None,
        Extent::Literal(value) => return Some(Int::from(*value).into()),
        Extent::Named(name) => std::slice::from_ref(name),
    };
    if let Some(constant) = known_constant(cx, segments, cx.at) {
        let guess = cx.out.guesses.probe(cx.at, Probe::Constant(constant.clone()), false);
        return Some(Guessed::new(guess, Linear::from(constant.value)).open(&mut cx.out));
    }
    let global = global_view(cx, segments, cx.at);
    Some(cx.out.cells.leaf(global.cell, Step::Int).into())
}

/// Has rustc confirm the constants whose values the front end has just relied on.
pub fn confirm_constants(cx: &mut Context) {
    for constant in cx.library.take_relied_constants() {
        let guess = cx.out.guesses.probe(cx.at, Probe::Constant(constant), false);
        cx.out.guesses.assumed.push(guess);
    }
}
