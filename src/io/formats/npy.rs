//! NumPy's `.npy`: a header that is a Python dictionary, then an m x 2 or 2 x m array of ids.

use super::pairs::{self, Array, Number};
use super::{Parsed, arrays};
use crate::error::Result;
use crate::io::source::Input;

const MAGIC: &[u8] = b"\x93NUMPY";

pub fn resembles(input: &Input) -> bool {
    input.head.starts_with(MAGIC)
}

pub fn read(input: Input) -> Result<Parsed> {
    pairs::read_arrays(input, locate)
}

/// The dictionary, and the position of the array after it.
fn header(head: &[u8]) -> Option<(&str, usize)> {
    let (start, len) = match *head.strip_prefix(MAGIC)? {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return None,
    };
    Some((str::from_utf8(head.get(start..start + len)?).ok()?, start + len))
}

fn locate(input: &Input) -> Result<Array> {
    input.sliced()?;
    let damaged = || input.error("byte 0: the .npy header is truncated or damaged");
    let (text, start) = header(&input.head).ok_or_else(damaged)?;
    let value = |key: &str| {
        text.split_once(&format!("'{key}':")).map(|(_, rest)| rest.trim_start()).ok_or_else(damaged)
    };
    let quoted = value("descr")?.strip_prefix('\'');
    let kind = quoted.and_then(|rest| rest.split('\'').next()).unwrap_or("records");
    let (number, width) = match *kind.as_bytes() {
        [_, b'u', width @ (b'1' | b'2' | b'4' | b'8')] => (Number::Unsigned, width),
        [_, b'i', width @ (b'1' | b'2' | b'4' | b'8')] => (Number::Signed, width),
        [_, b'f', width @ (b'4' | b'8')] => (Number::Float, width),
        _ => return Err(input.error(format!("the array holds {kind:?}, not integers"))),
    };
    let tuple = value("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let (shape, _) = tuple.ok_or_else(damaged)?;
    let lengths = shape.split(',').map(|length| length.trim().trim_end_matches('L'));
    let lengths = lengths.filter(|length| !length.is_empty()).map(str::parse);
    let lengths = lengths.collect::<Result<Vec<usize>, _>>().map_err(|_| damaged())?;
    let is_by_column = value("fortran_order")?.starts_with("True");
    let (pairs, is_split) = match lengths[..] {
        [pairs, 2] => (pairs, is_by_column),
        [2, pairs] => (pairs, !is_by_column),
        _ => return Err(input.error(format!("the array's shape is ({shape}), not m x 2 or 2 x m"))),
    };
    if lengths == [2, 2] {
        input.note("the rows of the 2 x 2 array are taken for its edges");
    }
    let width = usize::from(width - b'0');
    let expected = start as u128 + 2 * pairs as u128 * width as u128;
    arrays::check_size(input, expected, "array", &format!("{pairs} edges"))?;
    let is_big_endian = kind.starts_with('>');
    Ok(Array { start: start as u64, pairs, is_split, number, width, is_big_endian })
}
