//! Hands a text input to a parser in chunks of whole lines, on all ranks and threads.
//!
//! A line belongs to the rank in whose byte range it starts. A stream is dealt out in blocks.
//! Parsers see only `\n` and `\r\n` as line ends, and the first fault in the file is the one
//! reported, so neither results nor messages depend on where the cuts fall.

use std::ops::Range;

use super::fields::Start;
use super::input::{Body, Input};
use crate::comm::file::SlicedFile;
use crate::error::{Error, Result, ensure};
use crate::util::even_share;
use crate::util::memory::TryGrow;
use crate::util::team::PerThread;

const CHUNKS_A_THREAD: usize = 8;
const LONGEST_LINE: usize = 1 << 30;

/// Why a parser stopped.
pub enum Fault {
    /// The line that holds this byte of the chunk is malformed.
    At(usize, String),
    Other(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// A parsed chunk.
pub struct Chunk<T> {
    /// Its position in the input.
    pub offset: usize,
    lines: usize,
    /// The thread whose state holds what was parsed.
    pub thread: usize,
    pub summary: T,
}

/// Each thread's state, and this rank's chunks.
pub struct Scanned<S, T> {
    pub states: Vec<S>,
    pub chunks: Vec<Chunk<T>>,
}

struct Worker<S, T> {
    state: S,
    chunks: Vec<Chunk<T>>,
    /// The offset of a malformed chunk, the lines in it before the fault, and the cause.
    fault: Option<(usize, usize, String)>,
}

impl Input<'_> {
    /// Collective. Calls `parse(state, chunk)` on everything from `start` on, once.
    pub fn scan<S: Default + Send, T: Send>(
        &mut self,
        start: Start,
        parse: impl Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync,
    ) -> Result<Scanned<S, T>> {
        let (context, path) = (self.context, self.path);
        let (comm, team, chunk_bytes) = (context.comm(), context.team(), context.chunk_bytes());
        let mut workers = team
            .per_thread(|| Ok(Worker { state: S::default(), chunks: Vec::new(), fault: None }))?;
        let mut parse_block = |offset: usize, block: &mut [u8]| {
            team.try_for_each_with(
                &mut workers,
                cut_chunks(offset, block, chunk_bytes),
                |worker, (at, text)| worker.parse(at, text, &parse),
            )?;
            Ok::<_, Error>(workers.iter().all(|worker| worker.fault.is_none()))
        };
        let block_bytes = chunk_bytes * CHUNKS_A_THREAD * team.threads();
        match &mut self.body {
            Body::Sliced(file) => {
                let own = own_lines(file, start.offset, comm.size(), comm.rank())?;
                let mut unread = own.clone();
                let mut blocks = Blocks::new(path, own.start, block_bytes, |room: &mut [u8]| {
                    let len = room.len().min(unread.len());
                    file.read(unread.start as u64, &mut room[..len])?;
                    unread.start += len;
                    Ok(len)
                });
                while let Some((offset, block)) = blocks.next()? {
                    context.report("reading", offset - own.start, own.len())?;
                    if !parse_block(offset, block)? {
                        break;
                    }
                }
            }
            Body::Streamed(rest) => {
                rest.iter_mut()
                    .for_each(|stream| stream.put_back(self.head[start.offset..].to_vec()));
                let mut blocks =
                    Blocks::new(path, start.offset, block_bytes, |room: &mut [u8]| {
                        rest.as_mut().map_or(Ok(0), |stream| stream.fill(room))
                    });
                let mut dealt = start.offset;
                loop {
                    context.report("reading", dealt, 0)?;
                    let mut outgoing = comm.outboxes();
                    for outbox in outgoing.iter_mut().filter(|_| comm.rank() == 0) {
                        outbox.try_append(blocks.next()?.map_or(&[][..], |(_, block)| block))?;
                    }
                    let mut block = comm.exchange(&outgoing)?.items;
                    let (before, total) = comm.prefix_sum(block.len())?;
                    let sound = parse_block(dealt + before, &mut block)?;
                    dealt += total;
                    if total == 0 || comm.any(!sound)? {
                        break;
                    }
                }
                rest.iter_mut().try_for_each(|stream| stream.check_the_rest())?;
            }
        }
        self.settle(start, workers)
    }

    /// Collective. Fails with the input's first fault, if there is one.
    fn settle<S, T>(
        &self,
        start: Start,
        workers: PerThread<Worker<S, T>>,
    ) -> Result<Scanned<S, T>> {
        let comm = self.context.comm();
        let (mut states, mut chunks, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        for (thread, worker) in workers.into_iter().map(|padded| padded.into_inner()).enumerate() {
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
                return Err(self.error_at(lines + within + 1, cause));
            }
            comm.barrier()?;
        }
        Ok(Scanned { states, chunks })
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

impl<S, T> Worker<S, T> {
    fn parse(
        &mut self,
        offset: usize,
        text: &mut [u8],
        parse: impl Fn(&mut S, &[u8]) -> Result<T, Fault>,
    ) -> Result<()> {
        if self.fault.is_some() {
            return Ok(());
        }
        replace_lone_returns(text);
        let lines_in = |text: &[u8]| memchr::memchr_iter(b'\n', text).count();
        match parse(&mut self.state, text) {
            Ok(summary) => {
                self.chunks.push(Chunk { offset, lines: lines_in(text), thread: 0, summary })
            }
            Err(Fault::At(byte, cause)) => {
                self.fault = Some((offset, lines_in(&text[..byte]), cause))
            }
            Err(Fault::Other(error)) => return Err(error),
        }
        Ok(())
    }
}

fn replace_lone_returns(text: &mut [u8]) {
    let Some(last) = text.len().checked_sub(1).filter(|_| text.contains(&b'\r')) else { return };
    for at in 0..last {
        text[at] = if (text[at] == b'\r') & (text[at + 1] != b'\n') { b'\n' } else { text[at] };
    }
    if text[last] == b'\r' {
        text[last] = b'\n';
    }
}

/// The position just after the first line end in `text`. A final `\r` may be half of one.
fn after_first_line(text: &[u8]) -> Option<usize> {
    let at = memchr::memchr2(b'\n', b'\r', text)?;
    match text[at] {
        b'\n' => Some(at + 1),
        _ => text.get(at + 1).map(|&next| at + 1 + usize::from(next == b'\n')),
    }
}

/// The position just after the last line end in `text`. A final `\r` may be half of one.
fn after_last_line(text: &[u8]) -> Option<usize> {
    memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(text)).map(|at| at + 1)
}

fn cut_chunks(mut offset: usize, mut block: &mut [u8], bytes: usize) -> Vec<(usize, &mut [u8])> {
    let mut chunks = Vec::new();
    while !block.is_empty() {
        let end = block.get(bytes..).and_then(after_first_line);
        let len = end.map_or(block.len(), |end| bytes + end);
        chunks.extend(block.split_off_mut(..len).map(|chunk| (offset, chunk)));
        offset += len;
    }
    chunks
}

/// The bytes of the lines that start in `rank`'s share of the file after `start`.
fn own_lines(file: &SlicedFile, start: usize, ranks: usize, rank: usize) -> Result<Range<usize>> {
    let size = file.size() as usize;
    let line_start_from = |position: usize| {
        if position == start {
            return Ok(start);
        }
        let (mut window, mut from) = ([0; 1 << 12], position - 1);
        loop {
            let window = &mut window[..(size - from).min(1 << 12)];
            file.read(from as u64, window)?;
            match after_first_line(window) {
                Some(end) => return Ok::<_, Error>(from + end),
                None if from + window.len() == size => return Ok(size),
                None => from += window.len() - 1,
            }
        }
    };
    let share = even_share(size.saturating_sub(start), ranks, rank);
    Ok(line_start_from(start + share.start)?..line_start_from(start + share.end)?)
}

/// Cuts what `fill` reads into blocks of whole lines. A short fill is the end.
struct Blocks<'a, F> {
    path: &'a std::path::Path,
    fill: F,
    block_bytes: usize,
    buffer: Vec<u8>,
    /// The position of the buffer in the input.
    offset: usize,
    /// The part of the buffer that has been read and not handed out.
    pending: Range<usize>,
}

impl<'a, F: FnMut(&mut [u8]) -> Result<usize>> Blocks<'a, F> {
    fn new(path: &'a std::path::Path, offset: usize, block_bytes: usize, fill: F) -> Self {
        Self { path, fill, block_bytes, buffer: Vec::new(), offset, pending: 0..0 }
    }

    fn next(&mut self) -> Result<Option<(usize, &mut [u8])>> {
        self.buffer.copy_within(self.pending.clone(), 0);
        self.offset += self.pending.start;
        let mut held = self.pending.len();
        let end = loop {
            ensure!(
                held < LONGEST_LINE,
                Limit,
                "{}: byte {}: the line is longer than the limit of {LONGEST_LINE} bytes",
                self.path.display(),
                self.offset
            );
            let wanted = self.block_bytes.max(2 * held);
            self.buffer
                .try_extend(std::iter::repeat_n(0, wanted.saturating_sub(self.buffer.len())))?;
            held += (self.fill)(&mut self.buffer[held..wanted])?;
            if held < wanted {
                break held;
            }
            if let Some(end) = after_last_line(&self.buffer[..held]) {
                break end;
            }
        };
        self.pending = end..held;
        Ok((end > 0).then(|| (self.offset, &mut self.buffer[..end])))
    }
}
