//! The *donor* of an arc in a new, undirected graph: the two neighbours in a source that it takes after.
//! Every function here is collective.

use super::questions::{ask, ask_about};
use crate::error::Result;
use crate::exchange::ghosts;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, reverse_arcs};
use crate::util::random::{Random, edge_word, scaled_below};
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of};

/// For each own arc of `graph`: the `originals` of its ends if those are neighbours, and else a seeded pair.
pub fn donors(
    graph: &Graph,
    source: &Graph,
    originals: &[Vertex],
    seed: u64,
) -> Result<Vec<[Vertex; 2]>> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let (known, plain) =
        (halo.spread(context, |local| originals[local])?, source.underlying_without_note()?);
    let (plain_rows, first) = (plain.rows(), graph.ranges().own().start);
    let mut donors = memory::zeroed::<[Vertex; 2]>(rows.items.len())?;
    rows.update_alongside(context.team(), &mut donors, |local, donors| {
        for (donor, &head) in donors.iter_mut().zip(rows.row(local)) {
            *donor = [originals[local], known[halo.index(head)]];
        }
    });
    let is_old = are_arcs(source, plain_rows, &donors)?;
    let is_new = |&(_, arc): &(usize, usize)| is_old[arc] == 0;
    let new = memory::collect_uncounted(rows.entries(0..rows.count()).filter(is_new))?;
    if !context.comm().any(!new.is_empty())? {
        return Ok(donors);
    }
    let luck = |(local, arc): (usize, usize), stream: u64| {
        Random::new(edge_word(seed, Vertex::new(first + local), rows.items[arc]), stream)
    };
    let by_way = ByWay::of(source, &plain)?;
    let shares = ghosts::fetch(context, source.ranges(), &by_way.shares(&plain)?, &known)?;
    // How likely each way is for an edge, from its lower end, if it is like its ends' other edges.
    let odds = |(local, arc): (usize, usize)| {
        let (tail, head) = (halo.own().start + local, halo.index(rows.items[arc]));
        let ([both, out, into], other) = (shares[tail.min(head)], shares[tail.max(head)]);
        [both * other[0], out * other[2], into * other[1]].map(f64::from)
    };
    let mutual_chance = |at: usize, weight: f64| {
        let [both, up, down] = odds(new[at]);
        weight * both / (weight * both + up + down)
    };
    let weight = by_way.weight_of_mutual(&plain, new.len(), mutual_chance)?;
    for (is_mutual, pool) in [(true, &by_way.mutual), (false, &by_way.single)] {
        let is_of_kind =
            |&at: &usize| (luck(new[at], 0).unit() < mutual_chance(at, weight)) == is_mutual;
        let arcs = memory::collect_uncounted((0..new.len()).filter(is_of_kind).map(|at| new[at]))?;
        let drawn = draw_arcs(source, pool, arcs.len(), |at| luck(arcs[at], 2).word())?;
        for (arc, [from, to]) in arcs.into_iter().zip(drawn) {
            let [_, up, down] = odds(arc);
            let ascends = luck(arc, 3).unit() * (up + down) < up;
            let is_upward = first + arc.0 < rows.items[arc.1].number();
            donors[arc.1] = if ascends == is_upward { [from, to] } else { [to, from] };
        }
    }
    Ok(donors)
}

/// 1 for each of the `pairs` that is an arc in `rows`, which are those of the vertices of `source`.
fn are_arcs(source: &Graph, rows: &Rows<Vertex>, pairs: &[[Vertex; 2]]) -> Result<Vec<u8>> {
    ask_about(source, pairs, |tail, head| u8::from(rows.position(tail, &head).is_some()))
}

/// A source's arcs that have a reverse, and those that do not.
struct ByWay {
    mutual: Rows<Vertex>,
    single: Rows<Vertex>,
}

impl ByWay {
    /// `plain` is the `source` without directions.
    fn of(source: &Graph, plain: &Graph) -> Result<Self> {
        let (team, rows, reversed) = (plain.context().team(), source.rows(), source.reversed()?);
        let (incoming, mut is_mutual) = (reversed.rows(), memory::zeroed(rows.items.len())?);
        rows.update_alongside(team, &mut is_mutual, |local, flags| {
            for (flag, head) in flags.iter_mut().zip(rows.row(local)) {
                *flag = incoming.row(local).binary_search(head).is_ok();
            }
        });
        let mutual = rows.filtered(team, |arc| is_mutual[arc])?;
        Ok(Self { mutual, single: rows.filtered(team, |arc| !is_mutual[arc])? })
    }

