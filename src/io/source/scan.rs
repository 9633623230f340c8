//! Hands a text input to a parser in chunks of whole lines, on all ranks and threads.
//!
//! A line belongs to the rank in whose byte range it starts. A stream is dealt out in blocks.
//! Parsers see only `\n` and `\r\n` as line ends, and the first fault in the file is the one
//! reported, so neither results nor messages depend on where the cuts fall.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::input::{Body, Input};
use super::slices;
use super::worker::{Chunk, Fault, Parser, Worker};
use crate::context::Context;
use crate::error::Result;
use crate::io::text::blocks::{self, Blocks};
use crate::io::text::dialect::Dialect;
use crate::io::text::lines::Start;
use crate::io::text::quotes::Ending;
use crate::util::memory::TryGrow;

const CHUNKS_A_THREAD: usize = 8;

/// Each thread's state, and this rank's chunks.
pub struct Scanned<S, T> {
    pub states: Vec<S>,
    pub chunks: Vec<Chunk<T>>,
}

/// One pass of a rank's threads over an input.
struct Pass<'a, S, T, P> {
    context: &'a Context,
    workers: Vec<CachePadded<Worker<S, T>>>,
    quoting: Option<Dialect>,
    parse: &'a P,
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
        if !self.parts.is_empty() {
            return Err(self.error("this is one of several parts, which this format cannot have"));
        }
        let context = self.context;
        let fresh = || (0..context.threads()).map(|_| S::default()).collect();
        if let Body::Sliced(file) = &self.body {
            // A cut seldom falls within quotes. If one does, the rank before it ends within them.
            let mut pass = Pass::new(context, fresh(), quoting, &parse);
            let own = slices::own_lines(context.comm(), file, start.offset)?;
            let is_cut_short = pass.slice(self, own.clone())? && own.end < file.size() as usize;
            if quoting.is_none() || !context.comm().any(is_cut_short)? {
                return pass.settle(self, start);
            }
        }
        self.scan_into(fresh(), start, quoting, &parse)
    }

    /// Collective. Adds this file alone to the threads' `states`.
    pub(super) fn scan_into<S: Send, T: Send>(
        &mut self,
        states: Vec<S>,
        start: Start,
        quoting: Option<Dialect>,
        parse: &impl Parser<S, T>,
    ) -> Result<Scanned<S, T>> {
        let (mut pass, comm) =
            (Pass::new(self.context, states, quoting, parse), self.context.comm());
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

impl<'a, S: Send, T: Send, P: Parser<S, T>> Pass<'a, S, T, P> {
    fn new(context: &'a Context, states: Vec<S>, quoting: Option<Dialect>, parse: &'a P) -> Self {
        let workers =
            states.into_iter().map(|state| Worker::new(state, quoting.is_some()).into()).collect();
        Self { context, workers, quoting, parse }
    }

    fn block_bytes(&self) -> usize {
        self.context.chunk_bytes() * CHUNKS_A_THREAD * self.context.threads()
    }

    /// Says whether all has been sound so far.
    fn parse_block(&mut self, offset: usize, block: &mut [u8]) -> Result<bool> {
        let (chunks, parse) =
            (blocks::chunks(offset, block, self.context.chunk_bytes()), self.parse);
        self.context.team().try_for_each_with(
            &mut self.workers,
            chunks,
            |worker, (at, text)| worker.parse(at, text, parse),
        )?;
        Ok(self.workers.iter().all(|worker| worker.fault.is_none()))
    }

    /// Parses the `own` bytes of a plain file, and says whether they end within quotes.
    fn slice(&mut self, input: &Input, own: Range<usize>) -> Result<bool> {
        let read = slices::reader(input.sliced()?, own.clone());
        let mut blocks = Blocks::new(&input.path, own.start, self.block_bytes(), read);
        (blocks.quoting, blocks.team) = (self.quoting, Some(self.context.team()));
        while let Some((offset, block)) = blocks.next()? {
            self.context.report("reading", offset - own.start, own.len())?;
            if !self.parse_block(offset, block)? {
                break;
            }
        }
        blocks.unclosed.iter().for_each(|&(offset, _)| self.workers[0].refuse_unclosed(offset));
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
        blocks.unclosed.iter().for_each(|&(offset, _)| self.workers[0].refuse_unclosed(offset));
        rest.iter_mut().try_for_each(|stream| stream.check_the_rest())
    }

    /// Collective. Fails with the input's first fault, if there is one.
    fn settle(self, input: &Input, start: Start) -> Result<Scanned<S, T>> {
        let comm = self.context.comm();
        let (mut states, mut chunks, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for (thread, worker) in self.workers.into_iter().map(CachePadded::into_inner).enumerate() {
            states.push(worker.state);
            chunks.extend(worker.chunks.into_iter().map(|chunk| Chunk { thread, ..chunk }));
            faults.extend(worker.fault);
        }
        let own = faults.into_iter().min();
        let first = comm.min(own.as_ref().map_or(usize::MAX, |fault| fault.0))?;
        if first < usize::MAX {
            let earlier = chunks.iter().filter(|chunk| chunk.offset < first);
            let lines = start.lines_before + comm.sum(earlier.map(|chunk| chunk.lines).sum())?;
            if let Some((_, within, cause)) = own.filter(|fault| fault.0 == first) {
                return Err(input.error_at(lines + within + 1, cause));
            }
            comm.barrier()?;
        }
        Ok(Scanned { states, chunks })
    }
}
