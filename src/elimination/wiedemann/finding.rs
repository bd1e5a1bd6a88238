//! What one trial finds, as a record for a checkpoint or another process.

use super::generator::Relations;
use crate::context::{Context, Record, Unpacker};
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Elements, Polynomials, Transfer};

pub(super) enum Finding {
    Nothing,
    /// With a vector of the kernel that is not zero.
    Singular(Dense),
    Invertible(Box<Cyclic>),
}

/// A B whose minimal polynomial is of full degree.
pub(super) struct Cyclic {
    pub transfer: Transfer,
    pub relations: Relations,
    /// The column that takes V to v.
    pub weights: Dense,
}

impl Finding {
    pub fn packed(&self, cx: &Context) -> Result<Record, Error> {
        let mut record = cx.buffer();
        match self {
            Self::Nothing => record.push(0)?,
            Self::Singular(kernel) => {
                record.push(1)?;
                pack_matrix(kernel, &mut record)?;
            }
            Self::Invertible(cyclic) => {
                let Transfer {
                    u,
                    v,
                    denominator,
                    numerator,
                    phi,
                    psi,
                } = &cyclic.transfer;
                record.push(2)?;
                for list in [u, v, denominator, numerator, phi, psi] {
                    record.push_list(list.vector())?;
                }
                pack_matrix(&cyclic.weights, &mut record)?;
                pack_matrix(cyclic.relations.0.wide(), &mut record)?;
            }
        }
        Ok(record)
    }

    pub fn unpacked(record: &[u64], field: &Field, cx: &Context) -> Result<Self, Error> {
        let record = &mut Unpacker(record);
        match record.word()? {
            0 => return Ok(Self::Nothing),
            1 => return unpack_matrix(record, field, cx).map(Self::Singular),
            _ => {}
        }
        let mut list = || {
            let mut list = Elements::new(field, cx);
            list.extend(record.list()?).map(|()| list)
        };
        let transfer = Transfer {
            u: list()?,
            v: list()?,
            denominator: list()?,
            numerator: list()?,
            phi: list()?,
            psi: list()?,
        };
        let weights = unpack_matrix(record, field, cx)?;
        let relations = Relations(Polynomials::new(
            unpack_matrix(record, field, cx)?,
            weights.rows(),
        ));
        Ok(Self::Invertible(Box::new(Cyclic {
            transfer,
            relations,
            weights,
        })))
    }
}

pub(super) fn pack_matrix(matrix: &Dense, record: &mut Record) -> Result<(), Error> {
    record.extend([matrix.rows() as u64, matrix.cols() as u64])?;
    record.extend_from_slice(matrix.words())
}

pub(super) fn unpack_matrix(
    record: &mut Unpacker,
    field: &Field,
    cx: &Context,
) -> Result<Dense, Error> {
    let mut matrix = Dense::zeros(field, record.count()?, record.count()?, cx)?;
    let words = matrix.words_mut();
    words.copy_from_slice(record.words(words.len())?);
    Ok(matrix)
}
