//! Turns a seed into a program.
//!
//! Each kind of syntax has a table of rules, and a rule builds its parts from the same tables. None knows what the
//! program computes, or what the checker makes of it: the rules keep the types and the borrows right, and no more.

mod catalogue;
mod expression;
mod macros;
mod operands;
mod pattern;
mod scope;
mod statement;
mod surroundings;

use crate::dice::{Choice, Dice};
use crate::syntax::{Access, Cfg, Exit, Name, Need, Operation, Program, Ty, USIZE, VEC, Variable};
use scope::{Scope, Use};

/// There are few, so that shadowing is common.
const NAMES: [Name; 5] = ["a", "b", "n", "s", "v"];
/// Each names a constant in some places and an immutable `usize` in others.
const AMBIGUOUS_NAMES: [Name; 2] = ["N", "limit"];

const CFGS: [Cfg; 4] = [
    Cfg { predicate: "all()", holds: true },
    Cfg { predicate: "any()", holds: false },
    Cfg { predicate: "debug_assertions", holds: false },
    Cfg { predicate: "not(test)", holds: true },
];

pub fn program(seed: u64) -> Program {
    let mut dice = Dice::new(seed);
    let mut generator = Generator {
        cfg_rarity: dice.pick(&[3, 12, 50, 50]),
        main_type: dice.pick(&[VEC, Ty::Stack]),
        dice,
        scope: Scope::default(),
        context: Context::default(),
        types: Vec::new(),
        applied: Vec::new(),
        taken_names: Vec::new(),
        probes: 0,
        budget: 0,
    };
    generator.program()
}

struct Generator {
    dice: Dice,
    scope: Scope,
    context: Context,
    /// That of a variable which the checked function declares at once: a `Vec` or a `Stack`.
    main_type: Ty,
    /// The types that this program's variables have.
    types: Vec<Ty>,
    /// Every operation so far, for namesakes to be chosen from.
    applied: Vec<&'static Operation>,
    /// Of the macros and namesakes, which are defined once each.
    taken_names: Vec<Name>,
    /// One statement, arm or element in this many has a `#[cfg]`.
    cfg_rarity: usize,
    probes: u32,
    /// How many more statements may be nested in others.
    budget: usize,
}

/// What may be written at a point.
#[derive(Clone, Copy, Default)]
struct Context {
    /// How much deeper expressions may nest.
    depth: u8,
    is_checked: bool,
    /// In a macro's body, the names of items and macros mean what they do at each call, so they are avoided.
    is_macro_body: bool,
    may_index: bool,
    may_return: bool,
    may_break: bool,
    may_await: bool,
}

/// A way to make a `T` for an `I`, such as an expression for a type. It gives `None` where it does not apply.
struct Rule<I, T> {
    label: &'static str,
    weight: usize,
    apply: fn(&mut Generator, I) -> Option<T>,
}

const fn rule<I, T>(
    label: &'static str,
    weight: usize,
    apply: fn(&mut Generator, I) -> Option<T>,
) -> Rule<I, T> {
    Rule { label, weight, apply }
}

impl<I, T> Choice for Rule<I, T> {
    fn label(&self) -> &'static str {
        self.label
    }

    fn weight(&self) -> usize {
        self.weight
    }
}

impl Context {
    fn meets(self, need: Need) -> bool {
        match need {
            Need::Proof => self.is_checked,
            Need::Bounds => self.may_index,
            Need::Return => self.may_return,
            Need::Await => self.may_await,
        }
    }

    /// For code that control cannot jump out of, such as a closure.
    fn sealed(self) -> Context {
        Context { may_return: false, may_break: false, may_await: false, ..self }
    }

    fn deeper(self) -> Context {
        Context { depth: self.depth.saturating_sub(1), ..self }
    }
}

impl Generator {
    /// Tries the options in a random order, until one applies.
    fn first_of<'o, O: Choice, T>(
        &mut self,
        mut options: Vec<&'o O>,
        mut attempt: impl FnMut(&mut Self, &'o O) -> Option<T>,
    ) -> Option<T> {
        loop {
            let option = self.dice.draw(&mut options)?;
            let (loans, applied) = (self.scope.loans.len(), self.applied.len());
            if let Some(made) = attempt(self, option) {
                return Some(made);
            }
            self.scope.loans.truncate(loans);
            self.applied.truncate(applied);
        }
    }

    fn by_rules<I: Copy, T>(&mut self, rules: &[Rule<I, T>], input: I) -> Option<T> {
        self.first_of(rules.iter().collect(), |this, rule| (rule.apply)(this, input))
    }

    fn within<T>(&mut self, context: Context, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let made = make(self);
        self.context = outer;
        made
    }

    /// The names and loans that `make` adds end with it.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (bindings, loans) = (self.scope.bindings.len(), self.scope.loans.len());
        let made = make(self);
        self.scope.bindings.truncate(bindings);
        self.scope.loans.truncate(loans);
        made
    }

    /// Also gives the uses of variables in what is made.
    fn recording<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> (T, Vec<Use>) {
        let start = self.scope.history.len();
        let made = make(self);
        (made, self.scope.history[start..].to_vec())
    }

    /// Whatever `make` uses stays borrowed afterwards, as by a closure.
    fn capturing<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (made, uses) = self.recording(make);
        self.scope.loans.extend(uses);
        made
    }

    /// Picks a variable, often the one that was declared or changed last, so that statements affect each other.
    fn variable(&mut self, access: Access, fits: impl Fn(&Variable) -> bool) -> Option<(Use, Variable)> {
        let mut usable = self.scope.variables(access);
        usable.retain(|(_, variable)| fits(variable));
        let chosen = if self.dice.one_in(2) { usable.pop() } else { self.dice.try_pick(usable) }?;
        self.scope.history.push(chosen.0);
        Some(chosen)
    }

    /// A name that a pattern can bind to an immutable value of this type. It often shadows a variable of that type.
    fn fresh_name(&mut self, ty: Ty) -> Name {
        let mut names = NAMES.to_vec();
        if ty == USIZE && !self.context.is_macro_body {
            names.extend(AMBIGUOUS_NAMES.into_iter().filter(|name| !self.scope.is_constant(name)));
        }
        let type_of =
            |name: Name| self.scope.visible().find(|it| it.name == name)?.variable().map(|it| it.ty);
        let (taken, free): (Vec<Name>, Vec<Name>) = names.iter().partition(|name| type_of(name).is_some());
        let alike = taken.into_iter().filter(|name| type_of(name) == Some(ty)).collect();
        let preferred = if self.dice.one_in(2) { alike } else { free };
        self.dice.try_pick(preferred).unwrap_or_else(|| self.dice.pick(&names))
    }

    /// Reserves one of the names for the rest of the program.
    fn take_name(&mut self, names: &[Name]) -> Option<Name> {
        let name = *self.dice.try_pick(names.iter().filter(|name| !self.taken_names.contains(name)))?;
        self.taken_names.push(name);
        Some(name)
    }

    fn any_type(&mut self) -> Ty {
        self.dice.pick(&self.types)
    }

    fn cfg(&mut self) -> Option<Cfg> {
        self.dice.one_in(self.cfg_rarity).then(|| self.dice.pick(&CFGS))
    }

    fn exit(&mut self) -> Option<Exit> {
        let Context { may_return, may_break, .. } = self.context;
        let exits = [(may_return, Exit::Return), (may_break, Exit::Break), (may_break, Exit::Continue)];
        self.dice.try_pick(exits.into_iter().filter_map(|(is_valid, exit)| is_valid.then_some(exit)))
    }
}
