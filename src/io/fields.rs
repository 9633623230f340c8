//! Lines, fields and numbers: the pieces that all text formats share.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

/// Where the lines to parse begin.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub offset: usize,
    pub lines_before: usize,
}

/// The most bytes of a name or a label, as the file has it.
pub const LONGEST_NAME: usize = 4096;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A line of an input's head, without its line end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    /// From 1.
    pub number: usize,
    offset: usize,
    next_offset: usize,
}

impl Line<'_> {
    /// Whether it is neither blank nor a comment.
    pub fn has_content(&self) -> bool {
        !self.text.trim_ascii().is_empty() && !is_comment(self.text)
    }

    /// To parse from this line on.
    pub fn start(&self) -> Start {
        Start { offset: self.offset, lines_before: self.number - 1 }
    }

    /// To parse from the next line on.
    pub fn after(&self) -> Start {
        Start { offset: self.next_offset, lines_before: self.number }
    }
}

/// The lines of `head`. The last one is left out if it may go on.
pub fn head_lines(head: &[u8], complete: bool) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut offset = if head.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    (1..).map_while(move |number| {
        let rest = &head[offset..];
        let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let end = (len + 1 + usize::from(rest[len..].starts_with(b"\r\n"))).min(rest.len());
        let line = Line { text: &rest[..len], number, offset, next_offset: offset + end };
        offset += end;
        (end > 0 && (complete || end < rest.len())).then_some(line)
    })
}

/// The lines of a chunk, each with its position and without its `\n`.
pub fn chunk_lines(chunk: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = Some(next).filter(|&start| start < chunk.len())?;
        let end = line_end(chunk, start);
        next = end + 1;
        Some((start, &chunk[start..end]))
    })
}

/// The position of the first `\n` from `from` on, or the end of the chunk.
#[inline]
pub fn line_end(chunk: &[u8], from: usize) -> usize {
    memchr::memchr(b'\n', &chunk[from..]).map_or(chunk.len(), |len| from + len)
}

pub fn is_comment(line: &[u8]) -> bool {
    // A spreadsheet's error in the first column would otherwise drop its edge in silence.
    const ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!"];
    match line.trim_ascii_start() {
        [b'#', rest @ ..] => !ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())),
        line => line.starts_with(b"%") || line.starts_with(b"//"),
    }
}

/// The runs between white space.
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The fields between `delimiter`s, trimmed and unquoted. A space stands for any white space.
pub fn split(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> + Clone {
    split_quoted(line, delimiter).map(|field| match field {
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside.trim_ascii(),
        _ => field,
    })
}

/// Like [`split`], with the quotes left on.
pub fn split_quoted(line: &[u8], delimiter: u8) -> impl Iterator<Item = &[u8]> + Clone {
    let divides =
        move |byte: u8| byte == delimiter || delimiter == b' ' && byte.is_ascii_whitespace();
    let mut rest = Some(line);
    let field = std::iter::from_fn(move || {
        let line = rest?;
        // A quote within a bare field, as in `5" disk`, is just a letter.
        let (may_quote, mut quoted) = (line.trim_ascii_start().starts_with(b"\""), false);
        let end = line.iter().position(|&byte| {
            quoted ^= may_quote && byte == b'"';
            !quoted && divides(byte)
        });
        rest = end.map(|end| &line[end + 1..]);
        Some(line[..end.unwrap_or(line.len())].trim_ascii())
    });
    field.filter(move |field| delimiter != b' ' || !field.is_empty())
}

/// The value and length of the run of 1 to 15 digits at `at`, if 16 bytes can be read there.
///
/// Eight digits are converted at once in a 64-bit word, with three multiplications.
#[inline(always)]
pub fn digits_at(text: &[u8], at: usize) -> Option<(u64, usize)> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const POWERS: [u64; 8] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];
    let run = |bytes: &[u8]| {
        let digits = u64::from_le_bytes(*bytes.first_chunk().expect("16 bytes")) ^ (0x30 * ONES);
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
            _ => None,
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

/// A label as it is compared: a whole number in its plain spelling, or else the text.
pub fn label(field: &[u8]) -> Option<String> {
    match parse_id(field.trim_ascii()) {
        Ok(number) => Some(number.to_string()),
        Err(_) => Some(String::from_utf8_lossy(&utf8(field.trim_ascii())).into_owned()),
    }
    .filter(|label| !label.is_empty())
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

/// A field without its quotes, in which a doubled quote stands for one.
pub fn unquote(field: &[u8]) -> Cow<'_, [u8]> {
    match field.trim_ascii() {
        [b'"', inside @ .., b'"'] if inside.contains(&b'"') => {
            let mut odd = false;
            let is_kept = |&byte: &u8| {
                odd = byte == b'"' && !odd;
                byte != b'"' || odd
            };
            inside.iter().copied().filter(is_kept).collect()
        }
        [b'"', inside @ .., b'"'] => inside.into(),
        field => field.into(),
    }
}

/// Whether the field is written as a number of any kind.
pub fn is_numeric(field: &[u8]) -> bool {
    parse_id(field) != Err(NotAnId::Word)
}

/// Whether the field is a number, with a decimal comma too.
pub fn is_measure(field: &[u8]) -> bool {
    is_numeric(
        &field.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect::<Vec<_>>(),
    )
}

/// A vertex's name: a field of [`split_quoted`] without its quotes, in UTF-8.
#[inline]
pub fn name(field: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    let is_plain = |byte: &u8| (b'#'..0x7F).contains(byte);
    let refuse = |cause: &str| Err(format!("the name {} {cause}", quote(field)));
    if field.len() > LONGEST_NAME {
        return refuse(&format!("is longer than the limit of {LONGEST_NAME} bytes"));
    } else if !field.is_empty() && field.iter().all(is_plain) {
        return Ok(field.into());
    }
    let name = unquote(field);
    if name.is_empty() {
        refuse("is empty")
    } else if name.iter().any(|&byte| byte < b' ' && byte != b'\t') {
        refuse("holds a control character: is this a text file?")
    } else if field[0] == b'"'
        && !(field.ends_with(b"\"") && memchr::memchr_iter(b'"', field).count().is_multiple_of(2))
    {
        refuse("lacks its closing quote, or goes on after it")
    } else {
        Ok(utf8(&name).into_owned().into())
    }
}

/// The start of a field, safe to print.
pub fn quote(field: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&field[..field.len().min(SHOWN)]);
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
