//! From weighted pairs on any rank to sorted, repeat-free rows and their weights on the owners.

use bytemuck::{Pod, Zeroable};

use super::build::{self, Link, Pairs};
use super::ids::Vertices;
use super::vertex::Vertex;
use super::weights::{Merge, Weights};
use crate::error::{Result, error};
use crate::parallel::rows::Source;
use crate::util::random::{mix, pair_word};
use crate::util::rows::Rows;
use crate::util::{even_share, memory};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Arc {
    ends: [Vertex; 2],
    weight: f64,
}

impl Link for Arc {
    #[inline]
    fn ends(self) -> [Vertex; 2] {
        self.ends
    }

    #[inline]
    fn reversed(self) -> Self {
        Self { ends: self.ends.reversed(), ..self }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Head {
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

/// Collective. Row u lists each v with an arc from u; with `EDGES`, or to u. Loops are dropped.
pub fn rows<const EDGES: bool>(
    vertices: &Vertices,
    arcs: Vec<Vec<Arc>>,
    merge: Option<Merge>,
    repeats: Repeats,
) -> Result<(Rows<Vertex>, Weights)> {
    let Vertices { context, ranges, .. } = vertices;
    let (team, own) = (context.team(), ranges.own());
    let arcs = build::deliver::<Arc, EDGES>(context, ranges, arcs)?;
    let source = Delivered::<EDGES> { arcs: &arcs, first: own.start, count: own.len() };
    let mut heads = Rows::group(team, own.len(), &source)?;
    drop(arcs);
    heads.shorten(team, |_, row| settle(row, merge, repeats))?;
    refuse_unsettled(vertices, &heads, repeats)?;
    let weights = Weights::new(context, heads.items.len(), |at| heads.items[at].weight)?;
    Ok((heads.convert(team, |head| head.to)?, weights))
}

/// Sorts a row and merges its repeats. Returns its length. A weight that stays in doubt is NaN.
fn settle(row: &mut [Head], merge: Option<Merge>, repeats: Repeats) -> usize {
    row.sort_unstable_by_key(|head| head.to);
    let (mut kept, mut start) = (0, 0);
    while let Some(&Head { to, .. }) = row.get(start) {
        let len = row[start..].iter().take_while(|head| { head.to } == to).count();
        let same = &mut row[start..start + len];
        // In a fixed order, a sum is the same at both ends and on any number of ranks.
        same.sort_unstable_by(|a, b| { a.weight }.total_cmp(&{ b.weight }));
        let (least, most) = (same[0].weight, same[len - 1].weight);
        let weight = match merge {
            _ if repeats == Repeats::Signed => least_each_way(same),
            Some(Merge::Sum) if repeats == Repeats::Parallel || least != most => {
                same.iter().map(|head| head.weight).sum()
            }
            Some(Merge::Max) => most,
            None if least != most => f64::NAN,
            _ => least,
        };
        row[kept] = Head { to, weight };
        (kept, start) = (kept + 1, start + len);
    }
    kept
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
    let own = heads.items.iter().position(|head| !{ head.weight }.is_finite()).map(|at| {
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

/// Collective. Whether each arc has a reverse of the same weight. The two cancel in a sum of hashes.
pub fn is_symmetric(vertices: &Vertices, rows: &Rows<Vertex>, weights: &Weights) -> Result<bool> {
    let first = vertices.ranges.own().start;
    let sums = vertices.context.team().map(rows.tasks(), |task| {
        rows.entries(task).fold(0u64, |sum, (local, at)| {
            sum.wrapping_add(arc_mark(
                [Vertex::new(first + local), rows.items[at]],
                weights.get(at),
            ))
        })
    });
    Ok(vertices.context.comm().sum(sums.into_iter().fold(0, u64::wrapping_add) as usize)? == 0)
}

/// A hash that is the negative of the reverse arc's.
pub fn arc_mark([from, to]: [Vertex; 2], weight: f64) -> u64 {
    let mark = mix(mix(pair_word(from.min(to), from.max(to))) ^ weight.to_bits());
    mark.wrapping_mul(from.cmp(&to) as i64 as u64)
}

/// Arcs that start at an own vertex. With `EDGES`, one between two own vertices also goes back.
struct Delivered<'a, const EDGES: bool> {
    arcs: &'a [Vec<Arc>],
    first: usize,
    count: usize,
}

impl<const EDGES: bool> Source<Head> for Delivered<'_, EDGES> {
    fn size(&self) -> usize {
        self.arcs.iter().map(Vec::len).sum::<usize>() << usize::from(EDGES)
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Head)) {
        for block in self.arcs {
            let share = block[even_share(block.len(), parts, part)].iter();
            for &Arc { ends: [from, to], weight } in share.filter(|arc| arc.ends[0] != arc.ends[1])
            {
                emit(from.offset_from(self.first), Head { to, weight });
                if EDGES && to.offset_from(self.first) < self.count {
                    emit(to.offset_from(self.first), Head { to: from, weight });
                }
            }
        }
    }
}
