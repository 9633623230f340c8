//! Hands all the parts of a text table to a parser. A large part is shared like a lone file. The
//! others go whole to threads, which so unpack them side by side.

use std::path::Path;

use crossbeam_utils::CachePadded;

use super::folder::{self, Part};
use super::input::{self, Input};
use super::stream::Stream;
use super::worker::{Fault, Worker};
use crate::error::{Result, error};
use crate::io::text::blocks::Blocks;
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;
use crate::io::text::lines::{self, Start};

/// What all parts have in common.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// The first row of data in the part that was described.
    pub start: Start,
    /// The row with which each part opens, if that one has a header.
    pub header: Option<&'a [u8]>,
    pub quoting: Option<Dialect>,
}

impl Layout<'_> {
    /// Where the data begins in another part.
    fn start_in(&self, path: &Path, head: &[u8], complete: bool) -> Result<Start> {
        let mut rows = lines::head_lines(head, complete);
        let Some(header) = self.header.filter(|_| rows.clone().any(|row| row.has_content())) else {
            return Ok(lines::first_line(head));
        };
        let found = rows.find(|row| row.has_content()).filter(|row| row.text == header);
        found.map(|row| row.after()).ok_or_else(|| {
            let header = fields::quote(header);
            error!(Input, "{}: it does not open with {header}, as other parts do", path.display())
        })
    }
}

impl Input<'_> {
    /// Collective. The threads' states after `parse(state, file, chunk)` has seen the rows of this file,
    /// or of all parts.
    pub fn scan_parts<S: Default + Send>(
        &mut self,
        layout: Layout,
        parse: impl Fn(&mut S, &Path, &[u8]) -> Result<(), Fault> + Sync,
    ) -> Result<Vec<S>> {
        if self.parts.is_empty() {
            let path = self.path.clone();
            let parse = |state: &mut S, chunk: &[u8]| parse(state, &path, chunk);
            return Ok(self.scan_rows(layout.start, layout.quoting, parse)?.states);
        }
        let (context, path, parts) = (self.context, &self.path, &self.parts);
        let workers = context.comm().sum(context.threads())?;
        let fair = parts.iter().map(|part| part.size).sum::<usize>() / workers;
        let is_packed = self.sliced().is_err();
        let is_shared = |part: &Part| !is_packed && part.size > fair;
        let start_in = |part: &Part, head: &[u8], complete: bool| match part.path == *path {
            true => Ok(layout.start),
            false => layout.start_in(&part.path, head, complete),
        };
        let mut states: Vec<S> = (0..context.threads()).map(|_| S::default()).collect();
        for run in parts.chunk_by(|a, b| !is_shared(a) && !is_shared(b)) {
            if is_shared(&run[0]) {
                let mut input = Input::open_file(context, &run[0].path)?;
                let start = start_in(&run[0], &input.head, input.complete)?;
                let parse = |state: &mut S, chunk: &[u8]| parse(state, &run[0].path, chunk);
                states = input.scan_into(states, start, layout.quoting, &parse)?.states;
                continue;
            }
            let own = &run[folder::own_run(context, run.iter().map(|part| part.size))];
            let mut padded: Vec<_> = states.into_iter().map(CachePadded::new).collect();
            let (batch, block_bytes) = (8 * context.threads(), context.chunk_bytes());
            for (at, parts) in own.chunks(batch).enumerate() {
                context.report("reading", at * batch, own.len())?;
                context.team().try_map_with(&mut padded, parts, |state, part| {
                    let start = |head: &[u8], complete| start_in(part, head, complete);
                    let parse = &mut |chunk: &[u8]| parse(state, &part.path, chunk);
                    scan_alone(part, &start, layout.quoting, block_bytes, parse)
                })?;
            }
            states = padded.into_iter().map(CachePadded::into_inner).collect();
            context.comm().barrier()?;
        }
        Ok(states)
    }
}

/// Parses a whole part on this thread.
fn scan_alone(
    part: &Part,
    start_in: &dyn Fn(&[u8], bool) -> Result<Start>,
    quoting: Option<Dialect>,
    block_bytes: usize,
    parse: &mut dyn FnMut(&[u8]) -> Result<(), Fault>,
) -> Result<()> {
    let (mut stream, mut head) = (Stream::open(&part.path)?, Vec::new());
    let complete = input::read_head(&mut stream, &mut head)?;
    let start = start_in(&head, complete)?;
    stream.put_back(head.split_off(start.offset));
    let mut worker = Worker::new(quoting.is_some());
    let mut blocks =
        Blocks::new(&part.path, start.offset, block_bytes, |room: &mut [u8]| stream.fill(room));
    blocks.quoting = quoting;
    while worker.fault.is_none()
        && let Some((offset, block)) = blocks.next()?
    {
        worker.parse(offset, block, parse)?;
    }
    blocks.unclosed.iter().for_each(|&(offset, _)| worker.refuse_unclosed(offset));
    stream.check_the_rest()?;
    let Some((_, within, cause)) = worker.fault else { return Ok(()) };
    let before = start.lines_before + worker.chunks.iter().map(|[_, lines]| lines).sum::<usize>();
    Err(error!(Input, "{}: line {}: {cause}", part.path.display(), before + within + 1))
}
