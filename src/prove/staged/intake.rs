//! The one pass over a staged matrix: each process hashes and spools the rows that it will need.

use std::ops::Range;

use bytemuck::{cast, cast_slice};

use crate::context::{Buffer, Context, Key};
use crate::digest::{Hash, Identity, hash_groups};
use crate::elimination::stripes::Layout;
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{GROUP_ROWS, InPlace, Residues, Rows, Source, Spool, block_rows};

pub(super) struct Intake {
    pub identity: Identity,
    pub non_zeros: usize,
    pub spool: Spool,
    /// If each process has only its own rows: how many were dealt at a time.
    pub dealt: Option<usize>,
}

/// The rows of one process.
#[derive(Clone, Copy)]
struct Share {
    dealt: usize,
    process: usize,
    processes: usize,
}

impl Share {
    const ALL: Self = Self {
        dealt: usize::MAX,
        process: 0,
        processes: 1,
    };

    fn owner(self, row: usize) -> usize {
        row / self.dealt % self.processes
    }

    /// The groups among `rows` that have a row of this process, `most` rows at a time.
    fn runs(self, rows: Range<usize>, most: usize) -> impl Iterator<Item = Range<usize>> {
        let is_wanted = move |first: usize| {
            (first..first + GROUP_ROWS).any(|row| self.owner(row) == self.process)
        };
        let (end, mut groups) = (rows.end, rows.step_by(GROUP_ROWS).peekable());
        std::iter::from_fn(move || {
            let start = groups.find(|&first| is_wanted(first))?;
            let joins = |&first: &usize| first - start < most && is_wanted(first);
            let last = std::iter::from_fn(|| groups.next_if(joins)).last();
            Some(start..end.min(last.unwrap_or(start) + GROUP_ROWS))
        })
    }
}

/// Some whole groups.
enum Piece {
    Read(usize, Rows),
    Unread(Range<usize>, InPlace),
}

struct Pass<'a> {
    share: Share,
    spool: Spool,
    /// Those of the groups whose first row is this process's, and the non-zeros in those groups.
    hashes: Buffer<Hash>,
    non_zeros: usize,
    /// Pieces wait until there is one for each thread, or they take this many bytes.
    waiting: Vec<Piece>,
    most_waiting: u128,
    is_in_place: bool,
    cx: &'a Context,
}

impl Intake {
    pub fn read(mut source: Source<'_>, cx: &Context) -> Result<Self, Error> {
        let (heading, field, team) = (source.heading.clone(), source.domain().field(), cx.team());
        let (name, cols) = (&heading.name, heading.cols);
        let stated = format!("{} {:?} {cols}", heading.domain, heading.rows);
        require_same(name, Key::of(&stated, &[]), cx)?;
        let options = format!("{} {:?}", cx.work_dir().is_some(), cx.stripe_rows());
        require_same(
            "the use of a work folder, or the height of a stripe,",
            Key::of(&options, &[]),
            cx,
        )?;
        // Over Q the primes are dealt, and not the rows.
        let share = match &field {
            Some(field) if team.processes() > 1 => Share {
                dealt: rows_to_deal(field, (heading.rows.unwrap_or(cols), cols), cx)?,
                process: team.process(),
                processes: team.processes(),
            },
            _ => Share::ALL,
        };
        // Only a folder saves enough memory to be worth reading a matrix over Q again and again.
        let in_place = source.in_place.take();
        let in_place = in_place.filter(|_| field.is_some() || cx.work_dir().is_some());
        let mut pass = Pass {
            share,
            spool: Spool::new(heading.clone(), in_place.clone(), cx)?,
            hashes: cx.buffer(),
            non_zeros: 0,
            waiting: Vec::new(),
            most_waiting: (cx.memory_room() / 8).into(),
            is_in_place: in_place.is_some(),
            cx,
        };
        cx.begin(
            "reading",
            (heading.rows.unwrap_or(0) / share.processes) as u64,
        );
        let rows = match in_place.zip(heading.rows) {
            Some((read, rows)) => {
                let row_bytes = Rows::full_row_bytes(field.as_ref(), cols);
                for run in share.runs(0..rows, block_rows(row_bytes)) {
                    pass.take(
                        run.len() as u128 * row_bytes,
                        Piece::Unread(run, read.clone()),
                    )?;
                }
                rows
            }
            None => pass.stream(&mut source)?,
        };
        pass.flush()?;
        require_same(name, Key::of("rows", &[&rows.to_le_bytes()]), cx)?;
        let (hashes, non_zeros) = pass.gather(rows)?;
        let identity = Identity::bind(heading.domain, rows, cols, &hashes);
        require_same(name, Key(cast(identity.digest.0)), cx)?;
        Ok(Self {
            identity,
            non_zeros,
            spool: pass.spool,
            dealt: (share.processes > 1).then_some(share.dealt),
        })
    }

