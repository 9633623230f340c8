//! Gives each page of a Parquet column its CRC-32, which the `parquet` crate checks but does not write.

use parquet::column::page::{CompressedPage, PageWriteSpec, PageWriter};
use parquet::errors::{ParquetError, Result};
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};

/// Appends the pages to these bytes.
pub struct ChecksummedPages<'a>(pub &'a mut Vec<u8>);

/// In Thrift's compact form, a field opens with a byte: the step from the last field's number, then
/// its type. This is that byte for the next field, if it is a 32-bit integer.
const NEXT_INTEGER: u8 = 0x15;
const ONE_STEP: u8 = 0x10;

impl PageWriter for ChecksummedPages<'_> {
    fn write_page(&mut self, page: CompressedPage) -> Result<PageWriteSpec> {
        let (checksum, mut plain) =
            (crc32fast::hash(page.data()) as i32, TrackedWrite::new(Vec::new()));
        let mut spec = SerializedPageWriter::new(&mut plain).write_page(page)?;
        let (plain, start) = (plain.into_inner()?, self.0.len());
        // A page's header opens with three integers, and the checksum is the fourth field.
        let after_integer = |at: usize| {
            let len = plain.get(at + 1..)?.iter().position(|&byte| byte < 0x80)?;
            (plain[at] == NEXT_INTEGER).then_some(at + len + 2)
        };
        let cut =
            (0..3).try_fold(0, |at, _| after_integer(at)).filter(|&cut| plain[cut] >= 2 * ONE_STEP);
        let cut =
            cut.ok_or_else(|| ParquetError::General("a page's header has an unknown form".into()))?;
        self.0.extend(&plain[..cut]);
        self.0.push(NEXT_INTEGER);
        let zigzag = (checksum << 1 ^ checksum >> 31) as u32;
        crate::util::varint::push(self.0, zigzag.into())
            .map_err(|cause| ParquetError::External(cause.into()))?;
        self.0.push(plain[cut] - ONE_STEP);
        self.0.extend(&plain[cut + 1..]);
        let added = self.0.len() - start - plain.len();
        spec.uncompressed_size += added;
        spec.compressed_size += added;
        spec.bytes_written += added as u64;
        spec.offset = start as u64;
        Ok(spec)
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}
