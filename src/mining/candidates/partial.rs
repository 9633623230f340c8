//! A partial match, and the *domain* of each open vertex: the values that it may still take.
//!
//! Matching a vertex narrows the domains of those tied to it. Open vertices with few values each *hold*
//! one, which shows that all can get different ones. If an augmenting path cannot mend that, the
//! vertices that it has seen have too few values between them (Hall, J. London Math. Soc. 1935).

use super::blocks::{self, Block};
use super::space::Space;
use crate::error::Result;
use crate::mining::pattern::template::{MAX_VERTICES, below};
use crate::mining::reader::RowReader;
use crate::util::bits::{self, ones_of};
use crate::util::memory;

/// Matched vertices whose values, whatever the others have, leave no match.
pub type FailingSet = u64;

#[derive(Clone, Copy, Default)]
pub struct Domain {
    /// Where its blocks lie.
    start: usize,
    end: usize,
    pub size: u32,
    /// The matched vertices that have taken values from it, other than their own.
    pub causes: u64,
}

/// Sets of the pattern's vertices.
#[derive(Clone, Copy, Default)]
pub struct Status {
    /// Those that are not matched.
    pub open: u64,
    /// Those with a matched neighbour.
    pub reached: u64,
    /// Those whose domain is listed, and kept up to date. Any other has all its candidates, and many.
    listed: u64,
    /// Those with so few values that they must hold one.
    tight: u64,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    status: Status,
    blocks: usize,
    trail: usize,
}

/// Which vertex holds which value. A matched vertex holds its own.
#[derive(Clone, Copy)]
pub struct Holdings {
    pub values: [u32; MAX_VERTICES],
    holders: u64,
}

impl Holdings {
    pub const NONE: Self = Self { values: [0; _], holders: 0 };
}

pub struct Partial<'a> {
    pub space: &'a Space,
    /// For the anti-vertices, which the index knows nothing of.
    pub reader: RowReader<'a>,
    pub status: Status,
    pub domains: [Domain; MAX_VERTICES],
    blocks: Vec<Block>,
    /// The domains that have been replaced.
    trail: Vec<(usize, Domain)>,
    pub holdings: Holdings,
    /// The values that are held, and who holds each.
    held: Vec<u64>,
    holder: Vec<u8>,
    /// The values of the matched vertices.
    pub used: Vec<u64>,
    /// The open vertices that the last failure left without values.
    pub starved: u64,
    /// The blocks that have been looked at, roughly.
    pub steps: u64,
}

impl<'a> Partial<'a> {
    pub fn new(space: &'a Space, reader: RowReader<'a>) -> Result<Self> {
        let values = space.index.vertices.len();
        let mut partial = Self {
            space,
            reader,
            status: Status { open: below(space.ties.len()), ..Status::default() },
            domains: [Domain::default(); _],
            blocks: Vec::new(),
            trail: Vec::new(),
            holdings: Holdings::NONE,
            held: bits::cleared(values)?,
            holder: memory::zeroed(values)?,
            used: bits::cleared(values)?,
            starved: 0,
            steps: 0,
        };
        for (v, &(_, size)) in space.index.candidates.iter().enumerate() {
            partial.domains[v].size = size;
            if (size as usize) < MAX_VERTICES {
                partial.list(v);
            }
        }
        Ok(partial)
    }

    /// The domain of a vertex that is listed.
    #[inline(always)]
    pub fn blocks_of(&self, v: usize) -> &[Block] {
        &self.blocks[self.domains[v].start..self.domains[v].end]
    }

    /// The values in it that are not used.
    #[inline(always)]
    pub fn free_values(&self, v: usize) -> impl Iterator<Item = u32> {
        self.blocks_of(v).iter().flat_map(|block| block.without(&self.used).members())
    }

    /// Has the domain of `v` listed, if it is not yet. It must then be the first to be matched.
    #[inline(always)]
    pub fn list(&mut self, v: usize) {
        if self.status.listed >> v & 1 == 0 {
            let (start, (words, size)) = (self.blocks.len(), &self.space.index.candidates[v]);
            let all = (0..).zip(words).map(|(word, &bits)| Block { word, bits });
            self.blocks.extend(all.filter(|block| { block.bits } != 0));
            self.replace(v, start, *size, 0);
        }
    }

