//! Gives each empty part a vertex. Refinement only bounds a part from above, and can drain one.

use super::level::Level;
use super::refine::{Split, best_moves};
use crate::error::Result;
use crate::util::memory;

/// `[its edges within its part, the vertex, its part]`.
type Offer = [u32; 3];

/// Collective. Moves the vertices that add least to the cut. `level` must be the finest.
pub fn fill_empty_parts(level: &Level, mut split: Split) -> Result<Split> {
    let empty = memory::collect((0..split.sizes.len()).filter(|&part| split.sizes[part] == 0))?;
    if empty.is_empty() {
        return Ok(split);
    }
    let (own, (moves, _)) = (level.ranges.own(), best_moves(level, &split.parts, |_| false)?);
    let offers =
        own.clone().zip(moves).map(|(vertex, at)| [at.inner as u32, vertex as u32, at.from]);
    // Each rank offers enough on its own, and all then pick from the offers alike.
    let offers = cheapest(memory::collect(offers)?, &mut split.sizes.clone(), empty.len());
    let offers = level.context.comm().all_gather_items(offers)?;
    let picked = cheapest(offers, &mut split.sizes, empty.len());
    for ([_, vertex, _], part) in picked.into_iter().zip(empty) {
        split.sizes[part] = 1;
        if own.contains(&(vertex as usize)) {
            split.parts[vertex as usize - own.start] = part as u32;
        }
    }
    split.cut = best_moves(level, &split.parts, |_| false)?.1;
    Ok(split)
}

/// Up to `count` offers that leave a vertex in every part. They are taken off the `sizes`.
fn cheapest(mut offers: Vec<Offer>, sizes: &mut [u64], mut count: usize) -> Vec<Offer> {
    offers.sort_unstable();
    offers.retain(|&[_, _, part]| {
        let is_taken = count > 0 && sizes[part as usize] > 1;
        sizes[part as usize] -= u64::from(is_taken);
        count -= usize::from(is_taken);
        is_taken
    });
    offers
}
