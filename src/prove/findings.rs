//! What one prime tells the prover over Q, as a record for a checkpoint or another process.

use crate::claim::Value;
use crate::context::{Context, Record, Unpacker};
use crate::error::Error;
use crate::matrix::packing::{pack_number, unpack_number};

/// The reply of a drawn prime to a candidate.
pub(super) enum Reply {
    /// It divides a denominator, or is of no use for another reason.
    Undefined,
    /// With what its rounds have added to the channel.
    Agrees(Record),
    /// With the value modulo it.
    Differs(Value),
    /// With why the claim is false modulo it.
    Denies(String),
}

impl Reply {
    pub fn packed(self, cx: &Context) -> Result<Record, Error> {
        let (kind, mut record) = match self {
            Self::Undefined => (0, cx.buffer()),
            Self::Agrees(record) => (1, record),
            Self::Differs(value) => (2, pack_value(&value, cx)?),
            Self::Denies(why) => {
                let mut record = cx.buffer();
                record.push_bytes(why.as_bytes())?;
                (3, record)
            }
        };
        record.reserve_exact(1)?;
        record.push(kind).map(|()| record)
    }

    pub fn unpacked(mut record: Record, cx: &Context) -> Result<Self, Error> {
        Ok(match record.pop() {
            Some(1) => Self::Agrees(record),
            Some(2) => Self::Differs(unpack_value(&record, cx)?),
            Some(3) => Self::Denies(String::from_utf8_lossy(Unpacker(&record).bytes()?).into()),
            _ => Self::Undefined,
        })
    }
}

pub(super) fn pack_value(value: &Value, cx: &Context) -> Result<Record, Error> {
    let mut record = cx.buffer();
    match value {
        Value::None => record.push(0)?,
        Value::Element(number) => {
            record.push(1)?;
            pack_number(number, &mut record)?;
        }
        Value::Count(count) => record.extend([2, *count])?,
        Value::Indices(indices) => {
            record.push(3)?;
            record.push_indices(indices)?;
        }
        Value::Positions(ones) => {
            record.push(4)?;
            record.extend(ones.iter().flat_map(|&(row, col)| [row as u64, col as u64]))?;
        }
        Value::Coefficients(list) => {
            record.push(5)?;
            (list.iter()).try_for_each(|number| pack_number(number, &mut record))?;
        }
        Value::Pivots { .. } => unreachable!("no claim over Q has pivots"),
    }
    Ok(record)
}

pub(super) fn unpack_value(record: &[u64], cx: &Context) -> Result<Value, Error> {
    let mut record = Unpacker(record);
    Ok(match record.word()? {
        1 => Value::Element(unpack_number(&mut record)?),
        2 => Value::Count(record.word()?),
        3 => Value::Indices(record.indices(cx)?.into_vec()),
        4 => {
            let ones = record.0.as_chunks::<2>().0.iter();
            let ones = cx.collect(ones.map(|&[row, col]| (row as usize, col as usize)))?;
            Value::Positions(ones.into_vec())
        }
        5 => {
            let mut list = cx.buffer();
            while !record.0.is_empty() {
                list.push(unpack_number(&mut record)?)?;
            }
            Value::Coefficients(list.into_vec())
        }
        _ => Value::None,
    })
}
