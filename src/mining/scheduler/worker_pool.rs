//! The threads that run a rank's tasks, and the task queue at which they meet the calling thread.

use std::collections::VecDeque;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::Thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::round::{Flow, Round};
use crate::error::{Error, Result, error};

/// A task's result is cut into pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;
/// For each thread: the bytes at which the calling thread is woken, and those at which work waits.
const WAKE_BYTES: usize = 6 * PIECE_BYTES;
const HELD_BYTES: usize = 16 * PIECE_BYTES;
/// Work in hand for this long hides the wait for more.
const STOCK: Duration = Duration::from_millis(60);
/// A thread that looks ahead takes tasks for this long at a time.
const RUN: Duration = Duration::from_millis(20);
/// The search for a clique recurses once for each of its vertices.
pub const STACK_BYTES: usize = 16 << 20;

/// The `number`-th piece of a task's result.
pub struct Piece {
    pub task: u32,
    pub number: u32,
    pub last: bool,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
struct TaskQueue {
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
pub struct WorkerPool {
    pub round: Round,
    threads: usize,
    looks_ahead: bool,
    queue: Mutex<TaskQueue>,
    for_threads: Condvar,
    caller: Option<Thread>,
    dismissed: AtomicBool,
}

/// What each thread does in a round. It makes what it keeps from task to task, and then calls
/// [`Outlet::for_each_task`].
pub type Work<'a> = &'a (dyn Fn(&mut Outlet) -> Result<()> + Sync);

type TakePiece<'a> = &'a mut dyn FnMut(&mut Vec<u8>) -> Flow;

/// Where a task puts its result.
pub struct Outlet<'a> {
    pub bytes: Vec<u8>,
    pool: &'a WorkerPool,
    task: u32,
    /// This thread has all tasks up to here.
    last_task: u32,
    number: u32,
    urgent: bool,
    /// If the task runs on the calling thread, this takes each piece at once.
    taker: Option<TakePiece<'a>>,
}

impl<'a> Outlet<'a> {
    fn new(pool: &'a WorkerPool, taker: Option<TakePiece<'a>>) -> Self {
        Self { bytes: Vec::new(), pool, task: 0, last_task: 0, number: 0, urgent: false, taker }
    }

    /// Set when the round is over, and what the task gives no longer matters.
    pub fn dismissal(&self) -> &'a AtomicBool {
        &self.pool.dismissed
    }

