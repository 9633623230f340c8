//! A template's automorphisms: their number, the conditions that break them, and each in turn.
//!
//! *Twins* are vertices that can be swapped while all others stay. Each class of them is drawn
//! together into one vertex, and only the graph of the classes is searched.

use super::refinement::{self, Analysis, Coloured, Permutation, fixing, orbit};
use super::template::{LinkTable, MAX_VERTICES, Template};
use crate::util::bits::ones_of;

pub struct Symmetry {
    /// The classes of twins, which are the vertices of the analysis.
    classes: Vec<u64>,
    real: u64,
    analysis: Analysis,
}

/// The automorphisms of the real vertices, as a stabilizer chain: each is a product of one
/// permutation, or none, from each level.
pub struct Group(Vec<Vec<Permutation>>);

/// 0 for nothing, 1 for an anti-edge, and more for an edge.
fn tie(template: &Template, table: &LinkTable, u: usize, v: usize) -> u16 {
    match template.edges[u] >> v & 1 {
        0 => (template.anti[u] >> v & 1) as u16,
        _ => 2 + table.number(u, v),
    }
}

fn are_twins(template: &Template, table: &LinkTable, u: usize, v: usize) -> bool {
    let Template { edges, anti, labels, .. } = template;
    let others = !(1 << u | 1 << v);
    labels[u] == labels[v]
        && ((edges[u] ^ edges[v]) | (anti[u] ^ anti[v])) & others == 0
        && table.number(u, v) == table.number(v, u)
        && ones_of(edges[u] & others).all(|w| table.number(u, w) == table.number(v, w))
}

fn leader(class: u64) -> usize {
    class.trailing_zeros() as usize
}

impl Symmetry {
    pub fn of(template: &Template) -> Self {
        let (table, mut classes) = (template.link_table(), Vec::<u64>::new());
        for v in 0..template.size() {
            match classes.iter_mut().find(|class| are_twins(template, &table, leader(**class), v)) {
                Some(class) => *class |= 1 << v,
                None => classes.push(1 << v),
            }
        }
        // High degrees come first, and so anti-vertices last.
        let colour = |&class: &u64| {
            let (first, last) = (leader(class), class.ilog2() as usize);
            ((MAX_VERTICES - template.degree(first)) as u64) << 56
                | u64::from(class.count_ones()) << 48
                | u64::from(tie(template, &table, first, last)) << 32
                | u64::from(template.labels[first])
        };
        let ties = |&class: &u64| {
            let to =
                classes.iter().map(|&other| tie(template, &table, leader(class), leader(other)));
            to.enumerate().filter(|&(_, tie)| tie > 0).collect()
        };
        let (colours, ties) = (classes.iter().map(colour), classes.iter().map(ties));
        let mut analysis =
            refinement::analyse(&Coloured { colours: colours.collect(), ties: ties.collect() });
        let real = template.real();
        analysis.base.retain(|&class| classes[class] & real != 0);
        Self { classes, real, analysis }
    }

    /// Isomorphic templates are the same template in this order.
    pub fn canonical_order(&self) -> Vec<usize> {
        self.analysis.order.iter().flat_map(|&class| ones_of(self.classes[class])).collect()
    }

    /// The classes of real twins.
    pub fn twins(&self) -> impl Iterator<Item = u64> {
        self.classes.iter().copied().filter(|class| class & self.real != 0)
    }

    /// The vertices to which automorphisms can take `vertex`.
    pub fn orbit_of(&self, vertex: usize) -> u64 {
        let class =
            self.classes.iter().position(|class| class >> vertex & 1 == 1).expect("it has one");
        let classes = orbit(fixing(&self.analysis.generators, &[]), 1 << class);
        ones_of(classes).fold(0, |all, class| all | self.classes[class])
    }

    /// Each class of the base, and those to which it can move while the ones before it stay.
    fn orbits(&self) -> impl Iterator<Item = (usize, u64)> {
        let Analysis { base, generators, .. } = &self.analysis;
        let at = |(level, &class): (usize, &usize)| {
            (class, orbit(fixing(generators, &base[..level]), 1 << class))
        };
        base.iter().enumerate().map(at)
    }

