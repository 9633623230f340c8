//! The sections of names and of labels.

use super::section::Section;
use crate::error::Result;
use crate::graph::labels::Labels;
use crate::graph::ranges::Ranges;
use crate::io::formats::arrays;
use crate::io::source::Input;
use crate::util::rows::Rows;

fn is_text(bytes: &[u8]) -> bool {
    !bytes.is_empty()
        && str::from_utf8(bytes).is_ok()
        && bytes.iter().all(|&b| b >= b' ' || b == b'\t')
}

/// Collective. The names of this rank's vertices.
pub fn read_names(
    input: &Input,
    [offsets, text]: [&Section; 2],
    ranges: &Ranges,
) -> Result<Rows<u8>> {
    offsets.verify_evenly(input)?;
    text.verify_evenly(input)?;
    // One name from the rank before shows whether they ascend across the cut.
    let (own, overlap) = (ranges.own(), usize::from(ranges.own().start > 0));
    let ends: Vec<u64> = arrays::read(input, offsets.start, own.start - overlap..own.end + 1)?;
    if input.context.comm().any(!ends.is_sorted() || ends[ends.len() - 1] > text.len)? {
        return Err(offsets.refusal(input, "the names' offsets do not ascend within their text"));
    }
    let (offsets, span) = arrays::rebased(ends);
    let names = Rows { offsets, items: arrays::read(input, text.start, span)? };
    if !names.iter().all(is_text) || !names.iter().is_sorted_by(|a, b| a < b) {
        return Err(text.refusal(input, "the names are not ascending lines of UTF-8"));
    }
    Rows::collect(names.iter().skip(overlap))
}

/// Collective.
pub fn read_labels(input: &Input, [codes, text]: [&Section; 2], ranges: &Ranges) -> Result<Labels> {
    let own: Vec<u32> = codes.read(input, ranges.own())?;
    let names = read_label_names(input, text)?;
    if own.iter().any(|&code| code as usize >= names.len()) {
        return Err(codes.refusal(input, "a vertex has a label that the file lacks"));
    }
    Ok(Labels { names, own })
}

/// Collective.
pub fn read_label_names(input: &Input, text: &Section) -> Result<Vec<String>> {
    text.verify_evenly(input)?;
    let bytes: Vec<u8> = arrays::read(input, text.start, 0..text.len as usize)?;
    let mut lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
    let is_ended = lines.pop() == Some(&[]);
    if !is_ended || !lines.iter().all(|line| is_text(line)) || !lines.is_sorted_by(|a, b| a < b) {
        return Err(text.refusal(input, "the labels are not ascending lines of UTF-8"));
    }
    Ok(lines.into_iter().map(|line| String::from_utf8_lossy(line).into()).collect())
}
