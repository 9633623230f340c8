//! Turns weights into the whole numbers from 1 up that the levels work with.

use crate::context::Context;
use crate::error::Result;

/// All units add up to about this many, so that the sums of a coarser level fit 32 bits.
const TOTAL: f64 = (1u64 << 28) as f64;
/// Unless that would leave the mean weight with fewer than this.
const COARSEST_MEAN: f64 = 32.0;

/// Collective. The units of each of this rank's `count` weights. Small whole numbers stay as they are.
pub fn of(
    context: &Context,
    count: usize,
    weight: impl Fn(usize) -> f64 + Sync,
) -> Result<Vec<u32>> {
    let (comm, weights) = (context.comm(), || (0..count).map(&weight));
    let most =
        f64::from_bits(comm.max(weights().fold(0.0, f64::max).to_bits())?).max(f64::MIN_POSITIVE);
    let sum: f64 =
        comm.all_gather(weights().map(|weight| weight / most).sum::<f64>())?.iter().sum();
    let are_plain = !comm.any(weights().any(|weight| weight < 1.0 || weight.fract() != 0.0))?;
    let total = TOTAL.max(COARSEST_MEAN * comm.sum(count)? as f64);
    let of_most =
        if are_plain && sum * most <= total { most } else { (total / sum).min(4.0 * TOTAL) };
    context.team().tabulate(count, |at| ((weight(at) / most * of_most).round() as u32).max(1))
}
