//! The dependencies of one source after another.
//!
//! With σ(v) shortest paths to v, and the dependency δ(v), let c(v) = (1 + δ(v)) / σ(v). Then
//!
//! ```text
//! σ(v) = Σ σ(u) over its predecessors        c(v) = 1/σ(v) + Σ c(w) over its successors
//! ```
//!
//! A level's values are stored only once all of it is done. Until then every other neighbour holds 0,
//! so both sums can run over whole rows, and need neither depths nor atomic additions.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::count::Count;
use crate::error::Result;
use crate::exchange::neighbours::{KnownRows, Neighbours};
use crate::simd::{Simd, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::shared::SharedSlice;
use crate::util::team::{PerThread, Team};
use crate::util::{bits, block_at};

/// The vertices that a thread takes at a time.
const GRAIN: usize = 256;
/// A row is read in blocks of this many, which are filled up with a vertex that counts for nothing.
const BLOCK: usize = 4;

/// This rank's part of the graph, and the threads that work on it.
#[derive(Clone)]
pub struct Network<'a> {
    pub team: &'a Team,
    pub outgoing: KnownRows<'a>,
    pub incoming: KnownRows<'a>,
    /// The number of known vertices, and where the own ones lie among them.
    pub known: usize,
    pub own: Range<usize>,
}

pub struct Search<C> {
    /// For each known vertex: σ on the way out, and c on the way back.
    values: Vec<C>,
    visited: Vec<u64>,
    /// The own vertices that were reached, level by level, with their values beside them.
    order: Vec<u32>,
    in_order: Vec<C>,
    level_starts: Vec<usize>,
    /// The ghosts that were reached.
    ghosts: Vec<u32>,
    found: PerThread<Vec<u32>>,
    /// The sum of each own vertex's dependencies so far.
    pub scores: Vec<f64>,
}

impl<C: Count> Search<C> {
    /// The memory that a search takes for each vertex.
    pub const BYTES: usize = 2 * size_of::<C>() + size_of::<u32>() + size_of::<f64>();

    pub fn new(Network { team, known, own, .. }: &Network) -> Result<Self> {
        Ok(Self {
            values: team.zeroed(known + 1)?,
            visited: bits::cleared(known + 1)?,
            order: memory::with_capacity(own.len())?,
            in_order: memory::with_capacity(own.len())?,
            level_starts: Vec::new(),
            ghosts: Vec::new(),
            found: team.per_thread(|| Ok(Vec::new()))?,
            scores: team.zeroed(own.len())?,
        })
    }

    /// Adds the dependencies of a source, which is given if it is an own vertex. Says whether the
    /// counts have fitted their type. With `peers`, this is collective.
    pub fn run(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        source: Option<u32>,
    ) -> Result<bool> {
        if !self.count_paths(network, peers, source)? {
            return Ok(false);
        }
        self.clear(network);
        for level in (1..self.level_starts.len() - 1).rev() {
            let level = self.level_starts[level]..self.level_starts[level + 1];
            self.add_dependencies(network, level.clone());
            self.store(network, peers, level, false)?;
        }
        self.clear(network);
        Ok(true)
    }

    fn count_paths(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        source: Option<u32>,
    ) -> Result<bool> {
        (self.level_starts, self.ghosts) = (vec![0], Vec::new());
        self.order.clear();
        self.in_order.clear();
        self.order.extend(source);
        bits::set(&mut self.visited, network.known);
        source
            .iter()
            .for_each(|&local| bits::set(&mut self.visited, network.own.start + local as usize));
        loop {
            let level = self.in_order.len()..self.order.len();
            self.level_starts.try_push(level.end)?;
            self.in_order.resize(level.end, C::zeroed());
            self.expand(network, level.clone())?;
            if self.level_starts.len() == 2 {
                self.in_order.fill(C::ONE);
            }
            self.store(network, peers, level.clone(), true)?;
            self.list_found(network, peers)?;
            let too_large =
                self.in_order[level.clone()].iter().filter(|count| count.is_too_large());
            let mut outcome = [self.order.len() - level.end, too_large.count()];
            if let Some(peers) = peers {
                outcome = peers.graph.context().comm().sums(outcome)?;
            }
            let [found, too_large] = outcome;
            if found == 0 || too_large > 0 {
                return Ok(too_large == 0);
            }
        }
    }

