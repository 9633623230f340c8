//! The values that Parquet stores as bytes and that are not text: decimals and UUIDs.

use std::fmt::Write;

/// A big-endian integer in two's complement, unless it needs more than 128 bits.
pub fn integer(bytes: &[u8]) -> Option<i128> {
    let sign = if *bytes.first()? >= 0x80 { -1 } else { 0 };
    let append = |value: i128, &byte: &u8| Some(value.checked_mul(256)? | i128::from(byte));
    bytes.iter().try_fold(sign, append)
}

/// The number that is so many `units` of 10 to the power of minus `scale`, without trailing zeros.
pub fn decimal(units: i128, scale: u32) -> String {
    let (digits, places) = (units.unsigned_abs(), scale as usize);
    let digits = format!("{digits:0width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let (sign, fraction) = (if units < 0 { "-" } else { "" }, fraction.trim_end_matches('0'));
    format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
}

/// Hexadecimal digits. Those of a UUID are grouped as usual.
pub fn hexadecimal(bytes: &[u8], is_uuid: bool) -> String {
    let mut text = String::with_capacity(2 * bytes.len() + 4);
    for (at, byte) in bytes.iter().enumerate() {
        text.extend((is_uuid && [4, 6, 8, 10].contains(&at)).then_some('-'));
        _ = write!(text, "{byte:02x}");
    }
    text
}
