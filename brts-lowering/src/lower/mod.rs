//! Translates a function's body into the IR.
//!
//! Every variable and temporary is a tree of *cells*, whose leaves are the IR's variables: an integer, a
//! length, a tag, a counter. A `&mut` is the cell that it points to; a `&` is a copy, since nothing can change
//! its target. Whatever is not understood is forgotten. Whatever is guessed from a name is wrapped in a
//! [`Guess`](brts_engine::ir::Guess), with the edits that make rustc confirm it.

mod arithmetic;
mod assignment;
mod block;
mod call;
mod captures;
mod cells;
mod closure;
mod condition;
mod constructor;
mod contract;
mod duty;
mod enums;
mod exit;
mod expected;
mod expr;
mod formula;
mod function;
mod guess;
mod index;
mod iter;
mod local_closure;
mod loops;
mod machine;
mod macros;
mod memory;
mod mentions;
mod object;
mod op;
mod order;
mod pattern;
mod place;
mod promise;
mod resolve;
mod scope;
mod sink;
mod sketched;
mod slots;
mod standard;
mod survey;
mod update;
mod value;

use std::cell::OnceCell;
use std::rc::Rc;

use brts_engine::ir::{Label, ObligationId, Origin, Stmt};
use brts_engine::sorted::Map;
use brts_solver::{Formula, Linear, Var};
use cells::{Cell, Cells};
pub use function::{Findings, Function, Lowered, lower};
pub use machine::{Addition, Machine, Member};
pub use macros::Marker;
use op::{Demand, Op};
use proc_macro2::Span;

use crate::edit::{Anchor, Arguments, Edit, Node};
use crate::model::{Constant, Library, Role, Ty};
use crate::report::Errors;
use crate::validate::TypeReader;

struct Lowerer<'a> {
    library: &'a Library,
    function: &'a Function<'a>,
    types: TypeReader<'a>,
    role: Role,
    /// Whether to word the obligations. Only a failure needs that.
    explain: bool,
    survey: survey::Survey,
    /// Few bodies need these.
    mentions: OnceCell<mentions::Mentions>,
    expectations: Map<Node, Ty>,
    /// The expressions around this point that are about to be iterated.
    iterated: Vec<Node>,
    /// No trait's method can be called here.
    in_const: bool,

    cells: Cells,
    /// The block under construction.
    ops: Vec<Op>,
    labels: usize,
    demands: Vec<Demand>,
    calls: Vec<op::Call>,
    loops: Vec<String>,

    scopes: Vec<scope::Scope>,
    globals: Vec<(String, value::Place)>,
    /// The names of the types that are not checked.
    type_names: Map<Cell, String>,
    closures: Vec<Rc<local_closure::LocalClosure<'a>>>,
    /// The variants of unknown enums that have been named.
    variants: Vec<String>,
    /// The integer constants of the blocks around this point.
    constants: Vec<Constant>,
    /// The function, then the closures around this point.
    frames: Vec<exit::Frame>,
    joins: Vec<sink::Join>,
    signature: function::Signature,
    /// Every cell that has been changed so far.
    writes: Vec<Cell>,
    /// The indices of the writes that leave an object's typestate as it is, each with that typestate.
    mild_writes: Vec<(usize, Cell)>,
    /// The roots of the cells that have been moved from or lent to unknown code, and so may not be borrowable.
    escaped: Vec<Cell>,
    /// The cell of `self` has been scrambled since this was last reset.
    self_scrambled: bool,
    /// Where dead code sees the variables that are in scope now.
    anchor: Option<Anchor>,
    statement: Span,

    subjects: Vec<guess::Known>,
    /// For each guess, the edits that confirm it.
    guesses: Vec<Vec<Edit>>,
    /// The edits that any proof relies on.
    assumed: Vec<Edit>,
    /// The edits without which the body does not compile.
    required: Vec<Edit>,
    arguments: Map<Node, Arguments>,
    findings: Findings,
    errors: Errors,
}

impl Lowerer<'_> {
    /// A token near the code being lowered, for a check that has none of its own.
    fn here(&self) -> Span {
        self.statement
    }

    /// Where dead code that names no variable can go.
    fn nearest_anchor(&self) -> Anchor {
        self.anchor.unwrap_or(self.function.start())
    }

    /// `None` if a macro of the body may use any variable.
    fn mentions(&self) -> Option<&mentions::Mentions> {
        let search = || mentions::Mentions::of(self.function.body);
        (!self.survey.defines_macros).then(|| self.mentions.get_or_init(search))
    }

    fn emit(&mut self, stmt: Stmt) {
        self.ops.push(Op::Plain(stmt));
    }

    /// The operations that `build` emits, as a block of their own.
    fn capture(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Op> {
        let outer = std::mem::take(&mut self.ops);
        build(self);
        std::mem::replace(&mut self.ops, outer)
    }

    fn branch(
        &mut self,
        condition: Formula,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (then, otherwise) = (self.capture(then), self.capture(otherwise));
        self.ops.push(Op::If(condition, then, otherwise));
    }

    fn when(&mut self, condition: Formula, then: impl FnOnce(&mut Self)) {
        self.branch(condition, then, |_| {});
    }

    /// Emits a block that a break to its label leaves.
    fn labelled(&mut self, build: impl FnOnce(&mut Self, Label)) {
        let label = Label(self.labels);
        self.labels += 1;
        let body = self.capture(|this| build(this, label));
        self.ops.push(Op::Scope(label, body));
    }

    fn assume(&mut self, fact: Formula) {
        if fact != Formula::TRUE {
            self.emit(Stmt::Assume(fact));
        }
    }

    fn assign(&mut self, var: Var, value: impl Into<Linear>) {
        self.emit(Stmt::Assign(vec![(var, value.into())]));
    }

    fn set_flag(&mut self, var: Var, condition: Formula) {
        self.branch(condition, |this| this.assign(var, 1), |this| this.assign(var, 0));
    }

    fn havoc(&mut self, var: Var) {
        self.emit(Stmt::Havoc(var, Origin::Forgotten));
    }

    /// A variable that nothing else uses.
    fn temporary(&mut self) -> Var {
        self.cells.root().var()
    }

    fn arbitrary(&mut self) -> Var {
        let var = self.temporary();
        self.havoc(var);
        var
    }

    /// The present value of a term, safe from later assignments.
    fn snapshot(&mut self, value: Linear) -> Linear {
        if value.as_constant().is_some() {
            return value;
        }
        let var = self.temporary();
        self.assign(var, value);
        var.into()
    }

    fn choose(
        &mut self,
        condition: Formula,
        then: impl Into<Linear>,
        otherwise: impl Into<Linear>,
    ) -> Linear {
        if let Formula::Bool(holds) = condition {
            return if holds { then.into() } else { otherwise.into() };
        }
        let var = self.temporary();
        self.branch(condition, |this| this.assign(var, then), |this| this.assign(var, otherwise));
        var.into()
    }

    /// Emits an obligation. `demand` words it.
    fn require(&mut self, formula: Formula, span: Span, demand: impl FnOnce(&Self, &mut Demand)) {
        self.findings.is_relied_on = true;
        if formula == Formula::TRUE {
            return;
        }
        let mut worded = Demand::at(span);
        if self.explain {
            demand(self, &mut worded);
        }
        self.emit(Stmt::Assert(ObligationId(self.demands.len()), formula));
        self.demands.push(worded);
    }
}
