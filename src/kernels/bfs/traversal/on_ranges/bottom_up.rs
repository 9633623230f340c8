//! The bottom-up step: each unvisited vertex looks for its first visited in-neighbour.
//!
//! Any such neighbour is in the frontier, so the visited bitmap serves as the frontier's. In
//! stages without a branch, all vertices try their hub or else their first neighbour, and then their
//! first few. Only the few that are left go through their rows. Where rows repeat each other, the
//! processor predicts a plain loop, which is then faster.

use std::ops::Range;
use std::rc::Rc;

use crossbeam_utils::CachePadded;

use super::indexes::{Hubs, Repetitive};
use super::search::SearchState;
use crate::error::Result;
use crate::exchange::frontier::Subset;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::linked::Linked;
use crate::kernels::bfs::traversal::tree::SharedTree;
use crate::parallel::team::PerThread;
use crate::simd::{Simd, prefetch};
use crate::util::rows::Rows;
use crate::util::{bits, block_at};

const TASK_VERTICES: usize = 64 * Subset::RUN_WORDS;
/// This many neighbours are tested at once: their cache misses overlap, and one branch can fail.
const BLOCK: usize = 8;
/// When only reachability is needed, a task is skipped if this many of its first vertices have no
/// visited neighbour.
const FRUITLESS: usize = 64;

/// The state of a run of bottom-up steps.
pub struct Sweep {
    reversed: Graph,
    linked: Rc<Linked>,
    hubs: Option<Rc<Hubs>>,
    is_repetitive: bool,
    tasks: PerThread<Box<Task>>,
}

impl Sweep {
    /// Collective. Without a number of `candidates`, it uses no hubs.
    pub fn new(graph: &Graph, candidates: Option<usize>) -> Result<Self> {
        let reversed = graph.reversed()?;
        let linked = Linked::of(&reversed)?;
        let hubs =
            candidates.map(|most| graph.index(|| Hubs::new(graph, &reversed, most))).transpose()?;
        let is_repetitive = graph.index(|| Ok(Repetitive::new(&reversed)))?.0;
        let tasks = graph.context().team().per_thread(|| Ok(bytemuck::zeroed_box()))?;
        Ok(Self { reversed, linked, hubs, is_repetitive, tasks })
    }
}

struct Step<'a> {
    simd: Simd,
    own: Range<usize>,
    incoming: &'a Rows<Vertex>,
    linked: &'a [[u64; 2]],
    hubs: Option<&'a Hubs>,
    visited: &'a [u64],
    /// Without depths, a vertex may as well be left for a later step, or for the caller.
    is_thorough: bool,
    tree: SharedTree<'a>,
    /// That of the level being found.
    depth: u32,
}

impl SearchState<'_> {
    /// Collective. Visits the next level, and returns its size on all ranks.
    pub(super) fn step_bottom_up(&mut self, sweep: &mut Sweep) -> Result<usize> {
        let (context, own) = (self.graph.context(), self.graph.ranges().own());
        let (Sweep { reversed, linked, hubs, is_repetitive, tasks }, simd) = (sweep, Simd::best());
        let step = Step {
            simd,
            own: own.clone(),
            incoming: reversed.rows(),
            linked: &linked.words,
            hubs: hubs.as_deref(),
            visited: &[],
            is_thorough: self.tree.is_recorded(),
            tree: self.tree.shared(),
            depth: self.depth + 1,
        };
        let scan = |task: &mut CachePadded<Box<Task>>,
                    visited: &[u64],
                    first: usize,
                    level: &mut [u64]| {
            let step = Step { visited, own: own.clone(), ..step };
            Ok(match *is_repetitive {
                true => simd.widen(
                    #[inline(always)]
                    || step.scan_plainly(first, level),
                ),
                false => simd.widen(
                    #[inline(always)]
                    || step.scan(first, level, task),
                ),
            })
        };
        let found = self.frontier.pull(context.team(), (&own, &mut self.visited), tasks, scan)?;
        self.share_visited()?;
        context.comm().sum(found.into_iter().sum())
    }
}

/// The vertices of a task, each by its offset from the task's first.
#[derive(bytemuck::Zeroable)]
struct Task {
    /// The first vertex, as an own one. It wraps if that lies before them.
    first: usize,
    /// Those that are still looking.
    open: [u16; TASK_VERTICES],
    open_count: usize,
    /// Those that are done, each with its parent.
    found: [(u16, Vertex); TASK_VERTICES],
    found_count: usize,
}

