//! Degree-ordered edge ownership.
//!
//! An edge points from its lower-degree end to its higher one, ties by id, and belongs to the rank
//! of the lower end. No vertex then has more than √(2m) out-edges, so hubs cost little.

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use super::halo::Halo;
use super::vertex::Vertex;
use super::{Graph, NONE};
use crate::error::{Result, ensure};
use crate::parallel::group::Indexed;
use crate::parallel::shared::SharedSlice;
use crate::parallel::team::Team;
use crate::simd::{Simd, prefetch};
use crate::util::memory;
use crate::util::rows::Rows;

/// The most edges that one rank may own: an edge index is 31 bits, beside a flag.
pub const MAX_OWNED_EDGES: usize = (1 << 31) - 1;

/// The edges that this rank owns.
///
/// A known vertex's *order* is its position in degree order: ascending by degree, and then by id.
/// Orders differ between ranks, but compare alike. An *edge index* is a position in `out.items`.
pub struct Oriented {
    pub halo: Rc<Halo>,
    /// The degree order of each known vertex.
    pub orders: Vec<u32>,
    /// The degree order of every vertex, if there are few vertices beside this rank's edges.
    shortcut: Vec<u32>,
    /// The vertex at each degree order.
    pub vertices: Vec<Vertex>,
    /// Row x: the ascending orders of the higher neighbours of the x-th vertex. Empty for a ghost.
    pub out: Rows,
}

impl Oriented {
    /// Collective. The orientation of an undirected graph, built on first use.
    pub fn of(graph: &Graph) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph))
    }

    fn new(graph: &Graph) -> Result<Self> {
        let (context, rows) = (graph.context(), graph.rows());
        let (team, shared_halo) = (context.team(), graph.halo()?);
        let halo = &*shared_halo;
        let (orders, vertices) =
            by_degree(team, halo, &halo.spread(context, |at| rows.degree(at) as u32)?)?;

        let (all, mut shortcut) = (graph.ranges().vertices(), Vec::new());
        if !halo.knows_all() && 4 * all < rows.items.len() {
            shortcut = team.tabulate(all, |vertex| {
                halo.find(Vertex::new(vertex)).map_or(NONE, |at| orders[at])
            })?;
        }
        let order_map = OrderMap::new(halo, &orders, &shortcut, &vertices);
        let order_of = |vertex: Vertex| order_map.order(vertex);
        // Both passes go in the order of the rows, which reads them straight through.
        let (own_orders, tasks) = (&orders[halo.own()], rows.tasks(team));
        let mut lengths = team.zeroed::<u32>(orders.len())?;
        let shared = memory::atomic_u32(&mut lengths);
        team.for_each(tasks.iter().cloned(), |task| {
            for local in task {
                let order = own_orders[local];
                let higher = rows.row(local).iter().filter(|&&v| order_of(v) > order).count();
                shared[order as usize].store(higher as u32, Relaxed);
            }
        });
        let mut out = Rows::with_lengths(team, orders.len(), |order| lengths[order] as usize)?;
        ensure!(
            out.items.len() <= MAX_OWNED_EDGES,
            Limit,
            "a rank owns {} edges, more than the limit of {MAX_OWNED_EDGES}: use more ranks",
            out.items.len()
        );
        let (simd, items) = (Simd::best(), SharedSlice::new(&mut out.items));
        team.for_each(tasks, |task| {
            for local in task {
                // In degree order, the rows lie all over.
                if let Some(&[near, .., far]) = own_orders.get(local + 4..local + 12) {
                    prefetch(&out.offsets, far as usize);
                    items.prefetch(out.offsets[near as usize]);
                }
                // With a copy of the map, the loop need not read it again after each store.
                let (order, order_map, mut kept) = (own_orders[local] as usize, order_map, 0);
                // SAFETY: each order is that of one vertex.
                let higher = unsafe { items.borrow(out.offsets[order]..out.offsets[order + 1]) };
                for &neighbour in rows.row(local) {
                    let Some(next) = higher.get_mut(kept) else { break };
                    *next = order_map.order(neighbour);
                    kept += usize::from(*next as usize > order);
                }
                simd.sort_distinct(higher);
            }
        });
        Ok(Self { halo: shared_halo, orders, shortcut, vertices, out })
    }

    /// A view that threads can share.
    pub fn order_map(&self) -> OrderMap<'_> {
        OrderMap::new(&self.halo, &self.orders, &self.shortcut, &self.vertices)
    }
}

/// Translates between vertices and degree orders.
#[derive(Clone, Copy)]
pub struct OrderMap<'a> {
    halo: &'a Halo,
    orders: &'a [u32],
    /// The degree order of every vertex, or nothing.
    direct: &'a [u32],
    vertices: &'a [Vertex],
}

impl<'a> OrderMap<'a> {
    fn new(halo: &'a Halo, orders: &'a [u32], shortcut: &'a [u32], vertices: &'a [Vertex]) -> Self {
        Self { halo, orders, direct: if halo.knows_all() { orders } else { shortcut }, vertices }
    }

    /// The degree order of `vertex`, or [`NONE`] if this rank does not know it.
    #[inline]
    pub fn order(&self, vertex: Vertex) -> u32 {
        match self.direct.get(vertex.number()) {
            Some(&order) => order,
            None => self.halo.find(vertex).map_or(NONE, |index| self.orders[index]),
        }
    }

    /// The vertex at `order`.
    #[inline]
    pub fn vertex(&self, order: u32) -> Vertex {
        self.vertices[order as usize]
    }
}

/// Sorts the known vertices by their `degrees`. Gives the order of each, and the vertex at each order.
fn by_degree(team: &Team, halo: &Halo, degrees: &[u32]) -> Result<(Vec<u32>, Vec<Vertex>)> {
    let source = Indexed(degrees.len(), |at: usize| (degrees[at] as usize, at as u32));
    let sorted = Rows::group(team, team.largest(degrees) as usize + 1, &source)?.items;
    let mut orders = team.zeroed(sorted.len())?;
    let shared = memory::atomic_u32(&mut orders);
    team.for_each(team.runs(sorted.len()), |run| {
        run.for_each(|order| shared[sorted[order] as usize].store(order as u32, Relaxed));
    });
    let known = if halo.knows_all() { Vec::new() } else { halo.vertices(team)? };
    let vertex = |at: u32| known.get(at as usize).copied().unwrap_or(Vertex::new(at as usize));
    Ok((orders, team.convert(sorted, vertex)?))
}
