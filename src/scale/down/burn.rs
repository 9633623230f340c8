//! Chooses the vertices of a sample.
//!
//! Small components are taken whole, in proportion. Each large one gets a fire that burns its share.
//! In each round, the unburned vertices with the highest *score* catch fire: a vertex's score is its
//! number of burned neighbours, over a power of its degree. That power is the *resistance*. At 1 the
//! fire fills a community, leaves and all; toward 0 it runs for the dense core. A *clustering weight*
//! times its clustering adds to its score. A steered fire adjusts both after every round.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Result;
use crate::exchange::frontier::{EdgeMap, Stage};
use crate::graph::Graph;
use crate::graph::vertex::{Local, SharedVertices, Vertex};
use crate::kernels::components::components;
use crate::parallel::sort::{merge, sort_numbers};
use crate::util::memory;
use crate::util::random::Random;

/// A component is large if it has more than one in this many of the vertices.
const LARGE: usize = 256;
/// A round ranks the whole front, so it burns at least one in this many of it.
const LEAST_STEP: usize = 1024;

/// What the fires of one graph and sample size have in common.
pub struct Igniter<'a> {
    graph: &'a Graph,
    /// The component of each own vertex.
    labels: Vec<Vertex>,
    /// An estimate of each own vertex's clustering.
    clustering: Vec<f32>,
    /// The label of each large component, and how many of its vertices to burn.
    quotas: Vec<(Vertex, usize)>,
    /// The own vertices that are taken from small components.
    small: Vec<Local>,
}

/// The chosen vertices. Each array has an entry for every own vertex.
pub struct Burned {
    pub chosen: Vec<bool>,
    /// The number of chosen neighbours.
    pub degrees: Vec<u32>,
    /// The neighbour from which the fire first came. These form a spanning forest. It is the vertex
    /// itself where a fire was lit, and [`Vertex::NONE`] in a small component.
    pub sources: Vec<Vertex>,
}

impl Burned {
    /// The degrees of the chosen own vertices in the subgraph that they induce.
    pub fn inner_degrees(&self) -> impl Iterator<Item = usize> + Clone {
        let chosen = self.degrees.iter().zip(&self.chosen).filter(|entry| *entry.1);
        chosen.map(|entry| *entry.0 as usize)
    }
}

/// How a fire chooses its vertices.
#[derive(Clone, Copy)]
pub enum Burning {
    /// With this resistance, and no clustering weight.
    Fixed(f32),
    /// Toward these multiples of the component's mean degree and of its clustering.
    Steered([f32; 2]),
}

impl<'a> Igniter<'a> {
    /// Collective. Shares out `wanted` vertices among the components.
    pub fn new(graph: &'a Graph, clustering: Vec<f32>, wanted: usize, seed: u64) -> Result<Self> {
        let (comm, own, all) =
            (graph.context().comm(), graph.ranges().own(), graph.ranges().vertices());
        let found = components(graph)?;
        let large = found.larger_than((all / LARGE).max(1))?;
        let labels = found.into_labels();
        let share = |size: usize| (size as u128 * wanted as u128 / all as u128) as usize;
        let in_large: usize = large.iter().map(|&[size, _]| size).sum();
        let tie_break = |local: usize| {
            Vertex::new(own.start + local)
                .keyed(Random::new(seed, labels[local].into()).word() as u32)
        };
        let is_small =
            |local: &usize| large.iter().all(|&[_, label]| label != labels[*local].number());
        let tie_breaks = memory::collect_uncounted((0..own.len()).filter(is_small).map(tie_break))?;
        let wanted_small = wanted - share(in_large);
        let mut threshold =
            comm.threshold_above(graph.context().team(), &tie_breaks, wanted_small)?;
        // Rather than cut the last small component, leave its place to the large ones.
        let before_last = Vertex::first_key_like(threshold);
        let whole = comm.sum(tie_breaks.iter().filter(|&&key| key < before_last).count())?;
        if wanted - whole <= in_large {
            threshold = before_last;
        }
        let taken = tie_breaks.iter().filter(|&&key| key < threshold);
        let locals = taken.filter_map(|&key| graph.ranges().local(Vertex::of_key(key)));
        let small = memory::collect_uncounted(locals)?;
        let (mut left, mut room) = (wanted - comm.sum(small.len())?, in_large);
        let quota = |&[size, label]: &[usize; 2]| {
            let quota = (size as u128 * left as u128).div_ceil(room as u128) as usize;
            (left, room) = (left - quota, room - size);
            (Vertex::new(label), quota)
        };
        Ok(Self { graph, quotas: large.iter().map(quota).collect(), labels, clustering, small })
    }

