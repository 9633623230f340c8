//! The context: a rank's threads, its peers, and what it has measured.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::comm::watchdog::{self, Watchdog};
use crate::comm::{Comm, RawComm, launch};
use crate::error::{Error, Result, ensure};
use crate::layout::{Layout, Placement, UsedLayouts};
use crate::parallel::team::Team;
use crate::util::call::{Call, Pending};
use crate::util::files::FileIdentity;
use crate::util::number::{Number, Reduce, combine_into};
use crate::util::random::fingerprint;
use crate::util::{memory, memory_limits};

const MAX_THREADS: usize = 4096;
/// The text that a thread parses at a time: it stays in its cache.
const CHUNK_BYTES: usize = 1 << 17;

/// How far a long call has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What the call is doing, in a word or two.
    pub phase: &'static str,
    /// The work finished in this phase.
    pub done: u64,
    /// The work in this phase, or 0 if that is unknown.
    pub total: u64,
}

/// What each rank has used so far, in rank order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Usage {
    /// The peak resident memory of each process.
    pub peak_rss_bytes: Vec<u64>,
    /// The payload that each rank handed to MPI for other ranks.
    pub bytes_sent: Vec<u64>,
    /// How often the ranks have all waited for each other. Each time costs a few network latencies.
    pub rounds: u64,
    /// How the kernels have spread the edges: `ranges`, `grid`, `cells` or `grid+cells`.
    pub layout: &'static str,
}

/// The search that mining must use where it can, so that tests reach each with a small graph.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "internals"), allow(dead_code))]
pub enum ForcedSearch {
    /// Nested loops.
    Loops,
    /// Nested loops that count on the graph with its twins folded.
    FoldedLoops,
    /// The search among candidates.
    Candidates,
    /// The same, always cut into tasks.
    SplitCandidates,
}

type ProgressCallback = Box<dyn FnMut(Progress) -> bool>;

/// The ranks that a fault-tolerant call gave up, and the last word on each rank's usage.
#[derive(Default)]
struct Losses {
    ranks: Vec<usize>,
    usage: Vec<[u64; 2]>,
}

struct State {
    comm: Comm,
    team: Team,
    ranks_on_node: usize,
    mean_threads: usize,
    progress: RefCell<Option<ProgressCallback>>,
    /// The least time between two reports, and when the last one was made.
    progress_pace: Cell<(Duration, Instant)>,
    prepare_seconds: Cell<f64>,
    losses: RefCell<Losses>,
    /// The files opened for reading that no graph has claimed yet.
    inputs: RefCell<Vec<FileIdentity>>,
    /// Those that the caller has not taken yet.
    notes: RefCell<VecDeque<String>>,
    chunk_bytes: Cell<usize>,
    batch_limit: Cell<usize>,
    forced_layout: Cell<Option<Layout>>,
    forced_search: Cell<Option<ForcedSearch>>,
    used_layouts: Cell<UsedLayouts>,
    used_placement: Cell<Option<Placement>>,
    watchdog: Cell<Option<Watchdog>>,
    // Last, so that MPI is finalized after the communicator is freed.
    _session: Option<launch::Session>,
}

impl State {
    fn new(comm: Comm, team: Team) -> Self {
        Self {
            comm,
            team,
            ranks_on_node: 1,
            mean_threads: 1,
            progress: RefCell::default(),
            progress_pace: Cell::new((Duration::ZERO, Instant::now())),
            prepare_seconds: Cell::default(),
            losses: RefCell::default(),
            inputs: RefCell::default(),
            notes: RefCell::default(),
            chunk_bytes: Cell::new(CHUNK_BYTES),
            batch_limit: Cell::new(usize::MAX),
            forced_layout: Cell::default(),
            forced_search: Cell::default(),
            used_layouts: Cell::default(),
            used_placement: Cell::default(),
            watchdog: Cell::default(),
            _session: None,
        }
    }
}

