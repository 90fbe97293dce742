//! Turns a Rust expression into a Presburger formula.

mod names;
mod size;
pub(super) mod typestate;

use std::rc::Rc;

use brts_solver::{Formula, Int, Linear, Var};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Error, Expr, ExprBinary, ExprCall, ExprIf, ExprMethodCall, Lit, Pat, Result, Stmt, UnOp,
};

use crate::parse::{as_ident, name_of, unwrapped};
use crate::report::spell;
use crate::validate::term::Term;
use brts_core::limits;
use brts_core::model::{Clause, IntTy, Library, Protocol, Shape, Site, Slots, Step, Time};
pub use names::{Located, Names};
pub use typestate::Computed;
use typestate::named;

pub struct Elaborator<'a> {
    pub library: &'a Library,
    pub slots: Slots,
    pub names: &'a mut dyn Names,
    /// The object that bare counters belong to.
    pub subject: Option<EdgeObject>,
    pub time: Time,
    /// The formula is a precondition, so there is no result yet.
    pub before_call: bool,
    /// The formula describes a protocol, not a call.
    pub(in crate::validate) in_declaration: bool,
    /// The names that the edge's pattern gives to parts of the result.
    pub(in crate::validate) bindings: Vec<Located>,
    /// The updates so far that are determined but not linear.
    pub computed: Vec<Computed>,
    pub(in crate::validate) quantified: Vec<(String, Var)>,
    /// How many expressions around the present one wait for its meaning.
    depth: usize,
}

/// An object, on each side of an edge.
#[derive(Clone)]
pub struct EdgeObject {
    pub protocol: Rc<Protocol>,
    pub before: Option<Site>,
    pub after: Option<Site>,
}

pub(in crate::validate) enum Meaning {
    Term(Term),
    Formula(Formula),
    Value(Located),
}

impl<'a> Elaborator<'a> {
    pub fn new(library: &'a Library, names: &'a mut dyn Names, subject: Option<EdgeObject>) -> Self {
        let (slots, bindings, computed, quantified) = Default::default();
        Elaborator {
            library,
            slots,
            names,
            subject,
            time: Time::New,
            before_call: false,
            in_declaration: false,
            bindings,
            computed,
            quantified,
            depth: 0,
        }
    }

    pub fn clause(&mut self, expr: &Expr) -> Result<Clause> {
        Ok(Clause { formula: self.formula(expr)?, text: spell(expr) })
    }

    pub fn formula(&mut self, expr: &Expr) -> Result<Formula> {
        let meaning = self.meaning(expr)?;
        self.as_formula(meaning, expr)
    }

