//! Rank 0's part: it hands out tasks, works on its own, tallies, and says how the call ended.

use std::rc::Rc;
use std::time::{Duration, Instant};

use bytemuck::cast_slice;

use super::checkpoint::Checkpoint;
use super::crew::Crew;
use super::ledger::Ledger;
use super::letters::{ABANDON, FAREWELL, GRANT, OUTCOME, Reader, VERDICT, Writer};
use super::{Flow, Pause, Round, Tally};
use crate::comm::post::Post;
use crate::context::Context;
use crate::error::{Error, Result};

/// Without workers, the calling thread wakes this often for the progress callback.
const ALONE: Duration = Duration::from_millis(50);

/// The least time that a worker has to say farewell.
const GRACE: Duration = Duration::from_millis(500);

pub struct Head<'a> {
    context: &'a Context,
    post: Post<'a>,
    timeout: Option<Duration>,
    checkpoint: Option<Checkpoint>,
    /// The number of the current round.
    round: u64,
    last_heard: Vec<Instant>,
    /// The memory and the traffic of each rank that has said farewell.
    farewells: Vec<Option<[u64; 2]>>,
    /// The first error that a worker has met.
    failure: Option<Error>,
}

/// A round under way.
struct Books<'a> {
    ledger: Ledger,
    tally: &'a mut dyn Tally,
    flow: Flow,
}

impl Books<'_> {
    fn enter(&mut self, task: u32, number: u32, last: bool, bytes: &[u8]) -> Result<()> {
        if self.flow == Flow::Go && self.ledger.accept(task, number, last) && !bytes.is_empty() {
            self.flow = self.tally.absorb(bytes)?;
        }
        Ok(())
    }

    fn is_open(&self) -> bool {
        self.flow == Flow::Go && !self.ledger.is_complete()
    }
}

impl<'a> Head<'a> {
    pub fn new(
        context: &'a Context,
        post: Post<'a>,
        timeout: Option<Duration>,
        checkpoint: Option<Checkpoint>,
    ) -> Self {
        let (last_heard, farewells) =
            (vec![Instant::now(); context.ranks()], vec![None; context.ranks()]);
        Self { context, post, timeout, checkpoint, round: 0, last_heard, farewells, failure: None }
    }