    /// Counts the paths to a level, and finds the vertices of the next.
    fn expand(&mut self, network: &Network, level: Range<usize>) -> Result<()> {
        let (values, visited) = (&self.values[..], memory::atomic_u64(&mut self.visited));
        let tasks =
            self.order[level.clone()].chunks(GRAIN).zip(self.in_order[level].chunks_mut(GRAIN));
        network.team.try_for_each_with(&mut self.found, tasks, |found, (vertices, counts)| {
            Simd::best().widen(
                #[inline(always)]
                || {
                    sum_rows(network.incoming, vertices, values, |at, sum| {
                        counts[at] = sum.normalized()
                    });
                    claim_heads(network, vertices, visited, found)
                },
            )
        })
    }

    /// Appends the own vertices that any rank has found to the order.
    fn list_found(&mut self, network: &Network, peers: Option<&Neighbours>) -> Result<()> {
        let (first, mut ghosts) = (network.own.start as u32, Vec::new());
        for found in &mut self.found {
            if network.own.len() < network.known {
                ghosts.try_extend(
                    found.extract_if(.., |at| !network.own.contains(&(*at as usize))),
                )?;
            }
            self.order.extend(found.drain(..).map(|at| at - first));
        }
        if let Some(peers) = peers.filter(|peers| peers.graph.context().ranks() > 1) {
            let named = peers.halo().notify(peers.graph.context(), &ghosts)?;
            let visited = memory::atomic_u64(&mut self.visited);
            let new = named.into_iter().filter(|&at| bits::claim(visited, at as usize));
            self.order.extend(new.map(|at| at - first));
        }
        Ok(())
    }

    /// Adds a level's dependencies to the scores, and turns its counts σ into c.
    fn add_dependencies(&mut self, network: &Network, level: Range<usize>) {
        let (values, scores) =
            (&self.values[..], memory::atomic_u64(bytemuck::cast_slice_mut(&mut self.scores)));
        let tasks =
            self.order[level.clone()].chunks(GRAIN).zip(self.in_order[level].chunks_mut(GRAIN));
        network.team.for_each(tasks, |(vertices, counts)| {
            Simd::best().widen(
                #[inline(always)]
                || {
                    sum_rows(network.outgoing, vertices, values, |at, sum| {
                        let (paths, score) = (counts[at], &scores[vertices[at] as usize]);
                        score.store(
                            (f64::from_bits(score.load(Relaxed)) + paths.times(sum)).to_bits(),
                            Relaxed,
                        );
                        counts[at] = paths.reciprocal().plus(sum).normalized();
                    });
                },
            );
        });
    }

    /// Shows a level's values to its neighbours on all ranks.
    fn store(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        level: Range<usize>,
        is_outward: bool,
    ) -> Result<()> {
        let (vertices, values) = (&self.order[level.clone()], &self.in_order[level]);
        let own = SharedSlice::new(&mut self.values[network.own.clone()]);
        network.team.for_each(
            vertices.chunks(16 * GRAIN).zip(values.chunks(16 * GRAIN)),
            |(vertices, values)| {
                for (&local, &value) in vertices.iter().zip(values) {
                    // SAFETY: a vertex is listed once.
                    unsafe { own.write(local as usize, value) };
                }
            },
        );
        let Some(peers) = peers else { return Ok(()) };
        peers.publish(vertices, values, |ghost, value| {
            self.values[ghost] = value;
            if !is_outward {
                return Ok(());
            }
            bits::set(&mut self.visited, ghost);
            self.ghosts.try_push(ghost as u32)
        })
    }

