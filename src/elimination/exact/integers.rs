//! A rational matrix as a multiple of an integer one.

use std::borrow::Cow;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig, Word};
use dashu_ratio::RBig;

use crate::context::{Context, Key};
use crate::elimination::Operand;
use crate::error::Error;
use crate::field::{Field, Number, PrimeField};
use crate::matrix::{Dense, Numbers, Rationals, Residues, Rows, Sparse, Spool};

/// A square matrix or its transpose, each row scaled to integers with no common factor.
pub(super) struct Integers<'a> {
    matrix: Scaled<'a>,
    /// The given matrix's determinant over this one's.
    content: RBig,
    is_transposed: bool,
    sizes: Sizes,
}

enum Scaled<'a> {
    AsGiven(Rationals<'a>),
    Held(Sparse<Numbers>),
    Spooled(Spool),
}

#[derive(Default)]
struct Sizes {
    non_zeros: usize,
    /// The words of the longest entry, of the longest row, and of all entries.
    longest: usize,
    longest_row: usize,
    words: usize,
    /// Whether an entry is too long for a machine integer.
    has_long: bool,
    /// The logarithm of the product of the rows' lengths.
    norm_bits: f64,
}

impl<'a> Integers<'a> {
    pub fn new(a: Rationals<'a>, cx: &Context) -> Result<Self, Error> {
        let (mut matrix, mut contents) = (Scaled::AsGiven(a), row_contents(a, cx)?);
        if let Rationals::Held(a) = a
            && let growth @ 1.. = added_bits(a, &contents)
        {
            // Denominators that go by columns would lengthen every row by all of them.
            let transposed = a.transposed(cx)?;
            let by_columns = row_contents(Rationals::Held(&transposed), cx)?;
            if added_bits(&transposed, &by_columns) < growth {
                (matrix, contents) = (Scaled::Held(transposed), by_columns);
            }
        }
        let is_transposed = matches!(matrix, Scaled::Held(_));
        if !contents.iter().all(|content| content.small() == Ok(1)) {
            let divided = Scaled::divided(matrix.rows(), &contents, cx);
            matrix = divided.map_err(|error| error.during("clearing the denominators"))?;
        }
        Ok(Self {
            content: product(&contents, cx)?,
            is_transposed,
            sizes: Sizes::of(matrix.rows(), cx)?,
            matrix,
        })
    }

    pub fn rows(&self) -> Rationals<'_> {
        self.matrix.rows()
    }

    /// `None` if it is not in memory.
    pub fn held(&self) -> Option<&Sparse<Numbers>> {
        match self.rows() {
            Rationals::Held(whole) => Some(whole),
            Rationals::Spooled(_) => None,
        }
    }

    /// The name of a checkpoint. Only a held matrix may be scaled by columns, which changes it.
    pub fn key(&self, what: &str, prime: PrimeField) -> Key {
        Key::of(
            what,
            &[&prime.modulus().to_le_bytes(), &[self.is_transposed.into()]],
        )
    }

    pub fn order(&self) -> usize {
        self.rows().shape().0
    }

    pub fn non_zeros(&self) -> usize {
        self.sizes.non_zeros
    }

    /// The length of an average non-zero entry.
    pub fn mean_words(&self) -> usize {
        self.sizes.words / self.non_zeros().max(1)
    }

    pub fn longest_row_words(&self) -> usize {
        self.sizes.longest_row
    }

    pub fn has_long_entry(&self) -> bool {
        self.sizes.has_long
    }

    /// The given matrix's determinant, from this one's.
    pub fn unscale(&self, determinant: IBig) -> Number {
        Number::from_ratio(&self.content * determinant)
    }

    /// This matrix's determinant in `field` from the given one's, if that tells it.
    pub fn scale(&self, field: PrimeField, determinant: u64) -> Option<u64> {
        let content = Number::from_ratio(self.content.clone()).residue(field)?;
        (content != 0).then(|| field.mul(determinant, field.inv(content)))
    }

    /// The magnitude of every minor is below 2 to this power, by Hadamard's inequality.
    pub fn hadamard_bits(&self) -> usize {
        // The margins cover the rounding of up to 2^26 terms.
        (self.sizes.norm_bits * 1.000_001) as usize + 2
    }

    pub fn residues<'b>(
        &'b self,
        prime: PrimeField,
        cx: &'b Context,
    ) -> Result<Operand<'b>, Error> {
        match self.held() {
            Some(whole) => self.held_residues(whole, prime, cx).map(Operand::Held),
            None => Ok(
                Operand::modulo(self.rows(), "integers", prime, cx)?.expect("they are integers")
            ),
        }
    }

    fn held_residues(
        &self,
        whole: &Sparse<Numbers>,
        prime: PrimeField,
        cx: &Context,
    ) -> Result<Residues, Error> {
        let (n, field) = (self.order(), Field::from(prime));
        let reducer = Reducer::new(prime, self.sizes.longest);
        if Residues::is_smaller_dense(&field, (n, n), whole.non_zeros()) {
            let dense = Dense::from_rows(&field, (n, n), cx, |row, residues| {
                residues.fill(0);
                for (col, entry) in whole.entries(row) {
                    residues[col] = reducer.reduce(entry);
                }
            });
            return dense.map(Residues::Dense);
        }
        let mut residues = Sparse::new(&field, n, cx)?;
        for row in 0..n {
            cx.check_cancelled()?;
            for (col, entry) in whole.entries(row) {
                residues.push_unless_zero(col, &[reducer.reduce(entry)])?;
            }
            residues.end_row()?;
        }
        Ok(Residues::Sparse(field, residues))
    }
}

