//! Every operation that a program can apply. To teach the generator another, add a row.

use std::sync::LazyLock;

use crate::dice::Choice;
use crate::syntax::Access::{Read, Write};
use crate::syntax::Notation::{Function, Method, Operator, Primary, TraitMethod};
use crate::syntax::Operand::{Borrow, Closure, Held, Index, Mention, Place, Small, Value};
use crate::syntax::{
    Expr, Int, List, Need, Notation, Operand, Operation, Parameter, Ty, USIZE, VEC, Variable,
};

pub static OPERATIONS: LazyLock<Vec<Operation>> = LazyLock::new(|| {
    let mut table = Table(Vec::new());
    Int::ALL.into_iter().for_each(|int| table.integers(int));
    List::ALL.into_iter().for_each(|list| table.lists(list));
    table.logic();
    table.variants();
    table.constructors();
    table.iterators();
    table.assignments();
    table.foreign();
    table.protocols();
    table.0
});

/// An integer that tells something about a variable: a number itself, a length, a variant or a field.
pub fn measure(variable: Variable) -> Option<Expr> {
    let template = match variable.ty {
        Ty::Int(_) => return Some(Expr::Variable(variable)),
        Ty::List(_) | Ty::Stack => "len",
        Ty::Gauge => "level",
        Ty::Bool => "#0 as #T",
        Ty::Option => "#0.is_some() as u8",
        Ty::Result => "#0.is_ok() as u8",
        Ty::Pair => "#0.0",
        _ => return None,
    };
    let measures = |operation: &&Operation| {
        operation.label() == template
            && matches!(operation.operands[..], [Place(_, ty) | Value(ty)] if ty == variable.ty)
    };
    Some(Expr::Apply(OPERATIONS.iter().find(measures)?, vec![Expr::Variable(variable)]))
}

const NUMBER: Operand = Value(USIZE);

struct Table(Vec<Operation>);

impl Table {
    fn add(&mut self, notation: Notation, operands: &[Operand], result: Ty) -> &mut Operation {
        self.0.push(Operation { notation, operands: operands.to_vec(), result, need: None, weight: 4 });
        self.0.last_mut().expect("a row was added")
    }

    fn integers(&mut self, int: Int) {
        let ty = Ty::Int(int);
        let two = [Value(ty), Value(ty)];
        for operator in ["#0 + #1", "#0 - #1", "#0 & #1"] {
            self.add(Operator(operator), &two, ty);
        }
        for operator in ["#0 * 2", "#0 / 2", "#0 % 4", "#0 >> 1"] {
            self.add(Operator(operator), &[Value(ty)], ty).weighs(2);
        }
        for name in ["saturating_sub", "saturating_add", "wrapping_sub", "wrapping_add"] {
            self.add(Method(name), &two, ty).weighs(2);
        }
        for name in ["min", "max"] {
            self.add(TraitMethod(name), &two, ty);
        }
        for constant in ["#T::MAX", "#T::ODD", "<#T as Odd>::ODD", "strange::<#T>()"] {
            self.add(Primary(constant), &[], ty).weighs(1);
        }
        for source in Int::ALL.into_iter().filter(|source| *source != int) {
            self.add(Operator("#0 as #T"), &[Value(Ty::Int(source))], ty).weighs(2);
        }
        self.add(Operator("#0 as #T"), &[Value(Ty::Bool)], ty).weighs(1);
        self.add(Operator("#0.leading_zeros() as #T"), &[Value(ty)], ty).weighs(1);
        self.add(Primary("#0.checked_mul(#1).unwrap_or(0)"), &two, ty).weighs(1);

        let weight = if int == Int::Usize { 6 } else { 1 };
        for comparison in ["#0 < #1", "#0 <= #1", "#0 == #1", "#0 != #1"] {
            self.add(Operator(comparison), &two, Ty::Bool).weighs(weight);
        }
        for assignment in ["#0 = #1", "#0 += #1", "#0 -= #1"] {
            self.add(Operator(assignment), &[Mention(Write, ty), Value(ty)], Ty::Unit);
        }
    }

