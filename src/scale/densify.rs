//! Adds edges, and keeps the shape of the degrees and the clustering at each degree.
//!
//! In each round, vertices that lack edges send out random walks, and are joined to where those end.
//! A walk of two steps closes a wedge, and is taken while vertices of that degree have less clustering
//! than they had. If they have far less, vertices with the same neighbours walk in step, so that a
//! newcomer joins a whole clique. Other walks make *far* edges, which a lift leads to any copy. Most take
//! an odd number of steps, which keeps components apart, a mesh local and a bipartite graph bipartite.
//! Where wedges are being closed anyway, some take two, which shortens the distances less.
//!
//! Vázquez, "Growing Network with Local Rules", Phys. Rev. E 67, 2003.

use bytemuck::{Pod, Zeroable};

use super::degrees::Stretch;
use super::walks::{Walk, guides_among, walk};
use super::wedges;
use crate::comm::Reduction;
use crate::error::Result;
use crate::exchange::router::{Delivery, Outbox};
use crate::graph::vertex::{Local, Vertex};
use crate::graph::{Graph, build};
use crate::parallel::sort::sort;
use crate::util::gallop;
use crate::util::memory::{self, TryGrow};
use crate::util::random::{Random, edge_word, pair_word};
use crate::util::rows::Rows;

/// The clustering is measured again after one in this many of the new edges.
const ROUNDS: usize = 8;
/// The steps of a far edge's walk. Once the last yield few new edges, the ends are uniform.
const REACHES: [u32; 3] = [3, 5, 9];
/// That share of the walks counts as few.
const LEAST_YIELD: f64 = 0.02;
/// The most walks in a round for each edge that it is to add.
const MOST_DRAWS: f64 = 6.0;
/// Some walks always go far, in case no wedge is left to close.
const MOST_CLOSING: f64 = 0.95;
/// A vertex's class is the binary logarithm of its first degree.
const CLASSES: usize = 32;

pub struct Densified {
    pub graph: Graph,
    /// The graph without the far edges, if there are any.
    pub near: Option<Graph>,
}

/// Collective. The graph with new edges up to `edges` in all. The clustering is meant for a lift with
/// this many `copies`, where a far edge leads to any copy.
pub fn densify(
    graph: Graph,
    edges: usize,
    mut stretch: Stretch,
    copies: f64,
    seed: u64,
) -> Result<Densified> {
    let Some(new @ 1..) = edges.checked_sub(graph.edge_count() as usize) else {
        return Ok(Densified { graph, near: None });
    };
    stretch.factor = edges as f64 / graph.edge_count().max(1) as f64;
    let rows = graph.rows();
    let class = |local| rows.degree(local).max(2).ilog2().min(CLASSES as u32 - 1) as u8;
    let mut growing = Growing {
        targets: stretch.degrees(&graph, seed)?,
        classes: graph.context().team().tabulate(graph.rows().count(), class)?,
        near: graph.clone(),
        graph,
        copies,
    };
    let goals = growing.clustering(seed)?;
    let (mut reaches, mut fruitful) = (&REACHES[..], 0.7);
    for round in 0.. {
        let missing = edges - growing.graph.edge_count() as usize;
        if missing == 0 {
            break;
        }
        growing.graph.context().report("adding edges", new - missing, new)?;
        let (wanted, seed) = (missing.min(new.div_ceil(ROUNDS)), Random::new(!seed, round).word());
        let draws = (wanted as f64 * MOST_DRAWS.min(1.05 / fruitful)).max(256.0);
        let offers = match reaches.first() {
            Some(&reach) => {
                let now = if round == 0 { goals } else { growing.clustering(seed)? };
                growing.walked_offers(draws, now.closing_chances(goals), reach, seed)?
            }
            None => growing.uniform_offers(draws, seed)?,
        };
        let offers = offers.deliver(growing.graph.context())?;
        fruitful = growing.accept(offers, wanted, seed)? as f64 / draws;
        if fruitful * draws < wanted as f64 && fruitful < LEAST_YIELD {
            reaches = reaches.get(1..).unwrap_or_default();
        }
    }
    let Growing { graph, near, .. } = growing;
    Ok(Densified { near: (near.arc_count() < graph.arc_count()).then_some(near), graph })
}