impl Scaled<'_> {
    fn rows(&self) -> Rationals<'_> {
        match self {
            Self::AsGiven(given) => *given,
            Self::Held(whole) => Rationals::Held(whole),
            Self::Spooled(spool) => Rationals::Spooled(spool),
        }
    }

    /// It lies where `a` does.
    fn divided(a: Rationals, contents: &[Number], cx: &Context) -> Result<Self, Error> {
        let mut spool = match a {
            Rationals::Held(whole) => return divide_rows(whole, contents, cx).map(Self::Held),
            Rationals::Spooled(given) => Spool::new(given.heading.clone(), None, cx)?,
        };
        a.visit(cx, &mut |first, block| {
            let quotients = divide_rows(block, &contents[first..first + block.rows()], cx)?;
            spool.push(first, Rows::Rationals(quotients), cx)
        })?;
        Ok(Self::Spooled(spool))
    }
}

impl Sizes {
    fn of(a: Rationals, cx: &Context) -> Result<Self, Error> {
        let mut sizes = Self::default();
        a.visit(cx, &mut |_, block| {
            for row in (0..block.rows()).map(|row| block.numbers(row)) {
                cx.check_cancelled()?;
                let row_words = row.iter().map(words).sum();
                sizes.non_zeros += row.len();
                sizes.longest = row.iter().map(words).fold(sizes.longest, Ord::max);
                sizes.longest_row = sizes.longest_row.max(row_words);
                sizes.words += row_words;
                sizes.has_long |= row.iter().any(|entry| entry.small().is_err());
                sizes.norm_bits += norm_bits(row);
            }
            Ok(())
        })?;
        Ok(sizes)
    }
}

/// Reduces many long integers by one prime, each as a dot product with the powers of its base.
struct Reducer {
    field: PrimeField,
    powers: Vec<u64>,
}

impl Reducer {
    /// Words whose products with residues can be added in 128 bits.
    const RUN: usize = 1 << (u64::BITS - super::primes::WIDE_BITS);

    fn new(field: PrimeField, words: usize) -> Self {
        let base = field.reduce_wide(1 << Word::BITS);
        let powers = std::iter::successors(Some(1), |&power| Some(field.mul(power, base)));
        let powers = powers.take(words).collect();
        Self { field, powers }
    }

