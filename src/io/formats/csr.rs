//! Directed compressed sparse rows: n, m, n starts and m targets. They follow `0xDEADBEEF` as
//! little-endian 32-bit words, or the line `AdjacencyGraph` as text (PBBS, Ligra, GBBS).

use std::ops::Range;

use super::arrays::{self, StoredRows};
use super::{Content, Declared, Own, Parsed, pairs};
use crate::comm::Comm;
use crate::error::Result;
use crate::graph::numbering::check_vertex_count;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::io::source::{Fault, Input};
use crate::io::text::weight::WeightRule;
use crate::io::text::{fields, lines};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

const MAGIC: [u8; 4] = 0xDEAD_BEEF_u32.to_le_bytes();
const HEADER_BYTES: u64 = 12;

pub fn resembles_binary(input: &Input) -> bool {
    input.head.starts_with(&MAGIC)
}

pub fn read_binary(input: Input) -> Result<Parsed> {
    let header: Vec<u32> = arrays::read(&input, 0, 0..3)?;
    if !resembles_binary(&input) {
        return Err(input.error("byte 0: the file does not open with 0xDEADBEEF"));
    }
    let [vertices, arcs] = [header[1], header[2]].map(u64::from);
    let items = format!("{vertices} vertices and {arcs} arcs");
    arrays::check_size(&input, (HEADER_BYTES + 4 * (vertices + arcs)).into(), "graph", &items)?;
    let stored = StoredRows {
        vertices: check_vertex_count(vertices).map_err(|cause| input.error(cause))?,
        arcs: arcs as usize,
        offsets_at: HEADER_BYTES,
        narrow: true,
        neighbours_at: HEADER_BYTES + 4 * vertices,
    };
    Ok(Parsed::new(Content::Rows(stored.read_checked(&input)?), Declared::Directed))
}

/// The opening line, and whether it promises a weight for each arc after the targets.
fn title<'a>(input: &'a Input) -> Option<(lines::Line<'a>, bool)> {
    let line = input.head_rows().next()?;
    let titles = [&b"AdjacencyGraph"[..], b"WeightedAdjacencyGraph"];
    Some((line, titles.iter().position(|title| *title == line.text.trim_ascii())? == 1))
}

pub fn resembles_text(input: &Input) -> bool {
    title(input).is_some()
}

pub fn read_text(mut input: Input, rule: Option<WeightRule>) -> Result<Parsed> {
    let (line, weighted) =
        title(&input).ok_or_else(|| input.error_at(1, "expected the line 'AdjacencyGraph'"))?;
    let (number, start, comm) = (line.number, line.after(), input.context.comm());
    // Without a rule, any number may be a weight that is skipped.
    let any = weighted.then_some(rule.unwrap_or(WeightRule::ANY));
    let scanned =
        input.scan(start, |numbers: &mut Vec<f64>, chunk| read_numbers(chunk, any, numbers))?;
    let (firsts, found) = input.count_before(&scanned.chunks, Range::len)?;
    let runs =
        scanned.chunks.iter().map(|chunk| &scanned.states[chunk.thread][chunk.summary.clone()]);
    let numbers = Spread { comm, runs: firsts.into_iter().zip(runs).collect() };
    let &[vertices, arcs] = &numbers.fetch_ids(0..found.min(2))?[..] else {
        return Err(input.error_at(number, "the file is truncated before its sizes"));
    };
    let promised = vertices.saturating_add(arcs.saturating_mul(1 + u64::from(weighted)));
    let things = format!("numbers for {vertices} vertices and {arcs} arcs");
    super::check_count(&input, number + 1, &things, promised, found - 2)?;
    let (vertices, arcs) =
        (check_vertex_count(vertices).map_err(|cause| input.error(cause))?, arcs as usize);
    let offsets = |wanted: Range<usize>| {
        let mut offsets = numbers.fetch_ids(2 + wanted.start..2 + wanted.end.min(vertices))?;
        offsets.try_extend((wanted.end > vertices).then_some(arcs as u64))?;
        Ok(offsets)
    };
    let place = |vertex| format!("the start of vertex {vertex}");
    let ranges = arrays::ranges_of(&input, [vertices, arcs], offsets, place)?;
    let (offsets, span) = arrays::rebased(offsets(ranges.own().start..ranges.own().end + 1)?);
    let targets = numbers.fetch_ids(2 + vertices + span.start..2 + vertices + span.end)?;
    if let Some(at) = targets.iter().position(|&id| id >= vertices as u64) {
        let (arc, id) = (span.start + at, targets[at]);
        let cause =
            format!("arc {arc}: the vertex id {id} is not below the vertex count, {vertices}");
        return Err(input.error(cause));
    }
    let items = memory::collect(targets.into_iter().map(|id| Vertex::new(id as usize)))?;
    let read_weights = || {
        let first = 2 + vertices + arcs;
        let weights = numbers.fetch(first + span.start..first + span.end)?;
        Weights::new(input.context, weights.len(), |arc| weights[arc])
    };
    let weights = (weighted && rule.is_some()).then(read_weights).transpose()?;
    let own = Own::new(ranges, Rows { offsets, items }, weights);
    Ok(Parsed::new(Content::Rows(own), Declared::Directed).weighted(weighted))
}

