//! The least matrix polynomial that generates a block sequence, and what it tells of B.

use super::approximants::Recurrences;
use crate::context::Context;
use crate::elimination::Revealed;
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::Sign;
use crate::matrix::indices::others;
use crate::matrix::{Dense, Elements, Factorization, Overfield, Polynomials, Values};

/// For the transposed terms of Uᵀ·Bⁱ·V, whose series is −(`denominator`)⁻¹·`numerator`.
pub(super) struct Generator {
    denominator: Polynomials,
    numerator: Polynomials,
    /// The rows of `denominator`, each reversed. Row f has Σ B^t·V·f_tᵀ = 0.
    pub relations: Relations,
    /// Whether its determinant is sure to be a multiple of the characteristic polynomial of B.
    pub is_full: bool,
}

/// An s × s matrix F(x), such that (x − B)⁻¹·V·F(x)ᵀ is a polynomial.
pub(super) struct Relations(pub Polynomials);

impl Generator {
    /// `size` is the order of B.
    pub fn of(sequence: &Polynomials, size: usize, cx: &Context) -> Result<Self, Error> {
        let (all, width) = (Recurrences::of(sequence, cx)?, sequence.shape().1);
        let sorted = all.ascending();
        let (rows, degree) = (&sorted[..width], |at: usize| all.degrees[sorted[at]]);
        let len = degree(width - 1) + 1;
        let part = |cols| all.basis.rearranged((rows, cols), len, |_, t| Some(t), cx);
        let reversed = |at: usize, t: usize| degree(at).checked_sub(t);
        Ok(Self {
            denominator: part(0..width)?,
            numerator: part(width..2 * width)?,
            relations: Relations(all.basis.rearranged((rows, 0..width), len, reversed, cx)?),
            // The true relations have degrees that sum to n at most, so they lie among these rows.
            is_full: (0..width).map(degree).sum::<usize>() == size && degree(width) >= len,
        })
    }

    /// That of B, for a full generator.
    pub fn determinant(&self, size: usize, cx: &Context) -> Result<Vec<u64>, Error> {
        let (field, width) = (self.denominator.field(), self.denominator.shape().0);
        let at_zero = |matrix: &Polynomials| {
            factors(matrix.coefficient(0, cx)?, cx)?
                .pivots()
                .determinant(field, width, cx)
        };
        let (mut value, mut leading) = (at_zero(&self.relations.0)?, at_zero(&self.denominator)?);
        field.invert(&mut leading);
        field.scale(&mut value, &leading);
        if size % 2 == 1 {
            field.negate(&mut value);
        }
        Ok(value)
    }

    /// The inverse of the denominator, to as many terms as that has, by Newton's iteration.
    pub fn reciprocal(&self, cx: &Context) -> Result<Polynomials, Error> {
        let (field, (width, _)) = (self.denominator.field(), self.denominator.shape());
        let mut identity = Dense::zeros(field, width, width, cx)?;
        (0..width).for_each(|t| identity.write(t, t, field.one()));
        let mut inverse =
            Polynomials::constant(solve(self.denominator.coefficient(0, cx)?, &identity, cx)?);
        let shorter = |&len: &usize| Some(len.div_ceil(2));
        let lens = std::iter::successors(Some(self.denominator.len()), shorter);
        for len in Vec::from_iter(lens.take_while(|&len| len > 1))
            .into_iter()
            .rev()
        {
            let known = inverse.len();
            let excess = (self.denominator.window(0..len, cx)?.times(&inverse, cx)?)
                .window(known..len, cx)?;
            let correction = inverse.times(&excess, cx)?.window(0..len - known, cx)?;
            inverse = inverse.window(0..len, cx)?;
            inverse.add_shifted(Sign::Minus, &correction, known, cx)?;
        }
        Ok(inverse)
    }

