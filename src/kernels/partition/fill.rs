//! Gives each empty part a vertex. Refinement only bounds a part from above, and can drain one.

use bytemuck::{Pod, Zeroable};

use super::boundary::{Boundary, Move};
use super::refine::Split;
use crate::comm::Reduction;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::contraction::SizedGraph;
use crate::graph::vertex::{Local, Vertex};
use crate::util::memory;

/// A vertex that could move. The cheapest sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C, packed)]
struct Offer {
    edges_within_part: u32,
    vertex: Vertex,
    part: u32,
}

/// Collective. Moves the vertices that add least to the cut, and gives the parts and the cut.
/// `level` must be the finest.
pub fn fill_empty_parts(
    context: &Context,
    level: &SizedGraph,
    mut split: Split,
) -> Result<(Vec<u32>, u64)> {
    let empty =
        memory::collect_uncounted((0..split.sizes.len()).filter(|&part| split.sizes[part] == 0))?;
    if empty.is_empty() {
        return Ok((split.parts, split.cut));
    }
    let mut counts = memory::zeroed(split.sizes.len())?;
    split.parts.iter().for_each(|&part| counts[part as usize] += 1);
    context.comm().reduce(&mut counts, Reduction::Sum)?;
    let (ranges, mut boundary) =
        (&level.ranges, Boundary::new(context, level, &split.parts, split.sizes.len())?);
    boundary.watch_parts(|_| true)?;
    let offer = |at: Move| Offer {
        edges_within_part: at.inner as u32,
        vertex: ranges.vertex(Local::new(at.local as usize)),
        part: at.from,
    };
    let offers = memory::collect(boundary.best_moves(|_| false)?.0.into_iter().map(offer))?;
    let keep = |offers| Ok(cheapest(offers, &mut counts.clone(), empty.len()));
    let offers = context.comm().merge_lists(offers, keep)?;
    for (offer, part) in cheapest(offers, &mut counts, empty.len()).into_iter().zip(empty) {
        if let Some(local) = ranges.local(offer.vertex) {
            split.parts[local.index()] = part as u32;
            boundary.apply(&[[local.index() as u32, part as u32]])?;
        }
    }
    Ok((split.parts, boundary.best_moves(|_| false)?.1))
}

/// Up to `count` offers that leave a vertex in every part. They are taken off the `counts`.
fn cheapest(mut offers: Vec<Offer>, counts: &mut [u64], mut count: usize) -> Vec<Offer> {
    offers.sort_unstable();
    offers.retain(|&Offer { part, .. }| {
        let is_taken = count > 0 && counts[part as usize] > 1;
        counts[part as usize] -= u64::from(is_taken);
        count -= usize::from(is_taken);
        is_taken
    });
    offers
}
