//! Finds definitions in a file's text. Parsing it would cost each file more than checking its items.

use brts_core::model::{Constant, FunctionSketch, IntTy, Passing, Sketches, ValueSketch, VariantSketch};
use brts_engine::sorted::Map;
use brts_solver::Int;
use brts_syntax::parse::words;
use brts_syntax::validate::literal_length;

use super::macros::sketch_macros;
use super::outline::Outline;
use super::scan::{Definition, all_definitions, bracketed, pieces, typed, unique_definitions, until};
use super::values;
use super::words::{first_word, is_word};

/// A longer value is not worth parsing.
const VALUE_BYTES: usize = 4096;

struct File<'t> {
    original: &'t str,
    /// Masked.
    text: &'t str,
    outline: Outline<'t>,
}

/// `text` is the file, masked.
pub fn of(original: &str, text: &str) -> Sketches {
    let (mut sketches, file) = (Sketches::default(), File { original, text, outline: Outline::of(text) });
    sketches.modules = file.outline.modules().map(str::to_owned).collect();
    sketches.clashes = clashes(text);
    file.add_values(&mut sketches);
    add_functions(&mut sketches.functions, text);
    file.add_aliases(&mut sketches);
    file.add_types(&mut sketches);
    let mut macros = Vec::new();
    for Definition { name, rest, .. } in file.definitions("macro_rules! ") {
        let rest = rest.trim_start();
        let body = [('{', "}"), ('(', ")"), ('[', "]")]
            .into_iter()
            .find_map(|(open, close)| until(rest.strip_prefix(open)?, close));
        macros.extend(body.map(|(rules, _)| (name, rules)));
    }
    sketches.macros = sketch_macros(&macros);
    sketches
}

impl<'t> File<'t> {
    /// Those whose names mean nothing else in the file.
    fn definitions(&self, keyword: &str) -> Vec<Definition<'t>> {
        let mut found = unique_definitions(self.text, keyword);
        found.retain(|it| !self.outline.imports_a_namesake(it.name, it.before.len()));
        found
    }

    fn add_values(&self, sketches: &mut Sketches) {
        let File { original, text, .. } = *self;
        for Definition { name, before, rest } in
            [self.definitions("const "), self.definitions("static ")].concat()
        {
            let Some((ty, value)) = rest.strip_prefix(':').and_then(|rest| until(rest, "=;,>")) else {
                continue;
            };
            let Some((_, after)) = value.strip_prefix('=').and_then(|value| until(value, ";")) else {
                continue;
            };
            let value = &original[text.len() - value.len() + 1..text.len() - after.len()];
            let value =
                Some(value).filter(|it| it.len() < VALUE_BYTES).and_then(|it| syn::parse_str(it).ok());
            let parent = self.outline.parent(before.len());
            let number = IntTy::named(ty).and_then(|ty| {
                Some((ty, values::guess(value.as_ref()?, parent.map_or("", |it| it.name), sketches)?))
            });
            match number.and_then(|(ty, value)| Constant::new(name.to_owned(), ty, value)) {
                Some(constant) => {
                    let path = parent.map(|parent| format!("{}::{name}", parent.name));
                    sketches.constants.extend(path.map(|name| Constant { name, ..constant.clone() }));
                    sketches
                        .constants
                        .extend(Some(constant).filter(|_| parent.is_none_or(|it| it.is_module)));
                }
                None => {
                    let length = value.as_ref().and_then(literal_length);
                    sketches.values.insert(name.to_owned(), ValueSketch { ty: ty.to_owned(), length });
                }
            }
        }
    }

    fn add_aliases(&self, sketches: &mut Sketches) {
        let text = self.text;
        for Definition { name, before, rest } in self.definitions("type ") {
            let is_outermost = self.outline.parent(before.len()).is_none();
            let ty =
                until(rest, "=;").filter(|_| is_outermost).and_then(|it| until(it.1.strip_prefix('=')?, ";"));
            if let Some((ty, _)) = ty {
                sketches.aliases.insert(name.to_owned(), ty.to_owned());
            }
        }
        // `use DoorState as Phase` renames the enum of a `runtime` protocol.
        for (at, found) in text.match_indices("State as ") {
            let owner = text[..at].rsplit(|c| !is_word(c)).next().unwrap_or_default();
            sketches
                .aliases
                .insert(first_word(&text[at + found.len()..]).0.to_owned(), format!("{owner}State"));
        }
        keep_shallow(&mut sketches.aliases);
    }

    fn add_types(&self, sketches: &mut Sketches) {
        let text = self.text;
        for Definition { name, rest, .. } in self.definitions("struct ") {
            add_fields(&mut sketches.fields, name, rest, &generics(rest));
        }
        for Definition { name, rest, .. } in self.definitions("enum ") {
            let Some((list, _)) = bracketed(rest) else { continue };
            let variants = pieces(list);
            if !list.contains("cfg") {
                sketches
                    .enums
                    .insert(name.to_owned(), variants.iter().map(|it| first_word(it).0.to_owned()).collect());
                numbered(&variants)
                    .into_iter()
                    .for_each(|numbered| sketches.variants.insert(name.to_owned(), numbered));
            }
            for variant in variants {
                let (variant, fields) = first_word(variant);
                add_fields(&mut sketches.fields, &format!("{name}::{variant}"), fields, &generics(rest));
            }
        }
        for Definition { name, before, .. } in
            [all_definitions(text, "struct "), all_definitions(text, "enum ")].concat()
        {
            if self.outline.parent(before.len()).is_some_and(|parent| !parent.is_checked) {
                sketches.unchecked.push(name.to_owned());
            }
        }
    }
}

