//! The way out from a source: finds each level, and counts the shortest paths to its vertices.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::count::Count;
use super::rows::KnownValues;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::frontier::{EdgeMap, Mask, Pusher, Stage, Subset, Visitor};
use crate::exchange::neighbours::KnownRows;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::sort::sort_numbers;
use crate::parallel::team::{PerThread, Team};
use crate::util::rows::Rows;
use crate::util::{bits, memory};

/// This rank's part of the graph.
pub struct Network<'a> {
    pub ranges: &'a Ranges,
    pub rows: &'a Rows<Vertex>,
    pub outgoing: KnownRows<'a>,
    pub incoming: KnownRows<'a>,
    /// The number of known vertices, and where the own ones lie among them.
    pub known: usize,
    pub own: Range<usize>,
    /// The vertices and the arcs on all ranks.
    pub size: usize,
}

/// The own vertices at one depth.
#[derive(Default)]
pub struct SearchLevel {
    /// Its part of the order.
    pub places: Range<usize>,
    /// The arcs that leave it.
    pub arcs: usize,
    /// How many of its counts are near either end of their type's range.
    pub too_large: usize,
    pub too_small: usize,
}

impl SearchLevel {
    /// The vertices that a thread takes at a time.
    pub fn grain(&self) -> usize {
        const TASK_ARCS: usize = 1 << 14;
        (TASK_ARCS * self.places.len() / (self.arcs + 1)).clamp(1, 256)
    }

    fn note_count(&mut self, count: impl Count) {
        self.too_large += usize::from(count.is_too_large());
        self.too_small += usize::from(count.is_too_small());
    }

    /// Adds up what the tasks have noted.
    fn with<'a>(self, parts: impl Iterator<Item = &'a Self>) -> Self {
        parts.fold(self, |all, part| Self {
            arcs: all.arcs + part.arcs,
            too_large: all.too_large + part.too_large,
            too_small: all.too_small + part.too_small,
            ..all
        })
    }
}

pub struct Levels<'a, C> {
    network: &'a Network<'a>,
    edge_map: EdgeMap<'a, ()>,
    /// A bit for each vertex that has been found here, or that its owner has been told of.
    found: Vec<u64>,
    /// The own vertices that were reached, level by level, with their counts beside them.
    pub order: Vec<Local>,
    pub counts: Vec<C>,
    /// For [`KnownValues::sum`].
    pub buffers: PerThread<Vec<u32>>,
}

impl<'a, C: Count> Levels<'a, C> {
    pub fn new(team: &Team, network: &'a Network<'a>) -> Result<Self> {
        Ok(Self {
            network,
            edge_map: EdgeMap::new(team, network.ranges, network.rows)?,
            found: team.cleared(network.ranges.vertices())?,
            order: team.with_capacity(network.own.len())?,
            counts: team.with_capacity(network.own.len())?,
            buffers: team.per_thread(|| Ok(Vec::new()))?,
        })
    }

    /// Forgets the last search, and gives the first level of the next.
    pub fn start(&mut self, team: &Team, source: Vertex) -> SearchLevel {
        let Network { ranges, rows, .. } = self.network;
        if 64 * self.order.len() > ranges.vertices() {
            team.update(&mut self.found, |_, word| *word = 0);
        } else {
            for &local in &self.order {
                let heads = if ranges.ranks() > 1 { rows.row(local.index()) } else { &[] };
                heads.iter().for_each(|head| self.found[head.number() / 64] = 0);
                self.found[ranges.vertex(local).number() / 64] = 0;
            }
        }
        self.order.clear();
        self.order.extend(ranges.local(source));
        self.order.iter().for_each(|_| bits::set(&mut self.found, source.number()));
        self.counts.clear();
        self.counts.resize(self.order.len(), C::ONE);
        let arcs = self.order.iter().map(|local| rows.degree(local.index())).sum();
        SearchLevel { places: 0..self.order.len(), arcs, ..SearchLevel::default() }
    }

