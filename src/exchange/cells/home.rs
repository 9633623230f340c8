//! The edges whose values a rank keeps, and the owners that they came from.

use std::ops::Range;

use super::shape::{Colours, Palette};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::oriented::{MAX_OWNED_EDGES, Oriented};
use crate::graph::vertex::Vertex;
use crate::parallel::sort::sort;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::varint;

/// The edges at a home that have the same colours. They go to the same cells, as one message.
pub struct Bundle {
    pub colours: Colours,
    rows: Range<usize>,
    pub edges: Range<usize>,
}

pub struct Home {
    /// The higher ends, with a row for each lower end in each bundle. An edge's *home index* is its
    /// position among the items.
    pub edges: Rows<Vertex>,
    lower_ends: Vec<Vertex>,
    pub bundles: Vec<Bundle>,
    /// Row r: the home indexes of the edges that came from rank r.
    pub received: Rows,
    /// Row r: the edge indexes of the owned edges that left for rank r.
    pub sent: Rows,
}

impl Home {
    /// Collective. Sends each owned edge whose index is to be kept to its home.
    pub fn new(
        context: &Context,
        palette: &Palette,
        oriented: &Oriented,
        keep: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let (comm, team, out) = (context.comm(), context.team(), &oriented.out);
        let (mut outgoing, mut sent) = (comm.outboxes(), comm.outboxes());
        for (lower, index) in out.entries(0..out.count()).filter(|entry| keep(entry.1)) {
            let edge = [lower, out.items[index] as usize].map(|end| oriented.vertices[end]);
            let home = palette.home(edge);
            outgoing[home].try_push(edge)?;
            sent[home].try_push(index as u32)?;
        }
        let Rows { offsets, items: arrived } = comm.exchange::<[Vertex; 2]>(&outgoing)?;
        drop(outgoing);
        let count = arrived.len();
        ensure!(count <= MAX_OWNED_EDGES, Limit, "a cell keeps {count} edges: use more ranks");
        let key = |at: usize| (palette.colours(arrived[at]), arrived[at], at as u32);
        let mut keys = team.tabulate(count, key)?;
        drop(arrived);
        sort(team, &mut keys)?;

        let mut received = Rows { offsets, items: memory::zeroed(count)? };
        (0..).zip(&keys).for_each(|(index, key)| received.items[key.2 as usize] = index);
        let (mut edges, mut lower_ends, mut bundles) = (Rows::default(), Vec::new(), Vec::new());
        edges.items.make_room(count)?;
        for bundle in keys.chunk_by(|a, b| a.0 == b.0) {
            let (first_row, first_edge) = (edges.count(), edges.items.len());
            for row in bundle.chunk_by(|a, b| a.1[0] == b.1[0]) {
                lower_ends.try_push(row[0].1[0])?;
                edges.items.extend(row.iter().map(|key| key.1[1]));
                edges.push(&[])?;
            }
            let (rows, edges) = (first_row..edges.count(), first_edge..edges.items.len());
            bundles.push(Bundle { colours: bundle[0].0, rows, edges });
        }
        Ok(Self { edges, lower_ends, bundles, received, sent: Rows::collect(sent)? })
    }

    /// Its colours, its first home index and its number of rows; then for each row, the gap from
    /// the last lower end and the set of higher ends.
    pub fn pack(&self, Bundle { colours, rows, edges }: &Bundle) -> Result<Vec<u8>> {
        let (mut bytes, mut last) = (Vec::new(), 0);
        let header = [colours[0] as usize, colours[1] as usize, edges.start, rows.len()];
        header.into_iter().try_for_each(|number| varint::push(&mut bytes, number as u64))?;
        for row in rows.clone() {
            let lower = u64::from(self.lower_ends[row]);
            varint::push(&mut bytes, lower - std::mem::replace(&mut last, lower))?;
            varint::push_set(&mut bytes, self.edges.row(row).iter().copied())?;
        }
        Ok(bytes)
    }
}
