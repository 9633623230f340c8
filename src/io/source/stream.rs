//! A file's bytes from the start, unpacked as they are read, and with UTF-16 turned into UTF-8.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::archive::{self, Standing, Tar};
use super::codec::Codec;
use super::utf_16::{self, Transcoded};
use crate::error::{Error, Result, ensure, error};
#[cfg(not(feature = "codecs"))]
use crate::util::features::Feature;

/// Enough to tell compressors, archives and encodings by.
const PEEK: usize = 512;
/// A file may unpack to this many bytes, and [`EXPANSION`] more for each of its own.
const ALWAYS_UNPACKED: u64 = 1 << 28;
const EXPANSION: u64 = 1000;
/// How far past a malformed line to look for the damage that may have caused it.
const LOOK_AHEAD: u64 = 1 << 28;

type Source = Box<dyn Read>;

pub struct Stream {
    source: Source,
    path: PathBuf,
    /// The bytes taken from the file itself.
    taken: Rc<Cell<u64>>,
    is_compressed: bool,
    /// Whether these are just the bytes of a regular file.
    pub is_plain: bool,
    /// The name of the file, or of the graph in an archive.
    pub name: String,
}

struct Counted(Source, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0.read(room).inspect(|&len| self.1.set(self.1.get() + len as u64))
    }
}

/// Stops a small file from filling the memory.
struct Bounded {
    source: Source,
    taken: Rc<Cell<u64>>,
    given: u64,
}

impl Read for Bounded {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(room)?;
        self.given += len as u64;
        let excess = check_expansion(self.taken.get(), self.given);
        excess.map(|()| len).map_err(|cause| io::Error::new(ErrorKind::FileTooLarge, cause))
    }
}

/// Refuses `packed` bytes that stand for too many.
pub fn check_expansion(packed: u64, unpacked: u64) -> Result<(), String> {
    if unpacked <= packed.saturating_mul(EXPANSION).saturating_add(ALWAYS_UNPACKED) {
        return Ok(());
    }
    let allowed = ALWAYS_UNPACKED >> 20;
    Err(format!(
        "it unpacks to more than the limit of {allowed} MiB plus {EXPANSION} times its size"
    ))
}

/// A file's name without the extension of a compressor.
pub fn unpacked_name(name: &str) -> &str {
    let is_packing =
        |extension: &str| ["gz", "bz2", "zst", "xz"].contains(&&*extension.to_lowercase());
    let packed = name.rsplit_once('.').filter(|(_, extension)| is_packing(extension));
    packed.map_or(name, |(bare, _)| bare)
}

