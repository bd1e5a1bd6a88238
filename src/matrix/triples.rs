//! Matrices that come as entries in any order.

use std::iter::Peekable;

use super::runs::Runs;
use super::streamed::reduce;
use super::{Blocks, Heading, Residues, Rows, Source, block_rows};
use crate::context::{Buffer, Charge, Context, Spill};
use crate::error::{Error, Place};
use crate::field::{Arithmetic, Domain, Field, Number};
use crate::kernel::pages;

/// A value and its position, as row·2^32 + column, which sorts by rows.
pub(super) type Placed<T> = (u64, T);

pub(super) fn position(key: u64) -> (usize, usize) {
    ((key >> 32) as usize, key as u32 as usize)
}

/// Collects entries in any order, in memory that is linear in their number whatever the shape.
/// With a work folder, those that pass a share of the memory are sorted there.
pub(crate) struct EntryBuilder {
    name: String,
    field: Option<Field>,
    shape: (usize, usize),
    entries: Entries,
    /// The bytes of entries that make a run.
    run_bytes: u64,
    runs: Option<Runs>,
    cx: Context,
}

enum Entries {
    /// Elements of one limb.
    Words(Buffer<Placed<u64>>),
    /// Rationals, or the integers that stand for longer elements; and their digits.
    Numbers(Buffer<Placed<Number>>, Charge),
}

impl EntryBuilder {
    /// `shape` is within the limits.
    pub fn new(name: &str, domain: Domain, shape: (usize, usize), cx: &Context) -> Self {
        let field = domain.field();
        let entries = match &field {
            Some(field) if field.limbs() == 1 => Entries::Words(cx.buffer()),
            _ => Entries::Numbers(cx.buffer(), cx.no_charge()),
        };
        Self {
            name: name.into(),
            field,
            shape,
            entries,
            // A list doubles as it grows, and the blocks that follow need room too.
            run_bytes: cx.work_dir().map_or(u64::MAX, |_| cx.memory_room() / 4),
            runs: None,
            cx: cx.clone(),
        }
    }

    #[inline]
    pub fn push(&mut self, row: usize, col: usize, value: Number) -> Result<(), Error> {
        let (name, (rows, cols), place) = (&self.name, self.shape, Place::Entry { row, col });
        if row >= rows || col >= cols {
            let cause = format!("outside the {rows} × {cols} matrix");
            return Err(Error::input(name, place, cause));
        }
        let (key, cx) = ((row as u64) << 32 | col as u64, &self.cx);
        let bytes = match (&mut self.entries, &self.field) {
            (Entries::Words(list), Some(field)) => {
                let mut element = [0];
                reduce(field, &value, &mut element, name, place)?;
                push_entry(list, (key, element[0]), cx)?;
                size_of_val(&list[..]) as u64
            }
            (Entries::Numbers(list, digits), field) => {
                let mut value = value;
                if let Some(field) = field {
                    let mut element = field.zeros(1);
                    reduce(field, &value, &mut element, name, place)?;
                    value = field.number(&element);
                }
                (digits.add_digits(&value)).map_err(|error| or_sorted_on_disk(error, cx))?;
                push_entry(list, (key, value), cx)?;
                size_of_val(&list[..]) as u64 + digits.bytes()
            }
            (Entries::Words(_), None) => unreachable!("words are elements of a field"),
        };
        if bytes >= self.run_bytes {
            self.write_run()?;
        }
        Ok(())
    }

    #[cold]
    fn write_run(&mut self) -> Result<(), Error> {
        let cx = &self.cx;
        let runs = match &mut self.runs {
            Some(runs) => runs,
            none => none.insert(Runs::new(Spill::new(cx)?.expect("there is a folder"), cx)),
        };
        match &mut self.entries {
            Entries::Words(list) => {
                sort_by_position(list, cx)?;
                runs.add(list.drain().map(|(key, word)| (key, word.into())), cx)
            }
            Entries::Numbers(list, digits) => {
                sort_by_position(list, cx)?;
                runs.add(list.drain(), cx).map(|()| digits.lower_to(0))
            }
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
        let held = match &self.entries {
            Entries::Words(list) => extent(list),
            Entries::Numbers(list, _) => extent(list),
        };
        let written = self.runs.as_ref().map_or((0, 0), |runs| runs.extent);
        self.shape = (held.0.max(written.0), held.1.max(written.1));
    }

    /// The matrix. Values that share a position are added, unless `repeated` refuses that.
    pub fn finish(
        mut self,
        mut repeated: impl FnMut(usize, usize) -> Result<(), Error>,
    ) -> Result<Source<'static>, Error> {
        if self.runs.is_some() {
            self.write_run()?;
        }
        let Self {
            name,
            field,
            shape,
            entries,
            runs,
            cx,
            ..
        } = self;
        let domain = field.as_ref().map_or(Domain::RATIONALS, Field::domain);
        let heading = Heading::new(name, domain, shape);
        let add_elements = |field: &Field, a: &Number, b: &Number| {
            let [mut sum, addend] = [a, b].map(|value| {
                let mut element = field.zeros(1);
                (field.reduce(value, &mut element)).expect("it was reduced when it came");
                element
            });
            field.add_assign(&mut sum, &addend);
            field.number(&sum)
        };
        let add = |a: &Number, b: &Number| match &field {
            Some(field) => add_elements(field, a, b),
            None => a.plus(b),
        };
        if let Some(runs) = runs {
            drop(entries);
            let combine = |key, a: &Number, b: &Number| {
                let (row, col) = position(key);
                repeated(row, col).map(|()| add(a, b))
            };
            return runs.merge(heading, combine, &cx);
        }
        Ok(match entries {
            Entries::Words(mut list) => {
                let add = |&a: &u64, &b: &u64| {
                    let sum = add(&a.into(), &b.into());
                    sum.to_u64().expect("an element of one limb")
                };
                merge(&mut list, add, repeated, &cx)?;
                list.retain(|entry| entry.1 != 0);
                Sorted::source(heading, field, list, cx.no_charge())
            }
            Entries::Numbers(mut list, digits) => {
                merge(&mut list, add, repeated, &cx)?;
                list.retain(|entry| !entry.1.is_zero());
                Sorted::source(heading, field, list, digits)
            }
        })
    }
}