    /// For each own vertex, its edges that are mutual, that leave it and that enter it. None is quite 0.
    fn shares(&self, plain: &Graph) -> Result<Vec<[f32; 3]>> {
        let all = plain.rows();
        plain.context().team().tabulate(all.count(), |local| {
            let (both, out) = (self.mutual.degree(local), self.single.degree(local));
            [both, out, all.degree(local) - both - out].map(|edges| edges as f32 + 0.05)
        })
    }

    /// The weight at which the mean `chance` of `count` own arcs to be mutual is the share of the edges that are.
    fn weight_of_mutual(
        &self,
        plain: &Graph,
        count: usize,
        chance: impl Fn(usize, f64) -> f64,
    ) -> Result<f64> {
        const UNIT: f64 = (1 << 16) as f64;
        let comm = plain.context().comm();
        let [mutual, all] = comm.sums([self.mutual.items.len(), count])?;
        if mutual == 0 || mutual == plain.arc_count() {
            // No odds outweigh this one, so the empty kind is never drawn.
            return Ok(if mutual == 0 { 0.0 } else { 1e100 });
        }
        let (wanted, mut exponents) =
            (UNIT * all as f64 * mutual as f64 / plain.arc_count() as f64, [-16.0, 16.0]);
        for _ in 0..10 {
            let middle = f64::midpoint(exponents[0], exponents[1]);
            let own = (0..count).map(|at| (UNIT * chance(at, middle.exp())) as usize);
            exponents[usize::from(comm.sum(own.sum())? as f64 > wanted)] = middle;
        }
        Ok(exponents[1].exp())
    }
}

/// `count` arcs from all ranks' `pool`, each picked by a random `word`.
fn draw_arcs(
    source: &Graph,
    pool: &Rows<Vertex>,
    count: usize,
    word: impl Fn(usize) -> u64 + Sync,
) -> Result<Vec<[Vertex; 2]>> {
    let ranges = source.ranges();
    let firsts = offsets_of(source.context().comm().all_gather(pool.items.len())?);
    let draw = |at: usize| {
        let drawn = scaled_below(word(at), firsts[firsts.len() - 1] as u64) as usize;
        let owner = firsts.partition_point(|&first| first <= drawn) - 1;
        (Vertex::new(ranges.range(owner).start), drawn - firsts[owner])
    };
    ask(source, count, draw, |_, arc| {
        [Vertex::new(ranges.own().start + pool.row_of(arc)), pool.items[arc]]
    })
}

/// 1 for each own arc of `graph` whose donor is an arc of the directed `source`.
///
/// A sample is the denser part of its source, where more edges are mutual. So if `graph` has fewer edges,
/// seeded ones of those lose an arc, until their share is the source's.
pub fn directions(
    graph: &Graph,
    source: &Graph,
    donors: &[[Vertex; 2]],
    seed: u64,
) -> Result<Vec<u8>> {
    let (context, rows) = (graph.context(), graph.rows());
    let mut ways = are_arcs(source, source.rows(), donors)?;
    let old_arcs = source.underlying_without_note()?.arc_count();
    if graph.arc_count() >= old_arcs {
        return Ok(ways);
    }
    let mut is_mutual = memory::collect(ways.iter().copied())?;
    reverse_arcs::symmetrize(graph, &mut is_mutual, u8::min)?;
    let mutual = context.comm().sum(is_mutual.iter().map(|&flag| usize::from(flag)).sum())?;
    let wanted =
        (2.0 * source.arc_count() as f64 / old_arcs as f64 - 1.0) * graph.arc_count() as f64;
    let (staying, first) = (wanted / mutual.max(1) as f64, graph.ranges().own().start);
    rows.update_alongside(context.team(), &mut ways, |local, ways| {
        for (way, arc) in ways.iter_mut().zip(rows.span(local)).filter(|arc| is_mutual[arc.1] == 1)
        {
            let (tail, head) = (Vertex::new(first + local), rows.items[arc]);
            let mut luck = Random::new(edge_word(seed, tail, head), 1);
            *way = u8::from(luck.unit() < staying || (luck.below(2) == 0) == (tail < head));
        }
    });
    Ok(ways)
}
