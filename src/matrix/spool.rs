//! Rows of an input that are wanted again, and need not be in memory meanwhile.

use std::ops::Range;
use std::sync::Mutex;

use super::{Blocks, Dense, Heading, InPlace, Numbers, Residues, Rows, Source, Sparse};
use crate::context::{Buffer, Context, Extent, Spill, lock};
use crate::error::{Error, Place};
use crate::field::Field;

/// Blocks from the top down. There may be gaps between them, for rows that another process has.
pub(crate) struct Spool {
    pub heading: Heading,
    field: Option<Field>,
    blocks: Buffer<(Range<usize>, Kept)>,
    medium: Medium,
}

enum Medium {
    Memory,
    Disk(Spill),
    /// The input itself, which is read again.
    Input(InPlace),
}

enum Kept {
    Held(Box<Mutex<Option<Rows>>>),
    Spilled(Extent),
    /// With its checksum, in case the file changes.
    InInput(u64),
}

/// Is shown a block, the part of it that was asked for, and the row at which that starts.
type Visitor<'a> = &'a mut dyn FnMut(&Rows, Range<usize>, usize) -> Result<(), Error>;

impl Spool {
    /// It uses the input if that can be read again, else the work folder, else memory.
    pub fn new(heading: Heading, input: Option<InPlace>, cx: &Context) -> Result<Self, Error> {
        Ok(Self {
            field: heading.domain.field(),
            heading,
            blocks: cx.buffer(),
            medium: match input {
                Some(input) => Medium::Input(input),
                None => Spill::new(cx)?.map_or(Medium::Memory, Medium::Disk),
            },
        })
    }

    /// The row after the last that it has.
    pub fn end(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.0.end)
    }

    /// Adds the rows from `first` on.
    pub fn push(&mut self, first: usize, block: Rows, cx: &Context) -> Result<(), Error> {
        let rows = first..first + block.shape().0;
        let kept = match &mut self.medium {
            Medium::Memory => Kept::Held(Box::new(Mutex::new(Some(block)))),
            Medium::Disk(spill) => Kept::Spilled(spill.write(&block.packed(cx)?)?),
            Medium::Input(_) => Kept::InInput(block.checksum(cx)?),
        };
        self.blocks.push((rows, kept))
    }

    fn places(&self, rows: &Range<usize>) -> Range<usize> {
        let blocks = &self.blocks;
        let first = blocks.partition_point(|block| block.0.end <= rows.start);
        first..blocks.partition_point(|block| block.0.start < rows.end)
    }

    fn block(&self, place: usize, cx: &Context) -> Result<Rows, Error> {
        let (rows, kept) = &self.blocks[place];
        match (kept, &self.medium) {
            (Kept::Held(block), _) => {
                let block = lock(block);
                (block.as_ref().expect("rows are not read once released")).slice(0..rows.len(), cx)
            }
            (Kept::Spilled(extent), Medium::Disk(spill)) => {
                let record = spill.read(*extent, cx)?;
                Rows::unpacked(&record, self.field.as_ref(), self.heading.cols, cx)
            }
            (Kept::InInput(sum), Medium::Input(read)) => {
                let block = read(rows.clone(), cx)?;
                if block.checksum(cx)? == *sum {
                    return Ok(block);
                }
                let cause = format!("it has changed since it was read, near row {}", rows.start);
                Err(Error::input(&self.heading.name, Place::Whole, cause))
            }
            _ => unreachable!("a block is kept in the spool's medium"),
        }
    }

    /// Goes over these rows, all of which it has.
    pub fn visit(&self, rows: Range<usize>, cx: &Context, visit: Visitor) -> Result<(), Error> {
        for place in self.places(&rows) {
            let Range { start, end } = self.blocks[place].0;
            let (first, end) = (start.max(rows.start), end.min(rows.end));
            visit(&self.block(place, cx)?, first - start..end - start, first)?;
        }
        Ok(())
    }

    /// Frees the memory of the blocks that end among these rows.
    pub fn release(&self, rows: &Range<usize>) {
        for (its_rows, kept) in &self.blocks[self.places(rows)] {
            if let (Kept::Held(block), true) = (kept, its_rows.end <= rows.end) {
                *lock(block) = None;
            }
        }
    }

    /// Over a finite field.
    pub fn dense_rows(&self, rows: Range<usize>, cx: &Context) -> Result<Dense, Error> {
        let field = self.field.as_ref().expect("a finite field");
        let mut dense = Dense::zeros(field, rows.len(), self.heading.cols, cx)?;
        self.visit(rows.clone(), cx, &mut |block, part, first| {
            let mut out = dense.view_mut();
            let mut out = out.part(first - rows.start..first - rows.start + part.len(), ..);
            match block {
                Rows::Residues(Residues::Dense(block)) => {
                    out.copy_from(block.view().part(part, ..))
                }
                Rows::Residues(Residues::Sparse(_, block)) => {
                    for (to, from) in part.enumerate() {
                        (block.entries(from)).for_each(|(col, value)| out.write(to, col, value));
                    }
                }
                Rows::Rationals(_) => unreachable!("the rows are over a field"),
            }
            Ok(())
        })?;
        Ok(dense)
    }

    /// Over any domain.
    pub fn sparse_rows(&self, rows: Range<usize>, cx: &Context) -> Result<Rows, Error> {
        let mut sparse = Rows::empty(self.field.as_ref(), self.heading.cols, cx)?;
        self.visit(rows, cx, &mut |block, part, _| {
            sparse.append(block.slice(part, cx)?, cx)
        })?;
        Ok(sparse)
    }

    /// For one with no gaps, whose blocks are of whole groups.
    pub fn into_source(self) -> Source<'static> {
        let (spool, next) = (self, 0);
        Source::new(spool.heading.clone(), Replay { spool, next })
    }
}

struct Replay {
    spool: Spool,
    next: usize,
}

impl Blocks for Replay {
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        let place = Some(self.next).filter(|&place| place < self.spool.blocks.len());
        self.next += 1;
        place.map(|place| self.spool.block(place, cx)).transpose()
    }
}

/// Is shown some rows, with the index of the first.
pub(crate) type RationalVisitor<'a> =
    &'a mut dyn FnMut(usize, &Sparse<Numbers>) -> Result<(), Error>;

/// A matrix over Q that can be read any number of times.
#[derive(Clone, Copy)]
pub(crate) enum Rationals<'a> {
    Held(&'a Sparse<Numbers>),
    Spooled(&'a Spool),
}

impl Rationals<'_> {
    pub fn shape(self) -> (usize, usize) {
        match self {
            Self::Held(whole) => (whole.rows(), whole.cols()),
            Self::Spooled(spool) => (spool.end(), spool.heading.cols),
        }
    }

    /// Goes over the rows from the top.
    pub fn visit(self, cx: &Context, visit: RationalVisitor) -> Result<(), Error> {
        match self {
            Self::Held(whole) => visit(0, whole),
            Self::Spooled(spool) => spool.visit(0..spool.end(), cx, &mut |block, _, first| {
                visit(first, block.rationals())
            }),
        }
    }
}
