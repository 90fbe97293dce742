//! Literals.

use brts_core::atom::Literal;
use brts_core::model::IntTy;
use brts_solver::Int;
use syn::{Attribute, Lit, Meta};

use super::Reader;

impl Reader<'_> {
    pub(super) fn note_attributes(&mut self, attributes: &[Attribute]) {
        let allows = |it: &Attribute| matches!(&it.meta, Meta::List(list) if list.tokens.to_string().contains("overflowing_literals"));
        self.wraps_literals |= attributes.iter().any(allows);
    }

    pub(super) fn literal(&self, literal: &Lit, is_negated: bool) -> Literal {
        match literal {
            Lit::Int(it) if !it.suffix().starts_with('f') => match it.base10_parse::<Int>() {
                Ok(value) => self.number(if is_negated { -value } else { value }, IntTy::named(it.suffix())),
                Err(_) => Literal::Other,
            },
            _ if is_negated => Literal::Other,
            Lit::Bool(it) => Literal::Bool(it.value),
            Lit::Byte(it) => self.number(Int::from(u32::from(it.value())), Some(IntTy::U8)),
            Lit::Char(it) => Literal::Char(it.value()),
            Lit::Str(it) => Literal::Text(it.value().len()),
            Lit::ByteStr(it) => Literal::Bytes(it.value().len()),
            _ => Literal::Other,
        }
    }

    fn number(&self, value: Int, ty: Option<IntTy>) -> Literal {
        let fits_any = Int::from(-128) <= value && value <= Int::from(127);
        let may_wrap = !fits_any && !ty.is_some_and(|ty| ty.bits.is_some() && ty.has(&value));
        if may_wrap && (self.wraps_literals || ty.is_some_and(|ty| ty.bits.is_some())) {
            return Literal::Other;
        }
        Literal::Int { value, ty, may_wrap }
    }
}
