//! The vertices that the loops have matched, and their rows as bits, through which lists are sifted.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::hubs::Hubs;
use super::pattern::shape::{LinkRow, MAX_SIZE, Mask, members};
use super::reader::{Part, RowReader};
use super::relations::Relations;
use super::replica::Replica;
use super::twins::Twins;
use crate::error::Result;
use crate::simd::{BitMarks, Simd, has_bit};
use crate::util::row_ref::RowRef;

/// The rows of one vertex that can be marked at a time, if there are links.
const MARKED_LINKS: usize = 4;

/// All that the loops read of the graph, besides its plain rows.
#[derive(Clone, Copy)]
pub struct Adjacency<'a> {
    pub replica: &'a Replica,
    pub hubs: &'a Hubs,
    /// If there are links. All but the plain one may have hubs.
    pub relations: Option<&'a Relations>,
    pub link_hubs: &'a [Hubs],
    /// If the graph is folded.
    pub twins: Option<&'a Twins>,
}

impl<'a> Adjacency<'a> {
    #[inline]
    fn held_row(&self, vertex: u32, link: u16) -> &'a [u32] {
        match link {
            0 => self.replica.held_row(vertex),
            _ => self.relations.expect("links have relations").row(vertex, link),
        }
    }

    #[inline]
    fn hub_row(&self, vertex: u32, link: u16) -> Option<&'a [u32]> {
        match link {
            0 => self.hubs.row(vertex),
            _ => self.link_hubs.get(usize::from(link) - 1)?.row(vertex),
        }
    }
}

/// A row from another rank, with its vertex and its link.
type Borrowed<'a> = Option<(u32, u16, RowRef<'a>)>;

pub struct Sieves<'a> {
    pub graph: Adjacency<'a>,
    pub reader: Rc<RowReader<'a>>,
    /// Whether the rank lacks any rows.
    pub may_wait: bool,
    pub simd: Simd,
    pub matched: [u32; MAX_SIZE],
    marks: Vec<BitMarks<RowRef<'a>>>,
    /// The last one for each of the marks. It stays in use when the cache drops it.
    borrowed: RefCell<Vec<Borrowed<'a>>>,
}

#[inline]
fn slot(level: usize, link: u16) -> usize {
    usize::from(link) % MARKED_LINKS * MAX_SIZE + level
}

impl<'a> Sieves<'a> {
    pub fn new(graph: Adjacency<'a>, reader: Rc<RowReader<'a>>) -> Result<Self> {
        let slots = MAX_SIZE * if graph.relations.is_some() { MARKED_LINKS } else { 1 };
        let marks = (0..slots).map(|_| BitMarks::new(graph.replica.rows.count()));
        Ok(Self {
            graph,
            may_wait: reader.may_wait(),
            borrowed: vec![None; if reader.may_wait() { slots } else { 0 }].into(),
            reader,
            simd: Simd::best(),
            matched: [0; _],
            marks: marks.collect::<Result<_>>()?,
        })
    }

    /// The neighbours by `link` of the vertex at `level`.
    #[inline(always)]
    pub fn row(&self, level: usize, link: u16) -> RowRef<'a> {
        match self.matched[level] {
            vertex if self.may_wait && !self.graph.replica.holds(vertex) => {
                self.borrowed_row(level, link)
            }
            vertex => self.graph.held_row(vertex, link).into(),
        }
    }

    #[inline(never)]
    fn borrowed_row(&self, level: usize, link: u16) -> RowRef<'a> {
        let (vertex, last) =
            (self.matched[level], &mut self.borrowed.borrow_mut()[slot(level, link)]);
        last.take_if(|last| (last.0, last.1) != (vertex, link));
        let fetch = || match self.graph.relations.filter(|_| link > 0) {
            None => self.reader.row(vertex, Part::Whole),
            Some(relations) => {
                let [row, kinds] = self.reader.arcs_among(&[vertex], 0);
                relations.select(&row, &kinds, link).into()
            }
        };
        last.get_or_insert_with(|| (vertex, link, fetch())).2.clone()
    }

    pub fn forget_marks(&mut self) {
        self.marks.iter_mut().for_each(|marks| _ = marks.mark(RowRef::default()));
    }

    #[inline]
    pub fn is_ready(&self, level: usize, link: u16) -> bool {
        let vertex = self.matched[level];
        self.graph.hub_row(vertex, link).is_some()
            || self.marks[slot(level, link)].holds(&self.row(level, link))
    }

    #[inline]
    fn bits(&mut self, level: usize, link: u16) -> &[u32] {
        if let Some(bits) = self.graph.hub_row(self.matched[level], link) {
            return bits;
        }
        let row = self.row(level, link);
        self.marks[slot(level, link)].mark(row)
    }

    /// The bits of a part of the plain row at `level`.
    #[inline]
    pub fn mark(&mut self, level: usize, part: RowRef<'a>) -> &[u32] {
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
            _ => self.row(a, link).binary_search(&v).is_ok(),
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
