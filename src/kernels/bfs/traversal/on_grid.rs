//! A search on the grid. Only sets of vertices travel, as bitmaps or as gaps.
//!
//! The frontier goes along the rows. Each block finds the heads that it leads to, and reports them
//! along its column. An owner takes the first block that reports a vertex, and that block keeps the
//! parent until the search is over.

use std::rc::Rc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::grid_hubs::{Hubs, Incoming};
use super::hubs::Usage;
use super::steps::{Traversal, Visited};
use super::tree::Tree;
use crate::error::Result;
use crate::exchange::grid::Grid;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::{Graph, NONE};
use crate::parallel::sort::sort_numbers;
use crate::simd::{Simd, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bits, varint};

pub struct OnGrid<'a> {
    graph: &'a Graph,
    grid: Rc<Grid>,
    tree: Tree,
    hubs: Usage,
    /// A bit for each own vertex.
    visited: Vec<u64>,
    /// The ascending own vertices of the deepest level.
    frontier: Vec<Local>,
    /// The visited own vertices that the blocks of this column have not been told of.
    untold: Vec<Local>,
    /// For each block of this column, the own vertices whose parents it keeps.
    adopted: Vec<Vec<Local>>,
    /// By position: the tails that bottom-up steps have seen in the frontier, and the heads that
    /// their owners have named as visited.
    visited_tails: Vec<u64>,
    visited_heads: Vec<u64>,
    /// For each head that this block has reported, the complement of the tail that leads to it.
    offers: Vec<u32>,
    /// A bit for each head whose offer is from an earlier level.
    settled: Vec<u64>,
}

impl<'a> OnGrid<'a> {
    /// Collective.
    pub fn new(graph: &'a Graph, source: Vertex, tree: Tree) -> Result<Self> {
        let (grid, mut visited) = (Grid::of(graph)?, bits::cleared(graph.rows().count())?);
        let frontier = Vec::from_iter(graph.ranges().local(source));
        frontier.iter().for_each(|&local| bits::set(&mut visited, local.index()));
        Ok(Self {
            untold: frontier.clone(),
            adopted: vec![Vec::new(); grid.heads.held.count()],
            visited_tails: memory::zeroed(grid.tails.marks().words().len())?,
            visited_heads: memory::zeroed(grid.heads.marks().words().len())?,
            settled: bits::cleared(grid.heads.count())?,
            offers: memory::zeroed(grid.heads.count())?,
            graph,
            grid,
            tree,
            hubs: Usage::default(),
            visited,
            frontier,
        })
    }

    /// Makes the unvisited among the `reports` the frontier. Each block has sent equally many sets.
    /// For a parent, an earlier set goes before a later one, and then an earlier block.
    fn visit(&mut self, depth: u32, reports: &Rows<u8>) -> Result<()> {
        self.frontier.clear();
        let mut readers = Vec::from_iter(reports.iter().map(varint::Reader));
        while !readers[0].0.is_empty() {
            for (reader, adopted) in readers.iter_mut().zip(&mut self.adopted) {
                let before = self.frontier.len();
                reader.for_each_word(|at, reported| {
                    let fresh = reported & !self.visited[at];
                    self.visited[at] |= fresh;
                    bits::ones_of(fresh)
                        .try_for_each(|bit| self.frontier.try_push(Local::new(64 * at + bit)))
                })?;
                if self.tree.has_parents() {
                    adopted.try_append(&self.frontier[before..])?;
                }
            }
        }
        sort_numbers(self.graph.context().team(), &mut self.frontier)?;
        let tree = self.tree.shared();
        // Until the search is over, any vertex stands in for a parent.
        self.frontier.iter().for_each(|local| tree.set(local.index(), depth + 1, Vertex::new(0)));
        self.untold.try_append(&self.frontier)
    }

    fn own_frontier_arcs(&self) -> usize {
        self.frontier.iter().map(|&local| self.graph.rows().degree(local.index())).sum()
    }
}

