//! Blocks of rows as records, for a disk or another process.

use bytemuck::cast_slice;

use super::{Dense, Residues, Rows, Sparse};
use crate::context::{Context, Record, Unpacker, checksum};
use crate::error::Error;
use crate::field::{Arithmetic, Field, Number};

/// In place of a machine integer: the bytes of a numerator and a denominator follow.
const LONG: i64 = i64::MIN;

#[inline]
pub(crate) fn pack_number(number: &Number, record: &mut Record) -> Result<(), Error> {
    match number.small() {
        Ok(small) if small != LONG => record.push(small as u64),
        _ => {
            record.push(LONG as u64)?;
            record.push_bytes(&number.numerator().to_le_bytes())?;
            record.push_bytes(&number.denominator().to_le_bytes())
        }
    }
}

#[inline]
pub(crate) fn unpack_number(record: &mut Unpacker) -> Result<Number, Error> {
    match record.word()? as i64 {
        LONG => {
            let numerator = Number::from_le_bytes(record.bytes()?);
            Number::ratio(numerator, Number::from_le_bytes(record.bytes()?))
        }
        small => Ok(small.into()),
    }
}

impl Rows {
    /// Leaves out the domain and the width.
    pub fn packed(&self, cx: &Context) -> Result<Record, Error> {
        let mut record = cx.with_capacity(2 + (self.bytes() / 8) as usize + 2 * self.shape().0)?;
        let is_dense = matches!(self, Self::Residues(Residues::Dense(_)));
        record.extend([self.shape().0 as u64, is_dense.into()])?;
        match self {
            Self::Residues(Residues::Dense(dense)) => record.extend_from_slice(dense.words())?,
            Self::Residues(Residues::Sparse(_, sparse)) => {
                for row in 0..sparse.rows() {
                    record.push_bytes(cast_slice(sparse.columns(row)))?;
                    record.extend_from_slice(sparse.values(row))?;
                }
            }
            Self::Rationals(sparse) => {
                for row in 0..sparse.rows() {
                    record.push_bytes(cast_slice(sparse.columns(row)))?;
                    (sparse.numbers(row).iter()).try_for_each(|x| pack_number(x, &mut record))?;
                }
            }
        }
        Ok(record)
    }

    /// Tells whether the same rows, read again, have changed.
    pub fn checksum(&self, cx: &Context) -> Result<u64, Error> {
        Ok(match self {
            Self::Residues(Residues::Dense(dense)) => checksum(0, dense.words()),
            _ => checksum(0, &self.packed(cx)?),
        })
    }

    pub fn unpacked(
        record: &[u64],
        field: Option<&Field>,
        cols: usize,
        cx: &Context,
    ) -> Result<Self, Error> {
        let mut record = Unpacker(record);
        let (rows, is_dense) = (record.count()?, record.word()? == 1);
        let Some(field) = field else {
            let mut sparse = Sparse::rational(cols, cx)?;
            for _ in 0..rows {
                for &col in cast_slice::<_, u32>(record.bytes()?) {
                    sparse.push_number(col as usize, unpack_number(&mut record)?)?;
                }
                sparse.end_row()?;
            }
            return Ok(Self::Rationals(sparse));
        };
        if is_dense {
            let mut dense = Dense::zeros(field, rows, cols, cx)?;
            let words = dense.words_mut();
            words.copy_from_slice(record.words(words.len())?);
            return Ok(dense.into());
        }
        let mut sparse = Sparse::new(field, cols, cx)?;
        for _ in 0..rows {
            for &col in cast_slice::<_, u32>(record.bytes()?) {
                sparse.push(col as usize, record.words(field.limbs())?)?;
            }
            sparse.end_row()?;
        }
        Ok(Self::Residues(Residues::Sparse(field.clone(), sparse)))
    }
}
