//! Putting a matrix together from its rows, or from its entries in any order.

use std::iter::Peekable;
use std::vec;

use rayon::slice::ParallelSliceMut;

use super::{Blocks, Dense, Heading, Matrix, Residues, Rows, Source, Sparse, block_rows};
use crate::error::{Error, Place};
use crate::field::{Domain, Field, Number};
use crate::limits;

/// What errors call a matrix that comes from no file.
const NAME: &str = "the matrix";

impl Matrix {
    /// The matrix with the given rows. Over a prime field, entries are reduced.
    ///
    /// ```
    /// use certify::{Domain, Matrix};
    ///
    /// let matrix = Matrix::from_rows(Domain::prime(7)?, [[1, 2], [3, -1]])?;
    /// assert_eq!(matrix.get(1, 1), Some(6.into()));
    /// # Ok::<(), certify::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rows differ in length, the modulus divides a denominator, or a limit is passed.
    pub fn from_rows(
        domain: Domain,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Number>>>,
    ) -> Result<Self, Error> {
        let mut entries = Vec::new();
        let mut builder = None;
        for row in rows {
            for entry in row {
                push_within_memory(&mut entries, entry.into(), NAME)?;
            }
            builder
                .get_or_insert_with(|| RowBuilder::new(NAME, domain, entries.len()))
                .push(&mut entries)?;
        }
        let rows = builder.map_or(Rows::empty(domain, 0), |mut builder| builder.take());
        Ok(Self(rows.compacted()))
    }

    /// The `rows` × `cols` matrix that is zero but for the given `(row, col, value)`, which count
    /// from 0 and come in any order. Over a prime field, values are reduced.
    ///
    /// ```
    /// use certify::{Domain, Matrix};
    ///
    /// let matrix = Matrix::from_entries(Domain::RATIONALS, 2, 3, [(1, 2, -5), (0, 0, 1)])?;
    /// assert_eq!(matrix.get(1, 2), Some((-5).into()));
    /// # Ok::<(), certify::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a position is outside the matrix or comes twice, the modulus divides a denominator, or
    /// a limit is passed.
    pub fn from_entries(
        domain: Domain,
        rows: usize,
        cols: usize,
        entries: impl IntoIterator<Item = (usize, usize, impl Into<Number>)>,
    ) -> Result<Self, Error> {
        let shape = limits::shape(NAME, rows as u64, cols as u64)?;
        let mut builder = EntryBuilder::new(NAME, domain, shape);
        for (row, col, value) in entries {
            builder.push(row, col, value.into())?;
        }
        let twice = |row, col| Err(Error::input(NAME, Place::Entry { row, col }, "given twice"));
        builder.finish(twice)?.load()
    }
}

/// Pushes, after asking for the memory if the list has to grow.
#[inline]
pub(crate) fn push_within_memory<T>(list: &mut Vec<T>, item: T, name: &str) -> Result<(), Error> {
    if list.len() == list.capacity() {
        room_for(2 * size_of_val(&list[..]) as u128, name)?;
    }
    list.push(item);
    Ok(())
}

/// Refuses to go on reading `name` if `bytes` more will not fit.
#[cold]
pub(crate) fn room_for(bytes: u128, name: &str) -> Result<(), Error> {
    limits::memory(bytes, || format!("{name}: holding the entries"))
}

#[inline]
fn residue(value: &Number, field: Field, name: &str, place: Place) -> Result<u64, Error> {
    value.residue(field).ok_or_else(|| {
        let p = field.modulus();
        Error::input(
            name,
            place,
            format!("the modulus {p} divides its denominator"),
        )
    })
}

/// Collects whole rows, from the top, and hands them over a block at a time.
pub(crate) struct RowBuilder {
    name: String,
    block: Rows,
    /// The rows pushed so far, those handed over included.
    count: usize,
    /// One row, reduced and then packed. Made when the first arrives: a stated width is untrusted.
    scratch: Option<(Vec<u64>, Dense)>,
    /// The size of block for which there is known to be memory.
    allowed: u128,
}

impl RowBuilder {
    pub fn new(name: &str, domain: Domain, cols: usize) -> Self {
        Self {
            name: name.into(),
            block: Self::no_rows(domain, cols),
            count: 0,
            scratch: None,
            allowed: 0,
        }
    }

    fn no_rows(domain: Domain, cols: usize) -> Rows {
        match domain.field() {
            Some(field) => Rows::Residues(Residues::Dense(Dense::zeros(field, 0, cols))),
            None => Rows::empty(domain, cols),
        }
    }

