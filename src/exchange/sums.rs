//! Adds up numbers by key, where each key is a vertex of any rank.

use std::sync::atomic::Ordering::Relaxed;

use super::channel::{Channel, Mailbox};
use super::router::Delivery;
use crate::context::Context;
use crate::error::Result;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::parallel::lanes::Lanes;
use crate::util::random::mix;
use crate::util::{even_share, memory};

/// Collective. For each own vertex, the sum of all ranks' numbers for it, up to the largest `u32`.
/// `entry` gives a vertex and a number for each index below `len`.
pub fn sum_by_vertex(
    context: &Context,
    ranges: &Ranges,
    len: usize,
    entry: impl Fn(usize) -> (Vertex, u32) + Sync,
) -> Result<Vec<u32>> {
    const RECENT: usize = 256;
    let (team, own) = (context.team(), ranges.own().len());
    let mut totals = team.zeroed(own)?;
    let shared = memory::atomic_u32(&mut totals);
    let add = |Delivery { to, message }: Delivery<u32>| {
        let total = &shared[to.index()];
        total.store(total.load(Relaxed).saturating_add(message), Relaxed);
    };
    let mut channel = Channel::new(team, ranges, Lanes::new(team.threads(), own, 16), Ok)?;
    channel.each_lane(team, |mailbox: &mut Mailbox<u32>, _| {
        // Adding up recent entries spares a popular vertex a message for each.
        let mut recent = [(Vertex::NONE, 0u32); RECENT];
        for (vertex, number) in even_share(len, mailbox.lanes.count(), mailbox.lane).map(&entry) {
            if let Some(to) = mailbox.kept(vertex) {
                add(Delivery { to, message: number });
                continue;
            }
            let held = &mut recent[mix(vertex.into()) as usize % RECENT];
            if held.0 != vertex {
                let (earlier, sum) = std::mem::replace(held, (vertex, 0));
                (sum > 0).then(|| mailbox.send(earlier, sum)).transpose()?;
            }
            held.1 = held.1.saturating_add(number);
        }
        recent.into_iter().filter(|held| held.1 > 0).try_for_each(|(to, sum)| mailbox.send(to, sum))
    })?;
    channel.deliver(context)?;
    channel.each_lane(team, |_, inbox| {
        inbox.lists().flatten().copied().for_each(add);
        Ok(())
    })?;
    Ok(totals)
}
