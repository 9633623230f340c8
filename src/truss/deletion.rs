//! Deletes a batch of edges: finds the triangles they break, and which surviving edges lose one.
//!
//! A dying edge's higher end usually has by far the longer row, and loses several edges at once.
//! So the batch is grouped by that end, whose row is marked once and probed with the short ones.
//! If the lower end loses all its edges, the roles are swapped: then only the short upper part of
//! the higher end's row can hold survivors that this edge must list.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::incidence::Incidence;
use super::supports::{GONE, Supports};
use crate::error::Result;
use crate::graph::oriented::Oriented;
use crate::graph::{Graph, NONE};
use crate::simd::{BrokenEdge, Positions, Simd, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::team::{PerThread, Team};

/// An edge that is being deleted. Its ends travel as vertices, and become degree orders on arrival.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Dying {
    pub lower: u32,
    pub higher: u32,
    pub support: u32,
}

impl Dying {
    /// Deleting an edge costs about as much as following this many triangles.
    pub const BASE_COST: usize = 16;

    /// The work of deleting it, in triangles.
    pub fn cost(&self) -> usize {
        self.support as usize + Self::BASE_COST
    }
}

/// One thread's buffers.
struct Scratch {
    marked: Positions,
    /// The own edges that lose a triangle, in a list for either end of the dying edges.
    losses: [Vec<u32>; 2],
    /// The edges of other owners that lose one.
    outboxes: Vec<Vec<u32>>,
    stale_rows: Vec<u32>,
    searched: Vec<Dying>,
}

pub struct Deleter {
    incidence: Incidence,
    /// The rank of each degree order.
    owners: Vec<u32>,
    /// Marks the entries that die in this batch. Every batch has its own.
    stamp: u32,
    /// A zero for each vertex, except while a batch is being grouped.
    cursors: Vec<u32>,
    scratch: PerThread<Scratch>,
    arrived: Vec<u32>,
}

impl Deleter {
    /// Collective.
    pub fn new(graph: &Graph, oriented: &Oriented, words: &[u32]) -> Result<Self> {
        let (context, ranges, vertices) = (graph.context(), graph.ranges(), &oriented.vertices);
        let owners =
            context.team().tabulate(vertices.len(), |p| ranges.owner(vertices[p]) as u32)?;
        let incidence = Incidence::new(context, oriented, &owners, words)?;
        let scratch = context.team().per_thread(|| {
            let (marked, outboxes) = (Positions::new(vertices.len())?, context.comm().outboxes());
            Ok(Scratch {
                marked,
                losses: Default::default(),
                outboxes,
                stale_rows: Vec::new(),
                searched: Vec::new(),
            })
        })?;
        let cursors = memory::zeroed(vertices.len())?;
        Ok(Self { incidence, owners, stamp: u32::MAX, cursors, scratch, arrived: Vec::new() })
    }

    /// Whether the stamps have run out, so that a new deleter is needed.
    pub fn is_spent(&self) -> bool {
        self.stamp == GONE
    }

