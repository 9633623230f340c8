//! The vertices that the loops have matched, and their rows as bits, through which lists are sifted.

use std::ops::Range;

use super::hubs::Hubs;
use super::pattern::shape::{LinkRow, MAX_SIZE, Mask, members};
use super::relations::Relations;
use super::replica::Replica;
use super::twins::Twins;
use crate::error::Result;
use crate::simd::{BitMarks, Simd, has_bit};

/// The rows of one vertex that can be marked at a time, if there are links.
const MARKED_LINKS: usize = 4;

/// All that the loops read of the graph.
#[derive(Clone, Copy)]
pub struct Adjacency<'a> {
    pub replica: &'a Replica,
    pub hubs: &'a Hubs,
    /// If there are links.
    pub relations: Option<&'a Relations>,
    /// If the graph is folded.
    pub twins: Option<&'a Twins>,
}

impl<'a> Adjacency<'a> {
    #[inline]
    pub fn row(&self, vertex: u32, link: u16) -> &'a [u32] {
        match link {
            0 => self.replica.row(vertex),
            _ => self.relations.expect("links have relations").row(vertex, link),
        }
    }

    #[inline]
    fn hub_row(&self, vertex: u32, link: u16) -> Option<&'a [u32]> {
        match link {
            0 => self.hubs.row(vertex),
            _ => self.relations?.hub_row(vertex, link),
        }
    }
}

pub struct Sieves<'a> {
    pub graph: Adjacency<'a>,
    pub simd: Simd,
    pub matched: [u32; MAX_SIZE],
    marks: Vec<BitMarks<'a>>,
}

#[inline]
fn slot(level: usize, link: u16) -> usize {
    usize::from(link) % MARKED_LINKS * MAX_SIZE + level
}

impl<'a> Sieves<'a> {
    pub fn new(graph: Adjacency<'a>) -> Result<Self> {
        let slots = MAX_SIZE * if graph.relations.is_some() { MARKED_LINKS } else { 1 };
        let marks = (0..slots).map(|_| BitMarks::new(graph.replica.rows.count()));
        Ok(Self {
            graph,
            simd: Simd::best(),
            matched: [0; _],
            marks: marks.collect::<Result<_>>()?,
        })
    }

    #[inline]
    pub fn is_ready(&self, level: usize, link: u16) -> bool {
        let vertex = self.matched[level];
        self.graph.hub_row(vertex, link).is_some()
            || self.marks[slot(level, link)].holds(self.graph.row(vertex, link))
    }

    #[inline]
    fn bits(&mut self, level: usize, link: u16) -> &[u32] {
        let (vertex, marks) = (self.matched[level], &mut self.marks[slot(level, link)]);
        self.graph.hub_row(vertex, link).unwrap_or_else(|| marks.mark(self.graph.row(vertex, link)))
    }

    /// The bits of a part of the plain row at `level`.
    #[inline]
    pub fn mark(&mut self, level: usize, part: &'a [u32]) -> &[u32] {
        self.marks[slot(level, 0)].mark(part)
    }

    /// Sifts `keys` by the levels of `edges` and `anti`, which are not all empty, and gives the
    /// number left. Those are in `out` if `is_listed`.
    #[inline]
    pub fn sift(
        &mut self,
        keys: &[u32],
        [edges, anti]: [Mask; 2],
        links: &LinkRow,
        is_listed: bool,
        [out, spare]: [&mut Vec<u32>; 2],
    ) -> usize {
        let (simd, mut left) = (self.simd, edges | anti);
        let mut is_first = true;
        loop {
            // An edge leaves fewer keys than an anti-edge, so it goes first.
            let level = (if left & edges != 0 { left & edges } else { left }).ilog2() as usize;
            left ^= 1 << level;
            let (bits, inside) = (self.bits(level, links.0[level]), edges >> level & 1 == 1);
            let keys = if is_first { keys } else { &spare[..] };
            if left == 0 && !is_listed {
                let count = simd.count_members(keys, bits);
                return if inside { count } else { keys.len() - count };
            }
            simd.select_members(keys, bits, inside, out);
            if left == 0 || out.is_empty() {
                return out.len();
            }
            std::mem::swap(out, spare);
            is_first = false;
        }
    }

    /// Whether the `link` from level `a` accepts an edge to level `b`.
    pub fn are_adjacent(&self, a: usize, b: usize, link: u16) -> bool {
        let (u, v) = (self.matched[a], self.matched[b]);
        match (self.graph.hub_row(u, link), self.graph.hubs.row(v).filter(|_| link == 0)) {
            (Some(bits), _) => has_bit(bits, v),
            (_, Some(bits)) => has_bit(bits, u),
            _ => self.graph.row(u, link).binary_search(&v).is_ok(),
        }
    }

    /// `range`, less what the matched vertices at the levels of `bounds` rule out.
    #[inline]
    pub fn bounded(&self, ascends: bool, range: Range<u32>, bounds: Mask) -> Range<u32> {
        let bounds = members(bounds).map(|level| self.matched[level]);
        match ascends {
            true => range.start..bounds.fold(range.end, u32::min),
            false => bounds.fold(range.start, |start, bound| start.max(bound + 1))..range.end,
        }
    }
}
