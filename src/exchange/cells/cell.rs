//! The copies of edges that one cell holds, as a graph of their own.

use std::ops::Range;

use super::shape::Palette;
use crate::error::{Result, ensure};
use crate::graph::oriented::MAX_OWNED_EDGES;
use crate::graph::vertex::Vertex;
use crate::graph::vertex_set::VertexSet;
use crate::parallel::group::Source;
use crate::parallel::team::Team;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{even_share, offsets_of, varint};

/// A bundle as it has arrived. An edge's *arrival* is its position among all that have.
pub struct Arrived {
    /// Its home's position among the partners.
    pub home: usize,
    pub first_home_index: usize,
    pub arrivals: Range<usize>,
    /// Each role that it has here, and where its copies in that role begin.
    pub roles: Vec<([usize; 2], usize)>,
}

pub struct Cell {
    /// A vertex has a number for each axis that it lies on, axis after axis. Row u has the ascending
    /// higher ends of u, so the triangles of this graph are just those of the cell.
    pub out: Rows,
    /// By home, and then by home index.
    pub bundles: Vec<Arrived>,
    /// The arrival of each edge of `out`.
    pub arrival_of: Vec<u32>,
    /// Where each copy lies in `out`.
    pub index_of_copy: Vec<u32>,
}

impl Cell {
    /// Row h of `packed` has the bundles from the h-th home. `vertices` counts those of the graph.
    pub fn new(
        team: &Team,
        palette: &Palette,
        rank: usize,
        vertices: usize,
        packed: Rows<u8>,
    ) -> Result<Self> {
        let (bundles, ends, count) = unpack(palette, rank, packed)?;
        ensure!(count <= MAX_OWNED_EDGES, Limit, "a cell holds {count} edges: use more ranks");
        let on_axis = |axis: usize| {
            let mut lists = Vec::new();
            for Arrived { arrivals, roles, .. } in &bundles {
                let is_on_axis = |&end: &usize| roles.iter().any(|role| role.0[end] == axis);
                lists.extend((0..2).filter(is_on_axis).map(|end| &ends[end][arrivals.clone()]));
            }
            VertexSet::new(team, vertices, 0..0, &lists)
        };
        let axes = [on_axis(0)?, on_axis(1)?, on_axis(2)?];
        let firsts = offsets_of(axes.iter().map(VertexSet::count));
        let fits = firsts[3] < u32::MAX as usize;
        ensure!(fits, Limit, "a cell has too many vertices: use more ranks");
        let copies = Copies { bundles: &bundles, ends: &ends, axes: &axes, firsts: &firsts, count };
        let mut rows = Rows::group(team, firsts[3], &copies)?;
        drop((ends, axes));
        rows.update(team, |_, row| row.sort_unstable());

        let Rows { offsets, items: pairs } = rows;
        let (mut index_of_copy, mut arrival_of) = (memory::zeroed(count)?, memory::zeroed(count)?);
        (0..).zip(&pairs).for_each(|(index, pair)| index_of_copy[pair[1] as usize] = index);
        for Arrived { arrivals, roles, .. } in &bundles {
            for &(_, first_copy) in roles {
                let indexes: &[u32] = &index_of_copy[first_copy..];
                for (at, &index) in arrivals.clone().zip(indexes) {
                    arrival_of[index as usize] = at as u32;
                }
            }
        }
        let out = Rows { offsets, items: team.tabulate(count, |index| pairs[index][0])? };
        Ok(Self { out, bundles, arrival_of, index_of_copy })
    }

    pub fn arrivals(&self) -> usize {
        self.bundles.last().map_or(0, |bundle| bundle.arrivals.end)
    }
}

/// The bundles, the lower and the higher end of each arrival, and the number of copies.
fn unpack(palette: &Palette, rank: usize, packed: Rows<u8>) -> Result<(Vec<Arrived>, Ends, usize)> {
    let (mut bundles, mut lower_ends, mut higher_ends, mut copies) = (vec![], vec![], vec![], 0);
    for (home, mut reader) in packed.iter().map(varint::Reader).enumerate() {
        while !reader.0.is_empty() {
            let colours = [(); 2].map(|()| reader.number() as u32);
            let (first_home_index, first, mut lower) = (reader.number(), higher_ends.len(), 0);
            for _ in 0..reader.number() {
                lower += reader.number();
                reader.for_each_member(|higher| higher_ends.try_push(Vertex::new(higher)))?;
                let added = higher_ends.len() - lower_ends.len();
                lower_ends.try_extend(std::iter::repeat_n(Vertex::new(lower), added))?;
            }
            let arrivals = first..higher_ends.len();
            let firsts = (copies..).step_by(arrivals.len());
            let roles = Vec::from_iter(palette.roles(rank, colours).zip(firsts));
            copies += roles.len() * arrivals.len();
            bundles.push(Arrived { home, first_home_index, arrivals, roles });
        }
    }
    Ok((bundles, [lower_ends, higher_ends], copies))
}

type Ends = [Vec<Vertex>; 2];

/// Emits `[higher end, copy]` for the row of each copy's lower end.
struct Copies<'a> {
    bundles: &'a [Arrived],
    ends: &'a Ends,
    axes: &'a [VertexSet; 3],
    /// The number of the first vertex on each axis.
    firsts: &'a [usize],
    count: usize,
}

impl Source<[u32; 2]> for Copies<'_> {
    fn size(&self) -> usize {
        self.count
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, [u32; 2])) {
        for Arrived { arrivals, roles, .. } in self.bundles {
            for &(role, first_copy) in roles {
                for at in even_share(arrivals.len(), parts, part) {
                    let [lower, higher] = [0, 1].map(|end| {
                        let vertex = self.ends[end][arrivals.start + at];
                        self.firsts[role[end]] + self.axes[role[end]].index(vertex)
                    });
                    emit(lower, [higher as u32, (first_copy + at) as u32]);
                }
            }
        }
    }
}
