//! The rounds of a search, and the choices between them: the width of a step, and when to pull.

use bytemuck::Zeroable;

use super::frontier::{Frontier, Search};
use super::lane::{Lane, Tally};
use super::lengths::{Distance, Weight};
use crate::error::Result;
use crate::exchange::channel::Channel;
use crate::exchange::ghosts;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::lanes::Lanes;
use crate::simd::prefetch;
use crate::util::random::sample_positions;
use crate::util::{bits, memory};

/// A lane follows at most about this many arcs in a round.
const ARCS_A_ROUND: usize = 1 << 17;
/// About this many arcs of a typical vertex are light.
const LIGHT_ARCS: usize = 6;

/// Collective. The distance of each own vertex from `source`.
pub fn distances<D: Distance, W: Weight>(
    graph: &Graph,
    weights: &[W],
    source: Vertex,
) -> Result<Vec<D>> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (team, comm) = (context.team(), context.comm());
    // Remembering what was sent spares most messages. An array for that may be as long as the arcs.
    let known =
        if ranges.vertices() <= rows.items.len() { 0..ranges.vertices() } else { ranges.own() };
    let own = ranges.own().start - known.start..ranges.own().end - known.start;
    // These are read at random, so they get huge pages however many threads fill them.
    let mut distances = memory::with_capacity(known.len())?;
    team.extend(&mut distances, known.len(), |_| D::UNREACHED)?;
    let mut expanded = team.cleared(rows.count())?;
    let (sample, leaves) = (Sample::of(graph, weights), leaves(graph, source)?);
    let mut search = Search::<D, W> {
        rows,
        weights,
        distances: D::shared(&mut distances),
        first: known.start,
        own: own.clone(),
        expanded: memory::atomic_u64(&mut expanded),
        leaves: &leaves,
        heavy: sample.heavy,
        budget: context.batch(ARCS_A_ROUND),
        // Hubs fall due all at once, and a pull is only decided between rounds.
        heavy_budget: 1 + rows.items.len() / (64 * team.threads()),
    };
    let cached =
        if known.len() < ranges.vertices() { rows.items.len() / (2 * team.threads()) } else { 0 };
    let lanes = Lanes::new(team.threads(), rows.count(), 64);
    let lane = |mailbox| Ok(Lane::new(Frontier::new(mailbox, cached)?));
    let mut channel = Channel::new(team, ranges, lanes, lane)?;
    channel.share(team, ranges.local(source), |lane, _| {
        lane.frontier.mailbox.send(source, D::zeroed())
    })?;
    channel.deliver_own();

    let width = f64::from_bits(comm.max(sample.width.to_bits())?);
    let mut step = Step { width, floor: width / 256.0, overhead: overhead(graph) };
    let skipped = comm.sum(bits::count(&leaves))?;
    let mut total = Tally { vertices: skipped, arcs: skipped, ..Tally::zeroed() };
    let (mut least, mut has_pulled) = (D::zeroed(), false);
    while least != D::UNREACHED {
        context.report("searching", total.vertices, ranges.vertices())?;
        let limit = D::of(least.value() + step.width);
        channel.each_lane(team, |lane, inbox| lane.round(&search, inbox, limit))?;
        let lanes = channel.states();

        let tally = sum(lanes.iter().map(|lane| lane.tally));
        let tally: Tally = bytemuck::cast(comm.sums(bytemuck::cast::<_, [usize; 5]>(tally))?);
        let widest = |a: [D; 2], b: [D; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let spans = lanes.iter().map(|lane| [lane.next_distance(&search), lane.farthest]);
        let [next, farthest] = comm.combine(spans.fold([D::UNREACHED, least], widest), widest)?;
        step.adapt(&tally, least.value(), farthest.value());
        (least, total) = (next, sum([total, tally]));
        if !has_pulled && is_pull_cheaper(graph, &total) {
            pull(graph, &search, &mut channel)?;
            (search.heavy, has_pulled) = (None, true);
        }
        channel.deliver(context)?;
    }
    channel.close(team);
    distances.truncate(own.end);
    distances.drain(..own.start);
    Ok(distances)
}

/// The own vertices that need no expanding. Finding them is worth a pass only if a sample has many.
fn leaves(graph: &Graph, source: Vertex) -> Result<Vec<u64>> {
    const SAMPLE: usize = 256;
    let (rows, source) = (graph.rows(), graph.ranges().local(source).map(Local::index));
    let is_leaf = |local: usize| (rows.degree(local) == 1) & (Some(local) != source);
    let sample = sample_positions(SAMPLE.min(rows.count()), rows.count());
    match !graph.is_directed()
        && 4 * sample.filter(|&local| is_leaf(local)).count() > SAMPLE.min(rows.count())
    {
        true => graph.context().team().bitmap(rows.count(), is_leaf),
        false => graph.context().team().cleared(rows.count()),
    }
}