/// Appends the chunk's numbers, and says where they went. With a rule for `weights`, they need not be ids.
fn read_numbers(
    chunk: &[u8],
    weights: Option<WeightRule>,
    numbers: &mut Vec<f64>,
) -> Result<Range<usize>, Fault> {
    let (first, mut at) = (numbers.len(), 0);
    while at < chunk.len() {
        let clean = fields::digits_at(chunk, at)
            .filter(|digits| chunk[at + digits.1].is_ascii_whitespace());
        let word = || chunk[at..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let len = clean.map_or_else(|| word().len(), |(_, len)| len);
        if len > 0 {
            let number = match (clean, weights) {
                (Some((number, _)), _) => Ok(number as f64),
                (None, Some(rule)) => rule.parse(Some(word())),
                (None, None) => fields::id(word()).map(|id| id as f64),
            };
            numbers.try_push(number.map_err(|cause| Fault::At(at, cause))?)?;
        }
        at += len + 1;
    }
    Ok(first..numbers.len())
}

/// A sequence of numbers, of which each rank holds some runs, each with its place.
struct Spread<'a> {
    comm: &'a Comm,
    runs: Vec<(usize, &'a [f64])>,
}

impl Spread<'_> {
    /// Collective. Like [`fetch`](Self::fetch). A number that is no id becomes the largest.
    fn fetch_ids(&self, wanted: Range<usize>) -> Result<Vec<u64>> {
        let id = |number| Ok(pairs::whole(number, f64::MANTISSA_DIGITS).unwrap_or(u64::MAX));
        memory::convert(self.fetch(wanted)?, id)
    }

    /// Collective. Each rank gets the part that it asks for.
    fn fetch(&self, wanted: Range<usize>) -> Result<Vec<f64>> {
        let mut outboxes = self.comm.outboxes();
        let requests = self.comm.all_gather([wanted.start, wanted.end])?;
        for (outbox, [start, end]) in outboxes.iter_mut().zip(requests) {
            for &(first, run) in &self.runs {
                let common = start.max(first)..end.min(first + run.len());
                if !common.is_empty() {
                    outbox.try_extend([common.start - start, common.len()].map(|n| n as f64))?;
                    outbox.try_append(&run[common.start - first..common.end - first])?;
                }
            }
        }
        let arrived = self.comm.exchange(&outboxes)?.items;
        drop(outboxes);
        let (mut numbers, mut rest) = (memory::zeroed(wanted.len())?, &arrived[..]);
        while let [place, len, later @ ..] = rest {
            let run;
            (run, rest) = later.split_at(*len as usize);
            numbers[*place as usize..][..run.len()].copy_from_slice(run);
        }
        Ok(numbers)
    }
}
