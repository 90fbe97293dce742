//! Prints expressions, patterns and statements. A statement starts a line, and `Listing` indents it.

use std::fmt::{self, Display, Formatter};

use super::*;

pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Each item, and a line break after it.
pub fn lines<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| format!("{item}\n")).collect()
}

impl Expr {
    fn is_primary(&self) -> bool {
        match self {
            // A macro's argument may be a block, which would end the statement that it starts.
            Expr::Variable(Variable { name, holding: Holding::Immutable, .. }) => !name.starts_with('$'),
            Expr::Variable(variable) => variable.holding == Holding::Mutable,
            Expr::Apply(operation, _) => !matches!(operation.notation, Notation::Operator(_)),
            Expr::Literal { .. } | Expr::Inferred(_) | Expr::Call(..) | Expr::Macro(..) | Expr::Array(_) => {
                true
            }
            _ => false,
        }
    }

    fn operand(&self) -> String {
        if self.is_primary() { self.to_string() } else { format!("({self})") }
    }
}

/// Fills in a template. An operand that stands between delimiters needs no parentheses.
fn fill(template: &str, result: Ty, operands: &[Expr]) -> String {
    let mut parts = template.split('#');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (hole, rest) = part.split_at(1);
        let is_delimited = [", ", "= ", "(", "[", "\n"].iter().any(|opener| text.ends_with(opener))
            && rest.starts_with([',', ')', ']', ';']);
        text += &match hole.parse::<usize>() {
            Ok(number) if is_delimited => operands[number].to_string(),
            Ok(number) => operands[number].operand(),
            Err(_) => result.to_string(),
        };
        text += rest;
    }
    text
}

fn application(operation: &Operation, operands: &[Expr]) -> String {
    match operation.notation {
        Notation::Operator(template) | Notation::Primary(template) => {
            fill(template, operation.result, operands)
        }
        Notation::Function(path) => format!("{path}({})", join(operands, ", ")),
        Notation::Method(name) | Notation::TraitMethod(name) => {
            let receiver = match (operation.operands[0], &operands[0]) {
                (Operand::Place(..), Expr::Variable(variable)) => variable.name.to_owned(),
                (_, receiver) => receiver.operand(),
            };
            format!("{receiver}.{name}({})", join(&operands[1..], ", "))
        }
    }
}

fn chain(conditions: &[Condition]) -> String {
    let links = conditions.iter().map(|condition| match condition {
        Condition::Test(test) if conditions.len() == 1 => test.to_string(),
        Condition::Test(test) => test.operand(),
        Condition::Let(pattern, value) => format!("let {pattern} = {}", value.operand()),
    });
    join(links, " && ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Expr::Literal { value, suffix } => write!(f, "{value}{}", join(suffix, "")),
            Expr::Inferred(path) => f.write_str(path),
            Expr::Variable(variable) if variable.holding == Holding::Reference => {
                write!(f, "*{}", variable.name)
            }
            Expr::Variable(variable) => f.write_str(variable.name),
            Expr::Borrow(access, variable) => write!(f, "{access}{}", Expr::Variable(*variable)),
            Expr::Apply(operation, operands) => f.write_str(&application(operation, operands)),
            Expr::Call(name, arguments) => write!(f, "{name}({})", join(arguments, ", ")),
            Expr::Macro(name, arguments) => write!(f, "{name}!({})", join(arguments, ", ")),
            Expr::Array(elements) => {
                let elements = elements.iter().map(|Configured(cfg, it)| Configured(*cfg, it.operand()));
                write!(f, "[{}]", join(elements, ", "))
            }
            Expr::Block(block) => block.fmt(f),
            Expr::If(conditions, then, otherwise) if otherwise.contents().is_empty() => {
                write!(f, "if {} {then}", chain(conditions))
            }
            Expr::If(conditions, then, otherwise) => {
                write!(f, "if {} {then} else {otherwise}", chain(conditions))
            }
            Expr::Match(scrutinee, arms) => write!(f, "match {scrutinee} {{\n{}}}", lines(arms)),
            Expr::For(pattern, items, body) => write!(f, "for {pattern} in {items} {body}"),
            Expr::While(conditions, body) => write!(
                f,
                "while fuel() && {} {body}",
                match &conditions[..] {
                    [Condition::Test(test)] => test.operand(),
                    _ => chain(conditions),
                }
            ),
            Expr::Closure { capture, parameter, body } => {
                write!(f, "{capture}|{}| {body}", join(parameter, ""))
            }
            Expr::Async(capture, body) => write!(f, "async {capture}{body}"),
            Expr::Exit(exit) => exit.fmt(f),
        }
    }
}

