//! Prints statements and expressions.

use super::Printer;
use super::contract::{formula, symbol};
use crate::program::*;
use crate::protocol::Signature;

impl Printer<'_> {
    /// A block whose opening has declared so many variables.
    pub(super) fn block(&mut self, opening: &str, declared: usize, block: &[Stmt]) {
        self.block_until(opening, "}", declared, block);
    }

    fn block_until(&mut self, opening: &str, closing: &str, declared: usize, block: &[Stmt]) {
        let outer = self.depth;
        self.depth += declared;
        self.enclosed(opening, closing, |this| block.iter().for_each(|statement| this.statement(statement)));
        self.depth = outer;
    }

    pub(super) fn statement(&mut self, statement: &Stmt) {
        let new = format!("v{}", self.depth);
        let line = match statement {
            Stmt::LetInteger { ty, value, annotated: true } => {
                format!("let mut {new}: {} = {}", type_name(*ty), self.expr(value))
            }
            Stmt::LetInteger { ty, value, .. } => format!("let mut {new} = {}", self.typed(value, *ty)),
            Stmt::LetFlag(condition) => format!("let mut {new} = {}", self.condition(condition)),
            Stmt::LetNew(argument) => format!("let mut {new} = Machine::new({})", self.expr(argument)),
            Stmt::LetMove(from) => format!("let mut {new} = {}", place(*from)),
            Stmt::LetBorrow(target) => format!("let {new} = &mut {}", place(*target)),
            Stmt::LetBorrowEither(condition, first, second) => {
                let (condition, first, second) = (self.condition(condition), place(*first), place(*second));
                format!("let {new} = if {condition} {{ &mut {first} }} else {{ &mut {second} }}")
            }
            Stmt::LetTry(call, _) => format!("let {new} = {}?", self.call(call)),
            Stmt::Assign(target, value) => format!("{} = {}", place(*target), self.expr(value)),
            Stmt::AssignFlag(target, value) => format!("{} = {}", place(*target), self.condition(value)),
            Stmt::Compound(operation, target, operand) => {
                format!("{} {}= {}", place(*target), self.operator(operation), self.expr(operand))
            }
            Stmt::Overwrite(target, argument) => {
                format!("{} = Machine::new({})", place(*target), self.expr(argument))
            }
            Stmt::Swap(first, second) => {
                format!("std::mem::swap(&mut {}, &mut {})", place(*first), place(*second))
            }
            Stmt::Drop(object) => format!("drop({})", place(*object)),
            Stmt::Abandon(object) => format!("brts::abandon!({})", place(*object)),
            Stmt::Call(call) => match self.protocol.methods[call.method].signature {
                Signature::Builder => format!("{} = {}", place(call.receiver), self.call(call)),
                Signature::Fallible => format!("let _ = {}", self.call(call)),
                _ => self.call(call),
            },
            Stmt::CallHelper(index, object, argument) => {
                let borrow = if object.is_reference { "" } else { "&mut " };
                format!("helper{index}({borrow}v{}, {})", object.slot, self.expr(argument))
            }
            Stmt::Assert(condition) => format!("assert!({})", self.condition(condition)),
            Stmt::Prove(claim) => format!("brts::prove!({})", formula(claim)),
            Stmt::Jump(jump, label) => self.jump(*jump, *label),
            _ => return self.compound(statement, &new),
        };
        self.depth += usize::from(line.starts_with("let") && !line.starts_with("let _"));
        self.line(&format!("{line};"));
    }

    /// A statement with blocks in it. `new` names the variable that it may declare.
    fn compound(&mut self, statement: &Stmt, new: &str) {
        let success = self.success_pattern(new);
        match statement {
            Stmt::LetElse(call, otherwise) => {
                let opening = format!("let {success} = {} else", self.call(call));
                self.block_until(&opening, "};", 0, otherwise);
                self.depth += 1;
            }
            Stmt::Scope(body) => self.block("", 0, body),
            Stmt::If(condition, then, otherwise) => {
                let opening = format!("if {}", self.condition(condition));
                self.block(&opening, 0, then);
                self.otherwise(otherwise);
            }
            Stmt::Match(scrutinee, arms, default) => {
                let opening = format!("match {}", self.expr(scrutinee));
                self.braces(&opening, |this| {
                    arms.iter().for_each(|arm| this.arm(arm));
                    this.block("_ =>", 0, default);
                });
            }
            Stmt::MatchCall { call, success: then, failure, as_if_let: true } => {
                let opening = format!("if let {success} = {}", self.call(call));
                self.block(&opening, 1, then);
                self.otherwise(failure);
            }
            Stmt::MatchCall { call, success: then, failure, .. } => {
                let opening = format!("match {}", self.call(call));
                self.braces(&opening, |this| {
                    this.block(&format!("{success} =>"), 1, then);
                    this.block(&format!("{} =>", this.failure_pattern()), 0, failure);
                });
            }
            Stmt::Labelled(label, body) => {
                let outer = self.innermost.take();
                self.block(&format!("'l{}:", label.id), 0, body);
                self.innermost = outer;
            }
            Stmt::Loop(label, header, body) => {
                let (header, declared) = self.header(header, new);
                let outer = self.innermost.replace(label.id);
                self.block(&format!("'l{}: {header}", label.id), declared, body);
                self.innermost = outer;
            }
            Stmt::Closure(label, body, calls) => {
                let success = std::mem::take(&mut self.success);
                self.block_until(&format!("let mut f{} = ||", label.id), "};", 0, body);
                self.success = success;
                (0..*calls).for_each(|_| self.line(&format!("f{}();", label.id)));
            }
            _ => unreachable!("the other statements have no blocks"),
        }
    }

    fn otherwise(&mut self, block: &[Stmt]) {
        if !block.is_empty() {
            self.block("else", 0, block);
        }
    }

    fn arm(&mut self, Arm { values, guard, body }: &Arm) {
        let (low, high) = (values.start(), values.end());
        let pattern = match high - low {
            0 => low.to_string(),
            1 => format!("{low} | {high}"),
            _ => format!("{low}..={high}"),
        };
        let guard = guard.as_ref().map_or(String::new(), |guard| format!(" if {}", self.condition(guard)));
        self.block(&format!("{pattern}{guard} =>"), 0, body);
    }

    /// The text, and how many variables it declares.
    fn header(&mut self, header: &Header, new: &str) -> (String, usize) {
        match header {
            Header::For { ty, start, end, inclusive, reversed } => {
                let start =
                    if matches!(end, Expr::Literal(_)) { self.typed(start, *ty) } else { self.expr(start) };
                let range = format!("{start}{}{}", if *inclusive { "..=" } else { ".." }, self.expr(end));
                (
                    if *reversed {
                        format!("for {new} in ({range}).rev()")
                    } else {
                        format!("for {new} in {range}")
                    },
                    1,
                )
            }
            Header::While(condition) => (format!("while {}", self.condition(condition)), 0),
            Header::WhileLet(call) => {
                (format!("while let {} = {}", self.success_pattern(new), self.call(call)), 1)
            }
            Header::Loop => ("loop".to_owned(), 0),
        }
    }

    fn jump(&self, jump: Jump, label: Label) -> String {
        let label = if self.innermost == Some(label.id) { String::new() } else { format!(" 'l{}", label.id) };
        match jump {
            Jump::Break => format!("break{label}"),
            Jump::Continue => format!("continue{label}"),
            Jump::Return => format!("return {}", self.success).trim_end().to_owned(),
            Jump::Fail => format!("return {}", self.failure_pattern().replace('_', "()")),
        }
    }

    fn call(&mut self, call: &Call) -> String {
        self.needed[call.method] = true;
        let argument = call.argument.as_ref().map_or(String::new(), |argument| self.expr(argument));
        format!("v{}.m{}({argument})", call.receiver.slot, call.method)
    }

    fn condition(&mut self, condition: &Condition) -> String {
        match condition {
            Condition::Flag(flag) => place(*flag),
            Condition::Compare(left, comparison, right) => {
                format!("{} {} {}", self.operand(left), symbol(*comparison), self.operand(right))
            }
            Condition::Succeeds(call)
                if self.protocol.methods[call.method].signature == Signature::Fallible =>
            {
                format!("{}.is_{}()", self.call(call), if self.protocol.uses_result { "ok" } else { "some" })
            }
            Condition::Succeeds(call) => self.call(call),
            Condition::Not(inner) => format!("!({})", self.condition(inner)),
            Condition::And(left, right) => format!("{} && {}", self.condition(left), self.condition(right)),
            Condition::Or(left, right) => format!("({} || {})", self.condition(left), self.condition(right)),
        }
    }

    fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Literal(value) => value.to_string(),
            Expr::Read(source) => place(*source),
            Expr::Cast(inner, ty) => format!("{} as {}", self.operand(inner), type_name(*ty)),
            Expr::Binary(operation, left, right) => match self.operator(operation) {
                symbol if symbol.len() == 1 => {
                    format!("{} {symbol} {}", self.operand(left), self.operand(right))
                }
                method => format!("{}.{method}({})", self.operand(left), self.expr(right)),
            },
        }
    }

    fn operand(&mut self, expr: &Expr) -> String {
        let is_atom = matches!(expr, Expr::Literal(_) | Expr::Read(Place { is_reference: false, .. }));
        if is_atom { self.expr(expr) } else { format!("({})", self.expr(expr)) }
    }

    /// An expression whose type rustc need not infer.
    fn typed(&mut self, expr: &Expr, ty: Ty) -> String {
        if let Expr::Literal(value) = expr { format!("{value}{}", type_name(ty)) } else { self.expr(expr) }
    }

    /// A symbol, or the name of a method.
    fn operator(&mut self, operation: &Operation) -> &'static str {
        if matches!(operation.operator, Operator::Add | Operator::Sub | Operator::Mul) {
            self.source.sites.push(operation.site);
        }
        match operation.operator {
            Operator::Add => "+",
            Operator::Sub => "-",
            Operator::Mul => "*",
            Operator::Div => "/",
            Operator::Rem => "%",
            Operator::Min => "min",
            Operator::Max => "max",
            Operator::SaturatingAdd => "saturating_add",
            Operator::SaturatingSub => "saturating_sub",
            Operator::WrappingSub => "wrapping_sub",
        }
    }
}

fn place(place: Place) -> String {
    format!("{}v{}", if place.is_reference { "*" } else { "" }, place.slot)
}

pub(super) fn type_name(ty: Ty) -> &'static str {
    match ty {
        Ty::U8 => "u8",
        Ty::I8 => "i8",
        Ty::U32 => "u32",
        Ty::I32 => "i32",
    }
}
