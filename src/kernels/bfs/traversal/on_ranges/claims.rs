//! What one thread does in a top-down step.
//!
//! On a mesh or a road map, a plain loop mispredicts a branch and misses the cache at nearly every
//! vertex. So arcs go through short stages that have no branch, and whose misses overlap: they are
//! copied from their rows, sifted by the visited bits, sorted by owner, and then claimed.
//!
//! Without parents, a claim is setting the visited bit. With them it is an offer that keeps the
//! smallest parent, and the bit is set only after the level.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::lattice::Lattice;
use crate::error::Result;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::tree::SharedTree;
use crate::simd::{Simd, prefetch};
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{bits, even_share};

/// The room for arcs in a stage, which stays in the first cache level.
pub const STAGE: usize = 1 << 9;
/// The most arcs that are sifted together.
const RUN: usize = STAGE / 2;
/// A row this short is copied in one move, together with whatever follows it.
const SHORT_ROW: usize = 8;

/// A vertex, and a parent for it if those are wanted.
pub type Claim = [Vertex; 2];

/// Deals out blocks of vertices to a number of seats, in turn.
#[derive(Clone, Copy)]
pub struct Seating {
    pub count: usize,
    block_bits: u32,
    /// 2^16 over the count. A block's number times this, wrapping, goes round the seats.
    stride: u16,
}

impl Seating {
    /// Many blocks spread a wave over all seats, and few keep most of a mesh's arcs within one.
    pub fn new(seats: usize, vertices: usize) -> Self {
        let count = seats.max(1);
        let block_bits = (vertices / (16 * count)).max(512).ilog2();
        Self { count, block_bits, stride: (1usize << 16).div_ceil(count) as u16 }
    }

    #[inline(always)]
    fn of(self, vertex: Vertex) -> usize {
        let block = (vertex.number() >> self.block_bits) as u16;
        (usize::from(block.wrapping_mul(self.stride)) * self.count) >> 16
    }
}

/// One seat's claims for each seat.
#[derive(Default)]
pub struct Mail(Vec<Vec<Claim>>);

impl Mail {
    pub fn reset(&mut self, seats: usize) {
        self.0.resize_with(seats.max(self.0.len()), Vec::new);
        self.0.iter_mut().for_each(Vec::clear);
    }
}

pub struct Seat {
    pub number: usize,
    /// Its vertices of the new level, and the arcs that leave them.
    pub found: Vec<Vertex>,
    pub arcs: usize,
    /// For each owner: its vertices, each followed by a parent if those are wanted.
    pub remote: Parcels<Vertex>,
    staged: Box<Staged>,
}

struct Staged {
    heads: [Vertex; STAGE],
    tails: [Vertex; STAGE],
    claims: [Claim; STAGE],
    leaving: [Claim; STAGE],
    fresh: [Vertex; STAGE],
}

impl Seat {
    pub fn new(number: usize, ranges: &Ranges) -> Self {
        let (heads, claims) = ([Vertex::NONE; STAGE], [[Vertex::NONE; 2]; STAGE]);
        let staged =
            Box::new(Staged { heads, tails: heads, claims, leaving: claims, fresh: heads });
        Self { number, found: Vec::new(), arcs: 0, remote: Parcels::new(ranges), staged }
    }
}

pub struct Step<'a, const PARENTS: bool> {
    pub ranges: &'a Ranges,
    pub own: Range<usize>,
    pub rows: &'a Rows<Vertex>,
    pub lattice: Option<&'a Lattice>,
    pub seating: Seating,
    pub visited: &'a [AtomicU64],
    pub tree: SharedTree<'a>,
    /// That of the level being found.
    pub depth: u32,
    /// A seat need not count more arcs than this.
    pub enough: usize,
}

/// Sets the visited bit, and says whether it was clear. It may undo another thread's write.
#[inline(always)]
fn mark(visited: &[AtomicU64], vertex: Vertex) -> bool {
    let (word, bit) = (&visited[vertex.number() / 64], 1 << (vertex.number() % 64));
    let before = word.load(Relaxed);
    word.store(before | bit, Relaxed);
    before & bit == 0
}

