//! The threads that run a rank's tasks, and the desk at which they meet the calling thread.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::{Flow, Job};
use crate::error::{Error, Result, error};

/// A task's result is cut into pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;
/// For each thread: the bytes at which the calling thread is woken, and those at which work waits.
const WAKE_BYTES: usize = 2 * PIECE_BYTES;
const HELD_BYTES: usize = 8 * PIECE_BYTES;
/// Work in hand for this long hides the wait for more.
const STOCK: Duration = Duration::from_millis(60);
/// The search for a clique recurses once for each of its vertices.
const STACK_BYTES: usize = 16 << 20;

/// The `number`-th piece of a task's result.
pub struct Piece {
    pub task: u32,
    pub number: u32,
    pub last: bool,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
struct Desk {
    todo: VecDeque<u32>,
    running: usize,
    /// The calling thread is woken when `todo` shrinks to this length.
    low: Option<usize>,
    pieces: Vec<Piece>,
    held_bytes: usize,
    spare: Vec<Vec<u8>>,
    /// A running mean of the time that a task takes.
    pace: Option<Duration>,
    failure: Option<Error>,
    news: bool,
}

#[derive(Default)]
pub struct Crew {
    threads: usize,
    desk: Mutex<Desk>,
    for_threads: Condvar,
    for_caller: Condvar,
    dismissed: AtomicBool,
}

/// Where a task puts its result.
pub struct Outlet<'a> {
    pub bytes: Vec<u8>,
    crew: &'a Crew,
    task: u32,
    number: u32,
    urgent: bool,
}

impl<'a> Outlet<'a> {
    /// Set when the round is over, and what the task gives no longer matters.
    pub fn dismissal(&self) -> &'a AtomicBool {
        &self.crew.dismissed
    }

    /// Passes the bytes on if they are many. Call it between whole records.
    #[inline]
    pub fn spill(&mut self) -> Flow {
        if self.bytes.len() >= PIECE_BYTES { self.hand_in(None) } else { Flow::Go }
    }

    /// Has the result passed on as soon as the task ends, since it may end the round.
    pub fn hurry(&mut self) {
        self.urgent = true;
    }

    /// `took` is the task's time, if this is its last piece.
    fn hand_in(&mut self, took: Option<Duration>) -> Flow {
        let (crew, mut desk) = (self.crew, self.crew.desk.lock());
        while desk.held_bytes >= HELD_BYTES * crew.threads && !crew.is_dismissed() {
            crew.for_threads.wait(&mut desk);
        }
        if crew.is_dismissed() {
            self.bytes.clear();
            return Flow::Stop;
        }
        // A short result is copied, so that it does not hold on to a large buffer.
        let bytes = if self.bytes.len() < PIECE_BYTES {
            self.bytes.drain(..).as_slice().to_vec()
        } else {
            std::mem::replace(&mut self.bytes, desk.spare.pop().unwrap_or_default())
        };
        desk.held_bytes += bytes.len();
        desk.pieces.push(Piece {
            task: self.task,
            number: self.number,
            last: took.is_some(),
            bytes,
        });
        self.number += 1;
        if let Some(took) = took {
            desk.running -= 1;
            desk.pace = Some(desk.pace.map_or(took, |pace| (3 * pace + took) / 4));
        }
        let idle = took.is_some() && desk.todo.is_empty();
        if idle || self.urgent || desk.held_bytes >= WAKE_BYTES * crew.threads {
            crew.wake_caller(&mut desk);
        }
        Flow::Go
    }
}