    /// Forgets the values and the visits, in time that follows the vertices reached.
    fn clear(&mut self, network: &Network) {
        if 16 * (self.order.len() + self.ghosts.len()) > network.known {
            network.team.for_each(self.values.chunks_mut(1 << 16), |run| run.fill(C::zeroed()));
            return self.visited.fill(0);
        }
        let own = self.order.iter().map(|&local| network.own.start + local as usize);
        for at in own.chain(self.ghosts.iter().map(|&ghost| ghost as usize)) {
            (self.values[at], self.visited[at / 64]) = (C::zeroed(), 0);
        }
    }
}

/// Calls `visit` with each block of the row `span`. What lies past its end becomes `filler`.
#[inline(always)]
fn for_each_block(
    items: &[u32],
    span: Range<usize>,
    filler: u32,
    mut visit: impl FnMut([u32; BLOCK]),
) {
    let Some(last) = span.len().checked_sub(1) else { return };
    let tail = span.start + last / BLOCK * BLOCK;
    items[span.start..tail].as_chunks().0.iter().copied().for_each(&mut visit);
    let block: [u32; BLOCK] = block_at(&items[tail..]);
    visit(std::array::from_fn(|at| {
        std::hint::select_unpredictable(at <= last % BLOCK, block[at], filler)
    }));
}

/// Calls `take` with the place of each of the `vertices`, and the sum of its neighbours' `values`.
/// The last of those is 0.
#[inline(always)]
fn sum_rows<C: Count>(
    rows: KnownRows,
    vertices: &[u32],
    values: &[C],
    mut take: impl FnMut(usize, C),
) {
    const AHEAD: usize = 12;
    vertices.iter().for_each(|&local| prefetch(rows.offsets, local as usize));
    for (at, &local) in vertices.iter().enumerate() {
        let later = rows.span(vertices[(at + AHEAD).min(vertices.len() - 1)] as usize);
        prefetch(rows.items, later.start);
        prefetch(rows.items, later.end.min(later.start + 16));
        let mut sums = [C::zeroed(); BLOCK];
        for_each_block(rows.items, rows.span(local as usize), values.len() as u32 - 1, |block| {
            sums = std::array::from_fn(|lane| sums[lane].plus(values[block[lane] as usize]));
        });
        take(at, sums[0].plus(sums[1]).plus(sums[2].plus(sums[3])));
    }
}

/// Appends the out-neighbours of the `vertices` that no thread has visited, and marks them.
#[inline(always)]
fn claim_heads(
    network: &Network,
    vertices: &[u32],
    visited: &[AtomicU64],
    found: &mut Vec<u32>,
) -> Result<()> {
    let (rows, first) = (network.outgoing, found.len());
    let arcs: usize = vertices.iter().map(|&local| rows.span(local as usize).len()).sum();
    found.try_extend(std::iter::repeat_n(0, arcs + BLOCK))?;
    let (heads, mut unvisited) = (&mut found[first..], 0);
    for &local in vertices {
        for_each_block(rows.items, rows.span(local as usize), network.known as u32, |block| {
            for head in block {
                heads[unvisited] = head;
                unvisited += usize::from(!bits::get_shared(visited, head as usize));
            }
        });
    }
    let (mut claimed, is_alone) = (0, network.team.threads() == 1);
    for at in 0..unvisited {
        let head = heads[at];
        let (word, bit) = (&visited[head as usize / 64], 1 << (head % 64));
        let before = if is_alone { word.load(Relaxed) } else { word.fetch_or(bit, Relaxed) };
        if is_alone {
            word.store(before | bit, Relaxed);
        }
        heads[claimed] = head;
        claimed += usize::from(before & bit == 0);
    }
    found.truncate(first + claimed);
    Ok(())
}
