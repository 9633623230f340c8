//! A small pattern of fixed size, as the loops and the formulas take it, with its symmetries and its
//! canonical numbering.

use std::hash::{Hash, Hasher};

use super::link::ANY;
use crate::util::bits::ones_of;

/// The most vertices of a shape, anti-vertices included.
pub const MAX_SIZE: usize = 12;

/// A set of a shape's vertices.
pub type Mask = u16;

/// The members of `mask`, ascending.
#[inline]
pub fn members(mask: Mask) -> impl Iterator<Item = usize> {
    ones_of(mask.into())
}

/// The vertices below `count`.
#[inline]
pub fn first(count: usize) -> Mask {
    (1 << count) - 1
}

/// For each vertex, the number of a link. 0 is the plain one, and stands for no edge too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkRow(pub [u16; MAX_SIZE]);

impl LinkRow {
    /// The vertices whose links are not plain.
    pub fn linked(&self) -> Mask {
        self.0.iter().rfold(0, |all, &link| all << 1 | Mask::from(link > 0))
    }
}

/// Row u has the links from u.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Links(pub [LinkRow; MAX_SIZE]);

impl Links {
    #[inline]
    pub fn get(&self, from: usize, to: usize) -> u16 {
        self.0[from].0[to]
    }

    pub fn set(&mut self, from: usize, to: usize, link: u16) {
        self.0[from].0[to] = link;
    }
}

/// Checkpoints know a round by a hash of its shapes, to which plain links must add nothing.
impl Hash for LinkRow {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.linked() != 0 {
            self.0.hash(state);
        }
    }
}

impl Hash for Links {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|row| row.hash(state));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    pub size: usize,
    pub edges: [Mask; MAX_SIZE],
    pub anti: [Mask; MAX_SIZE],
    pub labels: [u32; MAX_SIZE],
    pub links: Links,
}

impl Shape {
    pub fn of(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let links = Links::default();
        let empty = Self { size, edges: [0; _], anti: [0; _], labels: [ANY; _], links };
        edges.into_iter().fold(empty, |shape, (u, v)| shape.toggled(u, v))
    }

    /// With the edge added, or taken away if it is there.
    pub fn toggled(self, u: usize, v: usize) -> Self {
        self.joined(u, v, [0; 2])
    }

    /// With a new edge, whose `links` are from `u` and from `v`.
    pub fn joined(mut self, u: usize, v: usize, links: [u16; 2]) -> Self {
        for (from, to, link) in [(u, v, links[0]), (v, u, links[1])] {
            self.edges[from] ^= 1 << to;
            self.links.set(from, to, link);
        }
        self
    }

    /// With one more vertex.
    pub fn extended(mut self, neighbours: Mask, label: u32) -> Self {
        self.labels[self.size] = label;
        self.size += 1;
        members(neighbours).fold(self, |shape, v| shape.toggled(v, shape.size - 1))
    }

    /// With `vertex` told from all others, by a label that no graph has.
    pub fn rooted_at(mut self, vertex: usize) -> Self {
        self.labels[vertex] = ANY - 1;
        self
    }

    pub fn without(&self, vertex: usize) -> Self {
        self.renumbered(&(0..self.size).filter(|&v| v != vertex).collect::<Vec<_>>())
    }

    /// With an anti-edge wherever two real vertices have no edge.
    pub fn induced(mut self) -> Self {
        let real = self.real();
        members(real).for_each(|v| self.anti[v] |= real & !self.edges[v] & !(1 << v));
        self
    }

    /// The shape whose vertex i is this one's `order[i]`.
    pub fn renumbered(&self, order: &[usize]) -> Self {
        let moved = |row: Mask| order.iter().rfold(0, |moved, &v| moved << 1 | row >> v & 1);
        let mut shape = Self::of(order.len(), []);
        for (to, &from) in order.iter().enumerate() {
            (shape.edges[to], shape.anti[to]) = (moved(self.edges[from]), moved(self.anti[from]));
            shape.labels[to] = self.labels[from];
            let links = shape.links.0[to].0.iter_mut().zip(order);
            links.for_each(|(link, &v)| *link = self.links.get(from, v));
        }
        shape
    }

    /// The vertices that have an edge. The others are anti-vertices.
    pub fn real(&self) -> Mask {
        self.edges.iter().fold(0, |all, row| all | row)
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.edges[vertex].count_ones() as usize
    }

    pub fn edge_list(&self) -> Vec<(usize, usize)> {
        pairs(&self.edges.map(u64::from)).collect()
    }

    pub fn anti_list(&self) -> Vec<(usize, usize)> {
        pairs(&self.anti.map(u64::from)).collect()
    }

    /// Whether it has no label of either kind, and no arc.
    pub fn is_plain(&self) -> bool {
        self.labels.iter().all(|&label| label == ANY) && self.links == Links::default()
    }

