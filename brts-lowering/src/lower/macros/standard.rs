//! The standard macros. Their arguments are checked like any other code.

use brts_solver::{Formula, Int};
use proc_macro2::Span;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Macro, Pat, PatGuard, Path, Token};

use crate::edit::{Arguments, Edit, MacroRewrite, Node, Probe};
use crate::lower::Lowerer;
use crate::lower::condition::Exit;
use crate::lower::guess::{Evidence, Guess};
use crate::lower::op::{Op, Source};
use crate::lower::order::is_inert;
use crate::lower::place::Usage;
use crate::lower::value::{Value, Witness};
use crate::model::{Sequence, Shape, Ty};
use crate::parse::{as_ident, attributes, path_names};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Print,
    Format,
    Write,
    Panic,
    Assert { always: bool },
    Compare { equal: bool, always: bool },
    Matches,
    Vec,
    Debug,
}

fn kind(path: &Path) -> Option<Kind> {
    let names = path_names(path);
    let name = match names.as_slice() {
        [name] => name,
        [root, name] if matches!(root.as_str(), "std" | "core" | "alloc") => name,
        _ => return None,
    };
    let always = !name.starts_with("debug_");
    Some(match name.as_str() {
        "print" | "println" | "eprint" | "eprintln" | "format_args" => Kind::Print,
        "format" => Kind::Format,
        "write" | "writeln" => Kind::Write,
        "panic" | "unreachable" | "todo" | "unimplemented" => Kind::Panic,
        "assert" | "debug_assert" => Kind::Assert { always },
        "assert_eq" | "debug_assert_eq" => Kind::Compare { equal: true, always },
        "assert_ne" | "debug_assert_ne" => Kind::Compare { equal: false, always },
        "matches" => Kind::Matches,
        "vec" => Kind::Vec,
        "dbg" => Kind::Debug,
        _ => return None,
    })
}

pub fn is_standard(path: &Path) -> bool {
    kind(path).is_some()
}

fn parse(kind: Kind, input: ParseStream) -> syn::Result<Arguments> {
    let mut arguments = Arguments { exprs: Vec::new(), repeats: false, pattern: None };
    while !input.is_empty() {
        arguments.exprs.push(input.parse()?);
        if kind == Kind::Vec && arguments.exprs.len() == 1 && input.parse::<Option<Token![;]>>()?.is_some() {
            arguments.repeats = true;
        } else if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
        if kind == Kind::Matches {
            let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
            if let Some(if_token) = input.parse()? {
                pattern = Pat::Guard(PatGuard {
                    attrs: Vec::new(),
                    pat: Box::new(pattern),
                    if_token,
                    guard: input.parse()?,
                });
            }
            arguments.pattern = Some(Box::new(pattern));
            input.parse::<Option<Token![,]>>()?;
            break;
        }
    }
    let least = match kind {
        Kind::Write | Kind::Assert { .. } | Kind::Matches => 1,
        Kind::Compare { .. } => 2,
        _ => 2 * usize::from(arguments.repeats),
    };
    if arguments.exprs.len() < least { Err(input.error("too few arguments")) } else { Ok(arguments) }
}

