//! A hash table of ids, which all threads fill at once. Each id later gets a number.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::quality::RandomState;

use crate::error::Result;
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::random::scaled_below;

/// Probing is linear. A free slot has the id 0, so that id has the last slot to itself.
pub struct IdTable {
    /// An id and its number.
    slots: Vec<[AtomicU64; 2]>,
    /// Random, so that no file makes many ids collide.
    hasher: RandomState,
}

impl IdTable {
    /// A table that is half full with so many `ids`.
    pub fn new(team: &Team, ids: usize) -> Result<Self> {
        Ok(Self { slots: team.zeroed(2 * ids + 2)?, hasher: RandomState::default() })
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

    /// The place for the number of `id`, which is added if it is new. Gives nothing if the table is
    /// too full.
    #[inline(always)]
    pub fn entry(&self, id: u64) -> Option<&AtomicU64> {
        const MOST_PROBES: usize = 1 << 9;
        let ([has_zero, of_zero], slots) = self.slots.split_last()?;
        if id == 0 {
            if has_zero.load(Relaxed) == 0 {
                has_zero.store(1, Relaxed);
            }
            return Some(of_zero);
        }
        let mut at = self.home(id);
        for _ in 0..MOST_PROBES {
            let [key, number] = &slots[at];
            let held = match key.load(Relaxed) {
                0 => key.compare_exchange(0, id, Relaxed, Relaxed).err().unwrap_or(id),
                held => held,
            };
            if held == id {
                return Some(number);
            }
            at = if at + 1 == slots.len() { 0 } else { at + 1 };
        }
        None
    }

    /// The ids, in no order.
    pub fn ids(&self, team: &Team) -> Result<Vec<u64>> {
        let last = self.slots.len() - 1;
        team.filter_map(last + 1, |at| {
            Some(self.slots[at][0].load(Relaxed))
                .filter(|&key| key != 0)
                .map(|id| id * u64::from(at < last))
        })
    }
}

#[test]
fn a_table_keeps_every_id_once_or_says_that_it_is_full() {
    let (team, ids) = (Team::new(4, 2).unwrap(), [0, 1, 77, 1 << 40, u64::MAX]);
    let table = IdTable::new(&team, ids.len()).unwrap();
    team.for_each(0..1000, |at| _ = table.entry(ids[at % 5]).unwrap().fetch_add(1, Relaxed));
    let mut found = table.ids(&team).unwrap();
    found.sort_unstable();
    assert_eq!(found, ids);
    assert!(ids.iter().all(|&id| table.entry(id).unwrap().load(Relaxed) == 200));
    assert!((100..112).any(|id| table.entry(id).is_none()));
}
