//! Patterns from files: Peregrine's edge a line, or the `t`, `v` and `e` lines of the benchmarks.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use super::Pattern;
use super::draft::{Draft, Outcome};
use super::link::Way;
use crate::context::Context;
use crate::error::{Error, Result, error};
use crate::io::formats::tve;
use crate::io::source::same_file;
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};

/// No pattern file is longer, so a graph given in its place is refused at once.
const LONGEST_FILE: u64 = 1 << 20;

fn origin(line: &Line) -> String {
    format!("line {}, {}", line.number, fields::quote(line.text))
}

fn add_edge_line(draft: &mut Draft, line: &str) -> Outcome {
    let words: Vec<_> = line.split_whitespace().collect();
    let (ends, anti) = match words[..] {
        [u, v] | [u, v, _] => ([(u, "-1"), (v, "-1")], words.len() == 3),
        [u, a, v, b] | [u, a, v, b, _] => ([(u, a), (v, b)], words.len() == 5),
        _ => return Err("expected 'u v' or 'u label v label', and maybe an integer".into()),
    };
    if anti && words[words.len() - 1].parse::<i64>().is_err() {
        return Err("the mark of an anti-edge must be an integer".into());
    }
    let [u, v] = [draft.vertex(ends[0].0)?, draft.vertex(ends[1].0)?];
    for (vertex, label) in [(u, ends[0].1), (v, ends[1].1)] {
        // The second is -1 as an unsigned number.
        if !["-1", "4294967295"].contains(&label) {
            draft.label(vertex, label.as_bytes())?;
        }
    }
    draft.join(u, v, anti)
}

fn parse_edge_lines(lines: &[Line]) -> Outcome<Pattern> {
    let mut draft = Draft::new(1);
    for line in lines {
        let text = String::from_utf8_lossy(line.text);
        draft.reading(origin(line), |draft| add_edge_line(draft, &text))?;
    }
    draft.finish()
}

/// The vertices that have a `v` line so far, and the number of `e` lines.
#[derive(Default)]
struct Statements {
    vertices: BTreeSet<usize>,
    edges: usize,
}

impl Statements {
    fn add(&mut self, draft: &mut Draft, words: &[&[u8]]) -> Outcome {
        let mut vertex = |word: &[u8]| draft.vertex(&String::from_utf8_lossy(word));
        match *words {
            [b"v", id, label] | [b"v", id, label, _] => {
                let v = vertex(id)?;
                self.vertices.insert(v);
                draft.label(v, &fields::name(label)?)
            }
            [b"e", from, to] | [b"e", from, to, _] => {
                let (u, v) = (vertex(from)?, vertex(to)?);
                if !self.vertices.contains(&u) || !self.vertices.contains(&v) {
                    return Err("both its ends need a 'v' line before it".into());
                }
                self.edges += 1;
                let label = words.get(3).map(|label| fields::name(label)).transpose()?;
                draft.link(u, v, Way::Either, label.as_deref())
            }
            // gSpan's last line.
            [b"t", b"#", b"-1"] => Ok(()),
            [b"t", ..] => Err("a second pattern begins, and a file may hold only one".into()),
            _ => Err("expected 'v id label [degree]' or 'e u v [label]'".into()),
        }
    }
}

fn parse_statements(lines: &[Line]) -> Outcome<Pattern> {
    let rows =
        Vec::from_iter(lines.iter().map(|line| Vec::from_iter(Dialect::SPACE.split(line.text))));
    let titles = usize::from(rows[0].first() == Some(&&b"t"[..]));
    let is_vertex_0 =
        |row: &Vec<&[u8]>| matches!(row[..], [b"v", id, ..] if fields::parse_id(id) == Ok(0));
    let mut draft = Draft::new(usize::from(!rows.iter().any(is_vertex_0)));
    let mut seen = Statements::default();
    for (line, words) in lines.iter().zip(&rows).skip(titles) {
        draft.reading(origin(line), |draft| seen.add(draft, words))?;
    }
    let found = [seen.vertices.len() as u64, seen.edges as u64];
    if let [b"t", first, second, ..] = rows[0][..]
        && let [Ok(first), Ok(second)] = [first, second].map(fields::parse_id)
        && [first, second] != found
        && !tve::is_id_and_size([first, second], found[0])
    {
        let [vertices, edges] = found;
        let cause = format!(
            "the sizes are not those of the {vertices} vertices and {edges} edges that follow"
        );
        return Err(format!("{}: {cause}", origin(&lines[0])));
    }
    Ok(Pattern { needs_edge_labels: false, ..draft.finish()? })
}

fn parse(text: &[u8]) -> Outcome<Pattern> {
    let lines = Vec::from_iter(lines::head_lines(text, true).filter(Line::has_content));
    match lines.first().and_then(|line| lines::words(line.text).next()) {
        _ if text.len() as u64 > LONGEST_FILE => Err("the file is too large for a pattern".into()),
        Some(b"t" | b"v") => parse_statements(&lines),
        _ => parse_edge_lines(&lines),
    }
}

impl Pattern {
    /// Collective. Reads a file in either of two forms.
    ///
    /// - Peregrine's has `u v` or `u label v label` a line, with vertices from 1. One more integer
    ///   marks an anti-edge, and the label -1 matches any.
    /// - That of the matching benchmarks has maybe `t …`, then `v id label [degree]` and
    ///   `e u v [label]`, with vertices from 0 or 1. Its edge labels are compared only if the graph has any.
    ///
    /// # Errors
    /// [`Io`](crate::ErrorKind::Io) if it cannot be read, and [`Argument`](crate::ErrorKind::Argument)
    /// if it holds no valid pattern.
    pub fn read(context: &Context, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        context.together(|| {
            let text = context.comm().made_by_first(|| {
                let mut text = Vec::new();
                let file = std::fs::File::open(path);
                let read = file.and_then(|file| file.take(LONGEST_FILE + 1).read_to_end(&mut text));
                read.map(|_| text).map_err(|cause| Error::from_io(path, &cause))
            })?;
            same_file::require(context, path)?;
            parse(&text).map_err(|cause| error!(Argument, "{}: {cause}", path.display()))
        })
    }
}
