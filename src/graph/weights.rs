//! A weight for each own arc. They are 64-bit floats, stored in fewer bits where that is exact.

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::parallel::team::chunks;

/// How to settle the weights of an edge that is given more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Merge {
    /// Take the least.
    Min,
    /// Take the largest.
    Max,
    /// Add them all, equal ones too.
    Sum,
}

/// All ranks use the same form.
pub enum Stored {
    Bytes(Vec<u8>),
    Whole(Vec<u32>),
    Real(Vec<f64>),
}

pub struct Weights {
    /// They run alongside the neighbours.
    pub stored: Stored,
    /// The extremes on all ranks. Without arcs, both are 0.
    pub least: f64,
    pub most: f64,
}

impl Weights {
    /// Collective. The finite `weight` of each of this rank's `arcs`.
    pub fn new(
        context: &Context,
        arcs: usize,
        weight: impl Fn(usize) -> f64 + Sync,
    ) -> Result<Self> {
        const NOTHING: [f64; 3] = [f64::NEG_INFINITY; 3];
        let (team, comm) = (context.team(), context.comm());
        let larger = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|at| a[at].max(b[at]));
        let survey = |run: Range<usize>| {
            let marks = |weight: f64| [-weight, weight, (weight - f64::from(weight as u32)).abs()];
            run.map(&weight).map(marks).fold(NOTHING, larger)
        };
        let own = team.map(chunks(0..arcs, 1 << 16), survey).into_iter().fold(NOTHING, larger);
        let (least, most, is_whole) = match comm.combine(own, larger)? {
            NOTHING => (0.0, 0.0, true),
            [below_zero, most, rounding] => (0.0 - below_zero, most + 0.0, rounding == 0.0),
        };
        let stored = match is_whole {
            true if most <= u8::MAX.into() => {
                Stored::Bytes(team.tabulate(arcs, |arc| weight(arc) as u8)?)
            }
            true => Stored::Whole(team.tabulate(arcs, |arc| weight(arc) as u32)?),
            // Adding 0 turns -0 into 0, so that equal weights have equal bits.
            false => Stored::Real(team.tabulate(arcs, |arc| weight(arc) + 0.0)?),
        };
        Ok(Self { stored, least, most })
    }

    #[inline]
    pub fn get(&self, arc: usize) -> f64 {
        match &self.stored {
            Stored::Bytes(weights) => weights[arc].into(),
            Stored::Whole(weights) => weights[arc].into(),
            Stored::Real(weights) => weights[arc],
        }
    }

    /// Whether all are whole numbers from 0 that fit 32 bits.
    pub fn are_whole(&self) -> bool {
        !matches!(self.stored, Stored::Real(_))
    }
}
