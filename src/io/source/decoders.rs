//! Unpacks a compressed stream, or the graph in a zip archive.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use lzma_rust2::XzReader;
use zip::CompressionMethod;

use super::archive::{choose, refusal};
use super::codec::Codec;

/// The memory that an xz file may ask for. `xz -9` needs a quarter of it.
const XZ_KILOBYTES: u32 = 1 << 18;

pub fn decode(codec: Codec, raw: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    Ok(match codec {
        Codec::Gzip => Box::new(flate2::read::MultiGzDecoder::new(raw)),
        Codec::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(raw)),
        Codec::Zstd => Box::new(zstd::Decoder::new(raw)?),
        Codec::Xz => Box::new(XzReader::new_mem_limit(BufReader::new(raw), true, XZ_KILOBYTES)),
    })
}

/// The name and the bytes of the graph in a zip file. `count` wraps the packed bytes.
pub fn open_zip(
    path: &Path,
    count: impl FnOnce(Box<dyn Read>) -> Box<dyn Read>,
) -> io::Result<(String, Box<dyn Read>)> {
    let damaged = |cause| refusal(format!("the zip archive is truncated or damaged: {cause}"));
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?)).map_err(damaged)?;
    let names: Vec<String> =
        archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into()).collect();
    let chosen = choose(&names)?;
    let member = archive.by_index_raw(chosen).map_err(damaged)?;
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(member.data_start().ok_or(ErrorKind::InvalidData)?))?;
    let packed = count(Box::new(file.take(member.compressed_size())));
    let source: Box<dyn Read> = match member.compression() {
        _ if member.encrypted() => {
            return Err(refusal("the archive is encrypted; unpack it first"));
        }
        CompressionMethod::STORE => packed,
        CompressionMethod::DEFLATE => Box::new(flate2::read::DeflateDecoder::new(packed)),
        CompressionMethod::BZIP2 => Box::new(bzip2::read::BzDecoder::new(packed)),
        CompressionMethod::ZSTD => decode(Codec::Zstd, packed)?,
        _ => return Err(refusal("the archive's compression method is not read; unpack it first")),
    };
    Ok((names[chosen].clone(), Box::new(Checked(flate2::CrcReader::new(source), member.crc32()))))
}

/// Compares the CRC-32 at the end.
struct Checked(flate2::CrcReader<Box<dyn Read>>, u32);

impl Read for Checked {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        match self.0.read(room)? {
            0 if !room.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("its checksum is wrong"))
            }
            len => Ok(len),
        }
    }
}
