//! The first split, of the coarsest graph. Every rank gets a copy of it and makes some attempts.

use std::collections::BinaryHeap;

use super::refine::{Bounds, refine};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::contraction::SizedGraph;
use crate::graph::NONE;
use crate::util::memory;
use crate::util::random::Random;

const ATTEMPTS: usize = 24;

/// Collective. The part of each own vertex in the best attempt of any rank.
pub fn split(context: &Context, level: &SizedGraph, bounds: Bounds, seed: u64) -> Result<Vec<u32>> {
    let (comm, copy) = (context.comm(), level.gathered(context)?);
    // Many parts leave a large coarsest graph, which gets fewer attempts.
    let attempts = ((1 << 23) / (copy.rows.items.len() + 1)).clamp(2, ATTEMPTS);
    let tried =
        context.team().try_map((comm.rank()..attempts).step_by(comm.size()), |attempt| {
            let by_weight = bounds.has_edge_weights && attempt % 2 == 1;
            let grown = grow(&copy, bounds, by_weight, Random::new(seed, attempt as u64))?;
            refine(&Context::on_this_thread(), &copy, grown, bounds)
        })?;
    let (score, parts) = match tried.into_iter().min_by_key(|split| split.score(bounds)) {
        Some(best) => ([best.score(bounds)[0], best.cut, comm.rank() as u64], best.parts),
        None => ([u64::MAX; 3], Vec::new()),
    };
    let parts = comm.broadcast(comm.min(score)?[2] as usize, parts)?;
    memory::collect(parts[level.ranges.own()].iter().copied())
}

/// Grows one part after another from a random vertex, always by the vertex with the largest share
/// of its edges in the part. One very heavy edge makes all the other shares of its ends tiny, so `by_weight`
/// takes the vertex whose edges in the part weigh most instead.
fn grow(
    level: &SizedGraph,
    bounds: Bounds,
    by_weight: bool,
    mut random: Random,
) -> Result<Vec<u32>> {
    let SizedGraph { rows, sizes, .. } = level;
    let mut parts = memory::collect(sizes.iter().map(|_| NONE))?;
    let mut seeds = memory::collect((0..sizes.len()).map(|vertex| (random.word(), vertex)))?;
    seeds.sort_unstable();
    let total = |row: &[[u32; 2]]| row.iter().map(|arc| arc[1] as f32).sum::<f32>();
    let totals = memory::collect(rows.iter().map(total))?;
    let mut ties = memory::collect(sizes.iter().map(|_| (NONE, 0f32)))?;
    let mut left: u64 = sizes.iter().map(|&size| u64::from(size)).sum();
    for part in 0..bounds.parts as u32 {
        let (goal, mut front) =
            (left - left / u64::from(bounds.parts as u32 - part), BinaryHeap::new());
        while left > goal {
            let next = front.pop().or_else(|| seeds.pop().map(|seed| (0, seed.1)));
            let Some((_, vertex)) = next else { break };
            if parts[vertex] != NONE {
                continue;
            }
            (parts[vertex], left) = (part, left - u64::from(sizes[vertex]));
            let is_free = |arc: &&[u32; 2]| parts[arc[0] as usize] == NONE;
            for &[other, weight] in rows.row(vertex).iter().filter(is_free) {
                let tie = &mut ties[other as usize];
                *tie = (part, weight as f32 + if tie.0 == part { tie.1 } else { 0.0 });
                let pull = if by_weight { tie.1 } else { tie.1 / totals[other as usize] };
                front.push((pull.to_bits(), other as usize));
            }
        }
    }
    Ok(parts)
}
