//! `minicbor::Encoder` writes the length of an array or a map first, and never counts what follows. With an item
//! too few or too many the output is corrupt, and nothing says so. This wrapper makes that a compile error.

use brts::br_typestate;
use minicbor::encode::{Error, Write};

/// Writes exactly one CBOR item. `owed` counts the items that are still due at all levels of nesting together,
/// which is all that a decoder needs to find the end.
#[br_typestate(counters(owed), invariant(owed >= 0), accepting(_[owed == 0]), abandon_on_error)]
pub struct Encoder<W> {
    inner: minicbor::Encoder<W>,
}

#[br_typestate]
impl<W: Write> Encoder<W> {
    #[transition(new >> _[owed = 1])]
    pub fn new(writer: W) -> Self {
        Encoder { inner: minicbor::Encoder::new(writer) }
    }

    /// An array is one item, and promises `len` more.
    #[transition(_[owed > 0] >> _[owed += len - 1] -> Ok(_))]
    pub fn array(&mut self, len: u64) -> Result<&mut Self, Error<W::Error>> {
        self.inner.array(len)?;
        Ok(self)
    }

    /// A map promises a key and a value for each entry.
    #[transition(_[owed > 0] >> _[owed += 2 * len - 1] -> Ok(_))]
    pub fn map(&mut self, len: u64) -> Result<&mut Self, Error<W::Error>> {
        self.inner.map(len)?;
        Ok(self)
    }

    /// A tag belongs to the item after it, and is not one itself.
    #[transition(_[owed > 0] >> _ -> Ok(_))]
    pub fn tag(&mut self, tag: impl Into<minicbor::data::Tag>) -> Result<&mut Self, Error<W::Error>> {
        self.inner.tag(tag)?;
        Ok(self)
    }

    #[transition(_[owed > 0] >> _[owed -= 1] -> Ok(_))]
    pub fn i64(&mut self, value: i64) -> Result<&mut Self, Error<W::Error>> {
        self.inner.i64(value)?;
        Ok(self)
    }

    #[transition(_[owed > 0] >> _[owed -= 1] -> Ok(_))]
    pub fn str(&mut self, value: &str) -> Result<&mut Self, Error<W::Error>> {
        self.inner.str(value)?;
        Ok(self)
    }

    #[transition(_[owed == 0] >> end)]
    pub fn into_writer(self) -> W {
        self.inner.into_writer()
    }
}
