//! Little-endian arrays in binary files, and compressed sparse rows made of two of them.

use std::cmp::Ordering;
use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Own;
use crate::comm::file::SlicedFile;
use crate::error::Result;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::io::output::Output;
use crate::io::output::subject::{Detail, Subject};
use crate::io::source::Input;
use crate::io::text::weight::WeightRule;
use crate::parallel::team::Team;
use crate::util::rows::Rows;
use crate::util::{even_share, memory};

const _: () = assert!(cfg!(target_endian = "little"), "arrays are copied as they lie in the file");

/// The `items` of the array that starts at byte `start`.
pub fn read<T: Pod>(input: &Input, start: u64, items: Range<usize>) -> Result<Vec<T>> {
    read_file(input.context.team(), input.sliced()?, start, items)
}

pub fn read_file<T: Pod>(
    team: &Team,
    file: &SlicedFile,
    start: u64,
    items: Range<usize>,
) -> Result<Vec<T>> {
    let (start, mut values) =
        (start + (items.start * size_of::<T>()) as u64, memory::zeroed::<T>(items.len())?);
    file.read_on(team, start, cast_slice_mut(&mut values))?;
    Ok(values)
}

/// Collective. The `weight` in each of the `stored` items. `byte` says where the weight of one stands.
pub fn weights<T: Sync>(
    input: &Input,
    stored: &[T],
    rule: WeightRule,
    weight: impl Fn(&T) -> f64 + Sync,
    byte: impl Fn(usize) -> u64,
) -> Result<Weights> {
    let is_refused = |at: usize| rule.fault(weight(&stored[at])).is_some();
    if let Some(at) = input.context.team().position(stored.len(), is_refused) {
        let refusal = |cause| input.error(format!("byte {}: {cause}", byte(at)));
        rule.check(weight(&stored[at])).map_err(refusal)?;
    }
    Weights::new(input.context, stored.len(), |arc| weight(&stored[arc]))
}

/// Refuses a file that does not have the size that its header implies for so many `items`.
/// They make up the `whole`.
pub fn check_size(input: &Input, expected: u128, whole: &str, items: &str) -> Result<()> {
    let size = u128::from(input.sliced()?.size());
    let verdict = match expected.cmp(&size) {
        Ordering::Equal => return Ok(()),
        Ordering::Greater => "the file is truncated".into(),
        Ordering::Less => format!("data follows the {whole}"),
    };
    let place = expected.min(size);
    Err(input.error(format!("byte {place}: {verdict}: {items} take {expected} bytes")))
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
    graph.for_each_placed(Detail::Lengths, |before, _, rows| {
        let end = |row: usize| (before + rows.offsets[row + 1]) as u64;
        take(cast_slice(&graph.context().team().tabulate(rows.count(), end)?))
    })
}

/// Collective. Likewise for its neighbours.
pub fn neighbours(graph: &Subject, take: Take) -> Result<()> {
    graph.for_each(&mut |_, rows| take(cast_slice(&Vertex::to_words(&rows.items)?)))
}

/// Collective. Checks the `offsets` of an even share of the vertices and one more, and cuts the
/// vertices into ranges of near-equal weight. `place` says where a vertex's offset stands.
pub fn ranges_of(
    input: &Input,
    [vertices, arcs]: [usize; 2],
    offsets: impl FnOnce(Range<usize>) -> Result<Vec<u64>>,
    place: impl Fn(usize) -> String,
) -> Result<Ranges> {
    let comm = input.context.comm();
    let share = even_share(vertices, comm.size(), comm.rank());
    let offsets = offsets(share.start..share.end + 1)?;
    let is_wrong = |at: usize| match share.start + at {
        0 if offsets[at] != 0 => true,
        last if last == vertices && offsets[at] != arcs as u64 => true,
        _ => offsets[at] > arcs as u64 || at > 0 && offsets[at] < offsets[at - 1],
    };
    if let Some(at) = (0..offsets.len()).find(|&at| is_wrong(at)) {
        let place = place(share.start + at);
        return Err(input.error(format!("{place}: the offsets do not ascend from 0 to {arcs}")));
    }
    Ranges::from_offsets(comm, share.start, &offsets[..share.len()], vertices, arcs)
}

/// Offsets that start from 0, and the part of the whole array that `offsets` cover.
pub fn rebased(offsets: Vec<u64>) -> (Vec<usize>, Range<usize>) {
    let span = offsets[0] as usize..offsets[offsets.len() - 1] as usize;
    (offsets.into_iter().map(|offset| offset as usize - span.start).collect(), span)
}

/// Where a file holds offsets, and the neighbours of 32 bits that they point at.
/// The file must be long enough for both.
pub struct StoredRows {
    pub vertices: usize,
    pub arcs: usize,
    pub offsets_at: u64,
    /// Whether there are n offsets of 32 bits, or else n + 1 of 64.
    pub narrow: bool,
    pub neighbours_at: u64,
}

impl StoredRows {
    fn offsets(&self, input: &Input, wanted: Range<usize>) -> Result<Vec<u64>> {
        if !self.narrow {
            return read(input, self.offsets_at, wanted);
        }
        let stored: Vec<u32> =
            read(input, self.offsets_at, wanted.start..wanted.end.min(self.vertices))?;
        let last = (wanted.end > self.vertices).then_some(self.arcs as u64);
        memory::collect_uncounted(stored.into_iter().map(u64::from).chain(last))
    }

    /// Collective. Checks the offsets, and cuts the vertices into ranges of near-equal weight.
    pub fn ranges(&self, input: &Input) -> Result<Ranges> {
        let width = if self.narrow { 4 } else { 8 };
        let place = |vertex: usize| format!("byte {}", self.offsets_at + width * vertex as u64);
        ranges_of(input, [self.vertices, self.arcs], |wanted| self.offsets(input, wanted), place)
    }

    /// This rank's rows as they are stored, with a `T` for each arc, and their position in the file's.
    /// They may name vertices that do not exist.
    pub fn read<T: Pod>(&self, input: &Input, ranges: &Ranges) -> Result<(Rows<T>, usize)> {
        let (offsets, span) =
            rebased(self.offsets(input, ranges.own().start..ranges.own().end + 1)?);
        Ok((Rows { offsets, items: read(input, self.neighbours_at, span.clone())? }, span.start))
    }

    /// Collective. This rank's rows, all checked.
    pub fn read_checked(&self, input: &Input) -> Result<Own> {
        let ranges = self.ranges(input)?;
        let (rows, first) = self.read(input, &ranges)?;
        Ok(Own::new(ranges, self.checked::<u32>(input, rows, first)?, None))
    }

    /// Refuses a neighbour that is no vertex. `first` is the position of the rows in the file's,
    /// which have a `T` for each arc.
    pub fn checked<T>(&self, input: &Input, rows: Rows, first: usize) -> Result<Rows<Vertex>> {
        let (vertices, ids) = (self.vertices, &rows.items);
        if ids.is_empty() || (input.context.team().largest(ids) as usize) < vertices {
            return Ok(Rows { offsets: rows.offsets, items: Vertex::from_words(rows.items)? });
        }
        let at = ids.iter().position(|&id| id as usize >= vertices).unwrap_or(0);
        let (byte, id) = (self.neighbours_at + (size_of::<T>() * (first + at)) as u64, ids[at]);
        let cause =
            format!("byte {byte}: the vertex id {id} is not below the vertex count, {vertices}");
        Err(input.error(cause))
    }
}