    /// Adds a row, and leaves `entries` empty.
    pub fn push(&mut self, entries: &mut Vec<Number>) -> Result<(), Error> {
        let (name, row, cols) = (&self.name, self.count, self.block.shape().1);
        limits::shape(name, row as u64 + 1, cols as u64)?;
        if entries.len() != cols {
            let cause = format!("row {row} has length {}, not {cols}", entries.len());
            return Err(Error::input(name, Place::Whole, cause));
        }
        match &mut self.block {
            Rows::Residues(Residues::Dense(block)) => {
                let field = block.field();
                let fresh = || (vec![0; cols], Dense::zeros(field, 1, cols));
                let (residues, packed) = self.scratch.get_or_insert_with(fresh);
                for (col, (to, value)) in residues.iter_mut().zip(entries.drain(..)).enumerate() {
                    *to = residue(&value, field, name, Place::Entry { row, col })?;
                }
                packed.write_row(0, residues);
                block.append(packed);
            }
            Rows::Rationals(block) => {
                let non_zeros = entries.drain(..).enumerate().filter(|(_, x)| !x.is_zero());
                non_zeros.for_each(|(col, value)| block.push(col, value));
                block.end_row();
            }
            Rows::Residues(Residues::Sparse(..)) => unreachable!("residues are collected densely"),
        }
        self.count += 1;
        let held = self.block.bytes();
        if held > self.allowed {
            self.allowed = 2 * held;
            room_for(self.allowed, name)?;
        }
        Ok(())
    }

    /// The rows pushed since the last call.
    pub fn take(&mut self) -> Rows {
        let fresh = Self::no_rows(self.block.domain(), self.block.shape().1);
        std::mem::replace(&mut self.block, fresh)
    }
}

/// A value and its position, as row·2^32 + column, which sorts by rows.
type Placed<T> = (u64, T);

fn position(key: u64) -> (usize, usize) {
    ((key >> 32) as usize, key as u32 as usize)
}

/// Collects entries in any order, in memory that is linear in their number whatever the shape.
pub(crate) struct EntryBuilder {
    name: String,
    shape: (usize, usize),
    entries: Entries,
}

enum Entries {
    Residues(Field, Vec<Placed<u64>>),
    Rationals(Vec<Placed<Number>>),
}

impl EntryBuilder {
    /// `shape` is within the limits.
    pub fn new(name: &str, domain: Domain, shape: (usize, usize)) -> Self {
        let entries = match domain.field() {
            Some(field) => Entries::Residues(field, Vec::new()),
            None => Entries::Rationals(Vec::new()),
        };
        let name = name.into();
        Self {
            name,
            shape,
            entries,
        }
    }

    #[inline]
    pub fn push(&mut self, row: usize, col: usize, value: Number) -> Result<(), Error> {
        let (name, (rows, cols), place) = (&self.name, self.shape, Place::Entry { row, col });
        if row >= rows || col >= cols {
            let cause = format!("outside the {rows} × {cols} matrix");
            return Err(Error::input(name, place, cause));
        }
        let key = (row as u64) << 32 | col as u64;
        match &mut self.entries {
            Entries::Residues(field, list) => {
                push_within_memory(list, (key, residue(&value, *field, name, place)?), name)
            }
            Entries::Rationals(list) => push_within_memory(list, (key, value), name),
        }
    }

    /// Shrinks the shape to the least that holds every position given.
    pub fn shrink_to_fit(&mut self) {
        fn extent<T>(list: &[Placed<T>]) -> (usize, usize) {
            let positions = list.iter().map(|entry| position(entry.0));
            positions.fold((0, 0), |(m, n), (row, col)| {
                (m.max(row + 1), n.max(col + 1))
            })
        }
        self.shape = match &self.entries {
            Entries::Residues(_, list) => extent(list),
            Entries::Rationals(list) => extent(list),
        };
    }

