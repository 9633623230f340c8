//! A file that all ranks write, each at its own offsets, and that appears whole or not at all.

#[cfg(feature = "parquet")]
mod checksums;
pub mod encoding;
pub mod field;
pub mod model;
pub mod name;
#[cfg(feature = "codecs")]
mod packing;
#[cfg(feature = "parquet")]
pub mod parquet;
pub mod row_file;
pub mod staging;
pub mod subject;

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::team::chunks;
use crate::util::files::MutedSignals;
use crate::util::memory::TryGrow;
use crate::util::random::fingerprint;
use crate::util::total_len;
use encoding::{Encoding, Piece, PieceIndex};
use field::Field;
use staging::{SerialFile, Staged};

/// Hands some bytes, a few pieces at a time, to the function that it is given.
type Pieces<'a> = &'a dyn Fn(&mut dyn FnMut(&[&[u8]]) -> Result<()>) -> Result<()>;

/// Appends the text of a run of items.
type Speller<'a> = &'a (dyn Fn(Range<usize>, &mut Vec<u8>) + Sync);

/// A file under construction. Dropping it before [`finish`](Self::finish) leaves no trace.
pub struct Output<'a> {
    context: &'a Context,
    /// Every rank's handle to the temporary file. A device or a pipe has no offsets, and so none.
    sliced: Option<SlicedFile>,
    /// On rank 0, the owner of the temporary file, or the writer to the device or the pipe.
    serial: Option<SerialFile>,
    /// The length of all sections so far.
    len: usize,
    pub encoding: Encoding,
    /// Of this rank's pieces.
    index: PieceIndex,
    _muted: MutedSignals,
}

/// Collective. Notes it if the ranks name different outputs.
pub fn note_other_names(context: &Context, path: &Path) -> Result<()> {
    if !context.comm().is_same(fingerprint(path))? {
        context.add_note(
            "the ranks name different outputs, and only that of rank 0 is written; set \
             PURLIN_MPI=0 to run each process on its own",
        );
    }
    Ok(())
}

impl<'a> Output<'a> {
    /// Collective. A file of any bytes, which are compressed if its name says so.
    pub fn create(context: &'a Context, path: &Path) -> Result<Self> {
        Self::for_rows(context, path, &[])
    }

    /// Collective. A file for lines with a word for each field, which its name may make a table.
    pub fn for_rows(context: &'a Context, path: &Path, fields: &[Field]) -> Result<Self> {
        let (comm, _muted, mut serial) = (context.comm(), MutedSignals::new(), None);
        note_other_names(context, path)?;
        let temporary = comm.made_by_first(|| {
            let staged = serial.insert(SerialFile::create(path)?).staged_path();
            Ok(staged.map_or(Vec::new(), |staged| staged.as_os_str().as_bytes().to_vec()))
        })?;
        let open = || SlicedFile::open_to_write(comm, OsStr::from_bytes(&temporary).as_ref(), path);
        let sliced = (!temporary.is_empty()).then(open).transpose()?;
        // Rank 0's name counts, as it does for the place.
        let name = comm.made_by_first(|| Ok(path.as_os_str().as_bytes().to_vec()))?;
        let encoding = Encoding::of(OsStr::from_bytes(&name).as_ref(), fields)?;
        let index = PieceIndex::default();
        let mut output = Self { context, sliced, serial, len: 0, encoding, index, _muted };
        if !output.encoding.is_verbatim() {
            output.put_once(&output.encoding.opening()?)?;
        }
        Ok(output)
    }

    /// Collective. Appends `bytes`, which only rank 0 needs to have right.
    pub fn append_once(&mut self, bytes: &[u8]) -> Result<()> {
        self.append(usize::from(self.context.rank() == 0), |_, out| out.extend_from_slice(bytes))
    }

