//! Chooses a matching order by its cost.
//!
//! Orders are grown greedily from each edge, around each tail that can be counted by formula. A
//! model of the graph's degrees ranks them. If the job is long enough to pay for it, the best are
//! then tried on the graph itself, with seeded random probes. Every rank picks the same one.

use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use super::engine::Engine;
use super::hubs::Hubs;
use super::pattern::link::ANY;
use super::pattern::shape::{Mask, Shape, first, members};
use super::pattern::template::Template;
use super::plan::{Order, PARTITIONED, Plan, Purpose};
use super::query::{Host, Query};
use super::reader::RowReader;
use super::relations::Relations;
use super::replica::Replica;
use super::scheduler::Scheduler;
use super::sieves::Adjacency;
use super::tasks::{self, Task};
use super::twins::Twins;
use crate::context::ForcedSearch;
use crate::error::Result;
use crate::parallel::team::chunks;
use crate::util::order::sort_few;
use crate::util::random::Random;

/// The model's chance that a further required edge is there.
const CLOSURE: f64 = 0.1;
/// The model's steps for each turn of a loop, before any sifting.
const TURN: f64 = 24.0;
const SHORTLIST: usize = 12;
/// One probe of each plan is made for this many estimated steps, within these bounds.
const STEPS_A_PROBE: f64 = 2e6;
const PROBES: Range<usize> = 16..1024;
/// So many probes go level by level together, and fetch their rows at once.
const PROBES_A_BATCH: usize = 128;
/// Folding gives up most symmetry breaking, so it is for shapes of this size, and must gain this much.
const FOLDED_SIZE: usize = 5;
const FOLDING_GAIN: f64 = 64.0;
/// Twins are looked for if a search is to take this many steps for each arc.
const FOLDING_STEPS: f64 = 1e3;

pub struct Planner<'a> {
    pub host: Host<'a>,
    pub replica: &'a Replica,
    hubs: &'a Hubs,
    pub relations: Option<Relations>,
    pub twins: Option<Twins>,
    /// The vertices of each of the patterns' labels.
    ranges: Vec<Range<u32>>,
    /// The mean degree at the end of an edge.
    reach: f64,
}

impl<'a> Planner<'a> {
    /// For shapes of up to `size` vertices, whose labels are positions in `ranges`, and whose links
    /// are those of the `relations`.
    pub fn new(
        host: Host<'a>,
        size: usize,
        ranges: Vec<Range<u32>>,
        relations: Option<Relations>,
    ) -> Result<Self> {
        let Host { team, replica, bit_row_bytes, .. } = host;
        // A shard's are part of its cache, whatever the links.
        let bytes = bit_row_bytes >> u32::from(replica.is_partitioned() && relations.is_some());
        // Three vertices take one pass over the edges, which would not repay the bit rows.
        let hubs = if size > 3 { replica.hubs(team, bytes)? } else { Hubs::NONE };
        let relations = relations
            .map(|own| if size > 3 { own.with_hubs(team, bytes) } else { Ok(own) })
            .transpose()?;
        let squares: f64 = replica.vertices().map(|v| (replica.degree(v) as f64).powi(2)).sum();
        let reach = squares / replica.arcs().max(1) as f64;
        Ok(Self { host, replica, hubs, relations, twins: None, ranges, reach })
    }

    /// For the query's own small `template`, which comes back as a shape.
    pub fn for_query(query: &Query<'a>, template: &Template) -> Result<(Self, Shape)> {
        let Host { team, replica, kinds, .. } = query.host;
        let relate =
            |kinds| Relations::of_links(team, replica, kinds, &template.link_table().links);
        let relations = kinds.filter(|_| !template.links.is_empty()).map(relate).transpose()?;
        let planner = Self::new(query.host, template.size(), query.ranges.clone(), relations)?;
        Ok((planner, template.as_shape().expect("larger patterns are selective")))
    }

    /// The graph's twins, if folding them pays for counting these `shapes`. It takes all rows to find them.
    pub fn twins_to_fold(&self, shapes: &[Shape]) -> Result<Option<Twins>> {
        let is_forced = self.host.forced == Some(ForcedSearch::FoldedLoops);
        let steps = |shape: &Shape| self.ranked_orders(shape, Purpose::Count, shape.real())[0].0;
        let least = FOLDING_STEPS * self.replica.arcs() as f64;
        let is_long = |shape: &Shape| shape.size >= FOLDED_SIZE && steps(shape) >= least;
        if self.relations.is_none()
            && !self.replica.is_partitioned()
            && (is_forced || self.reach >= FOLDING_GAIN && shapes.iter().any(is_long))
        {
            let twins = Twins::find(self.host.team, self.replica)?;
            return Ok((is_forced || twins.gain(self.replica) >= FOLDING_GAIN).then_some(twins));
        }
        Ok(None)
    }

