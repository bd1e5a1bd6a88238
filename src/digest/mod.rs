//! The digest that names a matrix over its domain, whatever file held it (`spec/digest.md`).

mod encoding;
mod pass;
mod summary;

pub(crate) use encoding::encode_number;
pub(crate) use pass::identify_with;
pub use summary::Summary;

use std::fmt;
use std::ops::Range;

use sha3::{Digest as _, Sha3_256};

use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::Domain;
use crate::kernel::kt128;
use crate::matrix::{GROUP_ROWS, Rows, Source};

/// The bytes of a matrix in memory that are worth another thread's hashing.
const BYTES_PER_TASK: u128 = 1 << 20;

pub(crate) type Hash = [u8; 32];

/// The name of a matrix over its domain. It prints as 64 hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Digest(pub(crate) Hash);

impl Digest {
    /// The digest as a proof holds it.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

/// What a proof says of each matrix that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Identity {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// It covers the domain, the shape and the entries.
    pub digest: Digest,
}

impl Context {
    /// The shape and the digest of a matrix, from one pass that never holds it.
    ///
    /// # Errors
    /// If the input is malformed or cannot be read.
    pub fn identify<'a>(&self, matrix: impl Into<Source<'a>>) -> Result<Identity, Error> {
        self.call(|| identify_with(matrix.into(), self, &|_, _| Ok(())))
    }
}

impl Identity {
    /// Of a matrix in memory, hashed where it lies.
    pub(crate) fn of(matrix: &Rows, cx: &Context) -> Result<Self, Error> {
        let (rows, cols) = matrix.shape();
        cx.begin("hashing", rows as u64);
        let mut hashes = cx.zeroed::<Hash>(rows.div_ceil(GROUP_ROWS))?;
        let tasks = match matrix.bytes() / BYTES_PER_TASK {
            0 | 1 => 1,
            worthwhile => worthwhile.min(2 * cx.threads() as u128) as usize,
        };
        let share = hashes.len().div_ceil(tasks).max(1);
        cx.try_in_parallel(hashes.chunks_mut(share).enumerate(), |(task, hashes)| {
            hash_groups(
                matrix,
                task * share * GROUP_ROWS,
                hashes,
                &mut cx.buffer(),
                cx,
            )
        })?;
        Ok(Self::bind(matrix.domain(), rows, cols, &hashes))
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// From the hashes of all groups.
    pub(crate) fn bind(domain: Domain, rows: usize, cols: usize, hashes: &[Hash]) -> Self {
        let mut hasher = match domain.description() {
            Some(field) => Sha3_256::new_with_prefix(b"certify matrix 2").chain_update(field),
            None => Sha3_256::new_with_prefix(b"certify matrix 1")
                .chain_update(domain.modulus().unwrap_or(0).to_le_bytes()),
        };
        hasher.update((rows as u64).to_le_bytes());
        hasher.update((cols as u64).to_le_bytes());
        hasher.update(hashes.as_flattened());
        let digest = Digest(hasher.finalize().into());
        Self { rows, cols, digest }
    }
}

/// Fills `hashes` with those of the groups from row `first` on.
pub(crate) fn hash_groups(
    rows: &Rows,
    first: usize,
    hashes: &mut [Hash],
    bytes: &mut Buffer<u8>,
    cx: &Context,
) -> Result<(), Error> {
    for (hash, start) in hashes.iter_mut().zip((first..).step_by(GROUP_ROWS)) {
        let group: Range<usize> = start..rows.shape().0.min(start + GROUP_ROWS);
        bytes.clear();
        for row in group.clone() {
            cx.check_cancelled()?;
            encoding::encode_row(rows, row, bytes)?;
        }
        *hash = kt128::hash(bytes);
        cx.advance(group.len() as u64);
    }
    Ok(())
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
