//! Prints a program as Rust: one `mod`, for `#[br_typestate]` to stand on.

mod body;
mod contract;

use crate::program::{Helper, Input, Program, Site};
use crate::protocol::Protocol;

pub struct Source {
    pub text: String,
    /// The operations that can overflow, in the order of a walk that visits each before its operands.
    pub sites: Vec<Site>,
}

struct Printer<'a> {
    protocol: &'a Protocol,
    source: Source,
    /// For each method, whether it is printed. One that nothing calls would only cost time.
    needed: Vec<bool>,
    indent: usize,
    /// How many variables are in scope.
    depth: usize,
    /// The loop that an unlabelled `break` would leave.
    innermost: Option<usize>,
    /// What a `return` that is no failure gives.
    success: &'static str,
}

pub fn render(program: &Program) -> Source {
    let protocol = &program.protocol;
    let source = Source { text: String::new(), sites: Vec::new() };
    // Any method of a protocol that is not inductive may be what makes it wrong.
    let needed = vec![!protocol.is_inductive; protocol.methods.len()];
    let mut printer = Printer { protocol, source, needed, indent: 1, depth: 0, innermost: None, success: "" };
    program.helpers.iter().enumerate().for_each(|(index, helper)| printer.helper(index, helper));
    printer.client(program);
    let functions = std::mem::take(&mut printer.source.text);
    printer.protocol();
    Source { text: format!("mod program {{\n{}{functions}}}\n", printer.source.text), ..printer.source }
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.source.text += &format!("{}{line}\n", "    ".repeat(self.indent));
    }

    fn enclosed(&mut self, opening: &str, closing: &str, inside: impl FnOnce(&mut Self)) {
        self.line(format!("{opening} {{").trim_start());
        self.indent += 1;
        inside(self);
        self.indent -= 1;
        self.line(closing);
    }

    fn braces(&mut self, opening: &str, inside: impl FnOnce(&mut Self)) {
        self.enclosed(opening, "}", inside);
    }

    fn helper(&mut self, index: usize, helper: &Helper) {
        let (object, argument) = (Helper::OBJECT.slot, Helper::ARGUMENT.slot);
        self.helper_contract(helper);
        self.depth = Helper::END.depth;
        self.block(&format!("fn helper{index}(v{object}: &mut Machine, v{argument}: u8)"), 0, &helper.body);
    }

    fn client(&mut self, program: &Program) {
        let mut parameters = Vec::new();
        for (slot, input) in program.inputs.iter().enumerate() {
            let ty = match input {
                Input::Flag => "bool",
                Input::Free => "u8",
                Input::Bounded(ty, low, high) => {
                    self.line(&format!("#[requires({low} <= v{slot} && v{slot} <= {high})]"));
                    body::type_name(*ty)
                }
            };
            parameters.push(format!("v{slot}: {ty}"));
        }
        self.depth = parameters.len();
        self.success = if self.protocol.uses_result { "Ok(())" } else { "Some(())" };
        self.braces(
            &format!("pub fn client({}) -> {}", parameters.join(", "), self.fallible("()")),
            |this| {
                program.body.iter().for_each(|statement| this.statement(statement));
                this.line(this.success);
            },
        );
    }

    fn fallible(&self, payload: &str) -> String {
        if self.protocol.uses_result {
            format!("Result<{payload}, ()>")
        } else {
            format!("Option<{payload}>")
        }
    }

    fn success_pattern(&self, payload: &str) -> String {
        format!("{}({payload})", if self.protocol.uses_result { "Ok" } else { "Some" })
    }

    fn failure_pattern(&self) -> &'static str {
        if self.protocol.uses_result { "Err(_)" } else { "None" }
    }
}
