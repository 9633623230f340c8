//! On a few ranks, each in turn continues the work of those before it. That is serial, but far less
//! work than [hooking](super::hooking) where most sets reach another rank.

use super::forest::Forest;
use super::joiner::Joiner;
use crate::error::Result;
use crate::exchange::router;
use crate::graph::Graph;
use crate::graph::lower_arcs::Heads;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::Visited;
use crate::util::bits;

/// On this many ranks, one that holds a forest of all vertices still holds little else.
const MOST_RANKS: usize = 4;

/// Collective. `tails` has a bit for each own vertex with a neighbour on an earlier rank.
pub fn suits(graph: &Graph, tails: &[u64]) -> Result<bool> {
    let context = graph.context();
    Ok((2..=MOST_RANKS).contains(&context.ranks())
        && context.comm().sum(bits::count(tails))? > context.batch(graph.ranges().vertices() / 64))
}

/// Collective. The members and the root of a tree that would hold half of all vertices if each hung
/// under its first neighbour, on any rank. In the `forest`, each does so if that is an own one.
pub fn large_tree(graph: &Graph, forest: Forest) -> Result<Option<(Visited, Vertex)>> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (team, comm, own) = (context.team(), context.comm(), ranges.own());
    let root = comm.made_by_first(|| Ok(Vec::from_iter(forest.large_root())))?;
    let Some(&root) = root.first() else { return Ok(None) };
    // Where each own tree goes on. Later ranks work that out while the first takes its turn.
    let exit = |local: usize| {
        let top = forest.flatten(local as u32) as usize;
        rows.row(top).first().copied().unwrap_or(Vertex::NONE).min(Vertex::new(own.start + top))
    };
    let exits = team.tabulate(if comm.rank() == 0 { 0 } else { own.len() }, exit)?;
    let mut words = bits::cleared(ranges.vertices())?;
    for turn in 0..comm.size() {
        let members = match turn {
            _ if turn != comm.rank() => Vec::new(),
            0 => team.bitmap(own.len(), |local| forest.flatten(local as u32) == root)?,
            _ => team.bitmap(own.len(), |local| bits::get(&words, exits[local].number()))?,
        };
        bits::add_shifted(&mut words, ranges.range(turn).start, &comm.broadcast(turn, members)?);
    }
    let is_large = 2 * bits::count(&words) >= ranges.vertices();
    let members = Visited { words, known: 0..ranges.vertices() };
    Ok(is_large.then_some((members, Vertex::new(root as usize))))
}

/// Collective. The label of each own vertex, given a forest of the edges between them. Each rank adds
/// that and its other edges to a forest of all earlier vertices.
pub fn label(graph: &Graph, own: Vec<u32>) -> Result<Vec<Vertex>> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (team, first) = (context.team(), ranges.own().start);
    let mut parents = team.zeroed(ranges.own().end)?;
    team.update(&mut parents[first..], |local, parent| *parent = first as u32 + own[local]);
    drop(own);
    router::relay_prefixes(context, ranges, &mut parents, |parents| {
        let (forest, parts) = (Forest::new(parents), 4 * team.threads());
        team.for_each(0..parts, |part| {
            let mut joiner = Joiner::new(forest, team.threads() > 1);
            joiner.join_arcs(rows, [first, 0], rows.share(part, parts), Heads::OnEarlierRanks);
        });
        if ranges.own().end == ranges.vertices() {
            forest.flatten_all(team);
        }
    })?;
    parents.drain(..first);
    Vertex::from_words(parents)
}