/// A thread pool, and either an MPI communicator or nothing.
///
/// A clone is another handle to the same context. Graphs and results keep their context alive.
/// A context stays on the thread that made it, so `MPI_THREAD_FUNNELED` is enough if that thread
/// started MPI; another thread is refused. Under `MPI_THREAD_SINGLE`, a rank runs one thread.
///
/// Wherever a constructor takes `threads`, 0 means `PURLIN_NUM_THREADS`, else `OMP_NUM_THREADS`,
/// else the cores this rank may use, shared fairly among the ranks on its node.
#[derive(Clone)]
pub struct Context(Rc<State>);

impl Context {
    /// One process, with no use of MPI.
    pub fn alone(threads: usize) -> Result<Self> {
        Self::new(Comm::alone(), None, threads)
    }

    /// For a task that runs a whole method by itself.
    pub(crate) fn on_this_thread() -> Self {
        Self(Rc::new(State::new(Comm::alone(), Team::ALONE)))
    }

    /// Collective. Works on a duplicate of `communicator`; the caller owns MPI.
    pub fn on(communicator: &impl mpi::topology::Communicator, threads: usize) -> Result<Self> {
        // SAFETY: the `mpi` crate keeps the handle of a communicator live.
        unsafe { Self::on_raw(communicator.as_raw(), threads) }
    }

    /// Collective. Under `mpirun` or `srun`, all the job's ranks; otherwise one process.
    ///
    /// `PURLIN_MPI=0` makes it one process even under a launcher, and `PURLIN_MPI=1` starts MPI
    /// even without one. If this call starts MPI, no other thread may make the call, and dropping
    /// the context and all that was made on it finalizes MPI. If it fails, MPI runs until the
    /// thread ends, so that the error can be shown or the call made again.
    pub fn from_launcher(threads: usize) -> Result<Self> {
        let (comm, session) = launch::join()?;
        Self::new(comm, session, threads)
    }

    /// # Safety
    /// `raw` must be `MPI_COMM_NULL` or a live communicator.
    pub(crate) unsafe fn on_raw(raw: RawComm, threads: usize) -> Result<Self> {
        // SAFETY: the caller's promise is the one that `Comm` asks for.
        Self::new(unsafe { Comm::duplicate(raw) }?, None, threads)
    }

    fn new(comm: Comm, session: Option<launch::Session>, threads: usize) -> Result<Self> {
        let team = comm.together(|| {
            let (fair_share, ranks_on_node) = crate::parallel::thread_count::fair_share(&comm)?;
            let threads = match threads {
                0 => crate::parallel::thread_count::requested()?.unwrap_or(fair_share),
                _ => threads,
            };
            ensure!(threads <= MAX_THREADS, Argument, "{threads} threads: at most {MAX_THREADS}");
            let is_held_back = threads > 1 && !comm.allows_threads();
            let team = Team::new(if is_held_back { 1 } else { threads }, fair_share)?;
            let forced = Layout::forced()?;
            comm.require_same("PURLIN_LAYOUT", forced.map_or(u64::MAX, |layout| layout as u64))?;
            let [held_back, all_threads] = comm.sums([is_held_back.into(), team.threads()])?;
            Ok((team, [ranks_on_node, all_threads / comm.size()], held_back > 0, forced))
        });
        let (team, [ranks_on_node, mean_threads], is_held_back, forced_layout) = match team {
            Ok(made) => made,
            Err(error) => {
                session.into_iter().for_each(launch::Session::put_aside);
                return Err(error);
            }
        };
        let state =
            State { ranks_on_node, mean_threads, _session: session, ..State::new(comm, team) };
        state.forced_layout.set(forced_layout);
        let context = Self(Rc::new(state));
        if is_held_back {
            context.add_note(
                "each rank runs one thread, since MPI gave only MPI_THREAD_SINGLE; for more, ask \
                 MPI_Init_thread for MPI_THREAD_FUNNELED",
            );
        }
        Ok(context)
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.0.comm.rank()
    }

    /// The number of processes.
    pub fn ranks(&self) -> usize {
        self.0.comm.size()
    }

    /// The number of threads on this rank.
    pub fn threads(&self) -> usize {
        self.0.team.threads()
    }

    /// Has long calls report to `callback` between their steps, on the calling thread.
    ///
    /// If it returns `false` on any rank, the call ends on all with [`ErrorKind::Cancelled`].
    /// It must not call into this context.
    ///
    /// [`ErrorKind::Cancelled`]: crate::ErrorKind::Cancelled
    pub fn set_progress(&self, callback: impl FnMut(Progress) -> bool + 'static) {
        self.0.progress.replace(Some(Box::new(callback)));
    }

