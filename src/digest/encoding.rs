//! The one encoding of a row, whatever its storage: dense or sparse, whichever is shorter.

use crate::field::{Field, Number};
use crate::matrix::{Dense, Residues, Row, Rows, Sparse};

const DENSE: u8 = 0;
const SPARSE: u8 = 1;

/// A count or a column.
const INDEX_BYTES: usize = 4;

/// The encoding of the number 0.
const ZERO_BYTES: usize = 3;

/// Entries counted at a time, so that a dense row is known as such before its end.
const COUNTED: usize = 512;

pub(super) fn encode_row(rows: &Rows, row: usize, bytes: &mut Vec<u8>) {
    match rows {
        Rows::Residues(Residues::Dense(dense)) => encode_dense(dense, row, bytes),
        Rows::Residues(Residues::Sparse(field, sparse)) => {
            let entries = sparse.entries(row).map(|(col, &value)| (col, value));
            Layout::of(*field, sparse.cols()).encode(sparse.row(row).0.len(), entries, bytes);
        }
        Rows::Rationals(sparse) => encode_rationals(sparse, row, bytes),
    }
}

/// The sizes of the two forms over a prime field.
#[derive(Clone, Copy)]
struct Layout {
    /// The bytes of a value; 0 for p = 2, where the dense form is bits and the sparse has no values.
    width: usize,
    dense_bytes: usize,
}

impl Layout {
    fn of(field: Field, cols: usize) -> Self {
        match field.bits() as usize {
            1 => Self {
                width: 0,
                dense_bytes: cols.div_ceil(8),
            },
            bits => Self {
                width: bits.div_ceil(8),
                dense_bytes: cols * bits.div_ceil(8),
            },
        }
    }

    /// A tie goes to the dense form.
    fn is_sparse(self, non_zeros: usize) -> bool {
        INDEX_BYTES + non_zeros * (INDEX_BYTES + self.width) < self.dense_bytes
    }

    fn encode(
        self,
        non_zeros: usize,
        entries: impl Iterator<Item = (usize, u64)>,
        bytes: &mut Vec<u8>,
    ) {
        if self.is_sparse(non_zeros) {
            start_sparse(non_zeros, bytes);
            for (col, value) in entries {
                bytes.extend_from_slice(&(col as u32).to_le_bytes());
                bytes.extend_from_slice(&value.to_le_bytes()[..self.width]);
            }
            return;
        }
        let dense = self.start_dense(bytes);
        for (col, value) in entries {
            match self.width {
                0 => dense[col / 8] |= 1 << (col % 8),
                width => {
                    dense[col * width..][..width].copy_from_slice(&value.to_le_bytes()[..width])
                }
            }
        }
    }

    fn start_dense(self, bytes: &mut Vec<u8>) -> &mut [u8] {
        bytes.push(DENSE);
        let start = bytes.len();
        bytes.resize(start + self.dense_bytes, 0);
        &mut bytes[start..]
    }

    /// The non-zeros in `entries`, if they are few enough for the sparse form.
    fn sparse_count<T>(self, entries: &[T], non_zeros: impl Fn(&T) -> u32) -> Option<usize> {
        entries.chunks(COUNTED).try_fold(0, |count, entries| {
            let count = count + entries.iter().map(&non_zeros).sum::<u32>() as usize;
            self.is_sparse(count).then_some(count)
        })
    }
}

fn start_sparse(non_zeros: usize, bytes: &mut Vec<u8>) {
    bytes.push(SPARSE);
    bytes.extend_from_slice(&(non_zeros as u32).to_le_bytes());
}

fn encode_dense(dense: &Dense, row: usize, bytes: &mut Vec<u8>) {
    let layout = Layout::of(dense.field(), dense.cols());
    let sparse_count = match dense.row(row) {
        Row::Bits(words) => layout.sparse_count(words, |word| word.count_ones()),
        Row::Halves(entries) => layout.sparse_count(entries, |&entry| u32::from(entry != 0)),
        Row::Words(entries) => layout.sparse_count(entries, |&entry| u32::from(entry != 0)),
    };
    if let Some(non_zeros) = sparse_count {
        let entries = (0..dense.cols()).map(|col| (col, dense.get(row, col)));
        return layout.encode(non_zeros, entries.filter(|&(_, value)| value != 0), bytes);
    }
    let out = layout.start_dense(bytes);
    match (dense.row(row), layout.width) {
        (Row::Bits(words), _) => {
            for (out, word) in out.chunks_mut(8).zip(words) {
                out.copy_from_slice(&word.to_le_bytes()[..out.len()]);
            }
        }
        (Row::Halves(entries), 1) => narrow::<1, _>(entries, out),
        (Row::Halves(entries), 2) => narrow::<2, _>(entries, out),
        (Row::Halves(entries), 3) => narrow_to_three(entries, out),
        (Row::Halves(entries), _) => narrow::<4, _>(entries, out),
        (Row::Words(entries), 5) => narrow::<5, _>(entries, out),
        (Row::Words(entries), 6) => narrow::<6, _>(entries, out),
        (Row::Words(entries), 7) => narrow::<7, _>(entries, out),
        (Row::Words(entries), _) => narrow::<8, _>(entries, out),
    }
}

fn narrow<const WIDTH: usize, T: Copy + Into<u64>>(entries: &[T], out: &mut [u8]) {
    for (out, &entry) in out.as_chunks_mut::<WIDTH>().0.iter_mut().zip(entries) {
        out.copy_from_slice(&entry.into().to_le_bytes()[..WIDTH]);
    }
}

/// Four entries at a time, since stores of three bytes are slow.
fn narrow_to_three(entries: &[u32], out: &mut [u8]) {
    let ((fours, last_entries), (twelves, last_bytes)) =
        (entries.as_chunks::<4>(), out.as_chunks_mut::<12>());
    for (out, &[a, b, c, d]) in twelves.iter_mut().zip(fours) {
        let low = u64::from(a) + (u64::from(b) << 24) + (u64::from(c) << 48);
        out[..8].copy_from_slice(&low.to_le_bytes());
        out[8..].copy_from_slice(&((c >> 16) + (d << 8)).to_le_bytes());
    }
    narrow::<3, _>(last_entries, last_bytes);
}

fn encode_rationals(sparse: &Sparse<Number>, row: usize, bytes: &mut Vec<u8>) {
    let non_zeros = sparse.row(row).0.len();
    if INDEX_BYTES + non_zeros * INDEX_BYTES < (sparse.cols() - non_zeros) * ZERO_BYTES {
        start_sparse(non_zeros, bytes);
        for (col, value) in sparse.entries(row) {
            bytes.extend_from_slice(&(col as u32).to_le_bytes());
            value.encode(bytes);
        }
        return;
    }
    bytes.push(DENSE);
    let mut entries = sparse.entries(row).peekable();
    for col in 0..sparse.cols() {
        match entries.next_if(|entry| entry.0 == col) {
            Some((_, value)) => value.encode(bytes),
            None => Number::ZERO.encode(bytes),
        }
    }
}
