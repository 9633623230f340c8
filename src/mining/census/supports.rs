//! The triangles on every arc, on every rank.

use super::edges;
use crate::error::Result;
use crate::mining::adjacent::{Mined, Root, RootVisitor, visit_roots};
use crate::mining::query::Host;
use crate::mining::reader::{Part, Reach, RowReader};
use crate::mining::scheduler::{Flow, Job, Outlet, Scheduler, Tally};
use crate::mining::tasks::{self, Task};
use crate::util::memory;
use crate::util::random::fingerprint;
use crate::util::row_ref::RowRef;

/// A task gives the number of its first downward arc, and then a count for each.
struct Supports<'a> {
    host: Host<'a>,
    /// The downward arcs before each vertex.
    starts: Vec<usize>,
    tasks: Vec<Task>,
}

impl<'a> Supports<'a> {
    fn new(host: Host<'a>) -> Self {
        let replica = host.replica;
        let below = |v: u32| replica.degree(v) - replica.higher_count(v);
        let weigh = |v: u32| (16.0 * below(v) as f64 * (replica.degree(v) as f64).sqrt(), 1);
        let tasks = tasks::cut(replica.vertices(), tasks::worth, weigh);
        Self { host, starts: crate::util::offsets_of(replica.vertices().map(below)), tasks }
    }
}

impl Job for Supports<'_> {
    type Scratch<'a>
        = (RowReader<'a>, edges::Scratch)
    where
        Self: 'a;

    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn signature(&self) -> u64 {
        fingerprint(&("supports", &self.tasks))
    }

    fn scratch(&self) -> Result<Self::Scratch<'_>> {
        Ok((self.host.reader(), edges::Scratch::new(self.host.replica.rows.count())?))
    }

    fn run<'a>(
        &'a self,
        (reader, scratch): &mut Self::Scratch<'a>,
        task: usize,
        out: &mut Outlet,
    ) -> Result<()> {
        let first_arc = self.starts[self.tasks[task].roots.start as usize];
        out.bytes.extend((first_arc as u64).to_le_bytes());
        let (tasks, reach) =
            (out.run_of(&self.tasks), Reach { lower: Some(Part::Whole), ..Reach::ROOT });
        visit_roots(reader, tasks, reach, &mut Recorder { scratch, bytes: &mut out.bytes })
    }
}

/// Appends the count of each downward arc.
struct Recorder<'t> {
    scratch: &'t mut edges::Scratch,
    bytes: &'t mut Vec<u8>,
}

impl RootVisitor<'_> for Recorder<'_> {
    #[inline(always)]
    fn visit(&mut self, graph: &impl Mined, vertex: u32, row: &RowRef) -> Result<()> {
        let record = |_, triangles| self.bytes.extend((triangles as u32).to_le_bytes());
        self.scratch.for_each_support(graph, Root { vertex, row }, record);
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

/// Whether the checkpoint's next round is that of [`of_arcs`].
pub fn are_begun(scheduler: &Scheduler, host: Host) -> Result<bool> {
    scheduler.has_begun(|| Ok(Supports::new(host).signature()))
}

/// They lie as the arcs of a whole replica do.
pub fn of_arcs(scheduler: &mut Scheduler, host: Host) -> Result<Vec<u32>> {
    let (replica, job) = (host.replica, Supports::new(host));
    let mut gathered = Gathered(memory::zeroed(4 * job.starts[replica.rows.count()])?);
    let counts = scheduler.round("counting triangles", &job, &mut gathered)?;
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
