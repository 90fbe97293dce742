//! The standard macros, as the code that they stand for. Their arguments are checked like any other.

use brts_core::atom::{Builtin, Callee, Comparison, Literal, NodeId};
use brts_core::hir::{self, Expansion, Kind, PatternKind};
use syn::parse::ParseStream;
use syn::{Expr, Macro, Pat, PatGuard, Path, Token};

use crate::parse::{as_ident, is_place_name, macro_name, path_names, unwrapped};
use crate::read::{Reader, unit};
use crate::source::{Arguments, Reading};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standard {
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

fn kind(path: &Path) -> Option<Standard> {
    let names = path_names(path);
    let name = match names.as_slice() {
        [name] => name,
        [root, name] if matches!(root.as_str(), "std" | "core" | "alloc") => name,
        _ => return None,
    };
    let always = !name.starts_with("debug_");
    Some(match name.as_str() {
        "print" | "println" | "eprint" | "eprintln" | "format_args" => Standard::Print,
        "format" => Standard::Format,
        "write" | "writeln" => Standard::Write,
        "panic" | "unreachable" | "todo" | "unimplemented" => Standard::Panic,
        "assert" | "debug_assert" => Standard::Assert { always },
        "assert_eq" | "debug_assert_eq" => Standard::Compare { equal: true, always },
        "assert_ne" | "debug_assert_ne" => Standard::Compare { equal: false, always },
        "matches" => Standard::Matches,
        "vec" => Standard::Vec,
        "dbg" => Standard::Debug,
        _ => return None,
    })
}

pub fn is_standard(path: &Path) -> bool {
    kind(path).is_some()
}

fn parse(kind: Standard, input: ParseStream) -> syn::Result<Arguments> {
    let mut arguments = Arguments::default();
    while !input.is_empty() {
        arguments.exprs.push(input.parse()?);
        if kind == Standard::Vec
            && arguments.exprs.len() == 1
            && input.parse::<Option<Token![;]>>()?.is_some()
        {
            arguments.repeats = true;
        } else if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
        if kind == Standard::Matches {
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
        Standard::Write | Standard::Assert { .. } | Standard::Matches => 1,
        Standard::Compare { .. } => 2,
        _ => 2 * usize::from(arguments.repeats),
    };
    if arguments.exprs.len() < least { Err(input.error("too few arguments")) } else { Ok(arguments) }
}

impl Reader<'_> {
    pub(super) fn standard_macro(&mut self, call: &Macro, node: NodeId) -> Option<(Expansion, Reading)> {
        let is_quoting =
            self.types.library.sketches.macros.get(&macro_name(call)).is_some_and(|it| it.quotes);
        let standard = kind(&call.path).filter(|_| !is_quoting)?;
        let mut arguments = call.parse_body_with(|input: ParseStream| parse(standard, input)).ok()?;
        // The node of the code whose value is not the macro's.
        let inner = self.token(self.map.span(node));
        let Arguments { exprs, repeats, pattern } = &mut arguments;
        let builtin = |builtin, arguments| Kind::Call(Callee::Builtin(builtin), arguments);
        let kind = match standard {
            Standard::Print => builtin(Builtin::Print, self.formatted(exprs)),
            Standard::Format => builtin(Builtin::Format, self.formatted(exprs)),
            Standard::Write => {
                let mut arguments = vec![self.expr(&mut exprs[0])];
                arguments.extend(self.formatted(&mut exprs[1..]));
                builtin(Builtin::Write, arguments)
            }
            Standard::Panic => {
                self.can_refuse |= macro_name(call) == "panic";
                builtin(Builtin::Panic, self.formatted(exprs))
            }
            Standard::Assert { always } => {
                // The macro applies `!` to its condition, which may be a `&mut` with a `Not` of its own.
                let may_lend = is_place_name(&exprs[0]) || matches!(unwrapped(&exprs[0]), Expr::Reference(_));
                let condition = self.expr(&mut exprs[0]);
                let condition = if may_lend {
                    hir::Expr::new(inner, Kind::Call(Callee::Not, vec![condition]))
                } else {
                    condition
                };
                self.assertion(condition, !may_lend, &mut exprs[1..], always, inner)
            }
            Standard::Compare { equal, always } => {
                let comparison = Callee::Compare(if equal { Comparison::Eq } else { Comparison::Ne });
                let condition = hir::Expr::new(inner, Kind::Call(comparison, self.all(&mut exprs[..2])));
                self.assertion(condition, true, &mut exprs[2..], always, inner)
            }
            Standard::Matches => self.matches(&mut exprs[0], pattern.as_deref_mut()?, inner),
            Standard::Vec => builtin(if *repeats { Builtin::Repeat } else { Builtin::Vec }, self.all(exprs)),
            Standard::Debug if exprs.len() == 1 => builtin(Builtin::Debug, self.all(exprs)),
            Standard::Debug => Kind::Call(Callee::Unknown, self.all(exprs)),
        };
        Some((Expansion::Standard(hir::Expr::new(node, kind)), Reading::Standard(arguments)))
    }

    /// The arguments, less the format string and their own names.
    fn formatted(&mut self, arguments: &mut [Expr]) -> Vec<hir::Expr> {
        let value = |argument: &mut Expr| match argument {
            Expr::Assign(named) if as_ident(&named.left).is_some() => Some(self.expr(&mut named.right)),
            Expr::Lit(_) => None,
            argument => Some(self.expr(argument)),
        };
        arguments.iter_mut().filter_map(value).collect()
    }

    /// It panics unless the condition is as `wanted`. A `debug_assert!` may or may not run.
    fn assertion(
        &mut self,
        condition: hir::Expr,
        wanted: bool,
        message: &mut [Expr],
        always: bool,
        node: NodeId,
    ) -> Kind {
        self.can_refuse |= always;
        let panic =
            hir::Expr::new(node, Kind::Call(Callee::Builtin(Builtin::Panic), self.formatted(message)));
        let (then, otherwise) = if wanted { (unit(node), panic) } else { (panic, unit(node)) };
        let test = Kind::If { condition, then, otherwise: Some(otherwise), end: node };
        if always { test } else { Kind::Maybe(hir::Expr::new(node, test)) }
    }

    fn matches(&mut self, value: &mut Expr, pattern: &mut Pat, node: NodeId) -> Kind {
        let (value, (pattern, guard)) = (self.expr(value), self.guarded_pattern(pattern));
        let arm = |pattern, guard, answer| hir::Arm {
            configuration: None,
            pattern,
            guard,
            body: hir::Expr::new(node, Kind::Literal(Literal::Bool(answer))),
            at: node,
        };
        Kind::Match(
            value,
            vec![arm(pattern, guard, true), arm(hir::Pattern::new(node, PatternKind::Wild), None, false)],
        )
    }
}