/// Asks for huge pages whenever the list grows, since its page faults slow the reading of text.
#[inline(always)]
fn push_entry<T>(
    list: &mut Buffer<Placed<T>>,
    entry: Placed<T>,
    cx: &Context,
) -> Result<(), Error> {
    if list.len() == list.capacity() {
        (list.reserve(1)).map_err(|error| or_sorted_on_disk(error, cx))?;
        pages::prefer_huge(list);
    }
    list.push(entry)
}

#[cold]
fn or_sorted_on_disk(error: Error, cx: &Context) -> Error {
    cx.or_on_disk(error, || {
        "its entries are sorted on disk, which takes about 30 bytes for each".into()
    })
}

/// Sorts by position, and leaves one entry at each.
fn merge<T: Send>(
    list: &mut Buffer<Placed<T>>,
    add: impl Fn(&T, &T) -> T,
    mut repeated: impl FnMut(usize, usize) -> Result<(), Error>,
    cx: &Context,
) -> Result<(), Error> {
    sort_by_position(list, cx)?;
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

/// Entries that share a position come out in any order.
pub(crate) fn sort_by_position<T: Send>(list: &mut [Placed<T>], cx: &Context) -> Result<(), Error> {
    if !list.is_sorted_by_key(|entry| entry.0) {
        sort(list, cx)?;
    }
    Ok(())
}

/// By halves, which threads share and a cancellation comes between.
fn sort<T: Send>(list: &mut [Placed<T>], cx: &Context) -> Result<(), Error> {
    const SORTED_AT_ONCE: usize = 1 << 19;
    cx.check_cancelled()?;
    if list.len() <= SORTED_AT_ONCE {
        list.sort_unstable_by_key(|entry| entry.0);
        return Ok(());
    }
    let (low, _, high) = list.select_nth_unstable_by_key(list.len() / 2, |entry| entry.0);
    cx.try_join(|| sort(low, cx), || sort(high, cx))
}

/// The blocks of a matrix whose non-zero entries are listed by rows.
struct Sorted<T> {
    entries: Peekable<<Buffer<Placed<T>> as IntoIterator>::IntoIter>,
    _digits: Charge,
    name: String,
    field: Option<Field>,
    shape: (usize, usize),
    is_dense: bool,
    next: usize,
    step: usize,
}

impl<T: Into<Number> + Send + 'static> Sorted<T> {
    fn source(
        heading: Heading,
        field: Option<Field>,
        list: Buffer<Placed<T>>,
        digits: Charge,
    ) -> Source<'static> {
        let shape = (heading.rows.unwrap_or(0), heading.cols);
        let is_smaller_dense = |field| Residues::is_smaller_dense(field, shape, list.len());
        let blocks = Self {
            is_dense: field.as_ref().is_some_and(is_smaller_dense),
            step: block_rows(Rows::full_row_bytes(None, list.len() / shape.0.max(1))),
            entries: list.into_iter().peekable(),
            _digits: digits,
            name: heading.name.clone(),
            field,
            shape,
            next: 0,
        };
        Source::new(heading, blocks)
    }
}

impl<T: Into<Number> + Send> Blocks for Sorted<T> {
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        let rows = self.next..(self.next + self.step).min(self.shape.0);
        self.next = rows.end;
        if rows.is_empty() {
            return Ok(None);
        }
        let mut block = Rows::empty(self.field.as_ref(), self.shape.1, cx)?;
        for row in rows {
            let next = || self.entries.next_if(|next| position(next.0).0 == row);
            let entries =
                std::iter::from_fn(next).map(|(key, value)| (position(key).1, value.into()));
            block.push_sparse_row(entries, &self.name, row)?;
        }
        Ok(Some(match block {
            Rows::Residues(block) if self.is_dense => block.into_dense(cx)?.into(),
            block => block,
        }))
    }
}
