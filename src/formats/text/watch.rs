//! Warnings about a text's numbers, and the memory that they take.

use dashu_ratio::RBig;

use crate::error::Error;
use crate::formats::Notes;
use crate::formats::notes::quoted;
use crate::formats::numeral::Numeral;
use crate::matrix::room_for;

/// Watches the numbers of one file: it warns of those that may have been rounded on the way
/// there, and sees that the long ones fit in memory.
pub(super) struct Watch {
    notes: Notes,
    seen_decimal: bool,
    seen_rounded: bool,
    /// The bytes of long numbers since memory was last asked for.
    unchecked: usize,
}

impl Watch {
    const MEMORY_STEP: usize = 32 << 20;

    pub fn new(notes: Notes) -> Self {
        Self {
            notes,
            seen_decimal: false,
            seen_rounded: false,
            unchecked: 0,
        }
    }

    #[inline]
    pub fn see(&mut self, numeral: &Numeral, token: &[u8], name: &str) -> Result<(), Error> {
        let bytes = match numeral {
            Numeral::Exact(number) => match number.small() {
                Ok(small) if small.unsigned_abs() <= 1 << 53 => return Ok(()),
                Ok(_) => 0,
                Err(ratio) => {
                    8 * (ratio.numerator().as_sign_words().1.len()
                        + ratio.denominator().as_words().len())
                }
            },
            Numeral::Decimal { exponent, .. } => exponent.unsigned_abs() as usize / 2,
            Numeral::Fraction { .. } => 0,
        };
        let integer = numeral.is_integer();
        let seen = if integer {
            &mut self.seen_rounded
        } else {
            &mut self.seen_decimal
        };
        if !*seen && token.iter().any(|byte| b".eEdD".contains(byte)) {
            *seen = true;
            self.notes.add(match integer {
                true => format!("{} is read exactly as written; a float past 2^53 may have been rounded before it was saved", quoted(token)),
                false => format!("decimals such as {} are read exactly as written, not as the nearest binary float", quoted(token)),
            });
        }
        self.unchecked += size_of::<RBig>() + bytes;
        if self.unchecked > Self::MEMORY_STEP {
            self.unchecked = 0;
            room_for(4 * Self::MEMORY_STEP as u128, name)?;
        }
        Ok(())
    }
}
