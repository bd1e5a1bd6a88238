//! A claim shown by the factors themselves (Protocols 2 and 3).
//!
//! ```text
//! P → V   the pivots (i_t, j_t), as far as the claim leaves them open, and d
//! P → V   each column t of P·L, then each row t of U·Q, but for their entries at pivots up to t
//! P ← V   x;   V checks A·x = P·L·D·U·Q·x, and the zeros that a profile needs
//! ```
//! Wrong factors pass for at most one x in |E|.

use super::indices::others;
use super::{Check, Checks, Shape, require_invertible};
use crate::claim::{Axis, Claim};
use crate::matrix::{Dense, Pivots};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::packing::Order;
use crate::transcript::{Challenge, Label, ProverChannel, Space, VerifierChannel};

/// `line(axis, t)` is column t of P·L for rows, and row t of U·Q for columns; both are unit.
pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    shape: Shape,
    claim: &Claim,
    pivots: &Pivots,
    line: impl Fn(Axis, usize) -> Vec<u64>,
) {
    channel.begin("factors");
    if matches!(claim, Claim::Determinant(value) if value.is_zero()) {
        channel.send_indices("rank", &[pivots.rank()], shape.0);
    }
    let (row_profile, col_profile) = profiles(claim);
    if row_profile.is_none() {
        channel.send_indices("rows", &pivots.rows, shape.0);
    }
    if col_profile.is_none() {
        channel.send_indices("columns", &pivots.cols, shape.1);
    }
    channel.send_elements("diagonal", space, &pivots.diagonal);
    send_factor(channel, space, "lower", &pivots.rows, |t| {
        line(Axis::Rows, t)
    });
    send_factor(channel, space, "upper", &pivots.cols, |t| {
        line(Axis::Columns, t)
    });
    channel.draw("x");
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    claim: &Claim,
) -> Result<Checks, Rejection> {
    channel.begin("factors");
    let (row_profile, col_profile) = profiles(claim);
    let rank = match claim {
        Claim::Determinant(value) if value.is_zero() => {
            channel.receive_indices("rank", 1, shape.0, Order::Distinct)?[0]
        }
        Claim::Determinant(_) => shape.0,
        Claim::Rank(rank) => *rank,
        _ => row_profile
            .iter()
            .chain(&col_profile)
            .next()
            .map_or(0, Vec::len),
    };
    let mut order = |profile: Option<Vec<usize>>, label, len| {
        profile.map_or_else(
            || channel.receive_indices(label, rank, len, Order::Distinct),
            Ok,
        )
    };
    let (rows, cols) = (
        order(row_profile, "rows", shape.0)?,
        order(col_profile, "columns", shape.1)?,
    );
    let diagonal = channel.receive_elements("diagonal", space, rank)?;
    let lower = receive_factor(channel, space, "lower", &rows, shape.0)?;
    let upper = receive_factor(channel, space, "upper", &cols, shape.1)?;
    let (claim, pivots) = (
        claim.clone(),
        Pivots {
            rows,
            cols,
            diagonal,
        },
    );
    Ok(vec![Box::new(Factors {
        space,
        claim,
        pivots,
        lower,
        upper,
        x: channel.draw("x"),
    })])
}

/// The pivots' rows and columns, where the claim is that they are a profile.
fn profiles(claim: &Claim) -> (Option<Vec<usize>>, Option<Vec<usize>>) {
    match claim {
        Claim::RowProfile(rows) => (Some(rows.clone()), None),
        Claim::ColumnProfile(cols) => (None, Some(cols.clone())),
        Claim::RankProfileMatrix(ones) => {
            let (rows, cols) = ones.iter().copied().unzip();
            (Some(rows), Some(cols))
        }
        _ => (None, None),
    }
}

fn send_factor(
    channel: &mut ProverChannel,
    space: Space,
    label: Label,
    pivots: &[usize],
    line: impl Fn(usize) -> Vec<u64>,
) {
    for t in 0..pivots.len() {
        let line = line(t);
        let open: Vec<u64> = others(&pivots[..=t], line.len())
            .into_iter()
            .map(|index| line[index])
            .collect();
        channel.send_elements(label, space, &open);
    }
}

/// A row for each pivot t: one at that pivot, zero at the earlier ones, and the rest as sent.
fn receive_factor(
    channel: &mut VerifierChannel,
    space: Space,
    label: Label,
    pivots: &[usize],
    len: usize,
) -> Result<Dense, Rejection> {
    let mut factor = Dense::zeros(space.field(), 0, len);
    for t in 0..pivots.len() {
        let sent = channel.receive_elements(label, space, len - t - 1)?;
        let mut line = Dense::zeros(space.field(), 1, len);
        line.set(0, pivots[t], 1);
        others(&pivots[..=t], len)
            .into_iter()
            .zip(sent)
            .for_each(|(index, entry)| line.set(0, index, entry));
        factor.append(&line);
    }
    Ok(factor)
}

struct Factors {
    space: Space,
    claim: Claim,
    pivots: Pivots,
    /// (P·L)ᵀ.
    lower: Dense,
    /// U·Q.
    upper: Dense,
    x: Challenge,
}

impl Check for Factors {
    fn probe(&self, _: &[Dense]) -> Dense {
        self.x.vectors(self.space, self.upper.cols())
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require_invertible(&self.pivots.diagonal)?;
        let mut middle = self.upper.times(&self.probe(&[]));
        middle.scale_rows(&self.pivots.diagonal);
        require(
            self.lower.transposed_times(&middle) == products[0],
            Reason::Factors,
        )?;
        let (row_profile, col_profile) = profiles(&self.claim);
        for (profile, factor) in [(row_profile, &self.lower), (col_profile, &self.upper)] {
            for (t, pivot) in profile.into_iter().flatten().enumerate() {
                require(factor.gather(t..t + 1, 0..pivot).is_zero(), Reason::Pattern)?;
            }
        }
        if let Claim::Determinant(value) = &self.claim {
            let determinant = self
                .pivots
                .determinant(self.space.field(), self.upper.cols());
            require(*value == determinant.into(), Reason::Determinant)?;
        }
        Ok(())
    }
}
