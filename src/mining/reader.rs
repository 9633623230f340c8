//! One thread's way to any row: those that its rank holds, and others from their owners.
//!
//! A row that is missing is waited for. So that this is rare, it comes in a batch with those that the
//! loops will want next, as in Khuzdul (Chen and Qian, ASPLOS 2023). The loops cannot return errors,
//! so a failed wait [unwinds](Error::unwind).

use std::cell::{Cell, RefCell};
use std::ops::Range;

use bytemuck::cast_slice;

use super::kinds::Kinds;
use super::lending::Borrower;
use super::replica::Replica;
use super::row_cache::RowCache;
use super::scheduler::Flow;
use super::tasks::{Task, horizon};
use crate::error::{Error, Result};
use crate::graph::stored_copy::OpenCopy;
use crate::simd::{Simd, prefetch};
use crate::util::memory::TryGrow;
use crate::util::row_ref::RowRef;

/// The most roots whose own rows are fetched at a time.
const ROOTS_AHEAD: usize = 4096;

/// How much of a row is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// The neighbours that come before its vertex in descending order of degree, and so have smaller numbers.
    Higher,
    Whole,
}

/// What a job reads at each root: its row, and those of its neighbours of higher and of lower degree.
#[derive(Clone, Copy)]
pub struct Reach {
    pub root: Part,
    /// A root is skipped unless that part of its row is this long.
    pub least: usize,
    pub higher: Option<Part>,
    pub lower: Option<Part>,
}

impl Reach {
    pub const ROOT: Self = Self { root: Part::Whole, least: 0, higher: None, lower: None };
}

pub struct RowReader<'a> {
    pub replica: &'a Replica,
    /// If there are any, they travel after each row.
    pub kinds: Option<&'a Kinds>,
    /// Nothing if all rows are held.
    cache: Option<RefCell<RowCache<'a>>>,
    /// The roots to come whose surroundings have not been asked for.
    agenda: Cell<(u32, u32, Reach)>,
}

impl<'a> RowReader<'a> {
    pub fn new(
        replica: &'a Replica,
        kinds: Option<&'a Kinds>,
        source: Option<(&'a dyn Borrower, usize)>,
    ) -> Self {
        let cache = source.map(|(borrower, bytes)| RowCache::new(borrower, bytes).into());
        Self { replica, kinds, cache, agenda: (0, 0, Reach::ROOT).into() }
    }

    #[inline]
    pub fn may_wait(&self) -> bool {
        self.cache.is_some()
    }

    #[inline]
    pub fn is_held(&self, vertex: u32) -> bool {
        !self.may_wait() || self.replica.holds(vertex)
    }

    #[inline(always)]
    pub fn row(&self, vertex: u32, part: Part) -> RowRef<'a> {
        self.row_among(&[vertex], 0, part)
    }

