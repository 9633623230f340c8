//! Files that are in none of the formats, and that would otherwise be misread as edge lists.

use super::input::Input;
use super::{dialect, fields};
use crate::error::Result;

const ARCHIVES: [(usize, &[u8], &str); 4] = [
    (0, b"\xFD7zXZ\0", "an xz file"),
    (0, b"PK\x03\x04", "a zip archive or a spreadsheet"),
    (0, b"7z\xBC\xAF\x27\x1C", "a 7z archive"),
    (257, b"ustar\0", "a tar archive"),
];

/// How the first line opens, in lower case and with single spaces.
const TEXTS: [(&[&str], &str); 7] = [
    (&["<?xml", "<graphml", "<gexf", "<!doctype", "<html"], "XML or HTML"),
    (&["{", "[ {", "[{", "[[", "[ ["], "JSON"),
    (&["graph [", "creator \""], "GML"),
    (&["digraph ", "strict graph", "strict digraph", "graph {", "graph g {"], "DOT"),
    (&["*vertices", "*network"], "Pajek"),
    (&["nodedef>"], "GDF"),
    (&["version https://git-lfs"], "a Git LFS pointer"),
];

pub fn refuse_archives(input: &Input) -> Result<()> {
    let is_gnu_tar = input.head.get(257..265) == Some(b"ustar  \0");
    let opens = |&&(at, magic, _): &&(usize, &[u8], _)| {
        input.head.get(at..).is_some_and(|rest| rest.starts_with(magic))
    };
    match ARCHIVES.iter().find(opens).or(ARCHIVES.last().filter(|_| is_gnu_tar)) {
        Some((.., kind)) => {
            Err(input.error(format!("this is {kind}; unpack the graph from it first")))
        }
        None => Ok(()),
    }
}

pub fn refuse_others(input: &Input) -> Result<()> {
    if let Some(byte) = memchr::memchr(0, &input.head) {
        return Err(input.error(format!(
            "byte {byte}: this is not text, nor a whole, plain file in a binary format; if it is a damaged one, name the format with --format"
        )));
    }
    let rows = dialect::sample(input);
    let Some(first) = rows.first() else { return Ok(()) };
    let opening = fields::words(first.text)
        .take(3)
        .map(String::from_utf8_lossy)
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase();
    let is_lone = |word: &str| opening == word;
    let found = TEXTS
        .iter()
        .find(|(openings, _)| openings.iter().any(|known| opening.starts_with(known)))
        .map(|text| text.1);
    if let Some(kind) =
        found.or(is_lone("[").then_some("JSON")).or(is_lone("graph").then_some("GML"))
    {
        let cause = format!(
            "this looks like {kind}, which is not read; if it is an edge list, pass --format edgelist"
        );
        return Err(input.error_at(first.number, cause));
    }
    let width = |row: &fields::Line| {
        fields::words(row.text)
            .try_fold(0, |count, word| fields::parse_id(word).ok().map(|_| count + 1))
    };
    let mut widths: Vec<_> = rows.iter().map(width).collect::<Option<_>>().unwrap_or_default();
    widths.sort_unstable();
    widths.dedup();
    // An edge may have a weight and a time, or lack them.
    if widths.len() > 2 && (widths[0] < 2 || widths[widths.len() - 1] > 4) {
        let cause = "the rows hold varying numbers of ids, like adjacency lists; pass --format metis if they are METIS lines, or --format edgelist to take the first two of each";
        return Err(input.error_at(first.number, cause));
    }
    Ok(())
}