/// The mean clustering in each class, and in all.
#[derive(Clone, Copy)]
struct ClassClustering {
    classes: [f64; CLASSES],
    mean: f64,
}

impl ClassClustering {
    /// The chance that a walk from each class closes a wedge. It rises as the class falls from 5% above its
    /// goal to 5% below. A closed wedge counts for other classes too, so all hold back if the mean is too high.
    fn closing_chances(self, goal: Self) -> [f64; CLASSES] {
        let lack = |now: f64, goal: f64| (goal - now) / goal.max(f64::MIN_POSITIVE);
        let surplus = (-lack(self.mean, goal.mean)).max(0.0);
        std::array::from_fn(|class| {
            let (now, goal) = (self.classes[class], goal.classes[class]);
            // Where an edge lies in few triangles, few new ones need to.
            let most = MOST_CLOSING.min(goal * 2f64.powi(class as i32 + 1));
            most * (0.5 + 10.0 * (lack(now, goal) - 3.0 * surplus)).clamp(0.0, 1.0)
        })
    }
}

struct Growing {
    graph: Graph,
    near: Graph,
    /// For each own vertex: the degree that it should reach, and its class.
    targets: Vec<u32>,
    classes: Vec<u8>,
    copies: f64,
}

/// A new edge, as it is sent to the owner of its lower end.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Offer {
    upper: Vertex,
    is_far: u8,
}

impl Growing {
    /// Collective. The mean in each class that a lift will have, among the vertices with a wedge.
    fn clustering(&self, seed: u64) -> Result<ClassClustering> {
        const UNIT: f64 = (1 << 16) as f64;
        let (rows, all) = (self.graph.rows(), wedges::clustering(&self.graph, 1, seed)?.0);
        let has_chance_triangles =
            self.copies > 1.0 && self.near.arc_count() < self.graph.arc_count();
        let near =
            has_chance_triangles.then(|| wedges::clustering(&self.near, 1, seed)).transpose()?;
        let pairs = |degree: usize| degree as f64 * (degree as f64 - 1.0);
        let mut sums = [0; 2 * CLASSES];
        for local in (0..rows.count()).filter(|&local| rows.degree(local) > 1) {
            let all = f64::from(all[local]);
            let certain = near.as_ref().map_or(all, |(near, _)| {
                f64::from(near[local]) * pairs(self.near.rows().degree(local))
                    / pairs(rows.degree(local))
            });
            let class = usize::from(self.classes[local]);
            sums[class] += (UNIT * (certain + (all - certain) / self.copies)).round() as u64;
            sums[CLASSES + class] += 1;
        }
        self.graph.context().comm().reduce(&mut sums, Reduction::Sum)?;
        let (sums, counts) = sums.split_at(CLASSES);
        let mean = |sum: u64, count: u64| sum as f64 / UNIT / count.max(1) as f64;
        Ok(ClassClustering {
            classes: std::array::from_fn(|class| mean(sums[class], counts[class])),
            mean: mean(sums.iter().sum(), counts.iter().sum()),
        })
    }

