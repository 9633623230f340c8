//! Cliques of any size, found at their lowest vertex in a bit matrix of its neighbours above.
//!
//! Counting pivots, so that a large clique's subsets cost one binomial (Jain and Seshadhri, WSDM
//! 2020). Listing branches only on the vertices that a greedy colouring cannot rule out (Tomita
//! and Seki, DMTCS 2003), and counting stops where it rules out all.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::neighbourhood::{Matrix, Neighbourhood};
use super::query::Host;
use super::reader::{Part, Reach};
use super::replica::Replica;
use super::scheduler::{Flow, Scheduler};
use super::sums::{Count, add_to, choose, plus, times};
use super::tasks::{self, Slice, Task};
use crate::error::Result;
use crate::simd::Simd;
use crate::util::bits;
use crate::util::random::fingerprint;

/// A count tries a colouring where a clique needs at least this many of the set's vertices.
const COLOURED_SIZE: usize = 6;

/// A set of a matrix's vertices: an array where rows are short, so that loops over it unroll.
trait Set: Clone + PartialEq + AsRef<[u64]> + AsMut<[u64]> {
    #[inline(always)]
    fn size(&self) -> usize {
        self.as_ref().iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    fn remove(&mut self, v: usize) {
        self.as_mut()[v / 64] &= !(1 << (v % 64));
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<usize> {
        let (at, word) = self.as_mut().iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let v = 64 * at + word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(v)
    }

    #[inline(always)]
    fn row<'m>(&self, matrix: &'m Matrix, v: usize) -> &'m [u64] {
        &matrix.words[v * self.as_ref().len()..][..self.as_ref().len()]
    }

    /// The members that are neighbours of `v`, or else those that are not.
    #[inline(always)]
    fn beside(&self, matrix: &Matrix, v: usize, adjacent: bool) -> Self {
        let (mut kept, flip) = (self.clone(), if adjacent { 0 } else { !0 });
        kept.as_mut()
            .iter_mut()
            .zip(self.row(matrix, v))
            .for_each(|(word, row)| *word &= row ^ flip);
        kept
    }

    #[inline(always)]
    fn degree(&self, matrix: &Matrix, v: usize) -> usize {
        let words = self.as_ref().iter().zip(self.row(matrix, v));
        words.map(|(word, row)| (word & row).count_ones() as usize).sum()
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.as_ref().iter().all(|&word| word == 0)
    }

    /// The members that a greedy colouring with so many `colours` leaves over. Any larger clique has one.
    #[inline(always)]
    fn uncoloured(&self, matrix: &Matrix, colours: usize) -> Self {
        let mut left_over = self.clone();
        for _ in 0..colours {
            let mut open = left_over.clone();
            if open.is_empty() {
                break;
            }
            while let Some(v) = open.pop() {
                left_over.remove(v);
                open = open.beside(matrix, v, false);
            }
        }
        left_over
    }

    #[inline(always)]
    fn edges(mut self, matrix: &Matrix) -> usize {
        let mut edges = 0;
        while let Some(v) = self.pop() {
            edges += self.degree(matrix, v);
        }
        edges
    }
}

impl<S: Clone + PartialEq + AsRef<[u64]> + AsMut<[u64]>> Set for S {}

/// Evaluates `$body` with `$all` as the set of all the matrix's vertices.
macro_rules! with_all_of {
    ($matrix:expr, |$all:ident| $body:expr) => {
        with_all_of!($matrix, $all, $body, 1 => [0u64; 1], 2 => [0u64; 2], 4 => [0u64; 4], 8 => [0u64; 8],
            _ => vec![0u64; $matrix.width])
    };
    ($matrix:expr, $all:ident, $body:expr, $($width:pat => $empty:expr),*) => {
        match $matrix.width {
            $($width => {
                let mut $all = $empty;
                bits::set_range(&mut $all, 0..$matrix.size);
                $body
            })*
        }
    };
}

/// A search within one matrix.
pub struct Search<'a> {
    pub matrix: &'a Matrix,
    pub dismissal: &'a AtomicBool,
}

