//! A macro that the checker cannot see into. It may change what it names, declare variables and leave.

use brts_solver::Formula;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Expr, ItemMacro, Macro, Token};

use super::visible::Visible;
use super::{Position, for_each_token, is_standard};
use crate::edit::{Arguments, Edit, MacroRewrite, Node, Probe};
use crate::lower::Lowerer;
use crate::lower::condition::Exit;
use crate::lower::guess::Guess;
use crate::lower::op::Op;
use crate::lower::scope::Variable;
use crate::lower::value::{Access, Value};
use crate::model::{MacroSketch, Pointer, Shape, Step};
use crate::parse::{macro_name, name_of, words};

/// By their names, these macros only read their arguments.
pub(super) const LOGGING: [&str; 10] =
    ["trace", "debug", "info", "warn", "error", "log", "event", "bail", "anyhow", "eyre"];

/// Whether the context probably decides the type of the macro's value. No two copies of a closure have one type.
pub fn has_open_type(call: &Macro) -> bool {
    const CONVERSIONS: [&str; 9] =
        ["parse", "into", "try_into", "collect", "sum", "default", "from_str", "from_slice", "deserialize"];
    let (name, text) = (macro_name(call), call.tokens.to_string());
    let is_collection = ["vec", "map", "set"].iter().any(|kind| name.ends_with(kind));
    !is_standard(&call.path)
        && (is_collection || words(&text).any(|word| CONVERSIONS.contains(&word)))
        && !text.contains('|')
        && !words(&text).any(|word| matches!(word, "async" | "yield"))
}

