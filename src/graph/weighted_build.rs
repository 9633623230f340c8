//! From weighted pairs on any rank to sorted, repeat-free rows and their weights on the owners.

use bytemuck::{Pod, Zeroable};

use super::build::{self, Link, Pairs};
use super::ids::Vertices;
use super::vertex::Vertex;
use super::weights::{Merge, Weights};
use crate::error::{Result, error};
use crate::parallel::rows::reduce_by_key;
use crate::util::memory;
use crate::util::rows::Rows;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Arc {
    ends: [Vertex; 2],
    weight: f64,
}

impl Link for Arc {
    type Head = Head;

    #[inline]
    fn ends(self) -> [Vertex; 2] {
        self.ends
    }

    #[inline]
    fn reversed(self) -> Self {
        Self { ends: self.ends.reversed(), ..self }
    }

    #[inline]
    fn head(self) -> Head {
        Head { to: self.ends[1], weight: self.weight }
    }

    #[inline]
    fn from_tail(tail: Vertex, Head { to, weight }: Head) -> Self {
        Self { ends: [tail, to], weight }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Head {
    to: Vertex,
    weight: f64,
}

/// What a repeat stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeats {
    /// Another edge between the same ends.
    Parallel,
    /// The same edge, seen from its other end. Equal weights are then not added.
    Halves,
    /// Another edge, or the opposite arc. A weight's sign tells in which way its pair was given.
    Signed,
}

/// Joins each block of pairs to its block of weights. If they are to be `signed`, the weight of a pair
/// that descends is made negative.
pub fn arcs(
    vertices: &Vertices,
    pairs: Pairs,
    weights: Vec<Vec<f64>>,
    signed: bool,
) -> Result<Vec<Vec<Arc>>> {
    vertices.context.team().try_map(pairs.into_iter().zip(weights), |(pairs, weights)| {
        assert_eq!(pairs.len(), weights.len(), "each pair has a weight");
        let arc = |(ends, weight): ([Vertex; 2], f64)| {
            let sign = if ends[0] > ends[1] { -1.0 } else { 1.0 };
            Arc { ends, weight: if signed { weight.copysign(sign) } else { weight } }
        };
        memory::collect(pairs.into_iter().zip(weights).map(arc))
    })
}

/// The arcs of `rows`, each passed through `shape`.
pub fn arcs_of(
    vertices: &Vertices,
    rows: &Rows<Vertex>,
    weights: &Weights,
    shape: impl Fn(Arc) -> Arc + Sync,
) -> Result<Vec<Vec<Arc>>> {
    build::links_of(&vertices.context, &vertices.ranges, rows, |ends, at| {
        shape(Arc { ends, weight: weights.get(at) })
    })
}

/// Collective. Row u lists each v with an arc from u; if they `are_edges`, or to u. Loops are dropped.
pub fn rows(
    vertices: &Vertices,
    arcs: Vec<Vec<Arc>>,
    are_edges: bool,
    merge: Option<Merge>,
    repeats: Repeats,
) -> Result<(Rows<Vertex>, Weights)> {
    let Vertices { context, ranges, .. } = vertices;
    let settle = |row: &mut _| {
        reduce_by_key(row, |head: &Head| head.to, |same| merged(same, merge, repeats))
    };
    let heads = build::rows(context, ranges, arcs, are_edges, settle)?;
    refuse_unsettled(vertices, &heads, repeats)?;
    let weights = Weights::new(context, heads.items.len(), |at| heads.items[at].weight)?;
    Ok((heads.convert(context.team(), |head| head.to)?, weights))
}

/// Merges the repeats of an arc. A weight that stays in doubt is NaN.
#[inline]
fn merged(same: &mut [Head], merge: Option<Merge>, repeats: Repeats) -> Head {
    // In a fixed order, a sum is the same at both ends and on any number of ranks.
    same.sort_unstable_by(|a, b| { a.weight }.total_cmp(&{ b.weight }));
    let (least, most) = (same[0].weight, same[same.len() - 1].weight);
    let weight = match merge {
        _ if repeats == Repeats::Signed => least_each_way(same),
        Some(Merge::Sum) if repeats == Repeats::Parallel || least != most => {
            same.iter().map(|head| head.weight).sum()
        }
        Some(Merge::Max) => most,
        None if least != most => f64::NAN,
        _ => least,
    };
    Head { weight, ..same[0] }
}

/// The least weight of an edge, or NaN if its two directions differ in that. The weights ascend, and
/// their signs stand for the directions.
fn least_each_way(same: &[Head]) -> f64 {
    let (down, up) = same.split_at(same.partition_point(|head| { head.weight }.is_sign_negative()));
    match [down.last(), up.first()].map(|head| head.map(|head| { head.weight }.abs())) {
        [Some(down), Some(up)] if down != up => f64::NAN,
        [down, up] => down.or(up).expect("an edge is given at least once"),
    }
}

/// Collective. Names the first edge whose weight is not finite.
fn refuse_unsettled(vertices: &Vertices, heads: &Rows<Head>, repeats: Repeats) -> Result<()> {
    let is_unsettled = |at: usize| !{ heads.items[at].weight }.is_finite();
    let own = vertices.context.team().position(heads.items.len(), is_unsettled).map(|at| {
        let from = vertices.ranges.own().start + heads.row_of(at);
        [from, { heads.items[at].to }.number(), { heads.items[at].weight }.is_nan().into()]
    });
    let [from, to, differ] = vertices.context.comm().min(own.unwrap_or([usize::MAX; 3]))?;
    if from == usize::MAX {
        return Ok(());
    }
    let edge = vertices.describe_edge([from, to].map(Vertex::new))?;
    Err(match differ {
        0 => error!(Input, "the weights of {edge} add up to more than a 64-bit float holds"),
        _ if repeats == Repeats::Signed => error!(
            Input,
            "{edge} has another weight than its reverse; pass --directed to keep both, or --undirected to take the lesser"
        ),
        _ => error!(
            Input,
            "{edge} is given with different weights; settle them with --merge min, max or sum"
        ),
    })
}
