//! Finding a triangular T that takes A to B.
//!
//! Call *lines* the rows or columns that T mixes, in the reverse order of the rounds. Then line j
//! of B must be τ_j times line j of A, plus a combination of earlier lines of A. Those can be
//! taken from the rank profile of A's lines, and τ_j = 1 will do for a line outside that profile.

use super::answer::Answer;
use super::storage::{made_dense, transposed};
use crate::claim::{Axis, Claim, Side, Triangle};
use crate::elimination::{self, Revealed};
use crate::error::Error;
use crate::field::Sampler;
use crate::matrix::{Dense, Factorization, Residues, Revealing};
use crate::protocol::{self, indices::others};

pub(super) fn find(
    a: Residues,
    b: Residues,
    side: Side,
    triangle: Triangle,
    sampler: &mut Sampler,
) -> Result<Answer, Error> {
    let (axis, order) = protocol::triangular::rounds(a.shape(), side, triangle);
    let lines: Vec<usize> = order.iter().rev().copied().collect();
    let lines_of = |matrix: Residues| -> Result<Dense, Error> {
        let matrix = if axis == Axis::Columns {
            transposed(matrix)?
        } else {
            matrix
        };
        Ok(made_dense(matrix, 5)?.gather_rows(lines.iter().copied()))
    };
    let (a, mut target) = (lines_of(a)?, lines_of(b)?);
    let factors = Revealed::of_dense(a.clone())?;
    let (profile, across) = (&factors.pivots().rows, &factors.pivots().cols);

    let outside = others(profile, lines.len());
    let mut difference = a.gather_rows(outside.iter().copied());
    difference.negate();
    difference.add(&target.gather_rows(outside.iter().copied()));
    target.scatter_rows(outside.into_iter(), &difference);
    // Entry (t, j) is the share of line `profile[t]` of A in line j of the target.
    let on_minor = target.transposed().gather_rows(across.iter().copied());
    let shares = factors.solve_transposed(&on_minor);

    if let Some(line) = first_obstacle(&a, &target, profile, &shares, sampler) {
        let equation = if side == Side::Left {
            "T·A = B"
        } else {
            "A·T = B"
        };
        let (_, noun) = axis.orient(("row", "column"));
        return Err(Error::FalseClaim(format!(
            "no invertible {} triangular T has {equation}: none gives {noun} {} of B",
            triangle.name(),
            lines[line]
        )));
    }
    let (mut diagonal, mut share_rows) = (vec![1; lines.len()], vec![None; lines.len()]);
    for (t, &line) in profile.iter().enumerate() {
        diagonal[lines[line]] = shares.get(t, line);
        share_rows[lines.len() - 1 - line] = Some(t);
    }
    Ok(Answer::new(
        Claim::Triangular(side, triangle),
        0,
        move |channel, space| {
            // `lines` is the identity or the reversal, so it is its own inverse.
            let mut sweep = elimination::over_rows(shares, share_rows, lines, space.lanes());
            protocol::triangular::prove(channel, space, &order, &diagonal, &mut sweep);
        },
    ))
}

/// The first line that the shares do not rebuild, that needs a later line, or whose τ is zero.
fn first_obstacle(
    a: &Dense,
    target: &Dense,
    profile: &[usize],
    shares: &Dense,
    sampler: &mut Sampler,
) -> Option<usize> {
    let x = Dense::random(a.field(), a.cols(), a.field().lanes(), sampler);
    let mut error = shares.transposed_times(&a.times(&x).gather_rows(profile.iter().copied()));
    error.negate();
    error.add(&target.times(&x));
    let unspanned = (0..a.rows()).find(|&line| error.row_non_zeros(line) > 0);
    let misshapen = profile.iter().enumerate().filter_map(|(t, &line)| {
        let first_use = (0..=line).find(|&user| shares.get(t, user) != 0);
        (first_use != Some(line)).then(|| first_use.unwrap_or(line))
    });
    misshapen.chain(unspanned).min()
}
