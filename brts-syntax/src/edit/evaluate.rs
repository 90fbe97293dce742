//! Turns formulas and terms into code that evaluates them exactly.

use brts_solver::{Budget, Formula, Int, Linear, Var, eliminate};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::claim::member;
use crate::paths::runtime_path;
use crate::validate::{Term, is_stored};
use brts_core::limits;
use brts_core::model::{
    Contract, Extent, Library, Protocol, Root, Sequence, Shape, Slot, Slots, Step, Time, Ty,
};

/// Why a formula cannot be evaluated, as a clause.
pub type Obstacle = String;

/// A value that slots start from.
pub struct RootValue {
    pub root: Root,
    pub name: Ident,
    pub ty: Ty,
}

pub struct Evaluator<'a> {
    pub library: &'a Library,
    pub protocol: &'a Protocol,
    pub slots: &'a Slots,
    pub variables: Vec<RootValue>,
    pub in_const_fn: bool,
    /// The slots that the code so far mentions.
    pub used: Vec<Var>,
}

/// The field in which a `runtime` protocol keeps its typestate.
pub fn hidden_field(protocol: &Protocol) -> syn::Member {
    match protocol.fields.first() {
        Some(first) if first.name == "0" => protocol.fields.len().into(),
        _ => Ident::new("__typestate", Span::call_site()).into(),
    }
}

pub fn result() -> Ident {
    Ident::new("result", Span::mixed_site())
}

fn local(var: Var) -> Ident {
    format_ident!("number{}", var.0, span = Span::mixed_site())
}