    /// The matched vertex that has this used value.
    #[inline(always)]
    pub fn user(&self, value: u32) -> usize {
        self.holder[value as usize].into()
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { status: self.status, blocks: self.blocks.len(), trail: self.trail.len() }
    }

    /// What is held stays, since domains only grow.
    #[inline(always)]
    pub fn return_to(&mut self, mark: Mark) {
        for v in ones_of(mark.status.open & !self.status.open) {
            bits::clear(&mut self.used, self.holdings.values[v] as usize);
        }
        for &(v, domain) in self.trail[mark.trail..].iter().rev() {
            self.domains[v] = domain;
        }
        self.trail.truncate(mark.trail);
        self.blocks.truncate(mark.blocks);
        self.status = mark.status;
    }

    /// Has the open vertices hold what they did at a time when the same ones were open.
    pub fn restore(&mut self, earlier: &Holdings) {
        let open = self.status.open;
        ones_of(open).for_each(|v| self.release(v));
        ones_of(open & earlier.holders).for_each(|v| self.hold(v, earlier.values[v]));
    }

    /// Matches `u` with an unused value of its domain. After a failure, only a return is valid.
    #[inline(always)]
    pub fn assign(&mut self, u: usize, value: u32) -> Result<(), FailingSet> {
        let ties = &self.space.ties[u];
        self.release(u);
        if bits::get(&self.held, value as usize) {
            self.release(self.user(value));
        }
        self.hold(u, value);
        bits::set(&mut self.used, value as usize);
        self.status.open &= !(1 << u);
        self.status.reached |= ties.edges;
        self.steps += 1;
        let Status { open, listed, .. } = self.status;
        for v in ones_of(ties.edges & open & listed) {
            self.intersect(v, u)?;
        }
        for v in ones_of((ties.anti | ties.larger | ties.smaller) & open & listed) {
            self.constrain(v, u)?;
        }
        for v in ones_of(ties.edges & open & !listed) {
            self.reach(v, u)?;
        }
        while let Some(v) = ones_of(self.status.tight & open & !self.holdings.holders).next() {
            let mut seen = 1 << v;
            if !self.augment(v, &mut seen) {
                self.starved = seen & open;
                return Err(
                    ones_of(seen & open).fold(seen & !open, |all, w| all | self.domains[w].causes)
                );
            }
        }
        Ok(())
    }

    /// Lists the domain of `v`, whose first matched neighbour is `u`.
    #[inline(always)]
    fn reach(&mut self, v: usize, u: usize) -> Result<(), FailingSet> {
        let (index, start, mut size) = (&self.space.index, self.blocks.len(), 0);
        let candidates = &index.candidates[v].0;
        for &block in index.row(u, self.holdings.values[u], v) {
            size += self.push(block.word, block.bits & candidates[block.word as usize]);
        }
        self.replace(v, start, size, 1 << u);
        let ties = &self.space.ties[v];
        for earlier in ones_of((ties.anti | ties.larger | ties.smaller) & !self.status.open) {
            self.constrain(v, earlier)?;
        }
        self.check(v)
    }

    /// Narrows the domain of `v` to the neighbours of the value of `u`.
    #[inline(always)]
    fn intersect(&mut self, v: usize, u: usize) -> Result<(), FailingSet> {
        let mut row = self.space.index.row(u, self.holdings.values[u], v);
        let (Domain { start: mut at, end, .. }, start, mut size) =
            (self.domains[v], self.blocks.len(), 0);
        while at < end
            && let Some(&other) = row.first()
        {
            let own = self.blocks[at];
            if own.word == other.word {
                size += self.push(own.word, own.bits & other.bits);
                (at, row) = (at + 1, &row[1..]);
            } else if own.word < other.word {
                at += blocks::count_before(&self.blocks[at..end], other.word);
            } else {
                row = &row[blocks::count_before(row, own.word)..];
            }
        }
        self.narrow(v, u, start, size)
    }

