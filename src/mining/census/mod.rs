//! Counts of the unlabelled patterns of up to five vertices, by formula.
//!
//! Each count is a sum over vertices, edges or short cycles, less its degenerate cases, in the
//! manner of ESCAPE (Pinar, Seshadhri and Vishal, WWW 2017). A pattern in which one vertex is
//! adjacent to all others is a smaller pattern in that vertex's neighbourhood. Only the passes that
//! the wanted counts need are run.

mod cycles;
mod edges;
mod neighbourhoods;
mod passes;
mod supports;
mod totals;
mod wedges;

use std::collections::HashMap;
use std::num::Wrapping;

use super::adjacent::{Mined, Root};
use super::cliques;
use super::pattern::Pattern;
use super::pattern::shape::Shape;
use super::query::Host;
use super::reader::RowReader;
use super::scheduler::{Outlet, Scheduler};
use super::sums::add_to;
use super::tasks::{self, Task};
use crate::error::Result;
use crate::util::random::fingerprint;
use Sum::*;
use passes::{
    AROUND, Agenda, BANNERS, BRACES, CLIQUES_4, CLIQUES_5, DEGREES, EDGES, EDGES_AROUND, HOUSES,
    HOUSES_BY_EDGE, PAIRS, PENTAGONS, Passes, SQUARES, SQUARES_AROUND,
};
use totals::{Number, Sum, Totals};

pub const LARGEST: usize = 5;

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
    let shape_of = |formula: &Formula| {
        let pattern: Pattern = formula.0.parse().expect("it parses");
        pattern.as_template().and_then(|drawn| drawn.as_shape()).expect("it is small").canonical()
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
    let (agenda, signature) =
        (Agenda { passes, supports }, fingerprint(&("census", passes, &tasks)));
    let sums = scheduler.sums("counting motifs", tasks.len(), signature, &|out| {
        let reader = host.reader();
        match reader.may_wait() {
            true => run_passes(&reader, &reader, &agenda, &tasks, out),
            false => run_passes(replica, &reader, &agenda, &tasks, out),
        }
    })?;
    let mut totals = Totals(std::array::from_fn(|sum| Wrapping(sums.get(sum))));
    for (pass, sum, size) in [(CLIQUES_4, Cliques4, 4), (CLIQUES_5, Cliques5, 5)] {
        if passes & pass != 0 {
            totals[sum] += cliques::count(scheduler, host, size)?;
        }
    }
    Ok(totals)
}

/// One thread's work. The `reader` gives the roots' rows, and the `graph` all others.
fn run_passes(
    graph: &impl Mined,
    reader: &RowReader,
    agenda: &Agenda,
    tasks: &[Task],
    out: &mut Outlet,
) -> Result<()> {
    let (replica, reach) = (reader.replica, agenda.reach());
    let edges = &mut edges::Scratch::new(replica.rows.count())?;
    let cycles = &mut cycles::Scratch::new(replica)?;
    let around = &mut neighbourhoods::Scratch::new(replica)?;
    out.for_each_task(tasks, move |out, run| {
        let (slice, totals) = (run[0].slice, &mut Totals::default());
        for (vertex, row) in reader.roots_of(run, reach) {
            let root = Root { vertex, row: &row };
            if reach.lower.is_some() {
                graph.prefetch_after(vertex);
            }
            if slice.leads() && agenda.runs(DEGREES) {
                edges::add_degrees(graph, &row, totals);
            }
            if slice.leads() && agenda.runs(EDGES) {
                edges.add_supports(graph, root, totals);
            }
            if slice.leads() && agenda.runs(BANNERS | HOUSES | PENTAGONS) {
                cycles.add_long(agenda, graph, root, totals);
            } else if slice.leads() && agenda.runs(SQUARES) {
                totals[Squares] += cycles.squares(graph, root);
            }
            if slice.leads() && agenda.runs(HOUSES_BY_EDGE) {
                totals[Houses] += cycles.houses(graph, root, edges);
            }
            if agenda.runs(AROUND | PAIRS) {
                around.add(agenda, graph, (vertex, &row), slice, (edges, cycles), totals)?;
            }
        }
        totals.0.iter().enumerate().try_for_each(|(sum, total)| add_to(out, sum, Some(total.0)))
    })
}