impl Display for Access {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(if *self == Access::Write { "&mut " } else { "&" })
    }
}

impl Display for Capture {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(if *self == Capture::Move { "move " } else { "" })
    }
}

impl Display for Exit {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Exit::Return => "return None",
            Exit::Break => "break",
            Exit::Continue => "continue",
        })
    }
}

impl Display for Arm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.guard[..] {
            [] => write!(f, "{} => {}", self.pattern, self.body),
            guard => write!(f, "{} if {} => {}", self.pattern, chain(guard), self.body),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Pattern::Wild => f.write_str("_"),
            Pattern::Name(name) => f.write_str(name),
            Pattern::Typed(name) => write!(f, "{name}: usize"),
            Pattern::Literal(value) => value.fmt(f),
            Pattern::Range(low, high) => write!(f, "{low}..={high}"),
            Pattern::At(name, inner) => write!(f, "{name} @ ({inner})"),
            Pattern::Reference(inner) => write!(f, "&{inner}"),
            Pattern::None => f.write_str("None"),
            Pattern::Variant(variant, inner) => write!(f, "{variant:?}({inner})"),
            Pattern::Pair(first, second) => write!(f, "({first}, {second})"),
            Pattern::Or(first, second) => write!(f, "{first} | {second}"),
        }
    }
}

impl Block {
    pub(super) fn contents(&self) -> String {
        lines(&self.items) + &lines(&self.statements) + &lines(&self.tail)
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.tail {
            Some(tail) if self.items.is_empty() && self.statements.is_empty() => write!(f, "{{ {tail} }}"),
            _ => write!(f, "{{\n{}}}", self.contents()),
        }
    }
}

impl Variable {
    pub(super) fn declaration(&self, is_annotated: bool) -> String {
        let Variable { name, ty, holding } = self;
        let (mutable, reference) = match holding {
            Holding::Immutable => ("", ""),
            Holding::Mutable => ("mut ", ""),
            Holding::Reference => ("", "&mut "),
        };
        if is_annotated { format!("{mutable}{name}: {reference}{ty}") } else { format!("{mutable}{name}") }
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Statement::Let { variable, is_annotated, value } => {
                write!(f, "let {} = {value};", variable.declaration(*is_annotated))
            }
            Statement::Destructure { pattern, value, otherwise } => {
                match pattern {
                    Pattern::Or(..) => write!(f, "let ({pattern}) = ")?,
                    _ => write!(f, "let {pattern} = ")?,
                }
                match otherwise {
                    Some(exit) => write!(f, "{} else {{ {exit} }};", value.operand()),
                    None => write!(f, "{value};"),
                }
            }
            Statement::Expr(expr) => write!(f, "{expr};"),
            Statement::Define(definition) => definition.fmt(f),
            Statement::Probe(ProbeId(id), subjects) => {
                let bindings = subjects.iter().enumerate().map(|(at, it)| format!("let p{at} = {it};"));
                let values = (0..subjects.len()).map(|at| format!("p{at} as i128"));
                write!(f, "{{\n{}\nwatch({id}, &[{}]);\n}}", join(bindings, " "), join(values, ", "))
            }
        }
    }
}

impl<T: Display> Display for Configured<T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.0 {
            Some(cfg) => write!(f, "#[cfg({})] {}", cfg.predicate, self.1),
            None => self.1.fmt(f),
        }
    }
}
