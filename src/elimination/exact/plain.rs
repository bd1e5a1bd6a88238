//! Dense factors with only what the search needs.

use crate::elimination::dense::{Pluq, eliminate};
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Pivots, Residues};

pub(super) trait Factorization {
    fn pivots(&self) -> &Pivots;
    fn solve(&self, b: &Dense) -> Dense;
    fn determinant(&self, field: Field, n: usize) -> u64 {
        let pivots = self.pivots();
        let inversions = |order: &[usize]| -> usize {
            (0..n)
                .map(|t| order[..t].iter().filter(|&&s| s > order[t]).count())
                .sum()
        };
        if pivots.rank() < n {
            return 0;
        }
        let sign = field.pow(
            field.neg(1),
            (inversions(&pivots.rows) + inversions(&pivots.cols)) as u64,
        );
        pivots
            .diagonal
            .iter()
            .fold(sign, |product, &d| field.mul(product, d))
    }
}

impl Factorization for (Pluq, Pivots) {
    fn pivots(&self) -> &Pivots {
        &self.1
    }

    fn solve(&self, b: &Dense) -> Dense {
        let mut w = b.clone();
        self.0.solve_lower(&mut w);
        self.0.solve_upper(&mut w);
        w
    }
}

pub(super) fn factor(a: Residues) -> Result<Box<dyn Factorization>, Error> {
    let pluq = eliminate(match a {
        Residues::Dense(dense) => dense,
        Residues::Sparse(field, sparse) => sparse.to_dense(field),
    });
    let pivots = Pivots {
        rows: pluq.rows[..pluq.rank].to_vec(),
        cols: pluq.cols[..pluq.rank].to_vec(),
        diagonal: (0..pluq.rank).map(|t| pluq.lu.get(t, t)).collect(),
    };
    Ok(Box::new((pluq, pivots)))
}