fn sum(tallies: impl IntoIterator<Item = Tally>) -> Tally {
    let add = |a: [usize; 5], b: [usize; 5]| std::array::from_fn(|at| a[at] + b[at]);
    bytemuck::cast(tallies.into_iter().map(bytemuck::cast).fold([0; 5], add))
}

/// What a sample of this rank's weights suggests.
struct Sample<W> {
    /// Putting heavy arcs off pays only if many are, and if a pull can take their place.
    heavy: Option<W>,
    /// The first step's.
    width: f64,
}

impl<W: Weight> Sample<W> {
    fn of(graph: &Graph, weights: &[W]) -> Self {
        const SIZE: usize = 512;
        let positions = sample_positions(SIZE.min(weights.len()), weights.len());
        let mut sample = Vec::from_iter(positions.map(|arc| weights[arc]));
        sample.sort_unstable_by(|&a, &b| f64::total_cmp(&a.into(), &b.into()));
        let degree = (graph.arc_count() / graph.ranges().vertices()).max(1);
        let quantile = |arcs: usize| sample.get(sample.len() * arcs / (degree + 1)).copied();
        let has_many = !graph.is_directed() && degree >= 2 * LIGHT_ARCS;
        Self {
            heavy: quantile(LIGHT_ARCS).filter(|_| has_many),
            width: quantile(1).map_or(0.0, W::into),
        }
    }
}

/// The work, in arcs, that could be done in the time that a round's exchanges take.
fn overhead(graph: &Graph) -> usize {
    const OF_THREADS: usize = 256;
    const OF_RANKS: usize = 1024;
    let context = graph.context();
    OF_THREADS * context.threads() + OF_RANKS * (context.ranks() - 1)
}

/// How far past the least pending distance a round may go. In a wider step, more vertices are
/// expanded before another lane's shorter path arrives. In a narrower one, lanes wait more often.
struct Step {
    width: f64,
    /// Growth starts from here, since it would take many rounds from next to nothing.
    floor: f64,
    overhead: usize,
}

impl Step {
    /// Aims at repeating as much work as a round costs anyway, or a small share of the round's.
    fn adapt(&mut self, tally: &Tally, least: f64, farthest: f64) {
        let (aim, used) = (self.overhead.max(tally.arcs / 16), farthest - least);
        if tally.repeated > aim {
            self.width = self.width.min(used) / 2.0;
        } else if tally.repeated < aim / 2 {
            // Most weights may be 0, or too small to add to the distances.
            self.width = (self.width * 1.25).max(self.floor).max(farthest * 1e-12);
        }
    }
}

/// Whether the vertices that are left have few arcs beside those that were put off. Waiting shrinks
/// them further, and so goes on until following heavy arcs has cost about as much.
fn is_pull_cheaper(graph: &Graph, total: &Tally) -> bool {
    let left = graph.arc_count() - total.arcs;
    left <= 2 * total.resumed
        && 2 * left + graph.ranges().vertices() < total.deferred - total.resumed
}

/// Collective. Each vertex that a deferred arc could bring closer looks at all its neighbours, which
/// settles those arcs.
fn pull<D: Distance, W: Weight>(
    graph: &Graph,
    search: &Search<D, W>,
    channel: &mut Channel<Lane<D>, D>,
) -> Result<()> {
    let (context, team, &Search { rows, weights, .. }) =
        (graph.context(), graph.context().team(), search);
    let horizons = team.map(channel.states(), |lane| {
        let horizon = search.heavy.map(|heavy| lane.horizon(heavy));
        lane.deferred.clear();
        horizon
    });
    let horizon =
        context.comm().min(horizons.into_iter().flatten().min().unwrap_or(D::UNREACHED))?;

    let own = &search.distances[search.own.clone()];
    let is_open = |local: usize| D::load(&own[local]) > horizon && rows.degree(local) > 0;
    let open = team.filter_map(own.len(), |local| is_open(local).then(|| Local::new(local)))?;
    let halo = ghosts::around(graph, &open)?;
    let known = halo.spread(context, |local| D::load(&own[local]))?;
    let first = graph.ranges().own().start;
    channel.share(team, open.chunks(1 << 10), |lane, open| {
        const AHEAD: usize = 8;
        for (at, &to) in open.iter().enumerate() {
            let later = |ahead: usize| rows.span(open[(at + ahead).min(open.len() - 1)].index());
            prefetch(&rows.items, later(AHEAD).start);
            prefetch(&rows.items, later(AHEAD).end);
            prefetch(weights, later(AHEAD).start);
            let arcs = rows.row(to.index()).iter().zip(&weights[rows.span(to.index())]);
            let through = |(&tail, &weight): (&Vertex, &W)| {
                let distance = known[halo.index(tail)];
                distance.min(D::OVERFLOW).plus(weight).max(distance)
            };
            let offer = arcs.map(through).fold(D::UNREACHED, D::min);
            if offer < D::load(&own[to.index()]) {
                lane.frontier.mailbox.send(Vertex::new(first + to.index()), offer)?;
            }
        }
        Ok(())
    })?;
    team.free(known);
    Ok(())
}
