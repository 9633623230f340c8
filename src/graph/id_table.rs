//! A hash table of ids, which all threads fill at once. An id's slot then stands in for it.

use std::hash::BuildHasher;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use foldhash::quality::RandomState;

use super::vertex::MAX_VERTICES;
use crate::error::{Result, ensure};
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::random::scaled_below;

/// Probing is linear. A free slot holds 0, so that id has the last slot, and puts a 1 there.
pub struct IdTable {
    slots: Vec<AtomicU64>,
    /// Random, so that no file makes many ids collide.
    hasher: RandomState,
    is_full: AtomicBool,
}

impl IdTable {
    /// A table that is a third full with so many `ids`. A slot's number fits a vertex.
    pub fn new(team: &Team, ids: usize) -> Result<Self> {
        let slots = team.zeroed((3 * ids + 2).min(MAX_VERTICES as usize))?;
        Ok(Self { slots, hasher: RandomState::default(), is_full: AtomicBool::new(false) })
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    fn home(&self, id: u64) -> usize {
        scaled_below(self.hasher.hash_one(id), self.slots.len() as u64 - 1) as usize
    }

    /// Prefetches the slot of an id that is needed soon.
    #[inline(always)]
    pub fn ask_for(&self, id: u64) {
        prefetch(&self.slots, self.home(id));
    }

    /// The slot of `id`, which is added if it is new. It is only right if [`ids`](Self::ids) succeeds.
    #[inline(always)]
    pub fn slot(&self, id: u64) -> usize {
        const MOST_PROBES: usize = 1 << 16;
        let last = self.slots.len() - 1;
        let (mut at, key) = if id == 0 { (last, 1) } else { (self.home(id), id) };
        for _ in 0..MOST_PROBES {
            let held = match self.slots[at].load(Relaxed) {
                0 => self.slots[at].compare_exchange(0, key, Relaxed, Relaxed).err().unwrap_or(key),
                held => held,
            };
            if held == key || self.is_full.load(Relaxed) {
                return at;
            }
            at = if at + 1 == last { 0 } else { at + 1 };
        }
        self.is_full.store(true, Relaxed);
        at
    }

    /// The ids, in no order.
    pub fn ids(&self, team: &Team) -> Result<Vec<u64>> {
        let (last, is_full) = (self.slots.len() - 1, self.is_full.load(Relaxed));
        ensure!(
            !is_full,
            Limit,
            "one rank has read nearly {last} distinct ids, or more: use more ranks"
        );
        team.filter_map(last + 1, |at| {
            let key = self.slots[at].load(Relaxed);
            (key != 0).then_some(if at < last { key } else { 0 })
        })
    }
}

#[test]
fn a_table_keeps_every_id_once_or_says_that_it_is_full() {
    let (team, ids) = (Team::new(4, 2).unwrap(), [0, 1, 77, 1 << 40, u64::MAX]);
    let table = IdTable::new(&team, ids.len()).unwrap();
    let slots = team.map(0..1000, |at| table.slot(ids[at % 5]));
    assert!((0..1000).all(|at| (0..5).all(|id| (slots[at] == slots[id]) == (at % 5 == id))));
    let mut found = table.ids(&team).unwrap();
    found.sort_unstable();
    assert_eq!(found, ids);
    (100..120).for_each(|id| _ = table.slot(id));
    assert!(table.ids(&team).is_err());
}
