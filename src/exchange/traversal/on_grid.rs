//! A search on the grid. Only sets of vertices travel, as bitmaps or as gaps.
//!
//! The frontier goes along the rows. Each block finds the heads that it leads to, and reports them
//! along its column. An owner takes the first block that reports a vertex, and that block keeps the
//! parent until the search is over.

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use super::{HUB_CANDIDATES, Traversal, Tree, Visited, rough_degree};
use crate::error::Result;
use crate::exchange::grid::Grid;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::{Graph, NONE};
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::sort::radix_sort;
use crate::util::team::chunks;

/// Collective.
pub fn prepare(graph: &Graph) -> Result<()> {
    Hubs::of(graph, &*Grid::of(graph)?).map(drop)
}

/// What a block keeps for its bottom-up steps.
struct Hubs {
    incoming: Rows,
    /// The tail that is each head's hub, or [`NONE`] if that lies in another block.
    hub: Vec<u32>,
}

impl Hubs {
    /// Collective.
    fn of(graph: &Graph, grid: &Grid) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph, grid))
    }

    /// A head's row is cut up among the blocks of its column. Its owner tells each how many of the
    /// candidates it has, and then whether the best of those is the best of all.
    fn new(graph: &Graph, grid: &Grid) -> Result<Self> {
        let Grid { tails, heads, .. } = grid;
        let (context, rows, held) = (graph.context(), graph.rows(), &heads.held.items);
        let (team, incoming) = (context.team(), grid.incoming(context.team())?);
        let mut sizes = memory::zeroed(tails.count())?;
        tails.spread(context, |local| rough_degree(rows.degree(local)), &mut sizes)?;

        let length = |head: usize| incoming.degree(head).min(HUB_CANDIDATES) as u8;
        let mut candidates = team.tabulate(heads.count(), length)?;
        let (mut counts, mut taken) =
            (heads.gather(context, &candidates)?, memory::zeroed::<u8>(rows.count())?);
        for (local, count) in held.iter().zip(&mut counts) {
            *count = (*count).min(HUB_CANDIDATES as u8 - taken[local.index()]);
            taken[local.index()] += *count;
        }
        heads.scatter(context, &counts, &mut candidates)?;

        let mut hub = team.tabulate(heads.count(), |head| {
            let tried = incoming.row(head)[..candidates[head].into()].iter().copied();
            tried.max_by_key(|&tail| (sizes[tail as usize], !tail)).unwrap_or(NONE)
        })?;
        let bid =
            |head: usize| sizes.get(hub[head] as usize).map_or(0, |&size| 1 + u16::from(size));
        let mut bids = heads.gather(context, &team.tabulate(heads.count(), bid)?)?;
        let mut best = memory::zeroed::<u16>(rows.count())?;
        held.iter()
            .zip(&bids)
            .for_each(|(own, &bid)| best[own.index()] = best[own.index()].max(bid));
        for (own, bid) in held.iter().zip(&mut bids) {
            // The first block with the best bid wins, and leaves a best that no later one has.
            let wins = *bid == best[own.index()];
            best[own.index()] |= u16::from(wins) << 15;
            *bid = wins.into();
        }
        let mut wins = memory::zeroed::<u16>(heads.count())?;
        heads.scatter(context, &bids, &mut wins)?;
        team.update(&mut hub, |head, hub| *hub = if wins[head] == 1 { *hub } else { NONE });
        Ok(Self { incoming, hub })
    }
}

pub struct OnGrid<'a> {
    graph: &'a Graph,
    grid: Rc<Grid>,
    tree: Tree,
    with_parents: bool,
    /// A bit for each own vertex.
    visited: Vec<u64>,
    /// The ascending own vertices of the deepest level.
    frontier: Vec<u32>,
    /// The visited own vertices that the blocks of this column have not been told of.
    untold: Vec<u32>,
    /// For each block of this column, the own vertices whose parents it keeps.
    adopted: Vec<Vec<u32>>,
    /// A bit for each tail that has been in the frontier.
    visited_tails: Vec<u64>,
    /// A bit for each head that this block knows to be visited.
    visited_heads: Vec<u64>,
    /// For each head that this block has reported, the complement of the tail that leads to it.
    offers: Vec<u32>,
}

impl<'a> OnGrid<'a> {
    /// Collective.
    pub fn new(graph: &'a Graph, source: Vertex, tree: Tree, with_parents: bool) -> Result<Self> {
        let (grid, mut visited) = (Grid::of(graph)?, bits::cleared(graph.rows().count())?);
        let frontier = Vec::from_iter(graph.ranges().local(source).map(|local| local.0));
        frontier.iter().for_each(|&local| bits::set(&mut visited, local as usize));
        Ok(Self {
            untold: frontier.clone(),
            adopted: vec![Vec::new(); grid.heads.held.count()],
            visited_tails: bits::cleared(grid.tails.count())?,
            visited_heads: bits::cleared(grid.heads.count())?,
            offers: memory::zeroed(grid.heads.count())?,
            graph,
            grid,
            tree,
            with_parents,
            visited,
            frontier,
        })
    }

    /// Collective. The tails of this block that are in the frontier.
    fn share_frontier(&mut self) -> Result<Vec<u32>> {
        let tails = self.grid.tails.announce(self.graph.context(), locals(&self.frontier))?;
        tails.iter().for_each(|&tail| bits::set(&mut self.visited_tails, tail as usize));
        Ok(tails)
    }

