//! Stars of any size. An induced star's leaves are a clique in the complement of its centre's
//! neighbourhood.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::cliques::{self, Among};
use super::query::Host;
use super::replica::Replica;
use super::scheduler::{Flow, Scheduler};
use super::sums::{choose, overflow, plus};
use super::tasks::{self, Slice, Task};
use crate::error::Result;
use crate::util::rows::Rows;

/// The tasks of a search for the stars with this many leaves.
pub fn tasks(replica: &Replica, leaves: usize) -> Vec<Task> {
    let weigh = |centre: u32| match replica.degree(centre) {
        degree if degree < leaves => (0.0, 1),
        degree => (degree as f64 * degree as f64 * degree as f64, degree.min(64)),
    };
    tasks::cut(replica.vertices(), tasks::worth, weigh)
}

/// The number of stars with this many leaves, which are at least two.
pub fn count(scheduler: &mut Scheduler, host: Host, leaves: usize, induced: bool) -> Result<u128> {
    let replica = host.replica;
    if induced {
        let tasks = tasks(replica, leaves);
        return cliques::count_among(scheduler, host, Among::Strangers, leaves, &tasks);
    }
    let at_each = replica.vertices().map(|centre| choose(replica.degree(centre), leaves));
    at_each.fold(Some(0), plus).ok_or_else(overflow)
}

/// Calls `take` with the slice's ascending choices of `size` vertices between which `conflicts` has
/// no edge. It keeps its own stack, since a star may have very many leaves.
pub fn list(
    conflicts: &Rows,
    size: usize,
    slice: Slice,
    dismissal: &AtomicBool,
    mut take: impl FnMut(&[usize]) -> Flow,
) -> Flow {
    let (mut chosen, mut next) = (Vec::with_capacity(size), 0);
    let mut blocks = vec![0u32; conflicts.count()];
    while !dismissal.load(Relaxed) {
        let is_open = |&v: &usize| {
            blocks[v] == 0 && (!chosen.is_empty() || v as u32 % slice.stride == slice.first)
        };
        let with_room = next..(conflicts.count() + chosen.len() + 1).saturating_sub(size);
        let found = if chosen.len() < size { with_room.into_iter().find(is_open) } else { None };
        let Some(v) = found.or_else(|| chosen.pop()) else { return Flow::Go };
        let change = if found.is_some() { 1 } else { -1 };
        for &w in conflicts.row(v) {
            blocks[w as usize] = blocks[w as usize].wrapping_add_signed(change);
        }
        chosen.extend(found);
        next = v + 1;
        if chosen.len() == size && take(&chosen) == Flow::Stop {
            break;
        }
    }
    Flow::Stop
}
