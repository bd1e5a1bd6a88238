//! A triangular T that takes A to B, applied to vectors without being found.
//!
//! Call *lines* the rows or columns that T mixes, in the reverse order of the rounds. Then line j
//! of B must be τ_j times line j of A, plus a combination of earlier lines of A. So put each line of
//! B right after that of A, and eliminate once. T exists if no line of B is in the rank profile, and
//! each has a non-zero share τ_j of the line before it where that is in the profile. Elsewhere
//! τ_j = 1 will do. The rounds build a vector of the same matrix's kernel, from the last line up.

use super::answer::{Answer, Job};
use crate::claim::{Axis, Side, Triangle, Value};
use crate::context::Context;
use crate::elimination::{self, Expecting};
use crate::error::Error;
use crate::field::{Arithmetic, Field, is_zero};
use crate::matrix::{Dense, Elements, Residues, Sparse, Sweep, Values};
use crate::protocol::triangular::{self, axis_of, rounds};

pub(super) fn answer(mut job: Job, side: Side, triangle: Triangle) -> Result<Answer, Error> {
    let (cx, shape, axis) = (job.cx, job.shape, axis_of(side));
    // This is the identity or the reversal, so it is its own inverse.
    let lines = cx.collect(rounds(shape, side, triangle).rev())?;
    let mut next_as_lines = || match (job.matrices.remove(0), axis) {
        (matrix, Axis::Rows) => Ok(matrix),
        (matrix, Axis::Columns) => matrix.transposed(cx),
    };
    let both = interleaved([next_as_lines()?, next_as_lines()?], &lines, cx)?;
    let factors = elimination::reveal_in_memory(both, Expecting::AnyProfile, cx)?;

    let mut diagonal = Elements::repeated(job.field.one(), lines.len(), cx)?;
    let shares = factors.multipliers_below(cx)?;
    for (&row, share) in factors.pivots().rows.iter().zip(shares.iter()) {
        let (line, is_of_b) = (lines[row / 2], row % 2 == 1);
        let next_is_independent = factors.pivots().rows.binary_search(&(row + 1)).is_ok();
        if is_of_b || next_is_independent || is_zero(share) {
            let (_, (equation, noun)) = axis.orient((("T·A = B", "row"), ("A·T = B", "column")));
            return Err(Error::FalseClaim(format!(
                "no invertible {} triangular T has {equation}: none gives {noun} {line} of B",
                triangle.name(),
            )));
        }
        diagonal.set(line, share)?;
    }
    job.answer(Value::None, 0, move |channel, space| {
        let mut sweep = OffDiagonal {
            kernel: factors.kernel_sweep(Axis::Rows, space.lanes(), channel.cx)?,
            field: space.field(),
            lines: &lines,
            profile: &factors.pivots().rows,
            diagonal: &diagonal,
            response: space.vectors(1),
        };
        let rounds = rounds(shape, side, triangle);
        triangular::prove(channel, space, rounds, &diagonal, &mut sweep)
    })
}

/// Row `lines[j]` of the first matrix as row 2j, and that of the second as row 2j + 1.
fn interleaved(pair: [Residues; 2], lines: &[usize], cx: &Context) -> Result<Residues, Error> {
    let (field, (rows, cols)) = (pair[0].field().clone(), pair[0].shape());
    let non_zeros = pair.iter().map(Residues::non_zeros).sum();
    if Residues::is_smaller_dense(&field, (2 * rows, cols), non_zeros) {
        let mut both = Dense::zeros(&field, 2 * rows, cols, cx)?;
        for (second, matrix) in pair.into_iter().enumerate() {
            let places = lines.iter().map(|j| 2 * j + second);
            both.scatter_rows(places, &matrix.into_dense(cx)?);
        }
        return Ok(Residues::Dense(both));
    }
    let mut stacked = Sparse::new(&field, cols, cx)?;
    for matrix in pair {
        stacked.append(match matrix {
            Residues::Dense(dense) => Sparse::from_dense(&dense, cx)?,
            Residues::Sparse(_, sparse) => sparse,
        })?;
    }
    let order = lines.iter().flat_map(|&line| [line, rows + line]);
    let both = stacked.select(order, cols, Some, cx)?;
    Ok(Residues::Sparse(field, both))
}

/// Responds with y, for which τ·x + y on A's lines and −x on B's are in the kernel.
struct OffDiagonal<'a> {
    kernel: Box<dyn Sweep + 'a>,
    field: &'a Field,
    lines: &'a [usize],
    profile: &'a [usize],
    diagonal: &'a Elements,
    response: Vec<u64>,
}

impl Sweep for OffDiagonal<'_> {
    fn respond(&mut self, line: usize, y: &mut [u64]) -> Result<(), Error> {
        let row = 2 * self.lines[line];
        match self.profile.binary_search(&row) {
            Ok(_) => self.kernel.respond(row, y)?,
            Err(_) => y.fill(0),
        }
        self.response.copy_from_slice(y);
        Ok(())
    }

    fn reveal(&mut self, line: usize, x: &[u64]) -> Result<(), Error> {
        let (row, mut minus_x) = (2 * self.lines[line], x.to_vec());
        self.field.negate(&mut minus_x);
        self.kernel.reveal(row + 1, &minus_x)?;
        (self.field).add_multiple(&mut self.response, &self.diagonal[line], x);
        self.kernel.reveal(row, &self.response)
    }
}
