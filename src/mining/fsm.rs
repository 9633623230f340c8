//! Frequent subgraphs, by minimum image support (Bringmann and Nijssen, PAKDD 2008).
//!
//! Patterns grow level by level from frequent ones. For each orbit of a candidate and each vertex,
//! the engine looks for one match and no more, as in GraMi (Elseidy et al., VLDB 2014). A task is a
//! range of vertices, so one pattern spreads over all ranks, and only counts travel.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::engine::Engine;
use super::pattern::shape::{MAX_SIZE, Mask, Shape, first, members};
use super::plan::Plan;
use super::planner::Planner;
use super::replica::Replica;
use super::scheduler::{Flow, Job, Outlet, Scheduler};
use super::sums::add_to;
use super::tasks::Slice;
use crate::error::{Result, ensure};
use crate::util::random::fingerprint;
use crate::util::team::{Team, chunks};

/// How far patterns grow, and what counts as a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FsmLimit {
    /// Patterns of 1 to this many edges. A match may have further edges.
    Edges(usize),
    /// Vertex-induced patterns of 2 to this many vertices.
    InducedVertices(usize),
}

/// Canonical shapes, and their supports.
type Level = BTreeMap<Shape, u64>;

struct Miner<'a> {
    team: &'a Team,
    planner: Planner<'a>,
    support: u64,
    induced: bool,
}

pub fn mine(
    scheduler: &mut Scheduler,
    team: &Team,
    replica: &Replica,
    limit: FsmLimit,
    support: u64,
) -> Result<Vec<(Shape, u64)>> {
    let (levels, induced) = match limit {
        FsmLimit::Edges(edges) => (edges, false),
        FsmLimit::InducedVertices(vertices) => (vertices - 1, true),
    };
    let miner = Miner {
        team,
        planner: Planner::new(team, replica, &replica.labels, levels.saturating_add(1))?,
        support,
        induced,
    };
    let mut level = miner.frequent_edges(scheduler)?;
    let mut partners = vec![BTreeSet::new(); replica.labels.len()];
    for [a, b] in
        level.keys().flat_map(|edge| [[0, 1], [1, 0]].map(|ends| ends.map(|v| edge.labels[v])))
    {
        partners[a as usize].insert(b);
    }
    let mut found = Vec::from_iter(level.clone());
    for _ in 1..levels {
        if level.is_empty() {
            break;
        }
        level = miner.frequent_among(scheduler, miner.candidates(&level, &partners)?)?;
        found.extend(level.clone());
    }
    Ok(found)
}

impl Miner<'_> {
    fn frequent_edges(&self, scheduler: &mut Scheduler) -> Result<Level> {
        let (replica, labels) = (self.planner.replica, self.planner.replica.labels.len());
        let common =
            (0..labels).filter(|&label| replica.labelled(label).len() as u64 >= self.support);
        let tasks = cut(common.map(|label| (label, replica.labelled(label))).collect());
        let images = scheduler.sums("finding frequent edges", &EdgeImages { replica, tasks })?;
        let edges = images.0.iter().map(|(&pair, &count)| {
            let (a, b) = (pair / labels, pair % labels);
            let edge = Shape::of(0, []).extended(0, a as u32).extended(1, b as u32);
            (edge.canonical(), count.min(images.get(b * labels + a)) as u64)
        });
        Ok(edges.filter(|&(_, support)| support >= self.support).collect())
    }

    /// The shapes one step larger than those of `level`, all of whose parts are frequent.
    fn candidates(&self, level: &Level, partners: &[BTreeSet<u32>]) -> Result<Vec<Shape>> {
        ensure!(
            level.keys().all(|shape| shape.size < MAX_SIZE),
            Limit,
            "frequent patterns grow past the limit of {MAX_SIZE} vertices; ask for smaller ones"
        );
        let grown = self.team.map(level.keys(), |shape| self.extensions(shape, partners));
        let grown = Vec::from_iter(grown.into_iter().flatten().collect::<BTreeSet<_>>());
        let is_viable = |shape: &Shape| {
            let mut parts = self.parts(shape).into_iter().filter(Shape::is_connected);
            parts.all(|part| level.contains_key(&part.canonical()))
        };
        let viable = self.team.map(grown.chunks(64), |shapes| {
            shapes.iter().copied().filter(is_viable).collect::<Vec<_>>()
        });
        Ok(viable.concat())
    }

    fn extensions(&self, shape: &Shape, partners: &[BTreeSet<u32>]) -> Vec<Shape> {
        let partners_of = |v: usize| &partners[shape.labels[v] as usize];
        let open_to = |label: u32| {
            (0..shape.size)
                .filter(|&v| partners_of(v).contains(&label))
                .fold(0, |all: Mask, v| all | 1 << v)
        };
        let mut grown = Vec::new();
        for label in (0..shape.size).flat_map(partners_of).copied().collect::<BTreeSet<_>>() {
            let open = open_to(label);
            let ties = (1..=open)
                .filter(|ties| ties & !open == 0 && (self.induced || ties.is_power_of_two()));
            grown.extend(ties.map(|ties| shape.extended(ties, label)));
        }
        for v in (0..shape.size).filter(|_| !self.induced) {
            let open = open_to(shape.labels[v]) & first(v) & !shape.edges[v];
            grown.extend(members(open).map(|u| shape.toggled(u, v)));
        }
        grown.iter().map(Shape::canonical).collect()
    }

    /// The shape less one vertex, or less one edge and any leaf that hung from it.
    fn parts(&self, shape: &Shape) -> Vec<Shape> {
        if self.induced {
            return (0..shape.size).map(|v| shape.without(v)).collect();
        }
        let less =
            |(u, v): (usize, usize)| match [u, v].into_iter().find(|&end| shape.degree(end) == 1) {
                Some(leaf) => shape.without(leaf),
                None => shape.toggled(u, v),
            };
        shape.edge_list().into_iter().map(less).collect()
    }

    /// A canonical shape's first vertex has the highest degree, and its images rule out most.
    fn frequent_among(&self, scheduler: &mut Scheduler, candidates: Vec<Shape>) -> Result<Level> {
        let mut level: Level = candidates.into_iter().map(|shape| (shape, u64::MAX)).collect();
        let firsts = level.keys().map(|&shape| (shape, 0)).collect();
        self.lower_supports(scheduler, &mut level, firsts)?;
        let others = self.team.map(level.keys(), |shape| {
            let mut seen = BTreeSet::new();
            let is_new_orbit = |&v: &usize| seen.insert(shape.rooted_at(v).canonical());
            (0..shape.size).filter(is_new_orbit).skip(1).map(|v| (*shape, v)).collect::<Vec<_>>()
        });
        self.lower_supports(scheduler, &mut level, others.concat())?;
        Ok(level)
    }

    /// Counts the images of each shape's given vertex, and drops the shapes with too few.
    fn lower_supports(
        &self,
        scheduler: &mut Scheduler,
        level: &mut Level,
        rooted: Vec<(Shape, usize)>,
    ) -> Result<()> {
        let vertices =
            |(shape, v): &(Shape, usize)| self.planner.replica.labelled(shape.labels[*v] as usize);
        let tasks = cut(rooted.iter().map(vertices).enumerate().collect());
        let images = scheduler
            .sums("measuring supports", &Images { miner: self, rooted: &rooted, tasks })?;
        for (at, (shape, _)) in rooted.iter().enumerate() {
            level
                .entry(*shape)
                .and_modify(|support| *support = (images.get(at) as u64).min(*support));
        }
        level.retain(|_, support| *support >= self.support);
        Ok(())
    }
}

