//! Turns weights into the whole numbers from 1 up that the levels work with.

use crate::comm::Reduction;
use crate::context::Context;
use crate::error::Result;
use crate::util::offsets_of;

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

/// Collective. Likewise for edges. If a few are so heavy that the others would all round to 1, those
/// count by the logarithm of their excess. They still weigh most, and so are the last to be cut.
pub fn of_edges(
    context: &Context,
    count: usize,
    weight: impl Fn(usize) -> f64 + Sync,
) -> Result<Vec<u32>> {
    /// An edge is very heavy if it weighs this many times as much as nine in ten do at most.
    const VERY_HEAVY: f64 = 16.0;
    /// Those nine in ten are told apart well enough if their heaviest has this many units.
    const FINE_ENOUGH: f64 = 256.0;
    let mut by_exponent = vec![0; 1 << 11];
    let mut sum = 0.0;
    for weight in (0..count).map(&weight).filter(|&weight| weight > 0.0) {
        by_exponent[(weight.to_bits() >> 52) as usize] += 1;
        sum += weight;
    }
    context.comm().reduce(&mut by_exponent, Reduction::Sum)?;
    let sum: f64 = context.comm().all_gather(sum)?.iter().sum();
    let lighter = offsets_of(by_exponent.iter().map(|&count| count as usize));
    let all = lighter[by_exponent.len()];
    let usual =
        f64::from_bits((lighter.partition_point(|&count| 10 * count < 9 * all) as u64) << 52);
    let total = TOTAL.max(COARSEST_MEAN * all as f64);
    let bound = VERY_HEAVY * usual;
    if sum <= bound * all as f64 || usual / sum * total >= FINE_ENOUGH {
        return of(context, count, weight);
    }
    of(context, count, |at| match weight(at) {
        weight if weight > bound => bound * (1.0 + weight.log2() - bound.log2()),
        weight => weight,
    })
}