    /// Collective.
    pub fn burn(&self, burning: Burning, seed: u64) -> Result<Burned> {
        let (graph, rows, own) = (self.graph, self.graph.rows(), self.graph.ranges().own());
        let (team, comm) = (graph.context().team(), graph.context().comm());
        let tie_break = |local: usize| Random::new(seed, (own.start + local) as u64);
        let burned = Burned {
            chosen: team.tabulate(own.len(), |_| false)?,
            degrees: memory::zeroed(own.len())?,
            sources: team.tabulate(own.len(), |_| Vertex::NONE)?,
        };
        let clustering = &self.clustering;
        let feature = |local| {
            let luck = 0.2 * tie_break(local).unit() as f32;
            [luck, (rows.degree(local) as f32).ln(), clustering[local]]
        };
        let mut fire = Spread {
            graph,
            features: team.tabulate(own.len(), feature)?,
            burned,
            front: Vec::new(),
            edge_map: EdgeMap::new(team, graph.ranges(), rows)?.with_fixed_batches(),
        };
        fire.ignite(&self.small)?;
        self.small.iter().for_each(|&local| fire.burned.sources[local.index()] = Vertex::NONE);
        for &(label, quota) in self.quotas.iter().filter(|entry| entry.1 > 0) {
            let labels = &self.labels;
            let members =
                team.filter_map(own.len(), |at| (labels[at] == label).then(|| Local::new(at)))?;
            let arcs = team.sum(members.len(), |at| rows.degree(members[at].index()));
            let [size, arcs, clustering] =
                comm.sums([members.len(), arcs, fire.clustering_of(&members)])?;
            let means = [arcs, clustering].map(|sum| sum as f32 / size as f32);
            let steering = Steering::new(burning, means, quota);
            let tie_breaks = members.iter().map(|&local| {
                [tie_break(local.index()).word(), graph.ranges().vertex(local).into()]
            });
            let [_, start] = comm.min(tie_breaks.min().unwrap_or([u64::MAX; 2]))?;
            fire.burn_from(Vertex::new(start as usize), quota, steering)?;
        }
        Ok(fire.burned)
    }
}

/// The feedback on a fire's resistance and clustering weight.
struct Steering {
    resistance: f32,
    clustering_weight: f32,
    /// The arcs and the clustering that the vertices still to burn should bring, if it is steered.
    owed: Option<[f32; 2]>,
}

impl Steering {
    fn new(burning: Burning, means: [f32; 2], quota: usize) -> Self {
        match burning {
            Burning::Fixed(resistance) => Self { resistance, clustering_weight: 0.0, owed: None },
            Burning::Steered(multiples) => Self {
                resistance: 0.8,
                clustering_weight: 0.0,
                owed: Some([0, 1].map(|at| multiples[at] * means[at] * quota as f32)),
            },
        }
    }

    /// Takes in what the last `step` vertices brought, with `left` still to burn.
    fn observe(&mut self, brought: [usize; 2], step: usize, left: usize) {
        let Some(owed) = &mut self.owed else { return };
        // From -1 to 1: by how much this round went beyond the pace that is now needed.
        let [arcs, clustering] = [0, 1].map(|at| {
            owed[at] -= brought[at] as f32;
            let (pace, needed) =
                (brought[at] as f32 / step as f32, owed[at].max(0.0) / left.max(1) as f32);
            (pace - needed) / (pace + needed).max(1.0)
        });
        self.resistance = (self.resistance + 0.3 * arcs).clamp(-0.5, 1.5);
        self.clustering_weight = (self.clustering_weight - 2.0 * clustering).clamp(-4.0, 4.0);
    }
}

struct Spread<'a> {
    graph: &'a Graph,
    /// For each own vertex: its luck, the logarithm of its degree, and its clustering.
    features: Vec<[f32; 3]>,
    burned: Burned,
    /// The unburned own vertices that have a burned neighbour. They ascend, so that each round
    /// reads their features straight through.
    front: Vec<Local>,
    edge_map: EdgeMap<'a, Vertex>,
}