    /// Calls `work` for each of the round's `tasks` that falls to this thread, to append its result. `work` gets
    /// a *run*: that task, and then those that this thread runs next, whose rows it may fetch now.
    pub fn for_each_task<T>(
        &mut self,
        tasks: &[T],
        mut work: impl FnMut(&mut Self, &[T]) -> Result<()>,
    ) -> Result<()> {
        if self.taker.is_some() {
            return work(self, tasks).map(|()| _ = self.hand_in(None));
        }
        let pool = self.pool;
        while let Some(run) = pool.next_run() {
            for task in run.clone().take_while(|_| !pool.is_dismissed()) {
                (self.task, self.last_task) = (task, run.end - 1);
                (self.number, self.urgent) = (0, false);
                #[cfg(feature = "internals")]
                super::gate::pass(pool.round.signature, task, &|| pool.is_dismissed());
                let start = Instant::now();
                work(self, &tasks[task as usize..run.end as usize])?;
                _ = self.hand_in(Some(start.elapsed()));
            }
        }
        Ok(())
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

    /// Passes the bytes on at once, since they may end the round.
    pub fn pass_on(&mut self) -> Flow {
        self.hurry();
        self.hand_in(None)
    }

    /// `took` is the task's time, if this is its last piece.
    fn hand_in(&mut self, took: Option<Duration>) -> Flow {
        if let Some(take) = &mut self.taker {
            let flow = take(&mut self.bytes);
            self.bytes.clear();
            return flow;
        }
        let (pool, mut queue) = (self.pool, self.pool.queue.lock());
        while queue.held_bytes >= HELD_BYTES * pool.threads && !pool.is_dismissed() {
            pool.for_threads.wait(&mut queue);
        }
        if pool.is_dismissed() {
            self.bytes.clear();
            return Flow::Stop;
        }
        // A short result is copied, so that it does not hold on to a large buffer.
        let bytes = if self.bytes.len() < PIECE_BYTES {
            self.bytes.drain(..).as_slice().to_vec()
        } else {
            std::mem::replace(&mut self.bytes, queue.spare.pop().unwrap_or_default())
        };
        queue.held_bytes += bytes.len();
        let (task, number) = (self.task, self.number);
        queue.pieces.push(Piece { task, number, last: took.is_some(), bytes });
        self.number += 1;
        if let Some(took) = took {
            queue.running -= 1;
            queue.pace = Some(queue.pace.map_or(took, |pace| (3 * pace + took) / 4));
        }
        let idle = took.is_some() && queue.todo.is_empty() && self.task == self.last_task;
        if idle || self.urgent || queue.held_bytes >= WAKE_BYTES * pool.threads {
            pool.wake_caller(&mut queue);
        }
        Flow::Go
    }
}

impl WorkerPool {
    /// Has `threads` threads stand by for the round's tasks while `manage` runs. One that `looks_ahead`
    /// takes a run of them at a time.
    pub fn with(
        round: Round,
        threads: usize,
        looks_ahead: bool,
        work: Work,
        manage: impl FnOnce(&Self) -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        struct Dismiss<'a>(&'a WorkerPool);
        impl Drop for Dismiss<'_> {
            fn drop(&mut self) {
                self.0.dismiss();
            }
        }
        let caller = Some(std::thread::current());
        let pool = Self { round, threads, looks_ahead, caller, ..Self::default() };
        std::thread::scope(|scope| {
            let _even_on_a_panic = Dismiss(&pool);
            for _ in 0..threads {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                thread
                    .spawn_scoped(scope, || pool.work_or_report(work))
                    .map_err(|cause| error!(Memory, "could not start a thread: {cause}"))?;
            }
            manage(&pool)
        })
    }

    /// Runs a round's only task on the calling thread, and has `take` see its pieces until that says to stop.
    pub fn run_in_place(
        work: Work,
        mut take: impl FnMut(&mut Vec<u8>) -> Result<Flow>,
    ) -> Result<()> {
        let (pool, mut outcome) = (Self::default(), Ok(Flow::Go));
        let mut take = |piece: &mut Vec<u8>| {
            if matches!(outcome, Ok(Flow::Go)) {
                outcome = take(piece);
            }
            outcome.as_ref().map_or(Flow::Stop, |flow| *flow)
        };
        work(&mut Outlet::new(&pool, Some(&mut take)))?;
        outcome.map(drop)
    }

    fn work_or_report(&self, work: Work) {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut Outlet::new(self, None))));
        if let Err(error) = outcome.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))) {
            let mut queue = self.queue.lock();
            queue.failure.get_or_insert(error);
            self.wake_caller(&mut queue);
        }
    }

    fn next_run(&self) -> Option<Range<u32>> {
        let mut queue = self.queue.lock();
        while !self.is_dismissed() {
            if let Some(&first) = queue.todo.front() {
                let (before, pace) = (queue.todo.len(), queue.pace.filter(|_| self.looks_ahead));
                let most =
                    pace.map_or(1, |pace| (RUN.as_nanos() / pace.as_nanos().max(1)) as usize);
                let run =
                    queue.todo.iter().zip(first..).take(most.min(before / self.threads).max(1));
                let len = run.take_while(|&(&task, next)| task == next).count();
                queue.todo.drain(..len);
                queue.running += len;
                if queue.low.is_some_and(|low| (before - len..before).contains(&low)) {
                    self.wake_caller(&mut queue);
                }
                return Some(first..first + len as u32);
            }
            self.for_threads.wait(&mut queue);
        }
        None
    }

    fn wake_caller(&self, queue: &mut TaskQueue) {
        queue.news = true;
        self.caller.iter().for_each(Thread::unpark);
    }

    fn is_dismissed(&self) -> bool {
        self.dismissed.load(Relaxed)
    }

    /// Stops the threads, in the middle of their tasks too.
    pub fn dismiss(&self) {
        let _queue = self.queue.lock();
        self.dismissed.store(true, Relaxed);
        self.for_threads.notify_all();
    }

    /// How many more tasks it should be given.
    pub fn wanted(&self) -> usize {
        let queue = self.queue.lock();
        let each = queue.pace.map_or(1, |pace| STOCK.as_nanos() / pace.as_nanos().max(1));
        let stock = self.threads * each.clamp(1, 4096) as usize;
        let in_hand = (queue.todo.len() + queue.running).saturating_sub(self.threads);
        let idle = self.threads.saturating_sub(queue.todo.len() + queue.running);
        if in_hand <= stock / 2 { stock - in_hand + idle } else { 0 }
    }

    pub fn is_idle(&self) -> bool {
        let queue = self.queue.lock();
        queue.todo.len() + queue.running == 0
    }

    pub fn assign(&self, tasks: &[u32]) {
        if !tasks.is_empty() {
            let mut queue = self.queue.lock();
            queue.todo.extend(tasks);
            queue.low = Some(queue.todo.len() / 3);
            self.for_threads.notify_all();
        }
    }

    /// Whether there has been news since the last call. News unparks the calling thread.
    pub fn take_news(&self) -> bool {
        std::mem::take(&mut self.queue.lock().news)
    }

    /// Hands `take` the pieces that have come in. Fails if a task has.
    pub fn collect(&self, mut take: impl FnMut(&mut Piece) -> Result<()>) -> Result<usize> {
        let mut queue = self.queue.lock();
        queue.failure.take().map_or(Ok(()), Err)?;
        let mut pieces = std::mem::take(&mut queue.pieces);
        if std::mem::take(&mut queue.held_bytes) >= HELD_BYTES * self.threads {
            self.for_threads.notify_all();
        }
        drop(queue);
        pieces.iter_mut().try_for_each(&mut take)?;
        let count = pieces.len();
        let mut buffers: Vec<_> = pieces.into_iter().map(|piece| piece.bytes).collect();
        buffers.retain(|buffer| buffer.capacity() >= PIECE_BYTES);
        buffers.iter_mut().for_each(Vec::clear);
        self.queue.lock().spare.append(&mut buffers);
        Ok(count)
    }
}
