//! Prints items and whole programs. An annotation has a line to itself, so that `Listing` can remove it.

use std::fmt::{self, Display, Formatter};

use super::print::{join, lines};
use super::*;

/// The world's items that have contracts, and a word that any use of each contains.
const CONTRACTS: [(&str, &str); 6] = [
    ("world::claim", "watch("),
    ("world::Stack", "Stack"),
    ("world::Latch", "Latch"),
    ("world::fill", "fill("),
    ("world::halve", "halve("),
    ("Gauge", "Gauge"),
];

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let parameters = join(self.parameters.iter().map(|it| it.declaration(true)), ", ");
        let (modifier, driver) = if self.is_async { ("async ", "block_on") } else { ("", "") };
        let items = lines(&self.items);
        let function = format!("pub {modifier}fn subject({parameters}) -> Option<usize> {}", self.body);

        let used = CONTRACTS.iter().filter(|(_, word)| function.contains(word) || items.contains(word));
        let options = if self.checks_bounds { ", check_bounds" } else { "" };
        let attribute = format!("#[brts::br_typestate(uses({}){options})]", join(used.map(|it| it.0), ", "));

        write!(f, "use world::*;\n{}", lines(&self.gauge))?;
        match self.site {
            Site::Function => writeln!(f, "{items}{attribute}\n{function}")?,
            Site::Module => {
                writeln!(
                    f,
                    "{attribute}\nmod inner {{\nuse super::*;\n{items}{function}\n}}\nuse inner::subject;"
                )?;
            }
        }
        let runs = self.runs.iter().map(|arguments| {
            let arguments = self.parameters.iter().zip(arguments).map(|(parameter, argument)| {
                if parameter.holding == Holding::Reference {
                    format!("&mut ({argument})")
                } else {
                    argument.to_string()
                }
            });
            format!("|| show(&{driver}(subject({}))),", join(arguments, ", "))
        });
        write!(f, "pub const RUNS: &[fn()] = &[\n{}];", lines(runs))
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Item::Constant { name, value, spelling } => {
                f.write_str(&spelling.item(name, |name| format!("const {name}: usize = {value};")))
            }
            Item::Limits => f.write_str("use world::limits::*;"),
            Item::Macro(definition) => definition.fmt(f),
            Item::Namesake(operation, receiver) => f.write_str(&namesake(operation, *receiver)),
            Item::LongerVec => {
                f.write_str("macro_rules! vec { ($($e:expr),*) => { Vec::from([7usize, $($e),*]) } }")
            }
        }
    }
}

/// It leaves a note, overwrites what it may, and returns a strange value.
fn namesake(operation: &Operation, receiver: Receiver) -> String {
    let is_method = matches!(operation.notation, Notation::Method(_));
    let (mut parameters, mut effects) = (Vec::new(), String::new());
    if is_method {
        parameters.push(match receiver {
            Receiver::Value => "self".to_owned(),
            Receiver::Reference(access) => format!("{access}self"),
        });
        if let Receiver::Reference(Access::Write) = receiver {
            effects += "scramble(self); ";
        }
    }
    for (at, operand) in operation.operands.iter().enumerate().skip(usize::from(is_method)) {
        if let Operand::Borrow(Access::Write, ty) = operand {
            parameters.push(format!("x{at}: &mut {ty}"));
            effects += &format!("scramble(x{at}); ");
        } else {
            parameters.push("_: impl Sized".to_owned());
        }
    }
    let signature = |name: &str| format!("fn {name}({}) -> {}", parameters.join(", "), operation.result);
    let function =
        |name: &str| format!("{} {{ note(\"other {name}\"); {effects}strange() }}", signature(name));
    match (operation.notation, operation.operands.first()) {
        (Notation::Method(name), Some(Operand::Place(_, ty) | Operand::Value(ty))) => {
            format!(
                "trait Own_{name} {{ {}; }} impl Own_{name} for {ty} {{ {} }}",
                signature(name),
                function(name)
            )
        }
        (Notation::Function(path), _) => match path.split_once("::") {
            Some((module, name)) => {
                format!("mod {module} {{ use world::*; pub use std::{module}::*; pub {} }}", function(name))
            }
            None => function(path),
        },
        _ => unreachable!("only methods and functions have namesakes"),
    }
}

impl Display for Macro {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Macro { name, body, .. } = self;
        let expansion = if body.tail.is_some() { format!("{body}\n") } else { body.contents() };
        if self.is_indirect {
            return write!(f, "define! {{\n{name},\n{expansion}}}");
        }
        let parameters = self.parameters.iter().map(|parameter| {
            let fragment = if parameter.holding == Holding::Mutable { "ident" } else { "expr" };
            format!("{}:{fragment}", parameter.name)
        });
        write!(f, "macro_rules! {name} {{ ({}) => {{\n{expansion}}} }}", join(parameters, ", "))
    }
}

impl Display for Gauge {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Gauge { invariant, step, .. } = self;
        let attribute =
            format!("#[brts::br_typestate(counters(steps), invariant({invariant}), uses(world::claim))]");
        let (attributes, by_hand) = match self.default {
            Derive::No => (attribute, "impl Default for Gauge { fn default() -> Self { Gauge::new() } }\n"),
            Derive::Above(spelling) => {
                (format!("{}\n{attribute}", spelling.attribute("derive", "(Default)")), "")
            }
            Derive::Below(spelling) => {
                (format!("{attribute}\n{}", spelling.attribute("derive", "(Default)")), "")
            }
        };
        let track_caller = self.track_caller.attribute("track_caller", "");
        let repair = if self.is_repaired {
            format!("if !({invariant}) {{ self.level = 1; self.items = vec![0]; }}\n")
        } else {
            String::new()
        };
        let declaration = self.spelling.item("Gauge", |name| {
            format!(
                "{attributes}
                pub struct {name} {{ level: usize, items: Vec<usize> }}
                #[brts::br_typestate]
                impl {name} {{
                    #[transition(new >> _)]
                    pub fn new() -> Self {{ Self {{ level: 1, items: vec![0] }} }}
                    {track_caller}
                    #[transition(_ >> _[steps += 1])]
                    pub fn step(&mut self) {{
                        show(&std::panic::Location::caller().line());
                        {step}
                        {repair}}}
                    pub fn audit(&self) {{ claim({invariant}) }}
                    #[ensures(result == self.level)]
                    pub fn level(&self) -> usize {{ self.level }}
                }}"
            )
        });
        write!(f, "mod gauge {{\nuse world::*;\n{declaration}\n{by_hand}}}\nuse gauge::Gauge;")
    }
}

impl AttributeSpelling {
    fn attribute(self, name: &str, arguments: &str) -> String {
        match self {
            AttributeSpelling::Plain => format!("#[{name}{arguments}]"),
            AttributeSpelling::CfgAttr => format!("#[cfg_attr(all(), {name}{arguments})]"),
            AttributeSpelling::Commented => format!("#[{name} /* ; */ {arguments}]"),
        }
    }
}

impl ItemSpelling {
    fn item(self, name: &str, item: impl Fn(&str) -> String) -> String {
        match self {
            ItemSpelling::Plain => item(name),
            ItemSpelling::Commented => item(&format!("/* the */ {name}")),
            ItemSpelling::Passed => format!("verbatim! {{\n{}\n}}", item(name)),
            ItemSpelling::Templated => {
                format!("macro_rules! make {{ ($name:ident) => {{\n{}\n}} }}\nmake!({name});", item("$name"))
            }
        }
    }
}
