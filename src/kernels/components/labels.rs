//! Labels each vertex with the smallest vertex that a set of edges connects it to.
//!
//! A rank first joins its own vertices. Edges between ranks then shrink to links between those
//! local sets, and only these are joined across the ranks.

use super::forest::Forest;
use super::hooking;
use super::joiner::Joiner;
use super::merge::Link;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::router::Outbox;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Count, Vertex};
use crate::parallel::group::Source;
use crate::util::memory;
use crate::util::random::{mix, pair_word};

/// Collective. The label of each own vertex. `parents` is a forest on them, counted from 0, to start
/// from. `edges` emits an own vertex, counted from 0, and any vertex.
pub fn label(
    context: &Context,
    ranges: &Ranges,
    mut parents: Vec<u32>,
    edges: &impl Source<Vertex>,
) -> Result<Vec<Vertex>> {
    let (team, own, parts) = (context.team(), ranges.own(), parts_of(context, edges));
    let forest = Forest::new(&mut parents);
    team.for_each(0..parts, |part| {
        let mut joiner = Joiner::new(forest, team.threads() > 1);
        edges.walk(part, parts, |local, other| {
            let other = other.offset_from(own.start);
            if other < own.len() {
                joiner.join(local, other);
            }
        });
    });
    across_ranks(context, ranges, parents, edges)
}

/// Collective. Like [`label`], if the forest already holds the edges between own vertices.
pub fn across_ranks(
    context: &Context,
    ranges: &Ranges,
    mut parents: Vec<u32>,
    edges: &impl Source<Vertex>,
) -> Result<Vec<Vertex>> {
    Forest::new(&mut parents).flatten_all(context.team());
    if context.ranks() == 1 {
        return Vertex::from_words(parents);
    }
    let links = links_between_ranks(context, ranges, &parents, edges)?;
    // How far each root's label lies below it. Few do, so most of these pages are never written.
    let (mut drops, first) = (memory::zeroed::<Count>(parents.len())?, ranges.own().start);
    for (root, label) in hooking::join(context, ranges, links)? {
        drops[root.index()] = (first + root.index() - label.number()) as Count;
    }
    let label = |root: usize| Vertex::new(first + root - drops[root] as usize);
    context.team().convert(parents, |root| label(root as usize))
}

fn parts_of(context: &Context, edges: &impl Source<Vertex>) -> usize {
    (edges.size() >> 14).clamp(1, 16 * context.threads())
}

/// Drops most repeats of a link, in constant memory.
struct Recent(Vec<Link>);

impl Recent {
    fn new(expected: usize) -> Result<Self> {
        // No link joins a vertex to itself, so zeros are free entries, and cost nothing until used.
        memory::zeroed(expected.clamp(1, 1 << 16).next_power_of_two()).map(Self)
    }

    #[inline]
    fn is_new(&mut self, link: Link) -> bool {
        let at = mix(pair_word(link[1], link[0])) as usize & (self.0.len() - 1);
        std::mem::replace(&mut self.0[at], link) != link
    }
}

/// Collective. Pairs of local roots, on two ranks, that an edge joins.
fn links_between_ranks(
    context: &Context,
    ranges: &Ranges,
    roots: &[u32],
    edges: &impl Source<Vertex>,
) -> Result<Vec<Link>> {
    let (team, own, parts) = (context.team(), ranges.own(), parts_of(context, edges));
    let root_of = |local: usize| Vertex::new(own.start + roots[local] as usize);
    let mut states = team.per_thread(|| Ok((Recent::new(edges.size())?, Outbox::new(ranges))))?;
    team.try_for_each_with(&mut states, 0..parts, |state, part| {
        let ((recent, outbox), mut outcome) = (&mut **state, Ok(()));
        edges.walk(part, parts, |local, other| {
            let is_foreign = !own.contains(&other.number());
            if is_foreign && recent.is_new([other, root_of(local)]) && outcome.is_ok() {
                outcome = outbox.send(other, root_of(local));
            }
        });
        outcome
    })?;
    let mut arrived = Vec::new();
    Outbox::deliver_all(context, states.iter_mut().map(|state| &mut state.1), &mut arrived)?;
    drop(states);
    let mut recent = Recent::new(arrived.len())?;
    let links = arrived.into_iter().map(|edge| [root_of(edge.to.index()), edge.message]);
    memory::collect_uncounted(links.filter(|&link| recent.is_new(link)))
}
