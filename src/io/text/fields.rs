//! What a single field holds: an id, a number, a name or a label.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use super::lines::INNER_BREAK;

/// The most bytes of a name or a label, as the file has it.
pub const LONGEST_NAME: usize = 4096;

/// The value and length of the run of 1 to 15 digits at `at`, if 16 bytes can be read there.
#[inline(always)]
pub fn digits_at(text: &[u8], at: usize) -> Option<(u64, usize)> {
    run_of_digits::<false>(text, at)
}

/// Likewise for a run of any length that fits 64 bits. A long one needs 24 bytes.
#[inline(always)]
pub fn id_at(text: &[u8], at: usize) -> Option<(u64, usize)> {
    run_of_digits::<true>(text, at)
}

/// Eight digits are converted at once in a 64-bit word, with three multiplications.
#[inline(always)]
fn run_of_digits<const LONG: bool>(text: &[u8], at: usize) -> Option<(u64, usize)> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const POWERS: [u64; 8] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];
    let run = |bytes: &[u8]| {
        let digits = u64::from_le_bytes(*bytes.first_chunk().expect("8 bytes")) ^ (0x30 * ONES);
        let others = (digits.wrapping_add(0x76 * ONES) | digits) & (0x80 * ONES);
        (digits, others.trailing_zeros() as usize / 8)
    };
    let value = |digits: u64, len: usize| {
        let aligned = digits << (64 - 8 * len);
        let pairs = (aligned.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let quads = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        quads.wrapping_mul(10_000 << 32 | 1) >> 32
    };
    let bytes = text.get(at..at + 16)?;
    match run(bytes) {
        (_, 0) => None,
        (digits, len @ ..8) => Some((value(digits, len), len)),
        (high, _) => match run(&bytes[8..]) {
            (_, 0) => Some((value(high, 8), 8)),
            (low, len @ ..8) => Some((value(high, 8) * POWERS[len] + value(low, len), 8 + len)),
            _ if !LONG => None,
            (middle, _) => {
                let (start, (low, len)) = (
                    value(high, 8) * 100_000_000 + value(middle, 8),
                    run(text.get(at + 16..at + 24)?),
                );
                let end = if len == 0 { 0 } else { value(low, len) };
                Some((start.checked_mul(*POWERS.get(len)?)?.checked_add(end)?, 16 + len))
            }
        },
    }
}

/// Why a field is not an id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NotAnId {
    Word,
    Negative,
    Fraction,
    TooLarge,
    /// Like `1.23457E+11`: a spreadsheet has rounded its last digits away.
    Rounded,
}

/// A whole number, also as a float prints it: `3`, `3.0` or `3.000e+00`.
pub fn parse_id(field: &[u8]) -> Result<u64, NotAnId> {
    let is_digits = |text: &[u8]| text.iter().all(u8::is_ascii_digit);
    if (1..20).contains(&field.len()) && is_digits(field) {
        return Ok(field.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')));
    }
    let (negative, unsigned) = match field {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, field),
    };
    let (mantissa, exponent) = match memchr::memchr2(b'e', b'E', unsigned) {
        Some(at) => {
            let exponent = str::from_utf8(&unsigned[at + 1..]).ok().and_then(|e| e.parse().ok());
            (&unsigned[..at], exponent.ok_or(NotAnId::Word)?)
        }
        None => (unsigned, 0i16),
    };
    let (whole, fraction) = match mantissa.iter().position(|&byte| byte == b'.') {
        Some(at) => (&mantissa[..at], &mantissa[at + 1..]),
        None => (mantissa, &[][..]),
    };
    let written = whole.len() + fraction.len();
    if written == 0 || !is_digits(whole) || !is_digits(fraction) {
        return Err(NotAnId::Word);
    }
    if negative {
        return Err(NotAnId::Negative);
    }
    let places = whole.len().saturating_add_signed(exponent.into());
    let mut digits = whole.iter().chain(fraction).map(|digit| u64::from(digit - b'0'));
    let value = (0..places)
        .try_fold(0u64, |value, _| value.checked_mul(10)?.checked_add(digits.next().unwrap_or(0)));
    match value {
        None => Err(NotAnId::TooLarge),
        Some(_) if digits.any(|digit| digit != 0) => Err(NotAnId::Fraction),
        Some(_) if places > written && places > 11 && !fraction.is_empty() => Err(NotAnId::Rounded),
        Some(value) => Ok(value),
    }
}

