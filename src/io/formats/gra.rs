//! `.gra`: little-endian 32-bit words `n m`, then `id degree neighbours…` for each vertex.
//! Its `.dat` holds the byte offset of each record.
//!
//! A rank parses the records that start in its share of the file. The `.dat` tells it where the
//! first one is; without it, each rank passes that on to the next.

use std::ops::Range;
use std::path::Path;

use super::{Content, Declared, Parsed, arrays, metis};
use crate::comm::file::SlicedFile;
use crate::error::{Result, ensure, error};
use crate::graph::numbering::{Numbered, check_vertex_count};
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::subject::{Detail, Subject};
use crate::io::source::Input;
use crate::parallel::team::Team;
use crate::util::memory::TryGrow;
use crate::util::{even_share, random};

const HEADER_WORDS: usize = 2;

pub fn resembles(input: &Input) -> bool {
    let words: Vec<_> =
        input.head.as_chunks().0.iter().map(|&word| u64::from(u32::from_le_bytes(word))).collect();
    let (&[vertices, edges, 0, degree, ref rest @ ..], Ok(file)) = (&words[..], input.sliced())
    else {
        return input.extension() == "gra";
    };
    // The first record is nearly always that of vertex 0. Other binary files have a zero there too.
    let (least, size) = (4 * (HEADER_WORDS as u64 + 2 * vertices), file.size());
    let is_record =
        rest.iter().take(degree as usize + 1).all(|&id| id < vertices) && degree <= 2 * edges;
    let is_whole = [least + 4 * edges, least + 8 * edges].contains(&size);
    let goes_on =
        rest.get(degree as usize).is_none_or(|&next| next == 1) && size <= 2 * least + 8 * edges;
    input.extension() == "gra"
        || vertices > 0 && is_record && (is_whole || goes_on && size + 4 >= least)
}

fn read_words(file: &SlicedFile, words: Range<usize>) -> Result<Vec<u32>> {
    arrays::read_file(&Team::ALONE, file, 0, words)
}

/// This rank's share of the file.
struct Share<'a> {
    input: &'a Input<'a>,
    vertices: usize,
    file_words: usize,
    own: Range<usize>,
    /// The words from `own.start` on, with one beyond the share for the last record's degree.
    words: Vec<u32>,
}

/// Consecutive records.
#[derive(Default)]
struct Records {
    /// The number of records before these.
    first: usize,
    /// The word at which each one starts.
    starts: Vec<usize>,
    /// The word after the last one.
    end: usize,
}

pub fn read(input: Input, offsets: Option<&Path>) -> Result<Parsed> {
    let (context, file) = (input.context, input.sliced()?);
    let (size, comm) = (file.size() as usize, context.comm());
    let header = read_words(file, 0..HEADER_WORDS)?;
    let (vertices, file_words) = (header[0] as usize, size / 4);
    if size % 4 != 0 || file_words < HEADER_WORDS + 2 * vertices {
        let cause = format!("byte {size}: the file is truncated: it promises {vertices} vertices");
        return Err(input.error(cause));
    }
    check_vertex_count(vertices as u64)?;
    let own = even_share(file_words - HEADER_WORDS, comm.size(), comm.rank());
    let own = own.start + HEADER_WORDS..own.end + HEADER_WORDS;
    let words = read_words(file, own.start..file_words.min(own.end + 1))?;
    let mut share = Share { input: &input, vertices, file_words, own, words };

    let sibling = input.path.with_extension("dat");
    let beside = comm.any(comm.rank() == 0 && sibling != *input.path && sibling.is_file())?;
    let records = match offsets.or(beside.then_some(sibling.as_path())) {
        Some(path) => share.records_by_offsets(path)?,
        None => share.records_in_turn()?,
    };
    let held = share.own.start + share.words.len();
    if !records.starts.is_empty() && records.end > held {
        share.words.try_append(&read_words(file, held..records.end)?)?;
    }
    let pairs = share.pairs(&records)?;
    metis::check_edge_count(&input, &pairs, header[1].into(), "byte 4")?;
    let numbered = Numbered::consecutive(context, pairs, vertices, 0);
    Ok(Parsed::new(Content::Pairs(numbered), Declared::BothEnds))
}

