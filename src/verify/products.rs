//! The products of one matrix with the checks' probes, from the very blocks that are hashed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::claim::Axis;
use crate::digest::{self, Identity};
use crate::error::Error;
use crate::matrix::{Dense, Residues, Rows, Source};
use crate::protocol::rationals::Height;
use crate::rejection::{Reason, Rejection, require};

pub(super) struct Pass {
    pub identity: Identity,
    /// One for each probe; they mean nothing unless the identity is the stated one.
    pub products: Result<Vec<Dense>, Rejection>,
}

/// The source has the stated domain and width. Rows past the stated ones end the pass.
pub(super) fn multiply(
    source: Source<'_>,
    stated: &Identity,
    probes: Vec<(Axis, Dense)>,
    height: &Height,
) -> Result<Pass, Error> {
    let name = source.heading.name.clone();
    let products: Vec<Product> = probes
        .into_iter()
        .map(|(axis, probe)| Product {
            axis,
            probe,
            parts: Mutex::default(),
        })
        .collect();
    let defined = AtomicBool::new(true);
    let identity = digest::identify_with(source, |first, block| {
        if first + block.shape().0 > stated.rows {
            let detail = format!("{name} has more rows than the proof's {}", stated.rows);
            return Err(Reason::MatrixShape.with(detail).into());
        }
        match block {
            Rows::Residues(block) => products
                .iter()
                .for_each(|product| product.add(first, block)),
            Rows::Rationals(block) => {
                height.add_rows(block);
                for same_prime in products.chunk_by(|a, b| a.probe.field() == b.probe.field()) {
                    let field = same_prime[0].probe.field();
                    match block
                        .residues(field)
                        .map(|block| Residues::Sparse(field, block))
                    {
                        Ok(block) => same_prime
                            .iter()
                            .for_each(|product| product.add(first, &block)),
                        Err(_) => defined.store(false, Relaxed),
                    }
                }
            }
        }
        Ok(())
    })?;
    let products = require(defined.into_inner(), Reason::EntryDenominator).map(|()| {
        products
            .into_iter()
            .map(|product| product.total(stated.cols))
            .collect()
    });
    Ok(Pass { identity, products })
}

struct Product {
    axis: Axis,
    probe: Dense,
    /// A·probe in pieces, each with its first row; or Aᵀ·probe as terms, one for each thread.
    parts: Mutex<Vec<(usize, Dense)>>,
}

impl Product {
    fn parts(&self) -> MutexGuard<'_, Vec<(usize, Dense)>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn zeros(&self, rows: usize) -> Dense {
        Dense::zeros(self.probe.field(), rows, self.probe.cols())
    }

    fn add(&self, first: usize, block: &Residues) {
        let part = match self.axis {
            Axis::Columns => block.times(&self.probe),
            Axis::Rows => {
                let (rows, cols) = block.shape();
                let idle = self.parts().pop();
                let mut term = idle.map_or_else(|| self.zeros(cols), |(_, term)| term);
                block.add_transposed_times(&self.probe.gather_rows(first..first + rows), &mut term);
                term
            }
        };
        self.parts().push((first, part));
    }

    fn total(self, cols: usize) -> Dense {
        let mut parts = std::mem::take(&mut *self.parts());
        parts.sort_unstable_by_key(|(first, _)| *first);
        let (mut total, join): (_, fn(&mut Dense, &Dense)) = match self.axis {
            Axis::Columns => (self.zeros(0), Dense::append),
            Axis::Rows => (self.zeros(cols), Dense::add),
        };
        parts
            .into_iter()
            .for_each(|(_, part)| join(&mut total, &part));
        total
    }
}
