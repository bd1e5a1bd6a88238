//! The test of the factors against the original matrix, on random vectors.

use super::factors::Factors;
use crate::elimination::tested::test_lanes;
use crate::error::Error;
use crate::field::Sampler;
use crate::matrix::{Dense, Factorization, Sweep};

impl Factors {
    pub fn check(&self, sampler: &mut Sampler) -> Result<(), Error> {
        let lanes = test_lanes(self.field);
        let mut random = |rows| Dense::random(self.field, rows, lanes, sampler);
        let (rank, rows, cols) = (self.pivots.rank(), self.a.rows(), self.a.cols());
        let fault = if !self.solves(&random(rank)) {
            "do not solve a system"
        } else if rank < cols && !self.finds_kernel(random(cols)) {
            "do not find the kernel"
        } else if (rank, rank) == (rows, cols)
            && !self.multiplies_back(&random(rank), &random(rank))
        {
            "do not multiply back to the matrix"
        } else {
            return Ok(());
        };
        Err(Error::Fault(format!("the sparse factors {fault}")))
    }

    /// M·w, from the original matrix.
    fn minor_times(&self, w: &Dense) -> Dense {
        let image = self.a.times(&w.spread(&self.pivots.cols, self.a.cols()));
        image.gather_rows(self.pivots.rows.iter().copied())
    }

    fn solves(&self, b: &Dense) -> bool {
        self.minor_times(&self.solve(b)) == *b
    }

    fn finds_kernel(&self, mut v: Dense) -> bool {
        let zeros = Dense::zeros(self.field, self.pivots.rank(), v.cols());
        v.scatter_rows(self.pivots.cols.iter().copied(), &zeros);
        self.complete_kernel(&mut v);
        self.a.times(&v).is_zero()
    }

    /// Whether (λᵀ·L)·D·(U·φ) = λᵀ·M·φ in each lane.
    fn multiplies_back(&self, lambda: &Dense, phi: &Dense) -> bool {
        let (field, lanes) = (self.field, phi.cols());
        let mut left = swept(self.lower_sweep(lanes), lambda);
        left.scale_rows(&self.pivots.diagonal);
        let dot = |a: &Dense, b: &Dense, lane| {
            let terms = (0..a.rows()).map(|t| field.mul(a.get(t, lane), b.get(t, lane)));
            terms.fold(0, |sum, term| field.add(sum, term))
        };
        let (right, image) = (swept(self.upper_sweep(lanes), phi), self.minor_times(phi));
        (0..lanes).all(|lane| dot(&left, &right, lane) == dot(lambda, &image, lane))
    }
}

/// The product of a sweep's unit triangle and `vectors`.
pub(super) fn swept(mut sweep: Box<dyn Sweep + '_>, vectors: &Dense) -> Dense {
    let mut product = Dense::zeros(vectors.field(), vectors.rows(), vectors.cols());
    let mut lanes = vec![0; vectors.cols()];
    for t in (0..vectors.rows()).rev() {
        sweep.respond(t, &mut lanes);
        product.write_row(t, &lanes);
        vectors.read_row(t, &mut lanes);
        sweep.reveal(t, &lanes);
    }
    product.add(vectors);
    product
}