    fn lists(&mut self, list: List) {
        let ty = Ty::List(list);
        let (read, write) = (Place(Read, ty), Place(Write, ty));
        let method = if list.is_standard() { Method } else { TraitMethod };
        self.add(method("len"), &[read], Ty::Int(list.length())).weighs(12);
        self.add(method("is_empty"), &[read], Ty::Bool);
        self.add(method("iter"), &[read], Ty::References).weighs(12);
        self.add(Primary("#0[#1]"), &[read, Index], USIZE).needs(Need::Bounds);
        for assignment in ["#0[#1] = #2", "#0[#1] += #2", "#0[#1] += &#2"] {
            self.add(Operator(assignment), &[write, Index, NUMBER], Ty::Unit).needs(Need::Bounds);
        }
        if list.is_standard() {
            let tested = [Mention(Read, ty), Mention(Read, USIZE), Value(Ty::Unit)];
            self.add(Operator("if #1 < #0.len() {\n#2;\n#0[#1]\n} else { 0 }"), &tested, USIZE)
                .needs(Need::Bounds);
            self.add(Primary("#0.get(#1).copied()"), &[read, Index], Ty::Option);
            self.add(Primary("#0.first().copied()"), &[read], Ty::Option);
            self.add(Method("to_vec"), &[read], VEC);
            self.add(Method("binary_search"), &[read, Borrow(Read, USIZE)], Ty::Result);
            for name in ["sort", "reverse"] {
                self.add(Method(name), &[write], Ty::Unit).weighs(2);
            }
            self.add(Primary("scramble(#0)"), &[Borrow(Write, ty)], Ty::Unit).weighs(1);
        }
        if list != List::Array {
            self.add(method("push"), &[write, NUMBER], Ty::Unit);
            self.add(method("pop"), &[write], Ty::Option);
            self.add(method("clear"), &[write], Ty::Unit).weighs(2);
            self.add(method("truncate"), &[write, Index], Ty::Unit).weighs(2);
            self.add(method("drain"), &[write, Value(Ty::Range)], Ty::Items).weighs(12);
        }
        if let List::Vec | List::Boxed = list {
            self.add(TraitMethod("clone"), &[read], ty).weighs(1);
            self.add(TraitMethod("extend"), &[write, Value(Ty::Items)], Ty::Unit);
            self.add(Method("resize"), &[write, Small, NUMBER], Ty::Unit).weighs(2);
            self.add(Method("dedup"), &[write], Ty::Unit).weighs(1);
            self.add(Method("append"), &[write, Borrow(Write, VEC)], Ty::Unit);
            self.add(Method("retain"), &[write, Closure(Parameter::Reference, Ty::Bool)], Ty::Unit).weighs(2);
        }
    }

    fn logic(&mut self) {
        for operator in ["#0 && #1", "#0 || #1", "#0 & #1"] {
            self.add(Operator(operator), &[Value(Ty::Bool), Value(Ty::Bool)], Ty::Bool);
        }
        self.add(Operator("!#0"), &[Value(Ty::Bool)], Ty::Bool);
        self.add(Primary("matches!(#0, 1..=2)"), &[NUMBER], Ty::Bool);
        self.add(Primary("cfg!(debug_assertions)"), &[], Ty::Bool).weighs(1);
        self.add(Primary("()"), &[], Ty::Unit).weighs(1);
    }

    fn variants(&mut self) {
        let (option, result) = (Value(Ty::Option), Value(Ty::Result));
        for name in ["is_some", "is_none"] {
            self.add(Method(name), &[Place(Read, Ty::Option)], Ty::Bool);
        }
        self.add(Method("is_ok"), &[Place(Read, Ty::Result)], Ty::Bool);
        self.add(Operator("#0.is_some() as u8"), &[option], Ty::Int(Int::U8)).weighs(1);
        self.add(Operator("#0.is_ok() as u8"), &[result], Ty::Int(Int::U8)).weighs(1);
        self.add(Operator("#0 == #1"), &[Place(Read, Ty::Option), option], Ty::Bool);
        self.add(Method("unwrap_or"), &[option, NUMBER], USIZE);
        self.add(Method("unwrap_or_else"), &[option, Closure(Parameter::Nothing, USIZE)], USIZE);
        self.add(Method("map_or"), &[option, NUMBER, Closure(Parameter::Number, USIZE)], USIZE);
        self.add(Primary("#0?"), &[option], USIZE).needs(Need::Return);
        self.add(Method("map"), &[option, Closure(Parameter::Number, USIZE)], Ty::Option);
        self.add(Method("and_then"), &[option, Closure(Parameter::Number, Ty::Option)], Ty::Option);
        self.add(Method("filter"), &[option, Closure(Parameter::Reference, Ty::Bool)], Ty::Option);
        self.add(Method("or"), &[option, option], Ty::Option);
        self.add(Method("take"), &[Place(Write, Ty::Option)], Ty::Option);
        self.add(Method("ok"), &[result], Ty::Option);
        self.add(Primary("#0.ok_or::<usize>(#1)"), &[option, NUMBER], Ty::Result);
        for name in ["checked_sub", "checked_add"] {
            self.add(Method(name), &[NUMBER, NUMBER], Ty::Option);
        }
        for field in ["#0.0", "#0.1"] {
            self.add(Primary(field), &[Value(Ty::Pair)], USIZE).weighs(2);
        }
    }