    pub(in crate::validate) fn term(&mut self, expr: &Expr) -> Result<Term> {
        let meaning = self.meaning(expr)?;
        self.as_term(meaning, expr)
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Located> {
        match self.meaning(expr)? {
            Meaning::Value(value) => Ok(value),
            _ => Err(Error::new_spanned(expr, "expected a parameter, a variable or a field")),
        }
    }

    pub fn protocol_of(&self, value: &Located, expr: &Expr) -> Result<Rc<Protocol>> {
        let message = || {
            format!(
                "the type of `{}` is not a known protocol or checked struct\n\
                 name the type in `uses(..)`, and make it evident here",
                value.name
            )
        };
        let id = value.ty.object().ok_or_else(|| Error::new_spanned(expr, message()))?;
        Ok(Rc::clone(self.library.protocol(id)))
    }

    /// The state or a counter of the subject. In an object that does not exist yet, it is 0.
    pub(in crate::validate) fn own(&mut self, leaf: Step) -> Linear {
        let Some(subject) = &self.subject else { return Linear::from(0) };
        let (site, time) = match (self.time, &subject.before, &subject.after) {
            (Time::New, _, Some(after)) => (after, Time::New),
            (_, Some(before), _) => (before, Time::Old),
            _ => return Linear::from(0),
        };
        self.slots.ghost(site, &subject.protocol, leaf, time).into()
    }

    /// Elaborates as of the function's entry.
    pub(in crate::validate) fn on_entry<T>(&mut self, elaborate: impl FnOnce(&mut Self) -> T) -> T {
        let time = std::mem::replace(&mut self.time, Time::Old);
        let result = elaborate(self);
        self.time = time;
        result
    }

    /// A long sum or conjunction leans left, so its operators are taken in a loop and cost no stack.
    fn meaning(&mut self, expr: &Expr) -> Result<Meaning> {
        size::check_nesting(self.depth, expr)?;
        let (mut first, mut run) = (expr, Vec::new());
        while let Expr::Binary(binary) = unwrapped(first)
            && forms_runs(binary.op)
        {
            run.push((first, binary));
            first = &binary.left;
        }
        self.depth += 1;
        let mut meaning = self.operand(first);
        while meaning.is_ok()
            && let Some((whole, binary)) = run.pop()
        {
            meaning = meaning.and_then(|left| size::checked(self.extend_run(left, binary)?, whole));
        }
        self.depth -= 1;
        meaning
    }

    fn operand(&mut self, expr: &Expr) -> Result<Meaning> {
        let meaning = match unwrapped(expr) {
            Expr::Lit(literal) => literal_meaning(&literal.lit)?,
            Expr::Path(path) if path.qself.is_none() => self.path(path)?,
            Expr::Field(field) => self.field(field)?,
            Expr::Unary(unary) => match unary.op {
                UnOp::Not(_) => Meaning::Formula(!self.formula(&unary.expr)?),
                UnOp::Neg(_) => Meaning::Term(self.term(&unary.expr)?.scale(&Int::MINUS_ONE)),
                _ => self.meaning(&unary.expr)?,
            },
            Expr::Binary(shift @ ExprBinary { op: BinOp::Shl(_), .. }) => self.shift(shift)?,
            Expr::Binary(binary) => Meaning::Formula(self.comparison(binary)?),
            Expr::MethodCall(call) => self.method(call)?,
            Expr::Call(call) => self.call(call)?,
            Expr::If(choice) => self.choice(choice)?,
            Expr::Block(block) => self.meaning(sole_expression(&block.block)?)?,
            Expr::Cast(cast) => match self.meaning(&cast.expr)? {
                inner if is_boolean(&inner) => {
                    let condition = self.as_formula(inner, &cast.expr)?;
                    Meaning::Term(Term::choose(&condition, Term::linear(1), Term::linear(0)))
                }
                _ => {
                    let message = "remove this cast: a formula is exact, and mixes integer types freely";
                    return Err(Error::new(cast.as_token.span, message));
                }
            },
            Expr::Assign(assign) => {
                return Err(Error::new(
                    assign.eq_token.spans[0],
                    format!("{UPDATES}; to compare, write `==`"),
                ));
            }
            other => {
                return Err(Error::new_spanned(other, "a formula cannot contain this kind of expression"));
            }
        };
        size::checked(meaning, expr)
    }

    fn as_formula(&mut self, meaning: Meaning, expr: &Expr) -> Result<Formula> {
        match meaning {
            Meaning::Formula(formula) => Ok(formula),
            Meaning::Value(value) if matches!(value.ty.head().shape, Shape::Bool | Shape::Unknown) => {
                self.flag(&value, Step::Int, expr)
            }
            _ => Err(Error::new_spanned(expr, "expected a condition, such as `a < b`")),
        }
    }

    pub(in crate::validate) fn flag(
        &mut self,
        value: &Located,
        leaf: Step,
        at: &impl Spanned,
    ) -> Result<Formula> {
        Ok(Formula::ge(self.leaf(value, leaf, Some((Int::ZERO, Int::ONE)), at.span())?, 1))
    }

    pub(in crate::validate) fn as_term(
        &mut self,
        meaning: Meaning,
        at: &(impl ToTokens + Spanned),
    ) -> Result<Term> {
        let (value, ty) = match meaning {
            Meaning::Term(term) => return Ok(term),
            Meaning::Value(value) => match value.ty.head().shape {
                Shape::Int(ty) => (value, ty),
                Shape::Unknown => (value, None),
                _ => return Err(Error::new_spanned(at, format!("`{}` is not an integer", value.name))),
            },
            Meaning::Formula(_) => {
                return Err(Error::new_spanned(at, "expected an integer, not a condition"));
            }
        };
        Ok(Term::linear(self.leaf(&value, Step::Int, ty.map(IntTy::widest), at.span())?))
    }

    /// Applies an operator that [`forms_runs`] to the meaning of its left side.
    fn extend_run(&mut self, left: Meaning, binary: &ExprBinary) -> Result<Meaning> {
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            let parts = [self.as_formula(left, &binary.left)?, self.formula(&binary.right)?];
            let is_and = matches!(binary.op, BinOp::And(_));
            return Ok(Meaning::Formula(if is_and { Formula::and(parts) } else { Formula::or(parts) }));
        }
        let (a, b) = (self.as_term(left, &binary.left)?, self.term(&binary.right)?);
        size::check_pair(&a, &b, binary)?;
        let nonlinear =
            |what| Error::new_spanned(binary.op, format!("this is not linear: {what} must be a constant"));
        Ok(Meaning::Term(match binary.op {
            BinOp::Add(_) => a.plus(&b),
            BinOp::Sub(_) => a.minus(&b),
            BinOp::Mul(_) => match (a.as_constant().cloned(), b.as_constant().cloned()) {
                (Some(factor), _) => b.scale(&factor),
                (_, Some(factor)) => a.scale(&factor),
                _ => return Err(nonlinear("one side of `*`")),
            },
            _ => {
                let divisor = b.as_constant().ok_or_else(|| nonlinear("the divisor"))?;
                if divisor.is_zero() {
                    return Err(Error::new_spanned(&binary.right, "this divides by zero"));
                }
                let quotient = a.clone().divide(divisor, self.slots.bound("quotient".to_owned()));
                if matches!(binary.op, BinOp::Div(_)) { quotient } else { a.minus(&quotient.scale(divisor)) }
            }
        }))
    }

