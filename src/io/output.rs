//! A file that all ranks write, each at its own offsets, and that appears whole or not at all.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::staging::{SerialFile, Staged};
use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::Result;
use crate::util::files::MutedSignals;
use crate::util::random::fingerprint;
use crate::util::team::chunks;

/// About what a thread formats at a time.
const PIECE_BYTES: usize = 1 << 18;

/// A file under construction. Dropping it before [`finish`](Self::finish) leaves no trace.
pub struct Output<'a> {
    context: &'a Context,
    /// Every rank's handle to the temporary file. A device or a pipe has no offsets, and so none.
    sliced: Option<SlicedFile>,
    /// On rank 0, the owner of the temporary file, or the writer to the device or the pipe.
    serial: Option<SerialFile>,
    /// The length of all sections so far.
    len: usize,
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

/// Notes it if the name of a result file promises another format than lines of words.
pub fn note_other_format(context: &Context, path: &Path) {
    const FORMATS: [&str; 14] = [
        "gz", "bz2", "zst", "xz", "zip", "csv", "tsv", "json", "parquet", "npy", "xlsx", "mtx",
        "sg", "purlin",
    ];
    let extension = path.extension().unwrap_or_default();
    if let Some(format) = FORMATS.iter().find(|format| extension.eq_ignore_ascii_case(format)) {
        context.add_note(format!(
            "the result is written as plain text with spaces between its columns, not as .{format}"
        ));
    }
}

impl<'a> Output<'a> {
    /// Collective.
    pub fn create(context: &'a Context, path: &Path) -> Result<Self> {
        let (comm, _muted, mut serial) = (context.comm(), MutedSignals::new(), None);
        note_other_names(context, path)?;
        let temporary = comm.made_by_first(|| {
            let staged = serial.insert(SerialFile::create(path)?).staged_path();
            Ok(staged.map_or(Vec::new(), |staged| staged.as_os_str().as_bytes().to_vec()))
        })?;
        let open = || SlicedFile::open_to_write(comm, OsStr::from_bytes(&temporary).as_ref(), path);
        let sliced = (!temporary.is_empty()).then(open).transpose()?;
        Ok(Self { context, sliced, serial, len: 0, _muted })
    }

    /// Collective. Appends `bytes`, which only rank 0 needs to have right.
    pub fn append_once(&mut self, bytes: &[u8]) -> Result<()> {
        self.append(usize::from(self.context.rank() == 0), |_, out| out.extend_from_slice(bytes))
    }

    /// Collective. Appends every rank's items in rank order; `format(item, out)` spells one.
    ///
    /// Memory stays bounded, because a rank measures its part before it writes it.
    pub fn append(
        &mut self,
        items: usize,
        format: impl Fn(usize, &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        let context = self.context;
        let (comm, me) = (context.comm(), context.rank());
        let each_piece = |take: &mut dyn FnMut(&[u8]) -> Result<()>| {
            for_each_piece(context, items, &format, take)
        };
        match &self.sliced {
            Some(file) => {
                let mut measured = 0;
                if me + 1 < comm.size() {
                    each_piece(&mut |piece| {
                        measured += piece.len();
                        Ok(())
                    })?;
                }
                let start = self.len + comm.prefix_sum(measured)?.0;
                let mut end = start;
                each_piece(&mut |piece| {
                    end += piece.len();
                    file.write((end - piece.len()) as u64, piece)
                })?;
                self.len += comm.sum(end - start)?;
            }
            None => {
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

    /// Collective. Puts the file in place, once every rank's part is on the storage.
    pub fn finish(self) -> Result<()> {
        Self::finish_all(vec![self])
    }

    /// Collective. Puts several files in place, once all of them are on the storage.
    pub fn finish_all(outputs: Vec<Self>) -> Result<()> {
        let (comm, mut renames) = (outputs[0].context.comm(), Vec::new());
        for Self { sliced, serial, _muted, .. } in outputs {
            sliced.map(SlicedFile::seal).transpose()?;
            renames.extend(serial.map(SerialFile::seal).transpose()?.flatten());
        }
        comm.barrier()?;
        renames.into_iter().try_for_each(Staged::put_in_place)?;
        comm.barrier()
    }
}

/// Formats the items on all threads, and hands the text to `take` in order.
fn for_each_piece(
    context: &Context,
    items: usize,
    format: &(impl Fn(usize, &mut Vec<u8>) + Sync),
    take: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut pieces = vec![Vec::new(); 4 * context.threads()];
    let (mut done, mut grain) = (0, 1);
    while done < items {
        context.report("writing", done, items)?;
        let batch = done..items.min(done + grain * pieces.len());
        pieces.iter_mut().for_each(Vec::clear);
        context.team().for_each(chunks(batch.clone(), grain).zip(&mut pieces), |(run, piece)| {
            // On the stack, its length does not share a cache line with another thread's.
            let mut text = std::mem::take(piece);
            run.for_each(|item| format(item, &mut text));
            *piece = text;
        });
        pieces.iter().filter(|piece| !piece.is_empty()).try_for_each(|piece| take(piece))?;
        let item_bytes = pieces.iter().map(Vec::len).sum::<usize>() / batch.len() + 1;
        (done, grain) = (batch.end, (PIECE_BYTES / item_bytes).clamp(1, 16 * grain));
    }
    Ok(())
}
