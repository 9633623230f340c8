//! The 3D layout, in which each triangle lies whole on exactly one rank.
//!
//! The ranks form a box of I x J x K *cells*, and a hash gives each vertex a position on each axis.
//! The triangle u < v < w, in degree order, lies in the cell at the positions of u, v and w on the
//! three axes. So an edge is copied to three lines of cells, and each cell holds about 3/p^(2/3) of
//! the edges and 1/p of the triangles. One of the cells with a copy is the edge's *home*, which
//! keeps its value. A home and its copies are the only ranks that ever speak of the edge.
//!
//! Colouring the vertices follows Suri and Vassilvitskii, "Counting Triangles and the Curse of the
//! Last Reducer", WWW 2011. Ordering the three colours gives all cells the same work.

mod cell;
mod home;
mod shape;

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

pub use shape::Shape;

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::graph::vertex::Vertex;
use crate::parallel::sort::sort_numbers;
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::varint;
use cell::Cell;
use home::Home;
use shape::Palette;

/// A count below this shares its bytes with the gap before its edge.
const SMALL_COUNTS: u64 = 4;

/// This rank as a home and as a cell. Every function that takes a context is collective.
pub struct Cells {
    home: Home,
    cell: Cell,
    /// The ranks with copies of this home's edges, and the homes of this cell's copies.
    holders: Vec<usize>,
    homes: Vec<usize>,
    /// For each bundle at home, the positions in `holders` that have it.
    holders_of: Vec<Vec<usize>>,
}

