//! Counts of the unlabelled patterns of up to five vertices, by formula.
//!
//! Each count is a sum over vertices, edges or short cycles, less its degenerate cases, in the
//! manner of ESCAPE (Pinar, Seshadhri and Vishal, WWW 2017). A pattern in which one vertex is
//! adjacent to all others is a smaller pattern in that vertex's neighbourhood. Only the passes that
//! the wanted counts need are run.

mod adjacent;
mod cycles;
mod edges;
mod neighbourhoods;
mod supports;
mod wedges;

use std::collections::HashMap;
use std::num::Wrapping;
use std::ops::{Index, IndexMut};

use super::cliques;
use super::pattern::shape::Shape;
use super::pattern::{Form, Pattern};
use super::query::Host;
use super::reader::{Part, Reach, RowReader};
use super::scheduler::{Job, Outlet, Scheduler};
use super::sums::add_to;
use super::tasks::{self, Task};
use crate::error::Result;
use crate::util::random::fingerprint;
use Sum::*;
use adjacent::{Mined, Root};

pub const LARGEST: usize = 5;

/// What the passes add up. d is a degree, t the triangles on an edge or a vertex, and s(v) the
/// number of paths of two edges from v.
#[derive(Clone, Copy)]
enum Sum {
    /// Over vertices: C(d, 2), C(d, 3) and C(d, 4).
    Wedges,
    Claws,
    Stars,
    /// Over vertices: (d - 1) s, which has each walk of three edges twice.
    Walks,
    /// Over vertices: C(d - 1, 2) s.
    Forks,
    /// Over vertices: the pairs of such paths with different first edges.
    LongWalks,
    /// Over edges: t, C(t, 2) and C(t, 3).
    Supports,
    Diamonds,
    OpenRound,
    /// Over edges: t (d + d' - 4), t (d - 2)(d' - 2) and C(t, 2)(d + d' - 6).
    Paws,
    Bulls,
    Darts,
    Squares,
    /// Over 4-cycles: the degrees of their vertices, and the t of their edges.
    Banners,
    Houses,
    /// Closed walks of five edges from their top vertex, and those of them that repeat a vertex.
    Pentagons,
    FalsePentagons,
    /// Over vertices: t s, t C(d - 2, 2) and C(t, 2).
    Lollipops,
    Crickets,
    Bowties,
    /// Over diamonds: twice the d - 2 of both tips.
    Kites,
    /// Within neighbourhoods: `Walks`, `Supports` times the centre's d - 3, `Paws`, `Diamonds`
    /// and `Squares`.
    Fans,
    TailedCliques,
    HattedCliques,
    NearCliques,
    Wheels,
    /// Over pairs of vertices with w common neighbours: C(w, 3), and w - 2 for each edge among them.
    Bicliques,
    BracedBicliques,
    Cliques4,
    Cliques5,
}

const SUMS: usize = Cliques5 as usize + 1;

/// The formulas subtract, but no result reaches 2^128 in a graph that fits in memory.
type Number = Wrapping<u128>;

#[derive(Default)]
struct Totals([Number; SUMS]);

impl Index<Sum> for Totals {
    type Output = Number;

    fn index(&self, sum: Sum) -> &Number {
        &self.0[sum as usize]
    }
}

impl IndexMut<Sum> for Totals {
    fn index_mut(&mut self, sum: Sum) -> &mut Number {
        &mut self.0[sum as usize]
    }
}

/// The passes, as bits.
type Passes = u16;

const DEGREES: Passes = 1;
const EDGES: Passes = 1 << 1;
const SQUARES: Passes = 1 << 2;
const BANNERS: Passes = 1 << 3;
const HOUSES: Passes = 1 << 4;
const PENTAGONS: Passes = 1 << 5;
const AROUND: Passes = 1 << 6;
const EDGES_AROUND: Passes = 1 << 7;
const SQUARES_AROUND: Passes = 1 << 8;
const PAIRS: Passes = 1 << 9;
const BRACES: Passes = 1 << 10;
const CLIQUES_4: Passes = 1 << 11;
const CLIQUES_5: Passes = 1 << 12;
const HOUSES_BY_EDGE: Passes = 1 << 13;

/// Each pattern, the passes that it needs, and its count: a weighted sum over a divisor.
type Formula = (&'static str, Passes, &'static [(i8, Sum)], u8);

