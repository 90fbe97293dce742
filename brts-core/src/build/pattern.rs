//! Patterns: the parts that they look at, the test of those, and the variables that take them.

use super::Builder;
use crate::atom::{BindingMode, Literal, LocalId, NodeId};
use crate::hir::{Expr, Kind, Pattern, PatternKind};
use crate::mir::{Access, Event, Form, Operand, OperandKind, Place, Rvalue, Selector, Stage, Test};
use crate::model::Pointer;

/// What a pattern that has matched gives to variables.
pub enum PendingBinding<'p> {
    Known(BindingSource),
    /// It is unknown which part of the value each variable of the pattern gets.
    Obscure(&'p Pattern, LocalId),
}

/// Where a variable gets its value.
pub struct BindingSource {
    variable: LocalId,
    from: LocalId,
    mode: BindingMode,
    at: NodeId,
}

/// Whether a value may match two alternatives of the pattern. Those that start differently are taken apart only
/// if they are literals or variants of the prelude.
pub fn overlaps(pattern: &Pattern) -> bool {
    let head = |case: &Pattern| match &*case.kind {
        PatternKind::Literal(Literal::Int { value, may_wrap: false, .. }) => Some(value.to_string()),
        PatternKind::Literal(Literal::Char(value)) => Some(format!("{value:?}")),
        PatternKind::Constructor(path, _) => path.prelude_variant().map(|_| path.last().to_owned()),
        _ => None,
    };
    let mut overlaps = false;
    pattern.walk(&mut |part| match &*part.kind {
        PatternKind::Or(cases) => {
            let heads: Vec<_> = cases.iter().map(head).collect();
            overlaps |= heads.iter().enumerate().any(|(i, head)| head.is_none() || heads[..i].contains(head));
        }
        kind => overlaps |= matches!(kind, PatternKind::Obscure { .. }),
    });
    overlaps
}

impl Builder {
    /// The value that patterns are matched against. Guards may run between them, if there are `several`.
    pub(super) fn scrutinee(&mut self, expr: &Expr, patterns: &[&Pattern], several: bool) -> LocalId {
        let (is_written, node) = (patterns.iter().any(|pattern| pattern.borrows_mutably()), expr.node);
        let operand = if is_written {
            self.note_unique(expr);
            let mut place = self.place(expr, true);
            // A value gets a temporary of its own, as behind a `&mut`.
            if place.projections.is_empty() && self.locals[place.local.0].is_value {
                let borrowed = self.temporary(Rvalue::Borrow(Pointer::Unique, place), node);
                place = Place { local: borrowed, projections: vec![(Access::Deref, node)], is_written };
            }
            Operand { kind: OperandKind::Place(place), node }
        } else {
            self.operand(expr)
        };
        let value = match &*expr.kind {
            // A guard may point the `&` in `&*slice` elsewhere.
            Kind::Borrow(Pointer::Shared, target) if target.as_variable().is_none() => Rvalue::Move(operand),
            Kind::Variable(_) | Kind::Field(..) | Kind::Deref(_) | Kind::Index(..) if !several => {
                Rvalue::Use(operand)
            }
            _ if several || !matches!(*patterns[0].kind, PatternKind::Binding { inner: None, .. }) => {
                Rvalue::Scrutinee(operand)
            }
            _ => match operand.as_local() {
                Some(local) => return local,
                None => Rvalue::Use(operand),
            },
        };
        self.temporary(value, node)
    }

    /// Binds the variables of a pattern that rustc has checked to match.
    pub(super) fn bind(&mut self, pattern: &Pattern, value: LocalId, stage: Stage) {
        let (_, pending) = self.take_apart(pattern, value);
        let sources = self.find_sources(pending);
        self.bind_all(&sources, stage);
    }

    pub(super) fn bind_all(&mut self, sources: &[BindingSource], stage: Stage) {
        for &BindingSource { variable, from, mode, at } in sources {
            self.emit(Event::Bind { variable, from, mode, stage }, at);
            self.own(variable);
        }
    }

    /// Binds for good the variables that a guard has looked at.
    pub(super) fn rebind_all(&mut self, sources: &[BindingSource]) {
        for &BindingSource { variable, from, mode, at } in sources {
            self.emit(Event::Bind { variable, from, mode, stage: Stage::Match }, at);
        }
    }

