//! The subgraph on some of a root's neighbours, renumbered from 0 so that it stays in cache.

use super::adjacent::Mined;
use super::replica::Replica;
use crate::error::Result;
use crate::simd::{BitMarks, Simd};
use crate::util::memory::{self, TryGrow};
use crate::util::row_ref::RowRef;
use crate::util::rows::Rows;

/// An adjacency matrix, with `width` words a row.
#[derive(Default)]
pub struct Matrix {
    pub size: usize,
    pub width: usize,
    pub words: Vec<u64>,
}

impl Matrix {
    /// No edges. Short rows are padded to a power of two, for which there is code of fixed width.
    pub fn clear(&mut self, size: usize) -> Result<()> {
        let width = size.div_ceil(64);
        (self.size, self.width) =
            (size, if width <= 8 { width.next_power_of_two() } else { width });
        self.words.clear();
        self.words.try_extend(std::iter::repeat_n(0, size * self.width))
    }

    #[inline]
    pub fn toggle(&mut self, u: usize, v: usize) {
        self.words[u * self.width + v / 64] ^= 1 << (v % 64);
        self.words[v * self.width + u / 64] ^= 1 << (u % 64);
    }
}

/// One thread's room for such subgraphs. The replica must be unlabelled.
pub struct Neighbourhood<'a> {
    finder: Finder<'a>,
    pub matrix: Matrix,
    pub rows: Rows,
    edges: Vec<[u32; 2]>,
}

struct Finder<'a> {
    marks: BitMarks<RowRef<'a>>,
    /// The place of each member that it covers. The others have to be searched for.
    places: Vec<u32>,
    found: Vec<u32>,
}

impl<'a> Finder<'a> {
    /// Calls `visit(i, j)` with j < i for each edge among the ascending `members`, in ascending order.
    #[inline]
    fn for_each_edge(
        &mut self,
        graph: &impl Mined,
        members: &RowRef<'a>,
        mut visit: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let (simd, bits) = (Simd::best(), self.marks.mark(members.clone()));
        let places = &mut self.places[..];
        for (place, &v) in (0..).zip(members.iter()) {
            let Some(entry) = places.get_mut(v as usize) else { break };
            *entry = place;
        }
        let place_of = |w: u32| match places.get(w as usize) {
            Some(&place) => place as usize,
            None => members.partition_point(|&member| member < w),
        };
        for i in 1..members.len() {
            simd.select_members(&graph.higher_among(members, i), bits, true, &mut self.found);
            self.found.iter().try_for_each(|&w| visit(i, place_of(w)))?;
        }
        Ok(())
    }
}

impl<'a> Neighbourhood<'a> {
    pub fn new(replica: &Replica) -> Result<Self> {
        let (marks, places) =
            (BitMarks::new(replica.rows.count())?, memory::zeroed(replica.table_len)?);
        let (matrix, rows, edges) = Default::default();
        Ok(Self { finder: Finder { marks, places, found: Vec::new() }, matrix, rows, edges })
    }

    pub fn fill_matrix(&mut self, graph: &impl Mined, members: &RowRef<'a>) -> Result<()> {
        self.matrix.clear(members.len())?;
        self.finder.for_each_edge(graph, members, |i, j| {
            self.matrix.toggle(i, j);
            Ok(())
        })
    }

    pub fn fill_rows(&mut self, graph: &impl Mined, members: &RowRef<'a>) -> Result<()> {
        let (edges, Rows { offsets, items }) = (&mut self.edges, &mut self.rows);
        edges.clear();
        self.finder.for_each_edge(graph, members, |i, j| edges.try_push([i as u32, j as u32]))?;
        offsets.clear();
        offsets.try_extend(std::iter::repeat_n(0, members.len() + 1))?;
        edges.as_flattened().iter().for_each(|&end| offsets[end as usize + 1] += 1);
        // Each entry starts one row early, and filling its row moves it to its place.
        offsets.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        items.clear();
        items.try_extend(std::iter::repeat_n(0, 2 * edges.len()))?;
        for [from, to] in edges.iter().flat_map(|&[i, j]| [[i, j], [j, i]]) {
            items[offsets[from as usize + 1]] = to;
            offsets[from as usize + 1] += 1;
        }
        Ok(())
    }

    /// Fills the matrix with the complement, leaving out the members that it joins to all others.
    pub fn fill_complement(&mut self, graph: &impl Mined, members: &RowRef<'a>) -> Result<()> {
        self.fill_rows(graph, members)?;
        let (rows, mut places) = (&self.rows, memory::zeroed::<u32>(members.len())?);
        let kept = memory::collect_uncounted((0..rows.count()).filter(|&v| rows.degree(v) > 0))?;
        (0..).zip(&kept).for_each(|(place, &v)| places[v] = place);
        self.matrix.clear(kept.len())?;
        (0..kept.len()).for_each(|i| (0..i).for_each(|j| self.matrix.toggle(i, j)));
        for &[i, j] in &self.edges {
            self.matrix.toggle(places[i as usize] as usize, places[j as usize] as usize);
        }
        Ok(())
    }
}