impl Cells {
    /// Collective. The cells of all edges, built on first use.
    pub fn of(graph: &Graph, oriented: &Oriented) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph, oriented, |_| true))
    }

    /// Collective. The cells of the owned edges whose indexes are to be kept.
    pub fn new(graph: &Graph, oriented: &Oriented, keep: impl Fn(usize) -> bool) -> Result<Self> {
        let (context, team) = (graph.context(), graph.context().team());
        let palette = Palette::new(Shape::new(context.ranks()));
        let home = Home::new(context, &palette, oriented, keep)?;
        let [holders, homes] = palette.partners(context.rank());
        let position = |rank: usize| holders.partition_point(|&holder| holder < rank);
        let positions = |colours| palette.holders(colours).into_iter().map(position).collect();
        let holders_of: Vec<Vec<_>> = home.bundles.iter().map(|b| positions(b.colours)).collect();

        let mut outgoing = vec![Vec::new(); holders.len()];
        let pack = |bundle| home.pack(bundle);
        for (packed, holders) in team.try_map(&home.bundles, pack)?.iter().zip(&holders_of) {
            holders.iter().try_for_each(|&holder| outgoing[holder].try_append(packed))?;
        }
        let packed = context.comm().exchange_among(&holders, &outgoing, &homes)?;
        drop(outgoing);
        let cell = Cell::new(team, &palette, context.rank(), graph.ranges().vertices(), packed)?;
        Ok(Self { home, cell, holders, homes, holders_of })
    }

    /// The copies in this cell, as rows of higher ends. They are a graph with no other triangles.
    pub fn copies(&self) -> &Rows {
        &self.cell.out
    }

    /// The edges that are at home here, in rows that share a lower end.
    pub fn at_home(&self) -> &Rows<Vertex> {
        &self.home.edges
    }

    /// Writes each edge's value at its home into its owner's entry for it.
    pub fn return_to_owners(
        &self,
        context: &Context,
        at_home: &[u32],
        owned: &mut [u32],
    ) -> Result<()> {
        let Home { received, sent, .. } = &self.home;
        let value = |at: usize| at_home[received.items[at] as usize];
        let items = context.team().tabulate(received.items.len(), value)?;
        let values = Rows { offsets: received.offsets.clone(), items };
        let values = context.comm().exchange_rows(values)?.items;
        sent.items.iter().zip(values).for_each(|(&index, value)| owned[index as usize] = value);
        Ok(())
    }

    /// Tells the cells of ascending edges at home. Gives this cell's copies of all that the homes
    /// have named, ascending.
    pub fn announce(&self, context: &Context, at_home: &[u32]) -> Result<Vec<u32>> {
        let mut outgoing = vec![Vec::new(); self.holders.len()];
        for (bundle, holders) in self.home.bundles.iter().zip(&self.holders_of) {
            let from = |index: usize| at_home.partition_point(|&other| (other as usize) < index);
            let named = &at_home[from(bundle.edges.start)..from(bundle.edges.end)];
            let (first, mut set) = (bundle.edges.start as u32, Vec::new());
            varint::push_set(&mut set, named.iter().map(|index| index - first))?;
            holders.iter().try_for_each(|&holder| outgoing[holder].try_append(&set))?;
        }
        let sets = context.comm().exchange_among::<u8>(&self.holders, &outgoing, &self.homes)?;
        let (mut reader, mut copies) = (varint::Reader(&sets.items), Vec::new());
        for bundle in &self.cell.bundles {
            reader.for_each_member(|at| {
                let copy_in = |role: &(_, usize)| self.cell.index_of_copy[role.1 + at];
                copies.try_extend(bundle.roles.iter().map(copy_in))
            })?;
        }
        sort_numbers(context.team(), &mut copies)?;
        Ok(copies)
    }

    /// For each edge at home, the sum of the `counts` of its copies in all cells.
    pub fn sum_at_homes(&self, context: &Context, counts: &[u32]) -> Result<Vec<u32>> {
        let mut sums = memory::zeroed::<u32>(self.cell.arrivals())?;
        self.cell.arrival_of.iter().zip(counts).for_each(|(&at, count)| sums[at as usize] += count);
        let counted =
            context.team().filter_map(sums.len(), |at| (sums[at] > 0).then_some(at as u32))?;
        let mut totals = memory::zeroed(self.home.edges.items.len())?;
        self.send_home(context, &counted, &mut sums, |index, count| {
            totals[index as usize] += count;
            Ok(())
        })?;
        Ok(totals)
    }

    /// For each owned edge, likewise. The cells must have all edges.
    pub fn sum_at_owners(&self, context: &Context, counts: &[u32]) -> Result<Vec<u32>> {
        let mut sums = memory::zeroed(self.home.sent.items.len())?;
        self.return_to_owners(context, &self.sum_at_homes(context, counts)?, &mut sums)?;
        Ok(sums)
    }

    /// This cell's copies of the edges whose owners have `chosen` their indexes, ascending.
    pub fn copies_of(&self, context: &Context, chosen: impl Fn(usize) -> bool) -> Result<Vec<u32>> {
        let Home { received, sent, .. } = &self.home;
        let items = memory::collect(sent.items.iter().map(|&at| u8::from(chosen(at as usize))))?;
        let flags = Rows { offsets: sent.offsets.clone(), items };
        let flags = context.comm().exchange_rows(flags)?.items;
        let mut at_home = context.team().filter(&received.items, |at| flags[at] > 0)?;
        sort_numbers(context.team(), &mut at_home)?;
        self.announce(context, &at_home)
    }

    /// Zeros, for [`list_at_homes`](Self::list_at_homes) to count in.
    pub fn tallies(&self) -> Result<Vec<u32>> {
        memory::zeroed(self.cell.arrivals())
    }

    /// Appends each edge at home to `listed`, as often as all cells have its copies in their
    /// `lists`. Only a count for each edge travels. The `tallies` are left as zeros.
    pub fn list_at_homes(
        &self,
        context: &Context,
        lists: &[&[u32]],
        tallies: &mut [u32],
        listed: &mut Vec<u32>,
    ) -> Result<()> {
        const AHEAD: usize = 16;
        let (team, arrival_of) = (context.team(), &self.cell.arrival_of);
        let (shared, is_alone) = (memory::atomic_u32(tallies), team.threads() == 1);
        let runs = Vec::from_iter(lists.iter().flat_map(|list| list.chunks(1 << 12)));
        let mut counted = team.join(team.try_map(runs, |run| {
            // In passes of their own, the cache misses of the two lookups overlap.
            let mut arrivals = memory::collect(run.iter().map(|&copy| arrival_of[copy as usize]))?;
            let mut firsts = 0;
            for at in 0..arrivals.len() {
                prefetch(shared, arrivals[(at + AHEAD).min(run.len() - 1)] as usize);
                let tally = &shared[arrivals[at] as usize];
                let before =
                    if is_alone { tally.load(Relaxed) } else { tally.fetch_add(1, Relaxed) };
                if is_alone {
                    tally.store(before + 1, Relaxed);
                }
                arrivals[firsts] = arrivals[at];
                firsts += usize::from(before == 0);
            }
            arrivals.truncate(firsts);
            Ok(arrivals)
        })?)?;
        sort_numbers(context.team(), &mut counted)?;
        self.send_home(context, &counted, tallies, |index, count| {
            listed.try_extend(std::iter::repeat_n(index, count as usize))
        })
    }

    /// Takes the `counts` of the ascending arrivals `counted`, and has their homes call
    /// `receive(home index, count)`.
    fn send_home(
        &self,
        context: &Context,
        mut counted: &[u32],
        counts: &mut [u32],
        mut receive: impl FnMut(u32, u32) -> Result<()>,
    ) -> Result<()> {
        let (mut outgoing, mut lasts) =
            (vec![Vec::new(); self.homes.len()], vec![0; self.homes.len()]);
        for bundle in &self.cell.bundles {
            let (bytes, last) = (&mut outgoing[bundle.home], &mut lasts[bundle.home]);
            let len = counted.partition_point(|&at| (at as usize) < bundle.arrivals.end);
            let of_bundle = counted.split_off(..len).expect("it is within them");
            for at in of_bundle.iter().map(|&at| at as usize) {
                let index = (bundle.first_home_index + at - bundle.arrivals.start) as u64;
                let gap = index - std::mem::replace(last, index);
                match u64::from(std::mem::take(&mut counts[at])) {
                    count @ ..SMALL_COUNTS => varint::push(bytes, gap * SMALL_COUNTS + count)?,
                    count => [gap * SMALL_COUNTS, count]
                        .into_iter()
                        .try_for_each(|n| varint::push(bytes, n))?,
                }
            }
        }
        let arrived = context.comm().exchange_among::<u8>(&self.homes, &outgoing, &self.holders)?;
        for mut reader in arrived.iter().map(varint::Reader) {
            let mut index = 0;
            while let Some(number) = reader.next() {
                index += (number / SMALL_COUNTS) as u32;
                let small = (number % SMALL_COUNTS) as u32;
                receive(index, if small > 0 { small } else { reader.number() as u32 })?;
            }
        }
        Ok(())
    }
}