    /// `a << 8` is a product.
    fn shift(&mut self, shift: &ExprBinary) -> Result<Meaning> {
        let (value, bits) = self.pair(&shift.left, &shift.right, shift)?;
        let factor = bits.as_constant().and_then(|bits| 1_u128.checked_shl(bits.to_i128()?.try_into().ok()?));
        let message = "this is not linear: the right side of `<<` must be a constant from 0 to 127";
        Ok(Meaning::Term(
            value.scale(&Int::from(factor.ok_or_else(|| Error::new_spanned(shift.op, message))?)),
        ))
    }

    fn comparison(&mut self, binary: &ExprBinary) -> Result<Formula> {
        let test: fn(&Linear) -> Formula = match binary.op {
            BinOp::Eq(_) => return self.equal(binary),
            BinOp::Ne(_) => return Ok(!self.equal(binary)?),
            BinOp::Le(_) => |it| Formula::le(it, 0),
            BinOp::Lt(_) => |it| Formula::lt(it, 0),
            BinOp::Ge(_) => |it| Formula::ge(it, 0),
            BinOp::Gt(_) => |it| Formula::gt(it, 0),
            BinOp::AddAssign(_) | BinOp::SubAssign(_) => return Err(Error::new_spanned(binary.op, UPDATES)),
            _ => {
                let message =
                    format!("`{}` is not linear arithmetic, so a formula cannot use it", spell(&binary.op));
                return Err(Error::new_spanned(binary.op, message));
            }
        };
        let (a, b) = self.pair(&binary.left, &binary.right, binary)?;
        Ok(a.minus(&b).satisfies(test))
    }

    /// Two terms that `whole` combines.
    fn pair(&mut self, left: &Expr, right: &Expr, whole: &dyn ToTokens) -> Result<(Term, Term)> {
        let (a, b) = (self.term(left)?, self.term(right)?);
        size::check_pair(&a, &b, whole)?;
        Ok((a, b))
    }