    /// The first `len` terms of Vᵀ·(Bᵀ)ⁱ·U·`weights`, side by side, for a full generator. Reports
    /// a step of progress for each.
    pub fn extended(
        &self,
        reciprocal: &Polynomials,
        weights: &Dense,
        len: usize,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (step, shape) = (reciprocal.len(), (weights.rows(), 1));
        let zeros = |len| Polynomials::zeros(weights.field(), shape, len, cx);
        let mut terms = zeros(len.next_multiple_of(step))?;
        // The terms from `first` on are −(denominator)⁻¹·rest.
        let mut rest = self
            .numerator
            .times(&Polynomials::constant(weights.copy(cx)?), cx)?;
        for first in (0..len).step_by(step) {
            let next = reciprocal.times(&rest, cx)?.window(0..step, cx)?;
            terms.add_shifted(Sign::Minus, &next, first, cx)?;
            rest = zeros(step)?;
            rest.add_shifted(
                Sign::Minus,
                &self
                    .denominator
                    .times(&next, cx)?
                    .window(step..2 * step, cx)?,
                0,
                cx,
            )?;
            cx.advance(step as u64);
        }
        terms.wide().gather(0..shape.0, 0..len, cx)
    }
}

impl Relations {
    /// For t from 0 up, blocks γ_t of s rows such that Σ B^t·V·γ_t is in the kernel of B, if all the
    /// relations are true. `None` if they show no kernel.
    pub fn kernel_terms(&self, cx: &Context) -> Result<Option<Dense>, Error> {
        let (field, width) = (self.0.field(), self.0.shape().0);
        let constant = factors(self.0.coefficient(0, cx)?.transposed(cx)?, cx)?;
        let Some(free) = others(constant.pivots().cols.iter().copied(), width, cx)?.next() else {
            return Ok(None);
        };
        let mut weights = Dense::zeros(field, width, 1, cx)?;
        weights.write(free, 0, field.one());
        constant.complete_kernel(&mut weights, cx)?;
        self.divided(&weights, &Dense::zeros(field, 1, 1, cx)?, cx)
            .map(Some)
    }

    /// The same for Σ B^t·V·γ_t = (λ − B)⁻¹·V·`weights`, over E.
    pub fn resolvent_terms(
        &self,
        e: &Overfield,
        lambda: &[u64],
        weights: &Dense,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (field, width, lanes) = (e.base(), self.0.shape().0, e.degree());
        // F(λ)ᵀ·c = weights, as a system over F_q with a row for each coefficient of each c_j.
        let powers = e.powers(lambda, self.0.len() - 1, cx)?;
        let by_theta = (lanes > 1)
            .then(|| e.multiplier(&e.monomial(1), cx))
            .transpose()?;
        let mut system = Dense::zeros(field, width * lanes, width * lanes, cx)?;
        for j in 0..width {
            let row = reshaped(&self.0.wide().gather_rows(j..j + 1, cx)?, width, cx)?;
            let mut values = row.transposed_times(&powers, cx)?;
            for line in j * lanes..(j + 1) * lanes {
                system.scatter_rows(line..line + 1, &reshaped(&values, width * lanes, cx)?);
                values = by_theta
                    .as_ref()
                    .map_or(Ok(values.clone()), |by_theta| values.times(by_theta, cx))?;
            }
        }
        let places = Vec::from_iter((0..width).map(|i| i * lanes));
        let solution = solve(
            system.transposed(cx)?,
            &weights.spread(&places, width * lanes, cx)?,
            cx,
        )?;
        let c = reshaped(&solution.transposed(cx)?, lanes, cx)?;
        self.divided(&c, &e.multiplier(lambda, cx)?, cx)
    }

    /// The coefficients of the quotient of F(x)ᵀ·c by x − λ, given the multiplier of λ.
    fn divided(&self, c: &Dense, by_lambda: &Dense, cx: &Context) -> Result<Dense, Error> {
        let (width, whole) = (c.rows(), self.0.wide().transposed_times(c, cx)?);
        let mut quotient = whole.gather_rows(width..whole.rows(), cx)?;
        for top in (width..quotient.rows()).step_by(width).rev() {
            let higher = quotient.gather_rows(top..top + width, cx)?;
            let mut own = quotient.gather_rows(top - width..top, cx)?;
            own.add_product(Sign::Plus, higher.view(), by_lambda.view(), cx)?;
            quotient.scatter_rows(top - width..top, &own);
        }
        Ok(quotient)
    }
}