    pub fn lead(&mut self, round: Round, crew: &Crew, tally: &mut dyn Tally) -> Result<Vec<u8>> {
        let resumed = self.checkpoint.as_mut().map(|saved| saved.resume(round, tally));
        let due = resumed.transpose()?.flatten().unwrap_or_else(|| vec![0; round.tasks]);
        let ledger = Ledger::new(due, self.context.ranks(), self.timeout);
        let mut books = Books { ledger, tally, flow: Flow::Go };
        self.run(round, crew, &mut books)?;
        crew.dismiss();
        let outcome = books.tally.save()?;
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.finish_round(round, &outcome);
        }
        self.round += 1;
        let mut letter = Writer::of(&[OUTCOME]);
        letter.bytes(&outcome)?;
        self.tell_all(letter)?;
        Ok(outcome)
    }

    fn run(&mut self, round: Round, crew: &Crew, books: &mut Books) -> Result<()> {
        let (mut pause, mut own_news) = (Pause::default(), true);
        while books.is_open() {
            let reported = self.context.report(round.phase, books.ledger.done, round.tasks);
            if let Some(checkpoint) = &mut self.checkpoint
                && (checkpoint.is_due() || reported.is_err())
            {
                checkpoint.write(round, &books.ledger.due, books.tally)?;
            }
            reported?;
            crew.assign(&books.ledger.grant(0, crew.wanted()));
            let mut news = false;
            // One letter for each worker, so that a busy post does not starve this rank's crew.
            for _ in 1..self.context.ranks() {
                let Some((from, letter)) = self.post.receive()? else { break };
                news |= self.read(from, &letter, Some(books))?;
            }
            self.failure.clone().map_or(Ok(()), Err)?;
            if books.is_open() && !news {
                // A worker's last results come soon after the last tasks have gone out.
                let brisk = self.post.is_receiving() || std::mem::take(&mut own_news);
                crew.wait(if self.context.ranks() == 1 { ALONE } else { pause.next(brisk) });
            }
            let pieces = crew.collect(|piece| {
                books.tally.intercept(&mut piece.bytes);
                books.enter(piece.task, piece.number, piece.last, &piece.bytes)
            })?;
            own_news |= pieces > 0 && crew.is_idle();
        }
        Ok(())
    }

    /// Acts on a worker's letter, and says whether it held any pieces.
    fn read(&mut self, from: usize, letter: &[u8], books: Option<&mut Books>) -> Result<bool> {
        self.last_heard[from] = Instant::now();
        let mut letter = Reader(letter);
        if letter.numbers()? == [FAREWELL] {
            self.farewells[from] = Some(letter.numbers()?);
            self.failure = self.failure.take().or(letter.failure()?);
            return Ok(false);
        }
        let [round, wanted] = letter.numbers()?;
        let Some(books) = books.filter(|_| round == self.round) else { return Ok(false) };
        // The answer goes first, so that the worker gathers its next report in the meantime.
        let mut grant = Writer::of(&[GRANT, books.ledger.done as u64]);
        grant.bytes(cast_slice(&books.ledger.grant(from, wanted as usize)))?;
        self.post.send(from, Rc::new(grant.0))?;
        let has_pieces = !letter.0.is_empty();
        while !letter.0.is_empty() {
            let [task, number, last] = letter.numbers()?;
            books.enter(task as u32, number as u32, last != 0, letter.bytes()?)?;
        }
        Ok(has_pieces)
    }

    fn tell_all(&mut self, letter: Writer) -> Result<()> {
        let letter = Rc::new(letter.0);
        (1..self.context.ranks()).try_for_each(|rank| self.post.send(rank, Rc::clone(&letter)))
    }

    /// Waits for the living workers to finish, and tells all how the call ended.
    pub fn close(mut self, failure: Option<Error>) -> Result<()> {
        if failure.is_some() {
            self.failure = failure;
            self.tell_all(Writer::of(&[ABANDON]))?;
        }
        // A worker may have been silent only because this rank was too busy to answer it.
        let (workers, start) = (1..self.context.ranks(), Instant::now());
        self.read_until(|head| {
            let is_lost = |rank: usize| head.is_silent(rank) && start.elapsed() >= GRACE;
            let settled = |rank: usize| head.farewells[rank].is_some() || is_lost(rank);
            workers.clone().all(settled)
        });
        if let (None, Some(checkpoint)) = (&self.failure, self.checkpoint.take()) {
            self.failure = checkpoint.remove().err();
        }
        self.farewells[0] = Some(self.context.own_usage());
        let lost: Vec<_> = workers.filter(|&rank| self.farewells[rank].is_none()).collect();
        let usage: Vec<_> = self.farewells.iter().map(|usage| usage.unwrap_or_default()).collect();
        let mut verdict = Writer::of(&[VERDICT]);
        verdict.bytes(cast_slice(&lost))?;
        verdict.bytes(cast_slice(&usage))?;
        verdict.failure(self.failure.as_ref())?;
        self.tell_all(verdict)?;
        lost.iter().try_for_each(|&rank| self.post.dismiss(rank))?;
        self.last_heard.fill(Instant::now());
        self.read_until(|head| {
            !head.post.is_sending(|rank| !lost.contains(&rank) && !head.is_silent(rank))
        });
        self.context.lose_ranks(lost, usage);
        self.failure.map_or(Ok(()), Err)
    }

    fn is_silent(&self, rank: usize) -> bool {
        self.timeout.is_some_and(|timeout| self.last_heard[rank].elapsed() >= timeout)
    }

    fn read_until(&mut self, done: impl Fn(&Self) -> bool) {
        let mut pause = Pause::default();
        loop {
            // A report that cannot be read any more is of no use any more.
            if let Ok(Some((from, letter))) = self.post.receive() {
                _ = self.read(from, &letter, None);
            } else if done(self) {
                return;
            } else {
                std::thread::sleep(pause.next(false));
            }
        }
    }
}
