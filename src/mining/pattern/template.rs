//! A pattern of up to 64 vertices as bit rows, with its labels as numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::link::{ANY, Link};
use super::shape::{self, Shape};
use crate::util::bits::ones_of;
use crate::util::order::inserted;

/// The most vertices, anti-vertices included, of a pattern that is not a clique or a star.
pub const MAX_VERTICES: usize = 64;

/// The vertices below `count`.
#[inline]
pub fn below(count: usize) -> u64 {
    ((1u128 << count) - 1) as u64
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Template {
    pub edges: Vec<u64>,
    pub anti: Vec<u64>,
    pub labels: Vec<u32>,
    /// Those that are not plain, by the edge's ends in ascending order.
    pub links: BTreeMap<[usize; 2], Link>,
}

/// A template's distinct links, in an order that does not depend on its numbering.
pub struct LinkTable {
    /// The first is the plain one.
    pub links: Vec<Link>,
    numbers: Vec<u16>,
}

impl LinkTable {
    /// The position of the link from `u` to `v`.
    #[inline]
    pub fn number(&self, u: usize, v: usize) -> u16 {
        self.numbers.get(u * MAX_VERTICES + v).copied().unwrap_or(0)
    }
}

impl Template {
    pub fn of(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut template = Self::default();
        template.grow_to(size);
        edges.into_iter().for_each(|(u, v)| join(&mut template.edges, u, v));
        template
    }

    /// `shape`, whose links are positions in `links`.
    pub fn of_shape(shape: &Shape, links: &[Link]) -> Self {
        let mut template = Self::of(shape.size, shape.edge_list());
        shape.anti_list().into_iter().for_each(|(u, v)| join(&mut template.anti, u, v));
        template.labels = shape.labels[..shape.size].into();
        for (u, v) in shape.edge_list().into_iter().filter(|&(u, v)| shape.links.get(u, v) > 0) {
            template.set_link(u, v, links[usize::from(shape.links.get(u, v))].clone());
        }
        template
    }

    /// The shape, if it is small enough. Its links are those of the [`link_table`](Self::link_table).
    pub fn as_shape(&self) -> Option<Shape> {
        (self.size() <= shape::MAX_SIZE).then(|| {
            let (mut shape, table) = (Shape::of(self.size(), []), self.link_table());
            for v in 0..self.size() {
                (shape.edges[v], shape.anti[v]) = (self.edges[v] as _, self.anti[v] as _);
                shape.labels[v] = self.labels[v];
                ones_of(self.edges[v]).for_each(|w| shape.links.set(v, w, table.number(v, w)));
            }
            shape
        })
    }

    pub fn size(&self) -> usize {
        self.labels.len()
    }

    pub fn grow_to(&mut self, size: usize) {
        let size = size.max(self.size());
        self.edges.resize(size, 0);
        self.anti.resize(size, 0);
        self.labels.resize(size, ANY);
    }

    /// The vertices that have an edge. The others are anti-vertices.
    pub fn real(&self) -> u64 {
        self.edges.iter().fold(0, |all, row| all | row)
    }

    /// The number of vertices in a match.
    pub fn width(&self) -> usize {
        self.real().count_ones() as usize
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.edges[vertex].count_ones() as usize
    }

    /// Whether it has no label of either kind, and no arc.
    pub fn is_plain(&self) -> bool {
        self.links.is_empty() && self.labels.iter().all(|&label| label == ANY)
    }

    pub fn link(&self, u: usize, v: usize) -> Link {
        let link = self.links.get(&[u.min(v), u.max(v)]);
        link.map_or_else(Link::default, |link| if u < v { link.clone() } else { link.reversed() })
    }

    pub fn set_link(&mut self, u: usize, v: usize, link: Link) {
        if !link.is_plain() {
            self.links.insert([u.min(v), u.max(v)], if u < v { link } else { link.reversed() });
        }
    }

    /// With each link passed through `change`.
    pub fn with_links(&self, change: impl Fn(&Link) -> Link) -> Self {
        let links = self.links.iter().map(|(&ends, link)| (ends, change(link)));
        Self { links: inserted(links.filter(|(_, link)| !link.is_plain())), ..self.clone() }
    }

    pub fn link_table(&self) -> LinkTable {
        let both = self.links.values().flat_map(|link| [link.clone(), link.reversed()]);
        let links = Vec::from_iter(inserted::<BTreeSet<_>, _>(both.chain([Link::default()])));
        let mut numbers = vec![0; if links.len() > 1 { self.size() * MAX_VERTICES } else { 0 }];
        for (u, v) in self.links.keys().flat_map(|&[u, v]| [(u, v), (v, u)]) {
            let link = self.link(u, v);
            numbers[u * MAX_VERTICES + v] = links.partition_point(|other| *other < link) as u16;
        }
        LinkTable { links, numbers }
    }

    /// With an anti-edge wherever two real vertices have no edge, and no arc against a lone one.
    pub fn induced(&self) -> Self {
        let (mut induced, real) = (self.with_links(Link::induced), self.real());
        ones_of(real).for_each(|v| induced.anti[v] |= real & !self.edges[v] & !(1 << v));
        induced
    }

    /// The template whose vertex i is this one's `order[i]`.
    pub fn renumbered(&self, order: &[usize]) -> Self {
        let mut places = [0; MAX_VERTICES];
        order.iter().enumerate().for_each(|(place, &v)| places[v] = place);
        let moved = |row: u64| ones_of(row).fold(0, |moved, v| moved | 1 << places[v]);
        let rows = |rows: &[u64]| order.iter().map(|&v| moved(rows[v])).collect();
        let mut template = Self {
            edges: rows(&self.edges),
            anti: rows(&self.anti),
            labels: order.iter().map(|&v| self.labels[v]).collect(),
            links: BTreeMap::new(),
        };
        for (&[u, v], link) in &self.links {
            template.set_link(places[u], places[v], link.clone());
        }
        template
    }

    /// With the anti-vertices moved to the end, so that a real vertex is its column in a match.
    pub fn by_columns(&self) -> Self {
        let others = below(self.size()) & !self.real();
        self.renumbered(&Vec::from_iter(ones_of(self.real()).chain(ones_of(others))))
    }

    /// The vertices that edges lead to from the first real one.
    pub fn reached(&self) -> u64 {
        let grow = |seen: u64| ones_of(seen).fold(seen, |seen, v| seen | self.edges[v]);
        (0..self.size()).fold(self.real() & self.real().wrapping_neg(), |seen, _| grow(seen))
    }
}

pub fn join(rows: &mut [u64], u: usize, v: usize) {
    rows[u] |= 1 << v;
    rows[v] |= 1 << u;
}
