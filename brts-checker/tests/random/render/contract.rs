//! Prints formulas, edges and the protocol.

use super::Printer;
use crate::formula::{Comparison, Formula, Name, Term};
use crate::program::Helper;
use crate::protocol::{Edge, MAX_PAYLOAD, Method, Signature, State, Typestate, Update};

/// Formulas call the argument by the name of a helper's, so methods do too.
const ARGUMENT: usize = Helper::ARGUMENT.slot;

impl Printer<'_> {
    pub(super) fn protocol(&mut self) {
        let protocol = self.protocol;
        let mut states: Vec<_> = (0..protocol.leaves).map(|leaf| state(Some(State::Leaf(leaf)))).collect();
        if protocol.has_parent {
            let substates: Vec<_> = states.drain(State::Parent.leaves()).collect();
            states.insert(1, format!("{}({})", state(Some(State::Parent)), substates.join(", ")));
        }
        let counters = list((0..protocol.counters).map(|index| name(Name::Counter(index))));
        let mut options = vec![format!("states({})", list(states)), format!("counters({counters})")];
        options.extend(protocol.invariant.iter().map(|it| format!("invariant({})", formula(it))));
        if !protocol.accepting.is_empty() {
            options.push(format!("accepting({})", list(protocol.accepting.iter().map(typestate))));
        }
        options.extend(protocol.abandon_on_error.then(|| "abandon_on_error".to_owned()));
        self.line(&format!("#[br_typestate({})]", list(options)));
        self.line("pub struct Machine(());");
        self.braces("impl Machine", |this| {
            this.line(&format!("#[transition(new >> {})]", after(&protocol.constructor, None)));
            this.line(&format!("pub fn new(v{ARGUMENT}: u8) -> Self {{ Machine(()) }}"));
            for (index, method) in protocol.methods.iter().enumerate() {
                if this.needed[index] {
                    this.method(index, method);
                }
            }
        });
    }

    fn method(&mut self, index: usize, method: &Method) {
        for edge in &method.edges {
            let rest = match (method.signature, edge.fails) {
                (Signature::Plain | Signature::Builder, _) => after(edge, None),
                (Signature::End, _) => "end".to_owned(),
                (Signature::Observer | Signature::Attempt, fails) => {
                    format!("{} -> {}", after(edge, None), !fails)
                }
                (Signature::Fallible, true) => format!("{} -> {}", after(edge, None), self.failure_pattern()),
                (Signature::Fallible, false) => {
                    let payload = name(Name::Payload);
                    let bound = format!("{payload} <= {MAX_PAYLOAD}");
                    format!("{} -> {}", after(edge, Some(bound)), self.success_pattern(&payload))
                }
            };
            self.line(&format!("#[transition({} >> {rest})]", typestate(&edge.before)));
        }
        // A result stands for what foreign code decides, and the interpreter tries all that the edges allow.
        let foreign = |ty: &str| format!("-> {ty} {{ unimplemented!() }}");
        let (trust, receiver, rest) = match method.signature {
            Signature::Plain => ("", "&mut self", "{}".to_owned()),
            Signature::Builder => ("", "self", "-> Self { self }".to_owned()),
            Signature::End => ("", "self", "{}".to_owned()),
            Signature::Observer => ("#[trusted] ", "&self", foreign("bool")),
            Signature::Attempt => ("#[trusted] ", "&mut self", foreign("bool")),
            Signature::Fallible => ("#[trusted] ", "&mut self", foreign(&self.fallible("u8"))),
        };
        let parameter = if method.takes_argument { format!(", v{ARGUMENT}: u8") } else { String::new() };
        self.line(&format!("{trust}pub fn m{index}({receiver}{parameter}) {rest}"));
    }

    pub(super) fn helper_contract(&mut self, helper: &Helper) {
        for edge in &helper.edges {
            let (object, before) = (Helper::OBJECT.slot, typestate(&edge.before));
            self.line(&format!("#[transition(v{object}: {before} >> {})]", after(edge, None)));
        }
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn state(state: Option<State>) -> String {
    match state {
        None => "_".to_owned(),
        Some(State::Parent) => "Parent".to_owned(),
        Some(State::Leaf(leaf)) => format!("S{leaf}"),
    }
}

fn bracketed(head: Option<State>, items: String) -> String {
    if items.is_empty() { state(head) } else { format!("{}[{items}]", state(head)) }
}

fn typestate(typestate: &Typestate) -> String {
    bracketed(typestate.state, list(typestate.guards.iter().map(formula)))
}

fn after(edge: &Edge, postcondition: Option<String>) -> String {
    let updates = edge.updates.iter().map(|(index, update)| {
        let counter = name(Name::Counter(*index));
        match update {
            Update::Add(step) if step.constant < 0 => {
                format!("{counter} -= {}", term(&Term::constant(0).plus(-1, step)))
            }
            Update::Add(step) => format!("{counter} += {}", term(step)),
            Update::Set(value) => format!("{counter} = {}", term(value)),
            Update::Between(low, high) => format!("{counter} = _, {counter} >= {low}, {counter} <= {high}"),
        }
    });
    bracketed(edge.after, list(updates.chain(postcondition)))
}

fn name(name: Name) -> String {
    match name {
        Name::Counter(index) => format!("c{index}"),
        Name::Argument => format!("v{ARGUMENT}"),
        Name::Payload => "k".to_owned(),
        Name::Local(place) => format!("v{}", place.slot),
        Name::CounterOf(place, index) => format!("v{}.c{index}", place.slot),
    }
}

fn term(term: &Term) -> String {
    let parts = term.parts.iter().map(|&(factor, it)| match factor {
        1 => name(it),
        -1 => format!("-{}", name(it)),
        _ => format!("{factor} * {}", name(it)),
    });
    let constant = (term.constant != 0 || term.parts.is_empty()).then(|| term.constant.to_string());
    parts.chain(constant).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
}

pub(super) fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
        Comparison::Ge => ">=",
        Comparison::Gt => ">",
    }
}

pub(super) fn formula(it: &Formula) -> String {
    let joined = |parts: &[Formula], word| parts.iter().map(formula).collect::<Vec<_>>().join(word);
    match it {
        Formula::Compare(left, comparison, bound) => {
            format!("{} {} {bound}", term(left), symbol(*comparison))
        }
        Formula::Multiple(left, divisor) => format!("({}) % {divisor} == 0", term(left)),
        Formula::Is(None, it) => format!("self.is({})", state(Some(*it))),
        Formula::Is(Some(place), it) => format!("v{}.is({})", place.slot, state(Some(*it))),
        Formula::Not(inner) => format!("!({})", formula(inner)),
        Formula::And(parts) => joined(parts, " && "),
        Formula::Or(parts) => format!("({})", joined(parts, " || ")),
    }
}
