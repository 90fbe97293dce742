//! A function's body with its names resolved, its known macros opened and its sugar removed.
//!
//! It is still a tree of expressions, and says nothing of the order of their evaluation.

use crate::atom::*;
use crate::confirm::Confirmation;
use crate::model::{Pointer, Ty};

pub struct Body {
    pub variables: Vec<Variable>,
    pub items: Items,
    pub parameters: Vec<ParameterPattern>,
    pub value: Expr,
    /// Stands for the function's name, and for the start of its block.
    pub start: NodeId,
    /// What the resolution of names has taken for granted.
    pub assumed: Vec<Confirmation>,
    /// It has an `assert!` or a `panic!`.
    pub can_refuse: bool,
    /// The macro calls that dead code may not repeat.
    pub uncopyable: Vec<NodeId>,
}

pub struct ParameterPattern {
    pub pattern: Pattern,
    /// The name of its type, behind any references.
    pub type_name: Option<String>,
}

pub struct Expr {
    pub node: NodeId,
    pub kind: Box<Kind>,
}

pub enum Kind {
    Literal(Literal),
    Variable(LocalId),
    Path(Path),
    /// Code that may do anything with these variables.
    Obscure(Vec<LocalId>),
    Field(Expr, String),
    Index(Expr, Expr),
    Deref(Expr),
    Borrow(Pointer, Expr),
    Call(Callee, Vec<Expr>),
    Await(Expr),
    Try(Expr),
    Assign(Expr, Expr),
    /// `a += b` and its like.
    Update(Operator, Expr, Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    /// As a condition.
    Let(Pattern, Expr),
    Block(Block),
    /// A block that a `break` can leave.
    Labelled(Expr),
    /// A block in which no trait's method can be called.
    Const(Expr),
    If {
        condition: Expr,
        then: Expr,
        otherwise: Option<Expr>,
        end: NodeId,
    },
    Match(Expr, Vec<Arm>),
    Loop {
        invariants: Vec<Remark>,
        condition: Option<Expr>,
        body: Expr,
    },
    For {
        invariants: Vec<Remark>,
        pattern: Pattern,
        source: Expr,
        body: Expr,
    },
    /// These name the node of a loop or a labelled block.
    Break(NodeId, Option<Expr>),
    Continue(NodeId),
    Return(Option<Expr>),
    Closure(Closure),
    /// An expression that a `#[cfg]` may remove.
    Configured(Configuration, Expr),
    /// What a release build may skip.
    Maybe(Expr),
    Macro(Macro),
    Marker(Marker),
}

pub struct Block {
    pub statements: Vec<Statement>,
    pub value: Option<Expr>,
    /// The closing brace.
    pub end: NodeId,
}

pub enum Statement {
    Let {
        pattern: Pattern,
        ty: Option<Ty>,
        value: Option<Expr>,
        otherwise: Option<Expr>,
        at: NodeId,
        end: NodeId,
    },
    Expr {
        expr: Expr,
        end: NodeId,
    },
    /// Statements that a `#[cfg]` may remove. The variables that they declare end with them.
    Configured(Configuration, Vec<Statement>, NodeId),
    /// From here on a name means the `old` variable, or one that the code at the node has declared.
    Shadow {
        new: LocalId,
        old: Option<LocalId>,
        by: Shadower,
        at: NodeId,
    },
}

pub struct Arm {
    pub configuration: Option<Configuration>,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// The `=>`.
    pub at: NodeId,
}

pub struct Closure {
    pub form: ClosureForm,
    pub parameters: Vec<Pattern>,
    pub body: Expr,
}

pub struct Macro {
    pub call: MacroCall,
    pub expansion: Expansion,
    /// The loops and labelled blocks that it may leave.
    pub targets: Vec<NodeId>,
}

pub enum Expansion {
    Unknown,
    /// What it does if it is the standard macro of its name.
    Standard(Expr),
    /// The condition of what seems to be an `ensure!`, and the variables in its message if it has one.
    Ensures {
        condition: Expr,
        message: Option<Vec<LocalId>>,
    },
}

pub enum Marker {
    Prove(Vec<Remark>),
    Assume(Vec<Remark>),
    /// `None` for what is no place.
    Abandon(Vec<(NodeId, Option<Expr>)>),
    Update(Remark, Expr),
}

pub struct Pattern {
    pub node: NodeId,
    pub kind: Box<PatternKind>,
}

pub enum PatternKind {
    Wild,
    Binding {
        variable: LocalId,
        mode: BindingMode,
        inner: Option<Pattern>,
    },
    Typed(Pattern, Ty),
    Reference(Pointer, Pattern),
    Or(Vec<Pattern>),
    /// The numbers between two literals or constants.
    Range {
        low: Option<Expr>,
        high: Option<Expr>,
        is_inclusive: bool,
    },
    Literal(Literal),
    /// A variant, a struct or a constant. A field after a `..` has no name.
    Constructor(Path, Vec<(Option<String>, Pattern)>),
    /// The parts before and after a `..`.
    Tuple(Vec<Pattern>, Vec<Pattern>),
    /// The elements, and the rest.
    Slice(Vec<Pattern>, Option<Pattern>),
    /// It may match, and give these variables any part of the value, or do anything with those that it names.
    Obscure {
        bound: Vec<LocalId>,
        named: Vec<LocalId>,
        words: Vec<String>,
    },
}

impl Expr {
    pub fn new(node: NodeId, kind: Kind) -> Expr {
        Expr { node, kind: Box::new(kind) }
    }

