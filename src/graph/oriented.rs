//! Degree-ordered edge ownership.
//!
//! An edge points from its lower-degree end to its higher one, ties by id, and belongs to the rank
//! of the lower end. No vertex then has more than √(2m) out-edges, so hubs cost little.

use std::rc::Rc;

use super::halo::Halo;
use super::{Graph, NONE};
use crate::error::{Result, ensure};
use crate::util::memory;
use crate::util::rows::Rows;

/// The most edges that one rank may own: a slot is 31 bits, beside a flag.
pub const MAX_OWNED_EDGES: usize = (1 << 31) - 1;

/// The edges that this rank owns.
///
/// A known vertex's *place* is its position in ascending (degree, id) order. Places differ between
/// ranks, but compare alike. An edge's *slot* is its position in `out.items`.
pub struct Oriented {
    pub halo: Rc<Halo>,
    /// The place of each known vertex.
    pub places: Vec<u32>,
    /// The place of every vertex, if there are few vertices beside this rank's edges.
    shortcut: Vec<u32>,
    /// The vertex at each place.
    pub vertices: Vec<u32>,
    /// Row p: the ascending places of the higher neighbours of place p. Empty for a ghost.
    pub out: Rows,
}

impl Oriented {
    /// Collective. The orientation of an undirected graph, built on first use.
    pub fn of(graph: &Graph) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph))
    }

    fn new(graph: &Graph) -> Result<Self> {
        let (context, rows, own) = (graph.context(), graph.rows(), graph.layout().own());
        let (team, shared_halo) = (context.team(), graph.halo()?);
        let halo = &*shared_halo;
        let places = places_by_degree(halo.spread(context, |local| rows.degree(local) as u32)?)?;
        let mut vertices = memory::zeroed(places.len())?;
        for (&place, vertex) in places.iter().zip(halo.vertices()?) {
            vertices[place as usize] = vertex;
        }

        let (all, mut shortcut) = (graph.layout().vertices(), Vec::new());
        if !halo.knows_all() && 4 * all < rows.items.len() {
            shortcut = team
                .tabulate(all, |vertex| halo.find(vertex as u32).map_or(NONE, |at| places[at]))?;
        }
        let atlas = Atlas::new(halo, &places, &shortcut, &vertices);
        let place_of = |vertex: u32| atlas.place(vertex);
        // Counting goes in the order of the rows, which reads them straight through.
        let own_places = &places[halo.own()];
        let mut lengths = memory::zeroed::<u32>(places.len())?;
        let shared = memory::atomic_u32(&mut lengths);
        team.for_each(rows.tasks(), |task| {
            for local in task {
                let place = own_places[local];
                let higher = rows.row(local).iter().filter(|&&v| place_of(v) > place).count();
                shared[place as usize].store(higher as u32, std::sync::atomic::Ordering::Relaxed);
            }
        });
        let mut out = Rows::with_lengths(team, places.len(), |place| lengths[place] as usize)?;
        ensure!(
            out.items.len() <= MAX_OWNED_EDGES,
            Limit,
            "a rank owns {} edges, more than the limit of {MAX_OWNED_EDGES}: use more ranks",
            out.items.len()
        );
        out.update(team, |place, higher| {
            if higher.is_empty() {
                return;
            }
            let mut kept = 0;
            for &neighbour in rows.row(vertices[place] as usize - own.start) {
                let Some(next) = higher.get_mut(kept) else { break };
                *next = place_of(neighbour);
                kept += usize::from(*next as usize > place);
            }
            higher.sort_unstable();
        });
        Ok(Self { halo: shared_halo, places, shortcut, vertices, out })
    }

    /// A view that threads can share.
    pub fn atlas(&self) -> Atlas<'_> {
        Atlas::new(&self.halo, &self.places, &self.shortcut, &self.vertices)
    }
}

/// Translates between vertices and places.
#[derive(Clone, Copy)]
pub struct Atlas<'a> {
    halo: &'a Halo,
    places: &'a [u32],
    /// The place of every vertex, or nothing.
    direct: &'a [u32],
    vertices: &'a [u32],
}

impl<'a> Atlas<'a> {
    fn new(halo: &'a Halo, places: &'a [u32], shortcut: &'a [u32], vertices: &'a [u32]) -> Self {
        Self { halo, places, direct: if halo.knows_all() { places } else { shortcut }, vertices }
    }

    /// The place of `vertex`, or [`NONE`] if this rank does not know it.
    #[inline]
    pub fn place(&self, vertex: u32) -> u32 {
        match self.direct.get(vertex as usize) {
            Some(&place) => place,
            None => self.halo.find(vertex).map_or(NONE, |index| self.places[index]),
        }
    }

    /// The vertex at `place`.
    #[inline]
    pub fn vertex(&self, place: u32) -> u32 {
        self.vertices[place as usize]
    }
}

/// Replaces each degree by its position in a stable sort of them all.
fn places_by_degree(mut degrees: Vec<u32>) -> Result<Vec<u32>> {
    let mut next =
        memory::zeroed::<u32>(degrees.iter().max().map_or(0, |&most| most as usize + 1))?;
    degrees.iter().for_each(|&degree| next[degree as usize] += 1);
    next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
    for degree in &mut degrees {
        let next = &mut next[*degree as usize];
        (*degree, *next) = (*next, *next + 1);
    }
    Ok(degrees)
}
