//! Hands a text input to a parser in chunks of whole lines, on all ranks and threads.
//!
//! A line belongs to the rank in whose byte range it starts. A stream is dealt out in blocks.
//! Parsers see only `\n` and `\r\n` as line ends, and the first fault in the file is the one
//! reported, so neither results nor messages depend on where the cuts fall.

use std::ops::Range;

use crossbeam_utils::CachePadded;
use parking_lot::Mutex;

use super::input::{Body, Input};
use super::slices;
use super::worker::{Fault, Parser, Worker};
use crate::context::Context;
use crate::error::Result;
use crate::io::text::blocks::{self, Blocks};
use crate::io::text::dialect::Dialect;
use crate::io::text::lines::Start;
use crate::io::text::quotes::Ending;
use crate::util::memory::TryGrow;

const FULL_CHUNKS_A_THREAD: usize = 8;

/// A parsed chunk.
pub struct Chunk<T> {
    /// Its position in the input.
    pub offset: usize,
    /// The thread whose state holds what was parsed.
    pub thread: usize,
    pub summary: T,
}

/// Each thread's state, and this rank's chunks.
pub struct Scanned<S, T> {
    pub states: Vec<S>,
    pub chunks: Vec<Chunk<T>>,
}

/// A parser and its states with their types hidden, so that a [`Pass`] is compiled once.
trait Sink: Sync {
    fn parse(&self, thread: usize, offset: usize, text: &[u8]) -> Result<(), Fault>;
}

struct Parsing<'a, S, T> {
    /// One entry for each thread. No other thread takes that lock, so it is never contended.
    threads: Vec<CachePadded<Mutex<Progress<S, T>>>>,
    parser: &'a dyn Parser<S, T>,
}

type Progress<S, T> = (S, Vec<Chunk<T>>);

impl<'a, S, T> Parsing<'a, S, T> {
    fn new(states: Vec<S>, parser: &'a dyn Parser<S, T>) -> Self {
        let threads = states.into_iter().map(|state| Mutex::new((state, Vec::new())).into());
        Self { threads: threads.collect(), parser }
    }

    fn finish(self) -> Scanned<S, T> {
        let mut scanned = Scanned { states: Vec::new(), chunks: Vec::new() };
        for thread in self.threads {
            let (state, mut chunks) = thread.into_inner().into_inner();
            scanned.states.push(state);
            scanned.chunks.append(&mut chunks);
        }
        scanned
    }
}

impl<S: Send, T: Send> Sink for Parsing<'_, S, T> {
    fn parse(&self, thread: usize, offset: usize, text: &[u8]) -> Result<(), Fault> {
        let (state, chunks) = &mut *self.threads[thread].lock();
        chunks.push(Chunk { offset, thread, summary: (self.parser)(state, text)? });
        Ok(())
    }
}

/// One pass of a rank's threads over an input.
struct Pass<'a> {
    context: &'a Context,
    /// Each thread's number, and its worker.
    workers: Vec<CachePadded<(usize, Worker)>>,
    quoting: Option<Dialect>,
    sink: &'a dyn Sink,
}

impl Input<'_> {
    /// Collective. Calls `parse(state, chunk)` on everything from `start` on.
    pub fn scan<S: Default + Send, T: Send>(
        &mut self,
        start: Start,
        parse: impl Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync,
    ) -> Result<Scanned<S, T>> {
        self.scan_rows(start, None, parse)
    }

    /// Collective. Like [`scan`](Self::scan). With `quoting`, a quoted cell may hold line breaks.
    pub fn scan_rows<S: Default + Send, T: Send>(
        &mut self,
        start: Start,
        quoting: Option<Dialect>,
        parse: impl Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync,
    ) -> Result<Scanned<S, T>> {
        let threads = self.context.threads();
        let fresh = || (0..threads).map(|_| S::default()).collect();
        let parsing = Parsing::new(fresh(), &parse);
        if self.scan_even_slices(start, quoting, &parsing)? {
            return Ok(parsing.finish());
        }
        drop(parsing);
        self.scan_into(fresh(), start, quoting, &parse)
    }

    /// Collective. Parses a plain file on the guess that no cut between ranks falls within quotes,
    /// and says whether that held. If one does, the rank before it ends within them.
    fn scan_even_slices(
        &self,
        start: Start,
        quoting: Option<Dialect>,
        sink: &dyn Sink,
    ) -> Result<bool> {
        if !self.parts.is_empty() {
            return Err(self.error("this is one of several parts, which this format cannot have"));
        }
        let Body::Sliced(file) = &self.body else { return Ok(false) };
        let (mut pass, comm) = (Pass::new(self.context, quoting, sink), self.context.comm());
        let own = slices::own_lines(comm, file, start.offset)?;
        let is_cut_short = pass.slice(self, own.clone())? && own.end < file.size() as usize;
        if quoting.is_some() && comm.any(is_cut_short)? {
            return Ok(false);
        }
        pass.settle(self, start).map(|()| true)
    }

    /// Collective. Adds this file alone to the threads' `states`.
    pub(super) fn scan_into<S: Send, T: Send>(
        &mut self,
        states: Vec<S>,
        start: Start,
        quoting: Option<Dialect>,
        parse: &dyn Parser<S, T>,
    ) -> Result<Scanned<S, T>> {
        let parsing = Parsing::new(states, parse);
        self.scan_whole_rows(start, quoting, &parsing)?;
        Ok(parsing.finish())
    }

    /// Collective. Gives each rank whole rows, wherever the quotes fall.
    fn scan_whole_rows(
        &mut self,
        start: Start,
        quoting: Option<Dialect>,
        sink: &dyn Sink,
    ) -> Result<()> {
        let (mut pass, comm) = (Pass::new(self.context, quoting, sink), self.context.comm());
        if let Body::Sliced(file) = &self.body {
            let mut own = slices::own_lines(comm, file, start.offset)?;
            if let Some(dialect) = quoting.filter(|_| comm.size() > 1) {
                own = slices::own_rows(comm, (&self.path, file), own, &dialect)?;
            }
            pass.slice(self, own)?;
        } else {
            pass.deal(self, start.offset)?;
        }
        pass.settle(self, start)
    }

    /// Collective. For each of this rank's chunks, the sum of `count` over all earlier chunks of
    /// the input; and the sum over all.
    pub fn count_before<T>(
        &self,
        chunks: &[Chunk<T>],
        count: impl Fn(&T) -> usize,
    ) -> Result<(Vec<usize>, usize)> {
        let own = chunks.iter().map(|chunk| [chunk.offset, count(&chunk.summary)]).collect();
        let mut all = self.context.comm().all_gather_items(own)?;
        all.sort_unstable();
        let before = crate::util::offsets_of(all.iter().map(|&[_, count]| count));
        let of = |chunk: &Chunk<T>| before[all.partition_point(|&[at, _]| at < chunk.offset)];
        Ok((chunks.iter().map(of).collect(), before[all.len()]))
    }
}