    /// Collective. Appends every rank's items in rank order; `format(item, out)` spells one.
    ///
    /// A rank measures its part before it writes it. Plain text is spelled twice for that, so that
    /// memory stays bounded. Compressed pieces are kept instead.
    pub fn append(
        &mut self,
        items: usize,
        format: impl Fn(usize, &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        self.append_runs(items, &|run, out| run.for_each(|item| format(item, out)))
    }

    fn append_runs(&mut self, items: usize, format: Speller) -> Result<()> {
        let (context, encoding) = (self.context, self.encoding.clone());
        if !encoding.is_compressed() {
            return self.put(&|take| {
                for_each_piece(context, &encoding, items, format, &mut |batch| {
                    take(&bytes_of(batch))
                })
            });
        }
        let mut pieces = Vec::new();
        for_each_piece(context, &encoding, items, format, &mut |batch| {
            pieces.try_extend(batch.iter_mut().map(std::mem::take))
        })?;
        let (before, all) =
            context.comm().prefix_sum(pieces.iter().map(|piece| piece.bytes.len()).sum())?;
        let end = self.len + all;
        self.index.add(self.len + before, &pieces)?;
        self.put(&|take| take(&bytes_of(&pieces)))?;
        self.len = end;
        Ok(())
    }

    /// Collective. Writes rank 0's `bytes` as they are.
    fn put_once(&mut self, bytes: &[u8]) -> Result<()> {
        let (is_first, end) = (self.context.rank() == 0, self.len + bytes.len());
        self.put(&|take| if is_first { take(&[bytes]) } else { Ok(()) })?;
        self.len = end;
        Ok(())
    }

    /// Collective. Writes every rank's pieces in rank order.
    fn put(&mut self, each_piece: Pieces) -> Result<()> {
        let (comm, me) = (self.context.comm(), self.context.rank());
        match &self.sliced {
            Some(file) => {
                let mut measured = 0;
                if me + 1 < comm.size() {
                    each_piece(&mut |pieces| {
                        measured += total_len(pieces);
                        Ok(())
                    })?;
                }
                let start = self.len + comm.prefix_sum(measured)?.0;
                let mut end = start;
                each_piece(&mut |pieces| {
                    let offset = end as u64;
                    end += total_len(pieces);
                    file.write_on(self.context.team(), offset, pieces)
                })?;
                self.len += comm.sum(end - start)?;
            }
            None => {
                let each_piece = |take: &mut dyn FnMut(&[u8]) -> Result<()>| {
                    each_piece(&mut |pieces| pieces.iter().try_for_each(|piece| take(piece)))
                };
                let mut write =
                    |piece: &[u8]| self.serial.as_mut().map_or(Ok(()), |out| out.append(piece));
                if me == 0 {
                    each_piece(&mut write)?;
                }
                for rank in 1..comm.size() {
                    if me == rank {
                        each_piece(&mut |piece| {
                            comm.any(true)?;
                            comm.relay(Some(0), piece, None).map(drop)
                        })?;
                    }
                    while comm.any(false)? {
                        write(&comm.relay::<u8>(None, &[], (me == 0).then_some(rank))?)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Collective. Writes what the encoding puts after all pieces.
    fn close(&mut self) -> Result<()> {
        if !self.encoding.is_compressed() {
            return Ok(());
        }
        let all = self.context.comm().all_gather_rows(std::mem::take(&mut self.index.0))?;
        self.put_once(&self.encoding.closing(&PieceIndex(all))?)
    }

    /// Collective. Puts the file in place, once every rank's part is on the storage.
    pub fn finish(self) -> Result<()> {
        Self::finish_all(vec![self])
    }

    /// Collective. Puts several files in place, once all of them are on the storage.
    pub fn finish_all(mut outputs: Vec<Self>) -> Result<()> {
        outputs.iter_mut().try_for_each(Self::close)?;
        let Some(first) = outputs.first() else { return Ok(()) };
        let (comm, mut renames) = (first.context.comm(), Vec::new());
        for Self { sliced, serial, _muted, .. } in outputs {
            sliced.map(SlicedFile::seal).transpose()?;
            renames.extend(serial.map(SerialFile::seal).transpose()?.flatten());
        }
        comm.barrier()?;
        renames.into_iter().try_for_each(Staged::put_in_place)?;
        comm.barrier()
    }
}

fn bytes_of(pieces: &[Piece]) -> Vec<&[u8]> {
    pieces.iter().map(|piece| &piece.bytes[..]).filter(|bytes| !bytes.is_empty()).collect()
}

/// Formats and encodes the items on all threads, and hands the pieces to `take` in order.
fn for_each_piece(
    context: &Context,
    encoding: &Encoding,
    items: usize,
    format: Speller,
    take: &mut dyn FnMut(&mut [Piece]) -> Result<()>,
) -> Result<()> {
    const PROBES: usize = 1 << 10;
    let mut pieces = vec![Piece::default(); 8 * context.threads()];
    let (mut done, mut grain) = (0, 1);
    // Small pieces compress badly, so their size does not start from one item.
    if encoding.is_compressed() {
        let probe = |item: usize| {
            let mut text = Vec::new();
            format(item..item + 1, &mut text);
            text.len()
        };
        let sizes = context.team().map((0..items).step_by((items / PROBES).max(64)), probe);
        let item_bytes = sizes.iter().sum::<usize>() / sizes.len().max(1);
        grain = (encoding.piece_bytes() / item_bytes.max(16)).max(1);
    }
    while done < items {
        context.report("writing", done, items)?;
        let batch = done..items.min(done + grain * pieces.len());
        let runs: Vec<_> = chunks(batch.clone(), grain).zip(&mut pieces).collect();
        let lengths = context.team().try_map(runs, |(run, piece)| {
            // On the stack, its length does not share a cache line with another thread's.
            let mut text = std::mem::take(&mut piece.bytes);
            text.clear();
            format(run, &mut text);
            let len = text.len();
            *piece = if len == 0 { Piece::default() } else { encoding.encode(text)? };
            Ok(len)
        })?;
        take(&mut pieces[..lengths.len()])?;
        let item_bytes = lengths.iter().sum::<usize>() / batch.len() + 1;
        (done, grain) = (batch.end, (encoding.piece_bytes() / item_bytes).clamp(1, 16 * grain));
    }
    Ok(())
}