impl Lowerer<'_> {
    pub(super) fn unknown_macro(&mut self, call: &Macro, position: Position) -> Value {
        let (span, name) = (call.path.span(), macro_name(call));
        if name == "ensure" && self.ensure(call, span).is_some() {
            return Value::UNIT;
        }
        let is_logging = LOGGING.contains(&name.as_str());
        let named = self.named_by(call.tokens.clone());
        self.spare_others(call, &named);
        let visible = Visible::of(call.tokens.clone());
        self.refuse_hidden(&visible, &name);
        visible.texts.iter().for_each(|text| self.lend_captures(text, span));
        let sees_tied = visible.members.iter().any(|member| self.owner_of_field(member).is_some());
        for variable in &named {
            if is_logging && self.is_in_reach(variable) {
                self.lend_value(&variable.value, span);
                self.spare(call, variable, true);
            } else if self.expose_fields_of_self(call, variable) {
                continue;
            } else {
                self.expose(&variable.value, span);
            }
            if sees_tied {
                self.demand_read_only(call, variable);
            }
        }
        match position {
            Position::Statement(_) if is_logging => {
                self.assumed.push(Edit::Macro(Node::of(call), MacroRewrite::Enclose))
            }
            Position::Statement(hidden) => {
                for variable in named.into_iter().filter(|variable| variable.name != "self") {
                    match &variable.value {
                        Value::At(place)
                            if place.access == Access::Fixed
                                && place.ty.is_copy()
                                && self.is_in_reach(&variable) =>
                        {
                            let guess =
                                self.probed(Probe::Unshadowed(call.clone(), variable.ident.clone()), true);
                            self.needs(guess, place.cell);
                        }
                        value => hidden.push((variable.ident, value.ty())),
                    }
                }
            }
            Position::Expression => {}
        }
        if self.frame().is_async && !is_logging || visible.members.iter().any(|member| member == "await") {
            self.suspend(span);
        }
        self.macro_exits(call, &name, span);
        Value::Opaque
    }

    /// The body of a `macro_rules!` is part of the function in which it stands.
    pub(in crate::lower) fn macro_definition(&mut self, definition: &ItemMacro) {
        let name = definition.ident.as_ref().or(definition.mac.path.get_ident()).map(name_of);
        // Only the right side of a rule is code.
        for (index, token) in definition.mac.tokens.clone().into_iter().enumerate() {
            if index % 5 == 3 {
                self.refuse_hidden(&Visible::of(token.into()), name.as_deref().unwrap_or_default());
            }
        }
    }

    /// Refuses what would need a proof inside the macro.
    fn refuse_hidden(&mut self, visible: &Visible, name: &str) {
        if let Some(index) = visible.index.filter(|_| self.function.check_bounds) {
            self.errors.at(
                index,
                format!("`check_bounds` cannot see into `{name}!`: take the element out before the macro"),
            );
        }
        if let Some(literal) = visible.literals.iter().find(|name| self.has_tied_fields(name)) {
            self.errors.at(
                literal.span(),
                format!("the checker cannot see into `{name}!`: make this object before the macro"),
            );
        }
    }

    /// Forgetting an object leaves its invariant known, so a macro that can see a tied field may only read.
    fn demand_read_only(&mut self, call: &Macro, variable: &Variable) {
        if variable.value.ty().is_copy() {
            return;
        }
        match self.probed(Probe::Holds(call.clone(), variable.ident.clone()), false) {
            Some(guess) => self.rely_on(guess),
            None => self.errors.at(
                call.path.span(),
                "move this macro out of the condition: it sees a field that the invariant mentions",
            ),
        }
    }

    fn has_tied_fields(&self, name: &Ident) -> bool {
        self.types
            .path(&name.clone().into())
            .object()
            .is_some_and(|id| !self.library.protocol(id).tied.is_empty())
    }

    /// Code that the checker cannot even parse.
    pub(in crate::lower) fn unreadable(&mut self, span: Span) -> Value {
        for variable in self.variables().cloned().collect::<Vec<_>>() {
            self.expose(&variable.value, span);
        }
        let labels: Vec<_> = self.frame().targets.iter().filter_map(|target| target.label.clone()).collect();
        self.possible_exits(None, &labels, span);
        Value::Opaque
    }

    /// Whether dead code can name the variable without making a closure capture it.
    fn is_in_reach(&self, variable: &Variable) -> bool {
        let depth = self.frames.last().filter(|_| self.frames.len() > 1).map_or(0, |frame| frame.depth());
        self.scopes[depth..].iter().flat_map(|scope| &scope.variables).any(|local| local.hides(variable))
    }

    /// Guesses that the macro leaves the variable alone.
    fn spare(&mut self, call: &Macro, variable: &Variable, doubtful: bool) {
        let mut cells = Vec::new();
        variable.value.for_each_place(&mut |place| cells.extend(place.can_change().then_some(place.cell)));
        if !cells.is_empty() {
            let guess = self.probed(Probe::Holds(call.clone(), variable.ident.clone()), doubtful);
            self.guessing(guess, |_| {}, |this| cells.iter().for_each(|cell| this.spoil(*cell)));
        }
    }

    /// A macro that is defined in the body, or a procedural one, can reach variables that it is not given.
    fn spare_others(&mut self, call: &Macro, named: &[Variable]) {
        let mut taken = Vec::new();
        named
            .iter()
            .for_each(|it| it.value.for_each_place(&mut |place| taken.push(self.cells.root_of(place.cell))));
        let all: Vec<Variable> = self.variables().cloned().collect();
        for (index, variable) in all.iter().enumerate() {
            let is_hidden = all[index + 1..].iter().any(|newer| newer.hides(variable));
            let (mut can_change, mut is_alias, mut was_used) = (false, false, false);
            variable.value.for_each_place(&mut |place| {
                can_change |= place.can_change() && !(place.access == Access::Fixed && place.ty.is_copy());
                let root = self.cells.root_of(place.cell);
                let owns = |other: &Variable| matches!(&other.value, Value::At(it) if self.cells.root_of(it.cell) == root);
                is_alias |= all[..index].iter().any(owns) || (taken.contains(&root) && place.ty.pointer() != Some(Pointer::Shared));
                was_used |= self.escaped.contains(&root);
            });
            if !can_change || (!is_hidden && named.iter().any(|it| it.hides(variable))) {
                continue;
            }
            // Holding these would change what is borrowed or captured. Only a macro of this body can reach them.
            if is_hidden || is_alias || !self.is_in_reach(variable) {
                if self.survey.defines_macros {
                    self.expose(&variable.value, call.path.span());
                }
            } else {
                self.spare(call, variable, was_used);
            }
        }
    }

    /// In a primitive method, a macro that is given only `self.field` has not been given `self` whole.
    fn expose_fields_of_self(&mut self, call: &Macro, variable: &Variable) -> bool {
        let (Value::At(this), true) = (&variable.value, variable.name == "self" && self.role.moves_self)
        else {
            return false;
        };
        let mut tokens = Vec::new();
        for_each_token(call.tokens.clone(), &mut |token| tokens.push(token.clone()));
        let is_field = |rest: &[TokenTree]| {
            matches!(rest, [TokenTree::Punct(dot), _, ..] if dot.as_char() == '.')
                && !matches!(rest.get(2), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis)
                && !matches!(rest.get(2), Some(TokenTree::Punct(it)) if it.as_char() == ':')
        };
        let mut uses =
            (0..tokens.len()).filter(|index| matches!(&tokens[*index], TokenTree::Ident(it) if it == "self"));
        if !uses.all(|index| is_field(&tokens[index + 1..])) {
            return false;
        }
        let object = self.head(this.clone());
        let Shape::Object(id, _) = object.ty.shape else { return false };
        // It may still take `self` apart, so every field may have changed unless `self` can be held.
        let guess = self.probed(Probe::Holds(call.clone(), variable.ident.clone()), true);
        let fields: Vec<_> = (0..self.library.protocol(id).fields.len())
            .map(|index| self.part(&object, Step::Field(id, index)))
            .collect();
        if object.can_change() {
            fields.iter().for_each(|field| self.touch(field.cell));
            self.guessing(guess, |_| {}, |this| fields.iter().for_each(|field| this.scramble(field.cell)));
        }
        true
    }

    fn macro_exits(&mut self, call: &Macro, name: &str, span: Span) {
        let visible = Visible::of(call.tokens.clone());
        let (is_async, returns_result) =
            (self.frame().is_async, matches!(self.frame().ty.shape, Shape::Result(..)));
        let sketch = match name {
            "bail" => Some(MacroSketch { fails: true, diverges: true }),
            "ensure" | "try" => Some(MacroSketch { fails: true, diverges: false }),
            _ => self.library.sketches.macros.get(name).copied(),
        };
        let exits = visible.question_mark || sketch.is_some_and(|it| it.fails);
        if visible.jumps {
            self.possible_exits(None, &visible.labels, span);
        } else if returns_result && !is_async && exits {
            let guess = self.probed(Probe::FailsOnly(call.clone()), false);
            self.possible_exits(guess, &visible.labels, span);
            self.possible_failure(span);
        } else {
            let guess =
                if exits { None } else { self.probed(Probe::Stays { call: call.clone(), is_async }, true) };
            self.possible_exits(guess, &visible.labels, span);
        }
        if sketch.is_some_and(|it| it.diverges) {
            let guess = self.probed(Probe::Diverges(call.clone()), true);
            self.promised(guess, Formula::FALSE);
        }
    }

    fn possible_failure(&mut self, span: Span) {
        let fails = Formula::ge(self.arbitrary(), 1);
        self.when(fails, |this| {
            this.exit(Value::variant(false, Formula::FALSE, Value::Never, Value::Opaque), span)
        });
    }

    /// Unless the guess is right, control may leave the function, the innermost loop or one of these labels.
    pub(super) fn possible_exits(&mut self, guess: Option<Guess>, labels: &[Ident], span: Span) {
        let contract = self.function.contract;
        let promises = !contract.edges.is_empty() || !contract.ensures.is_empty() || contract.chains;
        let returning_matters = self.frames.len() > 1
            || promises
            || self.survey.has_duties
            || (contract.receiver().is_some() && !self.role.moves_self);
        let reaches_all = self.survey.defines_macros;
        let targets = self.frame().targets.clone();
        let innermost = targets.iter().rposition(|target| target.next.is_some());
        let is_named = |label: &Ident| reaches_all || labels.contains(label);
        let targets = targets
            .iter()
            .enumerate()
            .filter(|(index, it)| Some(*index) == innermost || it.label.as_ref().is_some_and(is_named));
        let targets: Vec<_> = targets.map(|(_, target)| target).collect();
        if !returning_matters && targets.is_empty() {
            return;
        }
        let leaves = self.temporary();
        self.assign_guessed(guess, leaves, 0);
        // A hidden exit that returns something other than `self` must not undo the chain unless it exists.
        let (chain, disturbed) = (self.findings.breaks_chain, self.findings.disturbs_self);
        self.when(Formula::ge(leaves, 1), |this| {
            let mut ways = Vec::new();
            for target in targets {
                ways.push(this.capture(|this| {
                    this.deliver(Value::Opaque, target.sink, span);
                    this.jump(Exit { span, ..target.end });
                }));
                ways.extend(target.next.map(|next| this.capture(|this| this.jump(next))));
            }
            if returning_matters {
                ways.push(this.capture(|this| this.exit(Value::Opaque, span)));
            }
            this.ops.push(Op::Choice(ways));
        });
        self.findings.disturbs_self = disturbed;
        if let (Some(guess), true) = (guess, contract.chains) {
            self.findings.breaks_chain = chain;
            self.rely_on(guess);
        }
    }

    /// `ensure!(condition, ..)`, as `anyhow` and others define it. The edit tests the condition outside the
    /// macro, so that the code after it may rely on it.
    fn ensure(&mut self, call: &Macro, span: Span) -> Option<()> {
        let (condition, rest) = call
            .parse_body_with(|input: ParseStream| {
                let condition: Expr = input.parse()?;
                input.parse::<Option<Token![,]>>()?;
                Ok((condition, input.parse::<TokenStream>()?))
            })
            .ok()?;
        let parsed = Arguments { exprs: vec![condition], repeats: false, pattern: None };
        let arguments = self.arguments.remove(&Node::of(call)).unwrap_or(parsed);
        let visible = Visible::of(rest.clone());
        self.refuse_hidden(&visible, "ensure");
        let sees_tied = visible.members.iter().any(|member| self.owner_of_field(member).is_some());
        let mut failing = call.clone();
        if !rest.is_empty() {
            failing.tokens = quote::quote!(false, #rest);
        }
        self.with_exit(span, |this, passed| {
            this.jump_if(&arguments.exprs[0], true, passed);
            for variable in this.named_by(failing.tokens.clone()) {
                this.lend_value(&variable.value, span);
                this.spare(&failing, &variable, true);
                if sees_tied {
                    this.demand_read_only(&failing, &variable);
                }
            }
            visible.texts.iter().for_each(|text| this.lend_captures(text, span));
            this.macro_exits(&failing, "ensure", span);
            this.assume(Formula::FALSE);
        });
        self.assumed.push(Edit::Macro(Node::of(call), MacroRewrite::Ensure(Box::new(failing))));
        self.arguments.insert(Node::of(call), arguments);
        Some(())
    }
}
