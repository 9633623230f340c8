//! A file that all ranks write, each at its own offsets, and that appears whole or not at all.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::staging::{self, Staged};
use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::util::files::MutedSignals;
use crate::util::team::chunks;

/// About what a thread formats at a time.
const PIECE_BYTES: usize = 1 << 18;

/// A file under construction. Dropping it before [`finish`](Self::finish) leaves no trace.
pub struct Output<'a> {
    context: &'a Context,
    path: PathBuf,
    sink: Sink,
    /// The length of all sections so far.
    len: usize,
    _muted: MutedSignals,
}

enum Sink {
    /// A temporary file, which rank 0 renames to the target.
    Beside { file: SlicedFile, rename: Option<Staged> },
    /// A device or a pipe, which has no offsets and must not be replaced. Rank 0 writes to it.
    Stream(Option<File>),
}

impl<'a> Output<'a> {
    /// Collective.
    pub fn create(context: &'a Context, path: &Path) -> Result<Self> {
        let (mut rename, mut stream) = (None, None);
        let temporary = context.comm().made_by_first(|| {
            stream = staging::open_stream(path)?;
            rename = stream.is_none().then(|| Staged::beside(path)).transpose()?;
            Ok(rename
                .iter()
                .flat_map(|staged| staged.path().as_os_str().as_bytes())
                .copied()
                .collect())
        })?;
        let sink = match Path::new(OsStr::from_bytes(&temporary)) {
            _ if temporary.is_empty() => Sink::Stream(stream),
            temporary => {
                let file = SlicedFile::open_to_write(context.comm(), temporary, path)?;
                Sink::Beside { file, rename }
            }
        };
        Ok(Self { context, path: path.into(), sink, len: 0, _muted: MutedSignals::new() })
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
        let (context, path) = (self.context, &self.path);
        let (comm, me) = (context.comm(), context.rank());
        let each_piece = |take: &mut dyn FnMut(&[u8]) -> Result<()>| {
            for_each_piece(context, items, &format, take)
        };
        match &mut self.sink {
            Sink::Beside { file, .. } => {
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
            Sink::Stream(stream) => {
                let mut write = |piece: &[u8]| match stream {
                    Some(stream) => stream.write_all(piece).map_err(|c| Error::from_io(path, &c)),
                    None => Ok(()),
                };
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

    /// Collective. Puts the file in place, once every rank has written its part.
    pub fn finish(self) -> Result<()> {
        Self::finish_all([self])
    }

    /// Collective. Puts several files in place, once all of them are complete.
    pub fn finish_all<const N: usize>(outputs: [Self; N]) -> Result<()> {
        let (comm, mut renames) = (outputs[0].context.comm(), Vec::new());
        for Self { sink, .. } in outputs {
            if let Sink::Beside { file, rename } = sink {
                file.close()?;
                renames.extend(rename);
            }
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