impl<const PARENTS: bool> Step<'_, PARENTS> {
    const CLAIM_WORDS: usize = if PARENTS { 2 } else { 1 };

    /// Claims the unvisited neighbours of some of the frontier.
    pub fn expand(&self, frontier: &[Vertex], seat: &mut Seat, mail: &mut Mail) -> Result<()> {
        Simd::best().widen(
            #[inline(always)]
            || match self.lattice {
                Some(lattice) => self.follow_rows(lattice, frontier, seat, mail),
                None => self.sift_rows(frontier, seat, mail),
            },
        )
    }

    /// The plain loop, whose branches the processor learns on a lattice.
    #[inline(always)]
    fn follow_rows(
        &self,
        lattice: &Lattice,
        frontier: &[Vertex],
        seat: &mut Seat,
        mail: &mut Mail,
    ) -> Result<()> {
        let (visited, tree, depth, own) = (self.visited, self.tree, self.depth, self.own.clone());
        let (seating, number, mut count) = (self.seating, seat.number, 0);
        for &tail in frontier {
            lattice.for_each_neighbour(
                self.rows,
                tail,
                tail.offset_from(own.start),
                #[inline(always)]
                |head| {
                    if bits::get_shared(visited, head.number()) {
                        return Ok(());
                    }
                    let local = head.offset_from(own.start);
                    if local < own.len() && seating.of(head) == number {
                        let is_new = match PARENTS {
                            true => tree.offer(local, depth, tail),
                            false => mark(visited, head),
                        };
                        return if is_new { seat.found.try_push(head) } else { Ok(()) };
                    }
                    seat.staged.claims[count % STAGE] = [head, tail];
                    count += 1;
                    if count == STAGE {
                        self.pass_on(std::mem::take(&mut count), seat, mail)?;
                    }
                    Ok(())
                },
            )?;
        }
        self.pass_on(count, seat, mail)
    }

    #[inline(always)]
    fn sift_rows(&self, frontier: &[Vertex], seat: &mut Seat, mail: &mut Mail) -> Result<()> {
        const AHEAD: usize = 12;
        let (offsets, items, first) =
            (&self.rows.offsets[..], &self.rows.items[..], self.own.start);
        let mut count = 0;
        for (run, start) in frontier.chunks(RUN / SHORT_ROW).zip((0..).step_by(RUN / SHORT_ROW)) {
            let mut len = 0;
            for (at, &tail) in (start..).zip(run) {
                if let Some(&[near, .., far]) = frontier.get(at + AHEAD..at + 3 * AHEAD) {
                    prefetch(offsets, far.offset_from(first));
                    let start = offsets[near.offset_from(first)];
                    prefetch(items, start);
                    prefetch(items, start + SHORT_ROW - 1);
                }
                let (start, end) =
                    (offsets[tail.offset_from(first)], offsets[tail.offset_from(first) + 1]);
                if let Some(short) = items[start..].first_chunk::<SHORT_ROW>()
                    && end - start <= SHORT_ROW
                {
                    seat.staged.heads[len % RUN..][..SHORT_ROW].copy_from_slice(short);
                    seat.staged.tails[len % RUN..][..SHORT_ROW].fill(tail);
                    len += end - start;
                    continue;
                }
                if let Some(next) = frontier.get(at + AHEAD / 2) {
                    let start = offsets[next.offset_from(first)];
                    (1..4).for_each(|line| prefetch(items, start + 16 * line));
                }
                for heads in items[start..end].chunks(RUN) {
                    let arcs = heads.iter().map(|&head| [head, tail]);
                    count = sift(arcs, self.visited, &mut seat.staged.claims, count);
                    if count > RUN {
                        self.pass_on(std::mem::take(&mut count), seat, mail)?;
                    }
                }
            }
            count = self.sift_staged(len, count, seat, mail)?;
        }
        self.pass_on(count, seat, mail)
    }

    /// Sifts `len` staged arcs, given `count` claims. Returns how many are left waiting.
    #[inline(always)]
    fn sift_staged(
        &self,
        len: usize,
        count: usize,
        seat: &mut Seat,
        mail: &mut Mail,
    ) -> Result<usize> {
        let Staged { heads, tails, claims, .. } = &mut *seat.staged;
        let arcs = heads[..len].iter().zip(&*tails).map(|(&head, &tail)| [head, tail]);
        match sift(arcs, self.visited, claims, count) {
            count @ ..=RUN => Ok(count),
            count => self.pass_on(count, seat, mail).map(|()| 0),
        }
    }

    /// Takes a `[share, of how many]` of the claims that other ranks have made.
    pub fn receive(
        &self,
        words: &[Vertex],
        share: [usize; 2],
        seat: &mut Seat,
        mail: &mut Mail,
    ) -> Result<()> {
        let width = Self::CLAIM_WORDS;
        let share = even_share(words.len() / width, share[1], share[0]);
        for words in words[width * share.start..width * share.end].chunks(width * STAGE) {
            if PARENTS {
                // Knowing that a parent is visited spares a claim on it in the next step.
                words.chunks_exact(2).for_each(|claim| _ = self.mark_remote(claim[1]));
            }
            let arcs = words.chunks_exact(width).map(|claim| [claim[0], claim[width - 1]]);
            let count = sift(arcs, self.visited, &mut seat.staged.claims, 0);
            self.pass_on(count, seat, mail)?;
        }
        Ok(())
    }

    /// Says whether the bit was clear. Other ranks' bits may be lost, but own ones may not, so a
    /// word that has both is left alone.
    #[inline(always)]
    fn mark_remote(&self, vertex: Vertex) -> bool {
        bits::words_of(&self.own).contains(&(vertex.number() / 64)) || mark(self.visited, vertex)
    }

    /// Makes the first `count` staged claims, or sends them to their owners.
    #[inline(never)]
    fn pass_on(&self, mut count: usize, seat: &mut Seat, mail: &mut Mail) -> Result<()> {
        let (Staged { claims, leaving, fresh, .. }, seating) = (&mut *seat.staged, self.seating);
        if self.ranges.ranks() > 1 {
            let own = self.own.clone();
            let is_own = |head: Vertex| head.offset_from(own.start) < own.len();
            for claim in set_aside(claims, &mut count, leaving, is_own) {
                if PARENTS || self.mark_remote(claim[0]) {
                    let owner = Owner::of(self.ranges, claim[0]);
                    seat.remote.append(owner, &claim[..Self::CLAIM_WORDS])?;
                }
            }
        }
        if seating.count > 1 {
            let number = seat.number;
            let others = set_aside(claims, &mut count, leaving, |head| seating.of(head) == number);
            match seating.count {
                2 => mail.0[1 - number].try_append(others)?,
                _ => others.iter().try_for_each(|&c| mail.0[seating.of(c[0])].try_push(c))?,
            }
        }
        self.claim(&claims[..count], fresh, &mut seat.found)
    }

    /// Takes the claims that a seat has posted to this one.
    pub fn settle(&self, mail: &Mail, seat: &mut Seat) -> Result<()> {
        let mut runs = mail.0[seat.number].chunks(STAGE);
        runs.try_for_each(|claims| self.claim(claims, &mut seat.staged.fresh, &mut seat.found))
    }

    #[inline(always)]
    fn claim(
        &self,
        claims: &[Claim],
        fresh: &mut [Vertex; STAGE],
        found: &mut Vec<Vertex>,
    ) -> Result<()> {
        let (visited, tree, depth, first) = (self.visited, self.tree, self.depth, self.own.start);
        if PARENTS {
            claims.iter().for_each(|claim| tree.prefetch_parent(claim[0].offset_from(first)));
        }
        let mut len = 0;
        for &[head, tail] in claims {
            fresh[len % STAGE] = head;
            len += usize::from(match PARENTS {
                true => tree.offer(head.offset_from(first), depth, tail),
                false => mark(visited, head),
            });
        }
        found.try_append(&fresh[..len])
    }

    /// Records what the claims on the seat's vertices have not, and counts their arcs.
    pub fn finish(&self, seat: &mut Seat) {
        let (offsets, visited, tree) = (&self.rows.offsets[..], self.visited, self.tree);
        let (first, depth) = (self.own.start, self.depth);
        for &vertex in &seat.found {
            match PARENTS {
                true => _ = mark(visited, vertex),
                false => tree.set(vertex.offset_from(first), depth, Vertex::NONE),
            }
        }
        let degree = |&vertex: &Vertex| {
            let local = vertex.offset_from(first);
            match self.lattice {
                Some(lattice) if lattice.is_regular(local) => lattice.degree(),
                _ => offsets[local + 1] - offsets[local],
            }
        };
        seat.arcs = 0;
        for run in seat.found.chunks(STAGE) {
            if seat.arcs <= self.enough {
                seat.arcs += run.iter().map(degree).sum::<usize>();
            }
        }
    }
}

/// Adds the `arcs` into unvisited vertices to the first `count` claims, and returns the new count.
#[inline(always)]
fn sift(
    arcs: impl Iterator<Item = Claim>,
    visited: &[AtomicU64],
    claims: &mut [Claim; STAGE],
    mut count: usize,
) -> usize {
    for arc in arcs {
        claims[count % STAGE] = arc;
        count += usize::from(!bits::get_shared(visited, arc[0].number()));
    }
    count
}

/// Keeps those of the first `count` claims whose vertices `stay`, and returns the others.
#[inline(always)]
pub fn set_aside<'a>(
    claims: &mut [Claim; STAGE],
    count: &mut usize,
    leaving: &'a mut [Claim; STAGE],
    stays: impl Fn(Vertex) -> bool,
) -> &'a [Claim] {
    let mut kept = 0;
    for at in 0..*count {
        let claim = claims[at % STAGE];
        (claims[kept % STAGE], leaving[(at - kept) % STAGE]) = (claim, claim);
        kept += usize::from(stays(claim[0]));
    }
    &leaving[..std::mem::replace(count, kept) - kept]
}