    /// The matrix. Values that share a position are added, unless `repeated` refuses that.
    pub fn finish(
        self,
        repeated: impl FnMut(usize, usize) -> Result<(), Error>,
    ) -> Result<Source<'static>, Error> {
        let (rows, cols) = self.shape;
        let (domain, blocks): (_, Box<dyn Blocks>) = match self.entries {
            Entries::Residues(field, mut list) => {
                merge(&mut list, |&a, &b| field.add(a, b), repeated)?;
                list.retain(|entry| entry.1 != 0);
                let dense = Residues::is_smaller_dense(field, self.shape, list.len());
                let store = move |sparse: Sparse| {
                    Rows::Residues(match dense {
                        true => Residues::Dense(sparse.to_dense(field)),
                        false => Residues::Sparse(field, sparse),
                    })
                };
                (Domain::of(field), Sorted::boxed(list, self.shape, store))
            }
            Entries::Rationals(mut list) => {
                merge(&mut list, Number::plus, repeated)?;
                list.retain(|entry| !entry.1.is_zero());
                (
                    Domain::RATIONALS,
                    Sorted::boxed(list, self.shape, Rows::Rationals),
                )
            }
        };
        let (name, rows) = (self.name, Some(rows));
        let heading = Heading {
            name,
            domain,
            rows,
            cols,
        };
        Ok(Source { heading, blocks })
    }
}

/// Sorts by position, and leaves one entry at each.
fn merge<T: Send>(
    list: &mut Vec<Placed<T>>,
    add: impl Fn(&T, &T) -> T,
    mut repeated: impl FnMut(usize, usize) -> Result<(), Error>,
) -> Result<(), Error> {
    list.par_sort_unstable_by_key(|entry| entry.0);
    for pair in list.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        let (row, col) = position(pair[0].0);
        repeated(row, col)?;
    }
    list.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 = add(&kept.1, &later.1);
        }
        same
    });
    Ok(())
}

/// The blocks of a matrix whose non-zero entries are listed by rows.
struct Sorted<T, F> {
    entries: Peekable<vec::IntoIter<Placed<T>>>,
    shape: (usize, usize),
    next: usize,
    step: usize,
    store: F,
}

impl<T: Clone + Send + 'static, F: Fn(Sparse<T>) -> Rows + Send + 'static> Sorted<T, F> {
    fn boxed(list: Vec<Placed<T>>, shape: (usize, usize), store: F) -> Box<dyn Blocks> {
        Box::new(Self {
            step: block_rows(Sparse::<T>::bytes(1, list.len() / shape.0.max(1))),
            entries: list.into_iter().peekable(),
            shape,
            next: 0,
            store,
        })
    }
}

impl<T: Clone + Send, F: Fn(Sparse<T>) -> Rows + Send> Blocks for Sorted<T, F> {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        let rows = self.next..(self.next + self.step).min(self.shape.0);
        self.next = rows.end;
        let mut block = Sparse::new(self.shape.1);
        for row in rows {
            while let Some((key, value)) = self.entries.next_if(|next| position(next.0).0 == row) {
                block.push(position(key).1, value);
            }
            block.end_row();
        }
        Ok((block.rows() > 0).then(|| (self.store)(block)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{field, fraction};

    #[test]
    fn rows_and_entries_give_one_matrix_in_the_smaller_storage() {
        let domain = Domain::of(field(7));
        for (band, dense) in [(1, false), (40, true)] {
            let value = |row: usize, col: usize| -i64::from(row.abs_diff(col) < band);
            let rows = (0..50).map(|row| (0..40).map(move |col| value(row, col)));
            let entries = (0..2000)
                .rev()
                .map(|t| (t % 50, t / 50, value(t % 50, t / 50)));
            let by_entries = Matrix::from_entries(domain, 50, 40, entries).unwrap();
            for matrix in [Matrix::from_rows(domain, rows).unwrap(), by_entries] {
                assert_eq!(
                    matches!(matrix.0, Rows::Residues(Residues::Dense(_))),
                    dense
                );
                for (row, col) in (0..2000).map(|t| (t / 40, t % 40)) {
                    assert_eq!(matrix.get(row, col), Some((-6 * value(row, col)).into()));
                }
            }
        }
    }

    #[test]
    fn what_is_no_matrix_is_refused() {
        let (q, f7) = (Domain::RATIONALS, Domain::of(field(7)));
        let refusals = [
            (
                Matrix::from_rows(q, [vec![1, 2], vec![3]]),
                "row 1 has length 1, not 2",
            ),
            (
                Matrix::from_rows(f7, [[fraction(1, 14)]]),
                "7 divides its denominator",
            ),
            (
                Matrix::from_entries(q, 2, 2, [(1, 0, 0), (1, 0, 3)]),
                "(1, 0): given twice",
            ),
            (
                Matrix::from_entries(f7, 2, 2, [(0, 2, 1)]),
                "outside the 2 × 2",
            ),
            (Matrix::from_entries(q, 1 << 30, 2, [(0, 0, 1)]), "limit"),
        ];
        for (result, cause) in refusals {
            let error = result.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