    /// Leaves at least `interval` between two calls of the progress callback. The default is none.
    pub fn set_progress_interval(&self, interval: Duration) {
        self.0.progress_pace.set((interval, Instant::now()));
    }

    /// Collective. Combines all ranks' `values` place by place. Every rank gets the same bits.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if their number, their type or `how` differs between ranks.
    pub fn reduce<T: Number>(&self, values: &mut [T], how: Reduce) -> Result<()> {
        let (comm, len) = (self.comm(), values.len());
        let combined = self.together(|| {
            let kind = fingerprint(&(std::any::type_name::<T>(), len, how));
            comm.require_same("the kind or the length of the reduction", kind)?;
            comm.merge_lists(memory::collect(values.iter().copied())?, |mut both| {
                let (own, others) = both.split_at_mut(len);
                combine_into(own, others, how);
                both.truncate(len);
                Ok(both)
            })
        })?;
        values.copy_from_slice(&combined);
        Ok(())
    }

    /// Collective. Runs `work`; if it fails on any rank, it fails with the same error on all.
    ///
    /// `work` may make collective Purlin calls, and may fail between them on one rank alone.
    pub fn together<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let mut call = Pending::Due(work);
        let outcome = self.run_together(&mut call);
        call.finish(outcome)
    }

    #[inline(never)]
    fn run_together(&self, call: &mut dyn Call) -> Result<()> {
        let _for_the_call = self.0.team.keep_awake(true);
        self.0.comm.run_together(call)
    }

    /// Takes the oldest note: a remark on something that a call ignored or guessed, or on an empty
    /// result. Collective calls leave the same notes on all ranks.
    ///
    /// ```
    /// let context = purlin::Context::alone(1)?;
    /// purlin::components(&purlin::Graph::from_edges(&context, &[[1, 2]], true)?)?;
    /// assert!(context.next_note().is_some_and(|note| note.contains("directions")));
    /// assert_eq!(context.next_note(), None);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    pub fn next_note(&self) -> Option<String> {
        self.0.notes.borrow_mut().pop_front()
    }

    /// Leaves a note for [`next_note`](Self::next_note), unless the same one is waiting.
    pub fn add_note(&self, note: impl Into<String>) {
        let (note, mut notes) = (note.into(), self.0.notes.borrow_mut());
        if !notes.contains(&note) {
            notes.push_back(note);
        }
    }

    /// The time this rank has spent building the indexes that graphs keep between calls.
    pub fn prepare_seconds(&self) -> f64 {
        self.0.prepare_seconds.get()
    }

    /// The ranks that died or stalled during a fault-tolerant call, ascending.
    pub fn lost_ranks(&self) -> Vec<usize> {
        self.0.losses.borrow().ranks.clone()
    }

    /// How the last mining call placed the graph: replicated or partitioned.
    pub fn last_placement(&self) -> Option<Placement> {
        self.0.used_placement.get()
    }

    /// Collective. From now on, `give_up` is called, on another thread, if a collective call
    /// waits for a rank that has died. The call will never return, so it should end the process.
    ///
    /// A rank on this node is known to be dead, and is given up after `timeout`. One on another node
    /// may just be slow, and is given up after 12 timeouts in one wait. `give_up` is also told whether
    /// this is the lowest rank that may be alive.
    pub fn watch_ranks(
        &self,
        timeout: Duration,
        give_up: impl FnOnce(Error, bool) + Send + 'static,
    ) -> Result<()> {
        let watchdog =
            self.together(|| watchdog::start(self.comm(), timeout, Box::new(give_up)))?;
        self.0.watchdog.set(Some(watchdog));
        Ok(())
    }

    /// Collective. Every rank's peak memory and traffic. A lost rank's are 0.
    pub fn usage(&self) -> Result<Usage> {
        self.together(|| {
            let all = match &*self.0.losses.borrow() {
                Losses { ranks, .. } if ranks.is_empty() => {
                    self.comm().all_gather(self.own_usage())?
                }
                Losses { usage, .. } => usage.clone(),
            };
            let column = |at: usize| all.iter().map(|pair| pair[at]).collect();
            let (rounds, layout) = (self.comm().rounds(), self.0.used_layouts.get().name());
            Ok(Usage { peak_rss_bytes: column(0), bytes_sent: column(1), rounds, layout })
        })
    }

    /// This rank's peak memory and traffic.
    pub(crate) fn own_usage(&self) -> [u64; 2] {
        [memory_limits::peak_resident(), self.comm().bytes_sent()]
    }

    /// Gives up `ranks`, if there are any, and with them all further collective calls.
    pub(crate) fn lose_ranks(&self, ranks: Vec<usize>, usage: Vec<[u64; 2]>) {
        if !ranks.is_empty() {
            self.comm().sever();
            self.0.losses.replace(Losses { ranks, usage });
        }
    }

    pub(crate) fn record_input(&self, path: &std::path::Path) {
        self.0.inputs.borrow_mut().extend(FileIdentity::of(path));
    }

    /// The files that have been opened for reading since the last call.
    pub(crate) fn take_inputs(&self) -> Vec<FileIdentity> {
        self.0.inputs.take()
    }

    pub(crate) fn chunk_bytes(&self) -> usize {
        self.0.chunk_bytes.get()
    }

    /// Lets tests cut a short text between threads.
    #[cfg(feature = "internals")]
    pub(crate) fn set_chunk_bytes(&self, bytes: usize) {
        self.0.chunk_bytes.set(bytes);
    }

    /// The size of a batch of work between two exchanges: the `usual` one, except in tests.
    pub(crate) fn batch(&self, usual: usize) -> usize {
        usual.min(self.0.batch_limit.get())
    }

    /// Lets tests reach the loops over several batches with a small graph.
    #[cfg(feature = "internals")]
    pub(crate) fn set_batch_limit(&self, limit: usize) {
        self.0.batch_limit.set(limit);
    }

    pub(crate) fn forced_layout(&self) -> Option<Layout> {
        self.0.forced_layout.get()
    }

    #[cfg(feature = "internals")]
    pub(crate) fn force_layout(&self, layout: Option<Layout>) {
        self.0.forced_layout.set(layout);
    }

    pub(crate) fn forced_search(&self) -> Option<ForcedSearch> {
        self.0.forced_search.get()
    }

    #[cfg(feature = "internals")]
    pub(crate) fn force_search(&self, search: Option<ForcedSearch>) {
        self.0.forced_search.set(search);
    }

    pub(crate) fn record_layout(&self, layout: Layout) {
        self.0.used_layouts.set(self.0.used_layouts.get().with(layout));
    }

    pub(crate) fn record_placement(&self, placement: Placement) {
        self.0.used_placement.set(Some(placement));
    }

    pub(crate) fn ranks_on_node(&self) -> usize {
        self.0.ranks_on_node
    }

    /// The threads of a typical rank, for a choice that all ranks must make alike.
    pub(crate) fn mean_threads(&self) -> usize {
        self.0.mean_threads
    }

    pub(crate) fn comm(&self) -> &Comm {
        &self.0.comm
    }

    pub(crate) fn team(&self) -> &Team {
        &self.0.team
    }

    /// Tells the progress callback, and fails if it cancels.
    pub(crate) fn report(&self, phase: &'static str, done: usize, total: usize) -> Result<()> {
        let (interval, last) = self.0.progress_pace.get();
        if let Some(callback) = self.0.progress.borrow_mut().as_mut()
            && (interval.is_zero() || last.elapsed() >= interval)
        {
            let progress = Progress { phase, done: done as u64, total: total as u64 };
            let goes_on = callback(progress);
            if !interval.is_zero() {
                self.0.progress_pace.set((interval, Instant::now()));
            }
            ensure!(goes_on, Cancelled, "cancelled while {phase}");
        }
        Ok(())
    }

    /// Counts `work` as preparation.
    pub(crate) fn preparing<T>(&self, work: impl FnOnce() -> T) -> T {
        let (before, start) = (self.prepare_seconds(), Instant::now());
        let value = work();
        self.0.prepare_seconds.set(before + start.elapsed().as_secs_f64());
        value
    }
}
