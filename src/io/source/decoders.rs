//! Unpacks a compressed stream, or the graph in a zip archive.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use zip::CompressionMethod;

use super::archive::{choose, refusal};
use super::codec::Codec;

/// The memory that an xz file may ask for. `xz -9` needs a quarter of it.
const XZ_KILOBYTES: u32 = 1 << 18;
/// The largest window that `zstd --long` writes, as a power of 2.
const ZSTD_WINDOW: u32 = 31;

pub fn decode(codec: Codec, raw: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    Ok(match codec {
        Codec::Gzip => {
            Box::new(GzipMembers(Some(GzDecoder::new(BufReader::with_capacity(1 << 15, raw)))))
        }
        Codec::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(raw)),
        Codec::Zstd => {
            let mut decoder = zstd::Decoder::new(raw)?;
            decoder.window_log_max(ZSTD_WINDOW)?;
            Box::new(decoder)
        }
        Codec::Xz => Box::new(XzReader::new_mem_limit(BufReader::new(raw), true, XZ_KILOBYTES)),
    })
}

/// The members of a gzip file, one after another. Tape and block tools pad such a file with zeros,
/// which `MultiGzDecoder` takes for damage.
struct GzipMembers(Option<GzDecoder<BufReader<Box<dyn Read>>>>);

impl Read for GzipMembers {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(room)?;
            if len > 0 || room.is_empty() {
                return Ok(len);
            }
            let rest = member.get_mut().fill_buf()?;
            match rest.iter().take_while(|&&byte| byte == 0).count() {
                0 if rest.is_empty() => self.0 = None,
                0 => self.0 = self.0.take().map(|member| GzDecoder::new(member.into_inner())),
                zeros => member.get_mut().consume(zeros),
            }
        }
        Ok(0)
    }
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
