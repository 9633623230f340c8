//! The matches of a large or selective pattern, by a search among filtered candidates.
//!
//! Each pattern vertex's candidates are filtered and refined, the edges between them are indexed, and
//! a backtracking search jumps back by failing sets (Han and others, SIGMOD 2019; Sun and Luo, SIGMOD
//! 2020). It looks ahead at every step, and counts its last, independent vertices by formula.
//!
//! Most such searches are over before a thread could start, and the others depend on a good order. So
//! each rank first makes the same short [`trials`]. If none reaches the end, the search is cut into tasks.

mod blocks;
mod explorer;
mod filter;
mod index;
mod partial;
mod search;
mod space;
mod split;
mod tail;
mod trials;

use std::sync::atomic::AtomicBool;

use super::pattern::template::Template;
use super::query::Query;
use super::reader::RowReader;
use super::sample::{Sample, Sampler};
use super::scheduler::Scheduler;
use crate::context::ForcedSearch;
use crate::error::Result;
use crate::util::random::fingerprint;
use explorer::Explorer;
use partial::Partial;
use search::{Guide, Search};
use space::Space;
use split::Branch;

/// To list the matches that a trial has counted, it is repeated as the only task if they are so few, or
/// if it has reached the limit, which another order may not.
const FEW_MATCHES: u128 = 1 << 17;

pub struct Exploration {
    space: Option<Space>,
    /// What every task starts from.
    guide: Guide,
    /// Nothing stands for the whole search.
    pub tasks: Vec<Option<Branch>>,
    /// The answer, if the filters or a trial have found it.
    pub settled: Option<Sample>,
}

impl Exploration {
    /// The template's real vertices come first. `empty` says how many matches are wanted, and the
    /// tasks are cut for a job that `lists` them, or that counts them.
    pub fn new(
        scheduler: &Scheduler,
        query: &Query,
        template: &Template,
        empty: &Sampler,
        lists: bool,
    ) -> Result<Self> {
        let Some(space) = Space::new(scheduler, query, template)? else {
            let settled = Some(Sample::default());
            return Ok(Self { space: None, guide: Guide::FRESH, tasks: Vec::new(), settled });
        };
        let (mut partial, never) =
            (Partial::new(&space, query.host.reader_between(scheduler))?, AtomicBool::new(false));
        let mut search = Search::new(&mut partial, Guide::FRESH, &never);
        let is_tried = query.host.forced != Some(ForcedSearch::SplitCandidates);
        let settled = if is_tried { trials::run(scheduler, &mut search, empty)? } else { None };
        let guide = search.guide;
        let few = FEW_MATCHES / query.repeats().unwrap_or(u128::MAX);
        let tasks = match &settled {
            Some(sample) if !lists || sample.count == 0 => Vec::new(),
            Some(sample) if sample.count == empty.wanted() || sample.count <= few => vec![None],
            _ => split::split(&mut search, lists).into_iter().map(Some).collect(),
        };
        drop(partial);
        Ok(Self { space: Some(space), guide, tasks, settled })
    }

    pub fn repeats_a_trial(&self) -> bool {
        matches!(self.tasks[..], [None])
    }

    pub fn signature(&self) -> u64 {
        fingerprint(&("candidates", self.guide, &self.tasks))
    }

    pub fn explorer<'s>(&'s self, reader: RowReader<'s>) -> Result<Explorer<'s>> {
        let space = self.space.as_ref().expect("tasks have a space");
        Ok(Explorer::new(Partial::new(space, reader)?, self.guide))
    }
}