    fn equal(&mut self, binary: &ExprBinary) -> Result<Formula> {
        let (left, right) = (&*binary.left, &*binary.right);
        let b = self.meaning(right)?;
        // `x % k == 0` needs no quantifier.
        if let (Expr::Binary(rest @ ExprBinary { op: BinOp::Rem(_), .. }), Meaning::Term(zero)) =
            (unwrapped(left), &b)
            && zero.as_constant().is_some_and(Int::is_zero)
            && let Some(modulus) = self.term(&rest.right)?.as_constant().filter(|it| !it.is_zero())
        {
            return Ok(self.term(&rest.left)?.satisfies(|it| Formula::divides(modulus.abs(), it.clone())));
        }
        let a = self.meaning(left)?;
        if is_boolean(&a) || is_boolean(&b) {
            return Ok(self.as_formula(a, left)?.iff(self.as_formula(b, right)?));
        }
        let (a, b) = (self.as_term(a, left)?, self.as_term(b, right)?);
        size::check_pair(&a, &b, binary)?;
        Ok(a.minus(&b).satisfies(|it| Formula::equal(it, 0)))
    }

    fn method(&mut self, call: &ExprMethodCall) -> Result<Meaning> {
        let receiver = &*call.receiver;
        let arguments: Vec<&Expr> = call.args.iter().collect();
        Ok(match (name_of(&call.method).as_str(), arguments.as_slice()) {
            ("abs", []) => Meaning::Term(self.term(receiver)?.abs()),
            ("min", [other]) => Meaning::Term(self.pair(receiver, other, call).map(|(a, b)| a.min(&b))?),
            ("max", [other]) => Meaning::Term(self.pair(receiver, other, call).map(|(a, b)| a.max(&b))?),
            ("len", []) => Meaning::Term(Term::linear(self.length(receiver)?)),
            ("is_empty", []) => Meaning::Formula(Formula::equal(self.length(receiver)?, 0)),
            ("is_some" | "is_ok", []) => Meaning::Formula(self.succeeded(receiver)?),
            ("is_none" | "is_err", []) => Meaning::Formula(!self.succeeded(receiver)?),
            ("is", [state]) => Meaning::Formula(self.is(receiver, state)?),
            (name, _) => {
                let known = "`abs`, `min`, `max`, `len`, `is_empty`, `is`, `is_some`, `is_none`, `is_ok` and `is_err`";
                let message = format!("a formula cannot call `{name}` like this; its methods are {known}");
                return Err(Error::new(call.method.span(), message));
            }
        })
    }

    fn length(&mut self, expr: &Expr) -> Result<Var> {
        let value = self.value(expr)?;
        let advice = match value.ty.head().shape {
            Shape::Sequence(..) | Shape::Unknown => {
                return self.leaf(&value, Step::Len, Some(IntTy::USIZE.widest()), expr.span());
            }
            Shape::Object(..) => "; a formula reads an object's counters, as in `object.counter`",
            _ => "",
        };
        Err(Error::new_spanned(
            expr,
            format!("`{}` is not a slice, array, `Vec` or string{advice}", value.name),
        ))
    }

    fn succeeded(&mut self, expr: &Expr) -> Result<Formula> {
        let value = self.value(expr)?;
        if !matches!(value.ty.head().shape, Shape::Option(_) | Shape::Result(..)) {
            return Err(Error::new_spanned(
                expr,
                format!("`{}` is not evidently an `Option` or `Result`", value.name),
            ));
        }
        self.flag(&value, Step::Tag, expr)
    }

    fn is(&mut self, object: &Expr, state: &Expr) -> Result<Formula> {
        let value = self.value(object)?;
        let protocol = self.protocol_of(&value, object)?;
        let name =
            as_ident(state).ok_or_else(|| Error::new_spanned(state, "expected a state or an alias"))?;
        let time = self.time_of(&value, object.span())?;
        let typestate = named(&protocol, name)?;
        Ok(self.holds(&protocol, &typestate, &value.site, time))
    }