impl Search<'_> {
    /// The slice's share of the cliques of `size`, with `free` more vertices adjacent to all.
    pub fn count(&self, size: usize, free: usize, slice: Slice) -> Count {
        with_all_of!(self.matrix, |all| self.count_in(Simd::best(), all, size, free, slice))
    }

    fn count_in<S: Set>(
        &self,
        simd: Simd,
        set: S,
        size: usize,
        free: usize,
        slice: Slice,
    ) -> Count {
        simd.widen(
            #[inline(always)]
            || match size {
                ..=3 => self.count_small(set, size, free, slice),
                _ => self.count_by_pivots(simd, set, size, free, slice),
            },
        )
    }

    #[inline(always)]
    fn count_small<S: Set>(&self, mut set: S, size: usize, free: usize, slice: Slice) -> Count {
        let mut within = [u128::from(slice.leads()), 0, 0, 0];
        let mut turn = slice.first;
        while let Some(v) = set.pop() {
            if turn == 0 {
                let later = set.beside(self.matrix, v, true);
                within[1] += 1;
                within[2] += later.size() as u128;
                within[3] += if size == 3 { later.edges(self.matrix) as u128 } else { 0 };
            }
            turn = turn.checked_sub(1).unwrap_or(slice.stride - 1);
        }
        if free == 0 {
            return Some(within[size]);
        }
        (0..=size)
            .map(|taken| times(Some(within[taken]), choose(free, size - taken)))
            .fold(Some(0), plus)
    }

    /// A clique holds a vertex that the pivot misses, or else may take the pivot or leave it.
    #[inline(always)]
    fn count_by_pivots<S: Set>(
        &self,
        simd: Simd,
        mut set: S,
        size: usize,
        mut free: usize,
        slice: Slice,
    ) -> Count {
        let (mut total, mut turn, mut left) = (0u128, slice.first, set.size());
        while left > 0 && left + free >= size && !self.dismissal.load(Relaxed) {
            let (mut unseen, mut pivot) = (set.clone(), (usize::MAX, 0));
            while let Some(v) = unseen.pop() {
                let degree = set.degree(self.matrix, v);
                let missed = left - 1 - degree;
                if missed == 0 || degree + 1 + free < size {
                    set.remove(v);
                    (left, free) = (left - 1, free + usize::from(missed == 0));
                } else {
                    pivot = pivot.min((missed, v));
                }
            }
            if left == 0 {
                break;
            }
            if size >= free + COLOURED_SIZE
                && set.uncoloured(self.matrix, size - free - 1).is_empty()
            {
                break;
            }
            set.remove(pivot.1);
            let mut missed = set.beside(self.matrix, pivot.1, false);
            // Twins come one after another, and have the same cliques.
            let mut last: Option<(S, u128)> = None;
            while let Some(v) = missed.pop() {
                set.remove(v);
                if turn == 0 {
                    let later = set.beside(self.matrix, v, true);
                    let count = match last.filter(|last| last.0 == later) {
                        Some((_, count)) => count,
                        None => self.count_in(simd, later.clone(), size - 1, free, Slice::WHOLE)?,
                    };
                    (total, last) = (total.checked_add(count)?, Some((later, count)));
                }
                turn = turn.checked_sub(1).unwrap_or(slice.stride - 1);
            }
            (left, free) = (set.size(), free + 1);
        }
        if slice.leads() { plus(Some(total), choose(free, size)) } else { Some(total) }
    }

    /// Calls `take(first vertices, choices for the last)` for the slice's cliques of `size`.
    pub fn list(
        &self,
        size: usize,
        slice: Slice,
        take: &mut impl FnMut(&[usize], &[u64]) -> Flow,
    ) -> Flow {
        with_all_of!(self.matrix, |all| self.list_in(all, size, slice, &mut Vec::new(), take))
    }

    fn list_in<S: Set>(
        &self,
        mut set: S,
        size: usize,
        slice: Slice,
        chosen: &mut Vec<usize>,
        take: &mut impl FnMut(&[usize], &[u64]) -> Flow,
    ) -> Flow {
        if size == 1 {
            return if slice.leads() { take(chosen, set.as_ref()) } else { Flow::Go };
        }
        let mut left_over = set.uncoloured(self.matrix, size - 1);
        for (turn, v) in std::iter::from_fn(|| left_over.pop()).enumerate() {
            set.remove(v);
            if turn as u32 % slice.stride == slice.first {
                chosen.push(v);
                let later = set.beside(self.matrix, v, true);
                let flow = self.list_in(later, size - 1, Slice::WHOLE, chosen, take);
                chosen.pop();
                if flow == Flow::Stop || self.dismissal.load(Relaxed) {
                    return Flow::Stop;
                }
            }
        }
        Flow::Go
    }
}

/// The tasks of a search for the cliques of `size`.
pub fn tasks(replica: &Replica, size: usize) -> Vec<Task> {
    let weigh = |root: u32| match replica.higher_count(root) {
        above if above + 1 < size => (0.0, 1),
        above => {
            // Pivoting keeps deep searches near the cost of a few levels.
            let per_pair =
                (4..size.min(7)).fold(1.0, |steps, _| steps * (1.0 + above as f64 / 32.0));
            ((above * above) as f64 * per_pair, if size > 4 { above / 16 } else { 1 })
        }
    };
    tasks::cut(replica.vertices(), tasks::worth, weigh)
}

/// The graph around each root in which cliques are counted.
#[derive(Clone, Copy, Hash)]
pub enum Among {
    /// Its neighbours above it.
    Higher,
    /// All its neighbours, joined where they have no edge.
    Strangers,
}

impl Among {
    /// What is read at a root that needs so many neighbours.
    pub fn reach(self, least: usize) -> Reach {
        let higher = Some(Part::Higher);
        match self {
            Self::Higher => Reach { root: Part::Higher, least, higher, lower: None },
            Self::Strangers => Reach { root: Part::Whole, least, higher, lower: higher },
        }
    }
}

/// The number of cliques of `size` vertices.
pub fn count(scheduler: &mut Scheduler, host: Host, size: usize) -> Result<u128> {
    count_among(scheduler, host, Among::Higher, size - 1, &tasks(host.replica, size))
}

/// The sum, over the tasks' roots, of the cliques of `size` around each.
pub fn count_among(
    scheduler: &mut Scheduler,
    host: Host,
    among: Among,
    size: usize,
    tasks: &[Task],
) -> Result<u128> {
    let signature = fingerprint(&("cliques", among, size, tasks));
    let sums = scheduler.sums("counting cliques", tasks.len(), signature, &|out| {
        let (reader, mut local) = (host.reader(), Neighbourhood::new(host.replica)?);
        out.for_each_task(tasks, |out, run| {
            let (slice, mut total) = (run[0].slice, Some(0));
            for (_, members) in reader.roots_of(run, among.reach(size)) {
                match among {
                    Among::Higher => local.fill_matrix(&reader, &members),
                    Among::Strangers => local.fill_complement(&reader, &members),
                }?;
                let search = Search { matrix: &local.matrix, dismissal: out.dismissal() };
                total = plus(total, search.count(size, members.len() - local.matrix.size, slice));
            }
            add_to(out, 0, total)
        })
    })?;
    Ok(sums.get(0))
}
