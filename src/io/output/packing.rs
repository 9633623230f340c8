//! Compresses a piece of a file.

use std::io::Write;

use super::name::Packing;
use crate::error::{Result, error};

const LEVEL: u8 = 3;

/// A member of a gzip file or a frame of a zstd file, either of which may be joined to others.
pub fn pack(packing: Packing, text: &[u8]) -> Result<Vec<u8>> {
    let packed = match packing {
        Packing::Gzip => {
            let level = flate2::Compression::new(LEVEL.into());
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), level);
            encoder.write_all(text).and_then(|()| encoder.finish())
        }
        Packing::Zstd => zstd::bulk::Compressor::new(LEVEL.into()).and_then(|mut encoder| {
            encoder.include_checksum(true)?;
            encoder.compress(text)
        }),
    };
    let mut packed =
        packed.map_err(|cause| error!(Memory, "the output could not be compressed: {cause}"))?;
    packed.shrink_to_fit();
    Ok(packed)
}
