//! A section of the file, and its checksum.

use bytemuck::{Pod, Zeroable, cast_slice};
use crc32fast::Hasher;

use crate::context::Context;
use crate::error::Result;
use crate::io::formats::arrays;
use crate::io::source::Input;
use crate::util::even_share;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Section {
    pub kind: u32,
    pub checksum: u32,
    pub start: u64,
    pub len: u64,
}

/// Collective. Extends a CRC-32 by every rank's `bytes`, end to end.
pub fn extend_checksum(context: &Context, checksum: u32, bytes: &[u8]) -> Result<u32> {
    let join = |start: u32, parts: Vec<[u64; 2]>| {
        let mut whole = Hasher::new_with_initial(start);
        parts
            .iter()
            .for_each(|&[sum, len]| whole.combine(&Hasher::new_with_initial_len(sum as u32, len)));
        [whole.finalize().into(), parts.iter().map(|part| part[1]).sum()]
    };
    let of_piece = |piece: &[u8]| [crc32fast::hash(piece).into(), piece.len() as u64];
    let own = join(0, context.team().map(bytes.chunks(1 << 22), of_piece));
    Ok(join(checksum, context.comm().all_gather(own)?)[0] as u32)
}

/// Collective.
pub fn verify<T: Pod>(input: &Input, section: &Section, own: &[T]) -> Result<()> {
    if extend_checksum(input.context, 0, cast_slice(own))? == section.checksum {
        return Ok(());
    }
    let (start, end) = (section.start, section.start + section.len);
    Err(input.error(format!("bytes {start} to {end}: the checksum is wrong: the file is damaged")))
}

/// Collective. Each rank reads an equal share for it.
pub fn verify_evenly(input: &Input, section: &Section) -> Result<()> {
    let share = even_share(section.len as usize, input.context.ranks(), input.context.rank());
    verify(input, section, &arrays::read::<u8>(input, section.start, share)?)
}
