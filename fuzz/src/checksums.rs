//! Mends the checksums of a changed file, so that the change gets past them.

pub fn mend_native(bytes: &mut [u8]) -> Option<()> {
    let number = |bytes: &[u8], at: usize| {
        Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    bytes.strip_prefix(b"\x89PURLIN")?;
    let table_end = 48 + 24 * usize::from(*bytes.get(40)?);
    for entry in (48..table_end).step_by(24) {
        let (start, len) = (number(bytes, entry + 8)?, number(bytes, entry + 16)?);
        let checksum = crc32fast::hash(bytes.get(start..)?.get(..len)?);
        bytes[entry + 4..entry + 8].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes.get_mut(44..48)?.fill(0);
    let checksum = crc32fast::hash(&bytes[..table_end]);
    bytes[44..48].copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

pub fn mend_checkpoint(bytes: &mut [u8]) -> Option<()> {
    let (body, checksum) = bytes.split_last_chunk_mut()?;
    *checksum = u64::from(crc32fast::hash(body)).to_le_bytes();
    Some(())
}
