//! The weight in a row of a table.

use super::collected::Oddities;
use crate::error::Result;
use crate::io::source::Input;
use crate::io::table::Description;
use crate::io::text::weight::{Decimal, Signs, WeightRule};
use crate::io::text::{dialect, fields, lines};

/// The weight of the row that starts at `at`, if the table's weights are read.
#[inline(always)]
pub fn of_row(
    chunk: &[u8],
    at: usize,
    table: &Description,
    oddities: &mut Oddities,
) -> Result<Option<f64>, String> {
    table.weights.map(|weights| find(&chunk[at..], table, weights, oddities)).transpose()
}

#[inline(never)]
fn find(
    text: &[u8],
    table: &Description,
    (column, rule): (usize, WeightRule),
    oddities: &mut Oddities,
) -> Result<f64, String> {
    if column == 2
        && rule.decimal != Some(Decimal::Comma)
        && let Some(weight) = clean_third(text, table, &mut oddities.signs)
    {
        return Ok(weight);
    }
    let line = &text[..lines::line_end(text, 0)];
    let mut cells = table.dialect_of(line).split(line);
    cells.by_ref().take(column).for_each(drop);
    if cells.rest().starts_with(b"{") {
        return WeightRule { decimal: None, ..rule }.parse(attribute(cells.rest()));
    }
    let cell = cells.next().map(dialect::bare);
    let is_last = column + 1 == table.header.len() && table.dialect.delimiter() == b",";
    if is_last && cells.next().is_some_and(fields::is_numeric) {
        return Err(format!(
            "{} has more cells than the header; put quotes around a weight with a decimal comma",
            fields::quote(line.trim_ascii())
        ));
    }
    cell.iter().for_each(|cell| oddities.signs.see(cell));
    rule.parse(cell)
}

/// Collective. Refuses weights like `1,250` if neither the `rule` nor the threads' `signs` say what they mean.
pub fn refuse_ambiguous(
    input: &Input,
    rule: Option<WeightRule>,
    delimiter: &[u8],
    signs: impl Iterator<Item = Signs>,
) -> Result<()> {
    if rule.is_none_or(|rule| rule.decimal.is_some()) {
        return Ok(());
    }
    let own = signs.fold(Signs::default(), Signs::joined);
    input.context.comm().combine(own, Signs::joined)?.doubt(delimiter == b";").map_or(Ok(()), |weight| {
        Err(input.error(format!(
            "the sign in the weight {weight} could group thousands; say which is the decimal sign with --decimal point or --decimal comma"
        )))
    })
}

/// The fast path: a whole row of two ids, and a weight of digits with maybe a point among them.
#[inline(always)]
fn clean_third(text: &[u8], table: &Description, signs: &mut Signs) -> Option<f64> {
    let &[divider] = table.dialect.delimiter() else { return None };
    let after = |at: usize| {
        let end = at + fields::digits_at(text, at)?.1;
        (text[end] == divider).then_some(end + 1)
    };
    let third = after(after(0)?)?;
    let ends_row = |at: usize| matches!(text[at], b'\n' | b'\r');
    let (whole, len) = fields::digits_at(text, third)?;
    if text[third + len] != b'.' {
        return ends_row(third + len).then_some(whole as f64);
    }
    let (fraction, places) = fields::digits_at(text, third + len + 1)?;
    let end = third + len + 1 + places;
    // Up to 15 digits are exact as a float, so the quotient is rounded just once.
    (ends_row(end) && len + places <= 15).then(|| {
        let unit = 10u64.pow(places as u32);
        signs.see(&text[third..end]);
        (whole * unit + fraction) as f64 / unit as f64
    })
}

/// The weight among NetworkX's attributes, as in `{'colour': 'red', 'weight': 2.5}`.
fn attribute(attributes: &[u8]) -> Option<&[u8]> {
    let after =
        |key: &[u8]| Some(&attributes[memchr::memmem::find(attributes, key)? + key.len()..]);
    let value = after(b"'weight':").or_else(|| after(b"\"weight\":"))?;
    let value = value.split(|byte| b",})".contains(byte)).next()?;
    // NumPy's numbers print as `np.float64(2.5)`.
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