    fn adjacency(&self) -> Adjacency<'_> {
        let (relations, twins) = (self.relations.as_ref(), self.twins.as_ref());
        let link_hubs = relations.map_or(&[][..], |relations| &relations.hubs);
        Adjacency { replica: self.replica, hubs: self.hubs, relations, link_hubs, twins }
    }

    /// For a thread that runs tasks.
    pub fn engine(&self) -> Result<Engine<'_>> {
        Engine::new(self.adjacency(), self.host.reader().into())
    }

    fn compile(&self, shape: &Shape, order: &Order, purpose: Purpose) -> Plan {
        Plan::new(shape, order, purpose, (self.replica.vertices().end, &self.ranges))
    }

    /// The cheapest plan for each shape, and its estimated steps.
    pub fn plans(
        &self,
        scheduler: &Scheduler,
        shapes: &[Shape],
        purpose: Purpose,
    ) -> Result<Vec<(Plan, f64)>> {
        if scheduler.borrower().is_none() {
            let plan = |shape| self.plan(&self.host.reader().into(), shape, purpose);
            return self.host.team.try_map(shapes, plan);
        }
        // Only the calling thread can fetch rows now.
        let reader = self.host.reader_between(scheduler).into();
        let plan = |shape| {
            scheduler.check_in("planning").and_then(|()| self.plan(&reader, shape, purpose))
        };
        shapes.iter().map(plan).collect()
    }

    fn plan<'s>(
        &'s self,
        reader: &Rc<RowReader<'s>>,
        shape: &Shape,
        purpose: Purpose,
    ) -> Result<(Plan, f64)> {
        let orders = self.ranked_orders(shape, purpose, shape.real());
        let steps = orders[0].0;
        let probes = ((steps / STEPS_A_PROBE) as usize).min(PROBES.end);
        // A random path seldom takes the twins in their order.
        if probes < PROBES.start || purpose == Purpose::CountFolded {
            return Ok((self.compile(shape, &orders[0].1, purpose), steps));
        }
        // A shard's bit rows differ from rank to rank, and so would the work that they save.
        let mut graph = self.adjacency();
        if self.replica.is_partitioned() {
            (graph.hubs, graph.link_hubs) = (Hubs::NONE, &[]);
        }
        let (mut engine, mut best) = (Engine::new(graph, Rc::clone(reader))?, None::<(Plan, f64)>);
        for (_, order) in orders.into_iter().take(SHORTLIST) {
            for ascends in [true, false] {
                let plan = self.compile(shape, &Order { ascends, ..order.clone() }, purpose);
                let steps = self.measure(&mut engine, reader, &plan, probes);
                best = best.filter(|best| best.1 <= steps).or(Some((plan, steps)));
            }
        }
        Ok(best.expect("a pattern has an order"))
    }

    /// A plan that lists the matches in which `root` is a given vertex.
    pub fn plan_from(&self, shape: &Shape, root: usize) -> Plan {
        let orders = self.ranked_orders(shape, Purpose::ListAtRoot, 1 << root);
        self.compile(shape, &orders[0].1, Purpose::ListAtRoot)
    }

    /// Cuts a plan's search into about `wanted` tasks, down to single edges.
    pub fn tasks(&self, plan: &Plan, wanted: f64) -> Vec<Task> {
        let weigh = |root: u32| {
            let degree = self.replica.degree(root);
            (degree as f64 * (degree as f64).sqrt(), if plan.core > 1 { degree } else { 1 })
        };
        tasks::cut(plan.roots.clone(), |_| wanted, weigh)
    }

    /// The mean of probes whose roots are spread evenly over the arcs.
    fn measure(&self, engine: &mut Engine, reader: &RowReader, plan: &Plan, probes: usize) -> f64 {
        let arcs = self.arcs_of(&plan.roots);
        let mut probe = |probe: usize, rehearsal: bool| {
            let mut random = Random::new(0, probe as u64);
            let offset = (probe as f64 + random.unit()) / probes as f64 * arcs.len() as f64;
            let root = self.replica.tail_of(arcs.start + (offset as usize).min(arcs.len() - 1));
            engine.probe(plan, root, &mut random, rehearsal) / self.replica.degree(root) as f64
        };
        let (probes, mut sum) = (if arcs.is_empty() { 0 } else { probes }, 0.0);
        for group in chunks(0..probes, PROBES_A_BATCH) {
            for _ in (0..plan.core).take_while(|_| reader.may_wait()) {
                group.clone().for_each(|at| _ = probe(at, true));
                if !reader.fetch() {
                    break;
                }
            }
            group.for_each(|at| sum += probe(at, false));
        }
        sum * arcs.len() as f64 / probes.max(1) as f64
    }

    fn arcs_of(&self, vertices: &Range<u32>) -> Range<usize> {
        self.replica.arcs_before(vertices.start)..self.replica.arcs_before(vertices.end)
    }

    /// The share of edge ends that have the label.
    fn share(&self, label: u32) -> f64 {
        let range = if label == ANY { return 1.0 } else { &self.ranges[label as usize] };
        self.arcs_of(range).len() as f64 / self.replica.arcs().max(1) as f64
    }

    /// The distinct orders that start in `roots`, with their modelled steps, cheapest first.
    fn ranked_orders(&self, shape: &Shape, purpose: Purpose, roots: Mask) -> Vec<(f64, Order)> {
        let (mut orders, mut seen) = (Vec::new(), HashSet::new());
        for tail in tails(shape, purpose, roots, self.relations.as_ref()) {
            let core = shape.real() & !tail;
            for root in members(core & roots) {
                let seconds = shape.edges[root] & core;
                for start in members(if seconds == 0 { core } else { seconds }) {
                    let mut vertices = self.grow(shape, core, [root, start]);
                    vertices.extend(members(tail));
                    let (by_level, core) =
                        (shape.starting_with(&vertices), core.count_ones() as usize);
                    if seen.insert((by_level, core)) {
                        let steps = self.model(&by_level, core);
                        orders.push((steps, Order { vertices, core, ascends: true }));
                    }
                }
            }
        }
        sort_few(&mut orders, |a, b| a.0.total_cmp(&b.0));
        orders
    }

    /// Orders `core` from an edge on, always taking the vertex with the fewest candidates.
    fn grow(&self, shape: &Shape, core: Mask, start: [usize; 2]) -> Vec<usize> {
        let (mut order, mut placed) = (start.to_vec(), (1 << start[0] | 1 << start[1]) as Mask);
        order.dedup();
        let merit = |v: usize, placed: Mask| {
            let rarity = (1e3 * (1.0 - self.share(shape.labels[v]))) as u32;
            let [edges, anti] =
                [shape.edges[v], shape.anti[v]].map(|to| (to & placed).count_ones());
            (edges, shape.degree(v), rarity, anti)
        };
        while let Some(next) = members(core & !placed).max_by_key(|&v| merit(v, placed)) {
            order.push(next);
            placed |= 1 << next;
        }
        order
    }

    /// The steps that the loops would take on a random graph with these degrees.
    fn model(&self, shape: &Shape, core: usize) -> f64 {
        let (mut turns, mut steps) = (self.replica.rows.count() as f64, 0.0);
        for level in 0..core {
            let ties = (shape.edges[level] & first(level)).count_ones();
            turns *= self.share(shape.labels[level]);
            if let Some(relations) = &self.relations {
                let linked = members(shape.links.0[level].linked() & first(level));
                turns *=
                    linked.map(|v| relations.share(shape.links.get(v, level))).product::<f64>();
            }
            turns *= match level {
                0 => 1.0,
                1 => self.replica.arcs() as f64 / self.replica.rows.count().max(1) as f64,
                _ => (1..ties).fold(self.reach, |candidates, _| candidates * CLOSURE),
            };
            let ties_of = |v: usize| (shape.edges[v] | shape.anti[v]) & first(level + 1);
            let is_sifted = |ties: &Mask| ties >> level == 1 && ties.count_ones() > 1;
            let sifts: HashSet<_> =
                (level + 1..shape.size).map(ties_of).filter(is_sifted).collect();
            steps += turns * (TURN + sifts.len() as f64 * (TURN + self.reach / 2.0));
        }
        steps
    }
}

