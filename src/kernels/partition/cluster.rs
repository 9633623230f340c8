//! Size-constrained label propagation.
//!
//! In turns, a share of the vertices each ask to join the neighbouring cluster that they are most
//! strongly tied to. A cluster's owner admits them while it has room.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use crate::context::Context;
use crate::error::Result;
use crate::exchange::channel::{Channel, Mailbox};
use crate::exchange::contraction::SizedGraph;
use crate::exchange::router::Delivery;
use crate::graph::halo::Halo;
use crate::graph::vertex::{Local, SharedVertices, Vertex};
use crate::parallel::lanes::Lanes;
use crate::parallel::sort::sort;
use crate::simd::prefetch;
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::random::{GOLDEN, mix};
use crate::util::tally::Tally;

const SWEEPS: u64 = 3;
/// Neighbours that move at once can pass each other, so only one in this many moves in a turn.
const TURNS: u64 = 4;

struct Clusters {
    /// The cluster of each own vertex.
    labels: Vec<Vertex>,
    /// The size of the cluster that is named after each own vertex.
    sizes: Vec<u32>,
}

/// Collective. A label for each own vertex. Those with one label have at most `largest` in size.
pub fn cluster(
    context: &Context,
    level: &SizedGraph,
    largest: u32,
    seed: u64,
) -> Result<Vec<Vertex>> {
    let SizedGraph { ranges, sizes, .. } = level;
    let labels = ranges.list_own(context.team())?;
    let mut clusters = Clusters { labels, sizes: context.team().copy(sizes)? };
    let mut channel =
        Channel::new(context.team(), ranges, Lanes::new(context.threads(), sizes.len(), 4), Ok)?;
    for sweep in 0..SWEEPS {
        let salt = mix(seed ^ mix(sweep));
        for turn in 0..TURNS {
            context.report("partitioning", 0, 0)?;
            let wishes = clusters.wishes(context, level, largest, salt, turn)?;
            clusters.admit(context, level, (largest, &wishes), &mut channel)?;
        }
    }
    clusters.pack_loners(context, level, largest)?;
    Ok(clusters.labels)
}

/// What a cluster and a vertex tell each other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Notice {
    /// The vertex that asks, or the cluster that admits it.
    from: Vertex,
    size: u32,
}

type Notices = Channel<Mailbox<Notice>, Notice>;

impl Clusters {
    /// Collective. The own vertices whose `turn` it is and that would like to move, and where to.
    fn wishes(
        &self,
        context: &Context,
        level: &SizedGraph,
        largest: u32,
        salt: u64,
        turn: u64,
    ) -> Result<Vec<(Local, Vertex)>> {
        let SizedGraph { ranges, halo, rows, sizes } = level;
        let (labels, copies);
        let (known, named, fullness) = if context.ranks() == 1 {
            (&self.labels[..], halo, &self.sizes[..])
        } else {
            labels = halo.spread(context, |local| self.labels[local])?;
            let named = Halo::new(context, ranges, &[&labels])?;
            copies = (named.spread(context, |local| self.sizes[local])?, named);
            (&labels[..], &copies.1, &copies.0[..])
        };
        let (first, own_labels) = (ranges.own().start, &self.labels);
        context.team().join(context.team().try_map(rows.tasks(context.team()), |task| {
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
                let tie = |[other, weight]: [u32; 2]| (known[other as usize], weight);
                tally.for_each(row, tie, &mut weigh)?;
                if best.1 != own {
                    wishes.try_push((Local::new(local), best.1))?;
                }
            }
            Ok(wishes)
        })?)
    }

    /// Collective. Grants the wishes that fit. A cluster hears them in the same order on any threads.
    fn admit(
        &mut self,
        context: &Context,
        SizedGraph { ranges, sizes, .. }: &SizedGraph,
        (largest, wishes): (u32, &[(Local, Vertex)]),
        channel: &mut Notices,
    ) -> Result<()> {
        let (labels, held) =
            (SharedVertices::new(&mut self.labels), memory::atomic_u32(&mut self.sizes));
        let leave = |local: Local, cluster: Vertex, mailbox: &mut Mailbox<Notice>| {
            let left = labels.get(local);
            labels.set(local, cluster);
            mailbox.send(left, Notice { from: Vertex::NONE, size: sizes[local.index()] })
        };
        channel.each_lane(context.team(), |mailbox, _| {
            let share = &wishes[even_share(wishes.len(), mailbox.lanes.count(), mailbox.lane)];
            share.iter().try_for_each(|&(local, cluster)| {
                let asking = Notice { from: ranges.vertex(local), size: sizes[local.index()] };
                mailbox.send(cluster, asking)
            })
        })?;
        channel.deliver(context)?;
        channel.each_lane(context.team(), |mailbox, inbox| {
            for &Delivery { to, message: Notice { from, size } } in inbox.lists().flatten() {
                let (grown, cluster) = (held[to.index()].load(Relaxed) + size, ranges.vertex(to));
                if grown <= largest {
                    held[to.index()].store(grown, Relaxed);
                    match mailbox.own(from) {
                        Some(local) => leave(local, cluster, mailbox),
                        None => mailbox.send(from, Notice { from: cluster, size }),
                    }?;
                }
            }
            Ok(())
        })?;
        // A vertex of another rank hears that it is admitted, and only then leaves its old cluster.
        for _ in 0..context.ranks().min(2) {
            channel.deliver(context)?;
            channel.each_lane(context.team(), |mailbox, inbox| {
                for &Delivery { to, message: Notice { from, size } } in inbox.lists().flatten() {
                    let held = &held[to.index()];
                    match from.existing() {
                        Some(cluster) => leave(to, cluster, mailbox)?,
                        None => held.store(held.load(Relaxed) - size, Relaxed),
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Collective. If too many vertices are alone (the leaves of a full hub, or isolated ones), packs
    /// those that lean on the same cluster.
    fn pack_loners(&mut self, context: &Context, level: &SizedGraph, largest: u32) -> Result<()> {
        let SizedGraph { ranges, halo, rows, sizes } = level;
        let (labels, held, first) = (&self.labels, &self.sizes, ranges.own().start);
        let own_clusters = context.team().sum(sizes.len(), |at| (held[at] > 0).into());
        if 2 * context.comm().sum(own_clusters)? < ranges.vertices() {
            return Ok(());
        }

        let known = halo.spread(context, |local| labels[local])?;
        let mut loners = context.team().filter_map(sizes.len(), |local| {
            let heaviest = rows.row(local).iter().max_by_key(|arc| arc[1]);
            let leans_on = heaviest.map_or(Vertex::NONE, |arc| known[arc[0] as usize]);
            (labels[local].number() == first + local && held[local] == sizes[local])
                .then_some((leans_on, local))
        })?;
        sort(context.team(), &mut loners)?;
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
