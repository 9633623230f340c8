//! Patterns from text: names, terms, and the edge-a-line files of the Peregrine system.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::shape::{ANY, MAX_SIZE, Shape, first, members};
use super::{Form, Pattern, star};
use crate::context::Context;
use crate::error::{Error, Result, error};
use crate::io::source::same_file;
use crate::io::text::{fields, lines};

/// No pattern file is longer, so a graph given in its place is refused at once.
const LONGEST_FILE: u64 = 1 << 20;

type Outcome<T = ()> = Result<T, String>;

/// A pattern being put together, and the text that brought in each vertex.
struct Draft {
    shape: Shape,
    labels: Vec<String>,
    /// The number by which the text calls vertex 0.
    base: usize,
    origins: [Option<String>; MAX_SIZE],
}

impl Draft {
    fn new(base: usize) -> Self {
        Self { shape: Shape::of(0, []), labels: Vec::new(), base, origins: Default::default() }
    }

    fn vertex(&mut self, word: &str, origin: &str) -> Outcome<usize> {
        let (word, base) = (word.trim(), self.base);
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(format!("{} is not a vertex number", fields::quote(word.as_bytes())));
        }
        let vertex = word.parse().unwrap_or(usize::MAX).checked_sub(base);
        let vertex = vertex.ok_or_else(|| format!("vertices are numbered from {base}"))?;
        if vertex >= MAX_SIZE {
            let last = base + MAX_SIZE - 1;
            return Err(format!(
                "the pattern is too large: the limit is {MAX_SIZE} vertices, {base} to {last}"
            ));
        }
        self.shape.size = self.shape.size.max(vertex + 1);
        self.origins[vertex].get_or_insert_with(|| origin.into());
        Ok(vertex)
    }

    fn join(&mut self, u: usize, v: usize, anti: bool) -> Outcome {
        let Shape { edges, anti: anti_edges, .. } = &mut self.shape;
        let (rows, opposite) = if anti { (anti_edges, edges) } else { (edges, anti_edges) };
        if u == v {
            return Err("it joins a vertex to itself".into());
        } else if opposite[u] >> v & 1 == 1 {
            return Err("the pair is both an edge and an anti-edge".into());
        }
        rows[u] |= 1 << v;
        rows[v] |= 1 << u;
        Ok(())
    }

    fn label(&mut self, vertex: usize, text: &str) -> Outcome {
        let label = fields::label(text.as_bytes())?;
        let slot = &mut self.shape.labels[vertex];
        if *slot != ANY && self.labels[*slot as usize] != label {
            return Err("the vertex already has another label".into());
        }
        *slot = self.labels.len() as u32;
        self.labels.push(label);
        Ok(())
    }

    fn add_term(&mut self, term: &str, origin: &str) -> Outcome {
        let at = term.find(['-', '~', '=']).ok_or(
            "expected u-v, u~v, u=label, or one of triangle, diamond, house, K-clique, K-cycle, \
             K-path and K-star",
        )?;
        let (u, rest) = (self.vertex(&term[..at], origin)?, &term[at + 1..]);
        match &term[at..=at] {
            "=" => self.label(u, &String::from_utf8_lossy(&fields::unquote(rest.as_bytes()))),
            sign => self.vertex(rest, origin).and_then(|v| self.join(u, v, sign == "~")),
        }
    }

    fn add_line(&mut self, line: &str, origin: &str) -> Outcome {
        let words: Vec<_> = line.split_whitespace().collect();
        let (ends, anti) = match words[..] {
            [u, v] | [u, v, _] => ([(u, "-1"), (v, "-1")], words.len() == 3),
            [u, a, v, b] | [u, a, v, b, _] => ([(u, a), (v, b)], words.len() == 5),
            _ => return Err("expected 'u v' or 'u label v label', and maybe an integer".into()),
        };
        if anti && words[words.len() - 1].parse::<i64>().is_err() {
            return Err("the mark of an anti-edge must be an integer".into());
        }
        let [u, v] = [self.vertex(ends[0].0, origin)?, self.vertex(ends[1].0, origin)?];
        for (vertex, label) in [(u, ends[0].1), (v, ends[1].1)] {
            // The second is -1 as an unsigned number.
            if !["-1", "4294967295"].contains(&label) {
                self.label(vertex, label)?;
            }
        }
        self.join(u, v, anti)
    }

    fn finish(self) -> Outcome<Pattern> {
        let Self { shape, base, .. } = self;
        let real = shape.real();
        let blame = |v: usize, cause: &str| {
            let origin = self.origins[v..].iter().flatten().next().expect("a vertex has one");
            Err(format!("{origin}: {}", cause.replace("{}", &(v + base).to_string())))
        };
        if shape.size == 0 {
            return Err("the pattern is empty".into());
        }
        if self.origins[0].is_none() {
            return blame(0, "the pattern has no vertex {}: number its vertices starting at {}");
        }
        for v in members(first(shape.size) & !shape.reached(real)) {
            if real >> v & 1 == 1 {
                return blame(v, "the pattern is not connected: no edges lead to vertex {}");
            } else if shape.anti[v] == 0 {
                return blame(v, "the pattern is not connected: vertex {} has no edge");
            } else if shape.anti[v] & !real != 0 {
                return blame(v, "the pattern is not connected: anti-vertex {} is tied to another");
            }
        }
        Ok(Pattern::of_shape(shape, &self.labels))
    }
}

