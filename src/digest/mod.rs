//! The digest that names a matrix over its domain, whatever file held it (`spec/digest.md`).

mod encoding;
mod pass;

pub(crate) use pass::{identify, identify_with};

use std::fmt;
use std::ops::Range;

use rayon::prelude::*;
use sha3::{Digest as _, Sha3_256};

use crate::field::Domain;
use crate::kernel::kt128;
use crate::matrix::{GROUP_ROWS, Rows};
use crate::progress;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Digest(pub [u8; 32]);

/// What a proof says of each matrix that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    pub rows: usize,
    pub cols: usize,
    pub digest: Digest,
}

impl Identity {
    /// Of a matrix in memory.
    pub fn of(matrix: &Rows) -> Self {
        let (rows, cols) = matrix.shape();
        progress::begin("hashing", rows as u64);
        let hashes: Vec<[u8; 32]> = groups(rows)
            .collect::<Vec<_>>()
            .into_par_iter()
            .map_init(Vec::new, |buffer, group| hash_group(matrix, group, buffer))
            .collect();
        Self::bind(matrix.domain(), rows, cols, &hashes)
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    fn bind(domain: Domain, rows: usize, cols: usize, hashes: &[[u8; 32]]) -> Self {
        let mut hasher = Sha3_256::new_with_prefix(b"certify matrix 1");
        for word in [domain.modulus().unwrap_or(0), rows as u64, cols as u64] {
            hasher.update(word.to_le_bytes());
        }
        hasher.update(hashes.as_flattened());
        let digest = Digest(hasher.finalize().into());
        Self { rows, cols, digest }
    }
}

fn groups(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows)
        .step_by(GROUP_ROWS)
        .map(move |start| start..rows.min(start + GROUP_ROWS))
}

fn hash_group(rows: &Rows, group: Range<usize>, buffer: &mut Vec<u8>) -> [u8; 32] {
    buffer.clear();
    group
        .clone()
        .for_each(|row| encoding::encode_row(rows, row, buffer));
    progress::advance(group.len() as u64);
    kt128::hash(buffer)
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
