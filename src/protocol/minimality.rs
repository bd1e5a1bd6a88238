//! Each column outside the committed c_1 < … < c_r is spanned by those to its left (Protocol 9).
//!
//! ```text
//! for t = r down to 1:
//!     P ← V   v_j       for c_t < j < c_{t+1}, or to the last column
//!     P → V   v_{c_t}
//! P ← V   v_j   for j < c_1;   V checks A·v = 0
//! ```
//! Once v_j is drawn, only the columns left of j can still cancel column j.

use std::ops::Range;

use super::{Check, Shape};
use crate::claim::Axis;
use crate::matrix::{Dense, Sweep};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{Challenge, ProverChannel, Space, VerifierChannel};

pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    len: usize,
    profile: &[usize],
    kernel: &mut dyn Sweep,
) {
    if profile.len() == len {
        return;
    }
    channel.begin("minimality");
    let mut v = vec![0; space.lanes()];
    for (gap, &member) in gaps(profile, len).zip(profile.iter().rev()) {
        let drawn = channel.draw("v").vectors(space, gap.len());
        for (place, index) in gap.enumerate() {
            drawn.read_row(place, &mut v);
            kernel.reveal(index, &v);
        }
        kernel.respond(member, &mut v);
        kernel.reveal(member, &v);
        channel.send_elements("v", space, &v);
    }
    channel.draw("v");
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    axis: Axis,
    profile: &[usize],
) -> Result<Option<Box<dyn Check>>, Rejection> {
    let len = axis.orient(shape).1;
    if profile.len() == len {
        return Ok(None);
    }
    channel.begin("minimality");
    let (mut drawn, mut sent) = (Vec::new(), channel.room_for(space, profile.len())?);
    for t in (0..profile.len()).rev() {
        drawn.push(channel.draw("v"));
        sent.write_row(t, &channel.receive_elements("v", space, space.lanes())?);
    }
    drawn.push(channel.draw("v"));
    let profile = profile.to_vec();
    Ok(Some(Box::new(Minimality {
        space,
        axis,
        len,
        profile,
        drawn,
        sent,
    })))
}

/// The r + 1 runs of indices around the profile, from the last to the first.
pub fn gaps(profile: &[usize], len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = profile.iter().rev().map(|member| member + 1).chain([0]);
    let ends = [len].into_iter().chain(profile.iter().rev().copied());
    starts.zip(ends).map(|(start, end)| start..end)
}

struct Minimality {
    space: Space,
    axis: Axis,
    len: usize,
    profile: Vec<usize>,
    drawn: Vec<Challenge>,
    sent: Dense,
}

impl Check for Minimality {
    fn axis(&self) -> Axis {
        self.axis
    }

    fn probe(&self, _: &[Dense]) -> Dense {
        let mut v = self.sent.spread(&self.profile, self.len);
        for (gap, drawn) in gaps(&self.profile, self.len).zip(&self.drawn) {
            v.scatter_rows(gap.clone(), &drawn.vectors(self.space, gap.len()));
        }
        v
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require(products[0].is_zero(), Reason::Minimality)
    }
}