    pub(super) fn take_apart<'p>(
        &mut self,
        pattern: &'p Pattern,
        value: LocalId,
    ) -> (Test, Vec<PendingBinding<'p>>) {
        let mut pending = Vec::new();
        (self.test(pattern, value, &mut pending), pending)
    }

    pub(super) fn find_sources(&mut self, pending: Vec<PendingBinding>) -> Vec<BindingSource> {
        let mut sources = Vec::new();
        for it in pending {
            let (pattern, value) = match it {
                PendingBinding::Known(source) => {
                    sources.push(source);
                    continue;
                }
                PendingBinding::Obscure(pattern, value) => (pattern, value),
            };
            let (mut words, at) = (Vec::new(), pattern.node);
            pattern.walk(&mut |part| match &*part.kind {
                PatternKind::Constructor(path, fields) => words.extend(
                    fields.iter().filter_map(|(name, _)| name.clone()).chain([path.last().to_owned()]),
                ),
                PatternKind::Obscure { words: own, .. } => words.extend(own.iter().cloned()),
                _ => {}
            });
            let selector = Selector::Any { words, borrows_mutably: pattern.borrows_mutably() };
            self.temporary(Rvalue::Part(value, selector), at);
            for variable in pattern.variables() {
                let from = self.temporary(Rvalue::Obscure(Vec::new()), at);
                sources.push(BindingSource { variable, from, mode: BindingMode::Value, at });
            }
        }
        sources
    }

    fn part<'p>(
        &mut self,
        pattern: &'p Pattern,
        whole: LocalId,
        selector: Selector,
        pending: &mut Vec<PendingBinding<'p>>,
    ) -> Test {
        if matches!(*pattern.kind, PatternKind::Wild) {
            return Test::All(Vec::new());
        }
        let part = self.temporary(Rvalue::Part(whole, selector), pattern.node);
        self.test(pattern, part, pending)
    }

    fn test<'p>(
        &mut self,
        pattern: &'p Pattern,
        value: LocalId,
        pending: &mut Vec<PendingBinding<'p>>,
    ) -> Test {
        let at = pattern.node;
        let mut tests = Vec::new();
        match &*pattern.kind {
            PatternKind::Wild => {}
            PatternKind::Binding { variable, mode, inner } => {
                tests.extend(inner.as_ref().map(|inner| self.part(inner, value, Selector::Whole, pending)));
                pending.push(PendingBinding::Known(BindingSource {
                    variable: *variable,
                    from: value,
                    mode: *mode,
                    at,
                }));
            }
            PatternKind::Typed(inner, ty) => {
                return self.part(inner, value, Selector::Typed(ty.clone()), pending);
            }
            PatternKind::Reference(pointer, inner) => {
                return self.part(inner, value, Selector::Referent(*pointer), pending);
            }
            PatternKind::Or(cases) => {
                let cases = cases.iter().map(|case| self.test(case, value, &mut Vec::new())).collect();
                pending.extend(
                    (!pattern.variables().is_empty()).then_some(PendingBinding::Obscure(pattern, value)),
                );
                return Test::Any(cases);
            }
            PatternKind::Literal(literal) => return Test::Is(value, Form::Literal(literal.clone()), at),
            PatternKind::Range { low, high, is_inclusive } => {
                let [low, high] = [low, high].map(|bound| bound.as_ref().map(|bound| self.operand(bound)));
                return Test::Is(value, Form::Range { low, high, is_inclusive: *is_inclusive }, at);
            }
            PatternKind::Constructor(path, fields) => {
                tests.push(Test::Is(
                    value,
                    Form::Constructor { path: path.clone(), has_fields: !fields.is_empty() },
                    at,
                ));
                if path.prelude_variant().is_none() && !fields.is_empty() {
                    self.note_field(None);
                }
                for (name, field) in fields {
                    let is_bound = !field.variables().is_empty();
                    let selector =
                        Selector::Field { of: Box::new(path.clone()), name: name.clone(), is_bound };
                    tests.push(self.part(field, value, selector, pending));
                }
            }
            PatternKind::Tuple(before, after) => {
                for (index, part) in before.iter().enumerate() {
                    tests.push(self.part(part, value, Selector::Nth(index), pending));
                }
                for (index, part) in after.iter().enumerate() {
                    tests.push(self.part(
                        part,
                        value,
                        Selector::NthFromEnd(after.len() - 1 - index),
                        pending,
                    ));
                }
            }
            PatternKind::Slice(elements, rest) => {
                tests.push(Test::Is(
                    value,
                    Form::Length { elements: elements.len(), has_rest: rest.is_some() },
                    at,
                ));
                for element in elements {
                    tests.push(self.part(element, value, Selector::Element, pending));
                }
                tests.extend(
                    rest.as_ref().map(|rest| self.part(rest, value, Selector::Rest(elements.len()), pending)),
                );
            }
            PatternKind::Obscure { named, .. } => {
                self.note_field(None);
                self.operand(&Expr::new(at, Kind::Obscure(named.clone())));
                pending.push(PendingBinding::Obscure(pattern, value));
                return Test::Unknown;
            }
        }
        Test::All(tests)
    }
}
