//! The census of the directed shapes of 3 and 4 vertices (Milo and others, Science 2002).
//!
//! Two adjacent vertices have an arc one way, the other way, or both, and no edge is of two of these
//! sorts. The loops count each shape with its edges of just their sorts, and any edges between its
//! other pairs, unless it is one of the closed [`Triads`]. Induced counts follow by subtraction, and the others from those by addition.

use std::collections::BTreeSet;

use super::count;
use super::pattern::Pattern;
use super::pattern::link::{Link, SORTS};
use super::pattern::shape::Shape;
use super::pattern::template::Template;
use super::planner::Planner;
use super::query::Host;
use super::relations::Relations;
use super::scheduler::Scheduler;
use super::sums::{overflow, plus};
use super::triads::Triads;
use crate::error::Result;
use crate::util::order::{inserted, sort_few};

pub const SIZES: std::ops::RangeInclusive<usize> = 3..=4;

/// An adjacency matrix: bit 4u + v is the arc from u to v.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arcs(u16);

fn ordered_pairs(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size * size).map(move |at| (at / size, at % size)).filter(|(u, v)| u != v)
}

impl Arcs {
    fn has(self, u: usize, v: usize) -> bool {
        self.0 >> (4 * u + v) & 1 == 1
    }

    fn of(arcs: impl Iterator<Item = (usize, usize)>) -> Self {
        Self(arcs.fold(0, |all, (u, v)| all | 1 << (4 * u + v)))
    }

    /// With every arc in both directions.
    fn symmetric(self) -> Self {
        Self::of(ordered_pairs(4).filter(|&(u, v)| self.has(u, v) || self.has(v, u)))
    }

    /// All its distinct numberings.
    fn numberings(self, size: usize) -> BTreeSet<Self> {
        let maps =
            (0..size.pow(size as u32)).map(|code| [0, 1, 2, 3].map(|v| code / size.pow(v) % size));
        let orders = maps.filter(|to| ordered_pairs(size).all(|(u, v)| to[u] != to[v]));
        let arcs = |to: [_; 4]| ordered_pairs(size).filter(move |&(u, v)| self.has(to[u], to[v]));
        inserted(orders.map(arcs).map(Self::of))
    }

    /// A link's number has 1 for an arc out, and 2 for an arc in.
    fn shape(self, size: usize) -> Shape {
        let link = |u, v| u16::from(self.has(u, v)) | u16::from(self.has(v, u)) << 1;
        let edges = ordered_pairs(size).filter(|&(u, v)| u < v && link(u, v) > 0);
        edges
            .fold(Shape::of(size, []), |shape, (u, v)| shape.joined(u, v, [link(u, v), link(v, u)]))
    }
}

/// The numberings of each connected shape. The shapes ascend by their edges, and then by their arcs.
fn classes(size: usize) -> Vec<BTreeSet<Arcs>> {
    let (mut classes, mut seen) = (Vec::<BTreeSet<_>>::new(), BTreeSet::new());
    for subset in 0..1 << (size * (size - 1)) {
        let chosen = ordered_pairs(size).enumerate().filter(|(at, _)| subset >> at & 1 == 1);
        let arcs = Arcs::of(chosen.map(|(_, arc)| arc));
        if !seen.contains(&arcs) && arcs.shape(size).is_connected() {
            classes.push(arcs.numberings(size));
            seen.extend(classes[classes.len() - 1].iter().copied());
        }
    }
    let key = |class: &BTreeSet<Arcs>| {
        class.first().map(|arcs| (arcs.symmetric().0.count_ones(), arcs.0.count_ones()))
    };
    sort_few(&mut classes, |a, b| key(a).cmp(&key(b)));
    classes
}

pub fn count(
    scheduler: &mut Scheduler,
    host: Host,
    size: usize,
    induced: bool,
) -> Result<Vec<(Pattern, u128)>> {
    let classes = classes(size);
    let firsts = Vec::from_iter(classes.iter().filter_map(|class| class.first().copied()));
    let shapes = Vec::from_iter(firsts.iter().map(|arcs| arcs.shape(size)));
    let links = [&[], SORTS[0], SORTS[1], SORTS[2]].map(|sort| Link::of(sort.iter().copied()));
    let exact = links.each_ref().map(Link::induced);
    let kinds = host.kinds.expect("a directed graph has kinds");
    let relations = Relations::of_links(host.team, host.replica, kinds, &exact)?;
    let planner = Planner::new(host, size, Vec::new(), Some(relations))?;
    let templates = shapes.iter().map(|shape| Template::of_shape(shape, &exact));
    let closed = Vec::from_iter(templates.filter(|template| Triads::can_count(host, template)));
    let mut counts = count::by_loops(scheduler, planner, &shapes[..shapes.len() - closed.len()])?;
    if !closed.is_empty() {
        let triads = Triads::count(scheduler, host)?;
        counts.extend(closed.iter().map(|template| triads.matches(template)));
    }

    let copies = |sparse: usize, dense: usize, lies_in: fn(Arcs, Arcs) -> bool| {
        classes[sparse].iter().filter(|&&arcs| lies_in(arcs, firsts[dense])).count() as u128
    };
    let lies_exactly_in = |part: Arcs, all: Arcs| all.0 & part.symmetric().0 == part.0;
    for dense in (0..shapes.len()).rev() {
        for sparse in 0..dense {
            counts[sparse] -= counts[dense] * copies(sparse, dense, lies_exactly_in);
        }
    }
    let row = |(at, shape): (usize, &Shape)| {
        let lies_in = |part: Arcs, all: Arcs| all.0 & part.0 == part.0;
        let within = |dense: usize| counts[dense].checked_mul(copies(at, dense, lies_in));
        let count = match induced {
            true => Some(counts[at]),
            false => (at..shapes.len()).map(within).fold(Some(0), plus),
        };
        let pattern = Pattern::new(&Template::of_shape(shape, &links), &[], &[]);
        Ok((pattern.canonical(), count.ok_or_else(overflow)?))
    };
    shapes.iter().enumerate().map(row).collect()
}