impl Step<'_> {
    /// Fills `level`, which is the own words from `first_word` on. Returns how many vertices it has.
    #[inline(always)]
    fn scan(&self, first_word: usize, level: &mut [u64], task: &mut Task) -> usize {
        let first_vertex = (self.own.start / 64 + first_word) * 64;
        (task.first, task.found_count) = (first_vertex.wrapping_sub(self.own.start), 0);
        let (offsets, items) = (&self.incoming.offsets[..], &self.incoming.items[..]);
        let (linked, visited) = (&self.linked[first_word..], &self.visited[first_vertex / 64..]);
        let (mut count, mut any_found) = (0, 0);
        for word in 0..level.len() {
            let ([now, has_more], first) = (linked[word], task.first.wrapping_add(64 * word));
            let open = now & !visited[word];
            level[word] = if let Some(Hubs(hubs)) = self.hubs {
                self.try_one(first, open, |local| hubs[local])
            } else {
                let next = linked.get(word + 1).map_or(0, |next| next[0] & !visited[word + 1]);
                for bit in bits::ones_of(next) {
                    prefetch(items, offsets[first.wrapping_add(64 + bit)]);
                }
                self.try_one(first, open, |local| items[offsets[local]])
            };
            for bit in bits::ones_of(open & !level[word] & has_more) {
                task.open[count % TASK_VERTICES] = (64 * word + bit) as u16;
                count += 1;
            }
            any_found |= level[word];
            if !self.is_thorough && any_found == 0 && count >= FRUITLESS {
                level.fill(0);
                return 0;
            }
        }
        task.open_count = count;
        let hits: usize = level.iter().map(|word| word.count_ones() as usize).sum();
        self.try_block(task);
        if self.is_thorough {
            self.try_rest(task);
        }

        let (tree, depth) = (self.tree, self.depth);
        for &(offset, parent) in &task.found[..task.found_count] {
            bits::set(level, offset.into());
            tree.set(task.first.wrapping_add(offset.into()), depth, parent);
        }
        hits + task.found_count
    }

    /// Like [`scan`](Self::scan), with the same parents.
    #[inline(always)]
    fn scan_plainly(&self, first_word: usize, level: &mut [u64]) -> usize {
        let (visited, tree, depth) = (self.visited, self.tree, self.depth);
        let (offsets, items) = (&self.incoming.offsets[..], &self.incoming.items[..]);
        let mut found = 0;
        for (hits, word) in level.iter_mut().zip(first_word..) {
            let at = self.own.start / 64 + word;
            let (first, open) =
                ((64 * at).wrapping_sub(self.own.start), self.linked[word][0] & !visited[at]);
            let mut reached = match self.hubs {
                Some(Hubs(hubs)) => self.try_one(first, open, |local| hubs[local]),
                None => 0,
            };
            for bit in bits::ones_of(open & !reached) {
                let local = first.wrapping_add(bit);
                for &tail in &items[offsets[local]..offsets[local + 1]] {
                    if bits::get(visited, tail.number()) {
                        tree.set(local, depth, tail);
                        reached |= 1 << bit;
                        break;
                    }
                }
            }
            (*hits, found) = (reached, found + reached.count_ones() as usize);
        }
        found
    }

    /// Visits those of the `open` vertices from `first` on whose `chosen` neighbour is visited, and
    /// returns them.
    #[inline(always)]
    fn try_one(&self, first: usize, open: u64, chosen: impl Fn(usize) -> Vertex) -> u64 {
        let (visited, tree, depth) = (self.visited, self.tree, self.depth);
        let chosen = |bit: usize| chosen(first.wrapping_add(bit));
        let mut hits = 0;
        for bit in bits::ones_of(open) {
            hits |= u64::from(bits::get(visited, chosen(bit).number())) << bit;
        }
        for bit in bits::ones_of(hits) {
            tree.set(first.wrapping_add(bit), depth, chosen(bit));
        }
        hits
    }

    /// Tries the first [`BLOCK`] neighbours.
    #[inline(always)]
    fn try_block(&self, task: &mut Task) {
        const AHEAD: usize = 24;
        let (visited, offsets, items) =
            (self.visited, &self.incoming.offsets[..], &self.incoming.items[..]);
        let (mut open, mut found, count) = (0, task.found_count, task.open_count);
        let (first, simd) = (task.first, self.simd);
        let ask_for = |offset: u16| {
            let start = offsets[first.wrapping_add(offset.into())];
            prefetch(items, start);
            prefetch(items, start + BLOCK - 1);
        };
        task.open[..count.min(AHEAD)].iter().copied().for_each(ask_for);
        for at in 0..count {
            ask_for(task.open[(at + AHEAD).min(count - 1) % TASK_VERTICES]);
            let offset = task.open[at % TASK_VERTICES];
            let local = task.first.wrapping_add(offset.into());
            let (start, end) = (offsets[local], offsets[local + 1]);
            // A short row's block runs on into the next rows, and those hits are masked.
            let block = block_at(&items[start..]);
            let hits =
                simd.members_among(&block, 0, visited) & ((1 << (end - start).min(BLOCK)) - 1);
            let parent = block[(hits.trailing_zeros() as usize).min(BLOCK - 1)];
            task.found[found % TASK_VERTICES] = (offset, parent);
            task.open[open % TASK_VERTICES] = offset;
            found += usize::from(hits != 0);
            open += usize::from((hits == 0) & (end - start > BLOCK));
        }
        (task.open_count, task.found_count) = (open, found);
    }

    #[inline(always)]
    fn try_rest(&self, task: &mut Task) {
        const AHEAD: usize = 8;
        let (open, first) = (&task.open[..task.open_count], task.first);
        let ask_for = |&offset: &u16| {
            let start = self.incoming.offsets[first.wrapping_add(offset.into())] + BLOCK;
            prefetch(&self.incoming.items, start + 7);
            prefetch(&self.incoming.items, start + 23);
        };
        open.iter().take(AHEAD).for_each(ask_for);
        for (at, &offset) in open.iter().enumerate() {
            open.get(at + AHEAD).into_iter().for_each(ask_for);
            let row = self.incoming.row(task.first.wrapping_add(offset.into()));
            if let Some(parent) = first_visited(self.simd, row, self.visited) {
                task.found[task.found_count % TASK_VERTICES] = (offset, parent);
                task.found_count += 1;
            }
        }
    }
}

/// The first visited vertex of a row whose first block has none.
#[inline(always)]
fn first_visited(simd: Simd, row: &[Vertex], visited: &[u64]) -> Option<Vertex> {
    let (blocks, rest) = row[BLOCK..].as_chunks::<BLOCK>();
    for block in blocks {
        let hits = simd.members_among(block, 0, visited);
        if hits != 0 {
            return Some(block[hits.trailing_zeros() as usize]);
        }
    }
    let last = row.last_chunk().filter(|_| !rest.is_empty())?;
    last.get(simd.members_among(last, 0, visited).trailing_zeros() as usize).copied()
}
