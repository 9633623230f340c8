//! Finds each vertex's hub on the grid, where no rank has its whole row.

use std::rc::Rc;

use super::hubs::rough_degree;
use crate::error::Result;
use crate::exchange::grid::Grid;
use crate::graph::{Graph, NONE};
use crate::util::memory;
use crate::util::rows::Rows;

/// What a block keeps for its bottom-up steps. Row h: the positions of the tails of head h.
pub struct Incoming(pub Rows);

impl Incoming {
    /// Collective.
    pub fn of(graph: &Graph, grid: &Grid) -> Result<Rc<Self>> {
        graph.index(|| {
            let team = graph.context().team();
            let positions =
                memory::collect_uncounted(grid.tails.marks().members().map(|at| at as u32))?;
            grid.incoming(team)?.convert(team, |tail| positions[tail as usize]).map(Self)
        })
    }
}

/// The position of each head's hub, or [`NONE`] if that lies in another block.
pub struct Hubs(pub Vec<u32>);

impl Hubs {
    /// Collective.
    pub fn of(graph: &Graph, grid: &Grid, most_candidates: usize) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph, grid, most_candidates))
    }

    /// A head's row is cut up among the blocks of its column. Its owner tells each how many of the
    /// candidates it has, and then whether the best of those is the best of all.
    fn new(graph: &Graph, grid: &Grid, most_candidates: usize) -> Result<Self> {
        let Grid { tails, heads, .. } = grid;
        let (context, rows, held) = (graph.context(), graph.rows(), &heads.held.items);
        let (team, Incoming(incoming)) = (context.team(), &*Incoming::of(graph, grid)?);
        let mut sizes = memory::zeroed(tails.count())?;
        tails.spread(context, |local| rough_degree(rows.degree(local)), &mut sizes)?;

        let size_of = |tail: u32| sizes[tails.marks().rank(tail as usize)];
        let length = |head: usize| incoming.degree(head).min(most_candidates) as u8;
        let mut candidates = team.tabulate(heads.count(), length)?;
        let (mut counts, mut taken) =
            (heads.gather(context, &candidates)?.items, memory::zeroed::<u8>(rows.count())?);
        for (local, count) in held.iter().zip(&mut counts) {
            *count = (*count).min(most_candidates as u8 - taken[local.index()]);
            taken[local.index()] += *count;
        }
        heads.scatter(context, &counts, &mut candidates)?;

        let mut hub = team.tabulate(heads.count(), |head| {
            let tried = incoming.row(head)[..candidates[head].into()].iter().copied();
            tried.max_by_key(|&tail| (size_of(tail), !tail)).unwrap_or(NONE)
        })?;
        let bid =
            |head: usize| if hub[head] == NONE { 0 } else { 1 + u16::from(size_of(hub[head])) };
        let bids = heads.gather(context, &team.tabulate(heads.count(), bid)?)?.items;
        // The first block with the best bid wins. A bid of 0 has no candidate.
        let (mut best, mut winners) =
            (memory::zeroed::<u16>(rows.count())?, memory::zeroed::<usize>(rows.count())?);
        for (at, (own, &bid)) in held.iter().zip(&bids).enumerate() {
            if bid > best[own.index()] {
                (best[own.index()], winners[own.index()]) = (bid, at);
            }
        }
        let verdicts = team.tabulate(held.len(), |at| u8::from(winners[held[at].index()] == at))?;
        let mut wins = memory::zeroed::<u8>(heads.count())?;
        heads.scatter(context, &verdicts, &mut wins)?;
        team.update(&mut hub, |head, hub| *hub = if wins[head] == 1 { *hub } else { NONE });
        Ok(Self(hub))
    }
}
