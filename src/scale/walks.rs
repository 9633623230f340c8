//! Short random walks, which find the far ends of new edges.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::exchange::router::{Delivery, send_each};
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::util::random::{Random, mix};

/// The last step of a walk chooses among this many neighbours, by their appeal.
const CHOICES: usize = 6;

/// Walks with the same `luck` take the same steps from the same vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Walk {
    pub start: Vertex,
    pub luck: u64,
}

/// The first two of a row in a seeded order, so that vertices with much the same neighbours get the same.
pub fn guides_among(row: &[Vertex], seed: u64) -> [Vertex; 2] {
    let mut first = [(u64::MAX, Vertex::NONE); 2];
    for entry in row.iter().map(|&vertex| (mix(seed ^ u64::from(vertex)), vertex)) {
        if entry.0 < first[1].0 {
            first = [first[0].min(entry), first[0].max(entry)];
        }
    }
    first.map(|entry| entry.1)
}

/// Collective. The two ends of each walk that ends next to an own vertex. There is an entry in `appeals`
/// for each known vertex.
pub fn walk(
    graph: &Graph,
    mut walks: Vec<Delivery<Walk>>,
    steps: u32,
    appeals: &[f32],
) -> Result<Vec<[Vertex; 2]>> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let luck = |walk: Walk, step: u32| Random::new(walk.luck, step.into());
    let neighbour = |at: Local, random: &mut Random| {
        let row = rows.row(at.index());
        row[random.below(row.len() as u64) as usize]
    };
    // A vertex whose edges are all far has nowhere to go.
    walks.retain(|walk| rows.degree({ walk.to }.index()) > 0);
    for step in 1..steps {
        let next = |at: usize| neighbour(walks[at].to, &mut luck(walks[at].message, step));
        let heads = context.team().tabulate(walks.len(), next)?;
        let moves = heads.into_iter().zip(walks.iter().map(|walk| walk.message));
        walks = send_each(context, graph.ranges(), moves)?;
    }
    context.team().tabulate(walks.len(), |at| {
        let Delivery { to, message: walk } = walks[at];
        let (start, mut random) = (walk.start, luck(walk, steps));
        let ends = [(); CHOICES].map(|()| neighbour(to, &mut random));
        let appeals = ends.map(|end| if end == start { 0.0 } else { appeals[halo.index(end)] });
        let mut left = appeals.iter().sum::<f32>() * random.unit() as f32;
        let chosen = appeals.iter().position(|appeal| {
            left -= appeal;
            left < 0.0
        });
        [start, chosen.map_or(start, |at| ends[at])]
    })
}
