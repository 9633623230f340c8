//! Writes matches as ids or as text.

use super::pattern::symmetry::Group;
use super::replica::Replica;
use super::scheduler::{Flow, Outlet};
use crate::error::Result;
use crate::parallel::team::Team;
use crate::util::rows::Rows;

/// A run of matches is written in parts of about this many vertices.
const RUN: usize = 4096;

/// How each vertex of a match is written.
pub enum Encoding<'a> {
    /// As a 64-bit word from this table.
    Words(Vec<u64>),
    /// As text from this table, with a line for each match.
    Text(&'a Rows<u8>),
}

impl Encoding<'_> {
    /// The vertices' ids.
    pub fn ids(team: &Team, replica: &Replica) -> Result<Self> {
        team.tabulate(replica.rows.count(), |v| replica.id(v as u32)).map(Self::Words)
    }
}

/// Lets `take` see a piece of [`Encoding::Words`] as such.
pub fn with_ids<T>(piece: &[u8], take: impl FnOnce(&[u64]) -> T) -> T {
    match bytemuck::try_cast_slice(piece) {
        Ok(ids) => take(ids),
        Err(_) => take(&bytemuck::pod_collect_to_vec(piece)),
    }
}

/// Writes one task's matches.
#[derive(Clone)]
pub struct Pen<'a> {
    encoding: &'a Encoding<'a>,
    /// If each match is to be written in all its numberings.
    group: Option<&'a Group>,
    left: u64,
    /// The ids that a run of matches shares.
    around: Vec<u8>,
}

impl<'a> Pen<'a> {
    /// It stops after `limit` lines.
    pub fn new(encoding: &'a Encoding<'a>, group: Option<&'a Group>, limit: u64) -> Self {
        Self { encoding, group, left: limit, around: Vec::new() }
    }

    /// Writes `row` with each of `lasts` in the column `hole`.
    #[inline]
    pub fn write(&mut self, out: &mut Outlet, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        let Some(group) = self.group else { return self.write_run(out, row, hole, lasts) };
        let mut write = |row: &[u32], hole| self.write_run(out, row, hole, lasts) == Flow::Go;
        if lasts.is_empty() || group.all(row, hole, &mut write) { Flow::Go } else { Flow::Stop }
    }

    #[inline]
    fn write_run(&mut self, out: &mut Outlet, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        let lasts = &lasts[..(lasts.len() as u64).min(self.left) as usize];
        self.left -= lasts.len() as u64;
        let part = if lasts.len() * row.len() <= RUN { RUN } else { RUN.div_ceil(row.len()) };
        let flow = Flow::of_each(lasts.chunks(part), |lasts| {
            let bytes = &mut out.bytes;
            match (self.encoding, row.len()) {
                // With the width known, each match is a few stores.
                (Encoding::Words(ids), 3) => {
                    push_words(ids, &row[..3], hole, lasts, &mut [0; 24], bytes)
                }
                (Encoding::Words(ids), 4) => {
                    push_words(ids, &row[..4], hole, lasts, &mut [0; 32], bytes)
                }
                (Encoding::Words(ids), width) => {
                    self.around.resize(8 * width, 0);
                    push_words(ids, row, hole, lasts, &mut self.around, bytes);
                }
                (Encoding::Text(words), _) => push_lines(words, row, hole, lasts, bytes),
            }
            out.spill()
        });
        if self.left == 0 {
            out.hurry();
            return Flow::Stop;
        }
        flow
    }
}

#[inline(always)]
fn push_words(
    ids: &[u64],
    row: &[u32],
    hole: usize,
    lasts: &[u32],
    shared: &mut [u8],
    out: &mut Vec<u8>,
) {
    let word = |v: u32| ids[v as usize].to_ne_bytes();
    shared.as_chunks_mut().0.iter_mut().zip(row).for_each(|(slot, &v)| *slot = word(v));
    let start = out.len();
    out.resize(start + lasts.len() * shared.len(), 0);
    for (slot, &last) in out[start..].chunks_exact_mut(shared.len()).zip(lasts) {
        slot.copy_from_slice(shared);
        slot.as_chunks_mut().0[hole] = word(last);
    }
}

#[inline(always)]
fn push_lines(words: &Rows<u8>, row: &[u32], hole: usize, lasts: &[u32], out: &mut Vec<u8>) {
    let Some((&first, others)) = lasts.split_first() else { return };
    let start = out.len();
    row[..hole].iter().for_each(|&v| push_word(words, v, out));
    let before = start..out.len();
    push_word(words, first, out);
    let start = out.len();
    row[hole + 1..].iter().for_each(|&v| push_word(words, v, out));
    let after = start..out.len();
    for &last in others {
        end_line(out);
        out.extend_from_within(before.clone());
        push_word(words, last, out);
        out.extend_from_within(after.clone());
    }
    end_line(out);
}

/// Each word ends in a space, and the last one's becomes the line break.
#[inline(always)]
fn end_line(out: &mut [u8]) {
    out[out.len() - 1] = b'\n';
}

#[inline(always)]
fn push_word(words: &Rows<u8>, vertex: u32, out: &mut Vec<u8>) {
    let span = words.span(vertex as usize);
    // A copy of fixed length is one store, where any other is a call.
    match words.items[span.start..].first_chunk::<16>() {
        Some(chunk) if span.len() <= chunk.len() => {
            out.extend_from_slice(chunk);
            out.truncate(out.len() - chunk.len() + span.len());
        }
        _ => out.extend_from_slice(&words.items[span]),
    }
}