/// The sets of vertices that may go without a loop, leaving a connected core that has a root.
fn tails(shape: &Shape, purpose: Purpose, roots: Mask, relations: Option<&Relations>) -> Vec<Mask> {
    let real = shape.real();
    if real != first(shape.size) {
        // An anti-vertex can only be checked against a whole match.
        return vec![0];
    }
    // The formulas need the candidates that two vertices share, which must be those of one link.
    let can_share = |u: usize, v: usize| {
        let mut links = shape.links.0.iter().map(|from| (from.0[u], from.0[v]));
        relations.is_none_or(|relations| {
            links.all(|(a, b)| a == b || a.min(b) == 0 || relations.are_disjoint(a, b))
        })
    };
    let is_countable = |tail: Mask| {
        let kinds =
            members(tail).filter(|&v| !members(tail & first(v)).any(|u| shape.are_twins(u, v)));
        members(tail).all(|v| (shape.edges[v] | shape.anti[v]) & tail == 0)
            && (tail.count_ones() as usize <= PARTITIONED || kinds.count() <= 2)
            && members(tail).all(|v| members(tail & first(v)).all(|u| can_share(u, v)))
    };
    let fits = |&tail: &Mask| {
        let core = real & !tail;
        (tail.is_power_of_two() || purpose.counts() && is_countable(tail))
            && core & roots != 0
            && shape.reached(core) == core
    };
    let tails: Vec<_> = (1..real).filter(fits).collect();
    // A much shorter tail than the longest leaves too many loops to be worth a look.
    let longest = tails.iter().map(|tail| tail.count_ones()).max().unwrap_or(0);
    tails.into_iter().filter(|tail| tail.count_ones() + 1 >= longest).collect()
}
