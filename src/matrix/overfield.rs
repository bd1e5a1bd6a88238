//! The extension of a matrix's field in which the certificates on polynomials are checked.

use super::Dense;
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Field, LaneSum, QuotientRing, Sampler, is_irreducible};
use crate::kernel::{Left, Sign, View};

/// E = F_q\[θ\]/(g). A member is the vector of its κ coefficients, and a block has a member a row.
///
/// The arithmetic holds for any monic g, but only an irreducible one makes it a field.
#[derive(Clone)]
pub(crate) struct Overfield {
    field: Field,
    /// g without its leading 1.
    tail: Vec<u64>,
}

impl Overfield {
    pub fn new(field: &Field, tail: &[u64]) -> Self {
        let (field, tail) = (field.clone(), tail.to_vec());
        Self { field, tail }
    }

    /// A field of this degree, the same each time.
    pub fn find(field: &Field, degree: usize) -> Self {
        let (mut sampler, mut tail) = (Sampler::seeded(b"overfield"), field.zeros(degree));
        // Few terms make products cheap, but some degrees have no irreducible of that shape.
        for tries in 0.. {
            let terms = degree.min(8 + tries / 32);
            sampler.fill(field, &mut tail[..terms * field.limbs()]);
            if is_irreducible(field, &tail) {
                break;
            }
        }
        Self::new(field, &tail)
    }

    pub fn is_field(&self) -> bool {
        is_irreducible(&self.field, &self.tail)
    }

    pub fn base(&self) -> &Field {
        &self.field
    }

    pub fn tail(&self) -> &[u64] {
        &self.tail
    }

    fn ring(&self) -> QuotientRing<'_, Field> {
        QuotientRing::new(&self.field, &self.tail)
    }

    /// κ.
    pub fn degree(&self) -> usize {
        self.ring().degree()
    }

    pub fn zero(&self) -> Vec<u64> {
        vec![0; self.tail.len()]
    }

    /// θ^exponent, for an exponent below κ.
    pub fn monomial(&self, exponent: usize) -> Vec<u64> {
        self.ring().monomial(exponent)
    }

    pub fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        self.ring().product(a, b)
    }

    /// a·b + c.
    pub fn multiply_add(&self, a: &[u64], b: &[u64], c: &[u64]) -> Vec<u64> {
        let mut sum = self.product(a, b);
        self.field.add_assign(&mut sum, c);
        sum
    }

    /// The member in a row of a block.
    pub fn member(&self, block: &Dense, row: usize) -> Vec<u64> {
        let mut member = self.zero();
        block.read_row(row, &mut member);
        member
    }

    /// The κ × κ matrix that multiplies a block by `factor`, from the right.
    pub fn multiplier(&self, factor: &[u64], cx: &Context) -> Result<Dense, Error> {
        Dense::from_rows(
            &self.field,
            (self.degree(), self.degree()),
            cx,
            |row, member| {
                if row == 0 {
                    member.copy_from_slice(factor);
                } else {
                    member.copy_from_slice(&self.product(&self.monomial(1), member));
                }
            },
        )
    }

    /// The block of point^0 … point^degree.
    pub fn powers(&self, point: &[u64], degree: usize, cx: &Context) -> Result<Dense, Error> {
        let mut powers = Dense::zeros(&self.field, 0, self.degree(), cx)?;
        powers.reserve(degree + 1)?;
        powers.push_row(&self.monomial(0))?;
        while powers.rows() <= degree {
            let (known, left) = (powers.rows(), degree + 1 - powers.rows());
            let next = self.product(point, &self.member(&powers, known - 1));
            let first = powers.gather_rows(0..known.min(left), cx)?;
            powers.append(&first.times(&self.multiplier(&next, cx)?, cx)?)?;
        }
        Ok(powers)
    }

    /// Σ c_t·block_t, for elements c_t of F_q. With a block of powers, that evaluates a polynomial.
    pub fn combination(&self, coefficients: &[u64], block: &Dense) -> Vec<u64> {
        let (mut sum, mut member) = (LaneSum::new(&self.field, self.degree()), self.zero());
        for (row, coefficient) in coefficients.chunks(self.field.limbs()).enumerate() {
            block.read_row(row, &mut member);
            sum.add(coefficient, &member);
        }
        sum.drain_into(&mut member);
        member
    }

    /// A monic polynomial over F_q without its leading 1, at the point that has these powers.
    pub fn evaluate_monic(&self, tail: &[u64], powers: &Dense) -> Vec<u64> {
        let mut value = self.combination(tail, powers);
        let leading = self.member(powers, tail.len() / self.field.limbs());
        self.field.add_assign(&mut value, &leading);
        value
    }

    /// Σ left_t·right_t, over the rows of `left`. With powers on the right, that evaluates a
    /// polynomial over E.
    pub fn inner_product(
        &self,
        left: View,
        right: &Dense,
        cx: &Context,
    ) -> Result<Vec<u64>, Error> {
        let mut outer = Dense::zeros(&self.field, self.degree(), self.degree(), cx)?;
        let right = right.view().part(..left.rows(), ..);
        outer.add_product(Sign::Plus, Left::transpose_of(left), right, cx)?;
        Ok(self.fold(&outer))
    }

    /// Σ a·b, given Σ a ⊗ b.
    pub fn fold(&self, outer: &Dense) -> Vec<u64> {
        let (mut sum, mut row) = (self.field.zeros(2 * self.degree() - 1), self.zero());
        for exponent in 0..self.degree() {
            outer.read_row(exponent, &mut row);
            let shifted = &mut sum[exponent * self.field.limbs()..][..row.len()];
            self.field.add_assign(shifted, &row);
        }
        self.product(self.field.one(), &sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_fields, cx, uniform};

    #[test]
    fn blocks_agree_with_single_products_in_a_field_that_is_found() {
        let mut sampler = Sampler::seeded(b"overfield");
        for field in all_fields() {
            let e = Overfield::find(&field, field.overfield_degree());
            assert!(e.is_field(), "{field}");
            let block = uniform(&field, (6, e.degree()), &mut sampler);
            let point = e.member(&block, 5);
            let powers = e.powers(&point, 6, cx()).unwrap();
            let horner = |sum: Vec<u64>, t| e.multiply_add(&sum, &point, &e.member(&block, t));
            let value = e.inner_product(block.view(), &powers, cx()).unwrap();
            assert_eq!(value, (0..6).rev().fold(e.zero(), horner), "{field}");

            let y = e.fold(&e.multiplier(&e.monomial(0), cx()).unwrap());
            let inverse = e.ring().inverse(&y).expect("it is not zero");
            assert_eq!(e.product(&y, &inverse), e.monomial(0), "{field}");
        }
    }

    #[test]
    fn a_product_of_two_irreducibles_gives_no_field() {
        for field in all_fields() {
            let monic = |degree| [Overfield::find(&field, degree).tail(), field.one()].concat();
            let wide = Overfield::new(&field, &field.zeros(7));
            for (first, second) in [(1, 5), (2, 4), (3, 3)] {
                let product = wide.product(&monic(first), &monic(second));
                let tail = &product[..6 * field.limbs()];
                assert!(!Overfield::new(&field, tail).is_field(), "{field}");
            }
        }
    }
}
