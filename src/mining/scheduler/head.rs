//! Rank 0's part: it hands out tasks, works on its own, tallies, and says how the call ended.

use std::rc::Rc;
use std::time::{Duration, Instant};

use bytemuck::cast_slice;

use super::calling_thread::CallingThread;
use super::checkpoint::Checkpoint;
use super::leases::Leases;
use super::messages::{ABANDON, DONE, GRANT, OUTCOME, Reader, VERDICT, Writer};
use super::round::{Flow, Round, Tally};
use super::worker_pool::{Work, WorkerPool};
use crate::comm::Pause;
use crate::comm::courier::Courier;
use crate::error::{Error, Result};

/// Without workers, the calling thread wakes this often for the progress callback.
const ALONE: Duration = Duration::from_millis(50);

/// The least time that a worker has to say that it is done.
const GRACE: Duration = Duration::from_millis(500);

pub struct Head<'a> {
    caller: Rc<CallingThread<'a>>,
    courier: Courier<'a>,
    checkpoint: Option<Checkpoint>,
    /// The number of the current round.
    round: u64,
    last_heard: Vec<Instant>,
    /// The memory and the traffic of each rank that is done.
    final_usage: Vec<Option<[u64; 2]>>,
    /// The first error that a worker has met.
    failure: Option<Error>,
}

/// A round under way.
struct OpenRound<'a> {
    leases: Leases,
    tally: &'a mut dyn Tally,
    flow: Flow,
}

impl OpenRound<'_> {
    fn enter(&mut self, task: u32, number: u32, last: bool, bytes: &[u8]) -> Result<()> {
        if self.flow == Flow::Go && self.leases.accept(task, number, last) && !bytes.is_empty() {
            self.flow = self.tally.absorb(bytes)?;
        }
        Ok(())
    }

    fn is_open(&self) -> bool {
        self.flow == Flow::Go && !self.leases.is_complete()
    }
}

impl<'a> Head<'a> {
    pub fn new(
        caller: Rc<CallingThread<'a>>,
        courier: Courier<'a>,
        checkpoint: Option<Checkpoint>,
    ) -> Self {
        let ranks = caller.context.ranks();
        let (last_heard, final_usage) = (vec![Instant::now(); ranks], vec![None; ranks]);
        Self { caller, courier, checkpoint, round: 0, last_heard, final_usage, failure: None }
    }

    fn ranks(&self) -> usize {
        self.caller.context.ranks()
    }