impl Share<'_> {
    /// Hops from record `first`, at the word `at`, to the end of the share.
    fn walk(&self, first: usize, mut at: usize) -> Result<Records> {
        let mut starts = Vec::new();
        while self.own.contains(&at) && first + starts.len() < self.vertices {
            starts.try_push(at)?;
            at += 2 + self.words.get(at + 1 - self.own.start).map_or(0, |&degree| degree as usize);
        }
        Ok(Records { first, starts, end: at })
    }

    /// Collective. Each rank in turn walks on from where the one before it stopped.
    fn records_in_turn(&self) -> Result<Records> {
        let comm = self.input.context.comm();
        let (mut records, mut next) = (Records::default(), [0, HEADER_WORDS]);
        for rank in 0..comm.size() {
            let mut reached = [0; 2];
            if rank == comm.rank() {
                records = self.walk(next[0], next[1])?;
                reached = [records.first + records.starts.len(), records.end];
            }
            next = comm.sums(reached)?;
        }
        let ([found, end], size) = (next, 4 * self.file_words);
        if end > self.file_words || found < self.vertices {
            let (whole, all) = (found - usize::from(end > self.file_words), self.vertices);
            let cause =
                format!("byte {size}: the file is truncated after {whole} of {all} vertices");
            return Err(self.input.error(cause));
        }
        if end < self.file_words {
            let cause = format!("byte {}: data follows the last vertex", 4 * end);
            return Err(self.input.error(cause));
        }
        Ok(records)
    }

    /// Collective. All ranks start at once where the `.dat` says, and check it as they go.
    fn records_by_offsets(&self, path: &Path) -> Result<Records> {
        let comm = self.input.context.comm();
        self.input.context.record_input(path);
        crate::io::source::same_file::require(self.input.context, path)?;
        let (dat, name, gra) =
            (SlicedFile::open(comm, path)?, path.display(), self.input.path.display());
        ensure!(
            dat.size() == 4 * self.vertices as u64,
            Input,
            "{name} disagrees with {gra}: it has {} bytes, and the offsets of {} vertices take {}",
            dat.size(),
            self.vertices,
            4 * self.vertices
        );
        let word_of = |record: usize| match record < self.vertices {
            true => read_words(&dat, record..record + 1).map(|offset| offset[0] as usize / 4),
            false => Ok(self.file_words),
        };
        let (mut first, mut beyond) = (0, self.vertices);
        while first < beyond {
            let middle = (first + beyond) / 2;
            if word_of(middle)? < self.own.start { first = middle + 1 } else { beyond = middle }
        }
        let entry = word_of(first)?;
        let mismatch = |records: &Records| -> Result<Option<(usize, u32)>> {
            let listed = read_words(&dat, records.first..records.first + records.starts.len())?;
            // Offsets past 4 GiB wrap.
            let differs = |&at: &usize| listed[at] != (4 * records.starts[at]) as u32;
            Ok((0..listed.len()).find(differs).map(|at| (at, listed[at])))
        };
        let records = self.walk(first, entry)?;
        let runs =
            comm.all_gather([[first, entry], [first + records.starts.len(), records.end]])?;
        let mut reached = [0, HEADER_WORDS];
        let joined = runs.iter().all(|&[from, to]| std::mem::replace(&mut reached, to) == from);
        let sound = joined && reached == [self.vertices, self.file_words];
        if !comm.any(!sound || mismatch(&records)?.is_some())? {
            return Ok(records);
        }
        // One of the two files is wrong. Walking without the offsets shows which.
        let records = self.records_in_turn()?;
        if let Some((at, listed)) = mismatch(&records)? {
            let (vertex, actual) = (records.first + at, 4 * records.starts[at]);
            return Err(error!(
                Input,
                "{name} disagrees with {gra}: byte {}: it puts vertex {vertex} at offset {listed}, \
                 but that is at {actual}",
                4 * vertex
            ));
        }
        Ok(records)
    }

    /// Collective. The arcs of the records, on all threads.
    fn pairs(self, records: &Records) -> Result<Vec<Vec<[Vertex; 2]>>> {
        let (context, path) = (self.input.context, self.input.path.display());
        let (words, base, vertices) = (&self.words, self.own.start, self.vertices);
        let parts = context.threads();
        let cut = |part| {
            let word = base + even_share(self.own.len(), parts, part).start;
            records.starts.partition_point(|&start| start < word)
        };
        let blocks = context.team().try_map((0..parts).map(|part| cut(part)..cut(part + 1)), |run| {
            let (mut pairs, mut fingerprint) = (Vec::new(), 0u64);
            for (record, &start) in run.clone().zip(&records.starts[run]) {
                let (from, degree) = (words[start - base], words[start + 1 - base] as usize);
                let neighbours = &words[start + 2 - base..][..degree];
                let ids = std::iter::once((start, &from)).chain((start + 2..).zip(neighbours));
                for (word, &id) in ids {
                    ensure!(
                        (id as usize) < vertices,
                        Input,
                        "{path}: byte {}: the vertex id {id} is not below the vertex count, {vertices}",
                        4 * word
                    );
                }
                pairs.try_extend(neighbours.iter().map(|&to| [from, to].map(|id| Vertex::new(id as usize))))?;
                // The sum cancels if the records' ids are 0..n in any order.
                let position = random::mix((records.first + record) as u64);
                fingerprint = fingerprint.wrapping_add(random::mix(from.into()).wrapping_sub(position));
            }
            Ok((pairs, fingerprint))
        })?;
        let fingerprint = blocks.iter().fold(0u64, |sum, block| sum.wrapping_add(block.1));
        let each_once = context.comm().sum(fingerprint as usize)? == 0;
        ensure!(each_once, Input, "{path}: one vertex has two records, and another has none");
        Ok(blocks.into_iter().map(|(pairs, _)| pairs).collect())
    }
}

pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (context, vertices, edges) = (graph.context(), graph.vertex_count(), graph.edge_count()?);
    let words = HEADER_WORDS as u64 + 2 * (vertices + edges);
    ensure!(words <= 1 << 30, Limit, "{}: the offsets of a .gra reach only 4 GiB", path.display());
    let mut gra = Output::create(context, path)?;
    let mut dat = Output::create(context, &path.with_extension("dat"))?;
    gra.append_once(bytemuck::cast_slice(&[vertices as u32, edges as u32]))?;
    graph.for_each_placed(Detail::Neighbours, |arcs_before, first, rows| {
        let neighbours = Vertex::to_words(&rows.items)?;
        gra.append(rows.count(), |local, out| {
            let opening = [(first + local) as u32, rows.degree(local) as u32];
            out.extend_from_slice(bytemuck::cast_slice(&opening));
            out.extend_from_slice(bytemuck::cast_slice(&neighbours[rows.span(local)]));
        })?;
        dat.append(rows.count(), |local, out| {
            let word = HEADER_WORDS + 2 * (first + local) + arcs_before + rows.offsets[local];
            out.extend_from_slice(&(4 * word as u32).to_le_bytes());
        })
    })?;
    Ok(vec![gra, dat])
}
