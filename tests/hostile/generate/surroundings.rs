//! The checked function as a whole, and the items around and inside it that change what its names mean.

use super::scope::{Meaning, Scope};
use super::{AMBIGUOUS_NAMES, Context, Generator, Rule, rule};
use crate::dice::Choice;
use crate::syntax::{
    Access, AttributeSpelling, Block, Derive, Gauge, Holding, Int, Item, ItemSpelling, List, Notation,
    Operand, Operation, Program, Receiver, Site, Ty, USIZE, VEC, Variable,
};

/// Items that the code after them may use.
const DEFINITIONS: &[Rule<(), Item>] = &[
    rule("constant", 3, Generator::constant),
    rule("glob", 1, Generator::limits),
    rule("macro item", 4, Generator::macro_item),
];

const INVARIANTS: [&str; 4] = [
    "self.level >= 1",
    "self.level <= 3",
    "self.level == self.items.len()",
    "self.level <= self.items.len()",
];

const RARE_TYPES: [Ty; 9] = [
    Ty::Bool,
    Ty::Int(Int::U8),
    Ty::Int(Int::I32),
    Ty::Int(Int::I64),
    Ty::Option,
    Ty::Result,
    Ty::Pair,
    Ty::Tally,
    Ty::Noisy,
];

impl Generator {
    pub(super) fn program(&mut self) -> Program {
        let site = self.dice.pick(&[Site::Function, Site::Function, Site::Module]);
        let (checks_bounds, is_async) = (self.dice.one_in(4), self.dice.one_in(10));
        self.types = vec![USIZE, USIZE, self.main_type, self.dice.pick(&RARE_TYPES)];
        self.types.push(Ty::List(self.dice.pick(&List::ALL)));

        let gauge = self.dice.one_in(12).then(|| self.gauge(!checks_bounds));
        self.applied.clear();
        self.declare_standard_macros();

        let may_index = !checks_bounds || site == Site::Module;
        self.context = Context { depth: 2, may_index, may_return: true, ..Context::default() };
        let mut items: Vec<Item> = self.definition(2).into_iter().collect();

        let mut types: Vec<Ty> = (0..self.dice.below(3)).map(|_| self.any_type()).collect();
        types.extend(gauge.as_ref().map(|_| Ty::Gauge));
        let parameters = self.parameters(&types);
        self.context = Context { is_checked: true, may_index: true, may_await: is_async, ..self.context };
        let body = self.body();
        items.extend(self.namesake(0, 2));

        (self.scope, self.context) = (Scope::default(), Context::default());
        let runs = (0..if parameters.is_empty() { 1 } else { 2 })
            .map(|_| parameters.iter().map(|parameter| self.expr(parameter.ty)).collect())
            .collect();
        Program { gauge, site, checks_bounds, items, is_async, parameters, body, runs }
    }

    fn parameters(&mut self, types: &[Ty]) -> Vec<Variable> {
        let mut parameters: Vec<Variable> = Vec::new();
        for &ty in types {
            let mut parameter = self.new_variable(ty);
            if parameter.holding == Holding::Mutable && self.dice.one_in(3) {
                parameter.holding = Holding::Reference;
            }
            if parameters.iter().all(|other| other.name != parameter.name) {
                self.scope.declare_variable(parameter);
                parameters.push(parameter);
            }
        }
        parameters
    }

    /// Some variables whose values are evident, some statements, and probes between them.
    fn body(&mut self) -> Block {
        self.furnished(6, |this| {
            let mut statements = Vec::new();
            for ty in [USIZE, this.main_type, this.any_type()] {
                let value = this.leaf(ty).expect("every type has a constructor");
                let variable = this.new_variable(ty);
                statements.push(this.declare(variable, value).into());
            }
            this.budget = 4;
            let count = 2 + this.dice.below(3);
            for left in (0..count).rev() {
                statements.push(this.statement());
                if left == 0 || this.dice.one_in(2) {
                    statements.extend(this.probe());
                }
            }
            Block { statements, ..this.leaf(Ty::Option).expect("every type has a constructor").into() }
        })
    }

