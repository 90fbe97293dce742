//! What `hir` and `mir` are both made of: ids, resolved names, literals and operators.

use brts_solver::Int;

use crate::model::{Constant, Extent, IntTy, Ty};

/// A piece of the source. Only the front end's source map knows its tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(pub usize);

/// A variable or a temporary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LocalId(pub usize);

/// A block that may give the names of items, or of methods, another meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ScopeId(pub usize);

impl ScopeId {
    /// The function's own block.
    pub const OUTERMOST: ScopeId = ScopeId(0);
}

/// A variable of the user's.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_mutable: bool,
    /// Dead code can name it.
    pub is_nameable: bool,
    /// Its declaration may not exist, and its name then means this older variable.
    pub may_be: Option<LocalId>,
    /// How many closures and `async` blocks lie around it.
    pub depth: usize,
}

/// The items of one block.
#[derive(Default)]
pub struct ItemScope {
    pub parent: Option<ScopeId>,
    /// The names that it defines or imports.
    pub names: Vec<String>,
    /// Those of them that are the names of its own functions.
    pub functions: Vec<String>,
    /// A glob or a macro may add any other.
    pub is_open: bool,
    /// Its integer constants whose values are plain arithmetic.
    pub constants: Vec<Constant>,
    /// The types of its other constants.
    pub types: Vec<(String, Ty)>,
}

/// Which items each node of a body sees.
#[derive(Default)]
pub struct Items {
    pub scopes: Vec<ItemScope>,
    /// By node.
    pub scope_of: Vec<ScopeId>,
    /// The const generics, which no item can hide.
    pub generics: Vec<(String, Ty)>,
}

impl Items {
    /// The scopes around a node, from the inside out.
    pub fn around(&self, node: NodeId) -> impl Iterator<Item = (ScopeId, &ItemScope)> {
        let ids = std::iter::successors(Some(self.scope_of[node.0]), |id| self.scopes[id.0].parent);
        ids.map(|id| (id, &self.scopes[id.0]))
    }

    /// The innermost scope that may define the name. Two mentions with one answer mean one item.
    pub fn home(&self, name: &str, node: NodeId) -> ScopeId {
        let is_generic = self.generics.iter().any(|(generic, _)| generic == name);
        let defines = |scope: &ItemScope| scope.is_open && !is_generic || scope.defines(name);
        self.around(node).find(|(_, scope)| defines(scope)).map_or(ScopeId::OUTERMOST, |(id, _)| id)
    }
}

impl ItemScope {
    pub fn defines(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }
}

/// The name of an item.
#[derive(Clone)]
pub struct Path {
    pub node: NodeId,
    /// Its segments, with an empty one for a leading `::`.
    pub segments: Vec<String>,
    /// It starts with `<Type>` or `<Type as Trait>`.
    pub is_qualified: bool,
    /// Some segment has generic arguments.
    pub is_generic: bool,
    /// What it seems to be as a type.
    pub ty: Ty,
    /// What all but its last segment seem to be as a type.
    pub parent: Ty,
    pub generics: Vec<Generic>,
}

/// An explicit generic argument, read both as a type and as a constant.
#[derive(Clone)]
pub struct Generic {
    pub ty: Ty,
    pub extent: Extent,
}

/// `Some`, `None`, `Ok` or `Err`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PreludeVariant {
    pub is_option: bool,
    pub is_success: bool,
}

impl Path {
    /// Its segments, less the `crate`, `self` and `super` that it starts with.
    pub fn names(&self) -> &[String] {
        let is_root = |name: &&String| matches!(name.as_str(), "" | "crate" | "$crate" | "self" | "super");
        &self.segments[self.segments.iter().take_while(is_root).count()..]
    }

    pub fn last(&self) -> &str {
        self.segments.last().map_or("", String::as_str)
    }

    /// The name before the last.
    pub fn owner(&self) -> &str {
        self.names().iter().rev().nth(1).map_or("", String::as_str)
    }

    /// Its name, if it has just one.
    pub fn sole(&self) -> Option<&str> {
        (self.segments.len() == 1 && !self.is_qualified).then(|| self.last())
    }

    pub fn prelude_variant(&self) -> Option<PreludeVariant> {
        let (is_option, is_success) = match self.sole()? {
            "Some" => (true, true),
            "None" => (true, false),
            "Ok" => (false, true),
            "Err" => (false, false),
            _ => return None,
        };
        Some(PreludeVariant { is_option, is_success })
    }

    /// Whether it has the form `Type::Variant`. By Rust's conventions, a constant has no small letter.
    pub fn seems_a_variant(&self) -> bool {
        let is_camel_case = |name: &str| {
            name.starts_with(char::is_uppercase)
                && (name.contains(char::is_lowercase) || name.matches(char::is_uppercase).count() == 1)
        };
        // `Self::N` is more often a constant than a variant.
        !self.is_qualified
            && is_camel_case(self.last())
            && is_camel_case(self.owner())
            && (self.owner() != "Self" || self.last().len() > 1)
    }

