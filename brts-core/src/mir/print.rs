//! Prints a body, one event to a line.

use std::fmt::{self, Display, Formatter};

use super::*;

struct Printer<'b> {
    body: &'b Body,
    text: String,
    depth: usize,
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut printer = Printer { body: self, text: String::new(), depth: 0 };
        printer.routine("fn", &self.function);
        for (index, closure) in self.closures.iter().enumerate() {
            printer.routine(&format!("closure{index}"), &closure.routine);
        }
        f.write_str(&printer.text)
    }
}

fn list<T>(items: &[T], show: &dyn Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Int { value, .. } => value.to_string(),
        Literal::Char(value) => format!("{value:?}"),
        Literal::Text(length) | Literal::Bytes(length) => format!("<{length} bytes>"),
        Literal::Other => "<literal>".to_owned(),
    }
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.depth));
    }

    fn nested(&mut self, header: &str, block: &Block) {
        self.line(header);
        self.depth += 1;
        block.iter().for_each(|statement| self.event(&statement.event));
        self.depth -= 1;
    }

    fn routine(&mut self, name: &str, routine: &Routine) {
        self.nested(&format!("{name}({})", self.locals(&routine.parameters)), &routine.block);
    }

    fn local(&self, local: LocalId) -> String {
        format!("{}_{}", self.body.variable(local).map_or("", |variable| &variable.name), local.0)
    }

    fn locals(&self, locals: &[LocalId]) -> String {
        list(locals, &|local| self.local(*local))
    }

    fn place(&self, place: &Place) -> String {
        place.projections.iter().fold(self.local(place.local), |whole, (access, _)| match access {
            Access::Field(name) => format!("{whole}.{name}"),
            Access::Deref => format!("(*{whole})"),
        })
    }

    fn operand(&self, operand: &Operand) -> String {
        match &operand.kind {
            OperandKind::Place(place) => self.place(place),
            OperandKind::Literal(value) => literal(value),
            OperandKind::Path(path) => path.segments.join("::"),
            OperandKind::Closure(id) => format!("closure{}", id.0),
            OperandKind::Unit => "()".to_owned(),
            OperandKind::Unknown | OperandKind::Conditional => "?".to_owned(),
        }
    }

    fn event(&mut self, event: &Event) {
        let line = match event {
            Event::Let(local, value) => return self.rvalue(&self.local(*local), value),
            Event::Bind { variable, from, mode, stage } => {
                format!("bind {} = {} ({mode:?}, {stage:?})", self.local(*variable), self.local(*from))
            }
            Event::Declare(variable, _) => format!("declare {}", self.local(*variable)),
            Event::Shadow { new, old, .. } => {
                format!("shadow {} = {}", self.local(*new), self.locals(old.as_slice()))
            }
            Event::Assign(place, value) => format!("assign {} = {}", self.place(place), self.operand(value)),
            Event::Update(operator, place, value) => {
                format!("update {} {operator:?}= {}", self.place(place), self.operand(value))
            }
            Event::Unordered { primitive, overloaded } => {
                self.nested("if primitive", primitive);
                return self.nested("else", overloaded);
            }
            Event::Discard(value) => format!("discard {}", self.operand(value)),
            Event::Yield(join, value) => format!("yield {} = {}", self.local(*join), self.operand(value)),
            Event::Drop(locals) => format!("drop {}", self.locals(locals)),
            Event::If(test, then, otherwise) => {
                self.nested(&format!("if {}", self.test(test)), then);
                return if !otherwise.is_empty() {
                    self.nested("else", otherwise)
                };
            }
            Event::Scope(label, block) => return self.nested(&format!("scope '{}", label.0), block),
            Event::Loop(block) => return self.nested("loop", block),
            Event::Const(block) => return self.nested("const", block),
            Event::Break(label, dropped) => format!("break '{} drop({})", label.0, self.locals(dropped)),
            Event::Return(value, dropped) => {
                format!("return {} drop({})", self.operand(value), self.locals(dropped))
            }
            Event::Unreachable => "unreachable".to_owned(),
            Event::Advance(iterator) => format!("advance {}", self.local(*iterator)),
            Event::Prove(_) => "prove".to_owned(),
            Event::Invariant(_) => "invariant".to_owned(),
            Event::Assume(_) => "assume".to_owned(),
            Event::Abandon(place) => format!("abandon {}", list(place.as_slice(), &|it| self.place(it))),
            Event::Transition(_, place) => format!("transition {}", self.place(place)),
        };
        self.line(&line);
    }

    fn rvalue(&mut self, local: &str, value: &Rvalue) {
        let (verb, object) = match value {
            Rvalue::Use(value) => ("use", self.operand(value)),
            Rvalue::Move(value) => ("move", self.operand(value)),
            Rvalue::Reserve(value) => ("reserve", self.operand(value)),
            Rvalue::Read(value) => ("read", self.operand(value)),
            Rvalue::Scrutinee(value) => ("match", self.operand(value)),
            Rvalue::Borrow(Pointer::Unique, place) => ("borrow mut", self.place(place)),
            Rvalue::Borrow(_, place) => ("borrow", self.place(place)),
            Rvalue::Index { base, index, .. } => {
                ("index", format!("{}[{}]", self.place(base), self.operand(index)))
            }
            Rvalue::Length(place) => ("length", self.place(place)),
            Rvalue::Ascribe { value, .. } => ("ascribe", self.operand(value)),
            Rvalue::Part(whole, selector) => {
                ("part", format!("{}{}", self.local(*whole), Self::selector(selector)))
            }
            Rvalue::Call(call) => {
                (if call.awaited.is_some() { "await call" } else { "call" }, self.call(call))
            }
            Rvalue::Await(value) => ("await", self.operand(value)),
            Rvalue::Try(value) => ("try", self.operand(value)),
            Rvalue::Residual(tried) => ("residual", self.local(*tried)),
            Rvalue::Payload(tried) => ("payload", self.local(*tried)),
            Rvalue::Join(block) => return self.nested(&format!("{local} = join"), block),
            Rvalue::Iterate(value) => ("iterate", self.operand(value)),
            Rvalue::Item { iterator, .. } => ("item", self.local(*iterator)),
            Rvalue::Macro(it) => {
                let header = format!("{local} = {}!({})", it.call.name, self.locals(&it.call.named));
                return match &it.expansion {
                    Expansion::Unknown => self.line(&header),
                    Expansion::Standard(block, value)
                    | Expansion::Ensures { block, condition: value, .. } => {
                        self.nested(&format!("{header} as {}", self.operand(value)), block)
                    }
                };
            }
            Rvalue::Obscure(variables) => ("obscure", self.locals(variables)),
        };
        self.line(&format!("{local} = {verb} {object}"));
    }

    fn call(&self, call: &Call) -> String {
        let callee = match &call.callee {
            Callee::Path(path) | Callee::Struct { path, .. } => path.segments.join("::"),
            Callee::Method { name, .. } => format!(".{name}"),
            Callee::Binary { operator, .. } => format!("{operator:?}"),
            Callee::Compare(comparison) => format!("{comparison:?}"),
            Callee::Builtin(builtin) => format!("{builtin:?}"),
            Callee::Value => "Value".to_owned(),
            Callee::Not => "Not".to_owned(),
            Callee::Negate => "Negate".to_owned(),
            Callee::Cast(_) => "Cast".to_owned(),
            Callee::Range { .. } => "Range".to_owned(),
            Callee::Tuple => "Tuple".to_owned(),
            Callee::Array(_) => "Array".to_owned(),
            Callee::Unknown => "?".to_owned(),
        };
        format!("{callee}({})", list(&call.arguments, &|argument| self.operand(argument)))
    }

    fn selector(selector: &Selector) -> String {
        match selector {
            Selector::Whole | Selector::Typed(_) => String::new(),
            Selector::Referent(_) => ".*".to_owned(),
            Selector::Field { of, name, .. } => {
                format!(" as {}.{}", of.last(), name.as_deref().unwrap_or("?"))
            }
            Selector::Nth(index) => format!(".{index}"),
            Selector::NthFromEnd(index) => format!(".-{}", index + 1),
            Selector::Element => "[_]".to_owned(),
            Selector::Rest(_) => "[..]".to_owned(),
            Selector::Any { .. } => ".?".to_owned(),
        }
    }

    fn test(&self, test: &Test) -> String {
        match test {
            Test::Holds(operand) => self.operand(operand),
            Test::Is(local, form, _) => {
                let form = match form {
                    Form::Literal(value) => literal(value),
                    Form::Range { .. } => "in range".to_owned(),
                    Form::Constructor { path, .. } => path.segments.join("::"),
                    Form::Length { elements, has_rest } => {
                        format!("[{elements}{}]", if *has_rest { ".." } else { "" })
                    }
                };
                format!("{} is {form}", self.local(*local))
            }
            Test::Succeeds(tried) => format!("{} succeeds", self.local(*tried)),
            Test::IsExhausted(iterator) => format!("{} is exhausted", self.local(*iterator)),
            Test::Configured(it) => format!("{}{}", if it.is_negated { "!" } else { "" }, it.predicate),
            Test::Unknown => "?".to_owned(),
            Test::All(tests) => format!("all({})", list(tests, &|test| self.test(test))),
            Test::Any(tests) => format!("any({})", list(tests, &|test| self.test(test))),
        }
    }
}