    pub fn lead(&mut self, pool: &WorkerPool, tally: &mut dyn Tally) -> Result<Vec<u8>> {
        let round = pool.round;
        let resumed = self.checkpoint.as_mut().map(|saved| saved.resume(round, tally));
        let due = resumed.transpose()?.flatten().unwrap_or_else(|| vec![0; round.tasks]);
        let leases = Leases::new(due, self.ranks(), self.caller.timeout);
        let mut open = OpenRound { leases, tally, flow: Flow::Go };
        self.run(round, pool, &mut open)?;
        pool.dismiss();
        let outcome = open.tally.outcome()?;
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.finish_round(round, &outcome);
        }
        self.round += 1;
        let mut message = Writer::of(&[OUTCOME]);
        message.bytes(&outcome)?;
        self.tell_all(message)?;
        Ok(outcome)
    }

    /// Whether there is no worker to answer, and no checkpoint to keep.
    pub fn is_unattended(&self) -> bool {
        self.ranks() == 1 && self.checkpoint.is_none()
    }

    /// For a brief job, which would take less time than to start a thread and to be woken by it.
    pub fn lead_in_place(
        &self,
        round: Round,
        tally: &mut dyn Tally,
        work: Work,
    ) -> Result<Vec<u8>> {
        WorkerPool::run_in_place(work, |piece| {
            self.caller.report(round.phase, 0, round.tasks)?;
            tally.intercept(piece)?;
            if piece.is_empty() { Ok(Flow::Go) } else { tally.absorb(piece) }
        })?;
        tally.outcome()
    }

    fn run(&mut self, round: Round, pool: &WorkerPool, open: &mut OpenRound) -> Result<()> {
        let (mut pause, mut own_news) = (Pause::default(), true);
        while open.is_open() {
            let reported = self.caller.report(round.phase, open.leases.done, round.tasks);
            if let Some(checkpoint) = &mut self.checkpoint
                && (checkpoint.is_due() || reported.is_err())
            {
                checkpoint.write(round, &open.leases.due, open.tally)?;
            }
            reported?;
            pool.assign(&open.leases.grant(0, pool.wanted()));
            let mut news = false;
            // One message for each worker, so that a stream of them does not starve this rank's threads.
            for _ in 1..self.ranks() {
                let Some((from, message)) = self.courier.receive()? else { break };
                news |= self.read(from, &message, Some(open))?;
            }
            self.failure.clone().map_or(Ok(()), Err)?;
            if open.is_open() && !news {
                // A worker's last results come soon after the last tasks have gone out.
                let brisk = self.courier.is_receiving() || std::mem::take(&mut own_news);
                let longest = if self.ranks() == 1 { ALONE } else { pause.next(brisk) };
                self.caller.wait(longest, || pool.take_news())?;
            } else {
                self.caller.lend()?;
            }
            let pieces = pool.collect(|piece| {
                open.tally.intercept(&mut piece.bytes)?;
                open.enter(piece.task, piece.number, piece.last, &piece.bytes)
            })?;
            own_news |= pieces > 0 && pool.is_idle();
        }
        Ok(())
    }

    /// Acts on a worker's message, and says whether it held any pieces.
    fn read(&mut self, from: usize, message: &[u8], open: Option<&mut OpenRound>) -> Result<bool> {
        self.last_heard[from] = Instant::now();
        let mut message = Reader(message);
        if message.numbers()? == [DONE] {
            self.final_usage[from] = Some(message.numbers()?);
            self.failure = self.failure.take().or(message.failure()?);
            return Ok(false);
        }
        let [round, wanted] = message.numbers()?;
        let Some(open) = open.filter(|_| round == self.round) else { return Ok(false) };
        // The answer goes first, so that the worker gathers its next report in the meantime.
        let mut grant = Writer::of(&[GRANT, open.leases.done as u64]);
        grant.bytes(cast_slice(&open.leases.grant(from, wanted as usize)))?;
        self.courier.send(from, Rc::new(grant.0))?;
        let has_pieces = !message.0.is_empty();
        while !message.0.is_empty() {
            let [task, number, last] = message.numbers()?;
            open.enter(task as u32, number as u32, last != 0, message.bytes()?)?;
        }
        Ok(has_pieces)
    }

    fn tell_all(&mut self, message: Writer) -> Result<()> {
        let message = Rc::new(message.0);
        (1..self.ranks()).try_for_each(|rank| self.courier.send(rank, Rc::clone(&message)))
    }

    /// Waits for the living workers to finish, and tells all how the call ended.
    pub fn close(mut self, failure: Option<Error>) -> Result<()> {
        if failure.is_some() {
            self.failure = failure;
            self.tell_all(Writer::of(&[ABANDON]))?;
        }
        if self.round == 0 {
            // A call that needs no round gives the workers no occasion to be heard.
            self.last_heard.fill(Instant::now());
        }
        // A worker may have been silent only because this rank was too busy to answer it.
        let (workers, start) = (1..self.ranks(), Instant::now());
        self.read_until(|head| {
            let is_lost = |rank: usize| head.is_silent(rank) && start.elapsed() >= GRACE;
            let settled = |rank: usize| head.final_usage[rank].is_some() || is_lost(rank);
            workers.clone().all(settled)
        });
        if let (None, Some(checkpoint)) = (&self.failure, self.checkpoint.take()) {
            self.failure = checkpoint.remove().err();
        }
        self.final_usage[0] = Some(self.caller.context.own_usage());
        let lost: Vec<_> = workers.filter(|&rank| self.final_usage[rank].is_none()).collect();
        let usage: Vec<_> =
            self.final_usage.iter().map(|usage| usage.unwrap_or_default()).collect();
        let mut verdict = Writer::of(&[VERDICT]);
        verdict.bytes(cast_slice(&lost))?;
        verdict.bytes(cast_slice(&usage))?;
        verdict.failure(self.failure.as_ref())?;
        self.tell_all(verdict)?;
        lost.iter().try_for_each(|&rank| self.courier.dismiss(rank))?;
        self.last_heard.fill(Instant::now());
        self.read_until(|head| {
            !head.courier.is_sending(|rank| !lost.contains(&rank) && !head.is_silent(rank))
        });
        self.caller.context.lose_ranks(lost, usage);
        self.failure.map_or(Ok(()), Err)
    }

    fn is_silent(&self, rank: usize) -> bool {
        self.caller.timeout.is_some_and(|timeout| self.last_heard[rank].elapsed() >= timeout)
    }

    fn read_until(&mut self, done: impl Fn(&Self) -> bool) {
        let mut pause = Pause::default();
        loop {
            // A report that cannot be read any more is of no use any more.
            if let Ok(Some((from, message))) = self.courier.receive() {
                _ = self.read(from, &message, None);
            } else if done(self) {
                return;
            } else if let Err(failure) = self.caller.sleep(pause.next(false)) {
                self.failure.get_or_insert(failure);
            }
        }
    }
}