impl Spread<'_> {
    /// Collective. Burns exactly `quota` vertices of the component of `start`.
    fn burn_from(&mut self, start: Vertex, quota: usize, mut steering: Steering) -> Result<()> {
        let (context, own) = (self.graph.context(), self.graph.ranges().own());
        self.front.clear();
        if let Some(local) = self.graph.ranges().local(start) {
            self.front.push(local);
            self.burned.sources[local.index()] = start;
        }
        let logarithms: [f32; 256] = std::array::from_fn(|count| (count.max(1) as f32).ln());
        let ln = |count: u32| {
            logarithms.get(count as usize).copied().unwrap_or_else(|| (count as f32).ln())
        };
        let (mut done, mut front_size) = (0, 1);
        while done < quota {
            context.report("burning", done, quota)?;
            // Small steps keep the region compact, and they shrink toward the end to smooth its rim.
            let (left, least) = (quota - done, front_size / LEAST_STEP);
            let small = (front_size / 4).min(done / 8).min(left / 4);
            let step = small.max(least).clamp(1, quota.div_ceil(32).min(left));
            let (front, degrees, features) = (&self.front, &self.burned.degrees, &self.features);
            let keys = context.team().tabulate(front.len(), |at| {
                let (local, [luck, size, clustering]) =
                    (front[at].index(), features[front[at].index()]);
                let score = ln(degrees[local]) + luck - steering.resistance * size
                    + steering.clustering_weight * clustering;
                // Positive floats order as their bits do.
                Vertex::new(own.start + local).keyed((64.0 - score).to_bits())
            })?;
            let threshold = context.comm().threshold_above(context.team(), &keys, step)?;
            let pick = |catches: bool| {
                context.team().filter(front, |at| (keys[at] < threshold) == catches)
            };
            let caught = pick(true)?;
            self.front = pick(false)?;
            let arcs = self.ignite(&caught)?;
            let [size, arcs, clustering] =
                context.comm().sums([self.front.len(), arcs, self.clustering_of(&caught)])?;
            (done, front_size) = (done + step, size);
            steering.observe([arcs, clustering], step, quota - done);
        }
        Ok(())
    }

    /// The clustering of own vertices, summed in 256ths.
    fn clustering_of(&self, locals: &[Local]) -> usize {
        let (team, features) = (self.graph.context().team(), &self.features);
        team.sum(locals.len(), |at| (256.0 * features[locals[at].index()][2]) as usize)
    }

    /// Collective. Burns the own vertices `caught`, and raises their neighbours' scores. Returns
    /// this rank's share of the new arcs between burned vertices.
    fn ignite(&mut self, caught: &[Local]) -> Result<usize> {
        let (context, first) = (self.graph.context(), self.graph.ranges().own().start);
        let (team, heads) = (context.team(), &self.graph.rows().items);
        let Burned { chosen, degrees, sources } = &mut self.burned;
        let (degrees, sources) = (memory::atomic_u32(degrees), SharedVertices::new(sources));
        let inward =
            || team.sum(caught.len(), |at| degrees[caught[at].index()].load(Relaxed) as usize);
        let before = inward();
        caught.iter().for_each(|&local| chosen[local.index()] = true);
        let spark = |to: Local, from: Vertex| {
            let degree = degrees[to.index()].load(Relaxed);
            degrees[to.index()].store(degree + 1, Relaxed);
            let is_first = degree == 0 && !chosen[to.index()];
            if is_first {
                sources.set(to, from);
            }
            is_first
        };
        let mut reached =
            self.edge_map.push_with(context, caught, offer_tails(heads, first), spark)?;
        sort_numbers(team, &mut reached)?;
        self.front = merge(team, &self.front, &reached)?;
        Ok(before + inward())
    }
}

/// Offers each head the tail of its arc. Own vertices count from `first`.
pub fn offer_tails(
    heads: &[Vertex],
    first: usize,
) -> impl Fn(Local, Range<usize>, &mut Stage<Vertex>) {
    move |tail, arcs, stage| {
        heads[arcs].iter().for_each(|&head| stage.offer(head, Vertex::new(first + tail.index())));
    }
}