    /// The number of ways in which automorphisms permute the real vertices, if it fits.
    pub fn order(&self) -> Option<u128> {
        let orbits = self.orbits().map(|(_, orbit)| orbit.count_ones());
        let factors = orbits.chain(self.twins().flat_map(|class| 1..=class.count_ones()));
        factors.map(u128::from).try_fold(1, u128::checked_mul)
    }

    /// For each vertex, those that must be matched to larger numbers, so that just one is left of the
    /// maps that differ by an automorphism (Grochow and Kellis, RECOMB 2007).
    pub fn conditions(&self) -> [u64; MAX_VERTICES] {
        let mut larger = [0; MAX_VERTICES];
        for class in self.twins() {
            ones_of(class).for_each(|v| larger[v] = class & (!1 << v));
        }
        for (class, orbit) in self.orbits() {
            for other in ones_of(orbit & !(1 << class)) {
                larger[leader(self.classes[class])] |= self.classes[other];
            }
        }
        larger
    }

    /// The template's real vertices must come first.
    pub fn group(&self) -> Group {
        let identity = || Permutation::from_iter(0..self.real.count_ones() as u8);
        let lift = |moves: &Permutation| {
            let mut lifted = identity();
            for (&class, &to) in self.classes.iter().zip(moves) {
                let pairs = ones_of(class & self.real).zip(ones_of(self.classes[usize::from(to)]));
                pairs.for_each(|(from, to)| lifted[from] = to as u8);
            }
            lifted
        };
        let of_classes = (0..self.analysis.base.len())
            .map(|level| self.transversal(level)[1..].iter().map(lift).collect());
        let swap = |u: usize, v: usize| {
            let mut swapped = identity();
            swapped.swap(u, v);
            swapped
        };
        let later_twins = self.twins().flat_map(|class| ones_of(class).map(move |u| (u, class)));
        let of_twins =
            later_twins.map(|(u, class)| ones_of(class & (!1 << u)).map(|v| swap(u, v)).collect());
        Group(of_classes.chain(of_twins).filter(|level: &Vec<_>| !level.is_empty()).collect())
    }

    /// For each class in the orbit of a `level` of the base, an automorphism that takes it there.
    fn transversal(&self, level: usize) -> Vec<Permutation> {
        let Analysis { base, generators, .. } = &self.analysis;
        let mut found = vec![Permutation::from_iter(0..self.classes.len() as u8)];
        for at in 0.. {
            let Some(known) = found.get(at).cloned() else { break };
            for generator in fixing(generators, &base[..level]) {
                let product =
                    Permutation::from_iter(known.iter().map(|&v| generator[usize::from(v)]));
                if found.iter().all(|other| other[base[level]] != product[base[level]]) {
                    found.push(product);
                }
            }
        }
        found
    }
}

/// Gets a renumbered match, and the column to which its marked vertex has moved.
type Visit<'a> = &'a mut dyn FnMut(&[u32], usize) -> bool;

impl Group {
    /// Whether `visit` holds for every renumbering of the match `row`, of which one column is `marked`.
    pub fn all(&self, row: &[u32], marked: usize, visit: Visit) -> bool {
        all_products(&self.0, row, marked, visit)
    }
}

fn all_products(levels: &[Vec<Permutation>], row: &[u32], marked: usize, visit: Visit) -> bool {
    let Some((choices, later)) = levels.split_first() else { return visit(row, marked) };
    let moved = &mut [0; MAX_VERTICES][..row.len()];
    all_products(later, row, marked, visit)
        && choices.iter().all(|from| {
            moved.iter_mut().zip(from).for_each(|(vertex, &at)| *vertex = row[usize::from(at)]);
            let marked = memchr::memchr(marked as u8, from).expect("a column goes somewhere");
            all_products(later, moved, marked, visit)
        })
}