/// The pattern of this name, if the text is one.
fn named(text: &str) -> Option<Outcome<Form>> {
    let (size, family) = match text {
        "triangle" => ("3", "clique"),
        "diamond" | "house" => ("", text),
        _ => text.split_once('-')?,
    };
    let least = match family {
        "clique" | "star" | "path" => 2,
        "cycle" => 3,
        "diamond" | "house" if size.is_empty() => 0,
        _ => return None,
    };
    let size = match size.parse::<u32>() {
        _ if least == 0 => 0,
        Ok(size) if size >= least => size as usize,
        _ => return Some(Err(format!("K must be a number of vertices, at least {least}"))),
    };
    let path = || (1..size).map(|v| (v - 1, v));
    let shape = match family {
        "clique" if size > MAX_SIZE => return Some(Ok(Form::Clique(size))),
        "star" if size > MAX_SIZE => return Some(Ok(Form::Star { size, induced: false })),
        _ if size > MAX_SIZE => {
            return Some(Err(format!(
                "the pattern is too large: the limit is {MAX_SIZE} vertices"
            )));
        }
        "clique" => Shape::of(size, (0..size).flat_map(|v| (0..v).map(move |u| (u, v)))),
        "star" => star(size),
        "path" => Shape::of(size, path()),
        "cycle" => Shape::of(size, path().chain([(0, size - 1)])),
        "diamond" => Shape::of(4, [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2)]),
        _ => Shape::of(5, [(0, 1), (1, 2), (2, 3), (0, 3), (0, 4), (1, 4)]),
    };
    Some(Ok(Form::Small(Box::new(shape))))
}

fn parse_terms(text: &str) -> Outcome<Pattern> {
    let origin = |term: &str| format!("the term {}", fields::quote(term.trim().as_bytes()));
    if let Some(form) = named(&text.trim().to_ascii_lowercase()) {
        let form = form.map_err(|cause| format!("{}: {cause}", origin(text)))?;
        return Ok(Pattern { form, labels: Vec::new() });
    }
    let (mut draft, mut quoted) = (Draft::new(0), false);
    let divides = |letter: char| {
        quoted ^= letter == '"';
        letter == ',' && !quoted
    };
    for term in text.split(divides) {
        let origin = origin(term);
        draft.add_term(term, &origin).map_err(|cause| format!("{origin}: {cause}"))?;
    }
    draft.finish()
}

fn parse_lines(text: &[u8]) -> Outcome<Pattern> {
    let mut draft = Draft::new(1);
    for line in lines::head_lines(text, true).filter(|line| line.has_content()) {
        let origin = format!("line {}, {}", line.number, fields::quote(line.text));
        let added = draft.add_line(&String::from_utf8_lossy(line.text), &origin);
        added.map_err(|cause| format!("{origin}: {cause}"))?;
    }
    draft.finish()
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_terms(text).map_err(|cause| error!(Argument, "{cause}"))
    }
}

impl Pattern {
    /// Collective. Reads a file in Peregrine's form: `u v` or `u label v label` a line, with
    /// vertices from 1. One more integer marks an anti-edge, and the label -1 matches any.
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
            let parsed = match text.len() as u64 {
                ..=LONGEST_FILE => parse_lines(&text),
                _ => Err("the file is too large for a pattern".into()),
            };
            parsed.map_err(|cause| error!(Argument, "{}: {cause}", path.display()))
        })
    }
}