    /// Narrows the domain of `v` by its anti-edge to `u`, and by their order.
    #[inline(always)]
    fn constrain(&mut self, v: usize, u: usize) -> Result<(), FailingSet> {
        let (ties, value) = (&self.space.ties[u], self.holdings.values[u]);
        let mut row = if ties.anti >> v & 1 == 1 { self.space.index.row(u, value, v) } else { &[] };
        let least = if ties.larger >> v & 1 == 1 { value + 1 } else { 0 };
        let bound = if ties.smaller >> v & 1 == 1 { value } else { u32::MAX };
        let (start, mut size) = (self.blocks.len(), 0);
        for at in self.domains[v].start..self.domains[v].end {
            let own = self.blocks[at];
            row = &row[blocks::count_before(row, own.word)..];
            let adjacent =
                row.first().filter(|other| other.word == own.word).map_or(0, |other| other.bits);
            size += self.push(own.word, own.within(&(least..bound)).bits & !adjacent);
        }
        self.narrow(v, u, start, size)
    }

    /// Appends a block unless it is empty, and gives its size.
    #[inline(always)]
    fn push(&mut self, word: u32, bits: u64) -> u32 {
        self.steps += 1;
        self.blocks.push(Block { word, bits });
        self.blocks.truncate(self.blocks.len() - usize::from(bits == 0));
        bits.count_ones()
    }

    /// The blocks from `start` on are what `u` has left of the domain of `v`.
    #[inline(always)]
    fn narrow(&mut self, v: usize, u: usize, start: usize, size: u32) -> Result<(), FailingSet> {
        if size == self.domains[v].size {
            self.blocks.truncate(start);
        } else {
            self.replace(v, start, size, 1 << u);
        }
        self.check(v)
    }

    #[inline(always)]
    fn replace(&mut self, v: usize, start: usize, size: u32, cause: u64) {
        let old = self.domains[v];
        self.trail.push((v, old));
        self.domains[v] =
            Domain { start, end: self.blocks.len(), size, causes: old.causes | cause };
        self.status.listed |= 1 << v;
        self.status.tight |= u64::from(size < self.space.ties[v].plenty) << v;
        if self.holdings.holders >> v & 1 == 1
            && !blocks::contains(self.blocks_of(v), self.holdings.values[v])
        {
            self.release(v);
        }
    }

    #[inline(always)]
    fn check(&mut self, v: usize) -> Result<(), FailingSet> {
        if self.domains[v].size > 0 {
            return Ok(());
        }
        self.starved = 1 << v;
        Err(self.domains[v].causes)
    }

    #[inline(always)]
    fn hold(&mut self, v: usize, value: u32) {
        bits::set(&mut self.held, value as usize);
        (self.holder[value as usize], self.holdings.values[v]) = (v as u8, value);
        self.holdings.holders |= 1 << v;
    }

    #[inline(always)]
    fn release(&mut self, v: usize) {
        if self.holdings.holders >> v & 1 == 1 {
            bits::clear(&mut self.held, self.holdings.values[v] as usize);
            self.holdings.holders &= !(1 << v);
        }
    }

    /// Finds `v` another value to hold, maybe one that a vertex not `seen` yet can give up.
    fn augment(&mut self, v: usize, seen: &mut u64) -> bool {
        self.steps += 1;
        // The search takes small values first, so a large one is least in its way.
        let mut free = self.blocks_of(v).iter().map(|block| block.without(&self.held));
        if let Some(block) = free.rfind(|block| { block.bits } != 0) {
            self.hold(v, block.word * 64 + { block.bits }.ilog2());
            return true;
        }
        for at in self.domains[v].start..self.domains[v].end {
            for value in self.blocks[at].members() {
                let holder = self.user(value);
                let is_new = std::mem::replace(seen, *seen | 1 << holder) >> holder & 1 == 0;
                if !is_new || self.status.open >> holder & 1 == 0 {
                    continue;
                } else if self.status.tight >> holder & 1 == 0 {
                    self.release(holder);
                } else if !self.augment(holder, seen) {
                    continue;
                }
                self.hold(v, value);
                return true;
            }
        }
        false
    }
}
