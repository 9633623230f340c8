//! Size-constrained label propagation.
//!
//! In turns, a share of the vertices each ask to join the neighbouring cluster that they are most
//! strongly tied to. A cluster's owner admits them while it has room.

use bytemuck::{Pod, Zeroable};

use super::level::Level;
use super::tally::Tally;
use crate::error::Result;
use crate::exchange::ghosts::fetch;
use crate::exchange::router::{Delivery, Outbox};
use crate::graph::vertex::{Local, Vertex};
use crate::util::memory::{self, TryGrow};
use crate::util::random::mix;

const SWEEPS: u64 = 3;
/// Neighbours that move at once can pass each other, so only one in this many moves in a turn.
const TURNS: u64 = 6;

pub struct Clusters {
    /// The cluster of each own vertex.
    pub labels: Vec<Vertex>,
    /// The size of the cluster that is named after each own vertex.
    pub sizes: Vec<u32>,
}

/// Collective. Clusters of at most `largest` in size.
pub fn cluster(level: &Level, largest: u32, seed: u64) -> Result<Clusters> {
    let labels = memory::collect(level.ranges.own_vertices())?;
    let mut clusters = Clusters { labels, sizes: memory::collect(level.sizes.iter().copied())? };
    for turn in 0..SWEEPS * TURNS {
        let (salt, first) = (mix(seed ^ mix(turn / TURNS)), level.ranges.own().start);
        let wishes = clusters.wishes(level, largest, salt, |local| {
            mix(salt ^ (first + local) as u64) % TURNS == turn % TURNS
        })?;
        clusters.admit(level, largest, &wishes)?;
    }
    clusters.pack_loners(level, largest)?;
    Ok(clusters)
}

/// A cluster, and something about it or about a vertex that would join it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct About<T> {
    cluster: Vertex,
    value: T,
}

impl Clusters {
    /// Collective. The own vertices that are `due` and would like to move, and where to.
    fn wishes(
        &self,
        level: &Level,
        largest: u32,
        salt: u64,
        due: impl Fn(usize) -> bool + Sync,
    ) -> Result<Vec<(Local, Vertex)>> {
        let Level { context, ranges, halo, rows, sizes } = level;
        let (labels, fullness) = (&self.labels, fetch(context, ranges, &self.sizes, &self.labels)?);
        let known =
            halo.spread(context, |local| About { cluster: labels[local], value: fullness[local] })?;
        memory::concat(context.team().try_map(rows.tasks(), |task| {
            let (mut tally, mut wishes) = (Tally::default(), Vec::new());
            for local in task.filter(|&local| due(local)) {
                let entries =
                    tally.of(rows.row(local), |other| known[other as usize].cluster)?.iter();
                let open = entries.filter(|e| {
                    e.label == labels[local]
                        || known[e.witness as usize].value + sizes[local] <= largest
                });
                let best = open.max_by_key(|e| {
                    (e.weight, mix(salt ^ u64::from(e.label) << 32 ^ local as u64))
                });
                wishes.try_extend(
                    best.filter(|e| e.label != labels[local]).map(|e| (Local::new(local), e.label)),
                )?;
            }
            Ok(wishes)
        })?)
    }

    /// Collective. Grants the wishes that fit.
    fn admit(&mut self, level: &Level, largest: u32, wishes: &[(Local, Vertex)]) -> Result<()> {
        let Level { context, ranges, sizes, .. } = level;
        let mut asks = Outbox::new(ranges);
        for &(local, cluster) in wishes {
            asks.send(cluster, [sizes[local.index()], local.index() as u32])?;
        }
        let answers = asks.ask(context, |cluster, [size, local]| {
            let held = &mut self.sizes[cluster.index()];
            let fits = *held + size <= largest;
            *held += if fits { size } else { 0 };
            About {
                cluster: if fits { ranges.vertex(cluster) } else { Vertex::NONE },
                value: local,
            }
        })?;
        let mut departures = Outbox::new(ranges);
        for About { cluster, value: local } in answers {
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