impl<'a> Pass<'a> {
    fn new(context: &'a Context, quoting: Option<Dialect>, sink: &'a dyn Sink) -> Self {
        let worker = |thread| (thread, Worker::new(quoting.is_some())).into();
        Self { context, workers: (0..context.threads()).map(worker).collect(), quoting, sink }
    }

    /// Many threads take smaller chunks, since they all wait for the last one of a block.
    fn chunk_bytes(&self) -> usize {
        self.context.chunk_bytes().div_ceil((self.context.threads() / 4).clamp(1, 4))
    }

    fn block_bytes(&self) -> usize {
        self.context.chunk_bytes() * FULL_CHUNKS_A_THREAD * self.context.threads()
    }

    /// Says whether all has been sound so far.
    fn parse_block(&mut self, offset: usize, block: &mut [u8]) -> Result<bool> {
        let (chunks, sink) = (blocks::chunks(offset, block, self.chunk_bytes()), self.sink);
        self.context.team().try_for_each_with(&mut self.workers, chunks, |own, (at, text)| {
            let (thread, worker) = &mut **own;
            worker.parse(at, text, &mut |text| sink.parse(*thread, at, text))
        })?;
        Ok(self.workers.iter().all(|own| own.1.fault.is_none()))
    }

    /// Parses the `own` bytes of a plain file, and says whether they end within quotes.
    fn slice(&mut self, input: &Input, own: Range<usize>) -> Result<bool> {
        let read = slices::reader(self.context.team(), input.sliced()?, own.clone());
        let mut blocks =
            Blocks::new(&input.path, own.start, self.block_bytes().min(own.len() + 1), read);
        (blocks.quoting, blocks.team) = (self.quoting, Some(self.context.team()));
        while let Some((offset, block)) = blocks.next()? {
            self.context.report("reading", offset - own.start, own.len())?;
            if !self.parse_block(offset, block)? {
                break;
            }
        }
        blocks.unclosed.iter().for_each(|&(offset, _)| self.workers[0].1.refuse_unclosed(offset));
        Ok(matches!(blocks.unclosed, Some((_, Ending::Open))))
    }

    /// Collective. Rank 0 reads a stream from `start` on, and deals out a block to each rank in turn.
    fn deal(&mut self, input: &mut Input, start: usize) -> Result<()> {
        let (context, comm) = (self.context, self.context.comm());
        let Body::Streamed(rest) = &mut input.body else { unreachable!("a plain file is sliced") };
        rest.iter_mut().for_each(|stream| stream.put_back(input.head[start..].to_vec()));
        let read = |room: &mut [u8]| rest.as_mut().map_or(Ok(0), |stream| stream.fill(room));
        let mut blocks = Blocks::new(&input.path, start, self.block_bytes(), read);
        (blocks.quoting, blocks.team) = (self.quoting, Some(context.team()));
        let mut dealt = start;
        loop {
            context.report("reading", dealt, 0)?;
            let mut outgoing = comm.outboxes();
            for outbox in outgoing.iter_mut().filter(|_| comm.rank() == 0) {
                outbox.try_append(blocks.next()?.map_or(&[][..], |(_, block)| block))?;
            }
            let mut block = comm.exchange(&outgoing)?.items;
            let (before, total) = comm.prefix_sum(block.len())?;
            let sound = self.parse_block(dealt + before, &mut block)?;
            dealt += total;
            if total == 0 || comm.any(!sound)? {
                break;
            }
        }
        blocks.unclosed.iter().for_each(|&(offset, _)| self.workers[0].1.refuse_unclosed(offset));
        rest.iter_mut().try_for_each(|stream| stream.check_the_rest())
    }

    /// Collective. Fails with the input's first fault, if there is one.
    fn settle(self, input: &Input, start: Start) -> Result<()> {
        let (comm, workers) = (self.context.comm(), self.workers.iter().map(|own| &own.1));
        let own = workers.clone().filter_map(|worker| worker.fault.clone()).min();
        let first = comm.min(own.as_ref().map_or(usize::MAX, |fault| fault.0))?;
        if first < usize::MAX {
            let earlier = workers.flat_map(|worker| &worker.chunks).filter(|&&[at, _]| at < first);
            let lines = start.lines_before + comm.sum(earlier.map(|[_, lines]| lines).sum())?;
            if let Some((_, within, cause)) = own.filter(|fault| fault.0 == first) {
                return Err(input.error_at(lines + within + 1, cause));
            }
            comm.barrier()?;
        }
        Ok(())
    }
}
