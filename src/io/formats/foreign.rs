//! Files that are in none of the formats, and that would otherwise be misread as edge lists.

use crate::error::Result;
use crate::io::source::Input;
use crate::io::text::lines::{self, Line};

const BINARIES: [(&[u8], &str); 9] = [
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive"),
    (b"Rar!\x1A\x07", "a RAR archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook"),
    (b"nkbg", "NetworKit's"),
    (b"ARROW1\0", "Arrow's or Feather's"),
    (b"\x89HDF", "HDF5"),
    (b"MATLAB ", "MATLAB's"),
    (b"SQLite format 3", "SQLite's"),
    (b"\xE2\x9B\xBE gt", "graph-tool's"),
];

/// How the first line opens, in lower case and with single spaces.
const TEXTS: [(&[&str], &str); 10] = [
    (&["<?xml", "<graphml", "<gexf", "<!doctype", "<html"], "XML or HTML"),
    (&["{", "[ {", "[{", "[[", "[ ["], "JSON"),
    (&["graph [", "creator \""], "GML"),
    (&["digraph ", "strict graph", "strict digraph", "graph {", "graph g {"], "DOT"),
    (&["*vertices", "*network"], "Pajek"),
    (&["nodedef>"], "GDF"),
    (&["dl n=", "dl n =", "dl nr=", "dl nr =", "dl, n", "dl,n="], "UCINET's DL"),
    (&["*node data", "*tie data"], "VNA"),
    (&["(tlp ", "leda.graph"], "Tulip or LEDA"),
    (&["version https://git-lfs"], "a Git LFS pointer"),
];

/// Whether the header and the size are those of Galois's `.gr`.
fn is_galois(head: &[u8], size: u64) -> bool {
    let words = head.as_chunks().0.iter().take(4);
    let words = Vec::from_iter(words.map(|&word| u128::from(u64::from_le_bytes(word))));
    let [version @ (1 | 2), weight @ ..=8, vertices, arcs] = words[..] else { return false };
    (32 + 8 * vertices + (4 * version + weight) * arcs).abs_diff(size.into()) < 8
}

pub fn refuse_binary(input: &Input) -> Result<()> {
    let Some(byte) = memchr::memchr(0, &input.head) else { return Ok(()) };
    let size = input.sliced().map(|file| file.size()).ok();
    let known = BINARIES.iter().find(|(magic, _)| input.head.starts_with(magic));
    let galois = size.is_some_and(|size| is_galois(&input.head, size)).then_some("Galois's");
    if let Some(kind) = known.map(|known| known.1).or(galois) {
        return Err(input.error(format!("this binary format is not read: it is {kind}")));
    }
    if byte > 16 && input.head[..byte].iter().all(|&byte| byte >= b'\t') {
        return Err(input.error(format!("byte {byte}: the text is damaged: it holds a zero byte")));
    }
    let words = input.head.as_chunks::<8>().0;
    let small_words = words.iter().filter(|word| word[4..] == [0; 4]).count();
    let hint = match size {
        Some(size) if size % 16 == 0 && 2 * small_words >= words.len() => {
            "; if it holds bare pairs of ids, pass --format pairs64"
        }
        Some(size) if size % 8 == 0 => "; if it holds bare pairs of ids, pass --format pairs32",
        Some(_) => "",
        None => "; a binary graph must be a plain file, not packed or piped",
    };
    let cause = "this is not text, but a file in an unknown binary format";
    Err(input.error(format!("byte {byte}: {cause}{hint}")))
}

pub fn refuse_text(input: &Input) -> Result<()> {
    let Some(first) = input.head_rows().next() else { return Ok(()) };
    let words = Vec::from_iter(lines::words(first.text).take(3).map(String::from_utf8_lossy));
    let opening = words.join(" ").to_lowercase();
    let lone = [("[", "JSON"), ("graph", "GML"), ("dl", "UCINET's DL")];
    let found = TEXTS.iter().find(|text| text.0.iter().any(|known| opening.starts_with(known)));
    let lone = lone.iter().find(|(word, _)| opening == *word).map(|text| text.1);
    let Some(kind) = found.map(|text| text.1).or(lone) else { return Ok(()) };
    // Rows like `[1, 2],` and ids in braces open as JSON does.
    let rows: Vec<_> = input.head_rows().take(8).collect();
    let is_row = |row: &Line| matches!(row.text.trim_ascii(), [b'[' | b'{', next, ..] if !b"\"{ ".contains(next));
    let are_rows = rows.len() > 1 && rows.iter().all(is_row);
    let hint = if are_rows { "; if each line is an edge, pass --format edgelist" } else { "" };
    Err(input.error_at(first.number, format!("this looks like {kind}, which is not read{hint}")))
}