    /// Collective. The level after this one, which has so many arcs on all ranks.
    pub fn push(
        &mut self,
        context: &Context,
        (level, all_arcs): (&SearchLevel, usize),
        known: &KnownValues<C>,
    ) -> Result<SearchLevel> {
        let (team, network) = (context.team(), self.network);
        let found = Mask::new(&mut self.found, network.ranges.own());
        let visitor = LevelFinder { heads: &network.rows.items, found };
        let tails = &self.order[level.places.clone()];
        let (mut heads, arcs) = self.edge_map.push(context, tails, all_arcs, &visitor)?;
        // The rows of a wide level are read faster in the order in which they lie.
        if heads.len() > network.known / 64 {
            sort_numbers(team, &mut heads)?;
        }
        let start = self.order.len();
        team.append(&mut self.order, &[&heads])?;
        team.extend(&mut self.counts, heads.len(), |_| C::zeroed())?;
        let next = SearchLevel { places: start..self.order.len(), arcs, ..SearchLevel::default() };
        let tasks = heads.chunks(next.grain()).zip(self.counts[start..].chunks_mut(next.grain()));
        let parts = team.try_map_with(&mut self.buffers, tasks, |buffer, (vertices, counts)| {
            let mut part = SearchLevel::default();
            known.sum(network.incoming, vertices, buffer, |at, sum| counts[at] = sum.normalized());
            counts.iter().for_each(|&count| part.note_count(count));
            Ok(part)
        })?;
        Ok(next.with(parts.iter()))
    }

    /// Tries all own vertices that are left for the next level, and keeps those that have paths.
    pub fn pull(&mut self, team: &Team, known: &KnownValues<C>) -> Result<SearchLevel> {
        let (network, own) = (self.network, self.network.ranges.own());
        let scan = |buffer: &mut CachePadded<Vec<u32>>, found: &[u64], first, words: &mut [u64]| {
            let start: usize = 64 * (own.start / 64 + first);
            let left =
                bits::zeros_in(found, start.max(own.start)..own.end.min(start + 64 * words.len()));
            let mut vertices = memory::with_capacity(64 * words.len())?;
            for local in left.map(|vertex| vertex - own.start) {
                vertices.push(Local::new(local));
                let is_unreachable = network.incoming.span(local).is_empty();
                vertices.truncate(vertices.len() - usize::from(is_unreachable));
            }
            let (mut counts, mut part, mut kept) =
                (memory::with_capacity(vertices.len())?, SearchLevel::default(), 0);
            known.sum(network.incoming, &vertices, buffer, |_, sum| counts.push(sum.normalized()));
            for at in 0..vertices.len() {
                (vertices[kept], counts[kept]) = (vertices[at], counts[at]);
                kept += usize::from(!counts[kept].is_zero());
            }
            words.fill(0);
            for (local, &count) in vertices[..kept].iter().zip(&counts) {
                bits::set(words, own.start + local.index() - start);
                part.arcs += network.rows.degree(local.index());
                part.note_count(count);
            }
            counts.truncate(kept);
            Ok((counts, part))
        };
        let (mut level, start) = (Subset::Sparse(Vec::new()), self.order.len());
        let parts = level.pull(team, (&own, &mut self.found), &mut self.buffers, scan)?;
        team.append(&mut self.order, &[level.list(team, &own)?])?;
        team.append(&mut self.counts, &Vec::from_iter(parts.iter().map(|part| &part.0)))?;
        let next = SearchLevel { places: start..self.order.len(), ..SearchLevel::default() };
        Ok(next.with(parts.iter().map(|part| &part.1)))
    }
}

/// Finds the neighbours of a level that have not been found.
#[derive(Clone, Copy)]
struct LevelFinder<'a> {
    heads: &'a [Vertex],
    found: Mask<'a>,
}

impl Visitor for LevelFinder<'_> {
    type Message = ();

    #[inline(always)]
    fn follow(&self, _: Local, arcs: Range<usize>, stage: &mut Stage<()>) {
        stage.sift_row(self.found, &self.heads[arcs], ());
    }

    #[inline(always)]
    fn follow_rows(
        &self,
        rows: &Rows<Vertex>,
        tails: &[Local],
        lane: &mut Pusher<()>,
    ) -> Result<()> {
        lane.sift_rows(self, (rows, self.found), tails, drop)
    }

    #[inline(always)]
    fn visit(&self, head: Local, (): ()) -> bool {
        self.found.add_own(head)
    }

    #[inline(always)]
    fn is_news(&self, head: Vertex) -> bool {
        self.found.add_foreign(head)
    }
}