    /// Makes a block in a scope of its own, which now and then starts with items.
    pub(super) fn furnished(&mut self, one_in: usize, make: impl FnOnce(&mut Self) -> Block) -> Block {
        self.scoped(|this| {
            if !this.context.is_checked {
                return make(this);
            }
            let definition = this.definition(one_in);
            let start = this.applied.len();
            let block = make(this);
            Block { items: definition.into_iter().chain(this.namesake(start, one_in)).collect(), ..block }
        })
    }

    fn definition(&mut self, one_in: usize) -> Option<Item> {
        self.dice.one_in(one_in).then(|| self.by_rules(DEFINITIONS, ()))?
    }

    fn constant(&mut self, (): ()) -> Option<Item> {
        let name = self.dice.pick(&AMBIGUOUS_NAMES);
        self.scope.declare(name, Meaning::Constant);
        Some(Item::Constant { name, value: self.dice.below(4), spelling: self.item_spelling() })
    }

    /// Among variables, a macro is a statement instead.
    fn macro_item(&mut self, (): ()) -> Option<Item> {
        self.scope.variables(Access::Read).is_empty().then(|| self.define_macro())?.map(Item::Macro)
    }

    fn limits(&mut self, (): ()) -> Option<Item> {
        AMBIGUOUS_NAMES.into_iter().for_each(|name| self.scope.declare(name, Meaning::Constant));
        Some(Item::Limits)
    }

    /// A rival for one of the operations that were applied since `start`. Whichever Rust picks, the types agree.
    fn namesake(&mut self, start: usize, one_in: usize) -> Option<Item> {
        if !self.dice.one_in(one_in) {
            return None;
        }
        let operation =
            self.dice.try_pick(self.applied[start..].iter().copied().filter(|it| has_namesake(it)))?;
        if let Notation::Primary(_) = operation.notation {
            return self.take_name(&["vec"]).filter(|_| self.dice.one_in(4)).map(|_| Item::LongerVec);
        }
        self.take_name(&[operation.label()])?;
        let mut receivers = vec![Receiver::Reference(Access::Read)];
        match operation.operands[0] {
            Operand::Place(Access::Write, _) => receivers.push(Receiver::Reference(Access::Write)),
            Operand::Place(_, ty) if ty.is_copy() => receivers.push(Receiver::Value),
            _ => {}
        }
        Some(Item::Namesake(operation, self.dice.pick(&receivers)))
    }

    fn gauge(&mut self, may_index: bool) -> Gauge {
        let context = Context { depth: 2, may_index, ..Context::default() };
        let step = self.scoped(|this| {
            for (name, ty) in [("self.level", USIZE), ("self.items", VEC)] {
                this.scope.declare_variable(Variable { name, ty, holding: Holding::Mutable });
            }
            this.budget = 2;
            this.within(context, |this| this.block(Ty::Unit))
        });
        let spelling = self.attribute_spelling();
        Gauge {
            invariant: self.dice.pick(&INVARIANTS),
            spelling: self.item_spelling(),
            default: self.dice.pick(&[Derive::No, Derive::Above(spelling), Derive::Below(spelling)]),
            track_caller: self.attribute_spelling(),
            step,
            is_repaired: !self.dice.one_in(4),
        }
    }

    fn attribute_spelling(&mut self) -> AttributeSpelling {
        use AttributeSpelling::*;
        self.dice.pick(&[Plain, Plain, CfgAttr, Commented])
    }

    fn item_spelling(&mut self) -> ItemSpelling {
        use ItemSpelling::*;
        self.dice.pick(&[Plain, Plain, Plain, Commented, Passed, Templated])
    }
}

fn has_namesake(operation: &Operation) -> bool {
    let can_be_taken = |operand: &Operand| match operand {
        Operand::Place(_, ty) | Operand::Borrow(_, ty) => ty.has_strange_value(),
        Operand::Closure(..) => false,
        _ => true,
    };
    match operation.notation {
        Notation::Method(_) | Notation::Function(_) => {
            operation.result.has_strange_value() && operation.operands.iter().all(can_be_taken)
        }
        Notation::Primary(template) => template.starts_with("vec!"),
        Notation::Operator(_) | Notation::TraitMethod(_) => false,
    }
}