    /// The row of `list[at]`, for a loop that goes on through the list.
    #[inline(always)]
    pub fn row_among(&self, list: &[u32], at: usize, part: Part) -> RowRef<'a> {
        match part {
            _ if !self.is_held(list[at]) => {
                let len = self.len(list[at], part);
                self.borrowed(&list[at..], part).part(|words| &words[..len])
            }
            Part::Higher => self.replica.held_higher(list[at]).into(),
            Part::Whole => self.replica.held_row(list[at]).into(),
        }
    }

    /// Likewise, the whole row and the kinds of its arcs, if there are any.
    #[inline]
    pub fn arcs_among(&self, list: &[u32], at: usize) -> [RowRef<'a>; 2] {
        if self.is_held(list[at]) {
            return held_arcs(self.replica, self.kinds, list[at]).map(RowRef::from);
        }
        let (words, degree) =
            (self.borrowed(&list[at..], Part::Whole), self.replica.degree(list[at]));
        [words.clone().part(|words| &words[..degree]), words.part(|words| &words[degree..])]
    }

    #[inline]
    fn len(&self, vertex: u32, part: Part) -> usize {
        match part {
            Part::Higher => self.replica.higher_count(vertex),
            Part::Whole => self.replica.degree(vertex),
        }
    }

    /// How many words travel.
    #[inline]
    fn words(&self, vertex: u32, part: Part) -> usize {
        if self.kinds.is_some() { 2 * self.replica.degree(vertex) } else { self.len(vertex, part) }
    }

    #[inline]
    fn cached(&self, vertex: u32, part: Part) -> Option<RowRef<'a>> {
        match self.words(vertex, part) {
            0 => Some(RowRef::default()),
            words => self.cache.as_ref()?.borrow().get(vertex, words),
        }
    }

    /// The words of the first vertex of the `list`.
    #[inline(never)]
    fn borrowed(&self, list: &[u32], part: Part) -> RowRef<'a> {
        // It may take two batches, if the first was full already.
        loop {
            if let Some(words) = self.cached(list[0], part) {
                return words;
            } else if self.want_all(list, part) == Flow::Go {
                self.want_agenda();
            }
            self.fetch();
        }
    }

    /// Whether its row can be read without a wait.
    #[inline]
    pub fn has(&self, vertex: u32, part: Part) -> bool {
        self.is_held(vertex) || self.cached(vertex, part).is_some()
    }

    /// Adds its row to the next batch, and says to stop if that is full.
    #[inline]
    pub fn want(&self, vertex: u32, part: Part) -> Flow {
        let Some(cache) = self.cache.as_ref().filter(|_| !self.replica.holds(vertex)) else {
            return Flow::Go;
        };
        let (mut cache, words) = (cache.borrow_mut(), self.words(vertex, part));
        if words > 0 && !cache.is_batch_full() {
            let owner = || self.replica.owner(vertex);
            cache.want(vertex, words, owner).unwrap_or_else(|error| error.unwind());
        }
        if cache.is_batch_full() { Flow::Stop } else { Flow::Go }
    }

    fn want_all(&self, list: &[u32], part: Part) -> Flow {
        const AHEAD: usize = 16;
        list.iter().take(AHEAD).for_each(|&v| self.replica.prefetch_facts(v));
        Flow::of_each(0..list.len(), |at| {
            list.get(at + AHEAD).into_iter().for_each(|&v| self.replica.prefetch_facts(v));
            self.want(list[at], part)
        })
    }

    /// Waits for the batch, and says whether it had any row.
    pub fn fetch(&self) -> bool {
        let fetch = |cache: &RefCell<RowCache>| cache.borrow_mut().fetch();
        self.cache.as_ref().map_or(Ok(false), fetch).unwrap_or_else(|error: Error| error.unwind())
    }

    /// Those of the `roots` that are not skipped, each with its row. What lies around later ones, up to
    /// the `horizon`, fills up the batches.
    #[inline]
    pub fn roots(
        &self,
        roots: Range<u32>,
        horizon: u32,
        reach: Reach,
    ) -> impl Iterator<Item = (u32, RowRef<'a>)> + use<'_, 'a> {
        let (next, end, _) = self.agenda.get();
        let next = if end == horizon { next.max(roots.start) } else { roots.start };
        self.agenda.set((next, horizon, reach));
        roots.filter(move |&root| self.len(root, reach.root) >= reach.least).map(move |root| {
            if self.may_wait() {
                self.agenda.set((self.agenda.get().0.max(root + 1), horizon, reach));
                if !self.has(root, reach.root) {
                    self.want_roots(root..horizon, reach);
                    self.fetch();
                }
            }
            (root, self.row(root, reach.root))
        })
    }

    /// The [`roots`](Self::roots) of the first task of a thread's `run`.
    #[inline]
    pub fn roots_of(&self, run: &[Task], reach: Reach) -> impl Iterator<Item = (u32, RowRef<'a>)> {
        self.roots(run[0].roots.clone(), horizon(run), reach)
    }

    fn want_roots(&self, roots: Range<u32>, reach: Reach) {
        let read = roots.filter(|&root| self.len(root, reach.root) >= reach.least);
        _ = Flow::of_each(read.take(ROOTS_AHEAD), |root| self.want(root, reach.root));
    }

    fn want_agenda(&self) {
        let (next, end, reach) = self.agenda.get();
        let is_covered = |&root: &u32| {
            if self.len(root, reach.root) < reach.least {
                return true;
            } else if !self.has(root, reach.root) {
                self.want_roots(root..end, reach);
                return false;
            }
            let row = self.row(root, reach.root);
            let (higher, lower) = row.split_at(self.replica.higher_count(root));
            let want = |list, part: Option<Part>| {
                part.is_none_or(|part| self.want_all(list, part) == Flow::Go)
            };
            self.want(root, reach.root) == Flow::Go
                && want(higher, reach.higher)
                && want(lower, reach.lower)
        };
        self.agenda.set(((next..end).find(|root| !is_covered(root)).unwrap_or(end), end, reach));
    }
}

/// A row that this rank holds, and the kinds of its arcs if there are any.
#[inline(always)]
pub fn held_arcs<'a>(
    replica: &'a Replica,
    kinds: Option<&'a Kinds>,
    vertex: u32,
) -> [&'a [u32]; 2] {
    let span = replica.rows.span(vertex as usize);
    [&replica.rows.items[span.clone()], kinds.map_or(&[], |kinds| &kinds.of_arc[span])]
}

/// Appends what another rank's reader has asked for of some own rows.
pub fn lend(
    replica: &Replica,
    kinds: Option<&Kinds>,
    wanted: &[[u32; 2]],
    out: &mut Vec<u8>,
) -> Result<()> {
    const AHEAD: usize = 12;
    let rows = &replica.rows;
    for (at, &[vertex, words]) in wanted.iter().enumerate() {
        if let Some(&[far, _]) = wanted.get(at + 2 * AHEAD) {
            prefetch(&rows.offsets, far as usize);
        }
        if let Some(&[near, words]) = wanted.get(at + AHEAD) {
            let start = rows.offsets[near as usize];
            (0..words.min(64) as usize + 15)
                .step_by(16)
                .for_each(|word| prefetch(&rows.items, start + word));
        }
        let [row, kinds] = held_arcs(replica, kinds, vertex);
        out.try_append(cast_slice(&row[..words as usize - kinds.len()]))?;
        out.try_append(cast_slice(kinds))?;
    }
    Ok(())
}

/// Likewise from the graph's file, for rows without kinds. `numbers` are the [replica's](Replica::numbers).
pub fn recover(
    replica: &Replica,
    (file, numbers): &(OpenCopy, Vec<u32>),
    wanted: &[[u32; 2]],
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut row = Vec::new();
    for &[vertex, words] in wanted {
        row.clear();
        row.try_extend(std::iter::repeat_n(0, replica.degree(vertex)))?;
        file.read(replica.original(vertex), &mut row)?;
        for neighbour in &mut row {
            *neighbour = *numbers.get(*neighbour as usize).ok_or_else(|| file.changed())?;
        }
        Simd::best().sort_distinct(&mut row);
        out.try_append(cast_slice(&row[..words as usize]))?;
    }
    file.check_unchanged()
}