    fn constructors(&mut self) {
        self.add(Primary("Some(#0)"), &[NUMBER], Ty::Option).weighs(12);
        self.add(Primary("None::<usize>"), &[], Ty::Option).weighs(2);
        for variant in ["Ok::<usize, usize>(#0)", "Err::<usize, usize>(#0)"] {
            self.add(Primary(variant), &[NUMBER], Ty::Result);
        }
        self.add(Primary("(#0, usize::from(#1))"), &[NUMBER, Value(Ty::Int(Int::U8))], Ty::Pair).weighs(1);
        self.add(Primary("(#0, #1)"), &[NUMBER, Index], Ty::Pair);
        for range in ["0usize..1", "1usize..2"] {
            self.add(Operator(range), &[], Ty::Range);
        }
        self.add(Primary("Vec::<usize>::new()"), &[], VEC).weighs(1);
        self.add(Primary("vec![#0, #1]"), &[NUMBER, Small], VEC);
        self.add(Primary("vec![#0, 3, 1, #1]"), &[NUMBER, Small], VEC).weighs(12);
        self.add(Primary("Box::new(vec![#0, 2, #1])"), &[NUMBER, Small], Ty::List(List::Boxed));
        self.add(Primary("[#0, 2, #1]"), &[NUMBER, Small], Ty::List(List::Array));
        for list in [List::Bag(Int::U8), List::Bag(Int::I64), List::Impostor] {
            self.add(Primary("<#T>::new()"), &[], Ty::List(list));
        }
        self.add(Primary("Bag::<i32>::new()"), &[], Ty::List(List::Generic));
    }

    fn iterators(&mut self) {
        let (items, references) = (Value(Ty::Items), Value(Ty::References));
        self.add(Operator("0..#0 % 4"), &[NUMBER], Ty::Items);
        self.add(Operator("1usize..=#0"), &[Small], Ty::Items);
        self.add(Primary("[2usize, 0].iter()"), &[], Ty::References).weighs(1);
        self.add(TraitMethod("rev"), &[references], Ty::References).weighs(1);
        self.add(TraitMethod("copied"), &[references], Ty::Items);
        self.add(Primary("#0.skip(#1).copied()"), &[references, Index], Ty::Items).weighs(2);
        for name in ["skip", "take"] {
            self.add(TraitMethod(name), &[items, Index], Ty::Items).weighs(2);
        }
        self.add(TraitMethod("chain"), &[items, items], Ty::Items).weighs(2);
        self.add(TraitMethod("map"), &[items, Closure(Parameter::Number, USIZE)], Ty::Items).weighs(2);
        self.add(TraitMethod("filter"), &[items, Closure(Parameter::Reference, Ty::Bool)], Ty::Items)
            .weighs(2);

        self.add(TraitMethod("count"), &[items], USIZE);
        self.add(TraitMethod("count"), &[references], USIZE);
        self.add(TraitMethod("last"), &[items], Ty::Option);
        self.add(Primary("#0.collect::<Vec<usize>>()"), &[items], VEC);
        self.add(TraitMethod("for_each"), &[items, Closure(Parameter::Number, Ty::Unit)], Ty::Unit).weighs(8);
        self.add(TraitMethod("for_each"), &[references, Closure(Parameter::Reference, Ty::Unit)], Ty::Unit);
        for disposal in
            ["_ = #0.collect::<Sink>()", "_ = #0.sum::<Sink>()", "mem::forget(#0)", "mem::drop(#0)"]
        {
            self.add(Operator(disposal), &[items], Ty::Unit).weighs(2);
        }
        for disposal in ["mem::forget(move || #0.count())", "mem::forget((#0,))", "mem::drop(Some(#0))"] {
            self.add(Primary(disposal), &[Held(Ty::Items)], Ty::Unit).weighs(1);
        }
    }

    fn assignments(&mut self) {
        for ty in [Ty::Bool, Ty::Option, Ty::Pair, VEC, Ty::Stack, Ty::Noisy] {
            self.add(Operator("#0 = #1"), &[Mention(Write, ty), Value(ty)], Ty::Unit).weighs(2);
        }
        let number = Mention(Write, USIZE);
        self.add(Operator("#0.0 += #1"), &[Mention(Write, Ty::Pair), NUMBER], Ty::Unit);
        self.add(Operator("(#0, #1) = #2"), &[number, number, Value(Ty::Pair)], Ty::Unit).weighs(2);
        self.add(Operator("#0 += &#1"), &[Place(Write, USIZE), NUMBER], Ty::Unit).weighs(2);
        self.add(Function("mem::swap"), &[Borrow(Write, USIZE), Borrow(Write, USIZE)], Ty::Unit);
        self.add(Function("mem::take"), &[Borrow(Write, VEC)], VEC);
        self.add(Function("mem::replace"), &[Borrow(Write, Ty::Stack), Value(Ty::Stack)], Ty::Stack);
        self.add(Function("cmp::min"), &[NUMBER, NUMBER], USIZE).weighs(2);
    }