/// Like [`parse_id`], with the cause in words.
pub fn id(field: &[u8]) -> Result<u64, String> {
    parse_id(field).map_err(|cause| {
        let cause = match cause {
            NotAnId::Word => "is not a number",
            NotAnId::Negative => "is negative",
            NotAnId::Fraction => "is not a whole number",
            NotAnId::TooLarge => "does not fit 64 bits",
            NotAnId::Rounded => "has lost its last digits; save the ids in full",
        };
        format!("{} {cause}", quote(field))
    })
}

/// Like [`id`], for the id of a vertex.
pub fn vertex_id(field: &[u8]) -> Result<u64, String> {
    id(field).map_err(|cause| format!("the vertex id {cause}"))
}

/// A label as it is compared: its text, but `3` for a whole number that is printed as a float, like `3.0`.
pub fn label(field: &[u8]) -> Result<String, String> {
    let field = field.trim_ascii();
    let is_like_float = field.contains(&b'.') || memchr::memmem::find(field, b"e+").is_some();
    match parse_id(field) {
        Ok(number) if is_like_float && !has_leading_zero(field) => Ok(number.to_string()),
        _ if field.is_empty() => Err("the label is empty".into()),
        _ => Ok(String::from_utf8_lossy(&utf8(field)).into_owned()),
    }
}

/// The field, with any bytes that are not UTF-8 taken as Latin-1, as Windows extends it.
pub fn utf8(field: &[u8]) -> Cow<'_, [u8]> {
    if str::from_utf8(field).is_ok() {
        return field.into();
    }
    let mended = |chunk: std::str::Utf8Chunk| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    field.utf8_chunks().flat_map(|chunk| mended(chunk).into_bytes()).collect()
}

/// A field without its quotes. One that does not close keeps them.
pub fn unquote(field: &[u8]) -> Cow<'_, [u8]> {
    match field.trim_ascii() {
        whole @ [b'"', inside @ .., b'"'] => unescape(inside).unwrap_or(whole.into()),
        field => field.into(),
    }
}

/// The text within a cell's quotes, if each quote in it is doubled, or else each follows a backslash.
fn unescape(inside: &[u8]) -> Option<Cow<'_, [u8]>> {
    if !inside.contains(&b'"') {
        return Some(inside.into());
    }
    let without = |escape: u8| {
        let (mut text, mut bytes) = (Vec::new(), inside.iter().copied().peekable());
        while let Some(byte) = bytes.next() {
            let escaped = bytes.next_if(|&next| byte == escape && [b'"', escape].contains(&next));
            text.push(escaped.or((byte != b'"').then_some(byte))?);
        }
        Some(text.into())
    };
    without(b'"').or_else(|| without(b'\\'))
}

/// Whether the field is one whole quoted cell.
pub fn is_quoted(field: &[u8]) -> bool {
    matches!(field, [b'"', inside @ .., b'"'] if unescape(inside).is_some())
}

/// Whether a bare cell is what R, Python, a database or a spreadsheet writes for a missing value.
#[inline]
pub fn is_missing_mark(cell: &[u8]) -> bool {
    matches!(
        cell,
        b"NA" | b"<NA>" | b"N/A" | b"#N/A" | b"NULL" | b"null" | b"\\N" | b"NaN" | b"nan" | b"None"
    )
}

/// Whether the field is written as a number of any kind.
pub fn is_numeric(field: &[u8]) -> bool {
    parse_id(field) != Err(NotAnId::Word)
}

/// Whether the field is a number, with a decimal comma too.
pub fn is_measure(field: &[u8]) -> bool {
    let with_point = |&byte: &u8| if byte == b',' { b'.' } else { byte };
    is_numeric(field)
        || field.contains(&b',') && is_numeric(&field.iter().map(with_point).collect::<Vec<_>>())
}