    /// The vertices of `among` that its first one reaches within it.
    pub fn reached(&self, among: Mask) -> Mask {
        let grow = |seen: Mask| members(seen).fold(seen, |seen, v| seen | self.edges[v] & among);
        (0..self.size).fold(among & among.wrapping_neg(), |seen, _| grow(seen))
    }

    pub fn is_connected(&self) -> bool {
        self.reached(first(self.size)) == first(self.size)
    }

    /// What an automorphism must keep of a vertex.
    fn colour(&self, v: usize) -> (usize, u32, u32) {
        (self.degree(v), self.anti[v].count_ones(), self.labels[v])
    }

    /// The vertices to which automorphisms that fix all below `vertex` can move it, itself included.
    pub fn orbit(&self, vertex: usize) -> Mask {
        let mut images: Vec<_> = (0..vertex).collect();
        let reachable = (vertex..self.size).filter(|&to| self.completes(&mut images, to));
        reachable.fold(0, |orbit, to| orbit | 1 << to)
    }

    /// Whether some automorphism begins with `images`, then `next`.
    fn completes(&self, images: &mut Vec<usize>, next: usize) -> bool {
        let from = images.len();
        let keeps = |rows: &[Mask], (u, &image): (usize, &usize)| {
            rows[from] >> u & 1 == rows[next] >> image & 1
        };
        let fits = |pair @ (u, &image): (usize, &usize)| {
            keeps(&self.edges, pair)
                && keeps(&self.anti, pair)
                && self.links.get(from, u) == self.links.get(next, image)
                && image != next
        };
        if self.colour(from) != self.colour(next) || !images.iter().enumerate().all(fits) {
            return false;
        }
        images.push(next);
        let found = from + 1 == self.size || (0..self.size).any(|to| self.completes(images, to));
        images.pop();
        found
    }

    /// The number of ways in which automorphisms permute the real vertices.
    pub fn automorphisms(&self) -> u64 {
        let shape = self.starting_with(&members(self.real()).collect::<Vec<_>>());
        members(shape.real()).map(|v| u64::from(shape.orbit(v).count_ones())).product()
    }

    /// Renumbered so that it begins with `order`.
    pub fn starting_with(&self, order: &[usize]) -> Self {
        let others = (0..self.size).filter(|v| !order.contains(v));
        self.renumbered(&order.iter().copied().chain(others).collect::<Vec<_>>())
    }

    /// The one numbering that all shapes isomorphic to this one share.
    pub fn canonical(&self) -> Self {
        let mut least = None;
        self.search_orders(&mut Vec::new(), &mut least);
        least.expect("a shape has an order")
    }

    /// Tries the orders in which each vertex is among those best tied to the ones before it.
    fn search_orders(&self, order: &mut Vec<usize>, least: &mut Option<Self>) {
        let tie = |row: Mask| order.iter().fold(0, |tie, &v| tie << 1 | row >> v & 1);
        let merit = |v: usize| {
            let (degree, anti, label) = self.colour(v);
            (tie(self.edges[v]), degree, tie(self.anti[v]), anti, !label)
        };
        let left = || (0..self.size).filter(|v| !order.contains(v));
        let Some(best) = left().map(merit).max() else {
            let shape = self.renumbered(order);
            *least = Some(least.map_or(shape, |least| least.min(shape)));
            return;
        };
        let choices = left().filter(|&v| merit(v) == best).fold(0, |all, v| all | 1 << v);
        for v in members(choices) {
            if !members(choices & first(v)).any(|tried| self.are_twins(tried, v)) {
                order.push(v);
                self.search_orders(order, least);
                order.pop();
            }
        }
    }

    /// Whether swapping the two is an automorphism.
    pub fn are_twins(&self, u: usize, v: usize) -> bool {
        let differences = (self.edges[u] ^ self.edges[v]) | (self.anti[u] ^ self.anti[v]);
        let mut swapped = self.links.0[u];
        swapped.0.swap(u, v);
        differences & !(1 << u | 1 << v) == 0
            && self.labels[u] == self.labels[v]
            && swapped == self.links.0[v]
    }
}

/// The pairs that `rows` joins, ascending.
pub fn pairs(rows: &[u64]) -> impl Iterator<Item = (usize, usize)> {
    let above = |(u, &row): (usize, &u64)| ones_of(row & (u64::MAX << u)).map(move |v| (u, v));
    rows.iter().enumerate().flat_map(above)
}

#[test]
fn a_shape_without_links_has_the_hash_by_which_released_checkpoints_know_it() {
    use crate::util::random::fingerprint;
    let shape @ Shape { size, edges, anti, labels, .. } = Shape::of(3, [(0, 1), (1, 2)]);
    assert_eq!(fingerprint(&shape), fingerprint(&(size, edges, anti, labels)));
    assert_ne!(fingerprint(&shape.toggled(0, 2)), fingerprint(&shape.joined(0, 2, [1, 2])));
}