/// Cuts numbered ranges of vertices into tasks: many even for one range, and not too many for all.
fn cut(ranges: Vec<(usize, Range<u32>)>) -> Vec<(usize, Range<u32>)> {
    let total: usize = ranges.iter().map(|(_, range)| range.len()).sum();
    let grain = (total / 64).clamp(1, 1024).max(total >> 18);
    let parts = |(at, range): (usize, Range<u32>)| {
        chunks(range.start as usize..range.end as usize, grain)
            .map(move |part| (at, part.start as u32..part.end as u32))
    };
    ranges.into_iter().flat_map(parts).collect()
}

/// For each pair of labels, the vertices of the first that have a neighbour of the second.
struct EdgeImages<'a> {
    replica: &'a Replica,
    tasks: Vec<(usize, Range<u32>)>,
}

impl Job for EdgeImages<'_> {
    type Scratch<'a>
        = ()
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        fingerprint(&("edge images", &self.tasks))
    }

    fn scratch(&self) -> Result<()> {
        Ok(())
    }

    fn run(&self, (): &mut (), task: usize, out: &mut Outlet) -> Result<()> {
        let ((own, vertices), mut images) = (self.tasks[task].clone(), BTreeMap::new());
        for mut row in vertices.map(|v| self.replica.row(v)) {
            while let Some(&next) = row.first() {
                let label = self.replica.label_of(next);
                *images.entry(own * self.replica.labels.len() + label).or_default() += 1;
                row = &row[row.partition_point(|&v| v < self.replica.labelled(label).end)..];
            }
        }
        images.into_iter().try_for_each(|(pair, count)| add_to(out, pair, Some(count)))
    }
}

/// For each shape and one of its vertices, the graph's vertices that some match puts there.
struct Images<'a> {
    miner: &'a Miner<'a>,
    rooted: &'a [(Shape, usize)],
    tasks: Vec<(usize, Range<u32>)>,
}

impl Job for Images<'_> {
    /// With the plan that was used last, and its number.
    type Scratch<'a>
        = (Engine<'a>, Option<(usize, Plan)>)
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        fingerprint(&("images", self.rooted, &self.tasks))
    }

    fn scratch(&self) -> Result<Self::Scratch<'_>> {
        Ok((self.miner.planner.engine()?, None))
    }

    fn run<'a>(
        &'a self,
        (engine, last): &mut Self::Scratch<'a>,
        task: usize,
        out: &mut Outlet,
    ) -> Result<()> {
        let (at, vertices) = self.tasks[task].clone();
        last.take_if(|(planned, _)| *planned != at);
        let (_, plan) = last.get_or_insert_with(|| {
            let (shape, root) = self.rooted[at];
            (
                at,
                self.miner
                    .planner
                    .plan_from(&if self.miner.induced { shape.induced() } else { shape }, root),
            )
        });
        let mut at_any = |engine: &Engine| engine.for_each_last(plan, |_| Flow::Stop);
        let is_image = |&v: &u32| {
            engine.search(plan, v, Slice::WHOLE, out.dismissal(), &mut at_any) == Flow::Stop
        };
        let images = vertices.filter(is_image).count();
        add_to(out, at, Some(images as u128))
    }
}
