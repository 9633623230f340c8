//! A section of the file, and its checksum.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice};
use crc32fast::Hasher;

use crate::context::Context;
use crate::error::{Error, Result};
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

impl Section {
    /// An error about its content.
    pub fn refusal(&self, input: &Input, cause: &str) -> Error {
        input.error(format!("bytes {} to {}: {cause}", self.start, self.start + self.len))
    }

    /// Collective.
    pub fn verify<T: Pod>(&self, input: &Input, own: &[T]) -> Result<()> {
        if extend_checksum(input.context, 0, cast_slice(own))? == self.checksum {
            return Ok(());
        }
        Err(self.refusal(input, "the checksum is wrong: the file is damaged"))
    }

    /// Collective. Reads and verifies the `own` items. Those of all ranks make up the section.
    pub fn read<T: Pod>(&self, input: &Input, own: Range<usize>) -> Result<Vec<T>> {
        let own = arrays::read(input, self.start, own)?;
        self.verify(input, &own).map(|()| own)
    }

    /// Collective. Likewise for an even share of the items.
    pub fn read_evenly<T: Pod>(&self, input: &Input) -> Result<Vec<T>> {
        let items = self.len as usize / size_of::<T>();
        self.read(input, even_share(items, input.context.ranks(), input.context.rank()))
    }

    /// Collective. Each rank reads an equal share for it.
    pub fn verify_evenly(&self, input: &Input) -> Result<()> {
        self.read_evenly::<u8>(input).map(drop)
    }
}