#[rustfmt::skip]
const FORMULAS: [Formula; 29] = [
    ("3-path", DEGREES, &[(1, Wedges)], 1),
    ("triangle", EDGES, &[(1, Supports)], 3),
    ("4-star", DEGREES, &[(1, Claws)], 1),
    ("4-path", DEGREES | EDGES, &[(1, Walks), (-2, Supports)], 2),
    ("0-1,0-2,1-2,0-3", EDGES, &[(1, Paws)], 2),
    ("4-cycle", SQUARES, &[(1, Squares)], 1),
    ("diamond", EDGES, &[(1, Diamonds)], 1),
    ("4-clique", CLIQUES_4, &[(1, Cliques4)], 1),
    ("5-star", DEGREES, &[(1, Stars)], 1),
    ("0-1,0-2,0-3,3-4", DEGREES | EDGES, &[(1, Forks), (-1, Paws)], 1),
    ("5-path", DEGREES | EDGES | SQUARES, &[(1, LongWalks), (-4, Squares), (-1, Paws), (-1, Supports)], 1),
    ("0-1,0-2,1-2,0-3,0-4", AROUND, &[(1, Crickets)], 1),
    ("0-1,0-2,1-2,0-3,1-4", EDGES, &[(1, Bulls), (-2, Diamonds)], 1),
    ("0-1,0-2,1-2,0-3,3-4", AROUND | EDGES, &[(1, Lollipops), (-1, Paws), (-2, Supports), (-4, Diamonds)], 1),
    ("0-1,1-2,2-3,0-3,0-4", BANNERS | SQUARES | EDGES, &[(1, Banners), (-8, Squares), (-2, Diamonds)], 1),
    ("5-cycle", PENTAGONS, &[(1, Pentagons), (-1, FalsePentagons)], 1),
    ("0-1,0-2,1-2,0-3,0-4,3-4", AROUND | EDGES, &[(1, Bowties), (-2, Diamonds)], 1),
    ("0-1,0-2,1-2,0-3,1-3,0-4", EDGES, &[(1, Darts)], 1),
    ("0-1,0-2,1-2,0-3,1-3,2-4", AROUND | CLIQUES_4, &[(1, Kites), (-24, Cliques4)], 2),
    ("house", HOUSES | EDGES, &[(1, Houses), (-4, Diamonds)], 1),
    ("0-2,0-3,0-4,1-2,1-3,1-4", PAIRS, &[(1, Bicliques)], 1),
    ("0-1,0-2,0-3,0-4,1-2,1-3,1-4", EDGES, &[(1, OpenRound)], 1),
    ("0-1,0-2,0-3,0-4,1-2,2-3,3-4", AROUND | CLIQUES_4, &[(1, Fans), (-24, Cliques4)], 2),
    ("0-1,0-2,0-3,1-2,1-3,2-3,0-4", AROUND | EDGES_AROUND, &[(1, TailedCliques)], 3),
    ("0-2,0-3,0-4,1-2,1-3,1-4,2-3", AROUND | PAIRS | BRACES, &[(1, BracedBicliques)], 1),
    ("0-1,0-2,0-3,1-2,1-3,2-3,0-4,1-4", AROUND | EDGES_AROUND, &[(1, HattedCliques)], 4),
    ("0-1,0-2,0-3,0-4,1-2,2-3,3-4,1-4", AROUND | SQUARES_AROUND, &[(1, Wheels)], 1),
    ("0-1,0-2,0-3,0-4,1-2,1-3,1-4,2-3,2-4", AROUND | EDGES_AROUND, &[(1, NearCliques)], 3),
    ("5-clique", CLIQUES_5, &[(1, Cliques5)], 1),
];

/// The counts of `shapes`, which are connected, of 3 to 5 vertices, and have only edges.
pub fn count(scheduler: &mut Scheduler, host: Host, shapes: &[Shape]) -> Result<Vec<u128>> {
    let shape_of = |formula: &Formula| match formula.0.parse() {
        Ok(Pattern { form: Form::Drawn(template), .. }) => {
            template.as_shape().expect("it is small").canonical()
        }
        _ => unreachable!("the formulas are for small patterns"),
    };
    let by_shape: HashMap<_, _> =
        FORMULAS.iter().map(|formula| (shape_of(formula), formula)).collect();
    let formulas: Vec<_> = shapes.iter().map(|shape| by_shape[&shape.canonical()]).collect();
    let totals = add_up(scheduler, host, formulas.iter().fold(0, |all, formula| all | formula.1))?;
    let evaluate = |(_, _, terms, divisor): &Formula| {
        let sum: Number =
            terms.iter().map(|&(weight, sum)| Wrapping(weight as u128) * totals[sum]).sum();
        sum.0 / u128::from(*divisor)
    };
    Ok(formulas.into_iter().map(evaluate).collect())
}

