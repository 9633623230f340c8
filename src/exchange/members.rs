//! Lists the vertices that have some labels, where a label is itself a vertex.
//!
//! A label's owner only introduces the ranks that ask for it to those that have it. The members
//! then go straight from one to the other.

use bytemuck::{Pod, Zeroable};

use super::router::{Delivery, Owner, Parcels, deliver_runs, send_each};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::vertex_set::VertexSet;
use crate::parallel::sort::{distinct, sort};
use crate::util::{bits, gallop, memory};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C, packed)]
struct Request {
    label: Vertex,
    asker: Owner,
}

/// Collective. Ascending `[label, member]` for the `wanted` labels, given the `labels` of the own
/// vertices, which may be [`Vertex::NONE`].
pub fn members_of(graph: &Graph, labels: &[Vertex], wanted: &[Vertex]) -> Result<Vec<[Vertex; 2]>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (askers, mut introductions) = (sign_up(graph, wanted)?, Parcels::new(ranges));
    for (label, holder) in sign_up(graph, labels)? {
        for &(_, asker) in run_of(&askers, label, |entry| entry.0) {
            introductions.push(holder, Request { label: ranges.vertex(label), asker })?;
        }
    }
    let (mut requests, mut parcels) = (introductions.deliver(context)?, Parcels::new(ranges));
    sort(context.team(), &mut requests)?;
    for (member, &label) in ranges.own_vertices().zip(labels) {
        for request in run_of(&requests, label, |request| request.label) {
            parcels.push(request.asker, [label, member])?;
        }
    }
    let mut members = parcels.deliver(context)?;
    sort(context.team(), &mut members)?;
    Ok(members)
}

/// Collective. The number of distinct `labels` on all ranks.
pub fn count_distinct(graph: &Graph, labels: &[Vertex]) -> Result<usize> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (team, first) = (context.team(), ranges.own().start);
    let own = VertexSet::new(team, ranges.vertices(), 0..0, &[labels])?.members(team)?;
    let used = deliver_runs(context, &own, &ranges.split(&own))?.items;
    let mut is_used = team.cleared(ranges.own().len())?;
    team.set_bits(memory::atomic_u64(&mut is_used), used.len(), |at| used[at].offset_from(first));
    context.comm().sum(bits::count(&is_used))
}

/// Collective. The own vertices that some rank has among its `labels`, ascending, with that rank.
fn sign_up(graph: &Graph, labels: &[Vertex]) -> Result<Vec<(Local, Owner)>> {
    let (context, me) = (graph.context(), Owner::this(graph.context()));
    let existing = memory::collect_uncounted(labels.iter().filter_map(|label| label.existing()))?;
    let entries = distinct(context.team(), existing)?.into_iter().map(|label| (label, me));
    let arrived = send_each(context, graph.ranges(), entries)?.into_iter();
    let mut signed = memory::collect(arrived.map(|Delivery { to, message }| (to, message)))?;
    sort(context.team(), &mut signed)?;
    Ok(signed)
}

/// The items with this `key`, by which they ascend.
pub fn run_of<T, K: Ord>(items: &[T], key: K, key_of: impl Fn(&T) -> K) -> &[T] {
    let rest = &items[items.partition_point(|item| key_of(item) < key)..];
    &rest[..gallop(rest, |item| key_of(item) == key)]
}