/// An integer that fits in an `i128`, widened.
fn exact(value: impl ToTokens) -> TokenStream {
    let runtime = runtime_path();
    quote!(#runtime::typestate::Exact::new((#value) as ::core::primitive::i128))
}

fn literal(value: &Int) -> Result<Literal, Obstacle> {
    value.to_i128().map(Literal::i128_suffixed).ok_or_else(|| format!("{value} does not fit in an `i128`"))
}

impl<'a> Evaluator<'a> {
    pub fn of_contract(
        library: &'a Library,
        protocol: &'a Protocol,
        contract: &'a Contract,
        arguments: &[Ident],
        in_const_fn: bool,
    ) -> Self {
        let parameters = arguments.iter().zip(&contract.parameters).enumerate();
        let parameters = parameters.map(|(index, (name, it))| RootValue {
            root: Root::Parameter(index),
            name: name.clone(),
            ty: it.ty.clone(),
        });
        let variables = parameters
            .chain([RootValue { root: Root::Result, name: result(), ty: contract.result.clone() }])
            .collect();
        Evaluator { library, protocol, slots: &contract.slots, variables, in_const_fn, used: Vec::new() }
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<TokenStream, Obstacle> {
        let mut all =
            |parts: &[Formula]| parts.iter().map(|part| self.formula(part)).collect::<Result<Vec<_>, _>>();
        Ok(match formula {
            Formula::Bool(value) => quote!(#value),
            Formula::And(parts) => all(parts).map(|parts| quote!((#(#parts)&&*)))?,
            Formula::Or(parts) => all(parts).map(|parts| quote!((#(#parts)||*)))?,
            Formula::Not(inner) => self.formula(inner).map(|inner| quote!(!#inner))?,
            Formula::Le(term) => self.linear(term).map(|term| quote!(#term.is_at_most_zero()))?,
            Formula::Eq(term) => self.linear(term).map(|term| quote!(#term.is_zero()))?,
            Formula::Divides(modulus, term) => {
                let (modulus, term) = (literal(modulus)?, self.linear(term)?);
                quote!(#term.is_multiple_of(#modulus))
            }
            Formula::Exists(..) | Formula::Forall(..) => {
                let plain = eliminate(formula, &mut Budget::new(limits::CONTRACT_STEPS));
                self.formula(&plain.ok_or("its quantifiers are too hard to turn into a test")?)?
            }
        })
    }

    pub fn linear(&mut self, term: &Linear) -> Result<TokenStream, Obstacle> {
        let mut sum = exact(literal(term.constant())?);
        for (var, factor) in term.terms() {
            let slot = self.slots.get(*var);
            if !is_stored(self.protocol, slot) {
                return Err(format!(
                    "`{}` belongs to another type, so it is not known at run time",
                    slot.name
                ));
            }
            if !self.used.contains(var) {
                self.used.push(*var);
            }
            let (factor, value) = (literal(factor)?, local(*var));
            sum = quote!(#sum.plus(#factor, #value));
        }
        Ok(sum)
    }

    pub fn term(&mut self, term: &Term) -> Result<TokenStream, Obstacle> {
        let mut quotients = Vec::new();
        for quotient in term.quotients() {
            let (name, dividend, divisor) =
                (local(quotient.var), self.cases(&quotient.dividend)?, literal(&quotient.divisor)?);
            let value = exact(quote!((#dividend).narrow() / #divisor));
            quotients.push(quote!(let #name = #value;));
        }
        let value = self.cases(term.cases())?;
        Ok(quote!({ #(#quotients)* #value }))
    }

    fn cases(&mut self, cases: &[(Formula, Linear)]) -> Result<TokenStream, Obstacle> {
        let Some(((_, last), rest)) = cases.split_last() else { return Ok(exact(0)) };
        let mut code = TokenStream::new();
        for (when, value) in rest {
            let (when, value) = (self.formula(when)?, self.linear(value)?);
            code.extend(quote!(if #when { #value } else));
        }
        self.linear(last).map(|last| quote!(#code { #last }))
    }

    /// The statements that read the used slots of one time.
    pub fn reads(&self, time: Time) -> TokenStream {
        let used = self.used.iter().map(|var| (local(*var), self.slots.get(*var)));
        let wanted = used.filter(|(_, slot)| slot.time == time && !matches!(slot.site.root, Root::Bound(_)));
        wanted.filter_map(|(name, slot)| self.read(slot).map(|value| quote!(let #name = #value;))).collect()
    }

    fn read(&self, slot: &Slot) -> Option<TokenStream> {
        let is_generic = matches!(slot.site.root, Root::Generic(_))
            || slot.site.root == Root::Result && slot.time == Time::Old;
        if is_generic || matches!(slot.site.path.last(), Some(Step::Extent(..))) {
            // A slot that comes from an alias has the name in the protocol's declaration.
            let variable = self.variables.iter().find(|variable| variable.root == slot.site.root);
            let extent = match (variable.map(|it| &it.ty.head().shape), &slot.site.path[..]) {
                (Some(Shape::Object(_, extents)), [Step::Extent(_, index)]) => extents.get(*index),
                _ => None,
            };
            return Some(match extent {
                Some(Extent::Literal(value)) => exact(Literal::u64_unsuffixed(*value)),
                Some(Extent::Named(name)) => exact(Ident::new_raw(name, Span::call_site())),
                _ => exact(Ident::new_raw(&slot.name, Span::call_site())),
            });
        }
        let variable = self.variables.iter().find(|variable| variable.root == slot.site.root)?;
        Some(self.along(
            variable.name.to_token_stream(),
            &variable.ty,
            &slot.site.path,
            quote!(&),
            exact(0),
            &|place, path| self.leaf(place, path, slot),
        ))
    }

    /// The code of `end` for the place at the end of a path, or `absent` if a variant on the way is not there.
    pub fn along(
        &self,
        place: TokenStream,
        ty: &Ty,
        path: &[Step],
        borrow: TokenStream,
        absent: TokenStream,
        end: &dyn Fn(TokenStream, &[Step]) -> TokenStream,
    ) -> TokenStream {
        let part = |step| self.library.part(ty, step);
        match (&ty.shape, path) {
            (Shape::Pointer(_, target), _) => {
                self.along(quote!((*#place)), target, path, borrow, absent, end)
            }
            (_, [step @ Step::Field(id, index), rest @ ..]) => {
                let member = member(&self.library.protocol(*id).fields[*index].name, Span::call_site());
                self.along(quote!((#place.#member)), &part(*step), rest, borrow, absent, end)
            }
            (_, [step @ Step::Nth(index), rest @ ..]) => {
                let index = syn::Index::from(*index);
                self.along(quote!((#place.#index)), &part(*step), rest, borrow, absent, end)
            }
            (shape, [step @ (Step::Success | Step::Failure), rest @ ..]) => {
                let inner = Ident::new("inner", Span::mixed_site());
                let variant = variant(shape, *step);
                let found =
                    self.along(quote!((*#inner)), &part(*step), rest, borrow.clone(), absent.clone(), end);
                quote!((match #borrow #place { #variant(#inner) => #found, _ => #absent }))
            }
            (Shape::Sequence(Sequence::Collection(_), _), [Step::Len]) => exact(quote!((&#place).len())),
            (shape, [Step::Tag]) => {
                let variant = variant(shape, Step::Success);
                exact(quote!(match &#place { #variant(_) => 1, _ => 0 }))
            }
            _ => end(place, path),
        }
    }

    fn leaf(&self, place: TokenStream, path: &[Step], slot: &Slot) -> TokenStream {
        let (runtime, member) = (runtime_path(), hidden_field(self.protocol));
        match (path, &slot.range) {
            ([_, Step::Counter(index)], _) => exact(quote!(#place.#member.counters[#index])),
            ([_, Step::State], _) => exact(quote!(#place.#member.state)),
            ([Step::Len], _) if self.in_const_fn => exact(quote!(#place.len())),
            ([Step::Len], _) => exact(quote!(#runtime::witness::Sequence::view(&#place).len())),
            (_, None) => quote!(#runtime::typestate::Exact::of(#place)),
            (_, Some((_, max))) if max.to_i128().is_none() => {
                quote!(#runtime::typestate::Exact::unsigned(#place))
            }
            _ => exact(place),
        }
    }
}

fn variant(shape: &Shape, step: Step) -> TokenStream {
    match (shape, step) {
        (Shape::Option(_), _) => quote!(::core::option::Option::Some),
        (_, Step::Success) => quote!(::core::result::Result::Ok),
        _ => quote!(::core::result::Result::Err),
    }
}
