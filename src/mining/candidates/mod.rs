//! The matches of a large or selective pattern, by a search among filtered candidates.
//!
//! Each pattern vertex's candidates are filtered and refined, the edges between them are indexed, and
//! a backtracking search jumps back by failing sets (Han and others, SIGMOD 2019; Sun and Luo, SIGMOD
//! 2020). It looks ahead at every step, and counts its last, independent vertices by formula.
//!
//! Most such searches are over before a thread could start, and the others depend on a good order. So
//! each rank first makes the same short *trials*, each of which learns from the failures of those before.
//! If none reaches the end, the search is cut into tasks, in the order that they have learned.

mod blocks;
mod explorer;
mod filter;
mod index;
mod partial;
mod search;
mod space;
mod split;
mod tail;

use std::sync::atomic::AtomicBool;

pub use explorer::Explorer;
pub use search::Finish;

use super::pattern::symmetry::Symmetry;
use super::pattern::template::Template;
use super::query::Query;
use super::sample::{Sample, Sampler};
use super::scheduler::Flow;
use crate::context::ForcedSearch;
use crate::error::Result;
use crate::util::random::fingerprint;
use partial::{Holdings, Partial};
use search::{Failures, Search, knob};
use space::Space;
use split::Branch;

/// A trial that has found at most this many matches is repeated to list them, as the only task.
const FEW_MATCHES: u128 = 1 << 17;

pub struct Exploration<'a> {
    space: Option<Space<'a>>,
    /// What every task starts from.
    failures: Failures,
    /// Nothing stands for the whole search.
    tasks: Vec<Option<Branch>>,
    /// The answer, if the filters or a trial have found it.
    pub settled: Option<Sample>,
}

impl<'a> Exploration<'a> {
    /// The template's real vertices come first. `empty` says how many matches are wanted, and the
    /// tasks are cut for a job that `lists` them, or that counts them.
    pub fn new(query: &Query<'a>, template: &Template, symmetry: &Symmetry, empty: &Sampler, lists: bool) -> Result<Self> {
        let Some(space) = Space::new(query, template, symmetry)? else {
            let settled = Some(Sample::default());
            return Ok(Self { space: None, failures: [0; _], tasks: Vec::new(), settled });
        };
        let (mut partial, never) = (Partial::new(&space)?, AtomicBool::new(false));
        let mut search = Search::new(&mut partial, [0; _], &never);
        let is_tried = query.host.forced != Some(ForcedSearch::SplitCandidates);
        let settled = if is_tried { run_trials(&mut search, empty) } else { None };
        let failures = search.failures;
        let tasks = match &settled {
            Some(sample) if !lists || sample.count == 0 => Vec::new(),
            Some(sample) if sample.count <= FEW_MATCHES => vec![None],
            _ => split::split(&mut search, lists).into_iter().map(Some).collect(),
        };
        Ok(Self { space: Some(space), failures, tasks, settled })
    }

    pub fn tasks(&self) -> usize {
        self.tasks.len()
    }

    pub fn signature(&self) -> u64 {
        fingerprint(&("candidates", self.failures, &self.tasks))
    }

    pub fn explorer(&self) -> Result<Explorer<'_>> {
        Partial::new(self.space.as_ref().expect("tasks have a space")).map(Explorer::new)
    }

    pub fn run(&self, explorer: &mut Explorer, task: usize, dismissal: &AtomicBool, finish: Finish) {
        explorer.run(self.tasks[task].as_ref(), self.failures, dismissal, finish);
    }
}

/// The sample, if a trial comes to its end. The search is left with the failures that the last began with.
fn run_trials(search: &mut Search, empty: &Sampler) -> Option<Sample> {
    let (mark, mut budget) = (search.partial.mark(), knob(2) as u64);
    let all = knob(4) as u64;
    loop {
        let (failures, mut sampler, start) = (search.failures, empty.clone(), search.partial.steps);
        search.last_step = start + budget;
        search.partial.restore(&Holdings::NONE);
        let ended = search.explore(&mut |search| {
            let flow = search.sample_tail(&mut sampler);
            // A trial that is well on its way to the limit may go on.
            let needed = (search.partial.steps - start) as f64 * (sampler.wanted() as f64 / sampler.sample.count as f64);
            if flow == Flow::Go && needed < knob(7) as f64 * budget as f64 {
                search.last_step = search.last_step.max(all.min(search.partial.steps + budget));
            }
            flow
        });
        search.partial.return_to(mark);
        let is_settled = ended.is_some() || sampler.wanted() == 0;
        if std::env::var_os("TRACE").is_some() { eprintln!("budget {budget} steps {} count {} {:?}", search.partial.steps, sampler.sample.count, &search.failures[..search.partial.space.ties.len()]); }
        if is_settled || search.partial.steps >= all {
            (search.failures, search.last_step) = (failures, u64::MAX);
            return is_settled.then_some(sampler.sample);
        }
        search.failures = search.failures.map(|count| (count as f32 * knob(5)) as u32);
        budget = (budget as f32 * knob(3)) as u64;
    }
}