impl Traversal for OnGrid<'_> {
    fn frontier_arcs(&mut self) -> Result<usize> {
        self.graph.context().comm().sum(self.own_frontier_arcs())
    }

    fn step_top_down(&mut self, depth: u32, _: [usize; 2], _: usize) -> Result<[usize; 2]> {
        let (context, marks, mut tails) =
            (self.graph.context(), self.grid.tails.marks(), Vec::new());
        self.grid.tails.announce(context, &self.frontier, |at, named| {
            bits::ones_of(named)
                .try_for_each(|bit| tails.try_push(marks.rank(64 * at + bit) as u32))
        })?;
        let (outgoing, settled) = (&self.grid.outgoing, &self.settled);
        let offers = memory::atomic_u32(&mut self.offers);
        let grain = tails.len() / (16 * context.threads()) + 16;
        let mut found = context.team().pack(tails.chunks(grain), |tails, found| {
            for &tail in tails {
                for &head in outgoing.row(tail as usize) {
                    let offer = &offers[head as usize];
                    let improves =
                        !bits::get(settled, head as usize) && offer.load(Relaxed) < !tail;
                    if improves && offer.fetch_max(!tail, Relaxed) == 0 {
                        found.try_push(head)?;
                    }
                }
            }
            Ok(())
        })?;
        sort_numbers(context.team(), &mut found)?;
        found.iter().for_each(|&head| bits::set(&mut self.settled, head as usize));
        self.visit(depth, &self.grid.heads.report(context, &found)?)?;
        context.comm().sums([self.frontier.len(), self.own_frontier_arcs()])
    }

    fn step_bottom_up(&mut self, depth: u32) -> Result<usize> {
        const TASK_WORDS: usize = 64;
        let (context, grid) = (self.graph.context(), &*self.grid.clone());
        let incoming = Incoming::of(self.graph, grid)?;
        let candidates = self.hubs.candidates(self.graph, &self.tree)?;
        let hubs = candidates.map(|most| Hubs::of(self.graph, grid, most)).transpose()?;
        sort_numbers(context.team(), &mut self.untold)?;
        for (side, own, visited) in [
            (&grid.tails, &self.frontier, &mut self.visited_tails),
            (&grid.heads, &std::mem::take(&mut self.untold), &mut self.visited_heads),
        ] {
            side.announce(context, own, |at, named| {
                visited[at] |= named;
                Ok(())
            })?;
        }
        let sweep = Sweep {
            grid,
            incoming: &incoming.0,
            hubs: hubs.as_ref().map_or(&[], |hubs| &hubs.0),
            visited_tails: &self.visited_tails,
            visited_heads: &self.visited_heads,
            offers: memory::atomic_u32(&mut self.offers),
        };
        let words = self.visited_heads.len();
        let (mut by_hub, mut by_row) = (memory::zeroed(words)?, memory::zeroed(words)?);
        let tasks = by_hub.chunks_mut(TASK_WORDS).zip(by_row.chunks_mut(TASK_WORDS)).enumerate();
        context.team().for_each(tasks, |(task, found)| {
            Simd::best().widen(
                #[inline(always)]
                || sweep.scan(task * TASK_WORDS, found.into()),
            );
        });
        self.visit(depth, &grid.heads.report_bitmaps(context, &[&by_hub, &by_row])?)?;
        context.comm().sum(self.frontier.len())
    }

    fn end_bottom_up(&mut self) -> Result<()> {
        for (settled, offers) in self.settled.iter_mut().zip(self.offers.chunks(64)) {
            *settled = offers.iter().rfold(0, |word, &offer| word << 1 | u64::from(offer != 0));
        }
        Ok(())
    }

    fn into_tree(mut self: Box<Self>) -> Result<Tree> {
        if self.tree.has_parents() {
            let context = self.graph.context();
            self.adopted.iter_mut().try_for_each(|list| sort_numbers(context.team(), list))?;
            let asked = Vec::from_iter(self.adopted.iter().map(Vec::as_slice));
            let parent = |head: usize| self.grid.tails.vertices()[!self.offers[head] as usize];
            let parents = self.grid.heads.ask(context, &asked, parent)?;
            for (local, parent) in asked.into_iter().flatten().zip(parents) {
                let depth = self.tree.depth(local.index());
                self.tree.shared().set(local.index(), depth, parent);
            }
        }
        Ok(self.tree)
    }

    fn into_visited(self: Box<Self>) -> Result<Visited> {
        Ok(Visited { known: self.graph.ranges().own(), words: self.visited })
    }
}

struct Sweep<'a> {
    grid: &'a Grid,
    incoming: &'a Rows,
    /// Empty if the search goes without.
    hubs: &'a [u32],
    visited_tails: &'a [u64],
    visited_heads: &'a [u64],
    offers: &'a [AtomicU32],
}

impl Sweep<'_> {
    /// Marks the unvisited heads from `first_word` on that have a visited tail: in the first bitmap
    /// if that is their hub, and else in the second.
    #[inline(always)]
    fn scan(&self, first_word: usize, found: [&mut [u64]; 2]) {
        const AHEAD: usize = 8;
        let (incoming, marks) = (self.incoming, self.grid.heads.marks());
        let is_visited = |&tail: &u32| bits::get(self.visited_tails, tail as usize);
        for (offset, at) in (first_word..first_word + found[0].len()).enumerate() {
            for bit in bits::ones_of(marks.words()[at] & !self.visited_heads[at]) {
                let head = marks.rank(64 * at + bit);
                prefetch(&incoming.items, incoming.offsets[(head + AHEAD).min(incoming.count())]);
                let by_hub =
                    self.hubs.get(head).copied().filter(|hub| *hub != NONE && is_visited(hub));
                let by_row = || incoming.row(head).iter().copied().find(is_visited);
                let Some(tail) = by_hub.or_else(by_row) else { continue };
                found[usize::from(by_hub.is_none())][offset] |= 1 << bit;
                self.offers[head]
                    .store(!(self.grid.tails.marks().rank(tail as usize) as u32), Relaxed);
            }
        }
    }
}
