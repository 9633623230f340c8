//! A file's bytes from the start, with any compression undone and UTF-16 turned into UTF-8.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result, error};

/// Enough to tell compressors and encodings by.
const PEEK: usize = 32;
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
}

struct Counted(Source, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.0.read(room).inspect(|&len| self.1.set(self.1.get() + len as u64))
    }
}

impl Stream {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |cause| Error::from_io(path, &cause);
        let (raw, is_plain): (Source, _) = if path == Path::new("-") {
            (Box::new(io::stdin()), false)
        } else {
            let file = File::open(path).map_err(failed)?;
            let is_regular = file.metadata().map_err(failed)?.is_file();
            (Box::new(file), is_regular)
        };
        let taken = Rc::default();
        let source = Box::new(Counted(raw, Rc::clone(&taken)));
        let mut stream = Self { source, path: path.into(), taken, is_compressed: false, is_plain };
        stream.decompress()?;
        if let Some(encoding) = utf_16(&stream.peek()?) {
            stream.wrap(|source| Ok(Box::new(Transcoded::new(source, encoding))))?;
        }
        Ok(stream)
    }

    fn decompress(&mut self) -> Result<()> {
        let unwrap: fn(Source) -> io::Result<Source> = match self.peek()?[..] {
            [0x1F, 0x8B, 8, ..] => |raw| Ok(Box::new(flate2::read::MultiGzDecoder::new(raw))),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
                |raw| Ok(Box::new(bzip2::read::MultiBzDecoder::new(raw)))
            }
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, 4, 0, 0, 0, ..] => {
                |raw| Ok(Box::new(zstd::Decoder::new(raw)?))
            }
            _ => return Ok(()),
        };
        self.is_compressed = true;
        self.wrap(unwrap)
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
            (_, ErrorKind::OutOfMemory) => error!(Memory, "{name}: out of memory while reading"),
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

/// The byte order, if the bytes open UTF-16 text: with a mark, or else with plain ASCII.
fn utf_16(start: &[u8]) -> Option<&'static Encoding> {
    let orders = [(UTF_16LE, u16::from_le_bytes as fn(_) -> _), (UTF_16BE, u16::from_be_bytes)];
    let fits = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = start.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        match &units[..] {
            [0xFEFF, text @ ..] => text.iter().all(|&unit| unit >= 9),
            text => text.len() >= 3 && text.iter().all(|unit| (9..0x7F).contains(unit)),
        }
    };
    orders.into_iter().find(|order| fits(order.1)).map(|order| order.0)
}

struct Transcoded {
    source: Source,
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
    consumed: usize,
}

impl Transcoded {
    fn new(source: Source, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self { source, decoder, ready: Cursor::default(), consumed: 0 }
    }
}

impl Read for Transcoded {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        const BLOCK: usize = 1 << 16;
        while self.ready.position() == self.ready.get_ref().len() as u64
            && let Some(decoder) = &mut self.decoder
        {
            let (mut block, mut text) = (Vec::new(), vec![0; 2 * BLOCK]);
            let is_last = self.source.by_ref().take(BLOCK as u64).read_to_end(&mut block)? < BLOCK;
            let (outcome, read, written) =
                decoder.decode_to_utf8_without_replacement(&block, &mut text, is_last);
            self.consumed += read;
            self.decoder.take_if(|_| is_last);
            if outcome != DecoderResult::InputEmpty {
                let cause =
                    format!("byte {}: the UTF-16 text is truncated or damaged", self.consumed);
                return Err(io::Error::new(ErrorKind::Unsupported, cause));
            }
            text.truncate(written);
            self.ready = Cursor::new(text);
        }
        self.ready.read(room)
    }
}
