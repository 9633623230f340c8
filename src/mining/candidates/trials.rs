//! Short searches, each in another order, until one comes to the end.
//!
//! A backtracking search that starts badly may take for ever, where most starts take no time (Gomes,
//! Selman and Kautz, AAAI 1998). Each trial takes the values from other places, and keeps half of what
//! the one before has learned of the failures. Budgets are counted in steps, so all ranks agree.

use super::partial::Holdings;
use super::search::Search;
use crate::error::Result;
use crate::mining::sample::{Sample, Sampler};
use crate::mining::scheduler::Scheduler;

/// The steps of the first trial. Each has a quarter more than the one before.
const FIRST_STEPS: u64 = 20_000;
/// The steps of all trials; and of those that find matches, but far too slowly to reach the limit.
const ALL_STEPS: u64 = 8_000_000;
const FRUITFUL_STEPS: u64 = 1_000_000;
/// A trial may go on while its pace would reach the limit within this many budgets.
const PATIENCE: f64 = 10.0;

/// The sample, if a trial comes to its end. The search is then left with the guide that repeats that
/// trial, and otherwise with all that has been learned.
pub fn run(scheduler: &Scheduler, search: &mut Search, empty: &Sampler) -> Result<Option<Sample>> {
    let (mark, mut budget, mut is_hopeless) = (search.partial.mark(), FIRST_STEPS, false);
    while search.partial.steps < if is_hopeless { FRUITFUL_STEPS } else { ALL_STEPS } {
        scheduler.check_in("trying orders")?;
        let (guide, mut sampler, start) = (search.guide, empty.clone(), search.partial.steps);
        search.last_step = start + budget;
        search.partial.restore(&Holdings::NONE);
        let ended = search.explore(&mut |search| {
            let (flow, steps) = (search.sample_tail(&mut sampler), search.partial.steps);
            let needed =
                (steps - start) as f64 * sampler.wanted() as f64 / sampler.sample.count as f64;
            if needed < PATIENCE * budget as f64 {
                search.last_step = search.last_step.max(ALL_STEPS.min(steps + budget));
            }
            flow
        });
        search.partial.return_to(mark);
        search.last_step = u64::MAX;
        if ended.is_some() || sampler.wanted() == 0 {
            search.guide = guide;
            return Ok(Some(sampler.sample));
        }
        let shortfall = sampler.wanted().checked_div(sampler.sample.count);
        is_hopeless = shortfall.is_some_and(|times| times > ALL_STEPS.into());
        search.guide.failures.iter_mut().for_each(|count| *count /= 2);
        search.guide.seed += 1;
        budget += budget / 4;
    }
    search.guide.seed = 0;
    Ok(None)
}