    fn call(&mut self, call: &ExprCall) -> Result<Meaning> {
        let name = as_ident(&call.func).map(name_of);
        match (name.as_deref(), call.args.first().filter(|_| call.args.len() == 1)) {
            (Some("old"), _) if self.in_declaration => {
                Err(Error::new_spanned(&call.func, "`old` has no meaning in the declaration of a protocol"))
            }
            (Some("old"), Some(inner)) => self.on_entry(|this| {
                Ok(match this.meaning(inner)? {
                    Meaning::Value(value) => Meaning::Value(Located { fixed: true, ..value }),
                    other => other,
                })
            }),
            (Some(name @ ("exists" | "forall")), Some(Expr::Closure(closure))) => {
                let outer = self.quantified.len();
                size::check_quantified(outer + closure.inputs.len(), closure)?;
                for input in &closure.inputs {
                    let Pat::Ident(input) = input else {
                        return Err(Error::new_spanned(
                            input,
                            "expected a plain name: it ranges over all integers",
                        ));
                    };
                    let name = name_of(&input.ident);
                    if self.subject.as_ref().is_some_and(|subject| subject.protocol.counters.contains(&name))
                    {
                        return Err(Error::new_spanned(
                            input,
                            format!("`{name}` is a counter: choose another name"),
                        ));
                    }
                    self.quantified.push((name.clone(), self.slots.bound(name)));
                }
                let body = self.formula(&closure.body);
                let quantify = if name == "exists" { Formula::exists } else { Formula::forall };
                let variables = self.quantified.drain(outer..).rev();
                Ok(Meaning::Formula(variables.fold(body?, |body, (_, var)| quantify(var, body))))
            }
            _ => Err(Error::new_spanned(
                &call.func,
                "a formula can call only `old(e)`, `exists(|k| ..)` and `forall(|k| ..)`",
            )),
        }
    }

    fn choice(&mut self, choice: &ExprIf) -> Result<Meaning> {
        let Some((_, otherwise)) = &choice.else_branch else {
            return Err(Error::new(choice.if_token.span, "an `if` in a formula needs an `else`"));
        };
        let (condition, then) = (self.formula(&choice.cond)?, sole_expression(&choice.then_branch)?);
        let (a, b) = (self.meaning(then)?, self.meaning(otherwise)?);
        Ok(if is_boolean(&a) || is_boolean(&b) {
            Meaning::Formula(Formula::ite(
                condition,
                self.as_formula(a, then)?,
                self.as_formula(b, otherwise)?,
            ))
        } else {
            Meaning::Term(Term::choose(&condition, self.as_term(a, then)?, self.as_term(b, otherwise)?))
        })
    }
}

const UPDATES: &str = "an update belongs in the brackets right of `>>`";

fn forms_runs(operator: BinOp) -> bool {
    use BinOp::{Add, And, Div, Mul, Or, Rem, Sub};
    matches!(operator, And(_) | Or(_) | Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_))
}

fn is_boolean(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Formula(_) => true,
        Meaning::Value(value) => value.ty.head().shape == Shape::Bool,
        Meaning::Term(_) => false,
    }
}

pub(in crate::validate) fn literal_meaning(literal: &Lit) -> Result<Meaning> {
    let error = |message: &str| Error::new(literal.span(), message);
    match literal {
        Lit::Bool(value) => Ok(Meaning::Formula(Formula::Bool(value.value))),
        Lit::Byte(value) => Ok(Meaning::Term(Term::linear(i32::from(value.value())))),
        Lit::Int(value) if value.base10_digits().len() > limits::DIGITS => {
            Err(error(&format!("this number has more than {} digits", limits::DIGITS)))
        }
        Lit::Int(value) => Ok(Meaning::Term(Term::linear(value.base10_parse::<Int>()?))),
        _ => Err(error("a formula has only integers and booleans")),
    }
}

fn sole_expression(block: &Block) -> Result<&Expr> {
    match block.stmts.as_slice() {
        [Stmt::Expr(expr, None)] => Ok(expr),
        _ => Err(Error::new(block.brace_token.span.join(), "a block in a formula holds one expression")),
    }
}
