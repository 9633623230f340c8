//! Runs a thread's tasks, and remembers their failing sets, which spare it the tasks that a single
//! search would have jumped over.
//!
//! A task gives the same matches in the same order wherever it runs: each of its values starts from
//! the same state, and what is remembered only skips values that have no match.

use std::sync::atomic::AtomicBool;

use foldhash::{HashMap, HashSet};

use super::partial::{FailingSet, Holdings, Partial};
use super::search::{FRUITFUL, Finish, Guide, Search};
use super::split::Branch;
use crate::util::bits::ones_of;

/// For some failing sets, the values with which they have failed.
type DeadEnds = HashMap<FailingSet, HashSet<Vec<u32>>>;

pub struct Explorer<'a> {
    partial: Partial<'a>,
    /// What every task starts from.
    guide: Guide,
    dead_ends: DeadEnds,
}

impl<'a> Explorer<'a> {
    pub fn new(partial: Partial<'a>, guide: Guide) -> Self {
        Self { partial, guide, dead_ends: HashMap::default() }
    }

    /// Explores a branch, or else the whole search.
    pub fn run(&mut self, branch: Option<&Branch>, dismissal: &AtomicBool, finish: Finish) {
        let (mark, dead_ends) = (self.partial.mark(), &mut self.dead_ends);
        self.partial.restore(&Holdings::NONE);
        let mut search = Search::new(&mut self.partial, self.guide, dismissal);
        match branch {
            Some(branch) => run_branch(&mut search, branch, dead_ends, finish),
            None => _ = search.explore(finish),
        }
        self.partial.return_to(mark);
    }
}

fn run_branch(
    search: &mut Search,
    Branch { prefix, vertex, values }: &Branch,
    dead_ends: &mut DeadEnds,
    finish: Finish,
) {
    let guide = search.guide;
    search.partial.list(prefix.first().map_or(*vertex, |root| root.0));
    for &(u, value) in prefix {
        search.partial.assign(u, value).expect("the split has matched it");
    }
    let matched = prefix.iter().fold(1 << vertex, |all, (u, _)| all | 1 << u);
    search.branch(*vertex, std::slice::from_ref(values), |search, value| {
        let mut row = search.partial.holdings.values;
        row[*vertex] = value;
        let values_of = |set: FailingSet| Vec::from_iter(ones_of(set).map(|u| row[u]));
        let is_met = |&(&set, values): &(&FailingSet, &HashSet<_>)| {
            set & !matched == 0 && values.contains(&values_of(set))
        };
        if let Some((&known, _)) = dead_ends.iter().find(is_met) {
            return Some(known);
        }
        search.guide = guide;
        search.partial.restore(&Holdings::NONE);
        let failing = search.explore_at(*vertex, value, finish)?;
        if ![FRUITFUL, matched].contains(&failing) {
            dead_ends.entry(failing).or_default().insert(values_of(failing));
        }
        Some(failing)
    });
}