/// Whether these are several ids in ascending order, as pandas may name its columns.
pub fn are_ascending(fields: &[&[u8]]) -> bool {
    let ids: Option<Vec<_>> = fields.iter().map(|field| parse_id(field).ok()).collect();
    ids.is_some_and(|ids| ids.len() > 2 && ids.is_sorted_by(|a, b| a < b))
}

/// Whether the field is like `007`, which as a number is the same as `7`.
pub fn has_leading_zero(field: &[u8]) -> bool {
    matches!(field, [b'0', b'0'..=b'9', ..])
}

/// Whether a spreadsheet would run this text as a formula, once any apostrophes before it are gone.
/// A table holds such a name with one more apostrophe in front.
pub fn is_like_formula(text: &[u8]) -> bool {
    text.iter().find(|&&byte| byte != b'\'').is_some_and(|byte| b"=+-@\t".contains(byte))
}

/// A vertex's name or a label: a cell without its quotes, in UTF-8.
#[inline]
pub fn name(field: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    let is_plain = |byte: &u8| (b'#'..0x7F).contains(byte);
    if (1..=LONGEST_NAME).contains(&field.len()) && field.iter().all(is_plain) {
        return Ok(field.into());
    }
    let name = unquote(field);
    check_name(&name)?;
    if field[0] == b'"' && name.len() == field.len() {
        let name = quote(field);
        return Err(format!("the name {name} lacks its closing quote, or goes on after it"));
    }
    Ok(if str::from_utf8(&name).is_ok() { name } else { utf8(&name).into_owned().into() })
}

/// Refuses a name that a result file could not hold.
pub fn check_name(name: &[u8]) -> Result<(), String> {
    let refuse = |cause: &str| Err(format!("the name {} {cause}", quote(name)));
    match name.iter().find(|&&byte| byte < b' ' && byte != b'\t') {
        _ if name.is_empty() => refuse("is empty"),
        _ if name.len() > LONGEST_NAME => {
            refuse(&format!("is longer than the limit of {LONGEST_NAME} bytes"))
        }
        Some(&(b'\n' | b'\r' | INNER_BREAK)) => refuse("holds a line break"),
        Some(_) => refuse("holds a control character: is this a text file?"),
        None => Ok(()),
    }
}

/// The start of a field, safe to print.
pub fn quote(field: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&field[..field.len().min(SHOWN)])
        .replace(char::from(INNER_BREAK), "\n");
    format!("'{}{}'", text.escape_debug(), if field.len() > SHOWN { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_wide_digits_agree_with_the_standard_parser() {
        let all = "90817263544536271809";
        for (len, end) in (0..=18).flat_map(|len| [b' ', b'/', b':', 0xB0, 0xFF].map(|e| (len, e)))
        {
            let text = [&all.as_bytes()[..len], &[end], &[b'7'; 16]].concat();
            let expected = all[..len].parse().ok().filter(|_| len < 16).map(|value| (value, len));
            assert_eq!(digits_at(&text, 0), expected);
        }
    }

    #[test]
    fn ids_may_be_written_as_floats() {
        let parse = |text: &str| parse_id(text.as_bytes());
        assert_eq!(parse("3.0"), Ok(3));
        assert_eq!(parse("1.234000000000000000e+03"), Ok(1234));
        assert_eq!(parse("1e+05"), Ok(100_000));
        assert_eq!(parse("18446744073709551615"), Ok(u64::MAX));
        assert_eq!(parse("18446744073709551616"), Err(NotAnId::TooLarge));
        assert_eq!(parse("3.5"), Err(NotAnId::Fraction));
        assert_eq!(parse("5e-3"), Err(NotAnId::Fraction));
        assert_eq!(parse("-3"), Err(NotAnId::Negative));
        assert_eq!(parse("1.23457E+11"), Err(NotAnId::Rounded));
        for word in ["", ".", "e5", "1e", "x3", "1.2.3"] {
            assert_eq!(parse(word), Err(NotAnId::Word), "{word}");
        }
    }
}
