//! The triangles on every arc, on every rank.

use super::edges;
use crate::error::Result;
use crate::mining::replica::Replica;
use crate::mining::scheduler::{Flow, Job, Outlet, Scheduler, Tally};
use crate::mining::tasks::{self, Task};
use crate::util::memory;
use crate::util::random::fingerprint;

/// A task gives the number of its first downward arc, and then a count for each.
struct Supports<'a> {
    replica: &'a Replica,
    /// The downward arcs before each vertex.
    starts: Vec<usize>,
    tasks: Vec<Task>,
}

impl Job for Supports<'_> {
    type Scratch<'a>
        = edges::Scratch
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        fingerprint(&("supports", &self.tasks))
    }

    fn scratch(&self) -> Result<edges::Scratch> {
        edges::Scratch::new(self.replica.rows.count())
    }

    fn run(&self, scratch: &mut edges::Scratch, task: usize, out: &mut Outlet) -> Result<()> {
        let roots = self.tasks[task].roots.clone();
        out.bytes.extend((self.starts[roots.start as usize] as u64).to_le_bytes());
        for root in roots {
            scratch.for_each_support(&self.replica.rows, root as usize, |_, triangles| {
                out.bytes.extend((triangles as u32).to_le_bytes());
            });
        }
        Ok(())
    }
}

/// The tasks' counts, each in its place.
struct Gathered(Vec<u8>);

impl Tally for Gathered {
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow> {
        let (start, counts) = piece.split_first_chunk().expect("a piece opens with its place");
        self.0[4 * u64::from_le_bytes(*start) as usize..][..counts.len()].copy_from_slice(counts);
        Ok(Flow::Go)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        memory::collect(self.0.iter().copied())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        let fits = saved.len() == self.0.len();
        self.0.iter_mut().zip(saved).for_each(|(byte, saved)| *byte = *saved);
        Ok(fits)
    }
}

pub fn of_arcs(scheduler: &mut Scheduler, replica: &Replica) -> Result<Vec<u32>> {
    let (rows, below) = (&replica.rows, |v: u32| &replica.row(v)[replica.higher_degree(v).len()..]);
    let weigh = |v: u32| (16.0 * below(v).len() as f64 * (replica.degree(v) as f64).sqrt(), 1);
    let tasks = tasks::cut(replica.vertices(), tasks::worth, weigh);
    let starts = crate::util::offsets_of(replica.vertices().map(|v| below(v).len()));
    let mut gathered = Gathered(memory::zeroed(4 * starts[rows.count()])?);
    let counts = scheduler.round(
        "counting triangles",
        &Supports { replica, starts, tasks },
        &mut gathered,
    )?;
    let mut counts = counts.as_chunks().0.iter().map(|&count| u32::from_le_bytes(count));
    // Going down the vertices fills each row from its start, the upward arcs first.
    let (mut supports, mut next) =
        (memory::zeroed(rows.items.len())?, memory::collect(rows.offsets.iter().copied())?);
    for v in replica.vertices() {
        for (&w, count) in below(v).iter().zip(&mut counts) {
            for end in [v, w] {
                supports[next[end as usize]] = count;
                next[end as usize] += 1;
            }
        }
    }
    Ok(supports)
}
