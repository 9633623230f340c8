//! Frequent subgraphs, by minimum image support (Bringmann and Nijssen, PAKDD 2008).
//!
//! Patterns grow level by level from frequent ones. For each orbit of a candidate and each vertex,
//! the engine looks for one match and no more, as in GraMi (Elseidy et al., VLDB 2014). A task is a
//! range of vertices, so one pattern spreads over all ranks, and only counts travel.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::pattern::Pattern;
use super::pattern::link::{Fact, Link, Way};
use super::pattern::shape::{MAX_SIZE, Shape, first, members};
use super::pattern::template::Template;
use super::planner::Planner;
use super::query::Host;
use super::reader::{Reach, RowReader};
use super::relations::Relations;
use super::scheduler::Scheduler;
use super::sums::{Sums, add_to};
use crate::error::{Result, ensure};
use crate::parallel::team::chunks;
use crate::util::order::inserted;
use crate::util::random::fingerprint;

/// How far patterns grow, and what counts as a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FsmLimit {
    /// Patterns of 1 to this many edges. A match may have further edges.
    Edges(usize),
    /// Vertex-induced patterns of 2 to this many vertices.
    InducedVertices(usize),
}

/// The labels that frequent patterns have. The graph must have them too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FsmLabels {
    /// One on each vertex.
    Vertices,
    /// One on each edge. The graph's edges that have none match nothing.
    Edges,
    /// Both of those.
    Both,
    /// The patterns are bare shapes.
    None,
}

/// For each label, the labels that a frequent edge joins it to, each with that edge's link.
type Partners = Vec<BTreeSet<(u32, u16)>>;

/// Canonical shapes, and their supports. Without vertex labels, all their vertices have the first.
type Level = BTreeMap<Shape, u64>;

/// A number, and some of the vertices of the range that has it.
type Task = (usize, Range<u32>);

struct Miner<'a> {
    planner: Planner<'a>,
    support: u64,
    induced: bool,
}

/// Edges have labels if the host has kinds.
pub fn mine(
    scheduler: &mut Scheduler,
    host: Host,
    limit: FsmLimit,
    support: u64,
) -> Result<Vec<(Pattern, u64)>> {
    let (levels, induced) = match limit {
        FsmLimit::Edges(edges) => (edges, false),
        FsmLimit::InducedVertices(vertices) => (vertices - 1, true),
    };
    let Host { team, replica, kinds, .. } = host;
    let edge_labels = kinds.map_or(&[][..], |kinds| &kinds.labels);
    let (count, most) = (edge_labels.len(), u16::MAX.into());
    ensure!(count <= most, Limit, "{count} edge labels are more than the limit of {most}");
    let relations = kinds.map(|kinds| Relations::of_labels(team, replica, kinds)).transpose()?;
    let planner = Planner::new(host, levels.saturating_add(1), replica.label_ranges(), relations)?;
    let miner = Miner { planner, support, induced };
    let mut level = miner.frequent_edges(scheduler, count + 1)?;
    let mut partners: Partners = vec![BTreeSet::new(); replica.labels.len().max(1)];
    for (edge, [from, to]) in level.keys().flat_map(|edge| [(edge, [0, 1]), (edge, [1, 0])]) {
        partners[edge.labels[from] as usize].insert((edge.labels[to], edge.links.get(from, to)));
    }
    let labelled = (0..count as u32).map(|label| Link::of([Fact { way: Way::Either, label }]));
    let links = Vec::from_iter([Link::default()].into_iter().chain(labelled));
    let named = |(shape, &support): (&Shape, &u64)| {
        let pattern =
            Pattern::new(&Template::of_shape(shape, &links), &replica.labels, edge_labels);
        (if count > 0 { pattern.canonical() } else { pattern }, support)
    };
    let mut found = Vec::from_iter(level.iter().map(named));
    for _ in 1..levels {
        if level.is_empty() {
            break;
        }
        level = miner.next_level(scheduler, &level, &partners)?;
        found.extend(level.iter().map(named));
    }
    Ok(found)
}

