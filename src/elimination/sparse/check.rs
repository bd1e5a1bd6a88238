//! The test of the factors against the original matrix, on random vectors.

use super::factors::Factors;
use crate::context::Context;
use crate::elimination::tested::test_lanes;
use crate::error::Error;
use crate::field::{Arithmetic, Field, Sampler};
use crate::matrix::{Dense, Factorization, Pivots, Sparse, Sweep};

impl Factors {
    pub fn check(&self, sampler: &mut Sampler, cx: &Context) -> Result<(), Error> {
        check(&self.field, &self.a, self, sampler, cx)
    }
}

pub(super) fn check(
    field: &Field,
    a: &Sparse,
    factors: &dyn Factorization,
    sampler: &mut Sampler,
    cx: &Context,
) -> Result<(), Error> {
    let pivots = factors.pivots();
    Trial {
        field,
        a,
        factors,
        pivots,
    }
    .run(sampler, cx)
}

struct Trial<'a> {
    field: &'a Field,
    a: &'a Sparse,
    factors: &'a dyn Factorization,
    pivots: &'a Pivots,
}

impl Trial<'_> {
    fn run(&self, sampler: &mut Sampler, cx: &Context) -> Result<(), Error> {
        let lanes = test_lanes(self.field);
        let mut random = |rows| Dense::random(self.field, (rows, lanes), sampler, cx);
        let (rank, rows, cols) = (self.pivots.rank(), self.a.rows(), self.a.cols());
        let fault = if !self.solves(&random(rank)?, cx)? {
            "do not solve a system"
        } else if rank < cols && !self.finds_kernel(random(cols)?, cx)? {
            "do not find the kernel"
        } else if (rank, rank) == (rows, cols)
            && !self.multiplies_back(&random(rank)?, &random(rank)?, cx)?
        {
            "do not multiply back to the matrix"
        } else {
            return Ok(());
        };
        Err(Error::Fault(format!("the sparse factors {fault}")))
    }

    /// A·w, from the original matrix, where w has a row for each pivot's column.
    fn image(&self, w: &Dense, cx: &Context) -> Result<Dense, Error> {
        self.a
            .times(&w.spread(&self.pivots.cols, self.a.cols(), cx)?, cx)
    }

    fn solves(&self, b: &Dense, cx: &Context) -> Result<bool, Error> {
        let image = self.image(&self.factors.solve(b.copy(cx)?, cx)?, cx)?;
        Ok(image.has_rows(&self.pivots.rows, b))
    }

    fn finds_kernel(&self, mut v: Dense, cx: &Context) -> Result<bool, Error> {
        let zeros = self.field.zeros(v.cols());
        (self.pivots.cols.iter()).for_each(|&col| v.write_row(col, &zeros));
        self.factors.complete_kernel(&mut v, cx)?;
        Ok(self.a.times(&v, cx)?.is_zero())
    }

    /// Whether (λᵀ·L)·D·(U·φ) = λᵀ·M·φ in each pair of lanes.
    fn multiplies_back(&self, lambda: &Dense, phi: &Dense, cx: &Context) -> Result<bool, Error> {
        let mut left = swept(self.factors.lower_sweep(phi.cols(), cx)?, lambda, cx)?;
        left.scale_rows(&self.pivots.diagonal, cx)?;
        let right = swept(self.factors.upper_sweep(phi.cols(), cx)?, phi, cx)?;
        let on_minor = (self.image(phi, cx)?).gather_rows(self.pivots.rows.iter().copied(), cx)?;
        Ok(left.transposed_times(&right, cx)? == lambda.transposed_times(&on_minor, cx)?)
    }
}

/// The product of a sweep's unit triangle and `vectors`.
pub(super) fn swept(
    mut sweep: Box<dyn Sweep + '_>,
    vectors: &Dense,
    cx: &Context,
) -> Result<Dense, Error> {
    let field = vectors.field();
    let mut product = Dense::zeros(field, vectors.rows(), vectors.cols(), cx)?;
    let (mut response, mut vector) = (field.zeros(vectors.cols()), field.zeros(vectors.cols()));
    for t in (0..vectors.rows()).rev() {
        cx.check_cancelled()?;
        sweep.respond(t, &mut response)?;
        vectors.read_row(t, &mut vector);
        sweep.reveal(t, &vector)?;
        field.add_assign(&mut response, &vector);
        product.write_row(t, &response);
    }
    Ok(product)
}