    /// Collective. Shares each rank's `own` dying edges, which ascend, and updates the supports.
    pub fn delete(
        &mut self,
        graph: &Graph,
        oriented: &Oriented,
        own: Vec<Dying>,
        supports: &mut Supports,
    ) -> Result<()> {
        let (context, order_map) = (graph.context(), oriented.order_map());
        let (comm, team, me) = (context.comm(), context.team(), context.rank() as u32);
        let mut by_lower = comm.all_gather_items(own)?;
        if comm.size() > 1 {
            // An edge with an end unknown here has no triangle on an own vertex.
            by_lower.retain_mut(|edge| {
                (edge.lower, edge.higher) =
                    (order_map.order(edge.lower), order_map.order(edge.higher));
                edge.lower != NONE && edge.higher != NONE
            });
        }
        let (by_higher, groups) = self.group_by_higher(&by_lower)?;
        self.stamp_entries(team, me, &by_lower, &by_higher)?;

        let (incidence, owners, stamp) = (&self.incidence, &self.owners[..], self.stamp);
        let search = Search { incidence, owners, me, stamp, simd: Simd::best() };
        let grain = groups.first().map_or(1, |task| task.len().max(32));
        let tasks = groups.into_iter().map(|task| (&by_higher[task], false));
        let tasks = by_lower.chunks(grain).map(|edges| (edges, true)).chain(tasks);
        let threads = if by_lower.len() < 8 { 1 } else { team.threads() };
        team.try_for_each_with(
            &mut self.scratch[..threads],
            tasks,
            |scratch, (edges, swapped)| match swapped {
                false => search.around_higher_ends(edges, scratch),
                true => search.around_dead_ends(edges, scratch),
            },
        )?;
        let mut stale: Vec<_> =
            self.scratch.iter_mut().flat_map(|s| s.stale_rows.drain(..)).collect();
        self.incidence.compact(team, &mut stale)?;

        self.arrived.clear();
        if comm.size() > 1 {
            let outboxes = self.scratch.iter_mut().map(|own| &mut own.outboxes);
            comm.exchange_parts(outboxes, &mut self.arrived)?;
        }
        let lists = self.scratch.iter().flat_map(|scratch| &scratch.losses).chain([&self.arrived]);
        supports.decrement(team, &oriented.out, &lists.map(Vec::as_slice).collect::<Vec<_>>())?;
        self.scratch.iter_mut().flat_map(|own| &mut own.losses).for_each(Vec::clear);
        Ok(())
    }

    /// The edges with equal higher ends side by side, and tasks that rarely split such a group.
    fn group_by_higher(&mut self, edges: &[Dying]) -> Result<(Vec<Dying>, Vec<Range<usize>>)> {
        const TASK_COST: usize = 1 << 10;
        let (mut ends, mut distinct, mut cost) = (memory::zeroed::<u32>(edges.len() + 1)?, 0, 0);
        for edge in edges {
            let count = &mut self.cursors[edge.higher as usize];
            ends[distinct] = edge.higher;
            distinct += usize::from(*count == 0);
            (*count, cost) = (*count + 1, cost + edge.cost());
        }
        let grain = (edges.len() * TASK_COST.max(cost / 512)).div_ceil(cost + 1).max(1);
        let (mut tasks, mut task_start, mut next) = (Vec::new(), 0, 0);
        for &end in &ends[..distinct] {
            next += std::mem::replace(&mut self.cursors[end as usize], next as u32) as usize;
            while next - task_start >= grain {
                let task_end = next.min(task_start + 8 * grain);
                tasks.push(std::mem::replace(&mut task_start, task_end)..task_end);
            }
        }
        tasks.extend(Some(task_start..next).filter(|task| !task.is_empty()));
        let mut grouped = memory::zeroed(edges.len())?;
        for &edge in edges {
            let cursor = &mut self.cursors[edge.higher as usize];
            grouped[*cursor as usize] = edge;
            *cursor += 1;
        }
        ends[..distinct].iter().for_each(|&end| self.cursors[end as usize] = 0);
        Ok((grouped, tasks))
    }

    /// Marks each edge as dying in the rows that hold it here: one for each own end.
    fn stamp_entries(
        &mut self,
        team: &Team,
        me: u32,
        by_lower: &[Dying],
        by_higher: &[Dying],
    ) -> Result<()> {
        const AHEAD: usize = 8;
        self.stamp -= 1;
        let (stamper, stamp, owners) = (self.incidence.stamper(), self.stamp, &self.owners);
        let grain = (by_lower.len() / (4 * team.threads())).max(64);
        let runs = by_lower
            .chunks(grain)
            .map(|run| (run, 0))
            .chain(by_higher.chunks(grain).map(|run| (run, 1)));
        let threads = if by_lower.len() < 32 { 1 } else { team.threads() };
        team.try_for_each_with(&mut self.scratch[..threads], runs, |scratch, (run, side)| {
            let end = |edge: &Dying, side: usize| if side == 0 { edge.lower } else { edge.higher };
            let mut done = 0;
            for group in run.chunk_by(|a, b| end(a, side) == end(b, side)) {
                done += group.len();
                run.get(done + AHEAD)
                    .into_iter()
                    .for_each(|later| stamper.prefetch(end(later, side)));
                let others = group.iter().map(|edge| end(edge, 1 - side));
                let row = end(&group[0], side);
                if stamper.stamp(row, others.filter(|&other| owners[other as usize] == me), stamp) {
                    scratch.stale_rows.try_push(row)?;
                }
            }
            Ok(())
        })
    }
}