impl Lowerer<'_> {
    pub(super) fn standard_macro(&mut self, call: &Macro) -> Option<Value> {
        let kind = kind(&call.path)?;
        // A closure is lowered at each call, and the edits of all must name one tree.
        let parsed = || call.parse_body_with(|input: ParseStream| parse(kind, input)).ok();
        let arguments = self.arguments.remove(&Node::of(call)).or_else(parsed)?;
        let (name, span) = (&call.path.segments.last()?.ident, call.path.span());
        let anchor = self.nearest_anchor();
        let guess = self.new_guess(Evidence::of(match call.path.segments.len() {
            // A copy of the call would hit the gate if it had a guarded call in it.
            1 if name == "panic" && self.anchor.is_some() && arguments.exprs.iter().all(is_inert) => {
                Edit::Probe(anchor, Probe::Panics(call.clone()))
            }
            1 => Edit::Probe(anchor, Probe::StandardMacro(name.clone())),
            _ => Edit::Macro(Node::of(call), MacroRewrite::Absolute),
        }));
        // Another macro of this name could do anything with what it is given, any number of times.
        let named = if self.survey.defines_macros {
            self.variables().cloned().collect()
        } else {
            self.named_by(call.tokens.clone())
        };
        let doubt = |this: &mut Self| {
            let wrong = |this: &mut Self| {
                for variable in &named {
                    variable.value.for_each_place(&mut |place| {
                        if place.can_change() {
                            this.spoil(place.cell);
                        }
                    });
                }
            };
            this.guessing(guess, |_| {}, wrong);
        };
        doubt(self);
        self.possible_exits(Some(guess), &[], span);
        let value = self.expand(kind, &arguments, guess, span);
        if !arguments.exprs.iter().all(is_inert) && !matches!(value, Value::Never) {
            doubt(self);
        }
        self.arguments.insert(Node::of(call), arguments);
        Some(value)
    }

    fn expand(&mut self, kind: Kind, arguments: &Arguments, guess: Guess, span: Span) -> Value {
        let exprs = arguments.exprs.as_slice();
        match kind {
            Kind::Print => self.format(exprs, span),
            Kind::Format => {
                self.format(exprs, span);
                let ty = Ty::guessed(Shape::Sequence(Sequence::String, Box::new(Ty::UNKNOWN)));
                return Value::At(self.fresh(ty, Source::Forgotten, Witness::None));
            }
            Kind::Write => {
                let destination = self.place_expr(&exprs[0], Usage::Write);
                self.format(&exprs[1..], span);
                self.expose(&destination, span);
            }
            Kind::Panic => {
                self.panic(exprs, guess, span);
                return Value::UNIT;
            }
            Kind::Assert { always } => self.assertion(always, span, |this, passed| {
                this.jump_if(&exprs[0], true, passed);
                this.panic(&exprs[1..], guess, span);
            }),
            Kind::Compare { equal, always } => self.assertion(always, span, |this, passed| {
                let operands = this.comparands(&exprs[0], &exprs[1]);
                let op = if equal { BinOp::Eq(Default::default()) } else { BinOp::Ne(Default::default()) };
                let holds = this.compare(&op, &operands, span);
                this.when(holds, |this| this.jump(passed));
                this.panic(&exprs[2..], guess, span);
            }),
            Kind::Matches => {
                let Some(pattern) = &arguments.pattern else { return Value::Opaque };
                let value = self.scrutinee(&exprs[0], [&**pattern]);
                let outcome = self.outcome(span, |this, fail| this.test_pattern(pattern, value, fail, None));
                let outcome = self.materialise(outcome);
                self.needs(Some(guess), outcome.cell);
                return Value::At(outcome);
            }
            Kind::Debug => {
                let mut values = self.operands(exprs);
                let value = if values.len() == 1 { values.remove(0) } else { Value::Tuple(values) };
                self.lend_value(&value, span);
                let value = self.materialise(value);
                self.needs(Some(guess), value.cell);
                return Value::At(value);
            }
            Kind::Vec => {
                let (element, length) = if arguments.repeats {
                    let (element, length) = (self.elements(&exprs[..1]), self.expr(&exprs[1]));
                    (element, self.peek_int(&length).map(|number| number.term))
                } else {
                    let is_fixed = exprs.iter().all(|element| attributes(element).is_empty());
                    (self.elements(exprs), is_fixed.then(|| Int::from(exprs.len()).into()))
                };
                let length = length.unwrap_or_else(|| self.arbitrary().into());
                let vector =
                    self.sequence(Ty::guessed(Shape::Sequence(Sequence::Vec, Box::new(element))), length);
                self.needs(Some(guess), vector.cell);
                return Value::At(vector);
            }
        }
        Value::Opaque
    }

    /// The arguments of a format string, which are borrowed.
    fn format(&mut self, arguments: &[Expr], span: Span) {
        for argument in arguments {
            let argument = match argument {
                Expr::Assign(named) if as_ident(&named.left).is_some() => &named.right,
                Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => {
                    self.lend_captures(&text.value(), span);
                    continue;
                }
                argument => argument,
            };
            let value = self.expr(argument);
            self.lend_value(&value, span);
        }
    }

    /// Lends the variables that a format string names, as in `"{self}"`.
    pub(super) fn lend_captures(&mut self, text: &str, span: Span) {
        if !self.survey.has_duties {
            return;
        }
        let names: Vec<&str> =
            text.split('{').skip(1).filter_map(|rest| rest.split([':', '}']).next()).collect();
        let captured = self.variables().filter(|variable| names.contains(&variable.name.as_str()));
        for value in captured.map(|variable| variable.value.clone()).collect::<Vec<_>>() {
            self.lend_value(&value, span);
        }
    }

    /// A panic is not an exit: the code after it knows that it did not happen.
    fn panic(&mut self, message: &[Expr], guess: Guess, span: Span) {
        self.format(message, span);
        self.promised(guess, Formula::FALSE);
    }

    /// A `debug_assert!` may or may not run.
    fn assertion(&mut self, always: bool, span: Span, test: impl FnOnce(&mut Self, Exit)) {
        let tested = self.capture(|this| this.with_exit(span, test));
        if always { self.ops.extend(tested) } else { self.ops.push(Op::Choice(vec![tested, Vec::new()])) }
    }
}
