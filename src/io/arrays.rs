//! Little-endian arrays in binary files, and compressed sparse rows made of two of them.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::input::Input;
use super::output::Output;
use super::subject::Subject;
use crate::comm::file::SlicedFile;
use crate::error::Result;
use crate::graph::layout::Layout;
use crate::util::rows::Rows;
use crate::util::{even_share, memory};

const _: () = assert!(cfg!(target_endian = "little"), "arrays are copied as they lie in the file");

/// The `items` of the array that starts at byte `start`.
pub fn read<T: Pod>(file: &SlicedFile, start: u64, items: Range<usize>) -> Result<Vec<T>> {
    let mut values = memory::zeroed::<T>(items.len())?;
    file.read(start + (items.start * size_of::<T>()) as u64, cast_slice_mut(&mut values))?;
    Ok(values)
}

/// A collective step that takes each rank's bytes of one run of an array.
pub type Take<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Collective. Appends every rank's `bytes`.
pub fn append(output: &mut Output, bytes: &[u8]) -> Result<()> {
    let pieces: Vec<_> = bytes.chunks(1 << 16).collect();
    output.append(pieces.len(), |at, out| out.extend_from_slice(pieces[at]))
}

/// Collective. Hands `take` this rank's bytes of each run of the graph's n + 1 row offsets.
pub fn offsets(graph: &Subject, take: Take) -> Result<()> {
    take(if graph.context().rank() == 0 { &[0; 8] } else { &[] })?;
    graph.for_each_placed(|before, _, rows| {
        take(cast_slice(&memory::collect(
            rows.offsets[1..].iter().map(|end| (before + end) as u64),
        )?))
    })
}

/// Collective. Likewise for its neighbours.
pub fn neighbours(graph: &Subject, take: Take) -> Result<()> {
    graph.for_each(&mut |_, rows| take(cast_slice(&rows.items)))
}

/// Where a file holds n + 1 offsets of 64 bits, and the neighbours of 32 bits that they point at.
/// The file must be long enough for both.
pub struct StoredRows {
    pub vertices: usize,
    pub arcs: usize,
    pub offsets_at: u64,
    pub neighbours_at: u64,
}

impl StoredRows {
    /// Collective. Checks the offsets, and cuts the vertices into ranges of near-equal weight.
    pub fn layout(&self, input: &Input) -> Result<Layout> {
        let comm = input.context.comm();
        let share = even_share(self.vertices, comm.size(), comm.rank());
        let offsets: Vec<u64> = read(input.sliced()?, self.offsets_at, share.start..share.end + 1)?;
        let is_wrong = |at: usize| match share.start + at {
            0 if offsets[at] != 0 => true,
            last if last == self.vertices && offsets[at] != self.arcs as u64 => true,
            _ => offsets[at] > self.arcs as u64 || at > 0 && offsets[at] < offsets[at - 1],
        };
        if let Some(at) = (0..offsets.len()).find(|&at| is_wrong(at)) {
            let (byte, arcs) = (self.offsets_at + 8 * (share.start + at) as u64, self.arcs);
            return Err(
                input.error(format!("byte {byte}: the offsets do not ascend from 0 to {arcs}"))
            );
        }
        Layout::from_offsets(comm, share.start, &offsets[..share.len()], self.vertices, self.arcs)
    }

    /// This rank's rows as they are stored. They may name vertices that do not exist.
    pub fn read(&self, input: &Input, layout: &Layout) -> Result<(Rows, usize)> {
        let (file, own) = (input.sliced()?, layout.own());
        let mut offsets: Vec<usize> = read(file, self.offsets_at, own.start..own.end + 1)?;
        let (first, end) = (offsets[0], offsets[own.len()]);
        offsets.iter_mut().for_each(|offset| *offset -= first);
        Ok((Rows { offsets, items: read(file, self.neighbours_at, first..end)? }, first))
    }

    /// Refuses a neighbour that is no vertex. `first` is the position of the rows in the file's.
    pub fn check_range(&self, input: &Input, rows: &Rows, first: usize) -> Result<()> {
        let largest = input
            .context
            .team()
            .map(rows.items.chunks(1 << 16), |ids| ids.iter().fold(0, |a, &b| b.max(a)));
        if largest.into_iter().all(|id| (id as usize) < self.vertices) {
            return Ok(());
        }
        let at = rows.items.iter().position(|&id| id as usize >= self.vertices).unwrap_or(0);
        let (byte, id) = (self.neighbours_at + 4 * (first + at) as u64, rows.items[at]);
        Err(input.error(format!(
            "byte {byte}: the vertex id {id} is not below the vertex count, {}",
            self.vertices
        )))
    }
}
