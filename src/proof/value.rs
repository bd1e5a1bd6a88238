//! The claimed value, which ends the statement.

use dashu_int::{IBig, Sign, UBig};
use dashu_ratio::RBig;

use crate::claim::{Claim, Question};
use crate::error::Error;
use crate::field::{Domain, Number};
use crate::protocol::Shape;
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::packing::{Order, Unread, pack, pack_indices};

/// Testing a fraction for lowest terms takes time quadratic in its shorter part.
const MAX_NUMERATOR_BITS: usize = 1 << 26;
const MAX_DENOMINATOR_BITS: usize = 1 << 22;

pub(super) fn encode(bytes: &mut Vec<u8>, claim: &Claim, domain: Domain, (m, n): Shape) {
    let mut count = |count: usize| bytes.extend_from_slice(&(count as u64).to_le_bytes());
    match claim {
        Claim::Determinant(value) => match domain.field() {
            Some(field) => pack(bytes, value.residue(field), field.modulus()),
            None => value.encode(bytes),
        },
        Claim::Rank(r) | Claim::RankAtLeast(r) | Claim::RankAtMost(r) | Claim::Generic(r) => {
            count(*r)
        }
        Claim::RowProfile(rows) => {
            count(rows.len());
            pack_indices(bytes, rows, m);
        }
        Claim::ColumnProfile(cols) => {
            count(cols.len());
            pack_indices(bytes, cols, n);
        }
        Claim::RankProfileMatrix(ones) => {
            count(ones.len());
            let (rows, cols): (Vec<_>, Vec<_>) = ones.iter().copied().unzip();
            pack_indices(bytes, &rows, m);
            pack_indices(bytes, &cols, n);
        }
        Claim::Ldup { columns, diagonal } => {
            pack_indices(bytes, columns, n);
            pack(
                bytes,
                diagonal.iter().copied(),
                domain.modulus().unwrap_or(0),
            );
        }
        Claim::Product | Claim::Triangular(..) => {}
    }
}

pub(super) fn decode(
    unread: &mut Unread,
    question: Question,
    domain: Domain,
    (m, n): Shape,
) -> Result<Claim, Error> {
    let count = |unread: &mut Unread, most: usize| -> Result<usize, Rejection> {
        let count = usize::try_from(unread.word()?)
            .ok()
            .filter(|&count| count <= most);
        Ok(count.ok_or(Reason::Shape)?)
    };
    let profile = |unread: &mut Unread, len: usize| {
        let rank = count(unread, m.min(n))?;
        unread.indices(rank, len, Order::Increasing)
    };
    Ok(match question {
        Question::Determinant => Claim::Determinant(match domain.modulus() {
            Some(modulus) => unread.integers(1, modulus)?[0].into(),
            None => decode_number(unread)?,
        }),
        Question::Rank => Claim::Rank(count(unread, m.min(n))?),
        Question::RankAtLeast(_) => Claim::RankAtLeast(count(unread, m.min(n))?),
        Question::RankAtMost(_) => Claim::RankAtMost(count(unread, usize::MAX)?),
        Question::Generic => Claim::Generic(count(unread, m.min(n))?),
        Question::RowProfile => Claim::RowProfile(profile(unread, m)?),
        Question::ColumnProfile => Claim::ColumnProfile(profile(unread, n)?),
        Question::RankProfileMatrix => {
            let rows = profile(unread, m)?;
            let cols = unread.indices(rows.len(), n, Order::Distinct)?;
            Claim::RankProfileMatrix(rows.into_iter().zip(cols).collect())
        }
        Question::Ldup => Claim::Ldup {
            columns: unread.indices(n, n, Order::Distinct)?,
            diagonal: unread.integers(n, domain.modulus().unwrap_or(0))?,
        },
        Question::Product => Claim::Product,
        Question::Triangular(side, triangle) => Claim::Triangular(side, triangle),
    })
}

/// Reads leniently, and then demands the bytes that the number would be written as.
fn decode_number(unread: &mut Unread) -> Result<Number, Error> {
    let start = *unread;
    let ((sign, numerator), (_, denominator)) = (decode_integer(unread)?, decode_integer(unread)?);
    admit((8 * numerator.len(), 8 * denominator.len()))?;
    let (numerator, denominator) = (
        UBig::from_le_bytes(numerator),
        UBig::from_le_bytes(denominator),
    );
    require(!denominator.is_zero(), Reason::Number)?;
    let number = Number::from_ratio(RBig::from_parts(
        IBig::from_parts(sign, numerator),
        denominator,
    ));
    let mut canonical = Vec::new();
    number.encode(&mut canonical);
    require(canonical == unread.since(start), Reason::Number)?;
    Ok(number)
}

fn decode_integer<'a>(unread: &mut Unread<'a>) -> Result<(Sign, &'a [u8]), Rejection> {
    let mut head = 0;
    for shift in [0, 7, 14, 21, 28] {
        let byte = unread.bytes(1)?[0];
        head += u128::from(byte % 0x80) << shift;
        if byte < 0x80 {
            return Ok((Sign::from(head % 2 == 1), unread.bytes(head / 2)?));
        }
    }
    Err(Reason::Number.into())
}

/// Holds the bits of a determinant's numerator and denominator against the limits.
pub(crate) fn admit((numerator, denominator): (usize, usize)) -> Result<(), Error> {
    if numerator <= MAX_NUMERATOR_BITS && denominator <= MAX_DENOMINATOR_BITS {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "a determinant of {numerator} bits over {denominator} bits is past the limit of 2^26 over 2^22"
    )))
}