/// H, h, φ and ψ as in [`Transfer`](crate::matrix::Transfer), from a row of 2n terms. `None` if
/// they have a recurrence of an order below n.
pub(super) fn lowest_terms(terms: Dense, cx: &Context) -> Result<Option<[Elements; 4]>, Error> {
    let (field, size) = (&terms.field().clone(), terms.cols() / 2);
    let all = Recurrences::of(&Polynomials::new(terms, 1), cx)?;
    let [least, other] = all.ascending()[..] else {
        unreachable!("a scalar sequence has two rows");
    };
    if all.degrees[least] != size {
        return Ok(None);
    }
    let reversed = |row: usize, col: usize, degree: usize| {
        let entry = all.basis.rearranged(
            (&[row], col..col + 1),
            size + 2,
            |_, t| degree.checked_sub(t),
            cx,
        )?;
        let mut coefficients = Elements::zeroed(field, size + 2, cx)?;
        entry.wide().read_row(0, coefficients.vector_mut());
        Ok::<_, Error>(coefficients)
    };
    let (mut denominator, mut numerator) =
        (reversed(least, 0, size)?, reversed(least, 1, size - 1)?);
    let monic = denominator[size].to_vec();
    divide(field, [&mut denominator, &mut numerator], monic);
    field.negate(numerator.vector_mut());
    // The basis has a power of z as its determinant, so φ·H + ψ·h is a constant.
    let (mut phi, mut psi) = (reversed(other, 1, size)?, reversed(other, 0, size + 1)?);
    for shift in [1, 0] {
        let mut quotient = psi[size + shift].to_vec();
        field.add_multiple(
            phi.run_mut(shift..size + shift),
            &quotient,
            numerator.run(0..size),
        );
        field.negate(&mut quotient);
        field.add_multiple(
            psi.run_mut(shift..size + 1 + shift),
            &quotient,
            denominator.run(0..size + 1),
        );
    }
    let mut constant = field.zeros(1);
    field.add_multiple(&mut constant, &phi[0], &denominator[0]);
    field.add_multiple(&mut constant, &psi[0], &numerator[0]);
    divide(field, [&mut phi, &mut psi], constant);
    let cut = |list: Elements| list.copy(0..size, cx);
    Ok(Some([
        cut(denominator)?,
        cut(numerator)?,
        cut(phi)?,
        cut(psi)?,
    ]))
}

fn divide(field: &Field, lists: [&mut Elements; 2], mut divisor: Vec<u64>) {
    field.invert(&mut divisor);
    (lists.into_iter()).for_each(|list| field.scale(list.vector_mut(), &divisor));
}

/// The entries of `matrix` in their order, in rows of `cols`: a multiple or a divisor of its own.
fn reshaped(matrix: &Dense, cols: usize, cx: &Context) -> Result<Dense, Error> {
    let (entries, run) = (matrix.rows() * matrix.cols(), cols.min(matrix.cols()));
    let mut reshaped = Dense::zeros(matrix.field(), entries / cols, cols, cx)?;
    for first in (0..entries).step_by(run) {
        let (row, col) = (first / matrix.cols(), first % matrix.cols());
        (reshaped.view_mut()).copy_entries(
            (first / cols, first % cols),
            matrix.view(),
            row,
            col..col + run,
        );
    }
    Ok(reshaped)
}

fn factors(small: Dense, cx: &Context) -> Result<Revealed, Error> {
    Revealed::of_dense(small, &cx.unwatched())
}

/// matrix⁻¹·b, for a matrix that is known to be invertible.
fn solve(matrix: Dense, b: &Dense, cx: &Context) -> Result<Dense, Error> {
    let factors = factors(matrix, cx)?;
    let pivots = factors.pivots();
    if pivots.rank() < b.rows() {
        return Err(Error::Fault(
            "the generator of a block sequence is singular".into(),
        ));
    }
    // The pivots go by increasing row.
    factors
        .solve(b.copy(cx)?, cx)?
        .spread(&pivots.cols, b.rows(), cx)
}