    /// Collective. Makes the unvisited among all blocks' ascending `heads` the frontier. For a
    /// parent, an earlier set goes before a later one, and then a smaller tail before a larger.
    fn visit<const N: usize>(&mut self, depth: u32, heads: [&[u32]; N]) -> Result<()> {
        heads
            .iter()
            .copied()
            .flatten()
            .for_each(|&h| bits::set(&mut self.visited_heads, h as usize));
        self.frontier.clear();
        for reported in self.grid.heads.report(self.graph.context(), heads)? {
            for (own, adopted) in reported.iter().zip(&mut self.adopted) {
                let before = self.frontier.len();
                for local in own {
                    if !bits::get(&self.visited, local.index()) {
                        bits::set(&mut self.visited, local.index());
                        self.tree
                            .depths
                            .get_mut(local.index())
                            .into_iter()
                            .for_each(|d| *d = depth + 2);
                        self.frontier.try_push(local.0)?;
                    }
                }
                adopted.try_append(if self.with_parents {
                    &self.frontier[before..]
                } else {
                    &[]
                })?;
            }
        }
        radix_sort(&mut self.frontier)?;
        self.untold.try_append(&self.frontier)
    }

    fn own_frontier_arcs(&self) -> usize {
        self.frontier.iter().map(|&local| self.graph.rows().degree(local as usize)).sum()
    }
}

impl Traversal for OnGrid<'_> {
    fn frontier_arcs(&self, _: usize) -> Result<usize> {
        self.graph.context().comm().sum(self.own_frontier_arcs())
    }

    fn step_top_down(&mut self, depth: u32, _: usize, _: usize) -> Result<[usize; 2]> {
        let (context, tails) = (self.graph.context(), self.share_frontier()?);
        let (outgoing, visited) = (&self.grid.outgoing, &self.visited_heads);
        let offers = memory::atomic_u32(&mut self.offers);
        let grain = tails.len() / (16 * context.threads()) + 16;
        let mut found = memory::concat(context.team().try_map(tails.chunks(grain), |tails| {
            let mut found = Vec::new();
            for &tail in tails {
                for &head in outgoing.row(tail as usize) {
                    let offer = &offers[head as usize];
                    let improves =
                        !bits::get(visited, head as usize) && offer.load(Relaxed) < !tail;
                    if improves && offer.fetch_max(!tail, Relaxed) == 0 {
                        found.try_push(head)?;
                    }
                }
            }
            Ok(found)
        })?)?;
        radix_sort(&mut found)?;
        self.visit(depth, [&found])?;
        context.comm().sums([self.frontier.len(), self.own_frontier_arcs()])
    }

    fn step_bottom_up(&mut self, depth: u32) -> Result<usize> {
        const GRAIN: usize = 1 << 12;
        let (context, hubs) = (self.graph.context(), Hubs::of(self.graph, &self.grid)?);
        self.share_frontier()?;
        radix_sort(&mut self.untold)?;
        for head in self.grid.heads.announce(context, locals(&std::mem::take(&mut self.untold)))? {
            bits::set(&mut self.visited_heads, head as usize);
        }
        let (hubs, visited_tails, visited) = (&*hubs, &self.visited_tails, &self.visited_heads);
        let is_visited = |&tail: &u32| bits::get(visited_tails, tail as usize);
        let tasks = chunks(0..self.offers.len(), GRAIN).zip(self.offers.chunks_mut(GRAIN));
        let found = context.team().try_map(tasks, |(heads, offers)| {
            let (mut by_hub, mut by_row) = (Vec::new(), Vec::new());
            for head in bits::zeros_in(visited, heads.clone()) {
                let (tail, found) = match hubs.hub[head] {
                    hub if hub != NONE && is_visited(&hub) => (Some(hub), &mut by_hub),
                    _ => (hubs.incoming.row(head).iter().copied().find(is_visited), &mut by_row),
                };
                if let Some(tail) = tail {
                    offers[head - heads.start] = !tail;
                    found.try_push(head as u32)?;
                }
            }
            Ok((by_hub, by_row))
        })?;
        let (by_hub, by_row): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        self.visit(depth, [&memory::concat(by_hub)?, &memory::concat(by_row)?])?;
        context.comm().sum(self.frontier.len())
    }

    fn end_bottom_up(&mut self) -> Result<()> {
        Ok(())
    }

    fn into_tree(mut self: Box<Self>) -> Result<Tree> {
        if self.with_parents {
            self.adopted.iter_mut().try_for_each(radix_sort)?;
            let asked = Vec::from_iter(self.adopted.iter().map(|own| locals(own)));
            let parent = |head: usize| self.grid.tails.vertices()[!self.offers[head] as usize];
            let parents = self.grid.heads.ask(self.graph.context(), &asked, parent)?;
            for (local, parent) in asked.into_iter().flatten().zip(parents) {
                self.tree.parents[local.index()] = parent.0 + 1;
            }
        }
        Ok(self.tree)
    }

    fn into_visited(self: Box<Self>) -> Result<Visited> {
        Ok(Visited { known: self.graph.ranges().own(), words: self.visited })
    }
}

fn locals(indexes: &[u32]) -> &[Local] {
    bytemuck::cast_slice(indexes)
}