/// How many edges ahead their rows are asked for.
const AHEAD: usize = 3;

#[inline]
fn prefetch_start((keys, edge_indexes): (&[u32], &[u32])) {
    for at in (0..keys.len().min(128)).step_by(16) {
        prefetch(keys, at);
        prefetch(edge_indexes, at);
    }
}

struct Search<'a> {
    incidence: &'a Incidence,
    owners: &'a [u32],
    me: u32,
    stamp: u32,
    simd: Simd,
}

impl Search<'_> {
    /// Lists the losses from those `edges` whose lower end keeps an edge here.
    fn around_higher_ends(&self, edges: &[Dying], scratch: &mut Scratch) -> Result<()> {
        // Galloping for one key costs about as much as marking this many.
        const GALLOP_COST: usize = 24;
        let mut searched = std::mem::take(&mut scratch.searched);
        searched.clear();
        for &edge in edges {
            searched.try_push(edge)?;
            let skipped = (edge.support == 0) | self.incidence.is_dead(edge.lower);
            searched.truncate(searched.len() - usize::from(skipped));
        }
        let mut later = searched.iter().skip(AHEAD);
        for group in searched.chunk_by(|a, b| a.higher == b.higher) {
            let higher = group[0].higher;
            let (long, long_edge_indexes) = self.incidence.row(higher);
            let probes: usize =
                group.iter().map(|edge| self.incidence.row(edge.lower).0.len()).sum();
            let gallop = probes * GALLOP_COST < long.len();
            if gallop {
                scratch.marked.restart(long.len());
            } else {
                (0..long.len()).step_by(16).for_each(|at| prefetch(long_edge_indexes, at));
                scratch.marked.mark(long);
            }
            for edge in group {
                if let Some(later) = later.next() {
                    prefetch_start(self.incidence.row(later.lower));
                    prefetch_start(self.incidence.row(later.higher));
                }
                let (keys, edge_indexes) = self.incidence.row(edge.lower);
                if gallop {
                    scratch.marked.mark_only(long, keys);
                }
                let (ends, entries) = ([edge.lower, higher], [edge_indexes, long_edge_indexes]);
                self.list_losses(&BrokenEdge { ends, keys, entries, dying: self.stamp }, scratch)?;
            }
        }
        scratch.searched = searched;
        Ok(())
    }

    /// Lists the losses from those `edges` whose lower end has no edge left here.
    fn around_dead_ends(&self, edges: &[Dying], scratch: &mut Scratch) -> Result<()> {
        for group in edges.chunk_by(|a, b| a.lower == b.lower) {
            let lower = group[0].lower;
            let (marked, marked_edge_indexes) = self.incidence.upper_row(lower);
            if marked.is_empty() || !self.incidence.is_dead(lower) {
                continue;
            }
            scratch.marked.mark(marked);
            for (at, edge) in group.iter().enumerate() {
                if let Some(later) = group.get(at + AHEAD) {
                    prefetch_start(self.incidence.upper_row(later.higher));
                }
                if edge.support > 0 && !self.incidence.is_dead(edge.higher) {
                    let (keys, edge_indexes) = self.incidence.upper_row(edge.higher);
                    let (ends, entries) =
                        ([edge.higher, lower], [edge_indexes, marked_edge_indexes]);
                    self.list_losses(
                        &BrokenEdge { ends, keys, entries, dying: self.stamp },
                        scratch,
                    )?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn list_losses(&self, edge: &BrokenEdge, scratch: &mut Scratch) -> Result<()> {
        let above = self.simd.list_losses(edge, &scratch.marked, &mut scratch.losses)?;
        for (end, losses) in scratch.losses.iter_mut().enumerate() {
            // An edge belongs to its lower end. For the third vertices above `end`, that is `end`.
            let owner = self.owners[edge.ends[end] as usize];
            if owner != self.me {
                let kept = losses.len() - above[end];
                scratch.outboxes[owner as usize].try_append(&losses[kept..])?;
                losses.truncate(kept);
            }
        }
        Ok(())
    }
}