impl Miner<'_> {
    /// There are so many `links`, with the plain one.
    fn frequent_edges(&self, scheduler: &mut Scheduler, links: usize) -> Result<Level> {
        let ranges = self.planner.replica.label_ranges();
        let is_frequent = |(_, range): &(usize, Range<u32>)| range.len() as u64 >= self.support;
        let tasks = cut(ranges.iter().cloned().enumerate().filter(is_frequent).collect());
        let (labels, signature) = (ranges.len(), fingerprint(&("edge images", &tasks)));
        let images = scheduler.sums("finding frequent edges", tasks.len(), signature, &|out| {
            let reader = self.planner.host.reader();
            out.for_each_task(&tasks, |out, run| {
                let first = run[0].0 * labels * links;
                let mut images = self.edge_images(&reader, run, links).into_iter();
                images.try_for_each(|(key, count)| add_to(out, first + key, Some(count)))
            })
        })?;
        let edges = images.0.iter().map(|(&key, &count)| {
            let (a, b, link) = (key / links / labels, key / links % labels, key % links);
            let ends = Shape::of(0, []).extended(0, a as u32).extended(0, b as u32);
            let edge = ends.joined(0, 1, [link as u16; 2]);
            (edge.canonical(), count.min(images.get((b * labels + a) * links + link)) as u64)
        });
        Ok(edges.filter(|&(_, support)| support >= self.support).collect())
    }

    /// For each label and each link, the vertices of a `run`'s first task that the link joins to that label.
    fn edge_images(&self, reader: &RowReader, run: &[Task], links: usize) -> BTreeMap<usize, u128> {
        let (replica, mut images, mut found) = (reader.replica, BTreeMap::new(), Vec::new());
        for (v, _) in reader.roots(run[0].1.clone(), horizon(run), Reach::ROOT) {
            let ([row, kinds], mut start) = (reader.arcs_among(&[v], 0), 0);
            while let Some(&next) = row.get(start) {
                let label = replica.label_of(next);
                let end =
                    start + row[start..].partition_point(|&w| w < replica.labelled(label).end);
                found.clear();
                match &self.planner.relations {
                    Some(relations) => found.extend(
                        kinds[start..end].iter().flat_map(|&kind| relations.links_of(kind)),
                    ),
                    None => found.push(0u16),
                }
                found.sort_unstable();
                found.dedup();
                for &link in &found {
                    *images.entry(label * links + usize::from(link)).or_default() += 1;
                }
                start = end;
            }
        }
        images
    }

    /// The frequent shapes one step larger than those of `level`. All their parts are frequent.
    fn next_level(
        &self,
        scheduler: &mut Scheduler,
        level: &Level,
        partners: &Partners,
    ) -> Result<Level> {
        ensure!(
            level.keys().all(|shape| shape.size < MAX_SIZE),
            Limit,
            "frequent patterns grow past the limit of {MAX_SIZE} vertices; ask for smaller ones"
        );
        // Each part of a candidate gives it, and only the least one keeps it.
        let candidates_of = |parent: &Shape| {
            let is_kept = |shape: &Shape| {
                let parts = self.parts(shape).into_iter().filter(Shape::is_connected);
                let mut parts = parts.map(|part| part.canonical());
                parts.all(|part| part >= *parent && level.contains_key(&part))
            };
            Box::from_iter(self.extensions(parent, partners).into_iter().filter(is_kept))
        };
        let candidates: Vec<Box<[Shape]>> = self.planner.host.team.map(level.keys(), candidates_of);
        self.frequent_among(scheduler, candidates.iter().flatten().collect())
    }

    fn extensions(&self, shape: &Shape, partners: &Partners) -> BTreeSet<Shape> {
        let partners_of = |v: usize| &partners[shape.labels[v] as usize];
        let links = |v: usize, label: u32| {
            partners_of(v).range((label, 0)..=(label, u16::MAX)).map(|&(_, link)| [link; 2])
        };
        let mut grown = Vec::new();
        let labels: BTreeSet<_> =
            inserted((0..shape.size).flat_map(partners_of).map(|&(label, _)| label));
        for label in labels {
            // The new vertex gets one edge, or if patterns are induced, any number.
            let mut tied = vec![shape.extended(0, label)];
            for v in 0..shape.size {
                for at in 0..if self.induced { tied.len() } else { 1 } {
                    links(v, label)
                        .for_each(|links| tied.push(tied[at].joined(v, shape.size, links)));
                }
            }
            grown.extend_from_slice(&tied[1..]);
        }
        for v in (0..shape.size).filter(|_| !self.induced) {
            for u in members(first(v) & !shape.edges[v]) {
                grown.extend(links(u, shape.labels[v]).map(|links| shape.joined(u, v, links)));
            }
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
    fn frequent_among(&self, scheduler: &mut Scheduler, candidates: Vec<&Shape>) -> Result<Level> {
        let mut level: BTreeMap<_, _> =
            inserted(candidates.into_iter().map(|shape| (shape, u64::MAX)));
        let firsts = level.keys().map(|&shape| (shape, 0)).collect();
        self.lower_supports(scheduler, &mut level, firsts)?;
        let others = self.planner.host.team.map(level.keys(), |&shape| {
            let mut seen = BTreeSet::new();
            let is_new_orbit = |&v: &usize| seen.insert(shape.rooted_at(v).canonical());
            (0..shape.size).filter(is_new_orbit).skip(1).map(|v| (shape, v)).collect::<Vec<_>>()
        });
        self.lower_supports(scheduler, &mut level, others.concat())?;
        Ok(level.into_iter().map(|(&shape, support)| (shape, support)).collect())
    }

    /// Counts the images of each shape's given vertex, and drops the shapes with too few.
    fn lower_supports<'s>(
        &self,
        scheduler: &mut Scheduler,
        level: &mut BTreeMap<&'s Shape, u64>,
        rooted: Vec<(&'s Shape, usize)>,
    ) -> Result<()> {
        let images = self.images(scheduler, &rooted)?;
        for (at, &(shape, _)) in rooted.iter().enumerate() {
            let count = images.get(at) as u64;
            level.entry(shape).and_modify(|support| *support = count.min(*support));
        }
        level.retain(|_, support| *support >= self.support);
        Ok(())
    }

    /// For each shape and one of its vertices, the graph's vertices that some match puts there.
    fn images(&self, scheduler: &mut Scheduler, rooted: &[(&Shape, usize)]) -> Result<Sums> {
        let vertices =
            |(shape, v): &(&Shape, usize)| self.planner.replica.labelled(shape.labels[*v] as usize);
        let tasks = cut(rooted.iter().map(vertices).enumerate().collect());
        let plan_for = |(&shape, root): (&Shape, usize)| {
            self.planner.plan_from(&if self.induced { shape.induced() } else { shape }, root)
        };
        let signature = fingerprint(&("images", rooted, &tasks));
        scheduler.sums("measuring supports", tasks.len(), signature, &|out| {
            // A thread keeps the plan that it used last, and its number.
            let (mut engine, mut last) = (self.planner.engine()?, None);
            out.for_each_task(&tasks, |out, run| {
                let (at, vertices) = run[0].clone();
                last.take_if(|(planned, _)| *planned != at);
                let (_, plan) = last.get_or_insert_with(|| (at, plan_for(rooted[at])));
                let images = engine.count_fruitful(plan, vertices, horizon(run), out.dismissal());
                add_to(out, at, Some(images as u128))
            })
        })
    }
}

/// Cuts numbered ranges of vertices into tasks: many even for one range, and not too many for all.
fn cut(ranges: Vec<(usize, Range<u32>)>) -> Vec<Task> {
    let total: usize = ranges.iter().map(|(_, range)| range.len()).sum();
    let grain = (total / 64).clamp(1, 1024).max(total >> 18);
    let parts = |(at, range): (usize, Range<u32>)| {
        chunks(range.start as usize..range.end as usize, grain)
            .map(move |part| (at, part.start as u32..part.end as u32))
    };
    ranges.into_iter().flat_map(parts).collect()
}

/// Where a `run` of such tasks leaves its first range.
fn horizon(run: &[Task]) -> u32 {
    run[run.partition_point(|task| task.0 == run[0].0) - 1].1.end
}