fn add_up(scheduler: &mut Scheduler, host: Host, mut passes: Passes) -> Result<Totals> {
    let replica = host.replica;
    let can_share = passes & (EDGES_AROUND | SQUARES_AROUND | BRACES) != 0;
    let weigh = |root: u32| {
        let degree = replica.degree(root);
        (16.0 * degree as f64 * (degree as f64).sqrt(), if can_share { degree / 1024 } else { 1 })
    };
    // The supports are as large as the graph, so a shard does without, unless a checkpoint has them.
    if passes & HOUSES != 0 && replica.is_partitioned() && !supports::are_begun(scheduler, host)? {
        passes ^= HOUSES | HOUSES_BY_EDGE;
    }
    let supports =
        if passes & HOUSES != 0 { supports::of_arcs(scheduler, host)? } else { Vec::new() };
    let tasks = tasks::cut(replica.vertices(), tasks::worth, weigh);
    let sums = scheduler.sums("counting motifs", &Census { host, passes, supports, tasks })?;
    let mut totals = Totals(std::array::from_fn(|sum| Wrapping(sums.get(sum))));
    for (pass, sum, size) in [(CLIQUES_4, Cliques4, 4), (CLIQUES_5, Cliques5, 5)] {
        if passes & pass != 0 {
            totals[sum] += cliques::count(scheduler, host, size)?;
        }
    }
    Ok(totals)
}

struct Census<'a> {
    host: Host<'a>,
    passes: Passes,
    /// The triangles on each arc, if houses are wanted.
    supports: Vec<u32>,
    tasks: Vec<Task>,
}

impl Census<'_> {
    fn runs(&self, passes: Passes) -> bool {
        self.passes & passes != 0
    }

    fn reach(&self) -> Reach {
        let read = |passes: Passes, part: Part| self.runs(passes).then_some(part);
        let all = read(AROUND, Part::Higher).max(read(PAIRS | HOUSES_BY_EDGE, Part::Whole));
        let lower = all.max(read(EDGES | SQUARES | BANNERS | HOUSES | PENTAGONS, Part::Whole));
        Reach { higher: all, lower, least: 1, ..Reach::ROOT }
    }

    /// Runs the passes at each root of the first of a thread's `tasks`.
    fn add<'a>(
        &self,
        (reader, graph): (&RowReader<'a>, &impl Mined),
        Scratch { edges, cycles, around }: &mut Scratch<'a>,
        tasks: &[Task],
    ) -> Result<Totals> {
        let (Task { roots, slice }, mut totals) = (tasks[0].clone(), Totals::default());
        let reach = self.reach();
        for (vertex, row) in reader.roots(roots, tasks::horizon(tasks), reach) {
            if reach.lower.is_some() {
                graph.prefetch_after(vertex);
            }
            let root = Root { vertex, row: &row };
            if slice.leads() && self.runs(DEGREES) {
                edges::add_degrees(graph, &row, &mut totals);
            }
            if slice.leads() && self.runs(EDGES) {
                edges.add_supports(graph, root, &mut totals);
            }
            if slice.leads() && self.runs(BANNERS | HOUSES | PENTAGONS) {
                cycles.add_long(self, graph, root, &mut totals);
            } else if slice.leads() && self.runs(SQUARES) {
                totals[Squares] += cycles.squares(graph, root);
            }
            if slice.leads() && self.runs(HOUSES_BY_EDGE) {
                totals[Houses] += cycles.houses(graph, root, edges);
            }
            if self.runs(AROUND | PAIRS) {
                around.add(
                    self,
                    (reader, graph),
                    (vertex, &row),
                    slice,
                    (edges, cycles),
                    &mut totals,
                )?;
            }
        }
        Ok(totals)
    }
}

struct Scratch<'a> {
    edges: edges::Scratch,
    cycles: cycles::Scratch,
    around: neighbourhoods::Scratch<'a>,
}

impl Job for Census<'_> {
    type Scratch<'a>
        = (RowReader<'a>, Scratch<'a>)
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        fingerprint(&("census", self.passes, &self.tasks))
    }

    fn scratch(&self) -> Result<Self::Scratch<'_>> {
        let replica = self.host.replica;
        let scratch = Scratch {
            edges: edges::Scratch::new(replica.rows.count())?,
            cycles: cycles::Scratch::new(replica)?,
            around: neighbourhoods::Scratch::new(replica)?,
        };
        Ok((self.host.reader(), scratch))
    }

    fn run<'a>(
        &'a self,
        (reader, scratch): &mut Self::Scratch<'a>,
        _: usize,
        out: &mut Outlet,
    ) -> Result<()> {
        let (reader, tasks) = (&*reader, out.run_of(&self.tasks));
        // Rows are short, so asking of each whether it is held would show in the time.
        let totals = match reader.may_wait() {
            true => self.add((reader, reader), scratch, tasks)?,
            false => self.add((reader, reader.replica), scratch, tasks)?,
        };
        totals.0.iter().enumerate().try_for_each(|(sum, total)| add_to(out, sum, Some(total.0)))
    }
}

/// C(n, 2) and C(n, 3), for a degree.
#[inline]
fn pairs(n: usize) -> u128 {
    (n * n.saturating_sub(1) / 2) as u128
}

#[inline]
fn triples(n: usize) -> u128 {
    match n {
        ..0x20_0000 => (n * n.saturating_sub(1) * n.saturating_sub(2) / 6) as u128,
        _ => pairs(n) * (n as u128 - 2) / 3,
    }
}