    /// The whole matrix on every process, as a sparse one.
    pub fn gather_sparse(&self, cx: &Context) -> Result<Rows, Error> {
        let (rows, cols) = self.identity.shape();
        let Some(dealt) = self.dealt else {
            return self.spool.sparse_rows(0..rows, cx);
        };
        let field = self.spool.heading.domain.field();
        let mut whole = Rows::empty(field.as_ref(), cols, cx)?;
        for (turn, first) in (0..rows).step_by(dealt).enumerate() {
            let pack = || {
                self.spool
                    .sparse_rows(first..rows.min(first + dealt), cx)?
                    .packed(cx)
            };
            let record = cx.team().find_at(turn % cx.team().processes(), cx, pack)?;
            whole.append(Rows::unpacked(&record, field.as_ref(), cols, cx)?, cx)?;
        }
        Ok(whole)
    }

    /// The whole matrix over a finite field, for a process that is alone.
    pub fn load_dense(&self, cx: &Context) -> Result<Residues, Error> {
        (self.spool.dense_rows(0..self.identity.rows, cx)).map(Residues::Dense)
    }
}

/// A stripe's height, with some room to spare: if that shrank, each would be cut in two.
fn rows_to_deal(field: &Field, shape: (usize, usize), cx: &Context) -> Result<usize, Error> {
    let room = cx.memory_room();
    Ok(Layout::new(field, shape, room - room / 8, cx)?.height)
}

pub(super) fn require_same(what: &str, key: Key, cx: &Context) -> Result<(), Error> {
    if cx.team().all(cx.team().least(key.0[0])? == key.0[0])? {
        return Ok(());
    }
    Err(Error::Argument(format!(
        "{what} is not the same for all the processes"
    )))
}

impl Pass<'_> {
    /// Reads the source to its end, and returns the number of rows.
    fn stream(&mut self, source: &mut Source<'_>) -> Result<usize, Error> {
        let mut first = 0;
        while let Some(block) = source.next_block(self.cx)? {
            let rows = first..first + block.shape().0;
            let runs = Vec::from_iter(self.share.runs(rows.clone(), usize::MAX));
            if runs.first() == Some(&rows) {
                self.take(block.bytes(), Piece::Read(first, block))?;
            } else {
                for run in runs {
                    let part = block.slice(run.start - first..run.end - first, self.cx)?;
                    self.take(part.bytes(), Piece::Read(run.start, part))?;
                }
            }
            first = rows.end;
        }
        Ok(first)
    }

    fn take(&mut self, bytes: u128, piece: Piece) -> Result<(), Error> {
        self.waiting.push(piece);
        let count = self.waiting.len();
        if count >= self.cx.threads() || (count as u128 + 1) * bytes > self.most_waiting {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        let (cx, share, is_in_place) = (self.cx, self.share, self.is_in_place);
        let hashed = cx.try_in_parallel(std::mem::take(&mut self.waiting), |piece| {
            let (first, block) = match piece {
                Piece::Read(first, block) => (first, block),
                Piece::Unread(rows, read) => (rows.start, read(rows, cx)?),
            };
            let (mut hashes, mut bytes, mut non_zeros) = (cx.buffer(), cx.buffer(), 0);
            let (len, mut hash) = (block.shape().0, [Hash::default()]);
            for start in (0..len).step_by(GROUP_ROWS) {
                if share.owner(first + start) == share.process {
                    hash_groups(&block, start, &mut hash, &mut bytes, cx)?;
                    hashes.push(hash[0])?;
                    non_zeros += block.non_zeros_in(start..len.min(start + GROUP_ROWS));
                }
            }
            let block = if is_in_place {
                block
            } else {
                block.smallest(cx)?
            };
            Ok((first, block, hashes, non_zeros))
        })?;
        for (first, block, hashes, non_zeros) in hashed {
            self.hashes.extend_from_slice(&hashes)?;
            self.non_zeros += non_zeros;
            self.spool.push(first, block, cx)?;
        }
        Ok(())
    }

    /// The hashes of all groups, and the non-zeros of the whole matrix.
    fn gather(&self, rows: usize) -> Result<(Buffer<Hash>, usize), Error> {
        let cx = self.cx;
        if self.share.processes == 1 {
            return Ok((cx.copied(&self.hashes)?, self.non_zeros));
        }
        let words = self
            .hashes
            .iter()
            .flat_map(|&hash| cast::<Hash, [u64; 4]>(hash));
        let theirs = cx.team().gather(&cx.collect(words)?, cx)?;
        let mut theirs = Vec::from_iter(
            theirs
                .iter()
                .map(|words| cast_slice::<_, Hash>(words).iter()),
        );
        let next = |first| {
            *theirs[self.share.owner(first)]
                .next()
                .expect("a hash for each group")
        };
        let hashes = cx.collect((0..rows).step_by(GROUP_ROWS).map(next))?;
        let counts = cx.team().gather(&[self.non_zeros as u64], cx)?;
        Ok((hashes, counts.iter().map(|count| count[0] as usize).sum()))
    }
}