    fn foreign(&mut self) {
        let tally = Place(Read, Ty::Tally);
        self.add(Primary("Tally(#0)"), &[NUMBER], Ty::Tally);
        self.add(Operator("#0 + #1"), &[Value(Ty::Tally), NUMBER], USIZE).weighs(2);
        for comparison in ["#0 == #1", "#0 < #1", "#0 >= #1"] {
            self.add(Operator(comparison), &[tally, tally], Ty::Bool);
        }
        self.add(Operator("#0 += #1"), &[Place(Write, Ty::Tally), NUMBER], Ty::Unit);
        self.add(Operator("*tally(#0) += #1"), &[NUMBER, NUMBER], Ty::Unit).weighs(12);

        self.add(Primary("Noisy(#0)"), &[NUMBER], Ty::Noisy);
        self.add(Primary("Noisy(#0).get()"), &[NUMBER], USIZE);
        self.add(Function("drop"), &[Value(Ty::Noisy)], Ty::Unit).weighs(1);
        self.add(Primary("show(&#0)"), &[NUMBER], Ty::Unit);
        self.add(Primary("show(&format!(\"{}\", #0))"), &[NUMBER], Ty::Unit).weighs(1);
        self.add(Primary("scramble(#0)"), &[Borrow(Write, USIZE)], Ty::Unit).weighs(2);
        self.add(Primary("twice(#0)"), &[Closure(Parameter::Nothing, Ty::Unit)], Ty::Unit);
        self.add(Primary("verbatim!(#0)"), &[NUMBER], USIZE).weighs(1);

        self.add(Primary("Pause(true)"), &[], Ty::Future);
        self.add(Primary("#0.await"), &[Value(Ty::Future)], Ty::Unit).needs(Need::Await).weighs(16);
        self.add(Primary("block_on(#0)"), &[Value(Ty::Future)], Ty::Unit);
        self.add(Primary("mem::drop(#0)"), &[Value(Ty::Future)], Ty::Unit).weighs(1);
    }

    fn protocols(&mut self) {
        let (read, write) = (Place(Read, Ty::Stack), Place(Write, Ty::Stack));
        self.add(Primary("Stack::of(#0)"), &[Small], Ty::Stack).weighs(16);
        self.add(Method("len"), &[read], USIZE).weighs(12);
        self.add(Method("push"), &[write, NUMBER], Ty::Unit).weighs(12);
        self.add(Method("take"), &[write], Ty::Option).weighs(8);
        self.add(Method("clear"), &[write], Ty::Unit);
        self.add(Primary("Stack::push(#0, #1)"), &[Borrow(Write, Ty::Stack), NUMBER], Ty::Unit);
        self.add(Function("fill"), &[Borrow(Write, Ty::Stack)], Ty::Unit).weighs(8);
        self.add(Function("halve"), &[NUMBER], USIZE).weighs(2);

        self.add(Method("pop"), &[write], USIZE).needs(Need::Proof).weighs(2);
        self.add(Method("at"), &[read, Index], USIZE).needs(Need::Proof).weighs(2);
        let (stack, between) = (Mention(Write, Ty::Stack), Value(Ty::Unit));
        for tested in ["if #0.len() > 0 {\n#1;\n#0.pop();\n}", "{\n#0.push(1);\n#1;\n#0.pop();\n}"] {
            self.add(Operator(tested), &[stack, between], Ty::Unit).needs(Need::Proof).weighs(12);
        }
        let tested = "if #1 < #0.len() {\n#2;\n#0.at(#1);\n}";
        self.add(Operator(tested), &[stack, Mention(Read, USIZE), between], Ty::Unit)
            .needs(Need::Proof)
            .weighs(12);
        let bracket = "{\nlet mut latch = Latch::new();\nlatch.open();\n#0;\nlatch.shut();\n}";
        self.add(Operator(bracket), &[between], Ty::Unit).needs(Need::Proof);

        for constructor in ["Gauge::new()", "Gauge::default()"] {
            self.add(Primary(constructor), &[], Ty::Gauge);
        }
        self.add(Method("step"), &[Place(Write, Ty::Gauge)], Ty::Unit).weighs(60);
        self.add(Method("audit"), &[Place(Read, Ty::Gauge)], Ty::Unit).weighs(40);
        self.add(Method("level"), &[Place(Read, Ty::Gauge)], USIZE).weighs(12);
    }
}
