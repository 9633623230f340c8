//! Size-constrained label propagation.
//!
//! In turns, a share of the vertices each ask to join the neighbouring cluster that they are most
//! strongly tied to. A cluster's owner admits them while it has room.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::level::Level;
use crate::error::Result;
use crate::exchange::router::{Delivery, Outbox};
use crate::graph::halo::Halo;
use crate::graph::vertex::{Local, Vertex};
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::random::{GOLDEN, mix};
use crate::util::tally::Tally;

const SWEEPS: u64 = 3;
/// Neighbours that move at once can pass each other, so only one in this many moves in a turn.
const TURNS: u64 = 4;

pub struct Clusters {
    /// The cluster of each own vertex.
    pub labels: Vec<Vertex>,
    /// The size of the cluster that is named after each own vertex.
    pub sizes: Vec<u32>,
}

/// Collective. Clusters of at most `largest` in size.
pub fn cluster(level: &Level, largest: u32, seed: u64) -> Result<Clusters> {
    let Level { context, ranges, sizes, .. } = level;
    let labels = context.team().tabulate(sizes.len(), |local| ranges.vertex(Local::new(local)))?;
    let mut clusters =
        Clusters { labels, sizes: context.team().tabulate(sizes.len(), |at| sizes[at])? };
    for sweep in 0..SWEEPS {
        let salt = mix(seed ^ mix(sweep));
        for turn in 0..TURNS {
            level.context.report("partitioning", 0, 0)?;
            let wishes = clusters.wishes(level, largest, salt, turn)?;
            clusters.admit(level, largest, &wishes)?;
        }
    }
    clusters.pack_loners(level, largest)?;
    Ok(clusters)
}

/// The cluster that a vertex of another rank may join, or [`Vertex::NONE`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Answer {
    cluster: Vertex,
    local: u32,
}

impl Clusters {
    /// Collective. The own vertices whose `turn` it is and that would like to move, and where to.
    fn wishes(
        &self,
        level: &Level,
        largest: u32,
        salt: u64,
        turn: u64,
    ) -> Result<Vec<(Local, Vertex)>> {
        let Level { context, ranges, halo, rows, sizes } = level;
        let (labels, copies);
        let (known, named, fullness) = if context.ranks() == 1 {
            (&self.labels[..], &**halo, &self.sizes[..])
        } else {
            labels = halo.spread(context, |local| self.labels[local])?;
            let named = Halo::new(context, ranges, &[&labels])?;
            copies = (named.spread(context, |local| self.sizes[local])?, named);
            (&labels[..], &copies.1, &copies.0[..])
        };
        let (first, own_labels) = (ranges.own().start, &self.labels);
        memory::concat(context.team().try_map(rows.tasks(), |task| {
            let (mut due, mut count) = (memory::zeroed::<u32>(task.len() + 1)?, 0);
            for local in task {
                due[count] = local as u32;
                count += usize::from(mix(salt ^ (first + local) as u64) % TURNS == turn);
            }
            let (mut tally, mut wishes) = (Tally::default(), Vec::new());
            for (at, local) in due[..count].iter().map(|&local| local as usize).enumerate() {
                prefetch(&rows.items, rows.offsets[due[(at + 4).min(count)] as usize]);
                let (row, own, room) =
                    (rows.row(local), own_labels[local], largest.saturating_sub(sizes[local]));
                let is_open =
                    |label: Vertex| (label == own) | (fullness[named.index(label)] <= room);
                let tie_break = |label: Vertex| {
                    (salt ^ u64::from(label) << 32 ^ local as u64).wrapping_mul(GOLDEN) >> 48
                };
                let mut best = (0, own);
                let mut weigh = |label: Vertex, weight: u64| {
                    let key = (weight << 16 | tie_break(label)) * u64::from(is_open(label));
                    best = select_unpredictable(key > best.0, (key, label), best);
                };
                tally.for_each(
                    row,
                    |[other, weight]| (known[other as usize], weight),
                    &mut weigh,
                )?;
                if best.1 != own {
                    wishes.try_push((Local::new(local), best.1))?;
                }
            }
            Ok(wishes)
        })?)
    }

    /// Collective. Grants the wishes that fit.
    fn admit(&mut self, level: &Level, largest: u32, wishes: &[(Local, Vertex)]) -> Result<()> {
        let Level { context, ranges, sizes, .. } = level;
        let mut asks = Outbox::new(ranges);
        let mut departures = Outbox::new(ranges);
        for &(local, cluster) in wishes {
            let (size, label) = (sizes[local.index()], &mut self.labels[local.index()]);
            let Some(held) = ranges.local(cluster).map(|at| &mut self.sizes[at.index()]) else {
                asks.send(cluster, [size, local.index() as u32])?;
                continue;
            };
            if *held + size <= largest {
                *held += size;
                let left = std::mem::replace(label, cluster);
                match ranges.local(left) {
                    Some(at) => self.sizes[at.index()] -= size,
                    None => departures.send(left, size)?,
                }
            }
        }
        let answers = asks.ask(context, |cluster, [size, local]| {
            let held = &mut self.sizes[cluster.index()];
            let fits = *held + size <= largest;
            *held += if fits { size } else { 0 };
            Answer { cluster: if fits { ranges.vertex(cluster) } else { Vertex::NONE }, local }
        })?;
        for Answer { cluster, local } in answers {
            let Some(cluster) = cluster.existing() else { continue };
            let left = std::mem::replace(&mut self.labels[local as usize], cluster);
            departures.send(left, sizes[local as usize])?;
        }
        for Delivery { to, message: size } in departures.deliver(context)? {
            self.sizes[to.index()] -= size;
        }
        Ok(())
    }

    /// Collective. If too many vertices are alone (the leaves of a full hub, or isolated ones), packs
    /// those that lean on the same cluster.
    fn pack_loners(&mut self, level: &Level, largest: u32) -> Result<()> {
        let Level { context, ranges, halo, rows, sizes } = level;
        if 2 * context.comm().sum(self.sizes.iter().filter(|&&size| size > 0).count())?
            < ranges.vertices()
        {
            return Ok(());
        }
        let (labels, held, first) = (&self.labels, &self.sizes, ranges.own().start);
        let known = halo.spread(context, |local| labels[local])?;
        let mut loners = context.team().filter_map(sizes.len(), |local| {
            let leans_on = rows
                .row(local)
                .iter()
                .max_by_key(|arc| arc[1])
                .map_or(Vertex::NONE, |arc| known[arc[0] as usize]);
            (labels[local].number() == first + local && held[local] == sizes[local])
                .then_some((leans_on, local))
        })?;
        loners.sort_unstable();
        for run in loners.chunk_by(|a, b| a.0 == b.0) {
            let mut leader = run[0].1;
            for &(_, local) in &run[1..] {
                if self.sizes[leader] + sizes[local] > largest {
                    leader = local;
                } else {
                    self.sizes[leader] += std::mem::take(&mut self.sizes[local]);
                    self.labels[local] = Vertex::new(first + leader);
                }
            }
        }
        Ok(())
    }
}
