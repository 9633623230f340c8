//! The threads that help the caller with a step, and how they wait for the next.
//!
//! Waking a thread can cost more than a whole level of a search. So a helper that a rayon pool has
//! woken stays awake and polls for steps, and goes back to sleep there only after a pause. The
//! caller never waits for a helper to arrive: one that comes late finds the step closed.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;
use parking_lot::Mutex;

use crate::error::{Result, error};

/// How long a helper polls during a call: longer than most work that the caller does alone.
const PATIENCE_IN_A_CALL: Duration = Duration::from_millis(20);
/// Between calls, or where threads outnumber cores: about the cost of sleeping and waking again.
const SHORT_PATIENCE: Duration = Duration::from_micros(200);
/// With a core to itself, a thread polls this often before it starts to yield between polls.
const POLLS_WITHOUT_YIELDING: u32 = 1 << 10;

/// In the word `door`, bits 0 to 15 count the helpers that are in the step, bit 16 marks the step as
/// open, and the rest number it.
const OPEN: u64 = 1 << 16;
const STEP: u64 = 2 * OPEN;

/// A step's work, which is given the number of its thread. The caller's is 0.
type Work<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Shared {
    door: CachePadded<AtomicU64>,
    /// Points at the [`Work`] of the open step.
    work: AtomicPtr<()>,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
    awake: AtomicUsize,
    /// The helpers that the last step could use.
    wanted: AtomicUsize,
    in_call: AtomicBool,
    /// Whether this node has more threads than cores.
    is_crowded: bool,
}

pub struct Helpers {
    pool: rayon::ThreadPool,
    shared: Arc<Shared>,
    has_step: CachePadded<AtomicBool>,
}

impl Helpers {
    pub fn new(count: usize, is_crowded: bool) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("purlin-{index}"));
        let pool = (pool.num_threads(count).build())
            .map_err(|cause| error!(Memory, "could not start {} threads: {cause}", count + 1))?;
        let shared = Arc::new(Shared { is_crowded, ..Shared::default() });
        Ok(Self { pool, shared, has_step: CachePadded::default() })
    }

    /// Says whether more steps are likely soon, and returns what was said before.
    pub fn expect_steps(&self, expected: bool) -> bool {
        self.shared.in_call.swap(expected, Relaxed)
    }

    /// Runs `work` on this thread, and on each helper that arrives before that is over. It wakes
    /// up to `wanted` of them. A step within a step runs on its own thread alone.
    pub fn run(&self, wanted: usize, work: Work) {
        if self.has_step.swap(true, Acquire) {
            return work(0);
        }
        let shared = &*self.shared;
        shared.work.store(std::ptr::from_ref(&work).cast_mut().cast(), Relaxed);
        shared.door.fetch_add(STEP + OPEN, Release);
        shared.wanted.store(wanted, Relaxed);
        for _ in shared.awake.load(Relaxed)..if shared.is_crowded { 1 } else { wanted } {
            self.pool.spawn(self.shared.one_more());
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| work(0)));
        shared.door.fetch_sub(OPEN, Relaxed);
        while !shared.poll(|| shared.door.load(Acquire).is_multiple_of(OPEN)) {
            std::thread::sleep(SHORT_PATIENCE);
        }
        let helpers_panic = shared.panic.lock().take();
        self.has_step.store(false, Release);
        if let Some(panic) = outcome.err().or(helpers_panic) {
            resume_unwind(panic);
        }
    }
}

impl Shared {
    /// Counts one more helper as awake, and gives its work.
    fn one_more(self: &Arc<Self>) -> impl FnOnce() + use<> {
        self.awake.fetch_add(1, Relaxed);
        let shared = Arc::clone(self);
        move || shared.serve()
    }

    /// Joins steps until none comes for a while.
    fn serve(self: &Arc<Self>) {
        let (thread, mut last_step) = (1 + rayon::current_thread_index().unwrap_or(0), 0);
        let mut may_wake = self.is_crowded;
        let is_new = |door: u64, last_step: u64| door & OPEN != 0 && door / STEP != last_step;
        while self.poll(|| is_new(self.door.load(Relaxed), last_step)) {
            let door = self.door.fetch_add(1, AcqRel);
            if is_new(door, last_step) {
                last_step = door / STEP;
                // In a crowd each helper wakes one more, so only long steps get many.
                if std::mem::take(&mut may_wake)
                    && self.awake.load(Relaxed) < self.wanted.load(Relaxed)
                {
                    rayon::spawn(self.one_more());
                }
                // SAFETY: this thread entered while the step was open, so `run` has stored its
                // work, and does not return before this thread has left.
                let work = unsafe { *self.work.load(Relaxed).cast::<Work>() };
                if let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(thread))) {
                    *self.panic.lock() = Some(panic);
                }
            }
            self.door.fetch_sub(1, Release);
        }
        self.awake.fetch_sub(1, Relaxed);
    }

    /// Says whether `is_done` came true before this thread's patience ran out.
    fn poll(&self, is_done: impl Fn() -> bool) -> bool {
        for _ in 0..if self.is_crowded { 1 } else { POLLS_WITHOUT_YIELDING } {
            if is_done() {
                return true;
            }
            std::hint::spin_loop();
        }
        let start = Instant::now();
        while !is_done() {
            let is_patient = !self.is_crowded && self.in_call.load(Relaxed);
            if start.elapsed() > if is_patient { PATIENCE_IN_A_CALL } else { SHORT_PATIENCE } {
                return false;
            }
            std::thread::yield_now();
        }
        true
    }
}

#[test]
fn helpers_fall_asleep_after_a_call_and_pass_on_a_panic() {
    let (helpers, arrived) = (Helpers::new(3, false).unwrap(), AtomicUsize::new(0));
    helpers.expect_steps(true);
    let step = |thread: usize| {
        arrived.fetch_add(1, Relaxed);
        while arrived.load(Relaxed) < 4 {
            std::thread::yield_now();
        }
        assert_ne!(thread, 2);
    };
    assert!(catch_unwind(AssertUnwindSafe(|| helpers.run(3, &step))).is_err());
    helpers.expect_steps(false);
    let is_asleep = || {
        std::thread::sleep(Duration::from_millis(10));
        helpers.shared.awake.load(Relaxed) == 0
    };
    assert!((0..3000).any(|_| is_asleep()));
}