fn clashes(text: &str) -> Vec<String> {
    let is_outermost = |it: &Definition| it.before.matches('{').count() == it.before.matches('}').count();
    let modules = unique_definitions(text, "mod ");
    let functions = if modules.is_empty() { Vec::new() } else { unique_definitions(text, "fn ") };
    let clashes = |function: &&Definition| {
        modules.iter().any(|module| module.name == function.name && is_outermost(module))
            && is_outermost(function)
    };
    functions.iter().filter(clashes).map(|function| function.name.to_owned()).collect()
}

/// The variants with their discriminants, if none has fields and each `=` is followed by a number.
fn numbered(variants: &[&str]) -> Option<Vec<VariantSketch>> {
    let mut numbered: Vec<VariantSketch> = Vec::new();
    for (name, rest) in variants.iter().map(|variant| first_word(variant)) {
        let discriminant = match rest.trim().strip_prefix('=') {
            Some(value) => {
                syn::parse_str::<syn::LitInt>(Some(value.trim()).filter(|it| is_plain_number(it))?)
                    .ok()?
                    .base10_parse()
                    .ok()?
            }
            None if rest.is_empty() => {
                numbered.last().map_or(Int::ZERO, |last| &last.discriminant + &Int::ONE)
            }
            None => return None,
        };
        numbered.push(VariantSketch { name: name.to_owned(), discriminant });
    }
    Some(numbered)
}

/// Zeros alone may be a masked character.
fn is_plain_number(text: &str) -> bool {
    text.chars().all(is_word) && !text.starts_with("00")
}

/// Leaves out the aliases that take more than two steps to expand, and so any that never ends.
fn keep_shallow(aliases: &mut Map<String, String>) {
    let all = aliases.clone();
    let is_leaf = |text: &String| words(text).all(|word| all.get(word).is_none());
    for (name, text) in all.entries() {
        if !words(text).filter_map(|word| all.get(word)).all(is_leaf) {
            aliases.remove(name);
        }
    }
}

/// The names of the generic parameters that follow a definition's name.
fn generics(rest: &str) -> Vec<&str> {
    let list = rest.strip_prefix('<').and_then(|rest| until(rest, ">"));
    list.map_or(Vec::new(), |(list, _)| pieces(list).into_iter().map(|it| first_word(it).0).collect())
}

/// The type, with `_` for each generic parameter.
fn without(generics: &[&str], ty: &str) -> String {
    let mut text = String::new();
    for piece in ty.split_inclusive(|c| !is_word(c)) {
        let (word, rest) = first_word(piece);
        text.extend([if !word.is_empty() && generics.contains(&word) { "_" } else { word }, rest]);
    }
    text
}