impl Stream {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        // A lesser file in a tar archive counts only if a pass has found no better one.
        let mut stream = match Self::unpack(path, Standing::Candidate)? {
            Some(stream) => stream,
            None => Self::unpack(path, Standing::Auxiliary)?.expect("the first pass found one"),
        };
        if let Some(encoding) = utf_16::order(&stream.peek()?) {
            stream.wrap(|source| Ok(Box::new(Transcoded::new(source, encoding))))?;
        }
        Ok(stream)
    }

    fn unpack(path: &Path, least: Standing) -> Result<Option<Self>> {
        let failed = |cause| Error::from_io(path, &cause);
        let (raw, is_regular): (Source, _) = if path == Path::new("-") {
            (Box::new(io::stdin()), false)
        } else {
            let file = File::open(path).map_err(failed)?;
            let is_regular = file.metadata().map_err(failed)?.is_file();
            (Box::new(file), is_regular)
        };
        let taken = Rc::default();
        let mut stream = Self {
            source: Box::new(Counted(raw, Rc::clone(&taken))),
            path: path.into(),
            taken: Rc::clone(&taken),
            is_compressed: false,
            is_plain: is_regular,
            name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        };
        let member = if let [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] = stream.peek()?[..] {
            let name = path.display();
            ensure!(is_regular, Input, "{name}: a zip archive must be a file, not a pipe");
            #[cfg(not(feature = "codecs"))]
            return Err(Feature::Codecs.refusal(path));
            #[cfg(feature = "codecs")]
            super::decoders::open_zip(path, |packed| Box::new(Counted(packed, taken))).map(Some)
        } else {
            stream.decompress()?;
            if !archive::is_tar(&stream.peek()?) {
                return Ok(Some(stream));
            }
            let least = if is_regular { least } else { Standing::Auxiliary };
            let opened =
                Tar::open(std::mem::replace(&mut stream.source, Box::new(io::empty())), least);
            opened.map(|found| found.map(|(name, tar)| (name, Box::new(tar) as Source)))
        };
        let Some((name, source)) = member.map_err(|cause| stream.failure(&cause))? else {
            return Ok(None);
        };
        stream.name = name.rsplit('/').next().unwrap_or_default().into();
        stream.unpack_with(|_| Ok(source))?;
        stream.decompress()?;
        Ok(Some(stream))
    }

    fn decompress(&mut self) -> Result<()> {
        let Some(codec) = Codec::of(&self.peek()?) else { return Ok(()) };
        #[cfg(not(feature = "codecs"))]
        return Err(Feature::Codecs.refusal(&self.path));
        #[cfg(feature = "codecs")]
        self.unpack_with(|raw| super::decoders::decode(codec, raw))
    }

    fn unpack_with(&mut self, unwrap: impl FnOnce(Source) -> io::Result<Source>) -> Result<()> {
        let taken = Rc::clone(&self.taken);
        self.is_compressed = true;
        self.wrap(|raw| Ok(Box::new(Bounded { source: unwrap(raw)?, taken, given: 0 })))
    }

    fn wrap(&mut self, wrap: impl FnOnce(Source) -> io::Result<Source>) -> Result<()> {
        let inner = std::mem::replace(&mut self.source, Box::new(io::empty()));
        self.source = wrap(inner).map_err(|cause| self.failure(&cause))?;
        self.is_plain = false;
        Ok(())
    }

    fn peek(&mut self) -> Result<Vec<u8>> {
        let mut start = vec![0; PEEK];
        let len = self.fill(&mut start)?;
        start.truncate(len);
        self.put_back(start.clone());
        Ok(start)
    }

    /// Has `bytes` be read next.
    pub fn put_back(&mut self, bytes: Vec<u8>) {
        let rest = std::mem::replace(&mut self.source, Box::new(io::empty()));
        self.source = Box::new(Cursor::new(bytes).chain(rest));
    }

    /// Reads until `room` is full or the stream ends.
    pub fn fill(&mut self, room: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < room.len() {
            match self.source.read(&mut room[filled..]) {
                Ok(0) => break,
                Ok(len) => filled += len,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.failure(&cause)),
            }
        }
        Ok(filled)
    }

    /// Damage to compressed data first shows as a malformed line. This looks for the real cause,
    /// so that the message does not depend on how far the ranks had read ahead.
    pub fn check_the_rest(&mut self) -> Result<()> {
        let ahead = if self.is_compressed { LOOK_AHEAD } else { 0 };
        let drained = io::copy(&mut self.source.by_ref().take(ahead), &mut io::sink());
        drained.map(drop).map_err(|cause| self.failure(&cause))
    }

    fn failure(&self, cause: &io::Error) -> Error {
        let (name, byte) = (self.path.display(), self.taken.get());
        match (cause.raw_os_error(), cause.kind()) {
            (Some(_), _) => Error::from_io(&self.path, cause),
            (_, ErrorKind::OutOfMemory) => {
                error!(Limit, "{name}: unpacking it needs too much memory; unpack it first")
            }
            (_, ErrorKind::FileTooLarge) => {
                error!(Limit, "{name}: {cause}; if that is right, unpack it first")
            }
            (_, ErrorKind::Unsupported) => error!(Input, "{name}: {cause}"),
            (_, ErrorKind::UnexpectedEof) => {
                error!(Input, "{name}: byte {byte}: the compressed data is truncated")
            }
            _ => {
                error!(Input, "{name}: before byte {byte}: the compressed data is damaged: {cause}")
            }
        }
    }
}
