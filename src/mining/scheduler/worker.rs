//! The part of every rank but 0: it asks for tasks and reports their results.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::calling_thread::CallingThread;
use super::messages::{DONE, GRANT, OUTCOME, REPORT, Reader, VERDICT, Writer};
use super::round::Tally;
use super::worker_pool::WorkerPool;
use crate::comm::Pause;
use crate::comm::courier::Courier;
use crate::error::{Error, Result, error};

/// A worker with no news still reports this often, to show that it lives and to ask again.
const HEARTBEAT: Duration = Duration::from_millis(50);
/// The pause of a worker with tasks in hand, which only listens for the end of the round.
const BUSY: Duration = Duration::from_millis(10);
/// Rank 0 is given up after this many worker timeouts: it may be held up by a slow disk.
const PATIENCE: u32 = 12;

pub struct Worker<'a> {
    caller: Rc<CallingThread<'a>>,
    courier: Courier<'a>,
    round: u64,
    /// How long this rank has listened without hearing from rank 0.
    silence: Duration,
    last_listened: Instant,
    /// Rank 0's last message, if it came before this rank's `DONE`.
    verdict: Option<Vec<u8>>,
}

impl<'a> Worker<'a> {
    pub fn new(caller: Rc<CallingThread<'a>>, courier: Courier<'a>) -> Self {
        let (silence, last_listened) = (Duration::ZERO, Instant::now());
        Self { caller, courier, round: 0, silence, last_listened, verdict: None }
    }

    pub fn serve(&mut self, pool: &WorkerPool, tally: &mut dyn Tally) -> Result<Vec<u8>> {
        let (mut pause, mut answered, mut next_request) = (Pause::default(), true, Instant::now());
        let (round, mut last_report) = (pool.round, Instant::now());
        loop {
            while let Some(bytes) = self.listen()? {
                let mut message = Reader(&bytes);
                match message.numbers()? {
                    [GRANT] => {
                        let ([done], tasks) = (message.numbers()?, message.list()?);
                        pool.assign(&tasks);
                        next_request = if tasks.is_empty() { next_request } else { Instant::now() };
                        answered = true;
                        self.caller.context.report(round.phase, done as usize, round.tasks)?;
                    }
                    [OUTCOME] => {
                        self.round += 1;
                        return message.bytes().map(<[u8]>::to_vec);
                    }
                    // The verdict will give the cause.
                    _ => return Err(error!(Cancelled, "rank 0 has ended the job")),
                }
            }
            let mut reported = false;
            if answered {
                let (now, wanted) = (Instant::now(), pool.wanted());
                let mut report = Writer::of(&[REPORT, self.round, wanted as u64]);
                let pieces = pool.collect(|piece| {
                    tally.intercept(&mut piece.bytes)?;
                    report.numbers(&[piece.task.into(), piece.number.into(), piece.last.into()]);
                    report.bytes(&piece.bytes)
                })?;
                let requests = wanted > 0 && now >= next_request;
                if pieces > 0 || requests || now - last_report >= HEARTBEAT {
                    self.courier.send(0, Rc::new(report.0))?;
                    (answered, reported, last_report) = (false, true, now);
                    next_request = if wanted > 0 { now + HEARTBEAT } else { next_request };
                }
            }
            let is_busy = answered && !pool.is_idle();
            let brisk = reported && pool.is_idle();
            let longest = if is_busy { BUSY } else { pause.next(brisk) };
            self.caller.wait(longest, || pool.take_news())?;
        }
    }

    /// Rank 0's next message, if one has come. Fails if rank 0 has long been silent, or has given
    /// this rank up.
    fn listen(&mut self) -> Result<Option<Vec<u8>>> {
        // Time for which this rank itself stood still does not count.
        let listened = std::mem::replace(&mut self.last_listened, Instant::now());
        self.silence += (self.last_listened - listened).min(HEARTBEAT);
        if let Some((_, message)) = self.courier.receive()? {
            self.silence = Duration::ZERO;
            if Reader(&message).numbers()? == [VERDICT] {
                self.verdict = Some(message.clone());
            }
            return Ok(Some(message));
        }
        let context = self.caller.context;
        let lost = |rank: usize, cause: Error| {
            context.lose_ranks(vec![rank], vec![[0; 2]; context.ranks()]);
            Err(cause)
        };
        let (me, seconds) = (context.rank(), self.silence.as_secs());
        if self.courier.is_dismissed() && self.verdict.is_none() {
            return lost(me, error!(Mpi, "rank {me} stalled, and the job has ended without it"));
        }
        if self.caller.timeout.is_some_and(|timeout| self.silence / PATIENCE >= timeout) {
            let cause = error!(Mpi, "rank 0 has been silent for {seconds} s, and is taken as dead");
            return lost(0, cause);
        }
        Ok(None)
    }

    /// Says that it is done, and waits to hear how the call ended.
    pub fn close(mut self, failure: Option<Error>) -> Result<()> {
        if !self.caller.context.lost_ranks().is_empty() {
            return failure.map_or(Ok(()), Err);
        }
        let mut done = Writer::of(&[DONE]);
        done.numbers(&self.caller.context.own_usage());
        done.failure(failure.as_ref())?;
        self.courier.send(0, Rc::new(done.0))?;
        let mut pause = Pause::default();
        let verdict = loop {
            if let Some(verdict) = self.verdict.take() {
                break verdict;
            } else if self.listen()?.is_none() {
                self.caller.sleep(pause.next(false))?;
            }
        };
        let mut verdict = Reader(&verdict);
        let ([_], lost, usage) = (verdict.numbers()?, verdict.list()?, verdict.list()?);
        // Rank 0 has all of this rank's messages, unless it gave this rank up.
        while self.courier.is_sending(|_| !lost.contains(&self.caller.context.rank())) {
            self.listen()?;
        }
        self.caller.context.lose_ranks(lost, usage);
        verdict.failure()?.map_or(Ok(()), Err)
    }
}