impl Crew {
    /// Has `threads` threads stand by for the job's tasks while `manage` runs.
    pub fn with<T>(
        threads: usize,
        job: &impl Job,
        manage: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        struct Dismiss<'a>(&'a Crew);
        impl Drop for Dismiss<'_> {
            fn drop(&mut self) {
                self.0.dismiss();
            }
        }
        let crew = Self { threads, ..Self::default() };
        std::thread::scope(|scope| {
            let _even_on_a_panic = Dismiss(&crew);
            for _ in 0..threads {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                thread
                    .spawn_scoped(scope, || crew.work_or_report(job))
                    .map_err(|cause| error!(Memory, "could not start a thread: {cause}"))?;
            }
            manage(&crew)
        })
    }

    fn work_or_report(&self, job: &impl Job) {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.work(job)));
        if let Err(error) = outcome.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))) {
            let mut desk = self.desk.lock();
            desk.failure.get_or_insert(error);
            self.wake_caller(&mut desk);
        }
    }

    fn work(&self, job: &impl Job) -> Result<()> {
        let mut scratch = job.scratch()?;
        let mut out = Outlet { bytes: Vec::new(), crew: self, task: 0, number: 0, urgent: false };
        while let Some(task) = self.next_task() {
            (out.task, out.number, out.urgent) = (task, 0, false);
            let start = Instant::now();
            job.run(&mut scratch, task as usize, &mut out)?;
            _ = out.hand_in(Some(start.elapsed()));
        }
        Ok(())
    }

    fn next_task(&self) -> Option<u32> {
        let mut desk = self.desk.lock();
        while !self.is_dismissed() {
            if let Some(task) = desk.todo.pop_front() {
                desk.running += 1;
                if desk.low == Some(desk.todo.len()) {
                    self.wake_caller(&mut desk);
                }
                return Some(task);
            }
            self.for_threads.wait(&mut desk);
        }
        None
    }

    fn wake_caller(&self, desk: &mut Desk) {
        desk.news = true;
        self.for_caller.notify_one();
    }

    fn is_dismissed(&self) -> bool {
        self.dismissed.load(Relaxed)
    }

    /// Stops the threads, in the middle of their tasks too.
    pub fn dismiss(&self) {
        let _desk = self.desk.lock();
        self.dismissed.store(true, Relaxed);
        self.for_threads.notify_all();
    }

    /// How many more tasks it should be given.
    pub fn wanted(&self) -> usize {
        let desk = self.desk.lock();
        let each = desk.pace.map_or(1, |pace| STOCK.as_nanos() / pace.as_nanos().max(1));
        let stock = self.threads * each.clamp(1, 4096) as usize;
        let in_hand = (desk.todo.len() + desk.running).saturating_sub(self.threads);
        let idle = self.threads.saturating_sub(desk.todo.len() + desk.running);
        if in_hand <= stock / 2 { stock - in_hand + idle } else { 0 }
    }

    pub fn is_idle(&self) -> bool {
        let desk = self.desk.lock();
        desk.todo.len() + desk.running == 0
    }

    pub fn assign(&self, tasks: &[u32]) {
        if !tasks.is_empty() {
            let mut desk = self.desk.lock();
            desk.todo.extend(tasks);
            desk.low = Some(desk.todo.len() / 3);
            self.for_threads.notify_all();
        }
    }

    /// Sleeps until there is news, or for `longest`.
    pub fn wait(&self, longest: Duration) {
        let mut desk = self.desk.lock();
        if !desk.news {
            self.for_caller.wait_for(&mut desk, longest);
        }
        desk.news = false;
    }

    /// Hands `take` the pieces that have come in. Fails if a task has.
    pub fn collect(&self, mut take: impl FnMut(&mut Piece) -> Result<()>) -> Result<usize> {
        let mut desk = self.desk.lock();
        desk.failure.take().map_or(Ok(()), Err)?;
        let mut pieces = std::mem::take(&mut desk.pieces);
        if std::mem::take(&mut desk.held_bytes) >= HELD_BYTES * self.threads {
            self.for_threads.notify_all();
        }
        drop(desk);
        pieces.iter_mut().try_for_each(&mut take)?;
        let count = pieces.len();
        let mut buffers: Vec<_> = pieces.into_iter().map(|piece| piece.bytes).collect();
        buffers.retain(|buffer| buffer.capacity() >= PIECE_BYTES);
        buffers.iter_mut().for_each(Vec::clear);
        self.desk.lock().spare.append(&mut buffers);
        Ok(count)
    }
}