    #[inline]
    fn reduce(&self, integer: &Number) -> u64 {
        let (sign, words) = match integer.small() {
            Ok(small) => return self.field.reduce_signed(small),
            Err(long) => long.numerator().as_sign_words(),
        };
        let runs = words.chunks(Self::RUN).zip(self.powers.chunks(Self::RUN));
        let magnitude = runs.fold(0, |so_far, (words, powers)| {
            let terms = words.iter().zip(powers);
            let sum: u128 = terms
                .map(|(&word, &power)| u128::from(word) * u128::from(power))
                .sum();
            self.field.reduce_wide(sum + u128::from(so_far))
        });
        match sign {
            Sign::Positive => magnitude,
            Sign::Negative => self.field.neg(magnitude),
        }
    }
}

/// The numerator of an entry.
pub(super) fn numerator(entry: &Number) -> Cow<'_, IBig> {
    match entry.small() {
        Ok(small) => Cow::Owned(small.into()),
        Err(long) => Cow::Borrowed(long.numerator()),
    }
}

fn words(entry: &Number) -> usize {
    let long = |ratio: &RBig| ratio.numerator().as_sign_words().1.len();
    entry.small().map_or_else(long, |_| 1)
}

/// For each row, the greatest fraction of which all its entries are integer multiples.
fn row_contents(a: Rationals, cx: &Context) -> Result<Numbers, Error> {
    let mut contents = Numbers::new(cx);
    a.visit(cx, &mut |_, block| add_contents(block, &mut contents, cx))?;
    Ok(contents)
}

fn add_contents(a: &Sparse<Numbers>, contents: &mut Numbers, cx: &Context) -> Result<(), Error> {
    for row in 0..a.rows() {
        let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
        for entry in a.numbers(row) {
            if !divisor.is_one() {
                cx.check_cancelled()?;
                divisor = divisor.gcd(numerator(entry).as_ref().unsigned_abs());
            }
            if let Err(ratio) = entry.small() {
                cx.check_cancelled()?;
                multiple *= ratio.denominator() / (&multiple).gcd(ratio.denominator());
            }
        }
        let content = RBig::from_parts(divisor.max(UBig::ONE).into(), multiple);
        contents.add(Number::from_ratio(content))?;
    }
    Ok(())
}

/// How much longer, at most, the numerators get when rows are divided by their contents.
fn added_bits(a: &Sparse<Numbers>, contents: &[Number]) -> u128 {
    let bits = |row: usize| contents[row].bits().1 as u128 - 1;
    (0..a.rows())
        .map(|row| bits(row) * a.numbers(row).len() as u128)
        .sum()
}

fn divide_rows(
    a: &Sparse<Numbers>,
    contents: &[Number],
    cx: &Context,
) -> Result<Sparse<Numbers>, Error> {
    let mut quotients = Sparse::rational(a.cols(), cx)?;
    for (row, content) in contents.iter().map(Number::to_ratio).enumerate() {
        for (col, entry) in a.entries(row) {
            cx.check_cancelled()?;
            let (numerator, denominator) = entry.to_ratio().into_parts();
            let quotient = numerator / content.numerator() * (content.denominator() / denominator);
            quotients.push_number(col, Number::from_integer(quotient))?;
        }
        quotients.end_row()?;
    }
    Ok(quotients)
}

/// By halves, so that the long products are few.
fn product(factors: &[Number], cx: &Context) -> Result<RBig, Error> {
    cx.check_cancelled()?;
    Ok(match factors {
        [] => RBig::ONE,
        [only] => only.to_ratio(),
        _ => {
            let (left, right) = factors.split_at(factors.len() / 2);
            product(left, cx)? * product(right, cx)?
        }
    })
}

/// An upper bound on the logarithm of a row's length, from the leading 40 bits; 0 for a zero row.
fn norm_bits(row: &[Number]) -> f64 {
    let magnitudes = || {
        row.iter()
            .map(|entry| numerator(entry).into_owned().unsigned_abs())
    };
    let longest = magnitudes().map(|magnitude| magnitude.bit_len()).max();
    let shift = longest.unwrap_or(0).saturating_sub(40);
    let leading = |magnitude: UBig| u128::try_from(magnitude >> shift).expect("at most 40 bits");
    let squares: u128 = magnitudes()
        .map(|magnitude| (leading(magnitude) + u128::from(shift > 0)).pow(2))
        .sum();
    shift as f64 + (squares.max(1) as f64).log2() / 2.0
}