    /// Whether evaluating it certainly changes no variable.
    pub fn is_inert(&self) -> bool {
        match &*self.kind {
            Kind::Literal(_) | Kind::Variable(_) | Kind::Path(_) => true,
            Kind::Field(inner, _) | Kind::Deref(inner) | Kind::Borrow(Pointer::Shared, inner) => {
                inner.is_inert()
            }
            Kind::Call(Callee::Cast(_) | Callee::Not | Callee::Negate | Callee::Binary { .. }, operands) => {
                operands.iter().all(Expr::is_inert)
            }
            _ => false,
        }
    }

    pub fn as_variable(&self) -> Option<LocalId> {
        if let Kind::Variable(variable) = *self.kind { Some(variable) } else { None }
    }
}

impl Pattern {
    pub fn new(node: NodeId, kind: PatternKind) -> Pattern {
        Pattern { node, kind: Box::new(kind) }
    }

    /// Visits it and each pattern inside it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Pattern)) {
        visit(self);
        let (first, second): (&[Pattern], &[Pattern]) = match &*self.kind {
            PatternKind::Binding { inner, .. } => (inner.as_slice(), &[]),
            PatternKind::Typed(inner, _) | PatternKind::Reference(_, inner) => {
                (std::slice::from_ref(inner), &[])
            }
            PatternKind::Or(cases) => (cases, &[]),
            PatternKind::Tuple(before, after) => (before, after),
            PatternKind::Slice(elements, rest) => (elements, rest.as_slice()),
            PatternKind::Constructor(_, fields) => {
                return fields.iter().for_each(|(_, field)| field.walk(visit));
            }
            _ => return,
        };
        first.iter().chain(second).for_each(|part| part.walk(visit));
    }

    pub fn variables(&self) -> Vec<LocalId> {
        let mut found = Vec::new();
        self.walk(&mut |part| match &*part.kind {
            PatternKind::Binding { variable, .. } if !found.contains(variable) => found.push(*variable),
            PatternKind::Obscure { bound, .. } => found.extend(bound),
            _ => {}
        });
        found
    }

    /// Whether it has a `ref mut`, or may have.
    pub fn borrows_mutably(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| {
            found |= matches!(
                *part.kind,
                PatternKind::Binding { mode: BindingMode::Reference(Pointer::Unique), .. }
                    | PatternKind::Obscure { .. }
            )
        });
        found
    }
}