    /// Collective. The ends of about `draws` walks, which close a wedge with the chance of their class.
    fn walked_offers(
        &self,
        draws: f64,
        closing: [f64; CLASSES],
        reach: u32,
        seed: u64,
    ) -> Result<Outbox<'_, Offer>> {
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        // A little is left at every vertex, so that edges find a place when the lacking ones are stuck.
        let (targets, classes, near_rows) = (&self.targets, &self.classes, self.near.rows());
        let lack = |local: usize| {
            64 * (targets[local] as usize).saturating_sub(rows.degree(local)) + rows.degree(local)
        };
        let rate = draws / context.comm().sum((0..rows.count()).map(lack).sum())?.max(1) as f64;
        let (mut closers, mut in_step) = (Vec::new(), Outbox::new(ranges));
        let mut wanderers = [Vec::new(), Vec::new()];
        let is_short = |local: usize| closing[usize::from(classes[local])] >= MOST_CLOSING;
        let guides = context.team().tabulate(rows.count(), |local| match is_short(local) {
            true => guides_among(near_rows.row(local), seed),
            false => [Vertex::NONE; 2],
        })?;
        for ((local, start), [guide, second]) in ranges.own_vertices().enumerate().zip(guides) {
            let group = guide.existing().map_or(start.into(), |_| !pair_word(guide, second));
            let mut random = Random::new(seed, group);
            for _ in 0..(rate * lack(local) as f64 + random.unit()) as usize {
                let (kind, chance) = (random.unit(), closing[usize::from(classes[local])]);
                let message = Walk { start, luck: random.word() };
                let walk = Delivery { to: Local::new(local), message };
                match guide.existing() {
                    Some(guide) if kind < chance => in_step.send(guide, message),
                    _ if kind < chance => closers.try_push(walk),
                    _ => wanderers[usize::from(kind >= 2.0 * chance || self.copies < 2.0)]
                        .try_push(walk),
                }?;
            }
        }
        // Walks come to a vertex in proportion to its degree.
        let appeal = |local: usize| lack(local) as f32 / near_rows.degree(local).max(1) as f32;
        let (appeals, mut offers) =
            (self.near.halo()?.spread(context, appeal)?, Outbox::new(ranges));
        let [brief, long] = wanderers;
        let kinds =
            [(in_step.deliver(context)?, 1, 0), (closers, 2, 0), (brief, 2, 1), (long, reach, 1)];
        for (walks, steps, is_far) in kinds {
            for [a, b] in walk(&self.near, walks, steps, &appeals)? {
                offers.send(a.min(b), Offer { upper: a.max(b), is_far })?;
            }
        }
        Ok(offers)
    }

    fn uniform_offers(&self, draws: f64, seed: u64) -> Result<Outbox<'_, Offer>> {
        let (ranges, mut offers) = (self.graph.ranges(), Outbox::new(self.graph.ranges()));
        for start in ranges.own_vertices() {
            let mut random = Random::new(seed, start.into());
            for _ in 0..(draws / ranges.vertices() as f64 + random.unit()) as usize {
                let end = Vertex::new(random.below(ranges.vertices() as u64) as usize);
                offers.send(start.min(end), Offer { upper: start.max(end), is_far: 1 })?;
            }
        }
        Ok(offers)
    }

    /// Collective. Adds up to `wanted` of the offered edges, and says how many of them were new.
    fn accept(&mut self, offers: Vec<Delivery<Offer>>, wanted: usize, seed: u64) -> Result<usize> {
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, comm) = (context.team(), context.comm());
        let mut new = team.filter_map(offers.len(), |at| {
            let Delivery { to, message: Offer { upper, is_far } } = offers[at];
            let is_new =
                ranges.vertex(to) != upper && rows.row(to.index()).binary_search(&upper).is_err();
            is_new.then(|| ([ranges.vertex(to), upper], is_far))
        })?;
        sort(team, &mut new)?;
        new.dedup_by_key(|offer| offer.0);
        let lots = team.tabulate(new.len(), |at| edge_word(seed, new[at].0[0], new[at].0[1]))?;
        let count = comm.sum(new.len())?;
        if count > wanted {
            let (threshold, mut lots) = (comm.threshold_above(team, &lots, wanted)?, lots.iter());
            new.retain(|_| lots.next().is_some_and(|&lot| lot < threshold));
        }
        let closing = new.iter().filter(|offer| offer.1 == 0);
        self.near =
            with_edges(&self.near, memory::collect_uncounted(closing.map(|offer| offer.0))?)?;
        self.graph = with_edges(&self.graph, memory::collect(new.iter().map(|offer| offer.0))?)?;
        Ok(count)
    }
}

/// Collective. The graph with `edges` that it lacks.
fn with_edges(graph: &Graph, edges: Vec<[Vertex; 2]>) -> Result<Graph> {
    let (team, old) = (graph.context().team(), graph.rows());
    let new = build::undirected_rows(graph.context(), graph.ranges(), vec![edges])?;
    let mut rows = Rows::with_lengths(team, old.count(), |row| old.degree(row) + new.degree(row))?;
    rows.update(team, |row, mut merged| {
        let mut rest = old.row(row);
        for &head in new.row(row) {
            let before = rest.split_off(..gallop(rest, |&other| other < head)).unwrap_or_default();
            let (filled, open) = merged.split_at_mut(before.len() + 1);
            filled[..before.len()].copy_from_slice(before);
            (filled[before.len()], merged) = (head, open);
        }
        merged.copy_from_slice(rest);
    });
    graph.with_rows(rows, false)
}