fn add_fields(fields: &mut Map<String, String>, owner: &str, definition: &str, generics: &[&str]) {
    let list = bracketed(definition).map_or(Vec::new(), |(list, _)| pieces(list));
    for (index, piece) in list.into_iter().enumerate() {
        let index = index.to_string();
        let (name, ty) = typed(piece).unwrap_or((&index, piece));
        fields.insert(format!("{owner}.{name}"), without(generics, ty));
    }
}

/// A trait's method is there once for the trait and once for each `impl`, with one sketch.
fn add_functions(functions: &mut Map<String, FunctionSketch>, text: &str) {
    let mut ambiguous = Vec::new();
    for definition in all_definitions(text, "fn ") {
        let (name, sketch) = (definition.name.to_owned(), function(&definition));
        match (functions.get(&name), sketch) {
            (None, Some(sketch)) => functions.insert(name, sketch),
            (Some(known), Some(sketch)) if *known == sketch => {}
            _ => ambiguous.push(name),
        }
    }
    ambiguous.iter().for_each(|name| drop(functions.remove(name)));
}

fn function(definition: &Definition) -> Option<FunctionSketch> {
    let (list, rest) = bracketed(definition.rest)?;
    let parameters = pieces(list);
    let passing = |piece: &&str| {
        let Some(target) = typed(piece).map_or(*piece, |(_, ty)| ty).strip_prefix('&') else {
            return Passing::Anything;
        };
        let target = target.strip_prefix('\'').map_or(target, |named| first_word(named).1.trim());
        match target.strip_prefix("mut ") {
            None => Passing::Reads,
            Some(target) if target.starts_with('[') => Passing::KeepsLength,
            Some(_) => Passing::Anything,
        }
    };
    let result = rest.trim_start().strip_prefix("->").filter(|_| !definition.before.ends_with("async "));
    let result = result.and_then(|rest| until(rest, "{;")?.0.split("where").next());
    Some(FunctionSketch {
        is_method: parameters
            .first()
            .is_some_and(|first| first.ends_with("self") || first.starts_with("self")),
        parameters: parameters.iter().map(passing).collect(),
        result: without(&generics(definition.rest), result.unwrap_or_default().trim()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(file: &str) -> Sketches {
        super::of(file, &super::super::mask::masked(file))
    }

    #[test]
    fn finds_the_constants_that_are_plain_and_unique() {
        let sketches =
            of("pub const SIZE: usize = 0x10;\nconst SUM: usize = SIZE + 2;\nconst WIDE: u8 = 300;\n\
             mod a { const TWICE: u8 = 1; }\nmod b { const TWICE: u8 = 2; const BIT: u8 = 1 << 3; }\n\
             fn f<const N: usize>() { let n = 1; }\nstatic END: &'static [u8] = b\";\\r\\n\";");
        let found: Vec<_> =
            sketches.constants.iter().map(|it| format!("{} = {}", it.name, it.value)).collect();
        assert_eq!(found, ["SIZE = 16", "SUM = 18", "b::BIT = 8", "BIT = 8"]);
        let end = sketches.values.get("END").unwrap();
        assert_eq!((&*end.ty, end.length), ("&'static [u8]", Some(3)));
    }

    #[test]
    fn finds_the_types_of_fields_and_signatures() {
        let sketches = of("struct Pair<K, V>(pub K, Map<K, V>);\n\
             enum Node { Leaf, #[doc = \",\"] List { pub(crate) items: Vec<Node>, f: fn() -> u8 } }\n\
             fn fill<'a, F: Fn(u8)>(&self, out: &'a mut [u8], f: F) -> Option<u8> where F: Copy {}");
        let fields: Vec<_> =
            sketches.fields.entries().iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
        let expected =
            ["Node::List.f: fn() -> u8", "Node::List.items: Vec<Node>", "Pair.0: _", "Pair.1: Map<_, _>"];
        assert_eq!(fields, expected);
        let fill = sketches.functions.get("fill").unwrap();
        assert_eq!(fill.parameters, [Passing::Reads, Passing::KeepsLength, Passing::Anything]);
        assert_eq!((fill.is_method, &*fill.result), (true, "Option<u8>"));
    }
}