    pub fn seems_a_constant(&self) -> bool {
        !self.is_qualified && !self.is_generic && !self.last().contains(char::is_lowercase)
    }
}

#[derive(Clone)]
pub enum Literal {
    Bool(bool),
    Int {
        value: Int,
        ty: Option<IntTy>,
        /// Its type may be too small for it. Only a lint says so, and Cargo turns lints off in dependencies.
        may_wrap: bool,
    },
    Char(char),
    /// A string of so many bytes.
    Text(usize),
    Bytes(usize),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    /// `a & !b`.
    AndNot,
    Or,
    Xor,
    Shl,
    Shr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// What a call reaches, as far as its syntax tells. Operators and literals of structs are calls too.
#[derive(Clone)]
pub enum Callee {
    Path(Path),
    /// The first argument is the receiver.
    Method {
        name: String,
        generics: Vec<Generic>,
    },
    /// The first argument is a closure or a function pointer.
    Value,
    Binary {
        operator: Operator,
        /// rustc can evaluate it.
        is_constant: bool,
    },
    Compare(Comparison),
    Not,
    Negate,
    /// `None` for `as _`.
    Cast(Option<Ty>),
    /// The arguments are the bounds that it has.
    Range {
        has_start: bool,
        has_end: bool,
        is_inclusive: bool,
    },
    Tuple,
    /// `[a, b]`, or with a length `[a; n]`.
    Array(Option<Extent>),
    /// The arguments are these fields, and then the `..base` if there is one.
    Struct {
        path: Path,
        fields: Vec<String>,
    },
    /// What a standard macro does with its arguments.
    Builtin(Builtin),
    /// It takes its arguments, and nothing more is known.
    Unknown,
}

impl Callee {
    /// Whether its first argument is a place that the call may borrow.
    pub fn has_receiver(&self) -> bool {
        matches!(self, Callee::Method { .. } | Callee::Value | Callee::Builtin(Builtin::Write))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// It borrows them.
    Print,
    /// It borrows them, and gives a `String`.
    Format,
    /// It calls a method of the first, and borrows the others.
    Write,
    /// It borrows them, and never completes.
    Panic,
    /// It gives a `Vec` of them.
    Vec,
    /// It gives a `Vec` of as many of the first as the second says.
    Repeat,
    /// It looks at its one argument, and gives it back.
    Debug,
}

/// A `#[cfg]`. The checker cannot see the configuration, but that is the same throughout.
#[derive(Clone)]
pub struct Configuration {
    pub predicate: String,
    pub is_negated: bool,
}

/// What the tokens of a macro call show.
#[derive(Clone)]
pub struct MacroCall {
    pub name: String,
    /// The variables whose names it is given.
    pub named: Vec<LocalId>,
    /// Those that an earlier macro was given, and may have written into the definition of this one.
    pub tainted: Vec<LocalId>,
    /// Those that its format strings name.
    pub formatted: Vec<LocalId>,
    /// All that are in scope, the oldest first, for a macro that is not opened.
    pub in_scope: Vec<LocalId>,
    /// Those of them that a newer one hides.
    pub hidden: Vec<LocalId>,
    /// The words that follow a dot.
    pub members: Vec<String>,
    /// The names and operators before its last `=`.
    pub assigned: Vec<String>,
    /// It names `self` only to take a field of it.
    pub takes_fields_only: bool,
    /// It has a `return`, `break` or `continue`.
    pub jumps: bool,
    pub has_question_mark: bool,
    /// By its name, it only reads its arguments.
    pub seems_to_log: bool,
    /// How many closures and `async` blocks lie around it.
    pub depth: usize,
}

/// A formula in a body. The front end gives it a meaning once the types of its names are known.
#[derive(Clone)]
pub struct Remark {
    pub node: NodeId,
    pub mentions: Vec<Mention>,
    /// How many closures and `async` blocks lie around it.
    pub depth: usize,
}

#[derive(Clone)]
pub enum Mention {
    Variable(LocalId),
    Constant(Path),
}

/// How a pattern gives a variable its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingMode {
    /// By value, unless the pattern has passed through a reference.
    Default,
    Value,
    Reference(crate::model::Pointer),
}

/// What may have declared a variable that the checker cannot see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shadower {
    Macro {
        seems_to_log: bool,
    },
    /// A `let` that a `#[cfg]` may remove.
    Configured,
}

/// The kind of a closure or an `async` block.
#[derive(Clone)]
pub struct ClosureForm {
    pub is_move: bool,
    pub is_async: bool,
    /// It is an `async` block.
    pub is_block: bool,
    /// A `#[cfg]` may remove a parameter.
    pub has_conditional_parameters: bool,
    /// As far as they are written.
    pub parameter_types: Vec<Ty>,
    pub result: Option<Ty>,
}
