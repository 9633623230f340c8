//! The triangles on every arc, on every rank.

use super::edges;
use crate::error::Result;
use crate::mining::adjacent::{Mined, Root};
use crate::mining::query::Host;
use crate::mining::reader::{Part, Reach, RowReader};
use crate::mining::replica::Replica;
use crate::mining::scheduler::{Flow, Outlet, Round, Scheduler, Tally};
use crate::mining::tasks::{self, Task};
use crate::util::memory;
use crate::util::random::fingerprint;

/// A task gives the number of its first downward arc, and then a count for each.
struct Supports {
    /// The downward arcs before each vertex.
    starts: Vec<usize>,
    tasks: Vec<Task>,
}

impl Supports {
    fn new(replica: &Replica) -> Self {
        let below = |v: u32| replica.degree(v) - replica.higher_count(v);
        let weigh = |v: u32| (16.0 * below(v) as f64 * (replica.degree(v) as f64).sqrt(), 1);
        let tasks = tasks::cut(replica.vertices(), tasks::worth, weigh);
        Self { starts: crate::util::offsets_of(replica.vertices().map(below)), tasks }
    }

    fn round(&self) -> Round {
        let signature = fingerprint(&("supports", &self.tasks));
        Round { phase: "counting triangles", tasks: self.tasks.len(), signature, is_brief: false }
    }

    /// The `reader` gives the roots' rows, and the `graph` all others.
    fn work(&self, graph: &impl Mined, reader: &RowReader, out: &mut Outlet) -> Result<()> {
        let mut scratch = edges::Scratch::new(graph.vertices())?;
        out.for_each_task(&self.tasks, |out, run| {
            out.bytes.extend((self.starts[run[0].roots.start as usize] as u64).to_le_bytes());
            let reach = Reach { lower: Some(Part::Whole), ..Reach::ROOT };
            for (vertex, row) in reader.roots_of(run, reach) {
                graph.prefetch_after(vertex);
                let record = |_, triangles| out.bytes.extend((triangles as u32).to_le_bytes());
                scratch.for_each_support(graph, Root { vertex, row: &row }, record);
            }
            Ok(())
        })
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

/// Whether the checkpoint's next round is that of [`of_arcs`].
pub fn are_begun(scheduler: &Scheduler, host: Host) -> Result<bool> {
    scheduler.has_begun(|| Ok(Supports::new(host.replica).round().signature))
}

/// They lie as the arcs of a whole replica do.
pub fn of_arcs(scheduler: &mut Scheduler, host: Host) -> Result<Vec<u32>> {
    let (replica, job) = (host.replica, Supports::new(host.replica));
    let mut gathered = Gathered(memory::zeroed(4 * job.starts[replica.rows.count()])?);
    let counts = scheduler.round(job.round(), &mut gathered, &|out| match host.reader() {
        reader if reader.may_wait() => job.work(&reader, &reader, out),
        reader => job.work(replica, &reader, out),
    })?;
    let mut counts = counts.as_chunks().0.iter().map(|&count| u32::from_le_bytes(count));
    // Going down the vertices fills each row from its start, the upward arcs first.
    let (mut supports, reader) = (memory::zeroed(replica.arcs())?, host.reader_between(scheduler));
    let mut next = memory::collect(replica.vertices().map(|v| replica.arcs_before(v)))?;
    for (v, row) in reader.roots(replica.vertices(), replica.vertices().end, Reach::ROOT) {
        for (&w, count) in row[replica.higher_count(v)..].iter().zip(&mut counts) {
            for end in [v, w] {
                supports[next[end as usize]] = count;
                next[end as usize] += 1;
            }
        }
    }
    Ok(supports)
}
